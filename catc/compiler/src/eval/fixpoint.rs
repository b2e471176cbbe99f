//! `let rec`: recursive functions, and ordered rounds on sets and relations.

use cat_runtime::description::Dialect;

use super::checks::TestResult;
use super::scope::{Env, Scope, Slot, State};
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{LoopId, Node, NodeId, Type};
use crate::syntax::ast::{
    Binding, Expr, ExprKind, Function, Ident, Operator, Pattern, Test, Unary,
};

/// The bindings of one `let rec`.
pub struct Group<'a> {
    pub functions: Vec<(Option<Ident<'a>>, &'a Function<'a>)>,
    pub values: Vec<(Option<Ident<'a>>, &'a Binding<'a>)>,
}

/// The values of a group's names after its loop, and the node that tells whether `when` held.
type Solution<'a> = (Vec<Value<'a>>, Option<NodeId>);

impl<'a> Group<'a> {
    pub fn new(bindings: &'a [Binding<'a>]) -> Eval<'a, Self> {
        let (mut functions, mut values) = (Vec::new(), Vec::new());
        for binding in bindings {
            let Pattern::Single(ident) = binding.pattern else {
                let message = "`let rec` cannot bind a tuple";
                return Err(Diagnostic::at(Kind::Invalid, binding.span, message).into());
            };
            match binding.value.kind {
                ExprKind::Fun(function) => functions.push((ident, function)),
                _ => values.push((ident, binding)),
            }
        }
        Ok(Self { functions, values })
    }
}

impl<'a> Evaluator<'_, 'a> {
    /// Runs a `let rec`. Gives whether its `when` test, if it has one, held after every round.
    /// Functions alone take no round.
    pub(super) fn bind_recursively(
        &mut self,
        scope: &mut Scope<'a>,
        bindings: &'a [Binding<'a>],
        when: Option<&'a Test<'a>>,
    ) -> Eval<'a, Option<TestResult<'a>>> {
        let (group, outer) = (Group::new(bindings)?, scope.env);
        let mut result = None;
        if !group.values.is_empty() {
            let mark = self.needs.mark();
            let missed_before = self.library.missed.take();
            let solution = self.solve(&group, when, outer);
            let missed = self.library.missed;
            self.library.missed = missed_before.or(missed);
            match solution {
                Ok(Some((values, holds))) => {
                    for (&(ident, binding), value) in group.values.iter().zip(values) {
                        self.record_name(ident.map(|ident| ident.name), value, binding.span);
                        let slot = self.slot(ident, binding.span, State::ready(value));
                        self.bind(scope, slot);
                        self.warn_of_missed_name(slot, missed);
                    }
                    result = holds.map(TestResult::Known);
                }
                Ok(None) | Err(Stop::Opaque) => {
                    self.needs.forget_since(mark);
                    self.leave_values(scope, &group, bindings, when.is_none())?;
                    result = when.map(|test| TestResult::Rounds(bindings, test, outer));
                }
                Err(stop) => return Err(stop),
            }
        }
        self.bind_functions(scope, &group);
        Ok(result)
    }

    /// On master, `let rec a = e | a; a` is `let a = e+`, and so is evaluated only if it is used.
    pub(super) fn as_closure(&mut self, bindings: &'a [Binding<'a>]) -> Option<&'a [Binding<'a>]> {
        let ([binding], Dialect::Herd7Master) = (bindings, self.dialect()) else {
            return None;
        };
        let (Pattern::Single(Some(ident)), ExprKind::Chain(Operator::Union, parts)) =
            (binding.pattern, binding.value.kind)
        else {
            return None;
        };
        let is_itself = |expr: &Expr| matches!(expr.kind, ExprKind::Name(it) if it == ident.name);
        let is_square = |part: &&Expr| {
            matches!(part.kind, ExprKind::Chain(Operator::Sequence, [a, b])
                if is_itself(a) && is_itself(b))
        };
        let steps: Vec<&Expr> = parts.iter().filter(|part| !is_square(part)).collect();
        let recurs = |step: &&'a Expr| self.free_names(step).iter().any(|it| it.0 == ident.name);
        if steps.is_empty() || steps.len() == parts.len() || steps.iter().any(recurs) {
            return None;
        }
        let (arena, span) = (self.arena, binding.value.span);
        let kind = match arena.alloc_slice_copy(&Vec::from_iter(steps.into_iter().copied())) {
            [only] => only.kind,
            steps => ExprKind::Chain(Operator::Union, steps),
        };
        let kind = ExprKind::Unary(Unary::Plus, arena.alloc(Expr { kind, span }));
        let value = Expr { kind, span };
        Some(arena.alloc([Binding { value, ..*binding }]))
    }

    /// Runs a `let rec` but for its loop, as the first pass over a bell file does.
    pub(super) fn bind_recursive_functions(
        &mut self,
        scope: &mut Scope<'a>,
        bindings: &'a [Binding<'a>],
    ) -> Eval<'a, ()> {
        let group = Group::new(bindings)?;
        for &(ident, _) in &group.values {
            self.bind_value(scope, ident, Value::Empty);
        }
        self.bind_functions(scope, &group);
        Ok(())
    }

    fn bind_functions(&mut self, scope: &mut Scope<'a>, group: &Group<'a>) {
        let slots = group.functions.iter();
        let slots =
            slots.map(|&(ident, function)| self.slot(ident, function.body.span, State::Quantified));
        let slots: &[&Slot] = self.arena.alloc_slice_copy(&Vec::from_iter(slots));
        slots.iter().for_each(|slot| self.bind(scope, slot));
        for (slot, &(_, function)) in slots.iter().zip(&group.functions) {
            slot.state
                .set(State::ready(self.closure(function, scope.env)));
            slot.group.set(slots);
        }
    }

    /// Binds each value of a group to a general term that runs the whole loop.
    fn leave_values(
        &mut self,
        scope: &mut Scope<'a>,
        group: &Group<'a>,
        bindings: &'a [Binding<'a>],
        is_eager: bool,
    ) -> Eval<'a, ()> {
        let arena = self.arena;
        let span = bindings[0].span.to(bindings[bindings.len() - 1].span);
        let names = group.values.iter().map(|&(ident, _)| {
            let kind = ident.map_or(ExprKind::EmptyRelation, |ident| ExprKind::Name(ident.name));
            Expr { kind, span }
        });
        let kind = ExprKind::Tuple(arena.alloc_slice_copy(&Vec::from_iter(names)));
        let body = arena.alloc(Expr { kind, span });
        let kind = ExprKind::Let {
            recursive: true,
            bindings,
            body,
        };
        let whole = self.slot(
            None,
            span,
            State::Residual(arena.alloc(Expr { kind, span }), scope.env),
        );
        if is_eager {
            match self.force(whole) {
                Ok(_) | Err(Stop::Opaque) => {}
                Err(stop) => return Err(stop),
            }
        }
        for (index, &(ident, binding)) in group.values.iter().enumerate() {
            self.bind(
                scope,
                self.slot(ident, binding.span, State::Component(whole, index)),
            );
        }
        Ok(())
    }

    /// Makes a loop of the IR, if every name is a set of events or a relation.
    ///
    /// Names start untyped, so a round is tried again whenever it shows the type of another.
    fn solve(
        &mut self,
        group: &Group<'a>,
        when: Option<&'a Test<'a>>,
        outer: Env<'a>,
    ) -> Eval<'a, Option<Solution<'a>>> {
        let mut types: Vec<Option<Type>> = vec![None; group.values.len()];
        loop {
            let mark = self.needs.mark();
            let owner = self.ir.open_loop();
            let variable = |this: &mut Self, t| Value::of_type(t, this.ir.variable(owner, t));
            let starts = types
                .iter()
                .map(|t| t.map_or(Value::Empty, |t| variable(self, t)));
            let starts: Vec<_> = starts.collect();
            let (mut values, mut next) = (starts.clone(), Vec::new());
            let mut is_typed = true;
            for (index, &(_, binding)) in group.values.iter().enumerate() {
                let env = self.round_env(group, &values, outer)?;
                let value = self.eval(&binding.value, env)?;
                let value_type = match (types[index], first_order_type(value)) {
                    (_, Err(())) => return Ok(None),
                    (None, Ok(None)) => continue,
                    (Some(known), _) => known,
                    (None, Ok(Some(shown))) => {
                        is_typed = false;
                        *types[index].insert(shown)
                    }
                };
                next.push(self.coerce((value, binding.value.span), value_type)?);
                values[index] = Value::of_type(value_type, next[next.len() - 1]);
            }
            if !is_typed {
                self.needs.forget_since(mark);
                continue;
            }
            if let Some(test) = when {
                let env = self.round_env(group, &values, outer)?;
                next.push(self.remember_failure(owner, test, env)?);
            }
            let needs = self.needs.since(mark);
            if needs
                .iter()
                .any(|need| self.ir.stage(need.holds).within >= Some(owner))
            {
                return Ok(None);
            }
            let mut results = self.ir.close_loop(owner, &next).into_iter();
            for ((value, start), &(ident, binding)) in
                values.iter_mut().zip(starts).zip(&group.values)
            {
                if let Some((value_type, _)) = start.typed() {
                    self.record_name(ident.map(|ident| ident.name), start, binding.span);
                    *value = results
                        .next()
                        .map_or(start, |node| Value::of_type(value_type, node));
                }
            }
            let holds = results.next().map(|failures| self.ir.empty(failures));
            return Ok(Some((values, holds)));
        }
    }

    fn round_env(
        &mut self,
        group: &Group<'a>,
        values: &[Value<'a>],
        outer: Env<'a>,
    ) -> Eval<'a, Env<'a>> {
        self.spend((group.values.len() + group.functions.len()) / 2)?;
        let mut scope = Scope::inside(outer);
        for (&(ident, _), &value) in group.values.iter().zip(values) {
            self.bind_value(&mut scope, ident, value);
        }
        self.bind_functions(&mut scope, group);
        Ok(scope.env)
    }

    /// Adds a variable that has members from the first round after which a `when` test fails.
    fn remember_failure(
        &mut self,
        owner: LoopId,
        test: &'a Test<'a>,
        env: Env<'a>,
    ) -> Eval<'a, NodeId> {
        let holds = self.eval_test(test, env)?;
        let failures = self.ir.variable(owner, Type::Set);
        let all = self.ir.add(Node::AllEvents);
        Ok(self.ir.select(holds, failures, all))
    }
}

/// The type of a set or relation; none for `{}`, and an error for any other value.
fn first_order_type(value: Value) -> Result<Option<Type>, ()> {
    match value {
        Value::Empty => Ok(None),
        Value::Set(_) => Ok(Some(Type::Set)),
        Value::Relation(_) => Ok(Some(Type::Relation)),
        Value::Cases(&[(_, Value::Empty), (_, other)] | &[(_, other), (_, Value::Empty)]) => {
            first_order_type(other)
        }
        _ => Err(()),
    }
}

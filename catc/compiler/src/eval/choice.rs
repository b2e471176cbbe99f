//! `with`: turns a set of values into a choice point of the search.

use cat_runtime::description::{Check, CheckKind, Choice};

use super::residual::conditional;
use super::scope::Scope;
use super::summary::Recognised;
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::ir::{Binary, Chooser, Node, NodeId, Shape, Term};
use crate::source::Span;
use crate::syntax::ast::{Expr, Ident};

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn run_with(
        &mut self,
        name: Ident<'a>,
        set: &'a Expr<'a>,
        span: Span,
        scope: &mut Scope<'a>,
    ) -> Eval<'a, ()> {
        if !self.quantifiers.is_empty() {
            return self.choose_throughout(name, set, span, scope);
        }
        let options = self.eval(set, scope.env)?;
        let chosen = self.choose(name, options, set.span, span)?;
        self.record_name(Some(name.name), chosen, span);
        self.bind_value(scope, Some(name), chosen);
        Ok(())
    }

    fn choose(
        &mut self,
        name: Ident<'a>,
        options: Value<'a>,
        set: Span,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        if !matches!(
            options,
            Value::Empty
                | Value::Tags(_)
                | Value::Collection(_)
                | Value::Cases(_)
                | Value::General(_)
        ) {
            return Err(self.type_error("a set of values", options, set));
        }
        self.check_needs();
        let recognised = match (options, options.branches()) {
            _ if self.guard.is_some() => None,
            (Value::Empty, _) => {
                let never = self.constant(false);
                self.emit_implied(name, never, span);
                return Err(Stop::Unreachable);
            }
            (Value::Tags(&[tag]), _) => return Ok(Value::Tag(tag)),
            (_, Some([only])) if only.binders.is_empty() => return Ok(only.body),
            (_, Some([only])) => self.recognise(only)?,
            _ => None,
        };
        let Some(Recognised {
            chooser,
            is_inverted,
        }) = recognised
        else {
            return self.choose_member(name, options, set, span);
        };
        let chosen = self.emit_choice(name, chooser, span);
        if let Chooser::Orders(classes, respected) = chooser {
            let members = self.ir.domain(classes);
            let members = self.ir.identity(members);
            let not_after = self.ir.union(chosen, members);
            let cycles = self.ir.sequence(respected, not_after);
            let holds = self.ir.irreflexive(cycles);
            self.emit_implied(name, holds, span);
        }
        Ok(Value::Relation(if is_inverted {
            self.ir.inverse(chosen)
        } else {
            chosen
        }))
    }

    /// Has the runtime build the set, and try each member.
    fn choose_member(
        &mut self,
        name: Ident<'a>,
        options: Value<'a>,
        set: Span,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        let all = self.term(&[], set, |residual| residual.value(options))?;
        let member = self.emit_member(name, all, set, span);
        match options {
            Value::Tags(tags) => {
                let mut cases = Vec::new();
                for &tag in tags {
                    let is_it = self.term(&[], set, |residual| {
                        Ok(Term::binary(
                            Binary::Equal,
                            Term::Node(member),
                            residual.value(Value::Tag(tag))?,
                        ))
                    })?;
                    let is_it = self.ir.general(is_it, set);
                    cases.push((self.ir.add(Node::Is(Shape::True, is_it)), tag));
                }
                self.distribute(&cases, |_, tag| Ok(Value::Tag(tag)))
            }
            Value::Collection(all)
                if all
                    .branches
                    .iter()
                    .all(|b| matches!(b.body, Value::Relation(_))) =>
            {
                Ok(Value::Relation(self.ir.add(Node::AsRelation(member))))
            }
            Value::Collection(all)
                if all.branches.iter().all(|b| matches!(b.body, Value::Set(_))) =>
            {
                Ok(Value::Set(self.ir.add(Node::AsSet(member))))
            }
            _ => Ok(Value::General(member)),
        }
    }

    /// Chooses a member of the set that a closed term gives.
    pub(super) fn emit_member(
        &mut self,
        name: Ident<'a>,
        mut term: Term,
        set: Span,
        span: Span,
    ) -> NodeId {
        if let Some(guard) = self.guard {
            // Where the statement does not run, it must not multiply the executions.
            let only = Term::Node(self.ir.add(Node::NoPairs));
            term = conditional(Term::Node(guard), term, Term::Set(vec![only]));
        }
        let all = match term {
            Term::Node(node) => node,
            term => self.ir.general(term, set),
        };
        let is_set = self.ir.add(Node::Is(Shape::Values, all));
        self.need(is_set, Some(all), "expected a set of values", set);
        self.check_needs();
        self.emit_choice(name, Chooser::Member(all), span)
    }

    fn emit_choice(&mut self, name: Ident<'a>, chooser: Chooser, span: Span) -> NodeId {
        let choice = Choice::new(name.name.as_str(), self.loader.place(span));
        self.ir.choose(chooser, choice, span)
    }

    fn emit_implied(&mut self, name: Ident<'a>, holds: NodeId, span: Span) {
        let (text, place) = (self.one_line(span), self.loader.place(span));
        let check = Check::new(CheckKind::Implied, name.name.as_str(), &text, place);
        self.ir.test(holds, None, check, span);
    }
}

//! Statements: definitions, includes, procedures and control flow.

use super::bell::Pass;
use super::display::Display;
use super::scope::{Env, Scope, State};
use super::value::{Procedure, Value};
use super::{Eval, Evaluator, Stop, arms};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Binary, NodeId, Statement as Emitted};
use crate::source::Span;
use crate::syntax::ast::{CheckKind, Expr, Ident, Statement, StatementKind};

pub type Block<'a> = &'a [Statement<'a>];

/// Whether a block holds a check or a call, under any variants.
fn has_check(block: Block) -> bool {
    block.iter().any(|statement| match statement.kind {
        StatementKind::Check { .. } | StatementKind::Call { .. } => true,
        StatementKind::If {
            then, otherwise, ..
        } => has_check(then) || has_check(otherwise),
        _ => false,
    })
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn run_all(&mut self, statements: Block<'a>, scope: &mut Scope<'a>) -> Eval<'a, ()> {
        for statement in statements {
            self.budget.statement = statement.span;
            let outcome = self.descend(statement.span, |this| this.run(statement, scope));
            self.defer_error_if_guarded(outcome)?;
        }
        Ok(())
    }

    /// An error in a statement that does not always run is an error only when it does.
    pub(super) fn defer_error_if_guarded(&mut self, outcome: Eval<'a, ()>) -> Eval<'a, ()> {
        match outcome {
            Err(Stop::Fault(fault)) if self.guard.is_some() => {
                let never = self.constant(false);
                self.need(never, None, fault.message, fault.span);
                self.check_needs();
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn run(&mut self, statement: &'a Statement<'a>, scope: &mut Scope<'a>) -> Eval<'a, ()> {
        use StatementKind::*;
        let (span, env) = (statement.span, scope.env);
        let is_declaring = self.bell.pass == Pass::Declaring;
        match statement.kind {
            Let(bindings) => self.bind_lazily(scope, bindings),
            LetRec { bindings, .. } if is_declaring => {
                self.bind_recursive_functions(scope, bindings)?
            }
            LetRec {
                bindings,
                when,
                name,
            } => {
                if when.is_none()
                    && let Some(closure) = self.as_closure(bindings)
                {
                    self.bind_lazily(scope, closure);
                    return Ok(());
                }
                let name = name.map(|ident| ident.name);
                let when = when.filter(|_| !self.is_off(CheckKind::Require, name));
                let result = self.bind_recursively(scope, bindings, when)?;
                self.check_needs();
                if let (Some(result), Some(test)) = (result, when) {
                    self.emit_check(CheckKind::Require, result, name, test.span)?;
                }
            }
            Include(name) => self.include(name, span, scope)?,
            Procedure {
                name,
                recursive,
                parameter,
                body,
            } => {
                let slot = self.slot(Some(name), span, State::Quantified);
                self.bind(scope, slot);
                let env = if recursive { scope.env } else { env };
                let procedure = self.arena.alloc(self::Procedure {
                    parameter,
                    body,
                    env,
                });
                slot.state.set(State::ready(Value::Procedure(procedure)));
            }
            If {
                condition,
                then,
                otherwise,
            } => {
                let holds = self.variant_holds(condition);
                let (taken, other) = if holds {
                    (then, otherwise)
                } else {
                    (otherwise, then)
                };
                self.has_checks_under_variant |= has_check(other) && !self.loader.is_bundled(span);
                self.run_all(taken, scope)?;
            }
            Match {
                subject,
                arms,
                default,
            } => {
                let arms = arms::Match {
                    subject,
                    env,
                    named: arms,
                    default,
                };
                self.run_match(self.arena.alloc(arms), scope)?;
            }
            Enum { name, tags } => self.declare_enum(scope, name, tags),
            Instructions { kind, tags } => self.declare_form(kind, tags, false, env)?,
            Default { kind, tags } => self.declare_form(kind, tags, true, env)?,
            _ if is_declaring => {}
            Check { kind, test, name } => self.run_check(kind, test, name, env, span)?,
            With { name, set } => self.run_with(name, set, span, scope)?,
            Forall { name, set, body } => self.run_forall(name, set, body, env)?,
            Call {
                name: Some(name), ..
            } if self.is_skipped(name.name) => {}
            Call {
                procedure,
                argument,
                name,
            } => {
                let outer = self.call_name;
                self.call_name = name.map(|name| name.name).or(outer);
                let callee = self.look_up(procedure.name, env, procedure.span);
                let outcome = callee.and_then(|callee| self.call(callee, argument, env, span));
                self.call_name = outer;
                outcome?;
            }
            Show(items) => self.displays.push(Display::Show(items, env)),
            Unshow(names) => self.displays.push(Display::Unshow(names)),
            Debug => {}
        }
        Ok(())
    }

    fn include(&mut self, name: &str, span: Span, scope: &mut Scope<'a>) -> Eval<'a, ()> {
        /// Looking for a file costs about as much as this many steps.
        const STEPS_PER_INCLUDE: usize = 100;
        self.spend(STEPS_PER_INCLUDE)?;
        let file = match self.loader.include(name, span) {
            Err(skipped) if skipped.kind == Kind::Warning => {
                self.warn(skipped);
                return Ok(());
            }
            file => file?,
        };
        if self.is_running(file) {
            let message = format!("`{name}` includes itself, directly or through other files");
            return Err(Diagnostic::at(Kind::Limit, span, message).into());
        }
        self.run_file(file, scope)
    }

    fn call(
        &mut self,
        callee: Value<'a>,
        argument: &'a Expr<'a>,
        env: Env<'a>,
        span: Span,
    ) -> Eval<'a, ()> {
        let procedure = match callee {
            Value::Procedure(procedure) => procedure,
            Value::Cases(cases) => {
                return cases.iter().try_for_each(|&(condition, callee)| {
                    self.run_where(condition, |this| this.call(callee, argument, env, span))
                });
            }
            _ => return Err(self.type_error("a procedure", callee, span)),
        };
        let mut scope = Scope::inside(procedure.env);
        match self.eval(argument, env) {
            Err(Stop::Opaque) => {
                let state = State::Delayed(argument, env);
                self.bind_pattern_lazily(&mut scope, procedure.parameter, argument.span, state);
            }
            value => self.bind_parameter(&mut scope, procedure.parameter, value?, span)?,
        }
        self.check_needs();
        self.run_all(procedure.body, &mut scope)
    }

    /// Runs statements that count only where `condition` holds.
    pub(super) fn run_where(
        &mut self,
        condition: NodeId,
        statements: impl FnOnce(&mut Self) -> Eval<'a, ()>,
    ) -> Eval<'a, ()> {
        self.check_needs();
        let outer = self.guard;
        let guard = outer.map_or(condition, |outer| self.and(outer, condition));
        match self.known(guard) {
            Some(false) => return Ok(()),
            Some(true) => {}
            None => self.guard = Some(guard),
        }
        let outcome = statements(self);
        let outcome = self.defer_error_if_guarded(outcome);
        self.guard = outer;
        outcome
    }

    fn run_forall(
        &mut self,
        name: Ident<'a>,
        set: &'a Expr<'a>,
        body: Block<'a>,
        env: Env<'a>,
    ) -> Eval<'a, ()> {
        let value = match self.eval(set, env) {
            Err(Stop::Opaque) => return self.run_quantified(name, set, body, env),
            outcome => outcome?,
        };
        self.check_needs();
        self.forall_in(value, name, set, body, env)
    }

    fn forall_in(
        &mut self,
        value: Value<'a>,
        name: Ident<'a>,
        set: &'a Expr<'a>,
        body: Block<'a>,
        env: Env<'a>,
    ) -> Eval<'a, ()> {
        let members: Vec<Value> = match (value, value.tags()) {
            (_, Some(tags)) => tags.iter().map(|&tag| Value::Tag(tag)).collect(),
            (Value::Collection(all), _) if all.branches.iter().all(|b| b.binders.is_empty()) => {
                all.branches.iter().map(|branch| branch.body).collect()
            }
            (Value::Cases(cases), _) => {
                return cases.iter().try_for_each(|&(condition, case)| {
                    self.run_where(condition, |this| this.forall_in(case, name, set, body, env))
                });
            }
            (Value::Collection(_) | Value::General(_), _) => {
                return self.run_quantified(name, set, body, env);
            }
            _ => return Err(self.type_error("a set of values", value, set.span)),
        };
        // Members that turn out equal count once. Only a `with` can tell, so only then is it asked.
        let mut makes_choices = false;
        for (index, &member) in members.iter().enumerate() {
            let mut is_new = self.constant(true);
            for &earlier in members[..index].iter().filter(|_| makes_choices) {
                let same = self.binary(Binary::Equal, (earlier, set.span), (member, set.span))?;
                let same = self.truth(same, set.span)?;
                let differs = self.not(same);
                is_new = self.and(is_new, differs);
            }
            let emitted = self.ir.statements.len();
            let mut scope = Scope::inside(env);
            self.bind_value(&mut scope, Some(name), member);
            self.run_where(is_new, |this| this.run_all(body, &mut scope))?;
            let mut new = self.ir.statements[emitted..].iter();
            makes_choices |= new.any(|statement| matches!(statement, Emitted::Choose { .. }));
        }
        Ok(())
    }
}

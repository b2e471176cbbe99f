//! Checks, flags and assertions.

use cat_runtime::description::{self, Check};

use super::limits::BYTES_PER_STEP;
use super::residual::Residual;
use super::scope::Env;
use super::value::Value;
use super::{Eval, Evaluator, Stop};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{self, NodeId, Term, Type};
use crate::source::Span;
use crate::syntax::ast::{Binding, CheckKind, Ident, Name, Test, TestKind};

/// The outcome of a statement's test.
#[derive(Clone, Copy)]
pub enum TestResult<'a> {
    Known(NodeId),
    /// The test reads the variable of a run-time `forall`.
    Quantified(&'a Test<'a>, Env<'a>),
    /// The `when` of a `let rec` that is left to run time.
    Rounds(&'a [Binding<'a>], &'a Test<'a>, Env<'a>),
}

pub fn general_test(kind: TestKind) -> ir::Unary {
    match kind {
        TestKind::Acyclic => ir::Unary::Acyclic,
        TestKind::Irreflexive => ir::Unary::Irreflexive,
        TestKind::Empty => ir::Unary::IsEmpty,
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn is_skipped(&self, name: Name<'a>) -> bool {
        let skipped = &self.loader.options().skip_checks;
        skipped.iter().any(|skipped| skipped == name.as_str())
    }

    /// Whether `-through` or `-skipcheck` turns a check off.
    pub(super) fn is_off(&self, kind: CheckKind, name: Option<Name<'a>>) -> bool {
        let lets_through = kind == CheckKind::Require && self.loader.options().through;
        lets_through || name.is_some_and(|name| self.is_skipped(name))
    }

    pub(super) fn run_check(
        &mut self,
        kind: CheckKind,
        test: &'a Test<'a>,
        name: Option<Ident<'a>>,
        env: Env<'a>,
        span: Span,
    ) -> Eval<'a, ()> {
        let name = name.map(|ident| ident.name);
        if self.is_off(kind, name) {
            return Ok(());
        }
        if kind == CheckKind::Flag && name.is_none() {
            let warning =
                Diagnostic::at(Kind::Warning, span, "a flag with no name is never raised");
            self.warn(warning.hint("add `as` and a name"));
            return Ok(());
        }
        let result = match self.eval_test(test, env) {
            Err(Stop::Opaque) => TestResult::Quantified(test, env),
            outcome => TestResult::Known(outcome?),
        };
        self.emit_check(kind, result, name, span)
    }

    pub(super) fn eval_test(&mut self, test: &'a Test<'a>, env: Env<'a>) -> Eval<'a, NodeId> {
        let span = test.operand.span;
        let operand = self.eval(&test.operand, env)?;
        let answer = self.test_value(test.kind, operand, span)?;
        let holds = self.truth(answer, span)?;
        Ok(if test.negated { self.not(holds) } else { holds })
    }

    fn test_value(&mut self, kind: TestKind, value: Value<'a>, span: Span) -> Eval<'a, Value<'a>> {
        Ok(Value::Truth(match (kind, value) {
            (_, Value::Cases(cases)) => {
                return self.distribute(cases, |this, case| this.test_value(kind, case, span));
            }
            (_, Value::General(_)) => return self.leave_unary(general_test(kind), value, span),
            (_, Value::Empty) => self.constant(true),
            (TestKind::Empty, Value::Tags(_)) => self.constant(false),
            (TestKind::Empty, Value::Set(node) | Value::Relation(node)) => self.ir.empty(node),
            (TestKind::Empty, Value::Universe) => {
                let events = self.ir.universe();
                self.ir.empty(events)
            }
            (TestKind::Empty, _) => {
                return Err(self.type_error("a set of events or a relation", value, span));
            }
            (TestKind::Acyclic, _) => {
                let r = self.coerce((value, span), Type::Relation)?;
                self.ir.acyclic(r)
            }
            (TestKind::Irreflexive, _) => {
                let r = self.coerce((value, span), Type::Relation)?;
                self.ir.irreflexive(r)
            }
        }))
    }

    pub(super) fn emit_check(
        &mut self,
        kind: CheckKind,
        result: TestResult<'a>,
        name: Option<Name<'a>>,
        span: Span,
    ) -> Eval<'a, ()> {
        // A flag is raised if its test ever holds; the other statements act if theirs ever fails.
        let is_flag = kind == CheckKind::Flag;
        let quiet = |term| {
            if is_flag {
                Term::unary(ir::Unary::Not, term)
            } else {
                term
            }
        };
        let is_quiet = match result {
            TestResult::Known(holds) if is_flag => self.not(holds),
            TestResult::Known(holds) => holds,
            TestResult::Quantified(test, env) => self
                .holds_throughout(span, &|residual: &mut Residual| {
                    residual.test(test, env).map(quiet)
                })?,
            TestResult::Rounds(bindings, test, env) => self
                .holds_throughout(span, &|residual: &mut Residual| {
                    residual.rounds_pass(bindings, test, env)
                })?,
        };
        self.check_needs();
        let is_quiet = self.guarded(is_quiet);
        let text = self.one_line(span);
        let name = name.or(self.call_name).map_or("", Name::as_str);
        let (kind, name, text) = match kind {
            CheckKind::Require => (description::CheckKind::Require, name, text),
            CheckKind::Flag => (description::CheckKind::Flag, name, text),
            CheckKind::UndefinedUnless => (description::CheckKind::Flag, "*undef*", text),
            CheckKind::Assert => (
                description::CheckKind::Error,
                name,
                format!("`{text}` fails"),
            ),
        };
        let holds = match kind {
            description::CheckKind::Flag => self.not(is_quiet),
            _ => is_quiet,
        };
        let check = Check::new(kind, name, &text, self.loader.place(span));
        self.ir.test(holds, None, check, span);
        Ok(())
    }

    /// A statement's text, with each run of blanks as one space.
    pub(super) fn one_line(&mut self, span: Span) -> String {
        self.budget.steps += span.range().len() / BYTES_PER_STEP;
        let sources = self.loader.sources();
        let words: Vec<_> = sources.text(span).split_whitespace().collect();
        words.join(" ")
    }
}

/// The warning for a model that says nothing about any execution.
pub fn lack_of_checks(ir: &ir::Ir) -> Option<Diagnostic> {
    use cat_runtime::description::CheckKind::{Flag, Require};
    let judges = |statement: &ir::Statement| {
        matches!(statement, ir::Statement::Test { check, .. }
            if matches!(check.kind, Require | Flag)
                && check.name != Check::MISSING_RMW)
    };
    (!ir.statements.iter().any(judges)).then(|| {
        Diagnostic::new(Kind::Warning, "the model has no check and no flag")
            .hint("a model forbids executions with `acyclic`, `irreflexive` and `empty`")
    })
}

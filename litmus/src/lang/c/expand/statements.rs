//! Turns statements into steps.

use super::assembler::crossing;
use super::{Expander, Operand, Typed};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::c::ast::{self, Assignment, ExprKind, StatementKind, TypeName};
use crate::lang::c::mistakes;
use crate::lang::c::names::{Jump, Keyword};
use crate::lang::c::program::{Assign, Condition, Expr, Place, Step};
use crate::lang::c::scope::Scope;
use crate::lang::c::types::{Conversion, Type};
use crate::symbols::Register;
use crate::text::Span;

impl Expander<'_, '_> {
    /// The step `register = value`.
    pub fn copy(register: Register, value: Expr, span: Span) -> Step {
        Self::store(Place::Register(register), value, span)
    }

    /// The step `target = value`.
    pub(super) fn store(target: Place, value: Expr, span: Span) -> Step {
        let assign = Assign {
            how: Assignment::Plain,
            target,
            value,
            conversions: [Conversion::Keep; 2],
            span,
        };
        Step::Do(Expr::Assign(Box::new(assign)), span)
    }

    /// The statements of a thread or another function.
    pub(super) fn function_body(
        &mut self,
        body: &[ast::Statement],
        result: Option<(Register, Type)>,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        let end = self.code.target();
        (self.code.on_return, self.code.result) = (Some(end), result);
        self.statements(body, scope)?;
        self.code.place(end);
        Ok(())
    }

    /// `({ ... })`, where its value is wanted.
    pub(super) fn block_value(
        &mut self,
        list: &[ast::Statement],
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let Some((
            ast::Statement {
                kind: StatementKind::Expr(last),
                ..
            },
            others,
        )) = list.split_last()
        else {
            return Err(Error::invalid(span, "this block ends with no value"));
        };
        self.nested(|expander| {
            expander.statements(others, scope)?;
            expander.typed(last, scope)
        })
    }

    fn statements(&mut self, list: &[ast::Statement], scope: &Scope<'_>) -> Result<(), Error> {
        list.iter()
            .try_for_each(|statement| self.statement(statement, scope))
    }

    pub(super) fn statement(
        &mut self,
        statement: &ast::Statement,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        let span = scope.site(statement.span);
        self.enter(span)?;
        match &statement.kind {
            StatementKind::Expr(expr) => self.effect(expr, scope),
            StatementKind::Declare(declaration) => self.declaration(declaration, scope),
            StatementKind::Block(list) => self.block(list, scope),
            StatementKind::If(condition, then, otherwise) => {
                let arms = [Some(&**then), otherwise.as_deref()];
                self.selection(condition, scope, arms[1].is_some(), &mut |expander, arm| {
                    arms[arm].map_or(Ok(()), |arm| expander.statement(arm, scope))
                })
            }
            StatementKind::Loop(repetition) => self.repetition(repetition, span, scope),
            StatementKind::Switch(switch) => self.switch(switch, scope),
            &StatementKind::Label(label) => {
                self.code.place_label(label, span);
                Ok(())
            }
            &StatementKind::Goto(label) => {
                self.code.goto(label, span);
                Ok(())
            }
            StatementKind::Return(value) => self.return_value(value, span, scope),
        }?;
        self.depth -= 1;
        Ok(())
    }

    fn block(&mut self, list: &[ast::Statement], scope: &Scope<'_>) -> Result<(), Error> {
        let (outer, polled) = (
            std::mem::replace(&mut self.code.is_in_block, true),
            self.polled,
        );
        self.code.push(Step::Open);
        self.statements(list, scope)?;
        (self.code.is_in_block, self.polled) = (outer, polled);
        Ok(())
    }

    /// An expression that stands as a statement, where it need give no value.
    fn effect(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<(), Error> {
        let (expr, scope) = scope.substitute(expr);
        let span = scope.site(expr.span);
        match &expr.kind {
            ExprKind::Name(name) => {
                if let Some(Keyword::Jump(jump)) = self.keyword(scope.spelling(*name), scope) {
                    return self.jump(jump, span);
                }
            }
            ExprKind::Call(call) => return self.call_as_statement(call, span, scope),
            ExprKind::Block(list) => return self.block(list, scope),
            ExprKind::Cast(TypeName::Known(Type::VOID), operand) => {
                return self.inner_effect(operand, span, scope);
            }
            ExprKind::Choice(operands) => {
                return self.selection(&operands[0], scope, true, &mut |expander, arm| {
                    expander.inner_effect(&operands[1 + arm], span, scope)
                });
            }
            _ => {}
        }
        let value = match self.operand(expr, scope)? {
            Operand::Value(value, _) => value,
            place => self.value_of(place, span)?.0,
        };
        self.code.push(Step::Do(value, span));
        Ok(())
    }

    fn inner_effect(
        &mut self,
        expr: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        self.enter(span)?;
        self.effect(expr, scope)?;
        self.depth -= 1;
        Ok(())
    }

    /// `arm` builds the first arm when given 0, and the second when given 1.
    fn selection(
        &mut self,
        condition: &ast::Expr,
        scope: &Scope<'_>,
        has_second_arm: bool,
        arm: &mut dyn FnMut(&mut Self, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (span, mut end) = (scope.site(condition.span), self.code.target());
        let condition = self.condition(condition, scope)?;
        self.code.branch(condition, false, end, span);
        self.code.push(Step::Open);
        arm(self, 0)?;
        if has_second_arm {
            let otherwise = std::mem::replace(&mut end, self.code.target());
            self.code.jump(end);
            self.code.place(otherwise);
            self.code.push(Step::Open);
            arm(self, 1)?;
        }
        self.code.place(end);
        Ok(())
    }

    fn repetition(
        &mut self,
        repetition: &ast::Loop,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        self.statements(&repetition.setup, scope)?;
        let (next, end) = (self.code.target(), self.code.target());
        let exit = (self.code.is_in_block && !self.code.is_nested).then_some(end);
        let (counter, top) = self.code.enter_loop();
        let test = |expander: &mut Self| {
            let (condition, span) = match &repetition.condition {
                Some(it) => (expander.condition(it, scope)?, scope.site(it.span)),
                None => (Condition::NotZero(Expr::Number(1), span), span),
            };
            expander.code.branch(condition, false, end, span);
            expander.code.iterate(counter, span, exit);
            Ok::<(), Error>(())
        };
        if !repetition.body_first {
            test(self)?;
        }
        let code = &mut self.code;
        let outer = (code.is_in_block, code.on_continue, code.on_break);
        (code.is_in_block, code.on_continue, code.on_break) = (true, Some(next), Some(end));
        self.statement(&repetition.body, scope)?;
        self.code.place(next);
        (self.code.on_continue, self.code.on_break) = (None, None);
        self.statements(&repetition.step, scope)?;
        (
            self.code.is_in_block,
            self.code.on_continue,
            self.code.on_break,
        ) = outer;
        if repetition.body_first {
            test(self)?;
        }
        self.code.jump(top);
        self.code.place(end);
        Ok(())
    }

    /// The value goes to a register, which is compared with each case in turn.
    fn switch(&mut self, switch: &ast::Switch, scope: &Scope<'_>) -> Result<(), Error> {
        let span = scope.site(switch.value.span);
        let (value, of_type) = self.typed(&switch.value, scope)?;
        let register = self.fresh_register("switch");
        self.code.push(Self::copy(register, value, span));
        let end = self.code.target();
        let mut default = end;
        for case in &switch.cases {
            let target = self.code.label(case.label, case.span);
            let Some((number, from)) = case.value else {
                default = target;
                continue;
            };
            let number =
                Expr::Number(number).converted(self.rules.conversion(from, of_type.promoted()));
            let equal = Expr::Binary(Op::Eq, Box::new([Expr::Register(register), number]));
            self.code
                .branch(Condition::of(equal, span), true, target, span);
        }
        self.code.jump(default);
        let outer = self.code.on_break.replace(end);
        self.statement(&switch.body, scope)?;
        self.code.on_break = outer;
        self.code.place(end);
        Ok(())
    }

    /// A thread's result, like that of a `void` function, is dropped.
    fn return_value(
        &mut self,
        value: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        match self.code.result {
            Some((register, of_type)) => {
                let value = self.converted(value, of_type, scope)?;
                self.code.push(Self::copy(register, value, span));
            }
            None => self.effect(value, scope)?,
        }
        let end = self.code.on_return.ok_or_else(|| crossing(span))?;
        self.code.jump(end);
        Ok(())
    }

    fn jump(&mut self, jump: Jump, span: Span) -> Result<(), Error> {
        let target = match jump {
            Jump::Continue => self.code.on_continue,
            Jump::Break => self.code.on_break,
            Jump::Return if self.code.result.is_some() => {
                return Err(
                    mistakes::no_value("return", span).with_help("this function has a result")
                );
            }
            Jump::Return => self.code.on_return,
        };
        match (target, self.code.on_return) {
            (Some(target), _) => self.code.jump(target),
            (None, None) => return Err(crossing(span)),
            (None, Some(_)) => return Err(Error::invalid(span, "this jump is not inside a loop")),
        }
        Ok(())
    }
}

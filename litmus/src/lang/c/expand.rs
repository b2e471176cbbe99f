//! Expands macros and resolves names.

use super::ast::{self, Assignment, ExprKind, StatementKind};
use super::names::{Keyword, Registers};
use super::operators::Operator;
use super::program::{Assign, Condition, Expr, If, Jumps, Loop, Place, Statement};
use super::scope::Scope;
use super::types::Type;
use super::{MAX_EXPANDED_SIZE, MAX_NESTING, Parameter, mistakes, primitives};
use crate::error::Error;
use crate::text::{Piece, Span};
use crate::thread::Thread;

/// Expands one thread. `size` counts the nodes made for the whole test.
pub(super) fn function(
    t: &mut Thread<'_>,
    text: Piece<'_>,
    function: &ast::Function,
    parameters: &[Parameter],
    size: &mut usize,
) -> Result<Vec<Statement>, Error> {
    let mut expander = Expander {
        registers: Registers::new(t, text, function, parameters),
        t,
        compounds: 0,
        size,
        depth: 0,
        jumps: Jumps::Nowhere,
        is_in_loop: false,
    };
    let body = expander.statements(&function.body, &Scope::of_test(text))?;
    expander.registers.warn_of_unset(expander.t);
    Ok(body)
}

pub(super) struct Expander<'e, 't> {
    pub t: &'e mut Thread<'t>,
    /// How many of the primitives built so far are compound.
    pub compounds: usize,
    registers: Registers,
    size: &'e mut usize,
    depth: usize,
    /// The farthest jump seen in the current arm.
    jumps: Jumps,
    is_in_loop: bool,
}

/// An expression, with its type.
pub(super) type Typed = (Expr, Type);

impl Expander<'_, '_> {
    fn statements(
        &mut self,
        list: &[ast::Statement],
        scope: &Scope<'_>,
    ) -> Result<Vec<Statement>, Error> {
        let mut expanded = Vec::with_capacity(list.len());
        for statement in list {
            expanded.extend(self.statement(statement, scope)?);
        }
        Ok(expanded)
    }

    fn body(&mut self, body: &ast::Statement, scope: &Scope<'_>) -> Result<Statement, Error> {
        let statement = self.statement(body, scope)?;
        Ok(statement.unwrap_or(Statement::Block(Vec::new())))
    }

    /// A declaration with no value leaves no statement.
    fn statement(
        &mut self,
        statement: &ast::Statement,
        scope: &Scope<'_>,
    ) -> Result<Option<Statement>, Error> {
        let span = scope.site(statement.span);
        self.enter(span)?;
        let expanded = match &statement.kind {
            StatementKind::Expr(expr) => Some(self.effect(expr, scope)?),
            StatementKind::Declare {
                name,
                of_type,
                value,
            } => self.declaration(*name, *of_type, value.as_ref(), scope)?,
            StatementKind::Block(list) => Some(Statement::Block(self.statements(list, scope)?)),
            StatementKind::If(condition, then, otherwise) => {
                Some(self.selection(condition, then, otherwise.as_deref(), scope)?)
            }
            StatementKind::Loop(repetition) => Some(self.repetition(repetition, span, scope)?),
        };
        self.depth -= 1;
        Ok(expanded)
    }

    /// An expression that stands as a statement, where it may be a macro for statements.
    fn effect(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Statement, Error> {
        let (expr, scope) = scope.substitute(expr);
        let span = scope.site(expr.span);
        if let ExprKind::Name(name) = expr.kind
            && let Some(Keyword::Jump(jump)) = self.registers.keyword(self.t, scope.spelling(name))
        {
            return self.jump(jump, span);
        }
        let ExprKind::Call(call) = &expr.kind else {
            return Ok(Statement::Expr(self.expr(expr, scope)?, span));
        };
        if let Some((primitive, object)) = primitives::build(self, call, span, scope)? {
            let primitive = Expr::Primitive(primitive, object, span);
            return Ok(Statement::Expr(primitive, span));
        }
        let (body, scope) = scope.open(self.t.settings.macros, call, span, true)?;
        self.body(body, &scope)
    }

    fn declaration(
        &mut self,
        name: Span,
        of_type: Type,
        value: Option<&ast::Expr>,
        scope: &Scope<'_>,
    ) -> Result<Option<Statement>, Error> {
        let target = ast::Expr {
            kind: ExprKind::Name(name),
            span: name,
        };
        let (name_or_argument, owner) = scope.substitute(&target);
        if let ExprKind::Name(name) = name_or_argument.kind {
            let register = self.t.symbols.to_mut().register(owner.spelling(name));
            self.registers.declare(register, of_type);
        }
        let Some(value) = value else { return Ok(None) };
        let span = scope.site(Span {
            start: name.start,
            end: value.span.end,
        });
        let assign = Assign {
            how: Assignment::Plain,
            target: self.place(&target, scope)?.0,
            of_type,
            value: self.expr(value, scope)?,
            span,
        };
        Ok(Some(Statement::Expr(Expr::Assign(Box::new(assign)), span)))
    }

    fn selection(
        &mut self,
        condition: &ast::Expr,
        then: &ast::Statement,
        otherwise: Option<&ast::Statement>,
        scope: &Scope<'_>,
    ) -> Result<Statement, Error> {
        let condition = self.condition(condition, scope)?;
        let earlier = std::mem::take(&mut self.jumps);
        let then = self.body(then, scope)?;
        let otherwise = otherwise.map(|arm| self.body(arm, scope)).transpose()?;
        let jumps = self.jumps;
        self.jumps = self.jumps.max(earlier);
        Ok(Statement::If(Box::new(If {
            condition,
            then,
            otherwise,
            jumps,
        })))
    }

    fn repetition(
        &mut self,
        repetition: &ast::Loop,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Statement, Error> {
        let setup = self.statements(&repetition.setup, scope)?;
        let (condition, span) = match &repetition.condition {
            Some(condition) => (
                self.condition(condition, scope)?,
                scope.site(condition.span),
            ),
            None => (Condition::NotZero(Expr::Number(1), span), span),
        };
        let earlier = std::mem::take(&mut self.jumps);
        let is_nested = std::mem::replace(&mut self.is_in_loop, true);
        let body = self.body(&repetition.body, scope)?;
        self.is_in_loop = false;
        let may_return = self.jumps == Jumps::OutOfThread;
        let step = self.statements(&repetition.step, scope)?;
        self.is_in_loop = is_nested;
        if !may_return {
            self.jumps = earlier;
        }
        Ok(Statement::Loop(Box::new(Loop {
            setup,
            condition,
            body_first: repetition.body_first,
            body,
            step,
            may_return,
            span,
        })))
    }

    fn jump(&mut self, jump: Jumps, span: Span) -> Result<Statement, Error> {
        if jump != Jumps::OutOfThread && !self.is_in_loop {
            return Err(Error::invalid(span, "this jump is not inside a loop"));
        }
        self.jumps = self.jumps.max(jump);
        Ok(Statement::Jump(jump))
    }

    fn condition(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Condition, Error> {
        Ok(Condition::of(
            self.expr(expr, scope)?,
            scope.site(expr.span),
        ))
    }

    pub fn expr(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Expr, Error> {
        self.typed(expr, scope).map(|(expr, _)| expr)
    }

    pub fn typed(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Typed, Error> {
        let (expr, scope) = scope.substitute(expr);
        let span = scope.site(expr.span);
        self.enter(span)?;
        let expanded = match &expr.kind {
            ExprKind::Number(number, of_type) => Ok((Expr::Number(*number), *of_type)),
            ExprKind::Name(name) => self.name(*name, scope),
            ExprKind::Operator(_) => Err(Error::invalid(span, "expected an expression")),
            ExprKind::Dereference(address) => self.dereference(address, span, scope),
            ExprKind::AddressOf(operand) => self.address_of(operand, span, scope),
            ExprKind::Not(operand) => {
                (self.expr(operand, scope)).map(|it| (it.negated(), Type::INT))
            }
            ExprKind::Cast(of_type, operand) => self.cast(*of_type, operand, scope),
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands, scope),
            ExprKind::And(operands) => self.logical(Condition::And, operands, scope),
            ExprKind::Or(operands) => self.logical(Condition::Or, operands, scope),
            ExprKind::Choice(operands) => self.choice(operands, scope),
            ExprKind::Assign(how, operands) => self.assignment(*how, operands, span, scope),
            ExprKind::Call(call) => self.call(call, span, scope),
        };
        self.depth -= 1;
        expanded
    }

    fn dereference(
        &mut self,
        address: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let (address, pointer) = self.typed(address, scope)?;
        Ok((
            Expr::Dereference(Box::new(address), span),
            pointer.pointee(),
        ))
    }

    fn address_of(
        &mut self,
        operand: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        match self.typed(operand, scope)? {
            (Expr::Dereference(address, _), of_type) => Ok((*address, of_type.pointer())),
            _ => Err(Error::unsupported(
                span,
                "the address of a register is not supported in C tests",
            )
            .with_help("a parameter already holds the address of its location")),
        }
    }

    fn cast(&mut self, to: Type, operand: &ast::Expr, scope: &Scope<'_>) -> Result<Typed, Error> {
        let operand = self.expr(operand, scope)?;
        let converted = match to.conversion() {
            Some((op, number)) => Expr::Binary(op, Box::new([operand, Expr::Number(number)])),
            None => operand,
        };
        Ok((converted, to))
    }

    fn binary(
        &mut self,
        operator: Operator,
        [a, b]: &[ast::Expr; 2],
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let ((a, left), (b, right)) = (self.typed(a, scope)?, self.typed(b, scope)?);
        let (op, result) = operator.on(left, right);
        Ok((Expr::Binary(op, Box::new([a, b])), result))
    }

    fn logical(
        &mut self,
        connective: fn(Box<[Condition; 2]>) -> Condition,
        [a, b]: &[ast::Expr; 2],
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let operands = [self.condition(a, scope)?, self.condition(b, scope)?];
        Ok((
            Expr::Truth(connective(Box::new(operands)).into()),
            Type::INT,
        ))
    }

    fn choice(&mut self, [test, a, b]: &[ast::Expr; 3], scope: &Scope<'_>) -> Result<Typed, Error> {
        let test = self.condition(test, scope)?;
        let ((a, left), (b, right)) = (self.typed(a, scope)?, self.typed(b, scope)?);
        Ok((Expr::Choice(Box::new((test, a, b))), left.common(right)))
    }

    fn assignment(
        &mut self,
        how: Assignment,
        [target, value]: &[ast::Expr; 2],
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let ((target, of_type), (value, right)) =
            (self.place(target, scope)?, self.typed(value, scope)?);
        let how = match how {
            Assignment::Plain => Assignment::Plain,
            Assignment::Compound(operator) => Assignment::Compound(operator.on(of_type, right).0),
            Assignment::Postfix(operator) => Assignment::Postfix(operator.on(of_type, right).0),
        };
        let assign = Assign {
            how,
            target,
            of_type,
            value,
            span,
        };
        Ok((Expr::Assign(Box::new(assign)), of_type))
    }

    /// A register or a location that is given a value, with its type.
    pub fn place(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<(Place, Type), Error> {
        match self.typed(expr, scope)? {
            (Expr::Dereference(address, _), of_type) => Ok((Place::Memory(*address), of_type)),
            (Expr::Register(register), of_type) => {
                self.registers.assign(register);
                Ok((Place::Register(register), of_type))
            }
            _ => {
                let text = "only a register or `*p` can be assigned";
                Err(Error::invalid(scope.site(expr.span), text))
            }
        }
    }

    fn name(&mut self, name: Span, scope: &Scope<'_>) -> Result<Typed, Error> {
        let (name, span) = (scope.spelling(name), scope.site(name));
        match self.registers.keyword(self.t, name) {
            Some(Keyword::Constant(number)) => Ok((Expr::Number(number), Type::INT)),
            Some(Keyword::Jump(_)) => Err(mistakes::misplaced_jump(name, span)),
            None => {
                let register = self.t.symbols.to_mut().register(name);
                let of_type = self.registers.mention(register, span);
                Ok((Expr::Register(register), of_type))
            }
        }
    }

    fn call(&mut self, call: &ast::Call, span: Span, scope: &Scope<'_>) -> Result<Typed, Error> {
        if let Some((primitive, object)) = primitives::build(self, call, span, scope)? {
            if !primitive.has_value() {
                let text = format!("`{}` gives no value", scope.spelling(call.name));
                return Err(Error::invalid(span, text));
            }
            let result = if primitive.gives_object() {
                object
            } else {
                Type::INT
            };
            return Ok((Expr::Primitive(primitive, object, span), result));
        }
        let (body, scope) = scope.open(self.t.settings.macros, call, span, false)?;
        let StatementKind::Expr(body) = &body.kind else {
            unreachable!("a macro for statements was not asked for")
        };
        self.typed(body, &scope)
    }

    /// Counts a node and goes one level down. The caller comes up again, unless it fails.
    fn enter(&mut self, span: Span) -> Result<(), Error> {
        self.depth += 1;
        *self.size += 1;
        if self.depth > MAX_NESTING {
            return Err(mistakes::too_deep(span));
        }
        if *self.size > MAX_EXPANDED_SIZE {
            let text = format!(
                "the C code has over {MAX_EXPANDED_SIZE} operations once its macros are expanded"
            );
            return Err(Error::limit(span, text));
        }
        Ok(())
    }
}

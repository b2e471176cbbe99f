//! Expands macros and resolves names.

use std::collections::{BTreeMap, BTreeSet};

use super::ast::{self, Assignment, ExprKind, StatementKind};
use super::program::{Assign, Condition, Expr, Function, If, Jumps, Loop, Place, Statement};
use super::scope::Scope;
use super::{MAX_EXPANDED_SIZE, MAX_NESTING, Parameter, mistakes, primitives};
use crate::datum::Op;
use crate::error::Error;
use crate::symbols::Register;
use crate::text::{Piece, Span};
use crate::thread::Thread;

/// Expands one thread. `size` counts the nodes made for the whole test.
pub(super) fn function(
    t: &mut Thread<'_>,
    text: Piece<'_>,
    function: &ast::Function,
    parameters: &[Parameter],
    size: &mut usize,
) -> Result<Function, Error> {
    let mut expander = Expander {
        t,
        compounds: 0,
        parameters,
        size,
        depth: 0,
        jumps: None,
        bools: BTreeSet::new(),
        doubts: BTreeMap::new(),
    };
    let body = expander.statements(&function.body, &Scope::of_test(text))?;
    let doubts = expander.doubts.into_iter();
    let doubts = doubts.filter_map(|(register, doubt)| Some((register, doubt?)));
    Ok(Function {
        body,
        doubts: doubts.collect(),
    })
}

pub(super) struct Expander<'e, 't> {
    pub t: &'e mut Thread<'t>,
    /// How many of the primitives built so far are compound.
    pub compounds: usize,
    parameters: &'e [Parameter],
    size: &'e mut usize,
    depth: usize,
    /// The farthest jump seen in the current arm; `None` outside a loop.
    jumps: Option<Jumps>,
    bools: BTreeSet<Register>,
    /// The registers with misleading names, each with its warning unless it is ever assigned.
    doubts: BTreeMap<Register, Option<Error>>,
}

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
                is_bool,
                value,
            } => self.declaration(*name, *is_bool, value.as_ref(), scope)?,
            StatementKind::Block(list) => Some(Statement::Block(self.statements(list, scope)?)),
            StatementKind::If(condition, then, otherwise) => {
                Some(self.selection(condition, then, otherwise.as_deref(), scope)?)
            }
            StatementKind::Loop(repetition) => Some(self.repetition(repetition, span, scope)?),
            StatementKind::Break => Some(self.jump(Jumps::OutOfLoop, span)?),
            StatementKind::Continue => Some(self.jump(Jumps::ToNextIteration, span)?),
        };
        self.depth -= 1;
        Ok(expanded)
    }

    /// An expression that stands as a statement, where it may be a macro for statements.
    fn effect(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Statement, Error> {
        let (expr, scope) = scope.substitute(expr);
        let span = scope.site(expr.span);
        let ExprKind::Call(call) = &expr.kind else {
            return Ok(Statement::Expr(self.expr(expr, scope)?, span));
        };
        if let Some(primitive) = primitives::build(self, call, span, scope)? {
            return Ok(Statement::Expr(Expr::Primitive(primitive, span), span));
        }
        let (body, scope) = scope.open(self.t.settings.macros, call, span, true)?;
        self.body(body, &scope)
    }

    fn declaration(
        &mut self,
        name: Span,
        is_bool: bool,
        value: Option<&ast::Expr>,
        scope: &Scope<'_>,
    ) -> Result<Option<Statement>, Error> {
        let target = ast::Expr {
            kind: ExprKind::Name(name),
            span: name,
        };
        let mut target = self.place(&target, scope)?;
        if let Place::Register {
            register,
            is_bool: was_bool,
        } = &mut target
        {
            *was_bool = is_bool;
            if is_bool {
                self.bools.insert(*register);
            } else {
                self.bools.remove(register);
            }
        }
        let Some(value) = value else { return Ok(None) };
        let span = scope.site(Span {
            start: name.start,
            end: value.span.end,
        });
        let assign = Assign {
            how: Assignment::Plain,
            target,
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
        let earlier = self.jumps.as_mut().map(std::mem::take);
        let then = self.body(then, scope)?;
        let otherwise = otherwise.map(|arm| self.body(arm, scope)).transpose()?;
        let jumps = self.jumps.unwrap_or_default();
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
        let outer = self.jumps.replace(Jumps::Nowhere);
        let body = self.body(&repetition.body, scope)?;
        self.jumps = None;
        let step = self.statements(&repetition.step, scope)?;
        self.jumps = outer;
        Ok(Statement::Loop(Box::new(Loop {
            setup,
            condition,
            body_first: repetition.body_first,
            body,
            step,
            span,
        })))
    }

    fn jump(&mut self, jump: Jumps, span: Span) -> Result<Statement, Error> {
        let Some(farthest) = &mut self.jumps else {
            return Err(Error::invalid(span, "this jump is not inside a loop"));
        };
        *farthest = jump.max(*farthest);
        Ok(match jump {
            Jumps::OutOfLoop => Statement::Break,
            _ => Statement::Continue,
        })
    }

    fn condition(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Condition, Error> {
        Ok(Condition::of(
            self.expr(expr, scope)?,
            scope.site(expr.span),
        ))
    }

    pub fn expr(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Expr, Error> {
        let (expr, scope) = scope.substitute(expr);
        let span = scope.site(expr.span);
        self.enter(span)?;
        let expanded = match &expr.kind {
            ExprKind::Number(number) => Ok(Expr::Number(*number)),
            ExprKind::Name(name) => Ok(Expr::Register(self.register(*name, scope))),
            ExprKind::Operator(_) => Err(Error::invalid(span, "expected an expression")),
            ExprKind::Dereference(address) => self
                .expr(address, scope)
                .map(|address| Expr::Dereference(Box::new(address), span)),
            ExprKind::AddressOf(operand) => self.address_of(operand, span, scope),
            ExprKind::Not(operand) => self.expr(operand, scope).map(Expr::negated),
            ExprKind::Binary(op, operands) => self.binary(*op, operands, scope),
            ExprKind::And(operands) => self.logical(Condition::And, operands, scope),
            ExprKind::Or(operands) => self.logical(Condition::Or, operands, scope),
            ExprKind::Choice(operands) => self.choice(operands, scope),
            ExprKind::Assign(how, operands) => self.assignment(*how, operands, span, scope),
            ExprKind::Call(call) => self.call(call, span, scope),
        };
        self.depth -= 1;
        expanded
    }

    fn address_of(
        &mut self,
        operand: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Expr, Error> {
        match self.expr(operand, scope)? {
            Expr::Dereference(address, _) => Ok(*address),
            _ => Err(Error::unsupported(
                span,
                "the address of a register is not supported in C tests",
            )
            .with_help("a parameter already holds the address of its location")),
        }
    }

    fn binary(
        &mut self,
        op: Op,
        [a, b]: &[ast::Expr; 2],
        scope: &Scope<'_>,
    ) -> Result<Expr, Error> {
        let operands = [self.expr(a, scope)?, self.expr(b, scope)?];
        Ok(Expr::Binary(op, Box::new(operands)))
    }

    fn logical(
        &mut self,
        connective: fn(Box<[Condition; 2]>) -> Condition,
        [a, b]: &[ast::Expr; 2],
        scope: &Scope<'_>,
    ) -> Result<Expr, Error> {
        let operands = [self.condition(a, scope)?, self.condition(b, scope)?];
        Ok(Expr::Truth(connective(Box::new(operands)).into()))
    }

    fn choice(&mut self, [test, a, b]: &[ast::Expr; 3], scope: &Scope<'_>) -> Result<Expr, Error> {
        let test = self.condition(test, scope)?;
        let (a, b) = (self.expr(a, scope)?, self.expr(b, scope)?);
        Ok(Expr::Choice(Box::new((test, a, b))))
    }

    fn assignment(
        &mut self,
        how: Assignment,
        [target, value]: &[ast::Expr; 2],
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Expr, Error> {
        Ok(Expr::Assign(Box::new(Assign {
            how,
            target: self.place(target, scope)?,
            value: self.expr(value, scope)?,
            span,
        })))
    }

    /// A register or a location that is given a value.
    pub fn place(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Place, Error> {
        match self.expr(expr, scope)? {
            Expr::Dereference(address, _) => Ok(Place::Memory(*address)),
            Expr::Register(register) => {
                if let Some(doubt) = self.doubts.get_mut(&register) {
                    *doubt = None;
                }
                let is_bool = self.bools.contains(&register);
                Ok(Place::Register { register, is_bool })
            }
            _ => {
                let text = "only a register or `*p` can be assigned";
                Err(Error::invalid(scope.site(expr.span), text))
            }
        }
    }

    fn register(&mut self, name: Span, scope: &Scope<'_>) -> Register {
        let (name, span) = (scope.spelling(name), scope.site(name));
        let symbols = self.t.symbols.to_mut();
        let register = symbols.register(name);
        let is_known = self.parameters.iter().any(|it| it.register == register)
            || self.doubts.contains_key(&register);
        if !is_known {
            let doubt = mistakes::doubtful_name(name, symbols.find_location(name).is_some(), span);
            self.doubts
                .extend(doubt.map(|doubt| (register, Some(doubt))));
        }
        register
    }

    fn call(&mut self, call: &ast::Call, span: Span, scope: &Scope<'_>) -> Result<Expr, Error> {
        if let Some(primitive) = primitives::build(self, call, span, scope)? {
            if !primitive.has_value() {
                let text = format!("`{}` gives no value", scope.spelling(call.name));
                return Err(Error::invalid(span, text));
            }
            return Ok(Expr::Primitive(primitive, span));
        }
        let (body, scope) = scope.open(self.t.settings.macros, call, span, false)?;
        let StatementKind::Expr(body) = &body.kind else {
            unreachable!("a macro for statements was not asked for")
        };
        self.expr(body, &scope)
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

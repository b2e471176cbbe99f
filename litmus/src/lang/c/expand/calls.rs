//! Calls: of the test's functions, of primitives, and of macros, in that order of precedence.

use super::{Expander, Operand, Typed};
use crate::error::Error;
use crate::lang::c::ast::{Call, StatementKind};
use crate::lang::c::parse::Origin;
use crate::lang::c::program::{Expr, Step};
use crate::lang::c::scope::Scope;
use crate::lang::c::types::Type;
use crate::lang::c::{MAX_RECURSION, mistakes, primitives};
use crate::text::Span;

impl Expander<'_, '_> {
    pub(super) fn call(
        &mut self,
        call: &Call,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Operand, Error> {
        match self.function_or_primitive(call, span, scope)? {
            Some((_, Type::VOID)) => {
                return Err(mistakes::no_value(scope.spelling(call.name), span));
            }
            Some((value, of_type)) => return Ok(Operand::Value(value, of_type)),
            None => {}
        }
        let (body, scope) = scope.open(self.macros, call, span, false, self.bindings.len())?;
        let StatementKind::Expr(body) = &body.kind else {
            unreachable!("a macro for statements was not asked for")
        };
        self.open_frame(&scope);
        let operand = self.operand(body, &scope);
        self.bindings.truncate(scope.first_binding);
        operand
    }

    pub(super) fn call_as_statement(
        &mut self,
        call: &Call,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        if let (Origin::BuiltIn, "__assert", [condition]) =
            (scope.origin, scope.spelling(call.name), &call.arguments[..])
        {
            let (condition, _) = self.typed(condition, scope)?;
            self.code.push(Step::Assert(condition, span));
        } else if let Some((value, _)) = self.function_or_primitive(call, span, scope)? {
            self.code.push(Step::Do(value, span));
        } else {
            let (body, scope) = scope.open(self.macros, call, span, true, self.bindings.len())?;
            self.open_frame(&scope);
            self.statement(body, &scope)?;
            self.bindings.truncate(scope.first_binding);
        }
        Ok(())
    }

    fn function_or_primitive(
        &mut self,
        call: &Call,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Option<Typed>, Error> {
        match self.unit.functions.position(scope.spelling(call.name)) {
            Some(number) if scope.origin == Origin::Test => {
                self.inline(number, call, span, scope).map(Some)
            }
            _ => primitives::build(self, call, span, scope),
        }
    }

    /// The arguments go to registers from left to right, and the result comes back in one.
    fn inline(
        &mut self,
        number: usize,
        call: &Call,
        span: Span,
        caller: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let (function, name) = (
            self.unit.functions.at(number),
            self.unit.functions.name(number),
        );
        mistakes::check_untagged(name, call, span)?;
        mistakes::check_arity(name, function.parameters, call.arguments.len(), span)?;
        self.count(function.locals.len(), span)?;
        let of_type = function.result.unwrap_or(Type::VOID);
        let is_recursive = self.callers.contains(&number);
        if is_recursive && function.locals.iter().any(|it| it.is_in_memory) {
            let what = "recursion in a function with a local in memory";
            return Err(mistakes::unsupported(span, what, "write a loop"));
        }
        if is_recursive && self.recursion == MAX_RECURSION {
            return self.nested(|expander| {
                let refusal = mistakes::endless_recursion(name, span);
                expander.code.push(Step::Refuse(Box::new(refusal)));
                Ok((Expr::Number(0), of_type))
            });
        }
        let mut arguments = Vec::with_capacity(call.arguments.len());
        for argument in &call.arguments {
            arguments.push((self.operand(argument, caller)?, caller.site(argument.span)));
        }
        let scope = Scope::of_function(
            self.text,
            Some(number),
            &function.locals,
            self.bindings.len(),
        );
        self.open_frame(&scope);
        self.callers.push(number);
        self.recursion += usize::from(is_recursive);
        let value = self.nested(|expander| {
            expander.polled = None;
            expander.pass_all(arguments, &scope)?;
            let result = (of_type != Type::VOID).then(|| expander.fresh_register(name));
            expander.function_body(&function.body, result.map(|it| (it, of_type)), &scope)?;
            Ok((result.map_or(Expr::Number(0), Expr::Register), of_type))
        });
        self.callers.pop();
        self.recursion -= usize::from(is_recursive);
        self.bindings.truncate(scope.first_binding);
        value
    }

    fn pass_all(
        &mut self,
        arguments: Vec<(Operand, Span)>,
        scope: &Scope<'_>,
    ) -> Result<(), Error> {
        // All calls share a parameter that is in memory, and a later argument may hold such a call.
        let mut delayed = Vec::new();
        for (local, (argument, span)) in arguments.into_iter().enumerate() {
            if !scope.locals[local].is_in_memory {
                self.pass(local, argument, span, scope)?;
                continue;
            }
            let (value, of_type) = self.value_of(argument, span)?;
            let register = self.fresh_register("argument");
            self.code.push(Self::copy(register, value, span));
            delayed.push((
                local,
                Operand::Value(Expr::Register(register), of_type),
                span,
            ));
        }
        (delayed.into_iter())
            .try_for_each(|(local, value, span)| self.pass(local, value, span, scope))
    }
}

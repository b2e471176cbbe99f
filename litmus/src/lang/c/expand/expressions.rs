//! Expressions: their places, their types, and the conversions between them.

use super::{Expander, Operand, Typed};
use crate::datum::Op;
use crate::error::{Error, MAX_WARNINGS};
use crate::lang::c::ast::{self, Assignment, ExprKind};
use crate::lang::c::mistakes;
use crate::lang::c::operators::{Operation, Operator};
use crate::lang::c::parse::Origin;
use crate::lang::c::program::{Assign, Body, Condition, Expr, Place};
use crate::lang::c::scope::Scope;
use crate::lang::c::types::{Conversion, Rules, Type};
use crate::text::Span;

impl Expander<'_, '_> {
    pub(super) fn condition(
        &mut self,
        expr: &ast::Expr,
        scope: &Scope<'_>,
    ) -> Result<Condition, Error> {
        Ok(Condition::of(
            self.typed(expr, scope)?.0,
            scope.site(expr.span),
        ))
    }

    /// The value of an expression, as one of the type `to`.
    pub fn converted(
        &mut self,
        expr: &ast::Expr,
        to: Type,
        scope: &Scope<'_>,
    ) -> Result<Expr, Error> {
        let value = self.typed(expr, scope)?;
        self.assigned(value, to, scope.site(expr.span))
    }

    /// A value that is converted with no cast.
    pub(super) fn assigned(
        &self,
        (value, from): Typed,
        to: Type,
        span: Span,
    ) -> Result<Expr, Error> {
        if from.is_misfit && self.is_misfit(from, to) {
            return Err(mistakes::mixed_sizes(span));
        }
        Ok(value.converted(self.rules.conversion(from, to)))
    }

    /// An access takes a whole cell, so one through such a pointer would not do what C does.
    fn is_misfit(&self, from: Type, to: Type) -> bool {
        self.rules != Rules::Herd7 && self.unit.types.differ_in_size(from, to)
    }

    pub fn typed(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Typed, Error> {
        let (expr, scope) = scope.substitute(expr);
        let operand = self.operand(expr, scope)?;
        self.value_of(operand, scope.site(expr.span))
    }

    /// The type of an expression that is not evaluated.
    pub(super) fn type_of(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Type, Error> {
        let counts = (self.effects, self.compounds, self.bodies);
        let operand = self.operand(expr, scope)?;
        (self.effects, self.compounds, self.bodies) = counts;
        Ok(match operand {
            Operand::Value(_, of_type) | Operand::Place(_, of_type) => of_type,
            Operand::Borrowed(_, pointee) => pointee.pointer(),
        })
    }

    /// Reads an operand that is a place. An array gives its address.
    pub fn value_of(&mut self, operand: Operand, span: Span) -> Result<Typed, Error> {
        let types = &self.unit.types;
        Ok(match operand {
            Operand::Value(_, Type::VOID) => {
                return Err(Error::invalid(span, "this gives no value"));
            }
            Operand::Value(value, of_type) => (value, of_type),
            Operand::Place(Place::Register(register), of_type) => {
                (Expr::Register(register), of_type)
            }
            Operand::Place(Place::Memory(address), of_type) => match types.elements(of_type) {
                Some((element, _)) => (address, element.pointer()),
                None if types.has_parts(of_type) => return Err(mistakes::whole_structure(span)),
                None => {
                    self.note_plain_access(of_type, span);
                    (Expr::Dereference(Box::new(address), span), of_type)
                }
            },
            Operand::Borrowed(..) => {
                let help =
                    "a thread's parameter already holds an address; declare any other variable";
                return Err(mistakes::unsupported(
                    span,
                    "the address of a register",
                    help,
                ));
            }
        })
    }

    /// As in herd7 no type makes an access atomic, which a writer of full C would not expect.
    fn note_plain_access(&mut self, object: Type, span: Span) {
        if object.is_atomic() && self.rules != Rules::Herd7 && self.t.warnings.len() < MAX_WARNINGS
        {
            self.t.warn(mistakes::plain_access(span));
        }
    }

    /// An operand that is given a value.
    pub(super) fn place_of(
        &mut self,
        operand: Operand,
        span: Span,
    ) -> Result<(Place, Type), Error> {
        match operand {
            Operand::Place(_, of_type) if self.unit.types.has_parts(of_type) => {
                Err(mistakes::whole_structure(span))
            }
            Operand::Place(place, of_type) => {
                if let Place::Register(register) = place {
                    self.registers.assign(register);
                }
                Ok((place, of_type))
            }
            _ => Err(Error::invalid(
                span,
                "only a variable or a place in memory can be assigned",
            )),
        }
    }

    pub fn operand(&mut self, expr: &ast::Expr, scope: &Scope<'_>) -> Result<Operand, Error> {
        let (expr, scope) = scope.substitute(expr);
        let span = scope.site(expr.span);
        self.enter(span)?;
        let operand = match &expr.kind {
            &ExprKind::Local(local) => Ok(self.local(local, span, scope)),
            &ExprKind::Name(name) => self.name(scope.spelling(name), span, scope),
            ExprKind::Dereference(pointer) => self.dereference(pointer, span, scope),
            ExprKind::AddressOf(operand) => self.address_of(operand, span, scope),
            ExprKind::Member(whole, name) => self.member(whole, scope.spelling(*name), span, scope),
            ExprKind::Element(operands) => self.element(operands, span, scope),
            ExprKind::Call(call) => self.call(call, span, scope),
            kind => (self.value(kind, span, scope))
                .map(|(value, of_type)| Operand::Value(value, of_type)),
        };
        self.depth -= 1;
        operand
    }

    /// An expression that is never a place.
    fn value(&mut self, kind: &ExprKind, span: Span, scope: &Scope<'_>) -> Result<Typed, Error> {
        match kind {
            &ExprKind::Number(number, of_type) => Ok((Expr::Number(number), of_type)),
            ExprKind::Not(operand) => self
                .typed(operand, scope)
                .map(|it| (it.0.negated(), Type::INT)),
            ExprKind::Cast(to, operand) => self.cast(to, operand, span, scope),
            ExprKind::SizeOf(operand) => (self.type_of(operand, scope)).map(|of_type| {
                (
                    Expr::Number(self.unit.types.extent(of_type).size),
                    Type::SIZE,
                )
            }),
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands, span, scope),
            ExprKind::And(operands) => self.logical(Condition::And, operands, scope),
            ExprKind::Or(operands) => self.logical(Condition::Or, operands, scope),
            ExprKind::Choice(operands) => self.choice(operands, scope),
            ExprKind::Assign(how, operands) => self.assignment(*how, operands, span, scope),
            ExprKind::Block(list) => self.block_value(list, span, scope),
            _ => Err(Error::invalid(span, "expected an expression")),
        }
    }

    fn dereference(
        &mut self,
        pointer: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Operand, Error> {
        let (pointer, owner) = scope.substitute(pointer);
        Ok(match self.operand(pointer, owner)? {
            Operand::Borrowed(register, of_type) => {
                self.registers.mention(register, span);
                Operand::Place(Place::Register(register), of_type)
            }
            operand => {
                let (address, pointer) = self.value_of(operand, owner.site(pointer.span))?;
                if pointer.is_misfit {
                    return Err(mistakes::mixed_sizes(span));
                }
                Operand::Place(Place::Memory(address), pointer.pointee())
            }
        })
    }

    fn address_of(
        &mut self,
        operand: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Operand, Error> {
        match self.operand(operand, scope)? {
            Operand::Place(Place::Memory(address), of_type) => {
                Ok(Operand::Value(address, of_type.pointer()))
            }
            Operand::Place(Place::Register(register), of_type) => {
                self.registers.assign(register);
                Ok(Operand::Borrowed(register, of_type))
            }
            _ => Err(Error::invalid(
                span,
                "only a variable or a place in memory has an address",
            )),
        }
    }

    fn member(
        &mut self,
        whole: &ast::Expr,
        name: &str,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Operand, Error> {
        match self.operand(whole, scope)? {
            Operand::Place(Place::Memory(address), whole) => {
                let (_, member) = self.unit.types.member(whole, name, span)?;
                let address = address.moved(Expr::Number(member.offset));
                Ok(Operand::Place(Place::Memory(address), member.of_type))
            }
            Operand::Place(_, of_type) | Operand::Value(_, of_type) => {
                Err(mistakes::no_structure(name, of_type.is_pointer(), span))
            }
            Operand::Borrowed(..) => Err(mistakes::no_structure(name, true, span)),
        }
    }

    fn element(
        &mut self,
        [array, index]: &[ast::Expr; 2],
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Operand, Error> {
        let (mut address, pointer) = self.typed(array, scope)?;
        let element = pointer.pointee();
        if pointer.is_misfit {
            return Err(mistakes::mixed_sizes(span));
        }
        if !pointer.is_pointer() || element == Type::VOID {
            let text =
                "a subscript needs an array, or a pointer whose type tells the size of an element";
            return Err(Error::invalid(span, text));
        }
        let (bodies, mut before) = (self.bodies, Body::default());
        let mut bytes = self
            .converted(index, Type::LONG, scope)?
            .scaled(self.unit.types.extent(element).size);
        if self.bodies > bodies {
            self.set_aside(&mut address, &mut before, span);
            self.set_aside(&mut bytes, &mut before, span);
        }
        let address = self.after(before, address.moved(bytes));
        Ok(Operand::Place(Place::Memory(address), element))
    }

    fn cast(
        &mut self,
        to: &ast::TypeName,
        operand: &ast::Expr,
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let mut to = self.resolve(to, span, scope)?;
        if self.unit.types.has_parts(to) {
            return Err(mistakes::whole_structure(span));
        }
        let (value, from) = self.typed(operand, scope)?;
        // The pointer may still serve to count bytes.
        to.is_misfit = self.is_misfit(from, to);
        Ok((value.converted(self.rules.conversion(from, to)), to))
    }

    fn binary(
        &mut self,
        operator: Operator,
        [a, b]: &[ast::Expr; 2],
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let (mut a, left) = self.typed(a, scope)?;
        let (bodies, mut before) = (self.bodies, Body::default());
        let (mut b, right) = self.typed(b, scope)?;
        if self.bodies > bodies {
            self.set_aside(&mut a, &mut before, span);
            self.set_aside(&mut b, &mut before, span);
        }
        let (operation, b) = self.operation(operator, left, (b, right));
        a = a.converted(operation.left);
        if operator == Operator::Add && !left.is_pointer() {
            a = a.scaled(self.unit.types.stride(right));
        }
        let value = Expr::Binary(operation.op, Box::new([a, b])).converted(operation.wrapping);
        let value = self.after(before, value);
        if operator != Operator::Sub || !left.is_pointer() || !right.is_pointer() {
            return Ok((value, operation.result));
        }
        // The difference of two pointers counts what `+` does.
        Ok(match self.unit.types.stride(left) {
            1 => (value, Type::LONG),
            stride => {
                let operands = Box::new([value, Expr::Number(stride)]);
                (
                    Expr::Binary(Op::Numeric(i64::checked_div), operands),
                    Type::LONG,
                )
            }
        })
    }

    /// What an operator does, and its right operand made ready for that.
    fn operation(
        &self,
        operator: Operator,
        left: Type,
        (value, right): Typed,
    ) -> (Operation, Expr) {
        let operation = operator.on(left, right, self.rules);
        let stride = match operator {
            Operator::Add | Operator::Sub if !right.is_pointer() => self.unit.types.stride(left),
            _ => 1,
        };
        (operation, value.converted(operation.right).scaled(stride))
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
        let common = left.common(right);
        let a = a.converted(self.rules.conversion(left, common));
        let b = b.converted(self.rules.conversion(right, common));
        Ok((Expr::Choice(Box::new((test, a, b))), common))
    }

    fn assignment(
        &mut self,
        how: Assignment,
        [target, value]: &[ast::Expr; 2],
        span: Span,
        scope: &Scope<'_>,
    ) -> Result<Typed, Error> {
        let operand = match (self.operand(target, scope)?, how) {
            (Operand::Place(Place::Memory(address), whole), Assignment::Plain)
                if self.unit.types.members(whole).is_some() =>
            {
                return self.nested(|expander| {
                    expander.copy_structure(address, whole, value, span, scope)?;
                    Ok((Expr::Number(0), Type::VOID))
                });
            }
            (operand, _) => operand,
        };
        let (place, mut of_type) = self.place_of(operand, scope.site(target.span))?;
        if matches!(place, Place::Memory(_)) && scope.origin != Origin::BuiltIn {
            self.note_plain_access(of_type, span);
        }
        let (bodies, mut first) = (self.bodies, Body::default());
        let (mut value, right) = self.typed(value, scope)?;
        if self.bodies > bodies && matches!(place, Place::Memory(_)) {
            self.set_aside(&mut value, &mut first, span);
        }
        // A register with no declaration takes the type of a value that an `int` could not stand for.
        if let (ExprKind::Name(_), Place::Register(register)) =
            (&scope.substitute(target).0.kind, &place)
            && self.rules != Rules::Herd7
            && (right.is_pointer() || self.rules.width(right).bits > 32)
            && self.registers.type_of(*register).is_none()
            && self.polled.is_none()
        {
            self.registers.declare(*register, right);
            of_type = right;
        }
        let (how, value, before) = match how {
            Assignment::Plain => {
                let value = self.assigned((value, right), of_type, span)?;
                (Assignment::Plain, value, Conversion::Keep)
            }
            Assignment::Compound(operator) | Assignment::Postfix(operator) => {
                let (operation, value) = self.operation(operator, of_type, (value, right));
                let how = match how {
                    Assignment::Postfix(_) => Assignment::Postfix(operation.op),
                    _ => Assignment::Compound(operation.op),
                };
                (how, value, operation.left)
            }
        };
        self.effects += 1;
        let assign = Assign {
            how,
            target: place,
            value,
            conversions: [before, self.rules.wrapping(of_type)],
            span,
        };
        Ok((self.after(first, Expr::Assign(Box::new(assign))), of_type))
    }
}

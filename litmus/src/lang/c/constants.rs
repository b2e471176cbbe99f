//! Constant expressions: lengths, cases, enumerators and the initial values of globals.

use super::ast::{Expr, ExprKind, Local, TypeName, Unit};
use super::names::{Keyword, keyword};
use super::operators::Operator;
use super::types::{Rules, Type};
use crate::datum::{Base, Datum, Op};
use crate::error::Error;
use crate::symbols::Symbols;

/// Words of 64 bits serve every test, since a value of 32 bits is the same in both.
const RULES: Rules = Rules::Wide;

pub(super) struct Evaluator<'e> {
    text: &'e str,
    unit: &'e Unit,
    locals: &'e [Local],
    /// Without them, an address is undefined.
    symbols: Option<&'e mut Symbols>,
    /// Whether a variable stands for its address, and any unknown name is one, as in herd7.
    pub is_in_state: bool,
}

impl<'e> Evaluator<'e> {
    pub fn new(
        text: &'e str,
        unit: &'e Unit,
        locals: &'e [Local],
        symbols: Option<&'e mut Symbols>,
    ) -> Self {
        Self {
            text,
            unit,
            locals,
            symbols,
            is_in_state: false,
        }
    }

    pub fn number(&mut self, expr: &Expr) -> Result<(i64, Type), Error> {
        match self.value(expr)? {
            (datum, of_type) if datum.base == Base::Zero => Ok((datum.bits, of_type)),
            _ => Err(not_constant(expr)),
        }
    }

    /// The value of an expression, as one of the type `to`.
    pub fn converted(&mut self, expr: &Expr, to: Type) -> Result<Datum, Error> {
        let (datum, from) = self.value(expr)?;
        Ok(RULES.conversion(from, to).of_constant(datum))
    }

    pub fn type_of(&mut self, expr: &Expr) -> Result<Type, Error> {
        match is_place(expr) {
            true => self.place(expr).map(|it| it.1),
            false => self.value(expr).map(|it| it.1),
        }
    }

    /// The address and the type of a variable, or of a part of one.
    pub fn place(&mut self, expr: &Expr) -> Result<(Datum, Type), Error> {
        let (types, unit) = (&self.unit.types, self.unit);
        let moved = |address, by| Op::Add.apply(address, Datum::int(by));
        Ok(match &expr.kind {
            ExprKind::Name(name) => {
                let name = &self.text[name.range()];
                let of_type = match unit.globals.get(name) {
                    None if !self.is_in_state => return Err(not_constant(expr)),
                    global => global.and_then(|it| it.of_type),
                };
                let location = self.symbols.as_mut().map(|it| it.location(name));
                let of_type = of_type.or_else(|| unit.parameter_type(self.text, name));
                (
                    location.map_or(Datum::UNDEFINED, Datum::address),
                    of_type.unwrap_or(Type::INT),
                )
            }
            &ExprKind::Local(local) => {
                let of_type = self.locals[local].of_type;
                (Datum::UNDEFINED, of_type.ok_or_else(|| not_constant(expr))?)
            }
            ExprKind::Dereference(pointer) => {
                let (address, pointer) = self.value(pointer)?;
                (address, pointer.pointee())
            }
            ExprKind::Member(whole, name) => {
                let (address, whole) = self.place(whole)?;
                let (_, member) = types.member(whole, &self.text[name.range()], expr.span)?;
                (moved(address, member.offset), member.of_type)
            }
            ExprKind::Element(operands) => {
                let (address, pointer) = self.value(&operands[0])?;
                let (index, element) = (self.number(&operands[1])?.0, pointer.pointee());
                (
                    moved(address, index.wrapping_mul(types.extent(element).size)),
                    element,
                )
            }
            _ => return Err(not_constant(expr)),
        })
    }

    fn value(&mut self, expr: &Expr) -> Result<(Datum, Type), Error> {
        let truth = |holds: bool| (Datum::int(holds.into()), Type::INT);
        if let ExprKind::Name(name) = expr.kind
            && let Some(Keyword::Constant(number)) = keyword(&self.text[name.range()])
        {
            return Ok((Datum::int(number), Type::INT));
        }
        Ok(match &expr.kind {
            &ExprKind::Number(number, of_type) => (Datum::int(number), of_type),
            _ if is_place(expr) => match self.place(expr)? {
                (address, of_type) if self.unit.types.elements(of_type).is_some() => {
                    (address, self.unit.types.decayed(of_type))
                }
                (address, of_type) if self.is_in_state => (address, of_type.pointer()),
                _ => return Err(not_constant(expr)),
            },
            ExprKind::AddressOf(place) => self.place(place).map(|(it, to)| (it, to.pointer()))?,
            ExprKind::Not(operand) => truth(!self.holds(operand)?),
            &ExprKind::Cast(TypeName::Known(to), ref operand) => (self.converted(operand, to)?, to),
            ExprKind::SizeOf(operand) => {
                let size = self.unit.types.extent(self.type_of(operand)?).size;
                (Datum::int(size), Type::SIZE)
            }
            ExprKind::Binary(operator, operands) => self.binary(*operator, operands, expr)?,
            ExprKind::And(operands) => {
                truth(self.holds(&operands[0])? && self.holds(&operands[1])?)
            }
            ExprKind::Or(operands) => truth(self.holds(&operands[0])? || self.holds(&operands[1])?),
            ExprKind::Choice(operands) => {
                let chosen = if self.holds(&operands[0])? { 1 } else { 2 };
                self.value(&operands[chosen])?
            }
            ExprKind::Call(call) => match (&self.text[call.name.range()], &call.arguments[..]) {
                (
                    "ATOMIC_INIT" | "ATOMIC64_INIT" | "ATOMIC_LONG_INIT" | "ATOMIC_VAR_INIT",
                    [it],
                ) => self.value(it)?,
                ("__SPIN_LOCK_UNLOCKED", [_]) => truth(false),
                ("ARRAY_SIZE", [array]) => match self.unit.types.elements(self.type_of(array)?) {
                    Some((_, length)) => (Datum::int(length as i64), Type::SIZE),
                    None => return Err(not_constant(expr)),
                },
                _ => return Err(not_constant(expr)),
            },
            _ => return Err(not_constant(expr)),
        })
    }

    fn holds(&mut self, expr: &Expr) -> Result<bool, Error> {
        Ok(self.number(expr)?.0 != 0)
    }

    fn binary(
        &mut self,
        operator: Operator,
        [a, b]: &[Expr; 2],
        whole: &Expr,
    ) -> Result<(Datum, Type), Error> {
        let ((a, left), (b, right)) = (self.value(a)?, self.value(b)?);
        let operation = operator.on(left, right, RULES);
        let (a, mut b) = (
            operation.left.of_constant(a),
            operation.right.of_constant(b),
        );
        let strides = [left, right].map(|it| self.unit.types.stride(it));
        match (operator, strides) {
            (_, [1, 1]) => {}
            (Operator::Add | Operator::Sub, [stride, 1]) => {
                b = Op::Mul.apply(b, Datum::int(stride))
            }
            _ => return Err(not_constant(whole)),
        }
        match operation.wrapping.of_constant(operation.op.apply(a, b)) {
            Datum::UNDEFINED => Err(Error::invalid(whole.span, "this constant is undefined")),
            datum => Ok((datum, operation.result)),
        }
    }
}

impl Unit {
    /// What the threads' parameters of this name point to.
    pub fn parameter_type(&self, text: &str, name: &str) -> Option<Type> {
        let mut parameters = self
            .threads
            .iter()
            .flat_map(|it| &it.locals[..it.parameters]);
        let parameter = parameters.find(|it| &text[it.name.range()] == name)?;
        Some(parameter.of_type?.pointee())
    }
}

fn is_place(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(
        expr.kind,
        Name(_) | Local(_) | Dereference(_) | Member(..) | Element(_)
    )
}

fn not_constant(expr: &Expr) -> Error {
    Error::invalid(expr.span, "this is not a constant")
}

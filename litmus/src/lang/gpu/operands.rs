//! The operands of a PTX or Vulkan instruction, and the forms that the two share.

use super::instruction::{Action, Change, Name};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{Arithmetic, Source};
use crate::lang::columns::{Cell, Target};
use crate::lang::cursor::Cursor;
use crate::symbols::Register;
use crate::thread::Marks;

/// `r` and a number. A state lists them by that.
pub(super) fn register(name: &str) -> Option<Register> {
    let digits = name.strip_prefix('r').filter(|it| !it.starts_with('+'))?;
    let number = digits.parse().ok().filter(|&it| it < Register::FIXED);
    number
        .filter(|_| digits == "0" || !digits.starts_with('0'))
        .map(Register::fixed)
}

pub(crate) struct Operands<'c, 't> {
    pub(super) cell: &'c mut Cell<'t>,
    pub(super) text: Cursor<'t>,
}

impl Operands<'_, '_> {
    /// `r, x`.
    pub fn load(&mut self, marks: Marks) -> Result<Action, Error> {
        Ok(Action::Load(self.result()?, self.location()?, marks))
    }

    /// `x, v`.
    pub fn store(&mut self, marks: Marks) -> Result<Action, Error> {
        Ok(Action::Store(self.location()?, self.further()?, marks))
    }

    /// `r, x, v`, or without a result `x, v`. A compare-and-swap has a second value.
    pub fn update(
        &mut self,
        has_result: bool,
        change: Change,
        marks: [Marks; 2],
    ) -> Result<Action, Error> {
        let result = has_result.then(|| self.result()).transpose()?;
        let location = self.location()?;
        let expected = matches!(change, Change::CompareAndSwap).then(|| self.further());
        Ok(Action::Update {
            result,
            location,
            change,
            expected: expected.transpose()?,
            operand: self.further()?,
            marks,
        })
    }

    /// `r, v`.
    pub fn copy(&mut self) -> Result<Action, Error> {
        let operands = |value| [value, Source::Number(0)];
        Ok(Action::Compute(
            Arithmetic::Add,
            self.result()?,
            operands(self.source()?),
        ))
    }

    /// `r, v, v`.
    pub fn compute(&mut self, op: Arithmetic) -> Result<Action, Error> {
        Ok(Action::Compute(
            op,
            self.result()?,
            [self.source()?, self.further()?],
        ))
    }

    /// `v, v, L`, or with no comparison `L`.
    pub fn jump(&mut self, comparison: Option<Op>) -> Result<Action, Error> {
        let Some(op) = comparison else {
            return Ok(Action::Jump(None, self.label()?));
        };
        let operands = [self.source()?, self.further()?];
        self.text.expect(",")?;
        Ok(Action::Jump(Some((op, operands)), self.label()?))
    }

    /// `N[, id[, quorum]]`.
    pub fn barrier(&mut self, only_arrives: bool, marks: Marks) -> Result<Action, Error> {
        let name = self.text.peek().span();
        self.text.number()?;
        let mut optional = || self.text.eat(",").then(|| self.source()).transpose();
        Ok(Action::Barrier {
            name,
            id: optional()?,
            quorum: optional()?,
            only_arrives,
            marks,
        })
    }

    /// A register, and the comma after it.
    fn result(&mut self) -> Result<Register, Error> {
        let result = self.text.try_word(register);
        let result = result.ok_or_else(|| self.text.expected("a register"))?;
        self.text.expect(",").map(|()| result)
    }

    fn source(&mut self) -> Result<Source, Error> {
        let number = self.text.try_number()?.map(Source::Number);
        (number.or_else(|| self.text.try_word(register).map(Source::Register)))
            .ok_or_else(|| self.text.expected("a register or a number"))
    }

    /// A comma, and a value.
    fn further(&mut self) -> Result<Source, Error> {
        self.text.expect(",")?;
        self.source()
    }

    fn location(&mut self) -> Result<Name, Error> {
        let name = super::init::name(&mut self.text)?;
        Ok((self.cell.symbols.location(name.text), name.span()))
    }

    fn label(&mut self) -> Result<Target, Error> {
        self.cell.target(self.text.word("a label")?)
    }
}

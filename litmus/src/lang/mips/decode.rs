//! From a MIPS mnemonic and its operands to an instruction.

use super::instruction::{Access, Instruction};
use super::{ZERO, register};
use crate::datum::{Op, Width};
use crate::error::Error;
use crate::lang::asm::Arithmetic::{self, *};
use crate::lang::asm::Source;
use crate::lang::columns::{Cell, Target};
use crate::lang::cursor::{Cursor, look_up};
use crate::symbols::Register;

/// The operands that a mnemonic takes, and what it does with them.
#[derive(Clone, Copy)]
enum Form {
    Registers(Arithmetic),
    Immediate(Arithmetic, Width),
    Nor,
    Shift,
    Extract,
    Move,
    LoadImmediate,
    LoadUpper,
    /// It has the bits that are loaded.
    Load(u8),
    Store,
    LoadLinked,
    StoreConditional,
    Compare(Op),
    CompareWithZero(Op),
    Jump,
    JumpToRegister,
    Plain(Instruction),
}

const SIGNED: Width = Width::signed(16);
const UNSIGNED: Width = Width::unsigned(16);

/// As in herd7, `sltu` and `sltiu` compare with signs.
const MNEMONICS: [(&str, Form); 41] = [
    ("add", Form::Registers(Add)),
    ("addu", Form::Registers(Add)),
    ("daddu", Form::Registers(Add)),
    ("sub", Form::Registers(Subtract)),
    ("subu", Form::Registers(Subtract)),
    ("slt", Form::Registers(Less)),
    ("sltu", Form::Registers(Less)),
    ("and", Form::Registers(And)),
    ("or", Form::Registers(Or)),
    ("xor", Form::Registers(Xor)),
    ("nor", Form::Nor),
    ("addi", Form::Immediate(Add, SIGNED)),
    ("addiu", Form::Immediate(Add, SIGNED)),
    ("daddiu", Form::Immediate(Add, SIGNED)),
    ("subi", Form::Immediate(Subtract, SIGNED)),
    ("subiu", Form::Immediate(Subtract, SIGNED)),
    ("slti", Form::Immediate(Less, SIGNED)),
    ("sltiu", Form::Immediate(Less, SIGNED)),
    ("andi", Form::Immediate(And, UNSIGNED)),
    ("ori", Form::Immediate(Or, UNSIGNED)),
    ("xori", Form::Immediate(Xor, UNSIGNED)),
    ("dsll", Form::Shift),
    ("dext", Form::Extract),
    ("move", Form::Move),
    ("li", Form::LoadImmediate),
    ("lui", Form::LoadUpper),
    ("lw", Form::Load(32)),
    ("ld", Form::Load(64)),
    ("sw", Form::Store),
    ("ll", Form::LoadLinked),
    ("sc", Form::StoreConditional),
    ("beq", Form::Compare(Op::Eq)),
    ("bne", Form::Compare(Op::Ne)),
    ("blez", Form::CompareWithZero(Op::Le)),
    ("bgtz", Form::CompareWithZero(Op::Gt)),
    ("bltz", Form::CompareWithZero(Op::Lt)),
    ("bgez", Form::CompareWithZero(Op::Ge)),
    ("b", Form::Jump),
    ("jr", Form::JumpToRegister),
    ("sync", Form::Plain(Instruction::Sync)),
    ("nop", Form::Plain(Instruction::Nothing)),
];

pub(super) fn instruction(cell: &mut Cell<'_>) -> Result<Instruction, Error> {
    let mut text = Cursor::new(cell.piece);
    let form = look_up(&MNEMONICS, text.word("an instruction")?, "MIPS instruction")?;
    let mut operands = Operands {
        cell,
        text,
        is_first: true,
    };
    let instruction = operands.decode(form)?;
    operands.text.end().map(|()| instruction)
}

struct Operands<'c, 't> {
    cell: &'c mut Cell<'t>,
    text: Cursor<'t>,
    is_first: bool,
}

impl Operands<'_, '_> {
    fn decode(&mut self, form: Form) -> Result<Instruction, Error> {
        use Instruction::*;
        let first = match form {
            Form::Plain(instruction) => return Ok(instruction),
            Form::Jump => return Ok(Jump(self.label()?)),
            _ => self.register()?,
        };
        let set = |number| Compute(Add, first, ZERO, Source::Number(number));
        Ok(match form {
            Form::Registers(op) => {
                let (left, right) = (self.register()?, self.register()?);
                Compute(op, first, left, Source::Register(right))
            }
            Form::Immediate(op, width) => {
                let (left, right) = (self.register()?, width.extend(self.number()?));
                Compute(op, first, left, Source::Number(right))
            }
            Form::Nor => Nor(first, self.register()?, self.register()?),
            Form::Shift => {
                let (value, amount) = (self.register()?, self.bit(0)?);
                Compute(ShiftLeft, first, value, Source::Number(amount.into()))
            }
            Form::Extract => Extract(first, self.register()?, self.bit(0)?, self.bit(1)?),
            Form::Move => Move(first, self.register()?),
            Form::LoadImmediate => set(UNSIGNED.extend(self.number()?)),
            Form::LoadUpper => set(SIGNED.extend(self.number()?) << 16),
            Form::Load(bits) => Load(first, self.access()?, bits),
            Form::Store => Store(first, self.access()?),
            Form::LoadLinked => LoadLinked(first, self.access()?),
            Form::StoreConditional => StoreConditional(first, self.access()?),
            Form::Compare(op) => Branch(op, first, self.register()?, self.label()?),
            Form::CompareWithZero(op) => Branch(op, first, ZERO, self.label()?),
            Form::JumpToRegister => JumpToRegister(first),
            Form::Jump | Form::Plain(_) => unreachable!("they have no register"),
        })
    }

    /// Comes before each operand.
    fn comma(&mut self) -> Result<(), Error> {
        match std::mem::take(&mut self.is_first) {
            true => Ok(()),
            false => self.text.expect(","),
        }
    }

    fn register(&mut self) -> Result<Register, Error> {
        self.comma()?;
        self.bare_register()
    }

    fn bare_register(&mut self) -> Result<Register, Error> {
        let symbols = &mut *self.cell.symbols;
        let found =
            (self.text).try_word(|it| register(it).or_else(|| symbols.symbolic_register(it)));
        found.ok_or_else(|| self.text.expected("a register"))
    }

    fn number(&mut self) -> Result<i64, Error> {
        self.comma()?;
        self.text.number()
    }

    /// A bit's position if `least` is 0, or a number of bits if it is 1.
    fn bit(&mut self, least: u8) -> Result<u8, Error> {
        self.comma()?;
        let (at, most) = (self.text, least + 63);
        let number = u8::try_from(self.text.number()?).ok();
        (number.filter(|it| (least..=most).contains(it)))
            .ok_or_else(|| at.expected(&format!("a number from {least} to {most}")))
    }

    fn access(&mut self) -> Result<Access, Error> {
        self.comma()?;
        let offset = SIGNED.extend(self.text.try_number()?.unwrap_or(0));
        self.text.expect("(")?;
        let base = self.bare_register()?;
        self.text.expect(")").map(|()| Access { base, offset })
    }

    fn label(&mut self) -> Result<Target, Error> {
        self.comma()?;
        self.cell.target(self.text.word("a label")?)
    }
}

//! From a BPF statement, such as `r1 = *(u32 *)(r2 + 0)`, to its instruction.

use super::instruction::{Address, Instruction};
use super::{ACQUIRE, FULLY_ORDERED, R0, RELEASE, register};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::Arithmetic::{self, *};
use crate::lang::asm::Source;
use crate::lang::columns::{Cell, Target};
use crate::lang::cursor::{Cursor, look_up};
use crate::symbols::Register;
use crate::thread::Sets;

/// The first four are also those of atomic instructions.
const ASSIGNMENTS: [(&str, Arithmetic); 10] = [
    ("+=", Add),
    ("&=", And),
    ("|=", Or),
    ("^=", Xor),
    ("-=", Subtract),
    ("*=", Multiply),
    ("/=", Divide),
    ("%=", Remainder),
    ("<<=", ShiftLeft),
    (">>=", ShiftRight),
];

/// A longer mark comes before its prefix.
const COMPARISONS: [(&str, Op); 6] = [
    ("==", Op::Eq),
    ("!=", Op::Ne),
    ("<=", Op::Le),
    (">=", Op::Ge),
    ("<", Op::Lt),
    (">", Op::Gt),
];

#[derive(Clone, Copy)]
enum Keyword {
    StoreRelease,
    Lock,
    If,
    Goto,
}

const KEYWORDS: [(&str, Keyword); 4] = [
    ("store_release", Keyword::StoreRelease),
    ("lock", Keyword::Lock),
    ("if", Keyword::If),
    ("goto", Keyword::Goto),
];

/// What may be called on the right of `=`.
#[derive(Clone, Copy)]
enum Function {
    LoadAcquire,
    Fetch(Arithmetic),
    Exchange,
    CompareExchange,
}

const FUNCTIONS: [(&str, Function); 10] = [
    ("load_acquire", Function::LoadAcquire),
    ("atomic_fetch_add", Function::Fetch(Add)),
    ("atomic_fetch_and", Function::Fetch(And)),
    ("atomic_fetch_or", Function::Fetch(Or)),
    ("atomic_fetch_xor", Function::Fetch(Xor)),
    ("xchg_64", Function::Exchange),
    ("xchg_32_32", Function::Exchange),
    ("xchg32_32", Function::Exchange),
    ("cmpxchg_64", Function::CompareExchange),
    ("cmpxchg32_32", Function::CompareExchange),
];

const TYPES: [(&str, ()); 4] = [("u8", ()), ("u16", ()), ("u32", ()), ("u64", ())];

pub(super) fn instruction(cell: &mut Cell<'_>) -> Result<Instruction, Error> {
    let text = Cursor::new(cell.piece);
    let mut decoder = Decoder { cell, text };
    let instruction = decoder.statement()?;
    decoder.text.end().map(|()| instruction)
}

struct Decoder<'c, 't> {
    cell: &'c mut Cell<'t>,
    text: Cursor<'t>,
}

impl Decoder<'_, '_> {
    fn statement(&mut self) -> Result<Instruction, Error> {
        if let Some(target) = self.try_register() {
            return self.assignment(target);
        }
        if self.text.eat("*") {
            let address = self.pointer()?;
            self.text.expect("=")?;
            return Ok(Instruction::Store(address, self.source()?, Sets::NONE));
        }
        let word = self.text.word("an instruction")?;
        Ok(match look_up(&KEYWORDS, word, "BPF instruction")? {
            Keyword::StoreRelease => {
                self.text.expect("(")?;
                let address = self.pointer()?;
                self.text.expect(",")?;
                let source = self.source()?;
                self.text.expect(")")?;
                Instruction::Store(address, source, RELEASE)
            }
            Keyword::Lock => {
                self.text.expect("*")?;
                Instruction::Update {
                    address: self.pointer()?,
                    op: Some(self.mark(&ASSIGNMENTS[..4], "`+=`, `&=`, `|=` or `^=`")?),
                    operand: self.register()?,
                    sets: Sets::ATOMIC,
                }
            }
            Keyword::If => {
                let left = self.register()?;
                let op = self.mark(&COMPARISONS, "a comparison")?;
                let right = self.source()?;
                self.text.expect_word("goto")?;
                Instruction::Branch(op, left, right, self.label()?)
            }
            Keyword::Goto => Instruction::Jump(self.label()?),
        })
    }

    fn assignment(&mut self, target: Register) -> Result<Instruction, Error> {
        if !self.text.eat("=") {
            let op = self.mark(&ASSIGNMENTS, "`=`, `+=` or the like")?;
            return Ok(Instruction::Compute(Some(op), target, self.source()?));
        }
        if self.text.eat("*") {
            return Ok(Instruction::Load(target, self.pointer()?, Sets::NONE));
        }
        if let Some(source) = self.try_source()? {
            return Ok(Instruction::Compute(None, target, source));
        }
        let word = self.text.word("a value")?;
        let function = look_up(&FUNCTIONS, word, "BPF instruction")?;
        self.text.expect("(")?;
        let (address, op) = match function {
            Function::LoadAcquire => (self.pointer()?, None),
            Function::Fetch(op) => (self.pointer()?, Some(op)),
            Function::Exchange | Function::CompareExchange => (self.address()?, None),
        };
        let instruction = match function {
            Function::LoadAcquire => Instruction::Load(target, address, ACQUIRE),
            Function::CompareExchange => {
                self.text.expect(",")?;
                let at = self.text;
                if self.register()? != R0 {
                    return Err(at.expected("`r0`, which holds the expected value"));
                }
                self.text.expect(",")?;
                Instruction::CompareExchange(address, self.register()?)
            }
            Function::Fetch(_) | Function::Exchange => {
                self.text.expect(",")?;
                Instruction::Update {
                    address,
                    op,
                    operand: self.register()?,
                    sets: FULLY_ORDERED,
                }
            }
        };
        self.text.expect(")").map(|()| instruction)
    }

    /// `(u32 *)(r1 + 0)`.
    fn pointer(&mut self) -> Result<Address, Error> {
        self.text.expect("(")?;
        look_up(&TYPES, self.text.word("a type")?, "BPF type")?;
        (["*", ")", "("].iter()).try_for_each(|mark| self.text.expect(mark))?;
        let address = self.address()?;
        self.text.expect(")").map(|()| address)
    }

    fn address(&mut self) -> Result<Address, Error> {
        let base = self.register()?;
        let sign: i64 = self.mark(&[("+", 1), ("-", -1)], "`+` or `-`, and an offset")?;
        let offset = sign.wrapping_mul(self.text.number()?);
        Ok(Address { base, offset })
    }

    fn mark<T: Copy>(&mut self, marks: &[(&str, T)], what: &str) -> Result<T, Error> {
        let found = marks.iter().find(|mark| self.text.eat(mark.0));
        Ok(found.ok_or_else(|| self.text.expected(what))?.1)
    }

    fn try_register(&mut self) -> Option<Register> {
        let symbols = &mut *self.cell.symbols;
        (self.text).try_word(|it| register(it).or_else(|| symbols.symbolic_register(it)))
    }

    fn register(&mut self) -> Result<Register, Error> {
        (self.try_register()).ok_or_else(|| self.text.expected("a register"))
    }

    fn try_source(&mut self) -> Result<Option<Source>, Error> {
        let number = self.text.try_number()?.map(Source::Number);
        Ok(number.or_else(|| self.try_register().map(Source::Register)))
    }

    fn source(&mut self) -> Result<Source, Error> {
        (self.try_source()?).ok_or_else(|| self.text.expected("a register or a number"))
    }

    fn label(&mut self) -> Result<Target, Error> {
        self.cell.target(self.text.word("a label")?)
    }
}

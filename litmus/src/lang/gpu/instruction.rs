//! What each PTX or Vulkan instruction does.

use std::marker::PhantomData;

use super::{Operands, Suffixes, Syntax};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{self, Arithmetic, Source};
use crate::lang::columns::{self, Cell, Next, Target};
use crate::lang::cursor::{Cursor, find, unknown};
use crate::symbols::{Location, Register};
use crate::text::Span;
use crate::thread::{Edge, Flow, Marks, Sets, Thread};

/// The instructions that compute, and the suffixes of read-modify-writes.
pub(crate) const OPERATIONS: [(&str, Arithmetic); 7] = [
    ("add", Arithmetic::Add),
    ("sub", Arithmetic::Subtract),
    ("mul", Arithmetic::Multiply),
    ("div", Arithmetic::Divide),
    ("and", Arithmetic::And),
    ("or", Arithmetic::Or),
    ("xor", Arithmetic::Xor),
];

const JUMPS: [(&str, Option<Op>); 7] = [
    ("goto", None),
    ("beq", Some(Op::Eq)),
    ("bne", Some(Op::Ne)),
    ("blt", Some(Op::Lt)),
    ("ble", Some(Op::Le)),
    ("bgt", Some(Op::Gt)),
    ("bge", Some(Op::Ge)),
];

/// A location, and where the instruction names it, perhaps by an alias.
pub(super) type Name = (Location, Span);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Compute(Arithmetic, Register, [Source; 2]),
    Load(Register, Name, Marks),
    Store(Name, Source, Marks),
    Update {
        result: Option<Register>,
        location: Name,
        change: Change,
        expected: Option<Source>,
        operand: Source,
        /// Those of the read and of the write.
        marks: [Marks; 2],
    },
    /// One event with no location.
    Fence(Marks),
    Barrier {
        name: Span,
        id: Option<Source>,
        quorum: Option<Source>,
        only_arrives: bool,
        marks: Marks,
    },
    Jump(Option<(Op, [Source; 2])>, Target),
}

/// What a read-modify-write writes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    Apply(Arithmetic),
    Exchange,
    /// If it fails, it writes what it has read.
    CompareAndSwap,
}

pub(super) struct Instruction<S>(pub Action, pub PhantomData<S>);

impl<S: Syntax> columns::Instruction for Instruction<S> {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        let mut text = Cursor::new(cell.piece);
        let (stem, mut suffixes) = Suffixes::of(text.word("an instruction")?);
        let operands = &mut Operands { cell, text };
        let action = if let Some(stem) = find(S::STEMS, stem) {
            S::decode(stem, &mut suffixes, operands)?
        } else if let Some(op) = find(&OPERATIONS, stem) {
            operands.compute(op)?
        } else if let Some(comparison) = find(&JUMPS, stem) {
            operands.jump(comparison)?
        } else {
            let shared = (OPERATIONS.iter().map(|it| it.0)).chain(JUMPS.map(|it| it.0));
            let names = S::STEMS.iter().map(|it| it.0).chain(shared);
            return Err(unknown(
                stem,
                &format!("{} instruction", S::NAMES[0]),
                names,
            ));
        };
        suffixes.end()?;
        operands.text.end().map(|()| Self(action, PhantomData))
    }

    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        self.0.run(t, here)
    }
}

impl Action {
    fn run(self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        match self {
            Self::Compute(op, result, operands) => {
                let [a, b] = operands.map(|it| it.read(t));
                let value = op.apply(t, a, b, 64);
                t.write_register(result, value);
            }
            Self::Load(result, (location, _), marks) => {
                let (_, value) = t.load(location, marks);
                t.write_register(result, value);
            }
            Self::Store((location, _), source, marks) => {
                let value = source.read(t);
                t.store(location, value, marks);
            }
            Self::Update {
                result,
                location: (location, _),
                change,
                expected,
                operand,
                marks,
            } => {
                let [read, write] = marks.map(|it| it | Sets::ATOMIC.into());
                let (expected, mut new) = (expected.map(|it| it.read(t)), operand.read(t));
                let (read, old) = t.load(location, read);
                if let Change::Apply(op) = change {
                    new = op.apply(t, old, new, 64);
                } else if let Some(expected) = expected {
                    let succeeds = t.op(Op::Eq, old, expected);
                    new = t.select(succeeds, new, old);
                }
                let write = t.store(location, new, write);
                t.edge(Edge::Ctrl, read, write);
                if let Some(result) = result {
                    t.write_register(result, old);
                }
            }
            Self::Fence(marks) => {
                t.fence(marks);
            }
            Self::Barrier {
                id, quorum, marks, ..
            } => {
                let [id, quorum] = [id, quorum].map(|it| Some(it?.read(t)));
                t.barrier(id, quorum, marks)?;
            }
            Self::Jump(None, target) => return Ok(Next::Jump(target)),
            Self::Jump(Some((op, operands)), target) => {
                let [a, b] = operands.map(|it| it.read(t));
                let taken = t.op(op, a, b);
                // A jump makes no event, and its guard never ends.
                t.push_guard(taken);
                return Ok(asm::jump_if(t, taken, here, target));
            }
        }
        Ok(Next::Step)
    }
}

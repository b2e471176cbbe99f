//! What each BPF instruction does.

use super::{FULLY_ORDERED, R0, decode};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{self, Arithmetic, Source};
use crate::lang::columns::{self, Cell, Next, Target};
use crate::symbols::Register;
use crate::thread::{Edge, Flow, Sets, Thread, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// A move has no operation.
    Compute(Option<Arithmetic>, Register, Source),
    Load(Register, Address, Sets),
    Store(Address, Source, Sets),
    /// An exchange has no operation. If it is fully ordered, the operand gets the old value.
    Update {
        address: Address,
        op: Option<Arithmetic>,
        operand: Register,
        sets: Sets,
    },
    /// It has the register that holds the new value.
    CompareExchange(Address, Register),
    Branch(Op, Register, Source, Target),
    Jump(Target),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Address {
    pub base: Register,
    pub offset: i64,
}

impl Address {
    fn read(self, t: &mut Thread<'_>) -> Value {
        let base = t.read_register(self.base);
        t.op(Op::Add, base, self.offset)
    }
}

impl columns::Instruction for Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        decode::instruction(cell)
    }

    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        match *self {
            Self::Compute(op, target, source) => {
                let mut value = source.read(t);
                if let Some(op) = op {
                    let old = t.read_register(target);
                    value = op.apply(t, old, value, 64);
                }
                t.mark_data(value);
                t.write_register(target, value);
            }
            Self::Load(target, address, sets) => {
                let address = address.read(t);
                let (_, value) = t.load(address, sets);
                t.write_register(target, value);
            }
            Self::Store(address, source, sets) => {
                let (address, value) = (address.read(t), source.read(t));
                t.store(address, value, sets);
            }
            Self::Update {
                address,
                op,
                operand,
                sets,
            } => {
                let (address, value) = (address.read(t), t.read_register(operand));
                let (_, old) = t.update(address, sets | Sets::AMO, |t, old| {
                    op.map_or(value, |op| op.apply(t, old, value, 64))
                });
                if sets == FULLY_ORDERED {
                    t.write_register(operand, old);
                }
            }
            Self::CompareExchange(address, new) => compare_exchange(t, address, new)?,
            Self::Branch(op, left, right, target) => {
                let left = t.read_register(left);
                // As in herd7, a register that is compared with a number is in `DATA`.
                if matches!(right, Source::Number(_)) {
                    t.mark_data(left);
                }
                let right = right.read(t);
                let taken = t.op(op, left, right);
                return Ok(asm::branch_if(t, taken, here, target));
            }
            Self::Jump(target) => return Ok(Next::Jump(target)),
        }
        Ok(Next::Step)
    }
}

/// One that fails is a plain read.
fn compare_exchange(t: &mut Thread<'_>, address: Address, new: Register) -> Flow {
    let (address, expected) = (address.read(t), t.read_register(R0));
    let succeeds = t.either();
    let (read, old) = t.load(address, if succeeds { FULLY_ORDERED } else { Sets::NONE });
    if succeeds {
        t.assume_equal(old, expected)?;
        let new = t.read_register(new);
        let write = t.store(address, new, FULLY_ORDERED | Sets::AMO);
        t.edge(Edge::Ctrl, read, write);
    } else {
        let differs = t.op(Op::Ne, old, expected);
        t.assume(differs)?;
    }
    t.write_register(R0, old);
    Ok(())
}

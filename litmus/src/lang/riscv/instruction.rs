//! What each RISC-V instruction does.

use super::{RESERVATION, RETURN_ADDRESS, ZERO, decode};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{self, Arithmetic, Reservation, Size, Source, Statement};
use crate::lang::columns::{self, Cell, Next, Target};
use crate::symbols::Register;
use crate::thread::{Edge, Event, Flow, Marks, Sets, Thread, Value};

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// At 32 bits, the result is sign-extended.
    Compute {
        op: Arithmetic,
        bits: u8,
        rd: Register,
        rs1: Register,
        source: Source,
    },
    Extend {
        size: Size,
        rd: Register,
        rs: Register,
    },
    LoadAddress {
        rd: Register,
        target: Target,
    },
    Load {
        rd: Register,
        access: Access,
    },
    Store {
        rs: Register,
        access: Access,
    },
    LoadReserved {
        rd: Register,
        access: Access,
    },
    StoreConditional {
        rd: Register,
        rs: Register,
        access: Access,
    },
    /// A swap has no operation.
    Atomic {
        op: Option<Arithmetic>,
        rd: Register,
        rs: Register,
        access: Access,
    },
    Fence(Sets),
    Branch {
        test: Test,
        negated: bool,
        rs1: Register,
        rs2: Register,
        target: Target,
    },
    JumpAndLink {
        rd: Register,
        target: Target,
    },
    JumpToRegister {
        rd: Register,
        rs: Register,
        offset: i64,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    Equal,
    Less,
    LessUnsigned,
}

/// A memory operand, with the size and ordering of the access.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub base: Register,
    pub offset: i64,
    pub size: Size,
    pub sets: Sets,
}

impl Access {
    fn address(self, t: &mut Thread<'_>) -> Value {
        let base = read(t, self.base);
        t.op(Op::Add, base, self.offset)
    }

    fn marks(self) -> Marks {
        self.size.marks(self.sets)
    }

    fn read_data(self, t: &mut Thread<'_>, rs: Register) -> Value {
        let value = read(t, rs);
        t.mark_data(value);
        self.size.cut(t, value)
    }

    fn write_loaded(self, t: &mut Thread<'_>, rd: Register, value: Value) {
        let mut value = self.size.extend(t, value);
        // On master, extending is a computation, so a cycle of copies through it gives no execution.
        if t.settings.is_master() && self.size.bytes < 8 {
            value = t.op(Op::Sub, value, 0);
        }
        write(t, rd, value);
    }
}

impl columns::Instruction for Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        Statement::decode(cell, decode::instruction)
    }

    fn access_size(&self) -> Option<(u8, bool)> {
        match *self {
            Self::Load { access, .. }
            | Self::Store { access, .. }
            | Self::LoadReserved { access, .. }
            | Self::StoreConditional { access, .. }
            | Self::Atomic { access, .. } => Some((access.size.bytes, true)),
            _ => None,
        }
    }

    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        match *self {
            Self::Compute {
                op,
                bits,
                rd,
                rs1,
                source,
            } => {
                let a = read(t, rs1);
                let b = match source {
                    Source::Register(rs2) => read(t, rs2),
                    Source::Number(number) => number.into(),
                };
                let result = match op {
                    Arithmetic::Divide | Arithmetic::DivideUnsigned => {
                        op.divide_or(t, a, b, bits, (-1).into())
                    }
                    Arithmetic::Remainder | Arithmetic::RemainderUnsigned => {
                        op.divide_or(t, a, b, bits, a)
                    }
                    _ => op.apply_wrapping(t, a, b, bits),
                };
                let result = t.sign_extend(result, bits);
                write(t, rd, result);
            }
            Self::Extend { size, rd, rs } => {
                let value = read(t, rs);
                t.mark_data(value);
                let value = size.extend(t, value);
                write(t, rd, value);
            }
            Self::LoadAddress { rd, target } => {
                write(t, rd, target.address(t));
            }
            Self::Load { rd, access } => {
                let address = access.address(t);
                let (_, value) = t.load(address, access.marks());
                access.write_loaded(t, rd, value);
            }
            Self::Store { rs, access } => {
                let value = access.read_data(t, rs);
                let address = access.address(t);
                t.store(address, value, access.marks());
            }
            Self::LoadReserved { rd, access } => {
                let address = access.address(t);
                t.write_register(RESERVATION, address);
                let (_, value) = t.load(address, access.marks());
                access.write_loaded(t, rd, value);
            }
            Self::StoreConditional { rd, rs, access } => store_conditional(t, rd, rs, access)?,
            Self::Atomic { op, rd, rs, access } => {
                let address = access.address(t);
                let operand = access.read_data(t, rs);
                let (_, old) = t.update(address, access.marks(), |t, old| {
                    let new =
                        op.map_or(operand, |op| op.apply(t, old, operand, access.size.bits()));
                    access.size.cut(t, new)
                });
                access.write_loaded(t, rd, old);
            }
            Self::Fence(sets) => {
                t.fence(sets);
            }
            Self::Branch {
                test,
                negated,
                rs1,
                rs2,
                target,
            } => {
                let (a, b) = (read(t, rs1), read(t, rs2));
                let holds = match test {
                    Test::Equal => t.op(Op::Eq, a, b),
                    Test::Less => t.op(Op::Lt, a, b),
                    Test::LessUnsigned => Arithmetic::LessUnsigned.apply(t, a, b, 64),
                };
                let taken = if negated {
                    t.op(Op::Eq, holds, 0)
                } else {
                    holds
                };
                return Ok(asm::branch_if(t, taken, here, target));
            }
            Self::JumpAndLink { rd, target } => {
                write(t, rd, here.next().address(t));
                return Ok(Next::Jump(target));
            }
            Self::JumpToRegister {
                rd: ZERO,
                rs: RETURN_ADDRESS,
                offset: 0,
            } if asm::return_exits(t) => {
                return Ok(Next::Exit);
            }
            Self::JumpToRegister { rd, rs, offset } => {
                let base = read(t, rs);
                let address = t.op(Op::Add, base, offset);
                t.branch(address, Sets::NONE);
                write(t, rd, here.next().address(t));
                return Ok(Next::JumpTo(address));
            }
        }
        Ok(Next::Step)
    }
}

/// The result of an `sc` that succeeds depends on its write, so dependencies can start there.
fn store_conditional(t: &mut Thread<'_>, rd: Register, rs: Register, access: Access) -> Flow {
    let reservation = Reservation::take(t, RESERVATION);
    let value = access.read_data(t, rs);
    let address = access.address(t);
    if !reservation.succeeds(t, address)? {
        write(t, rd, 1.into());
        return Ok(());
    }
    let stored = reservation.store(t, address, value, access.marks());
    let success = t.depending_on(0, address);
    if let Some(result) = write(t, rd, success) {
        t.edge(Edge::Ctrl, stored, result);
        t.edge(Edge::Dependency, stored, result);
    }
    Ok(())
}

fn read(t: &mut Thread<'_>, register: Register) -> Value {
    if register == ZERO {
        0.into()
    } else {
        t.read_register(register)
    }
}

fn write(t: &mut Thread<'_>, register: Register, value: Value) -> Option<Event> {
    (register != ZERO).then(|| t.write_register(register, value))
}

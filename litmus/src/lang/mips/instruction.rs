//! What each MIPS instruction does.

use super::{RESERVED_ADDRESS, RETURN_ADDRESS, SYNC, ZERO, decode};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{self, Arithmetic, LoadLink, Source};
use crate::lang::columns::{self, Cell, Next, Target};
use crate::symbols::Register;
use crate::thread::{Flow, Sets, Thread, Value};

const LINK: LoadLink = LoadLink {
    is_held: None,
    address: RESERVED_ADDRESS,
};

/// The register that an instruction writes, if any, comes first.
#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Compute(Arithmetic, Register, Register, Source),
    Move(Register, Register),
    Nor(Register, Register, Register),
    /// It has the position and the size of the field.
    Extract(Register, Register, u8, u8),
    /// It has the bits whose sign is extended.
    Load(Register, Access, u8),
    Store(Register, Access),
    LoadLinked(Register, Access),
    StoreConditional(Register, Access),
    Sync,
    Branch(Op, Register, Register, Target),
    Jump(Target),
    JumpToRegister(Register),
    Nothing,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub base: Register,
    pub offset: i64,
}

impl Access {
    fn address(self, t: &mut Thread<'_>) -> Value {
        let base = read(t, self.base);
        t.op(Op::Add, base, self.offset)
    }
}

impl columns::Instruction for Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        decode::instruction(cell)
    }

    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        match *self {
            Self::Compute(op, rd, rs, source) => {
                let left = read(t, rs);
                let right = match source {
                    Source::Register(rt) => read(t, rt),
                    Source::Number(number) => number.into(),
                };
                let result = op.apply(t, left, right, 64);
                write(t, rd, result);
            }
            Self::Move(rd, rs) => {
                let value = read(t, rs);
                t.mark_data(value);
                write(t, rd, value);
            }
            Self::Nor(rd, rs, rt) => {
                let (left, right) = (read(t, rs), read(t, rt));
                let either = t.op(Op::Or, left, right);
                let result = t.op(Op::Xor, either, -1);
                write(t, rd, result);
            }
            Self::Extract(rd, rs, position, size) => {
                let value = read(t, rs);
                t.mark_data(value);
                let field = Arithmetic::ShiftRight.shift(t, value, position.into(), 64);
                let field = t.zero_extend(field, size);
                write(t, rd, field);
            }
            Self::Load(rt, access, bits) => {
                let address = access.address(t);
                let (_, value) = t.load(address, Sets::NONE);
                let value = t.sign_extend(value, bits);
                write(t, rt, value);
            }
            Self::Store(rt, access) => {
                let (value, address) = (read(t, rt), access.address(t));
                t.store(address, value, Sets::NONE);
            }
            Self::LoadLinked(rt, access) => {
                let address = access.address(t);
                LINK.reserve(t, address);
                let (_, value) = t.load(address, Sets::EXCLUSIVE);
                write(t, rt, value);
            }
            Self::StoreConditional(rt, access) => {
                let value = read(t, rt);
                let (operands, succeeds) = LINK.store(t, value, |t| access.address(t), None)?;
                let status = match rt {
                    ZERO => (RESERVED_ADDRESS, 0),
                    _ => (rt, succeeds.into()),
                };
                asm::write_outcome(t, operands, RESERVED_ADDRESS, status);
            }
            Self::Sync => {
                t.fence(SYNC);
            }
            Self::Branch(op, rs, rt, target) => {
                let (left, right) = (read(t, rs), read(t, rt));
                let taken = t.op(op, left, right);
                return Ok(asm::branch_if(t, taken, here, target));
            }
            Self::Jump(target) => return Ok(Next::Jump(target)),
            Self::JumpToRegister(RETURN_ADDRESS) if asm::return_exits(t) => return Ok(Next::Exit),
            Self::JumpToRegister(rs) => return Ok(Next::JumpTo(read(t, rs))),
            Self::Nothing => {}
        }
        Ok(Next::Step)
    }
}

fn read(t: &mut Thread<'_>, register: Register) -> Value {
    match register {
        ZERO => 0.into(),
        _ => t.read_register(register),
    }
}

fn write(t: &mut Thread<'_>, register: Register, value: Value) {
    if register != ZERO {
        t.write_register(register, value);
    }
}

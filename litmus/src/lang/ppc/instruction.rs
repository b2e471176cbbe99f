//! What each Power instruction does.

use std::cmp::Ordering;

use super::{COUNT, CR0, FIRST_CONDITION, LINK, RESERVED, RESERVED_ADDRESS, decode};
use crate::datum::{Op, UNORDERED};
use crate::error::Error;
use crate::lang::asm::{self, Arithmetic, Size, Source, Statement, Unary};
use crate::lang::columns::{self, Cell, Next, Target};
use crate::symbols::Register;
use crate::thread::{Flow, Sets, Thread, Value};

/// The bits of a condition field.
pub(super) const LESS: i64 = 8;
pub(super) const GREATER: i64 = 4;
pub(super) const EQUAL: i64 = 2;

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Nothing,
    /// With `record`, the dotted form: CR0 tells how the result compares with 0.
    Assign {
        rd: Register,
        expression: Expression,
        record: bool,
    },
    Compare {
        field: Register,
        size: Size,
        ra: Register,
        source: Source,
    },
    Load {
        rd: Register,
        access: Access,
    },
    Store {
        rs: Register,
        access: Access,
    },
    LoadAndReserve {
        rd: Register,
        access: Access,
    },
    StoreConditional {
        rs: Register,
        access: Access,
    },
    Fence(Sets),
    Jump {
        target: Target,
        link: bool,
    },
    /// Jumps if a bit of a condition field is `set`, or if it is not.
    Branch {
        field: Register,
        bit: i64,
        set: bool,
        target: Target,
    },
    /// Decrements the count register, and jumps unless it is then 0.
    CountDown(Target),
    JumpToRegister {
        register: Register,
        link: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Expression {
    Copy(Source),
    /// The operation at a width, widened to 64 bits as `size` says.
    Binary(Arithmetic, Size, Source, Source),
    /// The complement of the operation.
    Inverted(Arithmetic, Register, Register),
    /// The 64-bit product of the low words.
    MultiplyWords(Register, Register),
    SignExtend(Size, Register),
    CountLeadingZeros(u8, Register),
    /// Rotates left and keeps the bits of `mask`. With `insert`, the others are the destination's.
    Rotate {
        bits: u8,
        rs: Register,
        by: i64,
        mask: i64,
        insert: bool,
    },
    ConditionRegister,
}

/// A memory operand: the sum of two sources. With `update`, it is written back to the first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub base: Source,
    pub offset: Source,
    pub update: bool,
    pub size: Size,
}

impl columns::Instruction for Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        Statement::decode(cell, decode::instruction)
    }

    fn access_size(&self) -> Option<(u8, bool)> {
        match *self {
            Self::Load { access, .. }
            | Self::Store { access, .. }
            | Self::LoadAndReserve { access, .. }
            | Self::StoreConditional { access, .. } => Some((access.size.bytes, true)),
            _ => None,
        }
    }

    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        match *self {
            Self::Nothing => {}
            Self::Assign {
                rd,
                expression,
                record,
            } => {
                let result = expression.evaluate(t, rd);
                t.write_register(rd, result);
                if record {
                    let order = t.op(Op::Compare(compare_signed), result, 0);
                    t.write_register(CR0, order);
                }
            }
            Self::Compare {
                field,
                size,
                ra,
                source,
            } => {
                let (a, b) = (t.read_register(ra), source.read(t));
                let (a, b) = (size.extend(t, a), size.extend(t, b));
                let order = t.op(
                    Op::Compare(if size.signed {
                        compare_signed
                    } else {
                        compare_unsigned
                    }),
                    a,
                    b,
                );
                t.write_register(field, order);
            }
            Self::Load { rd, access } => {
                let address = access.address(t);
                access.load(t, rd, address, Sets::NONE);
            }
            Self::Store { rs, access } => {
                let value = t.read_register(rs);
                let value = access.size.cut(t, value);
                let address = access.address(t);
                t.store(address, value, access.size.marks(Sets::NONE));
            }
            Self::LoadAndReserve { rd, access } => {
                let address = access.address(t);
                LOAD_LINK.reserve(t, address);
                access.load(t, rd, address, Sets::EXCLUSIVE);
            }
            Self::StoreConditional { rs, access } => store_conditional(t, rs, access)?,
            Self::Fence(sets) => {
                t.fence(sets);
            }
            Self::Jump { target, link } => {
                asm::link_if(t, link, LINK, here);
                return Ok(Next::Jump(target));
            }
            Self::Branch {
                field,
                bit,
                set,
                target,
            } => {
                let order = t.read_register(field);
                let taken = t.op(
                    Op::Numeric(if set { has_bit } else { lacks_bit }),
                    order,
                    bit,
                );
                return Ok(asm::branch_if(t, taken, here, target));
            }
            Self::CountDown(target) => {
                let count = t.read_register(COUNT);
                let count = t.op(Op::Sub, count, 1);
                t.write_register(COUNT, count);
                return Ok(asm::branch_if(t, count, here, target));
            }
            Self::JumpToRegister {
                register: LINK,
                link: false,
            } if asm::return_exits(t) => {
                return Ok(Next::Exit);
            }
            Self::JumpToRegister { register, link } => {
                let address = t.read_register(register);
                t.branch(address, Sets::NONE);
                asm::link_if(t, link, LINK, here);
                return Ok(Next::JumpTo(address));
            }
        }
        Ok(Next::Step)
    }
}

fn store_conditional(t: &mut Thread<'_>, rs: Register, access: Access) -> Flow {
    let (value, address) = (t.read_register(rs), |t: &mut Thread<'_>| access.address(t));
    let (operands, succeeds) = LOAD_LINK.store(t, value, address, Some(access.size))?;
    let status = if succeeds { EQUAL } else { 0 };
    asm::write_outcome(t, operands, RESERVED, (CR0, status));
    Ok(())
}

impl Access {
    fn address(self, t: &mut Thread<'_>) -> Value {
        let (base, offset) = (self.base.read(t), self.offset.read(t));
        let address = t.op(Op::Add, base, offset);
        if let (true, Source::Register(base)) = (self.update, self.base) {
            t.write_register(base, address);
        }
        address
    }

    fn load(self, t: &mut Thread<'_>, rd: Register, address: Value, sets: Sets) {
        let (_, value) = t.load(address, self.size.marks(sets));
        let value = if self.size.signed {
            sign_extend(t, value, self.size)
        } else {
            self.size.cut(t, value)
        };
        t.write_register(rd, value);
    }
}

/// Sign extension counts as a computation, so a cycle of copies that has one gives no execution.
fn sign_extend(t: &mut Thread<'_>, value: Value, size: Size) -> Value {
    Arithmetic::ShiftRightSigned.apply(t, value, 0, size.bits())
}

impl Expression {
    fn evaluate(self, t: &mut Thread<'_>, rd: Register) -> Value {
        match self {
            Self::Copy(source) => source.read(t),
            Self::Binary(op, size, a, b) => {
                let (a, mut b) = (a.read(t), b.read(t));
                if op.is_shift() {
                    b = t.op(Op::And, b, 2 * i64::from(size.bits()) - 1);
                }
                let result = op.apply(t, a, b, size.bits());
                size.extend(t, result)
            }
            Self::Inverted(op, ra, rb) => {
                let (a, b) = (t.read_register(ra), t.read_register(rb));
                let result = op.apply(t, a, b, 64);
                t.op(Op::Xor, result, -1)
            }
            Self::MultiplyWords(ra, rb) => {
                let (a, b) = (t.read_register(ra), t.read_register(rb));
                let (a, b) = (t.sign_extend(a, 32), t.sign_extend(b, 32));
                t.op(Op::Mul, a, b)
            }
            Self::SignExtend(size, rs) => {
                let value = t.read_register(rs);
                sign_extend(t, value, size)
            }
            Self::CountLeadingZeros(bits, rs) => {
                let value = t.read_register(rs);
                Unary::CountLeadingZeros.apply(t, value, bits)
            }
            Self::Rotate {
                bits,
                rs,
                by,
                mask,
                insert,
            } => {
                let old = if insert {
                    t.read_register(rd)
                } else {
                    0.into()
                };
                let mut value = t.read_register(rs);
                if bits == 32 {
                    // A word rotates as a doubleword that holds it twice.
                    let word = t.zero_extend(value, 32);
                    value = t.op(Op::Mul, word, 0x1_0000_0001);
                }
                let rotated = Arithmetic::RotateRight.apply(t, value, 64 - by, 64);
                let (new, kept) = (t.op(Op::And, rotated, mask), t.op(Op::And, old, !mask));
                t.op(Op::Or, new, kept)
            }
            Self::ConditionRegister => (0..8).fold(0.into(), |high, field| {
                let register = Register::fixed(FIRST_CONDITION + field);
                let unused =
                    register != CR0 && t.peek_register(register).known() == Value::from(0).known();
                let low = if unused {
                    0.into()
                } else {
                    t.read_register(register)
                };
                let high = t.op(Op::Mul, high, 16);
                t.op(Op::Or, high, low)
            }),
        }
    }
}

fn field_of(order: Ordering) -> i64 {
    match order {
        Ordering::Less => LESS,
        Ordering::Greater => GREATER,
        Ordering::Equal => EQUAL,
    }
}

fn compare_signed(a: i64, b: i64) -> i64 {
    field_of(a.cmp(&b))
}

fn compare_unsigned(a: i64, b: i64) -> i64 {
    field_of((a as u64).cmp(&(b as u64)))
}

/// Of two unrelated addresses, only whether they are equal is defined.
fn has_bit(field: i64, bit: i64) -> Option<i64> {
    (bit == EQUAL || field != UNORDERED).then_some((field & bit != 0).into())
}

fn lacks_bit(field: i64, bit: i64) -> Option<i64> {
    Some(1 - has_bit(field, bit)?)
}

const LOAD_LINK: asm::LoadLink = asm::LoadLink {
    is_held: Some(RESERVED),
    address: RESERVED_ADDRESS,
};

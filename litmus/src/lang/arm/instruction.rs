//! What each 32-bit Arm instruction does.

use smallvec::SmallVec;

use super::{ACQUIRE, FLAGS, LINK, RELEASE, RESERVATION, decode};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{self, Arithmetic, Condition, Flags, Size, Statement, Unary};
use crate::lang::columns::{self, Cell, Next, Target};
use crate::symbols::Register;
use crate::thread::{Edge, Flow, Marks, Sets, Thread, Value};

const BITS: u8 = 32;

#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub condition: Condition,
    pub action: Action,
}

/// The registers of a transfer, in the order of their addresses.
pub(super) type Registers = SmallVec<[Register; 4]>;

#[derive(Clone, Debug)]
pub(super) enum Action {
    Nothing,
    /// A compare or test has no destination.
    Compute {
        op: Arithmetic,
        set_flags: bool,
        rd: Option<Register>,
        a: Operand,
        b: Operand,
    },
    MoveTop {
        rd: Register,
        half: i64,
    },
    MultiplyAccumulate {
        op: Arithmetic,
        rd: Register,
        rn: Register,
        rm: Register,
        ra: Register,
    },
    Unary {
        op: Unary,
        rd: Register,
        rm: Register,
    },
    Extend {
        size: Size,
        rd: Register,
        rm: Register,
    },
    Load {
        registers: Registers,
        access: Access,
        exclusive: bool,
    },
    Store {
        registers: Registers,
        access: Access,
    },
    StoreExclusive {
        status: Register,
        rt: Register,
        access: Access,
    },
    ClearExclusive,
    Fence(Sets),
    Jump {
        target: Target,
        link: bool,
    },
    JumpToRegister {
        rm: Register,
        link: bool,
    },
    CompareAndBranch {
        test: Op,
        rn: Register,
        target: Target,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Immediate(i64),
    Register(Register),
    Shifted(Register, Arithmetic, i64),
    ShiftedByRegister(Register, Arithmetic, Register),
}

/// A memory operand, with the size and ordering of the access.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub base: Register,
    /// What is added to the base to give the address.
    pub offset: Operand,
    pub write_back: WriteBack,
    pub size: Size,
    pub sets: Sets,
}

/// What the base register becomes.
#[derive(Clone, Copy, Debug)]
pub(super) enum WriteBack {
    None,
    Address,
    BasePlus(Operand),
}

impl columns::Instruction for Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        Statement::decode(cell, decode::instruction)
    }

    /// Only a conditional jump makes a branch event, and so a control dependency.
    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        if self.condition == Condition::ALWAYS {
            return self.action.run(t, here);
        }
        let flags = t.read_register(FLAGS);
        let holds = self.condition.holds(t, flags);
        if let Action::Jump { .. } | Action::JumpToRegister { .. } = self.action {
            t.branch(holds, Sets::NONE);
        }
        match self.action {
            Action::Jump {
                target,
                link: false,
            } => Ok(asm::jump_if(t, holds, here, target)),
            _ if t.test(holds) => t.preceded_by(Edge::Ctrl, flags, |t| self.action.run(t, here)),
            _ => Ok(Next::Step),
        }
    }
}

impl Action {
    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        match *self {
            Self::Nothing => {}
            Self::Compute {
                op,
                set_flags,
                rd,
                a,
                b,
            } => {
                let carry = b.carry_out().filter(|_| op != Arithmetic::Multiply);
                let (a, b) = (a.read(t), b.read(t));
                let result = compute(t, op, rd, a, b);
                if set_flags {
                    write_flags(t, op, [a, b, result], carry);
                }
            }
            Self::MoveTop { rd, half } => {
                let old = t.read_register(rd);
                let low = t.op(Op::And, old, 0xffff);
                let new = t.op(Op::Or, low, half << 16);
                t.write_register(rd, new);
            }
            Self::MultiplyAccumulate { op, rd, rn, rm, ra } => {
                let [n, m, a] = [rn, rm, ra].map(|register| t.read_register(register));
                let product = t.op(Op::Mul, n, m);
                compute(t, op, Some(rd), a, product);
            }
            Self::Unary { op, rd, rm } => {
                let value = t.read_register(rm);
                let value = op.apply(t, value, BITS);
                t.write_register(rd, value);
            }
            Self::Extend { size, rd, rm } => {
                let value = t.read_register(rm);
                let value = size.extend(t, value);
                t.write_register(rd, value);
            }
            Self::Load {
                ref registers,
                access,
                exclusive,
            } => load(t, registers, access, exclusive),
            Self::Store {
                ref registers,
                access,
            } => {
                let values: SmallVec<[Value; 4]> =
                    registers.iter().map(|&rt| t.read_register(rt)).collect();
                let address = access.address(t);
                for (position, value) in (0..).zip(values) {
                    let address = t.op(Op::Add, address, 4 * position);
                    let value = access.size.cut(t, value);
                    t.store(address, value, access.marks(t));
                }
            }
            Self::StoreExclusive { status, rt, access } => store_exclusive(t, status, rt, access)?,
            Self::ClearExclusive => {
                t.write_register(RESERVATION, 0);
            }
            Self::Fence(sets) => {
                t.fence(sets);
            }
            Self::Jump { target, link } => {
                asm::link_if(t, link, LINK, here);
                return Ok(Next::Jump(target));
            }
            Self::JumpToRegister { rm, link } => {
                let address = t.read_register(rm);
                let returns = rm == LINK && !link && asm::return_exits(t);
                asm::link_if(t, link, LINK, here);
                return Ok(if returns {
                    Next::Exit
                } else {
                    Next::JumpTo(address)
                });
            }
            Self::CompareAndBranch { test, rn, target } => {
                let value = t.read_register(rn);
                let taken = t.op(test, value, 0);
                return Ok(asm::branch_if(t, taken, here, target));
            }
        }
        Ok(Next::Step)
    }
}

fn compute(t: &mut Thread<'_>, op: Arithmetic, rd: Option<Register>, a: Value, b: Value) -> Value {
    let result = op.apply_on_arm(t, a, b, BITS, rd.is_none());
    if let Some(rd) = rd {
        t.write_register(rd, result);
    }
    result
}

/// A logical operation keeps V, and C too unless its operand has a `carry`.
fn write_flags(
    t: &mut Thread<'_>,
    op: Arithmetic,
    [a, b, result]: [Value; 3],
    carry: Option<bool>,
) {
    let flags = match op {
        Arithmetic::Subtract if t.are_same(a, b) => {
            let operands = t.depending_on(a, b);
            t.depending_on(Flags::ZERO | Flags::CARRY, operands)
        }
        Arithmetic::Add | Arithmetic::Subtract => Flags::of(t, op, a, b, result, BITS),
        _ => {
            let old = t.peek_register(FLAGS);
            let kept = match carry {
                None => t.op(Op::And, old, Flags::CARRY | Flags::OVERFLOW),
                Some(carry) => {
                    let overflow = t.op(Op::And, old, Flags::OVERFLOW);
                    t.op(Op::Or, overflow, Flags::CARRY * i64::from(carry))
                }
            };
            let set = Flags::of(t, op, a, b, result, BITS);
            t.op(Op::Or, set, kept)
        }
    };
    t.write_register(FLAGS, flags);
}

/// In a load of several registers, each read flows to all of them.
fn load(t: &mut Thread<'_>, registers: &[Register], access: Access, exclusive: bool) {
    let address = access.address(t);
    if exclusive {
        t.write_register(RESERVATION, address);
    }
    let mut values = SmallVec::<[Value; 4]>::new();
    let mut all = Value::from(0);
    for position in 0..registers.len() as i64 {
        let address = t.op(Op::Add, address, 4 * position);
        let (_, value) = t.load(address, access.marks(t));
        all = t.depending_on(all, value);
        values.push(access.size.extend(t, value));
    }
    for (&rt, value) in registers.iter().zip(values) {
        let value = t.depending_on(value, all);
        t.write_register(rt, value);
    }
}

fn store_exclusive(t: &mut Thread<'_>, status: Register, rt: Register, access: Access) -> Flow {
    let (reserved, value) = (t.read_register(RESERVATION), t.read_register(rt));
    t.mark_data(value);
    let address = access.address(t);
    let succeeds = t.either();
    if succeeds {
        t.assume_equal(reserved, address)?;
        let value = access.size.cut(t, value);
        let write = t.store(address, value, access.marks(t));
        t.link(Edge::Data, reserved, write);
    } else {
        t.fail_spuriously(|t| t.op(Op::Eq, reserved, address));
    }
    let operands = t.depending_on(value, address);
    let operands = t.depending_on(operands, reserved);
    asm::write_outcome(t, operands, RESERVATION, (status, i64::from(!succeeds)));
    Ok(())
}

impl Operand {
    /// The carry out of a constant, which is encoded as a rotated byte: its top bit, unless it
    /// needs no rotation. Failing that, an assembler encodes the complement, with the opposite
    /// instruction.
    fn carry_out(self) -> Option<bool> {
        let Self::Immediate(number) = self else {
            return None;
        };
        let is_encodable = |word: &u32| (0..16).any(|turn| word.rotate_left(2 * turn) < 256);
        let encoded = [number as u32, !number as u32]
            .into_iter()
            .find(is_encodable)?;
        (encoded >= 256).then_some(encoded >> 31 == 1)
    }

    fn read(self, t: &mut Thread<'_>) -> Value {
        match self {
            Self::Immediate(number) => number.into(),
            Self::Register(rm) => t.read_register(rm),
            Self::Shifted(rm, shift, amount) => {
                let value = t.read_register(rm);
                shift.shift(t, value, amount, BITS)
            }
            Self::ShiftedByRegister(rm, shift, rs) => {
                let (value, amount) = (t.read_register(rm), t.read_register(rs));
                let amount = t.op(Op::And, amount, 0xff);
                shift.apply(t, value, amount, BITS)
            }
        }
    }
}

impl Access {
    fn address(self, t: &mut Thread<'_>) -> Value {
        let (base, offset) = (t.read_register(self.base), self.offset.read(t));
        let address = t.op(Op::Add, base, offset);
        let new_base = match self.write_back {
            WriteBack::None => return address,
            WriteBack::Address => address,
            WriteBack::BasePlus(step) => {
                let step = step.read(t);
                t.op(Op::Add, base, step)
            }
        };
        t.write_register(self.base, new_base);
        address
    }

    /// herd7 7.58 has acquire and release accesses in `X` even when they are not exclusive.
    fn marks(self, t: &Thread<'_>) -> Marks {
        let is_in_x = self.sets.intersects(ACQUIRE | RELEASE) && !t.settings.is_master();
        let atomic = if is_in_x { Sets::ATOMIC } else { Sets::NONE };
        self.size.marks(self.sets | atomic)
    }
}

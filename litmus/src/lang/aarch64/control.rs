//! What AArch64's branches and barriers do.

use super::machine::Machine;
use super::registers::{LINK, NZCV, View};
use crate::datum::Op;
use crate::lang::asm::{self, Condition};
use crate::lang::columns::{Next, Target};
use crate::thread::{Sets, Thread};

#[derive(Clone, Copy, Debug)]
pub(super) enum Control {
    Nothing,
    Fence(Sets),
    Jump(Target),
    Call(Target),
    Branch(Test, Target),
    JumpToRegister {
        rn: View,
        link: bool,
    },
    Return(View),
    /// `ADR`.
    AddressOf(View, Target),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    Flags(Condition),
    /// Compares a register with 0.
    Register(Op, View),
    /// Compares one of its bits with 0.
    Bit(Op, View, i64),
}

impl Control {
    /// The instruction that it names, if any.
    pub fn target_mut(&mut self) -> Option<&mut Target> {
        match self {
            Self::Jump(it) | Self::Call(it) | Self::Branch(_, it) | Self::AddressOf(_, it) => {
                Some(it)
            }
            _ => None,
        }
    }

    pub fn run(self, t: &mut Thread<'_>, m: Machine<'_>) -> Next {
        match self {
            Self::Nothing => {
                t.blank();
                Next::Step
            }
            Self::Fence(sets) => {
                t.fence(sets);
                Next::Step
            }
            Self::Jump(target) => {
                t.blank();
                Next::Jump(target)
            }
            Self::Call(target) => {
                t.write_register(LINK, m.address_of(t, m.here.next()));
                Next::Jump(target)
            }
            Self::Branch(test, target) => branch(t, test, m.here, target),
            Self::Return(rn) if rn.register == LINK && asm::return_exits(t) => Next::Exit,
            Self::Return(rn) => jump_to_register(t, rn, false, m),
            Self::JumpToRegister { rn, link } => jump_to_register(t, rn, link, m),
            Self::AddressOf(rd, target) => {
                rd.write(t, m.address_of(t, target));
                Next::Step
            }
        }
    }
}

/// A branch whose outcome the program's text decides is followed whatever the unrolling bound.
/// The zero in a register that the test never sets does not count as decided.
fn branch(t: &mut Thread<'_>, test: Test, here: Target, target: Target) -> Next {
    let taken = match test {
        Test::Flags(condition) => {
            let flags = t.read_register(NZCV);
            condition.holds(t, flags)
        }
        Test::Register(comparison, rt) => {
            let value = rt.read(t);
            t.op(comparison, value, 0)
        }
        Test::Bit(comparison, rt, position) => {
            let value = rt.read(t);
            let bit = t.op(Op::And, value, 1 << position);
            t.op(comparison, bit, 0)
        }
    };
    match asm::branch_if(t, taken, here, target) {
        Next::Jump(target)
            if target.0 <= here.0
                && taken.known().is_some()
                && !t.flows_from(taken, Sets::RUN_TIME, Sets::CLEARED) =>
        {
            Next::JumpUnbounded(target)
        }
        next => next,
    }
}

fn jump_to_register(t: &mut Thread<'_>, rn: View, link: bool, m: Machine<'_>) -> Next {
    let address = rn.read(t);
    t.branch(address, Sets::NONE);
    if link {
        t.write_register(LINK, m.address_of(t, m.here.next()));
    }
    m.jump_to(t, address)
}

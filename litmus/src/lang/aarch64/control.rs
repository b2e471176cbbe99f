//! What AArch64's branches and barriers do.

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
    pub fn run(self, t: &mut Thread<'_>, here: Target) -> Next {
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
                t.write_register(LINK, here.next().address(t));
                Next::Jump(target)
            }
            Self::Branch(test, target) => branch(t, test, here, target),
            Self::Return(rn) if rn.register == LINK && asm::return_exits(t) => Next::Exit,
            Self::Return(rn) => jump_to_register(t, rn, false, here),
            Self::JumpToRegister { rn, link } => jump_to_register(t, rn, link, here),
            Self::AddressOf(rd, target) => {
                rd.write(t, target.address(t));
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

fn jump_to_register(t: &mut Thread<'_>, rn: View, link: bool, here: Target) -> Next {
    let address = rn.read(t);
    t.branch(address, Sets::NONE);
    asm::link_if(t, link, LINK, here);
    Next::JumpTo(address)
}

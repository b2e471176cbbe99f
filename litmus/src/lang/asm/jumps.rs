//! Branches, calls and returns.

use crate::lang::columns::{Next, Target};
use crate::symbols::Register;
use crate::thread::{Sets, Thread, Value};

/// Where a conditional jump at `here` leads. The usual way to write a control dependency jumps
/// to the next instruction; that needs no fork, which halves the paths.
pub(crate) fn jump_if(t: &mut Thread<'_>, taken: Value, here: Target, target: Target) -> Next {
    if target != here.next() && t.test(taken) {
        Next::Jump(target)
    } else {
        Next::Step
    }
}

/// As [`jump_if`], with the branch event that makes a control dependency.
pub(crate) fn branch_if(t: &mut Thread<'_>, taken: Value, here: Target, target: Target) -> Next {
    t.branch(taken, Sets::NONE);
    jump_if(t, taken, here, target)
}

/// If the jump at `here` is a call, puts its return address in `link`.
pub(crate) fn link_if(t: &mut Thread<'_>, is_call: bool, link: Register, here: Target) {
    if is_call {
        t.write_register(link, here.next().address(t));
    }
}

/// Whether a return ends its thread, as it does under the variant of compiled tests.
pub(crate) fn return_exits(t: &Thread<'_>) -> bool {
    t.settings.has_variant("telechat")
}

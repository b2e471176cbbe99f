//! x86's flags. Each has a register, and holds all four as its last writer computed them.

use super::FIRST_FLAG;
use crate::datum::Op;
use crate::lang::asm::{Arithmetic, Condition, Flags};
use crate::symbols::Register;
use crate::thread::{Thread, Value};

pub(super) const ZF: Register = Register::fixed(FIRST_FLAG);
pub(super) const SF: Register = Register::fixed(FIRST_FLAG + 1);
pub(super) const CF: Register = Register::fixed(FIRST_FLAG + 2);

/// As [`Flags::of`], but the carry of a subtraction is a borrow.
pub(super) fn of(
    t: &mut Thread<'_>,
    op: Arithmetic,
    a: Value,
    b: Value,
    result: Value,
    bits: u8,
) -> Value {
    let flags = Flags::of(t, op, a, b, result, bits);
    if op == Arithmetic::Subtract {
        t.op(Op::Xor, flags, Flags::CARRY)
    } else {
        flags
    }
}

pub(super) fn write(t: &mut Thread<'_>, registers: &[Register], flags: Value) {
    for &register in registers {
        t.write_register(register, flags);
    }
}

/// Sets the flags after an operation. After a shift only ZF may be tested, and after a product none.
pub(super) fn write_after(t: &mut Thread<'_>, op: Arithmetic, flags: Value) {
    let undefined = t.depending_on(Flags::UNDEFINED, flags);
    let (zero, others) = match op {
        Arithmetic::Multiply => (undefined, undefined),
        _ if op.is_shift() => (flags, undefined),
        _ => (flags, flags),
    };
    t.write_register(ZF, zero);
    write(t, &[SF, CF], others);
}

/// Reads the flags that a condition needs, and gives 1 if it holds, else 0.
pub(super) fn test(t: &mut Thread<'_>, condition: Condition) -> Value {
    let (register, with_zero) = match condition.positive() {
        Condition::EQUAL => (ZF, false),
        Condition::CARRY => (CF, false),
        Condition::HIGHER => (CF, true),
        Condition::GREATER_OR_EQUAL => (SF, true),
        _ => (SF, false),
    };
    let zero = with_zero.then(|| t.read_register(ZF));
    let mut flags = t.read_register(register);
    if let Some(zero) = zero {
        let (zero, others) = (
            t.op(Op::And, zero, Flags::ZERO),
            t.op(Op::And, flags, !Flags::ZERO),
        );
        flags = t.op(Op::Or, zero, others);
    }
    if register == CF {
        flags = t.op(Op::Xor, flags, Flags::CARRY);
    }
    condition.holds(t, flags)
}

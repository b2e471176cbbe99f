//! What AArch64's instructions on registers do.

use super::registers::{NZCV, View};
use super::tables::page_number;
use crate::datum::Op;
use crate::lang::asm::{Arithmetic, Condition, Flags, Size, Unary};
use crate::thread::{Edge, Sets, Thread, Value};

/// Where `MRS` and `MSR` have the flags.
const FLAGS_SHIFT: i64 = 28;

#[derive(Clone, Copy, Debug)]
pub(super) enum Compute {
    Binary {
        op: Arithmetic,
        set_flags: bool,
        rd: View,
        rn: View,
        operand: Operand,
    },
    Unary {
        op: Unary,
        rd: View,
        rn: View,
    },
    /// `MOVK`: replaces 16 bits.
    Keep {
        rd: View,
        half: i64,
        shift: i64,
    },
    /// `ra op rn * rm`, with the factors first widened from `factors`.
    MultiplyAdd {
        op: Arithmetic,
        factors: Size,
        rd: View,
        rn: View,
        rm: View,
        ra: View,
    },
    /// `UBFM`, `SBFM` and `BFM`.
    BitField {
        fill: Fill,
        rd: View,
        rn: View,
        rotation: i64,
        top: i64,
    },
    Extract {
        rd: View,
        high: View,
        low: View,
        shift: i64,
    },
    /// `rn` if the condition holds, else `otherwise` of `rm`.
    Select {
        condition: Condition,
        otherwise: Otherwise,
        rd: View,
        rn: View,
        rm: View,
    },
    /// Compares if the condition holds, else sets the flags to `otherwise`.
    ConditionalCompare {
        condition: Condition,
        op: Arithmetic,
        rn: View,
        operand: Operand,
        otherwise: i64,
    },
    /// `ADC`, and with `subtract`, `SBC`.
    AddWithCarry {
        subtract: bool,
        rd: View,
        rn: View,
        rm: View,
    },
    ReadFlags(View),
    WriteFlags(View),
}

/// The last operand of an arithmetic instruction, or the offset of an address.
#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Immediate(i64),
    Shifted(View, Arithmetic, i64),
    /// Widened from a size, then shifted left.
    Extended(View, Size, i64),
}

/// What a bit-field move puts in the bits outside the field.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fill {
    Zeros,
    Sign,
    Destination,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Otherwise {
    Copy,
    Increment,
    Invert,
    Negate,
}

impl Operand {
    pub const fn register(rm: View) -> Self {
        Self::Shifted(rm, Arithmetic::ShiftLeft, 0)
    }

    pub fn read(self, t: &mut Thread<'_>) -> Value {
        match self {
            Self::Immediate(number) => number.into(),
            Self::Shifted(rm, shift, amount) => {
                let value = rm.read(t);
                shift.shift(t, value, amount, rm.bits)
            }
            Self::Extended(rm, size, amount) => {
                let value = rm.read(t);
                let value = size.extend(t, value);
                Arithmetic::ShiftLeft.shift(t, value, amount, 64)
            }
        }
    }

    /// Reads `rn` and the operand. A register that is both, and not extended, is read once.
    fn read_after(self, t: &mut Thread<'_>, rn: View) -> (Value, Value) {
        let first = rn.read(t);
        match self {
            Self::Shifted(rm, shift, amount) if rm == rn => {
                (first, shift.shift(t, first, amount, rm.bits))
            }
            _ => (first, self.read(t)),
        }
    }
}

impl Compute {
    pub fn run(self, t: &mut Thread<'_>) {
        match self {
            Self::Binary {
                op,
                set_flags,
                rd,
                rn,
                operand,
            } => {
                let (a, b) = operand.read_after(t, rn);
                let write = t.next_event();
                binary(t, op, set_flags, rd, a, b);
                let is_rn = matches!(operand, Operand::Shifted(rm, _, 0) if rm == rn);
                if op == Arithmetic::Xor && is_rn && !rd.is_zero() {
                    t.mark(write, Sets::CLEARED);
                }
            }
            Self::Unary { op, rd, rn } => {
                let value = rn.read(t);
                let result = op.apply(t, value, rd.bits);
                rd.write(t, result);
            }
            Self::Keep { rd, half, shift } => {
                let old = rd.read_source(t);
                let kept = t.op(Op::And, old, !(0xffff << shift));
                let result = t.op(Op::Or, kept, half << shift);
                rd.write(t, result);
            }
            Self::MultiplyAdd {
                op,
                factors,
                rd,
                rn,
                rm,
                ra,
            } => {
                let [n, m, a] = [rn, rm, ra].map(|source| source.read(t));
                let (n, m) = (factors.extend(t, n), factors.extend(t, m));
                let product = t.op(Op::Mul, n, m);
                binary(t, op, false, rd, a, product);
            }
            Self::BitField {
                fill,
                rd,
                rn,
                rotation,
                top,
            } => bit_field(t, fill, rd, rn, rotation, top),
            Self::Extract {
                rd,
                high,
                low,
                shift,
            } => {
                let (low, high) = (low.read(t), high.read(t));
                let low = Arithmetic::ShiftRight.apply(t, low, shift, rd.bits);
                let high =
                    Arithmetic::ShiftLeft.apply(t, high, i64::from(rd.bits) - shift, rd.bits);
                binary(t, Arithmetic::Or, false, rd, high, low);
            }
            Self::Select {
                condition,
                otherwise,
                rd,
                rn,
                rm,
            } => predicated(t, condition, |t, holds| {
                let value = if holds { rn } else { rm }.read_source(t);
                let result = if holds {
                    value
                } else {
                    otherwise.apply(t, value)
                };
                if let Some(write) = rd.write(t, result) {
                    t.mark(write, Sets::RUN_TIME);
                }
            }),
            Self::ConditionalCompare {
                condition,
                op,
                rn,
                operand,
                otherwise,
            } => {
                predicated(t, condition, |t, holds| {
                    let result = if holds {
                        let (a, b) = operand.read_after(t, rn);
                        Flags::of(t, op, a, b, a, rn.bits)
                    } else {
                        otherwise.into()
                    };
                    let write = t.write_register(NZCV, result);
                    t.mark(write, Sets::RUN_TIME);
                });
            }
            Self::AddWithCarry {
                subtract,
                rd,
                rn,
                rm,
            } => {
                let (a, b) = Operand::register(rm).read_after(t, rn);
                let b = if subtract { t.op(Op::Xor, b, -1) } else { b };
                let flags = t.read_register(NZCV);
                let (sum, carry) = (t.op(Op::Add, a, b), Condition::CARRY.holds(t, flags));
                binary(t, Arithmetic::Add, false, rd, sum, carry);
            }
            Self::ReadFlags(rd) => {
                let flags = t.read_register(NZCV);
                let result = Arithmetic::ShiftLeft.apply(t, flags, FLAGS_SHIFT, 64);
                rd.write(t, result);
            }
            Self::WriteFlags(rn) => {
                let value = rn.read(t);
                let flags = Arithmetic::ShiftRight.apply(t, value, FLAGS_SHIFT, 32);
                t.write_register(NZCV, flags);
            }
        }
    }
}

fn binary(t: &mut Thread<'_>, op: Arithmetic, set_flags: bool, rd: View, a: Value, b: Value) {
    let shifts_address = op == Arithmetic::ShiftRight && rd.bits == 64 && t.settings.mode.is_system;
    let result = match shifts_address {
        true => {
            let amount = t.op(Op::And, b, 63);
            t.op(Op::Symbolic(page_number), a, amount)
        }
        false => op.apply_on_arm(t, a, b, rd.bits, rd.is_zero()),
    };
    rd.write(t, result);
    if set_flags {
        let flags = Flags::of(t, op, a, b, result, rd.bits);
        t.write_register(NZCV, flags);
    }
}

/// Takes the bits of `rn` from `top` down, and rotates them right. Two shifts do that: one puts
/// `top` at the top, and one brings the field to its place.
fn bit_field(t: &mut Thread<'_>, fill: Fill, rd: View, rn: View, rotation: i64, top: i64) {
    let up = 63 - top;
    let down = if top >= rotation {
        up + rotation
    } else {
        up + rotation - i64::from(rd.bits)
    };
    let source = rn.read_source(t);
    let raised = Arithmetic::ShiftLeft.apply(t, source, up, 64);
    let lower = if let Fill::Sign = fill {
        Arithmetic::ShiftRightSigned
    } else {
        Arithmetic::ShiftRight
    };
    let mut result = lower.apply(t, raised, down, 64);
    if let Fill::Destination = fill {
        let old = rd.read_source(t);
        let kept = t.op(Op::And, old, !(u64::MAX << up >> down) as i64);
        result = t.op(Op::Or, kept, result);
    }
    rd.write(t, result);
}

/// The flags decide, through a `PRED` event, what the rest of the instruction does.
fn predicated(t: &mut Thread<'_>, condition: Condition, rest: impl FnOnce(&mut Thread<'_>, bool)) {
    let flags = t.read_register(NZCV);
    let holds = condition.holds(t, flags);
    let decision = holds.flowing_from(t.predicate(holds));
    let holds = t.test(holds);
    t.preceded_by(Edge::Ctrl, decision, |t| rest(t, holds));
}

impl Otherwise {
    fn apply(self, t: &mut Thread<'_>, value: Value) -> Value {
        match self {
            Self::Copy => value,
            Self::Increment => t.op(Op::Add, value, 1),
            Self::Invert => t.op(Op::Xor, value, -1),
            Self::Negate => t.op(Op::Sub, 0, value),
        }
    }
}

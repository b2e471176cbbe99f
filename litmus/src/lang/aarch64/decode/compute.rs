//! The syntax of instructions on registers.

use super::{extension, left_shift, operand, register, register_of};
use crate::error::Error;
use crate::lang::aarch64::compute::{Compute, Fill, Operand, Otherwise};
use crate::lang::aarch64::registers::View;
use crate::lang::asm::{Arithmetic, Condition, Size, Statement, Unary};

type Decoded = Result<Option<Compute>, Error>;

pub(super) fn instruction(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    for group in [binary, conditional, multiplication, bit_field, unary, other] {
        if let Some(instruction) = group(mnemonic, s)? {
            return Ok(Some(instruction));
        }
    }
    Ok(None)
}

/// Which operand an alias leaves out, since it is the zero register.
#[derive(Clone, Copy)]
enum Omits {
    Nothing,
    Destination,
    FirstSource,
}

fn binary(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (op, omits) = match mnemonic {
        "mov" | "movz" => (Arithmetic::Or, Omits::FirstSource),
        "mvn" | "movn" => (Arithmetic::OrNot, Omits::FirstSource),
        "neg" | "negs" => (Arithmetic::Subtract, Omits::FirstSource),
        "cmp" => (Arithmetic::Subtract, Omits::Destination),
        "cmn" => (Arithmetic::Add, Omits::Destination),
        "tst" => (Arithmetic::And, Omits::Destination),
        "add" | "adds" => (Arithmetic::Add, Omits::Nothing),
        "sub" | "subs" => (Arithmetic::Subtract, Omits::Nothing),
        "and" | "ands" => (Arithmetic::And, Omits::Nothing),
        "bic" | "bics" => (Arithmetic::AndNot, Omits::Nothing),
        "orr" => (Arithmetic::Or, Omits::Nothing),
        "orn" => (Arithmetic::OrNot, Omits::Nothing),
        "eor" => (Arithmetic::Xor, Omits::Nothing),
        "eon" => (Arithmetic::XorNot, Omits::Nothing),
        "lsl" | "lslv" => (Arithmetic::ShiftLeft, Omits::Nothing),
        "lsr" | "lsrv" => (Arithmetic::ShiftRight, Omits::Nothing),
        "asr" | "asrv" => (Arithmetic::ShiftRightSigned, Omits::Nothing),
        "ror" | "rorv" => (Arithmetic::RotateRight, Omits::Nothing),
        "sdiv" => (Arithmetic::Divide, Omits::Nothing),
        "udiv" => (Arithmetic::DivideUnsigned, Omits::Nothing),
        "smulh" => (Arithmetic::MultiplyHigh, Omits::Nothing),
        "umulh" => (Arithmetic::MultiplyHighUnsigned, Omits::Nothing),
        "smax" => (Arithmetic::Maximum, Omits::Nothing),
        "smin" => (Arithmetic::Minimum, Omits::Nothing),
        "umax" => (Arithmetic::MaximumUnsigned, Omits::Nothing),
        "umin" => (Arithmetic::MinimumUnsigned, Omits::Nothing),
        _ => return Ok(None),
    };
    let first = register(s)?;
    let (rd, rn) = match omits {
        Omits::Nothing => (first, register_of(s, first.bits)?),
        Omits::Destination => (View::zero(first.bits), first),
        Omits::FirstSource => (first, View::zero(first.bits)),
    };
    let set_flags = mnemonic.ends_with('s') || matches!(omits, Omits::Destination);
    let operand = match op.is_shift() && s.peek_number() {
        true => Operand::Immediate(s.bit_position(rd.bits)?),
        false => operand(s, rd.bits)?,
    };
    Ok(Some(Compute::Binary {
        op,
        set_flags,
        rd,
        rn,
        operand,
    }))
}

fn condition(s: &mut Statement<'_, '_>) -> Result<Condition, Error> {
    s.keyword("a condition, such as `EQ`", Condition::arm)
}

/// The aliases name one source or none, and the opposite condition.
fn conditional(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (otherwise, sources) = match mnemonic {
        "csel" => (Otherwise::Copy, 2),
        "csinc" => (Otherwise::Increment, 2),
        "csinv" => (Otherwise::Invert, 2),
        "csneg" => (Otherwise::Negate, 2),
        "cinc" => (Otherwise::Increment, 1),
        "cinv" => (Otherwise::Invert, 1),
        "cneg" => (Otherwise::Negate, 1),
        "cset" => (Otherwise::Increment, 0),
        "csetm" => (Otherwise::Invert, 0),
        _ => return Ok(None),
    };
    let rd = register(s)?;
    let rn = if sources > 0 {
        register_of(s, rd.bits)?
    } else {
        View::zero(rd.bits)
    };
    let rm = if sources > 1 {
        register_of(s, rd.bits)?
    } else {
        rn
    };
    let condition = match condition(s)? {
        condition if sources > 1 => condition,
        Condition::ALWAYS => return Err(s.invalid("this alias cannot take `AL`")),
        condition => condition.negated(),
    };
    Ok(Some(Compute::Select {
        condition,
        otherwise,
        rd,
        rn,
        rm,
    }))
}

fn multiplication(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, long) = match (mnemonic.strip_suffix('l'), mnemonic.as_bytes().first()) {
        (Some(stem), Some(&sign @ (b's' | b'u'))) => (
            &stem[1..],
            Some(Size {
                bytes: 4,
                signed: sign == b's',
            }),
        ),
        _ => (mnemonic, None),
    };
    let (op, accumulates) = match stem {
        "mul" => (Arithmetic::Add, false),
        "mneg" => (Arithmetic::Subtract, false),
        "madd" => (Arithmetic::Add, true),
        "msub" => (Arithmetic::Subtract, true),
        _ => return Ok(None),
    };
    let rd = if long.is_some() {
        register_of(s, 64)?
    } else {
        register(s)?
    };
    let factors = long.unwrap_or(Size::unsigned(rd.bits / 8));
    let (rn, rm) = (
        register_of(s, factors.bits())?,
        register_of(s, factors.bits())?,
    );
    let ra = if accumulates {
        register_of(s, rd.bits)?
    } else {
        View::zero(rd.bits)
    };
    Ok(Some(Compute::MultiplyAdd {
        op,
        factors,
        rd,
        rn,
        rm,
        ra,
    }))
}

/// The aliases that extract or insert name the field's lowest bit and its width.
fn bit_field(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let fill = match mnemonic {
        "ubfm" | "ubfx" | "ubfiz" => Fill::Zeros,
        "sbfm" | "sbfx" | "sbfiz" => Fill::Sign,
        "bfm" | "bfxil" | "bfi" | "bfc" => Fill::Destination,
        _ => return Ok(None),
    };
    let rd = register(s)?;
    let rn = if mnemonic == "bfc" {
        View::zero(rd.bits)
    } else {
        register_of(s, rd.bits)?
    };
    let (bits, first) = (i64::from(rd.bits), s.bit_position(rd.bits)?);
    let (rotation, top) = if mnemonic.ends_with('m') {
        (first, s.bit_position(rd.bits)?)
    } else {
        let width = s.number_in(1..=bits - first)?;
        if mnemonic.contains('x') {
            (first, first + width - 1)
        } else {
            ((bits - first) % bits, width - 1)
        }
    };
    Ok(Some(Compute::BitField {
        fill,
        rd,
        rn,
        rotation,
        top,
    }))
}

fn unary(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let op = match mnemonic {
        "abs" => Unary::Absolute,
        "clz" => Unary::CountLeadingZeros,
        "rbit" => Unary::ReverseBits,
        "rev16" => Unary::ReverseBytes(2),
        "rev32" => Unary::ReverseBytes(4),
        "rev" | "rev64" => Unary::ReverseBytes(8),
        _ => return Ok(None),
    };
    let rd = register(s)?;
    let op = if let Unary::ReverseBytes(group) = op {
        Unary::ReverseBytes(group.min(rd.bits / 8))
    } else {
        op
    };
    Ok(Some(Compute::Unary {
        op,
        rd,
        rn: register_of(s, rd.bits)?,
    }))
}

fn other(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let flags =
        |s: &mut Statement<'_, '_>| s.keyword("`NZCV`", |name| (name == "nzcv").then_some(()));
    Ok(Some(match mnemonic {
        "movk" => {
            let rd = register(s)?;
            Compute::Keep {
                rd,
                half: s.number_in(0..=0xffff)?,
                shift: left_shift(s, rd.bits)?,
            }
        }
        "extr" => {
            let rd = register(s)?;
            let (high, low) = (register_of(s, rd.bits)?, register_of(s, rd.bits)?);
            Compute::Extract {
                rd,
                high,
                low,
                shift: s.bit_position(rd.bits)?,
            }
        }
        "adc" | "sbc" => {
            let rd = register(s)?;
            let (rn, rm) = (register_of(s, rd.bits)?, register_of(s, rd.bits)?);
            Compute::AddWithCarry {
                subtract: mnemonic == "sbc",
                rd,
                rn,
                rm,
            }
        }
        "ccmp" | "ccmn" => {
            let op = if mnemonic == "ccmp" {
                Arithmetic::Subtract
            } else {
                Arithmetic::Add
            };
            let rn = register(s)?;
            let (operand, otherwise) = (operand(s, rn.bits)?, s.number_in(0..=15)?);
            Compute::ConditionalCompare {
                condition: condition(s)?,
                op,
                rn,
                operand,
                otherwise,
            }
        }
        "mrs" => {
            let rd = register_of(s, 64)?;
            flags(s)?;
            Compute::ReadFlags(rd)
        }
        "msr" => {
            flags(s)?;
            Compute::WriteFlags(register_of(s, 64)?)
        }
        _ => {
            let Some(size) = extension(mnemonic).filter(|size| size.bytes < 8) else {
                return Ok(None);
            };
            let rd = register(s)?;
            let operand = Operand::Extended(register_of(s, 32)?, size, 0);
            Compute::Binary {
                op: Arithmetic::Or,
                set_flags: false,
                rd,
                rn: View::zero(rd.bits),
                operand,
            }
        }
    }))
}

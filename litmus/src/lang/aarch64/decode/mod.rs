//! From AArch64's mnemonics, aliases included, to instructions.

mod compute;
mod control;
mod memory;
mod refusal;

use super::compute::Operand;
use super::registers::View;
use super::{Instruction, faults, fetch, tables, tags};
use crate::error::Error;
use crate::lang::asm::{Arithmetic, Size, Statement};

pub(super) fn instruction(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Instruction, Error> {
    supported(mnemonic, s).map_err(|error| {
        refusal::feature(mnemonic, s.operand_text()).map_or(error, |feature| s.refuse(feature))
    })
}

fn supported(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Instruction, Error> {
    if let Some(instruction) = memory::instruction(mnemonic, s)? {
        Ok(Instruction::Memory(instruction))
    } else if let Some(instruction) = control::instruction(mnemonic, s)? {
        Ok(Instruction::Control(instruction))
    } else if let Some(instruction) = faults::Instruction::decode(mnemonic, s)? {
        Ok(Instruction::Faults(instruction))
    } else if let Some(instruction) = compute::instruction(mnemonic, s)? {
        Ok(Instruction::Compute(instruction))
    } else if let Some(instruction) = tags::Instruction::decode(mnemonic, s)? {
        Ok(Instruction::Tags(instruction))
    } else if let Some(instruction) = tables::Instruction::decode(mnemonic, s)? {
        Ok(Instruction::Tables(instruction))
    } else if let Some(instruction) = fetch::Instruction::decode(mnemonic, s)? {
        Ok(Instruction::Fetch(instruction))
    } else {
        Err(s.unknown("AArch64"))
    }
}

fn register(s: &mut Statement<'_, '_>) -> Result<View, Error> {
    s.try_name(View::named)
        .ok_or_else(|| s.expected("a register"))
}

/// A register of this width.
pub(super) fn register_of(s: &mut Statement<'_, '_>, bits: u8) -> Result<View, Error> {
    match register(s)? {
        view if view.bits == bits => Ok(view),
        _ if bits == 32 => Err(s.invalid("expected a 32-bit register, such as `W0`")),
        _ => Err(s.invalid("expected a 64-bit register, such as `X0`")),
    }
}

/// A last operand of 64 bits, which is `XZR` if it is left out.
pub(super) fn optional_register(s: &mut Statement<'_, '_>) -> Result<View, Error> {
    match s.is_at_end() {
        true => Ok(View::zero(64)),
        false => register_of(s, 64),
    }
}

/// The amount of an optional `LSL #amount`.
fn left_shift(s: &mut Statement<'_, '_>, bits: u8) -> Result<i64, Error> {
    if s.eat_keyword("lsl") {
        s.bit_position(bits)
    } else {
        Ok(0)
    }
}

/// A constant or register with an optional shift or extension, in an operation of this width.
/// A `W` register among `X` ones is zero-extended unless it says otherwise.
fn operand(s: &mut Statement<'_, '_>, bits: u8) -> Result<Operand, Error> {
    if let Some(number) = s.try_number()? {
        return Ok(Operand::Immediate(number << left_shift(s, bits)?));
    }
    let rm = s
        .try_name(View::named)
        .ok_or_else(|| s.expected("a register or a number"))?;
    if let Some(size) = s.try_keyword(extension) {
        let amount = if s.peek_number() {
            s.number_in(0..=4)?
        } else {
            0
        };
        return Ok(Operand::Extended(rm, size, amount));
    }
    if rm.bits < bits {
        return Ok(Operand::Extended(
            rm,
            Size::unsigned(4),
            left_shift(s, bits)?,
        ));
    }
    if rm.bits > bits {
        return Err(s.invalid("expected a 32-bit register, such as `W0`"));
    }
    match s.try_keyword(Arithmetic::arm_shift) {
        Some(shift) => Ok(Operand::Shifted(rm, shift, s.bit_position(bits)?)),
        None => Ok(Operand::register(rm)),
    }
}

/// `uxtb` to `sxtx`.
fn extension(word: &str) -> Option<Size> {
    let &[sign @ (b's' | b'u'), b'x', b't', size] = word.as_bytes() else {
        return None;
    };
    let bytes = 1 << b"bhwx".iter().position(|&letter| letter == size)?;
    Some(Size {
        bytes,
        signed: sign == b's',
    })
}

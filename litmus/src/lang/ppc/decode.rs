//! From Power's mnemonics, extended ones included, to instructions.

use super::instruction::{Access, EQUAL, Expression, GREATER, Instruction, LESS};
use super::{COUNT, CR0, EIEIO, ISYNC, LINK, LWSYNC, R0, SYNC, condition_field};
use crate::error::Error;
use crate::lang::asm::{Arithmetic, Feature, Size, Source, Statement, without_suffix};
use crate::symbols::Register;

type Decoded = Result<Option<Instruction>, Error>;

const WORD: Size = Size::unsigned(4);
const SIGNED_WORD: Size = Size::signed(4);
const DOUBLEWORD: Size = Size::unsigned(8);

pub(super) fn instruction(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Instruction, Error> {
    for group in [
        memory,
        control,
        with_immediate,
        with_registers,
        comparison,
        rotation,
    ] {
        if let Some(instruction) = group(mnemonic, s)? {
            return Ok(instruction);
        }
    }
    Err(match mnemonic {
        "icbi" => s.refuse(Feature::InstructionFetch),
        "tlbie" | "tlbsync" | "ptesync" => s.refuse(Feature::VirtualMemory),
        "sc" | "trap" | "rfid" => s.refuse(Feature::Faults),
        "lvx" | "stvx" | "lfs" | "lfd" | "stfs" | "stfd" => s.refuse(Feature::Vectors),
        "mfspr" | "mtspr" | "mfmsr" | "mtmsr" => s.refuse(Feature::SystemRegisters),
        _ => s.unknown("PPC"),
    })
}

fn register(s: &mut Statement<'_, '_>) -> Result<Register, Error> {
    s.register(super::register)
}

fn source(s: &mut Statement<'_, '_>) -> Result<Source, Error> {
    register(s).map(Source::Register)
}

/// An operand in which `r0`, also written `0`, stands for the number 0.
fn register_or_zero(s: &mut Statement<'_, '_>) -> Result<Source, Error> {
    match s.try_register(super::register) {
        Some(R0) => Ok(Source::Number(0)),
        Some(register) => Ok(Source::Register(register)),
        None if s.try_number()? == Some(0) => Ok(Source::Number(0)),
        None => Err(s.expected("a register")),
    }
}

/// A constant for the upper half of a word, which may be written with or without a sign.
fn upper_half(s: &mut Statement<'_, '_>) -> Result<i64, Error> {
    Ok(i64::from(s.number_in(-0x8000..=0xffff)? as i16) << 16)
}

/// A load or store is spelt `l` or `st`, a size, then its form: as in `lwz`, `stdux` and `lwarx`.
fn memory(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (is_store, rest) = match (mnemonic.strip_prefix("st"), mnemonic.strip_prefix('l')) {
        (Some(rest), _) => (true, rest),
        (_, Some(rest)) => (false, rest),
        _ => return Ok(None),
    };
    let (bytes, rest) = match rest.split_at_checked(1) {
        Some(("b", rest)) => (1, rest),
        Some(("h", rest)) => (2, rest),
        Some(("w", rest)) => (4, rest),
        Some(("d", rest)) => (8, rest),
        _ => return Ok(None),
    };
    let reserves = rest == if is_store { "cx." } else { "arx" };
    let (signed, form) = match rest.split_at_checked(1) {
        _ if reserves => (false, "x"),
        _ if is_store || bytes == 8 => (false, rest),
        Some(("z", form)) => (false, form),
        Some(("a", form)) if bytes > 1 => (true, form),
        _ => return Ok(None),
    };
    if !matches!(form, "" | "u" | "x" | "ux") {
        return Ok(None);
    }
    let data = register(s)?;
    let (base, offset) = if form.ends_with('x') {
        (register_or_zero(s)?, source(s)?)
    } else {
        displacement(s)?
    };
    let access = Access {
        base,
        offset,
        update: form.starts_with('u'),
        size: Size { bytes, signed },
    };
    Ok(Some(match (is_store, reserves) {
        (false, false) => Instruction::Load { rd: data, access },
        (false, true) => Instruction::LoadAndReserve { rd: data, access },
        (true, false) => Instruction::Store { rs: data, access },
        (true, true) => Instruction::StoreConditional { rs: data, access },
    }))
}

/// `offset(base)` or `offset,base`. Tests keep addresses in `r0`, so here it is a register.
fn displacement(s: &mut Statement<'_, '_>) -> Result<(Source, Source), Error> {
    let offset = Source::Number(s.number()?);
    let parenthesised = s.eat(b'(');
    let base = source(s)?;
    if parenthesised {
        s.expect(b')')?;
    }
    Ok((base, offset))
}

fn control(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (bit, set) = match mnemonic {
        "beq" => (EQUAL, true),
        "bne" => (EQUAL, false),
        "blt" => (LESS, true),
        "bge" | "bnl" => (LESS, false),
        "bgt" => (GREATER, true),
        "ble" | "bng" => (GREATER, false),
        _ => return unconditional(mnemonic, s),
    };
    let field = s.try_keyword(condition_field).unwrap_or(CR0);
    Ok(Some(Instruction::Branch {
        field,
        bit,
        set,
        target: s.label()?,
    }))
}

fn unconditional(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let assign = |rd, expression| Instruction::Assign {
        rd,
        expression,
        record: false,
    };
    Ok(Some(match mnemonic {
        "sync" | "hwsync" => Instruction::Fence(SYNC),
        "lwsync" => Instruction::Fence(LWSYNC),
        "eieio" => Instruction::Fence(EIEIO),
        "isync" => Instruction::Fence(ISYNC),
        "b" | "bl" => Instruction::Jump {
            target: s.label()?,
            link: mnemonic == "bl",
        },
        "bdnz" => Instruction::CountDown(s.label()?),
        "blr" | "blrl" => Instruction::JumpToRegister {
            register: LINK,
            link: mnemonic == "blrl",
        },
        "bctr" | "bctrl" => Instruction::JumpToRegister {
            register: COUNT,
            link: mnemonic == "bctrl",
        },
        "mflr" => assign(register(s)?, Expression::Copy(Source::Register(LINK))),
        "mfctr" => assign(register(s)?, Expression::Copy(Source::Register(COUNT))),
        "mtlr" => assign(LINK, Expression::Copy(source(s)?)),
        "mtctr" => assign(COUNT, Expression::Copy(source(s)?)),
        "mfcr" => assign(register(s)?, Expression::ConditionRegister),
        "nop" => Instruction::Nothing,
        "dcbf" | "dcbst" | "dcbt" | "dcbtst" | "com" => {
            s.skip_rest();
            Instruction::Nothing
        }
        _ => return Ok(None),
    }))
}

fn with_immediate(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    type Constant = fn(&mut Statement<'_, '_>) -> Result<i64, Error>;
    type Operand = fn(&mut Statement<'_, '_>) -> Result<Source, Error>;
    let plain: Constant = |s| s.number();
    let high: Constant = |s| Ok(s.number_in(0..=0xffff)? << 16);
    let none: Operand = |_| Ok(Source::Number(0));
    let (op, size, operand, constant): (_, _, Operand, Constant) = match mnemonic {
        "li" => (Arithmetic::Add, DOUBLEWORD, none, plain),
        "lis" => (Arithmetic::Add, DOUBLEWORD, none, upper_half),
        "addi" => (Arithmetic::Add, DOUBLEWORD, register_or_zero, plain),
        "addis" => (Arithmetic::Add, DOUBLEWORD, register_or_zero, upper_half),
        "subi" => (Arithmetic::Add, DOUBLEWORD, register_or_zero, |s| {
            Ok(s.number()?.wrapping_neg())
        }),
        "mulli" => (Arithmetic::Multiply, DOUBLEWORD, source, plain),
        "andi." => (Arithmetic::And, DOUBLEWORD, source, plain),
        "andis." => (Arithmetic::And, DOUBLEWORD, source, high),
        "ori" => (Arithmetic::Or, DOUBLEWORD, source, plain),
        "oris" => (Arithmetic::Or, DOUBLEWORD, source, high),
        "xori" => (Arithmetic::Xor, DOUBLEWORD, source, plain),
        "xoris" => (Arithmetic::Xor, DOUBLEWORD, source, high),
        "slwi" | "slwi." => (Arithmetic::ShiftLeft, WORD, source, |s| s.bit_position(32)),
        "srwi" | "srwi." => (Arithmetic::ShiftRight, WORD, source, |s| s.bit_position(32)),
        "srawi" | "srawi." => (Arithmetic::ShiftRightSigned, SIGNED_WORD, source, |s| {
            s.bit_position(32)
        }),
        "sldi" | "sldi." => (Arithmetic::ShiftLeft, DOUBLEWORD, source, |s| {
            s.bit_position(64)
        }),
        "srdi" | "srdi." => (Arithmetic::ShiftRight, DOUBLEWORD, source, |s| {
            s.bit_position(64)
        }),
        "sradi" | "sradi." => (Arithmetic::ShiftRightSigned, DOUBLEWORD, source, |s| {
            s.bit_position(64)
        }),
        _ => return Ok(None),
    };
    let rd = register(s)?;
    let expression = Expression::Binary(op, size, operand(s)?, Source::Number(constant(s)?));
    Ok(Some(Instruction::Assign {
        rd,
        expression,
        record: mnemonic.ends_with('.'),
    }))
}

fn with_registers(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, record) = without_suffix(mnemonic, '.');
    let (op, size) = match stem {
        "add" => (Arithmetic::Add, DOUBLEWORD),
        "sub" | "subf" => (Arithmetic::Subtract, DOUBLEWORD),
        "and" => (Arithmetic::And, DOUBLEWORD),
        "or" => (Arithmetic::Or, DOUBLEWORD),
        "xor" => (Arithmetic::Xor, DOUBLEWORD),
        "andc" => (Arithmetic::AndNot, DOUBLEWORD),
        "orc" => (Arithmetic::OrNot, DOUBLEWORD),
        "eqv" => (Arithmetic::XorNot, DOUBLEWORD),
        "mulld" => (Arithmetic::Multiply, DOUBLEWORD),
        "mulhw" => (Arithmetic::MultiplyHigh, SIGNED_WORD),
        "mulhwu" => (Arithmetic::MultiplyHighUnsigned, WORD),
        "mulhd" => (Arithmetic::MultiplyHigh, DOUBLEWORD),
        "mulhdu" => (Arithmetic::MultiplyHighUnsigned, DOUBLEWORD),
        "divw" => (Arithmetic::Divide, SIGNED_WORD),
        "divwu" => (Arithmetic::DivideUnsigned, WORD),
        "divd" => (Arithmetic::Divide, DOUBLEWORD),
        "divdu" => (Arithmetic::DivideUnsigned, DOUBLEWORD),
        "slw" => (Arithmetic::ShiftLeft, WORD),
        "srw" => (Arithmetic::ShiftRight, WORD),
        "sraw" => (Arithmetic::ShiftRightSigned, SIGNED_WORD),
        "sld" => (Arithmetic::ShiftLeft, DOUBLEWORD),
        "srd" => (Arithmetic::ShiftRight, DOUBLEWORD),
        "srad" => (Arithmetic::ShiftRightSigned, DOUBLEWORD),
        _ => return irregular(stem, record, s),
    };
    let (rd, a, b) = (register(s)?, source(s)?, source(s)?);
    let (a, b) = if stem == "subf" { (b, a) } else { (a, b) };
    Ok(Some(Instruction::Assign {
        rd,
        expression: Expression::Binary(op, size, a, b),
        record,
    }))
}

fn irregular(stem: &str, record: bool, s: &mut Statement<'_, '_>) -> Decoded {
    let zero = Source::Number(0);
    let (rd, expression) = match stem {
        "mr" => (register(s)?, Expression::Copy(source(s)?)),
        "neg" => (
            register(s)?,
            Expression::Binary(Arithmetic::Subtract, DOUBLEWORD, zero, source(s)?),
        ),
        "not" => (
            register(s)?,
            Expression::Binary(Arithmetic::XorNot, DOUBLEWORD, source(s)?, zero),
        ),
        "nand" => (
            register(s)?,
            Expression::Inverted(Arithmetic::And, register(s)?, register(s)?),
        ),
        "nor" => (
            register(s)?,
            Expression::Inverted(Arithmetic::Or, register(s)?, register(s)?),
        ),
        "mullw" => (
            register(s)?,
            Expression::MultiplyWords(register(s)?, register(s)?),
        ),
        "extsb" => (
            register(s)?,
            Expression::SignExtend(Size::signed(1), register(s)?),
        ),
        "extsh" => (
            register(s)?,
            Expression::SignExtend(Size::signed(2), register(s)?),
        ),
        "extsw" => (
            register(s)?,
            Expression::SignExtend(SIGNED_WORD, register(s)?),
        ),
        "cntlzw" => (
            register(s)?,
            Expression::CountLeadingZeros(32, register(s)?),
        ),
        "cntlzd" => (
            register(s)?,
            Expression::CountLeadingZeros(64, register(s)?),
        ),
        _ => return Ok(None),
    };
    Ok(Some(Instruction::Assign {
        rd,
        expression,
        record,
    }))
}

fn comparison(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, immediate) = without_suffix(mnemonic, 'i');
    let size = match stem {
        "cmpw" => SIGNED_WORD,
        "cmplw" => WORD,
        "cmpd" => Size::signed(8),
        "cmpld" => DOUBLEWORD,
        _ => return Ok(None),
    };
    let (field, ra) = (s.try_keyword(condition_field).unwrap_or(CR0), register(s)?);
    let source = if immediate {
        Source::Number(s.number()?)
    } else {
        source(s)?
    };
    Ok(Some(Instruction::Compare {
        field,
        size,
        ra,
        source,
    }))
}

fn rotation(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, record) = without_suffix(mnemonic, '.');
    let bits = match stem {
        "rlwinm" | "rlwimi" | "rotlwi" | "clrlwi" => 32,
        "rldicl" | "rldicr" | "rotldi" | "clrldi" => 64,
        _ => return Ok(None),
    };
    let (rd, rs, last_bit) = (register(s)?, register(s)?, i64::from(bits) - 1);
    let mut number = || s.bit_position(bits);
    let (by, first, last) = match stem {
        "rlwinm" | "rlwimi" => (number()?, number()?, number()?),
        "rldicl" => (number()?, number()?, last_bit),
        "rldicr" => (number()?, 0, number()?),
        "rotlwi" | "rotldi" => (number()?, 0, last_bit),
        _ => (0, number()?, last_bit),
    };
    let skipped = 63 - last_bit;
    let expression = Expression::Rotate {
        bits,
        rs,
        by,
        mask: mask(first + skipped, last + skipped),
        insert: stem == "rlwimi",
    };
    Ok(Some(Instruction::Assign {
        rd,
        expression,
        record,
    }))
}

/// Ones from bit `first` to bit `last`, wrapping round. Bit 0 is the most significant.
fn mask(first: i64, last: i64) -> i64 {
    let (from_first, to_last) = ((u64::MAX >> first) as i64, -1 << (63 - last));
    if first <= last {
        from_first & to_last
    } else {
        from_first | to_last
    }
}

//! From 32-bit Arm's mnemonics to instructions.

use smallvec::smallvec;

use super::instruction::{Access, Action, Instruction, Operand, Registers, WriteBack};
use super::{ACQUIRE, DMB, DMB_ISH, DMB_ST, DSB, DSB_ST, ISB, PROGRAM_COUNTER, RELEASE, encoding};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::asm::{Arithmetic, Condition, Feature, Size, Statement, Unary, without_suffix};
use crate::symbols::Register;
use crate::thread::Sets;

type Decoded = Result<Option<Action>, Error>;

const ZERO: Operand = Operand::Immediate(0);

/// Any mnemonic may end in a condition.
pub(super) fn instruction(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Instruction, Error> {
    let conditional = mnemonic
        .split_at_checked(mnemonic.len().saturating_sub(2))
        .and_then(|(stem, suffix)| Some((stem, Condition::arm(suffix)?)));
    for (stem, condition) in std::iter::once((mnemonic, Condition::ALWAYS)).chain(conditional) {
        for group in [memory, computation, control, other_computation, multiple] {
            if let Some(action) = group(stem, s)? {
                return Ok(Instruction { condition, action });
            }
        }
    }
    Err(match mnemonic {
        "svc" | "udf" | "bkpt" | "eret" => s.refuse(Feature::Faults),
        "mrs" | "msr" | "mrc" | "mcr" => s.refuse(Feature::SystemRegisters),
        "push" | "pop" => s.refuse(Feature::Stack),
        "sadd16" | "sel" => s.refuse(Feature::Vectors),
        _ if mnemonic.starts_with('v') => s.refuse(Feature::Vectors),
        _ => s.unknown("ARM"),
    })
}

fn register(s: &mut Statement<'_, '_>) -> Result<Register, Error> {
    match s.register(super::register)? {
        PROGRAM_COUNTER => Err(s.refuse(Feature::ProgramCounter)),
        register => Ok(register),
    }
}

/// A constant, or a register with an optional shift.
fn operand(s: &mut Statement<'_, '_>) -> Result<Operand, Error> {
    if s.peek_name().is_none() {
        return Ok(Operand::Immediate(s.word()?));
    }
    let rm = register(s)?;
    match s.try_keyword(Arithmetic::arm_shift) {
        Some(shift) => shifted(s, rm, shift),
        None => Ok(Operand::Register(rm)),
    }
}

fn shifted(s: &mut Statement<'_, '_>, rm: Register, shift: Arithmetic) -> Result<Operand, Error> {
    Ok(match s.peek_name() {
        Some(_) => Operand::ShiftedByRegister(rm, shift, register(s)?),
        None => Operand::Shifted(rm, shift, s.number_in(0..=32)?),
    })
}

fn computation(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, set_flags) = without_suffix(mnemonic, 's');
    let op = match (stem, set_flags) {
        ("add", _) | ("cmn", false) => Arithmetic::Add,
        ("sub" | "rsb", _) | ("cmp", false) => Arithmetic::Subtract,
        ("and", _) | ("tst", false) => Arithmetic::And,
        ("eor" | "xor", _) | ("teq", false) => Arithmetic::Xor,
        ("orr" | "mov" | "lsl" | "lsr" | "asr" | "ror", _) => Arithmetic::Or,
        ("orn" | "mvn", _) => Arithmetic::OrNot,
        ("bic", _) => Arithmetic::AndNot,
        ("mul", _) => Arithmetic::Multiply,
        ("sdiv", false) => Arithmetic::Divide,
        ("udiv", false) => Arithmetic::DivideUnsigned,
        _ => return Ok(None),
    };
    let first = register(s)?;
    let (a, b) = match (stem, Arithmetic::arm_shift(stem)) {
        ("cmp" | "cmn" | "tst" | "teq", _) => (Operand::Register(first), operand(s)?),
        ("mov" | "mvn", _) => (ZERO, operand(s)?),
        (_, Some(shift)) => {
            let rm = register(s)?;
            (ZERO, shifted(s, rm, shift)?)
        }
        _ => match operand(s)? {
            only if s.is_at_end() => (Operand::Register(first), only),
            rn @ Operand::Register(_) => (rn, operand(s)?),
            _ => return Err(s.invalid("expected a register")),
        },
    };
    let compares = matches!(stem, "cmp" | "cmn" | "tst" | "teq");
    let set_flags = set_flags || compares;
    let is_logical = !matches!(op, Arithmetic::Add | Arithmetic::Subtract);
    if set_flags && is_logical && matches!(b, Operand::Shifted(..) | Operand::ShiftedByRegister(..))
    {
        return Err(s.refuse(Feature::ShifterCarry));
    }
    let (a, b) = if stem == "rsb" { (b, a) } else { (a, b) };
    Ok(Some(Action::Compute {
        op,
        set_flags,
        rd: (!compares).then_some(first),
        a,
        b,
    }))
}

fn other_computation(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let unary = |op, s: &mut Statement<'_, '_>| {
        Ok::<_, Error>(Action::Unary {
            op,
            rd: register(s)?,
            rm: register(s)?,
        })
    };
    let extend = |size, s: &mut Statement<'_, '_>| {
        Ok::<_, Error>(Action::Extend {
            size,
            rd: register(s)?,
            rm: register(s)?,
        })
    };
    Ok(Some(match mnemonic {
        "movw" => {
            let (rd, b) = (
                Some(register(s)?),
                Operand::Immediate(s.number_in(0..=0xffff)?),
            );
            Action::Compute {
                op: Arithmetic::Or,
                set_flags: false,
                rd,
                a: ZERO,
                b,
            }
        }
        "movt" => Action::MoveTop {
            rd: register(s)?,
            half: s.number_in(0..=0xffff)?,
        },
        "mla" | "mls" => Action::MultiplyAccumulate {
            op: if mnemonic == "mla" {
                Arithmetic::Add
            } else {
                Arithmetic::Subtract
            },
            rd: register(s)?,
            rn: register(s)?,
            rm: register(s)?,
            ra: register(s)?,
        },
        "clz" => unary(Unary::CountLeadingZeros, s)?,
        "rbit" => unary(Unary::ReverseBits, s)?,
        "rev" => unary(Unary::ReverseBytes(4), s)?,
        "rev16" => unary(Unary::ReverseBytes(2), s)?,
        "sxtb" => extend(Size::signed(1), s)?,
        "sxth" => extend(Size::signed(2), s)?,
        "uxtb" => extend(Size::unsigned(1), s)?,
        "uxth" => extend(Size::unsigned(2), s)?,
        _ => return Ok(None),
    }))
}

fn memory(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let Some((stem, suffix)) = mnemonic.split_at_checked(3) else {
        return Ok(None);
    };
    let (suffix, exclusive) = suffix
        .strip_prefix("ex")
        .map_or((suffix, false), |suffix| (suffix, true));
    let ordering = match stem {
        "ldr" | "str" => Sets::NONE,
        "lda" => ACQUIRE,
        "stl" => RELEASE,
        _ => return Ok(None),
    };
    let sets = if exclusive {
        ordering | Sets::EXCLUSIVE
    } else {
        ordering
    };
    let (is_load, is_plain) = (stem.starts_with('l'), sets == Sets::NONE);
    let size = match suffix {
        "" => Size::unsigned(4),
        "d" if is_plain => Size::unsigned(4),
        "b" => Size::unsigned(1),
        "h" => Size::unsigned(2),
        "sb" if is_load && is_plain => Size::signed(1),
        "sh" if is_load && is_plain => Size::signed(2),
        _ => return Ok(None),
    };
    let first = register(s)?;
    if exclusive && !is_load {
        return Ok(Some(Action::StoreExclusive {
            status: first,
            rt: register(s)?,
            access: access(s, size, sets)?,
        }));
    }
    let mut registers: Registers = smallvec![first];
    if suffix == "d" {
        registers.push(match (s.peek_name(), first.number()) {
            (None, Some(number @ 0..=12)) => Register::fixed(number + 1),
            _ => register(s)?,
        });
    }
    let access = access(s, size, sets)?;
    Ok(Some(if is_load {
        Action::Load {
            registers,
            access,
            exclusive,
        }
    } else {
        Action::Store { registers, access }
    }))
}

/// `Rn`, `[Rn]`, `[Rn,offset]`, `[Rn,offset]!` or `[Rn],offset`.
fn access(s: &mut Statement<'_, '_>, size: Size, sets: Sets) -> Result<Access, Error> {
    let bracketed = s.eat(b'[');
    let mut access = Access {
        base: register(s)?,
        offset: ZERO,
        write_back: WriteBack::None,
        size,
        sets,
    };
    if bracketed && !s.eat(b']') {
        access.offset = operand(s)?;
        s.expect(b']')?;
        if s.eat(b'!') {
            access.write_back = WriteBack::Address;
        }
    } else if bracketed && !s.is_at_end() {
        access.write_back = WriteBack::BasePlus(operand(s)?);
    }
    Ok(access)
}

/// `LDM` and `STM`, which increment or decrement the address, after or before each word.
fn multiple(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let Some((stem @ ("ldm" | "stm"), mode @ ("" | "ia" | "ib" | "da" | "db"))) =
        mnemonic.split_at_checked(3)
    else {
        return Ok(None);
    };
    let (base, writes_back) = (register(s)?, s.eat(b'!'));
    s.expect(b'{')?;
    let mut registers = Registers::new();
    while !s.eat(b'}') {
        let register = register(s)?;
        let last = registers.last().copied().and_then(encoding);
        if encoding(register).is_some_and(|number| last >= Some(number)) {
            return Err(s.invalid("a list's registers must be in ascending order"));
        }
        if registers.len() == 16 {
            return Err(s.invalid("a list holds at most 16 registers"));
        }
        registers.push(register);
    }
    let bytes = 4 * registers.len() as i64;
    let (lowest, step) = match mode {
        "ib" => (4, bytes),
        "da" => (4 - bytes, -bytes),
        "db" => (-bytes, -bytes),
        _ => (0, bytes),
    };
    let write_back = if writes_back {
        WriteBack::BasePlus(Operand::Immediate(step))
    } else {
        WriteBack::None
    };
    let access = Access {
        base,
        offset: Operand::Immediate(lowest),
        write_back,
        size: Size::unsigned(4),
        sets: Sets::NONE,
    };
    Ok(Some(match stem {
        "ldm" => Action::Load {
            registers,
            access,
            exclusive: false,
        },
        _ => Action::Store { registers, access },
    }))
}

fn control(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    Ok(Some(match mnemonic {
        "dmb" | "dsb" if s.is_at_end() => Action::Fence(if mnemonic == "dmb" { DMB } else { DSB }),
        "dmb" | "dsb" => Action::Fence(s.keyword("a barrier option, such as `ISH`", |option| {
            barrier(mnemonic, option)
        })?),
        "isb" => {
            s.eat_keyword("sy");
            Action::Fence(ISB)
        }
        "b" | "bl" => Action::Jump {
            target: s.label()?,
            link: mnemonic == "bl",
        },
        "bx" | "blx" => Action::JumpToRegister {
            rm: register(s)?,
            link: mnemonic == "blx",
        },
        "cbz" => Action::CompareAndBranch {
            test: Op::Eq,
            rn: register(s)?,
            target: s.label()?,
        },
        "cbnz" => Action::CompareAndBranch {
            test: Op::Ne,
            rn: register(s)?,
            target: s.label()?,
        },
        "clrex" => Action::ClearExclusive,
        "nop" | "yield" => Action::Nothing,
        _ => return Ok(None),
    }))
}

/// Models have no name for some barriers, which are then only in `F`.
fn barrier(mnemonic: &str, option: &str) -> Option<Sets> {
    Some(match (mnemonic, option) {
        ("dmb", "sy") => DMB,
        ("dmb", "st") => DMB_ST,
        ("dmb", "ish") => DMB_ISH,
        ("dsb", "sy") => DSB,
        ("dsb", "st") => DSB_ST,
        (_, "ish" | "ishst" | "osh" | "oshst" | "nsh" | "nshst") => Sets::NONE,
        _ => return None,
    })
}

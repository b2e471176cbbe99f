//! From RISC-V's mnemonics, pseudo-instructions included, to instructions.

use super::instruction::{Access, Instruction, Test};
use super::{
    ACQUIRE, ACQUIRE_RELEASE, FENCE_I, FENCE_TSO, R, RELEASE, RETURN_ADDRESS, W, ZERO, fence,
};
use crate::error::Error;
use crate::lang::asm::{Arithmetic, Feature, Size, Source, Statement, without_suffix};
use crate::symbols::Register;
use crate::thread::Sets;

type Decoded = Result<Option<Instruction>, Error>;

pub(super) fn instruction(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Instruction, Error> {
    for group in [memory, computation, control, pseudo_computation] {
        if let Some(instruction) = group(mnemonic, s)? {
            return Ok(instruction);
        }
    }
    Err(match mnemonic {
        "auipc" => s.refuse(Feature::ProgramCounter),
        "ecall" | "ebreak" | "mret" | "sret" => s.refuse(Feature::Faults),
        "sfence.vma" | "sinval.vma" => s.refuse(Feature::VirtualMemory),
        "flw" | "fld" | "fsw" | "fsd" => s.refuse(Feature::Vectors),
        _ if mnemonic.starts_with('v') && mnemonic.contains(".v")
            || mnemonic.starts_with("vset") =>
        {
            s.refuse(Feature::Vectors)
        }
        _ if mnemonic.starts_with("csr") => s.refuse(Feature::SystemRegisters),
        _ => s.unknown("RISCV"),
    })
}

fn register(s: &mut Statement<'_, '_>) -> Result<Register, Error> {
    s.register(super::register)
}

fn memory(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let orderings = [
        (".aq.rl", ACQUIRE_RELEASE),
        (".aqrl", ACQUIRE_RELEASE),
        (".aq", ACQUIRE),
        (".rl", RELEASE),
    ];
    let ordered = orderings
        .iter()
        .find_map(|&(suffix, sets)| Some((mnemonic.strip_suffix(suffix)?, sets)));
    let (stem, sets) = ordered.unwrap_or((mnemonic, Sets::NONE));
    let size = match stem {
        "lb" | "sb" => Size::signed(1),
        "lh" | "sh" => Size::signed(2),
        "lw" | "sw" => Size::signed(4),
        "ld" | "sd" => Size::signed(8),
        "lbu" => Size::unsigned(1),
        "lhu" => Size::unsigned(2),
        "lwu" => Size::unsigned(4),
        _ => return atomic(stem, sets, s),
    };
    let (data, access) = (register(s)?, access(s, size, sets)?);
    Ok(Some(if stem.starts_with('l') {
        Instruction::Load { rd: data, access }
    } else {
        Instruction::Store { rs: data, access }
    }))
}

fn atomic(stem: &str, ordering: Sets, s: &mut Statement<'_, '_>) -> Decoded {
    let (name, size) = match stem.split_once('.') {
        Some((name, "w")) => (name, Size::signed(4)),
        Some((name, "d")) => (name, Size::signed(8)),
        _ => return Ok(None),
    };
    // The manual promises nothing for a lone `.rl` on `lr`, or a lone `.aq` on `sc`.
    let sets = match (name, ordering) {
        ("lr", RELEASE) | ("sc", ACQUIRE) => Sets::EXCLUSIVE,
        ("lr" | "sc", _) => Sets::EXCLUSIVE | ordering,
        _ => Sets::ATOMIC | ordering,
    };
    let op = match name {
        "lr" => {
            return Ok(Some(Instruction::LoadReserved {
                rd: register(s)?,
                access: access(s, size, sets)?,
            }));
        }
        "sc" => {
            let (rd, rs) = (register(s)?, register(s)?);
            return Ok(Some(Instruction::StoreConditional {
                rd,
                rs,
                access: access(s, size, sets)?,
            }));
        }
        "amoswap" => None,
        "amoadd" => Some(Arithmetic::Add),
        "amoand" => Some(Arithmetic::And),
        "amoor" => Some(Arithmetic::Or),
        "amoxor" => Some(Arithmetic::Xor),
        "amomin" => Some(Arithmetic::Minimum),
        "amomax" => Some(Arithmetic::Maximum),
        "amominu" => Some(Arithmetic::MinimumUnsigned),
        "amomaxu" => Some(Arithmetic::MaximumUnsigned),
        _ => return Ok(None),
    };
    let (rd, rs) = (register(s)?, register(s)?);
    Ok(Some(Instruction::Atomic {
        op,
        rd,
        rs,
        access: access(s, size, sets | Sets::AMO)?,
    }))
}

/// `offset(base)`, where the offset may be left out.
fn access(s: &mut Statement<'_, '_>, size: Size, sets: Sets) -> Result<Access, Error> {
    let offset = s.try_number()?.unwrap_or(0);
    if offset != 0 && sets.intersects(Sets::PAIRED) {
        return Err(s.invalid("an atomic access takes no offset"));
    }
    s.expect(b'(')?;
    let base = register(s)?;
    s.expect(b')')?;
    Ok(Access {
        base,
        offset,
        size,
        sets,
    })
}

fn computation(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, bits) = mnemonic
        .strip_suffix('w')
        .map_or((mnemonic, 64), |stem| (stem, 32));
    let op = match (stem, bits) {
        ("add" | "addi", _) => Arithmetic::Add,
        ("sub", _) => Arithmetic::Subtract,
        ("and" | "andi", 64) => Arithmetic::And,
        ("or" | "ori", 64) => Arithmetic::Or,
        ("xor" | "xori", 64) => Arithmetic::Xor,
        ("slt" | "slti", 64) => Arithmetic::Less,
        ("sltu" | "sltiu", 64) => Arithmetic::LessUnsigned,
        ("sll" | "slli", _) => Arithmetic::ShiftLeft,
        ("srl" | "srli", _) => Arithmetic::ShiftRight,
        ("sra" | "srai", _) => Arithmetic::ShiftRightSigned,
        ("mul", _) => Arithmetic::Multiply,
        ("mulh", 64) => Arithmetic::MultiplyHigh,
        ("mulhu", 64) => Arithmetic::MultiplyHighUnsigned,
        ("div", _) => Arithmetic::Divide,
        ("divu", _) => Arithmetic::DivideUnsigned,
        ("rem", _) => Arithmetic::Remainder,
        ("remu", _) => Arithmetic::RemainderUnsigned,
        _ => return Ok(None),
    };
    let (rd, rs1) = (register(s)?, register(s)?);
    let source = match stem.ends_with('i') || stem == "sltiu" {
        true if op.is_shift() => Source::Number(s.bit_position(bits)?),
        true => Source::Number(s.number()?),
        false => Source::Register(register(s)?),
    };
    Ok(Some(Instruction::Compute {
        op,
        bits,
        rd,
        rs1,
        source,
    }))
}

fn pseudo_computation(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    use Arithmetic::{Add, Less, LessUnsigned, Subtract, Xor};
    let compute = |op, bits, rd, rs1, source| Instruction::Compute {
        op,
        bits,
        rd,
        rs1,
        source,
    };
    let extend = |size, s: &mut Statement<'_, '_>| -> Result<_, Error> {
        Ok(Instruction::Extend {
            size,
            rd: register(s)?,
            rs: register(s)?,
        })
    };
    Ok(Some(match mnemonic {
        "nop" => compute(Add, 64, ZERO, ZERO, Source::Number(0)),
        "li" => compute(Add, 64, register(s)?, ZERO, Source::Number(s.number()?)),
        "lui" => compute(
            Add,
            32,
            register(s)?,
            ZERO,
            Source::Number(s.number_in(-0x80000..=0xfffff)? << 12),
        ),
        "la" | "lla" => Instruction::LoadAddress {
            rd: register(s)?,
            target: s.label()?,
        },
        "mv" => extend(Size::signed(8), s)?,
        "sext.w" => extend(Size::signed(4), s)?,
        "sext.h" => extend(Size::signed(2), s)?,
        "sext.b" => extend(Size::signed(1), s)?,
        "zext.w" => extend(Size::unsigned(4), s)?,
        "zext.h" => extend(Size::unsigned(2), s)?,
        "zext.b" => extend(Size::unsigned(1), s)?,
        "not" => compute(Xor, 64, register(s)?, register(s)?, Source::Number(-1)),
        "neg" => compute(
            Subtract,
            64,
            register(s)?,
            ZERO,
            Source::Register(register(s)?),
        ),
        "negw" => compute(
            Subtract,
            32,
            register(s)?,
            ZERO,
            Source::Register(register(s)?),
        ),
        "seqz" => compute(
            LessUnsigned,
            64,
            register(s)?,
            register(s)?,
            Source::Number(1),
        ),
        "snez" => compute(
            LessUnsigned,
            64,
            register(s)?,
            ZERO,
            Source::Register(register(s)?),
        ),
        "sltz" => compute(Less, 64, register(s)?, register(s)?, Source::Number(0)),
        "sgtz" => compute(Less, 64, register(s)?, ZERO, Source::Register(register(s)?)),
        _ => return Ok(None),
    }))
}

fn control(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    Ok(Some(match mnemonic {
        "fence" if s.is_at_end() => Instruction::Fence(fence(R | W, R | W)),
        "fence" => Instruction::Fence(fence(fenced_accesses(s)?, fenced_accesses(s)?)),
        "fence.i" => Instruction::Fence(FENCE_I),
        "fence.tso" => Instruction::Fence(FENCE_TSO),
        "j" => Instruction::JumpAndLink {
            rd: ZERO,
            target: s.label()?,
        },
        "jal" | "call" => {
            let rd = s.try_register(super::register).unwrap_or(RETURN_ADDRESS);
            Instruction::JumpAndLink {
                rd,
                target: s.label()?,
            }
        }
        "ret" => Instruction::JumpToRegister {
            rd: ZERO,
            rs: RETURN_ADDRESS,
            offset: 0,
        },
        "jr" => Instruction::JumpToRegister {
            rd: ZERO,
            rs: register(s)?,
            offset: 0,
        },
        "jalr" => jump_and_link_register(s)?,
        _ => return branch(mnemonic, s),
    }))
}

/// `jalr rs`, `jalr rd,rs,offset` or `jalr rd,offset(rs)`.
fn jump_and_link_register(s: &mut Statement<'_, '_>) -> Result<Instruction, Error> {
    let rd = register(s)?;
    if s.is_at_end() {
        return Ok(Instruction::JumpToRegister {
            rd: RETURN_ADDRESS,
            rs: rd,
            offset: 0,
        });
    }
    if let Some(rs) = s.try_register(super::register) {
        return Ok(Instruction::JumpToRegister {
            rd,
            rs,
            offset: s.try_number()?.unwrap_or(0),
        });
    }
    let Access { base, offset, .. } = access(s, Size::signed(8), Sets::NONE)?;
    Ok(Instruction::JumpToRegister {
        rd,
        rs: base,
        offset,
    })
}

/// One side of a fence. Device input and output order no memory access.
fn fenced_accesses(s: &mut Statement<'_, '_>) -> Result<u32, Error> {
    s.keyword("`r`, `w` or `rw`", |word| {
        let bit = |letter, bit| if word.contains(letter) { bit } else { 0 };
        (!word.is_empty() && word.chars().all(|letter| "iorw".contains(letter)))
            .then(|| bit('r', R) | bit('w', W))
    })
}

fn branch(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, against_zero) = without_suffix(mnemonic, 'z');
    let (test, negated, swapped) = match stem {
        "beq" => (Test::Equal, false, false),
        "bne" => (Test::Equal, true, false),
        "blt" => (Test::Less, false, false),
        "bge" => (Test::Less, true, false),
        "bgt" => (Test::Less, false, true),
        "ble" => (Test::Less, true, true),
        "bltu" => (Test::LessUnsigned, false, false),
        "bgeu" => (Test::LessUnsigned, true, false),
        "bgtu" => (Test::LessUnsigned, false, true),
        "bleu" => (Test::LessUnsigned, true, true),
        _ => return Ok(None),
    };
    let (first, second) = (register(s)?, if against_zero { ZERO } else { register(s)? });
    let (rs1, rs2) = if swapped {
        (second, first)
    } else {
        (first, second)
    };
    Ok(Some(Instruction::Branch {
        test,
        negated,
        rs1,
        rs2,
        target: s.label()?,
    }))
}

//! The syntax of loads, stores and atomics.

use super::{operand, register, register_of};
use crate::error::Error;
use crate::lang::aarch64::compute::Operand;
use crate::lang::aarch64::memory::{Address, Atomic, Memory, Views};
use crate::lang::aarch64::registers::View;
use crate::lang::aarch64::sets::{self, ACQUIRE, ACQUIRE_PC, NO_RETURN, NON_TEMPORAL, RELEASE};
use crate::lang::asm::{Arithmetic, Feature, Size, Statement};
use crate::thread::Sets;

type Decoded = Result<Option<Memory>, Error>;

pub(super) fn instruction(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    match mnemonic {
        "clrex" => Ok(Some(Memory::ClearExclusive)),
        "dc" => {
            let sets = s.keyword("`CVAU`, `CVAC`, `CIVAC` or `IVAC`", |operation| {
                sets::of_operation("dc", operation)
            })?;
            Ok(Some(Memory::CacheMaintenance {
                rn: register_of(s, 64)?,
                sets,
            }))
        }
        _ => transfer(mnemonic, s)?
            .map_or_else(|| read_modify_write(mnemonic, s), |found| Ok(Some(found))),
    }
}

/// Splits off a suffix that gives the size. Without one, the register gives it.
fn sized(mnemonic: &str) -> (&str, Option<Size>) {
    match mnemonic.as_bytes() {
        [stem @ .., b's', b'b'] => (&mnemonic[..stem.len()], Some(Size::signed(1))),
        [stem @ .., b's', b'h'] => (&mnemonic[..stem.len()], Some(Size::signed(2))),
        [stem @ .., b's', b'w'] => (&mnemonic[..stem.len()], Some(Size::signed(4))),
        [stem @ .., b'b'] => (&mnemonic[..stem.len()], Some(Size::unsigned(1))),
        [stem @ .., b'h'] => (&mnemonic[..stem.len()], Some(Size::unsigned(2))),
        _ => (mnemonic, None),
    }
}

fn views(s: &mut Statement<'_, '_>, is_pair: bool) -> Result<Views, Error> {
    let first = register(s)?;
    Ok(Views(
        first,
        is_pair.then(|| register_of(s, first.bits)).transpose()?,
    ))
}

fn transfer(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, size) = sized(mnemonic);
    let sets = match stem {
        "ldr" | "ldur" | "ldp" | "str" | "stur" | "stp" => Sets::NONE,
        "ldnp" | "stnp" => NON_TEMPORAL,
        "ldar" | "ldap" => ACQUIRE,
        "ldapr" | "ldapur" | "ldiapp" => ACQUIRE_PC,
        "stlr" | "stlur" | "stlp" | "stilp" => RELEASE,
        "ldxr" | "ldxp" | "stxr" | "stxp" => Sets::EXCLUSIVE,
        "ldaxr" | "ldaxp" => ACQUIRE | Sets::EXCLUSIVE,
        "stlxr" | "stlxp" => RELEASE | Sets::EXCLUSIVE,
        _ => return Ok(None),
    };
    let (is_load, is_pair, is_exclusive) = (
        stem.starts_with('l'),
        stem.ends_with('p'),
        sets.intersects(Sets::EXCLUSIVE),
    );
    let may_be_signed = matches!(stem, "ldr" | "ldur" | "ldapur");
    if size.is_some_and(|size| is_pair || size.signed && !may_be_signed) && mnemonic != "ldpsw" {
        return Ok(None);
    }
    let status = (is_exclusive && !is_load)
        .then(|| register(s))
        .transpose()?;
    let rt = views(s, is_pair)?;
    let size = size.unwrap_or(Size::unsigned(rt.0.bits / 8));
    if let Some(status) = status {
        return Ok(Some(Memory::StoreExclusive {
            status,
            rt,
            rn: base(s)?,
            size,
            sets,
        }));
    }
    if stem == "ldr" && s.peek_name().is_some() {
        s.label()?;
        return Err(s.refuse(Feature::ProgramCounter));
    }
    let address = if is_exclusive {
        Address::Offset(base(s)?, Operand::Immediate(0))
    } else {
        address(s)?
    };
    Ok(Some(if is_load {
        Memory::Load {
            rt,
            address,
            size,
            sets,
        }
    } else {
        Memory::Store {
            rt,
            address,
            size,
            sets,
            is_ordered: stem == "stilp",
        }
    }))
}

/// `[Xn]` or `[Xn,#0]`.
fn base(s: &mut Statement<'_, '_>) -> Result<View, Error> {
    s.expect(b'[')?;
    let rn = register_of(s, 64)?;
    if s.try_number()?.is_some_and(|offset| offset != 0) {
        return Err(s.invalid("this instruction takes no offset"));
    }
    s.expect(b']')?;
    Ok(rn)
}

/// `[Xn]`, `[Xn,offset]`, `[Xn,#step]!` or `[Xn],#step`.
fn address(s: &mut Statement<'_, '_>) -> Result<Address, Error> {
    s.expect(b'[')?;
    let rn = register_of(s, 64)?;
    if s.eat(b']') {
        let plain = Address::Offset(rn, Operand::Immediate(0));
        return Ok(s
            .try_number()?
            .map_or(plain, |step| Address::PostIndex(rn, step)));
    }
    let offset = operand(s, 64)?;
    s.expect(b']')?;
    Ok(match offset {
        Operand::Immediate(step) if s.eat(b'!') => Address::PreIndex(rn, step),
        _ => Address::Offset(rn, offset),
    })
}

/// A stem, then `a` for acquire, `l` for release, and the size.
fn read_modify_write(mnemonic: &str, s: &mut Statement<'_, '_>) -> Decoded {
    let (stem, size) = mnemonic
        .strip_suffix('b')
        .map_or((mnemonic, None), |stem| (stem, Some(1)));
    let (stem, size) = stem
        .strip_suffix('h')
        .filter(|_| size.is_none())
        .map_or((stem, size), |stem| (stem, Some(2)));
    let (stem, write) = stem
        .strip_suffix('l')
        .map_or((stem, Sets::NONE), |stem| (stem, RELEASE));
    let (stem, read) = stem
        .strip_suffix('a')
        .map_or((stem, Sets::NONE), |stem| (stem, ACQUIRE));
    let atomic = |s: &mut Statement<'_, '_>, result: View| -> Result<Atomic, Error> {
        let size = Size::unsigned(size.unwrap_or(result.bits / 8));
        // A read whose value goes nowhere is no acquire.
        Ok(Atomic {
            rn: base(s)?,
            size,
            read: if result.is_zero() { NO_RETURN } else { read },
            write,
        })
    };
    if stem == "cas" || stem == "casp" && size.is_none() {
        let (rs, rt) = (views(s, stem == "casp")?, views(s, stem == "casp")?);
        if rs.0.bits != rt.0.bits {
            return Err(s.invalid(format!("expected a {}-bit register", rs.0.bits)));
        }
        return Ok(Some(Memory::CompareAndSwap {
            rs,
            rt,
            atomic: atomic(s, rs.0)?,
        }));
    }
    let has_result = !stem.starts_with("st");
    let op = match stem
        .strip_prefix("ld")
        .or(stem.strip_prefix("st").filter(|_| read == Sets::NONE))
    {
        None if stem == "swp" => None,
        Some("add") => Some(Arithmetic::Add),
        Some("clr") => Some(Arithmetic::AndNot),
        Some("eor") => Some(Arithmetic::Xor),
        Some("set") => Some(Arithmetic::Or),
        Some("smax") => Some(Arithmetic::Maximum),
        Some("smin") => Some(Arithmetic::Minimum),
        Some("umax") => Some(Arithmetic::MaximumUnsigned),
        Some("umin") => Some(Arithmetic::MinimumUnsigned),
        _ => return Ok(None),
    };
    let rs = register(s)?;
    let rt = if has_result {
        register_of(s, rs.bits)?
    } else {
        View::zero(rs.bits)
    };
    Ok(Some(Memory::Update {
        op,
        rs,
        rt,
        atomic: atomic(s, rt)?,
    }))
}

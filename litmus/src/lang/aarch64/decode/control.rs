//! The syntax of branches, barriers and hints.

use super::{register, register_of};
use crate::datum::Op;
use crate::error::Error;
use crate::lang::aarch64::control::{Control, Test};
use crate::lang::aarch64::registers::{LINK, View};
use crate::lang::aarch64::sets;
use crate::lang::asm::{Condition, Statement};

pub(super) fn instruction(
    mnemonic: &str,
    s: &mut Statement<'_, '_>,
) -> Result<Option<Control>, Error> {
    let against_zero = if mnemonic.ends_with("nz") {
        Op::Ne
    } else {
        Op::Eq
    };
    Ok(Some(match mnemonic {
        "dmb" | "dsb" => Control::Fence(s.keyword("a barrier option, such as `SY`", |option| {
            sets::of_operation(mnemonic, option)
        })?),
        "isb" => {
            s.eat_keyword("sy");
            Control::Fence(sets::ISB)
        }
        "nop" | "yield" | "wfe" | "sev" | "sevl" => Control::Nothing,
        "hint" => {
            s.number_in(0..=127)?;
            Control::Nothing
        }
        "prfm" | "prfum" => {
            s.skip_rest();
            Control::Nothing
        }
        "b" => Control::Jump(s.label()?),
        "bl" => Control::Call(s.label()?),
        "br" | "blr" => Control::JumpToRegister {
            rn: register_of(s, 64)?,
            link: mnemonic == "blr",
        },
        "ret" if s.is_at_end() => Control::Return(View::whole(LINK)),
        "ret" => Control::Return(register_of(s, 64)?),
        "adr" => Control::AddressOf(register_of(s, 64)?, s.label()?),
        "cbz" | "cbnz" => Control::Branch(Test::Register(against_zero, register(s)?), s.label()?),
        "tbz" | "tbnz" => {
            let rt = register(s)?;
            Control::Branch(
                Test::Bit(against_zero, rt, s.bit_position(rt.bits)?),
                s.label()?,
            )
        }
        _ => match mnemonic
            .strip_prefix("b.")
            .or(mnemonic.strip_prefix('b'))
            .and_then(Condition::arm)
        {
            Some(condition) => Control::Branch(Test::Flags(condition), s.label()?),
            None => return Ok(None),
        },
    }))
}

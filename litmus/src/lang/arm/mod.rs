//! 32-bit Arm.

mod decode;
mod instruction;

use super::asm::{numbered, position_in};
use super::{Language, Reading, Source, columns};
use crate::datum::Width;
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Sets;

pub(super) struct Arm;

impl Language for Arm {
    fn name(&self) -> &'static str {
        "ARM"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<instruction::Instruction>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        register(name)
    }

    fn register_name(&self, number: u32) -> String {
        match number.checked_sub(FIRST_NAMED) {
            Some(position) => NAMED[position as usize].to_owned(),
            None => format!("R{number}"),
        }
    }

    fn word(&self) -> Width {
        Width::signed(32)
    }
}

const ACQUIRE: Sets = Sets::named("A");
const RELEASE: Sets = Sets::named("L");
const DMB: Sets = Sets::named("DMB");
const DMB_ISH: Sets = Sets::named("DMB.ISH");
const DMB_ST: Sets = Sets::named("DMB.ST");
const DSB: Sets = Sets::named("DSB");
const DSB_ST: Sets = Sets::named("DSB.ST");
const ISB: Sets = Sets::named("ISB");

/// The registers from 13 on. As in herd7, `FP` is not `R11`, and the flags go by the name `Z`.
const NAMED: [&str; 6] = ["SP", "LR", "PC", "FP", "Z", "RESADDR"];
const FIRST_NAMED: u32 = 13;
const LINK: Register = Register::fixed(14);
const PROGRAM_COUNTER: Register = Register::fixed(15);
const FRAME_POINTER: Register = Register::fixed(16);
const FLAGS: Register = Register::fixed(17);
const RESERVATION: Register = Register::fixed(18);

fn register(name: &str) -> Option<Register> {
    let number = numbered(name, b'r', 16)
        .or_else(|| Some(FIRST_NAMED + position_in(&NAMED[..4], name)?))
        .or_else(|| name.eq_ignore_ascii_case("ip").then_some(12));
    number.map(Register::fixed)
}

/// A register's number in an encoding, which orders a list. A symbolic one has none.
fn encoding(register: Register) -> Option<u32> {
    match register {
        FRAME_POINTER => Some(11),
        _ => register.number(),
    }
}

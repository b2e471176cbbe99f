//! 32-bit Arm.

mod decode;
mod instruction;

use super::asm::{numbered, position_in};
use super::{Language, columns};
use crate::symbols::Register;
use crate::thread::Sets;

pub(super) static LANGUAGE: Language = Language {
    word_bits: 32,
    ..Language::machine(
        "ARM",
        columns::parse::<instruction::Instruction>,
        |name, _| register(name),
        register_name,
    )
};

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

fn register_name(number: u32) -> String {
    match number.checked_sub(FIRST_NAMED) {
        Some(position) => NAMED[position as usize].to_owned(),
        None => format!("R{number}"),
    }
}

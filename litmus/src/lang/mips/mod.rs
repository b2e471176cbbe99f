//! 64-bit MIPS, as herd7 has it: no delay slots, and no sizes.

mod decode;
mod instruction;

use super::asm::position_in;
use super::{Language, Reading, Source, columns};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Sets;

pub(super) struct Mips;

impl Language for Mips {
    fn name(&self) -> &'static str {
        "MIPS"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<instruction::Instruction>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        register(name)
    }

    fn register_name(&self, number: u32) -> String {
        match Register::fixed(number) {
            RESERVED_ADDRESS => "RESADDR".to_owned(),
            _ if number < NUMBERED => format!("${number}"),
            _ => format!("${}", ABI_NAMES[number as usize]),
        }
    }
}

const SYNC: Sets = Sets::named("SYNC");

const NUMBERED: u32 = 32;
const ZERO: Register = Register::fixed(0);
const RETURN_ADDRESS: Register = Register::fixed(31);
const RESERVED_ADDRESS: Register = Register::fixed(36);

/// To herd7, the last four are registers of their own.
const ABI_NAMES: [&str; 36] = [
    "zero", "at", "v0", "v1", "a0", "a1", "a2", "a3", "t0", "t1", "t2", "t3", "t4", "t5", "t6",
    "t7", "s0", "s1", "s2", "s3", "s4", "s5", "s6", "s7", "t8", "t9", "k0", "k1", "gp", "sp", "fp",
    "ra", "a4", "a5", "a6", "a7",
];

/// `$8`, `$t0` or `t0`.
fn register(name: &str) -> Option<Register> {
    let bare = name.strip_prefix('$');
    let number = bare.and_then(|it| it.parse().ok().filter(|&it| it < NUMBERED));
    (number.or_else(|| position_in(&ABI_NAMES, bare.unwrap_or(name)))).map(Register::fixed)
}

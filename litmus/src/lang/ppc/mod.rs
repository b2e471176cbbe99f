//! 64-bit Power.

mod decode;
mod instruction;

use cat_runtime::description::Dialect;

use super::asm::numbered;
use super::{Language, Reading, Source, columns};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Sets;

pub(super) struct Power;

impl Language for Power {
    fn name(&self) -> &'static str {
        "PPC"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<instruction::Instruction>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        register(name).or_else(|| name.eq_ignore_ascii_case("lr").then_some(LINK))
    }

    fn mixes_sizes_in(&self) -> &'static [Dialect] {
        &[Dialect::Herd7_58]
    }

    fn is_big_endian(&self) -> bool {
        true
    }

    fn register_name(&self, number: u32) -> String {
        match Register::fixed(number) {
            LINK => "LR".to_owned(),
            COUNT => "CTR".to_owned(),
            RESERVED => "RES".to_owned(),
            RESERVED_ADDRESS => "RESADDR".to_owned(),
            _ if number < FIRST_CONDITION => format!("r{}", number - FIRST_GENERAL),
            _ => format!("CR{}", number - FIRST_CONDITION),
        }
    }
}

const SYNC: Sets = Sets::named("SYNC");
const LWSYNC: Sets = Sets::named("LWSYNC");
const EIEIO: Sets = Sets::named("EIEIO");
const ISYNC: Sets = Sets::named("ISYNC");

const FIRST_GENERAL: u32 = 1;
const FIRST_CONDITION: u32 = 33;
const LINK: Register = Register::fixed(0);
const R0: Register = Register::fixed(FIRST_GENERAL);
const CR0: Register = Register::fixed(FIRST_CONDITION);
const COUNT: Register = Register::fixed(41);
/// Whether the thread holds a reservation.
const RESERVED: Register = Register::fixed(42);
const RESERVED_ADDRESS: Register = Register::fixed(43);

fn register(name: &str) -> Option<Register> {
    numbered(name, b'r', 32).map(|number| Register::fixed(FIRST_GENERAL + number))
}

/// `cr0` to `cr7`, in lower case.
fn condition_field(name: &str) -> Option<Register> {
    numbered(name.strip_prefix('c')?, b'r', 8)
        .map(|number| Register::fixed(FIRST_CONDITION + number))
}

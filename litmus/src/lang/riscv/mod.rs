//! RISC-V: RV64 with the multiply and atomic extensions.

mod decode;
mod instruction;

use cat_runtime::description::Dialect;

use super::asm::{numbered, position_in};
use super::{Language, Reading, Source, columns};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Sets;

pub(super) struct RiscV;

impl Language for RiscV {
    fn name(&self) -> &'static str {
        "RISCV"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<instruction::Instruction>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        register(name)
    }

    fn mixes_sizes_in(&self) -> &'static [Dialect] {
        &[Dialect::Herd7_58]
    }

    fn register_name(&self, number: u32) -> String {
        match number {
            ..32 => format!("x{number}"),
            _ => "res".to_owned(),
        }
    }
}

const ACQUIRE: Sets = Sets::named("Acq");
const RELEASE: Sets = Sets::named("Rel");
const ACQUIRE_RELEASE: Sets = Sets::named("AcqRel");
const FENCE_I: Sets = Sets::named("Fence.i");
const FENCE_TSO: Sets = Sets::named("Fence.tso");

/// The kinds of access that a fence orders, as bits.
const R: u32 = 1;
const W: u32 = 2;

/// A fence with an empty side orders nothing, and is in no set.
fn fence(before: u32, after: u32) -> Sets {
    const fn named([r, w, rw]: [&str; 3]) -> [Sets; 4] {
        [Sets::NONE, Sets::named(r), Sets::named(w), Sets::named(rw)]
    }
    const FENCES: [[Sets; 4]; 4] = [
        [Sets::NONE; 4],
        named(["Fence.r.r", "Fence.r.w", "Fence.r.rw"]),
        named(["Fence.w.r", "Fence.w.w", "Fence.w.rw"]),
        named(["Fence.rw.r", "Fence.rw.w", "Fence.rw.rw"]),
    ];
    FENCES[before as usize][after as usize]
}

const ZERO: Register = Register::fixed(0);
const RETURN_ADDRESS: Register = Register::fixed(1);
const RESERVATION: Register = Register::fixed(32);

const ABI_NAMES: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4",
    "a5", "a6", "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4",
    "t5", "t6",
];

fn register(name: &str) -> Option<Register> {
    let abi_name = if name.eq_ignore_ascii_case("fp") {
        "s0"
    } else {
        name
    };
    numbered(name, b'x', 32)
        .or_else(|| position_in(&ABI_NAMES, abi_name))
        .map(Register::fixed)
}

//! RISC-V: RV64 with the multiply and atomic extensions.

mod decode;
mod instruction;

use super::asm::{numbered, position_in};
use super::{Language, columns};
use crate::symbols::Register;
use crate::thread::Sets;

pub(super) static LANGUAGE: Language = Language {
    sets: SETS,
    ..Language::machine(
        "RISCV",
        columns::parse::<instruction::Instruction>,
        |name, _| register(name),
        |number| {
            if number < 32 {
                format!("x{number}")
            } else {
                "res".to_owned()
            }
        },
    )
};

const ACQUIRE: Sets = Sets::own(0);
const RELEASE: Sets = Sets::own(1);
const ACQUIRE_RELEASE: Sets = Sets::own(2);
const FENCE_I: Sets = Sets::own(3);
const FENCE_TSO: Sets = Sets::own(4);

/// The kinds of access that a fence orders, as bits.
const R: u32 = 1;
const W: u32 = 2;

const fn fence(before: u32, after: u32) -> Sets {
    Sets::own(8 + 4 * before + after)
}

const SETS: &[(&str, Sets)] = &[
    ("Acq", ACQUIRE),
    ("Rel", RELEASE),
    ("AcqRel", ACQUIRE_RELEASE),
    ("Sc", Sets::NONE),
    ("Fence.i", FENCE_I),
    ("Fence.tso", FENCE_TSO),
    ("Fence.r.r", fence(R, R)),
    ("Fence.r.w", fence(R, W)),
    ("Fence.r.rw", fence(R, R | W)),
    ("Fence.w.r", fence(W, R)),
    ("Fence.w.w", fence(W, W)),
    ("Fence.w.rw", fence(W, R | W)),
    ("Fence.rw.r", fence(R | W, R)),
    ("Fence.rw.w", fence(R | W, W)),
    ("Fence.rw.rw", fence(R | W, R | W)),
];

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

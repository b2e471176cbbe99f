//! AArch64. Arm's model derives its dependencies from the register events and the edges inside
//! each instruction, so these are exactly herd7's.
//!
//! Each of `compute`, `memory` and `control` has one kind of instruction and what it does; the
//! module of the same name in `decode` has their syntax.

mod compare_and_swap;
mod compute;
mod control;
mod decode;
mod memory;
mod registers;
mod sets;

use super::Language;
use super::asm::Statement;
use super::columns::{self, Cell, Next, Target};
use crate::error::Error;
use crate::thread::{Flow, Thread};

pub(super) static LANGUAGE: Language = Language {
    checks_declared_sizes: true,
    keeps_copy_cycles: false,
    lists_negatives_last: true,
    ..Language::machine(
        "AArch64",
        columns::parse::<Instruction>,
        |name, _| registers::in_state(name),
        registers::name,
    )
};

#[derive(Clone, Copy, Debug)]
enum Instruction {
    Compute(compute::Compute),
    Memory(memory::Memory),
    Control(control::Control),
}

impl columns::Instruction for Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        Statement::decode(cell, decode::instruction)
    }

    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next> {
        match *self {
            Self::Compute(instruction) => instruction.run(t),
            Self::Memory(instruction) => instruction.run(t)?,
            Self::Control(instruction) => return Ok(instruction.run(t, here)),
        }
        Ok(Next::Step)
    }
}

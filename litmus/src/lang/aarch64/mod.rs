//! AArch64. Arm's model derives its dependencies from the register events and the edges inside
//! each instruction, so these are exactly herd7's.
//!
//! Each of `compute`, `memory` and `control` has one kind of instruction and what it does; the
//! module of the same name in `decode` has their syntax. Each of `faults`, `tags`, `tables` and
//! `fetch` has one feature of the system level, with its own instructions. The others meet those
//! features only through [`machine::Machine`].

mod compare_and_swap;
mod compute;
mod control;
mod decode;
mod faults;
mod fetch;
mod machine;
mod memory;
mod program;
mod registers;
mod sets;
mod tables;
mod tags;

use cat_runtime::description::Dialect;

use super::asm::Statement;
use super::columns::{Cell, Next};
use super::{Language, Reading, Source};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Thread;
use machine::{Machine, Step};

pub(super) struct AArch64;

impl Language for AArch64 {
    fn name(&self) -> &'static str {
        "AArch64"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        program::Program::read(source.program, symbols).map(Reading::of_code)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        registers::in_state(name)
    }

    fn register_name(&self, number: u32) -> String {
        registers::name(number)
    }

    fn checks_declared_sizes(&self) -> bool {
        true
    }

    fn has_system_level(&self) -> bool {
        true
    }

    fn mixes_sizes_in(&self) -> &'static [Dialect] {
        &[Dialect::Herd7_58, Dialect::Herd7Master]
    }

    fn keeps_copy_cycles(&self) -> bool {
        false
    }

    fn lists_negatives_last(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug)]
enum Instruction {
    Compute(compute::Compute),
    Memory(memory::Memory),
    Control(control::Control),
    Faults(faults::Instruction),
    Tags(tags::Instruction),
    Tables(tables::Instruction),
    Fetch(fetch::Instruction),
    /// It parts a thread's code from its handler's.
    End,
}

impl Instruction {
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error> {
        if cell.piece.text.is_empty() {
            return Ok(Self::End);
        }
        Statement::decode(cell, decode::instruction)
    }

    fn run(self, t: &mut Thread<'_>, m: Machine<'_>) -> Step<Next> {
        match self {
            Self::Compute(instruction) => instruction.run(t),
            Self::Memory(instruction) => instruction.run(t, m)?,
            Self::Control(instruction) => return Ok(instruction.run(t, m)),
            Self::Faults(instruction) => return instruction.run(t, m),
            Self::Tags(instruction) => instruction.run(t, m)?,
            Self::Tables(instruction) => instruction.run(t)?,
            Self::Fetch(instruction) => instruction.run(t),
            Self::End => return Ok(Next::Exit),
        }
        Ok(Next::Step)
    }
}

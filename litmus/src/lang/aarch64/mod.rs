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

use super::asm::Statement;
use super::columns::{self, Cell, Next, Target};
use super::{Language, Reading, Source};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::{Flow, Thread};

pub(super) struct AArch64;

impl Language for AArch64 {
    fn name(&self) -> &'static str {
        "AArch64"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<Instruction>(source.program, symbols)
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

//! BPF, the Linux kernel's virtual machine, in the syntax of its assembler.

mod decode;
mod instruction;

use super::asm::numbered;
use super::{Language, Reading, Source, columns};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::thread::Sets;

pub(super) struct Bpf;

impl Language for Bpf {
    fn name(&self) -> &'static str {
        "BPF"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        columns::read::<instruction::Instruction>(source.program, symbols)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        register(name)
    }

    fn register_name(&self, number: u32) -> String {
        match Register::fixed(number) {
            FRAME_POINTER => "fp".to_owned(),
            _ => format!("r{number}"),
        }
    }
}

const ACQUIRE: Sets = Sets::named("AQ");
const RELEASE: Sets = Sets::named("RL");
/// The accesses of an atomic instruction that gives a result.
const FULLY_ORDERED: Sets = Sets::named("SC").union(Sets::ATOMIC);

const R0: Register = Register::fixed(0);
const FRAME_POINTER: Register = Register::fixed(10);

fn register(name: &str) -> Option<Register> {
    let number = numbered(name, b'r', 11).map(Register::fixed);
    number.or((name == "fp").then_some(FRAME_POINTER))
}

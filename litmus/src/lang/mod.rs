//! The languages of litmus tests. Each has a folder, and a row in [`LANGUAGES`].

mod aarch64;
mod arm;
pub(crate) mod asm;
pub(crate) mod c;
pub(crate) mod columns;
pub(crate) mod lisa;
mod ppc;
mod riscv;
mod x86;
mod x86_64;

use crate::datum::{Datum, Width};
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::text::{Piece, Span};
use crate::thread::{Run, Sets, Thread};

/// Every language, by the first word of a test.
pub(crate) static LANGUAGES: &[&Language] = &[
    &lisa::LISA,
    &c::C,
    &aarch64::LANGUAGE,
    &arm::LANGUAGE,
    &ppc::LANGUAGE,
    &riscv::LANGUAGE,
    &x86::LANGUAGE,
    &x86_64::LANGUAGE,
];

/// What the shared parser and runner need to know of a language.
pub(crate) struct Language {
    /// The first word of its tests, and of a model that takes no others.
    pub name: &'static str,
    /// Parses the program: the text between the initial state and the final sections.
    pub parse: Parser,
    /// The register that a name stands for outside the code. Symbolic ones (`%r`) are not asked.
    pub register: fn(&str, &mut Symbols) -> Option<Register>,
    /// How a state spells the fixed register of this number.
    pub register_name: fn(u32) -> String,
    /// The width at which arithmetic wraps: 32 or 64.
    pub word_bits: u8,
    /// The marks of an initial write.
    pub initial_write: Sets,
    /// Whether it is a processor's assembly language.
    pub is_machine: bool,
    /// Whether the program is C: `(* *)` is no comment in it, and `po` follows the edges inside
    /// an instruction.
    pub is_c: bool,
    /// Whether `rmw` links only events of one instruction.
    pub rmw_in_one_instruction: bool,
    /// Whether, on herd7's master branch, the address of a read is also that of a write which
    /// takes the read's value in the same instruction.
    pub address_passes_reads: bool,
    /// Whether herd7's master branch refuses an access that has not its location's declared size.
    pub checks_declared_sizes: bool,
    /// Whether a store that is narrower than its location keeps the other bytes. herd7 clears them.
    pub keeps_other_bytes: bool,
    /// Whether a cycle of copies gives an execution with an unknown value, or none.
    pub keeps_copy_cycles: bool,
    /// Whether registers hold narrow values with zeros above, so that herd7 lists the states in
    /// which one is negative after the others.
    pub lists_negatives_last: bool,
}

/// Parses a program. Unless it is C, its comments have been blanked.
pub(crate) type Parser = fn(Piece<'_>, &mut Symbols) -> Result<Box<dyn Code>, Error>;

impl Language {
    /// The row of a 64-bit machine, to be completed with `..Language::machine(..)`.
    pub const fn machine(
        name: &'static str,
        parse: Parser,
        register: fn(&str, &mut Symbols) -> Option<Register>,
        register_name: fn(u32) -> String,
    ) -> Self {
        Self {
            name,
            parse,
            register,
            register_name,
            word_bits: 64,
            initial_write: Sets::NONE,
            is_machine: true,
            is_c: false,
            rmw_in_one_instruction: false,
            address_passes_reads: false,
            checks_declared_sizes: false,
            keeps_other_bytes: false,
            keeps_copy_cycles: true,
            lists_negatives_last: false,
        }
    }

    /// A number that a test writes, if it fits in a word.
    pub fn constant(&self, number: i64, span: Span) -> Result<Datum, Error> {
        let datum = Datum::int(number);
        if datum.extend(self.word()) == datum
            || datum.extend(Width::unsigned(self.word_bits)) == datum
        {
            return Ok(datum);
        }
        Err(Error::invalid(
            span,
            format!(
                "this number does not fit in the {} bits of {}'s words",
                self.word_bits, self.name
            ),
        ))
    }

    /// A register's name, as a state spells it.
    pub fn spell(&self, register: Register, symbols: &Symbols) -> String {
        match register.number() {
            Some(number) => (self.register_name)(number),
            None => symbols
                .register_name(register)
                .unwrap_or_default()
                .to_owned(),
        }
    }

    pub fn word(&self) -> Width {
        Width::signed(self.word_bits)
    }
}

/// A parsed program.
pub(crate) trait Code: Send + Sync {
    fn thread_count(&self) -> usize;

    /// What runs each thread. This is also the place to refuse a variant, or to expand macros.
    fn threads(&self, t: &mut Thread<'_>) -> Result<Vec<Run<'_>>, Error>;

    /// A thread's labels, each with the position of its instruction.
    fn labels(&self, _thread: usize) -> &[(String, usize)] {
        &[]
    }

    /// The number that a name outside the program stands for, if the program gives it one.
    fn constant(&self, _name: &str) -> Option<i64> {
        None
    }

    /// For a tool that walks the instructions themselves, and so knows their type.
    fn as_any(&self) -> Option<&dyn std::any::Any> {
        None
    }
}

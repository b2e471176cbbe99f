//! The languages of litmus tests. Each has a folder, and a row in [`LANGUAGES`].

mod aarch64;
mod arm;
pub(crate) mod asm;
mod bpf;
pub(crate) mod c;
pub(crate) mod columns;
mod cursor;
mod gpu;
pub(crate) mod lisa;
mod mips;
mod opencl;
mod ppc;
mod ptx;
mod riscv;
mod vulkan;
mod x86;
mod x86_64;

use cat_runtime::description::Dialect;

use crate::datum::{Datum, Width};
use crate::error::Error;
use crate::init::Init;
use crate::symbols::{Location, Register, Symbols};
use crate::text::{Piece, Span};
use crate::thread::grid::Grid;
use crate::thread::{Run, Sets, Thread};
use c::Macros;

/// Every language, by the first word of a test.
pub(crate) static LANGUAGES: &[&dyn Language] = &[
    &lisa::Lisa,
    &c::C::HERD7,
    &aarch64::AArch64,
    &arm::Arm,
    &ppc::Power,
    &riscv::RiscV,
    &x86::X86,
    &x86_64::X86_64,
    &bpf::Bpf,
    &mips::Mips,
    &gpu::Assembly::<ptx::Ptx>::LANGUAGE,
    &gpu::Assembly::<vulkan::Vulkan>::LANGUAGE,
    &opencl::OpenCl::NARROW,
];

/// The language whose tests may start with a word.
pub(crate) fn named(word: &str) -> Option<&'static dyn Language> {
    let is_it = |it: &&dyn Language| it.name() == word || it.aliases().contains(&word);
    LANGUAGES.iter().copied().find(is_it)
}

/// What the shared parser and runner ask of a language. The defaults suit a 64-bit processor.
pub(crate) trait Language: Sync {
    /// The first word of its tests, and of a model that takes no others.
    fn name(&self) -> &'static str;

    /// Other spellings of that word.
    fn aliases(&self) -> &'static [&'static str] {
        &[]
    }

    /// Parses the program.
    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error>;

    /// The register that a name stands for outside the code. Symbolic ones (`%r`) are not asked.
    fn register(&self, name: &str, symbols: &mut Symbols) -> Option<Register>;

    /// How a state spells the fixed register of this number.
    fn register_name(&self, number: u32) -> String;

    /// The width at which arithmetic wraps: 32 or 64 bits, with a sign.
    fn word(&self) -> Width {
        Width::signed(64)
    }

    /// Whether it is a processor's assembly language.
    fn is_machine(&self) -> bool {
        true
    }

    /// How its programs are laid out.
    fn layout(&self) -> Layout {
        Layout::Columns
    }

    /// Whether a line of the header starts the program, in a test with no initial state.
    fn starts_program(&self, _line: &str) -> bool {
        false
    }

    /// The end of the code with which `rest` starts, at a line of the header. It may clear
    /// `is_worth_seeking`, which it is given again at the later lines.
    fn end_of_preamble(&self, _rest: Piece<'_>, _is_worth_seeking: &mut bool) -> Option<usize> {
        None
    }

    /// The width of a type's word in the initial state, where that is not herd7's.
    fn type_width(&self, _word: &str) -> Option<Width> {
        None
    }

    /// Whether memory holds an initial value of this width with its sign extended. A processor's
    /// holds bits, and a load decides whether they have a sign.
    fn holds_signed(&self, _declared: Width) -> bool {
        false
    }

    /// Whether its programs are expanded with the model's macro file.
    fn takes_macros(&self) -> bool {
        false
    }

    /// The marks of an initial write.
    fn initial_write(&self) -> Sets {
        Sets::NONE
    }

    /// The mark of the events in `X` and `RMW`, unless they are those that `rmw` pairs.
    fn update_mark(&self) -> Option<Sets> {
        None
    }

    /// Whether an instruction is a whole statement, inside which `po` follows the edges.
    fn orders_inside_instructions(&self) -> bool {
        false
    }

    /// Whether `co` is a partial order, and SC fences have one too.
    fn has_partial_orders(&self) -> bool {
        false
    }

    /// Whether `rmw` links only events of one instruction.
    fn rmw_in_one_instruction(&self) -> bool {
        false
    }

    /// Whether, on herd7's master branch, the address of a read is also that of a write which
    /// takes the read's value in the same instruction.
    fn address_passes_reads(&self) -> bool {
        false
    }

    /// Whether herd7's master branch refuses an access that has not its location's declared size.
    fn checks_declared_sizes(&self) -> bool {
        false
    }

    /// Whether a store that is narrower than its location keeps the other bytes. herd7 clears them.
    fn keeps_other_bytes(&self) -> bool {
        false
    }

    /// Whether its tests may have faults, page tables, memory tags and fetched instructions.
    fn has_system_level(&self) -> bool {
        false
    }

    /// The dialects in which its accesses may have mixed sizes.
    fn mixes_sizes_in(&self) -> &'static [Dialect] {
        &[]
    }

    /// Whether the first byte of a value in memory is its highest.
    fn is_big_endian(&self) -> bool {
        false
    }

    /// Whether a cycle of copies gives an execution with an unknown value, or none.
    fn keeps_copy_cycles(&self) -> bool {
        true
    }

    /// Whether registers hold narrow values with zeros above, so that herd7 lists the states in
    /// which one is negative after the others.
    fn lists_negatives_last(&self) -> bool {
        false
    }
}

impl dyn Language + '_ {
    /// A number that a test writes, if it fits in a word.
    pub fn constant(&self, number: i64, span: Span) -> Result<Datum, Error> {
        let (datum, word) = (Datum::int(number), self.word());
        if datum.extend(word) == datum || datum.extend(Width::unsigned(word.bits)) == datum {
            return Ok(datum);
        }
        let (bits, name) = (word.bits, self.name());
        let text = format!("this number does not fit in the {bits} bits of {name}'s words");
        Err(Error::invalid(span, text))
    }

    /// A register's name, as a state spells it.
    pub fn spell(&self, register: Register, symbols: &Symbols) -> String {
        match register.number() {
            Some(number) => self.register_name(number),
            None => symbols
                .register_name(register)
                .unwrap_or_default()
                .to_owned(),
        }
    }
}

/// The shape of a program, by which its comments and its end are found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// A column for each thread. Comments are blanked before the language sees them.
    Columns,
    /// A function for each thread, in which `(*` starts no comment.
    Functions,
}

/// The parts of a test.
pub(crate) struct Source<'t> {
    /// The whole test, of which the others are pieces.
    pub text: &'t str,
    /// The code before the initial state. See [`Language::end_of_preamble`].
    pub preamble: &'t [Span],
    pub init: Piece<'t>,
    pub program: Piece<'t>,
    pub finals: Piece<'t>,
}

/// A test's program, and what it adds to the initial state.
pub(crate) struct Reading {
    pub code: Box<dyn Code>,
    /// The form of the language that the test needs, if that is not the one in [`LANGUAGES`].
    pub language: Option<&'static dyn Language>,
    pub init: Init,
    /// The initial state with blanks for the entries that are in `init`, if any are.
    pub other_entries: Option<String>,
    /// The registers that the code gives a width in final states.
    pub register_widths: Vec<(Option<usize>, Register, Width)>,
}

impl Reading {
    /// That of a program which adds nothing to the initial state.
    pub fn of_code(code: impl Code + 'static) -> Self {
        Self {
            code: Box::new(code),
            language: None,
            init: Init::default(),
            other_entries: None,
            register_widths: Vec::new(),
        }
    }
}

/// A parsed program.
pub(crate) trait Code: Send + Sync {
    fn thread_count(&self) -> usize;

    /// Takes what it needs from the initial state, once that has been read from the test's `text`.
    fn complete(&mut self, _init: &Init, _symbols: &mut Symbols, _text: &str) -> Result<(), Error> {
        Ok(())
    }

    /// What runs each thread. This is also the place to refuse a variant, or to expand macros.
    fn threads(&self, t: &mut Thread<'_>, macros: Option<&Macros>) -> Result<Vec<Run<'_>>, Error>;

    /// A thread's labels, each with the position of its instruction.
    fn labels(&self, _thread: usize) -> &[(String, usize)] {
        &[]
    }

    /// The bytes of each instruction's accesses, and whether herd7 counts them to choose the cells
    /// of a mixed-size test.
    fn access_sizes(&self) -> Vec<(u8, bool)> {
        Vec::new()
    }

    /// The number that a name outside the program stands for, if the program gives it one.
    fn constant(&self, _name: &str) -> Option<i64> {
        None
    }

    /// Whether the initial writes of a location bear one of the tags that GPUs have.
    fn tags_location(&self, _location: Location, _tag: &str) -> bool {
        false
    }

    /// What a GPU's test says of its threads and barriers.
    fn grid(&self) -> Option<&Grid> {
        None
    }

    /// For a tool that walks the instructions themselves, and so knows their type.
    fn as_any(&self) -> Option<&dyn std::any::Any> {
        None
    }
}

//! C tests: the Linux kernel's primitives, and C11 atomics.
//!
//! [`read`] takes the text through [`preprocess`] and [`parse`] to an [`ast`], and gives its
//! [`objects`] locations. Once the macros and variants are known, [`expand`] turns each thread into
//! a [`program`], which [`run`] unfolds into paths of [`events`].

mod ast;
mod built_in;
mod constants;
mod escapes;
mod events;
mod expand;
#[cfg(feature = "cli")]
pub(crate) mod hash;
mod layout;
mod macros;
mod mistakes;
mod names;
mod objects;
mod operators;
mod parse;
mod preamble;
mod preprocess;
mod primitives;
mod program;
mod read;
mod rules;
mod run;
mod scope;
mod sets;
mod table;
mod tokens;
mod types;

pub use macros::Macros;
pub(crate) use preamble::end_of_preamble;
pub(crate) use read::{Reading, Source, read};

use std::cell::Cell;
use std::rc::Rc;

use super::{Code, Language};
use crate::datum::Datum;
use crate::error::Error;
use crate::symbols::{Location, Register, Symbols};
use crate::text::{Piece, Span};
use crate::thread::{Run, Sets, Thread};
use table::Table;

/// How deep statements, expressions, macros and calls may nest. Each operator of a chain is a level.
const MAX_NESTING: usize = 200;

/// How many calls of a function that is already running may be open at once.
const MAX_RECURSION: usize = 8;

/// How deep structures and arrays may nest.
const MAX_TYPE_DEPTH: usize = 16;

/// The most characters of a token in full C, where macros and calls copy names.
const MAX_TOKEN_LENGTH: usize = 255;

/// The most labels and cases in a function.
const MAX_LABELS: usize = 2000;

/// The most tokens that `#define` macros may take and make.
const MAX_EXPANDED_TOKENS: usize = 1_000_000;

/// The most parameters of a function or a macro.
const MAX_PARAMETERS: usize = 1000;

/// The most statements and operations in a test, once its macros and calls are expanded.
const MAX_EXPANDED_SIZE: usize = 200_000;

/// The most statements and operations on all paths of all threads together.
const MAX_STEPS: usize = 20_000_000;

pub(crate) static C: Language = language(32);

/// C for a test with types of 64 bits. Its operations on `int` must then wrap by themselves.
static WIDE_C: Language = language(64);

const fn language(word_bits: u8) -> Language {
    Language {
        word_bits,
        initial_write: Sets::NON_ATOMIC,
        is_machine: false,
        is_c: true,
        rmw_in_one_instruction: true,
        ..Language::machine(
            "C",
            |_, _| unreachable!("C is read together with its initial state"),
            |name, symbols| Some(symbols.register(name)),
            |_| unreachable!("C has no fixed register"),
        )
    }
}

struct Program {
    /// The text that the names in `unit` are spans of.
    text: String,
    unit: ast::Unit,
    threads: Vec<Frame>,
    /// The names in the initial state and the final sections that stand for numbers.
    constants: Table<i64>,
}

/// The locations that a thread starts with.
struct Frame {
    parameters: Vec<Pointer>,
    homes: Vec<objects::Home>,
}

/// A register that starts with the address of a location: a parameter, or one that stands for `&v`.
#[derive(Clone, Copy)]
struct Pointer {
    register: Register,
    location: Location,
    span: Span,
}

impl Frame {
    fn new(thread: &ast::Function, text: &str, symbols: &mut Symbols) -> Self {
        let parameters = thread.locals[..thread.parameters].iter().map(|it| Pointer {
            register: symbols.register(&text[it.name.range()]),
            location: symbols.location(&text[it.name.range()]),
            span: it.span,
        });
        Self {
            parameters: parameters.collect(),
            homes: Vec::new(),
        }
    }
}

impl Code for Program {
    fn thread_count(&self) -> usize {
        self.threads.len()
    }

    fn threads(&self, t: &mut Thread<'_>) -> Result<Vec<Run<'_>>, Error> {
        let (mut size, steps) = (expand::Size::default(), Rc::new(Cell::new(0)));
        let mut runs = Vec::<Run<'_>>::new();
        if let Some(span) = self.unit.narrowed {
            t.warn(mistakes::narrowed(span));
        }
        for number in 0..self.threads.len() {
            t.become_thread(number);
            let (body, pointers) = expand::thread(t, self, number, &mut size)?;
            let steps = steps.clone();
            runs.push(Box::new(move |t| {
                set_pointers(t, &pointers)?;
                let mut count = steps.get();
                let ending = run::thread(t, &body, &mut count);
                steps.set(count);
                ending
            }));
        }
        Ok(runs)
    }

    fn constant(&self, name: &str) -> Option<i64> {
        self.constants.get(name).copied()
    }
}

fn set_pointers(t: &mut Thread<'_>, pointers: &[Pointer]) -> Result<(), Error> {
    for pointer in pointers {
        let initial = t.peek_register(pointer.register).known();
        let address = Datum::address(pointer.location);
        if initial.is_some_and(|initial| initial != Datum::ZERO && initial != address) {
            let text = "the initial state gives this parameter another value than its location";
            return Err(Error::invalid(pointer.span, text));
        }
        t.preset_register(pointer.register, address);
    }
    Ok(())
}

/// The text of a span that lies within `input`.
fn spelling(input: Piece<'_>, span: Span) -> &str {
    &input.text[span.start as usize - input.start..span.end as usize - input.start]
}

fn is_word_char(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

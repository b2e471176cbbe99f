//! C tests: the Linux kernel's primitives, and C11 atomics.
//!
//! [`read`] takes the text through [`preprocess`] and [`parse`] to an [`ast`], and gives its
//! [`objects`] locations. Once the macros and variants are known, [`expand`] turns each thread into
//! a [`program`], which [`run`] unfolds into paths of [`events`].

mod ast;
mod built_in;
mod c11;
mod constants;
mod escapes;
mod events;
mod expand;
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
mod scoped;
mod sets;
#[cfg(all(feature = "cli", not(catc_checker)))]
mod source_map;
mod table;
mod tokens;
mod types;

pub use macros::Macros;
#[cfg(all(feature = "cli", not(catc_checker)))]
pub(crate) use source_map::functions;

use std::cell::Cell;
use std::rc::Rc;

use super::{Code, Language, Layout, Reading, Source};
use crate::datum::{Datum, Width};
use crate::error::Error;
use crate::symbols::{Location, Register, Symbols};
use crate::text::{Piece, Span};
use crate::thread::{Run, Sets, Thread};
use table::Table;
use types::Type;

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

pub(super) struct C {
    word: Width,
}

impl C {
    pub const HERD7: Self = Self {
        word: Width::signed(32),
    };

    /// C for a test with types of 64 bits. Its operations on `int` must then wrap by themselves.
    pub const WIDE: Self = Self {
        word: Width::signed(64),
    };
}

impl Language for C {
    fn name(&self) -> &'static str {
        "C"
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        read::read(source, symbols, false)
    }

    fn register(&self, name: &str, symbols: &mut Symbols) -> Option<Register> {
        Some(symbols.register(name))
    }

    fn register_name(&self, _: u32) -> String {
        unreachable!("C has no fixed register")
    }

    fn word(&self) -> Width {
        self.word
    }

    fn is_machine(&self) -> bool {
        false
    }

    fn layout(&self) -> Layout {
        Layout::Functions
    }

    fn end_of_preamble(&self, rest: Piece<'_>, is_worth_seeking: &mut bool) -> Option<usize> {
        preamble::end_of_preamble(rest, is_worth_seeking)
    }

    fn type_width(&self, word: &str) -> Option<Width> {
        let width = (self.word.bits == 64).then(|| Type::named(word))??.width();
        (width.bits == 64).then_some(width)
    }

    /// Memory holds the same word for an `int` and an `unsigned`.
    fn holds_signed(&self, declared: Width) -> bool {
        declared.bits == 32
    }

    fn takes_macros(&self) -> bool {
        true
    }

    fn initial_write(&self) -> Sets {
        Sets::NON_ATOMIC
    }

    fn update_mark(&self) -> Option<Sets> {
        Some(Sets::UPDATE)
    }

    fn orders_inside_instructions(&self) -> bool {
        true
    }

    fn rmw_in_one_instruction(&self) -> bool {
        true
    }
}

/// Reads an OpenCL test, without the parts that are not C.
pub(super) fn read_opencl(source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
    read::read(source, symbols, true)
}

/// The tokens of a text, before the preprocessor.
pub(super) fn tokens_of(text: Piece<'_>) -> Result<Vec<Piece<'_>>, Error> {
    let mut tokens = Vec::new();
    tokens::scan(text, &mut tokens)?;
    let piece = |token: &tokens::Token| Piece {
        text: spelling(text, token.text),
        start: token.text.start as usize,
    };
    Ok(tokens.iter().map(piece).collect())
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

    fn threads(&self, t: &mut Thread<'_>, macros: Option<&Macros>) -> Result<Vec<Run<'_>>, Error> {
        let (mut size, steps) = (expand::Size::default(), Rc::new(Cell::new(0)));
        let mut runs = Vec::<Run<'_>>::new();
        if let Some(span) = self.unit.narrowed {
            t.warn(mistakes::narrowed(span));
        }
        for number in 0..self.threads.len() {
            t.become_thread(number);
            let (body, pointers) = expand::thread(t, macros, self, number, &mut size)?;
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
        match name {
            "true" | "false" => Some((name == "true").into()),
            _ => self.constants.get(name).copied(),
        }
    }

    fn as_any(&self) -> Option<&dyn std::any::Any> {
        Some(self)
    }

    /// A location is in `NAL` if any thread takes it with a type that is not atomic.
    fn tags_location(&self, location: Location, tag: &str) -> bool {
        let mut parameters = self.declarations().filter(|it| it.0 == location);
        tag == "NAL" && parameters.any(|(_, words)| !words.to_ascii_lowercase().contains("atomic"))
    }
}

impl Program {
    /// The location of each thread's each parameter, with the text that comes before its name.
    fn declarations(&self) -> impl Iterator<Item = (Location, &str)> {
        let threads = self.threads.iter().zip(&self.unit.threads);
        let parameters = threads.flat_map(|(frame, it)| frame.parameters.iter().zip(&it.locals));
        parameters.map(|(pointer, local)| {
            let before = &self.text[..local.name.start as usize];
            (
                pointer.location,
                before.rsplit(['(', ',']).next().unwrap_or_default(),
            )
        })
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

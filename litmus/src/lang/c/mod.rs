//! C tests: the Linux kernel's primitives, and C11 atomics.
//!
//! [`parse`] reads the text into an [`ast`]. Once the macros and variants are known, [`expand`]
//! turns that into a [`program`], which [`run`] unfolds into paths of [`events`].

mod ast;
mod events;
mod expand;
#[rustfmt::skip]
mod grammar;
#[cfg(feature = "cli")]
pub(crate) mod hash;
mod macros;
mod mistakes;
mod names;
mod operators;
mod parse;
mod primitives;
mod program;
mod run;
mod scope;
mod sets;
mod types;

pub use macros::Macros;

use std::cell::Cell;
use std::rc::Rc;

use super::{Code, Language};
use crate::datum::Datum;
use crate::error::Error;
use crate::symbols::{Location, Register, Symbols};
use crate::text::{Piece, Span};
use crate::thread::{Run, Sets, Thread};

/// How deep statements, expressions and macros may nest. Each operator of a chain is a level.
const MAX_NESTING: usize = 200;

/// The most parameters of a thread or a macro.
const MAX_PARAMETERS: usize = 1000;

/// The most statements and operations in a test, once its macros are expanded.
const MAX_EXPANDED_SIZE: usize = 200_000;

/// The most statements and operations on all paths of all threads together.
const MAX_STEPS: usize = 20_000_000;

pub(crate) static C: Language = Language {
    word_bits: 32,
    initial_write: Sets::NON_ATOMIC,
    is_machine: false,
    is_c: true,
    rmw_in_one_instruction: true,
    ..Language::machine("C", parse_program, register, |_| {
        unreachable!("C has no fixed register")
    })
};

struct Program {
    text: String,
    /// The offset of `text` in the test.
    start: usize,
    threads: Vec<(ast::Function, Vec<Parameter>)>,
}

/// A register that starts with the address of the location of its name.
struct Parameter {
    register: Register,
    location: Location,
    span: Span,
}

fn parse_program(input: Piece<'_>, symbols: &mut Symbols) -> Result<Box<dyn Code>, Error> {
    let threads = parse::program(input)?.into_iter().map(|function| {
        let parameters = function.parameters.iter().map(|&(span, _)| Parameter {
            register: symbols.register(spelling(input, span)),
            location: symbols.location(spelling(input, span)),
            span,
        });
        let parameters = parameters.collect();
        (function, parameters)
    });
    Ok(Box::new(Program {
        text: input.text.to_owned(),
        start: input.start,
        threads: threads.collect(),
    }))
}

fn register(name: &str, symbols: &mut Symbols) -> Option<Register> {
    Some(symbols.register(name))
}

impl Code for Program {
    fn thread_count(&self) -> usize {
        self.threads.len()
    }

    fn threads(&self, t: &mut Thread<'_>) -> Result<Vec<Run<'_>>, Error> {
        let text = Piece {
            text: &self.text,
            start: self.start,
        };
        let (mut size, steps, mut runs) = (0, Rc::new(Cell::new(0)), Vec::<Run<'_>>::new());
        for (number, (function, parameters)) in self.threads.iter().enumerate() {
            t.become_thread(number);
            let body = expand::function(t, text, function, parameters, &mut size)?;
            let steps = steps.clone();
            runs.push(Box::new(move |t| {
                pass_parameters(t, parameters)?;
                let mut count = steps.get();
                let ending = run::thread(t, &body, &mut count);
                steps.set(count);
                ending
            }));
        }
        Ok(runs)
    }
}

fn pass_parameters(t: &mut Thread<'_>, parameters: &[Parameter]) -> Result<(), Error> {
    for parameter in parameters {
        let initial = t.peek_register(parameter.register).known();
        let address = Datum::address(parameter.location);
        if initial.is_some_and(|initial| initial != Datum::ZERO && initial != address) {
            let text = "the initial state gives this parameter another value than its location";
            return Err(Error::invalid(parameter.span, text));
        }
        t.preset_register(parameter.register, address);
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

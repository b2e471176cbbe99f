//! OpenCL C: C with a hierarchy of threads, address spaces, scopes and barriers.
//!
//! [`survey`] reads what is not C, and the rest is read as full C. Its functions are in `c::scoped`.

mod survey;

use super::c::{self, C};
use super::gpu::{Program, blanked};
use super::{Language, Layout, Reading, Source};
use crate::datum::Width;
use crate::error::Error;
use crate::symbols::{Register, Symbols};
use crate::text::Piece;
use crate::thread::Sets;
use survey::Survey;

pub(super) struct OpenCl(C);

impl OpenCl {
    pub const NARROW: Self = Self(C::HERD7);
    const WIDE: Self = Self(C::WIDE);
}

impl Language for OpenCl {
    fn name(&self) -> &'static str {
        "OPENCL"
    }

    fn aliases(&self) -> &'static [&'static str] {
        &["OpenCL"]
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        let survey = Survey::of(source)?;
        let text = blanked(source.text, &survey.foreign);
        let source = Source {
            text: &text,
            program: source.program.within(&text),
            ..*source
        };
        let mut reading = c::read_opencl(&source, symbols)?;
        if reading.code.thread_count() != survey.grid.positions.len() {
            let text =
                "each thread must be written out with its place, as in `P0@wg 0, dev 0 (...)`";
            return Err(Error::invalid(
                source.program.trim().slice(0, 0).span(),
                text,
            ));
        }
        let space = |&(name, space): &(&str, _)| Some((symbols.find_location(name)?, space));
        reading.language = reading.language.map(|_| &Self::WIDE as &dyn Language);
        reading.code = Box::new(Program {
            code: reading.code,
            spaces: survey.spaces.iter().filter_map(space).collect(),
            grid: survey.grid,
        });
        Ok(reading)
    }

    fn register(&self, name: &str, symbols: &mut Symbols) -> Option<Register> {
        self.0.register(name, symbols)
    }

    fn register_name(&self, number: u32) -> String {
        self.0.register_name(number)
    }

    fn word(&self) -> Width {
        self.0.word()
    }

    fn is_machine(&self) -> bool {
        false
    }

    fn layout(&self) -> Layout {
        Layout::Functions
    }

    fn end_of_preamble(&self, rest: Piece<'_>, is_worth_seeking: &mut bool) -> Option<usize> {
        self.0.end_of_preamble(rest, is_worth_seeking)
    }

    fn type_width(&self, word: &str) -> Option<Width> {
        self.0.type_width(word)
    }

    fn holds_signed(&self, declared: Width) -> bool {
        self.0.holds_signed(declared)
    }

    fn initial_write(&self) -> Sets {
        self.0.initial_write()
    }

    fn update_mark(&self) -> Option<Sets> {
        self.0.update_mark()
    }

    fn orders_inside_instructions(&self) -> bool {
        true
    }

    fn rmw_in_one_instruction(&self) -> bool {
        true
    }
}

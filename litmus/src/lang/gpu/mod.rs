//! What the languages of GPUs share. PTX and Vulkan differ only in their [`Syntax`].

mod init;
mod instruction;
mod operands;
mod read;
mod suffixes;

use super::cursor::Cursor;
use super::{Code, Macros};
use crate::error::Error;
use crate::symbols::Location;
use crate::text::Span;
use crate::thread::grid::{Grid, Position};
use crate::thread::{Run, Thread};
pub(super) use instruction::{Action, Change, OPERATIONS};
pub(super) use operands::Operands;
pub(super) use read::{Assembly, Syntax};
pub(super) use suffixes::Suffixes;

/// A program, with what its test says of the GPU.
pub(super) struct Program {
    pub code: Box<dyn Code>,
    pub grid: Grid,
    /// The tags that locations get from their address spaces.
    pub spaces: Vec<(Location, &'static str)>,
}

impl Code for Program {
    fn thread_count(&self) -> usize {
        self.code.thread_count()
    }

    fn threads(&self, t: &mut Thread<'_>, macros: Option<&Macros>) -> Result<Vec<Run<'_>>, Error> {
        self.code.threads(t, macros)
    }

    fn constant(&self, name: &str) -> Option<i64> {
        self.code.constant(name)
    }

    fn tags_location(&self, location: Location, tag: &str) -> bool {
        self.spaces.contains(&(location, tag)) || self.code.tags_location(location, tag)
    }

    fn grid(&self) -> Option<&Grid> {
        Some(&self.grid)
    }
}

/// Reads what follows a thread's name, as `@cta 0, gpu 1`. The `levels` start from the bottom.
pub(super) fn position(mut text: Cursor<'_>, levels: &[&str]) -> Result<Position, Error> {
    let mut position = Position::default();
    if !text.eat("@") {
        let example = levels.join(" 0, ");
        return Err(text.expected(&format!("the thread's place, as in `@{example} 0`")));
    }
    for (count, level) in levels.iter().enumerate() {
        if count > 0 {
            text.expect(",")?;
        }
        text.expect_word(level)?;
        position[levels.len() - 1 - count] = text.number()?;
    }
    text.end().map(|()| position)
}

/// A test's text with blanks for some parts, which the readers of other languages need not see.
pub(super) fn blanked(text: &str, parts: &[Span]) -> String {
    let mut bytes = text.as_bytes().to_vec();
    parts.iter().for_each(|part| bytes[part.range()].fill(b' '));
    String::from_utf8(bytes).expect("each part is whole characters")
}

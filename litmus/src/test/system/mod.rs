//! What the shared sections of a system-level test can name: page-table entries and descriptors,
//! tags and colours, instructions, and faults.

mod faults;
mod hardware;
mod parse;
mod spell;

use crate::datum::{Base, Colour, Datum};
use crate::error::Error;
use crate::symbols::Location;
use crate::text::{Piece, Span};
pub(crate) use faults::Atom;
pub(crate) use hardware::Hardware;
pub(crate) use spell::instruction_text;

/// The most colours, and the most instructions as values, in one test.
const MAX_NAMES: usize = 4096;

/// The names that only a system-level test has.
#[derive(Clone, Debug, Default)]
pub(crate) struct SystemNames {
    /// Those after [`Colour::NAMES`].
    colours: Vec<String>,
    /// The instructions that are values, as herd7 spells them, each with its first source.
    pub instructions: Vec<(String, Span)>,
    /// The page-table entries and tags that the test names.
    pub cells: Vec<Datum>,
    /// The locations that only `PA(...)` names.
    pub unbacked: Vec<Location>,
    /// The first thing in the test that needs each variant, or that only needs the system level.
    pub uses: Vec<(Option<&'static str>, Span)>,
}

impl SystemNames {
    /// Notes something that only a system-level test has, and perhaps only under a variant.
    pub fn note_use(&mut self, variant: Option<&'static str>, span: Span) {
        if self.uses.iter().all(|it| it.0 != variant) {
            self.uses.push((variant, span));
        }
    }

    fn colour_names(&self) -> impl Iterator<Item = &str> {
        (Colour::NAMES.into_iter()).chain(self.colours.iter().map(String::as_str))
    }

    /// Any word is a colour.
    fn colour(&mut self, name: Piece<'_>) -> Result<Colour, Error> {
        let known = self.colour_names().position(|it| it == name.text);
        let position = within_limit(
            known.unwrap_or_else(|| self.colour_names().count()),
            name.span(),
        )?;
        self.colours
            .extend(known.is_none().then(|| name.text.to_owned()));
        Ok(Colour(position as u16))
    }

    fn colour_name(&self, colour: Colour) -> &str {
        self.colour_names().nth(colour.0.into()).unwrap_or_default()
    }

    /// The value of the instruction that herd7 spells so.
    pub fn instruction(&mut self, text: String, span: Span) -> Result<Datum, Error> {
        let known = self.instructions.iter().position(|it| it.0 == text);
        let position = within_limit(known.unwrap_or(self.instructions.len()), span)?;
        self.instructions
            .extend(known.is_none().then_some((text, span)));
        Ok(Datum::of(Base::Instruction).moved(position as i64))
    }

    /// The mnemonic of a value that is an instruction.
    pub fn mnemonic(&self, value: Datum) -> Option<&str> {
        let is_instruction = value.base == Base::Instruction;
        let (text, _) = self
            .instructions
            .get(value.bits as usize)
            .filter(|_| is_instruction)?;
        text.split(' ').next()
    }
}

fn within_limit(position: usize, span: Span) -> Result<usize, Error> {
    match position < MAX_NAMES {
        true => Ok(position),
        false => Err(Error::limit(
            span,
            format!("the test has over {MAX_NAMES} values of this kind"),
        )),
    }
}

/// The trimmed parts of a text between its commas, but for the commas inside parentheses.
fn items(text: Piece<'_>) -> Vec<Piece<'_>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, byte) in text.text.bytes().chain([b',']).enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth -= 1,
            b',' if depth == 0 => {
                items.push(text.slice(start, at).trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    items
}

/// The name before a text's parentheses, and what is between them.
fn call(text: Piece<'_>) -> Option<(&str, Piece<'_>)> {
    let open = text.text.strip_suffix(')')?.find('(')?;
    Some((
        text.text[..open].trim_ascii(),
        text.slice(open + 1, text.text.len() - 1).trim(),
    ))
}

/// The trimmed parts of a text before and after the first of a character.
fn halves(text: Piece<'_>, mark: char) -> Option<(Piece<'_>, Piece<'_>)> {
    let at = text.text.find(mark)?;
    Some((text.slice(0, at).trim(), text.after(at + 1).trim()))
}

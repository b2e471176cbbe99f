//! The colours, instructions and cells that a system-level test names.

use crate::datum::{Base, Colour, Datum, Location};
use crate::error::Error;
use crate::text::{Piece, Span, parse_integer};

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
    pub fn colour(&mut self, name: Piece<'_>) -> Result<Colour, Error> {
        let known = self.colour_names().position(|it| it == name.text);
        let position = within_limit(
            known.unwrap_or_else(|| self.colour_names().count()),
            name.span(),
        )?;
        self.colours
            .extend(known.is_none().then(|| name.text.to_owned()));
        Ok(Colour(position as u16))
    }

    pub fn colour_name(&self, colour: Colour) -> &str {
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

/// An instruction as herd7 spells it, so that two ways to write it give one value.
pub(crate) fn instruction_text(source: &str) -> String {
    let mut words = source.split_ascii_whitespace().map(str::to_ascii_uppercase);
    let mnemonic = words.next().unwrap_or_default();
    let operands = words.collect::<Vec<_>>().join(" ");
    let operand = |text: &str| {
        let (inside, closing) = text.split_at(text.find(']').unwrap_or(text.len()));
        let word = |word: &str| match parse_integer(word.trim_start_matches('#')) {
            Some(number) => format!("#{number}"),
            None => word.to_owned(),
        };
        let words: Vec<_> = inside.split_ascii_whitespace().map(word).collect();
        words.join(" ").replace("[ ", "[") + &closing.replace(' ', "")
    };
    let operands = operands
        .split(',')
        .map(operand)
        .collect::<Vec<_>>()
        .join(",");
    let operands = operands
        .strip_suffix(",#0]")
        .map_or(operands.clone(), |it| format!("{it}]"));
    let operands = operands.strip_suffix(",LSL #0").unwrap_or(&operands);
    match (&*mnemonic, operands.split_once(',')) {
        ("SUBS", Some(("WZR" | "XZR", rest))) => format!("CMP {rest}"),
        ("IC", None) => format!("IC {operands},XZR"),
        _ => format!("{mnemonic} {operands}").trim_end().to_owned(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_instruction_has_one_spelling() {
        for (source, spelt) in [
            ("nop", "NOP"),
            ("mov w5, 0x10", "MOV W5,#16"),
            ("subs wzr,w1,w2,lsl 0", "CMP W1,W2"),
            ("ic iallu", "IC IALLU,XZR"),
            ("b  .+8", "B .+8"),
            ("ldr w0, [ x1, #0 ]", "LDR W0,[X1]"),
            ("add w0,w1,w2, lsl 2", "ADD W0,W1,W2,LSL #2"),
        ] {
            assert_eq!(super::instruction_text(source), spelt);
        }
    }
}

//! The registers, locations and constants that the shared sections name.

use pest::iterators::{Pair, Pairs};
use smallvec::{SmallVec, smallvec};

use super::features::is_vector_register;
use super::grammar::{GRAMMAR, Rule};
use crate::datum::Datum;
use crate::error::Error;
use crate::lang::asm::Feature;
use crate::lang::{Code, Language};
use crate::symbols::{Location, Register, Symbols};
use crate::text::{Piece, parse_integer};

/// Cuts a section into tokens.
pub(super) fn tokens(rule: Rule, section: Piece<'_>) -> Result<Pairs<'_, Rule>, Error> {
    GRAMMAR.parse(rule, section.text).map_err(|error| {
        Error::from_pest(section, &error, |rule| match rule {
            Rule::entry | Rule::place => "a register or location",
            Rule::condition | Rule::quantifier => "a condition such as `exists (...)`",
            Rule::connective => "`/\\`, `\\/`",
            Rule::close => "`)`",
            Rule::equals => "`=`",
            Rule::number => "a number",
            Rule::word => "a name",
            Rule::EOI => "the section's end",
            _ => "",
        })
    })
}

/// Something that has a value at the start or the end of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// A register of one thread, or a symbolic register of all.
    Register(Option<usize>, Register),
    Memory(Location),
    /// `a[1]`; in the initial state, the declaration of an array.
    Element(Location, usize),
}

/// The right side of `=`.
pub(super) enum Written {
    /// One value, or the elements of an array.
    Constant(SmallVec<[Datum; 1]>),
    Place(Place),
}

/// Resolves the tokens of one section.
pub(super) struct Names<'a> {
    pub section: Piece<'a>,
    pub language: &'static Language,
    pub code: &'a dyn Code,
    pub symbols: &'a mut Symbols,
}

impl Names<'_> {
    pub fn place(&mut self, token: Piece<'_>) -> Result<Place, Error> {
        if let Some((thread, name)) = self.split_thread(token)? {
            return Ok(Place::Register(Some(thread), self.register(name)?));
        }
        Ok(match token.text.split_once('[') {
            None if token.text.starts_with('%') => Place::Register(None, self.register(token)?),
            None => Place::Memory(self.symbols.location(token.text)),
            Some(("", name)) => Place::Memory(self.symbols.location(unbracket(name))),
            Some((name, index)) => {
                let index = unbracket(index)
                    .parse()
                    .map_err(|_| Error::invalid(token.span(), "this index is too large"))?;
                Place::Element(self.symbols.location(name.trim_ascii()), index)
            }
        })
    }

    /// Reads a value, which starts with `first`.
    pub fn value(
        &mut self,
        first: Pair<'_, Rule>,
        rest: &mut Pairs<'_, Rule>,
    ) -> Result<Written, Error> {
        let token = self.section.part(&first);
        let datum = match first.as_rule() {
            Rule::number => self.number(token)?,
            Rule::list => {
                let elements = first
                    .into_inner()
                    .map(|element| self.number(self.section.part(&element)));
                return Ok(Written::Constant(elements.collect::<Result<_, _>>()?));
            }
            Rule::label => {
                let inside = token.slice("label:\"".len(), token.text.len() - 1);
                self.label(inside)?
                    .ok_or_else(|| Error::invalid(inside.span(), "the program has no such label"))?
            }
            _ if self.is_truth(token.text) => Datum::int((token.text == "true").into()),
            _ => match self.label(token)? {
                Some(address) => address,
                None => match self.place(token)? {
                    Place::Memory(location) if !token.text.starts_with('[') => {
                        let offset = rest
                            .peek()
                            .filter(|next| next.as_rule() == Rule::number)
                            .and_then(|_| rest.next());
                        let offset = offset
                            .map(|offset| self.number(self.section.part(&offset)))
                            .transpose()?;
                        Datum {
                            bits: offset.map_or(0, |offset| offset.bits),
                            ..Datum::address(location)
                        }
                    }
                    place => return Ok(Written::Place(place)),
                },
            },
        };
        Ok(Written::Constant(smallvec![datum]))
    }

    /// Whether a name is C's `true` or `false`, rather than a location that the test has named so.
    fn is_truth(&self, name: &str) -> bool {
        self.language.is_c
            && matches!(name, "true" | "false")
            && self.symbols.find_location(name).is_none()
    }

    fn number(&self, token: Piece<'_>) -> Result<Datum, Error> {
        let number = parse_integer(token.text).ok_or_else(|| {
            Error::invalid(token.span(), "this is not a number of at most 64 bits")
        })?;
        self.language.constant(number, token.span())
    }

    fn register(&mut self, name: Piece<'_>) -> Result<Register, Error> {
        if name.text.starts_with('%') {
            return Ok(self.symbols.register(name.text));
        }
        (self.language.register)(name.text, self.symbols).ok_or_else(|| {
            if self.language.is_machine && is_vector_register(name.text) {
                return Feature::Vectors
                    .needed_by(&format!("`{}`", name.text))
                    .at(name.span());
            }
            Error::invalid(
                name.span(),
                format!(
                    "`{}` is not the full name of a register in {}",
                    name.text, self.language.name
                ),
            )
        })
    }

    /// The address of `P0:label`, if the thread has that label.
    fn label(&self, token: Piece<'_>) -> Result<Option<Datum>, Error> {
        Ok(self.split_thread(token)?.and_then(|(thread, name)| {
            let (_, position) = self
                .code
                .labels(thread)
                .iter()
                .find(|(label, _)| label == name.text)?;
            Some(Datum::code(thread, *position))
        }))
    }

    fn split_thread<'t>(&self, token: Piece<'t>) -> Result<Option<(usize, Piece<'t>)>, Error> {
        let Some(colon) = token.text.find(':') else {
            return Ok(None);
        };
        let thread = thread_number(token.slice(0, colon).trim(), self.code.thread_count())?;
        Ok(Some((thread, token.after(colon + 1).trim())))
    }
}

/// The thread that `P1` or `1` names.
pub(super) fn thread_number(name: Piece<'_>, threads: usize) -> Result<usize, Error> {
    let digits = name.text.strip_prefix('P').unwrap_or(name.text);
    let number = digits.parse().ok().filter(|&number| number < threads);
    number
        .ok_or_else(|| Error::invalid(name.span(), format!("the program has no thread P{digits}")))
}

fn unbracket(text: &str) -> &str {
    text.trim_end_matches(']').trim_ascii()
}

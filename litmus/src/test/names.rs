//! The registers, locations and constants that the shared sections name.

use std::borrow::Cow;

use pest::iterators::{Pair, Pairs};
use smallvec::{SmallVec, smallvec};

use super::features::is_vector_register;
use super::grammar::{GRAMMAR, Rule};
use crate::datum::{Base, Datum, Op};
use crate::error::Error;
use crate::lang::asm::Feature;
use crate::lang::{Code, Language};
use crate::symbols::{Location, Part, Place, Register, Symbols};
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

/// The right side of `=`.
pub(super) enum Written {
    /// One value, or the elements of an array.
    Constant(SmallVec<[Datum; 1]>),
    Place(Place),
}

/// Resolves the tokens of one section.
pub(super) struct Names<'a> {
    pub section: Piece<'a>,
    pub language: &'static dyn Language,
    pub code: &'a dyn Code,
    pub symbols: &'a mut Symbols,
}

impl Names<'_> {
    pub fn place(&mut self, token: Piece<'_>) -> Result<Place, Error> {
        let bare = match token.text.starts_with('[') {
            true => token.slice(1, token.text.len() - 1).trim(),
            false => token,
        };
        match self.system_address(bare)? {
            Some(
                address @ Datum {
                    base: Base::Entry(_) | Base::Tag(_),
                    ..
                },
            ) => {
                self.symbols.system.cells.push(address);
                return Ok(Place::System(address));
            }
            Some(_) => {
                return Err(
                    Error::invalid(token.span(), "this is an address, and not a location")
                        .with_help(
                            "a variable's own name stands for the memory at its physical address",
                        ),
                );
            }
            None => {}
        }
        if let Some(place) = self.declared_by_code(token)? {
            return Ok(place);
        }
        if token.text.starts_with('[') && token.text.contains(':') {
            return Err(Error::invalid(
                token.span(),
                "only a variable in memory stands in brackets",
            ));
        }
        if let Some((thread, name)) = self.split_thread(token)? {
            return Ok(Place::Register(Some(thread), self.register(name)?));
        }
        Ok(match token.text.split_once('[') {
            None if token.text.starts_with('%') => Place::Register(None, self.register(token)?),
            None => Place::Memory(self.symbols.location(token.text)),
            Some((_, rest)) if !rest.ends_with(']') || rest.contains('[') => {
                return Err(no_part(token));
            }
            Some(("", name)) => Place::Memory(self.symbols.location(unbracket(name))),
            Some((name, index)) => {
                let index = unbracket(index)
                    .parse()
                    .map_err(|_| Error::invalid(token.span(), "this index is too large"))?;
                Place::Element(self.symbols.location(name.trim_ascii()), index)
            }
        })
    }

    /// A member or an element of a variable that the program lays out, or a local in memory.
    fn declared_by_code(&self, token: Piece<'_>) -> Result<Option<Place>, Error> {
        let bare = token
            .text
            .strip_prefix('[')
            .and_then(|it| it.strip_suffix(']'));
        let mut name = Cow::Borrowed(bare.unwrap_or(token.text));
        if name.contains([' ', '\t', '\n']) {
            name = name.split_ascii_whitespace().collect::<String>().into();
        }
        let is_local = name.contains(':');
        let name = name.strip_prefix('P').filter(|_| is_local).unwrap_or(&name);
        let root = &name[..name.find(['.', '[']).unwrap_or(name.len())];
        let Some(location) = self.symbols.find_location(root) else {
            return Ok(None);
        };
        match self.symbols.structure(location) {
            _ if root == name => Ok(is_local.then_some(Place::Memory(location))),
            Some(structure) => match structure.parts.iter().position(|it| it.name() == name) {
                Some(part) => Ok(Some(Place::Element(location, part))),
                None => {
                    Err(no_part(token).suggesting(name, structure.parts.iter().map(Part::name)))
                }
            },
            None => Ok(None),
        }
    }

    /// The part of a C variable that a place is, if it is one.
    fn part(&self, place: Place) -> Option<(Location, &Part)> {
        let Place::Element(location, part) = place else {
            return None;
        };
        Some((location, &self.symbols.structure(location)?.parts[part]))
    }

    pub fn address_of_part(&self, place: Place) -> Option<Datum> {
        let (location, part) = self.part(place)?;
        Some(Datum {
            bits: part.offset,
            ..Datum::address(location)
        })
    }

    /// A part stands for its address if it follows `&`, or if it has parts itself.
    fn part_as_value(&self, place: Place, token: Piece<'_>) -> Written {
        let before = &self.section.text[..token.start - self.section.start];
        let is_address = before.trim_ascii_end().ends_with('&')
            || self.part(place).is_some_and(|it| !it.1.is_scalar);
        match self.address_of_part(place).filter(|_| is_address) {
            Some(address) => Written::Constant(smallvec![address]),
            None => Written::Place(place),
        }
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
            Rule::instruction => self.instruction(token)?,
            Rule::descriptor => self.descriptor(token)?,
            Rule::coloured => {
                let moved = Op::Add.apply(self.coloured(token)?, Datum::int(self.offset(rest)?));
                let text = "only an address takes an offset";
                Some(moved)
                    .filter(|&it| it != Datum::UNDEFINED)
                    .ok_or_else(|| Error::invalid(token.span(), text))?
            }
            Rule::colours => self.colour_mask(token)?,
            _ if token.text == "NOP" && self.language.is_machine() => self.instruction(token)?,
            _ => match (self.named_address(token)?, self.named_number(token.text)) {
                (Some(address), _) => address,
                (_, Some(number)) => Datum::int(number.bits.wrapping_add(self.offset(rest)?)),
                _ => match self.place(token)? {
                    Place::Memory(location) if !token.text.starts_with('[') => Datum {
                        bits: self.offset(rest)?,
                        ..Datum::address(location)
                    },
                    place => return Ok(self.part_as_value(place, token)),
                },
            },
        };
        Ok(Written::Constant(smallvec![datum]))
    }

    /// The address of a label, or one that only a system-level test has.
    fn named_address(&mut self, token: Piece<'_>) -> Result<Option<Datum>, Error> {
        match self.system_address(token)? {
            None => self.label(token),
            address => Ok(address),
        }
    }

    /// The number after a name and its `+`, or 0.
    fn offset(&self, rest: &mut Pairs<'_, Rule>) -> Result<i64, Error> {
        match rest
            .peek()
            .filter(|next| next.as_rule() == Rule::number)
            .and_then(|_| rest.next())
        {
            Some(offset) => Ok(self.number(self.section.part(&offset))?.bits),
            None => Ok(0),
        }
    }

    /// A constant of the program, unless a location has that name.
    fn named_number(&self, name: &str) -> Option<Datum> {
        let number = self.code.constant(name)?;
        self.symbols
            .find_location(name)
            .is_none()
            .then_some(Datum::int(number))
    }

    pub fn number(&self, token: Piece<'_>) -> Result<Datum, Error> {
        let number = parse_integer(token.text).ok_or_else(|| {
            Error::invalid(token.span(), "this is not a number of at most 64 bits")
        })?;
        self.language.constant(number, token.span())
    }

    fn register(&mut self, name: Piece<'_>) -> Result<Register, Error> {
        if name.text.contains(['[', ']']) {
            return Err(no_part(name));
        }
        if name.text.starts_with('%') {
            return Ok(self.symbols.register(name.text));
        }
        self.language
            .register(name.text, self.symbols)
            .ok_or_else(|| {
                if self.language.is_machine() && is_vector_register(name.text) {
                    return Feature::Vectors
                        .needed_by(&format!("`{}`", name.text))
                        .at(name.span());
                }
                Error::invalid(
                    name.span(),
                    format!(
                        "`{}` is not the full name of a register in {}",
                        name.text,
                        self.language.name()
                    ),
                )
            })
    }

    /// The address of `P0:label`, if the thread has that label.
    pub fn label(&self, token: Piece<'_>) -> Result<Option<Datum>, Error> {
        if token.text.starts_with('[') {
            return Ok(None);
        }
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

fn no_part(token: Piece<'_>) -> Error {
    Error::invalid(
        token.span(),
        format!("there is no member or element `{}`", token.text),
    )
}

fn unbracket(text: &str) -> &str {
    text.trim_end_matches(']').trim_ascii()
}

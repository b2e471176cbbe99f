//! The locations and aliases in the initial state of a PTX or Vulkan test.

use rustc_hash::FxHashMap;

use super::operands::register;
use crate::datum::{Datum, Width};
use crate::error::Error;
use crate::init::{Init, MAX_ITEMS, Variable, too_many_items};
use crate::lang::cursor::{Cursor, look_up};
use crate::symbols::{Location, Symbols};
use crate::text::{Piece, Span};

/// The kinds of alias, each with whether it is another virtual address.
pub(super) type Kinds = &'static [(&'static str, bool)];

#[derive(Default)]
pub(super) struct Memory<'t> {
    values: FxHashMap<Location, i64>,
    /// The virtual address of each name that does not have its location's own.
    pub virtual_addresses: FxHashMap<&'t str, usize>,
    /// The entries that were read. The others are those of registers.
    pub entries: Vec<Span>,
}

/// Takes the name of a location.
pub(super) fn name<'t>(text: &mut Cursor<'t>) -> Result<Piece<'t>, Error> {
    let next = text.peek().text;
    match next.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && register(next).is_none()
    {
        true => text.word("a location"),
        false => Err(text.expected("a location's name")),
    }
}

/// The parts of a text between its semicolons, but for the empty ones.
pub(super) fn entries(text: Piece<'_>) -> impl Iterator<Item = Piece<'_>> + Clone {
    let parts = text.text.split(';').scan(0, move |start, part| {
        let entry = text.slice(*start, *start + part.len());
        *start += part.len() + 1;
        Some(entry.trim())
    });
    parts.filter(|entry| !entry.text.is_empty())
}

impl<'t> Memory<'t> {
    /// The aliases are read first, so that a value may be given through any name.
    pub fn read(init: Piece<'t>, kinds: Kinds, symbols: &mut Symbols) -> Result<Self, Error> {
        let (mut memory, all) = (
            Self::default(),
            entries(init).filter(|it| !it.text.contains(':')),
        );
        if let Some(extra) = all.clone().nth(MAX_ITEMS) {
            return Err(too_many_items(extra.span()));
        }
        for has_value in [false, true] {
            for entry in all.clone().filter(|it| it.text.contains('=') == has_value) {
                let mut text = Cursor::new(entry);
                let own = name(&mut text)?;
                match has_value {
                    true => memory.add_value(own, &mut text, symbols)?,
                    false => memory.add_alias(own, &mut text, kinds, symbols)?,
                }
                text.end()?;
                memory.entries.push(entry.span());
            }
        }
        Ok(memory)
    }

    fn add_alias(
        &mut self,
        own: Piece<'t>,
        text: &mut Cursor<'t>,
        kinds: Kinds,
        symbols: &mut Symbols,
    ) -> Result<(), Error> {
        let is_virtual = kinds.is_empty() || {
            text.expect("@")?;
            look_up(kinds, text.word("a kind of alias")?, "kind of alias")?
        };
        text.expect_word("aliases")?;
        let other = name(text)?;
        let location = symbols.location(other.text);
        if symbols.find_location(own.text).is_some() {
            let text = format!("`{}` names a location already", own.text);
            return Err(
                Error::invalid(own.span(), text).with_help("declare each alias before those of it")
            );
        }
        symbols.add_alias(own.text, location);
        let address = is_virtual.then_some(own.start);
        let address = address.or_else(|| self.virtual_addresses.get(other.text).copied());
        (self.virtual_addresses).extend(address.map(|it| (own.text, it)));
        Ok(())
    }

    /// `x = y` copies the value that `y` has been given.
    fn add_value(
        &mut self,
        own: Piece<'t>,
        text: &mut Cursor<'t>,
        symbols: &mut Symbols,
    ) -> Result<(), Error> {
        text.expect("=")?;
        let location = symbols.location(own.text);
        let value = match text.try_number()? {
            Some(number) => number,
            None => (self.values.get(&symbols.location(name(text)?.text))).map_or(0, |it| *it),
        };
        match self.values.insert(location, value) {
            Some(earlier) if earlier != value => Err(Error::invalid(
                own.span(),
                format!("`{}` is initialised twice", own.text),
            )),
            _ => Ok(()),
        }
    }

    /// Gives each location 64 bits, and its value.
    pub fn declare(&self, symbols: &Symbols) -> Init {
        let mut init = Init::default();
        for location in symbols.locations() {
            let mut variable = Variable::scalar(Width::signed(64));
            variable.elements[0] = Datum::int(self.values.get(&location).map_or(0, |it| *it));
            init.declare(location, variable);
        }
        init
    }
}

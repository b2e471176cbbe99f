//! Reads the section that gives the initial state.

use pest::iterators::Pair;
use smallvec::{SmallVec, smallvec};

use super::grammar::Rule;
use super::names::{Names, Written, tokens};
use crate::datum::{Base, Datum, Width};
use crate::error::Error;
use crate::init::{
    INT, Init, InitialRegister, MAX_ARRAY_LENGTH, MAX_ITEMS, Variable, too_many_items,
};
use crate::lang::Language;
use crate::symbols::Place;
use crate::text::{Piece, Span};

/// The places that have been given a value, and not only a type.
type Valued = SmallVec<[Place; 32]>;

impl Init {
    /// Adds the entries of a section.
    pub(super) fn parse(&mut self, names: &mut Names<'_>) -> Result<(), Error> {
        if names.section.text.trim_ascii().is_empty() {
            return Ok(());
        }
        let entries =
            tokens(Rule::init, names.section)?.filter(|token| token.as_rule() == Rule::entry);
        let mut valued = Valued::new();
        for (count, entry) in entries.enumerate() {
            if count == MAX_ITEMS {
                return Err(too_many_items(names.section.part(&entry).span()));
            }
            self.add(entry, names, &mut valued)?;
        }
        Ok(())
    }

    fn add(
        &mut self,
        entry: Pair<'_, Rule>,
        names: &mut Names<'_>,
        valued: &mut Valued,
    ) -> Result<(), Error> {
        let span = names.section.part(&entry).trim().span();
        let earlier_uses = names.symbols.system.uses.len();
        let mut parts = entry.into_inner();
        let words: SmallVec<[Piece<'_>; 4]> = (&mut parts)
            .take_while(|part| part.as_rule() != Rule::equals)
            .map(|part| names.section.part(&part))
            .collect();
        let Some((&name, type_words)) = words.split_last().filter(|(name, _)| name.text != "*")
        else {
            return Err(Error::invalid(span, "expected a name after the type"));
        };
        let width = declared_width(type_words, names.language)?;
        // A pointer to code is only a value.
        if let [word] = type_words
            && matches!(word.text, "pteval_t" | "parel1_t" | "ins_t")
            && names.language.is_machine()
        {
            names.note_system(*word, None)?;
        }
        let place = names.place(name)?;
        let value = match parts
            .next()
            .map(|first| names.value(first, &mut parts))
            .transpose()?
        {
            Some(Written::Place(place)) if names.address_of_part(place).is_some() => names
                .address_of_part(place)
                .map(|address| smallvec![address]),
            Some(Written::Place(Place::Element(array, index))) => {
                self.indexed.push(place);
                Some(smallvec![Datum {
                    bits: index as i64,
                    ..Datum::address(array)
                }])
            }
            Some(Written::Place(_)) => {
                return Err(Error::invalid(
                    span,
                    "an initial value is a number, a location's name or a label",
                ));
            }
            Some(Written::Constant(value)) => Some(value),
            None => None,
        };
        let length = match place {
            Place::Element(_, length) if width.is_none() || length == 0 => {
                let text = "an array is declared with a type and a length, as in `int a[2]={1,2}`";
                return Err(Error::invalid(span, text));
            }
            Place::Element(_, length) if length > MAX_ARRAY_LENGTH => {
                let text = format!("this array has over {MAX_ARRAY_LENGTH} elements");
                return Err(Error::limit(span, text));
            }
            Place::Element(_, length) => length,
            _ => 1,
        };
        let is_second_value = value.is_some() && valued.contains(&place);
        valued.extend(value.is_some().then_some(place));
        let is_valued = value.is_some();
        let mut elements = value.unwrap_or_default();
        if elements.len() > length {
            return Err(Error::invalid(
                span,
                format!("`{}` is given {} values", name.text, elements.len()),
            ));
        }
        elements.resize(length, Datum::ZERO);
        let twice = || Error::invalid(span, format!("`{}` is initialised twice", name.text));
        match place {
            Place::System(_) if is_second_value => return Err(twice()),
            Place::System(address) if is_valued => {
                // Without its variant the cell is not there, and its value is only warned of.
                names.symbols.system.uses[earlier_uses..]
                    .iter_mut()
                    .for_each(|it| it.0 = None);
                self.set_system_cell(address, elements[0], span)?;
            }
            Place::System(_) | Place::Fault(_) => {}
            Place::Register(thread, register) => {
                let value = width.map_or(elements[0], |width| elements[0].extend(width));
                self.register_types
                    .extend(width.map(|width| (thread, register, width)));
                let is_number = type_words.last().is_some_and(|word| word.text != "*");
                let unsigned_bits = (width.filter(|it| is_number && !it.signed)).map(|it| it.bits);
                match self
                    .registers
                    .iter_mut()
                    .find(|earlier| (earlier.thread, earlier.register) == (thread, register))
                {
                    None => self.registers.push(InitialRegister {
                        thread,
                        register,
                        value,
                        unsigned_bits,
                    }),
                    Some(earlier) => {
                        earlier.unsigned_bits = earlier.unsigned_bits.or(unsigned_bits);
                        merge(&mut earlier.value, value, is_second_value).ok_or_else(twice)?
                    }
                }
            }
            Place::Memory(location) | Place::Element(location, _) => {
                let index = location.0 as usize;
                self.variables
                    .resize(self.variables.len().max(index + 1), None);
                let earlier = self.variables[index].take();
                let is_typed = width.is_some() || earlier.as_ref().is_some_and(|it| it.is_typed);
                let width = width
                    .or(earlier.as_ref().map(|earlier| earlier.width))
                    .unwrap_or(INT);
                if let Some(earlier) = earlier {
                    let mergeable = !earlier.is_array && length == 1;
                    merge(&mut elements[0], earlier.elements[0], is_second_value)
                        .filter(|()| mergeable)
                        .ok_or_else(twice)?;
                }
                let language = names.language;
                let signed = language.holds_signed(width);
                for element in &mut elements {
                    *element = element
                        .extend(Width { signed, ..width })
                        .extend(language.word());
                }
                self.variables[index] = Some(Variable {
                    width,
                    is_typed,
                    is_array: matches!(place, Place::Element(..)),
                    elements,
                    structure: None,
                });
            }
        }
        Ok(())
    }

    /// Gives a page-table entry or a tag its value.
    fn set_system_cell(&mut self, address: Datum, value: Datum, span: Span) -> Result<(), Error> {
        let value = match (address.base, value.base) {
            (Base::Entry(_), Base::Descriptor(_)) | (Base::Tag(_), Base::Colour(_)) => {
                value.held_at(address)
            }
            (Base::Entry(_), _) => {
                return Err(Error::invalid(
                    span,
                    "an entry holds a descriptor, such as `(valid:0)`",
                ));
            }
            _ => return Err(Error::invalid(span, "a tag holds a colour, such as `:red`")),
        };
        self.system_cells.push((address, value, span));
        Ok(())
    }
}

/// Joins a bare declaration with an initialisation of the same name; two values do not join.
fn merge(value: &mut Datum, other: Datum, both_given: bool) -> Option<()> {
    if both_given {
        return (other == *value).then_some(());
    }
    if *value == Datum::ZERO {
        *value = other;
    }
    Some(())
}

/// The width of a type. One that is not known, such as `spinlock_t`, is an `int`.
fn declared_width(words: &[Piece<'_>], language: &dyn Language) -> Result<Option<Width>, Error> {
    let word = language.word();
    let Some((first, last)) = words.first().zip(words.last()) else {
        return Ok(None);
    };
    let span = Span {
        start: first.span().start,
        end: last.span().end,
    };
    let mut width = INT;
    for piece in words {
        let sized = |name: &str| name.strip_suffix("_t")?.parse::<u8>().ok();
        if let Some(own) = language.type_width(piece.text) {
            width = Width {
                signed: width.signed && own.signed,
                ..own
            };
            continue;
        }
        match piece.text {
            "*" => return Ok(Some(Width::unsigned(word.bits))),
            "unsigned" | "atomic_t" => width.signed = false,
            "char" => width.bits = 8,
            "short" => width.bits = 16,
            // herd7 gives `long` the width of `int`, and does not read `long long`.
            "long" if words.iter().filter(|other| other.text == "long").count() == 1 => {}
            "long" | "intptr_t" => width.bits = word.bits,
            "uintptr_t" | "size_t" | "pteval_t" | "parel1_t" => width = Width::unsigned(word.bits),
            "__int128" | "__int128_t" | "__uint128" | "__uint128_t" => width.bits = 128,
            name if name.contains([':', '[', '%']) => {
                return Err(Error::invalid(
                    piece.span(),
                    format!("expected `=` or `;` after `{name}`"),
                ));
            }
            name => {
                let signed = name.strip_prefix("int").and_then(sized).map(Width::signed);
                let unsigned = name
                    .strip_prefix("uint")
                    .and_then(sized)
                    .map(Width::unsigned);
                width = signed.or(unsigned).unwrap_or(width);
            }
        }
    }
    if width.bits > word.bits || !matches!(width.bits, 8 | 16 | 32 | 64) {
        let text = format!(
            "integers of {} bits are not supported in a language whose words have {}",
            width.bits, word.bits
        );
        return Err(Error::unsupported(span, text));
    }
    Ok(Some(width))
}

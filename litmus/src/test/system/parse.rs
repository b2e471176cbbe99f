//! Reads the locations and values of system-level tests.

use super::{call, halves, items};
use crate::datum::{Base, Colour, Datum, Descriptor, Field, Page};
use crate::error::Error;
use crate::symbols::instruction_text;
use crate::test::names::Names;
use crate::text::Piece;

/// The attributes that have a second name.
const LONG_ATTRIBUTES: [(&str, &str); 9] = [
    ("Non-shareable", "NSH"),
    ("Inner-shareable", "ISH"),
    ("Outer-shareable", "OSH"),
    ("Inner-write-back", "iWB"),
    ("Inner-write-through", "iWT"),
    ("Inner-non-cacheable", "iNC"),
    ("Outer-write-back", "oWB"),
    ("Outer-write-through", "oWT"),
    ("Outer-non-cacheable", "oNC"),
];

impl Names<'_> {
    /// Notes a token that only a system-level test has, or refuses it.
    pub(in crate::test) fn note_system(
        &mut self,
        token: Piece<'_>,
        variant: Option<&'static str>,
    ) -> Result<(), Error> {
        if !self.language.has_system_level() {
            let feature = format!("the system level in {} tests", self.language.name());
            return Err(Error::lacking(&format!("`{:.40}`", token.text), &feature).at(token.span()));
        }
        self.symbols.system.note_use(variant, token.span());
        Ok(())
    }

    /// The address that a token such as `PTE(x)`, `pte_x`, `tag(x+16)` or `x.atag` stands for, if
    /// it is one.
    pub(in crate::test) fn system_address(
        &mut self,
        token: Piece<'_>,
    ) -> Result<Option<Datum>, Error> {
        let prefixed = |prefix: &'static str| {
            let is_it = self.language.is_machine() && token.text.starts_with(prefix);
            is_it.then(|| (&prefix[..3], token.after(prefix.len())))
        };
        let suffixed = (token.text.strip_suffix(".atag"))
            .filter(|_| self.language.has_system_level())
            .map(|name| ("tag", token.slice(0, name.len())));
        let spelt = call(token).or(prefixed("pte_")).or(prefixed("phy_"));
        let Some((kind, inside)) = spelt.or(suffixed) else {
            return Ok(None);
        };
        let kind = kind.to_ascii_lowercase();
        self.note_system(token, Some(if kind == "tag" { "memtag" } else { "vmsa" }))?;
        Ok(Some(match &*kind {
            "pte" | "ttd" => Datum::of(Base::Entry(self.page(inside, true)?)),
            "pa" | "phy" => Datum::of(Base::Physical(self.page(inside, false)?)),
            "tlb" => Datum::of(Base::PageNumber(self.page(inside, true)?)),
            "tag" => {
                let (name, offset) = match halves(inside, '+') {
                    Some((name, offset)) => (name, self.number(offset)?.bits),
                    None => (inside, 0),
                };
                let name = call(name).filter(|it| it.0 == "PA").map_or(name, |it| it.1);
                self.page(name, true)?.start().moved(offset).tag()
            }
            _ => return Err(Error::invalid(token.span(), "expected a location")),
        }))
    }

    /// The page of a variable or a label.
    pub(super) fn page(&mut self, name: Piece<'_>, is_virtual: bool) -> Result<Page, Error> {
        let in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '$');
        let address = match self.label(name)? {
            None if name.text.is_empty() || !name.text.chars().all(in_name) => None,
            None if is_virtual => Some(Datum::address(self.symbols.location(name.text))),
            None => Some(Datum::address(self.symbols.physical_location(name.text))),
            label => label,
        };
        let page = address.and_then(Datum::page).map(|it| it.0);
        page.ok_or_else(|| {
            Error::invalid(
                name.span(),
                "expected a variable, or a label such as `P0:L`",
            )
        })
    }

    /// `x:red`, or `:red`.
    pub(in crate::test) fn coloured(&mut self, token: Piece<'_>) -> Result<Datum, Error> {
        self.note_system(token, Some("memtag"))?;
        let (name, colour) = halves(token, ':').unwrap_or((token, token));
        let colour = self.symbols.system.colour(colour)?;
        Ok(Datum::of(match name.text {
            "" => Base::Colour(colour),
            _ => Base::Coloured(self.page(name, true)?, colour),
        }))
    }

    /// The mask of `{:red,:blue}`, which `IRG` takes.
    pub(in crate::test) fn colour_mask(&mut self, token: Piece<'_>) -> Result<Datum, Error> {
        self.note_system(token, Some("memtag"))?;
        let mut mask = 0;
        for item in items(token.slice(1, token.text.len() - 1)) {
            let name = item.text.trim_start_matches(':');
            let Some(bit) = Colour::NAMES.iter().position(|&it| it == name) else {
                let text = format!("a mask holds only the colours {}", Colour::NAMES.join(", "));
                return Err(Error::invalid(item.span(), text));
            };
            mask |= 1 << bit;
        }
        Ok(Datum::int(mask))
    }

    /// `NOP`, or `instr:"B .+8"`.
    pub(in crate::test) fn instruction(&mut self, token: Piece<'_>) -> Result<Datum, Error> {
        self.note_system(token, None)?;
        let quoted = halves(token, '"').map(|(_, rest)| rest.slice(0, rest.text.len() - 1).trim());
        let source = quoted.unwrap_or(token);
        self.symbols
            .system
            .instruction(instruction_text(source.text), source.span())
    }

    /// `(oa:PA(x), valid:0)`, or the result of `AT`, as `parel1_t:(f:1)`.
    pub(in crate::test) fn descriptor(&mut self, token: Piece<'_>) -> Result<Datum, Error> {
        self.note_system(token, Some("vmsa"))?;
        let (mut kind, mut fields) = call(token).unwrap_or(("", token));
        if fields.text.starts_with("parel1_t") {
            (kind, fields) = call(fields).unwrap_or((kind, fields));
        }
        let is_translation = kind.starts_with("parel1_t");
        let (mut descriptor, mut has_failed) = (Descriptor::new(Page::NONE), false);
        for item in items(fields).into_iter().filter(|it| !it.text.is_empty()) {
            let Some((name, value)) = halves(item, ':') else {
                return Err(Error::invalid(
                    item.span(),
                    "expected a field, such as `valid:0`",
                ));
            };
            let bit = || match value.text {
                "0" | "1" => Ok(value.text == "1"),
                _ => Err(Error::invalid(value.span(), "expected 0 or 1")),
            };
            match (name.text, Field::ALL.iter().find(|it| it.name == name.text)) {
                ("oa", _) => descriptor.output = self.output(value)?,
                ("f", _) if is_translation => has_failed = bit()?,
                ("attrs", _) if !is_translation => descriptor = with_attributes(descriptor, value)?,
                (_, Some(&field)) if !is_translation => descriptor = descriptor.with(field, bit()?),
                _ => {
                    let known = Field::ALL.iter().map(|it| it.name).chain(["oa", "attrs"]);
                    let text = format!("there is no field `{:.40}` here", name.text);
                    return Err(Error::invalid(name.span(), text).suggesting(name.text, known));
                }
            }
        }
        Ok(match is_translation {
            true if has_failed => Datum::of(Base::Translation(Page::NONE)),
            true => Datum::of(Base::Translation(descriptor.output)),
            false => descriptor.into(),
        })
    }

    fn output(&mut self, value: Piece<'_>) -> Result<Page, Error> {
        if call(value).is_some_and(|(kind, inside)| kind == "PA" && inside.text.is_empty()) {
            return Ok(Page::NONE);
        }
        match self.system_address(value)?.map(|it| it.base) {
            Some(Base::Physical(page)) => Ok(page),
            _ => Err(Error::invalid(
                value.span(),
                "expected a physical address, such as `PA(x)`",
            )),
        }
    }
}

fn with_attributes(descriptor: Descriptor, list: Piece<'_>) -> Result<Descriptor, Error> {
    let names = items(call(list).map_or(list, |it| it.1));
    names.into_iter().try_fold(descriptor, |descriptor, name| {
        let long = LONG_ATTRIBUTES.iter().find(|it| it.0 == name.text);
        let short = long.map_or(name.text, |it| it.1);
        descriptor.with_attribute(short).ok_or_else(|| {
            Error::invalid(
                name.span(),
                format!("memory has no attribute `{:.40}`", name.text),
            )
            .suggesting(name.text, Descriptor::attribute_names())
        })
    })
}

//! Pages and colours: the parts of an address that system-level tests see.

use super::{Base, Datum, INSTRUCTION_BYTES, Location};

/// A page of memory. Each variable has its own, and so has each instruction with a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Page(u32);

/// Marks a page of code. The bits below hold a column, and then a position in it.
const CODE: u32 = 1 << 31;
const POSITION_BITS: u32 = 22;

impl Page {
    /// The output address of a descriptor that names none.
    pub const NONE: Self = Self(u32::MAX);

    pub const fn of(location: Location) -> Self {
        Self(location.0)
    }

    /// The address of its first byte.
    pub fn start(self) -> Datum {
        let (column, position) = (
            (self.0 & !CODE) >> POSITION_BITS,
            self.0 % (1 << POSITION_BITS),
        );
        match self {
            Self::NONE => Datum::of(Base::Physical(self)),
            _ if self.0 & CODE == 0 => Datum::address(Location(self.0)),
            _ => Datum::code(column as usize, position as usize),
        }
    }
}

/// The value of a memory tag, by its position among the test's colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Colour(pub u16);

impl Colour {
    /// That of an address with none, and of a tag that the test does not set.
    pub const GREEN: Self = Self(0);
    /// The colours that `IRG` chooses from, by their bits in its mask.
    pub const NAMES: [&str; 8] = [
        "green", "red", "blue", "black", "white", "cyan", "yellow", "magenta",
    ];
    /// The bytes that share a tag.
    pub const GRANULE: i64 = 16;
}

impl Datum {
    /// The page of a virtual address, and the offset in it.
    pub fn page(self) -> Option<(Page, i64)> {
        match self.base {
            Base::Memory(location) => Some((Page::of(location), self.bits)),
            Base::Coloured(page, _) => Some((page, self.bits)),
            Base::Code(column) => {
                let position = u32::try_from(self.bits / INSTRUCTION_BYTES).ok()?;
                let page = Page(CODE | column << POSITION_BITS | position);
                (position >> POSITION_BITS == 0).then_some((page, self.bits % INSTRUCTION_BYTES))
            }
            _ => None,
        }
    }

    /// The address that has the same page and offset, and another base. Any datum that is no
    /// virtual address stays as it is.
    pub fn rebased(self, base: impl FnOnce(Page) -> Datum) -> Self {
        self.page()
            .map_or(self, |(page, offset)| base(page).moved(offset))
    }

    /// What a condition on a fault can tell of an address: neither its colour nor its offset.
    pub fn named(self) -> Self {
        self.page()
            .map_or(Self::of(self.base), |(page, _)| page.start())
    }

    /// The address of the tag of a virtual address.
    pub fn tag(self) -> Self {
        self.page().map_or(self, |(page, offset)| {
            Self::of(Base::Tag(page)).moved(offset - offset.rem_euclid(Colour::GRANULE))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_its_page_and_its_offset() {
        for address in [
            Datum::address(Location(3)).moved(20),
            Datum::code(255, 1000),
        ] {
            assert_eq!(address.rebased(Page::start), address);
        }
        let (page, _) = Datum::address(Location(3)).page().unwrap();
        let coloured = Datum::of(Base::Coloured(page, Colour(1))).moved(20);
        assert_eq!(coloured.tag(), Datum::of(Base::Tag(page)).moved(16));
        assert_eq!(coloured.named(), Datum::address(Location(3)));
    }
}

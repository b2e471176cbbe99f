//! The values of page-table entries.

use super::{Base, Datum, Op, Page};

/// A page-table descriptor. Its fields have the bits that the architecture gives them, so that a
/// program can test and set them with masks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Descriptor {
    pub output: Page,
    bits: i64,
}

/// A field of one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub name: &'static str,
    pub mask: i64,
    /// Whether the field is 1 if its bit is 0.
    is_inverted: bool,
}

impl Field {
    pub const ACCESSED: Self = Self::at("af", 10, false);
    pub const DIRTY: Self = Self::at("db", 7, true);
    pub const DIRTY_MODIFIER: Self = Self::at("dbm", 51, false);
    pub const VALID: Self = Self::at("valid", 0, false);
    pub const UNPRIVILEGED: Self = Self::at("el0", 6, false);
    pub const EXECUTABLE: Self = Self::at("x", 54, true);
    /// In the order in which they are printed.
    pub const ALL: [Self; 6] = [
        Self::ACCESSED,
        Self::DIRTY,
        Self::DIRTY_MODIFIER,
        Self::VALID,
        Self::UNPRIVILEGED,
        Self::EXECUTABLE,
    ];

    const fn at(name: &'static str, bit: u32, is_inverted: bool) -> Self {
        Self {
            name,
            mask: 1 << bit,
            is_inverted,
        }
    }
}

/// The attributes of memory: its type, its shareability, and its inner and outer cacheability.
/// Each group takes some bits that no mask reaches, and its first member is the default.
const ATTRIBUTES: [&[&str]; 4] = [
    &[
        "Normal",
        "TaggedNormal",
        "Device-GRE",
        "Device-nGRE",
        "Device-nGnRE",
        "Device-nGnRnE",
    ],
    &["ISH", "NSH", "OSH"],
    &["iWB", "iWT", "iNC"],
    &["oWB", "oWT", "oNC"],
];
const GROUP_MASK: i64 = 7;

const fn group_shift(group: usize) -> usize {
    32 - 3 * group
}

impl Descriptor {
    /// The one whose other fields have their defaults.
    pub const fn new(output: Page) -> Self {
        let bits = Field::ACCESSED.mask | Field::VALID.mask | Field::UNPRIVILEGED.mask;
        Self { output, bits }
    }

    pub fn of(Datum { base, bits }: Datum) -> Option<Self> {
        match base {
            Base::Descriptor(output) => Some(Self { output, bits }),
            _ => None,
        }
    }

    pub fn has(self, field: Field) -> bool {
        (self.bits & field.mask != 0) != field.is_inverted
    }

    #[must_use]
    pub fn with(self, field: Field, value: bool) -> Self {
        let bits = self.bits & !field.mask | (field.mask * i64::from(value != field.is_inverted));
        Self { bits, ..self }
    }

    /// The same with an attribute in place of the one of its group, if there is such an attribute.
    pub fn with_attribute(self, name: &str) -> Option<Self> {
        ATTRIBUTES.iter().enumerate().find_map(|(group, names)| {
            let (position, shift) = (names.iter().position(|&it| it == name)?, group_shift(group));
            let bits = self.bits & !(GROUP_MASK << shift) | (position as i64) << shift;
            Some(Self { bits, ..self })
        })
    }

    pub fn attribute_names() -> impl Iterator<Item = &'static str> {
        ATTRIBUTES.into_iter().flatten().copied()
    }

    /// Its type of memory, and then the other attributes. A device has none.
    pub fn attributes(self) -> impl Iterator<Item = &'static str> {
        let of = move |group: usize| {
            ATTRIBUTES[group][(self.bits >> group_shift(group) & GROUP_MASK) as usize]
        };
        (0..if of(0).ends_with("Normal") {
            ATTRIBUTES.len()
        } else {
            1
        })
            .map(of)
    }

    pub fn has_attribute(self, name: &str) -> bool {
        self.attributes().any(|it| it == name)
    }

    /// A number that is 0 for the default attributes, and tells the others apart.
    pub fn attribute_code(self) -> i64 {
        self.bits & !field_bits()
    }
}

impl Datum {
    /// The value as a cell holds it: a descriptor maps its entry's own page unless it names another.
    #[must_use]
    pub fn held_at(self, cell: Self) -> Self {
        match (cell.base, self.base) {
            (Base::Entry(page), Base::Descriptor(Page::NONE)) => Self {
                base: Base::Descriptor(page),
                ..self
            },
            _ => self,
        }
    }
}

impl From<Descriptor> for Datum {
    fn from(Descriptor { output, bits }: Descriptor) -> Self {
        let base = Base::Descriptor(output);
        Self { base, bits }
    }
}

fn field_bits() -> i64 {
    Field::ALL.iter().fold(0, |bits, field| bits | field.mask)
}

/// An operation on a descriptor and a mask. `And` reads fields, and gives a number.
pub(super) fn mask(op: Op, a: Datum, b: Datum) -> Option<Datum> {
    let (descriptor, mask) = match Descriptor::of(a) {
        None if !matches!(op, Op::AndNot) => (Descriptor::of(b)?, a.number()?),
        first => (first?, b.number()?),
    };
    let bits = match op {
        Op::And => return Some(Datum::int(descriptor.bits & mask & field_bits())),
        Op::AndNot => descriptor.bits & !(mask & field_bits()),
        Op::Or if mask & !field_bits() == 0 => descriptor.bits | mask,
        _ => return None,
    };
    Some(Descriptor { bits, ..descriptor }.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn masks_reach_the_fields_and_nothing_else() {
        let device = Descriptor::new(Page::NONE)
            .with_attribute("Device-nGnRnE")
            .unwrap();
        let apply = |op: Op, mask| op.apply(device.into(), Datum::int(mask));
        assert_eq!(apply(Op::And, -1), Datum::int(1089));
        assert_eq!(
            apply(Op::Or, 1 << 7),
            device.with(Field::DIRTY, false).into()
        );
        assert_eq!(apply(Op::Or, 1 << 32), Datum::UNDEFINED);
        let cleared = Descriptor::of(apply(Op::AndNot, -1)).unwrap();
        assert!(!cleared.has(Field::VALID) && cleared.has(Field::DIRTY));
        assert!(cleared.attributes().eq(["Device-nGnRnE"]));
    }
}

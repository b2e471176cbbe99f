//! How herd7 spells and orders the values of system-level tests.

use std::fmt::Write;

use crate::datum::{Base, Datum, Descriptor, Field, Page};
use crate::test::Test;

/// The attributes by which states order descriptors.
const ATTRIBUTE_ORDER: [&str; 13] = [
    "NSH",
    "ISH",
    "OSH",
    "iWB",
    "iWT",
    "iNC",
    "oWB",
    "oWT",
    "oNC",
    "Device-GRE",
    "Device-nGRE",
    "Device-nGnRE",
    "Device-nGnRnE",
];

/// The mnemonics by which states order instructions. Those that are not here come at `*`.
const MNEMONIC_ORDER: &str =
    "NOP ERET B BR B. CBZ CBNZ TBNZ TBZ BL BLR RET SVC LDR LDAR STR STLR MOV * ADR ISB DMB DSB UDF";

/// A text with the order of an instruction among others.
fn instruction_key(text: &str) -> String {
    let mnemonic = text.split_inclusive([' ', '.']).next().unwrap_or_default();
    let rank = |name: &str| MNEMONIC_ORDER.split(' ').position(|it| it == name);
    let rank = rank(mnemonic.trim_end()).or(rank("*")).unwrap_or_default();
    // A last number goes by its value.
    let start = text.rfind(['#', '.']).map_or(0, |it| it + 1);
    let (stem, number) = match text[start..].parse::<i64>() {
        Ok(number) => (&text[..start], number),
        Err(_) => (text, 0),
    };
    format!("{rank:02}{stem} {:016x}", number ^ i64::MIN)
}

impl Test {
    /// A variable's name, or a label as in `0:L`.
    fn page_name(&self, page: Page) -> String {
        let start = page.start();
        match start.base {
            Base::Memory(location) => self.symbols.location_name(location).to_owned(),
            Base::Code(thread) => {
                format!(
                    "{thread}:{}",
                    self.label(thread as usize, start.bits).unwrap_or_default()
                )
            }
            _ => String::new(),
        }
    }

    /// A value that only a system-level test has.
    pub(crate) fn spell_system(&self, datum: Datum) -> String {
        let (names, name) = (&self.symbols.system, |page| self.page_name(page));
        let offset = match datum.bits {
            0 => String::new(),
            bits => format!("+{bits}"),
        };
        match datum.base {
            Base::Coloured(page, colour) => {
                format!("{}:{}{offset}", name(page), names.colour_name(colour))
            }
            Base::Tag(page) => format!("tag({}{offset})", name(page)),
            Base::Entry(page) => format!("PTE({}){offset}", name(page)),
            Base::Physical(page) => format!("PA({}){offset}", name(page)),
            Base::PageNumber(page) => format!("TLB({}){offset}", name(page)),
            Base::Virtual(page) => self.value(page.start().moved(datum.bits)).to_string(),
            Base::Colour(colour) => format!(":{}", names.colour_name(colour)),
            Base::Translation(Page::NONE) => "(parel1_t:(f:1))".to_owned(),
            Base::Translation(page) => format!("(parel1_t:(oa:PA({})))", name(page)),
            Base::Instruction => match &*names.instructions[datum.bits as usize].0 {
                "NOP" => "NOP".to_owned(),
                text => format!("instr:\"{text}\""),
            },
            _ => Descriptor::of(datum).map_or_else(
                || self.value(datum).to_string(),
                |it| self.spell_descriptor(it),
            ),
        }
    }

    /// It shows only the fields that differ from the default.
    fn spell_descriptor(&self, descriptor: Descriptor) -> String {
        let usual = Descriptor::new(descriptor.output);
        let mut text = format!("(oa:PA({})", self.page_name(descriptor.output));
        // Writing to a `String` cannot fail.
        for field in Field::ALL
            .into_iter()
            .filter(|&it| descriptor.has(it) != usual.has(it))
        {
            let _ = write!(text, ", {}:{}", field.name, u8::from(descriptor.has(field)));
        }
        if descriptor.attribute_code() != 0 {
            let count = if descriptor.has_attribute("Normal") {
                usize::MAX
            } else {
                1
            };
            let names: Vec<_> = descriptor.attributes().take(count).collect();
            let _ = write!(text, ", attrs:({})", names.join(","));
        }
        text + ")"
    }

    /// A text whose order is that of herd7's states. It has no byte below 2.
    pub(crate) fn order_of(&self, datum: Datum) -> String {
        let (names, name) = (&self.symbols.system, |page| self.page_name(page));
        let (rank, key) = match datum.base {
            Base::Code(_) => ('b', self.value(datum).to_string()),
            Base::Memory(location) => ('c', name(Page::of(location))),
            Base::Coloured(page, colour) => {
                ('c', format!("{}!{}", name(page), names.colour_name(colour)))
            }
            Base::Physical(page) => ('d', name(page)),
            Base::Tag(page) => ('e', name(page)),
            Base::Entry(page) => ('f', name(page)),
            Base::PageNumber(page) | Base::Virtual(page) => ('g', name(page)),
            Base::Colour(colour) => ('h', names.colour_name(colour).to_owned()),
            Base::Descriptor(page) => {
                let descriptor = Descriptor::of(datum).unwrap_or(Descriptor::new(page));
                let [fields @ .., x] = Field::ALL.map(|it| u8::from(descriptor.has(it)));
                // Tagged memory comes among the normal kind, and only a tie shows which it is.
                let attributes: String = (descriptor.attributes())
                    .filter_map(|name| ATTRIBUTE_ORDER.iter().position(|&it| it == name))
                    .map(|rank| format!("{rank:02}"))
                    .collect();
                ('i', format!("{x}{attributes}{} {fields:?}", name(page)))
            }
            Base::Translation(page) => ('j', name(page)),
            Base::Instruction => {
                let (text, _) = &names.instructions[datum.bits as usize];
                ('k', instruction_key(text))
            }
            Base::Zero | Base::Unknown | Base::Undefined => ('a', String::new()),
        };
        format!("{rank}{key} {:016x}", datum.bits ^ i64::MIN)
    }
}

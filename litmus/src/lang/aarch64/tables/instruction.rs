//! `TLBI` and `AT`.

use super::Lookup;
use crate::datum::{Base, Datum, Page};
use crate::error::Error;
use crate::fault::Side;
use crate::lang::aarch64::decode::{optional_register, register_of};
use crate::lang::aarch64::machine::{Step, untranslated};
use crate::lang::aarch64::registers::{TRANSLATION_RESULT, View};
use crate::lang::asm::Statement;
use crate::thread::{Edge, Sets, Thread, Value};

/// The bits of an address that lie within a page.
const PAGE_BITS: i64 = 12;

#[derive(Clone, Copy, Debug)]
pub(in crate::lang::aarch64) enum Instruction {
    /// Unless it `takes_page`, it covers every entry.
    Invalidate {
        rn: View,
        takes_page: bool,
        sets: Sets,
    },
    Translate {
        rn: View,
        writes: bool,
    },
}

/// A shift to the right. By the bits within a page, it makes an address the operand of `TLBI`.
pub(in crate::lang::aarch64) fn page_number(value: Datum, by: Datum) -> Datum {
    match (value.number(), by.number(), value.page()) {
        (Some(number), Some(by), _) => Datum::int((number as u64).unbounded_shr(by as u32) as i64),
        (_, Some(PAGE_BITS), Some((page, _))) => Datum::of(Base::PageNumber(page)),
        _ => Datum::UNDEFINED,
    }
}

/// The sets of an operation such as `vaae1is`, and whether it takes a register.
fn invalidation(name: &str) -> Option<(Sets, bool)> {
    const LEVELS: [(&str, Sets); 3] = [
        ("e1", Sets::named("E1")),
        ("e2", Sets::named("E2")),
        ("e3", Sets::named("E3")),
    ];
    const SUFFIXES: [(&str, Sets); 2] = [
        ("nxs", Sets::named("TLBInXS")),
        ("is", Sets::named("TLBIIS")),
    ];
    let (mut rest, mut sets) = (name, Sets::INVALIDATES);
    for (suffix, own) in SUFFIXES {
        if let Some(stem) = rest.strip_suffix(suffix) {
            (rest, sets) = (stem, sets | own);
        }
    }
    let (stem, level) = LEVELS
        .into_iter()
        .find_map(|it| Some((rest.strip_suffix(it.0)?, it.1)))?;
    match stem {
        "all" | "vmall" | "vmalls12" => Some((sets | level, false)),
        "va" | "val" | "vaa" | "vaal" | "asid" | "ipas2" | "ipas2l" => Some((sets | level, true)),
        _ => None,
    }
}

impl Instruction {
    pub fn decode(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Option<Self>, Error> {
        Ok(Some(match mnemonic {
            "tlbi" => {
                let (sets, takes_page) =
                    s.keyword("an operation, such as `VAAE1IS`", invalidation)?;
                s.note_system(None);
                Self::Invalidate {
                    rn: optional_register(s)?,
                    takes_page,
                    sets,
                }
            }
            "at" => {
                let operation = |name: &str| {
                    ["s1e0r", "s1e0w", "s1e1r", "s1e1w"]
                        .contains(&name)
                        .then(|| name.ends_with('w'))
                };
                let writes = s.keyword("an operation, such as `S1E0R`", operation)?;
                s.note_system(Some("vmsa"));
                Self::Translate {
                    rn: register_of(s, 64)?,
                    writes,
                }
            }
            _ => return Ok(None),
        }))
    }

    pub fn run(self, t: &mut Thread<'_>) -> Step {
        match self {
            Self::Invalidate {
                rn,
                takes_page,
                sets,
            } => {
                let operand = rn.read(t);
                if takes_page {
                    let location = untranslated(t, operand);
                    t.carrier(location, None, sets);
                } else {
                    let event = t.signal(sets);
                    t.link(Edge::Data, operand, event);
                }
            }
            Self::Translate { rn, writes } => {
                let address = rn.read(t);
                let lookup = Lookup::of(t, address, Side::Data)?;
                let mut page = Page::NONE;
                if lookup.objection(t, writes).is_none() {
                    let decision = lookup.decide(t);
                    lookup.update(t, decision, false);
                    page = lookup.descriptor.output;
                }
                let result = Value::from(Datum::of(Base::Translation(page)));
                t.write_register(TRANSLATION_RESULT, result.flowing_from(lookup.read));
            }
        }
        Ok(())
    }
}

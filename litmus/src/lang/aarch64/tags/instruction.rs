//! The instructions that read, write and make tags. None of them is checked.

use super::colour;
use crate::datum::{Base, Colour, Datum, Op, Page};
use crate::error::Error;
use crate::lang::aarch64::decode::{optional_register, register_of};
use crate::lang::aarch64::machine::{Grant, Machine, Request, Step};
use crate::lang::aarch64::registers::View;
use crate::lang::asm::Statement;
use crate::thread::{Edge, Marks, Sets, Stop, Thread, Value};

const GRANULE: u8 = Colour::GRANULE as u8;

#[derive(Clone, Copy, Debug)]
pub(in crate::lang::aarch64) enum Instruction {
    /// `STG`, `STZG`, `ST2G` and `STZ2G`.
    Store {
        rt: View,
        at: Granule,
        count: i64,
        clears: bool,
    },
    /// `LDG`.
    Load { rt: View, at: Granule },
    /// `IRG`. A bit of `rm` excludes a colour.
    Random { rd: View, rn: View, rm: View },
}

/// `[Xn]` or `[Xn,#offset]`.
#[derive(Clone, Copy, Debug)]
pub(in crate::lang::aarch64) struct Granule(View, i64);

impl Granule {
    fn decode(s: &mut Statement<'_, '_>) -> Result<Self, Error> {
        s.expect(b'[')?;
        let granule = Self(register_of(s, 64)?, s.try_number()?.unwrap_or(0));
        s.expect(b']').map(|()| granule)
    }

    fn read(self, t: &mut Thread<'_>) -> Value {
        let base = self.0.read(t);
        t.op(Op::Add, base, self.1)
    }
}

fn admit(t: &mut Thread<'_>, m: Machine<'_>, address: Value, request: Request) -> Step<Grant> {
    m.admit(t, request.unchecked(), address, &|_| address)
}

/// An address in another colour.
fn painted(address: Datum, colour: Datum) -> Datum {
    match (address.page(), colour.base) {
        (Some(_), Base::Colour(colour)) => {
            address.rebased(|page| Datum::of(Base::Coloured(page, colour)))
        }
        _ => Datum::UNDEFINED,
    }
}

/// The tag of the granule that lies some bytes after an address.
fn tag_at(address: Datum, offset: Datum) -> Datum {
    address
        .page()
        .map_or(Datum::UNDEFINED, |_| address.moved(offset.bits).tag())
}

impl Instruction {
    pub fn decode(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Option<Self>, Error> {
        let instruction = match mnemonic {
            "stg" | "stzg" | "st2g" | "stz2g" => Self::Store {
                rt: register_of(s, 64)?,
                at: Granule::decode(s)?,
                count: 1 + i64::from(mnemonic.contains('2')),
                clears: mnemonic.contains('z'),
            },
            "ldg" => Self::Load {
                rt: register_of(s, 64)?,
                at: Granule::decode(s)?,
            },
            "irg" => Self::Random {
                rd: register_of(s, 64)?,
                rn: register_of(s, 64)?,
                rm: optional_register(s)?,
            },
            _ => return Ok(None),
        };
        s.note_system(Some("memtag"));
        Ok(Some(instruction))
    }

    pub fn access_size(self) -> Option<(u8, bool)> {
        matches!(self, Self::Store { clears: true, .. }).then_some((GRANULE, true))
    }

    pub fn run(self, t: &mut Thread<'_>, m: Machine<'_>) -> Step {
        match self {
            Self::Store {
                rt,
                at,
                count,
                clears,
            } => {
                let offsets = || (0..count).map(|it| it * Colour::GRANULE);
                let paint = |t: &mut Thread<'_>| -> Step {
                    let address = at.read(t);
                    let grant = admit(t, m, address, Request::to_write(Sets::NONE))?;
                    let source = rt.read(t);
                    let value = t.apply(colour, source);
                    for offset in offsets() {
                        let tag = t.op(Op::Symbolic(tag_at), grant.address, offset);
                        let write = t.store(tag, value, Sets::NONE);
                        grant.govern(t, write);
                    }
                    Ok(())
                };
                let clear = |t: &mut Thread<'_>| -> Step {
                    // As in herd7, a fault of this half shows no colour.
                    let address = at.read(t);
                    let plain = t.apply(|it, _| it.rebased(Page::start), address);
                    let grant = admit(t, m, plain, Request::to_write(Sets::NONE))?;
                    for offset in offsets() {
                        let address = t.op(Op::Add, grant.address, offset);
                        let write = t.store(address, 0, Marks::sized(GRANULE, Sets::NONE));
                        grant.govern(t, write);
                    }
                    Ok(())
                };
                // The two halves walk apart, so either may be the one that happens before a fault.
                if clears && t.settings.mode.has_tables && t.either() {
                    clear(t)?;
                    paint(t)?;
                    return Err(Stop::Impossible.into());
                }
                paint(t)?;
                if clears {
                    clear(t)?;
                }
            }
            Self::Load { rt, at } => {
                let address = at.read(t);
                let grant = admit(t, m, address, Request::to_read(Sets::NONE))?;
                let (old, tag) = (rt.read(t), t.op(Op::Symbolic(tag_at), grant.address, 0));
                let (read, held) = t.load(tag, Sets::NONE);
                t.link(Edge::Data, old, read);
                grant.govern(t, read);
                let new = t.op(Op::Symbolic(painted), old.detached(), held);
                rt.write(t, new);
            }
            Self::Random { rd, rn, rm } => {
                let (address, mask) = (rn.read(t), rm.read(t));
                let chosen = choose_colour(t, mask)?;
                let new = t.op(
                    Op::Symbolic(painted),
                    address,
                    Datum::of(Base::Colour(chosen)),
                );
                let new = t.depending_on(new, mask);
                rd.write(t, new);
            }
        }
        Ok(())
    }
}

/// Any colour that a mask does not exclude, or green if it excludes them all.
fn choose_colour(t: &mut Thread<'_>, mask: Value) -> Step<Colour> {
    const COUNT: usize = Colour::NAMES.len();
    let (colour, bits, wanted) = match t.choose(COUNT + 1) {
        COUNT => (Colour::GREEN, (1 << COUNT) - 1, (1 << COUNT) - 1),
        bit => (Colour(bit as u16), 1 << bit, 0),
    };
    let excluded = t.op(Op::And, mask, bits);
    let is_possible = t.op(Op::Eq, excluded, wanted);
    t.assume(is_possible)?;
    Ok(colour)
}

//! Instruction fetch. An instruction whose address the test names is a location, and is read each
//! time that it runs. The others make no fetch event.

mod image;

use super::decode::{optional_register, register_of};
use super::faults::Raising;
use super::machine::{Grant, Machine, Step, untranslated};
use super::registers::View;
use super::{sets, tables};
use crate::datum::{Datum, INSTRUCTION_BYTES};
use crate::error::Error;
use crate::fault::FaultType;
use crate::lang::asm::Statement;
use crate::lang::columns::Next;
use crate::thread::{Edge, Marks, Sets, Thread};
pub(super) use image::Image;

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    /// `IC`. With no address, it covers all code.
    Invalidate(Option<View>, Sets),
    /// `.pagealign`: a branch to the start of the next page, where the next instruction lies.
    AlignToPage,
}

impl Instruction {
    pub fn decode(mnemonic: &str, s: &mut Statement<'_, '_>) -> Result<Option<Self>, Error> {
        let instruction = match mnemonic {
            "ic" => {
                let operation =
                    |name: &str| Some((sets::of_operation("ic", name)?, name == "ivau"));
                let (sets, takes_address) = s.keyword("`IVAU`, `IALLU` or `IALLUIS`", operation)?;
                let rn = match takes_address {
                    true => Some(register_of(s, 64)?),
                    false => optional_register(s).map(|_| None)?,
                };
                Self::Invalidate(rn, sets)
            }
            ".pagealign" => Self::AlignToPage,
            _ => return Ok(None),
        };
        s.note_system(None);
        Ok(Some(instruction))
    }

    pub fn run(self, t: &mut Thread<'_>) {
        match self {
            Self::AlignToPage => t.blank(),
            Self::Invalidate(None, sets) => t.signal(sets),
            Self::Invalidate(Some(rn), sets) => {
                let address = rn.read(t);
                let location = untranslated(t, address);
                t.carrier(location, None, sets)
            }
        };
    }
}

impl Machine<'_> {
    /// Runs whichever instruction memory holds here. `written` is the one in the program's text.
    pub fn fetch_and_run(self, t: &mut Thread<'_>, written: super::Instruction) -> Step<Next> {
        let (image, here) = (&self.program.image, Datum::code(t.code, self.here.0));
        let Some(site) = image.site(here) else {
            return written.run(t, self);
        };
        let grant = match t.settings.mode.has_tables {
            true => tables::walk_to_fetch(t, self, site.page, site.offset)?,
            false => Grant::of(here.into()),
        };
        let (read, value) = t.load(
            grant.address,
            Marks::sized(INSTRUCTION_BYTES as u8, Sets::IMPLICIT),
        );
        grant.govern(t, read);
        let decision = value.flowing_from(t.predicate(value));
        let instruction = match t.determine(value, &[]) {
            Some(value) if value == site.value => Some(written),
            value => value.map_or(Ok(None), |it| {
                image.decode(self.program, it, (t.code, self.here))
            })?,
        };
        t.preceded_by(Edge::Ctrl, decision, |t| match instruction {
            Some(instruction) => instruction.run(t, self),
            None => Err(Raising::of(FaultType::UndefinedInstruction).take(t, self)),
        })
    }
}

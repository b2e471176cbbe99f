//! The code as data: which instructions are locations, and what each instruction value does.

use crate::datum::{Base, Datum, INSTRUCTION_BYTES, Page};
use crate::error::Error;
use crate::init::Init;
use crate::lang::aarch64::control::Control;
use crate::lang::aarch64::machine::{Exception, Step, holds, truth};
use crate::lang::aarch64::program::Program;
use crate::lang::aarch64::{Instruction, fetch};
use crate::lang::columns::{Cell, Target};
use crate::symbols::{Symbols, instruction_text};
use crate::text::Piece;
use crate::thread::{Thread, Value};

/// The part of a program that is in memory.
#[derive(Default)]
pub(in crate::lang::aarch64) struct Image {
    /// The addresses of instructions that the initial state or an `ADR` names.
    pub exported: Vec<Datum>,
    sites: Vec<Site>,
    /// For each instruction that is a value, by its number.
    meanings: Vec<Meaning>,
}

/// An instruction that is a location.
#[derive(Clone, Copy)]
pub(super) struct Site {
    address: Datum,
    /// Its initial value.
    pub value: Datum,
    pub page: Page,
    pub offset: i64,
}

/// An instruction apart from its place. If it has a target, that lies some bytes on.
#[derive(Clone, Copy)]
struct Meaning(Instruction, Option<i64>);

fn target_mut(instruction: &mut Instruction) -> Option<&mut Target> {
    match instruction {
        Instruction::Control(control) => control.target_mut(),
        _ => None,
    }
}

/// The column and the position of the instruction that a value names.
fn place(value: Datum) -> Option<(usize, usize)> {
    let address = match value.base {
        Base::Entry(page) | Base::Descriptor(page) => page.start(),
        _ => value,
    };
    match address.base {
        Base::Code(column) => Some((column as usize, (address.bits / INSTRUCTION_BYTES) as usize)),
        _ => None,
    }
}

impl Image {
    pub fn new(
        program: &Program,
        init: &Init,
        symbols: &mut Symbols,
        text: &str,
    ) -> Result<Self, Error> {
        let mut image = Self::default();
        for (_, span) in symbols.system.instructions.clone() {
            let source = Piece::whole(text).slice(span.start as usize, span.end as usize);
            if source.text.is_empty() {
                return Err(Error::invalid(span, "expected an instruction"));
            }
            let mut instruction = Instruction::parse(&mut Cell::alone(source, symbols))?;
            let distance =
                target_mut(&mut instruction).map(|it| it.0 as i64 - Cell::NOWHERE as i64);
            image.meanings.push(Meaning(
                instruction,
                distance.map(|it| it * INSTRUCTION_BYTES),
            ));
        }
        let mapped = init.system_cells.iter().filter_map(|it| place(it.0));
        let mut exported: Vec<_> = init
            .values()
            .filter_map(place)
            .chain(mapped.clone())
            .collect();
        for (column, code) in program.columns.threads.iter().enumerate() {
            exported.extend(code.instructions.iter().filter_map(|it| match it.0 {
                Instruction::Control(Control::AddressOf(_, target)) => Some((column, target.0)),
                _ => None,
            }));
        }
        // If the test maps the start of a page, all of that page is in memory.
        for (column, start) in mapped {
            let code = &program.columns.threads[column].instructions;
            let ends_page = |position: usize| {
                matches!(
                    code[position].0,
                    Instruction::Fetch(fetch::Instruction::AlignToPage) | Instruction::End
                )
            };
            if start == 0 || ends_page(start - 1) {
                for position in
                    (start..code.len()).take_while(|&it| it == start || !ends_page(it - 1))
                {
                    image.add_site(program, (column, position), start, symbols, text)?;
                }
            }
        }
        for (column, position) in exported {
            image.add_site(program, (column, position), position, symbols, text)?;
            image.exported.push(Datum::code(column, position));
        }
        Ok(image)
    }

    /// Makes an instruction a location, in the page that starts at another.
    fn add_site(
        &mut self,
        program: &Program,
        (column, position): (usize, usize),
        start: usize,
        symbols: &mut Symbols,
        text: &str,
    ) -> Result<(), Error> {
        let (address, code) = (
            Datum::code(column, position),
            &program.columns.threads[column].instructions,
        );
        let own = code
            .get(position)
            .filter(|it| !matches!(it.0, Instruction::End) && self.site(address).is_none());
        let Some((&(mut instruction, span), (page, _))) =
            own.zip(Datum::code(column, start).page())
        else {
            return Ok(());
        };
        let mut source = &text[span.range()];
        if let Instruction::Fetch(fetch::Instruction::AlignToPage) = instruction {
            (instruction, source) = (
                Instruction::Control(Control::Jump(Target(position + 1))),
                "B next",
            );
        }
        let number = |position| program.number(column, position);
        let distance = target_mut(&mut instruction).map(|it| number(it.0) - number(position));
        let mut spelt = instruction_text(source);
        if let Some(distance) = distance {
            spelt.truncate(spelt.rfind([',', ' ']).map_or(0, |it| it + 1));
            spelt += &format!(".{distance:+}");
        }
        let value = symbols.system.instruction(spelt, span)?;
        if value.bits as usize == self.meanings.len() {
            self.meanings.push(Meaning(instruction, distance));
        }
        let offset = (position - start) as i64 * INSTRUCTION_BYTES;
        self.sites.push(Site {
            address,
            value,
            page,
            offset,
        });
        Ok(())
    }

    pub(super) fn site(&self, address: Datum) -> Option<Site> {
        self.sites.iter().find(|it| it.address == address).copied()
    }

    /// Gives each of its instructions a cell.
    pub fn declare(&self, t: &mut Thread<'_>) {
        let values: Vec<_> = (0..self.meanings.len() as i64)
            .map(|it| Datum::of(Base::Instruction).moved(it))
            .collect();
        for site in &self.sites {
            t.holdings.declare(
                site.address,
                site.value,
                t.settings.mode.has_fetch.then_some(&values),
            );
        }
    }

    /// Refuses a store to the code, unless instructions are fetched.
    pub fn check_store(&self, t: &mut Thread<'_>, address: Value) -> Step {
        if t.settings.mode.has_fetch
            || self.sites.is_empty()
            || !holds(t, address, |it, _| {
                truth(place(it).is_some() && it.page().is_some())
            })
        {
            return Ok(());
        }
        Err(match address.known() {
            Some(_) => t
                .unsupported("a store to the code needs the variant `ifetch`")
                .into(),
            None => Exception::Undefined,
        })
    }

    /// What a value does at a place, if it is an instruction. A branch is relative to that place.
    pub(super) fn decode(
        &self,
        program: &Program,
        value: Datum,
        (column, here): (usize, Target),
    ) -> Step<Option<Instruction>> {
        let meaning = self
            .meanings
            .get(value.bits as usize)
            .filter(|_| value.base == Base::Instruction);
        let Some(&Meaning(mut instruction, distance)) = meaning else {
            return Ok(None);
        };
        if let Some((target, distance)) = target_mut(&mut instruction).zip(distance) {
            let position = program.position(column, program.number(column, here.0) + distance);
            *target = Target(position.ok_or(Exception::Undefined)?);
        }
        Ok(Some(instruction))
    }
}

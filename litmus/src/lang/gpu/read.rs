//! Reads a PTX or Vulkan test: its aliases, its threads' places, and its columns.

use std::collections::BTreeSet;
use std::marker::PhantomData;

use super::init::{Kinds, Memory, entries};
use super::instruction::Instruction;
use super::operands::register;
use super::{Action, Operands, Program, Suffixes, blanked, position};
use crate::datum::Width;
use crate::error::Error;
use crate::lang::asm;
use crate::lang::columns::{self, Columns};
use crate::lang::cursor::Cursor;
use crate::lang::{Language, Reading, Source};
use crate::symbols::{Register, Symbols};
use crate::text::{Piece, Span};
use crate::thread::Tags;
use crate::thread::grid::{Barrier, Grid, Parameter};

/// One of the two languages.
pub(crate) trait Syntax: Send + Sync + 'static {
    /// What a mnemonic starts with, unless it computes or jumps.
    type Stem: Copy + 'static;

    const STEMS: &'static [(&'static str, Self::Stem)];
    /// The first word of its tests, and then its other spellings.
    const NAMES: &'static [&'static str];
    /// The levels of its hierarchy, from the bottom.
    const LEVELS: &'static [&'static str];
    /// As in [`Grid`].
    const SCOPES: &'static [(Tags, usize)];
    /// With none, each alias is another virtual address.
    const ALIASES: Kinds = &[];
    const HAS_PARTIAL_ORDERS: bool = false;
    /// Whether a block of `ssw` lines may follow the initial state.
    const HAS_SSW: bool = false;

    /// An unknown suffix is better news than the operand that it hides, so this should ask
    /// `suffixes` for their end before it reads one.
    fn decode(
        stem: Self::Stem,
        suffixes: &mut Suffixes<'_>,
        operands: &mut Operands<'_, '_>,
    ) -> Result<Action, Error>;
}

/// The language that has a syntax.
pub(crate) struct Assembly<S>(PhantomData<S>);

impl<S> Assembly<S> {
    pub const LANGUAGE: Self = Self(PhantomData);
}

impl<S: Syntax> Language for Assembly<S> {
    fn name(&self) -> &'static str {
        S::NAMES[0]
    }

    fn aliases(&self) -> &'static [&'static str] {
        &S::NAMES[1..]
    }

    fn read(&self, source: &Source<'_>, symbols: &mut Symbols) -> Result<Reading, Error> {
        let memory = Memory::read(source.init, S::ALIASES, symbols)?;
        let mut grid = Grid {
            scopes: S::SCOPES,
            ..Grid::default()
        };
        let (mut program, mut block) = (source.program.trim(), None);
        if S::HAS_SSW && program.text.starts_with('{') {
            let end = program.text.find('}');
            let end = end.ok_or_else(|| {
                Error::invalid(program.slice(0, 1).span(), "this block is never closed")
            })?;
            (block, program) = (Some(program.slice(1, end)), program.after(end + 1));
        }
        let places = read_places(program, S::LEVELS, &mut grid)?;
        for entry in block.into_iter().flat_map(entries) {
            (grid.synchronisations).push(read_synchronisation(entry, grid.positions.len())?);
        }
        let text = blanked(source.text, &[places, memory.entries.clone()].concat());
        let mut reading = columns::read::<Instruction<S>>(program.within(&text), symbols)?;
        let columns =
            (reading.code.as_any()).and_then(|it| it.downcast_ref::<Columns<Instruction<S>>>());
        survey(
            columns.expect("they were just read"),
            &text,
            &memory,
            &mut grid,
        )?;

        let words = source.text.split(|c: char| !c.is_ascii_alphanumeric());
        let registers = BTreeSet::from_iter(words.filter_map(register)).into_iter();
        (reading.register_widths).extend(registers.map(|it| (None, it, Width::signed(64))));
        reading.init = memory.declare(symbols);
        reading.other_entries = Some(source.init.within(&text).text.to_owned());
        reading.code = Box::new(Program {
            code: reading.code,
            grid,
            spaces: Vec::new(),
        });
        Ok(reading)
    }

    fn register(&self, name: &str, _: &mut Symbols) -> Option<Register> {
        register(name)
    }

    fn register_name(&self, number: u32) -> String {
        format!("r{number}")
    }

    fn is_machine(&self) -> bool {
        false
    }

    fn has_partial_orders(&self) -> bool {
        S::HAS_PARTIAL_ORDERS
    }

    fn rmw_in_one_instruction(&self) -> bool {
        true
    }
}

/// Reads what follows each thread's name in the first row, and tells where those parts stand.
fn read_places(program: Piece<'_>, levels: &[&str], grid: &mut Grid) -> Result<Vec<Span>, Error> {
    let (mut places, mut start) = (Vec::new(), 0);
    let row = program.text.split_once(';').map(|it| it.0);
    for heading in row.into_iter().flat_map(|row| row.split('|')) {
        let cell = program.slice(start, start + heading.len()).trim();
        let place = cell.after(Cursor::new(cell).peek().text.len());
        grid.positions.push(position(Cursor::new(place), levels)?);
        places.push(place.span());
        start += heading.len() + 1;
    }
    Ok(places)
}

/// `ssw 0 1`.
fn read_synchronisation(entry: Piece<'_>, threads: usize) -> Result<(usize, usize), Error> {
    let mut text = Cursor::new(entry);
    text.expect_word("ssw")?;
    let mut thread = || {
        let number = text.try_word(|it| it.parse().ok().filter(|&it: &usize| it < threads));
        number.ok_or_else(|| text.expected("the number of one of the test's threads"))
    };
    let pair = (thread()?, thread()?);
    text.end().map(|()| pair)
}

/// Notes the barriers of the code, and the aliases that it uses.
fn survey<S: Syntax>(
    columns: &Columns<Instruction<S>>,
    text: &str,
    memory: &Memory<'_>,
    grid: &mut Grid,
) -> Result<(), Error> {
    let parameter = |source| match source {
        None => Parameter::Absent,
        Some(asm::Source::Number(number)) => Parameter::Fixed(number),
        Some(asm::Source::Register(_)) => Parameter::Computed,
    };
    let mut barriers = Vec::new();
    for (thread, column) in columns.threads.iter().enumerate() {
        let mut follows_jump = false;
        for &(Instruction(action, ..), span) in &column.instructions {
            match action {
                Action::Load(_, location, _)
                | Action::Store(location, ..)
                | Action::Update { location, .. } => {
                    let address = memory.virtual_addresses.get(&text[location.1.range()]);
                    (grid.virtual_addresses).extend(address.map(|&it| (span, it)));
                }
                Action::Barrier {
                    name,
                    id,
                    quorum,
                    only_arrives,
                    ..
                } => barriers.push(Barrier {
                    thread,
                    span,
                    name: text[name.range()].to_owned(),
                    id: parameter(id),
                    quorum: parameter(quorum),
                    only_arrives,
                    follows_jump,
                    may_block: true,
                }),
                Action::Jump(..) => follows_jump = true,
                Action::Compute(..) | Action::Fence(_) => {}
            }
        }
    }
    grid.set_barriers(barriers)
}

//! An AArch64 program, and the addresses of its instructions.

use super::fetch::{self, Image};
use super::machine::Machine;
use super::{Instruction, tables, tags};
use crate::datum::{Datum, INSTRUCTION_BYTES};
use crate::error::Error;
use crate::init::Init;
use crate::lang::columns::{Column, Columns};
use crate::lang::{Code, Macros};
use crate::symbols::Symbols;
use crate::text::Piece;
use crate::thread::{Run, Thread};

/// On herd7's master branch, each thread's code starts at the next multiple of this.
const THREAD_BYTES: i64 = 100_000;
/// Its handler starts this much later.
const HANDLER_OFFSET: i64 = 1000;
const PAGE_BYTES: i64 = 4096;

pub(super) struct Program {
    pub columns: Columns<Instruction>,
    pub image: Image,
}

impl Program {
    pub fn read(text: Piece<'_>, symbols: &mut Symbols) -> Result<Self, Error> {
        let columns = Columns::parse(text, symbols, Instruction::parse, true)?;
        for column in &columns.threads {
            if let Some(handler) = column.handler {
                symbols
                    .system
                    .note_use(None, column.instructions[handler.0 - 1].1);
            }
        }
        let image = Image::default();
        Ok(Self { columns, image })
    }

    /// The number of each position of a column, its end included.
    fn numbers(&self, column: usize) -> impl Iterator<Item = i64> {
        let Column { instructions, .. } = &self.columns.threads[column];
        let offsets = instructions.iter().scan(0, |offset, (instruction, _)| {
            *offset = match instruction {
                Instruction::End => HANDLER_OFFSET.max(*offset + INSTRUCTION_BYTES),
                Instruction::Fetch(fetch::Instruction::AlignToPage) => {
                    (*offset / PAGE_BYTES + 1) * PAGE_BYTES
                }
                _ => *offset + INSTRUCTION_BYTES,
            };
            Some(*offset)
        });
        [0].into_iter()
            .chain(offsets)
            .map(move |it| THREAD_BYTES * (column as i64 + 1) + it)
    }

    /// The address of an instruction as a number.
    pub fn number(&self, column: usize, position: usize) -> i64 {
        self.numbers(column).nth(position).unwrap_or_default()
    }

    /// The position of the instruction that has a number, in a column.
    pub fn position(&self, column: usize, number: i64) -> Option<usize> {
        self.numbers(column).position(|it| it == number)
    }

    /// The address of the instruction that has a number.
    pub fn address(&self, number: i64) -> Option<Datum> {
        (0..self.thread_count())
            .find_map(|column| Some(Datum::code(column, self.position(column, number)?)))
    }
}

impl Code for Program {
    fn thread_count(&self) -> usize {
        self.columns.threads.len()
    }

    fn complete(&mut self, init: &Init, symbols: &mut Symbols, text: &str) -> Result<(), Error> {
        self.image = Image::new(self, init, symbols, text)?;
        Ok(())
    }

    fn threads(&self, t: &mut Thread<'_>, _: Option<&Macros>) -> Result<Vec<Run<'_>>, Error> {
        if t.settings.mode.is_system {
            self.image.declare(t);
            tables::declare(self, t);
            tags::declare(self, t);
        }
        let run = |t: &mut Thread<'_>| {
            tables::begin(t)?;
            self.columns.run(t, |&instruction, t, here| {
                Machine {
                    program: self,
                    here,
                }
                .step(t, instruction)
            })
        };
        Ok((0..self.thread_count())
            .map(|_| Box::new(run) as Run<'_>)
            .collect())
    }

    fn labels(&self, thread: usize) -> &[(String, usize)] {
        &self.columns.threads[thread].labels
    }

    fn access_sizes(&self) -> Vec<(u8, bool)> {
        let size = |instruction: &Instruction| match instruction {
            Instruction::Memory(memory) => memory.access_size(),
            Instruction::Tags(tags) => tags.access_size(),
            _ => None,
        };
        self.columns.instructions().filter_map(size).collect()
    }
}

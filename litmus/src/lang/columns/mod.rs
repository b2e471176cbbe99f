//! Programs laid out in columns, one for each thread: every language but C and OpenCL.

pub(crate) mod rows;

use super::{Code, Macros, Reading};
use crate::datum::{Base, Datum, INSTRUCTION_BYTES, Op};
use crate::error::Error;
use crate::symbols::Symbols;
use crate::text::{Piece, Span};
use crate::thread::{Flow, Run, Stop, Thread, Value};

/// One instruction of a language that is laid out in columns.
pub(crate) trait Instruction: Sized + Send + Sync + 'static {
    /// Parses a cell that is not empty, without its labels.
    fn parse(cell: &mut Cell<'_>) -> Result<Self, Error>;

    /// Does what the instruction does. `here` is its own position.
    fn run(&self, t: &mut Thread<'_>, here: Target) -> Flow<Next>;

    /// As [`Code::access_sizes`], if it has a size.
    fn access_size(&self) -> Option<(u8, bool)> {
        None
    }

    /// Completes a thread's instructions from their neighbours, once all are parsed.
    fn link(_column: &mut Column<Self>) -> Result<(), Error> {
        Ok(())
    }

    /// Refuses a program, before it runs, for its settings.
    fn admit(_program: &Columns<Self>, _t: &mut Thread<'_>) -> Result<(), Error> {
        Ok(())
    }
}

/// The text of one instruction, and the names that it may use.
pub(crate) struct Cell<'a> {
    /// It has no blank at either end.
    pub piece: Piece<'a>,
    pub symbols: &'a mut Symbols,
    labels: &'a [(String, usize)],
    position: usize,
    /// The cells of its thread.
    cells: &'a [(Piece<'a>, Span)],
    /// The furthest position that a jump can name.
    end: usize,
}

impl<'a> Cell<'a> {
    /// The position of an instruction that is in no thread. A jump can go as far either way.
    pub const NOWHERE: usize = 1 << 28;

    /// An instruction that is a value, and so is in no thread.
    pub fn alone(piece: Piece<'a>, symbols: &'a mut Symbols) -> Self {
        Self {
            piece,
            symbols,
            labels: &[],
            position: Self::NOWHERE,
            cells: &[],
            end: 2 * Self::NOWHERE,
        }
    }

    /// The source of the instruction at a target, unless that is the thread's end.
    pub fn source(&self, target: Target) -> Option<Span> {
        Some(self.cells.get(target.0)?.1)
    }

    /// The instruction that is `distance` after this one, if the thread has it or ends there.
    pub fn ahead(&self, distance: i64) -> Option<Target> {
        let position = self
            .position
            .checked_add_signed(distance.try_into().ok()?)?;
        (position <= self.end).then_some(Target(position))
    }

    /// The instruction that a label of this thread stands for.
    pub fn target(&self, label: Piece<'_>) -> Result<Target, Error> {
        let found = self.labels.iter().find(|(name, _)| name == label.text);
        found.map(|&(_, position)| Target(position)).ok_or_else(|| {
            Error::invalid(
                label.span(),
                format!("this thread has no label `{}`", label.text),
            )
            .suggesting(
                label.text,
                self.labels.iter().map(|(name, _)| name.as_str()),
            )
        })
    }
}

/// The position of an instruction in its thread; one past the last is the thread's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target(pub usize);

impl Target {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    /// The instruction's address, in the code that is being run.
    pub fn address(self, t: &Thread<'_>) -> Value {
        Datum::code(t.code, self.0).into()
    }
}

/// Where a thread goes after an instruction.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Next {
    /// To the following instruction.
    Step,
    /// To a target. A jump backward counts against the unrolling bound.
    Jump(Target),
    /// To a target, whatever the unrolling bound.
    JumpUnbounded(Target),
    /// To the instruction that has this address.
    JumpTo(Value),
    /// To its end.
    Exit,
}

/// A program in columns.
pub(crate) struct Columns<I> {
    pub threads: Vec<Column<I>>,
}

/// The code of one thread.
pub(crate) struct Column<I> {
    pub instructions: Vec<(I, Span)>,
    pub labels: Vec<(String, usize)>,
    /// Where its fault handler starts. The instruction before that ends the thread.
    pub handler: Option<Target>,
}

/// Reads a program whose instructions are `I`.
pub(crate) fn read<I: Instruction>(
    program: Piece<'_>,
    symbols: &mut Symbols,
) -> Result<Reading, Error> {
    let mut program = Columns::parse(program, symbols, I::parse, false)?;
    program.threads.iter_mut().try_for_each(I::link)?;
    Ok(Reading::of_code(program))
}

impl<I: Instruction> Code for Columns<I> {
    fn thread_count(&self) -> usize {
        self.threads.len()
    }

    fn threads(&self, t: &mut Thread<'_>, _: Option<&Macros>) -> Result<Vec<Run<'_>>, Error> {
        I::admit(self, t)?;
        let run = |_| Box::new(|t: &mut Thread<'_>| self.run(t, I::run)) as Run<'_>;
        Ok(self.threads.iter().map(run).collect())
    }

    fn labels(&self, thread: usize) -> &[(String, usize)] {
        &self.threads[thread].labels
    }

    fn access_sizes(&self) -> Vec<(u8, bool)> {
        self.instructions().filter_map(I::access_size).collect()
    }

    fn as_any(&self) -> Option<&dyn std::any::Any> {
        Some(self)
    }
}

/// An instruction's column, and its position there. Addresses are in this order.
type Place = (usize, usize);

impl<I> Columns<I> {
    /// Parses each cell. If the language `has_handlers`, an empty cell stands for a thread's end.
    pub fn parse(
        program: Piece<'_>,
        symbols: &mut Symbols,
        parse: fn(&mut Cell<'_>) -> Result<I, Error>,
        has_handlers: bool,
    ) -> Result<Self, Error> {
        let mut threads = Vec::new();
        for column in rows::split(program, has_handlers)? {
            let (cells, labels) = (&column.instructions[..], &column.labels[..]);
            let mut instructions = Vec::with_capacity(cells.len());
            for (position, &(piece, span)) in cells.iter().enumerate() {
                let end = cells.len();
                instructions.push((
                    parse(&mut Cell {
                        piece,
                        symbols,
                        labels,
                        position,
                        cells,
                        end,
                    })?,
                    span,
                ));
            }
            threads.push(Column {
                instructions,
                labels: column.labels,
                handler: column.handler,
            });
        }
        Ok(Self { threads })
    }

    pub fn instructions(&self) -> impl Iterator<Item = &I> {
        self.threads
            .iter()
            .flat_map(|it| &it.instructions)
            .map(|it| &it.0)
    }

    /// Runs a thread along one path. `step` does what an instruction does, given its position.
    pub fn run(
        &self,
        t: &mut Thread<'_>,
        step: impl Fn(&I, &mut Thread<'_>, Target) -> Flow<Next>,
    ) -> Flow {
        let mut jumps_back = smallvec::SmallVec::<[(Place, u32); 4]>::new();
        let mut position = 0;
        while let Some((instruction, span)) = self.threads[t.code].instructions.get(position) {
            t.reach(std::ptr::from_ref(span).addr())?;
            t.begin(*span)?;
            let column = t.code;
            let (target, bounded) = match step(instruction, t, Target(position))? {
                Next::Step => ((column, position + 1), false),
                Next::Jump(target) => ((column, target.0), true),
                Next::JumpUnbounded(target) => ((column, target.0), false),
                Next::JumpTo(address) => (self.place_of(t, address)?, true),
                Next::Exit => break,
            };
            // A call into an earlier column is no loop, though a return to one counts as in herd7.
            let may_loop = target.0 == column || target.0 == t.number();
            if bounded && may_loop && target <= (column, position) {
                let known = jumps_back.iter().position(|&(to, _)| to == target);
                let index = known.unwrap_or_else(|| {
                    jumps_back.push((target, 0));
                    jumps_back.len() - 1
                });
                if jumps_back[index].1 == t.settings.unroll {
                    // An iteration that only spins is not one that the bound cuts.
                    if let Some((_, head)) = self.threads[target.0].instructions.get(target.1) {
                        t.end_if_spinning(std::ptr::from_ref(head).addr())?;
                    }
                    return Err(Stop::Cut);
                }
                jumps_back[index].1 += 1;
            }
            (t.code, position) = target;
        }
        Ok(())
    }

    /// Where an indirect jump leads. An address that was read from memory may be any label's.
    fn place_of(&self, t: &mut Thread<'_>, address: Value) -> Flow<Place> {
        let Some(Datum { base, bits }) = address.known() else {
            // An outline has forgotten even a return address.
            if t.is_outline() {
                let column = t.choose(self.threads.len());
                return Ok((
                    column,
                    t.choose(self.threads[column].instructions.len() + 1),
                ));
            }
            for (column, code) in self.threads.iter().enumerate() {
                for &(_, position) in &code.labels {
                    let there = t.op(Op::Eq, address, Datum::code(column, position));
                    if t.test(there) {
                        return Ok((column, position));
                    }
                }
            }
            t.undefined();
            return Ok((t.code, self.threads[t.code].instructions.len()));
        };
        match (base, usize::try_from(bits / INSTRUCTION_BYTES)) {
            (Base::Code(column), Ok(position))
                if bits % INSTRUCTION_BYTES == 0
                    && position <= self.threads[column as usize].instructions.len() =>
            {
                Ok((column as usize, position))
            }
            // The jump may be one that a fetch could find here, and never does.
            _ if t.settings.mode.has_fetch => {
                t.undefined();
                Ok((t.code, self.threads[t.code].instructions.len()))
            }
            _ => Err(t.unsupported("this jumps to an address outside the code")),
        }
    }
}

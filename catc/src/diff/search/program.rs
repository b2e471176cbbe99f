//! A straight-line program, with the execution that it is meant to have.

use std::ops::Range;

use crate::vocabulary::{Fence, Role, Strength};

/// The kinds of dependency. They index arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependency {
    Address,
    Data,
    Control,
}

impl Dependency {
    pub const ALL: [Self; 3] = [Self::Address, Self::Data, Self::Control];

    pub fn name(self) -> &'static str {
        ["address", "data", "control"][self as usize]
    }
}

/// The kinds of location, which no program mixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Variable,
    Lock,
    Srcu,
}

impl Space {
    pub const ALL: [Self; 3] = [Self::Variable, Self::Lock, Self::Srcu];

    pub fn placeholder(self) -> &'static str {
        match self {
            Self::Variable => "addr",
            Self::Lock => "lock",
            Self::Srcu => "srcu",
        }
    }
}

/// What the variables of a test are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Each is one cell.
    #[default]
    Scalars,
    /// Each has two bytes, and accesses have mixed sizes.
    Bytes,
    /// Each is an array of two words, which one instruction may store. No final state shows it.
    Pairs,
}

/// The placeholders for an operand that may depend on a load. A form has at most one.
pub const OPERANDS: [&str; 4] = ["val", "sum", "copy", "same"];

/// One way to write an access or a fence.
#[derive(Clone, Debug, Default)]
pub struct Form {
    /// As [`super::instructions`] gives it.
    pub spelling: String,
    /// Its accesses and fences, under the model that sees most.
    pub width: usize,
    /// Whether `rf` leads into it, and may lead out of it.
    pub reads: bool,
    pub writes: bool,
    /// Unless it is a scalar, a variable has two cells. An access is to one, or if it is wide, to
    /// both. It then has an event for each.
    pub first_cell: usize,
    pub is_wide: bool,
    pub layout: Layout,
    /// What the language says of it, if it is a fence.
    pub fence: Option<Fence>,
    /// The dependencies into it that the language can spell and a model can see.
    pub takes: [bool; 3],
}

impl Form {
    pub fn has(&self, placeholder: &str) -> bool {
        self.spelling.contains(&format!("{{{placeholder}}}"))
    }

    /// Whether it calls the macro of this name.
    pub fn calls(&self, name: &str) -> bool {
        let mut words = self.spelling.split([' ', '(']);
        words.any(|word| word == name)
    }

    pub fn space(&self) -> Option<Space> {
        Space::ALL.into_iter().find(|it| self.has(it.placeholder()))
    }

    /// Whether the final state shows its location.
    pub fn is_observed(&self) -> bool {
        self.has("addr") && self.layout != Layout::Pairs
    }

    pub fn cells(&self) -> Range<usize> {
        self.first_cell..self.first_cell + 1 + usize::from(self.is_wide)
    }

    /// The cell that one of its slots is on.
    pub fn cell(&self, offset: usize) -> usize {
        self.first_cell + if self.is_wide { offset } else { 0 }
    }

    /// The slot that stands for its read of a cell.
    pub fn read_offset(&self, cell: usize) -> usize {
        cell - self.first_cell
    }

    /// The slot that stands for its write to a cell.
    pub fn write_offset(&self, cell: usize) -> usize {
        self.width - (self.cells().end - cell)
    }

    /// The number that its cells make, given the value of each.
    pub fn join(&self, value: impl Fn(usize) -> i64) -> i64 {
        match self.layout {
            // One register serves both words of a pair.
            Layout::Pairs => value(self.first_cell),
            _ => join(self.cells().map(value)),
        }
    }

    pub fn is_full_fence(&self) -> bool {
        let strength = self.fence.as_ref().and_then(|it| it.strength);
        strength.is_some_and(|it| it.covers(Strength::FULL))
    }

    pub fn is_rcu(&self) -> bool {
        self.fence
            .as_ref()
            .is_some_and(|it| it.role != Role::Barrier)
    }

    /// Whether later instructions can depend on it.
    pub fn has_result(&self) -> bool {
        self.has("out")
    }
}

/// Instructions are named by their positions in [`Program::instructions`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Instruction {
    pub thread: usize,
    pub form: usize,
    /// Any number that just the accesses to its location share.
    pub location: usize,
    /// For each cell, the write that it reads from, unless that is the initial one.
    pub sources: [Option<usize>; 2],
    /// The earlier instruction on which it has each kind of dependency.
    pub depends: [Option<usize>; 3],
    /// For each cell, whether it writes that last.
    pub is_final: [bool; 2],
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Thread by thread, in program order.
    pub instructions: Vec<Instruction>,
    /// For each scope but the widest, from wide to narrow: the first thread of each thread's instance.
    pub scopes: Vec<Vec<usize>>,
}

impl Program {
    pub fn size(&self, forms: &[Form]) -> usize {
        self.instructions
            .iter()
            .map(|it| forms[it.form].width)
            .sum()
    }

    /// The program without one instruction. Whatever read from it reads what it did.
    pub fn without(&self, position: usize) -> Self {
        let mut program = self.clone();
        let gone = program.instructions.remove(position);
        let moved = |it: usize| (it != position).then(|| it - usize::from(it > position));
        for instruction in &mut program.instructions {
            for (source, earlier) in instruction.sources.iter_mut().zip(gone.sources) {
                *source = source.and_then(|it| moved(it).or_else(|| moved(earlier?)));
            }
            instruction.depends = instruction.depends.map(|it| moved(it?));
        }
        program
    }

    /// Gives an instruction another form, and drops what that cannot have or give.
    pub fn replace(&mut self, position: usize, form: usize, forms: &[Form]) {
        let (new, own) = (&forms[form], &mut self.instructions[position]);
        own.form = form;
        own.sources = own.sources.map(|it| it.filter(|_| new.reads));
        own.depends =
            Dependency::ALL.map(|it| own.depends[it as usize].filter(|_| new.takes[it as usize]));
        for other in &mut self.instructions {
            for (cell, source) in other.sources.iter_mut().enumerate() {
                *source = source
                    .filter(|&it| it != position || new.writes && new.cells().contains(&cell));
            }
            other.depends = other
                .depends
                .map(|it| it.filter(|&it| it != position || new.has_result()));
        }
    }

    /// The final value of an instruction's location, if anything writes it.
    pub fn final_value(&self, position: usize, forms: &[Form], values: &Values) -> Option<i64> {
        let all = &self.instructions;
        let last = |cell: usize| {
            let writers = (0..all.len()).filter(|&it| {
                let form = &forms[all[it].form];
                all[it].location == all[position].location
                    && form.writes
                    && form.cells().contains(&cell)
            });
            Some(values.written[writers.max_by_key(|&it| all[it].is_final[cell])?])
        };
        let cells = [0, 1].map(last);
        (cells != [None; 2]).then(|| join(cells.into_iter().map(Option::unwrap_or_default)))
    }

    /// The value that each instruction reads, and the operand that it stores or adds. No two
    /// writes to a location agree, so a final state tells the executions apart.
    pub fn values(&self, forms: &[Form]) -> Values {
        let all = &self.instructions;
        let operands = (0..all.len()).map(|position| {
            let (own, form) = (&all[position], &forms[all[position].form]);
            let alike = all[..=position].iter().filter(|it| {
                let other = &forms[it.form];
                it.location == own.location && other.writes && other.has("sum") == form.has("sum")
            });
            alike.count() as i64 * if form.has("sum") { 10 } else { 1 }
        });
        let mut values = Values {
            operands: operands.collect(),
            read: vec![0; all.len()],
            written: vec![0; all.len()],
        };
        // A value passes through each instruction at most once, unless it comes out of thin air.
        for position in (0..=all.len()).flat_map(|_| 0..all.len()) {
            let (own, form) = (&all[position], &forms[all[position].form]);
            values.read[position] =
                form.join(|cell| own.sources[cell].map_or(0, |it| values.written[it]));
            values.written[position] = match own.depends[Dependency::Data as usize] {
                Some(load) if form.has("copy") => values.read[load],
                _ if form.has("sum") => values.read[position] + values.operands[position],
                _ => values.operands[position],
            };
        }
        values
    }
}

/// The number whose bytes these are, from the lowest. A single one may be any number.
pub fn join(bytes: impl DoubleEndedIterator<Item = i64>) -> i64 {
    bytes.rev().fold(0, |high, low| (high << 8) + low)
}

/// Each has an entry for each instruction. A wide store gives both its cells the same value.
pub struct Values {
    pub operands: Vec<i64>,
    pub read: Vec<i64>,
    pub written: Vec<i64>,
}

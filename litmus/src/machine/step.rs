//! The machine's states, and the steps between them.

use rustc_hash::FxHashMap;

use super::Flaw;
use super::hierarchy::{Hierarchy, Word};
use super::program::{Access, Operation, Program};
use super::rule::Rule;
use crate::datum::{Base, Datum, Op};
use crate::error::{Error, ErrorKind};
use crate::lang::lisa::{Action, Address, Expression, Operand};
use crate::symbols::Register;
use crate::test::observed::{Holder, Slot};
use crate::text::Span;

/// A generous share, for each state, of the allocator's and the visited set's own memory.
const BOOKKEEPING_BYTES: usize = 128;

/// A state of the whole machine.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// Each thread's next instruction.
    positions: Box<[u32]>,
    /// In the order of [`Program::registers`].
    registers: Box<[Word]>,
    memory: Hierarchy,
}

impl State {
    fn with(&self, memory: Hierarchy) -> Self {
        Self {
            positions: self.positions.clone(),
            registers: self.registers.clone(),
            memory,
        }
    }

    /// About how many bytes it takes to remember the state.
    pub fn size(&self) -> usize {
        let threads = size_of_val(&*self.positions) + size_of_val(&*self.registers);
        size_of::<Self>() + threads + self.memory.heap_size() + BOOKKEEPING_BYTES
    }
}

/// Gives the successors of states, and numbers the values that occur in them.
pub(super) struct Stepper<'p> {
    program: &'p Program<'p>,
    flaw: Option<Flaw>,
    values: Vec<Datum>,
    numbers: FxHashMap<Datum, Word>,
}

impl<'p> Stepper<'p> {
    pub fn new(program: &'p Program<'p>, flaw: Option<Flaw>) -> Self {
        Self {
            program,
            flaw,
            values: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    pub fn start(&mut self) -> State {
        let Program {
            test,
            threads,
            wiring,
            registers,
        } = self.program;
        let memory: Vec<Word> = test
            .symbols
            .locations()
            .map(|location| self.number(test.init.variable(location).elements[0]))
            .collect();
        let initial = |&(thread, register): &(usize, Register)| {
            let given = test
                .init
                .registers
                .iter()
                .rfind(|given| given.register == register && given.is_in(thread));
            self.number(given.map_or(Datum::ZERO, |given| given.value))
        };
        State {
            positions: vec![0; threads.len()].into(),
            registers: registers.iter().map(initial).collect(),
            memory: Hierarchy::new(wiring.cache_count(), &memory),
        }
    }

    /// The values that the test observes, cut to their types, if every thread has ended and every
    /// write has landed.
    pub fn ending(&self, state: &State) -> Option<Vec<Datum>> {
        if self.waiting(state).next().is_some() {
            return None;
        }
        let memory = state.memory.settled()?;
        let value = |slot: &Slot| match slot.holder {
            Holder::Register(thread, register) => self.register(state, thread, register),
            Holder::Memory(address) => {
                location(address).map_or(Datum::ZERO, |at| self.values[memory[at] as usize])
            }
            Holder::Fault(_) => Datum::ZERO,
        };
        let slots = self.program.test.observed.slots.iter();
        Some(slots.map(|slot| value(slot).extend(slot.width)).collect())
    }

    pub fn successors(&mut self, state: &State) -> Result<Vec<State>, Error> {
        // No other thread can tell when a register operation runs, so one order of those will do.
        let private = self.waiting(state).find(|(_, next)| next.access.is_none());
        if let Some((thread, operation)) = private {
            return Ok(vec![self.compute(state, thread, operation)?]);
        }
        let moves = state.memory.background_steps(&self.program.wiring);
        let mut successors: Vec<State> =
            moves.into_iter().map(|memory| state.with(memory)).collect();
        for (thread, operation) in self.waiting(state) {
            if let Some(access) = &operation.access {
                successors.extend(self.access(state, thread, access, operation.span)?);
            }
        }
        Ok(successors)
    }

    /// The threads that have not ended, each with its next instruction.
    fn waiting<'s>(
        &self,
        state: &'s State,
    ) -> impl Iterator<Item = (usize, &'p Operation<'p>)> + use<'p, 's> {
        let threads = self
            .program
            .threads
            .iter()
            .zip(&state.positions)
            .enumerate();
        threads.filter_map(|(thread, (code, &at))| Some((thread, code.get(at as usize)?)))
    }

    fn compute(
        &mut self,
        state: &State,
        thread: usize,
        operation: &Operation<'_>,
    ) -> Result<State, Error> {
        let mut after = state.clone();
        after.positions[thread] += 1;
        let evaluate = |expression| self.evaluate(state, thread, expression, operation.span);
        match *operation.action {
            Action::Move(register, expression) => {
                let value = evaluate(expression)?;
                after.registers[self.slot(thread, register)] = self.number(value);
            }
            Action::Branch(condition, target)
                if condition.map(evaluate).transpose()? != Some(Datum::ZERO) =>
            {
                after.positions[thread] = target.0 as u32;
            }
            _ => {}
        }
        Ok(after)
    }

    /// Every way for an access to complete now. There is none while it waits for a flush.
    fn access(
        &mut self,
        state: &State,
        thread: usize,
        access: &Access,
        span: Span,
    ) -> Result<Vec<State>, Error> {
        let location = self.locate(state, thread, access.address, span)?;
        let (placement, rule) = (
            &self.program.wiring.placements[thread],
            Rule::of(access, self.flaw),
        );
        let Some(memory) = rule.maintain(&state.memory, placement, access.level, location) else {
            return Ok(Vec::new());
        };
        let mut successors = match access.loads {
            None => vec![state.with(memory)],
            Some(register) => {
                let loaded = |(value, memory)| {
                    let mut after = state.with(memory);
                    after.registers[self.slot(thread, register)] = value;
                    after
                };
                let loads = memory.load(placement, rule.acts_at, location);
                loads.into_iter().map(loaded).collect()
            }
        };
        for after in &mut successors {
            after.positions[thread] += 1;
            if let Some(expression) = access.stores {
                let value = self.evaluate(after, thread, expression, span)?;
                after
                    .memory
                    .store(placement, rule.acts_at, location, self.number(value));
            }
        }
        Ok(successors)
    }

    fn locate(
        &self,
        state: &State,
        thread: usize,
        Address(base, offset): Address,
        span: Span,
    ) -> Result<usize, Error> {
        let sum = offset.map(|offset| Expression::Binary(Op::Add, base, offset));
        let address = self.evaluate(state, thread, sum.unwrap_or(Expression::Plain(base)), span)?;
        location(address).ok_or_else(|| {
            let text = format!("`{}` is not a location", self.program.test.value(address));
            Error::new(ErrorKind::Undefined, text).at(span)
        })
    }

    fn evaluate(
        &self,
        state: &State,
        thread: usize,
        expression: Expression,
        span: Span,
    ) -> Result<Datum, Error> {
        let value = |operand| match operand {
            Operand::Constant(datum) => datum,
            Operand::Register(register) => self.register(state, thread, register),
        };
        let result = match expression {
            Expression::Plain(operand) => value(operand),
            Expression::Binary(op, a, b) => op.apply(value(a), value(b)),
        };
        if result.base == Base::Undefined {
            let text = "this computes with an address as if it were a number";
            return Err(Error::new(ErrorKind::Undefined, text).at(span));
        }
        Ok(result.extend(self.program.test.language.word()))
    }

    /// A register that nothing sets holds 0.
    fn register(&self, state: &State, thread: usize, register: Register) -> Datum {
        let slot = self.program.registers.binary_search(&(thread, register));
        slot.map_or(Datum::ZERO, |slot| {
            self.values[state.registers[slot] as usize]
        })
    }

    /// The position in a state of a register that the program sets.
    fn slot(&self, thread: usize, register: Register) -> usize {
        self.program
            .registers
            .partition_point(|&entry| entry < (thread, register))
    }

    fn number(&mut self, value: Datum) -> Word {
        *self.numbers.entry(value).or_insert_with(|| {
            self.values.push(value);
            (self.values.len() - 1) as Word
        })
    }
}

fn location(address: Datum) -> Option<usize> {
    let location = address.location().filter(|_| address.bits == 0)?;
    Some(location.0 as usize)
}

//! One run of a general function: its limits, and cat's forms of control.

use std::cell::Cell;
use std::sync::Arc;

use super::members::Members;
use super::{Binary, Error, Function, Outcome, Slot, Value, relations};
use crate::EventSet;

/// The most steps that one general function may take. A step is a call, or a word of a value.
const MAX_STEPS: usize = 50_000_000;
/// The most words in one set or tuple of values.
const MAX_WEIGHT: usize = 1 << 23;
/// The deepest that sets and tuples of values may nest.
const MAX_NESTING: u32 = 64;
/// The bytes of its caller's stack that a function may use, before it starts again on its own.
const BORROWED_STACK: usize = 128 << 10;
/// The bytes of stack that a function's recursion may use.
const MAX_STACK: usize = 128 << 20;
/// The stack left for the operations at the bottom of the deepest recursion.
const SPARE_STACK: usize = 8 << 20;

/// Makes a general function from its code. Its first argument must be the set `_`.
pub fn function(code: impl Fn(&Machine, &[Slot]) -> Outcome + Send + Sync + 'static) -> Function {
    Arc::new(move |events, arguments| {
        let universe = arguments[0].clone()?.to_set(events);
        let universe = universe.expect("the first argument is the set of all events");
        let slots: Vec<Slot> = arguments.iter().cloned().map(Slot::from).collect();
        let run = |stack| {
            let machine = Machine::new(events, universe.clone(), stack);
            (code(&machine, &slots), machine.is_out_of_stack.get())
        };
        if let (outcome, false) = run(BORROWED_STACK) {
            return outcome;
        }
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(MAX_STACK + SPARE_STACK);
            let thread = thread.spawn_scoped(scope, || run(MAX_STACK).0);
            thread
                .map_err(|error| Error::limit(format!("no stack for a deep recursion: {error}")))?
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

/// The state of one run of a general function.
pub struct Machine {
    pub(super) events: usize,
    pub(super) universe: Arc<EventSet>,
    fuel: Cell<usize>,
    stack_start: usize,
    stack: usize,
    is_out_of_stack: Cell<bool>,
}

fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl Machine {
    fn new(events: usize, universe: Arc<EventSet>, stack: usize) -> Self {
        Self {
            events,
            universe,
            fuel: Cell::new(MAX_STEPS),
            stack_start: stack_position(),
            stack,
            is_out_of_stack: Cell::new(false),
        }
    }

    /// Takes one step deeper into a recursion, unless a limit is reached.
    pub fn descend(&self) -> Result<(), Error> {
        if stack_position().abs_diff(self.stack_start) > self.stack {
            self.is_out_of_stack.set(true);
            let message = format!("a recursion needs over {} MB of stack", MAX_STACK >> 20);
            return Err(Error::limit(message));
        }
        self.spend(1)
    }

    pub(super) fn spend(&self, steps: usize) -> Result<(), Error> {
        let left = self.fuel.get().checked_sub(steps).ok_or_else(|| {
            Error::limit(format!(
                "an expression takes over {MAX_STEPS} steps to evaluate"
            ))
        })?;
        self.fuel.set(left);
        Ok(())
    }

    /// Gives back a new set or tuple of values, unless it is too large.
    pub(super) fn admit(&self, value: Value) -> Outcome {
        let size = value.size();
        if size.weight > MAX_WEIGHT {
            Err(Error::limit(format!("a value has over {MAX_WEIGHT} words")))
        } else if size.depth > MAX_NESTING {
            let message = format!("sets and tuples nest over {MAX_NESTING} deep");
            Err(Error::limit(message))
        } else {
            Ok(value)
        }
    }

    /// `_`.
    pub fn universe(&self) -> Value {
        Value::Universe(self.universe.clone())
    }

    /// `(a, b, ...)`.
    pub fn tuple(&self, items: Vec<Value>) -> Outcome {
        self.spend(4 * items.len())?;
        self.admit(Value::tuple(items))
    }

    /// `{a, b, ...}`.
    pub fn set(&self, members: Vec<Value>) -> Outcome {
        let add = |set, member| self.binary(Binary::Add, member, set);
        members.into_iter().try_fold(Value::Empty, add)
    }

    /// `try first with second`.
    pub fn attempt(
        &self,
        first: impl FnOnce() -> Outcome,
        second: impl FnOnce() -> Outcome,
    ) -> Outcome {
        match first() {
            Err(error) if !error.is_limit => second(),
            outcome => outcome,
        }
    }

    /// `a ; b ; ...`, where `operand` evaluates the one at a position.
    pub fn sequence(&self, length: usize, operand: impl Fn(usize) -> Outcome) -> Outcome {
        let mut result = None;
        for position in 0..length {
            result = Some(match (result, operand(position)?) {
                (_, Value::Empty) => return Ok(Value::Empty),
                (None, first) => first,
                (Some(before), next) => self.binary(Binary::Sequence, before, next)?,
            });
        }
        Ok(result.unwrap_or(Value::Empty))
    }

    /// `let rec` on `names` values. Gives their last values, or `None` if the `when` test failed.
    ///
    /// `step` evaluates the definition at a position, and at position `names` that test.
    pub fn fixpoint(
        &self,
        names: usize,
        step: impl Fn(usize, &[Slot]) -> Outcome,
    ) -> Result<Option<Vec<Slot>>, Error> {
        let mut slots = vec![Slot::from(Value::Empty); names];
        loop {
            let mut grew = false;
            for position in 0..names {
                let (old, new) = (slots[position].get(self)?, step(position, &slots)?);
                if !new.is_collection() {
                    return Err(Error::expected("a set or relation in `let rec`", &new));
                }
                grew |= !self.is_subset(&new, &old)?;
                slots[position] = new.into();
            }
            if !step(names, &slots)?.truth()? {
                return Ok(None);
            }
            if !grew {
                return Ok(Some(slots));
            }
        }
    }

    /// Whether `test` is true of each member of a set of values, or of a lone tag.
    pub fn for_all(&self, set: Value, test: impl Fn(&[Slot]) -> Outcome) -> Outcome {
        let members = match set {
            Value::Tag(_) => Some(vec![set.clone()]),
            _ => set.to_members(),
        };
        for member in members.ok_or_else(|| Error::expected("a set of values", &set))? {
            self.spend(1)?;
            if !test(&[member.into()])?.truth()? {
                return Ok(Value::Truth(false));
            }
        }
        Ok(Value::Truth(true))
    }

    /// Matches `member ++ rest`, or with `in_three` `below | member ++ rest`.
    ///
    /// Gives the member, the rest and the part below, or `None` if the set is empty.
    pub fn split(&self, set: Value, in_three: bool) -> Result<Option<[Slot; 3]>, Error> {
        let parts = match &set {
            Value::Empty => None,
            Value::Values(members) => self.split_members(members, in_three)?,
            Value::Set(events) => {
                let build =
                    |part: &[_]| relations::set_of(self.events, part.iter().copied()).into();
                self.split_list(events.iter().collect(), in_three, Value::Event, build)?
            }
            Value::Relation(pairs) => {
                self.spend(relations::words(self.events))?;
                let build =
                    |part: &[_]| relations::relation_of(self.events, part.iter().copied()).into();
                let pair = |(from, to)| Value::Pair(from, to);
                self.split_list(pairs.iter().collect(), in_three, pair, build)?
            }
            other => return Err(Error::expected("a set to match", other)),
        };
        Ok(parts.map(|parts| parts.map(Slot::from)))
    }

    fn split_members(&self, set: &Members, in_three: bool) -> Result<Option<[Value; 3]>, Error> {
        self.spend(set.height() as usize)?;
        Ok(if in_three {
            set.split_middle().map(|(below, member, rest)| {
                let (below, rest) = (Value::Values(below.clone()), Value::Values(rest.clone()));
                [member.clone(), rest, below]
            })
        } else {
            let parts = set.split_first();
            parts.map(|(member, rest)| [member, Value::Values(rest), Value::Empty])
        })
    }

    fn split_list<T: Copy>(
        &self,
        list: Vec<T>,
        in_three: bool,
        member: impl Fn(T) -> Value,
        build: impl Fn(&[T]) -> Value,
    ) -> Result<Option<[Value; 3]>, Error> {
        self.spend(list.len())?;
        let (below, rest) = list.split_at(if in_three { list.len() / 2 } else { 0 });
        let parts = rest.split_first();
        Ok(parts.map(|(&chosen, rest)| [member(chosen), build(rest), build(below)]))
    }
}

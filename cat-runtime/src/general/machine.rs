//! One run of a general function, and its limits.

use std::cell::Cell;
use std::sync::Arc;

use super::{Error, Function, Outcome, Slot, Value};
use crate::EventSet;
use crate::deadline::{self, Deadline};

/// The most steps that one general function may take. A step is a call, or a word of a value.
const MAX_STEPS: usize = 50_000_000;
/// The steps between two checks of the deadline.
const STEPS_PER_CHECK: usize = 1 << 12;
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
        check_deadline()?;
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
        let deadline = Deadline::current();
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(MAX_STACK + SPARE_STACK);
            let thread = thread.spawn_scoped(scope, || {
                let _deadline = deadline.impose();
                run(MAX_STACK).0
            });
            thread
                .map_err(|error| Error::limit(format!("no stack for a deep recursion: {error}")))?
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    })
}

/// Fails once the thread's deadline has passed.
#[inline]
pub(super) fn check_deadline() -> Result<(), Error> {
    match deadline::has_passed() {
        true => Err(Error::limit(deadline::MESSAGE.to_owned())),
        false => Ok(()),
    }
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

#[inline]
fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl Machine {
    #[inline]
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
    #[inline]
    pub fn descend(&self) -> Result<(), Error> {
        if stack_position().abs_diff(self.stack_start) > self.stack {
            self.is_out_of_stack.set(true);
            let message = format!("a recursion needs over {} MB of stack", MAX_STACK >> 20);
            return Err(Error::limit(message));
        }
        self.spend(1)
    }

    #[inline]
    pub(super) fn spend(&self, steps: usize) -> Result<(), Error> {
        let left = self.fuel.get().checked_sub(steps).ok_or_else(|| {
            Error::limit(format!(
                "an expression takes over {MAX_STEPS} steps to evaluate"
            ))
        })?;
        if self.fuel.replace(left) / STEPS_PER_CHECK != left / STEPS_PER_CHECK {
            check_deadline()?;
        }
        Ok(())
    }

    /// Gives back a new set or tuple of values, unless it is too large.
    #[inline]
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
}

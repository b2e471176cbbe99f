//! An operational machine: the example implementation of HRF-direct-relaxed, from section 4.5 and
//! Figure 11 of Gaster, Hower and Howes, *HRF-Relaxed* (2015).

mod hierarchy;
mod program;
mod rule;
mod step;

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::datum::Datum;
use crate::deadline::Deadline;
use crate::outcome::states::StateSet;
use crate::{Error, ErrorKind, Options, Outcome, Test};
use program::Program;
use step::Stepper;

/// How many states are explored between two looks at the clock.
const STATES_BETWEEN_CHECKS: usize = 1024;

/// A GPU with a write buffer for each sub-group, an L1 cache for each work-group, an L2 cache for
/// each device, and memory. It runs LISA tests that bear the tags of `hrf.bell`.
///
/// ```
/// use cat_litmus::{HrfCaches, Observation, Options, Test};
///
/// // Work-group atomics meet in the L1 cache, so two groups can lose an update.
/// let test = Test::parse(
///     "LISA increments { }
///      P0                              | P1                              ;
///      rmw[sc,wg,fine] r0 (add r0 1) x | rmw[sc,wg,fine] r0 (add r0 1) x ;
///      scopes: (dev (wg P0) (wg P1))
///      exists (x=1)",
/// )?;
/// let outcome = HrfCaches::new().run(&test, &Options::new())?;
/// assert_eq!(outcome.observation(), Observation::Sometimes);
/// # Ok::<(), cat_litmus::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct HrfCaches {
    flaw: Option<Flaw>,
}

/// A way to break the machine, which shows that the rule it breaks is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flaw {
    /// As the paper has it, an `sc` read-modify-write flushes but does not invalidate.
    RmwSkipsInvalidation,
    /// As the paper has it, an `sc` store ends in the write buffer.
    StoreStaysInBuffer,
    /// An `sc` store does not flush the writes before it.
    StoreSkipsFlush,
}

impl HrfCaches {
    /// The machine, with the repairs that make it implement the model.
    pub fn new() -> Self {
        Self::default()
    }

    /// The machine with one rule broken.
    pub fn with_flaw(flaw: Flaw) -> Self {
        Self { flaw: Some(flaw) }
    }

    /// Explores every interleaving, and counts each final state once. Loops are not unrolled. Of
    /// the options, only the time limit and the switch that cancels apply.
    pub fn run(&self, test: &Test, options: &Options) -> Result<Outcome, Error> {
        let deadline = Deadline::start(options)?;
        let endings = self
            .endings(test, options, deadline)
            .map_err(|error| error.in_text(&test.text))?;

        let passes = |ending: &Vec<Datum>| {
            let value = |slot: usize| Some(ending[slot]);
            let filter = test.filter.as_ref();
            filter.is_none_or(|filter| filter.holds(&test.observed, &value) == Some(true))
        };
        let (mut states, mut printed) = (StateSet::default(), FxHashSet::default());
        for ending in endings.iter().filter(|ending| passes(ending)) {
            if printed.insert(&ending[..test.observed.printed_slots]) {
                states.add(test, |slot| {
                    ending[slot].extend(test.observed.slots[slot].width)
                });
            }
        }
        let mut outcome = Outcome::new(test, states);
        outcome.elapsed = deadline.elapsed();
        Ok(outcome)
    }

    /// The values that the test observes, for each way in which the machine can come to rest.
    fn endings(
        &self,
        test: &Test,
        options: &Options,
        deadline: Deadline<'_>,
    ) -> Result<FxHashSet<Vec<Datum>>, Error> {
        let program = Program::new(test)?;
        let mut stepper = Stepper::new(&program, self.flaw);
        let start = Rc::new(stepper.start());
        let mut seen = FxHashSet::from_iter([Rc::clone(&start)]);
        let (mut unexplored, mut endings) = (vec![start], FxHashSet::default());
        let (mut explored, mut bytes, budget) = (0, 0, options.state_bytes());
        while let Some(state) = unexplored.pop() {
            if explored % STATES_BETWEEN_CHECKS == 0 {
                deadline.check()?;
            }
            explored += 1;
            endings.extend(stepper.ending(&state));
            for next in stepper.successors(&state)? {
                let (size, next) = (next.size(), Rc::new(next));
                if seen.insert(Rc::clone(&next)) {
                    unexplored.push(next);
                    bytes += size;
                }
            }
            if bytes > budget {
                let text = format!("the machine's states take over {} MiB", budget >> 20);
                return Err(Error::new(ErrorKind::Limit, text)
                    .with_help("a loop that writes or counts can have states without end"));
            }
        }
        Ok(endings)
    }
}

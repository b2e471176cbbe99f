//! Finds the executions that an explanation shows.
//!
//! Most candidates that a model forbids are dull: they break coherence. The telling ones get
//! furthest through the model. So those are found first and at any cost, and the rest as far as
//! a budget goes.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use cat_litmus::{Error, ErrorKind, Options, State, Supposition, Test};

use super::evidence::{Evidence, Finding};
use super::probe::{Probe, Reading};
use super::reasons::Reasons;
use super::recheck::recheck;
use super::scene::Scene;
use super::subject::{Gate, Subject};
use super::{Verdict, clock, disagreement};

/// The most executions that are counted for one check.
const MAX_COUNTED: u64 = 1000;
/// The most executions of one check whose reasons are worked out.
const MAX_EXAMINED: u64 = 100;
/// How long to go on once the most telling execution is found.
const PATIENCE: Duration = Duration::from_secs(5);

/// The executions that a question is about.
pub struct Sought {
    supposition: Supposition,
    /// The final state in full, since a supposition fixes only numbers.
    state: Option<String>,
}

impl Sought {
    pub fn new(supposition: Supposition) -> Self {
        Self {
            supposition,
            state: None,
        }
    }

    /// The executions that end in `state`.
    pub fn ending_in(state: State) -> Self {
        Self {
            supposition: Supposition::State(state.iter().map(|(_, value)| value).collect()),
            state: Some(state.to_string()),
        }
    }
}

/// The executions that one gate is the first to forbid.
pub struct Rejection<'a> {
    pub gate: &'a Gate,
    pub count: u64,
    /// Whether there are no more than were counted.
    pub is_complete: bool,
    /// An example of each reason, and how many of the examined executions have it. Shortest first.
    pub reasons: Vec<(Finding, u64)>,
}

/// A test, and the model that is asked about it.
pub struct Inquiry<'a> {
    pub subject: &'a Subject,
    pub test: &'a Test,
    pub options: &'a Options,
}

impl<'a> Inquiry<'a> {
    /// An execution that the model is known to allow.
    pub fn witness(&self, sought: &Sought) -> Result<Scene, Error> {
        let scene = self.first(self.subject.whole(), Some(sought), |reading| {
            reading.scene()
        })?;
        scene.ok_or_else(|| disagreement("an allowed execution cannot be found again"))
    }

    /// An execution that raises a flag which is known to be raised; if possible, a sought one.
    pub fn raising(&self, name: &str, sought: &Sought) -> Result<(&'a Gate, Finding), Error> {
        for sought in [Some(sought), None] {
            for flag in self.subject.flags.iter().filter(|flag| flag.name == name) {
                let examine = |reading: &mut Reading| self.examine(flag, reading);
                if let Some(finding) = self.first(self.subject.triggering(flag), sought, examine)? {
                    return Ok((flag, finding?));
                }
            }
        }
        Err(disagreement(
            "an execution that raises a flag cannot be found again",
        ))
    }

    /// Of the executions that the model is known to forbid, one that gets furthest.
    pub fn furthest(&self, sought: &Sought) -> Result<Option<(&'a Gate, Finding)>, Error> {
        let Some(gate) = self.gates_reached(sought)?.last() else {
            return Ok(None);
        };
        let examine = |reading: &mut Reading| self.examine(gate, reading);
        let finding = self.first(self.subject.triggering(gate), Some(sought), examine)?;
        Ok(Some((gate, finding.ok_or_else(lost_rejection)??)))
    }

    /// Groups the executions that the model is known to forbid.
    pub fn rejections(&self, sought: &Sought) -> Result<Verdict<'a>, Error> {
        let Some((last, earlier)) = self.gates_reached(sought)?.split_last() else {
            return Ok(Verdict::Impossible);
        };
        let mut rejections = vec![self.rejection(last, sought, None)?];
        if rejections[0].count == 0 {
            return Err(lost_rejection());
        }
        let (deadline, mut is_complete) = (Instant::now() + patience(), rejections[0].is_complete);
        for gate in earlier.iter().rev().filter(|gate| gate.trigger.is_some()) {
            let Some(left) = deadline.checked_duration_since(Instant::now()) else {
                is_complete = false;
                break;
            };
            // No one check may take all the time.
            let rejection = self.rejection(gate, sought, Some(left / 2))?;
            is_complete &= rejection.is_complete;
            rejections.extend((rejection.count > 0).then_some(rejection));
        }
        Ok(Verdict::Forbidden {
            rejections,
            is_complete,
        })
    }

    /// The gates that some sought execution gets to.
    fn gates_reached(&self, sought: &Sought) -> Result<&'a [Gate], Error> {
        let gates = &self.subject.gates;
        let (mut low, mut high) = (0, gates.len());
        while low < high {
            let middle = low.midpoint(high);
            match self.first(self.subject.reaching(&gates[middle]), Some(sought), |_| ())? {
                Some(()) => low = middle + 1,
                None => high = middle,
            }
        }
        Ok(&gates[..low])
    }

    /// With no `time`, the search for the first execution takes as long as it needs.
    fn rejection(
        &self,
        gate: &'a Gate,
        sought: &Sought,
        time: Option<Duration>,
    ) -> Result<Rejection<'a>, Error> {
        let (options, patience) = (
            clock::limited(self.options, time),
            time.unwrap_or_else(patience),
        );
        let (mut count, mut is_complete, mut started) = (0, true, None);
        let (mut reasons, mut fault) = (Reasons::default(), None);
        let tally = |reading: &mut Reading| {
            let elapsed = started.get_or_insert_with(Instant::now).elapsed();
            if count == MAX_COUNTED || count > 0 && elapsed > patience {
                is_complete = false;
                return ControlFlow::Break(());
            }
            if count < MAX_EXAMINED {
                match self.examine(gate, reading) {
                    Ok(finding) => reasons.add(finding),
                    Err(error) => {
                        fault = Some(error);
                        return ControlFlow::Break(());
                    }
                }
            }
            count += 1;
            ControlFlow::Continue(())
        };
        let searched = self.visit(self.subject.triggering(gate), Some(sought), options, tally);
        match fault.map_or(searched, Err) {
            Err(error) if error.kind() == ErrorKind::Limit && (time.is_some() || count > 0) => {
                is_complete = false;
            }
            searched => searched?,
        }
        Ok(Rejection {
            gate,
            count,
            is_complete,
            reasons: reasons.shortest_first(),
        })
    }

    fn examine(&self, gate: &Gate, reading: &mut Reading) -> Result<Finding, Error> {
        let evidence = Evidence::find(self.subject, gate, reading);
        let (checked, scene) = (recheck(&evidence, reading), reading.scene());
        clock::check()?;
        checked.map_err(|fault| {
            disagreement(&format!("in the evidence for {}, {fault}", gate.title()))
        })?;
        Ok(Finding { scene, evidence })
    }

    /// What `look` makes of the first execution that `probe` allows.
    pub(super) fn first<T>(
        &self,
        probe: &Probe,
        sought: Option<&Sought>,
        mut look: impl FnMut(&mut Reading) -> T,
    ) -> Result<Option<T>, Error> {
        let mut seen = None;
        self.visit(
            probe,
            sought,
            clock::limited(self.options, None),
            |reading| {
                seen = Some(look(reading));
                ControlFlow::Break(())
            },
        )?;
        Ok(seen)
    }

    fn visit(
        &self,
        probe: &Probe,
        sought: Option<&Sought>,
        mut options: Options,
        mut visitor: impl FnMut(&mut Reading) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        if let Some(sought) = sought {
            options.suppose(sought.supposition.clone());
        }
        let state = sought.and_then(|sought| sought.state.as_ref());
        let outcome = probe.visit(self.test, &options, |reading| match state {
            Some(state) if *state != reading.execution.state().to_string() => {
                ControlFlow::Continue(())
            }
            _ => visitor(reading),
        });
        outcome.map(drop)
    }
}

/// How long to go on with what can be left out. The rest of the explanation needs time too.
fn patience() -> Duration {
    clock::left().map_or(PATIENCE, |left| PATIENCE.min(left / 3))
}

fn lost_rejection() -> Error {
    disagreement("a forbidden execution fails no check")
}

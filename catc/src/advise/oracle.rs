//! Runs the variants of one test, and says which of them are right.

use std::ops::ControlFlow;
use std::time::Duration;

use cat_litmus::{
    BugKind, Error, ErrorKind, Goal, Options, Outcome, Quantifier, Runner, Test, Verification,
};
use cat_runtime::Model;

use super::parts::without_filter;
use crate::explain::clock;
use crate::vocabulary;

/// The time for a look at the test as `catc run` sees it, which may unroll far more than `verify`.
const GLANCE: Duration = Duration::from_secs(2);

/// What a variant must be free of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// All that `verify` calls a bug.
    Bugs,
    /// The outcome that the condition calls bad.
    Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is right. If a loop was cut, that holds only up to this bound.
    Right(Option<u32>),
    Wrong(Symptom),
    /// It cannot be run, or is right only because it has lost its executions or raises a new flag.
    Invalid,
}

/// A bug, and the cheapest way to see it again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Symptom {
    pub kind: BugKind,
    /// The unrolling bound at which `verify` finds it. None if a search for the outcome does.
    bound: Option<u32>,
}

const OUTCOME: Symptom = Symptom {
    kind: BugKind::Condition,
    bound: None,
};

pub struct Oracle<'a> {
    model: &'a dyn Model,
    options: Options,
    test: &'a Test,
    aim: Aim,
    /// Whether to look for the outcome first. The condition prunes that search, and not `verify`'s.
    seeks_outcome: bool,
    /// The bug of the test as written.
    pub kind: Option<BugKind>,
    has_executions: bool,
    flags: Vec<String>,
    /// Whether a whole run has added the flags that `verify` stopped short of.
    has_all_flags: bool,
    pub runs: u64,
    /// Whether some variant was too large to run.
    pub met_limit: bool,
}

impl<'a> Oracle<'a> {
    /// An oracle for a test whose bad outcome is known to be allowed.
    pub fn for_outcome(
        model: &'a dyn Model,
        options: &Options,
        test: &'a Test,
        outcome: &Outcome,
    ) -> Self {
        Self {
            aim: Aim::Outcome,
            seeks_outcome: true,
            flags: outcome.flags().to_vec(),
            has_all_flags: true,
            ..Self::new(model, options, test)
        }
    }

    /// An oracle for all bugs, and what `verify` says of the test as written.
    pub fn for_bugs(
        model: &'a dyn Model,
        options: &Options,
        test: &'a Test,
    ) -> Result<(Self, Verification), Error> {
        let mut oracle = Self::new(model, options, test);
        let found = oracle.runner(None, |it| it).verify(test)?;
        oracle.kind = found.bug().map(|bug| bug.kind);
        oracle.has_executions = found.stats().allowed() > 0;
        oracle.flags = found.flags().to_vec();
        oracle.has_all_flags = found.bug().is_none();
        if matches!(oracle.kind, Some(BugKind::Condition | BugKind::Race)) {
            let mut runner = oracle.runner(Some(GLANCE), |it| it.goal(Goal::Decisive));
            let outcome = runner.run(test);
            oracle.seeks_outcome = outcome.as_ref().is_ok_and(|it| !it.is_cut());
            // Of two bugs, a search on several threads may meet either first.
            if outcome.is_ok_and(|it| shows_bad_state(test, &it)) {
                oracle.kind = Some(BugKind::Condition);
            }
        }
        Ok((oracle, found))
    }

    fn new(model: &'a dyn Model, options: &Options, test: &'a Test) -> Self {
        let mut options = options.clone();
        if let Some(macros) = vocabulary::macros(model.description()) {
            options.macros(&macros);
        }
        Self {
            model,
            options,
            test,
            aim: Aim::Bugs,
            seeks_outcome: false,
            kind: None,
            has_executions: true,
            flags: Vec::new(),
            has_all_flags: false,
            runs: 0,
            met_limit: false,
        }
    }

    /// Runs a variant in full. It fails only if the time is up.
    pub fn judge(&mut self, text: &str) -> Result<Verdict, Error> {
        let verdict = Test::parse(text).and_then(|test| {
            if self.seeks_outcome && self.has_outcome(&test)? {
                return Ok(Verdict::Wrong(OUTCOME));
            }
            match self.aim {
                Aim::Outcome => self.check_first_execution(&test, None),
                Aim::Bugs => self.verify(&test, None),
            }
        });
        self.settle(verdict)
    }

    /// Looks for one symptom in a variant. `Right` means only that it has gone.
    pub fn probe(&mut self, text: &str, symptom: Symptom) -> Result<Verdict, Error> {
        let verdict = Test::parse(text).and_then(|test| match symptom.bound {
            None if self.has_outcome(&test)? => Ok(Verdict::Wrong(OUTCOME)),
            None => Ok(Verdict::Right(None)),
            bound => self.verify(&test, bound),
        });
        self.settle(verdict)
    }

    /// Whether a variant, whatever its bugs, cannot be run or raises a new flag in its first
    /// execution. False if that cannot be told.
    pub fn refuses(&mut self, text: &str) -> Result<bool, Error> {
        let written = self.test;
        let mut fails = |test: Result<&Test, &Error>| match test {
            Ok(test) => match self.check_first_execution(test, Some(GLANCE)) {
                Ok(verdict) => verdict == Verdict::Invalid,
                Err(error) => error.kind() != ErrorKind::Limit,
            },
            Err(_) => true,
        };
        let is_refused = fails(Test::parse(text).as_ref()) && !fails(Ok(written));
        clock::check()?;
        Ok(is_refused)
    }

    fn settle(&mut self, verdict: Result<Verdict, Error>) -> Result<Verdict, Error> {
        clock::check()?;
        Ok(verdict.unwrap_or_else(|error| {
            self.met_limit |= error.kind() == ErrorKind::Limit;
            Verdict::Invalid
        }))
    }

    fn runner(
        &mut self,
        share: Option<Duration>,
        set: impl FnOnce(&mut Options) -> &mut Options,
    ) -> Runner<'a> {
        self.runs += 1;
        Runner::new(self.model, set(&mut clock::limited(&self.options, share)))
    }

    fn has_outcome(&mut self, test: &Test) -> Result<bool, Error> {
        let outcome = self.runner(None, |it| it.goal(Goal::Decisive)).run(test)?;
        Ok(shows_bad_state(test, &outcome))
    }

    fn check_first_execution(
        &mut self,
        test: &Test,
        share: Option<Duration>,
    ) -> Result<Verdict, Error> {
        let outcome = self
            .runner(share, |it| it)
            .visit(test, |_| ControlFlow::Break(()))?;
        let is_void = outcome.states().len() == 0 && !outcome.is_cut();
        if is_void && let Some(test) = without_filter(test)? {
            return self.check_first_execution(&test, share);
        }
        let is_valid = !is_void && self.are_known(outcome.flags());
        Ok(if is_valid {
            Verdict::Right(None)
        } else {
            Verdict::Invalid
        })
    }

    fn verify(&mut self, test: &Test, bound: Option<u32>) -> Result<Verdict, Error> {
        let mut runner = self.runner(None, |options| match bound {
            Some(bound) => options.unroll(bound),
            None => options,
        });
        let found = runner.verify(test)?;
        Ok(match found.bug().map(|bug| bug.kind) {
            // No ordering makes a thread wait, so the change is itself to blame.
            Some(BugKind::Deadlock) if self.kind != Some(BugKind::Deadlock) => Verdict::Invalid,
            Some(kind) => Verdict::Wrong(Symptom {
                kind,
                bound: Some(found.bound()),
            }),
            None if self.has_executions
                && found.stats().allowed() == 0
                && self.is_void(test)? =>
            {
                Verdict::Invalid
            }
            None if bound.is_none() && !self.are_known(found.flags()) => Verdict::Invalid,
            None => Verdict::Right(found.cut_line().map(|_| found.bound())),
        })
    }

    /// Whether a variant of which no execution passes the filter has none at all. A fix may forbid
    /// all that a filter lets through.
    fn is_void(&mut self, test: &Test) -> Result<bool, Error> {
        Ok(match without_filter(test)? {
            Some(test) => self.check_first_execution(&test, None)? == Verdict::Invalid,
            None => true,
        })
    }

    /// Whether the test as written raises all of these flags.
    fn are_known(&mut self, flags: &[String]) -> bool {
        if !flags.is_empty() && !std::mem::replace(&mut self.has_all_flags, true) {
            let (test, mut runner) = (self.test, self.runner(Some(GLANCE), |it| it));
            (self.flags).extend(runner.run(test).iter().flat_map(Outcome::flags).cloned());
        }
        flags.iter().all(|flag| self.flags.contains(flag))
    }
}

/// Whether some state satisfies the proposition, or under `forall` violates it.
pub fn shows_bad_state(test: &Test, outcome: &Outcome) -> bool {
    let is_bad = test.quantifier() != Quantifier::Forall;
    outcome.states().any(|state| state.satisfies() == is_bad)
}

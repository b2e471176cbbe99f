//! Decides which tests are tried next, and for how long.
//!
//! A difference is mostly found much sooner than its absence is proved. So the sizes are not
//! finished in turn: the step that looks cheapest comes next, and a size that stays open comes up
//! again with more effort. Work is counted in the solver's steps, not in seconds, so the result
//! depends neither on the machine nor on the number of threads.

use std::sync::Arc;

use cat_litmus::{Error, ErrorKind};
use cat_runtime::deadline::{self, Deadline};

use super::attempt::Attempt;
use super::focus::Focus;
use super::gap::Gap;
use super::meter::Meter;
use super::polish::Grade;
use super::stage::{Breadth, Coverage, Stage};
use super::sweep::Sweep;
use super::witness::{Referee, Witness};

/// The greatest bound on the accesses and fences of a test.
pub const MAX_EVENTS: usize = 16;

/// About a second of one core's work.
const SECOND: u64 = 20_000_000;
/// The work of a search that finds nothing; and that which is spent on beating a test.
const BUDGET: u64 = 100 * SECOND;
const BUDGET_FOR_SMALLER: u64 = 14 * SECOND;
/// Narrow searches begin when a step would cost this much.
const NARROWING: u64 = SECOND / 2;
/// What the first step with a further family of instructions counts for, and in another language.
const WIDENING: u64 = SECOND / 2;
const OTHER_LANGUAGE: u64 = SECOND;

pub struct Bounds {
    /// The most accesses and fences.
    pub events: usize,
    /// Whether to go on until every size is covered.
    pub is_exhaustive: bool,
    pub threads: usize,
}

pub struct Best {
    pub witness: Witness,
    pub language: usize,
    pub events: usize,
    grade: Grade,
    /// The position of the stage that had it.
    stage: usize,
}

pub struct Schedule<'a> {
    /// One for each language, with the models' own first.
    referees: &'a [Referee<'a>],
    gaps: &'a [Gap; 2],
    bounds: &'a Bounds,
    /// A stage is added when the one before it has had its first sweep.
    stages: Vec<Stage>,
    spent: u64,
    budget: u64,
    pub best: Option<Best>,
    pub has_timed_out: bool,
}

impl<'a> Schedule<'a> {
    /// `gaps` has the gap for the executions that each model allows.
    pub fn run(
        referees: &'a [Referee],
        gaps: &'a [Gap; 2],
        bounds: &'a Bounds,
    ) -> Result<Self, Error> {
        let first_stage = |(language, referee)| {
            let foci = [0, 1].map(|side| Focus::whole(referee, &gaps[side], side));
            let foci = foci.into_iter().filter(|it| !it.symptoms.is_empty());
            Stage {
                estimate: if language == 0 { 0 } else { OTHER_LANGUAGE },
                ..Stage::new(language, Breadth::Whole, foci.map(Arc::new).collect(), 1)
            }
        };
        let mut schedule = Self {
            referees,
            gaps,
            bounds,
            stages: referees.iter().enumerate().map(first_stage).collect(),
            spent: 0,
            budget: if bounds.is_exhaustive {
                u64::MAX
            } else {
                BUDGET
            },
            best: None,
            has_timed_out: false,
        };
        match schedule.advance() {
            Err(error) if error.kind() == ErrorKind::Limit && deadline::has_passed() => {
                schedule.has_timed_out = true
            }
            other => other?,
        }
        Ok(schedule)
    }

    /// For each size up to the bound, or to just below the best.
    pub fn coverage(&self, language: usize) -> Vec<Coverage> {
        let of_size = |events| Coverage::new(events, self.whole_stage(language, events));
        (1..=self.most_events()).map(of_size).collect()
    }

    fn whole_stage(&self, language: usize, events: usize) -> Option<&Stage> {
        let key = (language, events, Breadth::Whole);
        self.stages
            .iter()
            .find(|it| (it.language, it.events, it.breadth) == key)
    }

    fn most_events(&self) -> usize {
        self.best
            .as_ref()
            .map_or(self.bounds.events, |best| best.events - 1)
    }

    fn advance(&mut self) -> Result<(), Error> {
        let (meter, mut is_narrowed) = (Meter::start(), false);
        while let Some(next) = self.cheapest() {
            let stage = &self.stages[next];
            if !is_narrowed && stage.estimate >= NARROWING && stage.language == 0 {
                is_narrowed = true;
                self.narrow()?;
            } else {
                self.step(next, &meter)?;
            }
        }
        self.polish(&meter)
    }

    fn cheapest(&self) -> Option<usize> {
        let is_wanted = |stage: &Stage| {
            let is_covered = self
                .whole_stage(stage.language, stage.events)
                .is_some_and(|it| it.tasks.is_empty());
            (stage.is_new() || !stage.tasks.is_empty() && !is_covered)
                && self.spent + stage.estimate <= self.budget
                && stage.events <= self.most_events()
                && self
                    .best
                    .as_ref()
                    .is_none_or(|best| best.language == stage.language)
        };
        // A narrow stage is the likelier to hold a test. Once there is one, all get an equal chance.
        let weight = |stage: &Stage| match stage.breadth == Breadth::Edit || self.best.is_some() {
            true => 1,
            false => 3,
        };
        let wanted = self.stages.iter().enumerate().filter(|it| is_wanted(it.1));
        Some(wanted.min_by_key(|it| it.1.estimate * weight(it.1))?.0)
    }

    /// Adds the narrow stages of the models' own language.
    fn narrow(&mut self) -> Result<(), Error> {
        let (referee, events) = (&self.referees[0], 1 + Coverage::whole(&self.coverage(0)));
        let stage = |breadth, focus| Stage::new(0, breadth, vec![Arc::new(focus)], events);
        for whole in self.stages[0].foci.clone() {
            let mut foci = whole.narrow(referee, &self.gaps[whole.side])?;
            let wider = whole.families(referee.alphabet.forms(), &foci).into_iter();
            self.stages.extend(wider.map(|it| Stage {
                estimate: WIDENING,
                ..stage(Breadth::Family, it)
            }));
            foci.extend(whole.locks(referee.alphabet.forms()));
            self.stages
                .extend(foci.into_iter().map(|it| stage(Breadth::Edit, it)));
        }
        Ok(())
    }

    fn step(&mut self, position: usize, meter: &Meter) -> Result<(), Error> {
        let mut sweep = self.sweep(&self.stages[position], meter);
        let stage = &mut self.stages[position];
        let found = sweep.run(&mut stage.tasks)?;
        let (next, work) = (stage.swept(sweep.work), sweep.work);
        self.stages.extend(next);
        self.spent += work;
        if let Some(witness) = found {
            self.accept(witness, position)?;
            if !self.bounds.is_exhaustive {
                self.budget = self.spent + BUDGET_FOR_SMALLER;
            }
        }
        Ok(())
    }

    /// Makes one quick sweep for each grade that is better than the best's, until one has a test.
    fn polish(&mut self, meter: &Meter) -> Result<(), Error> {
        let Some(best) = &self.best else {
            return Ok(());
        };
        let (position, forms) = (best.stage, self.referees[best.language].alphabet.forms());
        for grade in Grade::flawless().take_while(|&it| it < best.grade) {
            let foci = self.stages[position].foci.iter();
            let foci = foci.filter_map(|it| grade.focus(it, &self.gaps[it.side], forms));
            let mut stage = Stage::new(
                best.language,
                Breadth::Edit,
                foci.map(Arc::new).collect(),
                best.events,
            );
            let mut sweep = self.sweep(&stage, meter);
            sweep.attempt.is_choosy = true;
            if let Some(witness) = sweep.run(&mut stage.tasks)? {
                return self.accept(witness, position);
            }
        }
        Ok(())
    }

    fn sweep<'m>(&self, stage: &Stage, meter: &'m Meter) -> Sweep<'m>
    where
        'a: 'm,
    {
        let attempt = Attempt {
            referee: &self.referees[stage.language],
            gaps: self.gaps,
            conflicts: stage.conflicts,
            is_choosy: false,
        };
        Sweep {
            attempt,
            threads: self.bounds.threads,
            meter,
            work: 0,
        }
    }

    /// Shrinks a witness, and keeps it if it is the best. That is quick, and ignores the deadline.
    fn accept(&mut self, witness: Witness, stage: usize) -> Result<(), Error> {
        let (_no_deadline, language) = (Deadline::default().impose(), self.stages[stage].language);
        let (referee, forms) = (
            &self.referees[language],
            self.referees[language].alphabet.forms(),
        );
        let witness = referee.shrink(witness)?;
        let (events, grade) = (witness.program.size(forms), Grade::of(&witness, forms));
        if self
            .best
            .as_ref()
            .is_none_or(|old| (events, grade) < (old.events, old.grade))
        {
            self.best = Some(Best {
                witness,
                language,
                events,
                grade,
                stage,
            });
        }
        Ok(())
    }
}

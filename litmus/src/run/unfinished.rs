//! Searches the executions of a GPU test in which some thread spins, is blocked at a barrier, or
//! is cut by the bound. They have no final state, but as in Dartagnan their flags count.

use cat_runtime::description::CheckKind;
use cat_runtime::{Evaluator, Model};

use super::explorer::{Findings, Visitor};
use super::job::Job;
use super::workers::SpareThreads;
use super::{DEFAULT_UNROLL, FEW_PATHS, Goal, Preparation, conclude};
use crate::error::{Error, ErrorKind, Warning};
use crate::paths::inputs::Inputs;
use crate::paths::{Product, Program};
use crate::{Outcome, follow};

pub(super) struct Unfinished<'a> {
    pub preparation: &'a Preparation<'a>,
    pub model: &'a dyn Model,
    pub inputs: &'a Inputs<'a>,
    pub spare: &'a SpareThreads,
}

/// Whether a thread of a GPU test may never end.
pub(super) fn may_stop(program: &Program<'_>) -> bool {
    let mut barriers = program.thread.grid.iter().flat_map(|grid| &grid.barriers);
    barriers.any(|it| it.may_block) || program.thread.spins.heads.iter().any(|it| !it.is_empty())
}

impl Unfinished<'_> {
    /// Adds their flags to those that the other executions raise. It gives a warning if there are
    /// no others.
    pub fn add_flags(
        &self,
        evaluator: &mut Evaluator<'_>,
        findings: &mut Findings,
    ) -> Result<Option<Warning>, Error> {
        let (options, checks) = (self.preparation.options, &self.model.description().checks);
        if options.goal != Goal::All || options.assumption.is_some() {
            return Ok(None);
        }
        let is_void = findings.tally.allowed == 0 && self.preparation.filter.is_none();
        let raised = &mut findings.tally.raised;
        raised.resize(checks.len(), false);
        let known = raised.clone();
        if (checks.iter().zip(&known)).any(|(it, raised)| it.kind == CheckKind::Flag && !raised) {
            self.search(evaluator, Some(&known), None, |_, found| {
                (raised.iter_mut().zip(found.tally.raised)).for_each(|(own, other)| *own |= other);
                found.error.map_or(Ok(()), Err)
            })?;
        }
        let warning = Error::new(
            ErrorKind::Invalid,
            "the model allows no execution in which every thread ends",
        )
        .with_help("`catc verify` shows a thread that spins for ever, or is blocked at a barrier");
        Ok((is_void && options.shard.is_none()).then(|| warning.into_warning()))
    }

    /// Their outcome, in which a state is what the threads hold when they stop.
    pub fn answer(
        &self,
        evaluator: &mut Evaluator<'_>,
        visitor: Option<&mut Visitor<'_>>,
    ) -> Result<Outcome, Error> {
        self.search(evaluator, None, visitor, |job, found| {
            conclude(job, found, None, None)
        })
    }

    /// If some flags are known to be `raised`, it passes over the paths that can raise no other.
    fn search<T>(
        &self,
        evaluator: &mut Evaluator<'_>,
        raised: Option<&[bool]>,
        visitor: Option<&mut Visitor<'_>>,
        finish: impl FnOnce(&Job<'_>, Findings) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (preparation, description) = (self.preparation, self.model.description());
        let unroll = preparation.unroll.unwrap_or(DEFAULT_UNROLL);
        let mut program = preparation.program(preparation.test, description, unroll)?;
        follow::find_spins(&mut program)?;
        program.thread.spins.are_cut = true;
        let most = preparation.options.most_paths(FEW_PATHS);
        let unfolding = &match program.unfold(most)? {
            Some(unfolding) => unfolding,
            None => follow::cut_paths(
                &mut program,
                preparation.guide(self.model.plan(), self.inputs),
            )?,
        };
        let demand = preparation.filter.map(|filter| (filter, true));
        let paths = Product::new(unfolding, |_, placement| placement.invalid_access.is_none())?;
        let model = (description, self.inputs);
        let mut job = Job::new(preparation, unfolding, model, paths, demand.as_slice());
        job.is_shared &= visitor.is_none();
        job.known_flags = raised;
        finish(
            &job,
            job.explore(self.model, evaluator, self.spare, visitor),
        )
    }
}

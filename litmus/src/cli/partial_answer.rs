//! What `--verdict-only` finds out to judge a `Result:` comment, short of counting executions.

use std::ops::ControlFlow;

use super::expect::turns_on_flags;
use super::json;
use crate::deadline::Deadline;
use crate::{Assumption, Error, Goal, Options, Outcome, Runner, Test};

/// With whether the proposition can hold, this gives the observation.
#[derive(Clone, Debug)]
pub(super) struct PartialAnswer {
    /// Whether the proposition is false in some allowed execution.
    pub can_fail: bool,
    /// The flags of the executions that were met.
    pub flags: Vec<String>,
}

json::object! { PartialAnswer { can_fail, flags } }

impl PartialAnswer {
    /// What a search of all executions has shown.
    pub fn of(outcome: &Outcome) -> Self {
        Self {
            can_fail: outcome.negative() > 0,
            flags: outcome.flags().to_vec(),
        }
    }

    /// Looks for one execution that satisfies the proposition and one that does not. Only a whole
    /// search shows that a flag is never raised, so a `comment` whose judgement turns on one gets that.
    pub fn take(
        runner: &mut Runner<'_>,
        test: &Test,
        comment: &str,
    ) -> Result<(Outcome, Self), Error> {
        let own = runner.options.clone();
        let deadline = Deadline::start(&own)?;
        if turns_on_flags(comment, runner.description()) {
            let outcome = with_options(runner, own.clone().goal(Goal::All), |it| it.run(test))?;
            let partial_answer = Self::of(&outcome);
            return Ok((outcome, partial_answer));
        }
        let outcome = runner.run(test)?;
        let mut options = runner.options.clone();
        options
            .goal(Goal::All)
            .assume(Assumption::Proposition(false));
        options.timeout = own.timeout.map(|it| it.saturating_sub(deadline.elapsed()));
        let first = |runner: &mut Runner<'_>| runner.visit(test, |_| ControlFlow::Break(()));
        let against = with_options(runner, &options, first)
            .map_err(|error| deadline.check().err().unwrap_or(error))?;
        let mut partial_answer = Self::of(&against);
        partial_answer.flags.extend_from_slice(outcome.flags());
        Ok((outcome, partial_answer))
    }
}

fn with_options<T>(
    runner: &mut Runner<'_>,
    options: &Options,
    search: impl FnOnce(&mut Runner<'_>) -> T,
) -> T {
    let own = std::mem::replace(&mut runner.options, options.clone());
    let result = search(runner);
    runner.options = own;
    result
}

//! Ends a branch when a check must fail, and stops trying a check where it rarely does.

use super::Search;
use super::agenda::{Goal, Step};
use crate::engine::Demand;

/// What ending a branch is worth at most, counted in tries of a check.
const MAX_REWARD: usize = 32;
/// The most credit that a check can save up at one depth.
const MAX_CREDIT: i32 = 128;
/// A check that is out of credit is still tried once in two to this power.
const MAX_BACKOFF: i32 = 7;

/// One check at one depth. A try costs it one credit, and ending a branch earns a reward.
struct Pruner {
    goal: Goal,
    credit: i32,
    /// The chances to let pass before the next try.
    wait: u32,
}

/// The checks that are tried after the decisions of one depth.
#[derive(Default)]
pub(super) struct Pruners {
    /// Roughly how many candidates lie under one decision, up to [`MAX_REWARD`].
    reward: i32,
    /// Filled at the first use on a path.
    checks: Vec<Pruner>,
}

impl Search<'_, '_> {
    pub(super) fn forget_pruners(&mut self) {
        self.pruners
            .iter_mut()
            .for_each(|depth| depth.checks.clear());
    }

    /// Makes room for the steps from `first` on, and works out what pruning at each is worth.
    pub(super) fn fit_steps(&mut self, first: usize) {
        let steps = self.agenda.steps.len();
        if self.frames.len() < steps {
            self.frames.resize_with(steps, Default::default);
            self.pruners.resize_with(steps, Default::default);
        }
        let mut below = 1;
        for depth in (first..steps).rev() {
            self.pruners[depth].reward = below as i32;
            below = match self.agenda.steps[depth] {
                Step::Late { .. } => MAX_REWARD,
                step => (below * self.width(step)).min(MAX_REWARD),
            };
        }
    }

    /// Whether the decisions down to `depth` may yet lead to an allowed execution.
    #[inline]
    pub(super) fn survives(&mut self, depth: usize) -> bool {
        let Pruners { reward, checks } = &mut self.pruners[depth];
        if *reward <= 1 {
            return true;
        }
        if checks.is_empty() {
            // A small subtree is seldom worth a try, so its checks start by waiting.
            let (credit, wait) = (*reward / 4, u32::from(*reward < 4));
            checks.extend(
                self.agenda
                    .rejecting
                    .iter()
                    .map(|&goal| Pruner { goal, credit, wait }),
            );
        }
        self.evaluations += 1;
        for position in 0..checks.len() {
            let pruner = &mut checks[position];
            if pruner.wait > 0 {
                pruner.wait -= 1;
            } else if self.engine.holds(pruner.goal.holds, Demand::Lower) {
                pruner.credit = (pruner.credit - 1).max(-MAX_BACKOFF);
                pruner.wait = (1 << (-pruner.credit).max(0)) - 1;
            } else {
                pruner.credit = (pruner.credit.max(0) + *reward - 1).min(MAX_CREDIT);
                self.tally.pruned[pruner.goal.check] += 1;
                checks.swap(position, position.saturating_sub(1));
                self.count_refutation();
                return false;
            }
        }
        true
    }
}

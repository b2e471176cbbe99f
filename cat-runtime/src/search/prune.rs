//! Ends a branch when a check must fail, and stops trying a check where it rarely does.

use super::agenda::{Agenda, Goal, Step};
use crate::engine::{Demand, Engine};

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
struct Depth {
    /// Roughly how many candidates lie under one decision, up to [`MAX_REWARD`].
    reward: i32,
    /// Filled at the first use on a path.
    checks: Vec<Pruner>,
}

/// The checks that are tried at each depth of a path.
#[derive(Default)]
pub(super) struct Pruners(Vec<Depth>);

impl Pruners {
    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|depth| depth.checks.clear());
    }

    /// Works out what pruning is worth at each step from `first` on.
    pub fn fit(&mut self, agenda: &Agenda, first: usize) {
        if self.0.len() < agenda.steps.len() {
            self.0.resize_with(agenda.steps.len(), Depth::default);
        }
        let mut below = 1;
        for depth in (first..agenda.steps.len()).rev() {
            self.0[depth].reward = below as i32;
            below = match agenda.steps[depth] {
                Step::Late { .. } => MAX_REWARD,
                step => (below * agenda.width(step)).min(MAX_REWARD),
            };
        }
    }

    /// Whether more than one candidate may lie under a decision at `depth`.
    #[inline]
    pub fn can_pay(&self, depth: usize) -> bool {
        self.0[depth].reward > 1
    }

    /// A check that fails on every candidate under the decisions down to `depth`. It may miss one.
    #[inline]
    pub fn refute(&mut self, depth: usize, goals: &[Goal], engine: &mut Engine) -> Option<usize> {
        let Depth { reward, checks } = &mut self.0[depth];
        if checks.is_empty() {
            // A small subtree is seldom worth a try, so its checks start by waiting.
            let (credit, wait) = (*reward / 4, u32::from(*reward < 4));
            checks.extend(goals.iter().map(|&goal| Pruner { goal, credit, wait }));
        }
        for position in 0..checks.len() {
            let pruner = &mut checks[position];
            if pruner.wait > 0 {
                pruner.wait -= 1;
            } else if engine.holds(pruner.goal.holds, Demand::Lower) {
                pruner.credit = (pruner.credit - 1).max(-MAX_BACKOFF);
                pruner.wait = (1 << (-pruner.credit).max(0)) - 1;
            } else {
                pruner.credit = (pruner.credit.max(0) + *reward - 1).min(MAX_CREDIT);
                let check = pruner.goal.check;
                checks.swap(position, position.saturating_sub(1));
                return Some(check);
            }
        }
        None
    }
}

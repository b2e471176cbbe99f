//! Why an execution is forbidden.

use super::goal::Goal;
use super::lemmas::Core;
use super::order::OpenOrder;
use super::path::{Cycle, Step};
use super::term::Algebra;
use super::{NONE, Result};
use crate::witness::Witness;

/// The most cycles in a refutation.
const MAX_REASONS: usize = 100;

pub(crate) struct Refutation {
    pub statement: usize,
    pub witness: Witness,
    /// The first cycle forbids the execution. The others are the reasons for what is assumed.
    pub cycles: Vec<Reason>,
    /// The number of further cycles that the proof needs.
    pub omitted: usize,
    /// Whether some cycles only refute one case of several.
    pub has_cases: bool,
}

pub(crate) struct Reason {
    pub statement: usize,
    pub steps: Vec<Step>,
    /// The pair of the order that must hold, since the cycle has its opposite.
    pub proves: Option<(u32, u32)>,
}

impl Refutation {
    /// That of a statement which fails whatever is open.
    pub(super) fn new(statement: usize, witness: Witness, steps: Vec<Step>) -> Self {
        let reason = (!steps.is_empty()).then_some(Reason {
            statement,
            steps,
            proves: None,
        });
        Self {
            statement,
            witness,
            cycles: Vec::from_iter(reason),
            omitted: 0,
            has_cases: false,
        }
    }

    /// With the `goals` whose cycles the lemmas all are, those are shortened, and give a witness.
    pub(super) fn of_core(
        core: Core,
        goals: Option<&[(usize, Goal)]>,
        algebra: &mut Algebra,
    ) -> Result<Self> {
        let checked = core
            .lemmas
            .iter()
            .position(|it| it.goal.is_some())
            .unwrap_or(0);
        let mut refutation = Self::new(core.lemmas[checked].statement, Witness::None, Vec::new());
        refutation.omitted = core.lemmas.len().saturating_sub(MAX_REASONS);
        refutation.has_cases = core.has_cases;
        let mut order = OpenOrder::new(algebra.events, &[]);
        for (position, mut lemma) in core.lemmas.into_iter().take(MAX_REASONS).enumerate() {
            if let Some((_, goal)) = goals.zip(lemma.goal).map(|(goals, goal)| &goals[goal]) {
                lemma.cycle = shorten(algebra, goal, lemma.cycle, &mut order)?;
                if position == checked {
                    refutation.witness = goal.witness(&lemma.cycle);
                }
            }
            refutation.cycles.push(Reason {
                statement: lemma.statement,
                steps: lemma.cycle.steps,
                proves: lemma.proves,
            });
        }
        Ok(refutation)
    }
}

/// A short cycle with the same chosen pairs. `order` has no pairs, before and after.
fn shorten(
    algebra: &mut Algebra,
    goal: &Goal,
    cycle: Cycle,
    order: &mut OpenOrder,
) -> Result<Cycle> {
    let chosen = |cycle: &Cycle| {
        let steps = cycle.steps.iter().filter(|step| step.is_chosen);
        Vec::from_iter(steps.map(|step| (step.from, step.to)))
    };
    let (pairs, passed) = (
        chosen(&cycle),
        Vec::from_iter(cycle.steps.iter().map(|it| it.from)),
    );
    (pairs.iter()).for_each(|&(from, to)| order.previous[to as usize] = from);
    let shorter = algebra.shorten(goal, cycle.clone(), &passed, order)?;
    (pairs.iter()).for_each(|&(_, to)| order.previous[to as usize] = NONE);
    let others = chosen(&shorter);
    let is_same =
        others.iter().all(|it| pairs.contains(it)) && pairs.iter().all(|it| others.contains(it));
    Ok(if is_same { shorter } else { cycle })
}

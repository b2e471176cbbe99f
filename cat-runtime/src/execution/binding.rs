//! Decides which of the names that an execution never mentions count as bound.
//!
//! A model reads names such as `SFENCE`, which a litmus test's language binds. A trace has no
//! language, and its author should not have to list every kind of fence that it lacks. So such a
//! name is bound, and empty, where the model would otherwise stop with an error. Elsewhere it is
//! unbound, so that `try MFENCE with F` falls back to `F`, unless the trace shows its language by
//! using a name such as `SFENCE`.

use std::collections::HashSet;

use super::Execution;
use super::vocabulary::Vocabulary;
use crate::description::{CheckKind, Dialect};
use crate::plan::{Node, Op, Plan, Statement};
use crate::predefined;

/// Binds each input that comes with a name that the execution mentions, in every language. A model
/// may probe for several at once, as in `try LFENCE | SFENCE with {}`.
pub(super) fn bind_kin(
    execution: &Execution,
    vocabulary: &Vocabulary,
    dialect: Dialect,
    bound: &mut [bool],
) {
    let mentioned = execution
        .sets
        .keys()
        .filter_map(|set| predefined::find(set));
    for own in mentioned.map(|entry| entry.language_bits(dialect)) {
        for (bound, languages) in bound.iter_mut().zip(&vocabulary.languages) {
            *bound |= own != 0 && languages & own == own;
        }
    }
}

/// Whether the model may stop with an error for want of some inputs, when it has all the others.
pub(super) fn needs_one_of(plan: &Plan, is_among: impl Fn(usize) -> bool) -> bool {
    let others: Vec<_> = (0..plan.description.inputs.len())
        .map(|it| !is_among(it))
        .collect();
    let without = known_truths(plan, &others);
    let with = known_truths(plan, &vec![true; others.len()]);
    errors(plan).any(|it| with[it.index()] == Some(true) && without[it.index()] != Some(true))
}

/// The truth nodes whose failure is an error.
fn errors(plan: &Plan) -> impl Iterator<Item = Node> {
    plan.statements
        .iter()
        .filter_map(|statement| match *statement {
            Statement::Test { check, holds, .. } => {
                (plan.description.checks[check].kind == CheckKind::Error).then_some(holds)
            }
            Statement::Choose { .. } => None,
        })
}

/// Binds the further inputs that the model cannot do without.
pub(super) fn bind_needed(plan: &Plan, bound: &mut [bool]) {
    let mut truths = None;
    for holds in errors(plan) {
        let known = truths.get_or_insert_with(|| known_truths(plan, bound));
        if demand(plan, known, holds, bound) {
            truths = None;
        }
    }
}

/// The value of each truth node that follows from which inputs are bound.
fn known_truths(plan: &Plan, bound: &[bool]) -> Vec<Option<bool>> {
    let mut truths: Vec<Option<bool>> = Vec::with_capacity(plan.ops.len());
    for op in &plan.ops {
        let either = |a: Node, b: Node, decisive: bool| match (truths[a.index()], truths[b.index()])
        {
            (a, b) if a == Some(decisive) || b == Some(decisive) => Some(decisive),
            (a, b) => a.and(b),
        };
        truths.push(match *op {
            Op::Constant(truth) => Some(truth),
            Op::Bound(input) => Some(bound[input as usize]),
            Op::Not(a) => truths[a.index()].map(|a| !a),
            Op::And(a, b) => either(a, b, false),
            Op::Or(a, b) => either(a, b, true),
            _ => None,
        });
    }
    truths
}

/// Binds the inputs whose absence may make `goal` false, and tells whether there were any.
fn demand(plan: &Plan, truths: &[Option<bool>], goal: Node, bound: &mut [bool]) -> bool {
    let (mut pending, mut seen, mut changed) = (vec![(goal, true)], HashSet::new(), false);
    while let Some((node, wanted)) = pending.pop() {
        if truths[node.index()] == Some(wanted) || !seen.insert((node.index(), wanted)) {
            continue;
        }
        match plan.ops[node.index()] {
            Op::Bound(input) if wanted => (bound[input as usize], changed) = (true, true),
            Op::Not(a) => pending.push((a, !wanted)),
            Op::And(a, b) | Op::Or(a, b) => pending.extend([(a, wanted), (b, wanted)]),
            _ => {}
        }
    }
    changed
}

//! Decides which of the names that an execution never mentions count as bound.
//!
//! A model reads names such as `SFENCE`, which a litmus test's language binds. A trace has no
//! language, and its author should not have to list every kind of fence that it lacks. So such a
//! name is bound, and empty, where the model would otherwise stop with an error. Elsewhere it is
//! unbound, so that `try MFENCE with F` falls back to `F`, unless the trace shows its language by
//! using a name such as `SFENCE`.

use super::handles::NameId;
use super::vocabulary::Vocabulary;
use crate::description::{CheckKind, InputKind};
use crate::plan::{Node, Op, Plan};
use crate::predefined::Auxiliary;

/// The most bindings that an evaluator remembers.
const MAX_REMEMBERED: usize = 64;

/// A set of predefined names.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct NameSet([u64; NameId::SHARED.div_ceil(64)]);

impl NameSet {
    /// Adds a name, if it is predefined.
    #[inline]
    pub fn insert(&mut self, name: NameId) {
        if name.index() < NameId::SHARED {
            self.0[name.index() / 64] |= 1 << (name.index() % 64);
        }
    }

    pub fn contains(&self, name: NameId) -> bool {
        let word = self.0.get(name.index() / 64);
        word.is_some_and(|word| word >> (name.index() % 64) & 1 != 0)
    }

    #[inline(always)]
    pub fn add_if(&mut self, condition: bool, other: &Self) {
        let mask = u64::from(condition).wrapping_neg();
        for (word, more) in self.0.iter_mut().zip(other.0) {
            *word |= more & mask;
        }
    }
}

/// Which inputs are bound, for executions that mention certain names.
pub(super) struct Binding {
    mentioned: NameSet,
    has_scopes: bool,
    pub bound: Vec<bool>,
    /// Whether the model stops with an error for want of an input, if it gets that far.
    pub may_fail: bool,
}

/// The bindings that recent executions have had.
#[derive(Default)]
pub(super) struct Bindings {
    known: Vec<Binding>,
    current: usize,
}

impl Bindings {
    #[inline]
    pub fn current(&self) -> &Binding {
        &self.known[self.current]
    }

    /// Makes current the binding for some names, which the model probes.
    #[inline]
    pub fn select(
        &mut self,
        plan: &Plan,
        vocabulary: &Vocabulary,
        mentioned: NameSet,
        scopes: bool,
    ) {
        let fits = |it: &Binding| it.mentioned == mentioned && it.has_scopes == scopes;
        self.current = match self.known.iter().position(fits) {
            Some(position) => position,
            None => self.add(plan, vocabulary, mentioned, scopes),
        };
    }

    #[cold]
    fn add(
        &mut self,
        plan: &Plan,
        vocabulary: &Vocabulary,
        mentioned: NameSet,
        scopes: bool,
    ) -> usize {
        let inputs = &plan.description.inputs;
        let is_scope = |input: usize| inputs[input].kind == InputKind::Scope;
        let mut bound: Vec<bool> = (0..inputs.len())
            .map(|input| match vocabulary.optional[input] {
                Some(name) => mentioned.contains(name),
                None => scopes || !is_scope(input),
            })
            .collect();
        bind_needed(plan, &mut bound);
        // An empty scope is no harmless default: it would part every thread from itself.
        (0..inputs.len()).for_each(|input| bound[input] &= scopes || !is_scope(input));
        // An execution brings its own orders, so no partial one is chosen for it.
        (0..inputs.len())
            .for_each(|it| bound[it] &= inputs[it].name != Auxiliary::Numbering.name());
        let truths = known_truths(plan, &bound);
        if self.known.len() == MAX_REMEMBERED {
            self.known.clear();
        }
        self.known.push(Binding {
            mentioned,
            has_scopes: scopes,
            bound,
            may_fail: errors(plan).any(|holds| truths[holds.index()] == Some(false)),
        });
        self.known.len() - 1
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
    plan.tests().filter_map(|(check, holds)| {
        (plan.description.checks[check].kind == CheckKind::Error).then_some(holds)
    })
}

/// Binds the further inputs that the model cannot do without.
fn bind_needed(plan: &Plan, bound: &mut [bool]) {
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
    let (mut pending, mut changed) = (vec![(goal, true)], false);
    let mut seen = vec![[false; 2]; goal.index() + 1];
    while let Some((node, wanted)) = pending.pop() {
        let is_seen = std::mem::replace(&mut seen[node.index()][usize::from(wanted)], true);
        if is_seen || truths[node.index()] == Some(wanted) {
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

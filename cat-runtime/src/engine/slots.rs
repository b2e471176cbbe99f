//! The storage of a model's nodes: a lower and an upper bound for each.

use crate::general::Outcome;
use crate::kernels::{Algebra, Level, Matrix, Set};
use crate::plan::flow::SPARE_NODES;
use crate::plan::{Node, Plan, Type};
use crate::{EventSet, Relation, deadline};

/// With more events than this, a few nodes take long enough to check the deadline before them.
pub(super) const MANY_EVENTS: usize = 256;

/// One of a node's two bounds. A truth value's lower bound says whether it may hold, and its
/// upper bound whether it must.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Lower = 0,
    Upper = 1,
}

impl Side {
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

/// The values of all nodes. A node's lower slot also holds its exact value, and a node that is
/// constant on the path has no other.
pub(crate) struct Slots<'m> {
    pub plan: &'m Plan,
    pub algebra: Algebra,
    pub events: usize,
    pub sets: Vec<Set>,
    pub matrices: Vec<Matrix>,
    pub truths: Vec<bool>,
    /// One for each node, if the plan has general values.
    pub values: Vec<Option<Outcome>>,
    /// Whether each node varies on the current path.
    pub varies: Vec<bool>,
    /// Whether each node is known to be empty on the path. Its lower slot is then cleared.
    pub empty: Vec<bool>,
    /// Whether bounds are being computed rather than exact values.
    pub bounding: bool,
    /// The limit that evaluation reached. Values computed since then mean nothing.
    pub limit: Option<String>,
    pub(super) spare_set: Set,
    pub(super) spare_matrix: Matrix,
    /// Scratch space for a set and a relation on their way into the slots, or out of them.
    pub plain_set: EventSet,
    pub plain_relation: Relation,
}

/// The index of one bound of a node.
#[inline]
pub(crate) fn slot(node: usize, side: Side) -> usize {
    2 * node + side as usize
}

/// As [`Slots::bound`], for callers that have borrowed other fields.
#[inline]
pub(super) fn bound(varies: &[bool], node: Node, side: Side) -> usize {
    let upper = side == Side::Upper && varies[node.index()];
    2 * node.index() + usize::from(upper)
}

impl<'m> Slots<'m> {
    pub fn new(plan: &'m Plan, level: Level) -> Self {
        let nodes = plan.ops.len() + SPARE_NODES;
        let has_values = plan.ops.iter().any(|op| op.result_type() == Type::Value);
        Self {
            plan,
            algebra: Algebra::new(level),
            events: 0,
            sets: vec![Set::default(); 2 * nodes],
            matrices: vec![Matrix::default(); 2 * nodes],
            truths: vec![false; 2 * nodes],
            values: vec![None; if has_values { nodes } else { 0 }],
            varies: vec![false; nodes],
            // The last spare node is never known to be empty.
            empty: (1..=nodes).map(|count| count < nodes).collect(),
            bounding: false,
            limit: None,
            spare_set: Set::default(),
            spare_matrix: Matrix::default(),
            plain_set: EventSet::default(),
            plain_relation: Relation::default(),
        }
    }

    /// Ends evaluation, as a limit does, once the thread's deadline has passed.
    #[cold]
    pub fn check_deadline(&mut self) {
        if self.limit.is_none() && deadline::has_passed() {
            self.limit = Some(deadline::MESSAGE.to_owned());
        }
    }

    pub fn type_of(&self, node: Node) -> Type {
        self.plan.ops[node.index()].result_type()
    }

    /// Where to read one bound of a node.
    #[inline]
    pub fn bound(&self, node: Node, side: Side) -> usize {
        bound(&self.varies, node, side)
    }

    pub fn lower(&self, node: Node) -> &Matrix {
        &self.matrices[slot(node.index(), Side::Lower)]
    }

    pub fn upper(&self, node: Node) -> &Matrix {
        &self.matrices[self.bound(node, Side::Upper)]
    }

    /// The lower and upper bound of a relation that the search decides.
    #[inline]
    pub fn bounds_mut(&mut self, node: usize) -> (&Algebra, &mut Matrix, &mut Matrix) {
        let [lower, upper] = &mut self.matrices[2 * node..2 * node + 2] else {
            unreachable!()
        };
        (&self.algebra, lower, upper)
    }

    /// The lower and upper bound of a set that the search decides.
    pub fn set_bounds_mut(&mut self, node: usize) -> (&Algebra, &mut Set, &mut Set) {
        let [lower, upper] = &mut self.sets[2 * node..2 * node + 2] else {
            unreachable!()
        };
        (&self.algebra, lower, upper)
    }

    /// Empties a set or relation.
    pub fn clear(&mut self, kind: Type, slot: usize) {
        match kind {
            Type::Set => self.algebra.set_clear(&mut self.sets[slot]),
            _ => self.algebra.clear(&mut self.matrices[slot]),
        }
    }

    /// Copies a set or relation.
    pub fn copy(&mut self, kind: Type, to: usize, from: usize) {
        if kind == Type::Set {
            if let Ok([to, from]) = self.sets.get_disjoint_mut([to, from]) {
                to.clone_from(from);
            }
        } else if let Ok([to, from]) = self.matrices.get_disjoint_mut([to, from]) {
            self.algebra.copy(to, from);
        }
    }

    /// Whether one set or relation is within another.
    pub fn is_subset(&self, kind: Type, a: usize, b: usize) -> bool {
        match kind {
            Type::Set => self.algebra.set_is_subset(&self.sets[a], &self.sets[b]),
            _ => self.algebra.is_subset(&self.matrices[a], &self.matrices[b]),
        }
    }

    /// Gives a node the bounds that hold of anything.
    pub fn widen(&mut self, kind: Type, node: usize) {
        let (lower, upper) = (slot(node, Side::Lower), slot(node, Side::Upper));
        match kind {
            Type::Set | Type::Relation => {
                self.clear(kind, lower);
                // A relation's node does not use its set slot, so that can hold the factor.
                let all = &mut self.sets[upper];
                self.algebra.set_fill(all);
                if kind == Type::Relation {
                    self.algebra.product(&mut self.matrices[upper], all, all);
                }
            }
            Type::Truth => (self.truths[lower], self.truths[upper]) = (true, false),
            Type::Value => {}
        }
    }

    /// A copy of a relation's lower slot.
    pub fn relation(&self, node: Node) -> Relation {
        let mut relation = Relation::default();
        self.algebra.store(&mut relation, self.lower(node));
        relation
    }

    /// A copy of a set's lower slot.
    pub fn set(&self, node: Node) -> EventSet {
        let mut set = EventSet::default();
        self.algebra
            .store_set(&mut set, &self.sets[slot(node.index(), Side::Lower)]);
        set
    }
}

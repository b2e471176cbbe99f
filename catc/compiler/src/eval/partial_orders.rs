//! PTX's two partial orders, `co` and `sync_fence`, as choices that the search can prune.
//!
//! Both are built from orders and orientations. A pair that may be left out is oriented: it is in
//! if it points along the numbers of its events, and out if against them.

use cat_runtime::description::{Check, CheckKind, Choice, InputKind, Place};
use cat_runtime::predefined::Auxiliary;

use super::Evaluator;
use crate::ir::{Chooser, Ir, Node, NodeId};
use crate::source::Span;

/// Adds the statements of one choice, which all stand at one place.
struct Statements<'i> {
    ir: &'i mut Ir,
    place: &'i Place,
    span: Span,
}

impl Statements<'_> {
    fn choose(&mut self, name: &str, chooser: Chooser) -> NodeId {
        (self.ir).choose(chooser, Choice::new(name, self.place.clone()), self.span)
    }

    fn orient(&mut self, name: &str, pairs: NodeId) -> NodeId {
        let seed = self.ir.add(Node::NoPairs);
        self.choose(name, Chooser::Orientations(pairs, seed))
    }

    fn imply(&mut self, name: &str, holds: NodeId, text: &str) {
        let check = Check::new(CheckKind::Implied, name, text, self.place.clone());
        self.ir.test(holds, None, check, self.span);
    }

    fn symmetric(&mut self, r: NodeId) -> NodeId {
        let inverse = self.ir.inverse(r);
        self.ir.union(r, inverse)
    }

    /// Each pair of distinct members of a set, once.
    fn pairs_of(&mut self, set: NodeId) -> NodeId {
        let numbering = (self.ir).input(InputKind::Relation, Auxiliary::Numbering.name());
        let square = self.ir.product(set, set);
        self.ir.intersection(numbering, square)
    }
}

impl Evaluator<'_, '_> {
    /// Whether the test's language has partial orders.
    pub(super) fn has_partial_orders(&mut self) -> NodeId {
        let numbering = (self.ir).declare_input(InputKind::Relation, Auxiliary::Numbering.name());
        self.ir.add(Node::Bound(numbering))
    }

    /// An order of each location's writes that extends `assumed`. It is partial where the language
    /// says so, and elsewhere total.
    ///
    /// A partial order is a total one without some pairs. So that it counts once, the total order
    /// must be the first, by the numbers of its events, of those that extend it.
    pub(super) fn choose_coherence(
        &mut self,
        assumed: Option<NodeId>,
        place: &Place,
        span: Span,
    ) -> NodeId {
        let [writes, initial] = ["W", "IW"].map(|name| self.set_input(name));
        let (location, known) = (self.relation_input("loc"), self.known_coherence());
        let ir = &mut self.ir;
        let it = &mut Statements { ir, place, span };
        let later = it.ir.difference(writes, initial);
        let pairs = it.pairs_of(later);
        let pairs = it.ir.intersection(pairs, location);
        let (backward, optional) = (it.ir.inverse(pairs), it.symmetric(pairs));

        let known = it.ir.difference(known, optional);
        let respected = assumed.map_or(known, |assumed| it.ir.union(known, assumed));
        let (respected, square) = (it.ir.closure(respected), it.ir.product(writes, writes));
        let classes = it.ir.intersection(location, square);
        let total = it.choose("co", Chooser::Orders(classes, respected));
        let not_after = it.ir.optional(total);
        let cycles = it.ir.sequence(respected, not_after);
        let holds = it.ir.irreflexive(cycles);
        it.imply("co", holds, "`co` extends the order that is known");

        let picks = it.orient(Choice::UNORDERED_WRITES, pairs);
        let dropped = it.ir.intersection(picks, backward);
        let dropped = it.symmetric(dropped);
        let co = it.ir.difference(total, dropped);

        let steps = it.ir.sequence(co, co);
        let intransitive = it.ir.intersection(steps, dropped);
        let (inversions, forced) = (
            it.ir.intersection(total, backward),
            it.ir.sequence(not_after, co),
        );
        let needless = it.ir.difference(inversions, forced);
        let last = it.ir.add(Node::FinalWrites);
        let (last, kept) = (it.ir.identity(last), it.ir.intersection(co, optional));
        let overwritten = it.ir.sequence(last, kept);
        for (faults, text) in [
            (intransitive, "`co` is transitive"),
            (needless, "each `co` is chosen once"),
            (overwritten, "no write follows a final one in `co`"),
        ] {
            let holds = it.ir.empty(faults);
            it.imply("co", holds, text);
        }
        co
    }

    /// `sync_fence`: one direction for each two SC fences in `sr`, with no cycle, and any of the
    /// pairs of other SC fences.
    pub(super) fn choose_fence_order(&mut self, place: &Place, span: Span) -> NodeId {
        let [fences, sequential] = ["F", "SC"].map(|name| self.set_input(name));
        let in_scope = self.relation_input("sr");
        let ir = &mut self.ir;
        let it = &mut Statements { ir, place, span };
        let fences = it.ir.intersection(fences, sequential);
        let pairs = it.pairs_of(fences);
        let free = it.ir.difference(pairs, in_scope);
        let backward = it.ir.inverse(free);

        let (first, second) = (
            it.orient("sync_fence", pairs),
            it.orient("sync_fence.free", free),
        );
        let scoped = it.ir.intersection(first, in_scope);
        let holds = it.ir.acyclic(scoped);
        it.imply("sync_fence", holds, "`sync_fence & sr` has no cycle");
        let (first, second) = (
            it.ir.difference(first, backward),
            it.ir.intersection(second, backward),
        );
        it.ir.union(first, second)
    }
}

//! Finds the events that make a check fail, or raise a flag.

use std::cmp::Reverse;

use cat_compiler::ir::{Ir, Node, NodeId, Type};
use cat_runtime::EventId;

use super::derivation::{Deriver, Edge};
use super::probe::NodeValues;
use super::snapshot::Snapshot;
use super::steps::Depth;
use super::values::Values;
use super::written::{Constraint, WrittenModel};

/// The most relations that an offending pair is said to be in.
const MAX_CLAIMS: usize = 32;
/// The most cycles or pairs of one execution that are derived, to see which events they involve.
const MAX_DERIVED: usize = 32;

/// An execution, and why a constraint acts on it.
pub struct Finding {
    pub snapshot: Snapshot,
    pub evidence: Evidence,
    pub relevance: Relevance,
}

/// How well some evidence accounts for the test's condition. The least is the best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Relevance {
    /// Whether some events decide the condition, and it has none of them.
    pub is_unrelated: bool,
    /// Whether the execution also has shorter evidence, which is unrelated.
    has_rival: bool,
    /// How many of those events it has.
    involved: Reverse<usize>,
}

#[derive(Clone, Debug)]
pub enum Evidence {
    /// A path that ends where it starts.
    Cycle(Vec<Edge>),
    /// A member of what should be empty.
    Member(Member),
    /// No particular events are to blame, as when a relation should not be empty.
    Nothing,
}

/// A pair of a relation, or an event of a set as the pair with itself.
#[derive(Clone, Debug, Default)]
pub struct Member {
    pub ends: [EventId; 2],
    pub is_event: bool,
    /// The named relations that hold the pair, outermost first. None is unfolded.
    pub inside: Vec<Edge>,
    /// The subtracted relations that do not hold the pair; outermost first.
    pub outside: Vec<Edge>,
    /// For each side of an intersection, the path between the two events.
    pub paths: Vec<Vec<Edge>>,
}

impl Evidence {
    /// Why `constraint` acts on the execution.
    pub fn find(
        written: &WrittenModel,
        constraint: &Constraint,
        reading: &mut NodeValues,
    ) -> (Self, Relevance) {
        let deciding = reading.execution.condition_events();
        let mut deriver = Deriver::new(Values::new(written, reading));
        let blame = |(node, value)| blame(&mut deriver, node, value, &constraint.text, &deciding);
        let blamed = constraint.trigger.and_then(blame);
        blamed.unwrap_or((Self::Nothing, Relevance::default()))
    }

    /// The events that it shows at some depth. One may come twice.
    pub fn events(&self, depth: Depth) -> Vec<EventId> {
        let steps = self.paths().iter().flat_map(|path| depth.steps(path));
        let mut events: Vec<_> = steps.map(|step| step.edge.from).collect();
        if let Self::Member(member) = self {
            events.extend(member.ends);
        }
        events
    }

    pub fn paths(&self) -> &[Vec<Edge>] {
        match self {
            Self::Cycle(cycle) => std::slice::from_ref(cycle),
            Self::Member(member) => &member.paths,
            Self::Nothing => &[],
        }
    }
}

/// Why a truth node has `value`. The events `deciding` decide the test's condition.
fn blame(
    deriver: &mut Deriver,
    node: NodeId,
    value: bool,
    context: &str,
    deciding: &[EventId],
) -> Option<(Evidence, Relevance)> {
    let (ir, round) = (&deriver.values.written.ir, deriver.round);
    let (relation, cycles) = match (ir.node(node), value) {
        (Node::Not(a), _) => return blame(deriver, a, !value, context, deciding),
        // A check inside an `if` has the condition on the left.
        (Node::And(a, b) | Node::Or(a, b), _) => {
            return [b, a].into_iter().find_map(|side| {
                (deriver.values.truth(side, round)? == value).then_some(())?;
                blame(deriver, side, value, context, deciding)
            });
        }
        (Node::Acyclic(r), false) => (r, deriver.values.get(r, round)?.pairs.cycles()),
        (Node::Irreflexive(r), false) => {
            let mut loops = deriver.values.get(r, round)?.pairs.cheapest_first();
            loops.retain(|pair| pair[0] == pair[1]);
            (r, loops)
        }
        (Node::Empty(failures), false) if when_test(ir, failures).is_some() => {
            let (test, so_far) = when_test(ir, failures)?;
            let rounds =
                std::iter::successors(deriver.values.origin(failures, round), |&(_, round)| {
                    deriver.values.origin(so_far, round)
                });
            let mut rounds = Vec::from_iter(rounds).into_iter().map(|(_, round)| round);
            deriver.round =
                rounds.rfind(|&round| deriver.values.truth(test, round) == Some(false))?;
            return blame(deriver, test, false, context, deciding);
        }
        (Node::Empty(a), false) => {
            let pairs = deriver.values.get(a, round)?.pairs.cheapest_first();
            return most_relevant(pairs, deciding, |pair| {
                let ends = [pair[0], pair[1]];
                let mut member = Member {
                    ends,
                    is_event: ir.type_of(a) == Type::Set,
                    ..Member::default()
                };
                deriver.renew();
                dissect(deriver, &mut member, a, ends, context)?;
                Some(Evidence::Member(member))
            });
        }
        _ => return None,
    };
    most_relevant(cycles, deciding, |cycle| {
        deriver.renew();
        let path = |pair: &[EventId]| deriver.path(relation, [pair[0], pair[1]], context);
        Some(Evidence::Cycle(cycle.windows(2).flat_map(path).collect()))
    })
}

/// Of some cycles or pairs, which come shortest first, derives one that involves an event of
/// `deciding`; failing that, the first.
fn most_relevant(
    mut candidates: Vec<Vec<EventId>>,
    deciding: &[EventId],
    mut derive: impl FnMut(&[EventId]) -> Option<Evidence>,
) -> Option<(Evidence, Relevance)> {
    let (first, others) = candidates.split_first_mut()?;
    let mut weigh = |events: &[EventId], has_rival| {
        let evidence = derive(events)?;
        let shown = evidence.events(Depth::STANDARD);
        let involved = deciding.iter().filter(|it| shown.contains(it)).count();
        let relevance = Relevance {
            is_unrelated: involved == 0 && !deciding.is_empty(),
            has_rival,
            involved: Reverse(involved),
        };
        Some((evidence, relevance))
    };
    let shortest = weigh(first, false)?;
    if !shortest.1.is_unrelated {
        return Some(shortest);
    }
    // A derivation may pass through such an event, but these are sure to.
    others.sort_by_key(|events| !events.iter().any(|it| deciding.contains(it)));
    let others = others.iter().take(MAX_DERIVED);
    let mut others = others.filter_map(|events| weigh(events, true));
    others.find(|it| !it.1.is_unrelated).or(Some(shortest))
}

/// If a set remembers that the `when` test of a `let rec` failed in some round: that test, and the
/// set's variable.
fn when_test(ir: &Ir, failures: NodeId) -> Option<(NodeId, NodeId)> {
    let Node::Result(variable) = ir.node(failures) else {
        return None;
    };
    match ir.node(ir[variable].next) {
        Node::Select(test, so_far, all) if ir.node(all) == Node::AllEvents => Some((test, so_far)),
        _ => None,
    }
}

/// Follows a member through the operators that keep its two events.
fn dissect(
    deriver: &mut Deriver,
    member: &mut Member,
    node: NodeId,
    ends: [EventId; 2],
    context: &str,
) -> Option<()> {
    let (WrittenModel { ir, names, .. }, round) = (deriver.values.written, deriver.round);
    let is_known = |edge: &Edge| edge.node == node && [edge.from, edge.to] == ends;
    let is_full = member.inside.len() + member.outside.len() + member.paths.len() > MAX_CLAIMS;
    if is_full || deriver.spend() || member.inside.iter().any(is_known) {
        return Some(());
    }
    let (chain, is_mask) = (
        names.chain(node, context),
        deriver.values.get(node, round)?.is_mask,
    );
    let keeps_events = matches!(
        ir.node(node),
        Node::Union(..)
            | Node::Intersection(..)
            | Node::Difference(..)
            | Node::Select(..)
            | Node::Inverse(_)
    );
    let is_nested_mask = is_mask && !chain.is_empty() && !member.inside.is_empty();
    if !keeps_events || names.has_standard(node) || is_nested_mask {
        match is_mask {
            // Spelling out a mask adds nothing to the name around it.
            true if chain.is_empty() && !member.inside.is_empty() => {}
            true => member.inside.push(deriver.leaf(node, ends, context)),
            false => member.paths.push(deriver.path(node, ends, context)),
        }
        return Some(());
    }
    member
        .inside
        .extend(chain.first().map(|_| deriver.leaf(node, ends, context)));
    let context = chain.last().map_or(context, |name| names.definition(name));
    let operand = match ir.node(node) {
        Node::Inverse(r) => return dissect(deriver, member, r, [ends[1], ends[0]], context),
        Node::Intersection(a, b) => dissect(deriver, member, a, ends, context).and(Some(b))?,
        Node::Difference(a, b) => {
            member.outside.push(deriver.leaf(b, ends, context));
            a
        }
        Node::Select(test, yes, no) => {
            if deriver.values.truth(test, round)? {
                yes
            } else {
                no
            }
        }
        Node::Union(a, b) => deriver.cheaper([a, b], round, ends)?,
        _ => return None,
    };
    dissect(deriver, member, operand, ends, context)
}

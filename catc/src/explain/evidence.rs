//! Finds the events that make a check fail, or raise a flag.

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

/// An execution, and why a constraint acts on it.
pub struct Finding {
    pub snapshot: Snapshot,
    pub evidence: Evidence,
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
    pub fn find(written: &WrittenModel, constraint: &Constraint, reading: &mut NodeValues) -> Self {
        let mut deriver = Deriver::new(Values::new(written, reading));
        let blame = |(node, value)| blame(&mut deriver, node, value, &constraint.text);
        constraint.trigger.and_then(blame).unwrap_or(Self::Nothing)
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

/// Why a truth node has `value`.
fn blame(deriver: &mut Deriver, node: NodeId, value: bool, context: &str) -> Option<Evidence> {
    let (ir, round) = (&deriver.values.written.ir, deriver.round);
    let (relation, cycle) = match (ir.node(node), value) {
        (Node::Not(a), _) => return blame(deriver, a, !value, context),
        // A check inside an `if` has the condition on the left.
        (Node::And(a, b) | Node::Or(a, b), _) => {
            return [b, a].into_iter().find_map(|side| {
                (deriver.values.truth(side, round)? == value).then_some(())?;
                blame(deriver, side, value, context)
            });
        }
        (Node::Acyclic(r), false) => (r, deriver.values.get(r, round)?.pairs.shortest_cycle()?),
        (Node::Irreflexive(r), false) => {
            let value = deriver.values.get(r, round)?;
            let loops = value.pairs.iter().filter(|pair| pair.from == pair.to);
            (r, vec![loops.min_by_key(|pair| pair.cost)?.from; 2])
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
            return blame(deriver, test, false, context);
        }
        (Node::Empty(a), false) => {
            let pair = deriver
                .values
                .get(a, round)?
                .pairs
                .iter()
                .min_by_key(|pair| pair.cost)?;
            let mut member = Member {
                ends: [pair.from, pair.to],
                is_event: ir.type_of(a) == Type::Set,
                ..Member::default()
            };
            dissect(deriver, &mut member, a, [pair.from, pair.to], context)?;
            return Some(Evidence::Member(member));
        }
        _ => return None,
    };
    let path = |pair: &[EventId]| deriver.path(relation, [pair[0], pair[1]], context);
    Some(Evidence::Cycle(cycle.windows(2).flat_map(path).collect()))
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

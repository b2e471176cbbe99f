//! Says where the nearest derivation of an absent pair breaks, as a tree of claims.
//!
//! Under a name that lacks the pair stand the steps of that derivation, both those that hold and
//! those that do not. If no derivation comes near, the tree says how far the relation does get.

use std::collections::BTreeSet;
use std::mem::discriminant;

use cat_compiler::ir::{Ir, Node, NodeId, Type};
use cat_litmus::Error;
use cat_runtime::EventId;
use cat_text::wording::shorten;
use rustc_hash::FxHashSet;

use super::lookup::Meaning;
use super::nearest::{Distances, FAR, Operator, UNIT};
use crate::explain::names::{Name, Names, is_id};
use crate::explain::page::{SCREEN_COLUMNS, SCREEN_LINES};
use crate::explain::{Detail, Snapshot, WrittenModel};

/// The most operators that are taken apart, and how deep they may nest.
const MAX_OPERATORS: usize = 2000;
const MAX_NESTING: usize = 200;
/// The most events that are listed in one claim.
const MAX_LISTED: usize = 8;

type Ends = [EventId; 2];

#[derive(Default)]
pub struct Report {
    /// Each with its level in the tree.
    pub lines: Vec<(usize, String)>,
    pub mentioned: BTreeSet<EventId>,
}

/// `a -> b`, or for a member of a set, `a`.
pub fn subject(snapshot: &Snapshot, [from, to]: Ends, is_event: bool) -> String {
    match is_event {
        true => snapshot.name(from),
        false => format!("{} -> {}", snapshot.name(from), snapshot.name(to)),
    }
}

/// Why a pair is not in a relation.
pub fn report(
    written: &WrittenModel,
    snapshot: &Snapshot,
    meaning: &Meaning,
    ends: Ends,
    detail: Detail,
) -> Result<Report, Error> {
    let distances = Distances::new(&written.ir, snapshot, meaning.node)?;
    let grow = |levels| {
        let mut tree = Tree {
            ir: &written.ir,
            names: &written.names,
            snapshot,
            distances: &distances,
            levels,
            explained: FxHashSet::default(),
            operators: 0,
            report: Report::default(),
        };
        let root = At {
            context: meaning.name,
            body: None,
            level: 0,
            nesting: 0,
        };
        tree.claim(meaning.node, ends, root);
        if tree.operators > MAX_OPERATORS {
            tree.say(root, "The rest is too long to show.".to_owned());
        }
        tree.report
    };
    let mut report = grow(detail.depth.unwrap_or(usize::MAX));
    if detail.depth.is_none() && !detail.all {
        let mut levels = report.lines.iter().map(|it| it.0).max().unwrap_or(0);
        while report.lines.len() > SCREEN_LINES && levels > 1 {
            levels -= 1;
            report = grow(levels);
            let note = format!("This goes {levels} names deep; `--all` goes further.");
            report.lines.push((0, note));
        }
    }
    Ok(report)
}

/// A place in the tree.
#[derive(Clone, Copy)]
struct At<'a> {
    /// The definition that is being taken apart.
    context: &'a str,
    /// The node that it defines.
    body: Option<NodeId>,
    level: usize,
    /// How many operators are round it.
    nesting: usize,
}

struct Tree<'a> {
    ir: &'a Ir,
    names: &'a Names,
    snapshot: &'a Snapshot,
    distances: &'a Distances<'a>,
    /// The deepest level that gets lines.
    levels: usize,
    /// The named claims that have been taken apart. A `let rec` may come back to one.
    explained: FxHashSet<(NodeId, Ends)>,
    operators: usize,
    report: Report,
}

impl<'a> Tree<'a> {
    fn say(&mut self, at: At, text: String) {
        let line = (at.level, text);
        if self.report.lines.last() != Some(&line) {
            self.report.lines.push(line);
        }
    }

    fn spell(&self, node: NodeId, at: At) -> String {
        self.names.spell(self.ir, node, at.context)
    }

    fn is_named(&self, node: NodeId, at: At) -> bool {
        !self.names.chain(node, at.context).is_empty()
    }

    fn subject(&mut self, node: NodeId, ends: Ends) -> String {
        self.report.mentioned.extend(ends);
        subject(self.snapshot, ends, self.ir.type_of(node) == Type::Set)
    }

    fn list(&mut self, events: &[EventId]) -> String {
        let listed = &events[..events.len().min(MAX_LISTED)];
        self.report.mentioned.extend(listed);
        let text = self.snapshot.list(listed.iter().copied());
        match events.len() - listed.len() {
            0 => text,
            others => format!("{text} and {others} more"),
        }
    }

    fn events(&self, keep: impl Fn(EventId) -> bool) -> Vec<EventId> {
        (0..self.snapshot.events.len())
            .filter(|&it| keep(it))
            .collect()
    }

    /// Says whether a pair is in a node, and if it is not, why.
    fn claim(&mut self, node: NodeId, ends: Ends, mut at: At<'a>) {
        (self.operators, at.nesting) = (self.operators + 1, at.nesting + 1);
        if at.nesting > MAX_NESTING {
            self.operators += MAX_OPERATORS;
        }
        if self.operators > MAX_OPERATORS {
            return;
        }
        if self.distances.holds(node, ends) {
            return self.holding(node, ends, at);
        }
        let chain = self.names.chain(node, at.context);
        let (Some(first), Some(last)) = (chain.first(), chain.last()) else {
            return self.take_apart(node, ends, at);
        };
        let Some(definition) = first.definition else {
            return self.lacking(node, ends, at);
        };
        let (subject, place) = (self.subject(node, ends), self.names.place(definition));
        let claim = format!("{subject} is not in {}", first.text);
        if !self.explained.insert((first.bearer, ends)) {
            return self.say(at, format!("{claim}, as above"));
        }
        let expression = self.names.expression(first);
        let expression = expression.map(|it| format!(" = {}", shorten(&it, SCREEN_COLUMNS)));
        self.say(
            at,
            format!("{claim} ({place}){}", expression.unwrap_or_default()),
        );
        at.level += 1;
        at.context = self.names.definition(last);
        if at.level > self.levels {
            return;
        }
        // A `let rec` and its body bear the same name.
        let body = match (self.ir.node(node), self.distances.operator(node)) {
            (Node::Variable(_) | Node::Result(_), Some(Operator::Alias(next))) => next,
            _ => node,
        };
        at.body = Some(body);
        // Of these, the definition says it all.
        let is_empty = matches!(self.ir.node(body), Node::NoEvents | Node::NoPairs);
        if !is_empty && !self.is_union_of_sets(body) {
            self.take_apart(body, ends, at);
        }
    }

    /// Whether a node lists sets, as `REL | SC` does. An event is in none, and that is all to say.
    fn is_union_of_sets(&self, node: NodeId) -> bool {
        self.ir.type_of(node) == Type::Set && matches!(self.ir.node(node), Node::Union(..))
    }

    /// A step that holds, by the names that have its parts.
    fn holding(&mut self, node: NodeId, ends: Ends, at: At<'a>) {
        let has_parts = matches!(self.ir.node(node), Node::Union(..) | Node::Sequence(..));
        // That an event passes a test, or stays where it is, goes without saying.
        if ends[0] == ends[1] {
            return;
        }
        if has_parts && !self.is_named(node, at) {
            self.take_apart(node, ends, at);
        } else {
            let (subject, name) = (self.subject(node, ends), self.spell(node, at));
            self.say(at, format!("{subject} is in {name}"));
        }
    }

    /// A claim that is not taken apart.
    fn lacking(&mut self, node: NodeId, ends: Ends, at: At) {
        let extent = self.extent(node, ends);
        self.remark(node, ends, at, &extent);
    }

    /// Says something of a node that lacks a pair, such as `is empty`.
    fn remark(&mut self, node: NodeId, ends: Ends, at: At, predicate: &str) {
        let (subject, name) = (self.subject(node, ends), self.spell(node, at));
        // The line above has made the claim.
        let text = match at.body == Some(node) {
            true => format!("{name} {predicate}"),
            false => format!("{subject} is not in {name}, which {predicate}"),
        };
        self.say(at, text);
    }

    /// What a node has in place of the pair.
    fn extent(&mut self, node: NodeId, [from, _]: Ends) -> String {
        let (distances, all) = (self.distances, self.events(|_| true));
        let is_set = self.ir.type_of(node) == Type::Set;
        let found = self.events(|it| distances.holds(node, [if is_set { it } else { from }, it]));
        let has_row = |&a: &EventId| all.iter().any(|&b| distances.holds(node, [a, b]));
        let start = self.snapshot.name(from);
        match (found.is_empty(), is_set) {
            (true, _) if !all.iter().any(has_row) => "is empty".to_owned(),
            (true, _) => format!("leads nowhere from {start}"),
            (false, true) => format!("has only {}", self.list(&found)),
            (false, false) => format!("leads from {start} only to {}", self.list(&found)),
        }
    }

    fn take_apart(&mut self, node: NodeId, ends @ [from, to]: Ends, at: At<'a>) {
        let distances = self.distances;
        let operator = match distances.operator(node) {
            Some(Operator::Alias(value)) => return self.claim(value, ends, at),
            Some(Operator::Own(operator)) if !self.is_union_of_sets(node) => operator,
            _ => return self.lacking(node, ends, at),
        };
        let is_near = distances.get(node, ends) != FAR;
        let nearest = |cost: &dyn Fn(EventId) -> u64| {
            let best = (0..self.snapshot.events.len()).min_by_key(|&it| cost(it));
            best.unwrap_or(from)
        };
        let steps = match operator {
            Node::Union(..) => return self.alternatives(node, ends, at),
            Node::Intersection(a, b) => vec![(a, ends), (b, ends)],
            Node::Difference(a, b) if distances.holds(b, ends) => {
                self.claim(a, ends, at);
                let (subject, name) = (self.subject(b, ends), self.spell(b, at));
                return self.say(at, format!("{subject} is in {name}, which is taken away"));
            }
            Node::Difference(a, _) => vec![(a, ends)],
            Node::Inverse(r) => vec![(r, [to, from])],
            Node::Identity(set) if from == to => vec![(set, ends)],
            Node::Product(a, b) => vec![(a, [from; 2]), (b, [to; 2])],
            Node::Domain(r) if is_near => {
                vec![(r, [from, nearest(&|it| distances.get(r, [from, it]))])]
            }
            Node::Range(r) if is_near => vec![(r, [nearest(&|it| distances.get(r, [it, to])), to])],
            Node::Sequence(a, b) if is_near => {
                let middle = nearest(&|it| {
                    (distances.get(a, [from, it])).saturating_add(distances.get(b, [it, to]))
                });
                vec![(a, [from, middle]), (b, [middle, to])]
            }
            Node::Sequence(..) => return self.dead_end(node, ends, at),
            Node::Closure(r) if is_near => {
                let path = distances.path(r, ends).unwrap_or_default();
                path.windows(2).map(|it| (r, [it[0], it[1]])).collect()
            }
            Node::Closure(_) => return self.gap(node, ends, at),
            _ => return self.lacking(node, ends, at),
        };
        for (part, ends) in steps {
            self.claim(part, ends, at);
        }
    }

    /// The operands of a run of one operator, as `a | b | c`. A name ends the run.
    fn operands(&self, node: NodeId, at: At) -> Vec<NodeId> {
        let kind = |it| discriminant(&self.ir.node(it));
        let (mut operands, mut pending) = (Vec::new(), vec![node]);
        while let Some(next) = pending.pop() {
            let is_inner = kind(next) == kind(node) && !self.is_named(next, at);
            match next == node || is_inner && operands.len() < MAX_OPERATORS {
                true => pending.extend(self.ir.operands(next).into_iter().rev()),
                false => operands.push(next),
            }
        }
        operands
    }

    /// Follows the nearest operand of a union, and names those as near. If none is near, each
    /// gets its say.
    fn alternatives(&mut self, node: NodeId, ends: Ends, at: At<'a>) {
        let (distances, mut operands) = (self.distances, self.operands(node, at));
        // No one expects `r?` to have a pair through its `id`.
        if operands.iter().any(|&it| !is_id(self.ir, it)) {
            operands.retain(|&it| !is_id(self.ir, it));
        }
        operands.sort_by_key(|&it| distances.get(it, ends));
        let least = distances.get(operands[0], ends);
        if least == FAR {
            return (operands.into_iter()).for_each(|it| self.claim(it, ends, at));
        }
        self.claim(operands[0], ends, at);
        let is_tied = |&&it: &&NodeId| {
            let is_explained = |name: &&Name| self.explained.contains(&(name.bearer, ends));
            distances.get(it, ends) / UNIT == least / UNIT
                && !self.names.chain(it, at.context).iter().any(is_explained)
        };
        let tied = operands[1..].iter().filter(is_tied).take(MAX_LISTED);
        let tied = Vec::from_iter(tied.map(|&it| self.spell(it, at)));
        if least >= UNIT && !tied.is_empty() {
            let subject = self.subject(node, ends);
            self.say(
                at,
                format!("({subject} is as near to {})", tied.join(", and to ")),
            );
        }
    }

    /// Says how far a closure gets from each end of a pair.
    fn gap(&mut self, node: NodeId, ends @ [_, to]: Ends, at: At) {
        let (onward, end) = (self.extent(node, ends), self.snapshot.name(to));
        let back = match &self.events(|it| self.distances.holds(node, [it, to]))[..] {
            [] => String::new(),
            sources => format!(", and to {end} only from {}", self.list(sources)),
        };
        self.remark(node, ends, at, &(onward + &back));
    }

    /// Follows a sequence from its first event, to the factor at which all ways end.
    fn dead_end(&mut self, node: NodeId, ends @ [from, _]: Ends, at: At) {
        let (distances, mut reached) = (self.distances, vec![from]);
        for factor in self.operands(node, at) {
            let next =
                self.events(|to| reached.iter().any(|&it| distances.holds(factor, [it, to])));
            if next.is_empty() {
                let (factor, reached) = (self.spell(factor, at), self.list(&reached));
                let stop =
                    format!("stops at its step {factor}, which leads nowhere from {reached}");
                return self.remark(node, ends, at, &stop);
            }
            reached = next;
        }
        self.lacking(node, ends, at);
    }
}

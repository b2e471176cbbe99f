//! Evaluates a plan's nodes to sets, terms and truth values.

use super::automaton::Automaton;
use super::goal::Goal;
use super::order::Given;
use super::path::Step;
use super::sets::Set;
use super::tables::{Key, Order, Pairs};
use super::term::{Algebra, Rel, Term};
use super::{Halt, NONE, Result, check_deadline, pack, unpack};
use crate::plan::{Node, Op, Plan, Type};
use crate::witness::Witness;

/// Where sources are open, `rf` lists this many candidates of each read, beside its present source.
pub(super) const LISTED_SOURCES: usize = 8;

/// An execution, as the sparse checker reads it.
pub(crate) trait Inputs {
    /// A number for each event's thread. The initial writes share one.
    fn threads(&self) -> Vec<u32>;
    /// Whether the input at this position is bound.
    fn binds(&self, input: usize) -> bool;
    /// The bits of a set input, or of `FW`.
    fn set(&self, op: Op) -> Vec<u64>;
    /// A relation input, or the pairs of equal values.
    fn relation(&self, op: Op, algebra: &mut Algebra) -> Rel;
    /// What the caller says of the choice at this position.
    fn fixed(&self, choice: usize) -> &Fixed;
    /// Whether some read has several candidates.
    fn has_open_sources(&self) -> bool;
    /// The likeliest writes that a read may take its value from, in that order; none if its source is
    /// not open.
    fn candidates(&self, read: u32, most: usize) -> Vec<u32>;
    /// How much likelier a read's first candidate is than its second, from 1 up.
    fn certainty(&self, read: u32) -> u32;
    /// Whether a ruling is to have the values of the choices.
    fn wants_choices(&self) -> bool;
    /// The most steps that listing the pairs of terms may take.
    fn budget(&self) -> usize;
}

#[derive(Clone, Default)]
pub(crate) enum Fixed {
    #[default]
    Nothing,
    /// It has these pairs, each a target packed with a source.
    Pairs(Vec<u64>),
    /// A value that is no relation, or too large a one.
    Other,
}

#[derive(Clone)]
pub(super) enum Truth {
    Holds,
    Fails(Witness, Vec<Step>),
    /// It depends on what is open. It needs these goals; with `true`, they are enough.
    Open(Vec<Goal>, bool),
    Unknown(Node),
}

#[derive(Clone)]
enum Value {
    Set(Set),
    Relation(Rel),
    Truth(Truth),
    Unknown(Node),
}

/// What a `with` comes to.
pub(super) enum Choice {
    /// It has one option.
    Made,
    /// It is an order, which is still to be chosen.
    Open(Order),
    /// What the caller gave is no part of any option.
    Impossible,
    Unknown(Node),
}

pub(super) struct Evaluation<'a> {
    plan: &'a Plan,
    inputs: &'a dyn Inputs,
    /// The source of each event, or `NONE`.
    sources: &'a [u32],
    has_open_sources: bool,
    pub algebra: Algebra,
    values: Vec<Option<Value>>,
    /// Whether each node's value could be another under other sources.
    varies: Vec<bool>,
}

impl<'a> Evaluation<'a> {
    pub fn new(plan: &'a Plan, inputs: &'a dyn Inputs, sources: &'a [u32], are_open: bool) -> Self {
        Self {
            plan,
            inputs,
            sources,
            has_open_sources: are_open,
            algebra: Algebra::new(inputs.threads(), inputs.budget()),
            values: vec![None; plan.ops.len()],
            varies: vec![false; plan.ops.len()],
        }
    }

    pub fn test(&mut self, holds: Node) -> Result<Truth> {
        self.evaluate(holds)?;
        // No automaton outlives its statement, and the next can use the memory.
        self.algebra.ladders = Default::default();
        Ok(self.truth(holds))
    }

    /// Makes the choice at a position. An order that is left open becomes `chosen`, if that is given;
    /// and otherwise an open one, if it `may_be_open`.
    pub fn choose(
        &mut self,
        choice: usize,
        chosen: Option<&[u32]>,
        may_be_open: bool,
    ) -> Result<Choice> {
        let node = self.plan.flow.choices[choice];
        let (op, fixed) = (self.plan.ops[node.index()], self.inputs.fixed(choice));
        let (Op::Orders(first, _) | Op::Orientations(first, _) | Op::Sources(first, ..)) = op
        else {
            return Ok(Choice::Unknown(node));
        };
        self.evaluate(first)?;
        let has_no_items = self.is_empty(first);
        match (op, fixed) {
            _ if self.varies[first.index()] => {}
            (Op::Orders(..), Fixed::Nothing) => {
                return Ok(self.order(node, &[], chosen, may_be_open));
            }
            (Op::Orders(..), Fixed::Pairs(given)) => {
                return Ok(self.order(node, given, chosen, may_be_open));
            }
            (Op::Orientations(_, seed) | Op::Sources(_, _, seed), Fixed::Nothing)
                if has_no_items =>
            {
                self.evaluate(seed)?;
                self.values[node.index()] = self.values[seed.index()].clone();
                self.varies[node.index()] = self.varies[seed.index()];
                return Ok(Choice::Made);
            }
            _ => {}
        }
        Ok(Choice::Unknown(node))
    }

    fn order(
        &mut self,
        node: Node,
        given: &[u64],
        chosen: Option<&[u32]>,
        may_be_open: bool,
    ) -> Choice {
        let Op::Orders(classes, _) = self.plan.ops[node.index()] else {
            return Choice::Unknown(node);
        };
        self.algebra.origin = node;
        let classes = self.relation(classes);
        let algebra = &mut self.algebra;
        let ((members, range), core) = (algebra.bounds(classes), algebra.core(classes));
        let key = match algebra.term(core) {
            Term::Class(key) if members == range => key,
            Term::Empty | Term::Identity(_) => Key::IDENTITY,
            _ => return Choice::Unknown(node),
        };
        let sorted = chosen.map(|listing| Given::Total(listing.to_vec()));
        let (listing, is_open) =
            match sorted.unwrap_or_else(|| algebra.sort_given(key, members, given)) {
                Given::Impossible => return Choice::Impossible,
                Given::Total(listing) => (listing, false),
                Given::Partial if may_be_open => (Vec::new(), true),
                Given::Partial => return Choice::Unknown(node),
            };
        let mut ranks = vec![0; if is_open { 0 } else { algebra.events }];
        (listing.iter().zip(0..)).for_each(|(&event, rank)| ranks[event as usize] = rank);
        let order = Order {
            key,
            members,
            listing: algebra.add_array(listing),
            ranks: algebra.add_array(ranks),
            has_ties: false,
            is_open,
            label: algebra.label(),
        };
        let chain = Term::Chain(algebra.add_order(order), Set::EMPTY);
        self.values[node.index()] = Some(Value::Relation(algebra.intern(chain)));
        if is_open {
            Choice::Open(order)
        } else {
            Choice::Made
        }
    }

    /// The value of a choice that has been made, as lists that are each totally ordered. None if it
    /// is open, or of another kind.
    pub fn chosen(&self, choice: usize) -> Option<Vec<Vec<u32>>> {
        let Some(Value::Relation(rel)) = self.values[self.plan.flow.choices[choice].index()] else {
            return None;
        };
        match self.algebra.term(rel) {
            _ if !self.inputs.wants_choices() => None,
            Term::Empty => Some(Vec::new()),
            Term::Chain(order, Set::EMPTY) => {
                let order = self.algebra.orders[order];
                let listing = &self.algebra.arrays[order.listing];
                (!order.is_open && !order.has_ties)
                    .then(|| self.algebra.split_by_class(order, listing))
            }
            _ => None,
        }
    }

    /// Gives a value to a node and to all that it reads.
    fn evaluate(&mut self, root: Node) -> Result<()> {
        let mut pending = vec![root];
        while let Some(&node) = pending.last() {
            let (op, waiting) = (self.plan.ops[node.index()], pending.len());
            if self.values[node.index()].is_some() {
                pending.pop();
                continue;
            }
            let mut varies = op == Op::ReadsFrom && self.has_open_sources;
            let is_unknown = op.is_choice() || op.is_opaque() || op.is_variable();
            if !is_unknown {
                self.plan.operands(op, |operand, _| {
                    varies |= self.varies[operand.index()];
                    pending.extend(self.values[operand.index()].is_none().then_some(operand));
                });
            }
            if pending.len() > waiting {
                continue;
            }
            check_deadline()?;
            let factors = self.plan.flow.factors[node.index()];
            let is_zero = |&it: &u32| self.is_empty(Node(it)) && !self.varies[it as usize];
            let is_zero = factors.is_product && factors.nodes.iter().any(is_zero);
            (self.varies[node.index()], self.algebra.origin) = (varies && !is_zero, node);
            let value = match op.result_type() {
                _ if is_unknown => Err(Halt::Dense(node)),
                Type::Set if is_zero => Ok(Value::Set(Set::EMPTY)),
                Type::Relation if is_zero => Ok(Value::Relation(Rel::EMPTY)),
                Type::Set if varies => Err(Halt::Dense(node)),
                Type::Set => self.find_set(op).map(Value::Set),
                Type::Relation => self.find_relation(op).map(Value::Relation),
                _ => self.find_truth(op, varies).map(Value::Truth),
            };
            self.values[node.index()] = Some(match value {
                Err(Halt::Dense(node)) => Value::Unknown(node),
                value => value?,
            });
        }
        Ok(())
    }

    fn is_empty(&self, node: Node) -> bool {
        let value = &self.values[node.index()];
        matches!(
            value,
            Some(Value::Set(Set::EMPTY) | Value::Relation(Rel::EMPTY))
        )
    }

    /// The node to blame for one that has no value of its type.
    fn cause(&self, node: Node) -> Node {
        match self.values[node.index()] {
            Some(Value::Unknown(cause)) => cause,
            _ => node,
        }
    }

    fn set(&self, node: Node) -> Result<Set> {
        match self.values[node.index()] {
            Some(Value::Set(set)) => Ok(set),
            _ => Err(Halt::Dense(self.cause(node))),
        }
    }

    fn relation(&mut self, node: Node) -> Rel {
        if let Some(Value::Relation(rel)) = self.values[node.index()] {
            return rel;
        }
        let cause = self.cause(node);
        let outer = std::mem::replace(&mut self.algebra.origin, cause);
        let unknown = self.algebra.unknown();
        self.algebra.origin = outer;
        unknown
    }

    fn truth(&self, node: Node) -> Truth {
        match &self.values[node.index()] {
            Some(Value::Truth(truth)) => truth.clone(),
            _ => Truth::Unknown(self.cause(node)),
        }
    }

    /// The operand that a selection takes.
    fn selected(&self, test: Node, yes: Node, no: Node) -> Result<Node> {
        match self.truth(test) {
            Truth::Holds => Ok(yes),
            Truth::Fails(..) => Ok(no),
            Truth::Open(..) => Err(Halt::Dense(test)),
            Truth::Unknown(cause) => Err(Halt::Dense(cause)),
        }
    }

    fn find_set(&mut self, op: Op) -> Result<Set> {
        Ok(match op {
            Op::SetInput(_) | Op::FinalWrites => self.algebra.sets.add(self.inputs.set(op)),
            Op::NoEvents => Set::EMPTY,
            Op::AllEvents => Set::ALL,
            Op::SetUnion(a, b) | Op::SetIntersection(a, b) | Op::SetDifference(a, b) => {
                let (a, b, sets) = (self.set(a)?, self.set(b)?, &mut self.algebra.sets);
                match op {
                    Op::SetUnion(..) => sets.or(a, b),
                    Op::SetIntersection(..) => sets.and(a, b),
                    _ => sets.minus(a, b),
                }
            }
            Op::Domain(rel) => {
                let rel = self.relation(rel);
                self.algebra.domain(rel)?
            }
            Op::Range(rel) => {
                let rel = self.relation(rel);
                let inverse = self.algebra.inverse(rel);
                self.algebra.domain(inverse)?
            }
            Op::SetSelect(test, yes, no) => self.set(self.selected(test, yes, no)?)?,
            _ => return Err(Halt::Dense(self.algebra.origin)),
        })
    }

    /// The operands of an operation that are relations.
    fn relations(&mut self, op: Op) -> Vec<Rel> {
        let (plan, mut operands) = (self.plan, Vec::new());
        plan.operands(op, |operand, _| {
            if plan.ops[operand.index()].result_type() == Type::Relation {
                operands.push(self.relation(operand));
            }
        });
        operands
    }

    fn find_relation(&mut self, op: Op) -> Result<Rel> {
        let operands = self.relations(op);
        Ok(match op {
            Op::RelationInput(_) | Op::SameValue => self.inputs.relation(op, &mut self.algebra),
            Op::ReadsFrom => {
                let pairs = self.sources.iter().zip(0..).filter(|it| *it.0 != NONE);
                let mut list: Vec<u64> = pairs.map(|(&write, read)| pack(read, write)).collect();
                for read in (0..self.sources.len() as u32).filter(|_| self.has_open_sources) {
                    let candidates = self.inputs.candidates(read, LISTED_SOURCES);
                    list.extend(candidates.into_iter().map(|write| pack(read, write)));
                }
                let pairs = Pairs::new(list, self.algebra.label(), self.has_open_sources);
                self.algebra.add_pairs(pairs)
            }
            Op::NoPairs => Rel::EMPTY,
            Op::Union(..) | Op::Union3(..) => self.algebra.union(&operands),
            Op::Intersection(..) => self.algebra.meet(&operands, &[]),
            Op::Difference(_, excluded) => self.difference(operands[0], excluded),
            Op::Sequence(..) => self.algebra.sequence(&operands),
            Op::Inverse(_) => self.algebra.inverse(operands[0]),
            Op::Closure(_) => self.algebra.closure(operands[0]),
            Op::Product(a, b) => self.algebra.product(self.set(a)?, self.set(b)?),
            Op::Identity(set) => self.algebra.identity(self.set(set)?),
            Op::Restrict(a, _, b) => self
                .algebra
                .restrict(self.set(a)?, operands[0], self.set(b)?),
            Op::Select(test, yes, no) => self.relation(self.selected(test, yes, no)?),
            _ => return Err(Halt::Dense(self.algebra.origin)),
        })
    }

    /// `rf^-1; rf` is the equivalence of the reads that share a source. Anything else that depends on
    /// open sources is subtracted as an unknown: a cycle would not show which of them it rests on.
    fn difference(&mut self, mut rel: Rel, excluded: Node) -> Rel {
        let (ops, mut pending, mut others) = (&self.plan.ops, vec![excluded], Vec::new());
        let (op, mut seen) = (|node: Node| ops[node.index()], Vec::new());
        while let Some(node) = pending.pop() {
            if seen.contains(&node) {
                continue;
            }
            seen.push(node);
            match op(node) {
                Op::Union(a, b) => pending.extend([b, a]),
                Op::Union3(a, b, c) => pending.extend([c, b, a]),
                Op::Sequence(a, b) if op(b) == Op::ReadsFrom && op(a) == Op::Inverse(b) => {
                    let key = self
                        .algebra
                        .add_key(self.sources.to_vec(), self.has_open_sources);
                    rel = self.algebra.apart(rel, key);
                }
                _ if self.varies[node.index()] => others.push(self.algebra.unknown()),
                _ => others.push(self.relation(node)),
            }
        }
        self.algebra.meet(&[rel], &others)
    }

    fn find_truth(&mut self, op: Op, varies: bool) -> Result<Truth> {
        let (fails, mut operands) = (Truth::Fails(Witness::None, Vec::new()), self.relations(op));
        let origin = self.algebra.origin;
        Ok(match op {
            Op::Constant(true) => Truth::Holds,
            Op::Bound(input) if self.inputs.binds(input as usize) => Truth::Holds,
            Op::Constant(_) | Op::Bound(_) => fails,
            Op::Acyclic(_) => {
                let goal = self.algebra.acyclic(operands[0]);
                self.pursue(goal, varies)?
            }
            Op::Irreflexive(_) | Op::IrreflexiveSequence(..) => {
                if let Op::Irreflexive(rel) = op
                    && let sequence @ Op::Sequence(..) = self.plan.ops[rel.index()]
                {
                    operands = self.relations(sequence);
                }
                let mut all = Truth::Holds;
                for goal in self.algebra.irreflexive(&operands) {
                    all = all.and(self.pursue(goal, varies)?);
                }
                all
            }
            Op::Empty(_) | Op::Disjoint(..) => {
                let (rel, mut all) = (self.algebra.meet(&operands, &[]), Truth::Holds);
                for alternative in self.algebra.masked_alternatives(rel) {
                    let truth = match self.emptiness(alternative, varies) {
                        Err(Halt::Dense(cause)) => Truth::Unknown(cause),
                        truth => truth?,
                    };
                    all = all.and(truth);
                    if let Truth::Fails(..) = all {
                        break;
                    }
                }
                if varies {
                    all.and(Truth::Open(Vec::new(), true))
                } else {
                    all
                }
            }
            Op::SetEmpty(set) => match self.algebra.sets.members(self.set(set)?).next() {
                Some(event) => Truth::Fails(Witness::Event(event), Vec::new()),
                None => Truth::Holds,
            },
            Op::Not(a) => match self.truth(a) {
                Truth::Holds => fails,
                Truth::Fails(..) => Truth::Holds,
                Truth::Open(..) => Truth::Unknown(origin),
                unknown => unknown,
            },
            Op::And(a, b) => self.truth(a).and(self.truth(b)),
            Op::Or(a, b) => match (self.truth(a), self.truth(b)) {
                (Truth::Holds, _) | (_, Truth::Holds) => Truth::Holds,
                (Truth::Fails(..), Truth::Fails(..)) => fails,
                (Truth::Fails(..), other) | (other, Truth::Fails(..)) => other,
                _ => Truth::Unknown(origin),
            },
            _ => Truth::Unknown(origin),
        })
    }

    /// Tests a goal, or hands it on if it is open.
    fn pursue(&mut self, goal: Goal, varies: bool) -> Result<Truth> {
        if varies || (goal.factors.iter()).any(|&it| self.algebra.facts(it).is_open) {
            goal.add_to(&mut Automaton::default(), &mut self.algebra)?;
            return Ok(Truth::Open(vec![goal], true));
        }
        Ok(match self.algebra.violation(&goal)? {
            Some(cycle) => Truth::Fails(goal.witness(&cycle), cycle.steps),
            None => Truth::Holds,
        })
    }

    fn emptiness(&mut self, rel: Rel, varies: bool) -> Result<Truth> {
        if let Some(goal) = self.algebra.disjoint(rel) {
            let is_exact = goal.is_exact;
            match self.pursue(goal, varies) {
                Ok(Truth::Fails(..)) if !is_exact => {}
                Err(Halt::Dense(_)) => {}
                truth => return truth,
            }
        }
        if varies || self.algebra.facts(rel).is_open {
            let goal = self.algebra.empty(rel);
            return self.pursue(goal, varies);
        }
        Ok(match self.algebra.any_pair(rel)?.map(unpack) {
            Some((to, from)) => Truth::Fails(Witness::Pair(from as usize, to as usize), Vec::new()),
            None => Truth::Holds,
        })
    }
}

impl Truth {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (fails @ Self::Fails(..), _) | (_, fails @ Self::Fails(..)) => fails,
            (Self::Holds, other) | (other, Self::Holds) => other,
            (Self::Open(mut goals, are_enough), Self::Open(more, are_more_enough)) => {
                goals.extend(more);
                Self::Open(goals, are_enough && are_more_enough)
            }
            (Self::Open(goals, _), _) | (_, Self::Open(goals, _)) => Self::Open(goals, false),
            (unknown, _) => unknown,
        }
    }
}

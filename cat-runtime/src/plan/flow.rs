//! Which node reads which, and which of the search's decisions each depends on.

use super::{Node, Op, Plan, Statement, Type};
use crate::predefined;

/// A set of the things that the search changes: `rf`, `FW`, the values, and each choice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Unknowns(pub u64);

impl Unknowns {
    pub const READS_FROM: Self = Self(1);
    pub const FINAL_WRITES: Self = Self(2);
    pub const VALUES: Self = Self(4);
    pub const ALL: Self = Self(u64::MAX);

    /// The sixty-first choice and all after it share a bit, which only outdates more nodes.
    pub fn choice(choice: usize) -> Self {
        Self(1 << (3 + choice).min(63))
    }

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl std::ops::BitOrAssign for Unknowns {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// How a result moves when an operand grows. Truth values grow from true to false, so that
/// `acyclic r` follows r.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Polarity {
    Follows,
    Opposes,
    Either,
}

/// The operands whose emptiness makes a node empty: any of them if it `is_product`, else all.
#[derive(Clone, Copy)]
pub(crate) struct Factors {
    pub nodes: [u32; 3],
    pub is_product: bool,
}

impl Factors {
    /// `other` is a node that is never known to be empty.
    fn of(op: Op, other: Node) -> Self {
        use Op::*;
        let (nodes, is_product) = match op {
            Domain(a)
            | Range(a)
            | Inverse(a)
            | Closure(a)
            | Identity(a)
            | SetDifference(a, _)
            | Difference(a, _) => ([a; 3], true),
            SetIntersection(a, b) | Intersection(a, b) | Sequence(a, b) | Product(a, b) => {
                ([a, b, b], true)
            }
            Restrict(a, r, b) => ([a, r, b], true),
            SetUnion(a, b) | Union(a, b) => ([a, b, b], false),
            Union3(a, b, c) => ([a, b, c], false),
            _ => ([other; 3], false),
        };
        let nodes = [nodes[0].0, nodes[1].0, nodes[2].0];
        Self { nodes, is_product }
    }
}

/// The facts about a plan that hold on every path.
#[derive(Default)]
pub(crate) struct Flow {
    /// The loop that starts at each node.
    pub loop_at: Vec<Option<usize>>,
    pub factors: Vec<Factors>,
    /// What each node depends on.
    pub unknowns: Vec<Unknowns>,
    /// Whether each node is, or depends on, a variable of a loop that it stands in.
    pub in_round: Vec<bool>,
    /// Whether each loop's rounds only ever grow its variables.
    pub monotone: Vec<bool>,
    /// The nodes that the search writes.
    pub decided: Vec<(Unknowns, usize)>,
    /// The node of each choice.
    pub choices: Vec<Node>,
    /// The nodes of `rf`, `FW` and the equal values. One that the model lacks gets a spare slot
    /// past the end of the plan, so that the search can write to it all the same.
    pub reads_from: usize,
    pub final_writes: usize,
    pub same_value: usize,
    /// The inputs whose members the values may decide.
    pub valued_inputs: Vec<usize>,
    /// The nodes that depend on the values, other than those of the equal values and the inputs.
    pub value_readers: Vec<usize>,
}

/// The nodes past a plan's last: stand-ins for the three that the search writes, and one that is
/// never known to be empty.
pub(crate) const SPARE_NODES: usize = 4;

impl Plan {
    /// Calls `visit` on each operand of `op`.
    #[inline]
    pub(crate) fn operands(&self, op: Op, mut visit: impl FnMut(Node, Polarity)) {
        use {Op::*, Polarity::*};
        let mut all = |nodes: &[Node], polarity| nodes.iter().for_each(|&n| visit(n, polarity));
        match op {
            SetInput(_) | RelationInput(_) | Bound(_) | ReadsFrom | FinalWrites | SameValue
            | NoEvents | AllEvents | NoPairs | Constant(_) | SetVariable | Variable => {}
            Domain(a) | Range(a) | Inverse(a) | Closure(a) | Identity(a) | Acyclic(a)
            | Irreflexive(a) | Empty(a) | SetEmpty(a) => all(&[a], Follows),
            SetUnion(a, b)
            | SetIntersection(a, b)
            | Union(a, b)
            | Intersection(a, b)
            | Sequence(a, b)
            | Product(a, b)
            | IrreflexiveSequence(a, b)
            | Disjoint(a, b)
            | And(a, b)
            | Or(a, b) => all(&[a, b], Follows),
            Union3(a, b, c) | Restrict(a, b, c) => all(&[a, b, c], Follows),
            SetDifference(a, b) | Difference(a, b) => {
                all(&[a], Follows);
                all(&[b], Opposes);
            }
            Not(a) => all(&[a], Opposes),
            SetSelect(test, yes, no) | Select(test, yes, no) => {
                all(&[test], Either);
                all(&[yes, no], Follows);
            }
            Member(a) | Is(_, a) | AsSet(a) | AsRelation(a) => all(&[a], Either),
            Orders(a, b) | Orientations(a, b) => all(&[a, b], Either),
            Sources(a, b, c) => all(&[a, b, c], Either),
            General(function) => all(&self.generals[function as usize].arguments, Either),
        }
    }

    /// Whether an operation is an input whose members the values may decide.
    fn is_valued(&self, op: Op) -> bool {
        let (Op::SetInput(input) | Op::RelationInput(input)) = op else {
            return false;
        };
        let input = self.description().inputs.get(input as usize);
        input.is_some_and(|input| predefined::depends_on_values(&input.name))
    }

    /// Each check's position in the description, with the node that tests it.
    pub(crate) fn tests(&self) -> impl Iterator<Item = (usize, Node)> {
        (self.statements.iter()).filter_map(|statement| match *statement {
            Statement::Test { check, holds, .. } => Some((check, holds)),
            Statement::Choose { .. } => None,
        })
    }

    /// The nodes of a loop's round.
    pub(crate) fn loop_nodes(&self, index: usize) -> std::ops::Range<usize> {
        self.loops[index].nodes.clone()
    }

    /// The loop that a variable belongs to.
    pub(crate) fn loop_of(&self, variable: Node) -> usize {
        let owns = |l: &super::Loop| l.updates.iter().any(|&(own, _)| own == variable);
        self.loops
            .iter()
            .position(owns)
            .expect("every variable has a loop")
    }
}

impl Flow {
    pub fn of(plan: &Plan) -> Self {
        let nodes = plan.ops.len();
        let find = |op, spare| {
            plan.ops
                .iter()
                .position(|&o| o == op)
                .unwrap_or(nodes + spare)
        };
        let never_empty = Node((nodes + SPARE_NODES - 1) as u32);
        let mut flow = Flow {
            factors: plan
                .ops
                .iter()
                .map(|&op| Factors::of(op, never_empty))
                .collect(),
            loop_at: vec![None; nodes],
            unknowns: vec![Unknowns::default(); nodes],
            in_round: vec![false; nodes],
            reads_from: find(Op::ReadsFrom, 0),
            final_writes: find(Op::FinalWrites, 1),
            same_value: find(Op::SameValue, 2),
            valued_inputs: (0..nodes)
                .filter(|&node| plan.is_valued(plan.ops[node]))
                .collect(),
            ..Flow::default()
        };
        for statement in &plan.statements {
            if let Statement::Choose { node } = *statement {
                flow.choices.push(node);
            }
        }
        for index in 0..plan.loops.len() {
            flow.loop_at[plan.loop_nodes(index).start] = Some(index);
            let monotone = flow.trace_round(plan, index);
            flow.monotone.push(monotone);
        }
        flow.trace_unknowns(plan);
        flow.decided = vec![
            (Unknowns::READS_FROM, flow.reads_from),
            (Unknowns::FINAL_WRITES, flow.final_writes),
            (Unknowns::VALUES, flow.same_value),
        ];
        for (choice, node) in flow.choices.iter().enumerate() {
            flow.decided.push((Unknowns::choice(choice), node.index()));
        }
        (flow.decided).extend(flow.valued_inputs.iter().map(|&it| (Unknowns::VALUES, it)));
        let reads_values = |&node: &usize| {
            flow.unknowns[node].meets(Unknowns::VALUES)
                && flow.decided.iter().all(|it| it.1 != node)
        };
        flow.value_readers = (0..nodes).filter(reads_values).collect();
        flow
    }

    /// Marks the nodes that change from round to round, and tells whether they only grow.
    fn trace_round(&mut self, plan: &Plan, index: usize) -> bool {
        let nodes = plan.loop_nodes(index);
        let mut changes = vec![false; nodes.len()];
        let mut monotone = true;
        for node in nodes.clone() {
            let op = plan.ops[node];
            let mut changing = op.is_variable();
            plan.operands(op, |operand, polarity| {
                if nodes.contains(&operand.index()) && changes[operand.index() - nodes.start] {
                    changing = true;
                    monotone &= polarity == Polarity::Follows && op.result_type() != Type::Truth;
                }
            });
            changes[node - nodes.start] = changing;
            self.in_round[node] |= changing;
        }
        monotone
    }

    fn trace_unknowns(&mut self, plan: &Plan) {
        let mut next = 0;
        while next < plan.ops.len() {
            let Some(outermost) = self.loop_at[next] else {
                self.trace_node(plan, next);
                next += 1;
                continue;
            };
            // A loop runs as a whole, so all of it depends on all that any part reads.
            let nodes = plan.loop_nodes(outermost);
            let mut all = Unknowns::default();
            for node in nodes.clone() {
                self.trace_node(plan, node);
                all |= self.unknowns[node];
            }
            for &each in self.loop_at[nodes.clone()].iter().flatten() {
                for &(_, partner) in &plan.loops[each].updates {
                    all |= self.unknowns[partner.index()];
                }
            }
            for node in nodes.clone().filter(|&node| self.in_round[node]) {
                self.unknowns[node] = all;
            }
            next = nodes.end;
        }
    }

    fn trace_node(&mut self, plan: &Plan, node: usize) {
        let op = plan.ops[node];
        self.unknowns[node] = match op {
            Op::ReadsFrom => Unknowns::READS_FROM,
            Op::FinalWrites => Unknowns::FINAL_WRITES,
            Op::SameValue => Unknowns::VALUES,
            _ if plan.is_valued(op) => Unknowns::VALUES,
            _ if op.is_choice() => Unknowns::choice(self.choice_at(node)),
            _ => {
                let mut all = Unknowns::default();
                plan.operands(op, |operand, _| all |= self.unknowns[operand.index()]);
                all
            }
        };
    }

    /// The position among the choices of a choice's node.
    pub fn choice_at(&self, node: usize) -> usize {
        let position = self
            .choices
            .iter()
            .position(|choice| choice.index() == node);
        position.expect("every choice node has a `with` statement")
    }
}

//! Runs a first-order plan on a whole execution, node by node.

use super::{Facts, Findings, MAX_ROUNDS, Stop, choices};
use crate::description::CheckKind;
use crate::kernels::square::{Arena, Slot};
use crate::plan::{Node, Op, Plan, Statement, Type};

/// The interpreter of one plan.
pub(crate) struct Interpreter {
    /// Each node's value: the bits of a set, the slot of a relation, or 1 for true.
    values: Vec<u64>,
    /// For each statement, the nodes that it is the first to need. Made for the first run.
    schedule: Vec<Vec<usize>>,
    /// For each check that has had a witness, all the nodes that it needs.
    cones: Vec<Vec<usize>>,
    /// The values of loops' variables after a round.
    next: Vec<u64>,
    rounds: usize,
}

/// One run.
struct Run<'a> {
    plan: &'a Plan,
    arena: &'a mut Arena,
    facts: &'a Facts<'a>,
}

impl Interpreter {
    pub fn new(plan: &Plan) -> Self {
        Self {
            values: vec![0; plan.ops.len()],
            schedule: Vec::new(),
            cones: vec![Vec::new(); plan.description.checks.len()],
            next: Vec::new(),
            rounds: 0,
        }
    }

    /// As [`super::Checks::run`].
    pub fn run(
        &mut self,
        plan: &Plan,
        arena: &mut Arena,
        facts: &Facts<'_>,
        findings: &mut Findings,
    ) -> Result<(), Stop> {
        let mut schedule = std::mem::take(&mut self.schedule);
        if schedule.is_empty() {
            let mut is_done = vec![false; plan.ops.len()];
            schedule.extend(plan.statements.iter().map(|statement| {
                let mut roots = Vec::new();
                match *statement {
                    Statement::Test { holds, .. } => roots.push(holds),
                    Statement::Choose { node } => {
                        plan.operands(plan.ops[node.index()], |operand, _| roots.push(operand));
                    }
                }
                steps(plan, &roots, &mut is_done)
            }));
        }
        let outcome = self.statements(&mut Run { plan, arena, facts }, &schedule, findings);
        self.schedule = schedule;
        outcome
    }

    fn statements(
        &mut self,
        run: &mut Run<'_>,
        schedule: &[Vec<usize>],
        findings: &mut Findings,
    ) -> Result<(), Stop> {
        let (plan, mut choice) = (run.plan, 0);
        self.rounds = 0;
        for (statement, steps) in plan.statements.iter().zip(schedule) {
            self.compute(run, steps)?;
            match *statement {
                Statement::Test { check, holds, .. } => match plan.description.checks[check].kind {
                    CheckKind::Flag => findings.flag(check, self.value(holds) != 0),
                    _ if self.value(holds) == 0 => return Err(Stop::Failed(check)),
                    _ => {}
                },
                Statement::Choose { node } => {
                    let slot = self.choose(run, choice, node).ok_or(Stop::Undecided)?;
                    (findings.chosen[choice], self.values[node.index()]) = (slot, slot.0 as u64);
                    choice += 1;
                }
            }
        }
        Ok(())
    }

    /// Computes the nodes under one check, on the choices that generated code has made.
    pub fn run_check(
        &mut self,
        plan: &Plan,
        arena: &mut Arena,
        facts: &Facts<'_>,
        chosen: &[Slot],
        (check, holds): (usize, Node),
    ) -> Result<(), Stop> {
        for (node, slot) in plan.flow.choices.iter().zip(chosen) {
            self.values[node.index()] = slot.0 as u64;
        }
        let mut cone = std::mem::take(&mut self.cones[check]);
        if cone.is_empty() {
            cone = steps(plan, &[holds], &mut vec![false; plan.ops.len()]);
        }
        self.rounds = 0;
        let outcome = self.compute(&mut Run { plan, arena, facts }, &cone);
        self.cones[check] = cone;
        outcome
    }

    /// The bits of a set that has been computed, or 1 for a truth that holds.
    #[inline(always)]
    pub fn value(&self, node: Node) -> u64 {
        self.values[node.index()]
    }

    /// A relation that has been computed.
    #[inline(always)]
    pub fn slot(&self, node: Node) -> Slot {
        Slot(self.value(node) as usize)
    }

    fn choose(&self, run: &mut Run<'_>, choice: usize, node: Node) -> Option<Slot> {
        let (arena, r) = (&mut *run.arena, |node| self.slot(node));
        match run.plan.ops[node.index()] {
            Op::Orders(a, b) => choices::orders(arena, run.facts.orders[choice], r(a), r(b)),
            Op::Sources(a, b, c) => choices::sources(arena, self.value(a), r(b), r(c)),
            Op::Orientations(a, b) => choices::orientations(r(a), r(b)),
            _ => None,
        }
    }

    /// Takes some steps. The first node of a loop stands for all of it.
    fn compute(&mut self, run: &mut Run<'_>, steps: &[usize]) -> Result<(), Stop> {
        for &node in steps {
            match self.operation(run, node) {
                Some(value) => self.values[node] = value,
                None => self.repeat(run, run.plan.flow.loop_at[node].ok_or(Stop::Undecided)?)?,
            }
        }
        Ok(())
    }

    fn repeat(&mut self, run: &mut Run<'_>, index: usize) -> Result<(), Stop> {
        let (plan, each) = (run.plan, &run.plan.loops[index]);
        (each.updates.iter()).for_each(|(variable, _)| self.values[variable.index()] = 0);
        loop {
            let mut node = each.nodes.start + each.updates.len();
            while node < each.nodes.end {
                self.compute(run, &[node])?;
                node =
                    plan.flow.loop_at[node].map_or(node + 1, |inner| plan.loops[inner].nodes.end);
            }
            let mut has_grown = false;
            self.next.clear();
            for &(variable, partner) in &each.updates {
                self.next.push(self.value(partner));
                has_grown |= match plan.ops[variable.index()].result_type() {
                    Type::Set => self.value(partner) & !self.value(variable) != 0,
                    _ => !(run
                        .arena
                        .difference(self.slot(partner), self.slot(variable)))
                    .is_empty(),
                };
            }
            for ((variable, _), &value) in each.updates.iter().zip(&self.next) {
                self.values[variable.index()] = value;
            }
            self.rounds += 1;
            if self.rounds > MAX_ROUNDS {
                return Err(Stop::Undecided);
            } else if !has_grown {
                return Ok(());
            }
        }
    }

    /// A node's value, unless it is a loop's variable or is not first-order.
    #[inline(always)]
    fn operation(&self, run: &mut Run<'_>, node: usize) -> Option<u64> {
        use Op::*;
        let (arena, facts) = (&mut *run.arena, run.facts);
        let (v, r) = (|node| self.value(node), |node| self.slot(node));
        let relation = |slot: Slot| slot.0 as u64;
        Some(match run.plan.ops[node] {
            SetInput(input) => facts.sets[input as usize],
            RelationInput(input) => relation(facts.relations[input as usize]),
            Bound(input) => facts.bound[input as usize].into(),
            ReadsFrom => relation(facts.reads_from),
            FinalWrites => facts.final_writes,
            SameValue => relation(facts.same_value),
            NoEvents | NoPairs => 0,
            AllEvents => facts.all,
            SetUnion(a, b) | Or(a, b) => v(a) | v(b),
            SetIntersection(a, b) | And(a, b) => v(a) & v(b),
            SetDifference(a, b) => v(a) & !v(b),
            Domain(a) => arena.domain(r(a)),
            Range(a) => arena.range(r(a)),
            Union(a, b) => relation(arena.union(r(a), r(b))),
            Union3(a, b, c) => {
                let first = arena.union(r(a), r(b));
                relation(arena.union(first, r(c)))
            }
            Intersection(a, b) => relation(arena.intersection(r(a), r(b))),
            Difference(a, b) => relation(arena.difference(r(a), r(b))),
            Sequence(a, b) => relation(arena.sequence(r(a), r(b))),
            Inverse(a) => relation(arena.inverse(r(a))),
            Closure(a) => relation(arena.closure(r(a))),
            Product(a, b) => relation(arena.product(v(a), v(b))),
            Identity(a) => relation(arena.identity(v(a))),
            Restrict(a, b, c) => relation(arena.between(r(b), v(a), v(c))),
            Constant(truth) => truth.into(),
            Acyclic(a) => arena.is_acyclic(r(a)).into(),
            Irreflexive(a) => arena.is_irreflexive(r(a)).into(),
            IrreflexiveSequence(a, b) => {
                let back = arena.inverse(r(b));
                arena.intersection(r(a), back).is_empty().into()
            }
            Empty(a) | SetEmpty(a) | Not(a) => (v(a) == 0).into(),
            Disjoint(a, b) => arena.intersection(r(a), r(b)).is_empty().into(),
            SetSelect(test, a, b) | Select(test, a, b) => v(if v(test) != 0 { a } else { b }),
            SetVariable | Variable | Orders(..) | Sources(..) | Orientations(..) | Member(_)
            | General(_) | Is(..) | AsSet(_) | AsRelation(_) => return None,
        })
    }
}

/// Marks the nodes that `roots` need, short of the operands of choices. A loop counts as a whole.
pub(crate) fn nodes_under(plan: &Plan, roots: &[Node], is_marked: &mut [bool]) {
    let mut pending: Vec<usize> = roots.iter().map(|root| root.index()).collect();
    while let Some(node) = pending.pop() {
        let op = plan.ops[node];
        if std::mem::replace(&mut is_marked[node], true) || op.is_choice() {
            continue;
        }
        plan.operands(op, |operand, _| pending.push(operand.index()));
        if op.is_variable() {
            let each = &plan.loops[plan.loop_of(Node(node as u32))];
            pending.extend(each.updates.iter().map(|(_, partner)| partner.index()));
            pending.extend(each.nodes.clone());
        }
    }
}

/// The steps that compute `roots`, beyond the nodes that are done. Those then are too.
fn steps(plan: &Plan, roots: &[Node], is_done: &mut [bool]) -> Vec<usize> {
    let was_done = is_done.to_vec();
    nodes_under(plan, roots, is_done);
    let (mut steps, mut node) = (Vec::new(), 0);
    while node < plan.ops.len() {
        let op = plan.ops[node];
        if is_done[node] && !was_done[node] && !op.is_choice() {
            steps.push(node);
        }
        node = match op.is_variable() {
            true => plan.loops[plan.loop_of(Node(node as u32))].nodes.end,
            false => node + 1,
        };
    }
    steps
}

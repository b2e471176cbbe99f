//! Evaluates a model's IR on a sketch. Each pair of each relation becomes a gate.

use std::collections::BTreeMap;
use std::rc::Rc;

use cat_compiler::ir::{Chooser, Ir, Node, NodeId, Statement, VariableId};
use cat_litmus::{Error, ErrorKind, cli};
use cat_runtime::description::CheckKind;

use super::choices::Choices;
use super::circuit::{Circuit, Lit};
use super::events::Events;
use super::inclusion::is_monotone;
use super::matrix::Matrix;
use crate::explain::clock;

/// What a model says of the sketch's execution.
pub struct Verdict {
    /// For each statement, whether the execution gets past it; and whether it gets past all.
    pub passes: Vec<Lit>,
    pub allows: Lit,
    pub flags: BTreeMap<String, Lit>,
    /// Whether the run ends in an error.
    pub fails: Lit,
    /// Whether some `let rec` needs more rounds than it got, and no check before it fails. The
    /// rest is then wrong.
    pub is_unsettled: Lit,
    /// The value of each node that was needed. A truth value has at most one pair.
    pub values: Vec<Option<Rc<Matrix>>>,
}

impl Verdict {
    pub fn flag(&self, name: &str) -> Lit {
        self.flags.get(name).copied().unwrap_or(Lit::FALSE)
    }
}

struct Encoder<'a> {
    ir: &'a Ir,
    events: &'a Events<'a>,
    circuit: &'a mut Circuit,
    choices: &'a mut Choices,
    rounds: usize,
    values: Vec<Option<Rc<Matrix>>>,
    gains: Vec<Lit>,
    /// How many orders, and how many other choices, have been made.
    ranks: [usize; 2],
}

/// Each `let rec` gets at most so many rounds.
pub fn encode(
    circuit: &mut Circuit,
    events: &Events,
    choices: &mut Choices,
    rounds: usize,
) -> Result<Verdict, Error> {
    let ir = &events.comparand.ir;
    let mut encoder = Encoder {
        ir,
        events,
        circuit,
        choices,
        rounds,
        values: vec![None; ir.node_count()],
        gains: Vec::new(),
        ranks: [0; 2],
    };
    let (mut passes, mut flags, mut errors) = (Vec::new(), BTreeMap::new(), Vec::new());
    let mut unsettled = Vec::new();
    for statement in &ir.statements {
        let is_passed = match statement {
            Statement::Choose { node, .. } => encoder.choose(*node),
            Statement::Test { holds, check, .. } => encoder.truth(*holds).map(|holds| {
                let circuit = &mut *encoder.circuit;
                match check.kind {
                    CheckKind::Flag => {
                        let flag = flags.entry(check.name.clone()).or_insert(Lit::FALSE);
                        *flag = circuit.or([*flag, holds]);
                    }
                    CheckKind::Error => {
                        errors.push(circuit.and(passes.iter().copied().chain([!holds])))
                    }
                    _ => return holds,
                }
                Lit::TRUE
            }),
        };
        clock::check()?;
        let gains = encoder.circuit.or(encoder.gains.drain(..));
        unsettled.push(encoder.circuit.and(passes.iter().copied().chain([gains])));
        passes.push(is_passed.ok_or_else(|| too_general(statement))?);
    }
    let Encoder {
        circuit, values, ..
    } = encoder;
    Ok(Verdict {
        allows: circuit.and(passes.iter().copied()),
        passes,
        flags,
        fails: circuit.or(errors),
        is_unsettled: circuit.or(unsettled),
        values,
    })
}

fn too_general(statement: &Statement) -> Error {
    let place = match statement {
        Statement::Test { check, .. } => &check.place,
        Statement::Choose { choice, .. } => &choice.place,
    };
    let text = format!(
        "the statement at {place} needs the general evaluator, which the search cannot look into\n  \
        = help: `catc diff A B TESTS` compares such models on given tests"
    );
    cli::error(ErrorKind::Unsupported, &text)
}

impl Encoder<'_> {
    /// Gives a `with` its value, and says whether that is one of its options.
    fn choose(&mut self, node: NodeId) -> Option<Lit> {
        let Node::Choice(_, chooser) = self.ir.node(node) else {
            return None;
        };
        let kind = usize::from(!matches!(chooser, Chooser::Orders(..)));
        let (events, rank) = (self.events, self.ranks[kind]);
        self.ranks[kind] += 1;
        let mut conditions = Vec::new();
        let value = match chooser {
            // A check that follows makes the order respect its second operand.
            Chooser::Orders(classes, _) => {
                let classes = self.value(classes)?;
                self.choices.orders(self.circuit, rank, events, &classes)
            }
            Chooser::Sources(targets, pairs, seed) => {
                let (targets, pairs, seed) =
                    (self.value(targets)?, self.value(pairs)?, self.value(seed)?);
                let pairs = pairs.then(&targets, self.circuit);
                let picked = self.choices.subset(self.circuit, rank, events, &pairs);
                for (target, _, is_member) in targets.iter() {
                    let column =
                        Vec::from_iter(picked.iter().filter(|it| it.1 == target).map(|it| it.2));
                    let has_one = self.circuit.exactly_one(&column);
                    conditions.push(self.circuit.or([!is_member, has_one]));
                }
                picked.union(&seed, self.circuit)
            }
            Chooser::Orientations(pairs, seed) => {
                let (pairs, seed) = (self.value(pairs)?, self.value(seed)?);
                let kept = self.choices.subset(self.circuit, rank, events, &pairs);
                let turned = pairs.map(self.circuit, |from, to| (to, from, !kept.get(from, to)));
                kept.union(&turned, self.circuit).union(&seed, self.circuit)
            }
            Chooser::Member(_) => return None,
        };
        self.values[node.index()] = Some(Rc::new(value));
        Some(self.circuit.and(conditions))
    }

    fn truth(&mut self, node: NodeId) -> Option<Lit> {
        Some(self.value(node)?.get(0, 0))
    }

    /// A node that needs the general evaluator has none.
    fn value(&mut self, node: NodeId) -> Option<Rc<Matrix>> {
        if self.values[node.index()].is_none() {
            self.values[node.index()] = Some(Rc::new(self.compute(node)?));
        }
        self.values[node.index()].clone()
    }

    fn compute(&mut self, node: NodeId) -> Option<Matrix> {
        let events = self.events;
        Some(match self.ir.node(node) {
            Node::Input(input) => events.input(self.circuit, self.position(input)?),
            Node::ReadsFrom => events.reads_from(self.circuit),
            Node::FinalWrites => events.final_writes(self.circuit),
            Node::SameValue => events.same_value(self.circuit),
            Node::AllEvents => events.everything(self.circuit),
            Node::NoEvents | Node::NoPairs => Matrix::default(),
            Node::Union(a, b) => self.value(a)?.union(&*self.value(b)?, self.circuit),
            Node::Intersection(a, b) => self.value(a)?.intersection(&*self.value(b)?, self.circuit),
            Node::Difference(a, b) => self.value(a)?.difference(&*self.value(b)?, self.circuit),
            Node::Sequence(a, b) => self.value(a)?.then(&*self.value(b)?, self.circuit),
            Node::Product(a, b) => self.value(a)?.product(&*self.value(b)?, self.circuit),
            Node::Domain(r) => self
                .value(r)?
                .map(self.circuit, |from, _| (from, from, Lit::TRUE)),
            Node::Range(r) => self
                .value(r)?
                .map(self.circuit, |_, to| (to, to, Lit::TRUE)),
            Node::Inverse(r) => self
                .value(r)?
                .map(self.circuit, |from, to| (to, from, Lit::TRUE)),
            Node::Closure(r) => self.value(r)?.closure(self.circuit),
            Node::Identity(set) => Matrix::clone(&*self.value(set)?),
            Node::Select(test, yes, no) => {
                // An arm that is never taken may need the general evaluator.
                let test = self.truth(test)?;
                let mut arm = |node, is_taken| match is_taken == Lit::FALSE {
                    true => Some(Rc::default()),
                    false => self.value(node),
                };
                let (yes, no) = (arm(yes, test)?, arm(no, !test)?);
                Matrix::select(self.circuit, test, &yes, &no)
            }
            Node::Result(variable) => self.result(node, variable)?,
            test => {
                let holds = self.test(test)?;
                Matrix::gather(self.circuit, vec![(0, 0, holds)])
            }
        })
    }

    fn test(&mut self, node: Node) -> Option<Lit> {
        Some(match node {
            Node::Constant(truth) => truth.into(),
            Node::Bound(input) => self.events.view.bound[self.position(input)?].into(),
            Node::Acyclic(r) => self.value(r)?.is_acyclic(self.circuit),
            Node::Irreflexive(r) => self.value(r)?.is_irreflexive(self.circuit),
            Node::Empty(a) => self.value(a)?.is_empty(self.circuit),
            Node::Not(a) => !self.truth(a)?,
            Node::And(a, b) => {
                let both = [self.truth(a)?, self.truth(b)?];
                self.circuit.and(both)
            }
            Node::Or(a, b) => {
                let both = [self.truth(a)?, self.truth(b)?];
                self.circuit.or(both)
            }
            _ => return None,
        })
    }

    fn position(&self, input: cat_compiler::ir::InputId) -> Option<usize> {
        let inputs = self.events.comparand.inputs();
        inputs.iter().position(|it| *it == self.ir[input])
    }

    /// Unrolls a `let rec`. One round more shows whether that was enough.
    ///
    /// A loop ends after the first round in which no variable gains a member. Further rounds would
    /// change nothing if it is monotone. Any other must keep the values that it had then.
    fn result(&mut self, node: NodeId, wanted: VariableId) -> Option<Matrix> {
        let (ir, owner) = (self.ir, self.ir[wanted].owner);
        let (is_monotone, mut is_running) = (is_monotone(ir, node), Lit::TRUE);
        let variables = &ir[owner].variables;
        let mut current = vec![Rc::<Matrix>::default(); variables.len()];
        for round in 0..=self.rounds {
            // Another loop may be in mid-round, if it is the first to read this one's result.
            for node in ir
                .node_ids()
                .filter(|&it| ir.stage(it).within == Some(owner))
            {
                self.values[node.index()] = None;
            }
            for (&variable, value) in variables.iter().zip(&current) {
                self.values[ir[variable].current.index()] = Some(value.clone());
            }
            let next: Vec<_> = ir
                .next_values(owner)
                .map(|it| self.value(it))
                .collect::<Option<_>>()?;
            if next == current {
                break;
            }
            let (is_last, was_running) = (round == self.rounds, is_running);
            if is_last || !is_monotone {
                let gains = next
                    .iter()
                    .zip(&current)
                    .map(|(new, old)| !new.difference(old, self.circuit).is_empty(self.circuit));
                let gains = Vec::from_iter(gains);
                let gains = self.circuit.or(gains);
                is_running = self.circuit.and([was_running, gains]);
            }
            if is_last {
                self.gains.push(is_running);
            }
            if !is_monotone {
                for (old, new) in current.iter_mut().zip(&next) {
                    *old = Rc::new(Matrix::select(self.circuit, was_running, new, old));
                }
            } else if !is_last {
                current = next;
            }
        }
        let position = variables.iter().position(|&it| it == wanted)?;
        Some(Matrix::clone(&current[position]))
    }
}

//! Finds where two IRs differ: the statements of one that those of the other do not imply.

use cat_compiler::ir::{Ir, Node, NodeId, Statement};
use cat_runtime::description::{Check, CheckKind};

use super::inclusion::{Prover, Term};

/// All that may set an execution that one model allows apart, under the other.
#[derive(Default)]
pub struct Gap {
    /// Each has the position of its clue, if the models have statements that correspond.
    pub symptoms: Vec<(Symptom, Option<usize>)>,
    /// Each comes after its causes.
    pub clues: Vec<Clue>,
}

pub enum Symptom {
    /// It fails the other's statement at this position.
    Fails(usize),
    /// The other does not raise this flag.
    Lacks(String),
}

/// That one node has a member, a pair or a truth that its counterpart lacks. Clues lead from a
/// check down to the edits that it reads.
pub struct Clue {
    pub nodes: [Term; 2],
    /// It holds only if one of these does. An edit itself has none.
    pub causes: Vec<usize>,
}

impl Prover<'_> {
    /// The gap for the executions that the model `own` allows.
    pub fn gap(&mut self, own: usize) -> Gap {
        let (other, mut gap) = (1 - own, Gap::default());
        let is_required = |it: &Check| matches!(it.kind, CheckKind::Require | CheckKind::Implied);
        let [ours, theirs] = [own, other].map(|side| match self.is_comparable {
            true => {
                Vec::from_iter(tests(self.irs[side]).map(|(node, check)| ((side, node), check)))
            }
            false => Vec::new(),
        });
        for (position, statement) in self.irs[other].statements.iter().enumerate() {
            match statement {
                Statement::Choose { .. } if !self.is_comparable => {
                    gap.symptoms.push((Symptom::Fails(position), None))
                }
                Statement::Test { holds, check, .. } if is_required(check) => {
                    let (holds, mut known) =
                        ((other, *holds), ours.iter().filter(|it| is_required(it.1)));
                    if !known.clone().any(|it| self.is_within(it.0, holds)) {
                        let namesake = known.find(|it| it.1.name == check.name);
                        let clue = namesake.map(|it| self.clue([it.0, holds], &mut gap.clues));
                        gap.symptoms.push((Symptom::Fails(position), clue));
                    }
                }
                _ => {}
            }
        }
        for (raised, flag) in tests(self.irs[own]).filter(|it| it.1.kind == CheckKind::Flag) {
            let mut namesakes = theirs
                .iter()
                .filter(|it| it.1.kind == flag.kind && it.1.name == flag.name);
            if !namesakes
                .clone()
                .any(|it| self.is_within((own, raised), it.0))
            {
                let clue = namesakes
                    .next()
                    .map(|it| self.clue([(own, raised), it.0], &mut gap.clues));
                gap.symptoms.push((Symptom::Lacks(flag.name.clone()), clue));
            }
        }
        gap
    }

    fn clue(&mut self, nodes: [Term; 2], clues: &mut Vec<Clue>) -> usize {
        if let Some(known) = clues.iter().position(|it| it.nodes == nodes) {
            return known;
        }
        // A node inside a loop has a value for each round.
        let is_loop = matches!(self.irs[nodes[0].0].node(nodes[0].1), Node::Result(_));
        let mut premises = self
            .premises(nodes[0], nodes[1])
            .filter(|_| !is_loop)
            .unwrap_or_default();
        premises.retain(|&[a, b]| !self.is_within(a, b));
        let causes = premises
            .into_iter()
            .map(|it| self.clue(it, clues))
            .collect();
        clues.push(Clue { nodes, causes });
        clues.len() - 1
    }
}

fn tests(ir: &Ir) -> impl Iterator<Item = (NodeId, &Check)> {
    ir.statements
        .iter()
        .filter_map(|statement| match statement {
            Statement::Test { holds, check, .. } => Some((*holds, check)),
            Statement::Choose { .. } => None,
        })
}

//! Both models on one sketch, and the gates that say where they part.

use cat_compiler::ir::Type;
use cat_litmus::Error;

use super::choices::Choices;
use super::circuit::{Circuit, Lit};
use super::encode::{Verdict, encode};
use super::events::Events;
use super::gap::{Clue, Gap, Symptom};
use super::sketch::Sketch;
use super::witness::Referee;

/// How much of a clue must hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// Every node on the way from an edit to its check differs.
    Whole,
    /// Every set and relation on that way does.
    Operands,
    /// The edited node does, and the others are not empty.
    Edit,
}

pub struct Miter<'a> {
    referee: &'a Referee<'a>,
    side: usize,
    /// The verdict of the model that is to allow the execution.
    pub own: Verdict,
    /// The other's, under the same choices.
    pub other: Verdict,
}

impl<'a> Miter<'a> {
    pub fn new(
        circuit: &mut Circuit,
        referee: &'a Referee,
        sketch: &Sketch,
        side: usize,
        rounds: usize,
    ) -> Result<Self, Error> {
        let choices = &mut Choices::default();
        Ok(Self {
            referee,
            side,
            own: referee.verdict(circuit, sketch, side, choices, rounds)?,
            other: referee.verdict(circuit, sketch, 1 - side, choices, rounds)?,
        })
    }

    /// Whether one of some symptoms shows. Their clues follow from that, but they let the solver
    /// start at the edit, and spare it the proof that equal operands give equal results.
    pub fn shows(&self, circuit: &mut Circuit, gap: &Gap, symptoms: &[usize]) -> Lit {
        let (clues, mut any) = (self.clues(circuit, gap, Proof::Whole), Vec::new());
        for (symptom, clue) in symptoms.iter().map(|&it| &gap.symptoms[it]) {
            let shows = match symptom {
                Symptom::Fails(statement) => {
                    let passes = self.other.passes[*statement];
                    if self.own.passes.contains(&passes) {
                        Lit::FALSE
                    } else {
                        !passes
                    }
                }
                Symptom::Lacks(flag) => circuit.and([self.own.flag(flag), !self.other.flag(flag)]),
            };
            any.push(circuit.and([shows, clue.map_or(Lit::TRUE, |it| clues[it])]));
        }
        circuit.or(any)
    }

    /// Whether each clue holds.
    pub fn clues(&self, circuit: &mut Circuit, gap: &Gap, proof: Proof) -> Vec<Lit> {
        let mut clues = Vec::<Lit>::new();
        for Clue { nodes, causes } in &gap.clues {
            let verdict = |side| {
                if side == self.side {
                    &self.own
                } else {
                    &self.other
                }
            };
            let is_check =
                self.referee.comparands[nodes[0].0].ir.type_of(nodes[0].1) == Type::Truth;
            let has_excess = match nodes.map(|(side, node)| &verdict(side).values[node.index()]) {
                _ if is_check && proof != Proof::Whole => Lit::TRUE,
                [Some(a), _] if proof == Proof::Edit && !causes.is_empty() => !a.is_empty(circuit),
                [Some(a), Some(b)] => !a.difference(b, circuit).is_empty(circuit),
                _ => Lit::TRUE,
            };
            let has_cause = circuit.or(causes
                .iter()
                .map(|&it| clues[it])
                .chain([causes.is_empty().into()]));
            clues.push(circuit.and([has_excess, has_cause]));
        }
        clues
    }
}

impl Referee<'_> {
    /// What one model says of a sketch.
    pub fn verdict(
        &self,
        circuit: &mut Circuit,
        sketch: &Sketch,
        side: usize,
        choices: &mut Choices,
        rounds: usize,
    ) -> Result<Verdict, Error> {
        let (comparand, view) = (&self.comparands[side], &self.alphabet.views[side]);
        let events = Events::new(
            circuit,
            sketch,
            (comparand, view),
            &self.alphabet.printer.scopes,
        );
        encode(circuit, &events, choices, rounds)
    }
}

//! Turns a netlist into a circuit: drops dead gates, and allocates wires as a compiler does
//! registers.

use std::ops::Range;

use super::netlist::{FALSE, Netlist, TRUE, Wire};
use super::{Circuit, Loop};
use crate::kernels::{Block, Gate};

impl Netlist {
    /// For each wire, the last gate that needs its value; 0 if no output depends on it.
    fn last_uses(&self, outputs: &[Wire]) -> Vec<u32> {
        let mut last_use = vec![0; self.gates.len()];
        outputs
            .iter()
            .for_each(|&wire| last_use[wire as usize] = u32::MAX);
        let mut end = self.gates.len();
        for wires in self.loops.iter().rev() {
            self.note_uses(wires.end..end, false, &mut last_use);
            while self.note_uses(wires.clone(), true, &mut last_use) {}
            end = wires.start;
        }
        self.note_uses(Self::input(self.inputs) as usize..end, false, &mut last_use);
        last_use
    }

    /// Notes the operands of those of some gates that are used. Tells whether a variable gave a
    /// later gate its first use.
    fn note_uses(&self, wires: Range<usize>, is_loop: bool, last_use: &mut [u32]) -> bool {
        let mut is_incomplete = false;
        for &gate in self.gates[wires.clone()].iter().rev() {
            if last_use[gate.out as usize] == 0 {
                continue;
            }
            is_incomplete |= gate.c > gate.out && last_use[gate.c as usize] == 0;
            for operand in operands(gate).map(|wire| wire as usize) {
                // Every round reads again what comes from outside it, and the variables.
                let lasts = is_loop
                    && (gate.a == FALSE || operand < wires.start || self.gates[operand].a == FALSE);
                let user = if lasts { wires.end as u32 } else { gate.out };
                last_use[operand] = last_use[operand].max(user);
            }
        }
        is_incomplete
    }

    /// Drops the gates that no output needs, and lets the others share wires.
    pub fn finish(self, outputs: &[Wire]) -> Circuit {
        let (first, mut loops) = (Self::input(self.inputs), Vec::new());
        let mut placement = Placement {
            last_use: self.last_uses(outputs),
            place: (0..self.gates.len() as Wire).collect(),
            wires: first,
            ..Placement::default()
        };
        let mut start = first as usize;
        let end = self.gates.len()..self.gates.len();
        for round in self.loops.iter().chain([&end]) {
            self.place(start..round.start, &mut placement);
            let gates = placement.gates.len();
            self.place(round.clone(), &mut placement);
            let mut updates = std::mem::take(&mut placement.updates);
            for (_, partner) in &mut updates {
                *partner = placement.place[*partner as usize];
            }
            let gates = gates..placement.gates.len();
            if !updates.is_empty() {
                loops.push(Loop { gates, updates });
            }
            start = round.end;
        }
        let Placement {
            gates,
            place,
            wires,
            ..
        } = placement;
        let mut wires = vec![Block::EMPTY; wires as usize];
        wires[TRUE as usize] = Block::FULL;
        Circuit {
            gates,
            loops,
            wires,
            outputs: outputs.iter().map(|&wire| place[wire as usize]).collect(),
        }
    }

    /// Gives the gates of some wires their places, by a linear scan.
    fn place(&self, wires: Range<usize>, to: &mut Placement) {
        let first = Self::input(self.inputs);
        for &gate in &self.gates[wires] {
            if to.last_use[gate.out as usize] == 0 {
                continue;
            }
            let [a, b, c] = operands(gate).map(|wire| to.place[wire as usize]);
            for operand in operands(gate) {
                let last = &mut to.last_use[operand as usize];
                if *last == gate.out && operand >= first && gate.a != FALSE {
                    *last = u32::MAX;
                    to.free.push(to.place[operand as usize]);
                }
            }
            let out = to.free.pop().unwrap_or(to.wires);
            (to.place[gate.out as usize], to.wires) = (out, to.wires.max(out + 1));
            if gate.a == FALSE {
                to.updates.push((out, gate.c));
            } else {
                let b = b | gate.b & Gate::NEGATED;
                to.gates.push(Gate { a, b, c, out });
            }
        }
    }
}

/// The state of [`Netlist::finish`].
#[derive(Default)]
struct Placement {
    last_use: Vec<u32>,
    /// Where each wire of the netlist lies in the circuit.
    place: Vec<Wire>,
    /// The circuit's wires so far, and those of them whose values have had their last use.
    wires: Wire,
    free: Vec<Wire>,
    gates: Vec<Gate>,
    /// The variables of the current loop, each with its partner in the netlist.
    updates: Vec<(Wire, Wire)>,
}

fn operands(gate: Gate) -> [Wire; 3] {
    [gate.a, gate.b & !Gate::NEGATED, gate.c]
}

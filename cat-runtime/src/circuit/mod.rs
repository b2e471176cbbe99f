//! A model on one path, as a Boolean circuit that judges [`LANES`] candidates at once.
//!
//! A pair of a relation is a wire only if a decision can change it. Every other pair is folded
//! away, so the circuit holds just the part of the model that the search's decisions reach.
//! Each wire carries one bit for each candidate, which is called bit slicing.

mod allocate;
mod cells;
mod netlist;
mod paths;
mod translate;

use std::ops::Range;

use crate::kernels::{Algebra, Block, Gate};
pub(crate) use cells::{Cell, Cells};
pub(crate) use netlist::{FALSE, Netlist, TRUE, Wire};
pub(crate) use translate::{Decided, translate};

/// The candidates that one run judges.
pub(crate) const LANES: usize = 8 * size_of::<Block>();

/// The most events on a path.
pub(crate) const MAX_EVENTS: usize = 256;

/// A `let rec`: gates that run until its variables stop growing.
struct Loop {
    gates: Range<usize>,
    /// Each variable's wire, with that of its value after a round.
    updates: Vec<(Wire, Wire)>,
}

/// Gates in the order in which they run. Wires are reused, so that they stay in the cache.
pub(crate) struct Circuit {
    gates: Vec<Gate>,
    loops: Vec<Loop>,
    /// The two constants, the inputs, and then the rest.
    wires: Vec<Block>,
    outputs: Vec<Wire>,
}

impl Circuit {
    pub fn output(&self, output: usize) -> &Block {
        &self.wires[self.outputs[output] as usize]
    }

    pub fn run(&mut self, algebra: &Algebra, inputs: &[Block]) {
        self.wires[Netlist::input(0) as usize..][..inputs.len()].copy_from_slice(inputs);
        let mut done = 0;
        for Loop { gates, updates } in &self.loops {
            algebra.evaluate(&self.gates[done..gates.start], &mut self.wires);
            for &(variable, _) in updates {
                self.wires[variable as usize] = Block::EMPTY;
            }
            let mut gained = !0;
            while gained != 0 {
                algebra.evaluate(&self.gates[gates.clone()], &mut self.wires);
                gained = 0;
                for &(variable, partner) in updates {
                    let new = self.wires[partner as usize].0;
                    for (old, new) in self.wires[variable as usize].0.iter_mut().zip(new) {
                        gained |= new & !*old;
                        *old |= new;
                    }
                }
            }
            done = gates.end;
        }
        algebra.evaluate(&self.gates[done..], &mut self.wires);
    }
}

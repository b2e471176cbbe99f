//! A circuit under construction, in which every gate has a wire of its own.

use super::{Circuit, Loop};
use crate::kernels::{Block, Gate};

/// A constant, an input, a variable of a loop, or the result of a gate.
pub(crate) type Wire = u32;

pub(crate) const FALSE: Wire = 0;
pub(crate) const TRUE: Wire = 1;

/// The bits of a position in the table that finds equal gates.
const RECENT_BITS: u32 = 13;

pub(crate) struct Netlist {
    /// The gate of each wire. Inputs and variables have one whose `a` is [`FALSE`]; a variable's
    /// `c` is its partner.
    gates: Vec<Gate>,
    inputs: usize,
    /// The wires of each loop, its variables first.
    loops: Vec<std::ops::Range<usize>>,
    /// The latest gate with each hash. Missing an equal gate costs only time.
    recent: Vec<Wire>,
    /// The work that may still be done, counted in gates and cells.
    budget: isize,
}

impl Netlist {
    pub fn new(inputs: usize, budget: usize) -> Self {
        let mut netlist = Self {
            gates: Vec::new(),
            inputs,
            loops: Vec::new(),
            recent: vec![FALSE; 1 << RECENT_BITS],
            budget: budget as isize,
        };
        for _ in 0..2 + inputs {
            netlist.variable();
        }
        netlist
    }

    pub fn input(input: usize) -> Wire {
        2 + input as Wire
    }

    /// Counts some work, and tells whether the budget still covers it.
    pub fn spend(&mut self, work: usize) -> bool {
        self.budget -= work as isize;
        self.budget >= 0
    }

    pub fn or(&mut self, a: Wire, b: Wire) -> Wire {
        self.and_or(a, TRUE, b)
    }

    pub fn and(&mut self, a: Wire, b: Wire) -> Wire {
        self.and_or(a, b, FALSE)
    }

    /// `a & b | c`.
    #[inline]
    pub fn and_or(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        let (low, high) = (a.min(b), a.max(b));
        if low == FALSE || c == TRUE || c == a || c == b {
            c
        } else if low != TRUE && low != high {
            self.gate(high, low, c)
        } else if high == TRUE || c == FALSE {
            high
        } else {
            self.gate(high.max(c), TRUE, high.min(c))
        }
    }

    /// `a & !b | c`.
    pub fn and_not_or(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        match b {
            FALSE => self.or(a, c),
            _ if a == FALSE || b == TRUE || a == b || c == TRUE => c,
            _ => self.gate(a, b | Gate::NEGATED, c),
        }
    }

    fn gate(&mut self, a: Wire, b: Wire, c: Wire) -> Wire {
        let key = (u64::from(a) << 42) ^ (u64::from(b) << 21) ^ u64::from(c);
        let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT_BITS);
        let recent = &mut self.recent[hash as usize];
        let known = self.gates[*recent as usize];
        if (known.a, known.b, known.c) != (a, b, c) {
            let out = self.gates.len() as Wire;
            self.gates.push(Gate { a, b, c, out });
            *recent = out;
        }
        *recent
    }

    /// The wire that the next gate or variable gets.
    pub fn next_wire(&self) -> usize {
        self.gates.len()
    }

    /// A wire that starts false, for a loop to raise.
    pub fn variable(&mut self) -> Wire {
        let (out, [a, b, c]) = (self.gates.len() as Wire, [FALSE; 3]);
        self.gates.push(Gate { a, b, c, out });
        out
    }

    /// Makes `partner` the value of a variable after a round.
    pub fn update(&mut self, variable: Wire, partner: Wire) {
        self.gates[variable as usize].c = partner;
    }

    /// Makes a loop of the wires from `first` on.
    pub fn end_loop(&mut self, first: usize) {
        self.loops.push(first..self.gates.len());
    }

    /// For each wire, the last gate that needs its value; 0 if no output depends on it.
    fn last_uses(&self, outputs: &[Wire]) -> Vec<u32> {
        let mut last_use = vec![0; self.gates.len()];
        let mut pending: Vec<_> = outputs.iter().map(|&wire| (wire, u32::MAX)).collect();
        while let Some((wire, user)) = pending.pop() {
            let last = &mut last_use[wire as usize];
            let is_new = std::mem::replace(last, user.max(*last)) == 0;
            if is_new && wire >= Self::input(self.inputs) {
                let gate = self.gates[wire as usize];
                let within = self.loops.iter().find(|l| l.contains(&(wire as usize)));
                for operand in operands(gate) {
                    // Every round reads again what comes from outside it, and the variables.
                    let lasts = |wires: &&std::ops::Range<usize>| {
                        gate.a == FALSE
                            || (operand as usize) < wires.start
                            || self.gates[operand as usize].a == FALSE
                    };
                    pending.push((operand, within.filter(lasts).map_or(wire, |l| l.end as u32)));
                }
            }
        }
        last_use
    }

    /// Drops the gates that no output needs, and lets the others share wires.
    pub fn finish(self, outputs: &[Wire]) -> Circuit {
        let (mut last_use, first) = (self.last_uses(outputs), Self::input(self.inputs));
        let mut place: Vec<_> = (0..self.gates.len() as Wire).collect();
        let (mut gates, mut loops) = (Vec::new(), Vec::<Loop>::new());
        let (mut free, mut wires) = (Vec::new(), first);
        let mut ranges = self
            .loops
            .iter()
            .filter(|wires| !wires.is_empty())
            .peekable();
        for &gate in &self.gates[first as usize..] {
            if ranges.peek().is_some_and(|l| l.start == gate.out as usize) {
                loops.push(Loop {
                    gates: gates.len()..gates.len(),
                    updates: Vec::new(),
                });
            }
            if last_use[gate.out as usize] != 0 {
                let [a, b, c] = operands(gate).map(|wire| place[wire as usize]);
                for operand in operands(gate).into_iter().filter(|&wire| wire >= first) {
                    // What lasts to a loop's end is never freed: its wire is rewritten each round.
                    let last = &mut last_use[operand as usize];
                    if *last == gate.out && gate.a != FALSE {
                        *last = u32::MAX;
                        free.push(place[operand as usize]);
                    }
                }
                let out = free.pop().unwrap_or(wires);
                (place[gate.out as usize], wires) = (out, wires.max(out + 1));
                match loops.last_mut() {
                    Some(open) if gate.a == FALSE => open.updates.push((out, gate.c)),
                    _ => {
                        let b = b | gate.b & Gate::NEGATED;
                        gates.push(Gate { a, b, c, out });
                    }
                }
            }
            if ranges.next_if(|l| l.end == gate.out as usize + 1).is_some()
                && let Some(open) = loops.last_mut()
            {
                open.gates.end = gates.len();
                for (_, partner) in &mut open.updates {
                    *partner = place[*partner as usize];
                }
            }
        }
        let mut wires = vec![Block::EMPTY; wires as usize];
        wires[TRUE as usize] = Block::FULL;
        Circuit {
            gates,
            loops,
            wires,
            outputs: outputs.iter().map(|&wire| place[wire as usize]).collect(),
        }
    }
}

fn operands(gate: Gate) -> [Wire; 3] {
    [gate.a, gate.b & !Gate::NEGATED, gate.c]
}

//! A circuit under construction, in which every gate has a wire of its own.

use std::ops::Range;

use crate::kernels::Gate;

/// A constant, an input, a variable of a loop, or the result of a gate.
pub(crate) type Wire = u32;

pub(crate) const FALSE: Wire = 0;
pub(crate) const TRUE: Wire = 1;

/// The bits of a position in the table that finds equal gates.
const RECENT_BITS: u32 = 13;

pub(crate) struct Netlist {
    /// The gate of each wire. Inputs and variables have one whose `a` is [`FALSE`]; a variable's
    /// `c` is its partner.
    pub(super) gates: Vec<Gate>,
    pub(super) inputs: usize,
    /// The wires of each loop, its variables first.
    pub(super) loops: Vec<Range<usize>>,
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
}

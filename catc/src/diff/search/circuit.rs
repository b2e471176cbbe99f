//! A Boolean circuit in which equal gates are one, so that two models share all that they agree on.

use std::ops::Not;
use std::rc::Rc;

use rustc_hash::FxHashMap;

/// A gate's output, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn gate(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl From<bool> for Lit {
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Conjunctions of earlier gates, and the clauses that they must satisfy.
pub struct Circuit {
    /// Each gate's operands. A variable has none, and nor has the first gate, which is false.
    gates: Vec<Rc<[Lit]>>,
    interned: FxHashMap<Rc<[Lit]>, Lit>,
    presets: std::vec::IntoIter<bool>,
    /// The clauses that no solver has taken yet.
    pub clauses: Vec<Vec<Lit>>,
}

/// A value for each gate of a circuit.
pub struct Assignment(Vec<bool>);

impl Assignment {
    pub fn holds(&self, lit: Lit) -> bool {
        self.0[lit.gate()] != lit.is_negated()
    }
}

impl Circuit {
    /// A circuit whose first variables are these constants.
    pub fn new(presets: Vec<bool>) -> Self {
        Self {
            gates: vec![Rc::new([])],
            interned: FxHashMap::default(),
            presets: presets.into_iter(),
            clauses: Vec::new(),
        }
    }

    pub fn gate_count(&self) -> usize {
        self.gates.len()
    }

    pub fn operands(&self, gate: usize) -> &[Lit] {
        &self.gates[gate]
    }

    pub fn variable(&mut self) -> Lit {
        match self.presets.next() {
            Some(truth) => truth.into(),
            None => self.push(Rc::new([])),
        }
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut all = Vec::from_iter(operands.into_iter().filter(|&it| it != Lit::TRUE));
        all.sort_unstable();
        all.dedup();
        if all.first() == Some(&Lit::FALSE) || all.windows(2).any(|it| it[0] == !it[1]) {
            return Lit::FALSE;
        }
        match all[..] {
            [] => Lit::TRUE,
            [only] => only,
            // A mask is often applied twice, or to a pair that it has already ruled out.
            [a, b] if self.gates[b.gate()].contains(&!a) => match b.is_negated() {
                true => a,
                false => Lit::FALSE,
            },
            [a, b] if !b.is_negated() && self.gates[b.gate()].contains(&a) => b,
            _ => self.interned.get(&all[..]).copied().unwrap_or_else(|| {
                let operands = Rc::<[Lit]>::from(all);
                let gate = self.push(operands.clone());
                self.interned.insert(operands, gate);
                gate
            }),
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(operands.into_iter().map(Lit::not))
    }

    /// Whether exactly one of some literals holds.
    pub fn exactly_one(&mut self, lits: &[Lit]) -> Lit {
        let mut terms = vec![self.or(lits.iter().copied())];
        terms.extend(pairs(lits).map(|[a, b]| self.or([!a, !b])));
        self.and(terms)
    }

    /// Demands that one of some literals holds.
    pub fn require(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let clause = Vec::from_iter(clause.into_iter().filter(|&it| it != Lit::FALSE));
        if !clause.contains(&Lit::TRUE) {
            self.clauses.push(clause);
        }
    }

    pub fn at_most_one(&mut self, lits: &[Lit]) {
        pairs(lits).for_each(|[a, b]| self.require([!a, !b]));
    }

    /// The value of every gate, given those of the variables.
    pub fn evaluate(&self, variable: impl Fn(usize) -> bool) -> Assignment {
        let mut values = Assignment(vec![false]);
        for (gate, operands) in self.gates.iter().enumerate().skip(1) {
            values.0.push(match operands.is_empty() {
                true => variable(gate),
                false => operands.iter().all(|&it| values.holds(it)),
            });
        }
        values
    }

    fn push(&mut self, operands: Rc<[Lit]>) -> Lit {
        self.gates.push(operands);
        Lit(2 * (self.gates.len() as u32 - 1))
    }
}

fn pairs(lits: &[Lit]) -> impl Iterator<Item = [Lit; 2]> {
    (0..lits.len()).flat_map(move |b| (0..b).map(move |a| [lits[a], lits[b]]))
}

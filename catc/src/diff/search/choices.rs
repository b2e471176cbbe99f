//! The variables behind a model's `with` statements.

use rustc_hash::FxHashMap;

use super::circuit::{Assignment, Circuit, Lit};
use super::events::{Event, Events};
use super::matrix::Matrix;
use super::sketch::cells;

/// A variable is named by the rank of its statement among those of its kind. So two models that
/// are given the same choices pick the same `co`, whatever else they choose.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    /// Whether the first slot precedes the second, in a total order of all slots.
    Before(usize, usize, usize),
    /// Whether a pair is picked.
    Pair(usize, Event, Event),
}

#[derive(Default)]
pub struct Choices {
    variables: FxHashMap<Key, Lit>,
    is_fixed: bool,
}

impl Choices {
    /// These choices as constants, which serve in any circuit.
    pub fn fixed(&self, values: &Assignment) -> Self {
        let each = self.variables.iter();
        Self {
            variables: each
                .map(|(&key, &it)| (key, values.holds(it).into()))
                .collect(),
            is_fixed: true,
        }
    }

    /// A total order on each class. Initial writes come first in it.
    pub fn orders(
        &mut self,
        circuit: &mut Circuit,
        rank: usize,
        events: &Events,
        classes: &Matrix,
    ) -> Matrix {
        let slots = events.all.iter().map(|it| it.slot + 1).max().unwrap_or(0);
        let mut before = vec![vec![Lit::FALSE; slots]; slots];
        let is_new = !self.variables.contains_key(&Key::Before(rank, 0, 1));
        for (a, b) in cells(slots, slots).filter(|it| it.0 < it.1) {
            before[a][b] = self.variable(circuit, Key::Before(rank, a, b));
            before[b][a] = !before[a][b];
        }
        for (a, b) in cells(slots, slots).filter(|_| is_new) {
            for c in a.max(b) + 1..slots {
                circuit.require([!before[a][b], !before[b][c], !before[c][a]]);
            }
        }
        classes.map(circuit, |from, to| {
            let (a, b) = (events.all[from], events.all[to]);
            let precedes = match (a.role.is_initial(), b.role.is_initial()) {
                (false, false) if a.slot != b.slot => before[a.slot][b.slot],
                (first, second) => ((!first, from) < (!second, to)).into(),
            };
            (from, to, precedes)
        })
    }

    /// Some of a relation's pairs.
    pub fn subset(
        &mut self,
        circuit: &mut Circuit,
        rank: usize,
        events: &Events,
        pairs: &Matrix,
    ) -> Matrix {
        let picked = pairs.iter().map(|(from, to, lit)| {
            let is_picked =
                self.variable(circuit, Key::Pair(rank, events.all[from], events.all[to]));
            (from, to, circuit.and([lit, is_picked]))
        });
        let entries = picked.collect();
        Matrix::gather(circuit, entries)
    }

    fn variable(&mut self, circuit: &mut Circuit, key: Key) -> Lit {
        let new = || {
            if self.is_fixed {
                Lit::FALSE
            } else {
                circuit.variable()
            }
        };
        *self.variables.entry(key).or_insert_with(new)
    }
}

//! Relations whose pairs are literals of a circuit. A set is its identity relation.

use super::circuit::{Circuit, Lit};

/// The pairs that may be in a relation, in order, each with the literal that says whether it is.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Matrix(Vec<Entry>);

pub type Entry = (usize, usize, Lit);

impl Matrix {
    /// A pair that is listed several times is in the relation if any of its literals holds.
    pub fn gather(circuit: &mut Circuit, mut entries: Vec<Entry>) -> Self {
        entries.retain(|it| it.2 != Lit::FALSE);
        entries.sort_unstable();
        let groups = entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1));
        let merge = |all: &[Entry]| (all[0].0, all[0].1, circuit.or(all.iter().map(|it| it.2)));
        Self(groups.map(merge).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = Entry> {
        self.0.iter().copied()
    }

    pub fn get(&self, from: usize, to: usize) -> Lit {
        let found = self.0.binary_search_by_key(&(from, to), |it| (it.0, it.1));
        found.map_or(Lit::FALSE, |position| self.0[position].2)
    }

    /// Each pair where `map` sends it, with its literal and the one that `map` adds.
    pub fn map(&self, circuit: &mut Circuit, map: impl Fn(usize, usize) -> Entry) -> Self {
        let moved = self.iter().map(|(from, to, lit)| {
            let (from, to, mask) = map(from, to);
            (from, to, circuit.and([lit, mask]))
        });
        let entries = moved.collect();
        Self::gather(circuit, entries)
    }

    /// The pairs of `yes` where a test holds, and else those of `no`.
    pub fn select(circuit: &mut Circuit, test: Lit, yes: &Self, no: &Self) -> Self {
        let yes = yes.map(circuit, |from, to| (from, to, test));
        let no = no.map(circuit, |from, to| (from, to, !test));
        yes.union(&no, circuit)
    }

    pub fn union(&self, other: &Self, circuit: &mut Circuit) -> Self {
        Self::gather(circuit, self.iter().chain(other.iter()).collect())
    }

    pub fn intersection(&self, other: &Self, circuit: &mut Circuit) -> Self {
        self.map(circuit, |from, to| (from, to, other.get(from, to)))
    }

    pub fn difference(&self, other: &Self, circuit: &mut Circuit) -> Self {
        self.map(circuit, |from, to| (from, to, !other.get(from, to)))
    }

    pub fn then(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let mut entries = Vec::new();
        for (from, middle, first) in self.iter() {
            let start = other.0.partition_point(|it| it.0 < middle);
            let row = other.0[start..].iter().take_while(|it| it.0 == middle);
            entries.extend(row.map(|&(_, to, second)| (from, to, circuit.and([first, second]))));
        }
        Self::gather(circuit, entries)
    }

    pub fn product(&self, other: &Self, circuit: &mut Circuit) -> Self {
        let pairs = self.iter().flat_map(|a| other.iter().map(move |b| (a, b)));
        let entries = pairs.map(|(a, b)| (a.0, b.0, circuit.and([a.2, b.2])));
        let entries = entries.collect();
        Self::gather(circuit, entries)
    }

    /// The transitive closure, by Warshall's algorithm.
    pub fn closure(&self, circuit: &mut Circuit) -> Self {
        let mut paths = self.clone();
        for middle in self.sources() {
            let mut entries = paths.through(middle, circuit);
            entries.extend(paths.iter());
            paths = Self::gather(circuit, entries);
        }
        paths
    }

    pub fn is_empty(&self, circuit: &mut Circuit) -> Lit {
        circuit.and(self.iter().map(|it| !it.2))
    }

    pub fn is_irreflexive(&self, circuit: &mut Circuit) -> Lit {
        circuit.and(self.iter().filter(|it| it.0 == it.1).map(|it| !it.2))
    }

    /// Takes out one event after another, and joins up the paths through it. The last event of a
    /// cycle is then left with a loop. This takes a third of a closure's gates.
    pub fn is_acyclic(&self, circuit: &mut Circuit) -> Lit {
        let (mut rest, mut loops) = (self.clone(), Vec::new());
        for middle in self.sources().into_iter().rev() {
            loops.push(rest.get(middle, middle));
            let mut entries = rest.through(middle, circuit);
            entries.extend(rest.iter().filter(|it| it.0 != middle && it.1 != middle));
            rest = Self::gather(circuit, entries);
        }
        !circuit.or(loops)
    }

    /// The events that a pair may start at.
    fn sources(&self) -> Vec<usize> {
        let mut sources = Vec::from_iter(self.iter().map(|it| it.0));
        sources.dedup();
        sources
    }

    /// The paths of two pairs through an event, between others.
    fn through(&self, middle: usize, circuit: &mut Circuit) -> Vec<Entry> {
        let leaving = Vec::from_iter(self.iter().filter(|it| it.0 == middle && it.1 != middle));
        let entering = self.iter().filter(|it| it.1 == middle && it.0 != middle);
        let paths = entering.flat_map(|a| leaving.iter().map(move |b| (a, b)));
        paths
            .map(|(a, b)| (a.0, b.1, circuit.and([a.2, b.2])))
            .collect()
    }
}

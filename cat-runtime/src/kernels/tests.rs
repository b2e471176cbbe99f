//! Each kernel, at each level and width, against a twin that follows the definition.

use super::{Algebra, Level, Matrix, Set};
use crate::{EventSet, Relation};

/// Either side of each boundary of a lane, group, word or width.
const SIZES: [usize; 30] = [
    0, 1, 2, 3, 5, 8, 9, 15, 16, 17, 31, 32, 33, 47, 48, 49, 63, 64, 65, 80, 81, 97, 127, 128, 129,
    191, 193, 255, 256, 321,
];

/// A seeded source of cases, so that a failure repeats.
struct Random(fastrand::Rng);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0.usize(..bound.max(1))
    }

    fn set(&mut self, events: usize) -> EventSet {
        let density = self.below(5);
        set(events, |_| self.below(4) < density)
    }

    /// A relation of one of the shapes that the kernels treat differently, at times with one more
    /// pair, which may close the only cycle.
    fn relation(&mut self, events: usize) -> Relation {
        let mut rank: Vec<_> = (0..events).collect();
        if self.below(2) == 0 {
            (1..events).for_each(|event| rank.swap(event, self.below(event + 1)));
        }
        let (threads, used) = (1 + self.below(4), self.set(events));
        let before = |a: usize, b: usize| rank[a] < rank[b];
        let shape = self.below(8);
        let mut r = relation(events, |a, b| match shape {
            0 => false,
            1 => self.below(2) == 0,
            2 => self.below(events) == 0,
            3 => rank[a] + 1 == rank[b],
            4 => before(a, b) && a % threads == b % threads,
            5 => before(a, b) && self.below(events) < 6,
            6 => before(a, b) && used.contains(a) && !used.contains(b),
            _ => used.contains(a) && used.contains(b) && self.below(events) < 3,
        });
        if events > 0 && self.below(2) == 0 {
            r.insert(self.below(events), self.below(events));
        }
        r
    }
}

fn set(events: usize, mut holds: impl FnMut(usize) -> bool) -> EventSet {
    let mut set = EventSet::new(events);
    (0..events)
        .filter(|&event| holds(event))
        .for_each(|event| set.insert(event));
    set
}

fn relation(events: usize, mut holds: impl FnMut(usize, usize) -> bool) -> Relation {
    let mut r = Relation::new(events);
    for from in 0..events {
        (0..events)
            .filter(|&to| holds(from, to))
            .for_each(|to| r.insert(from, to));
    }
    r
}

fn successors(r: &Relation, from: usize) -> EventSet {
    set(r.event_count(), |to| r.contains(from, to))
}

fn naive_sequence(a: &Relation, b: &Relation) -> Relation {
    let mut out = Relation::new(a.event_count());
    for middle in 0..a.event_count() {
        let targets = successors(b, middle);
        for from in (0..a.event_count()).filter(|&from| a.contains(from, middle)) {
            out.insert_all(from, &targets);
        }
    }
    out
}

fn naive_closure(r: &Relation) -> Relation {
    let mut out = r.clone();
    for middle in 0..r.event_count() {
        let targets = successors(&out, middle);
        for from in 0..r.event_count() {
            if out.contains(from, middle) {
                out.insert_all(from, &targets);
            }
        }
    }
    out
}

/// An algebra whose values last from one size to the next, as an evaluator's do.
struct Bench {
    algebra: Algebra,
    case: String,
    /// Each output starts as a copy of a full value of the largest size.
    litter: (Set, Matrix),
}

impl Bench {
    fn new(level: Level, largest: usize) -> Self {
        let mut algebra = Algebra::new(level);
        let (mut all, mut full) = Default::default();
        algebra.resize(largest);
        algebra.set_fill(&mut all);
        algebra.product(&mut full, &all, &all);
        Self {
            algebra,
            case: String::new(),
            litter: (all, full),
        }
    }

    fn set(&self, write: impl FnOnce(&Algebra, &mut Set)) -> Set {
        let mut out = self.litter.0.clone();
        write(&self.algebra, &mut out);
        out
    }

    fn matrix<T>(&self, write: impl FnOnce(&Algebra, &mut Matrix) -> T) -> Matrix {
        let mut out = self.litter.1.clone();
        write(&self.algebra, &mut out);
        out
    }

    #[track_caller]
    fn check_set(&self, expected: EventSet, write: impl FnOnce(&Algebra, &mut Set)) {
        let (out, mut plain) = (self.set(write), EventSet::default());
        self.algebra.store_set(&mut plain, &out);
        self.check_truth(plain == expected, true);
        self.check_truth(self.algebra.set_is_empty(&out), expected.is_empty());
    }

    #[track_caller]
    fn check<T>(&self, expected: Relation, write: impl FnOnce(&Algebra, &mut Matrix) -> T) {
        let (out, mut plain) = (self.matrix(write), Relation::default());
        self.algebra.store(&mut plain, &out);
        self.check_truth(plain == expected, true);
        // These see the padding too, which `store` does not.
        let loaded = self.matrix(|k, out| k.load(out, &expected));
        self.check_truth(self.algebra.is_subset(&out, &loaded), true);
        self.check_truth(self.algebra.is_empty(&out), expected.is_empty());
    }

    #[track_caller]
    fn check_truth(&self, found: bool, expected: bool) {
        assert_eq!(found, expected, "{}", self.case);
    }

    fn check_sets(&self, n: usize, random: &mut Random) {
        let (s, t) = (random.set(n), random.set(n));
        let [x, y] = [&s, &t].map(|set| self.set(|k, out| k.load_set(out, set)));
        self.check_set(set(n, |_| false), Algebra::set_clear);
        self.check_set(set(n, |_| true), Algebra::set_fill);
        self.check_set(set(n, |e| s.contains(e) || t.contains(e)), |k, out| {
            k.set_union(out, &x, &y)
        });
        self.check_set(set(n, |e| s.contains(e) && t.contains(e)), |k, out| {
            k.set_intersection(out, &x, &y)
        });
        self.check_set(set(n, |e| s.contains(e) && !t.contains(e)), |k, out| {
            k.set_difference(out, &x, &y)
        });
        self.check_truth(
            self.algebra.set_is_subset(&x, &y),
            s.iter().all(|e| t.contains(e)),
        );
        self.check(
            relation(n, |i, j| s.contains(i) && t.contains(j)),
            |k, out| k.product(out, &x, &y),
        );
        self.check(relation(n, |i, j| i == j && s.contains(i)), |k, out| {
            k.identity(out, &x)
        });
        let r = random.relation(n);
        let m = self.matrix(|k, out| k.load(out, &r));
        let restricted = relation(n, |i, j| s.contains(i) && r.contains(i, j) && t.contains(j));
        self.check(restricted, |k, out| k.restrict(out, &x, &m, &y));
        self.check_set(set(n, |i| r.successors(i).next().is_some()), |k, out| {
            k.domain(out, &m)
        });
        self.check_set(set(n, |j| (0..n).any(|i| r.contains(i, j))), |k, out| {
            k.range(out, &m)
        });
    }

    fn check_edits(&self, n: usize, random: &mut Random) {
        let (s, r) = (random.set(n), random.relation(n));
        let (x, m) = (
            self.set(|k, out| k.load_set(out, &s)),
            self.matrix(|k, out| k.load(out, &r)),
        );
        let member = r.iter().next().filter(|_| random.below(2) == 0);
        let (from, to) = member.unwrap_or((random.below(n), random.below(n)));
        self.check_truth(self.algebra.contains(&m, from, to), r.contains(from, to));
        self.check_truth(self.algebra.set_contains(&x, to), s.contains(to));
        self.check_set(
            set(n, |e| s.contains(e) || r.contains(from, e)),
            |k, out| {
                out.clone_from(&x);
                k.add_row(out, &m, from);
            },
        );
        self.check_set(successors(&r, from), |k, out| k.row(out, &m, from));
        self.check_set(
            set(n, |e| (s.contains(e) || e == from) && e != to),
            |k, out| {
                out.clone_from(&x);
                k.set_insert(out, from);
                k.set_remove(out, to);
            },
        );
        self.check(
            relation(n, |i, j| r.contains(i, j) || (i, j) == (from, to)),
            |k, out| {
                k.copy(out, &m);
                k.insert(out, from, to);
            },
        );
        self.check(
            relation(n, |i, j| r.contains(i, j) && (i, j) != (from, to)),
            |k, out| {
                k.copy(out, &m);
                k.remove(out, from, to);
            },
        );
        self.check(
            relation(n, |i, j| {
                if i == from {
                    s.contains(j)
                } else {
                    r.contains(i, j)
                }
            }),
            |k, out| {
                k.copy(out, &m);
                k.set_row(out, from, &x);
            },
        );
    }

    fn check_relations(&self, n: usize, random: &mut Random) {
        let [a, b, c] = [(); 3].map(|()| random.relation(n));
        let [x, y, z] = [&a, &b, &c].map(|r| match r.is_empty() {
            true => Matrix::default(),
            false => self.matrix(|k, out| k.load(out, r)),
        });
        let either = |i, j| a.contains(i, j) || b.contains(i, j);
        self.check(Relation::new(n), Algebra::clear);
        self.check(relation(n, either), |k, out| k.union(out, &x, &y));
        self.check(
            relation(n, |i, j| either(i, j) || c.contains(i, j)),
            |k, out| k.union3(out, &x, &y, &z),
        );
        self.check(
            relation(n, |i, j| a.contains(i, j) && b.contains(i, j)),
            |k, out| k.intersection(out, &x, &y),
        );
        self.check(
            relation(n, |i, j| a.contains(i, j) && !b.contains(i, j)),
            |k, out| k.difference(out, &x, &y),
        );
        self.check(relation(n, |i, j| a.contains(j, i)), |k, out| {
            k.inverse(out, &x)
        });
        let k = &self.algebra;
        for (a, x, b, y) in [(&a, &x, &b, &y), (&b, &y, &c, &z), (&c, &z, &a, &x)] {
            let (sequence, closure) = (naive_sequence(a, b), naive_closure(a));
            let is_irreflexive = |r: &Relation| (0..n).all(|e| !r.contains(e, e));
            self.check_truth(k.is_subset(x, y), a.iter().all(|(i, j)| b.contains(i, j)));
            self.check_truth(
                k.are_disjoint(x, y),
                a.iter().all(|(i, j)| !b.contains(i, j)),
            );
            self.check_truth(k.is_irreflexive(x), is_irreflexive(a));
            self.check_truth(k.replace(&mut x.clone(), &mut y.clone()), a != b || n > 256);
            let mut out = x.clone();
            let is_changed = k.union(&mut out, x, y);
            self.check_truth(is_changed || k.is_subset(y, x), true);
            self.check_truth(k.union(&mut out, y, x), n > 256);
            self.check_truth(k.is_acyclic(x), is_irreflexive(&closure));
            self.check(sequence, |k, out| k.sequence(out, x, y));
            self.check(closure, |k, out| k.closure(out, x));
        }
    }
}

#[test]
fn every_level_agrees_with_its_twin_at_every_size() {
    for (position, level) in Level::available().enumerate() {
        for events in SIZES {
            let mut bench = Bench::new(level, if events <= 256 { 256 } else { 400 });
            bench.algebra.resize(events);
            for round in 0..3 + 400 / (events + 8) {
                let seed = ((position * 1000 + events) * 1000 + round) as u64;
                let mut random = Random(fastrand::Rng::with_seed(seed));
                bench.case = format!("{level}, {events} events, seed {seed}");
                bench.check_sets(events, &mut random);
                bench.check_relations(events, &mut random);
                if events > 0 {
                    bench.check_edits(events, &mut random);
                }
            }
        }
    }
}

#[test]
fn a_cleared_matrix_is_empty_at_a_larger_size() {
    for largest in [64, 256, 300] {
        let mut bench = Bench::new(Level::PORTABLE, largest);
        bench.algebra.resize(1);
        let cleared = bench.matrix(Algebra::clear);
        bench.algebra.resize(largest);
        assert!(bench.algebra.is_empty(&cleared));
    }
}

#[test]
fn a_path_as_long_as_a_trace_needs_no_call_stack() {
    let events = 200_000;
    let mut algebra = Algebra::new(Level::PORTABLE);
    algebra.resize(events);
    let mut chain = Default::default();
    (1..events).for_each(|event| algebra.insert(&mut chain, event - 1, event));
    assert!(algebra.is_acyclic(&chain));
    algebra.insert(&mut chain, events - 1, 0);
    assert!(!algebra.is_acyclic(&chain));
}

//! Relations as terms, and the constructors that keep them in normal form.

use std::cell::Cell;

use super::clocks::Clocks;
use super::ladders::Ladders;
use super::memo::{Memo, mix};
use super::sets::{Set, Sets};
use super::tables::{Classes, Key, Label, Order, Pairs};
use super::{NONE, pack, unpack};
use crate::plan::Node;

/// Functions on terms recurse, so a deeper term counts as unknown.
const MAX_DEPTH: u32 = 64;

/// Each alternative of a union is compared with each other.
const MAX_ALTERNATIVES: usize = 256;

/// The most terms that laws may make. They distribute, and could otherwise make exponentially many.
const MAX_TERMS: usize = 50_000;

/// A term. Equal terms have one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rel(pub(super) u32);

impl Rel {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Empty,
    Identity(Set),
    Pairs(usize),
    Class(Key),
    /// The pairs of an order that have no member of the set between them.
    Chain(usize, Set),
    Union(Vec<Rel>),
    /// No factor is a sequence, and no two neighbours are identities.
    Sequence(Vec<Rel>),
    Closure(Rel),
    /// The pairs that the key does not relate. The key is called the term's guard.
    Apart(Rel, Key),
    /// The pairs in all of the first terms and none of the second, where no law applied.
    Meet(Vec<Rel>, Vec<Rel>),
    /// Some relation that has no term.
    Unknown(Node),
}

pub(super) struct Facts {
    pub term: Term,
    /// Supersets of the domain and the range.
    pub domain: Set,
    pub range: Set,
    /// Whether it reads an order or a source that is still to be chosen.
    pub is_open: bool,
    /// Whether it follows an order backwards.
    pub is_reversed: bool,
    /// The node that was being evaluated when it was made.
    pub origin: Node,
    depth: u32,
    /// Once it has been found.
    core: Option<Rel>,
}

/// The functions whose results are remembered.
#[derive(Clone, Copy)]
pub(super) enum Cached {
    Term,
    Inverse,
    Apart,
    Keeps,
    Slope,
    Ties,
    Size,
    Regular,
    BothKeys,
    KeyPair,
    Implies,
    Restricted,
    Reversed,
    ReversedArrays,
}

/// The sets and terms of one execution.
pub(crate) struct Algebra {
    pub(super) events: usize,
    pub sets: Sets,
    pub(super) keys: Vec<Classes>,
    pub(super) orders: Vec<Order>,
    pub(super) pairs: Vec<Pairs>,
    pub(super) arrays: Vec<Vec<u32>>,
    pub(super) ladders: Ladders,
    pub(super) clocks: Vec<Clocks>,
    terms: Vec<Facts>,
    pub(super) results: Memo,
    /// The node that is being evaluated.
    pub(super) origin: Node,
    /// Relates the events of a thread, and the initial writes.
    pub threads: Key,
    /// The steps that are left for listing the pairs of terms.
    pub(super) budget: Cell<usize>,
    /// How many more times a law of intersections and differences may apply.
    pub(super) rewrites: usize,
}

impl Algebra {
    pub(super) fn new(threads: Vec<u32>, budget: usize) -> Self {
        let events = threads.len();
        let mut algebra = Self {
            events,
            sets: Sets::new(events),
            keys: Vec::new(),
            orders: Vec::new(),
            pairs: Vec::new(),
            arrays: Vec::new(),
            ladders: Ladders::default(),
            clocks: Vec::new(),
            terms: Vec::new(),
            results: Memo::default(),
            origin: Node(NONE),
            threads: Key::UNIVERSAL,
            budget: Cell::new(budget),
            rewrites: MAX_TERMS,
        };
        algebra.key(vec![0; events]);
        algebra.key((0..events as u32).collect());
        algebra.threads = algebra.key(threads);
        algebra.terms.push(Facts {
            term: Term::Empty,
            domain: Set::EMPTY,
            range: Set::EMPTY,
            is_open: false,
            is_reversed: false,
            origin: Node(NONE),
            depth: 0,
            core: None,
        });
        algebra
    }

    pub(super) fn cached(
        &mut self,
        function: Cached,
        [a, b, c]: [u32; 3],
        compute: &dyn Fn(&mut Self) -> u32,
    ) -> u32 {
        let key = [function as u32, a, b, c];
        self.results.get(key).unwrap_or_else(|| {
            let result = compute(self);
            self.results.insert(key, result);
            result
        })
    }

    pub(super) fn facts(&self, rel: Rel) -> &Facts {
        &self.terms[rel.0 as usize]
    }

    pub(super) fn term(&self, rel: Rel) -> Term {
        self.facts(rel).term.clone()
    }

    pub(super) fn bounds(&self, rel: Rel) -> (Set, Set) {
        (self.facts(rel).domain, self.facts(rel).range)
    }

    pub(super) fn label(&self) -> Label {
        Label {
            node: self.origin,
            is_inverse: false,
        }
    }

    /// Adds a term that is in normal form.
    pub(super) fn intern(&mut self, term: Term) -> Rel {
        let (number, operands): (u64, Vec<Rel>) = match &term {
            Term::Empty => return Rel::EMPTY,
            Term::Identity(set) => (set.0.into(), Vec::new()),
            Term::Pairs(pairs) => (*pairs as u64, Vec::new()),
            Term::Class(key) => (key.0.into(), Vec::new()),
            Term::Chain(order, barriers) => (pack(*order as u32, barriers.0), Vec::new()),
            Term::Unknown(node) => (node.0.into(), Vec::new()),
            Term::Union(operands) | Term::Sequence(operands) => (0, operands.clone()),
            Term::Closure(step) => (0, vec![*step]),
            Term::Apart(inner, key) => (key.0.into(), vec![*inner]),
            Term::Meet(all, none) => (all.len() as u64, [&all[..], none].concat()),
        };
        let hash = (operands.iter()).fold(mix(0, number), |hash, it| mix(hash, it.0.into()));
        let (high, low) = unpack(hash);
        let mut key = [Cached::Term as u32, high, low, 0];
        while let Some(known) = self.results.get(key) {
            if self.facts(Rel(known)).term == term {
                return Rel(known);
            }
            key[3] += 1;
        }
        let facts = self.find_facts(term, &operands);
        if facts.domain == Set::EMPTY || facts.range == Set::EMPTY {
            return Rel::EMPTY;
        } else if facts.depth > MAX_DEPTH || !operands.is_empty() && self.terms.len() > MAX_TERMS {
            return self.unknown();
        }
        self.results.insert(key, self.terms.len() as u32);
        self.terms.push(facts);
        Rel(self.terms.len() as u32 - 1)
    }

    fn find_facts(&mut self, term: Term, operands: &[Rel]) -> Facts {
        let (mut is_open, mut is_reversed, mut depth) = (false, false, 0);
        for &operand in operands {
            let facts = self.facts(operand);
            (is_open, is_reversed) = (is_open | facts.is_open, is_reversed | facts.is_reversed);
            depth = depth.max(facts.depth + 1);
        }
        let (domain, range) = match &term {
            Term::Empty | Term::Unknown(_) => (Set::ALL, Set::ALL),
            &Term::Identity(set) => (set, set),
            &Term::Pairs(pairs) => {
                is_open = self.pairs[pairs].is_open;
                self.ends(pairs)
            }
            &Term::Class(key) => {
                let classes = self.classes(key);
                is_open = classes.is_open;
                (classes.members, classes.members)
            }
            &Term::Chain(order, _) => {
                let order = &self.orders[order];
                (is_open, is_reversed) = (order.is_open, order.label.is_inverse);
                (order.members, order.members)
            }
            Term::Union(_) => operands
                .iter()
                .fold((Set::EMPTY, Set::EMPTY), |so_far, &it| {
                    let (domain, range) = self.bounds(it);
                    (
                        self.sets.or(so_far.0, domain),
                        self.sets.or(so_far.1, range),
                    )
                }),
            Term::Meet(all, _) => all.iter().fold((Set::ALL, Set::ALL), |so_far, &it| {
                let (domain, range) = self.bounds(it);
                (
                    self.sets.and(so_far.0, domain),
                    self.sets.and(so_far.1, range),
                )
            }),
            Term::Sequence(_) => {
                let last = operands.len() - 1;
                let (mut domain, mut range) =
                    (self.bounds(operands[0]).0, self.bounds(operands[last]).1);
                if self.as_mask(operands[0]).is_some() {
                    domain = self.sets.and(domain, self.bounds(operands[1]).0);
                }
                if self.as_mask(operands[last]).is_some() {
                    range = self.sets.and(range, self.bounds(operands[last - 1]).1);
                }
                (domain, range)
            }
            &Term::Closure(step) => self.bounds(step),
            &Term::Apart(inner, key) => {
                is_open |= self.classes(key).is_open;
                self.bounds(inner)
            }
        };
        Facts {
            term,
            domain,
            range,
            is_open,
            is_reversed,
            origin: self.origin,
            depth,
            core: None,
        }
    }

    /// Stands for the value of the node that is being evaluated, or for a part of it. No two are equal.
    pub fn unknown(&mut self) -> Rel {
        let facts = self.find_facts(Term::Unknown(self.origin), &[]);
        self.terms.push(facts);
        Rel(self.terms.len() as u32 - 1)
    }

    pub fn identity(&mut self, set: Set) -> Rel {
        self.intern(Term::Identity(set))
    }

    pub fn class(&mut self, key: Key) -> Rel {
        self.intern(Term::Class(key))
    }

    pub fn product(&mut self, from: Set, to: Set) -> Rel {
        let all = self.class(Key::UNIVERSAL);
        self.restrict(from, all, to)
    }

    /// The relation with these pairs. Each is a target packed with a source.
    pub fn pairs(&mut self, list: Vec<u64>) -> Rel {
        self.add_pairs(Pairs::new(list, self.label(), false))
    }

    pub(super) fn add_pairs(&mut self, pairs: Pairs) -> Rel {
        if pairs.list.is_empty() {
            return Rel::EMPTY;
        }
        self.pairs.push(pairs);
        self.intern(Term::Pairs(self.pairs.len() - 1))
    }

    /// Relates two events of a class if the first has the lower rank. Ranks never fall along
    /// `listing` within a class.
    pub fn ranked(&mut self, key: Key, listing: Vec<u32>, ranks: Vec<u32>, has_ties: bool) -> Rel {
        let order = Order {
            key,
            members: self.classes(key).members,
            listing: self.add_array(listing),
            ranks: self.add_array(ranks),
            has_ties,
            is_open: false,
            label: self.label(),
        };
        let order = self.add_order(order);
        self.intern(Term::Chain(order, Set::EMPTY))
    }

    pub(super) fn as_mask(&self, rel: Rel) -> Option<Set> {
        match self.facts(rel).term {
            Term::Identity(set) => Some(set),
            _ => None,
        }
    }

    /// The term without its masks: `rel` is its core, restricted to its bounds.
    pub(super) fn core(&mut self, rel: Rel) -> Rel {
        self.facts(rel).core.unwrap_or_else(|| {
            let core = self.unmask(rel);
            *self.terms[rel.0 as usize].core.insert(core)
        })
    }

    fn unmask(&mut self, rel: Rel) -> Rel {
        match self.term(rel) {
            Term::Identity(_) => self.identity(Set::ALL),
            Term::Sequence(factors) => {
                let start = usize::from(self.as_mask(factors[0]).is_some());
                let last = factors[factors.len() - 1];
                match &factors[start..factors.len() - usize::from(self.as_mask(last).is_some())] {
                    &[only] => only,
                    inner if inner.len() == factors.len() => rel,
                    inner => self.intern(Term::Sequence(inner.to_vec())),
                }
            }
            _ => rel,
        }
    }

    /// `[from]; rel; [to]`.
    pub fn restrict(&mut self, from: Set, rel: Rel, to: Set) -> Rel {
        let factors = [self.identity(from), rel, self.identity(to)];
        self.sequence(&factors)
    }

    pub(super) fn alternatives(&self, rel: Rel) -> Vec<Rel> {
        match self.term(rel) {
            Term::Empty => Vec::new(),
            Term::Union(alternatives) => alternatives,
            _ => vec![rel],
        }
    }

    /// The alternatives of a term's core, each with the term's masks.
    pub(super) fn masked_alternatives(&mut self, rel: Rel) -> Vec<Rel> {
        let ((from, to), core) = (self.bounds(rel), self.core(rel));
        let mut alternatives = self.alternatives(core);
        for alternative in &mut alternatives {
            *alternative = self.restrict(from, *alternative, to);
        }
        alternatives.retain(|&it| it != Rel::EMPTY);
        alternatives
    }

    pub fn union(&mut self, operands: &[Rel]) -> Rel {
        let mut kept: Vec<Rel> = Vec::new();
        for &operand in operands {
            // The alternatives of one union have been compared with each other already.
            if kept.is_empty() {
                kept = self.alternatives(operand);
                continue;
            }
            for mut alternative in self.alternatives(operand) {
                let mut position = 0;
                while let Some(&other) = kept.get(position) {
                    position += 1;
                    if let Some(merged) = self.merge(other, alternative) {
                        kept.remove(position - 1);
                        (alternative, position) = (merged, 0);
                    }
                }
                kept.push(alternative);
            }
        }
        match kept[..] {
            [] => Rel::EMPTY,
            [only] => only,
            _ if kept.len() > MAX_ALTERNATIVES => self.unknown(),
            _ => self.intern(Term::Union(kept)),
        }
    }

    /// The union of two terms, if it is their common core between two masks.
    fn merge(&mut self, a: Rel, b: Rel) -> Option<Rel> {
        let core = self.core(a);
        if core != self.core(b) {
            return None;
        }
        let (a, b) = (self.bounds(a), self.bounds(b));
        let both = (self.sets.or(a.0, b.0), self.sets.or(a.1, b.1));
        let is_exact = a.0 == b.0 || a.1 == b.1 || both == a || both == b;
        (is_exact || self.as_mask(core).is_some()).then(|| self.restrict(both.0, core, both.1))
    }

    pub(super) fn sequence(&mut self, operands: &[Rel]) -> Rel {
        let mut flat = Vec::new();
        for &operand in operands {
            match self.term(operand) {
                Term::Sequence(factors) => flat.extend(factors),
                _ => flat.push(operand),
            }
        }
        if flat.len() > MAX_DEPTH as usize {
            return self.unknown();
        }
        let (mut factors, mut mask, mut reached) = (Vec::new(), Set::ALL, Set::ALL);
        for position in 0..=flat.len() {
            let factor = flat.get(position).copied();
            if let Some(set) = factor.and_then(|it| self.as_mask(it)) {
                mask = self.sets.and(mask, set);
                continue;
            }
            let (domain, range) = factor.map_or((Set::ALL, Set::ALL), |it| self.bounds(it));
            let possible = self.sets.and(reached, domain);
            let passing = self.sets.and(possible, mask);
            if passing == Set::EMPTY {
                return Rel::EMPTY;
            } else if passing != possible {
                factors.push(self.identity(passing));
            }
            factors.extend(factor);
            (mask, reached) = (Set::ALL, range);
        }
        match factors[..] {
            [] => self.identity(Set::ALL),
            [only] => only,
            _ => self.intern(Term::Sequence(factors)),
        }
    }

    pub(super) fn closure(&mut self, rel: Rel) -> Rel {
        let (mut masks, mut steps) = (Rel::EMPTY, Rel::EMPTY);
        for alternative in self.alternatives(rel) {
            match self.term(alternative) {
                Term::Identity(_) => masks = alternative,
                Term::Closure(step) => steps = self.union(&[steps, step]),
                _ => steps = self.union(&[steps, alternative]),
            }
        }
        let ((from, to), core) = (self.bounds(steps), self.core(steps));
        let is_transitive = matches!(
            self.term(core),
            Term::Class(_) | Term::Chain(_, Set::EMPTY) | Term::Closure(_)
        );
        if !is_transitive && self.sets.meets(from, to) {
            steps = self.intern(Term::Closure(steps));
        }
        self.union(&[masks, steps])
    }

    pub(super) fn inverse(&mut self, rel: Rel) -> Rel {
        let inverse = self.cached(Cached::Inverse, [rel.0, 0, 0], &|this| this.invert(rel).0);
        if !matches!(self.term(Rel(inverse)), Term::Unknown(_)) {
            (self.results).insert([Cached::Inverse as u32, inverse, 0, 0], rel.0);
        }
        Rel(inverse)
    }

    fn inverses(&mut self, mut operands: Vec<Rel>) -> Vec<Rel> {
        operands.iter_mut().for_each(|it| *it = self.inverse(*it));
        operands
    }

    fn invert(&mut self, rel: Rel) -> Rel {
        let term = match self.term(rel) {
            Term::Empty | Term::Identity(_) | Term::Class(_) => return rel,
            Term::Unknown(_) => return self.unknown(),
            Term::Pairs(pairs) => {
                let pairs = &self.pairs[pairs];
                let mut list = pairs.list.clone();
                list.iter_mut().for_each(|it| *it = it.rotate_left(32));
                return self.add_pairs(Pairs::new(list, pairs.label.inverse(), pairs.is_open));
            }
            Term::Chain(order, barriers) => Term::Chain(self.reverse_order(order), barriers),
            Term::Union(alternatives) => Term::Union(self.inverses(alternatives)),
            Term::Sequence(mut factors) => {
                factors.reverse();
                Term::Sequence(self.inverses(factors))
            }
            Term::Closure(step) => Term::Closure(self.inverse(step)),
            Term::Apart(inner, key) => Term::Apart(self.inverse(inner), key),
            Term::Meet(all, none) => Term::Meet(self.inverses(all), self.inverses(none)),
        };
        self.intern(term)
    }
}

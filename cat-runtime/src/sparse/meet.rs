//! The laws that turn intersections and differences into regular terms.
//!
//! - Masks move outwards, and both operators distribute over unions.
//! - `a & b` is `a` if `b` includes it. An order within a class is an order.
//! - Listed pairs are filtered.
//! - If `a` never falls in an order `o`, then `a & o` is `a` less the ties of `o`.
//! - `a \ [S]; b; [T]` is `[~S]; a | a; [~T]` if `b` includes `a`.
//! - `a \ (b \ c)` is `a \ b | a & c`, and `a \ (b & c)` is `a \ b | a \ c`.
//! - Less an equivalence, a term gains a guard. Less `o; [S]; o`, an order `o` gains barriers.

use super::inclusion::Slope;
use super::sets::Set;
use super::tables::{Key, Pairs};
use super::term::{Algebra, Cached, Rel, Term};
use super::{pack, unpack};

/// Each law that splits a term recurses once more.
const MAX_SPLITS: usize = 48;

/// The most factors in a sequence that is multiplied out, in the hope that a law then applies.
const MAX_EXPANDED: usize = 5;

/// The pairs of `from * to` that are in every core, in none of `excluded`, and apart by every guard.
#[derive(Clone)]
pub(super) struct Parts {
    pub from: Set,
    pub to: Set,
    pub cores: Vec<Rel>,
    pub excluded: Vec<Rel>,
    pub guards: Vec<Key>,
    splits: usize,
}

impl Algebra {
    /// The pairs in all of some terms, of which there must be one, and in none of some others.
    pub(super) fn meet(&mut self, all: &[Rel], none: &[Rel]) -> Rel {
        let parts = self.parts(all, none);
        self.reduce(parts)
    }

    pub(super) fn parts(&mut self, all: &[Rel], none: &[Rel]) -> Parts {
        let mut parts = Parts {
            from: Set::ALL,
            to: Set::ALL,
            cores: Vec::new(),
            excluded: none.to_vec(),
            guards: Vec::new(),
            splits: 0,
        };
        all.iter().for_each(|&rel| self.absorb(&mut parts, rel));
        parts
    }

    fn absorb(&mut self, parts: &mut Parts, rel: Rel) {
        let ((from, to), core) = (self.bounds(rel), self.core(rel));
        parts.from = self.sets.and(parts.from, from);
        parts.to = self.sets.and(parts.to, to);
        match self.term(core) {
            Term::Meet(all, none) => {
                all.iter().for_each(|&it| self.absorb(parts, it));
                parts.excluded.extend(none);
            }
            Term::Apart(inner, key) => {
                parts.guards.push(key);
                self.absorb(parts, inner);
            }
            _ => parts.cores.push(core),
        }
    }

    /// A term between the masks, and under the guards.
    pub(super) fn dress(&mut self, parts: &Parts, rel: Rel) -> Rel {
        let masked = self.restrict(parts.from, rel, parts.to);
        (parts.guards.iter()).fold(masked, |rel, &key| self.apart(rel, key))
    }

    fn reduce(&mut self, mut parts: Parts) -> Rel {
        if parts.from == Set::EMPTY || parts.to == Set::EMPTY {
            return Rel::EMPTY;
        } else if self.rewrites == 0 || parts.splits > MAX_SPLITS {
            return self.unknown();
        }
        (self.rewrites, parts.splits) = (self.rewrites - 1, parts.splits + 1);
        self.combine_cores(&mut parts);
        if parts.cores.len() > 1 || !parts.excluded.is_empty() {
            if self.filter_pairs(&mut parts) {
                if parts.cores[0] == Rel::EMPTY {
                    return Rel::EMPTY;
                }
            } else if let Some(distributed) = self.distribute(&parts) {
                return distributed;
            }
            self.guard_by_ties(&mut parts);
        }
        let mut position = 0;
        while position < parts.excluded.len() {
            let excluded = parts.excluded.remove(position);
            match self.subtract(&mut parts, excluded) {
                Subtracted::Absorbed => {}
                Subtracted::Into(cases) => return self.reduce_cases(cases),
                Subtracted::No => {
                    parts.excluded.insert(position, excluded);
                    position += 1;
                }
            }
        }
        parts.cores[0] = self.dress(&parts, parts.cores[0]);
        match parts.cores[..] {
            [only] if parts.excluded.is_empty() => only,
            _ => self.intern(Term::Meet(parts.cores, parts.excluded)),
        }
    }

    fn reduce_cases(&mut self, cases: Vec<Parts>) -> Rel {
        let mut union = Rel::EMPTY;
        for case in cases {
            let case = self.reduce(case);
            union = self.union(&[union, case]);
        }
        union
    }

    fn combine_cores(&mut self, parts: &mut Parts) {
        for mut core in std::mem::take(&mut parts.cores) {
            let mut position = 0;
            while let Some(&other) = parts.cores.get(position) {
                position += 1;
                if let Some(both) = self
                    .combine(other, core)
                    .or_else(|| self.combine(core, other))
                {
                    parts.cores.remove(position - 1);
                    (core, position) = (both, 0);
                }
            }
            parts.cores.push(core);
        }
    }

    /// The intersection of two cores within their bounds, if it is no more complex than the first.
    fn combine(&mut self, a: Rel, b: Rel) -> Option<Rel> {
        if self.includes(b, a) {
            return Some(a);
        } else if self.facts(a).is_open || self.facts(b).is_open || self.includes(a, b) {
            return None;
        }
        let term = match (self.term(a), self.term(b)) {
            (Term::Chain(order, Set::EMPTY), Term::Class(key)) => {
                Term::Chain(self.restrict_order(order, key), Set::EMPTY)
            }
            (Term::Class(a), Term::Class(b)) => Term::Class(self.both_keys(a, b)),
            _ => return None,
        };
        Some(self.intern(term))
    }

    /// Replaces each order in which another core never falls by a guard.
    fn guard_by_ties(&mut self, parts: &mut Parts) {
        for position in (0..parts.cores.len()).rev() {
            let chain = parts.cores[position];
            if let Term::Chain(order, Set::EMPTY) = self.term(chain)
                && !self.orders[order].is_open
                && (parts.cores.iter())
                    .any(|&it| it != chain && self.slope(it, order) > Slope::Unknown)
            {
                parts.cores.remove(position);
                parts.guards.push(self.ties(order));
            }
        }
    }

    /// If a core lists its pairs, makes it the first, and filters it by each direct term.
    fn filter_pairs(&mut self, parts: &mut Parts) -> bool {
        let is_listed = |&it: &Rel| matches!(self.term(it), Term::Pairs(_) | Term::Identity(_));
        let Some(position) = parts.cores.iter().position(is_listed) else {
            return false;
        };
        let listed = parts.cores.remove(position);
        let mut direct = [Vec::new(), Vec::new()];
        for (terms, direct) in [&mut parts.cores, &mut parts.excluded]
            .into_iter()
            .zip(&mut direct)
        {
            for rel in std::mem::take(terms) {
                match self.is_direct(rel) {
                    true => direct.push(rel),
                    false => terms.push(rel),
                }
            }
        }
        let ([all, none], masked) = (direct, self.restrict(parts.from, listed, parts.to));
        let filtered = self.filter(masked, &|this, from, to| {
            let holds = |&it: &Rel| this.contains(it, from, to);
            all.iter().all(holds) && !none.iter().any(holds)
        });
        (parts.from, parts.to) = self.bounds(filtered);
        parts.cores.insert(0, self.core(filtered));
        true
    }

    /// Filters a term whose core is a list of pairs, or an identity.
    pub(super) fn filter(&mut self, rel: Rel, keep: &dyn Fn(&Self, u32, u32) -> bool) -> Rel {
        let ((domain, range), core) = (self.bounds(rel), self.core(rel));
        let Term::Pairs(pairs) = self.term(core) else {
            let mut kept = self.sets.blank();
            for event in self.sets.members(domain) {
                kept[event / 64] |=
                    u64::from(keep(self, event as u32, event as u32)) << (event % 64);
            }
            let kept = self.sets.add(kept);
            return self.identity(kept);
        };
        let (pairs, mut list) = (&self.pairs[pairs], Vec::new());
        for &pair in &pairs.list {
            let (to, from) = unpack(pair);
            let is_within = self.sets.contains(domain, from) && self.sets.contains(range, to);
            if is_within && keep(self, from, to) {
                list.push(pack(to, from));
            }
        }
        match list.len() == pairs.list.len() {
            true => core,
            false => self.add_pairs(Pairs::new(list, pairs.label, pairs.is_open)),
        }
    }

    fn distribute(&mut self, parts: &Parts) -> Option<Rel> {
        let is_union = |&it: &Rel| matches!(self.facts(it).term, Term::Union(_));
        let (position, mut others) = (parts.cores.iter().position(is_union)?, parts.clone());
        let mut cases = Vec::new();
        for alternative in self.alternatives(others.cores.remove(position)) {
            let mut case = others.clone();
            self.absorb(&mut case, alternative);
            cases.push(case);
        }
        Some(self.reduce_cases(cases))
    }

    fn subtract(&mut self, parts: &mut Parts, excluded: Rel) -> Subtracted {
        let ((from, to), core) = (self.bounds(excluded), self.core(excluded));
        let inside = (self.sets.and(parts.from, from), self.sets.and(parts.to, to));
        if inside.0 == Set::EMPTY || inside.1 == Set::EMPTY {
            return Subtracted::Absorbed;
        } else if parts.cores.iter().any(|&it| self.includes(core, it)) {
            return Subtracted::Into(self.outside(parts, from, to));
        }
        let (term, barriers) = (self.term(core), self.as_barriers(parts, core));
        let is_unmasked = match term {
            Term::Union(_) => {
                parts.excluded.extend(self.masked_alternatives(excluded));
                return Subtracted::Absorbed;
            }
            Term::Identity(_) => {
                let diagonal = self.sets.and(parts.from, parts.to);
                self.sets.is_subset(diagonal, from)
            }
            Term::Sequence(_) if barriers.is_none() => return self.multiply_out(parts, excluded),
            Term::Class(_) | Term::Meet(..) | Term::Apart(..) | Term::Sequence(_) => {
                let (domain, range) = self.bounds(core);
                inside
                    == (
                        self.sets.and(parts.from, domain),
                        self.sets.and(parts.to, range),
                    )
            }
            _ => return Subtracted::No,
        };
        if !is_unmasked {
            let mut cases = self.outside(parts, from, to);
            (parts.from, parts.to) = inside;
            parts.excluded.push(core);
            cases.push(parts.clone());
            return Subtracted::Into(cases);
        }
        match (term, barriers) {
            (Term::Identity(_), _) => parts.guards.push(Key::IDENTITY),
            (Term::Class(key), _) => parts.guards.push(key),
            (Term::Meet(all, none), _) => return self.subtract_meet(parts, &all, &none),
            (Term::Apart(inner, key), _) => {
                let class = self.class(key);
                return self.subtract_meet(parts, &[inner], &[class]);
            }
            (_, Some((position, chain))) => parts.cores[position] = chain,
            (_, None) => return Subtracted::No,
        }
        Subtracted::Absorbed
    }

    /// The cases that lie outside `from * to`.
    fn outside(&mut self, parts: &Parts, from: Set, to: Set) -> Vec<Parts> {
        let mut cases = vec![parts.clone(); 2];
        cases[0].from = self.sets.minus(parts.from, from);
        cases[1].from = self.sets.and(parts.from, from);
        cases[1].to = self.sets.minus(parts.to, to);
        cases
    }

    fn subtract_meet(&mut self, parts: &Parts, all: &[Rel], none: &[Rel]) -> Subtracted {
        let mut cases = vec![parts.clone(); all.len() + none.len()];
        for (case, &rel) in cases.iter_mut().zip(all) {
            case.excluded.push(rel);
        }
        for (case, &rel) in cases[all.len()..].iter_mut().zip(none) {
            self.absorb(case, rel);
        }
        Subtracted::Into(cases)
    }

    /// If `excluded` is `o; [S]; o` and a core is the order `o`: that core's position, and its
    /// pairs with no member of `S` between.
    fn as_barriers(&mut self, parts: &Parts, excluded: Rel) -> Option<(usize, Rel)> {
        let Term::Sequence(factors) = self.term(excluded) else {
            return None;
        };
        let (chain, between) = match factors[..] {
            [a, b] if a == b => (a, Set::ALL),
            [a, mask, b] if a == b => (a, self.as_mask(mask)?),
            _ => return None,
        };
        for (position, &core) in parts.cores.iter().enumerate() {
            if let Term::Chain(order, barriers) = self.term(core)
                && self.term(chain) == Term::Chain(order, Set::EMPTY)
                && !self.orders[order].is_open
            {
                let barriers = self.sets.or(barriers, between);
                return Some((position, self.intern(Term::Chain(order, barriers))));
            }
        }
        None
    }

    /// Subtracts `a?; b` as `b` and `a; b`.
    fn multiply_out(&mut self, parts: &mut Parts, excluded: Rel) -> Subtracted {
        let Term::Sequence(mut factors) = self.term(excluded) else {
            return Subtracted::No;
        };
        let is_optional = |&factor: &Rel| match self.alternatives(factor)[..] {
            [a, b] => self.as_mask(a).or(self.as_mask(b)).is_some(),
            _ => false,
        };
        let position = factors.iter().position(is_optional);
        let Some(position) =
            position.filter(|_| factors.len() <= MAX_EXPANDED && self.rewrites > 0)
        else {
            return Subtracted::No;
        };
        self.rewrites -= 1;
        for alternative in self.alternatives(factors[position]) {
            factors[position] = alternative;
            parts.excluded.push(self.sequence(&factors));
        }
        Subtracted::Absorbed
    }

    /// The pairs of a term that a key does not relate.
    pub fn apart(&mut self, rel: Rel, key: Key) -> Rel {
        Rel(self.cached(Cached::Apart, [rel.0, key.0, 0], &|this| {
            this.guard(rel, key).0
        }))
    }

    fn guard(&mut self, rel: Rel, key: Key) -> Rel {
        let ((from, to), core) = (self.bounds(rel), self.core(rel));
        if rel == Rel::EMPTY || self.implies(from, to, key, None) {
            return rel;
        }
        match self.term(core) {
            Term::Union(_) => {
                let mut alternatives = self.masked_alternatives(rel);
                (alternatives.iter_mut()).for_each(|it| *it = self.apart(*it, key));
                self.union(&alternatives)
            }
            Term::Pairs(_) | Term::Identity(_) if !self.classes(key).is_open => {
                self.filter(rel, &|this, from, to| !this.shares_class(key, from, to))
            }
            Term::Chain(..) if key == Key::IDENTITY => rel,
            _ if self.rises_past(rel, key) => rel,
            Term::Apart(_, own) if self.implies(from, to, key, Some(own)) => rel,
            Term::Apart(inner, own) if self.implies(from, to, own, Some(key)) => {
                let inner = self.restrict(from, inner, to);
                self.apart(inner, key)
            }
            Term::Meet(mut all, none) => {
                let first = self.restrict(from, all[0], to);
                all[0] = self.apart(first, key);
                self.intern(Term::Meet(all, none))
            }
            _ if self.sets.is_subset(from, self.classes(key).members) && self.keeps(rel, key) => {
                Rel::EMPTY
            }
            _ => self.intern(Term::Apart(rel, key)),
        }
    }

    /// Whether a term rises in an order whose ties include a key, as `po` leaves each instruction.
    fn rises_past(&mut self, rel: Rel, key: Key) -> bool {
        let (from, to) = self.bounds(rel);
        (0..self.orders.len()).any(|order| {
            self.orders[order].has_ties && self.slope(rel, order) == Slope::Rises && {
                let ties = self.ties(order);
                self.implies(from, to, key, Some(ties))
            }
        })
    }
}

/// What became of one excluded term.
enum Subtracted {
    /// No law applies.
    No,
    /// The parts now account for it.
    Absorbed,
    /// The result is the union of these.
    Into(Vec<Parts>),
}

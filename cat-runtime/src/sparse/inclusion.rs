//! Which terms hold which pairs, and which other terms. An answer of no may mean "not known".

use std::cmp::Ordering;

use super::sets::Set;
use super::tables::Key;
use super::term::{Algebra, Cached, Rel, Term};
use super::{NONE, unpack};

/// The most leaves that a test of one pair may look at.
const MAX_DIRECT_SIZE: u32 = 64;

/// What is known of a term's pairs in an order. Each variant says more than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slope {
    Unknown,
    /// Each is in the order, or tied in it, or an event with itself.
    NeverFalls,
    /// Each is in the order.
    Rises,
}

impl Algebra {
    /// Whether `whole` holds each pair of `part` that lies within the bounds of `whole`.
    pub(super) fn includes(&mut self, whole: Rel, part: Rel) -> bool {
        match self.term(whole) {
            _ if whole == part => true,
            Term::Class(key) => self.keeps(part, key),
            Term::Chain(order, Set::EMPTY) => self.slope(part, order) == Slope::Rises,
            Term::Union(alternatives) => alternatives.contains(&part),
            _ => false,
        }
    }

    /// Whether each pair is an event with itself, or lies within a class.
    pub(super) fn keeps(&mut self, rel: Rel, key: Key) -> bool {
        let holds = self.cached(Cached::Keeps, [rel.0, key.0, 0], &|this| {
            let (from, to) = this.bounds(rel);
            u32::from(match this.term(rel) {
                _ if key == Key::UNIVERSAL => true,
                _ if this.classes(key).is_open => false,
                Term::Empty | Term::Identity(_) => true,
                Term::Unknown(_) => false,
                Term::Pairs(pairs) => this.pairs[pairs].list.iter().all(|&pair| {
                    let (to, from) = unpack(pair);
                    from == to || this.shares_class(key, from, to)
                }),
                Term::Class(own) => this.implies(from, to, own, Some(key)),
                Term::Chain(order, _) => this.implies(from, to, this.orders[order].key, Some(key)),
                Term::Union(all) | Term::Sequence(all) => all.iter().all(|&it| this.keeps(it, key)),
                Term::Closure(inner) | Term::Apart(inner, _) => this.keeps(inner, key),
                Term::Meet(all, _) => all.iter().any(|&it| this.keeps(it, key)),
            })
        });
        holds != 0
    }

    pub(super) fn slope(&mut self, rel: Rel, order: usize) -> Slope {
        let slope = self.cached(Cached::Slope, [rel.0, order as u32, 0], &|this| {
            this.find_slope(rel, order) as u32
        });
        [Slope::Unknown, Slope::NeverFalls, Slope::Rises][slope as usize]
    }

    fn find_slope(&mut self, rel: Rel, order: usize) -> Slope {
        let whole = self.orders[order];
        match self.term(rel) {
            Term::Empty => Slope::Rises,
            Term::Identity(_) => Slope::NeverFalls,
            Term::Class(_) | Term::Unknown(_) => Slope::Unknown,
            Term::Pairs(_) if whole.is_open => Slope::Unknown,
            Term::Pairs(pairs) => {
                let mut slope = Slope::Rises;
                for &pair in &self.pairs[pairs].list {
                    let (to, from) = unpack(pair);
                    match self.compare(order, from, to) {
                        Some(Ordering::Less) => {}
                        Some(Ordering::Equal) => slope = Slope::NeverFalls,
                        _ => return Slope::Unknown,
                    }
                }
                slope
            }
            Term::Chain(own, _) => {
                let own = self.orders[own];
                let rises = own.ranks == whole.ranks
                    && self.sets.is_subset(own.members, whole.members)
                    && self.keeps(rel, whole.key);
                if rises { Slope::Rises } else { Slope::Unknown }
            }
            Term::Union(all) => self.slopes(&all, order).0,
            Term::Sequence(all) => match self.slopes(&all, order) {
                (Slope::Unknown, _) => Slope::Unknown,
                (_, greatest) => greatest,
            },
            Term::Closure(inner) => self.slope(inner, order),
            Term::Apart(inner, key) => match self.slope(inner, order) {
                Slope::NeverFalls if key == self.ties(order) => Slope::Rises,
                slope => slope,
            },
            Term::Meet(all, _) => (all.iter()).fold(Slope::Unknown, |greatest, &it| {
                greatest.max(self.slope(it, order))
            }),
        }
    }

    /// The least and the greatest slope of some terms. It stops at one that is unknown.
    fn slopes(&mut self, rels: &[Rel], order: usize) -> (Slope, Slope) {
        let (mut least, mut greatest) = (Slope::Rises, Slope::Unknown);
        for &rel in rels {
            let slope = self.slope(rel, order);
            (least, greatest) = (least.min(slope), greatest.max(slope));
            if least == Slope::Unknown {
                break;
            }
        }
        (least, greatest)
    }

    pub(super) fn shares_class(&self, key: Key, a: u32, b: u32) -> bool {
        let of = &self.classes(key).of;
        of[a as usize] != NONE && of[a as usize] == of[b as usize]
    }

    /// Whether [`Self::contains`] can test a pair of the term, with no search.
    pub(super) fn is_direct(&mut self, rel: Rel) -> bool {
        !self.facts(rel).is_open && self.direct_size(rel) <= MAX_DIRECT_SIZE
    }

    fn direct_size(&mut self, rel: Rel) -> u32 {
        self.cached(Cached::Size, [rel.0, 0, 0], &|this| {
            let operands = match this.term(rel) {
                Term::Empty | Term::Identity(_) | Term::Pairs(_) | Term::Class(_) => return 1,
                Term::Chain(_, Set::EMPTY) => return 1,
                Term::Chain(..) | Term::Closure(_) | Term::Unknown(_) => return NONE,
                Term::Sequence(factors) => {
                    let steps = factors.iter().filter(|&&it| this.as_mask(it).is_none());
                    if steps.count() > 1 {
                        return NONE;
                    }
                    factors
                }
                Term::Union(alternatives) => alternatives,
                Term::Apart(inner, _) => vec![inner],
                Term::Meet(all, none) => [all, none].concat(),
            };
            (operands.iter()).fold(0, |size, &it| this.direct_size(it).saturating_add(size))
        })
    }

    /// Whether a direct term holds a pair.
    pub(super) fn contains(&self, rel: Rel, from: u32, to: u32) -> bool {
        let (facts, holds) = (self.facts(rel), |&it: &Rel| self.contains(it, from, to));
        if !self.sets.contains(facts.domain, from) || !self.sets.contains(facts.range, to) {
            return false;
        }
        match &facts.term {
            Term::Identity(_) => from == to,
            &Term::Pairs(pairs) => self.pairs[pairs].contains(from, to),
            &Term::Class(key) => self.shares_class(key, from, to),
            &Term::Chain(order, _) => self.compare(order, from, to) == Some(Ordering::Less),
            Term::Union(alternatives) => alternatives.iter().any(holds),
            // The bounds have tested the masks.
            Term::Sequence(all) => all
                .iter()
                .all(|it| self.as_mask(*it).is_some() || holds(it)),
            Term::Apart(inner, key) => !self.shares_class(*key, from, to) && holds(inner),
            Term::Meet(all, none) => all.iter().all(holds) && !none.iter().any(holds),
            Term::Empty | Term::Closure(_) | Term::Unknown(_) => {
                unreachable!("the term is direct and has bounds")
            }
        }
    }
}

//! Vector clocks for a closure that contains program order, such as `hb`.
//!
//! If it relates an event to some event of a thread, it relates it to all later ones too. So the
//! first in each thread says all.

use super::meet::Parts;
use super::sets::Set;
use super::tables::Key;
use super::term::{Algebra, Rel, Term};
use super::{Halt, Result, check_deadline, pack, sort, unpack};

/// The most events times threads.
const MAX_ENTRIES: usize = 1 << 27;

pub(super) struct Clocks {
    closure: Rel,
    /// The order that it contains.
    order: usize,
    /// The members of that order, one thread after another, and the position of each.
    lined_up: Vec<u32>,
    positions: Vec<u32>,
    /// Where each thread ends in the line.
    ends: Vec<u32>,
    /// For each thread and each event, the position of the first event of the thread that it is
    /// related to; or the thread's end.
    first: Vec<Vec<u32>>,
}

impl Algebra {
    /// An order on each thread that a term holds, if the term is transitive and keeps to its members.
    pub(super) fn thread_order(&mut self, rel: Rel) -> Option<usize> {
        let steps = match self.term(rel) {
            _ if self.facts(rel).is_open => return None,
            Term::Closure(step) => self.alternatives(step),
            _ => vec![rel],
        };
        steps.into_iter().find_map(|step| {
            let Term::Chain(number, Set::EMPTY) = self.term(step) else {
                return None;
            };
            let (order, all) = (self.orders[number], self.orders[number].members);
            let fits = !order.has_ties
                && !order.label.is_inverse
                && self.bounds(rel) == (all, all)
                && self.implies(all, all, self.threads, Some(order.key));
            fits.then_some(number)
        })
    }

    /// The position of a term's clocks, if it has any.
    fn clocks(&mut self, closure: Rel) -> Result<Option<usize>> {
        if let Some(known) = self.clocks.iter().position(|it| it.closure == closure) {
            return Ok(Some(known));
        }
        let Some(order) = self.thread_order(closure) else {
            return Ok(None);
        };
        let (chain, mut sorted) = (self.orders[order], Vec::new());
        let (listing, threads) = (&self.arrays[chain.listing], &self.classes(chain.key).of);
        for (position, &event) in listing.iter().enumerate() {
            if self.sets.contains(chain.members, event) {
                sorted.push(pack(threads[event as usize], position as u32));
            }
        }
        sort(&mut sorted);
        let (mut lined_up, mut positions, mut ends) =
            (Vec::new(), vec![0; self.events], Vec::new());
        for thread in sorted.chunk_by(|a, b| a >> 32 == b >> 32) {
            for &member in thread {
                let event = listing[unpack(member).1 as usize];
                positions[event as usize] = lined_up.len() as u32;
                lined_up.push(event);
            }
            ends.push(lined_up.len() as u32);
        }
        if ends.len().saturating_mul(self.events) > MAX_ENTRIES {
            return Err(Halt::Dense(self.facts(closure).origin));
        }
        let mut first = Vec::new();
        self.with_paths(closure, &mut |paths| {
            let mut start = 0;
            for &end in &ends {
                let mut own = vec![end; positions.len()];
                paths.sweep(&lined_up[start..end as usize], &mut |source, target| {
                    own[source as usize] = positions[target as usize];
                    true
                })?;
                first.push(own);
                start = end as usize;
            }
            Ok(())
        })?;
        self.clocks.push(Clocks {
            closure,
            order,
            lined_up,
            positions,
            ends,
            first,
        });
        Ok(Some(self.clocks.len() - 1))
    }

    /// The class of each member of a set, packed with its position in the line, sorted.
    fn by_class(&self, clocks: &Clocks, key: Key, members: Set) -> Vec<u64> {
        let (of, mut sorted) = (&self.classes(key).of, Vec::new());
        for (position, &event) in clocks.lined_up.iter().enumerate() {
            if self.sets.contains(members, event) {
                sorted.push(pack(of[event as usize], position as u32));
            }
        }
        sort(&mut sorted);
        sorted
    }

    /// `[from]; closure` within the classes of a key: for each thread the first event of the class,
    /// and then the later ones.
    pub(super) fn clocked_within(
        &mut self,
        closure: Rel,
        key: Key,
        from: Set,
    ) -> Result<Option<Rel>> {
        let Some(clocks) = self.clocks(closure)? else {
            return Ok(None);
        };
        let (clocks, classes, mut list) = (&self.clocks[clocks], self.classes(key), Vec::new());
        let sorted = self.by_class(clocks, key, classes.members);
        for (first, &end) in clocks.first.iter().zip(&clocks.ends) {
            check_deadline()?;
            for event in self.sets.members(from) {
                let class = classes.of[event];
                let found = sorted.partition_point(|&it| it < pack(class, first[event]));
                if let Some(&found) = sorted.get(found).filter(|&&it| it < pack(class, end)) {
                    list.push(pack(
                        clocks.lined_up[unpack(found).1 as usize],
                        event as u32,
                    ));
                }
            }
        }
        let order = self.restrict_order(clocks.order, key);
        let later = [
            self.identity(Set::ALL),
            self.intern(Term::Chain(order, Set::EMPTY)),
        ];
        let factors = [self.named_after(closure, list), self.union(&later)];
        Ok(Some(self.sequence(&factors)))
    }

    /// Up to `limit` pairs of the parts, if they are a class less a closure and its inverse: races.
    ///
    /// The events of a thread that are unordered with an event lie side by side, just before the
    /// first that it is related to.
    pub(super) fn unordered_pairs(
        &mut self,
        parts: &Parts,
        limit: usize,
    ) -> Result<Option<Vec<u64>>> {
        let (&[class], &[a, b]) = (&parts.cores[..], &parts.excluded[..]) else {
            return Ok(None);
        };
        let Term::Class(key) = self.term(class) else {
            return Ok(None);
        };
        let closure = if self.thread_order(a).is_some() { a } else { b };
        let (both, members) = (self.sets.or(parts.from, parts.to), self.bounds(closure).0);
        if self.inverse(a) != b || !self.sets.is_subset(both, members) {
            return Ok(None);
        }
        let Some(clocks) = self.clocks(closure)? else {
            return Ok(None);
        };
        let (clocks, of) = (&self.clocks[clocks], &self.classes(key).of);
        let (sorted, mut list) = (self.by_class(clocks, key, parts.to), Vec::new());
        let mut start = 0;
        for (first, &end) in clocks.first.iter().zip(&clocks.ends) {
            check_deadline()?;
            for event in self.sets.members(parts.from) {
                let (position, from) = (clocks.positions[event], event as u32);
                let own = &clocks.first[clocks.ends.partition_point(|&end| end <= position)];
                let before = sorted.partition_point(|&it| it < pack(of[event], first[event]));
                for &member in sorted[..before].iter().rev() {
                    let to = clocks.lined_up[unpack(member).1 as usize];
                    if member < pack(of[event], start) || own[to as usize] <= position {
                        break;
                    } else if to != from {
                        let left = self.budget.get().checked_sub(1);
                        self.budget.set(left.ok_or(Halt::Dense(self.origin))?);
                    }
                    if !parts
                        .guards
                        .iter()
                        .any(|&it| self.shares_class(it, from, to))
                    {
                        list.push(pack(to, from));
                    }
                    if list.len() == limit {
                        return Ok(Some(list));
                    }
                }
            }
            start = end;
        }
        Ok(Some(list))
    }
}

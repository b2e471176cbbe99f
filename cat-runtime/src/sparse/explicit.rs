//! Lists what terms hold, where no law makes them regular.

use super::automaton::Automaton;
use super::graph::Graph;
use super::meet::Parts;
use super::order::OpenOrder;
use super::reach::Paths;
use super::sets::{Set, insert};
use super::tables::{Label, Pairs};
use super::term::{Algebra, Cached, Rel, Term};
use super::{Halt, NONE, Result, pack, unpack};

/// A term within the classes of a key is copied for each class, if there are no more than these.
const MAX_COPIES: usize = 64;

impl Algebra {
    /// Does some work on the paths of a term, and blames it if that is too much.
    pub(super) fn with_paths(
        &mut self,
        rel: Rel,
        work: &mut dyn FnMut(Paths<'_>) -> Result<()>,
    ) -> Result<()> {
        let origin = self.facts(rel).origin;
        if self.facts(rel).is_open {
            return Err(Halt::Dense(origin));
        }
        let automaton = Automaton::of(self, &[rel])?;
        let outer = std::mem::replace(&mut self.origin, origin);
        let outcome = Graph::new(self, &automaton).and_then(|graph| {
            work(Paths {
                graph: &graph,
                start: 0,
                order: &OpenOrder::default(),
            })
        });
        self.origin = outer;
        outcome
    }

    pub(super) fn listing(&self, set: Set) -> Vec<u32> {
        self.sets.members(set).map(|event| event as u32).collect()
    }

    pub(super) fn domain(&mut self, rel: Rel) -> Result<Set> {
        let ((from, to), core) = (self.bounds(rel), self.core(rel));
        match self.term(core) {
            _ if self.facts(rel).is_open => return Err(Halt::Dense(self.origin)),
            Term::Empty | Term::Identity(_) => return Ok(from),
            Term::Class(_) if from == to => return Ok(from),
            _ => {}
        }
        let (targets, mut sources) = (self.listing(to), self.sets.blank());
        self.with_paths(rel, &mut |paths| {
            paths.sweep(&targets, &mut |source, _| {
                insert(&mut sources, source);
                true
            })
        })?;
        Ok(self.sets.add(sources))
    }

    /// Some pair of a term, as a target packed with a source.
    pub(super) fn any_pair(&mut self, rel: Rel) -> Result<Option<u64>> {
        let core = self.core(rel);
        if let Term::Meet(..) = self.term(core) {
            let parts = self.parts(&[rel], &[]);
            if let Some(races) = self.unordered_pairs(&parts, 1)? {
                return Ok(races.first().copied());
            }
        }
        let (targets, mut pair) = (self.listing(self.bounds(rel).1), None);
        self.with_paths(rel, &mut |paths| {
            paths.sweep(&targets, &mut |source, target| {
                pair = Some(pack(target, source));
                false
            })
        })?;
        Ok(pair)
    }

    /// A term as a list of pairs, found row by row.
    pub(super) fn list(&mut self, rel: Rel) -> Result<Rel> {
        let list = self.rows(rel)?;
        Ok(self.named_after(rel, list))
    }

    /// The term of some pairs, which explanations call by the node that made `rel`.
    pub(super) fn named_after(&mut self, rel: Rel, list: Vec<u64>) -> Rel {
        let label = Label {
            node: self.facts(rel).origin,
            is_inverse: false,
        };
        self.add_pairs(Pairs::new(list, label, false))
    }

    fn rows(&mut self, rel: Rel) -> Result<Vec<u64>> {
        let (targets, mut list) = (self.listing(self.bounds(rel).1), Vec::new());
        self.with_paths(rel, &mut |paths| {
            for &target in &targets {
                paths.search(target, None, &paths.graph.algebra.budget, &mut |source| {
                    list.push(pack(target, source));
                    false
                })?;
            }
            Ok(())
        })?;
        Ok(list)
    }

    /// A term with the same pairs as a `Meet`, which is not one itself.
    pub(super) fn regular(&mut self, meet: Rel) -> Result<Rel> {
        let (key, origin) = (
            [Cached::Regular as u32, meet.0, 0, 0],
            self.facts(meet).origin,
        );
        match self.results.get(key) {
            Some(NONE) => return Err(Halt::Dense(origin)),
            Some(known) => return Ok(Rel(known)),
            None => {}
        }
        let outer = std::mem::replace(&mut self.origin, origin);
        let regular = self.make_regular(meet);
        self.origin = outer;
        self.results.insert(key, regular.map_or(NONE, |it| it.0));
        regular
    }

    fn make_regular(&mut self, meet: Rel) -> Result<Rel> {
        let parts = self.parts(&[meet], &[]);
        if let ([a, b], []) = (&parts.cores[..], &parts.excluded[..]) {
            for (class, other) in [(*a, *b), (*b, *a)] {
                if let Some(within) = self.within_class(&parts, class, other)? {
                    return Ok(self.dress(&parts, within));
                }
            }
        }
        if self.facts(meet).is_open {
            return Err(Halt::Dense(self.origin));
        } else if let Some(races) = self.unordered_pairs(&parts, usize::MAX)? {
            return Ok(self.named_after(meet, races));
        }
        // Orders and classes have the most pairs, so they are tried last. Each try has the whole budget.
        let is_dense =
            |it: &&Rel| matches!(self.facts(**it).term, Term::Chain(..) | Term::Class(_));
        let (dense, sparse): (Vec<Rel>, Vec<Rel>) = parts.cores.iter().partition(is_dense);
        let budget = self.budget.get();
        for core in sparse.into_iter().chain(dense) {
            self.budget.set(budget);
            let dressed = self.dress(&parts, core);
            let mut list = match self.rows(dressed) {
                Err(Halt::Dense(_)) => continue,
                list => list?,
            };
            for &other in parts.cores.iter().filter(|&&it| it != core) {
                list = self.select(list, other, true)?;
            }
            for &other in &parts.excluded {
                list = self.select(list, other, false)?;
            }
            return Ok(self.named_after(meet, list));
        }
        Err(Halt::Dense(self.origin))
    }

    /// `class & other`, if `class` is an equivalence and that has a regular form.
    fn within_class(&mut self, parts: &Parts, class: Rel, other: Rel) -> Result<Option<Rel>> {
        let Term::Class(key) = self.term(class) else {
            return Ok(None);
        };
        if self.facts(class).is_open || matches!(self.term(other), Term::Pairs(_)) {
            return Ok(None);
        } else if let Some(within) = self.clocked_within(other, key, parts.from)? {
            return Ok(Some(within));
        }
        let (mut classes, of) = (Vec::new(), &self.classes(key).of);
        for event in self.sets.members(parts.from) {
            if !classes.contains(&of[event]) {
                classes.push(of[event]);
            }
            if classes.len() > MAX_COPIES {
                return Ok(None);
            }
        }
        let mut copies = Rel::EMPTY;
        for class in classes {
            let of = &self.keys[key.0 as usize].of;
            let members = self.sets.matching(&|event| of[event] == class);
            let copy = self.restrict(members, other, members);
            copies = self.union(&[copies, copy]);
        }
        Ok(Some(copies))
    }

    /// Those of some sorted pairs that a term has; or, unless `wanted`, those that it lacks.
    fn select(&mut self, mut list: Vec<u64>, rel: Rel, wanted: bool) -> Result<Vec<u64>> {
        if list.is_empty() {
            return Ok(list);
        } else if self.is_direct(rel) {
            list.retain(|&pair| self.contains(rel, unpack(pair).1, unpack(pair).0) == wanted);
            return Ok(list);
        }
        let (mut held, (from, to)) = (list.clone(), self.bounds(rel));
        held.retain(|&it| {
            self.sets.contains(from, unpack(it).1) && self.sets.contains(to, unpack(it).0)
        });
        let core = self.core(rel);
        if let Term::Meet(all, none) = self.term(core) {
            for (position, &operand) in all.iter().chain(&none).enumerate() {
                held = self.select(held, operand, position < all.len())?;
            }
        } else {
            self.with_paths(rel, &mut |paths| {
                held = paths.select(&held, usize::MAX, &paths.graph.algebra.budget)?;
                Ok(())
            })?;
        }
        super::sort(&mut held);
        list.retain(|pair| held.binary_search(pair).is_ok() == wanted);
        Ok(list)
    }
}

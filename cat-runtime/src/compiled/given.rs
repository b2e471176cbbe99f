//! The execution, as generated code sees it.

use std::cell::Cell;

use super::{BitMatrix, Facts, Findings, MAX_ROUNDS, Set, Stop, choices};
use crate::kernels::square::Slot;

/// A whole execution. Inputs, checks and choices go by their positions in the description.
pub struct Given<'a, R: BitMatrix> {
    space: R::Space,
    facts: &'a Facts<'a>,
    findings: &'a mut Findings,
    /// `int`, if the facts have classes.
    internal: R,
    rounds: Cell<usize>,
}

impl<'a, R: BitMatrix> Given<'a, R> {
    #[inline(always)]
    pub(super) fn new(space: R::Space, facts: &'a Facts<'a>, findings: &'a mut Findings) -> Self {
        Self {
            space,
            facts,
            findings,
            internal: R::partition(space, facts.classes.map_or(&[], |it| it.threads)),
            rounds: Cell::new(0),
        }
    }

    /// An input that is a set.
    #[inline(always)]
    pub fn set(&self, input: usize) -> Set {
        let bits = self.facts.sets[input];
        Set { bits }
    }

    /// An input that is a relation.
    #[inline(always)]
    pub fn relation(&self, input: usize) -> R {
        R::load(self.space, self.facts.relations[input])
    }

    /// The input `po`.
    #[inline(always)]
    pub fn program_order(&self, input: usize) -> R {
        match self.facts.classes {
            Some(_) => self.internal.forward(),
            None => self.relation(input),
        }
    }

    /// The input `loc`.
    #[inline(always)]
    pub fn same_location(&self, input: usize) -> R {
        match self.facts.classes {
            Some(classes) => R::partition(self.space, classes.places),
            None => self.relation(input),
        }
    }

    /// The input `int`.
    #[inline(always)]
    pub fn internal(&self, input: usize) -> R {
        match self.facts.classes {
            Some(_) => self.internal,
            None => self.relation(input),
        }
    }

    /// The input `ext`.
    #[inline(always)]
    pub fn external(&self, input: usize) -> R {
        let Some(classes) = self.facts.classes else {
            return self.relation(input);
        };
        let (all, bits) = (self.events(), classes.initial_writes);
        self.product(all, all) - self.internal - self.product(Set { bits }, Set { bits })
    }

    /// Whether an input is bound.
    #[inline(always)]
    pub fn binds(&self, input: usize) -> bool {
        self.facts.bound[input]
    }

    /// `rf`.
    #[inline(always)]
    pub fn reads_from(&self) -> R {
        R::load(self.space, self.facts.reads_from)
    }

    /// `FW`.
    #[inline(always)]
    pub fn final_writes(&self) -> Set {
        let bits = self.facts.final_writes;
        Set { bits }
    }

    /// The pairs of events that carry equal values.
    #[inline(always)]
    pub fn same_value(&self) -> R {
        R::load(self.space, self.facts.same_value)
    }

    /// Every event.
    #[inline(always)]
    pub fn events(&self) -> Set {
        let bits = self.facts.all;
        Set { bits }
    }

    /// `0`.
    #[inline(always)]
    pub fn no_pairs(&self) -> R {
        self.identity(Set::EMPTY)
    }

    /// `[S]`.
    #[inline(always)]
    pub fn identity(&self, set: Set) -> R {
        R::identity(self.space, set)
    }

    /// `S * T`.
    #[inline(always)]
    pub fn product(&self, sources: Set, targets: Set) -> R {
        R::product(self.space, sources, targets)
    }

    /// Ends a round of `let rec`, and tells whether to run another.
    #[inline(always)]
    pub fn repeats(&self, has_grown: bool) -> bool {
        self.rounds.set(self.rounds.get() + 1);
        has_grown && !self.is_out_of_rounds()
    }

    #[inline(always)]
    pub(super) fn is_out_of_rounds(&self) -> bool {
        self.rounds.get() > MAX_ROUNDS
    }

    /// Stops unless a check holds.
    #[inline(always)]
    pub fn require(&self, check: usize, holds: bool) -> Result<(), Stop> {
        match holds {
            true => Ok(()),
            false => Err(Stop::Failed(check)),
        }
    }

    /// Raises a flag, or does not.
    #[inline(always)]
    pub fn flag(&mut self, check: usize, is_raised: bool) {
        self.findings.flag(check, is_raised);
    }

    /// The only total order on each class that holds what was given, and all of `respected`.
    #[inline(always)]
    pub fn orders(&mut self, choice: usize, classes: R, respected: R) -> Result<R, Stop> {
        let given = self.facts.orders[choice];
        let order = R::load(self.space, given.pairs);
        // As in `choices::has_one_chain_each`.
        let others = classes - self.identity(self.events());
        let missing = others.starting_in(Set {
            bits: !given.followers,
        }) | respected;
        if given.is_chains && ((missing - order) | (order - classes)).is_empty() {
            self.findings.chosen[choice] = given.pairs;
            return Ok(order);
        }
        let [classes, respected] = [classes.save(self.space), respected.save(self.space)];
        let order = choices::extension(&mut R::arena(&self.space), given, classes, respected)?;
        self.choose(choice, Some(order))
    }

    /// `seed`, with the only pair of `pairs` into each of `targets`.
    #[inline(always)]
    pub fn sources(&mut self, choice: usize, targets: Set, pairs: R, seed: R) -> Result<R, Stop> {
        let [pairs, seed] = [pairs.save(self.space), seed.save(self.space)];
        let value = choices::sources(&mut R::arena(&self.space), targets.bits, pairs, seed);
        self.choose(choice, value)
    }

    /// `seed`, if there are no `pairs` to orient.
    #[inline(always)]
    pub fn orientations(&mut self, choice: usize, pairs: R, seed: R) -> Result<R, Stop> {
        let value = choices::orientations(pairs.save(self.space), seed.save(self.space));
        self.choose(choice, value)
    }

    #[inline(always)]
    fn choose(&mut self, choice: usize, value: Option<Slot>) -> Result<R, Stop> {
        let slot = value.ok_or(Stop::Undecided)?;
        self.findings.chosen[choice] = slot;
        Ok(R::load(self.space, slot))
    }
}

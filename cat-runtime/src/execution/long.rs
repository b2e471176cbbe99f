//! Presents an execution to the sparse checker.

use super::candidates::Candidates;
use super::meanings::find_choice;
use super::reading::Reading;
use super::sets::slot;
use super::vocabulary::Source;
use super::{Chosen, Error, Execution, MAX_EVENTS, Record};
use crate::plan::{Op, Plan};
use crate::predefined::Definition;
use crate::sparse::{Algebra, Fixed, Inputs, NONE, Rel, Set, pack, sort};

/// The most pairs, for each event, in a fixed relation. One with more is left to the matrices.
const MAX_PAIRS_FOR_EACH_EVENT: usize = 256;

pub(super) struct SparseInputs<'a> {
    pub reading: &'a Reading,
    pub execution: &'a Execution,
    pub fixed: Vec<Fixed>,
    /// The candidate sources, if some reads have several.
    pub candidates: Option<&'a Candidates>,
    pub budget: usize,
}

impl Execution {
    /// What is fixed of each of a model's choices.
    pub(super) fn fixed_choices(&self, plan: &Plan) -> Result<Vec<Fixed>, Error> {
        let model = plan.description();
        let (mut fixed, mut names) = (vec![Fixed::Nothing; model.choices.len()], Vec::new());
        let values = (self.extras.fixed.iter()).map(|(name, value)| (*name, Some(value), &[][..]));
        for (name, value, order) in values.chain(self.orders.iter().map(|it| (it.0, None, it.1))) {
            let (choice, mut pairs) = (find_choice(model, self.text_of(name))?, Vec::new());
            if !names.contains(&name) {
                names.push(name);
                if !matches!(fixed[choice], Fixed::Nothing) {
                    return Err(Error::AmbiguousVariable(self.text_of(name).to_owned()));
                }
            }
            for &event in order {
                self.record(event)?;
            }
            pairs.extend(order.windows(2).map(|it| pack(it[1] as u32, it[0] as u32)));
            let most = MAX_PAIRS_FOR_EACH_EVENT * self.events.len();
            if let Some(Chosen::Relation(relation)) = value {
                for (from, to) in relation.iter().take(most + 1) {
                    self.record(from.max(to))?;
                    pairs.push(pack(to as u32, from as u32));
                }
            }
            let is_listed =
                value.is_none_or(|it| matches!(it, Chosen::Relation(_)) && pairs.len() <= most);
            match (&mut fixed[choice], is_listed) {
                (Fixed::Pairs(known), true) => known.append(&mut pairs),
                (nothing @ Fixed::Nothing, true) => *nothing = Fixed::Pairs(pairs),
                (other, _) => *other = Fixed::Other,
            }
        }
        Ok(fixed)
    }
}

impl SparseInputs<'_> {
    fn events(&self) -> &[Record] {
        self.reading.events(self.execution)
    }

    fn class(&self, algebra: &mut Algebra, class: &dyn Fn(&Record) -> Option<u32>) -> Rel {
        let classes = self.events().iter().map(|it| class(it).unwrap_or(NONE));
        let key = algebra.key(classes.collect());
        algebra.class(key)
    }

    fn set(&self, algebra: &mut Algebra, slot: usize) -> Set {
        algebra.sets.add(self.words(slot))
    }

    fn words(&self, slot: usize) -> Vec<u64> {
        let blocks = 0..self.events().len().div_ceil(64);
        blocks
            .map(|block| self.reading.sets.block(block)[slot])
            .collect()
    }

    /// The events of threads, as opposed to the initial writes.
    fn own_events(&self, algebra: &mut Algebra) -> Set {
        algebra
            .sets
            .matching(&|event| self.events()[event].thread != 0)
    }

    fn derive(&self, algebra: &mut Algebra, source: Source) -> Rel {
        use Definition::*;
        let x = self.execution;
        let pair = |(from, to): (usize, usize)| pack(to as u32, from as u32);
        match source {
            Source::Derived(ProgramOrder | SameAccess | SameInstance | SameInstruction)
                if !x.extras.wide_accesses.is_empty() =>
            {
                algebra.unknown()
            }
            Source::Derived(ProgramOrder) => {
                (self.program_order(algebra)).unwrap_or_else(|| algebra.unknown())
            }
            Source::Derived(SameLocation) => self.class(algebra, &|it| it.place.checked_sub(1)),
            Source::Derived(SameOffset) => {
                self.class(algebra, &|it| it.is_access().then_some(it.place))
            }
            Source::Derived(Internal) => self.class(algebra, &|it| it.thread.checked_sub(1)),
            Source::Derived(External) => {
                let all = algebra.product(Set::ALL, Set::ALL);
                algebra.apart(all, algebra.threads)
            }
            Source::Derived(Depend) => algebra.pairs(x.dependencies().map(pair).collect()),
            Source::Derived(Rmw) => algebra.pairs(x.rmw_pairs().map(pair).collect()),
            Source::Derived(Amo) => {
                algebra.pairs(x.atomic_pairs.iter().map(|&it| pair(it)).collect())
            }
            Source::Derived(SameAccess) => {
                let accesses = self.set(algebra, slot::ACCESSES);
                algebra.identity(accesses)
            }
            Source::Derived(SameStatic) => {
                let own = self.own_events(algebra);
                algebra.identity(own)
            }
            Source::Derived(SameInstance | SameInstruction) => match self.instructions(true) {
                Some(instructions) => {
                    let key = algebra.key(instructions);
                    algebra.class(key)
                }
                None => algebra.unknown(),
            },
            Source::Derived(KnownCoherence) => self.known_coherence(algebra),
            Source::Scope(scope) => match self.reading.instances.of(scope) {
                Some(leaders) => self.class(algebra, &|it| {
                    (it.thread != 0).then(|| leaders[it.thread as usize] as u32)
                }),
                None => Rel::EMPTY,
            },
            _ => Rel::EMPTY,
        }
    }

    /// The first event of each event's instruction; `NONE` for an initial write. With `joins_halves`,
    /// a read-modify-write is one instruction. None if two of those overlap.
    fn instructions(&self, joins_halves: bool) -> Option<Vec<u32>> {
        let (pairs, registers) = (&self.execution.atomic_pairs, &self.reading.registers);
        let own = |(event, id): (&Record, u32)| if event.thread == 0 { NONE } else { id };
        let mut first: Vec<u32> = self.events().iter().zip(0..).map(own).collect();
        if !joins_halves && !pairs.is_empty() && !registers.instructions.is_empty() {
            return None;
        } else if joins_halves {
            let mut is_half = vec![false; if pairs.is_empty() { 0 } else { first.len() }];
            for &(read, write) in pairs {
                if (is_half[read] || is_half[write]) && first[write] != read as u32 {
                    return None;
                }
                (is_half[read], is_half[write], first[write]) = (true, true, read as u32);
            }
        }
        for &(leader, event) in &registers.instructions {
            first[event] = leader as u32;
        }
        Some(first)
    }

    /// None unless the events of each instruction lie side by side.
    fn program_order(&self, algebra: &mut Algebra) -> Option<Rel> {
        let (events, order) = (self.events(), &self.reading.registers.order);
        let listing: Vec<u32> = match order.is_empty() {
            true => (0..events.len() as u32).collect(),
            false => order.iter().map(|&(_, event)| event as u32).collect(),
        };
        let (mut ranks, mut has_ties) = (listing.clone(), false);
        if !order.is_empty() || !self.execution.atomic_pairs.is_empty() {
            let instructions = self.instructions(!self.reading.vocabulary.is_for_c)?;
            let mut current = vec![(NONE, 0); self.execution.threads.last() + 1];
            let mut has_begun = vec![false; events.len()];
            for (&event, position) in listing.iter().zip(0..) {
                let (event, first) = (event as usize, instructions[event as usize]);
                let current = &mut current[events[event].thread as usize];
                if first == NONE {
                    continue;
                } else if current.0 == first {
                    has_ties = true;
                } else if std::mem::replace(&mut has_begun[first as usize], true) {
                    return None;
                } else {
                    *current = (first, position);
                }
                ranks[event] = current.1;
            }
        }
        let key = algebra.key(events.iter().map(|it| it.thread.wrapping_sub(1)).collect());
        Some(algebra.ranked(key, listing, ranks, has_ties))
    }

    /// The initial write of each location first, and its final write last.
    fn known_coherence(&self, algebra: &mut Algebra) -> Rel {
        let (x, mut list) = (self.execution, Vec::new());
        let mut last = vec![NONE; x.places.len() + 1];
        for &write in &x.extras.final_writes {
            last[x.events[write].place as usize] = write as u32;
        }
        for (event, write) in x.events.iter().zip(0..).filter(|it| it.0.writes()) {
            let initial = x.places[event.place as usize - 1].initial_write as u32;
            let last = last[event.place as usize];
            list.extend((write != initial).then_some(pack(write, initial)));
            list.extend((write != last && last != NONE).then_some(pack(last, write)));
        }
        algebra.pairs(list)
    }

    /// Relates the events that carry equal values.
    fn same_value(&self, algebra: &mut Algebra) -> Rel {
        let value = |it: &Record| it.value() as u64;
        let mut values: Vec<u64> = self.events().iter().map(value).collect();
        sort(&mut values);
        self.class(algebra, &|event| {
            let first = values.partition_point(|&other| other < value(event));
            event.is_access().then_some(first as u32)
        })
    }
}

impl Inputs for SparseInputs<'_> {
    fn threads(&self) -> Vec<u32> {
        self.events().iter().map(|event| event.thread).collect()
    }

    fn binds(&self, input: usize) -> bool {
        self.reading.bindings.current().bound[input]
    }

    fn set(&self, op: Op) -> Vec<u64> {
        self.words(match op {
            Op::SetInput(input) => slot::INPUTS + input as usize,
            _ => slot::FINAL_WRITES,
        })
    }

    fn relation(&self, op: Op, algebra: &mut Algebra) -> Rel {
        let Op::RelationInput(input) = op else {
            return self.same_value(algebra);
        };
        let (input, mut list) = (input as usize, Vec::new());
        let Some(&(_, source)) =
            (self.reading.vocabulary.relations.iter()).find(|it| it.0 == input)
        else {
            return Rel::EMPTY;
        };
        (self.reading).given_pairs(self.execution, |owner, (from, to)| {
            list.extend((owner == input).then_some(pack(to as u32, from as u32)));
        });
        let parts = [self.derive(algebra, source), algebra.pairs(list)];
        algebra.union(&parts)
    }

    fn fixed(&self, choice: usize) -> &Fixed {
        &self.fixed[choice]
    }

    fn has_open_sources(&self) -> bool {
        self.candidates.is_some()
    }

    fn certainty(&self, read: u32) -> u32 {
        self.candidates
            .map_or(1, |it| it.certainty(self.execution, read as usize))
    }

    fn wants_choices(&self) -> bool {
        self.execution.events.len() <= MAX_EVENTS
    }

    fn candidates(&self, read: u32, most: usize) -> Vec<u32> {
        let of = |it: &Candidates| it.of(self.execution, read as usize, most);
        self.candidates.map_or(Vec::new(), of)
    }

    fn budget(&self) -> usize {
        self.budget
    }
}

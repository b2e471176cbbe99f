//! Gives the options of an agenda their literals.

use super::{Class, Decision, Group, Level, Literal, Literals, NOTHING, OptionSet, WORDS};
use crate::EventId;
use crate::engine::Side;
use crate::kernels::low_bits;
use crate::search::agenda::Step;
use crate::search::{Program, Search};

impl Literals {
    /// The literals of the early steps. `None` if one has too many options, or listed ones.
    pub fn new(search: &mut Search) -> Option<Self> {
        let mut literals = Self::default();
        literals.add(vec![Decision::Nothing])?;
        for (read, each) in search.program.reads().iter().enumerate() {
            let source = |&write| Decision::Source { read, write };
            let group = literals.add(each.sources.iter().map(source).collect())?;
            literals.groups.push(group);
        }
        for class in &search.agenda.classes {
            if search.choices[class.choice].is_early {
                literals.add_class(search, class)?;
            }
        }
        literals.add_nogoods(search);
        let mut class = 0;
        for depth in 0..search.agenda.settle {
            let level = literals.level(search, search.agenda.steps[depth], &mut class)?;
            literals.levels.push(level);
        }
        for class in &mut literals.classes {
            let group = |read: Option<usize>| read.map_or(Group::NOTHING, |r| literals.groups[r]);
            let reads = class
                .members
                .iter()
                .map(|&write| search.agenda.own_read[write]);
            class.own_reads = reads.map(group).collect();
        }
        Some(literals)
    }

    fn add(&mut self, decisions: Vec<Decision>) -> Option<Group> {
        let (first, count) = (self.len(), decisions.len());
        if count > 64 || first + count > Literal::MAX.into() {
            return None;
        }
        self.decisions.extend(decisions);
        self.options.extend(0..count as u8);
        self.rules_out.resize(first + count, OptionSet::default());
        Some(Group {
            first: first as Literal,
            possible: low_bits(count),
            bit: None,
        })
    }

    /// Finds room for some options within one word.
    fn reserve(&mut self, count: usize) -> Option<u16> {
        let start = match self.bits % 64 + count > 64 {
            true => self.bits.next_multiple_of(64),
            false => self.bits,
        };
        (count > 1 && start + count <= 64 * WORDS).then(|| {
            self.bits = start + count;
            start as u16
        })
    }

    fn add_class(&mut self, search: &Search, class: &crate::search::agenda::Class) -> Option<()> {
        let members = search.agenda.members[class.members.clone()].to_vec();
        let (count, forced) = (members.len(), &search.choices[class.choice].undecided[0]);
        if count > 64 {
            return None;
        }
        let mut predecessors = vec![0; count];
        for (a, &earlier) in members.iter().enumerate() {
            for (b, &later) in members.iter().enumerate() {
                let is_forced = search.engine.slots.algebra.contains(forced, earlier, later);
                predecessors[b] |= u64::from(is_forced) << a;
            }
        }
        let may_end = |writes: &Vec<EventId>| writes.len() > 1 && members.contains(&writes[1]);
        let has_final = search.program.final_writes().iter().any(may_end);
        let not_last = Group {
            first: NOTHING,
            possible: low_bits(count),
            bit: self.reserve(if has_final { count } else { 0 }),
        };
        self.classes.push(Class {
            choice: class.choice,
            members,
            predecessors,
            not_last,
            own_reads: Vec::new(),
            rules_out: vec![OptionSet::default(); count * count],
        });
        Some(())
    }

    fn add_nogoods(&mut self, search: &Search) {
        let (reads, nogoods) = (search.program.reads(), &search.nogoods.sources);
        for (read, nogoods) in nogoods.iter().enumerate() {
            if nogoods.iter().any(|nogood| nogood.is_conditional()) {
                self.groups[read].bit = self.reserve(nogoods.len());
            }
            for (option, nogood) in nogoods.iter().enumerate() {
                self.groups[read].possible &= !(u64::from(nogood.never) << option);
                let (group, write) = (self.groups[read], reads[read].sources[option]);
                for &(rival, own) in &nogood.rivals {
                    let literal = usize::from(self.groups[rival].first) + own;
                    group.strike(option, &mut self.rules_out[literal]);
                }
                let ranks = |class: &&mut Class| {
                    search.choices[class.choice].node == nogood.order
                        && class.members.contains(&write)
                };
                let Some(class) = self.classes.iter_mut().find(ranks) else {
                    continue;
                };
                for &(a, b) in &nogood.pairs {
                    let [a, b] = [a, b].map(|event| class.members.partition_point(|&m| m < event));
                    group.strike(option, &mut class.rules_out[a * class.members.len() + b]);
                }
            }
        }
    }

    fn level(&mut self, search: &mut Search, step: Step, current: &mut usize) -> Option<Level> {
        let group = match step {
            Step::Source { read } => return Some(Level::Choose(read)),
            Step::OwnRead => return Some(Level::OwnRead { class: *current }),
            Step::Append { class, left } => {
                *current = class;
                let members = 0..self.classes[class].members.len();
                let decisions = members.map(|member| Decision::Append { class, member });
                let first = self.add(decisions.collect())?.first;
                return Some(Level::Append { class, left, first });
            }
            Step::Constrain { .. } => Group::NOTHING,
            Step::Final { location, .. } => self.add_finals(search, location)?,
            Step::Pick { family } => {
                let family = &search.agenda.families[family];
                let (choice, pairs) = (family.choice, &search.agenda.pairs[family.pairs.clone()]);
                self.add(
                    pairs
                        .iter()
                        .map(|&pair| Decision::Pick { choice, pair })
                        .collect(),
                )?
            }
            _ => return None,
        };
        self.groups.push(group);
        Some(Level::Choose(self.groups.len() - 1))
    }

    /// Adds a location's final writes, each with the members that it makes last in their orders.
    fn add_finals(&mut self, search: &mut Search, location: usize) -> Option<Group> {
        let writes = search.program.final_writes()[location].clone();
        let mut group = self.add(
            writes
                .iter()
                .map(|&write| Decision::Final { location, write })
                .collect(),
        )?;
        for (option, &write) in writes.iter().enumerate() {
            for class in &self.classes {
                let Ok(member) = class.members.binary_search(&write) else {
                    continue;
                };
                let respected = search.respected_if_final(class.choice, &writes, write);
                let slots = &search.engine.slots;
                let respected = &slots.matrices[slots.bound(respected, Side::Lower)];
                let precedes =
                    |&m: &EventId| m == write || slots.algebra.contains(respected, m, write);
                if class.members.iter().all(precedes) {
                    let literal = usize::from(group.first) + option;
                    class.not_last.strike(member, &mut self.rules_out[literal]);
                    let has_later = class.predecessors.iter().any(|set| set >> member & 1 != 0);
                    group.possible &= !(u64::from(has_later) << option);
                }
            }
        }
        Some(group)
    }

    /// Rules out the options that the program vetoes whatever else is decided.
    pub fn drop_vetoed(&mut self, program: &mut dyn Program) {
        let reads = program.reads().len();
        for (position, group) in self.groups.iter_mut().enumerate() {
            // A read with one source has been decided already.
            if position < reads && program.reads()[position].sources.len() == 1 {
                continue;
            }
            for option in crate::bits::ones(&[group.possible]) {
                let is_possible = match self.decisions[usize::from(group.first) + option] {
                    Decision::Source { read, write } => program.read_from(read, write),
                    Decision::Final { location, write } => program.end_with(location, write),
                    _ => continue,
                };
                program.retract();
                group.possible &= !(u64::from(!is_possible) << option);
            }
        }
        for own in self
            .classes
            .iter_mut()
            .flat_map(|class| &mut class.own_reads)
        {
            if let Decision::Source { read, .. } = self.decisions[usize::from(own.first)] {
                *own = self.groups[read];
            }
        }
    }
}

//! Plans the order in which a path's decisions are taken.
//!
//! Final writes come first. Then, one class at a time, each write is appended to its order and at
//! once its own read gets a source; the class's other reads follow. A choice whose options are not
//! known until other decisions are taken is *late*: it comes last, in the model's order.

mod given;
mod options;

use super::agenda::{Agenda, Class, Goal, Step};
use super::choice::Choice;
use super::{Options, Program, Read};
use crate::EventId;
use crate::description::CheckKind;
use crate::engine::{Engine, Side, slot};
use crate::plan::flow::Unknowns;
use crate::plan::{Node, Op, Statement};

/// Writes the agenda of a path that the engine has prepared.
pub(super) struct Planner<'a, 'm> {
    pub engine: &'a mut Engine<'m>,
    pub agenda: &'a mut Agenda,
    pub choices: &'a mut [Choice],
    pub reads: &'a [Read],
    pub program: &'a dyn Program,
    pub options: &'a Options,
}

impl Planner<'_, '_> {
    /// Plans the search under the statements before `end`.
    ///
    /// # Errors
    /// A check that fails whatever is decided.
    pub fn plan(&mut self, end: usize) -> Result<(), usize> {
        self.agenda.clear();
        self.agenda.end = end;
        self.sort_checks()?;
        self.agenda.compares_values = self.engine.compares_values();
        for (location, writes) in self.program.final_writes().iter().enumerate() {
            let count = writes.len();
            if count != 1 {
                self.agenda.steps.push(Step::Final { location, count });
            }
        }
        self.sort_choices();
        let top = self.agenda.steps.len();
        self.place_classes();
        for read in 0..self.reads.len() {
            self.place_read(read);
        }
        for choice in 0..self.choices.len() {
            if self.choices[choice].is_early && !matches!(self.choices[choice].op, Op::Orders(..)) {
                self.push_options(choice);
            }
        }
        self.hoist_orientations(top);
        self.agenda.settle = self.agenda.steps.len();
        self.agenda.steps.push(Step::Settle);
        self.agenda.push_late(0);
        Ok(())
    }

    /// Moves up to the depth `first` the orientations that the program wants first.
    fn hoist_orientations(&mut self, first: usize) {
        let (agenda, mut top) = (&mut *self.agenda, first);
        for depth in first..agenda.steps.len() {
            if let Step::Pick { family } = agenda.steps[depth]
                && let family = &agenda.families[family]
                && matches!(self.choices[family.choice].op, Op::Orientations(..))
                && self.program.orients_first(agenda.pairs[family.pairs.start])
            {
                agenda.steps[top..=depth].rotate_right(1);
                top += 1;
            }
        }
    }

    fn sort_checks(&mut self) -> Result<(), usize> {
        let (plan, agenda) = (self.engine.slots.plan, &mut *self.agenda);
        agenda.rejecting.clear();
        agenda.flags.clear();
        let mut stated = 0;
        agenda.horizon = if self.options.plain { 0 } else { agenda.end };
        for (position, statement) in plan.statements[..agenda.end].iter().enumerate() {
            let Statement::Test { check, holds, .. } = *statement else {
                continue;
            };
            match (
                plan.description.checks[check].kind,
                self.engine.known(holds),
            ) {
                (CheckKind::Flag, Some(false)) => {}
                (CheckKind::Flag, _) => agenda.flags.push(Goal { check, holds }),
                (_, Some(true)) => {}
                _ if position >= agenda.horizon => {}
                (CheckKind::Error, _) => agenda.horizon = position,
                (_, Some(false)) => return Err(check),
                // The orders mostly satisfy their implied checks by construction, so those go last.
                (CheckKind::Implied, None) => agenda.rejecting.push(Goal { check, holds }),
                (_, None) => {
                    agenda.rejecting.insert(stated, Goal { check, holds });
                    stated += 1;
                }
            }
        }
        Ok(())
    }

    /// Finds the choices that have anything to decide, and which of them can go early.
    fn sort_choices(&mut self) {
        let plan = self.engine.slots.plan;
        self.agenda.late.clear();
        self.choices
            .iter_mut()
            .for_each(|choice| (choice.is_open, choice.is_early) = (false, false));
        let mut open_orders = Unknowns::default();
        let is_choice =
            |(_, statement): &(usize, &Statement)| matches!(statement, Statement::Choose { .. });
        let statements = plan.statements[..self.agenda.end]
            .iter()
            .enumerate()
            .filter(is_choice);
        for (choice, (statement, _)) in statements.enumerate() {
            if !self.engine.slots.varies[plan.flow.choices[choice].index()] {
                if self.options.given(choice).is_some() {
                    self.agenda.late.push((statement, choice));
                }
                continue;
            }
            self.choices[choice].open(self.engine);
            let varies = |node: Node| self.engine.slots.varies[node.index()];
            let op = self.choices[choice].op;
            let is_early = statement < self.agenda.horizon
                && match op {
                    // An order that ranks reads, or extends another order, is mostly fixed by the
                    // other decisions. Choosing it first would try many orders in vain.
                    Op::Orders(classes, respected) => {
                        let extends = plan.flow.unknowns[respected.index()].meets(open_orders);
                        open_orders |= Unknowns::choice(choice);
                        !(varies(classes)
                            || varies(respected) && extends
                            || self.ranks_reads(classes))
                    }
                    Op::Sources(targets, pairs, seed) => {
                        ![targets, pairs, seed].into_iter().any(varies)
                    }
                    Op::Orientations(pairs, seed) => !varies(pairs) && !varies(seed),
                    _ => false,
                };
            self.choices[choice].is_early = is_early;
            if !is_early {
                self.agenda.late.push((statement, choice));
            } else if let Op::Orders(classes, _) = op {
                self.agenda.steps.push(Step::Constrain { choice });
                self.find_classes(choice, classes);
            }
        }
    }

    fn ranks_reads(&self, classes: Node) -> bool {
        let slots = &self.engine.slots;
        self.reads.iter().any(|read| {
            read.own_write != Some(read.event)
                && slots
                    .algebra
                    .contains(slots.lower(classes), read.event, read.event)
        })
    }

    /// Adds the steps of the early classes and their reads. Locks and counters go first, since
    /// their orders decide most of the rest: the program ranks them, and then the larger lead.
    fn place_classes(&mut self) {
        let (agenda, reads) = (&mut *self.agenda, self.reads);
        agenda.own_read.clear();
        agenda.own_read.resize(self.engine.slots.events, None);
        agenda.is_placed.clear();
        agenda
            .is_placed
            .extend(reads.iter().map(|read| read.sources.len() == 1));
        agenda.source_counts.clear();
        (agenda.source_counts).extend(reads.iter().map(|read| read.sources.len()));
        let is_open = |class: &Class| class.members.len() > 2;
        let mut first_after_pinned = None;
        if agenda.classes.iter().filter(|class| is_open(class)).count() > 1 {
            let key = |class: &Class| match is_open(class) {
                true => {
                    let rank = self.program.rank(agenda.members[class.members.end - 1]);
                    (usize::from(rank) + 1) * agenda.members.len() - class.members.len()
                }
                false => usize::MAX,
            };
            let mut order: Vec<_> = agenda.classes.iter().map(key).zip(0..).collect();
            order.sort_unstable();
            first_after_pinned = order.iter().position(|it| it.0 >= agenda.members.len());
            let take = |&(_, class): &(usize, usize)| std::mem::take(&mut agenda.classes[class]);
            agenda.classes = order.iter().map(take).collect();
        }
        let mut some_order_has_reads = None;
        for class in 0..self.agenda.classes.len() {
            if first_after_pinned == Some(class) {
                for (index, read) in reads.iter().enumerate() {
                    if read.own_write.is_none() && self.program.is_pinned(index) {
                        self.place_read(index);
                    }
                }
            }
            let choice = self.agenda.classes[class].choice;
            let members = self.agenda.classes[class].members.clone();
            if self.is_forced(class) {
                // The values of a counter may settle much else, however its order came about.
                if first_after_pinned.is_some_and(|first| class < first) {
                    self.place_reads_of(members);
                }
                continue;
            }
            let mut with_own_reads = false;
            // One choice takes all the own reads, so that no event's read is decided twice.
            if some_order_has_reads.is_none_or(|other| other == choice) {
                for (index, read) in self.reads.iter().enumerate() {
                    let agenda = &mut *self.agenda;
                    let is_member =
                        |write: &EventId| agenda.members[members.clone()].contains(write);
                    let Some(write) = read.own_write.filter(is_member) else {
                        continue;
                    };
                    if !agenda.is_placed[index] && agenda.own_read[write].is_none() {
                        (agenda.own_read[write], agenda.is_placed[index]) = (Some(index), true);
                        (with_own_reads, some_order_has_reads) = (true, Some(choice));
                    }
                }
            }
            self.agenda.push_appends(class, with_own_reads);
            self.place_reads_of(members);
        }
    }

    /// Places the reads of the class with these members.
    fn place_reads_of(&mut self, members: std::ops::Range<usize>) {
        for read in 0..self.reads.len() {
            let last = self.reads[read].sources.last();
            if last.is_some_and(|it| self.agenda.members[members.clone()].contains(it)) {
                self.place_read(read);
            }
        }
    }

    fn place_read(&mut self, read: usize) {
        if !std::mem::replace(&mut self.agenda.is_placed[read], true) {
            self.agenda.steps.push(Step::Source { read });
        }
    }

    /// Whether the pairs that hold on the whole path already order a class.
    fn is_forced(&self, class: usize) -> bool {
        let (slots, class) = (&self.engine.slots, &self.agenda.classes[class]);
        let order = &slots.matrices[slot(self.choices[class.choice].node, Side::Lower)];
        let members = &self.agenda.members[class.members.clone()];
        let ordered =
            |a, b| slots.algebra.contains(order, a, b) || slots.algebra.contains(order, b, a);
        members
            .iter()
            .enumerate()
            .all(|(i, &a)| members[..i].iter().all(|&b| ordered(a, b)))
    }
}

//! Takes and takes back the decisions of each step, keeping the bounds true.
//!
//! A step is opened, then each of its options is taken and undone, then it is closed.

use super::agenda::Step;
use super::{Program, Search};
use crate::EventId;
use crate::engine::{Side, slot};
use crate::general::Value;
use crate::kernels::{Algebra, Matrix, Set};
use crate::plan::flow::Unknowns;
use crate::plan::{Op, Type};

/// The decisions that the walk has taken.
#[derive(Default)]
pub(super) struct Decisions {
    pub frames: Vec<Frame>,
    /// The source of each read, and the final write of each observed location.
    pub sources: Vec<EventId>,
    pub finals: Vec<EventId>,
    /// Scratch space.
    pub row: Set,
}

impl Decisions {
    /// Takes each decision that has one option, and counts it in `made`. False if the program
    /// vetoes one, or a decision has no option.
    pub fn take_obvious(&mut self, program: &mut dyn Program, made: &mut usize) -> bool {
        self.sources.resize(program.reads().len(), 0);
        self.finals.resize(program.final_writes().len(), 0);
        let mut finals = self.finals.iter_mut().enumerate();
        let mut sources = self.sources.iter_mut().enumerate();
        finals.all(
            |(location, decided)| match program.final_writes()[location][..] {
                [write] => {
                    (*decided, *made) = (write, *made + 1);
                    program.end_with(location, write)
                }
                ref writes => !writes.is_empty(),
            },
        ) && sources.all(|(read, decided)| match program.reads()[read].sources[..] {
            [write] => {
                (*decided, *made) = (write, *made + 1);
                program.read_from(read, write)
            }
            ref writes => !writes.is_empty(),
        })
    }
}

/// The state of one open step.
#[derive(Default)]
pub(super) struct Frame {
    /// The position of the next option to try.
    pub next: usize,
    /// The event of the option that is taken.
    pub taken: EventId,
    /// The members of a class that must wait for another.
    pub blocked: Set,
}

/// What came of trying a step's next option.
#[derive(PartialEq, Eq)]
pub(super) enum Taken {
    /// There is none left.
    Exhausted,
    /// It is taken, but leads nowhere.
    Vetoed,
    /// It is taken, and tells the checks nothing that they did not know.
    Forced,
    /// It is taken.
    Chosen,
}

impl Search<'_, '_> {
    /// The step at `depth`, with an own read resolved.
    #[inline]
    fn step(&self, depth: usize) -> Step {
        match self.agenda.steps[depth] {
            Step::OwnRead => match self.agenda.own_read[self.decisions.frames[depth - 1].taken] {
                Some(read) => Step::Source { read },
                None => Step::OwnRead,
            },
            step => step,
        }
    }

    #[inline]
    pub(super) fn open(&mut self, depth: usize) {
        self.decisions.frames[depth].next = 0;
        match self.step(depth) {
            Step::Append { class, .. } => self.find_blocked(depth, class),
            step => self.set_possible(step, false),
        }
    }

    #[inline]
    pub(super) fn close(&mut self, depth: usize) {
        match self.step(depth) {
            Step::Constrain { choice } | Step::Listed { choice, .. } => {
                self.choices[choice].reset(self.engine)
            }
            Step::Late { position, .. } => {
                self.choices[self.agenda.late[position].1].reset(self.engine)
            }
            step => self.set_possible(step, true),
        }
    }

    /// Adds all of a step's options to the upper bound, or removes them so that the one that is
    /// taken can stand alone.
    #[inline]
    fn set_possible(&mut self, step: Step, possible: bool) {
        let slots = &mut self.engine.slots;
        let flow = &slots.plan.flow;
        match step {
            Step::Final { location, .. } => {
                let (algebra, _, upper) = slots.set_bounds_mut(flow.final_writes);
                for &write in &self.program.final_writes()[location] {
                    match possible {
                        true => algebra.set_insert(upper, write),
                        false => algebra.set_remove(upper, write),
                    }
                }
                self.engine.outdate(Unknowns::FINAL_WRITES);
            }
            Step::Source { read } => {
                let (algebra, _, upper) = slots.bounds_mut(flow.reads_from);
                let read = &self.reads[read];
                for &write in &read.sources {
                    set_member(algebra, upper, (write, read.event), possible);
                }
                self.engine.outdate(Unknowns::READS_FROM);
            }
            Step::Pick { family } => {
                let family = &self.agenda.families[family];
                let choice = &self.choices[family.choice];
                let (algebra, _, upper) = slots.bounds_mut(choice.node);
                let pairs = &self.agenda.pairs[family.pairs.clone()];
                for &pair in pairs {
                    set_member(algebra, upper, pair, possible);
                }
                self.engine.outdate(choice.unknown);
            }
            _ => {}
        }
    }

    #[inline]
    pub(super) fn take(&mut self, depth: usize) -> Taken {
        let (step, option) = (self.step(depth), self.decisions.frames[depth].next);
        self.decisions.frames[depth].next += 1;
        let only = |possible| {
            if possible {
                Taken::Forced
            } else {
                Taken::Vetoed
            }
        };
        match step {
            Step::Source { read } => self.take_source(depth, read, option),
            Step::Append { class, left } => self.append(depth, class, left, option),
            Step::Final { location, .. } => self.take_final(depth, location, option),
            Step::Pick { family } => {
                if option == self.agenda.families[family].pairs.len() {
                    return Taken::Exhausted;
                }
                self.set_pick(family, option, true);
                Taken::Chosen
            }
            Step::Listed { choice, .. } => self.take_listed(choice, option),
            _ if option > 0 => Taken::Exhausted,
            Step::OwnRead => Taken::Forced,
            Step::Constrain { choice } => self.constrain(choice),
            Step::Settle => only(self.settle()),
            Step::Late { position, arenas } => {
                self.agenda.cut_back(depth + 1, arenas);
                only(self.start_late(position))
            }
            Step::Leaf => {
                self.judge();
                Taken::Exhausted
            }
        }
    }

    #[inline]
    pub(super) fn undo(&mut self, depth: usize) {
        let (taken, flow) = (
            self.decisions.frames[depth].taken,
            &self.engine.slots.plan.flow,
        );
        match self.step(depth) {
            Step::Source { read } => {
                self.set_pair(flow.reads_from, (taken, self.reads[read].event), false);
                self.engine.outdate(Unknowns::READS_FROM);
                self.program.retract();
            }
            Step::Append { class, left } => self.unappend(class, left, taken),
            Step::Final { .. } => {
                let (algebra, lower, upper) = self.engine.slots.set_bounds_mut(flow.final_writes);
                algebra.set_remove(lower, taken);
                algebra.set_remove(upper, taken);
                self.engine.outdate(Unknowns::FINAL_WRITES);
                self.program.retract();
            }
            Step::Pick { family } => {
                self.set_pick(family, self.decisions.frames[depth].next - 1, false)
            }
            Step::Settle => self.unsettle(),
            _ => {}
        }
    }

    /// Adds a pair to both bounds of a relation, or removes it from both.
    #[inline]
    fn set_pair(&mut self, node: usize, pair: (EventId, EventId), present: bool) {
        let (algebra, lower, upper) = self.engine.slots.bounds_mut(node);
        set_member(algebra, lower, pair, present);
        set_member(algebra, upper, pair, present);
    }

    #[inline]
    fn take_source(&mut self, depth: usize, read: usize, first: usize) -> Taken {
        let (event, sources) = (self.reads[read].event, &self.reads[read].sources);
        let is_open = |&option: &usize| {
            !(self.nogoods).rule_out(&self.engine.slots, self.reads, read, option)
        };
        let Some(option) = (first..sources.len()).find(is_open) else {
            return Taken::Exhausted;
        };
        let write = sources[option];
        (
            self.decisions.frames[depth].next,
            self.decisions.frames[depth].taken,
        ) = (option + 1, write);
        self.decisions.sources[read] = write;
        self.set_pair(self.engine.slots.plan.flow.reads_from, (write, event), true);
        self.engine.outdate(Unknowns::READS_FROM);
        if self.program.read_from(read, write) {
            Taken::Chosen
        } else {
            Taken::Vetoed
        }
    }

    fn take_final(&mut self, depth: usize, location: usize, option: usize) -> Taken {
        let Some(&write) = self.program.final_writes()[location].get(option) else {
            return Taken::Exhausted;
        };
        self.decisions.frames[depth].taken = write;
        self.decisions.finals[location] = write;
        let (algebra, lower, upper) = self
            .engine
            .slots
            .set_bounds_mut(self.engine.slots.plan.flow.final_writes);
        algebra.set_insert(lower, write);
        algebra.set_insert(upper, write);
        self.engine.outdate(Unknowns::FINAL_WRITES);
        // The checks hear of it through the orders, which are constrained next.
        if self.program.end_with(location, write) {
            Taken::Forced
        } else {
            Taken::Vetoed
        }
    }

    fn set_pick(&mut self, family: usize, option: usize, present: bool) {
        let family = &self.agenda.families[family];
        let (choice, pair) = (
            family.choice,
            self.agenda.pairs[family.pairs.start + option],
        );
        self.set_pair(self.choices[choice].node, pair, present);
        self.engine.outdate(self.choices[choice].unknown);
    }

    fn take_listed(&mut self, choice: usize, option: usize) -> Taken {
        let choice = &self.choices[choice];
        match (choice.op, choice.listed.get(option)) {
            (_, None) => return Taken::Exhausted,
            (Op::Sources(..) | Op::Orientations(..), Some(Value::Relation(relation))) => {
                let (algebra, lower, upper) = self.engine.slots.bounds_mut(choice.node);
                algebra.load(lower, relation);
                algebra.copy(upper, lower);
            }
            (_, Some(value)) => self.engine.slots.values[choice.node] = Some(Ok(value.clone())),
        }
        self.engine.outdate(choice.unknown);
        Taken::Chosen
    }

    #[inline]
    fn settle(&mut self) -> bool {
        if !self.program.settle() {
            return false;
        }
        if self.agenda.compares_values {
            self.load_values();
        }
        true
    }

    /// Gives their values to the nodes that wait for the program's.
    #[inline(never)]
    fn load_values(&mut self) {
        let slots = &mut self.engine.slots;
        let flow = &slots.plan.flow;
        for node in flow.valued_inputs.iter().copied().chain([flow.same_value]) {
            let [lower, upper] = [Side::Lower, Side::Upper].map(|side| slot(node, side));
            match slots.plan.ops.get(node) {
                Some(_) if !slots.varies[node] => continue,
                Some(&Op::SetInput(input)) => {
                    slots.plain_set.reset(slots.events);
                    self.program.fill_set(input as usize, &mut slots.plain_set);
                    for at in [lower, upper] {
                        slots
                            .algebra
                            .load_set(&mut slots.sets[at], &slots.plain_set);
                    }
                    continue;
                }
                Some(&Op::RelationInput(input)) => {
                    slots.plain_relation.reset(slots.events);
                    self.program
                        .fill_relation(input as usize, &mut slots.plain_relation);
                }
                Some(_) => {
                    slots.plain_relation.reset(slots.events);
                    self.program.fill_same_value(&mut slots.plain_relation);
                }
                None => continue,
            }
            for at in [lower, upper] {
                slots
                    .algebra
                    .load(&mut slots.matrices[at], &slots.plain_relation);
            }
        }
        self.engine.outdate(Unknowns::VALUES);
    }

    #[inline]
    pub(super) fn unsettle(&mut self) {
        if self.agenda.compares_values {
            self.forget_values();
        }
    }

    #[inline(never)]
    fn forget_values(&mut self) {
        let slots = &mut self.engine.slots;
        let plan = slots.plan;
        slots.widen(Type::Relation, plan.flow.same_value);
        for &node in &plan.flow.valued_inputs {
            if slots.varies[node] {
                slots.widen(plan.ops[node].result_type(), node);
            }
        }
        self.engine.outdate(Unknowns::VALUES);
    }

    fn start_late(&mut self, position: usize) -> bool {
        let (statement, choice) = self.agenda.late[position];
        let depth = self.agenda.steps.len();
        // An error after the horizon counts even if this choice has no option.
        let reached = statement < self.agenda.horizon || self.run_in_order(statement).is_none();
        let possible = reached && self.planner().expand(choice);
        self.agenda.push_late(position + 1);
        self.fit_steps(depth);
        possible
    }
}

#[inline]
fn set_member(algebra: &Algebra, r: &mut Matrix, (from, to): (EventId, EventId), present: bool) {
    match present {
        true => algebra.insert(r, from, to),
        false => algebra.remove(r, from, to),
    }
}

//! Plays the surviving lanes of a batch to the program.

use super::Pipeline;
use super::literals::{Decision, Literal, Literals};
use super::stage::Stage;
use crate::EventId;
use crate::engine::Engine;
use crate::kernels::Block;
use crate::plan::flow::Unknowns;
use crate::search::Stop;
use crate::search::choice::Choice;
use crate::search::judge::Current;

impl Pipeline<'_, '_, '_> {
    /// Tells the program the decisions in which each lane differs from the one before, and removes
    /// from `alive` those that it vetoes. If the lanes `are_leaves`, it gets them as candidates.
    pub(super) fn replay(&mut self, stage: &Stage, alive: &mut Block, are_leaves: bool) {
        let offers = are_leaves && self.split == Some(stage.depths.end - 1);
        // The program has `made` decisions. They cover `known` steps of the lane, or end in a veto.
        let (mut made, mut known, mut vetoed) = (0, 0, usize::MAX);
        for (lane, &shared) in stage.shared.iter().enumerate() {
            known = known.min(shared.into());
            if !alive.has(lane) {
                continue;
            }
            let row = stage.row(lane);
            if known <= vetoed {
                let search = &mut *self.search;
                for _ in self.told[known]..made {
                    search.program.retract();
                }
                (made, vetoed) = (self.told[known], usize::MAX);
                while known < row.len() && vetoed == usize::MAX {
                    let is_possible = match self.batches.literals.decisions[usize::from(row[known])]
                    {
                        Decision::Source { read, write } => {
                            (search.decisions.sources[read], made) = (write, made + 1);
                            search.program.read_from(read, write)
                        }
                        Decision::Final { location, write } => {
                            (search.decisions.finals[location], made) = (write, made + 1);
                            search.program.end_with(location, write)
                        }
                        _ => true,
                    };
                    vetoed = if is_possible { vetoed } else { known };
                    known += 1;
                    self.told[known] = made;
                }
            }
            if vetoed != usize::MAX {
                alive.0[lane / 64] &= !(1 << (lane % 64));
            } else if are_leaves && (!offers || self.claim(row)) {
                if self.search.stop.is_some() {
                    break;
                }
                self.finish(row, lane);
            }
        }
        (0..made).for_each(|_| self.search.program.retract());
    }

    /// Finishes a candidate that has all its early decisions.
    #[inline]
    fn finish(&mut self, row: &[Literal], lane: usize) {
        let (search, batches) = (&mut *self.search, &self.batches);
        let reads = &search.reads;
        let load = |engine: &mut Engine| {
            let decisions = (&*search.decisions.sources, &*search.decisions.finals, row);
            load(engine, &batches.literals, search.choices, reads, decisions);
        };
        if batches.rest.is_some() {
            load(search.engine);
            search.walk(row.len());
            if search.engine.slots.limit.is_some() {
                search.stop.get_or_insert(Stop::Asked);
            }
            return;
        }
        if !search.program.settle() {
            return;
        }
        for (flag, goal) in batches.flags.iter().enumerate() {
            let is_absent = batches.circuit.output(batches.rejecting.len() + flag);
            search.tally.raised[goal.check] |= !is_absent.has(lane);
        }
        search.tally.allowed += 1;
        let mut candidate = Current {
            engine: search.engine,
            load: Some(&load),
            sources: &search.decisions.sources,
            finals: &search.decisions.finals,
            flags: &batches.flags,
        };
        if search.program.allowed(&mut candidate).is_break() {
            search.stop = Some(Stop::Asked);
        }
    }
}

/// Writes a lane's sources, final writes and early choices to the engine.
fn load(
    engine: &mut Engine,
    literals: &Literals,
    choices: &[Choice],
    reads: &[crate::search::Read],
    (sources, finals, row): (&[EventId], &[EventId], &[Literal]),
) {
    let slots = &mut engine.slots;
    let flow = &slots.plan.flow;
    let (algebra, lower, upper) = slots.bounds_mut(flow.reads_from);
    algebra.clear(lower);
    for (read, &write) in reads.iter().zip(sources) {
        algebra.insert(lower, write, read.event);
    }
    algebra.copy(upper, lower);
    let (algebra, lower, upper) = slots.set_bounds_mut(flow.final_writes);
    algebra.set_clear(lower);
    finals
        .iter()
        .for_each(|&write| algebra.set_insert(lower, write));
    upper.clone_from(lower);

    for (position, choice) in choices.iter().enumerate().filter(|(_, c)| c.is_early) {
        let (algebra, lower, upper) = slots.bounds_mut(choice.node);
        algebra.copy(lower, &choice.undecided[0]);
        let (mut ordered, mut placed) = (usize::MAX, 0);
        for &literal in row {
            match literals.decisions[usize::from(literal)] {
                Decision::Pick { choice, pair } if choice == position => {
                    algebra.insert(lower, pair.0, pair.1);
                }
                Decision::Append { class, member }
                    if literals.classes[class].choice == position =>
                {
                    placed = if class == ordered { placed } else { 0u64 } | 1 << member;
                    ordered = class;
                    let members = &literals.classes[class].members;
                    for (later, &event) in members.iter().enumerate() {
                        if placed >> later & 1 == 0 {
                            algebra.insert(lower, members[member], event);
                        }
                    }
                }
                _ => {}
            }
        }
        algebra.copy(upper, lower);
    }
    engine.outdate(Unknowns::ALL);
}

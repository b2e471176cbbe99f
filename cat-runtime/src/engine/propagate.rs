//! Carries the search's changes through the nodes, as far as they change anything.

use super::slots::MANY_EVENTS;
use super::{Demand, Engine, Side, slot};
use crate::kernels::span;
use crate::plan::Node;
use crate::plan::flow::Unknowns;

impl Engine<'_> {
    /// Brings the slot of a node that meets a demand up to date.
    pub fn refresh(&mut self, node: Node, demand: Demand) {
        let bounding = demand != Demand::Exact;
        if self.slots.bounding != bounding {
            self.slots.bounding = bounding;
            let readers = self.schedules.mode_readers();
            self.schedules.mark_readers(readers, &mut self.stale);
        }
        if self.changed != Unknowns::default() {
            self.spread_decisions();
        }
        let needed = self.schedules.of(&self.slots, node, demand);
        // A schedule holds nothing past its own node.
        for word in 0..=node.index() / 32 {
            let wanted = self.schedules.needed[needed + word];
            if wanted & self.stale[word] != 0 {
                self.propagate(needed, word, wanted);
            }
        }
    }

    fn spread_decisions(&mut self) {
        let changed = std::mem::take(&mut self.changed);
        for &(unknown, node) in &self.slots.plan.flow.decided {
            if changed.meets(unknown) {
                self.mark_readers(node);
            }
        }
    }

    #[inline]
    fn mark_readers(&mut self, node: usize) {
        for side in [Side::Lower, Side::Upper] {
            (self.schedules).mark_readers(slot(node, side), &mut self.stale);
        }
    }

    /// Computes the stale slots among `wanted`, which is part of one word of the schedule at
    /// `needed`, in order.
    fn propagate(&mut self, needed: usize, word: usize, wanted: u64) {
        if self.slots.events > MANY_EVENTS {
            self.slots.check_deadline();
        }
        while wanted & self.stale[word] != 0 {
            let bit = (wanted & self.stale[word]).trailing_zeros() as usize;
            let (at, node) = (word * 64 + bit, word * 32 + bit / 2);
            let op = &self.schedules.ops[node];
            if op.is_variable() {
                self.repeat(needed, node);
                continue;
            }
            self.stale[word] ^= 1 << bit;
            self.work += 1;
            let side = [Side::Lower, Side::Upper][bit % 2];
            if self.slots.compute(Node(node as u32), op, side) {
                self.schedules.mark_readers(at, &mut self.stale);
            }
        }
    }

    /// Runs a loop from empty variables. Its first node's slots stand for all of it.
    #[inline(never)]
    fn repeat(&mut self, needed: usize, first: usize) {
        let plan = self.slots.plan;
        let index = plan.flow.loop_at[first].expect("a schedule names a loop by its first node");
        let (nodes, updates) = (plan.loop_nodes(index), &plan.loops[index].updates);
        let range = slot(nodes.start, Side::Lower)..slot(nodes.end, Side::Lower);
        let words = range.start / 64..range.end.div_ceil(64);
        let wanted = self.schedules.needed[needed + words.start] >> (range.start % 64);
        let sides = [Side::Lower, Side::Upper];
        let sides = &sides[usize::from(wanted & 1 == 0)..1 + usize::from(wanted & 2 != 0)];
        let round = range.start + 2..range.end;
        if self.slots.bounding && !plan.flow.monotone[index] {
            for &(variable, _) in updates {
                let kind = self.slots.type_of(variable);
                self.slots.widen(kind, variable.index());
                self.mark_readers(variable.index());
            }
        } else {
            for &(variable, _) in updates {
                if self.slots.varies[variable.index()] {
                    let kind = self.slots.type_of(variable);
                    for &side in sides {
                        self.slots.clear(kind, slot(variable.index(), side));
                    }
                }
            }
            for word in words.clone() {
                self.stale[word] |= span(&round, word);
            }
            for rounds in 1.. {
                for word in words.clone() {
                    let wanted = self.schedules.needed[needed + word] & span(&round, word);
                    self.propagate(needed, word, wanted);
                }
                let grows = sides.iter().any(|&side| self.slots.grows(index, side));
                sides
                    .iter()
                    .for_each(|&side| self.slots.update(index, side));
                for &(variable, _) in updates {
                    self.mark_readers(variable.index());
                }
                if !grows || self.slots.gives_up(index, rounds) {
                    break;
                }
            }
        }
        for word in words {
            self.stale[word] &= !(self.schedules.needed[needed + word] & span(&range, word));
        }
    }
}

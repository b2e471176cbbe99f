//! Shows a program and its options to the engine.

use super::{Options, Program};
use crate::engine::{Inputs, Slots};
use crate::general::Value;
use crate::{EventSet, Relation};

pub(super) struct Path<'a> {
    pub program: &'a dyn Program,
    pub options: &'a Options,
}

impl Inputs for Path<'_> {
    fn event_count(&self) -> usize {
        self.program.event_count()
    }

    fn binds(&self, input: usize) -> bool {
        self.program.binds(input)
    }

    fn awaits_values(&self, input: usize) -> bool {
        self.program.awaits_values(input)
    }

    fn fill_set(&self, input: usize, set: &mut EventSet) {
        self.program.fill_set(input, set);
    }

    fn fill_relation(&self, input: usize, relation: &mut Relation) {
        self.program.fill_relation(input, relation);
    }

    fn bound_sources(&self, slots: &mut Slots) {
        let (algebra, lower, upper) = slots.bounds_mut(slots.plan.flow.reads_from);
        algebra.clear(lower);
        algebra.clear(upper);
        for read in self.program.reads() {
            read.sources
                .iter()
                .for_each(|&write| algebra.insert(upper, write, read.event));
            if let [write] = read.sources[..] {
                algebra.insert(lower, write, read.event);
            }
        }
        let (algebra, lower, upper) = slots.set_bounds_mut(slots.plan.flow.final_writes);
        algebra.set_clear(lower);
        algebra.set_clear(upper);
        for writes in self.program.final_writes() {
            writes
                .iter()
                .for_each(|&write| algebra.set_insert(upper, write));
            if let [write] = writes[..] {
                algebra.set_insert(lower, write);
            }
        }
    }

    fn given(&self, choice: usize) -> Option<&Value> {
        self.options.given(choice)
    }

    fn is_plain(&self) -> bool {
        self.options.plain
    }
}

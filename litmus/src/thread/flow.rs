//! Shaping and following the flow between the events of machine instructions.

use super::path::{Edge, Event, Kind};
use super::value::{COMPARISON_DEPTH, for_each_origin};
use super::{Sets, Thread, Value};

impl Thread<'_> {
    /// Runs `part` of an instruction after `value`: what the value flows from gets an edge to each
    /// of the part's events that no other of them leads to.
    pub fn preceded_by<T>(
        &mut self,
        edge: Edge,
        value: Value,
        part: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (first, first_edge) = (self.next_event(), self.path.edges.len());
        let result = part(self);
        for event in (first.0..self.next_event().0).map(Event) {
            if !self.path.edges[first_edge..]
                .iter()
                .any(|&(_, from, to)| to == event && from >= first)
            {
                self.link(edge, value, event);
            }
        }
        result
    }

    /// Adds an event to some sets.
    pub fn mark(&mut self, event: Event, sets: Sets) {
        self.path.events[event.index()].marks.sets |= sets;
    }

    /// Whether `value` flows, through any number of instructions, from an event in `sources` or
    /// from a register that was never given a value. No flow passes an event in `barriers`.
    pub fn flows_from(&self, value: Value, sources: Sets, barriers: Sets) -> bool {
        let events = &self.path.events;
        let is_in = |event: usize, sets| events[event].marks.sets.intersects(sets);
        let mut reached = vec![false; events.len()];
        for_each_origin(&self.origins, value.origin, |event| {
            reached[event.index()] = true
        });
        // The edges into an event are recorded before those out of it.
        for &(edge, from, to) in self.path.edges.iter().rev() {
            let (from, to) = (from.index(), to.index());
            if reached[to] && matches!(edge, Edge::Data | Edge::Register) && !is_in(to, barriers) {
                reached[from] = true;
                // A register read that has a writer is no source itself.
                reached[to] = edge == Edge::Data;
            }
        }
        let is_unset = |event: usize| match events[event].kind {
            Kind::ReadRegister(register) => !self.is_initialised(register),
            _ => false,
        };
        (0..events.len()).any(|event| reached[event] && (is_in(event, sources) || is_unset(event)))
    }

    /// Whether two values are sure to be equal, whatever is read.
    pub fn are_same(&self, a: Value, b: Value) -> bool {
        self.same(self.operand(a), self.operand(b), COMPARISON_DEPTH)
    }
}

//! A GPU thread's spin loops, outside verification.
//!
//! As in Dartagnan, an iteration that writes no memory and changes no live register is never
//! repeated. An execution with one ends in no state that another does not, so its path is dropped.
//! It may still have a race, so the search for flags keeps the path, cut short after the iteration.

use super::path::{Event, Operand};
use super::unfold::Point;
use super::{Flow, Stop, Thread};
use crate::symbols::Register;

/// For each thread, the first point of each loop, with the registers that are live there.
pub(crate) type LoopHeads = Vec<Vec<(Point, Vec<Register>)>>;

#[derive(Default)]
pub(crate) struct Spins {
    /// Empty unless the test is a GPU's.
    pub heads: LoopHeads,
    /// Whether a thread that spins, or is blocked at a barrier, has a path that is cut there.
    pub are_cut: bool,
    /// The start of each loop's latest iteration, with what was live there.
    pub(super) iterations: Vec<(Point, Event, Vec<Operand>)>,
}

impl Thread<'_> {
    /// Whether a thread that never ends has a path.
    pub fn keeps_stops(&self) -> bool {
        self.waits.is_some() || self.spins.are_cut
    }

    /// Comes to a point, which may start an iteration.
    pub fn end_if_spinning(&mut self, point: Point) -> Flow {
        let mut heads = self.spins.heads.get(self.number).into_iter().flatten();
        let Some((_, live)) = heads.find(|it| it.0 == point) else {
            return Ok(());
        };
        let live = Vec::from_iter(live.iter().map(|&it| self.path.register(it).0));
        if let Some(position) = self.spins.iterations.iter().position(|it| it.0 == point) {
            let (_, first, before) = self.spins.iterations.swap_remove(position);
            let mut events = self.path.events[first.index()..].iter();
            if !events.any(|it| it.kind.writes())
                && !self.has_passed_barrier(first)
                && self.are_all_equal(before.into_iter().zip(live.iter().copied()).collect())
            {
                return Err(match self.spins.are_cut {
                    true => Stop::Cut,
                    false => Stop::Impossible,
                });
            }
        }
        (self.spins.iterations).push((point, self.next_event(), live));
        Ok(())
    }
}

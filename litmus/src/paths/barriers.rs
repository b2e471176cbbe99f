//! Holds the threads' guesses at their control barriers to one another.
//!
//! A barrier is passed if every partner in the text is reached, or under a quorum if enough are.
//! As in Dartagnan, nothing asks in which order they are reached.

use cat_runtime::Relation;

use super::Path;
use crate::datum::{Datum, Op};
use crate::thread::Arrival;
use crate::thread::grid::{Grid, Parameter};
use crate::thread::path::Operand;

/// A comparison that must hold of two values, each with its thread.
pub(crate) type Requirement = (Op, [(usize, Operand); 2]);

fn number(value: i64) -> (usize, Operand) {
    (0, Operand::Known(Datum::int(value)))
}

impl Path<'_> {
    /// Each arrival at a barrier, with its thread.
    fn arrivals(&self) -> impl Iterator<Item = (usize, &Arrival)> + Clone {
        let threads = self.threads.iter().enumerate();
        threads.flat_map(|(thread, it)| it.thread_path.arrivals.iter().map(move |it| (thread, it)))
    }

    /// The arrivals of a round at the kin of a barrier.
    fn arrivals_at_kin<'a>(
        &'a self,
        grid: &'a Grid,
        own: &'a Arrival,
    ) -> impl Iterator<Item = (usize, Option<&'a Arrival>)> + Clone {
        grid.kin(own.barrier).map(|(barrier, it)| {
            let mut arrivals = self.threads[it.thread].thread_path.arrivals.iter();
            (
                barrier,
                arrivals.find(|it| (it.barrier, it.round) == (barrier, own.round)),
            )
        })
    }

    /// The threads that have a partner of a barrier in their text, and do not reach it.
    pub fn absent_partners(&self, grid: &Grid, own: &Arrival) -> Vec<usize> {
        let absent = self.arrivals_at_kin(grid, own).filter(|it| it.1.is_none());
        let partners = absent.filter(|it| grid.leader(it.0) == Some(own.leader));
        partners.map(|it| grid.barriers[it.0].thread).collect()
    }

    /// What the values must meet for the guesses to agree. None if no values can.
    pub fn barrier_requirements(&self) -> Option<Vec<Requirement>> {
        let (mut requirements, Some(grid)) = (Vec::new(), self.unfolding.test.code.grid()) else {
            return Some(Vec::new());
        };
        // Where no thread has a path that blocks, a cut says nothing of how its thread goes on.
        let is_open = |thread: usize| {
            !self.unfolding.keeps_stops && self.threads[thread].thread_path.cut.is_some()
        };
        if (0..self.threads.len()).any(is_open) {
            return Some(requirements);
        }
        for (thread, own) in self.arrivals() {
            let present = self.arrivals_at_kin(grid, own).filter_map(|it| it.1);
            let partners = present.filter(|it| it.leader == own.leader);
            if let Some(quorum) = own.quorum {
                let (op, count) = match own.event {
                    Some(_) => (Op::Le, partners.filter(|it| it.is_chosen).count()),
                    None => (Op::Gt, partners.count()),
                };
                requirements.push((op, [(thread, quorum), number(count as i64)]));
            } else if self.absent_partners(grid, own).is_empty() != own.event.is_some() {
                return None;
            }
            if let (Parameter::Computed, Some(id)) = (grid.barriers[own.barrier].id, own.id) {
                self.hold_to_leader(grid, own, (thread, id), &mut requirements)?;
            }
        }
        Some(requirements)
    }

    /// A computed id equals that of its leader, and a leader's differs from those of the others.
    fn hold_to_leader(
        &self,
        grid: &Grid,
        own: &Arrival,
        id: (usize, Operand),
        requirements: &mut Vec<Requirement>,
    ) -> Option<()> {
        for (barrier, arrival) in self
            .arrivals_at_kin(grid, own)
            .filter(|it| it.0 != own.barrier)
        {
            let leads = arrival.filter(|it| it.leader == barrier);
            let led = match grid.barriers[barrier].id {
                Parameter::Fixed(id) => Some(number(id)),
                _ => leads.and_then(|it| Some((grid.barriers[barrier].thread, it.id?))),
            };
            if barrier == own.leader {
                requirements.push((Op::Eq, [id, led?]));
            } else if own.leader == own.barrier {
                requirements.extend(led.map(|led| (Op::Ne, [id, led])));
            }
        }
        Some(())
    }

    /// `syncbar`.
    pub(super) fn fill_barrier_partners(&self, grid: &Grid, relation: &mut Relation) {
        let passed = self.arrivals().filter_map(|(thread, arrival)| {
            // The beginning of a path may have lost the event.
            let is_kept = |it: &crate::thread::Event| {
                it.index() < self.threads[thread].thread_path.events.len()
            };
            Some((
                self.number(thread, arrival.event.filter(is_kept)?)?,
                arrival,
            ))
        });
        for (from, a) in passed.clone().filter(|it| it.1.is_chosen) {
            let is_partner = |(_, b): &(_, &Arrival)| {
                (a.leader, a.round) == (b.leader, b.round) && !grid.barriers[b.barrier].only_arrives
            };
            relation.extend(passed.clone().filter(is_partner).map(|(to, _)| (from, to)));
        }
    }
}

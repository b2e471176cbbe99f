//! A GPU thread's side of a control barrier.
//!
//! Whether a barrier is passed, and with which partners, depends on the other threads. So the path
//! forks on each guess, and `paths::barriers` keeps the guesses that agree.

use super::grid::Parameter;
use super::path::{Event, Marks, Operand};
use super::{Flow, Stop, Thread, Value};
use crate::error::Error;

/// A thread's coming to a barrier.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Arrival {
    /// Its position among the grid's.
    pub barrier: usize,
    /// How often the thread has come to it before. Only arrivals of one round are partners.
    pub round: usize,
    /// The barrier that stands for all those with its id. If no barrier has that id in its text,
    /// this is the first to compute it.
    pub leader: usize,
    pub id: Option<Operand>,
    pub quorum: Option<Operand>,
    /// None if the thread is blocked here.
    pub event: Option<Event>,
    /// Whether its partners synchronise with it. Under a quorum, not all need to.
    pub is_chosen: bool,
}

impl Thread<'_> {
    /// The control barrier that stands at the current place in the text.
    pub fn barrier(&mut self, id: Option<Value>, quorum: Option<Value>, marks: Marks) -> Flow {
        let grid = self.grid.expect("only a GPU test has barriers");
        let mut places = grid.barriers.iter().map(|it| (it.thread, it.span.start));
        let Some(barrier) = places.position(|it| it == (self.number, self.span.start)) else {
            let text = "a barrier must stand in its thread's own function, after a label";
            let help = "barriers with one label are partners, as in `B1: barrier(...)`";
            return Err(Error::invalid(self.span, text).with_help(help).into());
        };
        let leader = grid.leader(barrier).unwrap_or_else(|| {
            let may_lead = |&it: &usize| match grid.barriers[it].id {
                Parameter::Computed => it <= barrier,
                _ => grid.leader(it) == Some(it),
            };
            let leaders = Vec::from_iter(grid.kin(barrier).map(|it| it.0).filter(may_lead));
            leaders[self.choose(leaders.len())]
        });
        let earlier = self.path.arrivals.iter();
        let round = earlier.filter(|it| it.barrier == barrier).count();
        let may_block = round > 0 || grid.barriers[barrier].may_block;
        let passes = !(may_block && self.keeps_stops()) || self.either();
        let arrival = Arrival {
            barrier,
            round,
            leader,
            id: id.map(|it| self.operand(it)),
            quorum: quorum.map(|it| self.operand(it)),
            is_chosen: passes && (quorum.is_none() || self.either()),
            event: passes.then(|| self.fence(marks)),
        };
        self.path.arrivals.push(arrival);
        match passes {
            true => Ok(()),
            false if self.waits.is_some() => self.halt(self.next_event(), self.span),
            false => Err(Stop::Cut),
        }
    }

    /// Whether the thread has passed a barrier since an event was the next.
    pub(super) fn has_passed_barrier(&self, since: Event) -> bool {
        (self.path.arrivals.last()).is_some_and(|it| it.event >= Some(since))
    }
}

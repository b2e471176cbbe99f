//! Paths in the product graph, and what they say in a model's terms.

use super::automaton::{Kind, Role};
use super::graph::{Graph, Sources, Vertex};
use super::tables::Label;

/// An edge of the product graph, in the direction of its relation.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub from: u32,
    pub to: Vertex,
    pub edge: u32,
}

/// A pair of one of the leaves of a term.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub from: u32,
    pub to: u32,
    pub label: Label,
    /// Whether it is a pair of the open order that the caller did not give.
    pub is_chosen: bool,
}

/// A cycle that fails a test.
#[derive(Clone, Default)]
pub(super) struct Cycle {
    pub steps: Vec<Step>,
    /// The events at which a round, or a factor of one, starts.
    pub corners: Vec<u32>,
    /// The reads whose sources it rests on, where those may change.
    pub reads: Vec<u32>,
}

impl Graph<'_> {
    /// Reads hops that start and end at one vertex of a start.
    pub fn cycle(&self, hops: &[Hop]) -> Cycle {
        let (mut cycle, mut from) = (Cycle::default(), None);
        cycle.corners.extend(hops.first().map(|hop| hop.from));
        for (position, hop) in hops.iter().enumerate() {
            let (link, next) = (&self.links[hop.edge as usize], hops.get(position + 1));
            cycle.reads.extend(link.rests_on[0].then_some(hop.to.event));
            cycle.reads.extend(link.rests_on[1].then_some(hop.from));
            let first = from.take().unwrap_or(hop.from);
            match link.role {
                Role::Silent => {}
                Role::Immediate(_) if next.is_some_and(|next| next.edge == hop.edge) => {
                    from = Some(first);
                    continue;
                }
                Role::Stretch => from = Some(first),
                Role::Step(label) | Role::Immediate(label) => cycle.steps.push(Step {
                    from: first,
                    to: hop.to.event,
                    label,
                    is_chosen: matches!(link.sources, Sources::Previous),
                }),
            }
            if next.is_some() && matches!(self.layer(hop.to).kind, Kind::Start | Kind::Junction) {
                cycle.corners.push(hop.to.event);
            }
        }
        cycle
    }
}

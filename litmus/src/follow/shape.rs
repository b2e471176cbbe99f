//! A pattern of up to five events, each known only by its place and the marks that it may have.

use std::ops::Range;

use cat_runtime::predefined::Definition;
use cat_runtime::search::pattern::{Bounds, Pattern};
use cat_runtime::{EventId, EventSet, Relation};

use crate::paths::inputs::Inputs;

/// What all the shapes of one test share.
pub(super) struct Facts<'a> {
    pub inputs: &'a Inputs<'a>,
    /// For each input, whether each signature must be in it, and may. None if it is not bound.
    pub memberships: Vec<Option<Vec<(bool, bool)>>>,
    /// Whether `po` orders the events of one instruction too.
    pub orders_inside: bool,
}

pub(super) struct Shape<'a> {
    pub facts: &'a Facts<'a>,
    /// The choice that is `co`.
    pub choice: Option<usize>,
    pub roles: &'a [Role<'a>],
    pub pairs: Pairs,
}

/// Where an event of a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Initial,
    /// In the pattern's own thread, in the instruction at this position.
    Own(u8),
    /// In that thread, in any instruction.
    Beside,
    /// In any other thread.
    Other,
    Anywhere,
}

/// An event of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Role<'r> {
    /// The positions of the signatures that it may have.
    pub signatures: &'r [usize],
    place: Place,
    /// Events with one number have one location; of others nothing is known.
    location: u8,
}

/// The pairs that a pattern has.
#[derive(Clone, Copy, Default)]
pub(super) struct Pairs {
    pub rf: u64,
    pub co: u64,
    pub rmw: u64,
    /// Those that `co` lacks.
    pub not_co: u64,
}

/// The events of a shape are below these.
const OUTSIDE: Range<EventId> = 5..8;

/// What lies outside a pattern: the events of its own thread up to the last of the pattern's, those
/// after, and those of no thread or another.
pub(super) const EARLIER: usize = OUTSIDE.start;
pub(super) const LATER: usize = OUTSIDE.start + 1;
const FOREIGN: usize = OUTSIDE.start + 2;

const ANY: Bounds<u64> = Bounds { must: 0, may: !0 };

/// The bit of a pair of events.
pub(super) fn pair(from: EventId, to: EventId) -> u64 {
    1 << (8 * from + to)
}

fn fill(relation: &mut Relation, pairs: u64) {
    (0..OUTSIDE.end).for_each(|from| relation.row_mut(from)[0] = pairs >> (8 * from) & 0xff);
}

impl Pattern for Shape<'_> {
    fn outside(&self) -> Range<EventId> {
        OUTSIDE
    }

    fn event_count(&self) -> usize {
        self.roles.len()
    }

    fn binds(&self, input: usize) -> bool {
        self.facts.memberships[input].is_some()
    }

    fn bound_set(&self, input: usize, bounds: &mut Bounds<EventSet>) {
        let memberships = self.facts.memberships[input].as_deref();
        let Bounds { must, may } = set(memberships.unwrap_or_default(), self.roles);
        (bounds.must.words_mut()[0], bounds.may.words_mut()[0]) = (must, may);
    }

    fn bound_relation(&self, input: usize, bounds: &mut Bounds<Relation>) {
        let Bounds { must, may } = match self.facts.inputs.definition(input) {
            _ if self.facts.inputs.is_empty(input) => return,
            Some(Definition::SameInstance) if self.facts.orders_inside => ANY,
            Some(definition) => relation(definition, self.roles, self.pairs.rmw),
            None => ANY,
        };
        fill(&mut bounds.must, must);
        fill(&mut bounds.may, may);
    }

    fn fill_reads_from(&self, pairs: &mut Relation) {
        fill(pairs, self.pairs.rf);
    }

    fn fill_order(&self, choice: usize, has: &mut Relation, lacks: &mut Relation) {
        if self.choice == Some(choice) {
            fill(has, self.pairs.co);
            fill(lacks, self.pairs.not_co);
        }
    }
}

pub(super) fn role(signatures: &[usize], place: Place, location: u8) -> Role<'_> {
    Role {
        signatures,
        place,
        location,
    }
}

fn set(memberships: &[(bool, bool)], roles: &[Role<'_>]) -> Bounds<u64> {
    let mut bounds = Bounds::<u64>::default();
    for (event, Role { signatures, .. }) in roles.iter().enumerate() {
        bounds.must |= u64::from(signatures.iter().all(|&it| memberships[it].0)) << event;
        bounds.may |= u64::from(signatures.iter().any(|&it| memberships[it].1)) << event;
    }
    if memberships.iter().any(|it| it.1) {
        OUTSIDE.for_each(|event| bounds.may |= 1 << event);
    }
    bounds
}

fn relation(definition: Definition, roles: &[Role<'_>], rmw: u64) -> Bounds<u64> {
    use Place::*;
    let mut bounds = ANY;
    for (from, a) in roles.iter().enumerate() {
        if matches!(a.place, Own(_)) && definition == Definition::Internal {
            bounds.may &= !(pair(from, FOREIGN) | pair(FOREIGN, from));
        }
        for (to, b) in roles.iter().enumerate() {
            let is_internal = match (a.place, b.place) {
                (Own(_) | Beside, Own(_) | Beside) => Some(true),
                (Other, Other) if from == to => Some(true),
                (Own(_) | Beside, Other | Initial) | (Other | Initial, Own(_) | Beside) => {
                    Some(false)
                }
                (Other, Initial) | (Initial, Other) => Some(false),
                _ => None,
            };
            let instructions = match (a.place, b.place) {
                (Own(a), Own(b)) => Some(a.cmp(&b)),
                _ => None,
            };
            let holds = match definition {
                Definition::Identity => Some(from == to),
                Definition::SameAccess => (from == to).then_some(true),
                Definition::SameLocation => (a.location == b.location).then_some(true),
                Definition::Internal => is_internal,
                Definition::External => is_internal.map(|it| !it),
                Definition::ProgramOrder => match instructions {
                    Some(order) if order.is_ne() => Some(order.is_lt()),
                    _ => (from == to || is_internal == Some(false)).then_some(false),
                },
                Definition::SameInstance => instructions.map(|it| it.is_eq()),
                Definition::Rmw => (rmw & pair(from, to) != 0).then_some(true),
                _ => None,
            };
            match holds {
                Some(true) => bounds.must |= pair(from, to),
                Some(false) => bounds.may &= !pair(from, to),
                None => {}
            }
        }
    }
    bounds
}

//! The predefined relations of a GPU test's path.

use cat_runtime::predefined::Definition;
use cat_runtime::{EventId, Relation};

use super::{Entry, Path};
use crate::thread::Sets;
use crate::thread::grid::WORK_ITEM;
use crate::thread::path::Kind;

/// The writes that have a memory order.
const STRONG: Sets = Sets::named("RLX").union(Sets::named("REL"));

impl Path<'_> {
    pub(super) fn fill_from_grid(&self, definition: Definition, relation: &mut Relation) {
        let Some(grid) = self.unfolding.test.code.grid() else {
            return;
        };
        let thread = |event: &Entry<'_>| event.thread.map(usize::from);
        match definition {
            Definition::BarrierPartners => self.fill_barrier_partners(grid, relation),
            Definition::SameGroup(levels) => {
                self.relate(relation, thread, |&a, &b| grid.agree(a, b, levels.into()));
            }
            Definition::SystemSynchronises => {
                self.relate(relation, thread, |&a, &b| {
                    grid.synchronisations.contains(&(a, b))
                });
            }
            Definition::InScope => {
                let scope = |event: &Entry<'_>| {
                    Some((thread(event)?, grid.scope(event.record.marks.tags)?.1))
                };
                self.relate(relation, scope, |a, b| grid.agree(a.0, b.0, a.1.max(b.1)));
            }
            _ => {
                let address = |Entry { record, cell, .. }: &Entry<'_>| {
                    let alias = grid.virtual_addresses.get(&record.instruction);
                    record.kind.is_memory().then_some((*cell, alias))
                };
                self.relate(relation, address, |a, b| a == b);
            }
        }
    }

    /// The name of an event's scope, and the threads outside it. A plain access has none.
    pub fn scope(&self, event: EventId) -> Option<(String, Vec<usize>)> {
        let (grid, entry) = (self.unfolding.test.code.grid()?, self.events[event]);
        let (tag, levels) = (grid.scope(entry.record.marks.tags)).filter(|it| it.1 != WORK_ITEM)?;
        let (own, name) = (entry.thread?, tag.0.trailing_zeros() as usize);
        let outside = (0..grid.positions.len()).filter(|&it| !grid.agree(own.into(), it, levels));
        Some((self.unfolding.tags.get(name)?.clone(), outside.collect()))
    }

    /// Relates the events that have keys, where those are related.
    fn relate<K>(
        &self,
        relation: &mut Relation,
        key: impl Fn(&Entry<'_>) -> Option<K>,
        are_related: impl Fn(&K, &K) -> bool,
    ) {
        let events = self.events[..self.first_register].iter().enumerate();
        let keyed = Vec::from_iter(events.filter_map(|(id, event)| Some((id, key(event)?))));
        for (from, a) in &keyed {
            let related = keyed.iter().filter(|(_, b)| are_related(a, b));
            relation.extend(related.map(|(to, _)| (*from, *to)));
        }
    }

    /// Whether most models order two writes that a partial `co` could leave unordered.
    pub fn are_likely_ordered(&self, (a, b): (EventId, EventId)) -> bool {
        let pair = [self.events[a], self.events[b]];
        let is_strong = |it: &Entry<'_>| it.record.marks.sets.intersects(STRONG);
        self.unfolding.test.language.has_partial_orders()
            && pair.iter().all(|it| it.record.kind == Kind::Write)
            && (pair[0].thread == pair[1].thread || pair.iter().all(is_strong))
    }
}

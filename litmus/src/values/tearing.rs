//! The ways in which the cells of a read, or of a final value, can come from several writes.
//!
//! As in herd7, a read goes through the writes from the smallest to the largest, and takes from
//! each either nothing or every cell that it still lacks. So if one cell comes from a write that
//! covers a second, the second comes from the same write or from a smaller one.

use std::ops::Range;

use cat_runtime::EventId;

use crate::paths::{Cell, Path};

/// The sources that have been chosen on one path.
#[derive(Default)]
pub(super) struct Tearing {
    choices: Vec<Choice>,
    /// The positions of the choices that are made, in order.
    made: Vec<usize>,
    /// For each write, its whole access: the first event, and the cells.
    accesses: Vec<(EventId, Range<Cell>)>,
}

/// The source of one cell of a read or a final value.
struct Choice {
    cell: Cell,
    /// The choices that have the same number are held to the rule together.
    group: Option<usize>,
    source: Option<EventId>,
}

impl Tearing {
    /// Starts afresh on a path, with the choices of these reads and then of these final cells.
    pub fn take(&mut self, path: &Path<'_>, reads: impl Iterator<Item = EventId>, finals: &[Cell]) {
        let (unfolding, events) = (path.unfolding, &path.events[..path.first_register]);
        let access = |event: EventId| {
            let (access, cell) = (path.access(event), |it: EventId| events[it].cell);
            (
                access.start,
                cell(access.start)..cell(access.end - 1).saturating_add(1),
            )
        };
        self.accesses.clear();
        self.accesses.extend((0..events.len()).map(access));
        let choice = |event: EventId, is_bound: bool| Choice {
            cell: events[event].cell,
            group: is_bound.then_some(self.accesses[event].0),
            source: None,
        };
        let binds_reads = Self::binds_reads(path);
        let binds_finals = !unfolding.test.init.has_array();
        self.made.clear();
        self.choices.clear();
        self.choices
            .extend(reads.map(|read| choice(read, binds_reads)));
        self.choices.extend(
            finals
                .iter()
                .map(|&cell| choice(cell as EventId, binds_finals)),
        );
    }

    /// Whether the rule holds of a path's reads. herd7 applies it only if it knows every address.
    pub fn binds_reads(path: &Path<'_>) -> bool {
        let mut accesses = path.events.iter().filter(|it| it.record.kind.is_memory());
        !accesses.any(|it| it.record.has_computed_address())
    }

    /// Makes a choice; false if it breaks the rule. It must be retracted either way.
    pub fn choose(&mut self, position: usize, write: EventId) -> bool {
        self.made.push(position);
        self.choices[position].source = Some(write);
        let (own, (first, cells)) = (&self.choices[position], &self.accesses[write]);
        let is_kin = |other: &&Choice| own.group.is_some() && other.group == own.group;
        let (before, after) = self.choices.split_at(position);
        let mut kin =
            (before.iter().rev().take_while(is_kin)).chain(after.iter().take_while(is_kin));
        kin.all(|other| {
            other.source.is_none_or(|source| {
                let (other_first, other_cells) = &self.accesses[source];
                first == other_first
                    || (!cells.contains(&other.cell) || other_cells.len() < cells.len())
                        && (!other_cells.contains(&own.cell) || cells.len() < other_cells.len())
            })
        })
    }

    pub fn retract(&mut self) {
        if let Some(position) = self.made.pop() {
            self.choices[position].source = None;
        }
    }
}

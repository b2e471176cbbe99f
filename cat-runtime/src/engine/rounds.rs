//! The end of a round of `let rec`.

use super::slots::{Side, Slots, slot};

/// The most rounds of a `let rec` that is not monotone. A monotone one always ends.
const MAX_ROUNDS: usize = 100_000;

/// The rounds between two checks of the deadline. Most loops settle sooner.
const ROUNDS_PER_CHECK: usize = 16;

impl Slots<'_> {
    /// Whether one bound of any of a loop's variables would gain a member from this round.
    pub fn grows(&self, index: usize, side: Side) -> bool {
        self.plan.loops[index]
            .updates
            .iter()
            .any(|&(variable, partner)| {
                let (new, old) = (self.bound(partner, side), self.bound(variable, side));
                !self.is_subset(self.type_of(variable), new, old)
            })
    }

    /// Gives one bound of each variable that varies the value of its partner, all at once.
    pub fn update(&mut self, index: usize, side: Side) {
        let updates = &self.plan.loops[index].updates;
        // Only a partner that is an earlier variable could be overwritten before it is read.
        let mut saved = Vec::new();
        for (position, &(variable, partner)) in updates.iter().enumerate() {
            if updates[..position]
                .iter()
                .any(|&(earlier, _)| earlier == partner)
            {
                let from = self.bound(partner, side);
                saved.push((
                    variable,
                    self.sets[from].clone(),
                    self.matrices[from].clone(),
                ));
            }
        }
        for &(variable, partner) in updates {
            if self.varies[variable.index()] {
                let (to, from) = (slot(variable.index(), side), self.bound(partner, side));
                self.copy(self.type_of(variable), to, from);
            }
        }
        for (variable, set, matrix) in saved {
            if self.varies[variable.index()] {
                let to = slot(variable.index(), side);
                (self.sets[to], self.matrices[to]) = (set, matrix);
            }
        }
    }

    /// Whether a loop that has run `rounds` rounds must stop unsettled.
    pub fn gives_up(&mut self, index: usize, rounds: usize) -> bool {
        if rounds >= MAX_ROUNDS && !self.plan.flow.monotone[index] {
            let message = format!("a `let rec` has not settled after {MAX_ROUNDS} rounds");
            self.limit.get_or_insert(message);
        }
        if rounds.is_multiple_of(ROUNDS_PER_CHECK) {
            self.check_deadline();
        }
        self.limit.is_some()
    }
}

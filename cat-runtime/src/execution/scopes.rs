//! Works out which threads share each scope.

use super::{Error, Execution};
use crate::description::Annotations;

/// The instances of each of a model's scopes; none if the caller has named no instance.
#[derive(Default)]
pub(super) struct Instances {
    /// For each scope and each thread's slot, the lowest slot of its instance.
    leaders: Vec<usize>,
    slots: usize,
    /// For each slot, whether it leads an instance that the caller named.
    is_named: Vec<bool>,
}

impl Instances {
    /// The leaders under the scope at this position among the declared ones.
    pub fn of(&self, scope: usize) -> Option<&[usize]> {
        (self.leaders).get(scope * self.slots..(scope + 1) * self.slots)
    }

    #[inline]
    pub fn find(&mut self, execution: &Execution, declared: &Annotations) -> Result<(), Error> {
        self.leaders.clear();
        self.slots = execution.threads.last() + 1;
        match execution.extras.scopes.is_empty() {
            true => Ok(()),
            false => self.partition(execution, &declared.scopes),
        }
    }

    #[inline(never)]
    fn partition(
        &mut self,
        execution: &Execution,
        declared: &[(String, Option<String>)],
    ) -> Result<(), Error> {
        let wider = |scope: &str| {
            let found = declared.iter().find(|(name, _)| name == scope);
            found.map(|(_, wider)| wider.as_deref())
        };
        let groups =
            (execution.extras.scopes.iter()).map(|(name, it)| (execution.text_of(name), it));
        if let Some((unknown, _)) = groups.clone().find(|(scope, _)| wider(scope).is_none()) {
            return Err(Error::UnknownScope(unknown.to_owned()));
        }
        for (scope, parent) in declared {
            let start = self.leaders.len();
            self.leaders.extend(0..self.slots);
            let leaders = &mut self.leaders[start..];
            for (name, threads) in groups.clone() {
                let outwards = std::iter::successors(Some(name), |next| wider(next).flatten());
                if (outwards.take(declared.len() + 1)).any(|outer| outer == scope) {
                    threads
                        .windows(2)
                        .for_each(|it| join(leaders, it[0], it[1]));
                }
            }
            // A slot points to a lower one, which by now points to its leader.
            (0..self.slots).for_each(|slot| leaders[slot] = leaders[leaders[slot]]);

            self.is_named.clear();
            self.is_named.resize(self.slots, false);
            let own = groups.clone().filter(|(name, _)| name == scope);
            for (position, (_, threads)) in own.enumerate() {
                let is_taken =
                    |&first: &usize| std::mem::replace(&mut self.is_named[leaders[first]], true);
                if threads.first().is_some_and(is_taken) || parent.is_none() && position > 0 {
                    return Err(Error::OverlappingScopes(scope.clone()));
                }
            }
            if parent.is_none() {
                leaders.fill(0);
            }
        }
        Ok(())
    }
}

/// Joins two trees of a forest in which each slot points to itself or to a lower one.
fn join(leaders: &mut [usize], a: usize, b: usize) {
    let [a, b] = [a, b].map(|mut slot| {
        while leaders[slot] != slot {
            leaders[slot] = leaders[leaders[slot]];
            slot = leaders[slot];
        }
        slot
    });
    leaders[a.max(b)] = a.min(b);
}

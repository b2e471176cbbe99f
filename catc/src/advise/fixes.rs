//! Finds the minimal fixes of a test, cheapest first.
//!
//! The cheapest candidate is run. If it fails, it is grown as far as it still fails, and no
//! candidate within that is tried again. That assumes that more ordering never adds executions.
//! Where a model breaks this, a fix may be missed, but each one that is listed has been run.

use cat_litmus::Error;

use super::candidates::Candidates;
use super::change::{Menu, Set};
use super::oracle::Verdict;
use super::trials::Trials;

/// No new candidate is tried after this many runs.
const MAX_RUNS: u64 = 20_000;

#[derive(Default)]
pub struct Fixes {
    pub sets: Vec<Set>,
    /// Whether the search has covered every set.
    pub is_complete: bool,
    /// If there is no fix, what becomes of the strongest set.
    pub strongest: Option<Verdict>,
}

impl Fixes {
    /// Searches until it has more than `wanted`. If the time is up, it keeps those that it has.
    pub fn search(&mut self, trials: &mut Trials<'_, '_>, wanted: usize) -> Result<(), Error> {
        let menu = trials.menu;
        let mut candidates = Candidates::new(menu);
        while self.sets.len() <= wanted && trials.oracle.runs < MAX_RUNS {
            let is_outdone = |set: &[usize]| self.sets.iter().any(|fix| outdoes(menu, fix, set));
            let Some(set) = candidates.next(is_outdone)? else {
                self.is_complete = !candidates.is_cut() && !trials.oracle.met_limit;
                break;
            };
            match trials.judge(&set)? {
                Verdict::Right(_) => self.add(menu, trials.shrink(set)?),
                Verdict::Wrong(symptom) => {
                    let failing = trials.grow(set, symptom)?;
                    candidates.require(trials.beyond(&failing));
                    candidates.forget(|it| trials.is_banned(it));
                }
                Verdict::Invalid => {
                    if trials.ban_among(&set)? {
                        candidates.forget(|it| trials.is_banned(it));
                    }
                }
            }
        }
        if self.sets.is_empty() {
            let (set, verdict) = trials.strongest(|_| true)?;
            match verdict {
                Verdict::Right(_) => {
                    self.is_complete = false;
                    self.add(menu, trials.shrink(set)?);
                }
                _ => self.strongest = Some(verdict),
            }
        }
        Ok(())
    }

    fn add(&mut self, menu: &Menu<'_>, fix: Set) {
        if self.sets.iter().all(|known| !outdoes(menu, known, &fix)) {
            self.sets.retain(|known| !outdoes(menu, &fix, known));
            self.sets.push(fix);
            (self.sets).sort_by_key(|it| (menu.cost(it), it.len(), it.clone()));
        }
    }
}

/// Whether, at each site that `fix` changes, `set` does the same or pays more.
fn outdoes(menu: &Menu<'_>, fix: &[usize], set: &[usize]) -> bool {
    let site = |&change: &usize| menu.changes[change].site;
    fix.chunk_by(|a, b| site(a) == site(b)).all(|own| {
        let start = set.partition_point(|it| site(it) < site(&own[0]));
        let other = &set[start..set.partition_point(|it| site(it) <= site(&own[0]))];
        own == other || menu.cost(own) < menu.cost(other)
    })
}

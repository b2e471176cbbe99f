//! What `--stats` shows of a search.

use std::fmt::{self, Write};

use cat_runtime::Description;
use cat_runtime::search::Tally;

use super::json;
use crate::{Outcome, Stats};

#[derive(Clone, Debug)]
pub(super) struct SearchStats {
    paths: u64,
    tried: u64,
    allowed: u64,
    checks: Vec<CheckStats>,
    followed: Option<u64>,
}

json::object! { SearchStats { paths, tried, allowed, checks; followed } }

#[derive(Clone, Debug)]
struct CheckStats {
    /// The check's position among the model's.
    number: usize,
    name: String,
    place: String,
    rejected: u64,
    pruned: u64,
}

json::object! { CheckStats { number, name, place, rejected, pruned } }

impl SearchStats {
    pub fn new(outcome: &Outcome, description: Option<&Description>) -> Self {
        let allowed = outcome.positive() + outcome.negative();
        Self::of(outcome.stats(), allowed, description)
    }

    /// The statistics of a search that reached a limit after this many paths.
    pub fn unfinished((paths, tally): (u64, Tally), description: &Description) -> Self {
        let stats = Stats {
            followed: 0,
            paths,
            tried: tally.tried,
            rejected: tally.rejected,
            pruned: tally.pruned,
        };
        Self::of(&stats, tally.allowed, Some(description))
    }

    pub fn of(stats: &Stats, allowed: u64, description: Option<&Description>) -> Self {
        let checks = description.iter().flat_map(|it| &it.checks);
        let checks = checks.zip(stats.rejected.iter().zip(&stats.pruned));
        let checks = checks
            .enumerate()
            .filter(|(_, (_, (rejected, pruned)))| **rejected + **pruned > 0);
        let checks = checks.map(|(number, (check, (&rejected, &pruned)))| CheckStats {
            number,
            name: if check.name.is_empty() {
                check.text.split_whitespace().collect::<Vec<_>>().join(" ")
            } else {
                check.name.clone()
            },
            place: check.place.to_string(),
            rejected,
            pruned,
        });
        Self {
            paths: stats.paths,
            tried: stats.tried,
            allowed,
            checks: checks.collect(),
            followed: Some(stats.followed).filter(|&it| it > 0),
        }
    }

    /// Adds the statistics of another part of the same search.
    pub fn add(&mut self, part: Self) {
        self.paths = self.paths.max(part.paths);
        self.tried = self.tried.saturating_add(part.tried);
        self.allowed = self.allowed.saturating_add(part.allowed);
        for check in part.checks {
            let checks = &mut self.checks;
            match checks.binary_search_by_key(&check.number, |known| known.number) {
                Ok(position) => {
                    let known = &mut checks[position];
                    known.rejected = known.rejected.saturating_add(check.rejected);
                    known.pruned = known.pruned.saturating_add(check.pruned);
                }
                Err(position) => checks.insert(position, check),
            }
        }
    }

    pub fn write(&self, test: &str, out: &mut String) -> fmt::Result {
        let (paths, tried, allowed) = (self.paths, self.tried, self.allowed);
        let pruned = self.checks.iter().map(|check| check.pruned);
        let pruned = pruned.fold(0, u64::saturating_add);
        writeln!(
            out,
            "Stats {test} paths {paths} tried {tried} pruned {pruned} allowed {allowed}"
        )?;
        if let Some(followed) = self.followed {
            writeln!(
                out,
                "  following values to find the paths took {followed} choices"
            )?;
        }
        self.checks.iter().try_for_each(|check| {
            writeln!(
                out,
                "  {} ({}) rejected {} pruned {}",
                check.name, check.place, check.rejected, check.pruned
            )
        })
    }
}

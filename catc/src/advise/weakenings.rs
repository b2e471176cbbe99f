//! Finds what a test that is right can do without.

use std::cmp::Reverse;

use cat_litmus::Error;

use super::change::Set;
use super::oracle::Verdict;
use super::trials::Trials;

#[derive(Default)]
pub struct Weakenings {
    /// For each site, the change that saves most. Those that save most come first.
    pub changes: Vec<usize>,
    /// Some that can all be made at once.
    pub together: Set,
    pub is_complete: bool,
}

impl Weakenings {
    /// A weakened test must be known to be right as far as the one that is written, whose loops
    /// were cut at `bound`, if at all. If the time is up, it keeps what it has.
    pub fn search(&mut self, trials: &mut Trials<'_, '_>, bound: Option<u32>) -> Result<(), Error> {
        let changes = &trials.menu.changes;
        let mut holds = |set: &[usize]| {
            let is_as_sure = |cut: Option<u32>| cut.is_none() || bound.is_some() && cut >= bound;
            Ok::<_, Error>(matches!(trials.judge(set)?, Verdict::Right(cut) if is_as_sure(cut)))
        };
        let all = Vec::from_iter(0..changes.len());
        for site in all.chunk_by(|&a, &b| changes[a].site == changes[b].site) {
            for &change in site.iter().rev() {
                if holds(&[change])? {
                    self.changes.push(change);
                    (self.changes).sort_by_key(|&it| (Reverse(changes[it].cost), changes[it].line));
                    break;
                }
            }
        }
        for &change in &self.changes {
            let mut larger = self.together.clone();
            larger.insert(larger.partition_point(|&it| it < change), change);
            if holds(&larger)? {
                self.together = larger;
            }
        }
        self.is_complete = !trials.oracle.met_limit;
        Ok(())
    }
}

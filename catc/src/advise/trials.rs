//! Tries sets of changes: grows one that fails, and shrinks one that is a fix.

use cat_litmus::Error;
use rustc_hash::FxHashMap;

use super::change::{Menu, Set};
use super::oracle::{Oracle, Symptom, Verdict};
use crate::vocabulary::is_scope;

pub struct Trials<'a, 'o> {
    pub menu: &'a Menu<'a>,
    pub oracle: &'a mut Oracle<'o>,
    verdicts: FxHashMap<Set, Verdict>,
    /// For each change, whether it is invalid on its own.
    banned: Vec<bool>,
}

impl<'a, 'o> Trials<'a, 'o> {
    pub fn new(menu: &'a Menu<'a>, oracle: &'a mut Oracle<'o>) -> Self {
        Self {
            menu,
            oracle,
            verdicts: FxHashMap::default(),
            banned: vec![false; menu.changes.len()],
        }
    }

    pub fn judge(&mut self, set: &[usize]) -> Result<Verdict, Error> {
        if let Some(&verdict) = self.verdicts.get(set) {
            return Ok(verdict);
        }
        let verdict = self.oracle.judge(&self.menu.text(set))?;
        self.verdicts.insert(set.to_vec(), verdict);
        Ok(verdict)
    }

    pub fn is_right(&mut self, set: &[usize]) -> Result<bool, Error> {
        Ok(matches!(self.judge(set)?, Verdict::Right(_)))
    }

    pub fn is_banned(&self, change: usize) -> bool {
        self.banned[change]
    }

    /// The changes that a set does not imply.
    pub fn beyond(&self, set: &[usize]) -> Vec<usize> {
        let all = 0..self.banned.len();
        all.filter(|&it| !self.banned[it] && !self.menu.implies(set, it))
            .collect()
    }

    /// Bans those of these changes that are invalid on their own, by halving. True if some are.
    pub fn ban_among(&mut self, changes: &[usize]) -> Result<bool, Error> {
        let set = self.menu.with_all(&[], changes);
        let is_valid =
            !self.oracle.refuses(&self.menu.text(&set))? && self.judge(&set)? != Verdict::Invalid;
        match changes {
            _ if is_valid => Ok(false),
            [] => Ok(false),
            &[only] => Ok(!std::mem::replace(&mut self.banned[only], true)),
            _ => {
                let (first, second) = changes.split_at(changes.len() / 2);
                Ok(self.ban_among(first)? | self.ban_among(second)?)
            }
        }
    }

    /// The strongest set of the changes that are wanted, with its verdict.
    pub fn strongest(
        &mut self,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<(Set, Verdict), Error> {
        loop {
            let changes = Vec::from_iter(self.beyond(&[]).into_iter().filter(|&it| is_wanted(it)));
            let set = self.menu.with_all(&[], &changes);
            let verdict = self.judge(&set)?;
            if verdict != Verdict::Invalid || !self.ban_among(&set)? {
                return Ok((set, verdict));
            }
        }
    }

    /// Adds to a failing set all the changes with which it keeps its symptom, by halving.
    pub fn grow(&mut self, mut set: Set, symptom: Symptom) -> Result<Set, Error> {
        let (menu, mut helpful) = (self.menu, Vec::<usize>::new());
        let mut pending = vec![self.beyond(&set)];
        while let Some(mut batch) = pending.pop() {
            batch.retain(|&it| {
                let covers_helpful = helpful
                    .iter()
                    .any(|&other| menu.changes[it].covers(&menu.changes[other]));
                !covers_helpful && menu.with(&set, it).is_some_and(|larger| larger != set)
            });
            if batch.is_empty() {
                continue;
            }
            let larger = menu.with_all(&set, &batch);
            match (self.oracle.probe(&menu.text(&larger), symptom)?, &batch[..]) {
                (Verdict::Wrong(_), _) => set = larger,
                (Verdict::Invalid, &[only]) => _ = self.ban_among(&[only])?,
                (Verdict::Right(_), &[only]) => helpful.push(only),
                _ => {
                    let second = batch.split_off(middle(menu, &batch));
                    pending.extend([second, batch]);
                }
            }
        }
        Ok(set)
    }

    /// Drops and weakens the changes of a fix, the costliest first, until no step leaves a fix.
    pub fn shrink(&mut self, mut fix: Set) -> Result<Set, Error> {
        let mut pending = fix.clone();
        pending.sort_by_key(|&it| self.menu.changes[it].cost);
        fix = self.drop_among(fix, &pending)?;
        'steps: loop {
            for smaller in self.steps_down(&fix) {
                if self.is_right(&smaller)? {
                    fix = smaller;
                    continue 'steps;
                }
            }
            return Ok(fix);
        }
    }

    /// Drops from a fix those of these changes that it can do without, by halving.
    fn drop_among(&mut self, fix: Set, changes: &[usize]) -> Result<Set, Error> {
        let smaller = Set::from_iter(fix.iter().copied().filter(|it| !changes.contains(it)));
        if self.is_right(&smaller)? {
            return Ok(smaller);
        }
        let (first, second) = changes.split_at(changes.len() / 2);
        if first.is_empty() {
            return Ok(fix);
        }
        let fix = self.drop_among(fix, second)?;
        self.drop_among(fix, first)
    }

    /// The sets that lack one change, or have one that it covers, or have narrower scopes throughout.
    fn steps_down(&self, fix: &[usize]) -> Vec<Set> {
        let (menu, mut steps) = (self.menu, Vec::new());
        let covered = |change: usize| {
            (0..change).filter(move |&it| {
                !self.banned[it] && menu.changes[change].covers(&menu.changes[it])
            })
        };
        for &change in fix {
            let rest = Set::from_iter(fix.iter().copied().filter(|&it| it != change));
            steps.push(rest.clone());
            steps.extend(covered(change).filter_map(|it| menu.with(&rest, it)));
        }
        // Where scopes must match, narrowing one at a time breaks the fix.
        let model = menu.source.model;
        for (scope, _) in &model.annotations.scopes {
            let narrowed = fix.iter().filter_map(|&change| {
                let tags = menu.changes[change].tags.iter();
                let tags =
                    Vec::from_iter(tags.map(|tag| if is_scope(tag, model) { scope } else { tag }));
                let has_them = |&it: &usize| menu.changes[it].tags.iter().eq(tags.iter().copied());
                covered(change).chain([change]).find(has_them)
            });
            steps.push(menu.with_all(&[], &Vec::from_iter(narrowed)));
        }
        steps.retain(|step| menu.cost(step) < menu.cost(fix));
        steps
    }
}

/// Where to halve a batch: between two sites, unless it has only one.
fn middle(menu: &Menu<'_>, batch: &[usize]) -> usize {
    let site = |change: usize| menu.changes[change].site;
    let middle = (site(batch[0]) + site(batch[batch.len() - 1])) / 2;
    match batch.partition_point(|&it| site(it) <= middle) {
        all if all == batch.len() => all / 2,
        some => some,
    }
}

//! The changes that can be made to a test, and sets of them.

use super::edit::{self, Edit};
use super::rows;
use super::sites::Source;
use crate::vocabulary::Strength;

/// One change at one site.
#[derive(Clone, Debug)]
pub struct Change {
    pub kind: Kind,
    /// Changes at one site are neighbours in a menu, cheapest first.
    pub site: usize,
    /// What it adds, or saves if it weakens.
    pub cost: u32,
    /// The thread or function.
    pub owner: String,
    pub line: usize,
    /// What it takes away and what it puts there, as a message shows them.
    pub old: Option<String>,
    pub new: Option<String>,
    /// The accesses that a new fence or dependency lies between.
    pub between: [Option<String>; 2],
    pub edits: Vec<Edit>,
    pub strength: Option<Strength>,
    /// LISA's annotation.
    pub tags: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Access,
    /// A wider scope for an access or a fence, and nothing else.
    Scope,
    Fence,
    Dependency,
}

impl Change {
    /// Whether it does all that `other` does, as far as the language tells.
    pub fn covers(&self, other: &Self) -> bool {
        let strengths = self.strength.zip(other.strength);
        self.site == other.site && strengths.is_some_and(|(own, other)| own.exceeds(other))
    }

    /// Whether the two replace the same text.
    fn excludes(&self, other: &Self) -> bool {
        self.site == other.site && self.old.is_some() && other.old.is_some()
    }
}

/// Positions in a [`Menu`], in order. None of these changes covers or excludes another.
pub type Set = Vec<usize>;

/// The changes that a search may choose from.
pub struct Menu<'a> {
    pub source: &'a Source<'a>,
    pub changes: Vec<Change>,
}

impl Menu<'_> {
    pub fn cost(&self, set: &[usize]) -> u32 {
        set.iter().map(|&it| self.changes[it].cost).sum()
    }

    /// Whether a set holds a change, or one that covers it.
    pub fn implies(&self, set: &[usize], change: usize) -> bool {
        let wanted = &self.changes[change];
        (set.iter()).any(|&it| it == change || self.changes[it].covers(wanted))
    }

    /// The set with one more change, in place of those that it covers. None if one excludes it.
    pub fn with(&self, set: &[usize], change: usize) -> Option<Set> {
        if self.implies(set, change) {
            return Some(set.to_vec());
        }
        let new = &self.changes[change];
        let mut set = Set::from_iter(
            set.iter()
                .copied()
                .filter(|&it| !new.covers(&self.changes[it])),
        );
        if set.iter().any(|&it| new.excludes(&self.changes[it])) {
            return None;
        }
        set.insert(set.partition_point(|&it| it < change), change);
        Some(set)
    }

    /// The set with each of these changes that it can take. The strongest are tried first.
    pub fn with_all(&self, set: &[usize], changes: &[usize]) -> Set {
        let add = |set: Set, &change| self.with(&set, change).unwrap_or(set);
        changes.iter().rev().fold(set.to_vec(), add)
    }

    /// The edits to the test's text, in order.
    pub fn edits(&self, set: &[usize]) -> Vec<Edit> {
        let Source { text, map, .. } = self.source;
        let edits = set.iter().map(|&it| &self.changes[it]);
        // A fence goes before the statement whose access another change wraps in a call.
        let (fences, others): (Vec<_>, Vec<_>) = edits.partition(|it| it.old.is_none());
        let edits = edit::sorted(fences.iter().chain(&others).flat_map(|it| &it.edits));
        match map.rows.is_empty() {
            true => edits,
            false => rows::lay_out(text, map, &edits),
        }
    }

    /// The test's text with these changes.
    pub fn text(&self, set: &[usize]) -> String {
        let text = self.source.text;
        edit::apply(text, 0..text.len(), &self.edits(set))
    }
}

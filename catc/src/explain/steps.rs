//! Cuts a derivation off at some depth, which leaves a flat path.

use super::derivation::Edge;
use super::names::is_standard;

/// How far edges are unfolded.
#[derive(Clone, Copy, Debug)]
pub struct Depth {
    /// How many names deep.
    names: usize,
    /// Whether `fr`, `addr` and their like stay whole.
    keeps_standard: bool,
}

/// An edge that is not unfolded further.
pub struct Step<'a> {
    pub edge: &'a Edge,
    /// The edges that it is part of, innermost first.
    pub within: Vec<&'a Edge>,
}

impl Depth {
    /// Down to the relations that all who read cat know.
    pub const STANDARD: Self = Self {
        names: usize::MAX,
        keeps_standard: true,
    };

    /// At most this many names deep, and no deeper than [`Self::STANDARD`].
    pub fn at_most(names: usize) -> Self {
        Self {
            names,
            ..Self::STANDARD
        }
    }

    /// This many names deep, or down to the predefined relations.
    pub fn exactly(names: usize) -> Self {
        Self {
            names,
            keeps_standard: false,
        }
    }

    pub fn steps(self, path: &[Edge]) -> Vec<Step<'_>> {
        let mut steps = Vec::new();
        self.descend(path, &mut Vec::new(), &mut steps);
        steps
    }

    fn descend<'a>(self, path: &'a [Edge], outer: &mut Vec<&'a Edge>, steps: &mut Vec<Step<'a>>) {
        for edge in path {
            let is_kept =
                outer.len() + 1 >= self.names || self.keeps_standard && is_standard(&edge.name);
            if is_kept || edge.parts.is_empty() {
                let within = outer.iter().rev().copied().collect();
                steps.push(Step { edge, within });
            } else {
                outer.push(edge);
                self.descend(&edge.parts, outer, steps);
                outer.pop();
            }
        }
    }
}

impl Step<'_> {
    /// The step in a word. Program order says little by itself, so it gets the name around it.
    pub fn brief(&self) -> String {
        match (&*self.edge.name, &self.within[..]) {
            ("po", [inner, _, ..]) => format!("{} ({})", self.edge.label(), inner.name),
            _ => self.edge.label(),
        }
    }
}

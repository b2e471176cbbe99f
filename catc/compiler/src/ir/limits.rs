//! Bounds on nesting. The engines recurse over loops on their callers' stacks.

use super::{Binding, Ir};
use crate::diagnostic::{Diagnostic, Kind};

/// The most `let rec` loops that may run inside one another.
const MAX_LOOP_DEPTH: usize = 64;

impl Ir {
    /// Refuses a model that nests too deeply to be run.
    pub fn check_nesting(&self) -> Result<(), Diagnostic> {
        let mut depths: Vec<usize> = Vec::new();
        for inner in &self.loops {
            let depth = 1 + inner.stage.within.map_or(0, |outer| depths[outer.index()]);
            if depth > MAX_LOOP_DEPTH {
                let message = format!("`let rec` nests more than {MAX_LOOP_DEPTH} deep");
                let is_inside =
                    |name: &&Binding| self.stage(name.node).within == inner.stage.within;
                return Err(match self.bindings.iter().find(is_inside) {
                    Some(name) => Diagnostic::at(Kind::Limit, name.span, message),
                    None => Diagnostic::new(Kind::Limit, message),
                });
            }
            depths.push(depth);
        }
        Ok(())
    }
}

//! Interns names, so that later stages compare numbers.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::ast::Name;
use crate::arena::Arena;

/// The names of one compilation.
pub struct Names<'a> {
    arena: &'a Arena,
    known: FxHashMap<&'a str, Name<'a>>,
    /// Every variant that a condition names, in lower case, with repeats.
    pub variants: Vec<&'a str>,
}

impl<'a> Names<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        Self {
            arena,
            known: FxHashMap::with_capacity_and_hasher(400, FxBuildHasher),
            variants: Vec::new(),
        }
    }

    pub fn intern(&mut self, text: &str) -> Name<'a> {
        if let Some(&name) = self.known.get(text) {
            return name;
        }
        let text = self.arena.alloc_str(text);
        let name = Name(self.arena.alloc((self.known.len() as u32, text)));
        self.known.insert(text, name);
        name
    }
}

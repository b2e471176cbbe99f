//! Finds the places in a test's text at which its ordering can be changed.
//!
//! This goes by the text alone, and errs toward offering too much: a change that the model or the
//! language refuses is dropped when a run fails on it.

mod c;
mod c11;
mod columns;
mod dependencies;
mod false_dependencies;
mod kernel;
mod lisa;
mod operands;
mod statements;

use std::ops::Range;

use cat_litmus::Macros;
use cat_litmus::cli::source_map::SourceMap;
use cat_runtime::Description;

use super::edit::{Edit, on_one_line};
use crate::vocabulary::{self, Fence, Language, Order, Strength};

/// A test's text, and what its language can say under one model.
pub struct Source<'a> {
    pub text: &'a str,
    pub map: &'a SourceMap,
    pub language: Language,
    pub model: &'a Description,
    macros: Option<Macros>,
    pub fences: Vec<Fence>,
}

/// The sites of one thread or function, each kind in the order of the text.
#[derive(Default)]
pub struct Sites {
    /// Its name.
    pub owner: String,
    pub accesses: Vec<Access>,
    pub gaps: Vec<Gap>,
    pub fences: Vec<WrittenFence>,
    pub dependencies: Vec<Dependency>,
    pub false_dependencies: Vec<FalseDependency>,
    pub obstacles: Vec<Obstacle>,
}

/// What keeps a fence from being tried between two accesses, with its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Obstacle {
    /// One statement makes both.
    Statement(usize),
    /// Their thread jumps by a number of bytes.
    Jump(usize),
}

/// An access that can be written in other ways.
pub struct Access {
    pub range: Range<usize>,
    pub written: Form,
    pub others: Vec<Form>,
}

/// One way to write an access.
#[derive(Clone)]
pub struct Form {
    pub edits: Vec<Edit>,
    pub cost: u32,
    pub strength: Strength,
    /// LISA's annotation.
    pub tags: Vec<String>,
}

/// A place between accesses at which a fence can go.
pub struct Gap {
    pub at: usize,
    /// The accesses on either side, where its own function has them.
    pub between: [Option<String>; 2],
    /// The text that goes before a new fence, and after it.
    pub padding: [String; 2],
    /// What else a new fence needs: braces.
    pub edits: Vec<Edit>,
    /// The positions of the written fences that no access parts from it.
    pub fences: Vec<usize>,
}

pub struct WrittenFence {
    /// Its text, without a `;`.
    pub range: Range<usize>,
    pub fence: Fence,
    pub removal: Edit,
}

/// The ways to make one access, or all later ones, depend on a read. Each covers those before it.
pub struct Dependency {
    pub read: Range<usize>,
    pub access: Range<usize>,
    /// Each as its name with an article, and its edit.
    pub ways: Vec<(&'static str, Edit)>,
}

/// An instruction that does nothing but make later ones depend on a read.
pub struct FalseDependency {
    pub range: Range<usize>,
    /// What takes its place, if it makes a value.
    pub constant: Option<String>,
    pub edits: Vec<Edit>,
}

impl<'a> Source<'a> {
    pub fn new(
        text: &'a str,
        map: &'a SourceMap,
        language: Language,
        model: &'a Description,
    ) -> Self {
        Self {
            text,
            map,
            language,
            model,
            macros: vocabulary::macros(model),
            fences: vocabulary::fences(language, model),
        }
    }

    pub fn sites(&self) -> Vec<Sites> {
        let functions = self.map.functions.iter();
        let functions = functions.map(|function| statements::sites(self, function));
        let columns = (0..self.map.columns.len()).map(|thread| columns::sites(self, thread));
        functions.chain(columns).collect()
    }

    /// A part of the text, as a message shows it.
    pub fn quote(&self, range: &Range<usize>) -> String {
        on_one_line(&self.map.bare[range.clone()])
    }

    /// The fence that a part of the text is.
    fn fence_at(&self, range: &Range<usize>) -> Option<Fence> {
        vocabulary::written_fence(self.language, &self.map.bare[range.clone()], &self.fences)
    }

    /// The access whose name or mnemonic is at `name`, with the others of its family.
    fn renamed(&self, whole: &Range<usize>, name: &Range<usize>) -> Option<Access> {
        let written = &self.text[name.clone()];
        let is_upper = self.language != Language::Kernel && written.starts_with(char::is_uppercase);
        let key = if is_upper {
            written.to_ascii_lowercase()
        } else {
            written.to_owned()
        };
        let family = vocabulary::family_of(self.language, &key, self.macros.as_ref());
        let (_, order) = family.iter().find(|(member, _)| *member == key)?;
        let others = family.iter().map(|(member, order)| {
            let member = if is_upper {
                member.to_ascii_uppercase()
            } else {
                member.clone()
            };
            Form::new(*order, vec![Edit::replace(name.clone(), member)])
        });
        Some(Access::new(whole, *order, others))
    }
}

impl Access {
    fn new(range: &Range<usize>, written: Order, others: impl IntoIterator<Item = Form>) -> Self {
        Self {
            range: range.clone(),
            written: Form::new(written, Vec::new()),
            others: others.into_iter().collect(),
        }
    }
}

impl Form {
    fn new(order: Order, edits: Vec<Edit>) -> Self {
        Self {
            edits,
            cost: order.cost(),
            strength: order.strength(),
            tags: Vec::new(),
        }
    }
}

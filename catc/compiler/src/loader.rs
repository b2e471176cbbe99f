//! Hands the evaluator the syntax tree of each file that it asks for.

use std::cell::{Ref, RefCell};
use std::collections::hash_map::Entry;

use cat_runtime::description::Place;
use cat_text::sort::sort;
use rustc_hash::FxHashMap;

use crate::arena::Arena;
use crate::diagnostic::Diagnostic;
use crate::files::{Files, Origin};
use crate::options::{FileName, NamedIn, Options};
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::ast::{File, Name};
use crate::syntax::{self, Names};

/// The files that run for every candidate, in their order.
#[derive(Clone, Copy, Debug)]
pub struct Program<'a> {
    pub stdlib: &'a File<'a>,
    pub bell: Option<&'a File<'a>>,
    pub model: &'a File<'a>,
}

/// The files of one compilation. Their syntax trees live as long as the arena.
pub struct Loader<'a> {
    arena: &'a Arena,
    options: &'a Options,
    names: RefCell<Names<'a>>,
    pub files: RefCell<Files>,
    /// What each name has led to from each file, so that no search is made twice.
    included: RefCell<FxHashMap<(FileId, Name<'a>), FileId>>,
    parsed: RefCell<FxHashMap<FileId, &'a File<'a>>>,
}

impl<'a> Loader<'a> {
    pub fn new(arena: &'a Arena, options: &'a Options) -> Self {
        Self {
            arena,
            options,
            names: RefCell::new(Names::new(arena)),
            files: RefCell::default(),
            included: RefCell::default(),
            parsed: RefCell::default(),
        }
    }

    /// Supplies a file from memory. It wins over any other of its name.
    #[cfg(test)]
    pub fn provide(&mut self, name: &str, text: &str) {
        self.files.get_mut().provide(name, text);
    }

    pub fn arena(&self) -> &'a Arena {
        self.arena
    }

    pub fn options(&self) -> &'a Options {
        self.options
    }

    /// Interns a name that need not occur in any file.
    pub fn name(&self, text: &str) -> Name<'a> {
        self.names.borrow_mut().intern(text)
    }

    /// The variants that the files read so far name, in order.
    pub fn variants(&self) -> Vec<&'a str> {
        let mut variants = self.names.borrow().variants.clone();
        sort(&mut variants);
        variants.dedup();
        variants
    }

    /// Whether a place lies in one of catc's own files.
    pub fn is_bundled(&self, span: Span) -> bool {
        matches!(
            self.files.borrow().origin(span.file),
            Origin::Bundled { .. }
        )
    }

    /// The files read so far. Drop the borrow before asking for another.
    pub fn sources(&self) -> Ref<'_, SourceMap> {
        Ref::map(self.files.borrow(), |files| &files.sources)
    }

    pub fn place(&self, span: Span) -> Place {
        self.sources().place(span)
    }

    /// Parses the model, its bell file and the standard library.
    pub fn program(&self, model: &FileName) -> Result<Program<'a>, Diagnostic> {
        let model = self.find(model)?;
        Ok(Program {
            model: self.parse(model)?,
            bell: self.bell(model)?.map(|bell| self.parse(bell)).transpose()?,
            stdlib: self.include("stdlib.cat", Span::new(model, 0..0))?,
        })
    }

    fn bell(&self, model: FileId) -> Result<Option<FileId>, Diagnostic> {
        if let Some(bell) = &self.options.bell {
            return self.find(bell).map(Some);
        }
        let origin = self.files.borrow().origin(model).clone();
        match origin {
            Origin::Disk(path) if self.options.bell_beside => {
                let bell = self.files.borrow_mut().read(path.with_extension("bell"))?;
                Ok(bell.filter(|&bell| bell != model))
            }
            Origin::Bundled { file, .. } => {
                let entry = cat_models::model(file.name.trim_end_matches(".cat"));
                let bell = entry.and_then(|entry| entry.bell()).map(|bell| FileName {
                    name: bell.name.into(),
                    named_in: NamedIn::Catalogue,
                });
                bell.map(|bell| self.find(&bell)).transpose()
            }
            _ => Ok(None),
        }
    }

    /// The file that the `include` statement at `span` names. A file is parsed only once, so
    /// `std::ptr::eq` tells whether two results are the same file.
    pub fn include(&self, name: &str, span: Span) -> Result<&'a File<'a>, Diagnostic> {
        let file = match self
            .included
            .borrow_mut()
            .entry((span.file, self.name(name)))
        {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => *unknown.insert(self.find(&FileName {
                name: name.into(),
                named_in: NamedIn::File(span),
            })?),
        };
        self.parse(file)
    }

    pub fn find(&self, file: &FileName) -> Result<FileId, Diagnostic> {
        self.files.borrow_mut().find(file, self.options)
    }

    fn parse(&self, file: FileId) -> Result<&'a File<'a>, Diagnostic> {
        if let Some(parsed) = self.parsed.borrow().get(&file) {
            return Ok(parsed);
        }
        let sources = self.sources();
        let text = &sources.file(file).text;
        let parsed = syntax::parse(self.arena, &mut self.names.borrow_mut(), file, text)?;
        let parsed = &*self.arena.alloc(parsed);
        self.parsed.borrow_mut().insert(file, parsed);
        Ok(parsed)
    }
}

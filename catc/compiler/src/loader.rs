//! Hands the evaluator the syntax tree of each file that it asks for.

use std::cell::{Cell, Ref, RefCell};
use std::collections::hash_map::Entry;

use cat_runtime::description::{Dialect, Place};
use cat_text::sort::sort;
use rustc_hash::FxHashMap;

use crate::arena::Arena;
use crate::diagnostic::{Diagnostic, Kind};
use crate::files::{Files, Origin};
use crate::options::{FileName, NamedIn, Options};
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::ast::{File, Name, Pattern, StatementKind};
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
    is_dartagnan: Cell<bool>,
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
            is_dartagnan: Cell::new(false),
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
        let (bell, start) = (self.bell(model), Span::new(model, 0..0));
        let Some(stdlib) = self.dartagnan_library(start)? else {
            return Ok(Program {
                model: self.parse(model)?,
                bell: bell?.map(|bell| self.parse(bell)).transpose()?,
                stdlib: self.include("stdlib.cat", start)?,
            });
        };
        if self.options.bell.is_some() {
            let message = "a model in Dartagnan's dialect takes no bell file";
            return Err(Diagnostic::new(Kind::Option, message));
        }
        self.is_dartagnan.set(true);
        Ok(Program {
            model: self.parse(model)?,
            bell: None,
            stdlib: self.parse(stdlib)?,
        })
    }

    /// Whether the files are read in Dartagnan's dialect.
    pub fn is_dartagnan(&self) -> bool {
        self.is_dartagnan.get()
    }

    /// The standard library, if the model that starts at a place is in Dartagnan's dialect.
    fn dartagnan_library(&self, start: Span) -> Result<Option<FileId>, Diagnostic> {
        let find = |name: &str, named_in| {
            let name = name.into();
            self.find(&FileName { name, named_in })
        };
        let found = match self.options.dialect {
            None | Some(Dialect::Dartagnan) => find("stdlib.cat", NamedIn::File(start))?,
            Some(_) => return Ok(None),
        };
        match self.options.dialect {
            _ if self.defines_from_reads(found) => Ok(Some(found)),
            None => Ok(None),
            Some(_) => find("dartagnan-stdlib.cat", NamedIn::Catalogue).map(Some),
        }
    }

    /// Whether a file is one of Dartagnan's dialect that defines `fr`.
    fn defines_from_reads(&self, file: FileId) -> bool {
        let sources = self.sources();
        let text = &sources.file(file).text;
        let is_it =
            |pattern| matches!(pattern, Pattern::Single(Some(it)) if it.name.as_str() == "fr");
        let parse =
            || syntax::dartagnan::parse(self.arena, &mut Names::new(self.arena), file, text);
        !self.is_bundled(Span::new(file, 0..0))
            && parse().is_ok_and(|parsed| {
                (parsed.statements.iter()).any(
                    |it| matches!(it.kind, StatementKind::Let([binding]) if is_it(binding.pattern)),
                )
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
            Entry::Vacant(unknown) => {
                let file = FileName {
                    name: name.into(),
                    named_in: NamedIn::File(span),
                };
                // The bundled files are in herd7's dialect.
                let (mut files, or_bundled) = (self.files.borrow_mut(), !self.is_dartagnan());
                *unknown.insert(files.find_among(&file, self.options, or_bundled)?)
            }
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
        let parse = match self.is_dartagnan() {
            true => syntax::dartagnan::parse,
            false => syntax::parse,
        };
        let parsed = parse(self.arena, &mut self.names.borrow_mut(), file, text)?;
        let parsed = &*self.arena.alloc(parsed);
        self.parsed.borrow_mut().insert(file, parsed);
        Ok(parsed)
    }
}

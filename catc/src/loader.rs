//! Finds, reads and parses the files of a model. No other part of the compiler opens a file.

use std::cell::{Ref, RefCell};
use std::io;
use std::path::{Component, Path, PathBuf};

use bumpalo::Bump;
use cat_runtime::description::Place;
use cat_runtime::text;
use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, Kind};
use crate::options::{FileName, Options, Search};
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

/// Where a file's text came from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Origin {
    Disk(PathBuf),
    Bundled(String),
    Provided(String),
}

/// The files of one compilation. Their syntax trees live as long as the arena.
pub struct Loader<'a> {
    arena: &'a Bump,
    options: &'a Options,
    names: RefCell<Names<'a>>,
    sources: RefCell<SourceMap>,
    provided: FxHashMap<String, String>,
    origins: RefCell<Vec<(Origin, FileId)>>,
    parsed: RefCell<FxHashMap<FileId, &'a File<'a>>>,
}

impl<'a> Loader<'a> {
    pub fn new(arena: &'a Bump, options: &'a Options) -> Self {
        Self {
            arena,
            options,
            names: RefCell::new(Names::new(arena)),
            sources: RefCell::default(),
            provided: FxHashMap::default(),
            origins: RefCell::default(),
            parsed: RefCell::default(),
        }
    }

    /// Supplies a file from memory. It wins over any other of its name.
    pub fn provide(&mut self, name: &str, text: &str) {
        self.provided
            .insert(name.to_owned(), text::clean(text).into_owned());
    }

    pub fn options(&self) -> &'a Options {
        self.options
    }

    /// Interns a name that need not occur in any file.
    pub fn name(&self, text: &str) -> Name<'a> {
        self.names.borrow_mut().intern(text)
    }

    /// The files read so far. Drop the borrow before asking for another.
    pub fn sources(&self) -> Ref<'_, SourceMap> {
        self.sources.borrow()
    }

    pub fn text(&self, span: Span) -> String {
        self.sources().text(span).to_owned()
    }

    pub fn place(&self, span: Span) -> Place {
        self.sources().place(span)
    }

    /// Every file that was read from disk, in order.
    pub fn files_read(&self) -> Vec<PathBuf> {
        let origins = self.origins.borrow();
        let on_disk = origins.iter().filter_map(|(origin, _)| match origin {
            Origin::Disk(path) => Some(path.clone()),
            _ => None,
        });
        on_disk.collect()
    }

    /// Parses the model, the bell file of the options and the standard library.
    pub fn program(&self, model: &FileName) -> Result<Program<'a>, Diagnostic> {
        let model = self.find(model)?;
        let bell = self.options.bell.as_ref();
        Ok(Program {
            model: self.parse(model)?,
            bell: bell.map(|bell| self.parse(self.find(bell)?)).transpose()?,
            stdlib: self.parse(self.find(&self.named_by("stdlib.cat", model))?)?,
        })
    }

    /// The file that the `include` statement at `span` names. A file is parsed only once, so
    /// `std::ptr::eq` tells whether two results are the same file.
    pub fn include(&self, name: &str, span: Span) -> Result<&'a File<'a>, Diagnostic> {
        let file = self.find(&self.named_by(name, span.file));
        self.parse(file.map_err(|error| error.label(span, ""))?)
    }

    fn named_by(&self, name: &str, file: FileId) -> FileName {
        let origins = self.origins.borrow();
        let beside = origins.iter().find_map(|(origin, id)| match origin {
            Origin::Disk(path) if *id == file => path.parent().map(Path::to_owned),
            _ => None,
        });
        FileName {
            name: name.into(),
            beside,
        }
    }

    fn parse(&self, file: FileId) -> Result<&'a File<'a>, Diagnostic> {
        if let Some(parsed) = self.parsed.borrow().get(&file) {
            return Ok(parsed);
        }
        let text = self.arena.alloc_str(&self.sources().file(file).text);
        let parsed = syntax::parse(self.arena, &mut self.names.borrow_mut(), file, text)?;
        let parsed = &*self.arena.alloc(parsed);
        self.parsed.borrow_mut().insert(file, parsed);
        Ok(parsed)
    }

    /// Looks for a file and reads it.
    pub fn find(&self, file: &FileName) -> Result<FileId, Diagnostic> {
        let name = file.name.to_string_lossy();
        if let Some(text) = self.provided.get(&*name) {
            return Ok(self.add(Origin::Provided(name.into_owned()), text.clone()));
        }
        for folder in self.folders(file) {
            let path = folder.join(&file.name);
            match text::read(&path) {
                Ok(text) => return Ok(self.add(Origin::Disk(path), text)),
                Err(error) if is_absent(&error) => {}
                Err(error) => return Err(unreadable(&path, &error)),
            }
        }
        Err(Diagnostic::new(Kind::File, format!("cannot find `{name}`")))
    }

    fn folders<'f>(&'f self, file: &'f FileName) -> Vec<&'f Path> {
        let mut folders = vec![Path::new("")];
        if let Some(Component::Normal(_)) = file.name.components().next() {
            let options = self.options;
            let listed = options.include_dirs.iter().chain(&options.library_dirs);
            folders.extend(listed.map(PathBuf::as_path));
        }
        match (&file.beside, self.options.search) {
            (Some(beside), Search::BesideFirst) => folders.insert(0, beside),
            (Some(beside), Search::Herd7) => folders.push(beside),
            (None, _) => {}
        }
        folders.dedup();
        folders
    }

    fn add(&self, origin: Origin, text: String) -> FileId {
        let mut origins = self.origins.borrow_mut();
        if let Some((_, file)) = origins.iter().find(|(known, _)| *known == origin) {
            return *file;
        }
        let name = match &origin {
            Origin::Disk(path) => path.display().to_string(),
            Origin::Bundled(name) | Origin::Provided(name) => name.clone(),
        };
        let file = self.sources.borrow_mut().add(name, text);
        origins.push((origin, file));
        file
    }
}

fn is_absent(error: &io::Error) -> bool {
    use io::ErrorKind::{IsADirectory, NotADirectory, NotFound};
    matches!(error.kind(), NotFound | NotADirectory | IsADirectory)
}

fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let kind = match error.kind() {
        io::ErrorKind::FileTooLarge => Kind::Limit,
        _ => Kind::File,
    };
    Diagnostic::new(kind, format!("cannot read `{}`: {error}", path.display()))
}

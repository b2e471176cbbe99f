//! Finds and reads the files of a model. No other part of the compiler opens a file.

use std::io;
use std::path::{Component, Path, PathBuf};

use cat_text::input;
use cat_text::wording::nearest;
use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, Error, Kind};
use crate::options::{FileName, NamedIn, Options, Search};
use crate::source::{FileId, SourceMap};

/// Where a file's text came from.
#[derive(Clone, Debug)]
pub enum Origin {
    /// Read from this path.
    Disk(PathBuf),
    /// Embedded in catc. A `sealed` file was asked for through the catalogue, and so includes
    /// only embedded files.
    Bundled {
        /// The file.
        file: &'static cat_models::File,
        /// Whether it was asked for through the catalogue.
        sealed: bool,
    },
    /// Handed over as text, under this name.
    Provided(PathBuf),
}

/// The files that have been read. Each is read once, so a pipe can be a model.
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// Their texts.
    pub sources: SourceMap,
    origins: Vec<(Origin, FileId)>,
}

impl Files {
    /// Supplies a file from memory. It wins over any other of its name.
    pub fn provide(&mut self, name: &str, text: &str) {
        self.add(
            Origin::Provided(name.into()),
            input::clean(text).into_owned(),
        );
    }

    /// Where each file came from, in the order of reading.
    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.origins.iter().map(|(origin, _)| origin)
    }

    /// Where one file came from.
    pub fn origin(&self, file: FileId) -> &Origin {
        let found = self.origins.iter().find(|(_, id)| *id == file);
        &found.expect("every source has an origin").0
    }

    /// Gives a diagnostic the texts that it points into.
    pub fn error(&self, diagnostic: Diagnostic) -> Error {
        Error::new(diagnostic, self.sources.clone())
    }

    /// Looks for a file, and reads it.
    pub fn find(&mut self, file: &FileName, options: &Options) -> Result<FileId, Diagnostic> {
        self.find_among(file, options, true)
    }

    /// As [`Self::find`]. Unless the bundled files are among those searched, one that is missing
    /// gives only a [`Kind::Warning`].
    pub fn find_among(
        &mut self,
        file: &FileName,
        options: &Options,
        or_bundled: bool,
    ) -> Result<FileId, Diagnostic> {
        self.search(file, options, or_bundled)
            .map_err(|error| match file.named_in {
                NamedIn::File(span) => error.label(span, ""),
                _ => error,
            })
    }

    fn search(
        &mut self,
        file: &FileName,
        options: &Options,
        or_bundled: bool,
    ) -> Result<FileId, Diagnostic> {
        let name = &file.name;
        if let Some(found) =
            self.known(|origin| matches!(origin, Origin::Provided(at) if at == name))
        {
            return Ok(found);
        }
        let (sealed, beside) = match file.named_in {
            NamedIn::Command => (false, None),
            NamedIn::Catalogue => (true, None),
            NamedIn::File(span) => match self.origin(span.file) {
                Origin::Bundled { sealed, .. } => (*sealed, None),
                Origin::Disk(path) => (false, path.parent().map(Path::to_owned)),
                Origin::Provided(path) => (
                    false,
                    path.parent().map(|folder| options.base_dir.join(folder)),
                ),
            },
        };
        let folders = if sealed {
            Vec::new()
        } else {
            folders(name, beside.as_deref(), options)
        };
        for folder in &folders {
            if let Some(found) = self.read(folder.join(name))? {
                return Ok(found);
            }
        }
        if !or_bundled {
            let message = format!("cannot find `{}`, so it is skipped", name.display());
            let hint = "Dartagnan does the same; what the file defines is then a set of events";
            return Err(Diagnostic::new(Kind::Warning, message).hint(hint));
        }
        let Some(file) = name.to_str().and_then(cat_models::file) else {
            return Err(not_found(name, &folders, options));
        };
        let known = self.known(
            |origin| matches!(origin, Origin::Bundled { file: it, .. } if it.name == file.name),
        );
        Ok(known
            .unwrap_or_else(|| self.add(Origin::Bundled { file, sealed }, file.text.to_owned())))
    }

    /// Reads the file at `path`, if there is one.
    pub fn read(&mut self, path: PathBuf) -> Result<Option<FileId>, Diagnostic> {
        use io::ErrorKind::{FileTooLarge, IsADirectory, NotADirectory, NotFound};
        if let Some(found) = self.known(|origin| matches!(origin, Origin::Disk(at) if *at == path))
        {
            return Ok(Some(found));
        }
        let error = match input::read(&path) {
            Ok(text) => return Ok(Some(self.add(Origin::Disk(path), text))),
            Err(error) => error,
        };
        let kind = match error.kind() {
            NotFound | NotADirectory | IsADirectory => return Ok(None),
            FileTooLarge => Kind::Limit,
            _ => Kind::File,
        };
        Err(Diagnostic::new(
            kind,
            format!("cannot read `{}`: {error}", path.display()),
        ))
    }

    fn known(&self, is_it: impl Fn(&Origin) -> bool) -> Option<FileId> {
        let found = self.origins.iter().find(|(origin, _)| is_it(origin));
        found.map(|&(_, file)| file)
    }

    fn add(&mut self, origin: Origin, text: String) -> FileId {
        let name = match &origin {
            Origin::Disk(path) | Origin::Provided(path) => path.display().to_string(),
            Origin::Bundled { file, .. } => file.name.to_owned(),
        };
        let file = self.sources.add(name, text);
        self.origins.push((origin, file));
        file
    }
}

/// The folders in which to look for `name`, in order.
fn folders(name: &Path, beside: Option<&Path>, options: &Options) -> Vec<PathBuf> {
    let mut folders = vec![options.base_dir.clone()];
    // A name that starts with `/`, `./` or `../` is not looked for along the path.
    if let Some(Component::Normal(_)) = name.components().next() {
        let listed = options.include_dirs.iter().chain(&options.library_dirs);
        folders.extend(listed.map(|folder| options.base_dir.join(folder)));
    }
    match (beside, options.search) {
        (Some(beside), Search::BesideFirst) => folders.insert(0, beside.to_owned()),
        (Some(beside), Search::Herd7) => folders.push(beside.to_owned()),
        (None, _) => {}
    }
    let mut seen = FxHashSet::default();
    folders.retain(|folder| seen.insert(folder.clone()));
    folders
}

fn not_found(name: &Path, folders: &[PathBuf], options: &Options) -> Diagnostic {
    let wanted = name.file_name().unwrap_or_default().to_string_lossy();
    let mut neighbours: Vec<String> = folders
        .iter()
        .filter_map(|folder| {
            Path::new(".")
                .join(folder)
                .join(name)
                .parent()?
                .read_dir()
                .ok()
        })
        .flatten()
        .filter_map(|entry| entry.ok()?.file_name().into_string().ok())
        .collect();
    neighbours.extend(cat_models::files().iter().map(|file| file.name.to_owned()));
    neighbours.extend(
        cat_models::models()
            .iter()
            .map(|model| model.name.to_owned()),
    );
    let message = format!("cannot find `{}`", name.display());
    let remedy = match options.under_cargo {
        true => "paths start at `Cargo.toml`; add a folder with `include =` or `include_dir`",
        false => "name its folder with `-I` or `$HERDLIB`; `catc models` lists the bundled models",
    };
    let mut hint = remedy.to_owned();
    if let Some(nearest) = nearest(&wanted, neighbours.iter().map(String::as_str)) {
        hint = format!("did you mean `{nearest}`? If not, {hint}");
    }
    Diagnostic::new(Kind::File, message).hint(hint)
}

//! Everything, apart from its text, that decides what a model compiles to.

use std::path::PathBuf;

use cat_runtime::description::Dialect;
use cat_text::settings::{Optace, RunSettings};

use crate::source::Span;

/// The settings of one compilation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The `.cat` file.
    pub model: Option<FileName>,
    /// The bell file.
    pub bell: Option<FileName>,
    /// Whether `NAME.cat` takes the `NAME.bell` beside it when `bell` is not set.
    pub bell_beside: bool,
    /// The macro file for C tests.
    pub macros: Option<FileName>,
    /// The variants that were asked for, in lower case. See [`Options::has_variant`].
    pub variants: Vec<String>,
    /// The dialect, if it is not to follow from `stdlib.cat`.
    pub dialect: Option<Dialect>,
    /// The folder that relative paths start from; empty for the current one.
    pub base_dir: PathBuf,
    /// Whether a macro or a build script asks, so that no hint should name a command-line flag.
    pub under_cargo: bool,
    /// The `-I` folders, in order.
    pub include_dirs: Vec<PathBuf>,
    /// The library folders, searched after the `-I` ones: `$HERDLIB` and `-set-libdir`.
    pub library_dirs: Vec<PathBuf>,
    /// The order in which folders are searched.
    pub search: Search,
    /// The checks, flags and calls to leave out, by their `as` names.
    pub skip_checks: Vec<String>,
    /// Whether plain checks always pass (`-through all` and `-through invalid`).
    pub through: bool,
    /// Whether to warn if the model has nothing to say about an execution.
    pub expects_checks: bool,
    /// How tests are to be run.
    pub run: RunSettings,
    /// How executions are to be drawn.
    pub drawing: DrawingSettings,
    /// The sets and relations that an explanation is asked about, by name.
    pub asked: Vec<String>,
    /// The name of the generated struct, if it is not to follow the file's stem.
    pub name: Option<String>,
    /// Whether to skip the optimising passes.
    pub no_opt: bool,
}

impl Options {
    /// Whether a variant, given in lower case, is on. `-optace true` implies `cos-opt`.
    pub fn has_variant(&self, name: &str) -> bool {
        cat_runtime::variants::is_on(name, &self.variants)
            || (name == "cos-opt" && self.run.optace == Some(Optace::True))
    }
}

/// The name of a file that is yet to be looked for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileName {
    /// The name as it was written.
    pub name: PathBuf,
    /// Where it was written, which decides where it is looked for.
    pub named_in: NamedIn,
}

impl FileName {
    /// A name that the user gave directly.
    pub fn new(name: impl Into<PathBuf>) -> Self {
        Self {
            name: name.into(),
            named_in: NamedIn::Command,
        }
    }
}

/// Where a [`FileName`] was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NamedIn {
    /// The command line, or the caller's code.
    Command,
    /// Another file.
    File(Span),
    /// The catalogue of bundled models. No file of the user's stands in for such a one.
    Catalogue,
}

/// The order in which folders are searched. The bundled files come last in both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Search {
    /// Beside the file that names it, then the current folder, `-I` and the library folders.
    #[default]
    BesideFirst,
    /// The current folder, `-I` and the library folders, then beside the file that names it.
    Herd7,
}

/// herd7's many settings for pictures, by their keys, in the order in which they were given. They
/// take any value, and most are ignored.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DrawingSettings(pub(crate) Vec<(String, String)>);

impl DrawingSettings {
    /// The value that was last given to `key`, which as in herd7 is the one that counts.
    pub fn last(&self, key: &str) -> Option<&str> {
        let found = self.0.iter().rfind(|(known, _)| known == key);
        found.map(|(_, value)| value.as_str())
    }

    /// The names in all the values of a setting that adds up, such as `doshow`.
    pub fn listed(&self, key: &str) -> impl Iterator<Item = &str> {
        let given = self.0.iter().filter(move |(known, _)| known == key);
        given.flat_map(|(_, names)| names.split(',').map(str::trim))
    }
}

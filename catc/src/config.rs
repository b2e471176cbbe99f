//! Gathers the options of a compilation, for a build script, a macro or the command line.

use std::path::{Path, PathBuf};

use cat_compiler::diagnostic::Error;
use cat_compiler::files::Files;
use cat_compiler::options::{FileName, Options};
use cat_compiler::{Compiled, Extras};
use cat_runtime::description::Dialect;

/// How to read and compile a model.
///
/// A model is a `.cat` file, a herd7 `.cfg` file, or the name of a bundled model, such as `tso`.
/// A file that another names is looked for beside that one, then in the current folder, then in
/// each [`include_dir`](Self::include_dir), and last among the files that ship with catc.
#[derive(Clone, Debug, Default)]
pub struct Config {
    pub(crate) options: Options,
    pub(crate) files: Files,
    pub(crate) out_dir: Option<PathBuf>,
    pub(crate) out_file: Option<PathBuf>,
}

impl Config {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the bell file. The default for `NAME.cat` is the `NAME.bell` beside it, if there is one.
    pub fn bell(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.options.bell = Some(FileName::new(path));
        self
    }

    /// Sets the macro file for C tests. Its text becomes part of the compiled model.
    pub fn macros(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.options.macros = Some(FileName::new(path));
        self
    }

    /// Turns on a variant, which a model tests with `if "name"`.
    pub fn variant(&mut self, name: &str) -> &mut Self {
        self.options.variants.push(name.to_lowercase());
        self
    }

    /// Says whose conventions the model follows. By default the `stdlib.cat` that is found tells:
    /// one that defines `rmw` is that of herd7's master branch.
    pub fn dialect(&mut self, dialect: Dialect) -> &mut Self {
        self.options.dialect = Some(dialect);
        self
    }

    /// Adds a folder in which to look for files.
    pub fn include_dir(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.options.include_dirs.push(path.into());
        self
    }

    /// Names the generated struct. The default follows the file's stem: `Hsa` for `hsa.cat`.
    pub fn name(&mut self, name: &str) -> &mut Self {
        self.options.name = Some(name.to_owned());
        self
    }

    /// Turns the optimising passes on or off. They are on by default, and change no answer.
    pub fn optimise(&mut self, on: bool) -> &mut Self {
        self.options.no_opt = !on;
        self
    }

    /// Supplies a file's text, so that `name` needs no file on disk.
    pub fn source(&mut self, name: &str, text: &str) -> &mut Self {
        self.files.provide(name, text);
        self
    }

    /// Compiles a model to Rust source, which needs only `cat-runtime`.
    pub fn to_rust(&self, model: impl AsRef<Path>) -> Result<String, Error> {
        self.translate(model)?.rust()
    }

    /// Compiles a model to a listing of its IR. The listing is for people, and its form may change.
    pub fn to_ir(&self, model: impl AsRef<Path>) -> Result<String, Error> {
        Ok(self.translate(model)?.ir())
    }

    /// These options, for a model that the user has named. They win over those of a `.cfg` file.
    pub(crate) fn for_model(&self, model: &Path) -> Result<Self, Error> {
        let mut config = self.clone();
        config.options.name_model(model, &mut config.files)?;
        Ok(config)
    }

    /// The options that compile a model again, from the same texts.
    #[cfg(feature = "cli")]
    pub(crate) fn of(compiled: &Compiled) -> Self {
        Self {
            options: compiled.options.clone(),
            files: compiled.files.clone(),
            ..Self::new()
        }
    }

    /// Compiles the model that the options name, with further variants.
    #[cfg(feature = "cli")]
    pub(crate) fn with_variants(mut self, variants: &[String]) -> Result<Compiled, Error> {
        self.options.variants.extend_from_slice(variants);
        self.run_stages(Extras::default())
    }

    /// Runs every stage on a model.
    pub(crate) fn translate(&self, model: impl AsRef<Path>) -> Result<Compiled, Error> {
        self.for_model(model.as_ref())?
            .run_stages(Extras::default())
    }

    /// Runs every stage on the model that the options name.
    pub(crate) fn run_stages(self, extras: Extras) -> Result<Compiled, Error> {
        cat_compiler::compile(self.options, self.files, extras)
    }
}

//! A model that a program compiles at run time.

use std::path::Path;

use cat_compiler::Compiled;
use cat_runtime::{Description, Evaluator, Model};

use crate::interpret::Interpreter;
use crate::{Config, Error};

/// A model that was compiled at run time, and runs on the interpreter.
pub struct LoadedModel {
    interpreter: Interpreter,
    warnings: Vec<String>,
}

impl Config {
    /// Compiles a model for the interpreter, which needs no Rust toolchain.
    pub fn load(&self, model: impl AsRef<Path>) -> Result<LoadedModel, Error> {
        Ok(LoadedModel::new(&self.translate(model)?))
    }
}

impl LoadedModel {
    pub(crate) fn new(compiled: &Compiled) -> Self {
        Self {
            interpreter: Interpreter::new(&compiled.lowered, Some(compiled.written.clone())),
            warnings: compiled.warnings(),
        }
    }

    /// What the compiler warned of, each with its excerpt.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Model for LoadedModel {
    fn plan(&self) -> &cat_runtime::plan::Plan {
        self.interpreter.plan()
    }

    fn evaluator(&self) -> Evaluator<'_> {
        self.interpreter.evaluator()
    }
}

impl std::fmt::Debug for LoadedModel {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Description { title, .. } = self.description();
        f.debug_struct("LoadedModel")
            .field("title", title)
            .finish_non_exhaustive()
    }
}

/// Compiles a model for the interpreter, with the default [`Config`].
///
/// ```
/// use cat_runtime::Model;
///
/// let sc = catc::load("sc")?;
/// assert_eq!(sc.description().choices[0].name, "co");
/// # Ok::<(), catc::Error>(())
/// ```
pub fn load(model: impl AsRef<Path>) -> Result<LoadedModel, Error> {
    Config::new().load(model)
}

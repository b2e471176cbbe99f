//! Chooses the model for each test of a run, and compiles each at most once.

use std::sync::{Mutex, OnceLock, PoisonError};

use cat_compiler::options::{FileName, Search};
use cat_compiler::{Compiled, Extras};
use cat_litmus::Test;
use cat_litmus::cli::{self, Judge, Judges};

use super::failure::{Failure, Result};
use super::{model, output};
use crate::explain::WrittenModel;
use crate::{Config, LoadedModel};

/// A model on the interpreter, and the options that compile it again from the same texts.
struct Loaded {
    model: LoadedModel,
    config: Config,
    /// The unoptimised model, which is compiled when an explanation first needs it.
    written: OnceLock<Result<WrittenModel>>,
}

impl Loaded {
    fn new(compiled: &Compiled) -> Self {
        Self {
            model: LoadedModel::new(compiled),
            config: Config::of(compiled),
            written: OnceLock::new(),
        }
    }

    fn written(&self) -> Result<&WrittenModel> {
        let compile = || Ok(WrittenModel::new(self.config.clone())?);
        let written = self.written.get_or_init(compile);
        written.as_ref().map_err(Failure::clone)
    }
}

/// The model of a test for which none is named.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fallback {
    /// The bundled model of this name.
    Bundled(&'static str),
    /// herd7's file, and the bundled model that serves where there is no library, if any.
    Herd7(&'static str, Option<&'static str>),
}

/// The model, if the architecture chose it, and the variants that a test added.
type Key = (Option<Fallback>, Vec<String>);

pub struct Chooser {
    /// If it names no model, each architecture has its default.
    config: Config,
    loaded: Mutex<Vec<(Key, Result<&'static Loaded>)>>,
}

impl Chooser {
    /// Compiles the model that `config` names, if it names one, so that its errors come first.
    pub fn new(config: Config) -> Result<Self> {
        let chooser = Self {
            config,
            loaded: Mutex::default(),
        };
        if chooser.config.options.model.is_some() {
            chooser.base(None)?;
        }
        Ok(chooser)
    }

    pub fn model_for(&self, test: &Test) -> Result<&'static LoadedModel> {
        Ok(&self.loaded_for(test)?.model)
    }

    pub fn written_for(&self, test: &Test) -> Result<&'static WrittenModel> {
        self.loaded_for(test)?.written()
    }

    /// The model that was named, with no test's variants.
    pub fn named(&self) -> Result<(&'static LoadedModel, &'static WrittenModel)> {
        let loaded = self.base(None)?;
        Ok((&loaded.model, loaded.written()?))
    }

    fn loaded_for(&self, test: &Test) -> Result<&'static Loaded> {
        let default = match self.config.options.model {
            Some(_) => None,
            None => Some(self.default_for(test.architecture())?),
        };
        let base = self.base(default)?;
        if !cli::needs_variants(test, &base.model) {
            return Ok(base);
        }
        // Under one new variant the model may ask about another, so it gets them all.
        self.cached((default, test.variants().to_vec()), || {
            Ok(Loaded::new(
                &base.config.clone().with_variants(test.variants())?,
            ))
        })
    }

    fn default_for(&self, architecture: &str) -> Result<Fallback> {
        let own = cat_models::default_model(architecture).map(|model| model.name);
        let file = cat_models::herd7_default_file(architecture);
        match self.config.options.search {
            Search::Herd7 => file.map(|file| Fallback::Herd7(file, own)).ok_or_else(|| {
                Failure::new(format!("{architecture} tests have no default model"))
                    .hint("name one with `-model`")
            }),
            Search::BesideFirst => own.map(Fallback::Bundled).ok_or_else(|| {
                let example = file.map(|file| format!(", such as herd7's `{file}`"));
                let example = example.unwrap_or_default();
                Failure::new(format!("{architecture} tests have no bundled model"))
                    .hint(format!("name a model before the tests{example}"))
            }),
        }
    }

    fn base(&self, default: Option<Fallback>) -> Result<&'static Loaded> {
        self.cached((default, Vec::new()), || {
            let mut config = self.config.clone();
            match default {
                None => {}
                Some(Fallback::Herd7(file, Some(own))) if needs_stand_in(&config, file) => {
                    output::note(format!(
                        "note: using catc's own `{own}.cat` in place of herd7's `{file}`; to use that, name its folder with `-I` or `$HERDLIB`"
                    ));
                    config = config.for_model(own.as_ref())?;
                }
                Some(Fallback::Herd7(file, _)) => config.options.model = Some(FileName::new(file)),
                Some(Fallback::Bundled(name)) => config = config.for_model(name.as_ref())?,
            }
            let compiled = model::compile(config, Extras::default())?;
            model::note_own_model(&compiled);
            Ok(Loaded::new(&compiled))
        })
    }

    fn cached(&self, key: Key, load: impl FnOnce() -> Result<Loaded>) -> Result<&'static Loaded> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = loaded.iter().find(|(known, _)| *known == key) {
            return known.clone();
        }
        // A model is needed until the process ends.
        let result = load().map(|loaded| &*Box::leak(Box::new(loaded)));
        loaded.push((key, result.clone()));
        result
    }
}

impl Judges for Chooser {
    fn judge(&self, test: &Test) -> std::result::Result<Judge<'_>, cat_litmus::Error> {
        Ok(Judge::Model(self.model_for(test)?))
    }
}

/// Whether herd7's default `file` is missing only because there is no library. Whoever has a
/// library, a bell file or macros has some other model in mind than ours.
fn needs_stand_in(config: &Config, file: &str) -> bool {
    let options = &config.options;
    let is_on_disk = |name: &str| {
        let listed = options.include_dirs.iter().chain(&options.library_dirs);
        let mut folders = listed.chain([&options.base_dir]);
        folders.any(|folder| folder.join(name).exists())
    };
    cat_models::file(file).is_none()
        && options.bell.is_none()
        && options.macros.is_none()
        && !is_on_disk(file)
        && !is_on_disk("stdlib.cat")
}

//! Chooses the model for each test of a run, and compiles each at most once.

use std::sync::{Arc, Mutex, PoisonError};

use cat_models::Role;
use cat_runtime::Model;

use super::failure::{Failure, Result};
use super::{model, output};
use crate::eval::Extras;
use crate::files::Origin;
use crate::options::{FileName, Search};
use crate::{Config, LoadedModel};

/// A model on the interpreter, and the options that compile it again from the same texts.
struct Loaded {
    model: Arc<LoadedModel>,
    config: Config,
}

/// The model's file, if the architecture chose it, and the variants that a test added.
type Key = (Option<&'static str>, Vec<String>);

pub struct Chooser {
    /// If it names no model, each architecture has its default.
    config: Config,
    loaded: Mutex<Vec<(Key, Result<Arc<Loaded>>)>>,
}

impl Chooser {
    /// Compiles the model that `config` names, if it names one, so that its faults come first.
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

    /// The model for a test of this architecture, whose `Variant=` line lists `variants`.
    pub fn model_for(&self, architecture: &str, variants: &[String]) -> Result<Arc<LoadedModel>> {
        let default = match self.config.options.model {
            Some(_) => None,
            None => Some(self.default_file(architecture)?),
        };
        let base = self.base(default)?;
        let description = base.model.description();
        let mut added: Vec<_> = variants
            .iter()
            .map(|variant| variant.to_lowercase())
            .collect();
        added.retain(|variant| !description.variants.contains(variant));
        if !added
            .iter()
            .any(|variant| description.variants_read.contains(variant))
        {
            return Ok(base.model.clone());
        }
        // Under one new variant the model may ask about another, so it gets them all.
        added.sort();
        let varied = self.cached((default, added.clone()), || {
            let mut config = base.config.clone();
            config.options.variants.extend(added);
            load(config)
        })?;
        Ok(varied.model.clone())
    }

    fn default_file(&self, architecture: &str) -> Result<&'static str> {
        let file = match self.config.options.search {
            Search::Herd7 => cat_models::herd7_default_file(architecture),
            Search::BesideFirst => cat_models::default_model(architecture).map(|model| model.name),
        };
        file.ok_or_else(|| {
            Failure::new(format!("{architecture} tests have no default model"))
                .hint("name one with `-model`")
        })
    }

    fn base(&self, default: Option<&'static str>) -> Result<Arc<Loaded>> {
        self.cached((default, Vec::new()), || {
            let mut config = self.config.clone();
            match (default, config.options.search) {
                (None, _) => {}
                (Some(file), Search::Herd7) => config.options.model = Some(FileName::new(file)),
                (Some(name), Search::BesideFirst) => config = config.for_model(name.as_ref())?,
            }
            load(config).inspect(|loaded| note_own_model(&loaded.config))
        })
    }

    fn cached(&self, key: Key, load: impl FnOnce() -> Result<Loaded>) -> Result<Arc<Loaded>> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = loaded.iter().find(|(known, _)| *known == key) {
            return known.clone();
        }
        let result = load().map(Arc::new);
        loaded.push((key, result.clone()));
        result
    }
}

fn load(config: Config) -> Result<Loaded> {
    let compiled = model::compile(config, Extras::default())?;
    Ok(Loaded {
        model: Arc::new(compiled.load()),
        config: compiled.config,
    })
}

/// Whoever uses herd7's options expects herd7's files, and must be told of a model of ours.
pub fn note_own_model(config: &Config) {
    let own = config.files.origins().find_map(|origin| match origin {
        Origin::Bundled {
            file,
            sealed: false,
        } if file.role != Role::Library => Some(file.name),
        _ => None,
    });
    if let Some(name) = own.filter(|_| config.options.search == Search::Herd7) {
        output::note(format!(
            "note: using catc's own `{name}`; to use another, name its folder with `-I` or `$HERDLIB`"
        ));
    }
}

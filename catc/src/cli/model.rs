//! The model options that every command takes, and compiling a model for a command.

use std::env;
use std::path::{Path, PathBuf};

use cat_compiler::files::Origin;
use cat_compiler::options::Search;
use cat_compiler::{Compiled, Extras};
use cat_models::Role;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::failure::Result;
use super::{output, variants};
use crate::{Config, Dialect};

#[derive(Args, Clone, Debug, Default, PartialEq, Eq)]
#[command(next_help_heading = "Model options")]
pub struct ModelOptions {
    /// The bell file [default: NAME.bell, if it lies beside NAME.cat]
    #[arg(long, value_name = "FILE")]
    bell: Option<PathBuf>,
    /// The macro file for C tests
    #[arg(long, value_name = "FILE")]
    macros: Option<PathBuf>,
    /// Turn a variant on; repeat the option, or separate names with commas
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    variant: Vec<String>,
    /// Whose conventions the model follows [default: as its stdlib.cat tells]
    #[arg(long, value_name = "NAME", value_parser = dialect_parser())]
    dialect: Option<Dialect>,
    /// Look for files in DIR too
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    include: Vec<PathBuf>,
    /// In a mixed-size test, the size of a cell of memory [default: as the test needs]
    #[arg(long, value_name = "SIZE", value_parser = ["auto", "byte", "short", "word", "quad"])]
    machsize: Option<String>,
    /// In a mixed-size test, the order of a value's bytes [default: the architecture's]
    #[arg(long, value_name = "ORDER", value_parser = ["little", "big"])]
    endian: Option<String>,
    /// Skip the optimising passes
    #[arg(long)]
    no_opt: bool,
}

impl ModelOptions {
    pub fn apply(&self, config: &mut Config) {
        if let Some(bell) = &self.bell {
            config.bell(bell);
        }
        if let Some(macros) = &self.macros {
            config.macros(macros);
        }
        for variant in &self.variant {
            config.variant(variant);
        }
        if let Some(dialect) = self.dialect {
            config.dialect(dialect);
        }
        for folder in &self.include {
            config.include_dir(folder);
        }
        for (key, value) in [("machsize", &self.machsize), ("endian", &self.endian)] {
            if let Some(value) = value {
                let set = config.options.run.set(key, value);
                set.expect("the option takes only what the setting does");
            }
        }
        config.optimise(!self.no_opt);
    }

    /// These options, with no model yet.
    pub fn config(&self) -> Config {
        let mut config = base_config();
        self.apply(&mut config);
        config
    }

    pub fn config_for(&self, model: &Path) -> Result<Config> {
        Ok(self.config().for_model(model)?)
    }

    /// These options, for a command whose tests get their default models if it names none.
    pub fn config_for_optional(&self, model: Option<&Path>) -> Result<Config> {
        model.map_or_else(|| Ok(self.config()), |model| self.config_for(model))
    }
}

fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name()))
        .try_map(|name| name.parse::<Dialect>())
}

pub fn herdlib() -> impl Iterator<Item = PathBuf> {
    env::var_os("HERDLIB").map(PathBuf::from).into_iter()
}

/// What the environment says, before any option.
pub fn base_config() -> Config {
    let mut config = Config::new();
    config.options.library_dirs.extend(herdlib());
    config
}

/// Asks for a warning if the model forbids and flags nothing, unless the user has turned checks off.
pub fn expect_checks(config: &mut Config) {
    config.options.expects_checks = !config.options.through;
}

/// Compiles the model that `config` names, and prints its warnings.
pub fn compile(config: Config, extras: Extras) -> Result<Compiled> {
    let compiled = config.run_stages(extras)?;
    compiled.warnings().iter().for_each(output::note);
    variants::check(&compiled)?;
    Ok(compiled)
}

/// Under herd7's options, says when a bundled model stands in for a file of herd7's.
pub fn note_own_model(compiled: &Compiled) {
    let own = compiled.files.origins().find_map(|origin| match origin {
        Origin::Bundled {
            file,
            sealed: false,
        } if file.role != Role::Library => Some(file.name),
        _ => None,
    });
    if let Some(name) = own.filter(|_| compiled.options.search == Search::Herd7) {
        output::note(format!(
            "note: using catc's own `{name}`; to use another, name its folder with `-I` or `$HERDLIB`"
        ));
    }
}

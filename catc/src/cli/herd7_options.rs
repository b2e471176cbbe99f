//! herd7's spelling of options, which `catc herd7` and `catc build` both take.

use std::ffi::OsString;

use cat_compiler::cfg;
use cat_compiler::options::Search;
use cat_text::wording::nearest;

use super::failure::{Failure, Result};
use super::model;
use crate::Config;

/// The options that take no value and have no bearing on results.
const IGNORED: [&str; 6] = ["v", "q", "switch", "gv", "evince", "preview"];

/// The options that stand for a `.cfg` file.
const ALIASES: [(&str, &str); 2] = [("c11", "cpp11.cfg"), ("web", "web.cfg")];

/// Options as herd7 has them before it reads its command line.
pub fn config() -> Config {
    let mut config = model::base_config();
    config.options.search = Search::Herd7;
    config.options.run.as_herd7 = true;
    config
}

fn names() -> impl Iterator<Item = &'static str> {
    let aliases = ALIASES.into_iter().map(|(name, _)| name);
    cfg::keys()
        .chain(IGNORED)
        .chain(aliases)
        .chain(["I", "set-libdir"])
}

/// One of herd7's options, as an argument gives it.
pub struct Given {
    /// Without its dash.
    pub name: &'static str,
    /// What follows `=`.
    joined: Option<OsString>,
}

/// The option that an argument names, as `-name` or `-name=value`, if it is one of herd7's.
pub fn recognise(argument: &OsString) -> Option<Given> {
    let mut parts = argument.to_str()?.strip_prefix('-')?.splitn(2, '=');
    let name = parts.next()?;
    Some(Given {
        name: names().find(|&known| known == name)?,
        joined: parts.next().map(OsString::from),
    })
}

/// Applies a [`recognise`]d option. If it still needs a value, that is taken from `rest`.
pub fn apply(
    config: &mut Config,
    Given { name, joined }: Given,
    rest: &mut impl Iterator<Item = OsString>,
) -> Result<()> {
    let alias = ALIASES.iter().find(|(alias, _)| *alias == name);
    if joined.is_some() && (IGNORED.contains(&name) || alias.is_some()) {
        return Err(Failure::new(format!("`-{name}` takes no value")));
    }
    if IGNORED.contains(&name) {
        return Ok(());
    }
    if let Some((_, file)) = alias {
        return set(config, "conf", file);
    }
    let value = joined.map_or_else(|| value(name, rest), Ok)?;
    match name {
        "I" => config.options.include_dirs.push(value.into()),
        "set-libdir" => {
            config.options.library_dirs = model::herdlib().chain([value.into()]).collect()
        }
        _ => set(config, name, &value.to_string_lossy())?,
    }
    Ok(())
}

pub fn value(name: &str, rest: &mut impl Iterator<Item = OsString>) -> Result<OsString> {
    rest.next()
        .ok_or_else(|| Failure::new(format!("`-{name}` needs a value")))
}

pub fn unknown(argument: &str) -> Failure {
    let name = argument.trim_start_matches('-');
    let name = name.split_once('=').map_or(name, |(name, _)| name);
    let meant = names()
        .find(|&known| known == name)
        .or_else(|| nearest(name, names()));
    Failure::new(format!("unknown option `{argument}`")).hint(match meant {
        Some(meant) => format!("did you mean `-{meant}`?"),
        None => "`-help` lists the options".to_owned(),
    })
}

/// Applies a setting by its key in a `.cfg` file.
fn set(config: &mut Config, key: &str, value: &str) -> Result<()> {
    let applied = cfg::apply(&mut config.options, &mut config.files, key, value);
    Ok(applied.map_err(|error| config.files.error(error))?)
}

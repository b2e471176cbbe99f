//! herd7's spelling of options, which `catc herd7` and `catc build` both take.

use std::ffi::OsString;

use cat_runtime::wording::nearest;

use super::failure::{Failure, Result};
use super::model;
use crate::options::Search;
use crate::{Config, cfg};

/// The options that take no value and have no bearing on results.
const IGNORED: [&str; 6] = ["v", "q", "switch", "gv", "evince", "preview"];

/// The options that stand for a `.cfg` file.
const ALIASES: [(&str, &str); 2] = [("c11", "cpp11.cfg"), ("web", "web.cfg")];

/// Options as herd7 has them before it reads its command line.
pub fn config() -> Config {
    let mut config = model::base_config();
    config.options.search = Search::Herd7;
    config
}

fn names() -> impl Iterator<Item = &'static str> {
    let aliases = ALIASES.into_iter().map(|(name, _)| name);
    cfg::keys()
        .chain(IGNORED)
        .chain(aliases)
        .chain(["I", "set-libdir"])
}

/// The option that an argument names, without its dash, if it is one of herd7's.
pub fn recognise(argument: &OsString) -> Option<&'static str> {
    let name = argument.to_str()?.strip_prefix('-')?;
    names().find(|&known| known == name)
}

/// Applies a [`recognise`]d option, and takes its value, if it has one, from `rest`.
pub fn apply(
    config: &mut Config,
    name: &str,
    rest: &mut impl Iterator<Item = OsString>,
) -> Result<()> {
    if IGNORED.contains(&name) {
        return Ok(());
    }
    if let Some((_, file)) = ALIASES.iter().find(|(alias, _)| *alias == name) {
        return Ok(config.set("conf", file)?);
    }
    let value = value(name, rest)?;
    match name {
        "I" => config.options.include_dirs.push(value.into()),
        "set-libdir" => {
            config.options.library_dirs = model::herdlib().chain([value.into()]).collect()
        }
        _ => config.set(name, &value.to_string_lossy())?,
    }
    Ok(())
}

pub fn value(name: &str, rest: &mut impl Iterator<Item = OsString>) -> Result<OsString> {
    rest.next()
        .ok_or_else(|| Failure::new(format!("`-{name}` needs a value")))
}

pub fn unknown(argument: &str) -> Failure {
    let name = argument.trim_start_matches('-');
    let meant = names()
        .find(|&known| known == name)
        .or_else(|| nearest(name, names()));
    Failure::new(format!("unknown option `{argument}`")).hint(match meant {
        Some(meant) => format!("did you mean `-{meant}`?"),
        None => "`-help` lists the options".to_owned(),
    })
}

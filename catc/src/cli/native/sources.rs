//! Finds where the user's project takes its crates from, as `cargo vendor` sets it up.
//!
//! Cargo runs in catc's cache, and so does not see the project's settings. Only those about
//! sources are passed on: any other could change a checker, unknown to the cache.

use std::fs;
use std::path::Path;

use toml::{Table, Value};

use crate::cli::failure::{Context, Failure, Result};

/// The keys of a source whose values are paths.
const PATH_KEYS: [&str; 2] = ["directory", "local-registry"];

/// Cargo's `--config` arguments for the sources that hold in `folder`.
pub fn arguments(folder: &Path) -> Result<Vec<String>> {
    let mut arguments = Vec::new();
    // A later argument wins, and so must a nearer file.
    for project in Vec::from_iter(folder.ancestors()).into_iter().rev() {
        let files = [".cargo/config", ".cargo/config.toml"].map(|name| project.join(name));
        let Some(file) = files.iter().find(|file| file.is_file()) else {
            continue;
        };
        let settings = fs::read_to_string(file).context("read", file)?;
        let settings: Table = settings.parse().map_err(|error: toml::de::Error| {
            Failure::new(format!("cannot read `{}`", file.display()))
                .detail(error.to_string().as_bytes())
        })?;
        for (name, source) in entries(settings.get("source")) {
            for (key, value) in entries(Some(source)) {
                let value = match value.as_str() {
                    Some(path) if PATH_KEYS.contains(&key) => {
                        &project.join(path).to_string_lossy().as_ref().into()
                    }
                    _ => value,
                };
                let [name, key] = [name, key].map(quoted);
                let value = value.as_str().map(quoted);
                arguments.extend(value.map(|it| format!("--config=source.{name}.{key}={it}")));
            }
        }
    }
    Ok(arguments)
}

fn entries(table: Option<&Value>) -> impl Iterator<Item = (&str, &Value)> {
    let entries = table.and_then(Value::as_table).into_iter().flatten();
    entries.map(|(key, value)| (key.as_str(), value))
}

/// A TOML string on one line, which serves as a key too.
fn quoted(text: &str) -> String {
    let escape = |it: char| match it.is_control() || it == '"' || it == '\\' {
        true => format!("\\u{:04x}", u32::from(it)),
        false => it.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

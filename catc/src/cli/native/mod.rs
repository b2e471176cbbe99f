//! Turns a model's Rust source into a stand-alone checker, with Cargo.

mod cache;
mod project;
mod sources;
mod toolchain;
mod versions;

use std::collections::BTreeSet;
use std::path::PathBuf;

use cat_compiler::Compiled;
use sha2::{Digest, Sha256};

use super::failure::{Context, Result};
use super::output;
use cache::Cache;
use project::Project;
use toolchain::Toolchain;

/// How to build a checker.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The Rust target, if it is not this machine's.
    pub target: Option<String>,
    /// Whether to fail rather than download a crate.
    pub offline: bool,
    /// How many compilers Cargo may run at once.
    pub jobs: Option<usize>,
    /// The sets of variants that tests may add to the model's.
    pub variant_sets: BTreeSet<Vec<String>>,
}

/// The cached checker for a model, which is built first if need be.
pub fn checker(mut model: Compiled, request: &Request) -> Result<PathBuf> {
    cat_litmus::cli::check_macros(&model.lowered.ir.description)?;
    let source = &*versions::source(&mut model, &request.variant_sets)?;
    let cache = Cache::open()?;
    let toolchain = Toolchain::find(cache.root(), request)?;
    let project = Project::new();
    let key = digest([source, project.digest(), toolchain.identity()].map(str::as_bytes));
    let file_name = format!("{key}{}", toolchain.executable_suffix());
    if let Some(cached) = cache.checker(&file_name) {
        return Ok(cached);
    }
    let lock = cache.lock()?;
    // The build that we waited for may have been this very one.
    if let Some(cached) = cache.checker(&file_name) {
        return Ok(cached);
    }
    let folder = cache.build_folder(&lock);
    if !project.is_in(&folder) {
        output::note("Compiling catc's runtime. This is done once, and may take a few minutes.");
    }
    project.write(&folder, source).context("write", &folder)?;
    let sources = toolchain.fetch(&folder, &lock)?;
    output::note(format!("Compiling a checker for {}", model.stem()));
    let built = toolchain.build(&folder, &sources, &key, &lock)?;
    cache.store(&built, &file_name, &lock)
}

/// Deletes the cache, and gives its folder.
pub fn clear_cache() -> Result<PathBuf> {
    let cache = Cache::open()?;
    cache.clear()?;
    Ok(cache.root().to_owned())
}

/// A name for a sequence of texts, which no other sequence has.
fn digest<'t>(parts: impl IntoIterator<Item = &'t [u8]>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    let hash = hasher.finalize();
    hash[..16]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

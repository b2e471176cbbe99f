//! The versions of a model that one checker holds: one for each set of variants that changes it.

use std::collections::BTreeSet;
use std::fmt::Write;

use cat_compiler::Compiled;
use cat_runtime::variants::{canonical, is_on};

use super::project::MODEL_TYPE;
use crate::Config;
use crate::cli::failure::Result;

/// The source of the checker's module: the model, and `OTHERS`, its versions under some `sets` of
/// further variants.
pub(super) fn source(model: &mut Compiled, sets: &BTreeSet<Vec<String>>) -> Result<String> {
    model.options.name = Some(MODEL_TYPE.to_owned());
    let mut source = model.rust_for_tests()?.to_string();
    let mut effective = BTreeSet::new();
    for set in sets
        .iter()
        .filter(|set| !changes(model, model, set).is_empty())
    {
        // Under one new variant the model may ask about another.
        effective.insert(changes(model, &with(model, set)?, set));
    }
    let mut others = String::new();
    for (number, set) in effective.iter().enumerate() {
        let version = with(model, set)?.rust_for_tests()?.to_string();
        let _ = write!(source, "\nmod version_{number} {{\n{version}}}\n");
        let _ = write!(others, "&version_{number}::{MODEL_TYPE}, ");
    }
    Ok(source + &format!("\npub const OTHERS: &[&dyn cat_runtime::Model] = &[{others}];\n"))
}

/// The variants of a set that a model lacks, and a version of it asks about.
fn changes(model: &Compiled, version: &Compiled, set: &[String]) -> Vec<String> {
    let (given, read) = (
        &model.options.variants,
        &version.lowered.ir.description.variants_read,
    );
    let changes = set.iter().filter(|it| is_on(it, read) && !is_on(it, given));
    let names: BTreeSet<_> = changes.map(|it| canonical(it).to_owned()).collect();
    names.into_iter().collect()
}

fn with(model: &Compiled, set: &[String]) -> Result<Compiled> {
    Ok(Config::of(model).with_variants(set)?)
}

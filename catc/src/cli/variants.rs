//! Catches a misspelt variant, which would otherwise change the answer in silence.

use cat_compiler::Compiled;
use cat_compiler::diagnostic::{Diagnostic, Kind};
use cat_compiler::options::Search;

use super::failure::Result;
use super::output;

/// Warns of each variant that neither the model nor herd7 knows. Under herd7's options, where herd7
/// would refuse it, it is an error.
pub fn check(model: &Compiled) -> Result<()> {
    check_names(model, &model.options.variants)
}

/// The same for any names.
pub fn check_names(model: &Compiled, names: &[String]) -> Result<()> {
    let options = &model.options;
    let description = &model.lowered.ir.description;
    for variant in names {
        if description.knows_variant(variant) {
            continue;
        }
        let message = format!("the model never asks about the variant `{variant}`");
        let said =
            |kind| Diagnostic::new(kind, &message).suggest(variant, description.known_variants());
        match options.search {
            Search::Herd7 => return Err(model.files.error(said(Kind::Option)).into()),
            Search::BesideFirst => output::note(said(Kind::Warning).render(&model.files.sources)),
        }
    }
    Ok(())
}

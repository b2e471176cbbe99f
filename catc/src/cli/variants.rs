//! Catches a misspelt variant, which would otherwise change the answer in silence.

use super::failure::Result;
use super::output;
use crate::Compiled;
use crate::diagnostic::{Diagnostic, Kind};
use crate::options::Search;

/// Warns of each variant that neither the model nor herd7 knows. Under herd7's options, where herd7
/// would refuse it, it is an error.
pub fn check(model: &Compiled) -> Result<()> {
    let options = &model.config.options;
    let description = &model.lowered.ir.description;
    for variant in &options.variants {
        if description.knows_variant(variant) {
            continue;
        }
        let message = format!("the model never asks about the variant `{variant}`");
        let said =
            |kind| Diagnostic::new(kind, &message).suggest(variant, description.known_variants());
        match options.search {
            Search::Herd7 => return Err(model.config.files.error(said(Kind::Option)).into()),
            Search::BesideFirst => {
                output::note(said(Kind::Warning).render(&model.config.files.sources))
            }
        }
    }
    Ok(())
}

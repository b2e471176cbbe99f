//! Reads the text of cat and bell files into a syntax tree. pest's pairs stay in this module.

pub mod ast;
mod builder;
pub mod dartagnan;
mod error;
mod expression;
#[rustfmt::skip]
mod grammar;
mod names;
mod statement;
mod terminator;
#[cfg(test)]
mod tests;

use crate::arena::Arena;
use crate::diagnostic::Diagnostic;
use crate::source::FileId;
use builder::Builder;
use grammar::{GRAMMAR, Rule};
pub use names::Names;

/// How deep brackets, comments, blocks, and `let ... in` and its kin may nest.
/// The rule `allow_nesting` of the grammar holds the same number.
pub const MAX_NESTING: usize = 200;

/// How many prefix and postfix operators one operand may carry.
pub const MAX_STACKED: usize = 16;

/// Parses one file.
pub fn parse<'a>(
    arena: &'a Arena,
    names: &mut Names<'a>,
    file: FileId,
    text: &str,
) -> Result<ast::File<'a>, Diagnostic> {
    match GRAMMAR.parse(Rule::file, text) {
        Ok(pairs) => Builder::new(arena, names, file).file(pairs),
        Err(error) => Err(error::explain(&error, file, text)),
    }
}

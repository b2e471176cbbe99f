//! Reads the text of cat and bell files into a syntax tree.

pub mod ast;
mod names;

use bumpalo::Bump;

use crate::diagnostic::{Diagnostic, Kind};
use crate::source::FileId;
pub use names::Names;

/// Parses one file.
pub fn parse<'a>(
    _arena: &'a Bump,
    _names: &mut Names<'a>,
    _file: FileId,
    _text: &'a str,
) -> Result<ast::File<'a>, Diagnostic> {
    Err(Diagnostic::new(Kind::Syntax, "there is no grammar yet"))
}

//! The warnings of `catc check`.

use super::Evaluator;
use crate::loader::Program;

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn lint(&mut self, _program: Program<'a>) {}
}

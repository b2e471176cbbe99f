//! Tells which herd7 a library was written for, and notices one that catc may not follow.
//!
//! A library probes for predefined names with `try`. So when herd7 gains a name, a catc that lacks
//! it meets no error, and the library builds `rmw`, or the like, from an empty set.

use cat_runtime::description::{Check, CheckKind, Dialect, InputKind};
use cat_runtime::predefined::{self, Auxiliary, Predefined};

use super::scope::Slot;
use super::value::Value;
use super::{Evaluator, Fault};
use crate::diagnostic::{Diagnostic, Kind};
use crate::ir::{Node, NodeId};
use crate::source::{FileId, Span};
use crate::syntax::ast::{File, Ident, Name, Statement, StatementKind};

/// How many includes of `stdlib.cat` are searched for a definition.
const MAX_INCLUDES: usize = 64;

#[derive(Default)]
pub struct Library<'a> {
    /// How many `try`s are round the current expression.
    pub probes: usize,
    /// An unknown name that a `try` hid while the current value was computed.
    pub missed: Option<Ident<'a>>,
    /// `stdlib.cat` and the files that it includes.
    files: Vec<FileId>,
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn dialect(&self) -> Dialect {
        self.ir.description.dialect
    }

    pub(super) fn choose_dialect(&mut self, stdlib: &File<'a>) {
        let mut includes = MAX_INCLUDES;
        let found = match self.defines(stdlib.statements, self.loader.name("rmw"), &mut includes) {
            _ if self.loader.is_dartagnan() => Dialect::Dartagnan,
            true => Dialect::Herd7Master,
            false => Dialect::Herd7_58,
        };
        self.ir.description.dialect = self.loader.options().dialect.unwrap_or(found);
    }

    /// Whether some statements bind a name, under any variants. Notes each file that it meets as
    /// part of the standard library.
    fn defines(&mut self, block: &[Statement<'a>], name: Name<'a>, includes: &mut usize) -> bool {
        let file = block.first().map(|statement| statement.span.file);
        self.library.files.extend(file);
        block.iter().fold(false, |found, statement| {
            found
                | match statement.kind {
                    StatementKind::Let(bindings) | StatementKind::LetRec { bindings, .. } => {
                        let mut idents = bindings.iter().flat_map(|it| it.pattern.idents());
                        idents.any(|ident| ident.name == name)
                    }
                    StatementKind::If {
                        then, otherwise, ..
                    } => {
                        self.defines(then, name, includes) | self.defines(otherwise, name, includes)
                    }
                    // A file that cannot be read is reported when the statement runs.
                    StatementKind::Include(file) if *includes > 0 => {
                        *includes -= 1;
                        let file = self.loader.include(file, statement.span);
                        file.is_ok_and(|file| self.defines(file.statements, name, includes))
                    }
                    _ => false,
                }
        })
    }

    /// Whether a place lies in `stdlib.cat`, or in a file that it includes.
    pub(super) fn is_in_standard_library(&self, span: Span) -> bool {
        self.library.files.contains(&span.file)
    }

    /// Whether to take what only master takes. Under `try`, 7.58's error decides the value.
    pub(super) fn is_lenient(&self) -> bool {
        self.dialect() != Dialect::Herd7_58 || self.library.probes == 0
    }

    /// Notes an error that a `try` has hidden.
    pub(super) fn note_hidden(&mut self, fault: &Fault<'a>) {
        if let Some((name, _)) = fault.unbound
            && !self.loader.is_bundled(fault.span)
        {
            let span = fault.span;
            self.library.missed.get_or_insert(Ident { name, span });
        }
    }

    /// Warns if a `try` hid an unknown name in the standard library, or in a predefined name's new meaning.
    pub(super) fn warn_of_missed_name(&mut self, slot: &Slot<'a>, missed: Option<Ident<'a>>) {
        let Some(missed) = missed else { return };
        slot.missed.set(Some(missed));
        let Some(defined) = slot.name.filter(|_| slot.is_global.get()) else {
            return;
        };
        let is_standard = self.is_in_standard_library(missed.span);
        let is_predefined = predefined::find(defined.as_str()).is_some();
        if (is_standard || is_predefined) && self.may_warn_at(missed.span) {
            let message = format!(
                "catc does not know `{}`, so `{defined}` is built without it",
                missed.name
            );
            self.warn(Diagnostic::at(Kind::Warning, missed.span, message).hint(
                "if this library is for a newer herd7 that predefines the name, answers may be wrong",
            ));
        }
    }

    /// Warns of a model that was written for master, and is compiled with the library of 7.58.
    pub(super) fn warn_of_newer_model(&mut self, name: Name<'a>, span: Span) {
        let needs_master = self.dialect() == Dialect::Herd7_58
            && self.loader.options().dialect.is_none()
            && self.library.probes == 0
            && predefined::find(name.as_str()).is_some_and(Predefined::is_newer)
            && !self.loader.is_bundled(span);
        if needs_master {
            let message = format!(
                "`{name}` is a name of herd7's master branch, but `stdlib.cat` is that of 7.58"
            );
            self.warn(Diagnostic::at(Kind::Warning, span, message).hint(
                "`X` and other names differ between the two: use master's library, or the dialect \
                 `herd7-master`",
            ));
        }
    }

    /// If the model has read an `rmw` of its own, adds the flag that tells when it lacks a pair.
    pub(super) fn flag_missing_rmw(&mut self) {
        let Some((Value::Relation(rmw), span)) = self.last_used(self.loader.name("rmw")) else {
            return;
        };
        if self.holds_predefined_rmw(rmw) {
            return;
        }
        let pairs = (self.ir).input(InputKind::Relation, Auxiliary::AtomicPairs.name());
        let missing = self.ir.difference(pairs, rmw);
        let is_whole = self.ir.empty(missing);
        let is_raised = self.not(is_whole);
        let text = "`rmw` lacks the read and write of an atomic";
        let place = self.loader.place(span);
        let check = Check::new(CheckKind::Flag, Check::MISSING_RMW, text, place);
        self.ir.test(is_raised, None, check, span);
    }

    fn holds_predefined_rmw(&self, relation: NodeId) -> bool {
        let is_it =
            |node| matches!(self.ir.node(node), Node::Input(it) if self.ir[it].name == "rmw");
        is_it(relation)
            || matches!(self.ir.node(relation), Node::Union(a, b) if is_it(a) || is_it(b))
    }
}

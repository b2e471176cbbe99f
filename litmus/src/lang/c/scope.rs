//! What a macro's parameters stand for while it is expanded.
//!
//! An argument is expanded anew at each use, in the scope where it was written.

use super::ast::{self, ExprKind};
use super::macros::{Entry, Macros};
use super::{mistakes, spelling};
use crate::error::Error;
use crate::text::{Piece, Span};

/// Where code was written: in the test, or in a macro that is being expanded.
pub(super) struct Scope<'s> {
    text: Piece<'s>,
    expansion: Option<Expansion<'s>>,
}

struct Expansion<'s> {
    entry: &'s Entry,
    parameters: &'s [Span],
    arguments: &'s [ast::Expr],
    caller: &'s Scope<'s>,
    /// The call in the test that led here.
    site: Span,
}

impl<'s> Scope<'s> {
    pub fn of_test(text: Piece<'s>) -> Self {
        Self {
            text,
            expansion: None,
        }
    }

    /// The body of the macro that is called, and the scope in which to expand it. A statement may call
    /// a macro of either kind.
    pub fn open(
        &'s self,
        macros: Option<&'s Macros>,
        call: &'s ast::Call,
        site: Span,
        as_statement: bool,
    ) -> Result<(&'s ast::Statement, Self), Error> {
        let name = self.spelling(call.name);
        let found = macros.and_then(|macros| {
            let entry = macros.find(name, as_statement);
            Some((macros, entry.or_else(|| macros.find(name, false))?))
        });
        let Some((macros, entry)) = found else {
            return Err(mistakes::unknown_macro(name, site, macros));
        };
        if self.is_inside(entry) {
            let text = format!("the macro `{name}` expands to itself");
            return Err(Error::invalid(site, text));
        }
        let definition = macros.definition(entry)?;
        mistakes::check_untagged(name, call, site)?;
        mistakes::check_arity(name, definition.parameters.len(), call, site)?;
        let expansion = Some(Expansion {
            entry,
            parameters: &definition.parameters,
            arguments: &call.arguments,
            caller: self,
            site,
        });
        let text = macros.text();
        Ok((&definition.body, Self { text, expansion }))
    }

    pub fn spelling(&self, span: Span) -> &'s str {
        spelling(self.text, span)
    }

    /// The place in the test that stands for a span of this scope.
    pub fn site(&self, span: Span) -> Span {
        self.expansion.as_ref().map_or(span, |outer| outer.site)
    }

    /// Replaces a macro's parameter by its argument, for as long as that is one too.
    pub fn substitute(&'s self, expr: &'s ast::Expr) -> (&'s ast::Expr, &'s Self) {
        if let (ExprKind::Name(name), Some(expansion)) = (&expr.kind, &self.expansion) {
            let name = self.spelling(*name);
            let mut parameters = expansion.parameters.iter();
            if let Some(position) = parameters.position(|&span| self.spelling(span) == name) {
                return expansion.caller.substitute(&expansion.arguments[position]);
            }
        }
        (expr, self)
    }

    fn is_inside(&self, entry: &Entry) -> bool {
        let expansion = self.expansion.as_ref();
        expansion.is_some_and(|it| std::ptr::eq(it.entry, entry) || it.caller.is_inside(entry))
    }
}

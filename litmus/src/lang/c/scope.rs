//! What the names of a function or a macro stand for while it is expanded.
//!
//! A macro's argument is expanded anew at each use, in the scope where it was written.

use super::ast::{self, ExprKind, Local};
use super::macros::{Entry, Macros};
use super::parse::Origin;
use super::{built_in, mistakes};
use crate::error::Error;
use crate::text::Span;

/// Where code was written: in a function of the test, or in a macro that is being expanded.
pub(super) struct Scope<'s> {
    text: &'s str,
    pub origin: Origin,
    /// The position of the function, unless it is a thread or a macro.
    pub function: Option<usize>,
    pub locals: &'s [Local],
    /// Where the bindings of its locals start, among those of the thread.
    pub first_binding: usize,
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
    pub fn of_function(
        text: &'s str,
        function: Option<usize>,
        locals: &'s [Local],
        first_binding: usize,
    ) -> Self {
        Self {
            text,
            origin: Origin::Test,
            function,
            locals,
            first_binding,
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
        first_binding: usize,
    ) -> Result<(&'s ast::Statement, Self), Error> {
        let name = self.spelling(call.name);
        let (file, known_as) = built_in::definer(name, macros);
        let entry = file
            .find(&known_as, as_statement)
            .or_else(|| file.find(&known_as, false));
        let Some(entry) = entry else {
            let is_built_in = file.origin() == Origin::BuiltIn && file.defines(&known_as);
            return Err(match is_built_in {
                true => mistakes::no_value(name, site),
                false => mistakes::unknown_macro(name, site, macros),
            });
        };
        if self.is_inside(entry) {
            let text = format!("the macro `{name}` expands to itself");
            return Err(Error::invalid(site, text));
        }
        let definition = file.definition(entry)?;
        mistakes::check_untagged(name, call, site)?;
        mistakes::check_arity(
            name,
            definition.parameters.len(),
            call.arguments.len(),
            site,
        )?;
        let scope = Self {
            text: file.text(),
            origin: file.origin(),
            function: None,
            locals: &definition.locals,
            first_binding,
            expansion: Some(Expansion {
                entry,
                parameters: &definition.parameters,
                arguments: &call.arguments,
                caller: self,
                site,
            }),
        };
        Ok((&definition.body, scope))
    }

    pub fn spelling(&self, span: Span) -> &'s str {
        &self.text[span.range()]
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

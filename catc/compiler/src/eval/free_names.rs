//! The names that an expression takes from its environment.

use rustc_hash::FxHashSet;

use super::scope::Env;
use super::{Eval, Evaluator};
use crate::source::Span;
use crate::syntax::ast::{Binding, Condition, Expr, ExprKind, Ident, Name, Pattern, SetMatch};

/// Follows the scoping of names through an expression.
pub trait Visitor<'a> {
    /// Brings a name into scope. `is_let` tells a definition from a parameter.
    fn bind(&mut self, ident: Ident<'a>, is_let: bool);
    /// The number of bindings in scope.
    fn bound(&self) -> usize;
    fn unbind_to(&mut self, bound: usize);
    fn mention(&mut self, name: Name<'a>, span: Span);

    /// Visits the part of a `try` that may fail.
    fn probe(&mut self, body: &Expr<'a>) {
        self.expression(body);
    }

    fn pattern(&mut self, pattern: Pattern<'a>, is_let: bool) {
        for ident in pattern.idents() {
            self.bind(ident, is_let);
        }
    }

    fn bindings(&mut self, bindings: &[Binding<'a>], recursive: bool) {
        if recursive {
            return self.recursive_bindings(bindings);
        }
        bindings
            .iter()
            .for_each(|binding| self.expression(&binding.value));
        bindings
            .iter()
            .rev()
            .for_each(|binding| self.pattern(binding.pattern, true));
    }

    fn recursive_bindings(&mut self, bindings: &[Binding<'a>]) {
        bindings
            .iter()
            .for_each(|binding| self.pattern(binding.pattern, true));
        bindings
            .iter()
            .for_each(|binding| self.expression(&binding.value));
    }

    fn set_arms(&mut self, parts: &SetMatch<'a>) {
        self.expression(&parts.empty);
        for ident in [parts.below.flatten(), parts.element, parts.rest] {
            self.pattern(Pattern::Single(ident), false);
        }
        self.expression(&parts.non_empty);
    }

    fn expression(&mut self, expr: &Expr<'a>) {
        let outer = self.bound();
        match expr.kind {
            ExprKind::Name(name) => self.mention(name, expr.span),
            ExprKind::Tag(_) | ExprKind::EmptyRelation | ExprKind::Universe => {}
            ExprKind::Set(items) | ExprKind::Tuple(items) | ExprKind::Chain(_, items) => {
                items.iter().for_each(|item| self.expression(item));
            }
            ExprKind::Unary(_, operand) => self.expression(operand),
            ExprKind::Product(a, b) => [a, b].into_iter().for_each(|side| self.expression(side)),
            ExprKind::Apply {
                function,
                arguments,
            } => {
                self.expression(function);
                arguments
                    .iter()
                    .for_each(|argument| self.expression(argument));
            }
            ExprKind::Fun(function) => {
                self.pattern(function.parameter, false);
                self.expression(&function.body);
            }
            ExprKind::Let {
                recursive,
                bindings,
                body,
            } => {
                self.bindings(bindings, recursive);
                self.expression(body);
            }
            ExprKind::Try { body, fallback } => {
                self.probe(body);
                self.expression(fallback);
            }
            ExprKind::If {
                condition,
                then,
                otherwise,
            } => {
                if let Condition::Equal(a, b) | Condition::Subset(a, b) | Condition::In(a, b) =
                    condition
                {
                    self.expression(a);
                    self.expression(b);
                }
                self.expression(then);
                self.expression(otherwise);
            }
            ExprKind::MatchTag {
                subject,
                arms,
                default,
            } => {
                self.expression(subject);
                let arms = arms.iter().map(|(_, arm)| arm);
                arms.chain(default).for_each(|arm| self.expression(arm));
            }
            ExprKind::MatchSet(parts) => {
                self.expression(&parts.subject);
                self.set_arms(parts);
            }
        }
        self.unbind_to(outer);
    }
}

#[derive(Default)]
struct Collector<'a> {
    bound: Vec<Name<'a>>,
    seen: FxHashSet<Name<'a>>,
    free: Vec<(Name<'a>, Span)>,
}

impl<'a> Visitor<'a> for Collector<'a> {
    fn bind(&mut self, ident: Ident<'a>, _: bool) {
        self.bound.push(ident.name);
    }

    fn bound(&self) -> usize {
        self.bound.len()
    }

    fn unbind_to(&mut self, bound: usize) {
        self.bound.truncate(bound);
    }

    fn mention(&mut self, name: Name<'a>, span: Span) {
        if !self.bound.iter().rev().any(|&bound| bound == name) && self.seen.insert(name) {
            self.free.push((name, span));
        }
    }
}

impl<'a> Evaluator<'_, 'a> {
    /// The free names of a function, or of the arms of a match on a set, with their first uses.
    pub(super) fn free_names(&mut self, expr: &'a Expr<'a>) -> &'a [(Name<'a>, Span)] {
        let arena = self.arena;
        self.free_names.entry(expr).or_insert_with(|| {
            let mut collector = Collector::default();
            match expr.kind {
                ExprKind::MatchSet(parts) => collector.set_arms(parts),
                _ => collector.expression(expr),
            }
            arena.alloc_slice_copy(&collector.free)
        })
    }

    /// A function that is not recursive has a value only if all its free names are bound.
    pub(super) fn need_bound(&mut self, names: &[(Name<'a>, Span)], env: Env<'a>) -> Eval<'a, ()> {
        self.spend(names.len() / 8)?;
        for &(name, span) in names {
            if self.find(name, env).is_none() {
                self.predefined(name, env, span)?;
            }
        }
        Ok(())
    }
}

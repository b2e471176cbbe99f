//! Equality of comprehensions, up to the names of variables and the order of unions.

use super::comprehension::{Branch, Source, Substitution};
use crate::eval::value::Value;
use crate::eval::{Eval, Evaluator};
use crate::ir::NodeId;

/// Branches with more binders than this are not compared, since every matching is tried.
const MAX_BINDERS: usize = 4;

impl<'a> Evaluator<'_, 'a> {
    /// Whether two values are equal whatever their variables stand for. It may miss that they are.
    pub(super) fn are_equal(&mut self, a: Value<'a>, b: Value<'a>) -> Eval<'a, bool> {
        self.values_match(a, b, &mut Vec::new())
    }

    pub(super) fn holds_branch(
        &mut self,
        branches: &[Branch<'a>],
        wanted: Branch<'a>,
    ) -> Eval<'a, bool> {
        for &branch in branches {
            if self.branches_match(wanted, branch, &mut Vec::new())? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// `renaming` takes the variables that are bound round `a` to those round `b`.
    fn values_match(
        &mut self,
        a: Value<'a>,
        b: Value<'a>,
        renaming: &mut Substitution<'a>,
    ) -> Eval<'a, bool> {
        use Value::*;
        match (a, b) {
            (Set(a), Set(b)) | (Relation(a), Relation(b)) => self.nodes_match(a, b, renaming),
            (Opaque(_), Opaque(_)) => Ok(self.substitute(a, renaming)?.is(b)),
            (Collection(a), Collection(b)) => self.unions_match(a.branches, b.branches, renaming),
            (Empty | Tags(_), _) => Ok(a.is(b)),
            _ => Ok(false),
        }
    }

    fn nodes_match(&mut self, a: NodeId, b: NodeId, renaming: &Substitution<'a>) -> Eval<'a, bool> {
        let a = self.substitute_node(a, renaming)?;
        Ok(a == b || self.parts(a)? == self.parts(b)?)
    }

    fn unions_match(
        &mut self,
        a: &[Branch<'a>],
        b: &[Branch<'a>],
        renaming: &mut Substitution<'a>,
    ) -> Eval<'a, bool> {
        let mut is_matched = vec![false; b.len()];
        for &left in a {
            let mut has_match = false;
            for (&right, is_matched) in b.iter().zip(&mut is_matched) {
                if self.branches_match(left, right, renaming)? {
                    (has_match, *is_matched) = (true, true);
                }
            }
            if !has_match {
                return Ok(false);
            }
        }
        Ok(is_matched.iter().all(|&is_matched| is_matched))
    }

    /// Pairs the first binder of `a` with each of `b`'s that has the same source, and goes on.
    fn branches_match(
        &mut self,
        a: Branch<'a>,
        b: Branch<'a>,
        renaming: &mut Substitution<'a>,
    ) -> Eval<'a, bool> {
        if a.binders.len() != b.binders.len() || a.binders.len() > MAX_BINDERS {
            return Ok(false);
        }
        self.descend(self.budget.statement, |this| {
            let Some((first, binders)) = a.binders.split_first() else {
                return this.values_match(a.body, b.body, renaming);
            };
            for (index, partner) in b.binders.iter().enumerate() {
                let have_one_type =
                    this.ir.type_of(first.variable) == this.ir.type_of(partner.variable);
                if !have_one_type || !this.sources_match(first.source, partner.source, renaming)? {
                    continue;
                }
                let others = [&b.binders[..index], &b.binders[index + 1..]].concat();
                let b = Branch {
                    binders: this.arena.alloc_slice_copy(&others),
                    ..b
                };
                renaming.push((first.variable, Value::Opaque(partner.variable)));
                let is_match = this.branches_match(Branch { binders, ..a }, b, renaming)?;
                renaming.pop();
                if is_match {
                    return Ok(true);
                }
            }
            Ok(false)
        })
    }

    fn sources_match(
        &mut self,
        a: Source<'a>,
        b: Source<'a>,
        renaming: &mut Substitution<'a>,
    ) -> Eval<'a, bool> {
        use Source::*;
        match (a, b) {
            (Events(a), Events(b))
            | (Pairs(a), Pairs(b))
            | (Classes(a), Classes(b))
            | (Unknown(a), Unknown(b)) => self.nodes_match(a, b, renaming),
            (Orders(a, r), Orders(b, s)) => {
                Ok(self.nodes_match(a, b, renaming)? && self.nodes_match(r, s, renaming)?)
            }
            // Unlike a union, a product tells a family that is listed twice from one listed once.
            (
                Product {
                    families: &[a],
                    may_repeat: false,
                },
                Product {
                    families: &[b],
                    may_repeat: false,
                },
            ) => self.branches_match(a, b, renaming),
            _ => Ok(false),
        }
    }
}

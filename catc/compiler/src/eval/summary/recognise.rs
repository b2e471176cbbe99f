//! The comprehensions that the search can choose from without building them.

use super::comprehension::{Binder, Branch, Source};
use super::linear::Law;
use crate::eval::value::Value;
use crate::eval::{Eval, Evaluator, Stop};
use crate::ir::{Chooser, Node, NodeId, Type};

pub struct Recognised {
    pub chooser: Chooser,
    /// Whether the model's variable is the inverse of what is chosen.
    pub is_inverted: bool,
}

impl From<Chooser> for Recognised {
    fn from(chooser: Chooser) -> Self {
        Self {
            chooser,
            is_inverted: false,
        }
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(in crate::eval) fn recognise(
        &mut self,
        branch: &Branch<'a>,
    ) -> Eval<'a, Option<Recognised>> {
        match self.recognise_branch(branch) {
            Err(Stop::Opaque) => Ok(None),
            outcome => outcome,
        }
    }

    fn recognise_branch(&mut self, branch: &Branch<'a>) -> Eval<'a, Option<Recognised>> {
        let (&[pick], Value::Relation(body)) = (branch.binders, branch.body) else {
            return Ok(None);
        };
        let (picked, seeds): (Vec<_>, Vec<_>) = self
            .parts(body)?
            .into_iter()
            .partition(|&part| self.age(part).is_some());
        if picked != [pick.variable] {
            return Ok(None);
        }
        let (index, options, may_repeat) = match pick.source {
            Source::Orders(set, r) if seeds.is_empty() => {
                let (class, respected) = (self.ir.product(set, set), self.ir.closure(r));
                return Ok(Some(Chooser::Orders(class, respected).into()));
            }
            Source::Product {
                families:
                    &[
                        Branch {
                            binders: &[index],
                            body: Value::Collection(family),
                        },
                    ],
                may_repeat,
            } => (index, family.branches, may_repeat),
            _ => return Ok(None),
        };
        // Orders of distinct classes and edges of distinct events share no pair, so two of those
        // families are equal only if they offer no choice. Then merging them changes nothing.
        match (index.source, options) {
            (Source::Classes(classes), [only]) if seeds.is_empty() => match self.offered(only)? {
                Some(Source::Orders(set, r)) => self.orders(index.variable, classes, set, r),
                _ => Ok(None),
            },
            (Source::Events(events), [only]) => match self.offered(only)? {
                Some(Source::Pairs(pairs)) => self.sources(index.variable, events, pairs, seeds),
                _ => Ok(None),
            },
            (Source::Pairs(pairs), _) if !may_repeat && self.are_both_ways(index, options)? => {
                let seed = self.union_of(seeds, Type::Relation);
                Ok(Some(Chooser::Orientations(pairs, seed).into()))
            }
            _ => Ok(None),
        }
    }

    /// The source whose members, unchanged, are the relations of a branch.
    fn offered(&mut self, branch: &Branch<'a>) -> Eval<'a, Option<Source<'a>>> {
        let (&[Binder { variable, source }], Value::Relation(body)) = (branch.binders, branch.body)
        else {
            return Ok(None);
        };
        Ok(match (source, &self.parts(body)?[..]) {
            (_, &[only]) if only == variable => Some(source),
            // The edges `(w, e)` for each event `w` of `domain(r)`, where all of `r` ends at `e`.
            (Source::Events(sources), &[only]) => match (self.ir.node(only), self.ir.node(sources))
            {
                (Node::Product(w, e), Node::Domain(r))
                    if w == variable
                        && e != w
                        && self.is_one_event(e)
                        && self.obeys(Law::SelectsColumns, r, e)? =>
                {
                    Some(Source::Pairs(r))
                }
                _ => None,
            },
            _ => None,
        })
    }

    /// Whether a node of a family is its index, the only variable there but the branch's own.
    fn is_one_event(&self, node: NodeId) -> bool {
        matches!(self.ir.node(node), Node::Variable(_))
    }

    /// `linearisations(set, r)` for each `class` of an equivalence.
    fn orders(
        &mut self,
        class: NodeId,
        mut classes: NodeId,
        set: NodeId,
        mut r: NodeId,
    ) -> Eval<'a, Option<Recognised>> {
        if set != class {
            if !self.obeys(Law::Filters, set, class)? {
                return Ok(None);
            }
            let members = Value::Set(self.ir.domain(classes));
            let kept = self.substitute_node(set, &vec![(class, members)])?;
            let square = self.ir.product(kept, kept);
            classes = self.ir.intersection(classes, square);
        }
        // `r & set * set` has no path that leaves the class, and neither has `r & classes`.
        if let Node::Intersection(a, b) = self.ir.node(r) {
            for (fixed, square) in [(a, b), (b, a)] {
                if self.ir.node(square) == Node::Product(set, set) {
                    r = self.ir.intersection(fixed, classes);
                }
            }
        }
        if self.age(r).is_some() {
            return Ok(None);
        }
        Ok(Some(Chooser::Orders(classes, self.ir.closure(r)).into()))
    }

    /// One of `pairs` for each `event` of a set, where they all end there, or all start there.
    fn sources(
        &mut self,
        event: NodeId,
        events: NodeId,
        pairs: NodeId,
        seeds: Vec<NodeId>,
    ) -> Eval<'a, Option<Recognised>> {
        let is_inverted = !self.obeys(Law::SelectsColumns, pairs, event)?;
        if is_inverted && !self.obeys(Law::SelectsRows, pairs, event)? {
            return Ok(None);
        }
        let mut pairs = self.substitute_node(pairs, &vec![(event, Value::Set(events))])?;
        let mut seed = self.union_of(seeds, Type::Relation);
        if is_inverted {
            (pairs, seed) = (self.ir.inverse(pairs), self.ir.inverse(seed));
        }
        let chooser = Chooser::Sources(events, pairs, seed);
        Ok(Some(Recognised {
            chooser,
            is_inverted,
        }))
    }

    /// Whether the options for a pair are just it and its inverse.
    fn are_both_ways(&mut self, pair: Binder<'a>, options: &[Branch<'a>]) -> Eval<'a, bool> {
        let mut ways = [false; 2];
        for option in options {
            let ([], Value::Relation(body)) = (option.binders, option.body) else {
                return Ok(false);
            };
            let &[only] = &self.parts(body)?[..] else {
                return Ok(false);
            };
            let (is_inverse, pairs) = match self.ir.node(only) {
                Node::Inverse(r) => (true, self.parts(r)?),
                _ => (false, vec![only]),
            };
            if pairs != [pair.variable] {
                return Ok(false);
            }
            ways[usize::from(is_inverse)] = true;
        }
        Ok(ways == [true; 2])
    }
}

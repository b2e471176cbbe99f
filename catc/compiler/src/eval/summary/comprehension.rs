//! Sets of values as comprehensions, and substitution in them.

use cat_text::sort::sort;
use rustc_hash::FxHashMap;

use crate::eval::value::{Origin, Value};
use crate::eval::{Eval, Evaluator, Stop};
use crate::ir::{Node, NodeId, Type};
use crate::source::Span;

/// The values that `body` takes as its variables run through their sources.
#[derive(Clone, Copy)]
pub struct Branch<'a> {
    /// A source may read the variables before it.
    pub binders: &'a [Binder<'a>],
    pub body: Value<'a>,
}

#[derive(Clone, Copy)]
pub struct Binder<'a> {
    pub variable: NodeId,
    pub source: Source<'a>,
}

#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// The events of a set, each as a set of one.
    Events(NodeId),
    /// The pairs of a relation, each as a relation of one.
    Pairs(NodeId),
    /// The classes of an equivalence.
    Classes(NodeId),
    /// `linearisations(set, relation)`
    Orders(NodeId, NodeId),
    /// The members of the set of values that a variable stands for.
    Unknown(NodeId),
    /// The unions of one relation from each family. A body of `families` is one family.
    Product {
        families: &'a [Branch<'a>],
        /// Whether the fold's set may have merged some that are listed apart here.
        may_repeat: bool,
    },
}

/// The values of variables. A later entry hides an earlier one.
pub type Substitution<'a> = Vec<(NodeId, Value<'a>)>;

impl<'a> Branch<'a> {
    pub fn single(body: Value<'a>) -> Self {
        Self { binders: &[], body }
    }
}

fn value_of<'a>(variable: NodeId, substitution: &Substitution<'a>) -> Option<Value<'a>> {
    let entry = substitution.iter().rfind(|(known, _)| *known == variable);
    entry.map(|&(_, value)| value)
}

impl<'a> Evaluator<'_, 'a> {
    /// The set of all that a source gives.
    pub(in crate::eval) fn members_of(
        &mut self,
        source: Source<'a>,
        origin: Origin<'a>,
        span: Span,
    ) -> Value<'a> {
        let branch = match source {
            Source::Classes(_) => self.each(source, Type::Set, Value::Set),
            _ => self.each(source, Type::Relation, Value::Relation),
        };
        self.collection(&[branch], origin, span)
    }

    pub(super) fn each(
        &mut self,
        source: Source<'a>,
        value_type: Type,
        body: fn(NodeId) -> Value<'a>,
    ) -> Branch<'a> {
        let variable = self.variable(value_type);
        Branch {
            binders: self.arena.alloc([Binder { variable, source }]),
            body: body(variable),
        }
    }

    pub(super) fn assumed_set(&self, branches: &[Branch<'a>]) -> Value<'a> {
        self.collection(branches, Origin::Assumed, self.budget.statement)
    }

    /// Replaces variables. Bound ones get fresh names, so that none is ever captured.
    pub(super) fn substitute(
        &mut self,
        value: Value<'a>,
        substitution: &mut Substitution<'a>,
    ) -> Eval<'a, Value<'a>> {
        Ok(match value {
            Value::Empty | Value::Tags(_) => value,
            Value::Set(node) => Value::Set(self.substitute_node(node, substitution)?),
            Value::Relation(node) => Value::Relation(self.substitute_node(node, substitution)?),
            Value::Event(node) => Value::Event(self.substitute_node(node, substitution)?),
            Value::Pair(node) => Value::Pair(self.substitute_node(node, substitution)?),
            Value::Opaque(variable) => value_of(variable, substitution).unwrap_or(value),
            Value::Collection(all) => {
                let branches = self.substitute_branches(all.branches, substitution)?;
                self.assumed_set(&branches)
            }
            _ => return Err(Stop::Opaque),
        })
    }

    pub(super) fn substitute_branches(
        &mut self,
        branches: &[Branch<'a>],
        substitution: &mut Substitution<'a>,
    ) -> Eval<'a, Vec<Branch<'a>>> {
        let mut results = Vec::new();
        for branch in branches {
            self.substitute_branch(*branch, &[], substitution, &mut results)?;
        }
        Ok(results)
    }

    /// Adds the instances of `branch` to `results`, each under the binders `outer`.
    pub(super) fn substitute_branch(
        &mut self,
        branch: Branch<'a>,
        outer: &[Binder<'a>],
        substitution: &mut Substitution<'a>,
        results: &mut Vec<Branch<'a>>,
    ) -> Eval<'a, ()> {
        self.descend(self.budget.statement, |this| {
            let Some((first, binders)) = branch.binders.split_first() else {
                let body = this.substitute(branch.body, substitution)?;
                let binders = this.arena.alloc_slice_copy(outer);
                results.push(Branch { binders, body });
                return Ok(());
            };
            for member in this.substitute_binder(*first, substitution)? {
                substitution.push((first.variable, member.body));
                let outer = [outer, member.binders].concat();
                this.substitute_branch(
                    Branch { binders, ..branch },
                    &outer,
                    substitution,
                    results,
                )?;
                substitution.pop();
            }
            Ok(())
        })
    }

    /// What a variable runs through after a substitution.
    fn substitute_binder(
        &mut self,
        binder: Binder<'a>,
        substitution: &mut Substitution<'a>,
    ) -> Eval<'a, Vec<Branch<'a>>> {
        let source = match binder.source {
            Source::Events(set) => Source::Events(self.substitute_node(set, substitution)?),
            Source::Pairs(r) => Source::Pairs(self.substitute_node(r, substitution)?),
            Source::Classes(r) => Source::Classes(self.substitute_node(r, substitution)?),
            Source::Orders(set, r) => Source::Orders(
                self.substitute_node(set, substitution)?,
                self.substitute_node(r, substitution)?,
            ),
            Source::Unknown(set) => match value_of(set, substitution) {
                None => binder.source,
                Some(Value::Opaque(renamed)) => Source::Unknown(renamed),
                Some(known) => {
                    let branches = known.branches().ok_or(Stop::Opaque)?;
                    return self.substitute_branches(branches, &mut Vec::new());
                }
            },
            Source::Product {
                families,
                may_repeat,
            } => {
                let mut indices = families.iter().flat_map(|family| family.binders);
                let may_repeat = may_repeat || indices.any(|index| {
                    matches!(index.source, Source::Unknown(set) if value_of(set, substitution).is_some())
                });
                let families = self.substitute_branches(families, substitution)?;
                let families = self.arena.alloc_slice_copy(&families);
                Source::Product {
                    families,
                    may_repeat,
                }
            }
        };
        Ok(vec![self.each(
            source,
            self.ir.type_of(binder.variable),
            Value::Opaque,
        )])
    }

    pub(super) fn substitute_node(
        &mut self,
        node: NodeId,
        substitution: &Substitution<'a>,
    ) -> Eval<'a, NodeId> {
        let oldest = substitution.iter().map(|&(variable, _)| variable).min();
        match oldest {
            Some(oldest) => self.rebuild(node, oldest, substitution, &mut FxHashMap::default()),
            None => Ok(node),
        }
    }

    fn rebuild(
        &mut self,
        id: NodeId,
        oldest: NodeId,
        substitution: &Substitution<'a>,
        done: &mut FxHashMap<NodeId, NodeId>,
    ) -> Eval<'a, NodeId> {
        if self.age(id) < self.age(oldest) {
            return Ok(id);
        }
        let (node, value_type) = (self.ir.node(id), self.ir.type_of(id));
        let rebuilt = match (node, done.get(&id)) {
            (_, Some(&rebuilt)) => rebuilt,
            (Node::Variable(_), _) => {
                return match value_of(id, substitution) {
                    None => Ok(id),
                    Some(Value::Empty) => Ok(self.ir.nothing(value_type)),
                    Some(
                        Value::Set(new)
                        | Value::Relation(new)
                        | Value::Event(new)
                        | Value::Pair(new)
                        | Value::Opaque(new),
                    ) if self.ir.type_of(new) == value_type => Ok(new),
                    Some(_) => Err(Stop::Opaque),
                };
            }
            (Node::Result(_) | Node::General(_), _) => return Err(Stop::Opaque),
            _ => {
                let mut operands = node.operands();
                for operand in &mut operands {
                    *operand = self.descend(self.budget.statement, |this| {
                        this.rebuild(*operand, oldest, substitution, done)
                    })?;
                }
                let mut operands = operands.into_iter();
                self.ir.add(node.map(|old| operands.next().unwrap_or(old)))
            }
        };
        done.insert(id, rebuilt);
        Ok(rebuilt)
    }

    /// The operands of a union, without the empty ones, in a fixed order.
    pub(super) fn parts(&mut self, node: NodeId) -> Eval<'a, Vec<NodeId>> {
        let (mut parts, mut pending) = (Vec::new(), vec![node]);
        while let Some(node) = pending.pop() {
            self.spend(1)?;
            match self.ir.node(node) {
                Node::NoPairs | Node::NoEvents => {}
                Node::Union(a, b) if self.age(node).is_some() => pending.extend([a, b]),
                _ => parts.push(node),
            }
        }
        sort(&mut parts);
        parts.dedup();
        Ok(parts)
    }

    pub(super) fn union_of(
        &mut self,
        parts: impl IntoIterator<Item = NodeId>,
        value_type: Type,
    ) -> NodeId {
        let union = parts.into_iter().reduce(|a, b| self.ir.union(a, b));
        union.unwrap_or_else(|| self.ir.nothing(value_type))
    }
}

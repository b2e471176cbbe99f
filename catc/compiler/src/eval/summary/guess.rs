//! The forms that a summary can take: how each is guessed, assumed and put to use.

use super::comprehension::{Branch, Source};
use super::linear::Law;
use crate::eval::value::Value;
use crate::eval::{Eval, Evaluator, Stop};
use crate::ir::{Node, NodeId, Type};

/// What was seen of a fold.
pub struct Fold<'a> {
    /// Its value on the empty set.
    pub base: Value<'a>,
    /// Its value on the set that holds only `member`.
    pub on_one: Value<'a>,
    pub member: NodeId,
    pub accumulators: Vec<NodeId>,
}

/// A fold's value on any set. Each form is the fold's base on the empty one.
pub struct Guess<'a> {
    /// The variable by which `form` reads a member.
    member: NodeId,
    form: Form<'a>,
}

enum Form<'a> {
    /// A set of events or a relation: the base, and a step for each member.
    Joined { base: Vec<NodeId>, step: NodeId },
    /// A set of values: the base, and the steps for each member.
    Union {
        base: &'a [Branch<'a>],
        steps: Vec<Branch<'a>>,
    },
    /// A set of relations: those kept, and each seed joined with one option for each member.
    Product {
        kept: Vec<Branch<'a>>,
        seeds: Vec<Branch<'a>>,
        options: Vec<Branch<'a>>,
    },
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn members(&mut self, set: Value<'a>) -> Eval<'a, &'a [Branch<'a>]> {
        let branch = match set {
            Value::Set(set) => self.each(Source::Events(set), Type::Set, Value::Event),
            Value::Relation(r) => self.each(Source::Pairs(r), Type::Relation, Value::Pair),
            _ => return set.branches().ok_or(Stop::Opaque),
        };
        Ok(self.arena.alloc([branch]))
    }

    pub(super) fn typical_member(
        &mut self,
        members: &[Branch<'a>],
    ) -> Eval<'a, (NodeId, Value<'a>)> {
        let mut bodies = members.iter().map(|branch| branch.body);
        let example = bodies.find(|body| !body.is(Value::Empty));
        self.typical_value(example.ok_or(Stop::Opaque)?)
    }

    /// A fresh variable, and the value that it makes of any that is shaped like the example.
    /// Substituting a value of another shape fails later.
    pub(super) fn typical_value(&mut self, example: Value<'a>) -> Eval<'a, (NodeId, Value<'a>)> {
        let (value_type, typical) = shape(example);
        let variable = self.variable(value_type);
        let Value::Collection(all) = example else {
            return Ok((variable, typical(variable)));
        };
        let (member_type, member) = shape(all.branches[0].body);
        let members = self.each(Source::Unknown(variable), member_type, member);
        Ok((variable, self.assumed_set(&[members])))
    }

    pub(super) fn guesses(&mut self, fold: &Fold<'a>) -> Eval<'a, Vec<Guess<'a>>> {
        let mut forms = Vec::new();
        if let Some((value_type, on_one)) = fold.on_one.typed() {
            forms.extend(self.guess_joined(fold, on_one, value_type)?);
        } else if let (Some(base), Some(on_one)) = (fold.base.branches(), fold.on_one.branches()) {
            let (kept, seeds) = self.split(base, on_one)?;
            let (_, steps) = self.split(on_one, base)?;
            if seeds.is_empty() {
                forms.push(Form::Union { base, steps });
                forms.extend(self.guess_product(fold, Vec::new(), kept, on_one)?);
            } else {
                forms.extend(self.guess_product(fold, kept, seeds, &steps)?);
            }
        }
        let member = fold.member;
        Ok(forms
            .into_iter()
            .map(|form| Guess { member, form })
            .collect())
    }

    /// The branches that `others` has too, and the rest.
    fn split(
        &mut self,
        branches: &[Branch<'a>],
        others: &[Branch<'a>],
    ) -> Eval<'a, (Vec<Branch<'a>>, Vec<Branch<'a>>)> {
        let (mut shared, mut own) = (Vec::new(), Vec::new());
        for &branch in branches {
            match self.holds_branch(others, branch)? {
                true => shared.push(branch),
                false => own.push(branch),
            }
        }
        Ok((shared, own))
    }

    fn guess_joined(
        &mut self,
        fold: &Fold<'a>,
        on_one: NodeId,
        value_type: Type,
    ) -> Eval<'a, Option<Form<'a>>> {
        let base = match (fold.base, fold.base.typed()) {
            (Value::Empty, _) => Vec::new(),
            (_, Some((base_type, base))) if base_type == value_type => self.parts(base)?,
            _ => return Ok(None),
        };
        let added = self
            .parts(on_one)?
            .into_iter()
            .filter(|part| !base.contains(part));
        let step = self.union_of(added, value_type);
        // The steps on the rest will be one symbol, which no accumulator can be substituted into.
        for &accumulator in &fold.accumulators {
            if self.reads(step, accumulator)? {
                return Ok(None);
            }
        }
        Ok(Some(Form::Joined { base, step }))
    }

    fn guess_product(
        &mut self,
        fold: &Fold<'a>,
        kept: Vec<Branch<'a>>,
        seeds: Vec<Branch<'a>>,
        steps: &[Branch<'a>],
    ) -> Eval<'a, Option<Form<'a>>> {
        let is_relation = |branch: &Branch| matches!(branch.body, Value::Relation(_));
        if seeds.is_empty() || !seeds.iter().chain(steps).all(is_relation) {
            return Ok(None);
        }
        // The options are the steps from accumulators that add nothing, less the seed.
        let nothing = Value::Relation(self.ir.add(Node::NoPairs));
        let only_nothing = self.assumed_set(&[Branch::single(nothing)]);
        let neutral = fold
            .accumulators
            .iter()
            .map(|&variable| match self.ir.type_of(variable) {
                Type::Relation => (variable, nothing),
                _ => (variable, only_nothing),
            });
        let mut neutral = neutral.collect();
        let mut options = self.substitute_branches(steps, &mut neutral)?;
        let seed = self.parts(relation(seeds[0].body)?)?;
        for option in &mut options {
            let parts = self.parts(relation(option.body)?)?.into_iter();
            let added = parts.filter(|part| !seed.contains(part));
            option.body = Value::Relation(self.union_of(added, Type::Relation));
        }
        Ok(Some(Form::Product {
            kept,
            seeds,
            options,
        }))
    }

    /// What the guess says of the rest of a set, and of that with the typical member added.
    pub(super) fn induction_step(
        &mut self,
        guess: &Guess<'a>,
        typical: Value<'a>,
        rest: NodeId,
    ) -> Eval<'a, (Value<'a>, Value<'a>)> {
        if let Form::Joined { base, step } = &guess.form {
            let value_type = self.ir.type_of(*step);
            let others = self.variable(value_type);
            let assumed = self.union_of(base.iter().copied().chain([others]), value_type);
            let expected = self.ir.union(assumed, *step);
            return Ok((
                Value::of_type(value_type, assumed),
                Value::of_type(value_type, expected),
            ));
        }
        let other = self.each(
            Source::Unknown(rest),
            self.ir.type_of(guess.member),
            Value::Opaque,
        );
        let body = self.substitute(typical, &mut vec![(guess.member, other.body)])?;
        let others = [Branch { body, ..other }];
        let (assumed, expected) = match &guess.form {
            Form::Product {
                kept,
                seeds,
                options,
            } => {
                let picks = self.picks(guess.member, options, &others, false)?;
                let on_rest = self.join_each(seeds, &[picks])?;
                let on_all = self.join_each(&on_rest, options)?;
                ([kept, &on_rest[..]].concat(), [kept, &on_all[..]].concat())
            }
            Form::Union { base, steps } => {
                let on_rest = [base, &self.for_each(guess.member, steps, &others)?[..]].concat();
                let on_all = [&on_rest[..], steps].concat();
                (on_rest, on_all)
            }
            Form::Joined { .. } => return Err(Stop::Opaque),
        };
        Ok((self.assumed_set(&assumed), self.assumed_set(&expected)))
    }

    /// What the guess says of the set with these members.
    pub(super) fn instantiate(
        &mut self,
        guess: &Guess<'a>,
        members: &[Branch<'a>],
    ) -> Eval<'a, Value<'a>> {
        let branches = match &guess.form {
            Form::Joined { base, step } => {
                let mut parts = base.clone();
                for &branch in members {
                    parts.push(self.join_over(guess.member, *step, branch)?);
                }
                let value_type = self.ir.type_of(*step);
                return Ok(Value::of_type(value_type, self.union_of(parts, value_type)));
            }
            Form::Union { base, steps } => {
                [base, &self.for_each(guess.member, steps, members)?[..]].concat()
            }
            Form::Product {
                kept,
                seeds,
                options,
            } => {
                let are_distinct = matches!(members, [only] if lists_its_variable(only));
                let picks = self.picks(guess.member, options, members, !are_distinct)?;
                [kept, &self.join_each(seeds, &[picks])?[..]].concat()
            }
        };
        Ok(self.assumed_set(&branches))
    }

    /// The union of `step` over a branch's members. Over events or pairs, a step that distributes
    /// over unions can take them all at once.
    fn join_over(&mut self, member: NodeId, step: NodeId, branch: Branch<'a>) -> Eval<'a, NodeId> {
        let step = self.substitute_node(step, &vec![(member, branch.body)])?;
        match branch.binders {
            [] => Ok(step),
            [binder] => match binder.source {
                Source::Events(all) | Source::Pairs(all)
                    if self.obeys(Law::Distributes, step, binder.variable)? =>
                {
                    self.substitute_node(step, &vec![(binder.variable, Value::Opaque(all))])
                }
                _ => Err(Stop::Opaque),
            },
            _ => Err(Stop::Opaque),
        }
    }

    /// The steps, for each of the members in place of the variable `member`.
    fn for_each(
        &mut self,
        member: NodeId,
        steps: &[Branch<'a>],
        members: &[Branch<'a>],
    ) -> Eval<'a, Vec<Branch<'a>>> {
        let mut results = Vec::new();
        for branch in members {
            for &step in steps {
                self.substitute_branch(
                    step,
                    branch.binders,
                    &mut vec![(member, branch.body)],
                    &mut results,
                )?;
            }
        }
        Ok(results)
    }

    /// The unions of one option for each member.
    fn picks(
        &mut self,
        member: NodeId,
        options: &[Branch<'a>],
        members: &[Branch<'a>],
        may_repeat: bool,
    ) -> Eval<'a, Branch<'a>> {
        let family = Branch::single(self.assumed_set(options));
        let families = self.for_each(member, &[family], members)?;
        let families = self.arena.alloc_slice_copy(&families);
        Ok(self.each(
            Source::Product {
                families,
                may_repeat,
            },
            Type::Relation,
            Value::Relation,
        ))
    }

    /// The union of each relation of one set with each of another.
    fn join_each(
        &mut self,
        left: &[Branch<'a>],
        right: &[Branch<'a>],
    ) -> Eval<'a, Vec<Branch<'a>>> {
        self.spend(left.len() * right.len())?;
        let mut results = Vec::new();
        for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            results.push(Branch {
                binders: self
                    .arena
                    .alloc_slice_copy(&[a.binders, b.binders].concat()),
                body: Value::Relation(self.ir.union(relation(a.body)?, relation(b.body)?)),
            });
        }
        Ok(results)
    }
}

/// The type of a variable for values like this one, and how it makes a value.
fn shape<'a>(example: Value<'a>) -> (Type, fn(NodeId) -> Value<'a>) {
    match example {
        Value::Set(_) => (Type::Set, Value::Set),
        Value::Event(_) => (Type::Set, Value::Event),
        Value::Relation(_) => (Type::Relation, Value::Relation),
        Value::Pair(_) => (Type::Relation, Value::Pair),
        _ => (Type::Value, Value::Opaque),
    }
}

/// Whether a branch gives just what its one source does, and so gives nothing twice.
fn lists_its_variable(branch: &Branch) -> bool {
    match (branch.binders, branch.body) {
        (
            [binder],
            Value::Set(node) | Value::Relation(node) | Value::Event(node) | Value::Pair(node),
        ) => binder.variable == node,
        _ => false,
    }
}

pub fn relation<'a>(value: Value<'a>) -> Eval<'a, NodeId> {
    match value {
        Value::Relation(node) => Ok(node),
        _ => Err(Stop::Opaque),
    }
}

//! Builds expressions, and gives precedence to the grammar's flat lists of operators.

use cat_text::sort::sort_by_key;
use smallvec::SmallVec;

use super::ast::{
    Binding, Condition, Expr, ExprKind, Function, Ident, Operator, SetMatch, Unary, Variant,
};
use super::builder::{Builder, Pair, Parts, Result};
use super::{MAX_STACKED, Rule, error};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::Span;

/// The infix operators that chain, loosest first.
const CHAINS: [(Rule, Operator); 5] = [
    (Rule::union, Operator::Union),
    (Rule::add, Operator::Add),
    (Rule::sequence, Operator::Sequence),
    (Rule::difference, Operator::Difference),
    (Rule::intersection, Operator::Intersection),
];

/// The arms of a `match` on tags, and its default.
type TagArms<'a, T> = (&'a [(Ident<'a>, T)], Option<T>);

impl<'a> Builder<'a, '_> {
    pub fn boxed(&mut self, pair: Pair) -> Result<&'a Expr<'a>> {
        Ok(self.arena.alloc(self.expression(pair)?))
    }

    pub fn expression(&mut self, pair: Pair) -> Result<Expr<'a>> {
        let leaf = |kind, span| Ok(Expr { kind, span });
        match pair.as_rule() {
            Rule::name => {
                let Ident { name, span } = self.ident(pair);
                leaf(ExprKind::Name(name), span)
            }
            Rule::tag => {
                let Ident { name, span } = self.ident(pair);
                leaf(ExprKind::Tag(name), span)
            }
            Rule::zero => leaf(ExprKind::EmptyRelation, self.token(&pair)),
            Rule::universe => leaf(ExprKind::Universe, self.token(&pair)),
            rule => {
                let start = pair.as_span().start();
                let mut parts = Parts::of(pair);
                let kind = match rule {
                    Rule::operators => self.tuple(&mut parts),
                    Rule::group | Rule::identity | Rule::set => self.bracketed(rule, &mut parts),
                    Rule::match_with => self.match_with(&mut parts),
                    _ => self.open_ended(rule, &mut parts),
                }?;
                if let Some(closing) = parts.next() {
                    self.token(&closing);
                }
                leaf(kind, self.since(start))
            }
        }
    }

    fn bracketed(&mut self, rule: Rule, parts: &mut Parts) -> Result<ExprKind<'a>> {
        Ok(match rule {
            Rule::set => ExprKind::Set(self.items(parts)?),
            Rule::identity => ExprKind::Unary(Unary::Identity, self.boxed(parts.required())?),
            _ if parts.peek() == Some(Rule::close_paren) => ExprKind::Tuple(&[]),
            _ => self.expression(parts.required())?.kind,
        })
    }

    /// The forms that extend as far to the right as they can.
    fn open_ended(&mut self, rule: Rule, parts: &mut Parts) -> Result<ExprKind<'a>> {
        Ok(match rule {
            Rule::let_in => ExprKind::Let {
                recursive: parts.optional(Rule::rec).is_some(),
                bindings: self.bindings(parts)?,
                body: self.boxed(parts.required())?,
            },
            Rule::function => self.function(parts)?,
            Rule::r#try => ExprKind::Try {
                body: self.boxed(parts.required())?,
                fallback: self.boxed(parts.required())?,
            },
            Rule::if_then => ExprKind::If {
                condition: self.condition(parts.required())?,
                then: self.boxed(parts.required())?,
                otherwise: self.boxed(parts.required())?,
            },
            _ => unreachable!("{rule:?} is not an expression"),
        })
    }

    fn function(&mut self, parts: &mut Parts) -> Result<ExprKind<'a>> {
        Ok(ExprKind::Fun(self.arena.alloc(Function {
            parameter: self.parameter(parts.required()),
            body: self.expression(parts.required())?,
        })))
    }

    pub fn bindings(&mut self, parts: &mut Parts) -> Result<&'a [Binding<'a>]> {
        let mut bindings = SmallVec::<[_; 1]>::new();
        while let Some(binding) = parts.optional(Rule::binding) {
            let start = binding.as_span().start();
            let mut parts = Parts::of(binding);
            let pattern = self.pattern(&mut parts);
            let value = match parts.peek() {
                Some(Rule::parameter) => Expr {
                    kind: self.function(&mut parts)?,
                    span: self.since(start),
                },
                _ => self.expression(parts.required())?,
            };
            bindings.push(Binding {
                pattern,
                value,
                span: self.since(start),
            });
        }
        Ok(self.arena.alloc_slice_copy(&bindings))
    }

    fn condition(&mut self, pair: Pair) -> Result<&'a Condition<'a>> {
        if pair.as_rule() == Rule::any_variant {
            return Ok(self.arena.alloc(Condition::Variant(self.variant(pair))));
        }
        let mut parts = Parts::of(pair);
        let left = self.expression(parts.required())?;
        let compare = match parts.required().as_rule() {
            Rule::equal => Condition::Equal,
            Rule::subset => Condition::Subset,
            _ => Condition::In,
        };
        let right = self.expression(parts.required())?;
        Ok(self.arena.alloc(compare(left, right)))
    }

    pub fn variant(&mut self, pair: Pair) -> Variant<'a> {
        let rule = pair.as_rule();
        if rule == Rule::string {
            let name = self.arena.alloc_str(&self.string(pair).to_lowercase());
            self.names.variants.push(name);
            return Variant::Named(name);
        }
        let operands: Vec<_> = Parts::of(pair)
            .filter(|part| part.as_rule() != Rule::close_paren)
            .map(|part| self.variant(part))
            .collect();
        match (rule, self.arena.alloc_slice_copy(&operands)) {
            (Rule::not_variant, [operand]) => Variant::Not(operand),
            (_, [only]) => *only,
            (Rule::all_variants, operands) => Variant::All(operands),
            (_, operands) => Variant::Any(operands),
        }
    }

    fn match_with(&mut self, parts: &mut Parts) -> Result<ExprKind<'a>> {
        let subject = self.boxed(parts.required())?;
        if parts.peek() == Some(Rule::tag_arm) {
            let (arms, default) = self.tag_arms(parts, Self::expression)?;
            return Ok(ExprKind::MatchTag {
                subject,
                arms,
                default: default.map(|default| &*self.arena.alloc(default)),
            });
        }
        let mut arms = [parts.required(), parts.required()];
        sort_by_key(&mut arms, |arm| arm.as_rule() != Rule::empty_arm);
        let [mut empty, mut non_empty] = arms.map(Parts::of);
        let mut binders = SmallVec::<[_; 3]>::new();
        while matches!(non_empty.peek(), Some(Rule::name | Rule::universe)) {
            binders.push(self.binder(non_empty.required()));
        }
        Ok(ExprKind::MatchSet(self.arena.alloc(SetMatch {
            subject: *subject,
            empty: self.expression(empty.required())?,
            rest: binders.pop().flatten(),
            element: binders.pop().flatten(),
            below: binders.pop(),
            non_empty: self.expression(non_empty.required())?,
        })))
    }

    pub fn tag_arms<T: Copy>(
        &mut self,
        parts: &mut Parts,
        body: fn(&mut Self, Pair) -> Result<T>,
    ) -> Result<TagArms<'a, T>> {
        let mut arms = Vec::new();
        let mut default = None;
        while parts.peek() != Some(Rule::end) {
            let mut arm = Parts::of(parts.required());
            let pattern = arm.required();
            if default.is_some() {
                let message = "no arm may follow the arm for `_`";
                return Err(Diagnostic::at(Kind::Syntax, self.token(&pattern), message));
            }
            match self.binder(pattern) {
                Some(tag) => arms.push((tag, body(self, arm.required())?)),
                None => default = Some(body(self, arm.required())?),
            }
        }
        Ok((self.arena.alloc_slice_copy(&arms), default))
    }

    /// Takes the list between two brackets, which may be absent, from the front of `parts`.
    pub fn items(&mut self, parts: &mut Parts) -> Result<&'a [Expr<'a>]> {
        let Some(list) = parts.optional(Rule::operators) else {
            return Ok(&[]);
        };
        let mut parts = Parts::of(list);
        let first = self.chain(&mut parts, 0)?;
        self.separated(first, &mut parts, Rule::comma, 0)
    }

    fn tuple(&mut self, parts: &mut Parts) -> Result<ExprKind<'a>> {
        let first = self.chain(parts, 0)?;
        Ok(match parts.peek() {
            None => first.kind,
            Some(_) => ExprKind::Tuple(self.separated(first, parts, Rule::comma, 0)?),
        })
    }

    /// Reads operands for as long as the operators are in `CHAINS[loosest..]`.
    fn chain(&mut self, parts: &mut Parts, loosest: usize) -> Result<Expr<'a>> {
        let mut left = self.product(parts)?;
        while let Some(next) = parts.peek()
            && let Some(level) = (loosest..CHAINS.len()).find(|&level| CHAINS[level].0 == next)
        {
            let operands = self.separated(left, parts, next, level + 1)?;
            left = self.grown(left.span, ExprKind::Chain(CHAINS[level].1, operands));
        }
        Ok(left)
    }

    fn separated(
        &mut self,
        first: Expr<'a>,
        parts: &mut Parts,
        separator: Rule,
        loosest: usize,
    ) -> Result<&'a [Expr<'a>]> {
        let mut items = SmallVec::<[_; 4]>::from_slice(&[first]);
        while parts.optional(separator).is_some() {
            items.push(self.chain(parts, loosest)?);
        }
        Ok(self.arena.alloc_slice_copy(&items))
    }

    /// `~`, the closures and the product share a level and have no associativity. So `~a` and the
    /// right side of a product can take no operator but `^-1`.
    fn product(&mut self, parts: &mut Parts) -> Result<Expr<'a>> {
        let mut complements = SmallVec::<[_; 1]>::new();
        while let Some(complement) = parts.optional(Rule::complement) {
            complements.push(self.token(&complement));
        }
        let mut value = self.postfixed(parts, complements.is_empty())?;
        for &complement in complements.iter().rev() {
            value = self.unary(complement, Unary::Complement, value)?;
        }
        if complements.is_empty() && parts.optional(Rule::product).is_some() {
            if parts.peek() == Some(Rule::complement) {
                return Err(error::mixed_operators(self.token(&parts.required())));
            }
            let right = self.arena.alloc(self.postfixed(parts, false)?);
            value = self.grown(
                value.span,
                ExprKind::Product(self.arena.alloc(value), right),
            );
        }
        match parts.peek() {
            Some(Rule::product | Rule::star | Rule::plus | Rule::optional) => {
                Err(error::mixed_operators(self.token(&parts.required())))
            }
            _ => Ok(value),
        }
    }

    fn postfixed(&mut self, parts: &mut Parts, take_closures: bool) -> Result<Expr<'a>> {
        let mut value = self.application(parts)?;
        loop {
            let operator = match parts.peek() {
                Some(Rule::inverse) => Unary::Inverse,
                Some(Rule::star) if take_closures => Unary::Star,
                Some(Rule::plus) if take_closures => Unary::Plus,
                Some(Rule::optional) if take_closures => Unary::Optional,
                _ => return Ok(value),
            };
            self.token(&parts.required());
            value = self.unary(value.span, operator, value)?;
        }
    }

    /// Stacked operators deepen the tree although the grammar does not recurse on them.
    fn unary(&mut self, start: Span, operator: Unary, operand: Expr<'a>) -> Result<Expr<'a>> {
        let value = self.grown(start, ExprKind::Unary(operator, self.arena.alloc(operand)));
        let stacked = std::iter::successors(Some(&value), |value| match value.kind {
            ExprKind::Unary(_, operand) => Some(operand),
            _ => None,
        });
        match stacked.skip(1).count() {
            ..=MAX_STACKED => Ok(value),
            _ => Err(error::too_many_operators(value.span)),
        }
    }

    fn application(&mut self, parts: &mut Parts) -> Result<Expr<'a>> {
        use Rule::{group, identity, name, set, tag, universe, zero};
        let function = self.expression(parts.required())?;
        let mut arguments = SmallVec::<[_; 2]>::new();
        while let Some(name | tag | zero | universe | group | identity | set) = parts.peek() {
            arguments.push(self.expression(parts.required())?);
        }
        if arguments.is_empty() {
            return Ok(function);
        }
        let kind = ExprKind::Apply {
            function: self.arena.alloc(function),
            arguments: self.arena.alloc_slice_copy(&arguments),
        };
        Ok(self.grown(function.span, kind))
    }

    /// An expression that reaches from `start` to the last token.
    fn grown(&self, start: Span, kind: ExprKind<'a>) -> Expr<'a> {
        Expr {
            kind,
            span: self.since(start.start as usize),
        }
    }
}

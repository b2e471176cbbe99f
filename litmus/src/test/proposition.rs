//! Propositions about a final state.

use std::fmt::Write;

use pest::iterators::{Pair, Pairs};
use smallvec::SmallVec;

use super::Test;
use super::grammar::Rule;
use super::names::{Names, Written};
use super::observed::Observed;
use crate::datum::{Datum, Op};
use crate::error::Error;
use crate::symbols::{Location, Place};
use crate::text::Span;

/// How deep a proposition or a scope tree may nest.
pub(super) const MAX_NESTING: usize = 200;

pub(super) fn too_deep(span: Span) -> Error {
    Error::limit(span, format!("this is nested over {MAX_NESTING} deep"))
}

/// A proposition. Its numbers are positions among the observed items.
#[derive(Clone, Debug)]
pub(crate) enum Proposition {
    Constant(bool),
    /// The item has this value, or these elements.
    Has(usize, SmallVec<[Datum; 1]>),
    Same(usize, usize),
    /// A comparison that herd7 lacks: by order, or with a number on the left.
    Compare(Op, [Side; 2]),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    Implies(Box<[Self; 2]>),
}

/// What is compared.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Side {
    Item(usize),
    Constant(Datum),
}

impl Side {
    /// Whether it is one value. No comparison holds of an array.
    pub fn is_single(self, observed: &Observed) -> bool {
        !matches!(self, Self::Item(item) if observed.items[item].slots.len() != 1)
    }
}

const ORDERS: [(&str, Op); 4] = [("<", Op::Lt), ("<=", Op::Le), (">", Op::Gt), (">=", Op::Ge)];

impl Proposition {
    /// Whether it holds, given the slots' values, cut to their types; `None` if those that are
    /// known do not tell.
    pub fn holds(
        &self,
        observed: &Observed,
        value: &impl Fn(usize) -> Option<Datum>,
    ) -> Option<bool> {
        let slots = |item: usize| observed.items[item].slots.clone();
        let holds = |part: &Self| part.holds(observed, value);
        match self {
            Self::Constant(truth) => Some(*truth),
            Self::Has(item, constants) if slots(*item).len() == constants.len() => {
                all(slots(*item).zip(constants).map(|(slot, constant)| {
                    Some(value(slot)? == constant.extend(observed.slots[slot].width))
                }))
            }
            Self::Same(a, b) if slots(*a).len() == slots(*b).len() => all(slots(*a)
                .zip(slots(*b))
                .map(|(a, b)| Some(value(a)? == value(b)?))),
            Self::Compare(op, sides) if sides.iter().all(|it| it.is_single(observed)) => {
                let [a, b] = sides.map(|side| match side {
                    Side::Item(item) => value(slots(item).start),
                    Side::Constant(datum) => Some(datum),
                });
                Some(op.apply(a?, b?) == Datum::int(1))
            }
            Self::Has(..) | Self::Same(..) | Self::Compare(..) => Some(false),
            Self::Not(part) => not(holds(part)),
            Self::And(parts) => all(parts.iter().map(holds)),
            Self::Or(parts) => not(all(parts.iter().map(holds).map(not))),
            Self::Implies(parts) => not(all([holds(&parts[0]), not(holds(&parts[1]))])),
        }
    }

    /// Whether it looks at the observed item at a position.
    pub fn has_item(&self, item: usize) -> bool {
        let any = |parts: &[Self]| parts.iter().any(|part| part.has_item(item));
        match self {
            Self::Constant(_) => false,
            Self::Has(it, _) => *it == item,
            Self::Same(a, b) => *a == item || *b == item,
            Self::Compare(_, sides) => {
                (sides.iter()).any(|side| matches!(*side, Side::Item(it) if it == item))
            }
            Self::Not(part) => part.has_item(item),
            Self::And(parts) | Self::Or(parts) => any(parts),
            Self::Implies(parts) => any(&parts[..]),
        }
    }

    /// Whether it looks at a location, or compares with its address.
    pub fn names(&self, observed: &Observed, location: Location) -> bool {
        let is_it = |item: usize| match observed.items[item].place {
            Place::Memory(it) | Place::Element(it, _) => it == location,
            Place::Fault(atom) => observed.faults[atom].0.address == Some(Datum::address(location)),
            Place::Register(..) | Place::System(_) => false,
        };
        let any = |parts: &[Self]| parts.iter().any(|part| part.names(observed, location));
        match self {
            Self::Constant(_) => false,
            Self::Has(item, constants) => {
                is_it(*item) || constants.iter().any(|it| it.location() == Some(location))
            }
            Self::Same(a, b) => is_it(*a) || is_it(*b),
            Self::Compare(_, sides) => sides.iter().any(|side| match *side {
                Side::Item(item) => is_it(item),
                Side::Constant(datum) => datum.location() == Some(location),
            }),
            Self::Not(part) => part.names(observed, location),
            Self::And(parts) | Self::Or(parts) => any(parts),
            Self::Implies(parts) => any(&parts[..]),
        }
    }

    /// Writes the proposition as herd7 does.
    pub fn write(&self, test: &Test, out: &mut String) {
        let join = |parts: &[Self], connective: &str, out: &mut String| {
            for (position, part) in parts.iter().enumerate() {
                out.push_str(if position > 0 { connective } else { "" });
                let enclosed = matches!(
                    (self, part),
                    (Self::And(_), Self::Or(_))
                        | (Self::And(_) | Self::Or(_), Self::Implies(_))
                        | (Self::Implies(_), Self::And(_) | Self::Or(_))
                );
                out.push_str(if enclosed { "(" } else { "" });
                part.write(test, out);
                out.push_str(if enclosed { ")" } else { "" });
            }
        };
        let name = |item: usize| &test.observed.items[item].name;
        // Writing to a `String` cannot fail.
        let _ = match self {
            Self::Constant(truth) => write!(out, "{truth}"),
            Self::Has(item, _) if matches!(test.observed.items[*item].place, Place::Fault(_)) => {
                out.write_str(name(*item))
            }
            Self::Has(item, constants) => {
                let value = |datum: &Datum| test.value(datum.extend(test.language.word()));
                match &constants[..] {
                    [only] => write!(out, "{}={}", name(*item), value(only)),
                    elements => write!(
                        out,
                        "{}={}",
                        name(*item),
                        crate::Value::Array(elements.iter().map(value).collect())
                    ),
                }
            }
            Self::Same(a, b) => write!(out, "{}={}", name(*a), name(*b)),
            Self::Compare(op, sides) => {
                let [a, b] = sides.map(|side| match side {
                    Side::Item(item) => name(item).clone(),
                    Side::Constant(datum) => test.value(datum).to_string(),
                });
                let order = ORDERS.iter().find(|order| order.1 == *op);
                write!(out, "{a}{}{b}", order.map_or("=", |order| order.0))
            }
            Self::Not(part) => {
                out.push_str("not (");
                part.write(test, out);
                out.write_char(')')
            }
            Self::And(parts) => return join(parts, " /\\ ", out),
            Self::Or(parts) => return join(parts, " \\/ ", out),
            Self::Implies(parts) => return join(&parts[..], " => ", out),
        };
    }
}

fn not(truth: Option<bool>) -> Option<bool> {
    truth.map(|truth| !truth)
}

fn all(parts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(true);
    for part in parts {
        match part {
            Some(true) => {}
            Some(false) => return Some(false),
            None => result = None,
        }
    }
    result
}

/// Builds a proposition from its flat list of tokens.
pub(super) struct Reader<'a, 'n, 't> {
    pub names: &'a mut Names<'n>,
    pub observed: &'a mut Observed,
    /// Whether states list the items that the proposition names.
    pub printed: bool,
    pub tokens: Pairs<'t, Rule>,
}

impl<'t> Reader<'_, '_, 't> {
    pub fn read(mut self) -> Result<Proposition, Error> {
        let proposition = match self.tokens.peek().map(|token| token.as_rule()) {
            None => Proposition::Constant(true),
            Some(Rule::state) => self.states()?,
            Some(_) => self.disjunction(0)?,
        };
        match self.tokens.next() {
            Some(token) => Err(Error::invalid(self.span(&token), "this `)` closes nothing")),
            None => Ok(proposition),
        }
    }

    fn span(&self, token: &Pair<'_, Rule>) -> Span {
        self.names.section.part(token).span()
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self
            .tokens
            .peek()
            .is_some_and(|token| token.as_str() == text);
        found && self.tokens.next().is_some()
    }

    fn token(&mut self) -> Pair<'t, Rule> {
        self.tokens
            .next()
            .expect("the grammar completes each operand")
    }

    fn list(
        &mut self,
        connective: &str,
        join: fn(Vec<Proposition>) -> Proposition,
        mut part: impl FnMut(&mut Self) -> Result<Proposition, Error>,
    ) -> Result<Proposition, Error> {
        let first = part(self)?;
        if !self.take(connective) {
            return Ok(first);
        }
        let mut parts = vec![first, part(self)?];
        while self.take(connective) {
            parts.push(part(self)?);
        }
        Ok(join(parts))
    }

    /// The states after `observed`: all the comparisons of one of them must hold.
    fn states(&mut self) -> Result<Proposition, Error> {
        let mut states = Vec::new();
        for state in self.tokens.clone() {
            self.tokens = state.into_inner();
            let mut comparisons = Vec::new();
            while let Some(left) = self.tokens.next() {
                comparisons.push(self.comparison(&left)?);
            }
            states.push(if comparisons.is_empty() {
                Proposition::Constant(true)
            } else {
                Proposition::And(comparisons)
            });
        }
        Ok(Proposition::Or(states))
    }

    fn disjunction(&mut self, depth: usize) -> Result<Proposition, Error> {
        self.list("\\/", Proposition::Or, |reader| {
            reader.list("/\\", Proposition::And, |reader| reader.implication(depth))
        })
    }

    fn implication(&mut self, depth: usize) -> Result<Proposition, Error> {
        let premise = self.operand(depth)?;
        if self.take("=>") {
            return Ok(Proposition::Implies(Box::new([
                premise,
                self.implication(depth + 1)?,
            ])));
        }
        Ok(premise)
    }

    fn operand(&mut self, depth: usize) -> Result<Proposition, Error> {
        let token = self.token();
        if depth > MAX_NESTING {
            return Err(too_deep(self.span(&token)));
        }
        match token.as_rule() {
            Rule::not => Ok(Proposition::Not(Box::new(self.operand(depth + 1)?))),
            Rule::truth => Ok(Proposition::Constant(token.as_str() == "true")),
            Rule::fault => {
                let atom = self.names.fault(self.names.section.part(&token))?;
                let item = self
                    .observed
                    .add_fault(atom, self.span(&token), self.printed)?;
                Ok(Proposition::Has(item, [Datum::int(1)].into()))
            }
            Rule::open => {
                let inside = self.disjunction(depth + 1)?;
                if self.take(")") {
                    Ok(inside)
                } else {
                    Err(Error::invalid(
                        self.span(&token),
                        "this `(` is never closed",
                    ))
                }
            }
            _ => self.comparison(&token),
        }
    }

    /// The rest of a comparison that herd7 lacks.
    fn further_comparison(&mut self, left: &Pair<'_, Rule>) -> Result<Proposition, Error> {
        let (token, relation) = (self.names.section.part(left), self.token());
        let left = match left.as_rule() {
            Rule::constant => Side::Constant(self.names.number(token)?),
            _ => Side::Item(self.observed.add(
                self.names.place(token)?,
                token.span(),
                self.printed,
            )?),
        };
        let right = self.token();
        let span = self.span(&right);
        let right = match self.names.value(right, &mut self.tokens)? {
            Written::Place(place) => Side::Item(self.observed.add(place, span, self.printed)?),
            Written::Constant(constants)
                if relation.as_rule() == Rule::order
                    && constants.iter().any(|it| it.location().is_some()) =>
            {
                let error = Error::invalid(span, "this is an address, and addresses have no order");
                return Err(error.with_help("on the right, a location's value is written `[x]`"));
            }
            Written::Constant(constants) if constants.len() == 1 => {
                self.observed.mention(&constants, span);
                Side::Constant(constants[0])
            }
            Written::Constant(_) => return Err(Error::invalid(span, "expected one value")),
        };
        let order = ORDERS.iter().find(|order| order.0 == relation.as_str());
        let holds = Proposition::Compare(order.map_or(Op::Eq, |order| order.1), [left, right]);
        Ok(match relation.as_rule() {
            Rule::differs => Proposition::Not(Box::new(holds)),
            _ => holds,
        })
    }

    fn comparison(&mut self, left: &Pair<'_, Rule>) -> Result<Proposition, Error> {
        let is_order = self
            .tokens
            .peek()
            .is_some_and(|it| it.as_rule() == Rule::order);
        if is_order || left.as_rule() == Rule::constant {
            return self.further_comparison(left);
        }
        let place = self.names.place(self.names.section.part(left))?;
        let item = self.observed.add(place, self.span(left), self.printed)?;
        let (relation, right) = (self.token().as_rule(), self.token());
        let span = self.span(&right);
        let equal = match self.names.value(right, &mut self.tokens)? {
            Written::Constant(mut constants) => {
                if let Place::System(address) = place {
                    constants
                        .iter_mut()
                        .for_each(|it| *it = it.held_at(address));
                }
                self.observed.mention(&constants, span);
                Proposition::Has(item, constants)
            }
            Written::Place(other) => {
                Proposition::Same(item, self.observed.add(other, span, self.printed)?)
            }
        };
        match self.tokens.peek() {
            Some(offset) if offset.as_rule() == Rule::number => Err(Error::invalid(
                self.span(&offset),
                "only a location's name takes an offset",
            )),
            _ if relation == Rule::differs => Ok(Proposition::Not(Box::new(equal))),
            _ => Ok(equal),
        }
    }
}

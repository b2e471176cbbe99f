//! The built-in functions.

use cat_runtime::description::InputKind;
use cat_runtime::predefined::Auxiliary;

use super::bell::capitalised;
use super::operators::{Operand, type_name};
use super::scope::Env;
use super::summary::Source;
use super::value::{Origin, Value};
use super::{Eval, Evaluator};
use crate::diagnostic::Kind;
use crate::ir::{Node, NodeId, Type};
use crate::source::Span;
use crate::syntax::ast::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Primitive {
    Domain,
    Range,
    Linearisations,
    ClassesByLocation,
    Classes,
    DifferentValues,
    FromTo,
    TagToEvents,
    TagToScope,
    LocationToEvents,
    Lift,
    Delift,
    DeliftWithin,
    Bisimulation,
    AsTransitive,
    IntersectTransitive,
    /// `same-oa`, or master's `at-least-one-writable`: the pairs whose descriptors pass a test.
    PageTableRelation(Auxiliary),
    /// 7.58's `oa-changes` and `at-least-one-writable`, which are empty without page tables.
    PageTableSet,
    Fail,
}

const NAMES: [(&str, Primitive); 23] = [
    ("domain", Primitive::Domain),
    ("range", Primitive::Range),
    ("linearisations", Primitive::Linearisations),
    ("classes-loc", Primitive::ClassesByLocation),
    ("classes", Primitive::Classes),
    ("different-values", Primitive::DifferentValues),
    ("fromto", Primitive::FromTo),
    ("tag2events", Primitive::TagToEvents),
    ("tag2scope", Primitive::TagToScope),
    ("tag2scopes", Primitive::TagToScope),
    ("tag2level", Primitive::TagToScope),
    ("loc2events", Primitive::LocationToEvents),
    ("lift", Primitive::Lift),
    ("delift", Primitive::Delift),
    ("deliftinter", Primitive::DeliftWithin),
    ("bisimulation", Primitive::Bisimulation),
    ("as_transitive", Primitive::AsTransitive),
    ("inter_transitive", Primitive::IntersectTransitive),
    (
        "same-oa",
        Primitive::PageTableRelation(Auxiliary::SameOutput),
    ),
    ("oa-changes", Primitive::PageTableSet),
    ("at-least-one-writable", Primitive::PageTableSet),
    ("fail", Primitive::Fail),
    ("tag2fenced", Primitive::Fail),
];

pub const FAIL_MESSAGE: &str = "the model called `fail`";

impl Primitive {
    pub fn named(name: &str) -> Option<Self> {
        NAMES
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    pub fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|entry| entry.0)
    }

    /// Whether the argument is a pair.
    pub fn takes_two(self) -> bool {
        use Primitive::*;
        matches!(
            self,
            Linearisations
                | Lift
                | DeliftWithin
                | Bisimulation
                | IntersectTransitive
                | PageTableSet
        )
    }
}

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn apply_primitive(
        &mut self,
        primitive: Primitive,
        argument: Value<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        use Primitive::*;
        let origin = Origin::Primitive(primitive, argument);
        let (first, second) = match argument {
            Value::Cases(cases) => {
                return self.distribute(cases, |this, case| {
                    this.apply_primitive(primitive, case, span)
                });
            }
            Value::Relation(_) | Value::Empty | Value::Universe
                if primitive == PageTableSet && self.is_lenient() =>
            {
                let writable = PageTableRelation(Auxiliary::EitherWritable);
                return self.apply_primitive(writable, argument, span);
            }
            _ if primitive.takes_two() => {
                let pair = self.unpack(argument, 2, span)?;
                ((pair[0], span), (pair[1], span))
            }
            _ => ((argument, span), (argument, span)),
        };
        Ok(match (primitive, first.0) {
            (Fail, _) => return Err(self.fault(Kind::Invalid, span, FAIL_MESSAGE)),
            (Lift | Delift | DeliftWithin | Bisimulation, _)
            | (Linearisations, Value::Collection(_))
            | (_, Value::General(_)) => {
                self.leave_application(Value::Primitive(primitive), argument, span)?
            }
            (Domain | Range, Value::Empty | Value::Universe) => argument,
            (Domain | Range, _) => {
                let r = self.exactly(first, Type::Relation)?;
                Value::Set(self.ir.add(match (self.ir.node(r), primitive) {
                    (Node::NoPairs, _) => Node::NoEvents,
                    (_, Domain) => Node::Domain(r),
                    _ => Node::Range(r),
                }))
            }
            (Linearisations, _) => {
                let set = self.exactly(first, Type::Set)?;
                let r = self.exactly(second, Type::Relation)?;
                self.members_of(Source::Orders(set, r), origin, span)
            }
            (ClassesByLocation, _) => {
                let set = self.exactly(first, Type::Set)?;
                let (location, square) = (self.relation_input("loc"), self.ir.product(set, set));
                let equivalence = self.ir.intersection(location, square);
                self.members_of(Source::Classes(equivalence), origin, span)
            }
            (Classes, _) => {
                let r = self.exactly(first, Type::Relation)?;
                let inverse = self.ir.inverse(r);
                let symmetric = self.ir.union(r, inverse);
                let equivalence = self.ir.closure(symmetric);
                self.members_of(Source::Classes(equivalence), origin, span)
            }
            (DifferentValues, _) => {
                let r = self.exactly(first, Type::Relation)?;
                let same = self.ir.add(Node::SameValue);
                Value::Relation(self.ir.difference(r, same))
            }
            (FromTo, _) => Value::Relation(self.across_fences(first)?),
            (TagToEvents | TagToScope | LocationToEvents, Value::Tag(tag)) => {
                self.input_of_tag(primitive, tag, span)?
            }
            (TagToEvents | TagToScope | LocationToEvents, _) => {
                return Err(self.type_error("a tag", argument, span));
            }
            (AsTransitive | IntersectTransitive, _) => {
                let r = self.coerce(first, Type::Relation)?;
                let mut closure = self.ir.closure(r);
                if primitive == IntersectTransitive {
                    let within = self.coerce(second, Type::Relation)?;
                    closure = self.ir.intersection(closure, within);
                }
                Value::Relation(closure)
            }
            (PageTableRelation(test), _) => {
                let (r, passing) = (
                    self.coerce(first, Type::Relation)?,
                    self.descriptor_pairs(test),
                );
                Value::Relation(self.ir.intersection(r, passing))
            }
            (PageTableSet, _) => {
                self.coerce(first, Type::Set)?;
                self.coerce(second, Type::Relation)?;
                Value::Set(self.ir.add(Node::NoEvents))
            }
        })
    }

    /// The events whose descriptors pass a test. There are none without page tables.
    pub(super) fn descriptor_pairs(&mut self, test: Auxiliary) -> NodeId {
        match self.read_variant("vmsa") {
            true => self.relation_input(test.name()),
            false => self.ir.add(Node::NoPairs),
        }
    }

    /// As `coerce`, for the primitives that in 7.58 refuse `{}` and `_`.
    fn exactly(&mut self, (value, span): Operand<'a>, wanted: Type) -> Eval<'a, NodeId> {
        match value {
            Value::Empty | Value::Universe if !self.is_lenient() => {
                Err(self.type_error(type_name(wanted), value, span))
            }
            _ => self.coerce((value, span), wanted),
        }
    }

    /// `tag2events`, `tag2scope` or `loc2events`.
    pub(super) fn input_of_tag(
        &mut self,
        primitive: Primitive,
        tag: Name<'a>,
        span: Span,
    ) -> Eval<'a, Value<'a>> {
        match primitive {
            Primitive::TagToEvents => {
                let mut events = self.tagged_events(tag);
                // herd7 gives whatever set is predefined under the tag's name, as `RLX` is.
                let name = self.loader.name(&capitalised(tag));
                if let Some(Value::Set(named)) = self.meaning(name).value()
                    && named != events
                {
                    events = self.ir.union(events, named);
                }
                Ok(Value::Set(events))
            }
            Primitive::TagToScope
                if matches!(self.meaning(tag).value(), Some(Value::Relation(_))) =>
            {
                self.predefined(tag, Env::default(), span)
            }
            Primitive::TagToScope => {
                let message = format!("`'{tag}` is not in `enum scopes`");
                Err(self.fault(Kind::Unbound, span, &message))
            }
            _ => Ok(Value::Set(self.ir.input(InputKind::Location, tag.as_str()))),
        }
    }

    /// `fromto`, of fences or of their tags.
    fn across_fences(&mut self, fences: Operand<'a>) -> Eval<'a, NodeId> {
        let fences = match fences.0.tags() {
            Some(tags) => tags.iter().fold(self.ir.add(Node::NoEvents), |all, &tag| {
                let tagged = self.tagged_events(tag);
                self.ir.union(all, tagged)
            }),
            None => self.exactly(fences, Type::Set)?,
        };
        let (before, after) = self.fence_sides();
        let fences = self.ir.identity(fences);
        let reaching = self.ir.sequence(before, fences);
        Ok(self.ir.sequence(reaching, after))
    }

    /// From the events that a fence orders to the fence, and from it to those on its other side.
    /// Only a language whose fences have label sets binds these; in the others they follow `po`.
    pub(super) fn fence_sides(&mut self) -> (NodeId, NodeId) {
        let (po, fences) = (
            self.relation_input("po"),
            self.ir.input(InputKind::Set, "F"),
        );
        let [before, after] = [Auxiliary::BeforeFence, Auxiliary::AfterFence]
            .map(|side| self.relation_input_or(side, po));
        let fences = self.ir.identity(fences);
        (self.ir.sequence(before, fences), after)
    }
}

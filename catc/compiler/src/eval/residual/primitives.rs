//! The built-in functions as general terms.

use super::{Residual, conditional};
use crate::eval::Eval;
use crate::eval::primitives::{FAIL_MESSAGE, Primitive};
use crate::ir::{Binary, Function, Local, Node, Pattern, Term, Unary};

impl<'a> Residual<'_, '_, 'a> {
    pub(super) fn primitive(&mut self, primitive: Primitive) -> Eval<'a, Function> {
        let (first, second) = (self.local("first"), self.local("second"));
        let (a, b) = (Term::Local(first.clone()), Term::Local(second.clone()));
        let body = match primitive {
            Primitive::Domain => Term::unary(Unary::Domain, a),
            Primitive::Range => Term::unary(Unary::Range, a),
            Primitive::Classes => Term::unary(Unary::Classes, a),
            Primitive::Delift => Term::unary(Unary::Delift, a),
            Primitive::AsTransitive => Term::unary(Unary::Closure, a),
            Primitive::Linearisations => Term::binary(Binary::Linearisations, a, b),
            Primitive::Lift => Term::binary(Binary::Lift, a, b),
            Primitive::Bisimulation => Term::binary(Binary::Bisimulation, a, b),
            Primitive::DeliftWithin => {
                Term::binary(Binary::Intersection, a, Term::unary(Unary::Delift, b))
            }
            Primitive::IntersectTransitive => {
                Term::binary(Binary::Intersection, Term::unary(Unary::Closure, a), b)
            }
            Primitive::ClassesByLocation => {
                let location = Term::Node(self.evaluator.relation_input("loc"));
                let square =
                    Term::binary(Binary::Product, Term::unary(Unary::ExpectSet, a.clone()), a);
                Term::unary(
                    Unary::Classes,
                    Term::binary(Binary::Intersection, location, square),
                )
            }
            Primitive::DifferentValues => {
                let relation = Term::unary(Unary::ExpectRelation, a);
                Term::binary(Binary::Difference, relation, self.node(Node::SameValue))
            }
            Primitive::FromTo => {
                let (before, after) = self.evaluator.fence_sides();
                let events = Box::new(Term::unary(Unary::ExpectSet, a));
                let fences = Term::Try(events, Box::new(self.events_of_tags(&first)?));
                Term::Sequence(vec![
                    Term::Node(before),
                    Term::unary(Unary::Identity, fences),
                    Term::Node(after),
                ])
            }
            Primitive::TagToEvents | Primitive::TagToScope | Primitive::LocationToEvents => {
                let (span, mut arms) = (self.span, Vec::new());
                for tag in self.evaluator.bell.tags.clone() {
                    let input =
                        self.evaluated(|evaluator| evaluator.input_of_tag(primitive, tag, span))?;
                    arms.push((tag.as_str().into(), input));
                }
                Term::MatchTag(Box::new(a), arms, None)
            }
            Primitive::PageTableRelation(test) => {
                let passing = Term::Node(self.evaluator.descriptor_pairs(test));
                Term::binary(
                    Binary::Intersection,
                    Term::unary(Unary::ExpectRelation, a),
                    passing,
                )
            }
            Primitive::PageTableSet => self.node(Node::NoEvents),
            Primitive::Fail => Term::Fail(FAIL_MESSAGE.to_owned()),
        };
        let parameter = if primitive.takes_two() {
            Pattern::Tuple(vec![first, second])
        } else {
            Pattern::Name(first)
        };
        Ok(Function { parameter, body })
    }

    /// The events that bear any of a set of tags.
    fn events_of_tags(&mut self, tags: &Local) -> Eval<'a, Term> {
        let declared = self.evaluator.bell.tags.clone();
        self.nested(declared.len(), |this| {
            let none = this.node(Node::NoEvents);
            declared.into_iter().try_fold(none.clone(), |events, tag| {
                let is_listed =
                    Term::binary(Binary::Member, this.tag(tag)?, Term::Local(tags.clone()));
                let tagged = Term::Node(this.evaluator.tagged_events(tag));
                Ok(Term::binary(
                    Binary::Union,
                    events,
                    conditional(is_listed, tagged, none.clone()),
                ))
            })
        })
    }
}

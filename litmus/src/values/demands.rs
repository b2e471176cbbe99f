//! Propositions about the final state as nodes, so that a false one ends a branch of the search.

use super::Valuation;
use super::network::{Node, ValueRef};
use crate::datum::Datum;
use crate::test::observed::{Holder, Observed};
use crate::test::proposition::{Proposition, Side};

impl Valuation<'_> {
    /// Requires a proposition to have a truth. The parts of a conjunction become requirements of
    /// their own, so that a value passes through one node or two rather than a chain.
    pub(super) fn require(&mut self, proposition: &Proposition, truth: bool, observed: &Observed) {
        match (proposition, truth) {
            (Proposition::And(parts), true) | (Proposition::Or(parts), false) => {
                (parts.iter()).for_each(|part| self.require(part, truth, observed));
            }
            (Proposition::Not(part), _) => self.require(part, !truth, observed),
            _ => {
                let holds = self.add_proposition(proposition, observed);
                self.network.add(Node::Test(holds, truth));
            }
        }
    }

    /// Adds a node that is 1 or 0 as soon as the proposition is known to be true or false.
    fn add_proposition(&mut self, proposition: &Proposition, observed: &Observed) -> ValueRef {
        let slots = |item: usize| observed.items[item].slots.clone();
        let mut conjuncts = smallvec::SmallVec::<[ValueRef; 8]>::new();
        let mut negated = false;
        match proposition {
            Proposition::Constant(truth) => negated = !truth,
            Proposition::Has(item, constants) if slots(*item).len() == constants.len() => {
                for (slot, constant) in slots(*item).zip(constants) {
                    let same = Node::Same(
                        self.slots[slot],
                        self.network
                            .constant(constant.extend(observed.slots[slot].width)),
                    );
                    conjuncts.push(self.network.add(same));
                }
            }
            Proposition::Same(a, b) if slots(*a).len() == slots(*b).len() => {
                for (a, b) in slots(*a).zip(slots(*b)) {
                    let same = Node::Same(self.slots[a], self.slots[b]);
                    conjuncts.push(self.network.add(same));
                }
            }
            Proposition::Compare(op, sides) if sides.iter().all(|it| it.is_single(observed)) => {
                let [a, b] = sides.map(|side| match side {
                    Side::Item(item) => self.slots[slots(item).start],
                    Side::Constant(datum) => self.network.constant(datum),
                });
                // Values that have no order give neither 0 nor 1.
                let result = self.network.add(Node::Binary(*op, a, b));
                let holds = Node::Same(result, self.network.constant(Datum::int(1)));
                conjuncts.push(self.network.add(holds));
            }
            Proposition::Has(..) | Proposition::Same(..) | Proposition::Compare(..) => {
                negated = true
            }
            Proposition::And(parts) => conjuncts.extend(
                parts
                    .iter()
                    .map(|part| self.add_proposition(part, observed)),
            ),
            Proposition::Not(part) => {
                conjuncts.push(self.add_proposition(part, observed));
                negated = true;
            }
            Proposition::Or(parts) => {
                conjuncts.extend(parts.iter().map(|part| self.add_negation(part, observed)));
                negated = true;
            }
            Proposition::Implies(parts) => {
                conjuncts.extend([
                    self.add_proposition(&parts[0], observed),
                    self.add_negation(&parts[1], observed),
                ]);
                negated = true;
            }
        }
        let all = conjuncts
            .into_iter()
            .reduce(|a, b| self.network.add(Node::Both(a, b)));
        let all = all.unwrap_or_else(|| self.network.constant(Datum::int(1)));
        if negated {
            self.network.add(Node::Not(all))
        } else {
            all
        }
    }

    /// Lets each register that a proposition fixes outright give its value to a cycle of copies.
    pub(super) fn add_equations(&mut self, proposition: &Proposition, observed: &Observed) {
        match proposition {
            Proposition::And(parts) => {
                (parts.iter()).for_each(|part| self.add_equations(part, observed));
            }
            Proposition::Has(item, constants) => {
                let position = observed.items[*item].slots.start;
                let slot = observed.slots[position];
                if let (Holder::Register(..), [constant]) = (slot.holder, &constants[..]) {
                    let a = self.slots[position];
                    let b = self.network.constant(constant.extend(slot.width));
                    self.network.add(Node::Equal { a, b, solves: true });
                }
            }
            _ => {}
        }
    }

    fn add_negation(&mut self, proposition: &Proposition, observed: &Observed) -> ValueRef {
        let holds = self.add_proposition(proposition, observed);
        self.network.add(Node::Not(holds))
    }
}

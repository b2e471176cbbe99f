//! Symbolic values, and computing with them.

use super::path::{Edge, Event, Operand, Term};
use super::{Sets, Thread};
use crate::datum::{Base, Datum, Op, Width};
use crate::symbols::Location;

/// A value inside an instruction. It remembers the events that it flows from, and an event that
/// takes it gets an `iico_data` edge from each. Numbers, locations and data convert into it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub(super) operand: Operand,
    pub(super) origin: Origin,
}

/// The events that a value flows from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    None,
    One(Event),
    /// A range of the thread's list of origins.
    Many(u32, u32),
}

/// How deep two terms are compared to see that they are one value.
pub(super) const COMPARISON_DEPTH: u32 = 4;

impl Value {
    /// An operand, flowing from no event.
    pub(super) fn of(operand: Operand) -> Self {
        let origin = Origin::None;
        Self { operand, origin }
    }

    /// The value, if it does not depend on what is read from memory.
    pub fn known(self) -> Option<Datum> {
        match self.operand {
            Operand::Known(datum) => Some(datum),
            Operand::Term(_) => None,
        }
    }

    /// The same value, flowing from no event.
    pub fn detached(self) -> Self {
        Self {
            origin: Origin::None,
            ..self
        }
    }

    /// The same value, flowing from `event` alone.
    pub fn flowing_from(self, event: Event) -> Self {
        Self {
            origin: Origin::One(event),
            ..self
        }
    }
}

impl From<Datum> for Value {
    fn from(datum: Datum) -> Self {
        Self {
            operand: Operand::Known(datum),
            origin: Origin::None,
        }
    }
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Datum::int(number).into()
    }
}

impl From<Location> for Value {
    fn from(location: Location) -> Self {
        Datum::address(location).into()
    }
}

impl Thread<'_> {
    /// `a op b`, cut to the language's word. It flows from what both flow from.
    pub fn op(&mut self, op: Op, a: impl Into<Value>, b: impl Into<Value>) -> Value {
        const ZERO: Operand = Operand::Known(Datum::ZERO);
        let (a, b) = (a.into(), b.into());
        let operand = match (op, self.operand(a), self.operand(b)) {
            (_, Operand::Known(a), Operand::Known(b)) => self.constant(op.apply(a, b)),
            // These identities, and no others, resolve a value that waits on a cycle.
            (Op::Add | Op::Or, ZERO, other) | (Op::Add | Op::Or, other, ZERO) => other,
            (Op::Xor | Op::Ne, a, b) if self.same(a, b, COMPARISON_DEPTH) => ZERO,
            (Op::Eq, a, b) if self.same(a, b, COMPARISON_DEPTH) => Operand::Known(Datum::int(1)),
            (_, a, b) => self.term(Term::Binary(op, a, b)),
        };
        Value {
            operand,
            origin: self.join(a.origin, b.origin),
        }
    }

    /// A function of one value. It flows from what that does.
    pub fn apply(&mut self, function: fn(Datum, Datum) -> Datum, value: Value) -> Value {
        self.op(Op::Symbolic(function), value, 0)
    }

    /// The low `bits` of a value, with zeros above. Addresses and unknowns pass through.
    pub fn zero_extend(&mut self, value: Value, bits: u8) -> Value {
        self.extend(value, Width::unsigned(bits))
    }

    /// The low `bits` of a value, with their sign above. Addresses and unknowns pass through.
    pub fn sign_extend(&mut self, value: Value, bits: u8) -> Value {
        self.extend(value, Width::signed(bits))
    }

    /// `a` if `condition` is not zero, else `b`, without a fork. It flows from all three.
    pub fn select(&mut self, condition: Value, a: impl Into<Value>, b: impl Into<Value>) -> Value {
        let (a, b) = (a.into(), b.into());
        let operand = match condition.known() {
            Some(Datum::ZERO) => b.operand,
            Some(_) => a.operand,
            None => self.term(Term::Select(
                condition.operand,
                self.operand(a),
                self.operand(b),
            )),
        };
        let arms = self.join(a.origin, b.origin);
        Value {
            operand,
            origin: self.join(condition.origin, arms),
        }
    }

    /// `value`, flowing also from what `other` flows from.
    pub fn depending_on(&mut self, value: impl Into<Value>, other: Value) -> Value {
        let value = value.into();
        Value {
            origin: self.join(value.origin, other.origin),
            ..value
        }
    }

    /// Adds an edge to `event` from each event that `value` flows from.
    pub fn link(&mut self, edge: Edge, value: Value, event: Event) {
        let edges = &mut self.path.edges;
        for_each_origin(&self.origins, value.origin, |from| {
            edges.push((edge, from, event))
        });
    }

    /// Puts the events that `value` flows from in `DATA`: what feeds a write through them is in
    /// `data`, not `addr`.
    pub fn mark_data(&mut self, value: Value) {
        self.mark_origins(value, Sets::DATA);
    }

    /// Puts the events that `value` flows from in some sets.
    pub fn mark_origins(&mut self, value: Value, sets: Sets) {
        let events = &mut self.path.events;
        for_each_origin(&self.origins, value.origin, |from| {
            // A walk gives an access its address, but is no operand.
            let own = &mut events[from.index()].marks.sets;
            if !own.intersects(Sets::IMPLICIT) {
                *own |= sets;
            }
        });
    }

    /// A value's operand, with a constant cut to the word.
    pub(super) fn operand(&self, value: Value) -> Operand {
        match value.operand {
            Operand::Known(datum) => Operand::Known(datum.extend(self.word)),
            term => term,
        }
    }

    pub(super) fn term(&mut self, term: Term) -> Operand {
        self.path.terms.push(term);
        self.path.term_spans.push(self.span);
        Operand::Term(self.path.terms.len() as u32 - 1)
    }

    /// Whether two operands are sure to be equal.
    pub(super) fn same(&self, a: Operand, b: Operand, depth: u32) -> bool {
        let (Operand::Term(first), Operand::Term(second)) = (a, b) else {
            return a == b;
        };
        let same = |a, b| self.same(a, b, depth - 1);
        first == second
            || depth > 0
                && match (
                    self.path.terms[first as usize],
                    self.path.terms[second as usize],
                ) {
                    (Term::Extend(v, a), Term::Extend(w, b)) => v == w && same(a, b),
                    (Term::Binary(Op::Numeric(_) | Op::Symbolic(_) | Op::Compare(_), ..), _) => {
                        false
                    }
                    (Term::Binary(f, a, c), Term::Binary(g, b, d)) => {
                        std::mem::discriminant(&f) == std::mem::discriminant(&g)
                            && same(a, b)
                            && same(c, d)
                    }
                    _ => false,
                }
    }

    fn constant(&mut self, datum: Datum) -> Operand {
        if datum.base == Base::Undefined {
            self.undefined();
        }
        Operand::Known(datum.extend(self.word))
    }

    fn extend(&mut self, value: Value, width: Width) -> Value {
        let operand = match value.operand {
            _ if width.bits >= self.word.bits => value.operand,
            Operand::Known(datum) => Operand::Known(datum.extend(width)),
            Operand::Term(term) => match self.path.terms[term as usize] {
                Term::Extend(inner, _) if inner == width => value.operand,
                Term::Extend(inner, of) if inner.bits >= width.bits => {
                    self.term(Term::Extend(width, of))
                }
                _ => self.term(Term::Extend(width, value.operand)),
            },
        };
        Value { operand, ..value }
    }

    fn join(&mut self, a: Origin, b: Origin) -> Origin {
        match (a, b) {
            (Origin::None, only) | (only, Origin::None) => only,
            _ if a == b => a,
            _ => {
                let mut events = smallvec::SmallVec::<[Event; 8]>::new();
                for origin in [a, b] {
                    for_each_origin(&self.origins, origin, |event| events.push(event));
                }
                events.sort_unstable();
                events.dedup();
                let start = self.origins.len() as u32;
                self.origins.extend(events);
                Origin::Many(start, self.origins.len() as u32)
            }
        }
    }
}

pub(super) fn for_each_origin(origins: &[Event], origin: Origin, mut visit: impl FnMut(Event)) {
    match origin {
        Origin::None => {}
        Origin::One(event) => visit(event),
        Origin::Many(start, end) => origins[start as usize..end as usize]
            .iter()
            .copied()
            .for_each(visit),
    }
}

//! The operators, primitives and tests on general values.

/// An operation on one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// `r+`.
    Closure,
    /// `r*`.
    Star,
    /// `r?`.
    Optional,
    /// `r^-1`.
    Inverse,
    /// `~a`.
    Complement,
    /// `[S]`.
    Identity,
    /// `domain r`.
    Domain,
    /// `range r`.
    Range,
    /// `classes r`.
    Classes,
    /// `delift c`.
    Delift,
    /// The operand if it is a set of events, and not an untyped constant; else an error.
    ExpectSet,
    /// The operand if it is a relation on events, and not an untyped constant; else an error.
    ExpectRelation,
    /// The test `acyclic r`.
    Acyclic,
    /// The test `irreflexive r`.
    Irreflexive,
    /// The test `empty a`.
    IsEmpty,
    /// The negation of a truth value.
    Not,
}

/// An operation on two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    /// `a | b`.
    Union,
    /// `a & b`.
    Intersection,
    /// `a \ b`.
    Difference,
    /// `a ; b`.
    Sequence,
    /// `S * T`.
    Product,
    /// `x ++ s`.
    Add,
    /// `linearisations(S, r)`.
    Linearisations,
    /// `lift(K, r)`.
    Lift,
    /// `bisimulation(t, e)`.
    Bisimulation,
    /// The test `a = b`.
    Equal,
    /// The test `a subset b`.
    Subset,
    /// The test `x in s`.
    Member,
}

//! The nodes of the IR.

use cat_runtime::plan::{Shape, Type};
use smallvec::SmallVec;

macro_rules! identifiers {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            pub(crate) fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the IR's table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

identifiers! {
    /// A node. Its operands have smaller numbers.
    NodeId
    /// A predefined set or relation.
    InputId
    /// A `let rec` on sets and relations. A loop has a greater number than those around it.
    LoopId
    /// One name of a loop.
    VariableId
    /// A general term, with the nodes that it reads.
    GeneralId
}

/// A `with` statement. It keeps two choices from the same set apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ChoiceId(pub(super) u32);

/// How a value is computed from earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// A predefined set or relation; empty if the test does not bind it.
    Input(InputId),
    /// Whether the test binds an input.
    Bound(InputId),
    /// `rf`.
    ReadsFrom,
    /// `FW`.
    FinalWrites,
    /// The pairs of events that carry equal values.
    SameValue,
    /// The empty set.
    NoEvents,
    /// Every event, even the register events that `_` leaves out.
    AllEvents,
    /// `0`.
    NoPairs,

    /// `a | b`, on two sets or two relations.
    Union(NodeId, NodeId),
    /// `a & b`, on two sets or two relations.
    Intersection(NodeId, NodeId),
    /// `a \ b`, on two sets or two relations.
    Difference(NodeId, NodeId),
    /// `if c then a else b`, on two sets or two relations.
    Select(NodeId, NodeId, NodeId),
    /// `domain r`.
    Domain(NodeId),
    /// `range r`.
    Range(NodeId),
    /// `a ; b`.
    Sequence(NodeId, NodeId),
    /// `r^-1`.
    Inverse(NodeId),
    /// `r+`.
    Closure(NodeId),
    /// `S * T`.
    Product(NodeId, NodeId),
    /// `[S]`.
    Identity(NodeId),
    /// `[S] ; r ; [T]`. Only the optimiser makes it.
    Restrict(NodeId, NodeId, NodeId),

    /// A fixed truth value.
    Constant(bool),
    /// `acyclic r`.
    Acyclic(NodeId),
    /// `irreflexive r`.
    Irreflexive(NodeId),
    /// `irreflexive a ; b`. Only the optimiser makes it.
    IrreflexiveSequence(NodeId, NodeId),
    /// `empty a`, on a set or a relation.
    Empty(NodeId),
    /// `empty a & b`, on relations. Only the optimiser makes it.
    Disjoint(NodeId, NodeId),
    /// Negation.
    Not(NodeId),
    /// Conjunction.
    And(NodeId, NodeId),
    /// Disjunction.
    Or(NodeId, NodeId),

    /// Inside a loop, the value that a variable had after the last round; at first, empty.
    Variable(VariableId),
    /// The value of a variable when its loop has ended.
    Result(VariableId),
    /// The value of a `with` variable.
    Choice(ChoiceId, Chooser),

    /// The value of a general term, or the error that it met.
    General(GeneralId),
    /// Whether a general value has a shape.
    Is(Shape, NodeId),
    /// A general value as a set; empty if it is none.
    AsSet(NodeId),
    /// A general value as a relation; empty if it is none.
    AsRelation(NodeId),
}

/// What a `with` chooses among. Each is the [`cat_runtime::plan::Op`] of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Chooser {
    /// A total order on each class of an equivalence, given a transitive relation to respect.
    Orders(NodeId, NodeId),
    /// For each event of a set, one pair of a relation that ends there; joined with a seed.
    Sources(NodeId, NodeId, NodeId),
    /// Each pair of a relation, or its inverse; joined with a seed.
    Orientations(NodeId, NodeId),
    /// A member of a general set of values.
    Member(NodeId),
}

impl Node {
    /// The node with `map` applied to each of its own operands, from left to right.
    ///
    /// What loops and general terms read is in the IR's tables: see [`super::Ir::operands`].
    #[inline]
    pub fn map(self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        use Node::*;
        match self {
            Input(_) | Bound(_) | ReadsFrom | FinalWrites | SameValue | NoEvents | AllEvents
            | NoPairs | Constant(_) | Variable(_) | Result(_) | General(_) => self,
            Union(a, b) => Union(map(a), map(b)),
            Intersection(a, b) => Intersection(map(a), map(b)),
            Difference(a, b) => Difference(map(a), map(b)),
            Select(a, b, c) => Select(map(a), map(b), map(c)),
            Domain(a) => Domain(map(a)),
            Range(a) => Range(map(a)),
            Sequence(a, b) => Sequence(map(a), map(b)),
            Inverse(a) => Inverse(map(a)),
            Closure(a) => Closure(map(a)),
            Product(a, b) => Product(map(a), map(b)),
            Identity(a) => Identity(map(a)),
            Restrict(a, b, c) => Restrict(map(a), map(b), map(c)),
            Acyclic(a) => Acyclic(map(a)),
            Irreflexive(a) => Irreflexive(map(a)),
            IrreflexiveSequence(a, b) => IrreflexiveSequence(map(a), map(b)),
            Empty(a) => Empty(map(a)),
            Disjoint(a, b) => Disjoint(map(a), map(b)),
            Not(a) => Not(map(a)),
            And(a, b) => And(map(a), map(b)),
            Or(a, b) => Or(map(a), map(b)),
            Choice(choice, chooser) => Choice(choice, chooser.map(map)),
            Is(shape, a) => Is(shape, map(a)),
            AsSet(a) => AsSet(map(a)),
            AsRelation(a) => AsRelation(map(a)),
        }
    }

    /// The node's own operands, from left to right.
    #[inline]
    pub fn operands(self) -> SmallVec<[NodeId; 4]> {
        let mut operands = SmallVec::new();
        self.map(|operand| {
            operands.push(operand);
            operand
        });
        operands
    }
}

impl Chooser {
    fn map(self, mut map: impl FnMut(NodeId) -> NodeId) -> Self {
        match self {
            Self::Orders(a, b) => Self::Orders(map(a), map(b)),
            Self::Sources(a, b, c) => Self::Sources(map(a), map(b), map(c)),
            Self::Orientations(a, b) => Self::Orientations(map(a), map(b)),
            Self::Member(a) => Self::Member(map(a)),
        }
    }
}

/// What is known of a node from its operands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facts {
    pub value_type: Type,
    pub stage: Stage,
}

/// When a node must be computed again. Later stages compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Stage {
    /// The innermost loop whose variables the node reads.
    pub within: Option<LoopId>,
    /// Whether the node depends on a decision of the search.
    pub varies: bool,
}

impl Stage {
    /// The stage of a node that reads nodes of both stages.
    pub fn join(self, other: Self) -> Self {
        Self {
            within: self.within.max(other.within),
            varies: self.varies || other.varies,
        }
    }
}

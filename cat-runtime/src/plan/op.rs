//! The operations of a plan.

/// The slot of one value in a plan. Operands come before the nodes that read them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub u32);

impl Node {
    /// The node's position in its plan.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The type of a node's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A set of events.
    Set,
    /// A relation on events.
    Relation,
    /// True or false.
    Truth,
    /// Any cat value, or an error: see [`crate::general`].
    Value,
}

/// A question about a general value. An error answers no to each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// It is not an error.
    Defined,
    /// It can stand as a set of events.
    Set,
    /// It can stand as a relation.
    Relation,
    /// It is a set of values, which `with` can range over.
    Values,
    /// It is the truth value true.
    True,
}

/// How one node is computed. Names without `Set` work on relations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The set at this position in the description's inputs; empty if it is not bound.
    SetInput(u32),
    /// The relation at this position in the description's inputs; empty if it is not bound.
    RelationInput(u32),
    /// Whether the test binds the input at this position.
    Bound(u32),
    /// `rf`, which the search decides.
    ReadsFrom,
    /// `FW`, which the search decides.
    FinalWrites,
    /// The pairs of events that carry equal values; `different-values r` is r less this.
    SameValue,

    /// The empty set.
    NoEvents,
    /// Every event, even the register events that `_` leaves out.
    AllEvents,
    /// `a | b`.
    SetUnion(Node, Node),
    /// `a & b`.
    SetIntersection(Node, Node),
    /// `a \ b`.
    SetDifference(Node, Node),
    /// `domain r`.
    Domain(Node),
    /// `range r`.
    Range(Node),

    /// `0`.
    NoPairs,
    /// `a | b`.
    Union(Node, Node),
    /// `a | b | c`.
    Union3(Node, Node, Node),
    /// `a & b`.
    Intersection(Node, Node),
    /// `a \ b`.
    Difference(Node, Node),
    /// `a ; b`.
    Sequence(Node, Node),
    /// `r^-1`.
    Inverse(Node),
    /// `r+`.
    Closure(Node),
    /// `S * T`.
    Product(Node, Node),
    /// `[S]`.
    Identity(Node),
    /// `[S] ; r ; [T]`, with the operands in that order.
    Restrict(Node, Node, Node),

    /// A fixed truth value.
    Constant(bool),
    /// `acyclic r`.
    Acyclic(Node),
    /// `irreflexive r`.
    Irreflexive(Node),
    /// `irreflexive a ; b`.
    IrreflexiveSequence(Node, Node),
    /// `empty r`.
    Empty(Node),
    /// `empty S`.
    SetEmpty(Node),
    /// `empty a & b`.
    Disjoint(Node, Node),
    /// Negation.
    Not(Node),
    /// Conjunction.
    And(Node, Node),
    /// Disjunction.
    Or(Node, Node),

    /// `if c then S else T`.
    SetSelect(Node, Node, Node),
    /// `if c then a else b`.
    Select(Node, Node, Node),

    /// A set of a `let rec`: inside its loop the last round's value, after it the result.
    SetVariable,
    /// A relation of a `let rec`, as [`Op::SetVariable`].
    Variable,

    /// A choice of one strict total order on each class of the first operand, an equivalence
    /// on some of the events. The second operand is transitive, and the search skips orders that
    /// it sees contradict it; an implied check of the model must reject the rest of them.
    Orders(Node, Node),
    /// A choice of one pair of the second operand into each event of the first, joined with the
    /// third.
    Sources(Node, Node, Node),
    /// A choice of each pair of the first operand or its inverse, joined with the second.
    Orientations(Node, Node),
    /// A choice of one member of a general set of values; of none, if it is not such a set.
    Member(Node),

    /// The result of the plan's general function at this position.
    General(u32),
    /// Whether a general value has a shape.
    Is(Shape, Node),
    /// A general value as a set; empty if it is none.
    AsSet(Node),
    /// A general value as a relation; empty if it is none.
    AsRelation(Node),
}

impl Op {
    /// The type of the operation's result.
    #[inline(always)]
    pub fn result_type(self) -> Type {
        use Op::*;
        match self {
            SetInput(_) | FinalWrites | NoEvents | AllEvents | SetUnion(..)
            | SetIntersection(..) | SetDifference(..) | Domain(_) | Range(_) | SetSelect(..)
            | SetVariable | AsSet(_) => Type::Set,
            RelationInput(_) | ReadsFrom | SameValue | NoPairs | Union(..) | Union3(..)
            | Intersection(..) | Difference(..) | Sequence(..) | Inverse(_) | Closure(_)
            | Product(..) | Identity(_) | Restrict(..) | Select(..) | Variable | Orders(..)
            | Sources(..) | Orientations(..) | AsRelation(_) => Type::Relation,
            Bound(_)
            | Constant(_)
            | Acyclic(_)
            | Irreflexive(_)
            | IrreflexiveSequence(..)
            | Empty(_)
            | SetEmpty(_)
            | Disjoint(..)
            | Not(_)
            | And(..)
            | Or(..)
            | Is(..) => Type::Truth,
            Member(_) | General(_) => Type::Value,
        }
    }

    /// Whether the operation is a `with` choice.
    #[inline(always)]
    pub(crate) fn is_choice(self) -> bool {
        matches!(
            self,
            Op::Orders(..) | Op::Sources(..) | Op::Orientations(..) | Op::Member(_)
        )
    }

    /// Whether the search sets the node, if that varies within a path.
    #[inline(always)]
    pub(crate) fn is_decided_by_search(self) -> bool {
        use Op::*;
        self.is_choice()
            || matches!(
                self,
                ReadsFrom | FinalWrites | SameValue | SetInput(_) | RelationInput(_)
            )
    }

    /// Whether the operation works on general values, which have no bounds.
    #[inline(always)]
    pub(crate) fn is_opaque(self) -> bool {
        matches!(
            self,
            Op::General(_) | Op::Is(..) | Op::AsSet(_) | Op::AsRelation(_)
        )
    }

    #[inline(always)]
    pub(crate) fn is_variable(self) -> bool {
        matches!(self, Op::SetVariable | Op::Variable)
    }
}

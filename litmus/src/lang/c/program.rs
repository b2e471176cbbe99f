//! C as it is run: macros are expanded, names are registers, and events have their marks.

use super::ast::Assignment;
use super::types::Type;
use crate::datum::Op;
use crate::symbols::Register;
use crate::text::Span;
use crate::thread::Marks;

pub(super) enum Statement {
    Expr(Expr, Span),
    Block(Vec<Statement>),
    If(Box<If>),
    Loop(Box<Loop>),
    /// `continue`, `break` or `return`.
    Jump(Jumps),
}

pub(super) struct If {
    pub condition: Condition,
    pub then: Statement,
    pub otherwise: Option<Statement>,
    /// The farthest that the arms can jump.
    pub jumps: Jumps,
}

/// The farthest that a statement can jump.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Jumps {
    #[default]
    Nowhere,
    ToNextIteration,
    OutOfLoop,
    OutOfThread,
}

pub(super) struct Loop {
    pub setup: Vec<Statement>,
    pub condition: Condition,
    /// Whether the body runs once before the condition is first tested.
    pub body_first: bool,
    pub body: Statement,
    pub step: Vec<Statement>,
    /// Whether the body holds a `return`.
    pub may_return: bool,
    pub span: Span,
}

/// An expression that chooses what runs next. Each test in it is an `if` of its own.
pub(super) enum Condition {
    NotZero(Expr, Span),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
    Choice(Box<[Condition; 3]>),
}

impl Condition {
    /// Whether `expr` is not zero. `a != b` and `a == 0` become the negations of `a == b` and `a`,
    /// so that a path which has met one form does not fork on the other.
    pub fn of(expr: Expr, span: Span) -> Self {
        let not = |condition| Self::Not(Box::new(condition));
        match expr {
            Expr::Truth(condition) => *condition,
            Expr::Choice(choice) => {
                let (test, a, b) = *choice;
                Self::Choice(Box::new([test, Self::of(a, span), Self::of(b, span)]))
            }
            Expr::Binary(Op::Ne, operands) => not(Self::of(Expr::Binary(Op::Eq, operands), span)),
            Expr::Binary(Op::Eq, operands) if matches!(operands[1], Expr::Number(0)) => {
                let [operand, _] = *operands;
                not(Self::of(operand, span))
            }
            _ => Self::NotZero(expr, span),
        }
    }
}

pub(super) enum Expr {
    Number(i64),
    Register(Register),
    /// A plain load.
    Dereference(Box<Expr>, Span),
    Binary(Op, Box<[Expr; 2]>),
    /// The value of `&&` or `||`.
    Truth(Box<Condition>),
    /// `a ? b : c`.
    Choice(Box<(Condition, Expr, Expr)>),
    Assign(Box<Assign>),
    /// With the type of the object that it accesses.
    Primitive(Box<Primitive>, Type, Span),
}

impl Expr {
    /// `!self`.
    pub fn negated(self) -> Self {
        Self::Binary(Op::Eq, Box::new([self, Self::Number(0)]))
    }
}

pub(super) struct Assign {
    pub how: Assignment<Op>,
    pub target: Place,
    pub of_type: Type,
    pub value: Expr,
    pub span: Span,
}

/// What can be assigned.
pub(super) enum Place {
    Register(Register),
    /// The location at this address, accessed plainly.
    Memory(Expr),
}

/// An operation that makes events. Its first expression is the address.
pub(super) enum Primitive {
    Load(Expr, Marks),
    /// A load, then a fence with the second marks.
    FencedLoad(Expr, Marks, Marks),
    Store(Expr, Expr, Marks),
    Fence(Marks),
    /// A read-modify-write in two events.
    Pair(Expr, Change, PairMarks),
    /// A C11 exchange (with no operator) or fetch-and-op.
    Update(Expr, Option<Op>, Expr, UpdateMarks),
    CompareExchange(Expr, Box<CompareExchange>),
    Lock(Expr, Locking),
    /// An SRCU event with an optional value; the flag tells whether it opens a section.
    Srcu(Expr, Option<Expr>, Marks, bool),
}

impl Primitive {
    pub fn has_value(&self) -> bool {
        !matches!(
            self,
            Self::Store(..)
                | Self::Fence(_)
                | Self::Pair(_, Change::Apply(.., Gives::Nothing), _)
                | Self::Lock(_, Locking::Lock | Locking::LockMutex | Locking::Unlock)
        )
    }

    /// Whether its value is one that its object held, rather than a truth or an index.
    pub fn gives_object(&self) -> bool {
        !matches!(
            self,
            Self::Pair(_, Change::AddUnless { .. }, _)
                | Self::CompareExchange(..)
                | Self::Lock(..)
                | Self::Srcu(..)
        )
    }

    /// Whether a write or a fence may follow the read that gives its value.
    pub fn is_compound(&self) -> bool {
        match self {
            Self::FencedLoad(..) | Self::Pair(..) => true,
            Self::Update(.., marks) => matches!(marks, UpdateMarks::Split(..)),
            Self::CompareExchange(_, rest) => matches!(rest.success, UpdateMarks::Split(..)),
            _ => false,
        }
    }

    /// Whether herd7 links it to the last events of its operands, and not to their values' reads.
    pub fn is_exchange_in_two_events(&self) -> bool {
        self.is_compound()
            && !matches!(
                self,
                Self::FencedLoad(..)
                    | Self::Pair(_, Change::Apply(..), _)
                    | Self::Update(_, Some(_), ..)
            )
    }
}

/// What a read-modify-write in two events does.
pub(super) enum Change {
    Exchange(Expr),
    CompareExchange { old: Expr, new: Expr },
    Apply(Op, Expr, Gives),
    AddUnless { addend: Expr, unless: Expr },
}

/// The value of an atomic operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gives {
    Nothing,
    Old,
    New,
}

#[derive(Clone, Copy)]
pub(super) struct PairMarks {
    pub read: Marks,
    pub write: Marks,
    /// The lone read of a failure.
    pub failed: Marks,
    /// The fences before and after a success.
    pub fences: Option<Marks>,
}

/// The marks of a C11 read-modify-write.
#[derive(Clone, Copy)]
pub(super) enum UpdateMarks {
    Single(Marks),
    /// Those of the read and of the write, under the variant `normw`.
    Split(Marks, Marks),
}

/// The rest of a C11 compare-exchange.
pub(super) struct CompareExchange {
    /// Where the expected value is, and where a failure leaves the value that it saw.
    pub expected: Place,
    pub desired: Expr,
    pub success: UpdateMarks,
    pub failure: Marks,
    pub is_weak: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Locking {
    Lock,
    TryLock,
    IsLocked,
    Unlock,
    /// C11's `lock`, which is one event.
    LockMutex,
}

//! C as it is run: macros and calls are expanded, names are registers, statements are steps with
//! jumps between them, and events have their marks.

use super::ast::Assignment;
use super::scoped::Scoped;
use super::types::Conversion;
use crate::datum::{Datum, Op};
use crate::error::Error;
use crate::symbols::Register;
use crate::text::Span;
use crate::thread::Marks;

/// The steps of a thread, of one call of a function, or of a block inside an expression.
/// No jump leaves them, other than to their end.
#[derive(Default)]
pub(super) struct Body {
    pub steps: Vec<Step>,
    /// How many loops count their iterations in it.
    pub counters: usize,
}

/// A jump's target is a position among the steps.
pub(super) enum Step {
    Do(Expr, Span),
    Assert(Expr, Span),
    Branch(Box<Branch>),
    Jump(usize),
    /// Sets a loop's counter to 0.
    Enter(usize),
    /// Counts an iteration against the unrolling bound. Every cycle of jumps passes one.
    Iterate {
        counter: usize,
        span: Span,
        /// Where the thread goes on if the bound stops the loop. As in herd7, it does if the loop
        /// is in a block. The path counts for nothing either way, but what follows can decide the
        /// `Loop` prefix.
        exit: Option<usize>,
    },
    /// Refuses the test, if a path comes here.
    Refuse(Box<Error>),
    /// The start of a block or an arm, which herd7 counts as a statement.
    Open,
}

pub(super) struct Branch {
    pub condition: Condition,
    /// The outcome on which it jumps.
    pub jumps_if: bool,
    pub target: usize,
    /// The step at which all ways from here have met. The condition guards those before.
    pub meeting: usize,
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
    Convert(Conversion, Box<Expr>),
    /// With what makes a value that it computes fit the object that it accesses.
    Primitive(Box<Primitive>, Conversion, Span),
    /// Steps that come before the rest of the statement, and then a value.
    After(Box<(Body, Expr)>),
}

impl Expr {
    pub fn converted(self, conversion: Conversion) -> Self {
        match (conversion, self) {
            (Conversion::Keep, expr) => expr,
            (_, Self::Number(number)) => {
                Self::Number(conversion.of_constant(Datum::int(number)).bits)
            }
            (_, expr) => Self::Convert(conversion, Box::new(expr)),
        }
    }

    /// `self + bytes`, for an address.
    pub fn moved(self, bytes: Self) -> Self {
        match (self, bytes) {
            (address, Self::Number(0)) => address,
            (Self::Number(a), Self::Number(b)) => Self::Number(a.wrapping_add(b)),
            (address, bytes) => Self::Binary(Op::Add, Box::new([address, bytes])),
        }
    }

    /// `self * size`, for an index.
    pub fn scaled(self, size: i64) -> Self {
        match self {
            _ if size == 1 => self,
            Self::Number(index) => Self::Number(index.wrapping_mul(size)),
            index => Self::Binary(Op::Mul, Box::new([index, Self::Number(size)])),
        }
    }

    /// `!self`.
    pub fn negated(self) -> Self {
        Self::Binary(Op::Eq, Box::new([self, Self::Number(0)]))
    }
}

pub(super) struct Assign {
    pub how: Assignment<Op>,
    pub target: Place,
    pub value: Expr,
    /// For a compound assignment, what is done to the old value, and to the result.
    pub conversions: [Conversion; 2],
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
    Scoped(Box<Scoped>),
}

impl Primitive {
    pub fn has_value(&self) -> bool {
        if let Self::Scoped(operation) = self {
            return !matches!(**operation, Scoped::Barrier(_));
        }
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
        if let Self::Scoped(operation) = self {
            return matches!(**operation, Scoped::Update(..));
        }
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

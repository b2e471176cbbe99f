//! C as it is written. A name is a span of the text that was parsed.

use super::operators::Operator;
use super::types::Type;
use crate::text::Span;

/// A thread: `P0(int *x) { ... }`.
#[derive(Debug)]
pub(super) struct Function {
    pub parameters: Vec<(Span, Type)>,
    /// The names that it declares or assigns.
    pub variables: Vec<Span>,
    pub body: Vec<Statement>,
}

/// An entry of a macro file. An expression is held as a statement that evaluates it.
#[derive(Debug)]
pub(super) struct Definition {
    pub parameters: Vec<Span>,
    pub body: Statement,
}

#[derive(Debug)]
pub(super) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum StatementKind {
    Expr(Expr),
    Declare {
        name: Span,
        of_type: Type,
        value: Option<Expr>,
    },
    Block(Vec<Statement>),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
}

/// A `while`, `do` or `for` loop.
#[derive(Debug)]
pub(super) struct Loop {
    pub setup: Vec<Statement>,
    pub condition: Option<Expr>,
    /// Whether the body runs once before the condition is first tested.
    pub body_first: bool,
    pub body: Statement,
    pub step: Vec<Statement>,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum ExprKind {
    Number(i64, Type),
    /// A register, or a word such as `true` or `break`.
    Name(Span),
    /// An operator given as an argument, as in `__atomic_op(p, +, 1)`.
    Operator(Operator),
    Dereference(Box<Expr>),
    AddressOf(Box<Expr>),
    Not(Box<Expr>),
    Cast(Type, Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
    /// `a ? b : c`.
    Choice(Box<[Expr; 3]>),
    /// The operands are the target and the value.
    Assign(Assignment, Box<[Expr; 2]>),
    Call(Call),
}

/// How an assignment changes its target.
#[derive(Clone, Copy, Debug)]
pub(super) enum Assignment<O = Operator> {
    /// `=`.
    Plain,
    /// `+=` and its kin, and `++` or `--` before the target.
    Compound(O),
    /// `++` or `--` after the target, which gives the old value.
    Postfix(O),
}

/// A use of a macro or a primitive: `name{tags}(arguments)`.
#[derive(Debug)]
pub(super) struct Call {
    pub name: Span,
    pub tags: Vec<Span>,
    pub arguments: Vec<Expr>,
}

//! C as it is written, after the preprocessor. A name is a span of the text that was parsed.

use super::layout::{Member, Types};
use super::operators::Operator;
use super::table::Table;
use super::types::{Rules, Type};
use crate::text::Span;

/// All the C of a test.
#[derive(Debug, Default)]
pub(super) struct Unit {
    pub rules: Rules,
    /// A type of 64 bits that herd7's rules cut to 32, if the test may need the others.
    pub narrowed: Option<Span>,
    pub types: Types,
    pub threads: Vec<Function>,
    /// The functions that are not threads.
    pub functions: Table<Function>,
    /// The variables outside any function.
    pub globals: Table<Global>,
    /// What they start with.
    pub settings: Vec<Setting>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Global {
    /// None if the initial state names it without a type.
    pub of_type: Option<Type>,
    pub span: Span,
}

/// The initial values of a global variable, or of a part of one.
#[derive(Debug)]
pub(super) struct Setting {
    pub target: Expr,
    pub values: Vec<Initial>,
    /// Whether it is in the initial state, where a variable stands for its address.
    pub is_in_state: bool,
}

/// The value that an initialiser gives to one scalar of an object, or a structure that it copies.
#[derive(Debug)]
pub(super) struct Initial {
    pub cell: Member,
    pub value: Expr,
}

/// A thread, a function that threads call, or an entry of a macro file.
#[derive(Debug, Default)]
pub(super) struct Function {
    /// None for a thread or a macro.
    pub result: Option<Type>,
    /// How many of its locals, which come first, are parameters.
    pub parameters: usize,
    pub locals: Vec<Local>,
    /// The names that it assigns and does not declare.
    pub undeclared: Vec<Span>,
    /// The names that it calls.
    pub calls: Vec<Span>,
    pub loans: Vec<Loan>,
    pub body: Vec<Statement>,
}

/// A variable that a function declares.
#[derive(Debug)]
pub(super) struct Local {
    pub name: Span,
    pub span: Span,
    /// None if it takes the type of an expression.
    pub of_type: Option<Type>,
    /// Whether it must be kept apart from a variable of its name in an outer block.
    pub shadows: bool,
    /// Whether anything but its declaration may change it.
    pub is_changed: bool,
    /// How often its value is used, other than by `*` or in a [`Loan`].
    pub loose_uses: u32,
    /// How often its address is taken, other than in a [`Loan`].
    pub loose_addresses: u32,
    pub is_in_memory: bool,
}

/// An argument of a call that is a local, or is made from one.
#[derive(Debug)]
pub(super) struct Loan {
    pub local: usize,
    pub form: Lent,
    pub callee: Span,
    pub position: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Lent {
    /// `v`.
    Value,
    /// `&v`.
    Address,
    /// `*v`.
    Pointee,
}

/// An entry of a macro file. An expression is held as a statement that evaluates it.
#[derive(Debug)]
pub(super) struct Definition {
    pub parameters: Vec<Span>,
    /// Only a built-in macro has any: the variables of the others are the thread's.
    pub locals: Vec<Local>,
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
    Declare(Box<Declaration>),
    Block(Vec<Statement>),
    If(Expr, Box<Statement>, Option<Box<Statement>>),
    Loop(Box<Loop>),
    Switch(Box<Switch>),
    /// A label or a `case`, by its number in the function.
    Label(usize),
    Goto(usize),
    /// `return` with a value. The bare word is a name, as are `break` and `continue`.
    Return(Expr),
}

#[derive(Debug)]
pub(super) struct Declaration {
    /// A local, or a name in a macro file.
    pub target: Expr,
    pub of_type: TypeName,
    pub values: Option<Vec<Initial>>,
}

/// A type as it is written.
#[derive(Clone, Debug)]
pub(super) enum TypeName {
    Known(Type),
    /// `typeof(e)`, and the stars after it.
    Of(std::sync::Arc<Expr>, usize),
    /// `__auto_type`.
    OfValue,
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
pub(super) struct Switch {
    pub value: Expr,
    pub cases: Vec<Case>,
    pub body: Statement,
}

#[derive(Debug)]
pub(super) struct Case {
    /// None for `default`.
    pub value: Option<(i64, Type)>,
    pub label: usize,
    pub span: Span,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(super) enum ExprKind {
    Number(i64, Type),
    /// A local of the function, by its position.
    Local(usize),
    /// A global, a register with no declaration, or a word such as `true` or `break`.
    Name(Span),
    /// An operator given as an argument, as in `__atomic_op(p, +, 1)`.
    Operator(Operator),
    Dereference(Box<Expr>),
    AddressOf(Box<Expr>),
    /// `a.name`. `p->name` is held as `(*p).name`.
    Member(Box<Expr>, Span),
    /// `a[i]`.
    Element(Box<[Expr; 2]>),
    Not(Box<Expr>),
    Cast(TypeName, Box<Expr>),
    SizeOf(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    And(Box<[Expr; 2]>),
    Or(Box<[Expr; 2]>),
    /// `a ? b : c`.
    Choice(Box<[Expr; 3]>),
    /// The operands are the target and the value.
    Assign(Assignment, Box<[Expr; 2]>),
    Call(Call),
    /// `({ ... })` or `(a, b)`. The last statement gives the value.
    Block(Vec<Statement>),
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

/// A use of a function, a macro or a primitive: `name{tags}(arguments)`.
#[derive(Debug)]
pub(super) struct Call {
    pub name: Span,
    pub tags: Vec<Span>,
    pub arguments: Vec<Expr>,
}

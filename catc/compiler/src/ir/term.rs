//! General terms: what is left of cat's functional language when it depends on the execution.
//!
//! A term is untyped, and has cat's dynamic semantics: operands are evaluated eagerly from left to
//! right, a bad operand is an error, and `try` catches errors. The primitives that read an input
//! are not here, since they can be spelt with a captured node: `classes-loc S` is
//! `classes([S];loc;[S])`, and `tag2events` is a match on tags.

use std::sync::Arc;

pub use cat_runtime::general::{Binary, Unary};

use super::NodeId;

/// A variable of a term. Scoping is lexical, and an inner binding hides an equal outer one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Local {
    /// What tells locals apart.
    pub id: u32,
    /// The model's name for it, for the reader of generated code.
    pub name: Arc<str>,
}

/// A dynamically typed computation. Its builder must bound its depth.
#[derive(Clone, Debug)]
pub enum Term {
    /// The value of a node of any type. An error in a general node is raised here.
    Node(NodeId),
    /// The node at this position in [`super::General::arguments`].
    Argument(usize),
    /// A bound variable. A lazy one is evaluated now.
    Local(Local),
    /// The untyped `{}`.
    Empty,
    /// The untyped `_`.
    Universe,
    /// A truth value.
    Truth(bool),
    /// A tag without its quote, and all the tags of its `enum`, for `~`.
    Tag(Arc<str>, Arc<[Arc<str>]>),
    /// An error with this message.
    Fail(String),
    /// `(a, b, ...)`.
    Tuple(Vec<Term>),
    /// One component of a tuple or pair that may have further ones: `let a, b = e`.
    Component(Box<Term>, usize),
    /// `{a, b, ...}`.
    Set(Vec<Term>),
    /// An operator, primitive or test with one operand.
    Unary(Unary, Box<Term>),
    /// An operator, primitive or test with two operands.
    Binary(Binary, Box<Term>, Box<Term>),
    /// `a ; b ; ...`, which stops at the first operand that is the untyped `{}`.
    Sequence(Vec<Term>),
    /// `let x = a in b`, where `a` is evaluated at its first use.
    Let(Local, Box<Term>, Box<Term>),
    /// `fun x -> e`.
    Function(Box<Function>),
    /// `let rec f x = a and g y = b in e`.
    Recursive(Vec<(Local, Function)>, Box<Term>),
    /// `let rec x = a and y = b in e`. For functions in the same group, wrap each of its terms in
    /// a [`Term::Recursive`].
    Fixpoint(Box<Fixpoint>),
    /// `f x`.
    Apply(Box<Term>, Box<Term>),
    /// `try a with b`.
    Try(Box<Term>, Box<Term>),
    /// `if c then a else b`, where `c` gives a truth value.
    If(Box<Term>, Box<Term>, Box<Term>),
    /// A match on a tag: the subject, the clauses, and the clause `_`.
    MatchTag(Box<Term>, Vec<(Arc<str>, Term)>, Option<Box<Term>>),
    /// A match on a set.
    MatchSet(Box<SetMatch>),
    /// Whether, for each member of a set of values or a lone tag, the second term is true.
    /// It stops at the first for which it is false.
    ForAll(Local, Box<Term>, Box<Term>),
}

/// A function's parameter.
#[derive(Clone, Debug)]
pub enum Pattern {
    /// Takes any value.
    Name(Local),
    /// Takes a tuple of just this length, or a pair of events.
    Tuple(Vec<Local>),
}

/// `fun parameter -> body`.
#[derive(Clone, Debug)]
pub struct Function {
    /// What it takes.
    pub parameter: Pattern,
    /// What it gives.
    pub body: Term,
}

/// `let rec` on values: ordered rounds from `{}`, until no name gains a member.
#[derive(Clone, Debug)]
pub struct Fixpoint {
    /// Each name with its definition.
    pub bindings: Vec<(Local, Term)>,
    /// A `when` test, run after each round. If it is false, the second term is the result; that
    /// one does not see the names.
    pub guard: Option<(Term, Term)>,
    /// The result, given the names' last values.
    pub body: Term,
}

/// `match subject with {} -> if_empty || below | member ++ rest -> otherwise end`.
#[derive(Clone, Debug)]
pub struct SetMatch {
    /// A set of values, set of events or relation.
    pub subject: Term,
    /// The result if it is empty.
    pub if_empty: Term,
    /// In the three-part form, the members below `member`.
    pub below: Option<Local>,
    /// One member.
    pub member: Local,
    /// The others.
    pub rest: Local,
    /// The result if it has a member.
    pub otherwise: Term,
}

impl Pattern {
    /// The variables that it binds.
    pub fn locals(&self) -> &[Local] {
        match self {
            Self::Name(local) => std::slice::from_ref(local),
            Self::Tuple(locals) => locals,
        }
    }

    /// The length of the tuple that it takes, if it takes one.
    pub fn arity(&self) -> Option<usize> {
        matches!(self, Self::Tuple(_)).then(|| self.locals().len())
    }
}

impl Fixpoint {
    /// The two terms of the guard; with none, a test that never fails.
    pub fn guard_or_true(&self) -> (&Term, &Term) {
        let guard = self.guard.as_ref();
        guard.map_or((&Term::Truth(true), &Term::Empty), |(a, b)| (a, b))
    }
}

impl SetMatch {
    /// The variables of the second clause, in the order in which the runtime gives them.
    pub fn locals(&self) -> Vec<&Local> {
        let locals = [&self.member, &self.rest].into_iter();
        locals.chain(&self.below).collect()
    }
}

impl Term {
    /// Applies a unary operator.
    pub fn unary(operator: Unary, operand: Self) -> Self {
        Self::Unary(operator, Box::new(operand))
    }

    /// Applies a binary operator.
    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }

    /// Replaces each [`Term::Node`] by its position in `arguments`, adding the missing ones.
    pub(super) fn capture_nodes(&mut self, arguments: &mut Vec<NodeId>) {
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            match term {
                &mut Self::Node(node) => {
                    let known = arguments.iter().position(|&argument| argument == node);
                    *term = Self::Argument(known.unwrap_or_else(|| {
                        arguments.push(node);
                        arguments.len() - 1
                    }));
                }
                Self::Argument(_)
                | Self::Local(_)
                | Self::Empty
                | Self::Universe
                | Self::Truth(_)
                | Self::Tag(..)
                | Self::Fail(_) => {}
                Self::Tuple(terms) | Self::Set(terms) | Self::Sequence(terms) => {
                    pending.extend(terms);
                }
                Self::Component(a, _) | Self::Unary(_, a) => pending.push(a),
                Self::Binary(_, a, b)
                | Self::Let(_, a, b)
                | Self::Apply(a, b)
                | Self::Try(a, b)
                | Self::ForAll(_, a, b) => pending.extend([&mut **a, b]),
                Self::If(a, b, c) => pending.extend([&mut **a, b, c]),
                Self::Function(function) => pending.push(&mut function.body),
                Self::Recursive(functions, body) => {
                    pending.extend(functions.iter_mut().map(|(_, f)| &mut f.body));
                    pending.push(body);
                }
                Self::Fixpoint(fixpoint) => {
                    pending.extend(fixpoint.bindings.iter_mut().map(|(_, next)| next));
                    pending.extend(fixpoint.guard.iter_mut().flat_map(|(a, b)| [a, b]));
                    pending.push(&mut fixpoint.body);
                }
                Self::MatchTag(subject, clauses, default) => {
                    pending.push(subject);
                    pending.extend(clauses.iter_mut().map(|(_, clause)| clause));
                    pending.extend(default.as_deref_mut());
                }
                Self::MatchSet(parts) => pending.extend([
                    &mut parts.subject,
                    &mut parts.if_empty,
                    &mut parts.otherwise,
                ]),
            }
        }
    }
}

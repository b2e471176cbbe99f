//! The syntax tree of cat and bell files.
//!
//! Nodes live in the loader's arena, so they are all `Copy` and a closure can hold its body by
//! reference. Chains of one operator are flat lists, so a tree is only as deep as its text nests.

use std::fmt;
use std::hash::{Hash, Hasher};

use crate::source::Span;

/// An interned name, or a tag without its quote. Comparing and hashing look only at its number.
#[derive(Clone, Copy)]
pub struct Name<'a>(pub(super) &'a (u32, &'a str));

impl<'a> Name<'a> {
    /// The name as written.
    pub fn as_str(self) -> &'a str {
        self.0.1
    }

    /// A dense number from 0, given in order of first appearance.
    pub fn index(self) -> usize {
        self.0.0 as usize
    }
}

impl PartialEq for Name<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index() == other.index()
    }
}

impl Eq for Name<'_> {}

impl Hash for Name<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.index().hash(state);
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A name, and where it is written.
#[derive(Clone, Copy, Debug)]
pub struct Ident<'a> {
    pub name: Name<'a>,
    pub span: Span,
}

/// A model, a bell file or an included file.
#[derive(Clone, Copy, Debug)]
pub struct File<'a> {
    /// The header's last item; empty if there is no header.
    pub title: &'a str,
    /// The header's first item, if it names an architecture.
    pub architecture: Option<&'a str>,
    /// Whether the header ends with `catdep`.
    pub catdep: bool,
    pub statements: &'a [Statement<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'a> {
    /// `let b1 and b2`
    Let(&'a [Binding<'a>]),
    /// `let rec b1 and b2 when test as name`
    LetRec {
        bindings: &'a [Binding<'a>],
        when: Option<&'a Test<'a>>,
        name: Option<Ident<'a>>,
    },
    /// `flag ~empty e as name`, and its kin.
    Check {
        kind: CheckKind,
        test: &'a Test<'a>,
        name: Option<Ident<'a>>,
    },
    /// `show e as name`, or `show a, b`, where each name stands for itself.
    Show(&'a [(Ident<'a>, Expr<'a>)]),
    /// `unshow a, b`
    Unshow(&'a [Ident<'a>]),
    /// `debug e`, which has no effect.
    Debug,
    /// `include "file"`
    Include(&'a str),
    /// `with name from set`
    With { name: Ident<'a>, set: &'a Expr<'a> },
    /// `forall name in set do body end`
    Forall {
        name: Ident<'a>,
        set: &'a Expr<'a>,
        body: &'a [Statement<'a>],
    },
    /// `procedure [rec] name parameter = body end`
    Procedure {
        name: Ident<'a>,
        recursive: bool,
        parameter: Pattern<'a>,
        body: &'a [Statement<'a>],
    },
    /// `call procedure argument as name`
    Call {
        procedure: Ident<'a>,
        argument: &'a Expr<'a>,
        name: Option<Ident<'a>>,
    },
    /// `if condition then... else otherwise... end`
    If {
        condition: &'a Variant<'a>,
        then: &'a [Statement<'a>],
        otherwise: &'a [Statement<'a>],
    },
    /// `match subject with || 'tag -> ... || _ -> default end`
    Match {
        subject: &'a Expr<'a>,
        arms: &'a [(Ident<'a>, &'a [Statement<'a>])],
        default: Option<&'a [Statement<'a>]>,
    },
    /// `enum name = 'a || 'b`; the parser allows it only at the top level.
    Enum {
        name: Ident<'a>,
        tags: &'a [Ident<'a>],
    },
    /// `instructions kind[tags, ...]`, also spelt `events`.
    Instructions {
        kind: Ident<'a>,
        tags: &'a [Expr<'a>],
    },
    /// `default kind[tags, ...]`
    Default {
        kind: Ident<'a>,
        tags: &'a [Expr<'a>],
    },
}

/// The word before a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckKind {
    /// No word: a failure rejects the execution.
    Require,
    Flag,
    UndefinedUnless,
    Assert,
}

/// `[~]acyclic e`, `[~]irreflexive e` or `[~]empty e`
#[derive(Clone, Copy, Debug)]
pub struct Test<'a> {
    pub negated: bool,
    pub kind: TestKind,
    pub operand: Expr<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TestKind {
    Acyclic,
    Irreflexive,
    Empty,
}

/// `pattern = value`. The parser reads `f x = e` as `f = fun x -> e`.
#[derive(Clone, Copy, Debug)]
pub struct Binding<'a> {
    pub pattern: Pattern<'a>,
    pub value: Expr<'a>,
    pub span: Span,
}

/// What a binding or a parameter names. `None` is `_`.
#[derive(Clone, Copy, Debug)]
pub enum Pattern<'a> {
    /// `x` or `(x)`
    Single(Option<Ident<'a>>),
    /// `()`, or two or more names.
    Tuple(&'a [Option<Ident<'a>>]),
}

impl<'a> Pattern<'a> {
    /// The names that it binds.
    pub fn idents(&self) -> impl Iterator<Item = Ident<'a>> {
        let binders = match self {
            Self::Single(binder) => std::slice::from_ref(binder),
            Self::Tuple(binders) => binders,
        };
        binders.iter().flatten().copied()
    }
}

/// An expression. Parentheses and `begin ... end` leave no node.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Name(Name<'a>),
    /// `'tag`
    Tag(Name<'a>),
    /// `0`
    EmptyRelation,
    /// `_`
    Universe,
    /// `{a, b}` or `{}`
    Set(&'a [Expr<'a>]),
    /// `()`, or two or more items.
    Tuple(&'a [Expr<'a>]),
    Unary(Unary, &'a Expr<'a>),
    /// Two or more operands joined by one operator.
    Chain(Operator, &'a [Expr<'a>]),
    /// `S * T`
    Product(&'a Expr<'a>, &'a Expr<'a>),
    /// `function a b`, which is `(function a) b`. There is at least one argument.
    Apply {
        function: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
    },
    Fun(&'a Function<'a>),
    /// `let [rec] b1 and b2 in body`
    Let {
        recursive: bool,
        bindings: &'a [Binding<'a>],
        body: &'a Expr<'a>,
    },
    /// `try body with fallback`
    Try {
        body: &'a Expr<'a>,
        fallback: &'a Expr<'a>,
    },
    If {
        condition: &'a Condition<'a>,
        then: &'a Expr<'a>,
        otherwise: &'a Expr<'a>,
    },
    /// `match subject with || 'tag -> e || _ -> default end`
    MatchTag {
        subject: &'a Expr<'a>,
        arms: &'a [(Ident<'a>, Expr<'a>)],
        default: Option<&'a Expr<'a>>,
    },
    MatchSet(&'a SetMatch<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    /// `r+`
    Plus,
    /// `r*`
    Star,
    /// `r?`
    Optional,
    /// `r^-1`
    Inverse,
    /// `~a`
    Complement,
    /// `[S]`
    Identity,
}

/// An infix operator, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `a | b`
    Union,
    /// `x ++ y ++ s` is `x ++ (y ++ s)`.
    Add,
    /// `a ; b`
    Sequence,
    /// `a \ b \ c` is `(a \ b) \ c`.
    Difference,
    /// `a & b`
    Intersection,
}

/// `fun parameter -> body`
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub parameter: Pattern<'a>,
    pub body: Expr<'a>,
}

/// `match subject with || {} -> empty || element ++ rest -> non_empty end`
#[derive(Clone, Copy, Debug)]
pub struct SetMatch<'a> {
    pub subject: Expr<'a>,
    pub empty: Expr<'a>,
    /// In the form `below | element ++ rest`, the name for the part below the element.
    pub below: Option<Option<Ident<'a>>>,
    pub element: Option<Ident<'a>>,
    pub rest: Option<Ident<'a>>,
    pub non_empty: Expr<'a>,
}

/// What an `if` expression asks.
#[derive(Clone, Copy, Debug)]
pub enum Condition<'a> {
    /// `a = b`
    Equal(Expr<'a>, Expr<'a>),
    /// `a subset b`
    Subset(Expr<'a>, Expr<'a>),
    /// `x in s`
    In(Expr<'a>, Expr<'a>),
    Variant(Variant<'a>),
}

/// A condition on variants.
#[derive(Clone, Copy, Debug)]
pub enum Variant<'a> {
    /// `"name"` or `variant "name"`; the name is in lower case.
    Named(&'a str),
    Not(&'a Variant<'a>),
    /// `a && b && ...`
    All(&'a [Variant<'a>]),
    /// `a || b || ...`
    Any(&'a [Variant<'a>]),
}

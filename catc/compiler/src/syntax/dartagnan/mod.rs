//! Reads a file in Dartagnan's dialect of cat.
//!
//! That dialect has its own comments, names, header and precedence, and only six statements. So it
//! shares no rule with `cat.pest`, but it gives the same syntax tree.

mod tokens;

use super::ast::{
    Binding, CheckKind, Expr, ExprKind, File, Function, Ident, Name, Operator, Pattern, Statement,
    StatementKind, Test, TestKind, Unary,
};
use super::builder::Result;

use super::{MAX_NESTING, MAX_STACKED, Names, error};
use crate::arena::Arena;
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::{FileId, Span};
use tokens::Tokens;

/// The infix operators that chain, loosest first.
const CHAINS: [(&str, Operator); 4] = [
    ("|", Operator::Union),
    (";", Operator::Sequence),
    ("\\", Operator::Difference),
    ("&", Operator::Intersection),
];

/// Parses one file.
pub fn parse<'a>(
    arena: &'a Arena,
    names: &mut Names<'a>,
    file: FileId,
    text: &str,
) -> Result<File<'a>> {
    let mut parser = Parser {
        arena,
        names,
        tokens: Tokens::new(file, text)?,
        depth: 0,
        negating: Vec::new(),
    };
    let (mut title, mut statements) = ("", Vec::new());
    while parser.tokens.sees_name() {
        title = parser.tokens.advance()?;
    }
    title = parser.tokens.string()?.unwrap_or(title);
    while !parser.tokens.is_at_end() {
        let start = parser.tokens.span();
        let kind = parser.statement()?;
        let span = parser.tokens.since(start);
        statements.push(Statement { kind, span });
    }
    Ok(File {
        title: arena.alloc_str(title),
        architecture: None,
        catdep: false,
        statements: arena.alloc_slice_copy(&statements),
    })
}

struct Parser<'a, 'n, 't> {
    arena: &'a Arena,
    names: &'n mut Names<'a>,
    tokens: Tokens<'t>,
    depth: usize,
    /// The functions that have a parameter under `~`, or on the right of `\`.
    negating: Vec<Name<'a>>,
}

impl<'a> Parser<'a, '_, '_> {
    fn statement(&mut self) -> Result<StatementKind<'a>> {
        if self.tokens.eat("let")? {
            self.definition()
        } else if self.tokens.eat("include")? {
            let name = self.tokens.string()?;
            let name = name.ok_or_else(|| self.tokens.expected("a file name in quotes"))?;
            Ok(StatementKind::Include(self.arena.alloc_str(name)))
        } else if self.tokens.eat("show")? {
            let mut shown = Vec::new();
            for item in self.separated(",", |it| Ok((it.expression()?, it.label()?)))? {
                match item {
                    (value, Some(name)) => shown.push((name, value)),
                    (value @ Expr { span, .. }, None) => {
                        if let ExprKind::Name(name) = value.kind {
                            shown.push((Ident { name, span }, value));
                        }
                    }
                }
            }
            Ok(StatementKind::Show(self.arena.alloc_slice_copy(&shown)))
        } else {
            self.check()
        }
    }

    fn definition(&mut self) -> Result<StatementKind<'a>> {
        if !self.tokens.eat("rec")? {
            return Ok(StatementKind::Let(self.arena.alloc([self.binding(true)?])));
        }
        let bindings = self.separated("and", |it| it.binding(false))?;
        let names = Vec::from_iter(bindings.iter().filter_map(|it| match it.pattern {
            Pattern::Single(ident) => Some(ident?.name),
            Pattern::Tuple(_) => None,
        }));
        let mut negated = (bindings.iter()).filter_map(|it| self.negated(&it.value, &names, false));
        if let Some(span) = negated.next() {
            let message = "this `let rec` has no least solution, since it negates its own name";
            return Err(Diagnostic::at(Kind::Invalid, span, message)
                .hint("a recursive name may stand neither under `~` nor on the right of `\\`"));
        }
        Ok(StatementKind::LetRec {
            bindings: self.arena.alloc_slice_copy(&bindings),
            when: None,
            name: None,
        })
    }

    fn binding(&mut self, may_be_function: bool) -> Result<Binding<'a>> {
        let (ident, mut parameters) = (self.ident()?, Vec::new());
        if may_be_function && self.tokens.eat("(")? {
            parameters = self.separated(",", Self::ident)?;
            self.tokens.expect(")")?;
        }
        self.tokens.expect("=")?;
        let mut value = self.expression()?;
        let span = self.tokens.since(ident.span);
        let names = Vec::from_iter(parameters.iter().map(|it| it.name));
        let negates = !names.is_empty() && self.negated(&value, &names, false).is_some();
        self.negating.retain(|&name| name != ident.name);
        self.negating.extend(negates.then_some(ident.name));
        if !parameters.is_empty() {
            let parameter = match Vec::from_iter(parameters.into_iter().map(Some))[..] {
                [only] => Pattern::Single(only),
                ref all => Pattern::Tuple(self.arena.alloc_slice_copy(all)),
            };
            let body = value;
            let kind = ExprKind::Fun(self.arena.alloc(Function { parameter, body }));
            value = Expr { kind, span };
        }
        Ok(Binding {
            pattern: Pattern::Single(Some(ident)),
            value,
            span,
        })
    }

    /// The first place where one of `names` is negated.
    fn negated(&self, expr: &Expr<'a>, names: &[Name<'a>], is_under: bool) -> Option<Span> {
        let within = |part: &Expr<'a>, negates| self.negated(part, names, is_under || negates);
        match expr.kind {
            ExprKind::Name(name) => (is_under && names.contains(&name)).then_some(expr.span),
            ExprKind::Unary(operator, operand) => within(operand, operator == Unary::Complement),
            ExprKind::Product(a, b) => within(a, false).or_else(|| within(b, false)),
            ExprKind::Tuple(parts) => parts.iter().find_map(|part| within(part, false)),
            ExprKind::Chain(operator, parts) => (parts.iter().enumerate())
                .find_map(|(at, part)| within(part, at > 0 && operator == Operator::Difference)),
            ExprKind::Apply {
                function,
                arguments,
            } => {
                let negates =
                    matches!(function.kind, ExprKind::Name(it) if self.negating.contains(&it));
                within(&arguments[0], negates)
            }
            _ => None,
        }
    }

    /// A flag needs no name, and `undefined_unless` is a flag on the opposite test.
    fn check(&mut self) -> Result<StatementKind<'a>> {
        let is_undefined = self.tokens.eat("undefined_unless")?;
        let is_flag = is_undefined || self.tokens.eat("flag")?;
        let (start, negated) = (self.tokens.span(), self.tokens.eat("~")?);
        let kind = match self.tokens.peek() {
            "acyclic" => TestKind::Acyclic,
            "irreflexive" => TestKind::Irreflexive,
            "empty" => TestKind::Empty,
            _ if is_flag || negated => Err(self.tokens.expected("a check"))?,
            _ => Err(self.tokens.expected("a statement"))?,
        };
        self.tokens.advance()?;
        let (operand, span) = (self.expression()?, self.tokens.since(start));
        let label = self.label()?;
        let name = match label {
            Some(label) if is_undefined => Some(format!("{} (*undef*)", label.name)),
            None if is_undefined => Some("*undef*".to_owned()),
            None if is_flag => Some(self.tokens.on_one_line(span)),
            _ => None,
        };
        let name = name.map(|name| self.names.intern(&name));
        Ok(StatementKind::Check {
            kind: match is_flag {
                true => CheckKind::Flag,
                false => CheckKind::Require,
            },
            test: self.arena.alloc(Test {
                negated: negated != is_undefined,
                kind,
                operand,
                span,
            }),
            name: name.map(|name| Ident { name, span }).or(label),
        })
    }

    fn label(&mut self) -> Result<Option<Ident<'a>>> {
        (self.tokens.eat("as")?.then(|| self.ident())).transpose()
    }

    fn ident(&mut self) -> Result<Ident<'a>> {
        if !self.tokens.sees_name() {
            return Err(self.tokens.expected("a name"));
        }
        let (span, name) = (self.tokens.span(), self.tokens.advance()?);
        let name = self.names.intern(name);
        Ok(Ident { name, span })
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn expression(&mut self) -> Result<Expr<'a>> {
        self.nested(|it| it.chain(0))
    }

    fn nested(&mut self, read: fn(&mut Self) -> Result<Expr<'a>>) -> Result<Expr<'a>> {
        if self.depth == MAX_NESTING {
            return Err(error::too_deep(self.tokens.span()));
        }
        self.depth += 1;
        let inner = read(self);
        self.depth -= 1;
        inner
    }

    fn chain(&mut self, level: usize) -> Result<Expr<'a>> {
        let Some(&(mark, operator)) = CHAINS.get(level) else {
            return self.complemented();
        };
        let start = self.tokens.span();
        Ok(match self.separated(mark, |it| it.chain(level + 1))?[..] {
            [only] => only,
            ref all => self.grown(
                start,
                ExprKind::Chain(operator, self.arena.alloc_slice_copy(all)),
            ),
        })
    }

    /// `~` is looser than the postfix operators, and those are looser than the product.
    fn complemented(&mut self) -> Result<Expr<'a>> {
        let start = self.tokens.span();
        if self.tokens.eat("~")? {
            let operand = self.arena.alloc(self.nested(Self::complemented)?);
            return Ok(self.grown(start, ExprKind::Unary(Unary::Complement, operand)));
        }
        let mut value = self.atom()?;
        for _ in 0..=MAX_STACKED {
            let operator = match self.tokens.peek() {
                "+" | "^+" => Unary::Plus,
                "*" | "^*" => Unary::Star,
                "?" => Unary::Optional,
                "^-1" => Unary::Inverse,
                _ => return Ok(value),
            };
            let left = &*self.arena.alloc(value);
            let kind = match self.tokens.advance()? == "*" && self.tokens.sees_operand()? {
                true if self.tokens.peek() == "~" => {
                    ExprKind::Product(left, self.arena.alloc(self.nested(Self::complemented)?))
                }
                true => ExprKind::Product(left, self.arena.alloc(self.atom()?)),
                false => ExprKind::Unary(operator, left),
            };
            value = self.grown(start, kind);
        }
        Err(error::too_many_operators(value.span))
    }

    fn atom(&mut self) -> Result<Expr<'a>> {
        let start = self.tokens.span();
        let kind = match self.tokens.peek() {
            "(" => self.enclosed("(", ")")?.kind,
            "[" => ExprKind::Unary(Unary::Identity, self.enclosed("[", "]")?),
            "0" => self.tokens.advance().map(|_| ExprKind::EmptyRelation)?,
            "_" => self.tokens.advance().map(|_| ExprKind::Universe)?,
            _ if !self.tokens.sees_name() => return Err(self.tokens.expected("an operand")),
            _ => match self.ident()? {
                function if self.tokens.peek() == "(" => self.application(function)?,
                Ident { name, .. } => ExprKind::Name(name),
            },
        };
        Ok(self.grown(start, kind))
    }

    fn application(&mut self, Ident { name, span }: Ident<'a>) -> Result<ExprKind<'a>> {
        match name.as_str() {
            "toid" => return Ok(ExprKind::Unary(Unary::Identity, self.enclosed("(", ")")?)),
            "newSet" | "newRelation" => {
                let message = format!("`{name}` needs free relations, which catc does not support");
                return Err(Diagnostic::at(Kind::Unsupported, span, message));
            }
            _ => {}
        }
        let start = self.tokens.span();
        self.tokens.expect("(")?;
        let arguments = self.separated(",", Self::expression)?;
        self.tokens.expect(")")?;
        let argument = match arguments[..] {
            [only] => only,
            _ => self.grown(
                start,
                ExprKind::Tuple(self.arena.alloc_slice_copy(&arguments)),
            ),
        };
        let kind = ExprKind::Name(name);
        Ok(ExprKind::Apply {
            function: self.arena.alloc(Expr { kind, span }),
            arguments: self.arena.alloc([argument]),
        })
    }

    fn enclosed(&mut self, open: &str, close: &str) -> Result<&'a Expr<'a>> {
        self.tokens.expect(open)?;
        let inside = self.arena.alloc(self.expression()?);
        self.tokens.expect(close).map(|()| &*inside)
    }

    /// An expression that reaches from `start` to the last token.
    fn grown(&self, start: Span, kind: ExprKind<'a>) -> Expr<'a> {
        let span = self.tokens.since(start);
        Expr { kind, span }
    }
}

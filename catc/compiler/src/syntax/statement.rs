//! Builds a file's header and statements.

use pest::iterators::Pairs;

use super::Rule;
use super::ast::{
    CheckKind, Expr, ExprKind, File, Ident, Statement, StatementKind, Test, TestKind,
};
use super::builder::{Builder, Pair, Parts, Result};
use crate::diagnostic::{Diagnostic, Kind};

impl<'a> Builder<'a, '_> {
    pub fn file(&mut self, pairs: Pairs<Rule>) -> Result<File<'a>> {
        let mut parts = Parts::of(Parts::new(pairs).required());
        let mut catdep = false;
        let mut words = Vec::new();
        for item in Parts::of(parts.required()) {
            match item.as_rule() {
                Rule::catdep => catdep = true,
                _ => words.push(self.string(item)),
            }
        }
        Ok(File {
            title: words.last().copied().unwrap_or_default(),
            architecture: words.first().copied().and_then(architecture),
            catdep,
            statements: self.statements(parts)?,
        })
    }

    fn statements(&mut self, parts: Parts) -> Result<&'a [Statement<'a>]> {
        let mut statements = Vec::new();
        for pair in parts.filter(|pair| pair.as_rule() != Rule::EOI) {
            let start = pair.as_span().start();
            let mut parts = Parts::of(pair.clone());
            let kind = self.statement(pair.as_rule(), &mut parts)?;
            if let Some(closing) = parts.next() {
                self.token(&closing);
            }
            let span = self.since(start);
            statements.push(Statement { kind, span });
        }
        Ok(self.arena.alloc_slice_copy(&statements))
    }

    fn block(&mut self, pair: Pair) -> Result<&'a [Statement<'a>]> {
        self.statements(Parts::of(pair))
    }

    /// Leaves a closing `end` or `]` in `parts`.
    fn statement(&mut self, rule: Rule, parts: &mut Parts) -> Result<StatementKind<'a>> {
        Ok(match rule {
            Rule::let_statement => self.let_statement(parts)?,
            Rule::check => self.check(parts)?,
            Rule::show => self.show(parts)?,
            Rule::unshow => StatementKind::Unshow(self.idents(parts)),
            Rule::debug => self.boxed(parts.required()).map(|_| StatementKind::Debug)?,
            Rule::include => StatementKind::Include(self.string(parts.required())),
            Rule::with => StatementKind::With {
                name: self.ident(parts.required()),
                set: self.boxed(parts.required())?,
            },
            Rule::forall => StatementKind::Forall {
                name: self.ident(parts.required()),
                set: self.boxed(parts.required())?,
                body: self.block(parts.required())?,
            },
            Rule::procedure => StatementKind::Procedure {
                recursive: parts.optional(Rule::rec).is_some(),
                name: self.ident(parts.required()),
                parameter: self.parameter(parts.required()),
                body: self.block(parts.required())?,
            },
            Rule::call => StatementKind::Call {
                procedure: self.ident(parts.required()),
                argument: self.boxed(parts.required())?,
                name: self.label(parts),
            },
            Rule::if_statement => StatementKind::If {
                condition: self.arena.alloc(self.variant(parts.required())),
                then: self.block(parts.required())?,
                otherwise: match parts.optional(Rule::block) {
                    Some(block) => self.block(block)?,
                    None => &[],
                },
            },
            Rule::match_statement => {
                let subject = self.boxed(parts.required())?;
                let (arms, default) = self.tag_arms(parts, Self::block)?;
                StatementKind::Match {
                    subject,
                    arms,
                    default,
                }
            }
            Rule::enumeration => StatementKind::Enum {
                name: self.ident(parts.required()),
                tags: self.idents(parts),
            },
            Rule::instructions => StatementKind::Instructions {
                kind: self.ident(parts.required()),
                tags: self.items(parts)?,
            },
            Rule::default => StatementKind::Default {
                kind: self.ident(parts.required()),
                tags: self.items(parts)?,
            },
            _ => unreachable!("{rule:?} is not a statement"),
        })
    }

    fn let_statement(&mut self, parts: &mut Parts) -> Result<StatementKind<'a>> {
        let recursive = parts.optional(Rule::rec).is_some();
        let bindings = self.bindings(parts)?;
        let when = parts.optional(Rule::test).map(|test| self.test(test));
        Ok(match recursive {
            true => StatementKind::LetRec {
                bindings,
                when: when.transpose()?,
                name: self.label(parts),
            },
            false => StatementKind::Let(bindings),
        })
    }

    fn check(&mut self, parts: &mut Parts) -> Result<StatementKind<'a>> {
        let kind = match parts.peek() {
            Some(Rule::flag) => CheckKind::Flag,
            Some(Rule::undefined_unless) => CheckKind::UndefinedUnless,
            Some(Rule::assert) => CheckKind::Assert,
            _ => CheckKind::Require,
        };
        if kind != CheckKind::Require {
            parts.next();
        }
        Ok(StatementKind::Check {
            kind,
            test: self.test(parts.required())?,
            name: self.label(parts),
        })
    }

    fn test(&mut self, pair: Pair) -> Result<&'a Test<'a>> {
        let start = pair.as_span().start();
        let mut parts = Parts::of(pair);
        let negated = parts.optional(Rule::complement).is_some();
        let kind = match parts.required().as_rule() {
            Rule::acyclic => TestKind::Acyclic,
            Rule::irreflexive => TestKind::Irreflexive,
            _ => TestKind::Empty,
        };
        let operand = self.expression(parts.required())?;
        if let Some(closing) = parts.next() {
            self.token(&closing);
        }
        Ok(self.arena.alloc(Test {
            negated,
            kind,
            operand,
            span: self.since(start),
        }))
    }

    /// `show a, b` is `show a as a show b as b`.
    fn show(&mut self, parts: &mut Parts) -> Result<StatementKind<'a>> {
        let shown = self.expression(parts.required())?;
        if let Some(name) = self.label(parts) {
            return Ok(StatementKind::Show(self.arena.alloc([(name, shown)])));
        }
        let items = match &shown.kind {
            ExprKind::Tuple(items) => items,
            _ => std::slice::from_ref(&shown),
        };
        let named = items.iter().map(|&item| match item {
            Expr {
                kind: ExprKind::Name(name),
                span,
            } => Ok((Ident { name, span }, item)),
            _ => Err(Diagnostic::at(
                Kind::Syntax,
                item.span,
                "this needs a name to be shown under",
            )
            .hint("write `show EXPRESSION as NAME`")),
        });
        let named = named.collect::<Result<Vec<_>>>()?;
        Ok(StatementKind::Show(self.arena.alloc_slice_copy(&named)))
    }

    fn label(&mut self, parts: &mut Parts) -> Option<Ident<'a>> {
        parts.optional(Rule::name).map(|name| self.ident(name))
    }

    fn idents(&mut self, parts: &mut Parts) -> &'a [Ident<'a>] {
        let idents: Vec<_> = parts.map(|pair| self.ident(pair)).collect();
        self.arena.alloc_slice_copy(&idents)
    }
}

/// The architecture that a header's word stands for, spelt as in a litmus test.
fn architecture(word: &str) -> Option<&str> {
    match word {
        "AArch64" | "ARM" | "ASL" | "BPF" | "C" | "C++" | "Java" | "LISA" | "MIPS" | "PPC"
        | "RISCV" | "X86" | "X86_64" => Some(word),
        "Bell" => Some("LISA"),
        "CPP" => Some("C++"),
        "JAVA" => Some("Java"),
        _ => None,
    }
}

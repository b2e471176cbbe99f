//! Writes a pest grammar as a table for [`cat_text::grammar`].

use std::cell::RefCell;
use std::collections::BTreeMap;

use pest_meta::ast::RuleType;
use pest_meta::optimizer::{OptimizedExpr as Expr, OptimizedRule};

/// The Rust module for the grammar `text`, which is in the file `name`.
pub fn module(name: &str, text: &str) -> String {
    let (_, rules) = pest_meta::parse_and_optimize(text).expect("the grammar is well formed");
    let table = Table {
        rules: rules.iter().map(|rule| (&*rule.name, rule)).collect(),
        constants: RefCell::default(),
    };
    let (mut variants, mut rows) = (String::new(), String::new());
    for rule in &rules {
        let modifier = match (rule.ty, &*rule.name) {
            (RuleType::Silent, "WHITESPACE") => "SilentAtomic".to_owned(),
            (modifier, _) => format!("{modifier:?}"),
        };
        let body = table.expression(&rule.expr, is_atomic(rule));
        variants += &format!("    {},\n", identifier(&rule.name));
        rows += &format!("    ({}, {modifier}, {body}),\n", identifier(&rule.name));
    }
    let constant = |(name, body)| format!("const {name}: Expr = {body};\n");
    let constants: String = table.constants.take().into_iter().map(constant).collect();
    format!(
        "// @generated from `{name}` by `SNAPSHOTS=overwrite cargo test -p catc-tests --test grammars`.

use cat_text::grammar::{{Expr, Expr::*, Grammar, Modifier::*}};
use Rule::*;

#[allow(non_camel_case_types, clippy::upper_case_acronyms)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {{
    EOI,
{variants}}}

pub static GRAMMAR: Grammar<Rule> = Grammar(&[
    (EOI, Normal, End),
{rows}]);

{constants}"
    )
}

fn identifier(name: &str) -> &str {
    if name == "try" { "r#try" } else { name }
}

fn is_atomic(rule: &OptimizedRule) -> bool {
    rule.ty == RuleType::Atomic || rule.name == "WHITESPACE"
}

/// The operands of a chain of `~` or of `|`, which pest nests to the right.
fn operands(chain: &Expr) -> Vec<&Expr> {
    let (Expr::Seq(first, rest) | Expr::Choice(first, rest)) = chain else {
        unreachable!("{chain} is no chain");
    };
    match std::mem::discriminant(chain) == std::mem::discriminant(rest) {
        true => [vec![&**first], operands(rest)].concat(),
        false => vec![first, rest],
    }
}

fn range(first: char, last: char) -> u128 {
    (first..=last).map(|it| 1 << it as u32).sum()
}

/// An expression's own operator, where `inner` spells each operand.
fn spell(expr: &Expr, inner: &dyn Fn(&Expr) -> String) -> String {
    let list = |parts: Vec<&Expr>| Vec::from_iter(parts.into_iter().map(inner)).join(", ");
    match expr {
        Expr::Str(text) => format!("Text({text:?})"),
        Expr::Insens(text) => format!("Caseless({text:?})"),
        Expr::Skip(ends) => format!("Until(&{ends:?})"),
        Expr::Ident(name) => match &**name {
            "ANY" => "Any".to_owned(),
            "SOI" => "Start".to_owned(),
            "DROP" => "Pop".to_owned(),
            name => format!("Call({} as u16)", identifier(name)),
        },
        Expr::Seq(..) => format!("Sequence(&[{}])", list(operands(expr))),
        Expr::Choice(..) => format!("Choice(&[{}])", list(operands(expr))),
        Expr::Opt(expr) => format!("Optional(&{})", inner(expr)),
        Expr::Rep(expr) => format!("Repeat(&{})", inner(expr)),
        Expr::PosPred(expr) => format!("Lookahead(true, &{})", inner(expr)),
        Expr::NegPred(expr) => format!("Lookahead(false, &{})", inner(expr)),
        Expr::Push(expr) => format!("Push(&{})", inner(expr)),
        Expr::RestoreOnErr(expr) => format!("Restore(&{})", inner(expr)),
        _ => panic!("a table cannot hold `{expr}`"),
    }
}

struct Table<'g> {
    rules: BTreeMap<&'g str, &'g OptimizedRule>,
    /// The body of each rule that a lexical expression calls.
    constants: RefCell<BTreeMap<String, String>>,
}

impl Table<'_> {
    /// Inside an atomic rule, `atomic` is true, and other rules give no pairs.
    fn expression(&self, expr: &Expr, atomic: bool) -> String {
        if self.is_lexical(expr, atomic, &[]) {
            return match (self.class(expr, atomic), expr) {
                // These never go through pest.
                (Some(_), _) | (_, Expr::Str(_)) => self.lexical(expr),
                _ => format!("Lexical(&{})", self.lexical(expr)),
            };
        }
        let inner = |inner: &Expr| self.expression(inner, atomic);
        match expr {
            Expr::Choice(..) | Expr::Opt(_) | Expr::Rep(_) => {
                spell(expr, &|option| match self.start(option) {
                    (class, false) if !self.is_lexical(option, atomic, &[]) => {
                        format!("Guarded({class:#x}, &{})", inner(option))
                    }
                    _ => inner(option),
                })
            }
            Expr::Seq(_, rest) if self.cannot_fail(rest) => {
                spell(expr, &inner).replacen("Sequence", "Then", 1)
            }
            _ => spell(expr, &inner),
        }
    }

    /// A lexical expression, with a constant in place of each call.
    fn lexical(&self, expr: &Expr) -> String {
        match (self.class(expr, true), self.called(expr)) {
            (Some(class), _) => format!("Class({class:#x})"),
            (_, Some(body)) => {
                let (name, body) = (
                    format!("{}_BODY", expr.to_string().to_uppercase()),
                    self.lexical(body),
                );
                let other = self
                    .constants
                    .borrow_mut()
                    .insert(name.clone(), body.clone());
                assert!(other.is_none_or(|it| it == body), "two rules give {name}");
                name
            }
            _ if matches!(expr, Expr::Choice(..) | Expr::Opt(_) | Expr::Rep(_)) => {
                spell(expr, &|option| match self.start(option) {
                    (class, false) if self.class(option, true).is_none() => {
                        format!("Guarded({class:#x}, &{})", self.lexical(option))
                    }
                    _ => self.lexical(option),
                })
            }
            _ => spell(expr, &|inner| self.lexical(inner)),
        }
    }

    /// The body of the rule that an expression calls, unless that is built in.
    fn called(&self, expr: &Expr) -> Option<&Expr> {
        match expr {
            Expr::Ident(name) => Some(&self.rules.get(&**name)?.expr),
            _ => None,
        }
    }

    /// The ASCII characters before which an expression can take some text or look at it with
    /// success, and whether it can also succeed before others. Both may say too much.
    fn start(&self, expr: &Expr) -> (u128, bool) {
        if let Some(class) = self.class(expr, true) {
            return (class, false);
        }
        let bit = |it: char| if it.is_ascii() { range(it, it) } else { 0 };
        match expr {
            Expr::Str(text) => text.chars().next().map_or((0, true), |it| (bit(it), false)),
            Expr::Ident(name) if name == "EOI" => (0, false),
            Expr::Ident(name) if name == "DROP" || name == "SOI" => (0, true),
            Expr::Ident(_) => self
                .called(expr)
                .map_or((!0, true), |body| self.start(body)),
            Expr::NegPred(inner) => (0, **inner != Expr::Ident("ANY".to_owned())),
            Expr::Seq(first, rest) => match self.start(first) {
                (class, true) => (class | self.start(rest).0, self.start(rest).1),
                certain => certain,
            },
            Expr::Choice(a, b) => {
                let (a, b) = (self.start(a), self.start(b));
                (a.0 | b.0, a.1 || b.1)
            }
            Expr::Opt(inner) | Expr::Rep(inner) => (self.start(inner).0, true),
            Expr::PosPred(inner) | Expr::Push(inner) | Expr::RestoreOnErr(inner) => {
                self.start(inner)
            }
            _ => (!0, true),
        }
    }

    fn cannot_fail(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Opt(_) | Expr::Rep(_) | Expr::Skip(_) => true,
            Expr::Seq(a, b) => self.cannot_fail(a) && self.cannot_fail(b),
            _ => self.called(expr).is_some_and(|body| self.cannot_fail(body)),
        }
    }

    /// The rule of this name, if calling it is the same as matching its body.
    fn transparent(&self, name: &str, atomic: bool) -> Option<&OptimizedRule> {
        self.rules.get(name).copied().filter(|rule| match rule.ty {
            RuleType::Silent => true,
            RuleType::Normal | RuleType::Atomic => atomic,
            RuleType::CompoundAtomic | RuleType::NonAtomic => false,
        })
    }

    /// The ASCII characters that an expression matches, if it matches just one.
    fn class(&self, expr: &Expr, atomic: bool) -> Option<u128> {
        let single = |text: &str| text.parse::<char>().ok().filter(char::is_ascii);
        match expr {
            Expr::Str(text) => single(text).map(|it| range(it, it)),
            Expr::Range(first, last) => Some(range(single(first)?, single(last)?)),
            Expr::Choice(a, b) => Some(self.class(a, atomic)? | self.class(b, atomic)?),
            Expr::Ident(name) => match &**name {
                "ASCII_DIGIT" => Some(range('0', '9')),
                "ASCII_ALPHANUMERIC" => Some(range('0', '9') | range('a', 'z') | range('A', 'Z')),
                name => self.class(&self.transparent(name, atomic)?.expr, atomic),
            },
            _ => None,
        }
    }

    /// Whether an expression can be [`cat_text::grammar::Expr::Lexical`].
    fn is_lexical(&self, expr: &Expr, atomic: bool, callers: &[&str]) -> bool {
        let inner = |expr| self.is_lexical(expr, atomic, callers);
        match expr {
            _ if self.class(expr, atomic).is_some() => true,
            Expr::Str(_) | Expr::Insens(_) | Expr::Skip(_) => true,
            Expr::Ident(name) if name == "ANY" || name == "SOI" => true,
            Expr::Ident(name) if !callers.contains(&&**name) => {
                self.transparent(name, atomic).is_some_and(|rule| {
                    let callers = [callers, &[name]].concat();
                    self.is_lexical(&rule.expr, atomic || is_atomic(rule), &callers)
                })
            }
            Expr::Seq(a, b) | Expr::Choice(a, b) => inner(a) && inner(b),
            Expr::Opt(expr) | Expr::Rep(expr) | Expr::PosPred(expr) | Expr::NegPred(expr) => {
                inner(expr)
            }
            _ => false,
        }
    }
}

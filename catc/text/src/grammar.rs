//! Runs a pest grammar from a table.
//!
//! The parsers that `pest_derive` writes make a third of the code in a checker, and their
//! generator takes twelve seconds to build. So each `.pest` file has a table beside it, in
//! `grammar.rs`. The test `grammars` writes the tables, and holds them to the derived parsers:
//! both give the same pairs and the same errors.

use std::cell::Cell;

use pest::error::{Error, ErrorVariant};
use pest::iterators::Pairs;
use pest::{Atomicity, ParseResult, ParserState, Position, RuleType};

/// The most rules that may wait on each other. Past it, a parse ends with a custom error.
pub const MAX_DEPTH: usize = 2_000;

/// The rules of a grammar, in the order of their numbers.
pub struct Grammar<R: 'static>(pub &'static [(R, Modifier, Expr)]);

/// What stands before a rule's braces.
#[derive(Clone, Copy)]
pub enum Modifier {
    /// Nothing.
    Normal,
    /// `_`.
    Silent,
    /// `@`.
    Atomic,
    /// `$`.
    CompoundAtomic,
    /// The rule `WHITESPACE`, which pest makes atomic too. No table skips it by itself.
    SilentAtomic,
}

/// A parsing expression.
pub enum Expr {
    /// `"text"`.
    Text(&'static str),
    /// `^"text"`.
    Caseless(&'static str),
    /// One ASCII character whose bit is set.
    Class(u128),
    /// `ANY`.
    Any,
    /// `(!("a" | "b") ~ ANY)*`.
    Until(&'static [&'static str]),
    /// `SOI`.
    Start,
    /// The end of the input.
    End,
    /// The rule with this number.
    Call(u16),
    /// `a ~ b`.
    Sequence(&'static [Expr]),
    /// `a ~ b`, where only `a` can fail, so that there is never anything to undo.
    Then(&'static [Expr]),
    /// `a | b`.
    Choice(&'static [Expr]),
    /// `a?`.
    Optional(&'static Expr),
    /// `a*`.
    Repeat(&'static Expr),
    /// `&a` if true, and `!a` if false.
    Lookahead(bool, &'static Expr),
    /// `PUSH(a)`.
    Push(&'static Expr),
    /// `DROP`.
    Pop,
    /// An expression that may change pest's stack before it fails.
    Restore(&'static Expr),
    /// An expression that fails before any ASCII character whose bit is clear.
    Guarded(u128, &'static Expr),
    /// An expression with no call in it, which is matched without pest's bookkeeping.
    Lexical(&'static Expr),
}

impl<R: RuleType> Grammar<R> {
    /// Matches `rule` at the start of `text`.
    pub fn parse<'t>(&self, rule: R, text: &'t str) -> Result<Pairs<'t, R>, Error<R>> {
        let number = self.0.binary_search_by_key(&rule, |&(rule, ..)| rule);
        let number = number.expect("the table has every rule");
        // An error lists the rules that were tried, so it takes a pass that skips none.
        let attempt = |obeys_guards| {
            let parser = Parser {
                rules: self.0,
                text,
                obeys_guards,
                depth: Cell::new(0),
                too_deep_at: Cell::new(None),
            };
            parser.run(number)
        };
        attempt(true).or_else(|_| attempt(false))
    }
}

type State<'t, R> = Box<ParserState<'t, R>>;
type Parsed<'t, R> = ParseResult<State<'t, R>>;

struct Parser<'t, R: 'static> {
    rules: &'static [(R, Modifier, Expr)],
    text: &'t str,
    obeys_guards: bool,
    depth: Cell<usize>,
    /// Once this is set, every call fails.
    too_deep_at: Cell<Option<usize>>,
}

impl<'t, R: RuleType> Parser<'t, R> {
    fn run(&self, number: usize) -> Result<Pairs<'t, R>, Error<R>> {
        let pairs = pest::state(self.text, |state| self.call(number, state));
        match (self.too_deep_at.get()).and_then(|offset| Position::new(self.text, offset)) {
            None => pairs,
            Some(position) => {
                let message = "too deep".to_owned();
                let variant = ErrorVariant::CustomError { message };
                Err(Error::new_from_pos(variant, position))
            }
        }
    }

    fn call(&self, number: usize, state: State<'t, R>) -> Parsed<'t, R> {
        let depth = self.depth.get();
        if depth == MAX_DEPTH {
            self.too_deep_at.set(Some(state.position().pos()));
        }
        if self.too_deep_at.get().is_some() {
            return Err(state);
        }
        self.depth.set(depth + 1);
        let (rule, modifier, ref body) = self.rules[number];
        let body = |state| self.parse(body, state);
        let atomic = |state: State<'t, R>| state.atomic(Atomicity::Atomic, body);
        let parsed = match modifier {
            Modifier::Normal => state.rule(rule, body),
            Modifier::Silent => body(state),
            Modifier::Atomic => state.rule(rule, atomic),
            Modifier::CompoundAtomic => {
                state.atomic(Atomicity::CompoundAtomic, |state| state.rule(rule, body))
            }
            Modifier::SilentAtomic => atomic(state),
        };
        self.depth.set(depth);
        parsed
    }

    fn parse(&self, expr: &Expr, state: State<'t, R>) -> Parsed<'t, R> {
        let inner = |inner| move |state| self.parse(inner, state);
        match *expr {
            Expr::Call(number) => self.call(number.into(), state),
            Expr::Sequence(parts) => state.sequence(|state| self.all(parts, state)),
            Expr::Then(parts) => self.all(parts, state),
            Expr::Choice(options) => self.first(options, state),
            Expr::Optional(expr) => state.optional(inner(expr)),
            Expr::Repeat(expr) => state.repeat(inner(expr)),
            Expr::Lookahead(wanted, expr) => state.lookahead(wanted, inner(expr)),
            Expr::Push(expr) => state.stack_push(inner(expr)),
            Expr::Pop => state.stack_drop(),
            Expr::Restore(expr) => state.restore_on_err(inner(expr)),
            Expr::Guarded(class, _) if self.excludes(class, &state) => Err(state),
            Expr::Guarded(_, expr) => self.parse(expr, state),
            Expr::Lexical(expr) => self.token(expr, state),
            _ => self.token(expr, state),
        }
    }

    fn all(&self, parts: &[Expr], mut state: State<'t, R>) -> Parsed<'t, R> {
        for part in parts {
            state = self.parse(part, state)?;
        }
        Ok(state)
    }

    fn first(&self, options: &[Expr], mut state: State<'t, R>) -> Parsed<'t, R> {
        for option in options {
            if matches!(*option, Expr::Guarded(class, _) if self.excludes(class, &state)) {
                continue;
            }
            match self.parse(option, state) {
                Err(unchanged) => state = unchanged,
                matched => return matched,
            }
        }
        Err(state)
    }

    fn excludes(&self, class: u128, state: &State<'t, R>) -> bool {
        let next = self.text.as_bytes().get(state.position().pos());
        self.obeys_guards && next.is_some_and(|&byte| holds(!class, byte))
    }

    fn token(&self, expr: &Expr, state: State<'t, R>) -> Parsed<'t, R> {
        let start = state.position().pos();
        match scan(self.text, expr, start) {
            None => Err(state),
            Some(end) if end == start => Ok(state),
            Some(end) => state.match_string(&self.text[start..end]),
        }
    }
}

/// Where a lexical expression ends, if it matches at the offset `at`.
///
/// The commonest expressions are matched in the caller, where their branches are predicted apart.
#[inline(always)]
fn scan(text: &str, expr: &Expr, at: usize) -> Option<usize> {
    let rest = &text.as_bytes()[at..];
    match *expr {
        Expr::Class(class) => holds(class, *rest.first()?).then_some(at + 1),
        Expr::Repeat(&Expr::Class(class)) => Some(at + run_length(class, rest)),
        Expr::Guarded(class, _) if rest.first().is_some_and(|&byte| holds(!class, byte)) => None,
        Expr::Guarded(_, expr) => scan_other(text, expr, at),
        _ => scan_other(text, expr, at),
    }
}

#[inline]
fn run_length(class: u128, bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&byte| holds(class, byte)).count()
}

fn scan_other(text: &str, expr: &Expr, mut at: usize) -> Option<usize> {
    let rest = &text.as_bytes()[at..];
    match *expr {
        Expr::Text(word) => starts_with(rest, word).then_some(at + word.len()),
        Expr::Caseless(word) => {
            let start = rest.get(..word.len())?;
            (start.eq_ignore_ascii_case(word.as_bytes())).then_some(at + word.len())
        }
        Expr::Any => Some(at + text[at..].chars().next()?.len_utf8()),
        Expr::Until(ends) => {
            let is_end = |&skip: &usize| ends.iter().any(|end| starts_with(&rest[skip..], end));
            Some(at + (0..rest.len()).find(is_end).unwrap_or(rest.len()))
        }
        Expr::Start => (at == 0).then_some(at),
        Expr::End => rest.is_empty().then_some(at),
        Expr::Sequence(parts) => parts.iter().try_fold(at, |at, part| scan(text, part, at)),
        Expr::Choice(options) => options.iter().find_map(|option| scan(text, option, at)),
        Expr::Optional(expr) => scan(text, expr, at).or(Some(at)),
        Expr::Repeat(expr) => {
            while let Some(end) = scan(text, expr, at) {
                at = end;
            }
            Some(at)
        }
        Expr::Lookahead(wanted, expr) => (scan(text, expr, at).is_some() == wanted).then_some(at),
        _ => {
            unreachable!("a lexical expression needs nothing of pest")
        }
    }
}

#[inline]
fn holds(class: u128, byte: u8) -> bool {
    let half = if byte < 64 { class } else { class >> 64 } as u64;
    byte.is_ascii() && half >> (byte % 64) & 1 == 1
}

/// Most comparisons fail at the first byte, which is tested without a call of `memcmp`.
#[inline]
fn starts_with(bytes: &[u8], text: &str) -> bool {
    let text = text.as_bytes();
    text.is_empty() || bytes.first() == text.first() && bytes.starts_with(text)
}

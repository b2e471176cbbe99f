//! Cuts an instruction's operands into tokens.

use std::cell::RefCell;

use pest::iterators::Pairs;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::grammar::{GRAMMAR, Rule};
use crate::error::Error;
use crate::text::Piece;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Number,
    /// A bracket of any shape, or `!`.
    Mark(u8),
}

/// Commas make no token.
#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    /// Its offsets within the operands.
    pub start: usize,
    pub end: usize,
}

pub(super) type Tokens = SmallVec<[Token; 8]>;

/// How many texts a thread remembers the tokens of, and how long each may be.
const REMEMBERED_TEXTS: usize = 4096;
const LONGEST_REMEMBERED: usize = 64;

thread_local! {
    /// A suite of tests repeats a few hundred texts, such as `W0,[X1]`, and parsing one costs
    /// more than running its instruction.
    static REMEMBERED: RefCell<FxHashMap<Box<str>, Tokens>> = RefCell::default();
}

pub(super) fn of(operands: Piece<'_>) -> Result<Tokens, Error> {
    let mut tokens = Tokens::new();
    if operands.text.is_empty() {
        return Ok(tokens);
    }
    REMEMBERED.with_borrow_mut(|remembered| {
        if let Some(tokens) = remembered.get(operands.text) {
            return Ok(tokens.clone());
        }
        let pairs = GRAMMAR
            .parse(Rule::operands, operands.text)
            .map_err(|error| Error::from_pest(operands, &error, describe))?;
        flatten(pairs, &mut tokens);
        if remembered.len() < REMEMBERED_TEXTS && operands.text.len() <= LONGEST_REMEMBERED {
            remembered.insert(operands.text.into(), tokens.clone());
        }
        Ok(tokens)
    })
}

/// Brackets do not nest, so this recurses once at most.
fn flatten(pairs: Pairs<'_, Rule>, tokens: &mut Tokens) {
    for pair in pairs {
        let span = pair.as_span();
        let (start, end) = (span.start(), span.end());
        let mark = |at: usize| Token {
            kind: Kind::Mark(span.get_input().as_bytes()[at]),
            start: at,
            end: at + 1,
        };
        match pair.as_rule() {
            Rule::name => tokens.push(Token {
                kind: Kind::Name,
                start,
                end,
            }),
            Rule::number => tokens.push(Token {
                kind: Kind::Number,
                start,
                end,
            }),
            Rule::bang => tokens.push(mark(start)),
            Rule::brackets | Rule::parentheses | Rule::braces => {
                tokens.push(mark(start));
                flatten(pair.into_inner(), tokens);
                tokens.push(mark(end - 1));
            }
            _ => {}
        }
    }
}

fn describe(rule: Rule) -> &'static str {
    match rule {
        Rule::EOI => "the end of the instruction",
        Rule::closing_bracket => "`]`",
        Rule::closing_parenthesis => "`)`",
        Rule::closing_brace => "`}`",
        _ => "an operand",
    }
}

//! Decides whether a test is read as herd7 reads it, or as full C.
//!
//! It errs toward herd7: no test that herd7 answers may be taken for full C. Operators and loops
//! have no say, so each keeps the meaning of its long form.

use rustc_hash::FxHashSet;

use super::parse::Signs;
use super::tokens::{Kind, Token};
use super::types::{Rules, Type};
use crate::text::{Span, parse_integer};

/// Whether a test needs C's rules, given what the parser has seen and its initial state.
pub(super) fn is_full_c(signs: &Signs, state: &[Token], text: &str) -> bool {
    signs.is_full_c || needs_c(state, text) || names_location(state, &signs.accessed, text)
}

/// The rules for a test in full C.
pub(super) fn of_full_c(signs: &Signs, state: &[Token], text: &str) -> Rules {
    match signs.wide.is_some() || state.iter().any(|&token| is_wide(token, text)) {
        true => Rules::Wide,
        false => Rules::Narrow,
    }
}

/// Whether an initial state has a location with one of these names.
fn names_location(state: &[Token], names: &[Span], text: &str) -> bool {
    let names: FxHashSet<_> = names.iter().map(|it| &text[it.range()]).collect();
    let mut before = "";
    !names.is_empty()
        && (state.iter().map(|it| it.spelling(text)))
            .any(|word| std::mem::replace(&mut before, word) != ":" && names.contains(word))
}

/// Whether an initial state has something that herd7 cannot read, and that needs C's rules.
fn needs_c(state: &[Token], text: &str) -> bool {
    let spelling = |position: usize| state.get(position).map_or(";", |it| it.spelling(text));
    state.iter().enumerate().any(|(position, token)| {
        let before = spelling(position.wrapping_sub(1));
        match token.spelling(text) {
            // This is the name of a location.
            _ if token.is_word() && matches!(spelling(position + 1), "=" | ";") => false,
            "typedef" | "enum" | "struct" | "static" => true,
            "{" => before != "=",
            "." => matches!(before, "{" | "," | "]"),
            "[" => matches!(before, "]" | "{" | ","),
            "&" => matches!(before, "{" | ","),
            "]" => before == "[",
            "long" => matches!(before, "long" | "unsigned" | "signed"),
            "intptr_t" | "uintptr_t" => false,
            _ => is_wide(*token, text),
        }
    })
}

/// Whether a token is a type or a number of 64 bits.
fn is_wide(token: Token, text: &str) -> bool {
    let word = token.spelling(text);
    match token.kind {
        Kind::Number => parse_integer(word).is_none_or(|it| u32::try_from(it).is_err()),
        Kind::Word => Type::named(word).is_some_and(|it| it.width().bits == 64),
        _ => false,
    }
}

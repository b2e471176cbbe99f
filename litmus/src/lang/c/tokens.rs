//! Cuts C text into tokens.

use super::is_word_char;
use crate::error::Error;
use crate::text::{Piece, Span};

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    /// Its spelling.
    pub text: Span,
    /// Its place in messages. For a token from the body of a `#define`, that is the macro's use.
    pub at: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A macro's name inside its own expansion, which is never replaced.
    FinalWord,
    Number,
    Character,
    String,
    Symbol,
    /// The `#` that starts a line.
    Directive,
    /// The end of a directive, of a macro's expansion, or of all the text.
    End,
}

impl Token {
    pub fn new(kind: Kind, span: Span) -> Self {
        Self {
            kind,
            text: span,
            at: span,
        }
    }

    pub fn is_word(self) -> bool {
        matches!(self.kind, Kind::Word | Kind::FinalWord)
    }

    pub fn spelling(self, text: &str) -> &str {
        &text[self.text.range()]
    }
}

/// Adds the tokens of `input`. Any character is a token, so only an open comment is an error.
pub(super) fn scan(input: Piece<'_>, tokens: &mut Vec<Token>) -> Result<(), Error> {
    scan_within(input, 0, tokens)
}

/// As [`scan`], for text in which `(*` never starts a comment.
pub(super) fn scan_code(input: Piece<'_>, tokens: &mut Vec<Token>) -> Result<(), Error> {
    scan_within(input, 1, tokens)
}

/// `depth` counts the brackets that are open.
fn scan_within(input: Piece<'_>, mut depth: usize, tokens: &mut Vec<Token>) -> Result<(), Error> {
    tokens.reserve(input.text.len() / 3 + 1);
    let (text, bytes) = (input.text, input.text.as_bytes());
    let span = |start, end| Span::new(input.start + start, input.start + end);
    let (mut at, mut previous) = (0, b';');
    let (mut starts_line, mut in_directive) = (true, false);
    while at < bytes.len() {
        let rest = &bytes[at..];
        let (kind, length) = match *rest {
            [b'\n', ..] => {
                if std::mem::take(&mut in_directive) {
                    tokens.push(Token::new(Kind::End, span(at, at)));
                }
                starts_line = true;
                (None, 1)
            }
            [b' ' | b'\t' | b'\r' | 0x0c, ..] => (None, 1),
            [b'\\', b'\n', ..] => (None, 2),
            [b'/', b'/', ..] => (None, text[at..].find('\n').unwrap_or(rest.len())),
            [b'/', b'*', ..] => match text[at + 2..].find("*/") {
                Some(length) => (None, length + 4),
                None => return Err(never_closed(span(at, at + 2))),
            },
            // Between functions, as in the rest of a test, `(* *)` is a comment.
            [b'(', b'*', ..]
                if depth == 0
                    && !in_directive
                    && (starts_line || matches!(previous, b';' | b'}' | b')')) =>
            {
                match text[at + 2..].find("*)") {
                    Some(length) => (None, length + 4),
                    None => return Err(never_closed(span(at, at + 2))),
                }
            }
            [b'#', ..] if starts_line => {
                in_directive = true;
                (Some(Kind::Directive), 1)
            }
            [first, ..] if is_word_char(first.into()) => {
                let length = rest.iter().take_while(|&&it| is_word_char(it.into()));
                let kind = match first.is_ascii_digit() {
                    true => Kind::Number,
                    false => Kind::Word,
                };
                (Some(kind), length.count())
            }
            [quote @ (b'"' | b'\''), ..] => match (quoted_length(rest), quote) {
                (Some(length), b'"') => (Some(Kind::String), length),
                (Some(length), _) => (Some(Kind::Character), length),
                (None, _) => (Some(Kind::Symbol), 1),
            },
            _ => (Some(Kind::Symbol), symbol_length(&text[at..])),
        };
        if let Some(kind) = kind {
            tokens.push(Token::new(kind, span(at, at + length)));
            starts_line = false;
            if !in_directive {
                previous = rest[0];
                match previous {
                    b'(' | b'{' => depth += 1,
                    b')' | b'}' => depth = depth.saturating_sub(1),
                    _ => {}
                }
            }
        }
        at += length;
    }
    if in_directive {
        tokens.push(Token::new(Kind::End, span(at, at)));
    }
    Ok(())
}

fn never_closed(opening: Span) -> Error {
    Error::invalid(opening, "this comment is never closed")
}

/// The length of the string or character that starts a text, if it ends on its line.
fn quoted_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *text.get(at)? {
            b'\n' => return None,
            b'\\' => at += 2,
            byte if byte == text[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}

fn symbol_length(text: &str) -> usize {
    match *text.as_bytes() {
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] | [b'.', b'.', b'.', ..] => 3,
        // To herd7, `r--1` is a subtraction.
        [b'-', b'-', b'0'..=b'9', ..] => 1,
        [b'-', b'>', ..] => 2,
        [first, b'=', ..] if b"=!<>+-*/%&|^".contains(&first) => 2,
        [first, second, ..] if first == second && b"<>+-&|#".contains(&first) => 2,
        _ => text.chars().next().map_or(1, char::len_utf8),
    }
}

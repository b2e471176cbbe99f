//! Notices a `;` that was meant to end a statement, as it would in C.

use crate::diagnostic::{Diagnostic, Kind};
use crate::source::{FileId, Span};

/// The words that follow a whole statement or binding, and start no expression.
const FOLLOWERS: &str = "acyclic and as assert call debug default else empty end enum flag forall \
    in include instructions irreflexive procedure show undefined_unless unshow when with";

/// Explains a failure at the offset `at`, where `token` stands, if such a `;` is its cause.
pub fn explain(
    file: FileId,
    text: &str,
    at: usize,
    token: &str,
    between_statements: bool,
) -> Option<Diagnostic> {
    let (before, rest) = text.split_at(at);
    let last = last_character(before)?;
    let is_after_one = before[last..].starts_with(';');
    let semicolon = match token {
        ";" if between_statements => at,
        _ if !is_after_one => return None,
        "" => last,
        "let" if !is_local(rest) => last,
        // An operand that goes on from the line before would be indented.
        "if" | "match" if before.ends_with('\n') => last,
        _ if FOLLOWERS.split(' ').any(|word| word == token) => last,
        _ => return None,
    };
    let span = Span::new(file, semicolon..semicolon + 1);
    let diagnostic = Diagnostic::at(Kind::Syntax, span, "a `;` does not end a statement in cat");
    Some(diagnostic.hint("remove it: `a; b` is the composition of two relations"))
}

/// Whether a `let` has its `in` on the same line.
fn is_local(text: &str) -> bool {
    let line = text.lines().next().unwrap_or_default();
    let code = line.split("(*").next().unwrap_or_default();
    code.split_whitespace().any(|word| word == "in")
}

/// The offset of the last character that is neither a blank nor in a comment.
fn last_character(text: &str) -> Option<usize> {
    let (mut last, mut depth, mut at) = (None, 0, 0);
    while let Some(next) = text[at..].chars().next() {
        let rest = &text[at..];
        let until = |end: char| rest[1..].find(end).map_or(rest.len(), |found| found + 2);
        at += if rest.starts_with("(*") {
            depth += 1;
            2
        } else if depth > 0 && rest.starts_with("*)") {
            depth -= 1;
            2
        } else if depth > 0 || next.is_whitespace() {
            next.len_utf8()
        } else if next == '#' || rest.starts_with("//") {
            until('\n')
        } else {
            last = Some(at);
            if next == '"' {
                until('"')
            } else {
                next.len_utf8()
            }
        };
    }
    last
}

//! Words pest's failures for the author of a model.

use cat_text::wording::name_character;
use pest::error::{Error, ErrorVariant, InputLocation};

use super::{MAX_NESTING, MAX_STACKED, Rule, terminator};
use crate::diagnostic::{Diagnostic, Kind};
use crate::source::{FileId, Span};

/// What to say was expected, for the first of these rules that pest tried.
const EXPECTED: [(Rule, &str); 25] = [
    (Rule::missing_operand, "an operand"),
    (Rule::missing_expression, "an expression"),
    (Rule::missing_equals, "`=`"),
    (Rule::missing_name, "a name"),
    (Rule::missing_argument, "an argument in parentheses"),
    (Rule::missing_arrow, "`->`"),
    (Rule::missing_comparison, "`=`, `subset` or `in`"),
    (Rule::missing_do, "`do`"),
    (Rule::missing_else, "`else`"),
    (Rule::missing_from, "`from`"),
    (Rule::missing_in, "`in`"),
    (Rule::missing_open_bracket, "`[`"),
    (Rule::missing_set_arm, "`||` and the other arm"),
    (Rule::missing_string, "a file name in quotes"),
    (Rule::missing_tag, "a tag"),
    (Rule::missing_then, "`then`"),
    (Rule::missing_variant, "a variant's name in quotes"),
    (Rule::missing_with, "`with`"),
    (Rule::close_paren, "`)`"),
    (Rule::close_bracket, "`]`"),
    (Rule::close_brace, "`}`"),
    (Rule::end, "`end`"),
    (Rule::missing_statement, "a statement"),
    (Rule::parameter, "a parameter"),
    (Rule::binding, "a name"),
];

pub fn explain(error: &Error<Rule>, file: FileId, text: &str) -> Diagnostic {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let tried: &[Rule] = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { .. } => &[Rule::too_deep],
    };
    let (before, rest) = text.split_at(at);
    let token = first_token(rest);
    let span = Span::new(file, at..at + token.len());
    if tried.contains(&Rule::too_deep) {
        return too_deep(span);
    }
    // A comment that cannot be read is tried again as a parenthesis.
    let opening = at - usize::from(before.ends_with('('));
    if text[opening..].starts_with("(*") {
        return bad_comment(Span::new(file, opening..opening + 2), &text[opening..]);
    }
    if is_litmus_test(text) {
        return Diagnostic::at(Kind::Syntax, span, "this is a litmus test, not a cat model");
    }
    let expected = EXPECTED.iter().find(|(rule, _)| tried.contains(rule));
    let is_between = matches!(expected, Some((Rule::missing_statement | Rule::end, _)));
    if let Some(diagnostic) = terminator::explain(file, text, at, token, is_between) {
        return diagnostic;
    }
    let message = match token.chars().next() {
        None => "unexpected end of file".to_owned(),
        Some('"') if !rest[1..].contains('"') => "this string is never closed".to_owned(),
        Some(first) if !first.is_ascii_graphic() => format!("unexpected {}", name_character(first)),
        Some(_) => format!("unexpected `{token}`"),
    };
    let label = expected.map(|(_, what)| format!("expected {what}"));
    let span = match token {
        "" => Span::new(file, text.trim_end().len()..text.trim_end().len()),
        _ => span,
    };
    let diagnostic = Diagnostic::new(Kind::Syntax, message).label(span, label.unwrap_or_default());
    match hint(before, rest, tried) {
        Some(hint) => diagnostic.hint(hint),
        None => diagnostic,
    }
}

fn hint(before: &str, rest: &str, tried: &[Rule]) -> Option<&'static str> {
    Some(match first_token(rest) {
        "let" | "fun" | "try" | "if" | "match" if tried.contains(&Rule::missing_operand) => {
            "put it in parentheses to use it as an operand"
        }
        "acyclic" | "irreflexive" | "empty" if before.trim_end().ends_with('~') => {
            "a closure `r*` needs parentheses when `~` follows it"
        }
        "enum" => "`enum` is allowed only at the top level of a file",
        ">" if before.ends_with('-') => "a name may end in `-`, so put a blank before `->`",
        "/" if rest.starts_with("/*") => {
            "comments are written `(* like this *)`; a model for Dartagnan needs `--dialect dartagnan`"
        }
        "^" | "\u{207b}" => "the inverse is `r^-1`, and the closures are `r+`, `r*` and `r?`",
        "-" => "the difference is `a \\ b`",
        "∪" => "the union is `a | b`",
        "∩" => "the intersection is `a & b`",
        "×" => "the product is `A * B`",
        "→" => "the arrow is `->`",
        _ => return None,
    })
}

/// The word or character at the start of `text`, cut to a length that fits a message.
fn first_token(text: &str) -> &str {
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.-'".contains(byte);
    let length = match text.chars().next() {
        Some('-') => 1,
        Some(first) => first
            .len_utf8()
            .max(text.bytes().take(60).take_while(in_word).count()),
        None => 0,
    };
    &text[..length]
}

fn bad_comment(opening: Span, comment: &str) -> Diagnostic {
    // Splitting first keeps the star of `(*)` from counting twice.
    let parts = comment.split("(*").skip(1);
    let closings: usize = parts.clone().map(|part| part.matches("*)").count()).sum();
    if parts.count() > closings {
        Diagnostic::at(Kind::Syntax, opening, "this comment is never closed")
            .hint("comments nest, so each `(*` needs its own `*)`")
    } else {
        let message =
            format!("this comment nests more than {MAX_NESTING} deep, which is the limit");
        Diagnostic::at(Kind::Limit, opening, message)
    }
}

/// Whether some line starts the first thread of a program, as `P0 | P1 ;` and `P0(int *x)` do.
fn is_litmus_test(text: &str) -> bool {
    text.lines().any(|line| {
        let after = line.trim_start().strip_prefix("P0");
        after.is_some_and(|after| after.trim_start().starts_with(['|', ';', '(']))
    })
}

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is nested more than {MAX_NESTING} deep, which is the limit");
    Diagnostic::at(Kind::Limit, span, message).hint("name its parts with `let`")
}

pub fn mixed_operators(span: Span) -> Diagnostic {
    let message = "`~`, the closures and the product `*` do not mix without parentheses";
    Diagnostic::at(Kind::Syntax, span, message).hint("write `(~A) * B`, `A * (~B)` or `~(r+)`")
}

pub fn too_many_operators(span: Span) -> Diagnostic {
    let message = format!("one operand has more than {MAX_STACKED} operators, which is the limit");
    Diagnostic::at(Kind::Limit, span, message)
}

//! Turns Rust tokens back into the cat text that the user wrote.
//!
//! Rust splits `po-loc` into three tokens, and `po - loc` into the same three. Only their places in
//! the source tell the name from the difference, so the text is laid out from those places. cat's
//! own parser then reads it, and this module never guesses at a meaning.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenTree};

use crate::error::{Error, Result};

const USE_A_STRING: &str = "the string form takes all of cat: `cat!(Name, r#\"...\"#)`";

/// A line and a column, both from 1.
type Position = (usize, usize);

/// The text of a model, and the token that starts at each position of it.
pub struct Text {
    text: String,
    starts: Vec<(Position, Span)>,
    end: Position,
}

/// A token or a delimiter.
struct Piece {
    text: String,
    span: Span,
    start: Position,
    end: Position,
    /// Whether Rust says that no blank follows.
    is_joint: bool,
}

impl Piece {
    fn new(text: String, span: Span, is_joint: bool) -> Self {
        let position = |span: proc_macro::Span| (span.line(), span.column());
        let (start, end) = (
            position(span.unwrap().start()),
            position(span.unwrap().end()),
        );
        Self {
            text,
            span,
            start,
            end,
            is_joint,
        }
    }

    fn touches(&self, next: &Self) -> bool {
        self.end == next.start || self.is_joint && self.start == next.start
    }

    fn refuse<T>(&self, why: &str) -> Result<T> {
        Err(Error::new(
            self.span,
            format!("{why}\nhelp: {USE_A_STRING}"),
        ))
    }
}

impl Text {
    pub fn of(braces: &Group) -> Result<Self> {
        let mut pieces = Vec::new();
        flatten(braces, &mut pieces);
        let mut text = Self {
            text: String::new(),
            starts: Vec::new(),
            end: (1, 1),
        };
        let mut open_comments = 0_usize;
        for (index, piece) in pieces.iter().enumerate() {
            let previous = index.checked_sub(1).map(|previous| &pieces[previous]);
            let next = pieces.get(index + 1);
            let is_followed_by =
                |text| next.is_some_and(|next| next.text == text && piece.touches(next));
            match piece.text.as_str() {
                "(" if is_followed_by("*") => open_comments += 1,
                "*" if is_followed_by(")") => open_comments = open_comments.saturating_sub(1),
                _ => {}
            }
            let spelling = if open_comments > 0 {
                &piece.text
            } else {
                spell(previous, piece, next)?
            };
            text.push(
                spelling,
                piece,
                previous.is_none_or(|previous| previous.touches(piece)),
            );
        }
        // An error at the end of the text points at the closing brace.
        text.push(
            "",
            &Piece::new(String::new(), braces.span_close(), false),
            false,
        );
        Ok(text)
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The last token that starts at or before a position.
    pub fn token_at(&self, line: u32, column: u32) -> Option<Span> {
        let position = (line as usize, column as usize);
        let found = self.starts.iter().rfind(|&&(start, _)| start <= position);
        found.map(|&(_, span)| span)
    }

    /// Adds a piece, at its own place unless tokens from elsewhere have already gone past it.
    fn push(&mut self, spelling: &str, piece: &Piece, touches_previous: bool) {
        if !touches_previous || self.starts.is_empty() {
            self.write(&"\n".repeat(piece.start.0.saturating_sub(self.end.0)));
            let least = usize::from(self.end.1 > 1);
            self.write(&" ".repeat(piece.start.1.saturating_sub(self.end.1).max(least)));
        }
        self.starts.push((self.end, piece.span));
        self.write(spelling);
    }

    fn write(&mut self, text: &str) {
        self.text.push_str(text);
        self.end = text
            .chars()
            .fold(self.end, |(line, column), character| match character {
                '\n' => (line + 1, 1),
                _ => (line, column + 1),
            });
    }
}

/// Lists what is inside a group, without doc comments.
fn flatten(group: &Group, pieces: &mut Vec<Piece>) {
    let mut trees = group.stream().into_iter();
    while let Some(tree) = trees.next() {
        match &tree {
            TokenTree::Group(inner) => {
                let (open, close) = match inner.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    // A fragment that another macro has passed on, such as `$e:expr`, is one operand.
                    Delimiter::None if inner.stream().into_iter().count() > 1 => ("(", ")"),
                    Delimiter::None => {
                        flatten(inner, pieces);
                        continue;
                    }
                };
                pieces.push(Piece::new(open.to_owned(), inner.span_open(), false));
                flatten(inner, pieces);
                pieces.push(Piece::new(close.to_owned(), inner.span_close(), false));
            }
            // Rust hands over a doc comment as the attribute `#[doc = "..."]`.
            TokenTree::Punct(mark)
                if mark.as_char() == '#'
                    && mark
                        .span()
                        .source_text()
                        .is_some_and(|text| text.starts_with('/')) =>
            {
                trees.find(|tree| matches!(tree, TokenTree::Group(_)));
            }
            _ => {
                let is_joint =
                    matches!(&tree, TokenTree::Punct(mark) if mark.spacing() == Spacing::Joint);
                pieces.push(Piece::new(tree.to_string(), tree.span(), is_joint));
            }
        }
    }
}

/// The cat text of a piece that is outside any comment.
fn spell<'p>(previous: Option<&Piece>, piece: &'p Piece, next: Option<&Piece>) -> Result<&'p str> {
    let text = piece.text.as_str();
    match text {
        "-" => spell_dash(previous, piece, next),
        "#" => piece.refuse("a `#` comment cannot be written in Rust tokens; `//` can"),
        _ if text.starts_with('"') && text.ends_with('"') && !text.contains('\\') => Ok(text),
        _ if text.len() > 1 && text.contains(['"', '\'', '#']) => piece.refuse(
            "Rust and cat would read this differently: cat has no escapes, prefixes or characters",
        ),
        _ => Ok(text),
    }
}

/// A dash is part of a name, of `->` or of `^-1`, or else stands for `\`.
fn spell_dash(
    previous: Option<&Piece>,
    dash: &Piece,
    next: Option<&Piece>,
) -> Result<&'static str> {
    let after = next.filter(|next| dash.touches(next));
    if previous.is_some_and(|previous| previous.text == "^")
        || after.is_some_and(|after| after.text == ">")
    {
        return Ok("-");
    }
    if dash.end != (dash.start.0, dash.start.1 + 1) {
        return dash.refuse("this `-` has no place in the source to tell a name from a difference");
    }
    let before = previous.filter(|previous| previous.touches(dash));
    let is_word = |piece: &Piece| {
        piece
            .text
            .starts_with(|c: char| c.is_alphanumeric() || "_.-".contains(c))
    };
    match (before, after) {
        (None, None) => Ok("\\"),
        (Some(before), Some(after)) if is_word(before) && is_word(after) => Ok("-"),
        _ => dash.refuse("write a difference as `a - b`, with a blank on each side, and a name as `a-b`, with none"),
    }
}

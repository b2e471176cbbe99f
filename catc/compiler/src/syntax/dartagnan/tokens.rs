//! Cuts a file in Dartagnan's dialect into words, strings and marks.

use std::ops::Range;

use cat_text::wording::{name_character, shorten};

use crate::diagnostic::{Diagnostic, Kind};
use crate::source::{FileId, Span};
use crate::syntax::builder::Result;

const KEYWORDS: &str =
    "acyclic and as empty flag include irreflexive let rec show undefined_unless";

/// herd7's keywords, which are names here.
const FOREIGN: &str =
    "assert begin call enum forall from fun if in instructions match procedure try unshow with";

/// No comment nests.
const COMMENTS: [(&str, &str); 3] = [("//", "\n"), ("/*", "*/"), ("(*", "*)")];

/// A file, with one token of lookahead.
#[derive(Clone)]
pub(super) struct Tokens<'t> {
    file: FileId,
    text: &'t str,
    /// The next token, which is empty at the end, and the one before.
    next: Range<usize>,
    last: Range<usize>,
}

fn in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '-')
}

fn is_among(words: &str, word: &str) -> bool {
    words.split(' ').any(|it| it == word)
}

impl<'t> Tokens<'t> {
    pub fn new(file: FileId, text: &'t str) -> Result<Self> {
        let mut tokens = Self {
            file,
            text,
            next: 0..0,
            last: 0..0,
        };
        tokens.advance().map(|_| tokens)
    }

    pub fn peek(&self) -> &'t str {
        &self.text[self.next.clone()]
    }

    /// Where the next token stands.
    pub fn span(&self) -> Span {
        Span::new(self.file, self.next.clone())
    }

    /// From `start` to the end of the last token.
    pub fn since(&self, start: Span) -> Span {
        Span::new(self.file, start.range().start..self.last.end)
    }

    pub fn on_one_line(&self, span: Span) -> String {
        Vec::from_iter(self.text[span.range()].split_whitespace()).join(" ")
    }

    pub fn is_at_end(&self) -> bool {
        self.next.is_empty()
    }

    pub fn sees_name(&self) -> bool {
        self.peek().starts_with(in_word) && !is_among(KEYWORDS, self.peek())
    }

    /// Whether an expression starts here. A `~` may start a check instead.
    pub fn sees_operand(&self) -> Result<bool> {
        let mut ahead = self.clone();
        while ahead.eat("~")? {}
        Ok(ahead.sees_name() || matches!(ahead.peek(), "(" | "["))
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Result<&'t str> {
        let mut rest = self.text[self.next.end..].trim_ascii_start();
        let unclosed = |rest: &str, what, length| {
            let start = self.text.len() - rest.len();
            let span = Span::new(self.file, start..start + length);
            Diagnostic::at(Kind::Syntax, span, format!("this {what} is never closed"))
        };
        while let Some((_, close)) = COMMENTS.iter().find(|it| rest.starts_with(it.0)) {
            rest = match rest[2..].split_once(close) {
                Some((_, after)) => after.trim_ascii_start(),
                None if *close == "\n" => "",
                None => return Err(unclosed(rest, "comment", 2)),
            };
        }
        let length = match rest.chars().next() {
            None => 0,
            Some('"') => 2 + (rest[1..].find('"')).ok_or_else(|| unclosed(rest, "string", 1))?,
            Some('^') if rest.starts_with("^-1") => 3,
            Some('^') if rest[1..].starts_with(['+', '*']) => 2,
            Some(first) if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
            Some(first) => first.len_utf8(),
        };
        let (taken, start) = (self.peek(), self.text.len() - rest.len());
        self.last = std::mem::replace(&mut self.next, start..start + length);
        Ok(taken)
    }

    /// Takes this word or mark, if it comes next.
    pub fn eat(&mut self, token: &str) -> Result<bool> {
        Ok(self.peek() == token && self.advance().map(|_| true)?)
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        match self.eat(token)? {
            true => Ok(()),
            false => Err(self.expected(&format!("`{token}`"))),
        }
    }

    /// Takes a string, if one comes next, and gives it without its quotes.
    pub fn string(&mut self) -> Result<Option<&'t str>> {
        let string = self.peek().starts_with('"').then(|| self.advance());
        Ok(string.transpose()?.map(|it| it.trim_matches('"')))
    }

    /// The error for a next token that is not `what`.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let (message, span) = match self.peek().chars().next() {
            None => (
                "unexpected end of file".to_owned(),
                Span::new(self.file, self.last.end..self.last.end),
            ),
            Some(odd) if !odd.is_ascii_graphic() => {
                (format!("unexpected {}", name_character(odd)), self.span())
            }
            Some(_) => (
                format!("unexpected `{}`", shorten(self.peek(), 60)),
                self.span(),
            ),
        };
        let mut around = [self.peek(), &self.text[self.last.clone()]].into_iter();
        let hint = match around.find(|word| is_among(FOREIGN, word)) {
            Some(word) => {
                format!("this file is read in Dartagnan's dialect, which has no `{word}`")
            }
            None => "this file is read in Dartagnan's dialect".to_owned(),
        };
        let diagnostic = Diagnostic::new(Kind::Syntax, message);
        diagnostic
            .label(span, format!("expected {what}"))
            .hint(hint)
    }
}

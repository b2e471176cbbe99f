//! Macro files (`.def`), which define a test's primitives by those that are built in.
//!
//! A script starts one process per test, and a test uses few of the kernel's hundred macros. So a
//! file is only split into its entries when it is read, and each is parsed when first used.

use std::fmt;
use std::sync::{Arc, OnceLock};

use cat_text::sort::sort_by_key;

use super::ast::Definition;
use super::is_word_char;
use super::parse::{self, Origin};
use super::types::Type;
use crate::error::Error;
use crate::text::Span;

/// The macros of a `.def` file, such as the kernel's `linux-kernel.def`. Cloning is cheap.
///
/// The file is a list of `NAME(A, B) expression` and `NAME(A, B) { statements }`.
///
/// ```
/// let macros = cat_litmus::Macros::parse(
///     "ours.def",
///     "peek(P) __load{once}(*P)  poke(P, V) { __store{once}(*P, V); }",
/// )?;
/// assert!(macros.defines("peek"));
/// # Ok::<(), cat_litmus::Error>(())
/// ```
#[derive(Clone)]
pub struct Macros(Arc<File>);

struct File {
    origin: Origin,
    name: String,
    text: String,
    /// Sorted by key; entries with one key are in file order.
    entries: Vec<Entry>,
}

/// One definition in the file.
pub(super) struct Entry {
    name: Span,
    whole: Span,
    /// Whether it stands for statements, and not for an expression.
    is_block: bool,
    parsed: OnceLock<Result<Box<Definition>, Error>>,
}

impl Macros {
    /// Reads the text of a macro file. Errors call the file `name`.
    ///
    /// An error inside the body of a macro is reported when a test uses that macro.
    pub fn parse(name: &str, text: &str) -> Result<Self, Error> {
        Self::read(name, text, Origin::MacroFile)
    }

    pub(super) fn read(name: &str, text: &str, origin: Origin) -> Result<Self, Error> {
        let text = text.to_owned();
        let mut entries = split(&text).map_err(|error| error.in_text(&text).in_file(name))?;
        sort_by_key(&mut entries, |entry| entry.key(&text));
        Ok(Self(Arc::new(File {
            origin,
            name: name.to_owned(),
            text,
            entries,
        })))
    }

    /// Whether the file defines a macro of this name.
    pub fn defines(&self, name: &str) -> bool {
        self.find(name, false).or(self.find(name, true)).is_some()
    }

    /// The names of the macros that take no argument and stand for statements, such as `smp_mb`.
    pub fn bare_statements(&self) -> Vec<&str> {
        let is_bare = |name: &&str| {
            let definition = self.find(name, true).map(|entry| self.definition(entry));
            matches!(definition, Some(Ok(definition)) if definition.parameters.is_empty())
        };
        let mut names = Vec::from_iter(self.names().filter(is_bare));
        names.dedup();
        names
    }

    /// The names of the macros that both files define, but in other words.
    pub fn redefined_in(&self, other: &Self) -> Vec<&str> {
        let words = |file: &Self, name: &str, is_block| {
            let text = &file.0.text[file.find(name, is_block)?.whole.range()];
            Some(without_blanks(text))
        };
        let is_redefined = |&name: &&str| {
            let differs = |is_block| words(self, name, is_block) != words(other, name, is_block);
            other.defines(name) && (differs(false) || differs(true))
        };
        let mut names = Vec::from_iter(self.names().filter(is_redefined));
        names.dedup();
        names
    }

    /// Parses every macro now, and gives the first error.
    pub fn check(&self) -> Result<(), Error> {
        let mut entries = self.0.entries.iter();
        entries.try_for_each(|entry| self.definition(entry).map(drop))
    }

    /// The last macro of this name that stands for statements, or for an expression.
    pub(super) fn find(&self, name: &str, is_block: bool) -> Option<&Entry> {
        let (File { text, entries, .. }, wanted) = (&*self.0, (name.len(), name, is_block));
        let end = entries.partition_point(|entry| entry.key(text) <= wanted);
        entries[..end]
            .last()
            .filter(|entry| entry.key(text) == wanted)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.0
            .entries
            .iter()
            .map(|entry| &self.0.text[entry.name.range()])
    }

    pub(super) fn definition<'m>(&'m self, entry: &'m Entry) -> Result<&'m Definition, Error> {
        let parsed = entry.parsed.get_or_init(|| {
            parse::definition(&self.0.text, entry.whole, self.0.origin)
                .map(Box::new)
                .map_err(|error| error.in_text(&self.0.text).in_file(&self.0.name))
        });
        parsed.as_deref().map_err(Error::clone)
    }

    pub(super) fn text(&self) -> &str {
        &self.0.text
    }

    pub(super) fn origin(&self) -> Origin {
        self.0.origin
    }
}

impl fmt::Debug for Macros {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Macros").field(&self.0.name).finish()
    }
}

impl Entry {
    /// Names share long prefixes, so their lengths tell them apart faster.
    fn key<'t>(&self, text: &'t str) -> (usize, &'t str, bool) {
        let name = &text[self.name.range()];
        (name.len(), name, self.is_block)
    }
}

/// Finds where each definition starts and ends.
fn split(text: &str) -> Result<Vec<Entry>, Error> {
    let mut scanner = Scanner { text, at: 0 };
    let mut entries = Vec::new();
    while scanner.peek()?.is_some() {
        let name = scanner.token()?;
        if !text[name.range()].starts_with(is_word_char) || scanner.peek()? != Some(b'(') {
            let text = "expected a macro: `NAME(A, B) expression` or `NAME(A, B) { statements }`";
            return Err(Error::invalid(name, text));
        }
        scanner.token()?;
        let is_block = scanner.peek()? == Some(b'{');
        if is_block {
            scanner.token()?;
        } else {
            scanner.expression()?;
        }
        entries.push(Entry {
            name,
            whole: Span::new(name.start as usize, scanner.at),
            is_block,
            parsed: OnceLock::new(),
        });
    }
    Ok(entries)
}

/// A definition's text, less its blanks and comments.
fn without_blanks(text: &str) -> Vec<u8> {
    let mut scanner = Scanner { text, at: 0 };
    let next = || {
        let byte = scanner.peek().ok()??;
        scanner.at += 1;
        Some(byte)
    };
    std::iter::from_fn(next).collect()
}

/// Whether a group in parentheses is a cast to one of C's own types.
fn is_known_cast(group: &str) -> bool {
    let inside = group[1..].strip_suffix(')').unwrap_or("").trim_start();
    let first = &inside[..inside.find(|c| !is_word_char(c)).unwrap_or(inside.len())];
    (parse::is_type_word(first) || Type::named(first).is_some())
        && inside
            .chars()
            .all(|c| is_word_char(c) || c == '*' || c.is_whitespace())
}

struct Scanner<'t> {
    text: &'t str,
    at: usize,
}

impl Scanner<'_> {
    /// Skips an expression. It ends before a word that follows a whole operand.
    fn expression(&mut self) -> Result<(), Error> {
        let mut after_operand = false;
        while let Some(first) = self.peek()? {
            let is_word = is_word_char(first.into());
            if is_word && after_operand {
                break;
            }
            let token = &self.text[self.token()?.range()];
            after_operand = match first {
                b'(' => after_operand || !is_known_cast(token),
                b'{' | b';' => true,
                _ => is_word,
            };
        }
        Ok(())
    }

    /// Takes a word, a group in brackets, or one other character.
    fn token(&mut self) -> Result<Span, Error> {
        let start = self.at;
        let mut depth = 0usize;
        loop {
            match self.peek()? {
                None => {
                    let bracket = Span::new(start, start + 1);
                    return Err(Error::invalid(bracket, "this bracket is never closed"));
                }
                Some(b'(' | b'{') => depth += 1,
                Some(b')' | b'}') => depth = depth.saturating_sub(1),
                Some(_) => {}
            }
            let rest = &self.text[self.at..];
            self.at += match rest
                .bytes()
                .take_while(|&byte| is_word_char(byte.into()))
                .count()
            {
                0 => rest.chars().next().map_or(0, char::len_utf8),
                word => word,
            };
            if depth == 0 {
                return Ok(Span::new(start, self.at));
            }
        }
    }

    /// Skips blanks and comments, and gives the next byte.
    fn peek(&mut self) -> Result<Option<u8>, Error> {
        loop {
            self.at += match &self.text.as_bytes()[self.at..] {
                [b'/', b'/', ..] => {
                    let rest = &self.text[self.at..];
                    rest.find('\n').unwrap_or(rest.len())
                }
                [b'/', b'*', ..] => match self.text[self.at + 2..].find("*/") {
                    Some(length) => length + 4,
                    None => {
                        let opening = Span::new(self.at, self.at + 2);
                        return Err(Error::invalid(opening, "this comment is never closed"));
                    }
                },
                [blank, ..] if blank.is_ascii_whitespace() => 1,
                rest => return Ok(rest.first().copied()),
            };
        }
    }
}

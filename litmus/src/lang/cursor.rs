//! Reads words, numbers and punctuation from a short text, for syntax that is not a mnemonic and a
//! list of operands.

use cat_text::wording::name_character;

use crate::error::Error;
use crate::text::{Piece, parse_integer};

/// What is left of a text. It never starts with a blank.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'t>(Piece<'t>);

impl<'t> Cursor<'t> {
    pub fn new(text: Piece<'t>) -> Self {
        Self(text.trim())
    }

    pub fn is_at_end(self) -> bool {
        self.0.text.is_empty()
    }

    pub fn end(self) -> Result<(), Error> {
        match self.is_at_end() {
            true => Ok(()),
            false => Err(self.expected("nothing more")),
        }
    }

    fn take(&mut self, length: usize) -> Piece<'t> {
        let taken = self.0.slice(0, length);
        self.0 = self.0.after(length).trim();
        taken
    }

    /// Takes this punctuation, if it comes next.
    pub fn eat(&mut self, mark: &str) -> bool {
        let is_next = self.0.text.starts_with(mark);
        self.take(if is_next { mark.len() } else { 0 });
        is_next
    }

    pub fn expect(&mut self, mark: &str) -> Result<(), Error> {
        match self.eat(mark) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{mark}`"))),
        }
    }

    /// The next word, which may be empty. It may hold dots, and start with `$` or `%`.
    pub fn peek(self) -> Piece<'t> {
        let sigil = usize::from(self.0.text.starts_with(['$', '%']));
        let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
        let length = self.0.text.bytes().skip(sigil).take_while(in_word).count();
        self.0.slice(0, if length > 0 { sigil + length } else { 0 })
    }

    /// Takes the next word, if `meaning` knows it.
    pub fn try_word<T>(&mut self, meaning: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let word = self.peek().text;
        let found = meaning(word).filter(|_| !word.is_empty())?;
        self.take(word.len());
        Some(found)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.try_word(|next| (next == word).then_some(())).is_some()
    }

    pub fn expect_word(&mut self, word: &str) -> Result<(), Error> {
        let error =
            |it: Self| (it.expected(&format!("`{word}`"))).suggesting(it.peek().text, [word]);
        self.eat_word(word)
            .then_some(())
            .ok_or_else(|| error(*self))
    }

    /// Takes any word. `what` describes the one that is wanted.
    pub fn word(&mut self, what: &str) -> Result<Piece<'t>, Error> {
        match self.peek().text.len() {
            0 => Err(self.expected(what)),
            length => Ok(self.take(length)),
        }
    }

    /// Takes a number, if one comes next.
    pub fn try_number(&mut self) -> Result<Option<i64>, Error> {
        let sign = usize::from(self.0.text.starts_with('-'));
        let digits = Self(self.0.after(sign)).peek().text;
        if !digits.starts_with(|c: char| c.is_ascii_digit()) {
            return Ok(None);
        }
        let number = self.take(sign + digits.len());
        let text = || format!("`{:.40}` is not a number of at most 64 bits", number.text);
        let value = parse_integer(number.text).ok_or_else(|| Error::invalid(number.span(), text()));
        value.map(Some)
    }

    pub fn number(&mut self) -> Result<i64, Error> {
        self.try_number()?.ok_or_else(|| self.expected("a number"))
    }

    /// The error for a next item that is not `what`.
    pub fn expected(self, what: &str) -> Error {
        let first = self.0.text.chars().next();
        let length = (self.peek().text.len()).max(first.map_or(0, char::len_utf8));
        let found = self.0.slice(0, length);
        let text = match first {
            None => format!("expected {what} after this"),
            Some(odd) if !odd.is_ascii_graphic() => {
                format!("expected {what}, found {}", name_character(odd))
            }
            Some(_) => format!("expected {what}, found `{:.40}`", found.text),
        };
        Error::invalid(found.span(), text)
    }
}

/// What a table gives for a word.
pub(crate) fn find<T: Copy>(table: &[(&str, T)], word: Piece<'_>) -> Option<T> {
    Some(table.iter().find(|entry| entry.0 == word.text)?.1)
}

/// The error that calls a word an unknown `what`, and gives the nearest of some names.
pub(crate) fn unknown<'n>(
    word: Piece<'_>,
    what: &str,
    names: impl IntoIterator<Item = &'n str>,
) -> Error {
    Error::invalid(word.span(), format!("unknown {what} `{:.40}`", word.text))
        .suggesting(word.text, names)
}

/// As [`find`], for a word that must be there.
pub(crate) fn look_up<T: Copy>(
    table: &[(&str, T)],
    word: Piece<'_>,
    what: &str,
) -> Result<T, Error> {
    find(table, word).ok_or_else(|| unknown(word, what, table.iter().map(|entry| entry.0)))
}

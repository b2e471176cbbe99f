//! An instruction's text, as a mnemonic and a cursor over its operands.

use std::ops::RangeInclusive;

use super::Feature;
use super::tokens::{self, Kind, Token, Tokens};
use crate::datum::INSTRUCTION_BYTES;
use crate::error::Error;
use crate::lang::columns::{Cell, Target};
use crate::symbols::{Register, Symbols};
use crate::text::{Piece, Span, parse_integer};

/// No architecture has a longer mnemonic or keyword.
const LONGEST_MNEMONIC: usize = 23;

/// A mnemonic or keyword in lower case.
#[derive(Clone, Copy)]
struct Mnemonic {
    bytes: [u8; LONGEST_MNEMONIC],
    length: u8,
}

impl Mnemonic {
    /// A word that is too long becomes the empty one, which no decoder knows.
    fn new(word: &str) -> Self {
        let word = if word.len() <= LONGEST_MNEMONIC {
            word
        } else {
            ""
        };
        let mut bytes = [0; LONGEST_MNEMONIC];
        bytes[..word.len()].copy_from_slice(word.as_bytes());
        bytes.make_ascii_lowercase();
        Self {
            bytes,
            length: word.len() as u8,
        }
    }

    fn as_str(&self) -> &str {
        std::str::from_utf8(&self.bytes[..self.length.into()]).unwrap_or_default()
    }
}

/// One instruction that is being decoded.
pub(crate) struct Statement<'c, 't> {
    cell: &'c mut Cell<'t>,
    mnemonic: Piece<'t>,
    operands: Piece<'t>,
    tokens: Tokens,
    taken: usize,
    /// Why the operands have no tokens. It waits, since an unknown mnemonic is better news.
    malformed: Option<Error>,
}

impl<'c, 't> Statement<'c, 't> {
    /// Decodes the cell's instruction. `decoder` must use up the operands.
    pub fn decode<I>(
        cell: &'c mut Cell<'t>,
        decoder: impl FnOnce(&str, &mut Self) -> Result<I, Error>,
    ) -> Result<I, Error> {
        let piece = cell.piece;
        let in_mnemonic = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_');
        let length = piece.text.bytes().take_while(in_mnemonic).count();
        if length == 0 {
            return Err(Error::invalid(piece.span(), "expected an instruction"));
        }
        let (mnemonic, operands) = (piece.slice(0, length), piece.after(length));
        let (tokens, malformed) = match tokens::of(operands) {
            Ok(tokens) => (tokens, None),
            Err(error) => (Tokens::new(), Some(error)),
        };
        let mut statement = Self {
            cell,
            mnemonic,
            operands,
            tokens,
            taken: 0,
            malformed,
        };
        let instruction = decoder(Mnemonic::new(mnemonic.text).as_str(), &mut statement)?;
        if statement.is_at_end() {
            Ok(instruction)
        } else {
            Err(statement.expected("no further operand"))
        }
    }

    fn text_of(&self, token: Token) -> Piece<'t> {
        self.operands.slice(token.start, token.end)
    }

    pub fn is_at_end(&self) -> bool {
        self.taken == self.tokens.len() && self.malformed.is_none()
    }

    /// Ignores the remaining operands.
    pub fn skip_rest(&mut self) {
        (self.taken, self.malformed) = (self.tokens.len(), None);
    }

    fn peek(&self, kind: Kind) -> Option<Piece<'t>> {
        self.tokens
            .get(self.taken)
            .filter(|token| token.kind == kind)
            .map(|&token| self.text_of(token))
    }

    /// The next operand, if it is a name.
    pub fn peek_name(&self) -> Option<&'t str> {
        self.peek(Kind::Name).map(|piece| piece.text)
    }

    pub fn peek_number(&self) -> bool {
        self.peek(Kind::Number).is_some()
    }

    /// Whether no comma separates the next name or number from what follows, as in `8(%rax)`.
    pub fn is_joined_to_next(&self) -> bool {
        let [this, next, ..] = self.tokens[self.taken..] else {
            return false;
        };
        matches!(this.kind, Kind::Name | Kind::Number)
            && !self.operands.text[this.end..next.start].contains(',')
    }

    /// Takes this bracket or `!`, if it comes next.
    pub fn eat(&mut self, mark: u8) -> bool {
        let found = self.peek(Kind::Mark(mark)).is_some();
        self.taken += usize::from(found);
        found
    }

    pub fn expect(&mut self, mark: u8) -> Result<(), Error> {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", char::from(mark))))
        }
    }

    /// Takes the next operand if it is a name that `meaning` knows.
    pub fn try_name<T>(
        &mut self,
        meaning: impl FnOnce(&str, &mut Symbols) -> Option<T>,
    ) -> Option<T> {
        let found = meaning(self.peek_name()?, self.cell.symbols)?;
        self.taken += 1;
        Some(found)
    }

    /// Takes the next operand if, in lower case, it is a word that `meaning` knows.
    pub fn try_keyword<T>(&mut self, meaning: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        self.try_name(|name, _| meaning(Mnemonic::new(name).as_str()))
    }

    /// Takes the next operand if, in lower case, it is this word.
    pub fn eat_keyword(&mut self, word: &str) -> bool {
        self.try_keyword(|found| (found == word).then_some(()))
            .is_some()
    }

    /// Takes a word that `meaning` knows. `what` describes such words.
    pub fn keyword<T>(
        &mut self,
        what: &str,
        meaning: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, Error> {
        self.try_keyword(meaning).ok_or_else(|| self.expected(what))
    }

    /// Takes the next operand if it is a symbolic register, or one that `fixed` knows.
    pub fn try_register(&mut self, fixed: fn(&str) -> Option<Register>) -> Option<Register> {
        self.try_name(|name, symbols| fixed(name).or_else(|| symbols.symbolic_register(name)))
    }

    pub fn register(&mut self, fixed: fn(&str) -> Option<Register>) -> Result<Register, Error> {
        self.try_register(fixed)
            .ok_or_else(|| self.expected("a register"))
    }

    /// Takes the next operand if it is a number.
    pub fn try_number(&mut self) -> Result<Option<i64>, Error> {
        let Some(piece) = self.peek(Kind::Number) else {
            return Ok(None);
        };
        self.taken += 1;
        match parse_integer(piece.text.trim_start_matches(['#', '$', '+'])) {
            None => Err(self.invalid(format!(
                "`{:.40}` is not a number of at most 64 bits",
                piece.text
            ))),
            number => Ok(number),
        }
    }

    pub fn number(&mut self) -> Result<i64, Error> {
        self.try_number()?.ok_or_else(|| self.expected("a number"))
    }

    pub fn number_in(&mut self, range: RangeInclusive<i64>) -> Result<i64, Error> {
        let number = self.number()?;
        if range.contains(&number) {
            Ok(number)
        } else {
            Err(self.invalid(format!(
                "expected a number from {} to {}",
                range.start(),
                range.end()
            )))
        }
    }

    /// Takes a constant of 32 bits, with or without a sign.
    pub fn word(&mut self) -> Result<i64, Error> {
        self.number_in(i32::MIN.into()..=u32::MAX.into())
    }

    /// Takes the number of a bit in a word of `bits`.
    pub fn bit_position(&mut self, bits: u8) -> Result<i64, Error> {
        self.number_in(0..=i64::from(bits) - 1)
    }

    /// Takes a label of this thread, or `.` and a distance in bytes.
    pub fn label(&mut self) -> Result<Target, Error> {
        let label = self
            .peek(Kind::Name)
            .or(self.peek(Kind::Number))
            .ok_or_else(|| self.expected("a label"))?;
        self.taken += 1;
        if label.text != "." {
            return self.cell.target(label);
        }
        let bytes = self.try_number()?.unwrap_or(0);
        let target = self
            .cell
            .ahead(bytes / INSTRUCTION_BYTES)
            .filter(|_| bytes % INSTRUCTION_BYTES == 0);
        target
            .ok_or_else(|| self.invalid("this is not the address of an instruction of this thread"))
    }

    /// The error for a next operand that is not `what`.
    pub fn expected(&self, what: &str) -> Error {
        if let Some(error) = &self.malformed {
            return error.clone();
        }
        let mnemonic = self.mnemonic.text;
        match self
            .tokens
            .get(self.taken)
            .map(|&token| self.text_of(token))
        {
            Some(found) => Error::invalid(
                found.span(),
                format!(
                    "`{mnemonic}` expects {what} here, found `{:.40}`",
                    found.text
                ),
            ),
            None => Error::invalid(
                self.span(),
                format!("`{mnemonic}` expects {what} after this"),
            ),
        }
    }

    /// An error in the operand that was taken last.
    pub fn invalid(&self, text: impl Into<String>) -> Error {
        let last = self
            .taken
            .checked_sub(1)
            .map(|last| self.text_of(self.tokens[last]));
        Error::invalid(last.unwrap_or(self.mnemonic).span(), text)
    }

    /// The error for a mnemonic that the architecture does not have.
    pub fn unknown(&self, architecture: &str) -> Error {
        Error::invalid(
            self.mnemonic.span(),
            format!(
                "unknown {architecture} instruction `{:.40}`",
                self.mnemonic.text
            ),
        )
    }

    /// The error for an instruction that needs a feature which catc lacks.
    pub fn refuse(&self, feature: Feature) -> Error {
        feature
            .needed_by(&format!("this `{:.40}`", self.mnemonic.text))
            .at(self.span())
    }

    /// Notes that only a system-level test has this instruction, and perhaps only under a variant.
    pub fn note_system(&mut self, variant: Option<&'static str>) {
        self.cell
            .symbols
            .system
            .note_use(variant, self.cell.piece.span());
    }

    /// The text after the mnemonic.
    pub fn operand_text(&self) -> &'t str {
        self.operands.text
    }

    fn span(&self) -> Span {
        self.cell.piece.span()
    }
}

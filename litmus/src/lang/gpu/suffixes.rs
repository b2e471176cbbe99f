//! Reads a mnemonic such as `ld.acquire.gpu`, one suffix at a time.

use crate::error::Error;
use crate::text::Piece;

pub(crate) struct Suffixes<'t> {
    mnemonic: Piece<'t>,
    /// How much of it has been read.
    taken: usize,
    /// The suffixes that have been asked for since.
    possible: Vec<&'static str>,
}

impl<'t> Suffixes<'t> {
    /// It gives what comes before the first suffix, too.
    pub fn of(mnemonic: Piece<'t>) -> (Piece<'t>, Self) {
        let taken = mnemonic.text.find('.').unwrap_or(mnemonic.text.len());
        let suffixes = Self {
            mnemonic,
            taken,
            possible: Vec::new(),
        };
        (mnemonic.slice(0, taken), suffixes)
    }

    fn peek(&self) -> Option<Piece<'t>> {
        let rest = self.mnemonic.text[self.taken..].strip_prefix('.')?;
        let start = self.taken + 1;
        Some((self.mnemonic).slice(start, start + rest.find('.').unwrap_or(rest.len())))
    }

    pub fn is_at_end(&self) -> bool {
        self.peek().is_none()
    }

    /// Takes the next suffix, if a table has it.
    pub fn optional<T: Copy>(&mut self, table: &[(&'static str, T)]) -> Option<T> {
        let next = self.peek().map(|it| it.text);
        let Some(&(name, meaning)) = table.iter().find(|it| Some(it.0) == next) else {
            self.possible.extend(table.iter().map(|it| it.0));
            return None;
        };
        self.taken += 1 + name.len();
        self.possible.clear();
        Some(meaning)
    }

    pub fn required<T: Copy>(&mut self, table: &[(&'static str, T)]) -> Result<T, Error> {
        self.optional(table).ok_or_else(|| self.error())
    }

    pub fn eat(&mut self, suffix: &'static str) -> bool {
        self.optional(&[(suffix, ())]).is_some()
    }

    pub fn end(&self) -> Result<(), Error> {
        self.peek().map_or(Ok(()), |_| Err(self.error()))
    }

    fn error(&self) -> Error {
        let before = &self.mnemonic.text[..self.taken];
        let help = match self.possible.join("`, `.") {
            none if none.is_empty() => format!("`{before}` takes no further suffix"),
            all => format!("the next suffix may be `.{all}`"),
        };
        let Some(next) = self.peek() else {
            let text = format!("`{before}` needs another suffix");
            return Error::invalid(self.mnemonic.span(), text).with_help(help);
        };
        let text = format!("unknown suffix `.{:.40}` after `{before}`", next.text);
        let error = Error::invalid(next.span(), text).with_help(help);
        // With a name that is right elsewhere, the list says more than the nearest does.
        match cat_text::wording::nearest(next.text, self.possible.iter().copied()) {
            Some(near) => error.with_help(format!("did you mean `.{near}`?")),
            None => error,
        }
    }
}

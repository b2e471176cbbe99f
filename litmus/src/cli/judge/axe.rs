//! Reads the trace format of Axe, by Matthew Naylor.

use cat_runtime::execution::Location;
use cat_text::wording::shorten;

use super::trace::{Final, Trace, negative, number};

/// What was expected in place of the rest of a line.
type Expected<T> = Result<T, &'static str>;

/// If a line, with no space before it, ends a trace: whether it is well formed.
pub(super) fn check(line: &[u8]) -> Option<Result<(), String>> {
    match line.strip_prefix(b"check")? {
        rest if is_blank(rest) => Some(Ok(())),
        [next, ..] if next.is_ascii_alphanumeric() => None,
        rest => Some(Err(unexpected("the end of the line", rest))),
    }
}

fn unexpected(expected: &str, rest: &[u8]) -> String {
    match rest.trim_ascii() {
        rest if is_blank(rest) => format!("expected {expected} at the end of the line"),
        rest => format!(
            "expected {expected}, not `{}`",
            shorten(&String::from_utf8_lossy(rest), 30)
        ),
    }
}

/// Whether a text has nothing but a comment.
fn is_blank(text: &[u8]) -> bool {
    matches!(text.trim_ascii_start(), [] | [b'#', ..])
}

/// Adds a line that is not blank. With `has_updates`, a read-modify-write is one event.
pub(super) fn add(
    trace: &mut Trace,
    text: &[u8],
    line: u64,
    has_updates: bool,
) -> Result<(), String> {
    let mut parser = Parser { trace, rest: text };
    (parser.line(line, has_updates)).map_err(|expected| unexpected(expected, parser.rest))
}

struct Parser<'a> {
    trace: &'a mut Trace,
    rest: &'a [u8],
}

impl Parser<'_> {
    fn line(&mut self, line: u64, has_updates: bool) -> Expected<()> {
        if self.eat("final") {
            let location = self.location("`M[`")?;
            self.expect("==", "`==`")?;
            let (value, initial_write) =
                (self.value()?, self.trace.execution.initial_write(location));
            self.trace.finals.push(Final {
                line,
                initial_write,
                value,
            });
        } else {
            let thread = self.number().ok().and_then(|it| usize::try_from(it).ok());
            let thread = thread.ok_or("a thread's number, `final` or `check`")?;
            self.expect(":", "`:`")?;
            self.operation(thread, has_updates)?;
            self.timestamps()?;
        }
        is_blank(self.rest)
            .then_some(())
            .ok_or("the end of the line")
    }

    fn operation(&mut self, thread: usize, has_updates: bool) -> Expected<()> {
        if self.eat("sync") {
            self.trace.execution.fence(thread);
        } else if self.eat("{") {
            self.read_modify_write(thread, has_updates)?;
            self.expect("}", "`}`")?;
        } else if self.eat("<") {
            self.read_modify_write(thread, has_updates)?;
            self.expect(">", "`>`")?;
        } else {
            let location = self.location("`M[`, `sync`, `{` or `<`")?;
            let is_store = self.eat(":=");
            if !is_store {
                self.expect("==", "`:=` or `==`")?;
            }
            let (value, execution) = (self.value()?, &mut self.trace.execution);
            match is_store {
                true => execution.write(thread, location, value),
                false => execution.read(thread, location, value),
            };
        }
        Ok(())
    }

    fn read_modify_write(&mut self, thread: usize, has_updates: bool) -> Expected<()> {
        let location = self.location("`M[`")?;
        self.expect("==", "`==`")?;
        let read = self.value()?;
        self.expect(";", "`;`")?;
        let store = self.rest;
        if self.location("`M[`")? != location {
            self.rest = store;
            return Err("a store to the location that was read");
        }
        self.expect(":=", "`:=`")?;
        let (written, execution) = (self.value()?, &mut self.trace.execution);
        match has_updates {
            true => _ = execution.update(thread, location, read, written),
            false => _ = execution.read_modify_write(thread, location, read, written),
        }
        Ok(())
    }

    /// `@ BEGIN : END`, of which either time may be left out.
    fn timestamps(&mut self) -> Expected<()> {
        if self.eat("@") {
            self.trace.has_timestamps = true;
            if !self.eat(":") {
                self.number()?;
                self.expect(":", "`:`")?;
            }
            if !is_blank(self.rest) {
                self.number()?;
            }
        }
        Ok(())
    }

    /// `M[1]`, or `v1` for short.
    #[inline]
    fn location(&mut self, expected: &'static str) -> Expected<Location> {
        if !self.eat("M") {
            self.expect("v", expected)?;
            return self.number().map(|address| self.trace.address(address));
        }
        self.expect("[", "`[`")?;
        let address = self.number()?;
        self.expect("]", "`]`")?;
        Ok(self.trace.address(address))
    }

    #[inline]
    fn value(&mut self) -> Expected<i64> {
        let whole = self.rest;
        if !self.eat("-") {
            return Ok(self.number()? as i64);
        }
        self.trace.is_signed = true;
        negative(self.number()?).ok_or_else(|| {
            self.rest = whole;
            "a number of at most 64 bits"
        })
    }

    #[inline]
    fn number(&mut self) -> Expected<u64> {
        self.rest = self.rest.trim_ascii_start();
        let (value, length) = number(self.rest)?;
        self.rest = &self.rest[length..];
        Ok(value)
    }

    /// Inlined, it compares a few known bytes with no call.
    #[inline(always)]
    fn eat(&mut self, word: &str) -> bool {
        self.rest = self.rest.trim_ascii_start();
        match self.rest.split_at_checked(word.len()) {
            Some((start, rest)) if start == word.as_bytes() => self.rest = rest,
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn expect(&mut self, word: &str, expected: &'static str) -> Expected<()> {
        self.eat(word).then_some(()).ok_or(expected)
    }
}

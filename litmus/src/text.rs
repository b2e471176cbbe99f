//! Places in a test's text.

/// A range of bytes in the text of a test or macro file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    /// The shortest span that covers both.
    pub fn to(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A part of a text that knows where it stands in the whole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<'t> {
    pub text: &'t str,
    /// The offset of `text` in the whole.
    pub start: usize,
}

impl<'t> Piece<'t> {
    pub fn whole(text: &'t str) -> Self {
        Self { text, start: 0 }
    }

    pub fn span(self) -> Span {
        Span::new(self.start, self.start + self.text.len())
    }

    /// The part between two offsets within this piece.
    pub fn slice(self, start: usize, end: usize) -> Self {
        Self {
            text: &self.text[start..end],
            start: self.start + start,
        }
    }

    /// The part from an offset within this piece to its end.
    pub fn after(self, start: usize) -> Self {
        self.slice(start, self.text.len())
    }

    /// The part that a pest pair covers, when this piece was pest's input.
    pub fn part<R: pest::RuleType>(self, pair: &pest::iterators::Pair<'_, R>) -> Self {
        let span = pair.as_span();
        self.slice(span.start(), span.end())
    }

    /// The part of another whole that stands where this piece does.
    pub fn within(self, whole: &str) -> Piece<'_> {
        Piece::whole(whole).slice(self.start, self.start + self.text.len())
    }

    /// The piece without the blanks at either end.
    pub fn trim(self) -> Self {
        let rest = self.text.trim_ascii_start();
        Self {
            text: rest.trim_ascii_end(),
            start: self.start + self.text.len() - rest.len(),
        }
    }
}

/// Reads a decimal or `0x` number with an optional sign, as 64 bits.
pub(crate) fn parse_integer(text: &str) -> Option<i64> {
    let (negative, digits) = match text.strip_prefix('-') {
        Some(digits) => (true, digits),
        None => (false, text),
    };
    let magnitude = match digits
        .strip_prefix("0x")
        .or_else(|| digits.strip_prefix("0X"))
    {
        Some(hex) => u64::from_str_radix(hex, 16).ok()?,
        None => digits.parse().ok()?,
    };
    if negative {
        0i64.checked_sub_unsigned(magnitude)
    } else {
        Some(magnitude as i64)
    }
}

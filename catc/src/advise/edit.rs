//! Edits to a text.

use std::ops::Range;

/// New text for a range of a test. In columns, text that is inserted is an instruction and a line end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
    /// Whether it ends what an earlier edit began, as a bracket does.
    closes: bool,
}

impl Edit {
    pub fn replace(range: Range<usize>, text: impl Into<String>) -> Self {
        Self {
            range,
            text: text.into(),
            closes: false,
        }
    }

    pub fn insert(at: usize, text: impl Into<String>) -> Self {
        Self::replace(at..at, text)
    }

    pub fn close(at: usize, text: impl Into<String>) -> Self {
        Self {
            closes: true,
            ..Self::insert(at, text)
        }
    }
}

/// Puts edits in the order of the text. Of those at one place, the first to open is the last to
/// close. A replacement that several changes need is made once.
pub fn sorted<'e>(edits: impl IntoIterator<Item = &'e Edit>) -> Vec<Edit> {
    let mut edits = Vec::from_iter((0isize..).zip(edits));
    edits.sort_by_key(|&(position, edit)| {
        let order = if edit.closes { -position } else { position };
        (edit.range.start, !edit.closes, edit.range.end, order)
    });
    edits.dedup_by(|(_, a), (_, b)| a == b && !a.range.is_empty());
    edits.into_iter().map(|(_, edit)| edit.clone()).collect()
}

/// A part of a text, after those of the [`sorted`] edits that lie within it. An edit that overlaps
/// an earlier one is left out.
pub fn apply(text: &str, part: Range<usize>, edits: &[Edit]) -> String {
    let (mut result, mut done) = (String::new(), part.start);
    for edit in edits {
        if done <= edit.range.start && edit.range.end <= part.end {
            result += &text[done..edit.range.start];
            result += &edit.text;
            done = edit.range.end;
        }
    }
    result + &text[done..part.end]
}

/// Where the line that holds an offset starts.
pub fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

/// Where that line ends, before its `\n`.
pub fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |end| at + end)
}

/// The number of that line, from 1.
pub fn line_number(text: &str, at: usize) -> usize {
    1 + text[..at].bytes().filter(|&byte| byte == b'\n').count()
}

/// A text with one blank for each run of them.
pub fn on_one_line(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

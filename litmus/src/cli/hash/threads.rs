//! Spells the threads for the hash: each head in a fixed form, and each body byte for byte.

use std::io::Write;

use super::{is_name, tokens};
use crate::Test;
use crate::text::Piece;

/// The deepest that a parameter's type may nest in parentheses.
const MAX_TYPE_DEPTH: usize = 8;

/// One row of a table, with a cell for each thread.
pub(super) fn spell(test: &Test, program: Piece<'_>, source: &[u8]) -> Option<Vec<u8>> {
    // In UTF-16, which herd7 does not read, a byte is not a character.
    if source.contains(&0) {
        return None;
    }
    // Reading a test changes its line ends and odd characters, but no brace. So the bodies are
    // cut from the source by counting braces.
    let (mut pieces, mut at) = (source.split_inclusive(is_brace), 0);
    let mut skip = |text: &str| {
        let (taken, start) = (
            pieces.by_ref().take(text.bytes().filter(is_brace).count()),
            at,
        );
        at += taken.map(<[u8]>::len).sum::<usize>();
        &source[start..at]
    };
    skip(&test.text[..program.start]);
    let (mut rest, mut row) = (program.text, Vec::with_capacity(source.len()));
    for thread in 0..test.thread_count() {
        let (head, after) = without_comments(rest)?;
        let (body, after) = after.split_at(body_length(after)?);
        skip(&rest[..rest.len() - after.len() - body.len() + 1]);
        let bytes = skip(&body[1..]).split_last().map_or(&[][..], |it| it.1);
        let bar = if thread == 0 { "" } else { "|" };
        writeln!(row, "{bar} P{thread}({}) {{", parameters(&head)?).ok()?;
        row.extend_from_slice(bytes);
        row.extend_from_slice(b"\n}\n ");
        rest = after;
    }
    // A brace in a comment may have ended a body too soon.
    let (between, after) = without_comments(rest)?;
    let is_whole = after.is_empty() && tokens(&between).iter().all(|&token| token == ";");
    row.extend_from_slice(b";\n");
    is_whole.then_some(row)
}

fn is_brace(byte: &u8) -> bool {
    matches!(byte, b'{' | b'}')
}

/// The text before the next body, with blanks for its comments, and the text from there on.
fn without_comments(mut text: &str) -> Option<(String, &str)> {
    let mut kept = String::with_capacity(128);
    while let Some(next) = text.chars().next().filter(|&next| next != '{') {
        let (kept_character, rest) = match text.get(..2) {
            Some("//") => (' ', text.split_once('\n').map_or("", |(_, rest)| rest)),
            Some("/*") => (' ', text[2..].split_once("*/")?.1),
            Some("(*") => (' ', text[2..].split_once("*)")?.1),
            _ => (next, &text[next.len_utf8()..]),
        };
        kept.push(kept_character);
        text = rest;
    }
    Some((kept, text))
}

/// The length of the body that starts a text. As in herd7, braces in comments count.
fn body_length(text: &str) -> Option<usize> {
    let mut depth = 0usize;
    let last = text.bytes().position(|byte| {
        depth = depth + usize::from(byte == b'{') - usize::from(byte == b'}');
        depth == 0
    });
    last.map(|last| last + 1)
}

/// The parameters in a thread's head, as in `int* x, _Atomic int* y`.
fn parameters(head: &str) -> Option<String> {
    let (_, list) = head.trim_end().strip_suffix(')')?.split_once('(')?;
    if head.contains('}') {
        return None;
    }
    let tokens = tokens(list);
    let parameters = tokens.split(|&it| it == ",").filter_map(<[_]>::split_last);
    let spelt = parameters.map(|(name, words)| Some([&kind(words, 0)?.text, " ", name].concat()));
    Some(spelt.collect::<Option<Vec<_>>>()?.join(", "))
}

/// A type, as it is spelt.
struct Kind {
    text: String,
    /// Whether it has no qualifier and no star. A qualifier is put in another place then.
    is_plain: bool,
}

impl Kind {
    fn plain(text: String) -> Self {
        Self {
            text,
            is_plain: true,
        }
    }

    /// This type under a qualifier or a star.
    fn under(self, word: &str) -> Option<Self> {
        let Self { text, is_plain } = self;
        let text = match word {
            "*" => text + "*",
            "volatile" | "_Atomic" if is_plain => format!("{word} {text}"),
            "volatile" | "const" => format!("{text} {word}"),
            "_Atomic" => format!("_Atomic ({text})"),
            _ => return None,
        };
        Some(Self {
            text,
            is_plain: false,
        })
    }
}

/// Reads at most one qualifier, a type's name or a type in parentheses, then stars and qualifiers.
fn kind(words: &[&str], depth: usize) -> Option<Kind> {
    let (before, words) = match *words {
        [word @ ("_Atomic" | "const" | "volatile"), ref rest @ ..] => (Some(word), rest),
        _ => (None, words),
    };
    let (core, after) = match *words {
        ["(", ref rest @ ..] if depth < MAX_TYPE_DEPTH => {
            let close = rest.iter().rposition(|&word| word == ")")?;
            (kind(&rest[..close], depth + 1)?, &rest[close + 1..])
        }
        ["atomic_int", ref after @ ..] => (Kind::plain("int".to_owned()).under("_Atomic")?, after),
        ["struct", name, ref after @ ..] => (Kind::plain(format!("struct {name}")), after),
        [name, ref after @ ..] if is_name(name) => (Kind::plain(name.to_owned()), after),
        _ => return None,
    };
    let mut words = before.iter().chain(after);
    words.try_fold(core, |kind, word| kind.under(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_qualifier_goes_where_herd7_puts_it() {
        for (written, spelt) in [
            (
                "int volatile *x, const int **y",
                "volatile int* x, int const** y",
            ),
            ("volatile atomic_int* x", "_Atomic int volatile* x"),
            ("_Atomic(int *) *p", "_Atomic (int*)* p"),
            ("", ""),
        ] {
            assert_eq!(parameters(&format!("P0({written}) ")).unwrap(), spelt);
        }
        assert_eq!(parameters("P0(unsigned long *x)"), None);
    }
}

//! Pieces of messages.

use std::borrow::Cow;

/// The most characters in a line of a message.
const MAX_LINE: usize = 1000;

/// The candidate that `name` is most likely a misspelling of. A name of one letter is no nearer to
/// one other letter than to the next, so it may differ only in case.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = name.len().div_ceil(3).min(name.len().saturating_sub(1));
    nearest_within(tolerance, name, candidates)
}

/// The candidate closest to `name`, if it is at most `tolerance` slips away. Ties go to the first
/// in byte order, so the candidates may come in any order.
pub fn nearest_within<'a>(
    tolerance: usize,
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    /// Edit distance is quadratic, and nobody types a longer name.
    const LONGEST: usize = 100;
    let lower = name.to_lowercase();
    candidates
        .into_iter()
        .filter(|&candidate| candidate != name && candidate.len() <= LONGEST)
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| {
            let distance = edit_distance(&lower, &candidate.to_lowercase());
            (distance, candidate)
        })
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`. This is
/// strsim's `osa_distance`, but that crate would be a hundredth of a user's first build.
fn edit_distance(a: &str, b: &str) -> usize {
    let [a, b] = [a, b].map(|text| Vec::from_iter(text.chars()));
    // The entry for `i` and `j` is the distance between the prefixes of those lengths.
    let width = b.len() + 1;
    let mut table = vec![0; (a.len() + 1) * width];
    for at in 0..table.len() {
        let (i, j) = (at / width, at % width);
        table[at] = i + j;
        if i > 0 && j > 0 {
            let replaced = table[at - width - 1] + usize::from(a[i - 1] != b[j - 1]);
            table[at] = replaced.min(table[at - 1].min(table[at - width]) + 1);
        }
        if i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] {
            table[at] = table[at].min(table[at - 2 * width - 2] + 1);
        }
    }
    table[table.len() - 1]
}

/// Names a character for a message: `` `$` ``, `` `∪` (U+222A) ``, or `U+0000` if it has no glyph.
pub fn name_character(character: char) -> String {
    let code = u32::from(character);
    if character.is_ascii_graphic() {
        format!("`{character}`")
    } else if character.is_control() || character.is_whitespace() || character == '\u{ad}' {
        format!("U+{code:04X}")
    } else {
        format!("`{character}` (U+{code:04X})")
    }
}

/// `1 test`, `2 tests`.
pub fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// At most `limit` characters of `text`, none of them a control character.
pub fn shorten(text: &str, limit: usize) -> String {
    let visible = |it: char| if it.is_control() { '\u{fffd}' } else { it };
    match text.chars().nth(limit) {
        None => text.chars().map(visible).collect(),
        Some(_) => text
            .chars()
            .take(limit - 3)
            .map(visible)
            .chain("...".chars())
            .collect(),
    }
}

/// A message without the middle of any absurdly long line, which only a user's text can make.
pub fn abridge(message: &str) -> Cow<'_, str> {
    if message.len() <= MAX_LINE {
        return message.into();
    }
    let abridge = |line| {
        let starts = || str::char_indices(line).map(|(start, _)| start);
        match starts()
            .nth(MAX_LINE / 2)
            .zip(starts().nth_back(MAX_LINE / 2))
        {
            Some((head, tail)) if head < tail => format!("{}...{}", &line[..head], &line[tail..]),
            _ => line.to_owned(),
        }
    };
    message.split_inclusive('\n').map(abridge).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_name_is_a_likely_slip() {
        let names = ["po-loc", "po", "rfe", "MFENCE", "W"];
        assert_eq!(nearest("po_loc", names), Some("po-loc"));
        assert_eq!(nearest("mfence", names), Some("MFENCE"));
        assert_eq!(nearest("ref", names), Some("rfe"));
        assert_eq!(nearest("x", names), None);
        assert_eq!(nearest("happens", names), None);
    }

    #[test]
    fn the_edit_distance_is_strsims() {
        let word = |digits: usize| -> String {
            let letter = |at: usize| ["", "a", "b", "é"][digits >> (2 * at) & 3];
            (0..4).map(letter).collect()
        };
        for pair in 0..1 << 16 {
            let (a, b) = (word(pair), word(pair >> 8));
            assert_eq!(edit_distance(&a, &b), strsim::osa_distance(&a, &b));
        }
    }

    #[test]
    fn a_character_is_named_so_that_it_can_be_found() {
        assert_eq!(
            ['$', '∪', '\0'].map(name_character),
            ["`$`", "`∪` (U+222A)", "U+0000"]
        );
    }

    #[test]
    fn only_an_absurd_line_is_abridged() {
        let ordinary = "one of many short lines\n".repeat(100);
        assert_eq!(abridge(&ordinary), ordinary);
        let absurd = format!("`a{}z` is unknown", "é".repeat(5000));
        let (head, tail) = ("é".repeat(498), "é".repeat(488));
        assert_eq!(abridge(&absurd), format!("`a{head}...{tail}z` is unknown"));
    }
}

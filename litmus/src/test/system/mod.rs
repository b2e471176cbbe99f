//! What the shared sections of a system-level test can name: page-table entries and descriptors,
//! tags and colours, instructions, and faults.

mod faults;
mod hardware;
mod parse;
mod spell;

use crate::text::Piece;
pub(crate) use faults::Atom;

/// The trimmed parts of a text between its commas, but for the commas inside parentheses.
fn items(text: Piece<'_>) -> Vec<Piece<'_>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, byte) in text.text.bytes().chain([b',']).enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth -= 1,
            b',' if depth == 0 => {
                items.push(text.slice(start, at).trim());
                start = at + 1;
            }
            _ => {}
        }
    }
    items
}

/// The name before a text's parentheses, and what is between them.
fn call(text: Piece<'_>) -> Option<(&str, Piece<'_>)> {
    let open = text.text.strip_suffix(')')?.find('(')?;
    Some((
        text.text[..open].trim_ascii(),
        text.slice(open + 1, text.text.len() - 1).trim(),
    ))
}

/// The trimmed parts of a text before and after the first of a character.
fn halves(text: Piece<'_>, mark: char) -> Option<(Piece<'_>, Piece<'_>)> {
    let at = text.text.find(mark)?;
    Some((text.slice(0, at).trim(), text.after(at + 1).trim()))
}

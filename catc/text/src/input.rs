//! Reads text files in any common encoding, and cleans them for the parsers.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The largest model, macro, configuration or test file that is read, in bytes. Parsing takes
/// up to about a hundred times as much memory.
pub const MAX_FILE_BYTES: u64 = 4 << 20;

/// Reads and [`decode`]s a file. One that is too large gives [`io::ErrorKind::FileTooLarge`].
pub fn read(path: &Path) -> io::Result<String> {
    read_from(File::open(path)?)
}

/// Reads a file of names or results, of at most `limit` bytes, which is decoded but not
/// [`clean`]ed.
pub fn read_verbatim(path: &Path, limit: u64) -> io::Result<String> {
    let file = File::open(path)?;
    // Such a limit is large, so reading up to it would be slow.
    check_size(file.metadata()?.len(), limit)?;
    read_bytes(file, limit).map(decode_verbatim)
}

/// Reads a stream to its end, as [`read`] does a file.
pub fn read_from(reader: impl Read) -> io::Result<String> {
    read_bytes(reader, MAX_FILE_BYTES).map(decode)
}

/// Reads a stream of at most `limit` bytes, and leaves them as they are.
pub fn read_bytes(reader: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(8 << 10);
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64, limit)?;
    Ok(bytes)
}

fn check_size(bytes: u64, limit: u64) -> io::Result<()> {
    if bytes > limit {
        let message = format!("larger than the limit of {} MiB", limit >> 20);
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(())
}

/// Whether a file's name ends in `.extension`, in either case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Turns bytes into [`clean`] text.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = decode_verbatim(bytes);
    match clean(&text) {
        Cow::Borrowed(_) => text,
        Cow::Owned(cleaned) => cleaned,
    }
}

/// Turns UTF-8, UTF-16 or Latin-1 into text, and drops a byte-order mark. Nothing else changes,
/// which is right for a list of file names.
pub fn decode_verbatim(mut bytes: Vec<u8>) -> String {
    match bytes[..] {
        [0xff, 0xfe, ..] => return decode_utf16(&bytes[2..], u16::from_le_bytes),
        [0xfe, 0xff, ..] => return decode_utf16(&bytes[2..], u16::from_be_bytes),
        // With no mark, UTF-16 shows by the zero halves of the ASCII that a file starts with.
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => return decode_utf16(&bytes, u16::from_le_bytes),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => return decode_utf16(&bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::with_capacity(error.as_bytes().len());
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|&byte| from_latin1(byte)));
        }
        text
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks::<2>();
    char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .chain(odd.iter().map(|_| char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Latin-1, with the quotes and dash that Windows puts among its control codes.
fn from_latin1(byte: u8) -> char {
    match byte {
        0x91 => '\u{2018}',
        0x92 => '\u{2019}',
        0x93 => '\u{201c}',
        0x94 => '\u{201d}',
        0x96 => '\u{2013}',
        _ => char::from(byte),
    }
}

/// Ends every line with `\n`, and replaces each typographic character that has one meaning in a
/// program by its ASCII spelling. The others stay, for a parser to name in its error.
pub fn clean(text: &str) -> Cow<'_, str> {
    // Without an early exit, the loop is vectorised.
    let unusual = |byte: u8| !byte.is_ascii() | (byte == b'\r') | (byte == 0x0b) | (byte == 0x0c);
    if !text.bytes().fold(false, |seen, byte| seen | unusual(byte)) {
        return Cow::Borrowed(text);
    }
    let mut cleaned = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        if character == '\r' && characters.peek() == Some(&'\n') {
            continue;
        }
        match ascii_spelling(character) {
            Some(spelling) => cleaned.push_str(spelling),
            None => cleaned.push(character),
        }
    }
    Cow::Owned(cleaned)
}

fn ascii_spelling(character: char) -> Option<&'static str> {
    Some(match character {
        '\r' | '\u{2028}' | '\u{2029}' => "\n",
        '\u{b}' | '\u{c}' | '\u{a0}' | '\u{2000}'..='\u{200a}' => " ",
        '\u{202f}' | '\u{205f}' | '\u{3000}' => " ",
        '\u{feff}' | '\u{200b}' | '\u{2060}' => "",
        '\u{2018}' | '\u{2019}' | '\u{2032}' => "'",
        '\u{201c}' | '\u{201d}' => "\"",
        '\u{2010}' | '\u{2011}' | '\u{2013}' | '\u{2212}' => "-",
        '\u{2217}' => "*",
        '\u{2223}' => "|",
        '\u{2216}' => "\\",
        '\u{2dc}' | '\u{223c}' => "~",
        '\u{2c6}' => "^",
        '\u{fb00}' => "ff",
        '\u{fb01}' => "fi",
        '\u{fb02}' => "fl",
        '\u{fb03}' => "ffi",
        '\u{fb04}' => "ffl",
        '\u{fb05}' | '\u{fb06}' => "st",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "let a = po (* é *)\nacyclic a\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |mark: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            let text = format!("{mark}{TEXT}");
            text.encode_utf16().flat_map(unit).collect()
        };
        for bytes in [
            format!("\u{feff}{TEXT}").into_bytes(),
            TEXT.replace('\n', "\r\n").into_bytes(),
            TEXT.replace('\n', "\r").into_bytes(),
            TEXT.chars().map(|character| character as u8).collect(),
            utf16("\u{feff}", u16::to_le_bytes),
            utf16("\u{feff}", u16::to_be_bytes),
            utf16("", u16::to_le_bytes),
            utf16("", u16::to_be_bytes),
        ] {
            assert_eq!(decode(bytes), TEXT);
        }
    }

    #[test]
    fn typographic_characters_with_one_meaning_are_read() {
        assert_eq!(
            clean("\u{fb02}ag\u{a0}∼empty rf^−1∗ “a” ’b ∪"),
            "flag ~empty rf^-1* \"a\" 'b ∪"
        );
    }

    #[test]
    fn an_endless_stream_is_refused() {
        let error = read_from(io::repeat(b' ')).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::FileTooLarge);
    }
}

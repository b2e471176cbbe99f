//! Reads a stream line by line, however it was saved, and never waits for more than one line.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use cat_text::input;

/// The most bytes in a line. One line may list all the writes to a location.
pub(super) const MAX_LINE_BYTES: usize = 64 << 20;

pub(super) struct Lines {
    reader: BufReader<Box<dyn Read + Send>>,
    /// For UTF-16, how to read a unit.
    unit: Option<fn([u8; 2]) -> u16>,
    /// The number of the last line, from 1.
    pub number: u64,
    /// The last line, with no line end, in UTF-8. It is cut a little past the most bytes.
    pub text: Vec<u8>,
    /// Whether the last line ended with a carriage return, to which a line feed would belong.
    follows_return: bool,
}

impl Lines {
    pub fn new(reader: Box<dyn Read + Send>) -> Self {
        Self {
            reader: BufReader::with_capacity(1 << 16, reader),
            unit: None,
            number: 0,
            text: Vec::new(),
            follows_return: false,
        }
    }

    /// Reads the next line. False at the end.
    pub fn advance(&mut self) -> io::Result<bool> {
        if self.number == 0 {
            self.unit = match fill(&mut self.reader)? {
                [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
                [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
                _ => None,
            };
        }
        loop {
            self.text.clear();
            let end = match self.unit {
                Some(unit) => self.read_utf16(unit)?,
                None => self.read_bytes()?,
            };
            let follows_return = std::mem::replace(&mut self.follows_return, end == Some(b'\r'));
            match end {
                None if self.text.is_empty() => return Ok(false),
                Some(b'\n') if self.text.is_empty() && follows_return => {}
                _ => break,
            }
        }
        self.number += 1;
        Ok(true)
    }

    /// Drops a byte-order mark, and spells in ASCII what a word processor has made of it.
    pub fn clean(&mut self) {
        if !self.text.is_ascii() {
            // The space keeps the line from passing for UTF-16.
            self.text = input::decode([b" ", &self.text[..]].concat()).into_bytes();
        }
    }

    /// Gives the byte that ended the line, if one did.
    fn read_bytes(&mut self) -> io::Result<Option<u8>> {
        loop {
            let bytes = fill(&mut self.reader)?;
            let length = line_end(bytes);
            let (end, length) = (length.map(|it| bytes[it]), length.unwrap_or(bytes.len()));
            if self.text.len() <= MAX_LINE_BYTES {
                self.text.extend_from_slice(&bytes[..length]);
            }
            self.reader.consume(length + usize::from(end.is_some()));
            if end.is_some() || length == 0 {
                return Ok(end);
            }
        }
    }

    fn read_utf16(&mut self, unit: fn([u8; 2]) -> u16) -> io::Result<Option<u8>> {
        let (mut units, mut end) = (Vec::new(), None);
        while end.is_none() && !fill(&mut self.reader)?.is_empty() {
            let mut bytes = [0; 2];
            self.reader.read_exact(&mut bytes)?;
            match unit(bytes) {
                found @ (0x0a | 0x0d) => end = Some(found as u8),
                _ if units.len() > MAX_LINE_BYTES => {}
                other => units.push(other),
            }
        }
        self.text = String::from_utf16_lossy(&units).into_bytes();
        Ok(end)
    }
}

/// Tests sixteen bytes at once, since to leave a loop at each line's end is mispredicted.
fn line_end(bytes: &[u8]) -> Option<usize> {
    let (is_end, (chunks, rest)) = (
        |byte: u8| byte == b'\n' || byte == b'\r',
        bytes.as_chunks::<16>(),
    );
    for (position, chunk) in chunks.iter().enumerate() {
        let ends = u128::from_le_bytes(chunk.map(|byte| u8::from(is_end(byte))));
        if ends != 0 {
            return Some(16 * position + ends.trailing_zeros() as usize / 8);
        }
    }
    Some(16 * chunks.len() + rest.iter().position(|&byte| is_end(byte))?)
}

fn fill(reader: &mut BufReader<Box<dyn Read + Send>>) -> io::Result<&[u8]> {
    while reader.buffer().is_empty() {
        match reader.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
            Ok(_) => break,
        }
    }
    Ok(reader.buffer())
}

#[test]
fn every_line_end_and_encoding_gives_the_same_lines() {
    let read = |bytes: Vec<u8>| {
        let (mut lines, mut found) = (Lines::new(Box::new(io::Cursor::new(bytes))), Vec::new());
        while lines.advance().unwrap() {
            lines.clean();
            found.push(String::from_utf8(lines.text.trim_ascii().to_vec()).unwrap());
        }
        found
    };
    for end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}one{end}{end}two");
            let utf16 = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
            for bytes in [
                text.clone().into(),
                utf16(u16::to_le_bytes),
                utf16(u16::to_be_bytes),
            ] {
                assert_eq!(read(bytes), ["one", "", "two"]);
            }
        }
    }
}

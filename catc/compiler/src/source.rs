//! The texts that a compilation has read, and places in them.

use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use cat_runtime::description::Place;

/// A file of a [`SourceMap`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one file. The default is the empty range at the start of the first file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The limit on a file's size keeps offsets within 32 bits.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self {
            file,
            start: range.start as u32,
            end: range.end as u32,
        }
    }

    /// From the start of this span to the end of a later one in the same file.
    pub fn to(self, last: Self) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }

    /// The bytes, as an index into the text.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// One file's text.
#[derive(Debug)]
pub struct Source {
    /// The path as the user would type it, or the bare name of a bundled file.
    pub name: String,
    /// The decoded text.
    pub text: String,
    line_starts: OnceLock<Vec<u32>>,
}

impl Source {
    /// The number, from 1, and the bytes of the line that holds an offset.
    fn line_at(&self, offset: u32) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n');
            std::iter::once(0)
                .chain(breaks.map(|(at, _)| at as u32 + 1))
                .collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let end = starts
            .get(line)
            .map_or(self.text.len(), |&next| next as usize);
        (line, starts[line - 1] as usize..end)
    }
}

/// Every file of a compilation. A clone shares the texts.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: Vec<Arc<Source>>,
}

impl SourceMap {
    /// Adds a file.
    pub fn add(&mut self, name: String, text: String) -> FileId {
        self.files.push(Arc::new(Source {
            name,
            text,
            line_starts: OnceLock::new(),
        }));
        FileId(self.files.len() as u32 - 1)
    }

    /// A file that was added.
    pub fn file(&self, file: FileId) -> &Source {
        &self.files[file.0 as usize]
    }

    /// The text that a span covers.
    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    /// The bytes in the line on which a span starts.
    pub fn line_length(&self, span: Span) -> usize {
        self.file(span.file).line_at(span.start).1.len()
    }

    /// Where a span starts. The file has no folder, so the place is the same on every machine.
    pub fn place(&self, span: Span) -> Place {
        let source = self.file(span.file);
        let (line, bytes) = source.line_at(span.start);
        let before = &source.text[bytes.start..span.start as usize];
        let name = Path::new(&source.name).file_name().unwrap_or_default();
        Place::new(
            &name.to_string_lossy(),
            line as u32,
            before.chars().count() as u32 + 1,
        )
    }
}

//! Cuts files into traces, in whichever format each file has.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use super::axe;
use super::jsonl::{self, Line, Mentions};
use super::lines::{Lines, MAX_LINE_BYTES};
use super::trace::{Trace, TraceError};

/// Lines between two reports of progress.
const LINES_IN_A_REPORT: u64 = 1 << 12;

/// One trace, or why there is none.
pub(super) struct Entry {
    pub file: Arc<str>,
    /// Its position in the file, from 1; 0 for an error of the whole file.
    pub number: u64,
    pub trace: Result<Trace, TraceError>,
}

pub(super) struct Reader<'a> {
    paths: std::slice::Iter<'a, PathBuf>,
    open: Option<Source>,
    /// Whether to give Axe's read-modify-write as one event.
    has_updates: bool,
}

struct Source {
    name: Arc<str>,
    is_standard_input: bool,
    lines: Lines,
    format: Format,
    traces: u64,
}

enum Format {
    /// Only blank lines have been read.
    Unknown,
    Axe,
    /// With the reason why no trace can be read, if the header is missing or of another version.
    JsonLines(Result<(), String>),
}

/// A trace that is being read. After an error, the rest of it is skipped.
type Partial = Result<(Trace, Mentions), TraceError>;

impl<'a> Reader<'a> {
    pub fn new(paths: &'a [PathBuf], has_updates: bool) -> Self {
        Self {
            paths: paths.iter(),
            open: None,
            has_updates,
        }
    }

    /// Reads up to the end of the next trace. `report` is told of some more lines.
    pub fn next(&mut self, report: &dyn Fn(u64)) -> Option<Entry> {
        loop {
            let mut source = match self.open.take() {
                Some(source) => source,
                None => match Source::open(self.paths.next()?) {
                    Ok(source) => source,
                    Err(entry) => return Some(*entry),
                },
            };
            let file = source.name.clone();
            match source.next(self.has_updates, report) {
                Ok(Some(trace)) => {
                    source.traces += 1;
                    let number = source.traces;
                    self.open = Some(source);
                    return Some(Entry {
                        file,
                        number,
                        trace,
                    });
                }
                // A test bench may well have had nothing to ask.
                Ok(None) if source.traces > 0 || source.is_standard_input => {}
                Ok(None) => return Some(failed_file(file, "it holds no trace".to_owned())),
                Err(error) => return Some(failed_file(file, format!("cannot be read: {error}"))),
            }
        }
    }
}

fn failed_file(file: Arc<str>, message: String) -> Entry {
    Entry {
        file,
        number: 0,
        trace: Err(TraceError::new(0, message)),
    }
}

impl Source {
    fn open(path: &PathBuf) -> Result<Self, Box<Entry>> {
        let is_standard_input = path.as_os_str() == "-";
        let (name, reader): (Arc<str>, io::Result<Box<dyn Read + Send>>) = match is_standard_input {
            true => ("<stdin>".into(), Ok(Box::new(io::stdin()))),
            false => (
                path.to_string_lossy().into(),
                File::open(path).map(|it| Box::new(it) as _),
            ),
        };
        let reader = reader
            .map_err(|error| failed_file(name.clone(), format!("cannot be read: {error}")))?;
        Ok(Self {
            name,
            is_standard_input,
            lines: Lines::new(reader),
            format: Format::Unknown,
            traces: 0,
        })
    }

    fn next(
        &mut self,
        has_updates: bool,
        report: &dyn Fn(u64),
    ) -> io::Result<Option<Result<Trace, TraceError>>> {
        let (mut partial, mut reported): (Partial, _) = (Ok(Default::default()), self.lines.number);
        let mut has_ended = false;
        while !has_ended && self.lines.advance()? {
            if self.lines.number - reported >= LINES_IN_A_REPORT {
                report(self.lines.number - std::mem::replace(&mut reported, self.lines.number));
            }
            match self.add_line(&mut partial, has_updates) {
                Ok(is_check) => has_ended = is_check,
                Err(error) if partial.is_ok() => partial = Err(error),
                Err(_) => {}
            }
        }
        report(self.lines.number - reported);
        Ok(match (partial, &self.format) {
            (Ok((trace, _)), _) if trace.first_line == 0 => None,
            (Ok((trace, _)), Format::JsonLines(Err(message))) => {
                Some(Err(TraceError::new(trace.first_line, message)))
            }
            (Ok((mut trace, mentions)), _) => Some(mentions.resolve(&mut trace).map(|()| trace)),
            (Err(error), _) => Some(Err(error)),
        })
    }

    /// Tells whether the line ends a trace.
    fn add_line(&mut self, partial: &mut Partial, has_updates: bool) -> Result<bool, TraceError> {
        let line = self.lines.number;
        if self.lines.text.len() > MAX_LINE_BYTES {
            return Err(TraceError::limit(
                line,
                format!("the line has over {MAX_LINE_BYTES} bytes"),
            ));
        } else if !matches!(self.format, Format::JsonLines(_)) {
            self.lines.clean();
        }
        let text = self.lines.text.trim_ascii();
        match (text.first(), &self.format) {
            (None | Some(b'#'), _) => return Ok(false),
            (Some(b'{'), Format::Unknown) => {
                self.format = Format::JsonLines(Err(jsonl::missing_header()))
            }
            (_, Format::Unknown) => self.format = Format::Axe,
            _ => {}
        }
        let mut object = None;
        let check = match &mut self.format {
            Format::JsonLines(header) => {
                match jsonl::parse(text).map_err(|it| TraceError::new(line, it))? {
                    Line::Header(found) => {
                        *header = found;
                        return Ok(false);
                    }
                    Line::Check(check) => Some(check),
                    Line::Other(other) => {
                        header
                            .clone()
                            .map_err(|message| TraceError::new(line, message))?;
                        object = Some(other);
                        None
                    }
                }
            }
            _ => axe::check(text),
        };
        let Ok((trace, mentions)) = partial else {
            return Ok(check.is_some());
        };
        if trace.first_line == 0 {
            trace.first_line = line;
        }
        if let Some(check) = check {
            if let Err(message) = check {
                *partial = Err(TraceError::new(line, message));
            }
            return Ok(true);
        }
        match object {
            Some(object) => jsonl::add(trace, mentions, &object, line)?,
            None => {
                axe::add(trace, text, line, has_updates).map_err(|it| TraceError::new(line, it))?
            }
        }
        trace.end_line(line).map(|()| false)
    }
}

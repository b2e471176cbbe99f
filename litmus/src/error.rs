//! Why a test has no answer, and what is doubtful about one that has.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use cat_text::wording::{abridge, name_character, nearest_within};

use crate::text::{Piece, Span};

/// The most warnings about the text of one test. Each may cost a search for a similar name.
pub(crate) const MAX_WARNINGS: usize = 50;

/// Why a test was not answered. It prints as a message with an excerpt, in the style of rustc.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<(ErrorKind, Message)>);

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is malformed, or does not suit the model.
    Invalid,
    /// The test uses a feature that catc does not have.
    Unsupported,
    /// The test does something undefined, such as a store to a numeric address.
    Undefined,
    /// The model failed an `assert`, or could not be evaluated.
    Model,
    /// A limit on size or time was reached.
    Limit,
    /// The run was cancelled.
    Cancelled,
}

/// Something doubtful about a test that was answered. It prints as an [`Error`] does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning(Message);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Message {
    text: String,
    help: Option<String>,
    span: Option<Span>,
    excerpt: Option<Excerpt>,
    file: Option<String>,
    omits_executions: bool,
    /// Whether a run with mixed sizes would put it right.
    wants_mixed_sizes: bool,
}

/// The most bytes of a line that are quoted on either side of a span's start.
const MAX_QUOTED: usize = 2000;

/// The line on which a span starts.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    /// None if the span starts far into the line.
    text: Option<String>,
    line: usize,
    column: usize,
    marked: std::ops::Range<usize>,
}

impl Error {
    /// An error that has no place.
    pub(crate) fn new(kind: ErrorKind, text: impl Into<String>) -> Self {
        Self(Box::new((
            kind,
            Message {
                text: text.into(),
                ..Message::default()
            },
        )))
    }

    pub(crate) fn invalid(span: Span, text: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, text).at(span)
    }

    pub(crate) fn unsupported(span: Span, text: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, text).at(span)
    }

    /// The refusal of `user`, which needs a feature.
    pub(crate) fn lacking(user: &str, feature: &str) -> Self {
        let text = format!("{user} needs {feature}, which catc does not support");
        Self::new(ErrorKind::Unsupported, text)
    }

    pub(crate) fn limit(span: Span, text: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, text).at(span)
    }

    /// A syntax error that pest found in `input`. `describe` words a rule, as "a register".
    pub(crate) fn from_pest<R: pest::RuleType>(
        input: Piece<'_>,
        error: &pest::error::Error<R>,
        describe: impl Fn(R) -> &'static str,
    ) -> Self {
        use pest::error::{ErrorVariant, InputLocation};
        let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
        let rest = input.after(start).trim();
        let word = rest
            .text
            .find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .unwrap_or(rest.text.len());
        let first = rest.text.chars().next();
        let found = rest.slice(0, word.max(first.map_or(0, char::len_utf8)));
        let mut expected: Vec<&str> = Vec::new();
        if let ErrorVariant::ParsingError { positives, .. } = &error.variant {
            for words in positives.iter().map(|&rule| describe(rule)) {
                if !words.is_empty() && !expected.contains(&words) {
                    expected.push(words);
                }
            }
        }
        let found_text = match first {
            None => "nothing more".to_owned(),
            Some(c) if !c.is_ascii_graphic() => name_character(c),
            Some(_) => format!("`{:.40}`", found.text),
        };
        let text = match expected.split_last() {
            None => format!("syntax error at {found_text}"),
            Some((only, [])) => format!("expected {only}, found {found_text}"),
            Some((last, others)) => format!(
                "expected {} or {last}, found {found_text}",
                others.join(", ")
            ),
        };
        Self::invalid(found.span(), text)
    }

    pub(crate) fn at(mut self, span: Span) -> Self {
        self.0.1.span = Some(span);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.1.help = Some(help.into());
        self
    }

    /// Says that a run with mixed sizes would put it right.
    pub(crate) fn wanting_mixed_sizes(mut self) -> Self {
        self.0.1.wants_mixed_sizes = true;
        self
    }

    pub(crate) fn wants_mixed_sizes(&self) -> bool {
        self.0.1.wants_mixed_sizes
    }

    /// Adds the candidate nearest to `name` as help, if one is near.
    pub(crate) fn suggesting<'c>(
        self,
        name: &str,
        candidates: impl IntoIterator<Item = &'c str>,
    ) -> Self {
        // A test has few names, often of one letter, so any other letter is worth a mention.
        let tolerance = name.len().div_ceil(3) * usize::from(name.contains(char::is_alphanumeric));
        match nearest_within(tolerance, name, candidates) {
            Some(near) => self.with_help(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// Takes the excerpt from the text that the span points into, unless the error has one.
    pub(crate) fn in_text(mut self, text: &str) -> Self {
        self.0.1.quote(text);
        self
    }

    /// Says which test the error is about, unless it shows a place in the test.
    #[cfg(feature = "cli")]
    pub(crate) fn of_test(mut self, name: &str) -> Self {
        if self.0.1.excerpt.is_none() {
            self.0.1.text = format!("{name}: {}", self.0.1.text);
        }
        self
    }

    /// Reports the same message without ending the run.
    pub(crate) fn into_warning(self) -> Warning {
        Warning(self.0.1)
    }

    /// As [`Self::into_warning`], about executions that the answer leaves out.
    pub(crate) fn into_omission(mut self) -> Warning {
        self.0.1.omits_executions = true;
        self.into_warning()
    }

    /// Names the file that the text came from, unless the error names one.
    #[must_use]
    pub fn in_file(mut self, file: &str) -> Self {
        self.0.1.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.0
    }

    /// The message, without its excerpt.
    pub fn message(&self) -> &str {
        &self.0.1.text
    }

    /// The line and column, both from 1, if the error has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.1.position()
    }
}

impl Warning {
    /// Names the file that the text came from.
    #[must_use]
    pub fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    pub(crate) fn in_text(mut self, text: &str) -> Self {
        self.0.quote(text);
        self
    }

    pub(crate) fn wants_mixed_sizes(&self) -> bool {
        self.0.wants_mixed_sizes
    }

    /// Whether it says that the answer leaves out executions which the model allows, such as
    /// those that load through a null pointer. For a cut loop, see [`crate::Outcome::is_cut`].
    pub fn omits_executions(&self) -> bool {
        self.0.omits_executions
    }

    /// The message, without its excerpt.
    pub fn message(&self) -> &str {
        &self.0.text
    }

    /// The line and column, both from 1, if the warning has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.position()
    }
}

impl Message {
    fn position(&self) -> Option<(usize, usize)> {
        self.excerpt.as_ref().map(|at| (at.line, at.column))
    }

    fn quote(&mut self, text: &str) {
        let Some(span) = self.span.take() else { return };
        let start = (span.start as usize).min(text.trim_ascii_end().len());
        let Some((before, after)) = text.split_at_checked(start) else {
            return;
        };
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = start + after.find('\n').unwrap_or(after.len());
        let shown = |at: usize| {
            (at..=line_end)
                .find(|&at| text.is_char_boundary(at))
                .unwrap_or(line_end)
        };
        let line_end = shown(start + MAX_QUOTED);
        let end = shown((span.end as usize).clamp(start, line_end));
        self.excerpt = Some(Excerpt {
            text: (start - line_start <= MAX_QUOTED).then(|| text[line_start..line_end].to_owned()),
            line: 1 + before.bytes().filter(|&byte| byte == b'\n').count(),
            column: 1 + before[line_start..].chars().count(),
            marked: start - line_start..end - line_start,
        });
    }

    fn render(&self, level: Level<'_>) -> String {
        let title = match (&self.file, &self.excerpt) {
            (Some(file), None) => format!("{file}: {}", self.text),
            _ => self.text.clone(),
        };
        let mut group = Group::with_title(level.primary_title(abridge(&title)));
        if let Some(Excerpt {
            text,
            line,
            column,
            marked,
        }) = &self.excerpt
        {
            group = match text {
                Some(text) => group.element(
                    Snippet::source(text)
                        .line_start(*line)
                        .path(self.file.as_deref())
                        .annotation(AnnotationKind::Primary.span(marked.clone())),
                ),
                None => group.element(
                    Origin::path(self.file.as_deref().unwrap_or(""))
                        .line(*line)
                        .char_column(*column),
                ),
            };
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(abridge(help)));
        }
        Renderer::plain().render(&[group])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.1.render(Level::ERROR))
    }
}

/// The same as `Display`, since this is what `main` and `unwrap` print.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.render(Level::WARNING))
    }
}

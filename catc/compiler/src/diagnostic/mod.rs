//! Errors and warnings as data, and their rendering in rustc's style.

#[cfg(any(test, not(feature = "pretty")))]
mod plain;
#[cfg(feature = "pretty")]
mod snippets;

use std::fmt;

use cat_text::wording::nearest;

use crate::source::{SourceMap, Span};

/// A line of more bytes than this is named but not quoted, which would cost its whole length.
const MAX_QUOTED_LINE: usize = 10_000;

/// What sort of problem a message is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A file cannot be found, read or written.
    File,
    /// The text is not cat.
    Syntax,
    /// An option or a line of a `.cfg` file is wrong.
    Option,
    /// A name or a tag is not bound.
    Unbound,
    /// An operator or a function got a value of the wrong type.
    Type,
    /// The model is wrong in some other way.
    Invalid,
    /// The model is cat, but catc cannot compile it.
    Unsupported,
    /// A stated limit was reached.
    Limit,
    /// The model compiles, but may not do what its author meant.
    Warning,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Diagnostic {
    /// What sort of problem it is.
    pub kind: Kind,
    /// In lower case, with no full stop.
    pub message: String,
    /// The first is the place of the problem; the others give context.
    pub labels: Vec<(Span, String)>,
    /// What the user might do about it.
    pub hint: Option<String>,
}

impl Diagnostic {
    /// A message with no place.
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            labels: Vec::new(),
            hint: None,
        }
    }

    /// A message that underlines `span`.
    pub fn at(kind: Kind, span: Span, message: impl Into<String>) -> Self {
        Self::new(kind, message).label(span, "")
    }

    /// Underlines one more span.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    /// Adds advice.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    /// Hints at the candidate that `name` is most likely a misspelling of, if there is one.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(nearest) => self.hint(format!("did you mean `{nearest}`?")),
            None => self,
        }
    }

    /// The message with its excerpts, as plain text.
    pub fn render(&self, sources: &SourceMap) -> String {
        #[cfg(not(feature = "pretty"))]
        use plain::render;
        #[cfg(feature = "pretty")]
        use snippets::render;
        render(self, sources)
    }
}

/// Why a model did not compile. `Display` and `Debug` both show the message with its excerpt.
#[derive(Clone)]
pub struct Error {
    diagnostic: Diagnostic,
    sources: SourceMap,
}

impl Error {
    pub(crate) fn new(diagnostic: Diagnostic, sources: SourceMap) -> Self {
        Self {
            diagnostic,
            sources,
        }
    }

    /// What sort of problem it is.
    pub fn kind(&self) -> Kind {
        self.diagnostic.kind
    }

    /// The message alone, with no place or excerpt.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// The message with its label and hint, for a caller that shows the place itself.
    pub fn without_excerpt(&self) -> String {
        let Diagnostic {
            message,
            labels,
            hint,
            ..
        } = &self.diagnostic;
        let label = labels.first().filter(|(_, text)| !text.is_empty());
        let label = label
            .map(|(_, text)| format!(": {text}"))
            .unwrap_or_default();
        let hint = hint
            .as_ref()
            .map(|hint| format!("\nhelp: {hint}"))
            .unwrap_or_default();
        format!("{message}{label}{hint}")
    }

    /// Where the problem is, if it is in a file.
    pub fn place(&self) -> Option<cat_runtime::description::Place> {
        let (span, _) = self.diagnostic.labels.first()?;
        Some(self.sources.place(*span))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.diagnostic.render(&self.sources))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Error {}

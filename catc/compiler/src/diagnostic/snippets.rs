//! Renders a diagnostic with annotate-snippets.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use cat_text::wording::abridge;

use super::{Diagnostic, Kind, MAX_QUOTED_LINE};
use crate::source::SourceMap;

pub fn render(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let level = match diagnostic.kind {
        Kind::Warning => Level::WARNING,
        _ => Level::ERROR,
    };
    let mut group = Group::with_title(level.primary_title(abridge(&diagnostic.message)));
    let mut kind = AnnotationKind::Primary;
    for labels in diagnostic.labels.chunk_by(|a, b| a.0.file == b.0.file) {
        let source = sources.file(labels[0].0.file);
        if sources.line_length(labels[0].0) > MAX_QUOTED_LINE {
            let place = sources.place(labels[0].0);
            let origin = Origin::path(&source.name).line(place.line as usize);
            group = group.element(origin.char_column(place.column as usize));
            continue;
        }
        let mut snippet = Snippet::source(&source.text).path(&source.name);
        for (span, text) in labels {
            let label = (!text.is_empty()).then(|| abridge(text));
            snippet = snippet.annotation(kind.span(span.range()).label(label));
            kind = AnnotationKind::Context;
        }
        group = group.element(snippet);
    }
    if let Some(hint) = &diagnostic.hint {
        group = group.element(Level::HELP.message(abridge(hint)));
    }
    Renderer::plain().render(&[group])
}

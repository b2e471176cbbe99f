//! Renders a diagnostic for `cat!`, to whose first build annotate-snippets would add 6%.
//!
//! Each label gets an excerpt of its own, of just its first line. A short label on one line looks
//! as it does in annotate-snippets.

use cat_text::wording::abridge;

use super::{Diagnostic, Kind, MAX_QUOTED_LINE};
use crate::source::SourceMap;

pub fn render(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let level = match diagnostic.kind {
        Kind::Warning => "warning",
        _ => "error",
    };
    let mut text = format!("{level}: {}", abridge(&diagnostic.message));
    let (mut margin, mut mark) = (String::new(), "^");
    for &(span, ref label) in &diagnostic.labels {
        let (source, place) = (sources.file(span.file), sources.place(span));
        let (line, column) = (place.line.to_string(), place.column);
        margin = " ".repeat(line.len());
        text += &format!("\n{margin}--> {}:{line}:{column}", source.name);
        if sources.line_length(span) <= MAX_QUOTED_LINE {
            let (before, after) = source.text.split_at(span.start as usize);
            let before = &before[before.rfind('\n').map_or(0, |at| at + 1)..];
            let after = &after[..after.find('\n').unwrap_or(after.len())];
            let marked = &after[..after.len().min(span.range().len())];
            let [before, after, marked] =
                [before, after, marked].map(|it| it.replace('\t', "    "));
            let underline = " ".repeat(before.chars().count())
                + &mark.repeat(marked.chars().count().max(1))
                + " "
                + &abridge(label);
            text += &format!("\n{margin} |\n{line} | {before}{after}");
            text += &format!("\n{margin} | {}", underline.trim_end());
        }
        mark = "-";
    }
    if let Some(hint) = &diagnostic.hint {
        text += &format!("\n{margin} |\n{margin} = help: {}", abridge(hint));
    }
    text
}

#[cfg(feature = "pretty")]
#[test]
fn a_label_on_one_line_looks_as_in_annotate_snippets() {
    let mut sources = SourceMap::default();
    let text = "\n".repeat(10) + "\tlet é = po_loc | rf\nacyclic";
    let file = sources.add("folder/m.cat".to_owned(), text);
    let span = |range| crate::source::Span::new(file, range);
    for diagnostic in [
        Diagnostic::new(Kind::File, "no place").hint("a hint"),
        Diagnostic::at(Kind::Warning, span(20..26), "a name").hint("a hint"),
        Diagnostic::new(Kind::Syntax, "the end").label(span(39..39), "a label"),
    ] {
        let expected = super::snippets::render(&diagnostic, &sources);
        assert_eq!(render(&diagnostic, &sources), expected);
    }
}

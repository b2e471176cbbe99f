//! Walks the statements of a function in C, for its accesses, its fences and the gaps between them.
//!
//! There is a gap before each statement that makes an access, but for a thread's first. A loop's
//! body and a function that threads call also have one at each end.

use std::ops::Range;

use cat_litmus::cli::source_map::{Function, Statement, StatementKind};

use super::{Gap, Obstacle, Sites, Source, WrittenFence, c};
use crate::advise::edit::{Edit, line_end, line_number, line_start};

pub fn sites(source: &Source<'_>, function: &Function) -> Sites {
    let mut walk = Walk {
        source,
        function,
        sites: Sites {
            owner: function.name.clone(),
            ..Sites::default()
        },
        last: None,
        last_end: 0,
        has_predecessor: !function.is_thread,
        fences: Vec::new(),
    };
    walk.list(&function.body);
    if !function.is_thread {
        walk.gap_after(&function.body, None);
    }
    walk.sites
}

struct Walk<'a> {
    source: &'a Source<'a>,
    function: &'a Function,
    sites: Sites,
    /// The latest access.
    last: Option<String>,
    /// Where the latest simple statement that makes an access ends.
    last_end: usize,
    /// Whether an access may come before this point, here or in another function or iteration.
    has_predecessor: bool,
    /// The fences since the latest access that every path to this point passes.
    fences: Vec<usize>,
}

/// Where a statement stands.
#[derive(Clone, Copy)]
enum Place<'a> {
    /// Between braces, after this one.
    Listed(Option<&'a Range<usize>>),
    /// As all of a branch or a loop's body.
    Alone,
}

impl Walk<'_> {
    fn list(&mut self, statements: &[Statement]) {
        let mut previous = None;
        for statement in statements {
            self.statement(statement, Place::Listed(previous));
            previous = Some(&statement.span);
        }
    }

    fn statement(&mut self, statement: &Statement, place: Place<'_>) {
        let (source, span) = (self.source, &statement.span);
        if let Some(fence) = source.fence_at(span) {
            self.fences.push(self.sites.fences.len());
            return self.sites.fences.push(WrittenFence {
                range: span.clone(),
                fence,
                removal: removal(source.text, span, matches!(place, Place::Listed(_))),
            });
        }
        let made = c::accesses(source, self.function, &statement.operations);
        let first = made.first.clone();
        if made.are_several {
            self.add_obstacle(span.start);
        }
        let is_loop = matches!(statement.kind, StatementKind::Loop | StatementKind::DoLoop);
        if statement.kind != StatementKind::DoLoop {
            let returns = source.quote(span).split(' ').next() == Some("return");
            if first.is_some() || returns && !self.function.is_thread && self.last.is_some() {
                self.gap_before(statement, first.clone(), place);
            }
            self.pass(&made);
        }
        if first.is_some() && statement.parts.is_empty() {
            self.last_end = span.end;
        }
        self.has_predecessor |= is_loop;
        if statement.kind == StatementKind::Block {
            return self.list(&statement.parts);
        }
        for part in &statement.parts {
            self.statement(part, Place::Alone);
            if is_loop && first.is_some() && part.kind == StatementKind::Block {
                self.gap_after(&part.parts, first.clone());
            }
            self.fences.clear();
        }
        if statement.kind == StatementKind::DoLoop {
            self.pass(&made);
        }
        self.sites.accesses.extend(made.accesses);
    }

    fn pass(&mut self, made: &c::Accesses) {
        if made.calls_function || made.last.is_some() {
            (self.last, self.has_predecessor) = (made.last.clone(), true);
            self.fences.clear();
        }
    }

    fn gap_before(&mut self, statement: &Statement, next: Option<String>, place: Place<'_>) {
        let (text, at) = (self.source.text, statement.span.start);
        // The names of one declaration, and the statements of one macro, start at one place.
        let is_shared = at < self.last_end;
        if let Place::Listed(Some(previous)) = place
            && (is_shared || previous.start < at)
            && let Some(edit) = split(text, previous, &statement.span)
        {
            let padding = ["; ".to_owned(), String::new()];
            return self.add_gap(edit.range.start, next, padding, vec![edit]);
        }
        if is_shared {
            self.add_obstacle(at);
        }
        let before = &text[line_start(text, at)..at];
        let starts_line = before.trim().is_empty();
        let after = if starts_line {
            format!("\n{before}")
        } else {
            " ".to_owned()
        };
        let edits = match place {
            Place::Listed(_) => Some(Vec::new()),
            Place::Alone => {
                end_of(text, &statement.span).map(|end| braces(text, at..end, starts_line))
            }
        };
        if let Some(edits) = edits {
            self.add_gap(at, next, [String::new(), after], edits);
        }
    }

    fn gap_after(&mut self, statements: &[Statement], next: Option<String>) {
        let (text, Some(last)) = (self.source.text, statements.last()) else {
            return;
        };
        let returns = text[last.span.clone()].starts_with("return");
        let Some(end) = end_of(text, &last.span).filter(|_| self.last.is_some() && !returns) else {
            return;
        };
        let (rest, start) = (text[end..line_end(text, end)].trim(), last.span.start);
        let (at, before) = match rest.is_empty() || rest.starts_with("//") {
            true => (line_end(text, end), format!("\n{}", indent(text, start))),
            false => (end, " ".to_owned()),
        };
        self.add_gap(at, next, [before, String::new()], Vec::new());
    }

    fn add_obstacle(&mut self, at: usize) {
        let line = line_number(self.source.text, at);
        self.sites.obstacles.push(Obstacle::Statement(line));
    }

    fn add_gap(&mut self, at: usize, next: Option<String>, padding: [String; 2], edits: Vec<Edit>) {
        if self.has_predecessor && self.sites.gaps.iter().all(|gap| gap.at != at) {
            self.sites.gaps.push(Gap {
                at,
                between: [self.last.clone(), next],
                padding,
                edits,
                fences: std::mem::take(&mut self.fences),
            });
        }
    }
}

/// Takes away the comma between two statements, if there is one. A declaration gets its type again.
fn split(text: &str, first: &Range<usize>, second: &Range<usize>) -> Option<Edit> {
    let rest = text[first.end..].trim_start().strip_prefix(',')?;
    let comma = text.len() - rest.len() - 1..text.len() - rest.len();
    if second.end <= comma.end {
        return None;
    }
    if second.start != first.start {
        return Some(Edit::replace(comma, ""));
    }
    let declared = &text[first.start..comma.end];
    let head = declared[..declared.find(['*', '=', '[', ','])?].trim_end();
    let of_type = match declared[head.len()..].trim_start().starts_with('*') {
        true => head,
        false => head.rsplit_once(char::is_whitespace)?.0.trim_end(),
    };
    let blank = if rest.starts_with(char::is_whitespace) {
        ""
    } else {
        " "
    };
    Some(Edit::replace(comma, format!(" {of_type}{blank}")))
}

/// Where a statement ends, after its `;` or `}`.
fn end_of(text: &str, span: &Range<usize>) -> Option<usize> {
    if text[span.clone()].ends_with([';', '}']) {
        return Some(span.end);
    }
    let rest = text[span.end..].trim_start().strip_prefix(';')?;
    Some(text.len() - rest.len())
}

/// The blanks that start the line which holds an offset.
fn indent(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..at];
    &line[..line.len() - line.trim_start().len()]
}

/// Makes a block of the lone statement that is the body of an `if` or a loop.
fn braces(text: &str, body: Range<usize>, starts_line: bool) -> Vec<Edit> {
    let heading = text[..body.start].trim_end().len();
    let line = &text[line_start(text, heading)..heading];
    // Like a closing bracket, the brace goes before whatever else is inserted at its place.
    match starts_line && !line.contains("//") && !line.contains('#') {
        true => vec![
            Edit::close(heading, " {"),
            Edit::close(body.end, format!("\n{}}}", indent(text, heading))),
        ],
        false => vec![Edit::close(body.start, "{ "), Edit::close(body.end, " }")],
    }
}

fn removal(text: &str, span: &Range<usize>, is_in_list: bool) -> Edit {
    let Some(end) = end_of(text, span).filter(|_| is_in_list) else {
        return Edit::replace(span.clone(), "");
    };
    let line = line_start(text, span.start)..line_end(text, end);
    let is_alone = text[line.clone()].trim() == &text[span.start..end] && line.end < text.len();
    let range = if is_alone {
        line.start..line.end + 1
    } else {
        span.start..end
    };
    Edit::replace(range, "")
}

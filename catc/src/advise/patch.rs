//! Writes edits as a unified diff, and applies them to a file.

use std::ops::Range;

use super::edit::{Edit, apply, line_end, line_number, line_start};

/// The unchanged lines on either side of a change.
const CONTEXT: usize = 1;

/// Changes to the lines of a file.
pub struct Patch<'t> {
    /// Each with its line end, if it has one.
    lines: Vec<&'t str>,
    /// Ranges of those, in order, each with the lines that take its place.
    changes: Vec<(Range<usize>, Vec<String>)>,
}

impl<'t> Patch<'t> {
    /// The sorted `edits` are to `text`, which is `file` with plain characters and line ends.
    pub fn new(file: &'t str, text: &'t str, edits: &[Edit]) -> Self {
        let split = |text: &'t str| Vec::from_iter(text.split_inclusive('\n'));
        let (written, plain) = (split(file), split(text));
        let is_alike = written.len() == plain.len();
        let has_returns = is_alike && written.first().is_some_and(|it| it.ends_with("\r\n"));
        let mut changes = Vec::<(Range<usize>, Vec<String>)>::new();
        for part in touched(text, edits) {
            // An insertion at the start of the next line is not this part's.
            let own = edits.iter().filter(|it| part.contains(&it.range.start));
            let new = apply(text, part.clone(), &Vec::from_iter(own.cloned()));
            let new = Vec::from_iter(new.split_inclusive('\n'));
            let first = line_number(text, part.start) - 1;
            let old = split(&text[part]);
            let same = |(a, b): &(&&str, &&str)| a == b;
            let head = old.iter().zip(&new).take_while(same).count();
            let ends = old[head..].iter().rev().zip(new[head..].iter().rev());
            let tail = ends.take_while(same).count();
            let added = new[head..new.len() - tail].iter();
            let added = added.map(|it| it.replace('\n', if has_returns { "\r\n" } else { "\n" }));
            let removed = first + head..first + old.len() - tail;
            match changes.last_mut() {
                // Changes to neighbouring lines read best as one.
                Some((old, new)) if old.end == removed.start => {
                    old.end = removed.end;
                    new.extend(added);
                }
                _ => changes.push((removed, added.collect())),
            }
        }
        Self {
            lines: if is_alike { written } else { plain },
            changes,
        }
    }

    /// The file with the changes made.
    pub fn result(&self) -> String {
        let (mut result, mut done) = (String::new(), 0);
        for (old, new) in &self.changes {
            result += &self.lines[done..old.start].concat();
            result += &new.concat();
            done = old.end;
        }
        result + &self.lines[done..].concat()
    }

    /// The diff, for a file at `path`.
    pub fn unified(&self, path: &str) -> String {
        // `patch` ends a name at its first blank, unless a tab follows it.
        let tab = if path.contains(' ') { "\t" } else { "" };
        let (mut diff, mut growth) = (format!("--- {path}{tab}\n+++ {path}{tab}\n"), 0);
        for hunk in (self.changes).chunk_by(|a, b| b.0.start - a.0.end <= 2 * CONTEXT) {
            let start = hunk[0].0.start.saturating_sub(CONTEXT);
            let end = (hunk[hunk.len() - 1].0.end + CONTEXT).min(self.lines.len());
            let (mut body, mut done, mut length) = (String::new(), start, end - start);
            for (old, new) in hunk {
                mark(&mut body, ' ', &self.lines[done..old.start]);
                mark(&mut body, '-', &self.lines[old.clone()]);
                mark(&mut body, '+', new);
                (done, length) = (old.end, length + new.len() - old.len());
            }
            mark(&mut body, ' ', &self.lines[done..end]);
            let (from, to) = (start + 1, start as isize + 1 + growth);
            diff += &format!("@@ -{from},{} +{to},{length} @@\n{body}", end - start);
            growth += length as isize - (end - start) as isize;
        }
        diff
    }
}

/// The runs of whole lines that the edits touch.
fn touched(text: &str, edits: &[Edit]) -> Vec<Range<usize>> {
    let mut parts = Vec::<Range<usize>>::new();
    for Edit { range, .. } in edits {
        let end = (line_end(text, range.end) + 1).min(text.len());
        match parts.last_mut() {
            Some(last) if range.start < last.end => last.end = last.end.max(end),
            _ => parts.push(line_start(text, range.start)..end),
        }
    }
    parts
}

fn mark(diff: &mut String, sign: char, lines: &[impl AsRef<str>]) {
    for line in lines.iter().map(AsRef::as_ref) {
        diff.push(sign);
        diff.push_str(line);
        if !line.ends_with('\n') {
            diff.push_str("\n\\ No newline at end of file\n");
        }
    }
}

//! Turns edits to the instructions of a program in columns into edits that keep its rows whole.

use std::ops::Range;

use cat_litmus::cli::source_map::SourceMap;

use super::edit::{Edit, line_start};

/// New instructions get rows of their own, above the row of the instruction that they precede.
/// The edits are sorted, and so is the result.
pub fn lay_out(text: &str, map: &SourceMap, edits: &[Edit]) -> Vec<Edit> {
    let mut laid = Vec::new();
    for row in &map.rows {
        let cells = Vec::from_iter(
            row.iter()
                .map(|cell| Cell::new(text, &map.bare, cell, edits)),
        );
        let height = cells.iter().map(|cell| cell.above.len()).max();
        let height = height.unwrap_or(0);
        let start = cells[0].visible.start;
        for line in 0..height {
            let texts = Vec::from_iter(cells.iter().map(|cell| cell.line(height - line)));
            let is_first_in_line = start == line_start(&map.bare, start);
            let end = if is_first_in_line { ";\n" } else { ";" };
            laid.push(Edit::insert(start, texts.join("|") + end));
        }
        laid.extend(cells.into_iter().flat_map(|cell| cell.edits));
    }
    laid
}

struct Cell {
    /// Its text, without the line end and the comments that follow the row before.
    visible: Range<usize>,
    indent: usize,
    /// What goes into the new rows.
    above: Vec<String>,
    /// What changes in its own row.
    edits: Vec<Edit>,
}

impl Cell {
    fn new(text: &str, bare: &str, cell: &Range<usize>, edits: &[Edit]) -> Self {
        let first = cell.end - bare[cell.clone()].trim_start().len();
        let start = line_start(bare, first).max(cell.start);
        let own = edits.iter().filter(|it| cell.contains(&it.range.start));
        let (inserted, replaced): (Vec<_>, Vec<_>) = own.partition(|it| it.range.is_empty());
        let mut above = Vec::from_iter(
            inserted
                .iter()
                .flat_map(|it| it.text.lines())
                .map(String::from),
        );
        let mut edits = Vec::new();
        // A jump to the instruction's label must reach what now comes before it.
        if let Some(inserted) = inserted.first().filter(|it| it.range.start > first) {
            let labels = first..inserted.range.start;
            above[0].insert_str(0, &text[labels.clone()]);
            edits.push(Edit::replace(labels.clone(), " ".repeat(labels.len())));
        }
        edits.extend(replaced.iter().map(|&edit| edit.clone()));
        edits.extend(padding(text, cell, &replaced));
        Self {
            visible: start..cell.end,
            indent: first - start,
            above,
            edits,
        }
    }

    /// Its part of the new row that is `distance` above its own.
    fn line(&self, distance: usize) -> String {
        let text = match self.above.len().checked_sub(distance) {
            Some(line) => format!("{}{} ", " ".repeat(self.indent), self.above[line]),
            None => String::new(),
        };
        let blanks = " ".repeat(self.visible.len().saturating_sub(text.len()));
        text + &blanks
    }
}

/// Leaves a cell's end in place after some replacements, if the blanks before it allow that.
fn padding(text: &str, cell: &Range<usize>, replaced: &[&Edit]) -> Option<Edit> {
    let removed: usize = replaced.iter().map(|edit| edit.range.len()).sum();
    let added: usize = replaced.iter().map(|edit| edit.text.len()).sum();
    let blanks = cell.start + text[cell.clone()].trim_end_matches(' ').len()..cell.end;
    let count = (blanks.len() + removed).saturating_sub(added).max(1);
    (removed != added).then(|| Edit::replace(blanks, " ".repeat(count)))
}

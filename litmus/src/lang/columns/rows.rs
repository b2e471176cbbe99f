//! Cuts the rows of a program into a column of cells for each thread.

use super::{Column, Target};
use crate::error::Error;
use crate::lang::asm::Feature;
use crate::text::Piece;

/// The most labels in one thread.
const MAX_LABELS: usize = 2000;

/// Cuts the rows into cells, and takes the labels off.
pub(crate) fn split(
    program: Piece<'_>,
    has_handlers: bool,
) -> Result<Vec<Column<Piece<'_>>>, Error> {
    let mut columns: Vec<Column<Piece<'_>>> = Vec::new();
    // The position and the heading of each column that is a handler.
    let mut handlers = Vec::new();
    let (mut in_header, mut column, mut start, mut row_start) = (true, 0, 0, 0);
    for (offset, byte) in program.text.bytes().enumerate() {
        if byte != b'|' && byte != b';' {
            continue;
        }
        let cell = program.slice(start, offset).trim();
        if byte == b';' && is_prefix(cell.text) || program.text[offset..].starts_with("|=") {
            continue;
        }
        if in_header {
            match cell.text.ends_with(".F") {
                true if has_handlers => handlers.push((column, cell)),
                true => return Err(Feature::Faults.needed_by("a fault handler").at(cell.span())),
                false => check_heading(cell, column - handlers.len())?,
            }
            columns.push(Column {
                instructions: Vec::with_capacity(8),
                labels: Vec::new(),
                handler: None,
            });
        } else if let Some(column) = columns.get_mut(column) {
            column.add(cell)?;
        }
        (column, start) = (column + 1, offset + 1);
        if byte == b';' {
            let row = program.slice(row_start, start).trim();
            if column != columns.len() && row.text != ";" {
                let text = format!(
                    "this row has {column} cells, but the test has {} threads",
                    columns.len()
                );
                return Err(Error::invalid(row.span(), text)
                    .with_help("cells are separated by `|`, and each row ends with `;`"));
            }
            (in_header, column, row_start) = (false, 0, start);
        }
    }
    let rest = program.after(row_start).trim();
    if in_header {
        return Err(Error::invalid(
            rest.span(),
            "expected a row that names the threads, as in `P0 | P1 ;`",
        ));
    }
    if !rest.text.is_empty() {
        return Err(Error::invalid(
            rest.span(),
            "expected a row that ends with `;`, or a condition such as `exists (...)`",
        ));
    }
    let handlers: Vec<_> = handlers
        .into_iter()
        .rev()
        .map(|(at, heading)| (columns.remove(at), heading))
        .collect();
    for (handler, heading) in handlers {
        let number = heading
            .text
            .trim_start_matches(['P', 'p'])
            .trim_end_matches(".F")
            .parse()
            .ok();
        let thread = number
            .and_then(|it: usize| columns.get_mut(it))
            .filter(|it| it.handler.is_none());
        let text = "a handler needs a thread of that name, which has no other";
        thread
            .ok_or_else(|| Error::invalid(heading.span(), text))?
            .add_handler(handler, heading)?;
    }
    Ok(columns)
}

/// Whether a cell so far ends in an instruction prefix, after which `;` does not end the row.
fn is_prefix(cell: &str) -> bool {
    let last = cell.rsplit([':', ' ', '\t']).next().unwrap_or(cell);
    last.eq_ignore_ascii_case("lock")
        && cell[..cell.len() - last.len()]
            .trim_end()
            .bytes()
            .last()
            .is_none_or(|byte| byte == b':')
}

fn check_heading(cell: Piece<'_>, column: usize) -> Result<(), Error> {
    match cell.text.strip_prefix(['P', 'p']).unwrap_or(cell.text) {
        number if number.parse() == Ok(column) => Ok(()),
        _ => Err(Error::invalid(
            cell.span(),
            format!("expected `P{column}`, the name of this column's thread"),
        )),
    }
}

impl<'t> Column<Piece<'t>> {
    /// Puts a handler's code after the thread's, so that the two share their labels.
    fn add_handler(&mut self, handler: Self, heading: Piece<'t>) -> Result<(), Error> {
        self.instructions
            .push((heading.slice(0, 0), heading.span()));
        let start = self.instructions.len();
        for (name, position) in handler.labels {
            if self.labels.iter().any(|it| it.0 == name) {
                let text = format!("this handler and its thread both have a label `{name}`");
                return Err(Error::invalid(heading.span(), text));
            }
            self.labels.push((name, start + position));
        }
        self.instructions.extend(handler.instructions);
        self.handler = Some(Target(start));
        Ok(())
    }

    fn add(&mut self, mut cell: Piece<'t>) -> Result<(), Error> {
        let in_label =
            |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.' | b'$');
        loop {
            let length = cell.text.bytes().take_while(in_label).count();
            let (label, rest) = (cell.slice(0, length), cell.after(length).trim());
            if length == 0 || !rest.text.starts_with(':') {
                break;
            }
            if self.labels.len() == MAX_LABELS {
                let text = format!("this thread has over {MAX_LABELS} labels");
                return Err(Error::limit(label.span(), text));
            }
            if self.labels.iter().any(|(name, _)| name == label.text) {
                return Err(Error::invalid(
                    label.span(),
                    format!("this thread has two labels `{}`", label.text),
                ));
            }
            self.labels
                .push((label.text.to_owned(), self.instructions.len()));
            cell = rest.after(1).trim();
        }
        if !cell.text.is_empty() {
            self.instructions.push((cell, cell.span()));
        }
        Ok(())
    }
}

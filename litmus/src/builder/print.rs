//! Writes a built test as text, and refuses a part that would not be read back as itself.

use super::{Entry, Place, Proposition, TestBuilder, ThreadBuilder};
use crate::lang::Layout;
use crate::test::layout::language;
use crate::text::Piece;
use crate::{Error, ErrorKind, Value};

/// What starts a comment, outside C code.
const COMMENTS: [&str; 3] = ["(*", "/*", "//"];

pub(super) fn test(test: &TestBuilder) -> Result<String, Error> {
    let word = Piece::whole(&test.language);
    let language = language(word, "{}").map_err(|error| error.in_text(word.text))?;
    let name = without(&test.name, &[" ", "\t", "(", "{", "\""], "a test's name")?;
    let mut lines = vec![format!("{} {name}", language.name())];
    if let Some(text) = &test.description {
        lines.push(format!("\"{}\"", without(text, &["\""], "a description")?));
    }
    for (key, value) in &test.info {
        let value = without(value, &[], "a line of the header")?;
        lines.push(format!("{}={value}", identifier(key)?));
    }
    let entries = each(&test.init, entry)?;
    lines.push(format!("{{ {}}}", entries.concat()));
    match language.layout() {
        Layout::Columns => lines.extend(columns(&test.threads)?),
        Layout::Functions => lines.extend(functions(&test.threads)?),
    }
    if let Some(tree) = &test.scopes {
        lines.push(format!(
            "scopes: {}",
            without(tree, &COMMENTS, "a scope tree")?
        ));
    }
    if !test.observed.is_empty() {
        lines.push(format!(
            "locations [{};]",
            each(&test.observed, place)?.join("; ")
        ));
    }
    if let Some(filter) = &test.filter {
        lines.push(format!("filter ({})", proposition(filter)?));
    }
    if let Some((quantifier, claim)) = &test.condition {
        lines.push(format!(
            "{} ({})",
            quantifier.keyword(),
            proposition(claim)?
        ));
    }
    Ok(lines.join("\n") + "\n")
}

fn entry(entry: &Entry) -> Result<String, Error> {
    let mut text = place(&entry.place)?;
    if let Some(of_type) = &entry.of_type {
        let (element, length) = split_length(of_type);
        text = format!("{} {text}{length}", type_name(element)?);
    }
    if let Some(initial) = &entry.value {
        text = format!("{text}={}", value(initial)?);
    }
    Ok(text + "; ")
}

/// `int` and `[2]`, for `int[2]`. Any other type has no length.
fn split_length(of_type: &str) -> (&str, &str) {
    let parts = of_type.strip_suffix(']').and_then(|it| it.rsplit_once('['));
    let array = parts.filter(|(_, length)| length.parse::<u32>().is_ok());
    of_type.split_at(array.map_or(of_type.len(), |(element, _)| element.len()))
}

fn columns(threads: &[ThreadBuilder]) -> Result<Vec<String>, Error> {
    let height = threads.iter().map(|it| it.lines.len()).max().unwrap_or(0);
    let mut rows = vec![Vec::new(); height + 1];
    for (number, thread) in threads.iter().enumerate() {
        if !thread.parameters.is_empty() {
            return Err(invalid(format!(
                "P{number} has a parameter, and only a thread in C takes any"
            )));
        }
        let mut cells = vec![format!("P{number}")];
        for line in &thread.lines {
            without(line, &["|", ";"], "an instruction")?;
            cells.push(without(line, &COMMENTS, "an instruction")?.to_owned());
        }
        cells.resize(rows.len(), String::new());
        let width = cells.iter().map(String::len).max().unwrap_or(0);
        for (row, cell) in rows.iter_mut().zip(cells) {
            let padding = " ".repeat(width - cell.len());
            row.push(cell + &padding);
        }
    }
    Ok(rows.iter().map(|row| row.join(" | ") + " ;").collect())
}

fn functions(threads: &[ThreadBuilder]) -> Result<Vec<String>, Error> {
    let mut lines = Vec::new();
    for (number, thread) in threads.iter().enumerate() {
        let parameters = each(&thread.parameters, |(location, of_type)| {
            let of_type = type_name(of_type)?;
            let gap = if of_type.ends_with('*') { "" } else { " " };
            Ok(format!("{of_type}{gap}*{}", identifier(location)?))
        })?;
        lines.push(format!("P{number}({}) {{", parameters.join(", ")));
        lines.extend(thread.lines.iter().map(|line| format!("  {line}")));
        lines.push("}".to_owned());
    }
    Ok(lines)
}

fn proposition(claim: &Proposition) -> Result<String, Error> {
    let (operands, connective, if_empty) = match claim {
        Proposition::Equals(left, right) => {
            return Ok(format!("{}={}", place(left)?, value(right)?));
        }
        Proposition::Not(operand) => return Ok(format!("~({})", proposition(operand)?)),
        Proposition::All(operands) => (operands, r" /\ ", "true"),
        Proposition::Any(operands) => (operands, r" \/ ", "false"),
    };
    let operands = each(operands, |operand| match operand {
        Proposition::All(_) | Proposition::Any(_) => Ok(format!("({})", proposition(operand)?)),
        _ => proposition(operand),
    })?;
    Ok(match operands.is_empty() {
        true => if_empty.to_owned(),
        false => operands.join(connective),
    })
}

fn place(place: &Place) -> Result<String, Error> {
    Ok(match place {
        Place::Register(thread, name) => format!("{thread}:{}", identifier(name)?),
        Place::Location(name) => identifier(name)?.to_owned(),
    })
}

fn value(value: &Value) -> Result<String, Error> {
    match value {
        Value::Int(_) => {}
        Value::Address { location: name, .. } | Value::Label { label: name, .. } => {
            identifier(name)?;
        }
        Value::Unknown(_) | Value::Array(_) | Value::Symbolic(_) => {
            return Err(invalid(format!("`{value}` is not a number or an address")));
        }
    }
    Ok(value.to_string())
}

fn type_name(text: &str) -> Result<&str, Error> {
    let mut words = text.split([' ', '*']).filter(|it| !it.is_empty());
    words.try_for_each(|word| identifier(word).map(drop))?;
    Ok(text)
}

fn identifier(name: &str) -> Result<&str, Error> {
    let is_letter = |c: char| c.is_ascii_alphabetic() || c == '_';
    match name.starts_with(is_letter) && name.chars().all(|c| is_letter(c) || c.is_ascii_digit()) {
        true => Ok(name),
        false => Err(invalid(format!("{name:?} is not a name"))),
    }
}

/// A text that must stay on its line, and have none of some marks.
fn without<'t>(text: &'t str, marks: &[&str], what: &str) -> Result<&'t str, Error> {
    match marks
        .iter()
        .chain(&["\n", "\r"])
        .find(|it| text.contains(**it))
    {
        Some(mark) => Err(invalid(format!(
            "{what} cannot hold {mark:?}, as {text:?} does"
        ))),
        None => Ok(text),
    }
}

fn each<T>(items: &[T], print: impl Fn(&T) -> Result<String, Error>) -> Result<Vec<String>, Error> {
    items.iter().map(print).collect()
}

fn invalid(text: String) -> Error {
    Error::new(ErrorKind::Invalid, text)
}

//! Finds the accesses among the operations of one statement in C.

use std::ops::Range;

use cat_litmus::cli::source_map::{Function, Operation};

use super::{Access, Source, c11, kernel};
use crate::advise::edit::Edit;
use crate::vocabulary::Language;

/// What one statement does to memory.
#[derive(Default)]
pub struct Accesses {
    /// The first in the text, as a message shows it.
    pub first: Option<String>,
    /// The one that is made last, as far as the text shows: the outermost of those that end last.
    pub last: Option<String>,
    /// Whether there are several. `*x += 1` is a read and a write.
    pub are_several: bool,
    /// Those that can be written in other ways.
    pub accesses: Vec<Access>,
    /// Whether it calls a function of the test, which may make more.
    pub calls_function: bool,
}

/// A call that is written out, and not made by a `#define`.
pub struct Call<'a> {
    pub name: Range<usize>,
    pub whole: Range<usize>,
    pub arguments: &'a [Range<usize>],
}

/// A plain read, or a plain write of a value.
pub struct Plain {
    pub place: Range<usize>,
    pub value: Option<Range<usize>>,
}

pub fn accesses(source: &Source<'_>, function: &Function, operations: &[Operation]) -> Accesses {
    let (mut found, mut locations) = (Accesses::default(), Vec::new());
    let is_kernel = source.language == Language::Kernel;
    let plain = |place: &Range<usize>, value: Option<&Range<usize>>| {
        let plain = Plain {
            place: without_parentheses(source.text, place),
            value: value.cloned(),
        };
        // What a `#define` makes has one place for all its parts.
        let is_written = value.is_none_or(|value| place.end < value.start && plain.place == *place);
        match is_kernel {
            true => is_written.then(|| kernel::marked(source, &plain)),
            false => is_written.then(|| c11::marked(source, function, &plain)),
        }
    };
    let mut end = 0;
    for operation in operations {
        let (range, access) = match operation {
            Operation::Read(place) if locations.contains(&place) => continue,
            Operation::Read(place) => (without_parentheses(source.text, place), plain(place, None)),
            Operation::Write { place, value } => (
                place.start..value.end.max(place.end),
                plain(place, Some(value)),
            ),
            Operation::Update(whole) => (whole.clone(), None),
            Operation::Call {
                name,
                whole,
                arguments,
            } => {
                let spelling = source.text.get(name.clone()).unwrap_or_default();
                if source.map.functions.iter().any(|it| it.name == spelling) {
                    found.calls_function = true;
                    continue;
                }
                if kernel::takes_location(spelling) {
                    locations.extend(arguments.first());
                }
                let call = Call {
                    name: name.clone(),
                    whole: without_parentheses(source.text, whole),
                    arguments,
                };
                let is_written = call.whole.start == name.start && !arguments.is_empty();
                let access = is_written.then(|| {
                    c11::call(source, &call)
                        .or_else(|| is_kernel.then(|| kernel::call(source, &call))?)
                });
                let access = access.flatten();
                if access.is_none() && !is_primitive(source, spelling) {
                    continue;
                }
                (call.whole, access)
            }
        };
        if found.accesses.iter().all(|known| known.range != range) {
            found.are_several |= found.last.is_some() || matches!(operation, Operation::Update(_));
            if range.end > end {
                (found.last, end) = (Some(source.quote(&range)), range.end);
            }
            found.first.get_or_insert_with(|| source.quote(&range));
            found.accesses.extend(access);
        }
    }
    found
}

/// Whether a call of this name accesses memory or a lock.
fn is_primitive(source: &Source<'_>, name: &str) -> bool {
    let is_built_in =
        name.starts_with("atomic") || name.starts_with("__") || name.ends_with("lock");
    is_built_in || source.macros.as_ref().is_some_and(|it| it.defines(name))
}

fn without_parentheses(text: &str, range: &Range<usize>) -> Range<usize> {
    let written = &text[range.clone()];
    let Some(inside) = written
        .strip_prefix('(')
        .and_then(|it| it.strip_suffix(')'))
    else {
        return range.clone();
    };
    let depth = |depth: usize, byte| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    };
    if inside.bytes().try_fold(0, depth).is_none() {
        return range.clone();
    }
    let start = range.end - 1 - inside.trim_start().len();
    without_parentheses(text, &(start..start + inside.trim().len()))
}

/// Turns a location into its address: `*x` into `x`, and `p->next` into `&p->next`.
pub fn address_of(text: &str, place: &Range<usize>) -> Edit {
    match text[place.clone()].starts_with('*') {
        true => Edit::replace(place.start..place.start + 1, ""),
        false => Edit::insert(place.start, "&"),
    }
}

/// Turns an address into its location.
pub fn location_at(text: &str, address: &Range<usize>) -> Vec<Edit> {
    let written = &text[address.clone()];
    match written.starts_with('&') {
        true => vec![Edit::replace(address.start..address.start + 1, "")],
        false if is_name(written) => vec![Edit::insert(address.start, "*")],
        false => vec![
            Edit::insert(address.start, "*("),
            Edit::close(address.end, ")"),
        ],
    }
}

pub fn is_name(text: &str) -> bool {
    text.chars()
        .all(|it| it.is_ascii_alphanumeric() || it == '_')
}

impl Plain {
    pub fn whole(&self) -> Range<usize> {
        self.place.start..self.value.as_ref().unwrap_or(&self.place).end
    }

    /// Makes it a call of `name`, whose arguments end with `rest`.
    pub fn as_call(&self, text: &str, name: &str, takes_address: bool, rest: &str) -> Vec<Edit> {
        let mut edits = vec![Edit::insert(self.place.start, format!("{name}("))];
        edits.extend(takes_address.then(|| address_of(text, &self.place)));
        let between = self.value.iter().map(|it| self.place.end..it.start);
        edits.extend(between.map(|between| Edit::replace(between, ", ")));
        edits.push(Edit::close(self.whole().end, format!("{rest})")));
        edits
    }
}

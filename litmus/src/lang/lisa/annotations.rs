//! Checks LISA's annotations against the `instructions` lines of a bell file.

use cat_runtime::description::Annotations;

use super::{Action, Instruction};
use crate::error::Error;
use crate::text::Span;
use crate::thread::Thread;

/// The name by which a bell file knows the instruction, if it bears tags.
fn kind(instruction: &Instruction) -> Option<&'static str> {
    match instruction.action {
        Action::Read(..) | Action::Write(..) if instruction.atomic => Some("RMW"),
        Action::Read(..) => Some("R"),
        Action::Write(..) => Some("W"),
        Action::Rmw(..) => Some("RMW"),
        Action::Fence(_) => Some("F"),
        Action::Branch(..) => Some("B"),
        Action::Move(..) | Action::BeginRmw(_) | Action::EndRmw(_) | Action::Nop => None,
    }
}

/// The instruction's tags, or the bell's default if it has none.
pub(super) fn effective<'a>(
    instruction: &'a Instruction,
    annotations: &'a Annotations,
) -> &'a [String] {
    let default = annotations
        .defaults
        .iter()
        .find(|(of, _)| Some(of.as_str()) == kind(instruction));
    default
        .filter(|_| instruction.tags.is_empty())
        .map_or(&instruction.tags, |(_, tags)| tags)
}

pub(super) fn check(
    instruction: &Instruction,
    span: Span,
    t: &mut Thread<'_>,
) -> Result<(), Error> {
    let annotations = t.settings.annotations;
    let Some(kind) = kind(instruction).filter(|_| annotations.declared) else {
        return Ok(());
    };
    let tags = effective(instruction, annotations);
    // The accesses between the markers of a read-modify-write may bear their own kind's tags.
    let plain = match instruction.action {
        Action::Read(..) => "R",
        Action::Write(..) => "W",
        _ => kind,
    };
    let forms = || {
        annotations
            .instructions
            .iter()
            .filter(|(of, _)| of == kind || of == plain)
            .map(|(_, form)| form)
    };
    let fits = |length: usize| {
        forms().any(|form| {
            form.len() == length
                && form
                    .iter()
                    .zip(tags)
                    .all(|(allowed, tag)| allowed.contains(tag))
        })
    };
    if fits(tags.len()) || tags.is_empty() && (kind == "B" || forms().next().is_none()) {
        return Ok(());
    }
    if !tags.is_empty() && fits(tags.len() + 1) {
        t.warn(Error::invalid(
            span,
            "these annotations lack the last tag that the model declares",
        ));
        return Ok(());
    }
    if let Some(unknown) = tags.iter().find(|tag| !annotations.tags.contains(tag)) {
        let error = Error::invalid(span, format!("the model declares no tag `{unknown}`"));
        return Err(error.suggesting(unknown, annotations.tags.iter().map(String::as_str)));
    }
    let spell = |form: &Vec<Vec<String>>| {
        let positions: Vec<_> = form.iter().map(|allowed| allowed.join("|")).collect();
        format!("[{}]", positions.join(", "))
    };
    let allowed: Vec<_> = forms().map(spell).collect();
    let help = if allowed.is_empty() {
        "[]".to_owned()
    } else {
        allowed.join(" or ")
    };
    let text = format!(
        "the model does not allow the annotations [{}] on {kind}",
        tags.join(",")
    );
    Err(Error::invalid(span, text).with_help(format!("it allows {help}")))
}

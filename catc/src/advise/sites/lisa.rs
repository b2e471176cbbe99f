//! The ways to annotate one of LISA's accesses.

use super::columns::Instruction;
use super::{Access, Form, Source};
use crate::advise::edit::Edit;
use crate::vocabulary::{Annotation, annotations, is_about_order};

pub fn access(source: &Source<'_>, instruction: &Instruction<'_>) -> Option<Access> {
    let (model, kind) = (source.model, instruction.mnemonic.to_ascii_uppercase());
    let (inside, _) = instruction.operands.strip_prefix('[')?.split_once(']')?;
    let start = instruction.range.end - instruction.operands.len() + 1;
    let mut tags = Vec::from_iter(inside.split([',', ' ', '\t']).filter(|it| !it.is_empty()));
    let default = model.annotations.defaults.iter().find(|it| it.0 == kind);
    if let Some((_, default)) = default.filter(|_| tags.is_empty()) {
        tags.extend(default.iter().map(String::as_str));
    }
    // A test may leave out the last tag.
    let lists = annotations(&kind, model);
    let is_written = |list: &&Annotation| list.tags.iter().take(tags.len()).eq(&tags);
    let written = lists.iter().rfind(is_written)?;
    let is_free = |position| position < tags.len() && is_about_order(position, model);
    let kept = Vec::from_iter((0..written.tags.len()).filter(|&it| !is_free(it)));
    let form = |list: &Annotation| {
        let shown = list.tags.get(..tags.len())?;
        let is_alike = kept
            .iter()
            .all(|&it| list.tags.get(it) == written.tags.get(it));
        is_alike.then_some(Form {
            edits: vec![Edit::replace(
                start - 1..start + inside.len(),
                format!("[{}", shown.join(",")),
            )],
            cost: list.cost(),
            strength: list.strength?,
            tags: shown.to_vec(),
        })
    };
    Some(Access {
        range: instruction.range.clone(),
        written: form(written)?,
        others: lists.iter().filter_map(form).collect(),
    })
}

//! Finds the tags of a model's full fence, which a fence of no kind takes.
//!
//! A bell file does not say which of its tags make a full fence, so the model is asked: it is the
//! first form that forbids store buffering.

use super::judge::{Ruling, Scratch};
use super::sets::slot;
use super::vocabulary::{find_input, tags_read};
use super::{Error, Execution};
use crate::deadline::Deadline;
use crate::description::{Annotations, InputKind};
use crate::{Evaluator, EventId};

/// The most forms of a fence that are tried.
const MAX_FORMS: usize = 256;

/// The tags of one instruction.
type Form<'m> = Vec<&'m String>;

#[derive(Default)]
pub(super) struct FullFence {
    /// The slots of its tags.
    pub tags: Vec<usize>,
    /// None until it has been looked for. False if the model has several fences, and none is full.
    pub exists: Option<bool>,
}

impl Evaluator<'_> {
    /// Finds the full fence, for `fence`. This overwrites the execution that has been read.
    #[cold]
    pub(super) fn find_full_fence(
        &mut self,
        scratch: &mut Scratch,
        fence: EventId,
    ) -> Result<(), Error> {
        if scratch.full_fence.exists.is_none() {
            // The answer is kept, so no limit may change it.
            let _unlimited = Deadline::default().impose();
            let limits = std::mem::take(&mut self.memo.limits);
            scratch.full_fence.exists = Some(self.try_forms(scratch));
            self.memo.limits = limits;
        }
        match scratch.full_fence.exists {
            Some(true) => Ok(()),
            _ => Err(Error::UntaggedFence(fence)),
        }
    }

    fn try_forms(&mut self, scratch: &mut Scratch) -> bool {
        let (plan, model) = (self.plan(), self.description());
        let slots = |form: &[&String]| {
            let inputs = (form.iter()).filter_map(|tag| find_input(model, InputKind::Tag, tag));
            inputs.map(|input| slot::INPUTS + input).collect::<Vec<_>>()
        };
        let declared = forms(&model.annotations, "F");
        let mut candidates = vec![Form::new()];
        match declared.is_empty() {
            true => candidates.extend(tags_read(model).map(|tag| vec![tag])),
            false => candidates.extend_from_slice(&declared),
        }
        let probe = store_buffering(&model.annotations);
        for form in candidates.iter().take(MAX_FORMS) {
            scratch.full_fence.tags = slots(form);
            if (scratch.reading.read(plan, &probe, &scratch.full_fence.tags)).is_ok()
                && matches!(self.rule(scratch, &probe), Ok(Ruling::Forbidden))
            {
                return true;
            }
        }
        if let [only] = &declared[..] {
            scratch.full_fence.tags = slots(only);
            return true;
        }
        scratch.full_fence.tags.clear();
        declared.iter().all(|form| slots(form).is_empty())
    }
}

/// The first forms that the bell file allows a kind of instruction, in the order of its `enum`s.
fn forms<'m>(declared: &'m Annotations, kind: &str) -> Vec<Form<'m>> {
    let mut all = Vec::new();
    for (_, positions) in (declared.instructions.iter()).filter(|(it, _)| it == kind) {
        let mut forms = vec![Form::new()];
        for allowed in positions {
            for form in std::mem::take(&mut forms) {
                for tag in declared.tags.iter().filter(|tag| allowed.contains(tag)) {
                    forms.push([&form[..], &[tag]].concat());
                }
                forms.truncate(MAX_FORMS);
            }
        }
        all.append(&mut forms);
    }
    all.truncate(MAX_FORMS);
    all
}

/// Two threads, as far apart as scopes allow, each miss the other's write across a fence.
fn store_buffering(declared: &Annotations) -> Execution {
    let usual = |kind: &str| match declared.defaults.iter().find(|(it, _)| it == kind) {
        Some((_, default)) => default.iter().collect(),
        None => forms(declared, kind).into_iter().next().unwrap_or_default(),
    };
    let mut execution = Execution::new();
    for thread in 0..2 {
        let write = execution.write(thread, thread, 1);
        execution.fence(thread);
        let read = execution.read(thread, 1 - thread, 0);
        let initial = execution.initial_write(1 - thread);
        execution.reads_from(initial, read);
        execution.tag(write, usual("W")).tag(read, usual("R"));
    }
    if let Some((widest, _)) = declared.scopes.iter().find(|(_, wider)| wider.is_none()) {
        execution.scope(widest, [0, 1]);
    }
    execution
}

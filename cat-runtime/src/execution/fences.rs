//! Makes a fence of no kind the model's full fence.
//!
//! The table of names says which sets hold a full fence. A bell file does not say which of its tags
//! make one, so the model is asked: it is the first form that forbids store buffering.

use std::borrow::Cow;

use super::vocabulary::{Vocabulary, reads_set};
use super::{Error, Execution};
use crate::description::{Annotations, Input, InputKind};
use crate::predefined::{self, Definition, roles};
use crate::{Description, Evaluator, EventId, EventSet};

/// The most forms of a fence that are tried.
const MAX_FORMS: usize = 256;

/// The tags of one instruction.
pub(super) type Form = Vec<String>;

impl Evaluator<'_> {
    /// Gives each fence that has no kind the sets and tags of the model's full fence.
    pub(super) fn complete_fences(
        &mut self,
        execution: &mut Cow<'_, Execution>,
        vocabulary: &Vocabulary,
    ) -> Result<(), Error> {
        let model = self.description();
        let has_default = first_of(&model.annotations.defaults, "F").is_some();
        let has_tags = !has_default && tags_read(model).next().is_some();
        if vocabulary.full_fence.is_empty() && !has_tags {
            return Ok(());
        }
        let fences = execution.full_fences(model)?;
        let Some(&first) = fences.first() else {
            return Ok(());
        };
        if self.memo.full_fence.is_none() {
            let form = match has_tags {
                true => self.find_full_form(vocabulary),
                false => Some(Form::new()),
            };
            self.memo.full_fence = Some(form);
        }
        let Some(Some(form)) = &self.memo.full_fence else {
            return Err(Error::UntaggedFence(first));
        };
        (execution.to_mut()).strengthen(&fences, &vocabulary.full_fence, form);
        Ok(())
    }

    /// The tags of the full fence. None if the model has several fences, and none is full.
    fn find_full_form(&mut self, vocabulary: &Vocabulary) -> Option<Form> {
        let model = self.description();
        let declared: Vec<_> = forms(&model.annotations, "F").take(MAX_FORMS).collect();
        let candidates = match declared.is_empty() {
            true => tags_read(model).map(|tag| vec![tag.clone()]).collect(),
            false => declared.clone(),
        };
        for form in [Form::new()].into_iter().chain(candidates).take(MAX_FORMS) {
            let (mut probe, fences) = store_buffering(&model.annotations);
            probe.strengthen(&fences, &vocabulary.full_fence, &form);
            if self.forbids(probe, vocabulary) {
                return Some(form);
            }
        }
        let is_read = |tag: &String| tags_read(model).any(|read| read == tag);
        match &declared[..] {
            [only] => Some(only.clone()),
            forms if forms.iter().flatten().any(is_read) => None,
            _ => Some(Form::new()),
        }
    }
}

impl Execution {
    /// The fences that have no kind, or only that of another architecture's full fence.
    fn full_fences(&self, model: &Description) -> Result<Vec<EventId>, Error> {
        if !self.events.iter().any(|event| event.is_fence) {
            return Ok(Vec::new());
        }
        let [mut read, mut weak, mut full] = [(); 3].map(|()| EventSet::new(self.events.len()));
        read.extend(self.tags.values().flatten().copied());
        let mut unknown = Vec::new();
        for (set, members) in &self.sets {
            let fences = members.iter().copied();
            let fences = fences.filter(|&event| self.events[event].is_fence);
            match predefined::find(set).map(|entry| entry.definition) {
                None => unknown.extend(fences.map(|fence| (fence, set))),
                Some(definition) if !definition.is_marked() || set == roles::ATOMIC => {}
                Some(_) if reads_set(model, set) => read.extend(fences),
                Some(Definition::FullFence) => full.extend(fences),
                Some(_) if set == roles::SEQUENTIAL => full.extend(fences),
                Some(_) => weak.extend(fences),
            }
        }
        let has_kind = |fence| [&read, &weak, &full].iter().any(|it| it.contains(fence));
        if let Some(&(fence, kind)) = unknown.iter().find(|(fence, _)| !has_kind(*fence)) {
            let kind = kind.clone();
            return Err(Error::UnknownFence { fence, kind });
        }
        let is_full = |&fence: &EventId| {
            !read.contains(fence) && (full.contains(fence) || !weak.contains(fence))
        };
        let fences = self.matching(|event| event.is_fence);
        Ok(fences.filter(is_full).collect())
    }

    fn strengthen(&mut self, fences: &[EventId], sets: &[&str], tags: &Form) {
        (sets.iter()).for_each(|set| _ = self.include(set, fences.iter().copied()));
        fences.iter().for_each(|&fence| _ = self.tag(fence, tags));
    }
}

fn tags_read(model: &Description) -> impl Iterator<Item = &String> {
    let is_tag = |input: &&Input| input.kind == InputKind::Tag;
    model.inputs.iter().filter(is_tag).map(|input| &input.name)
}

fn first_of<'l, T>(lines: &'l [(String, T)], kind: &str) -> Option<&'l T> {
    let line = lines.iter().find(|(its_kind, _)| its_kind == kind);
    line.map(|(_, tags)| tags)
}

/// The forms that the bell file allows a kind of instruction, in the order of its `enum`s.
fn forms<'a>(declared: &'a Annotations, kind: &'a str) -> impl Iterator<Item = Form> + 'a {
    let lines = declared.instructions.iter();
    let lines = lines.filter(move |(its_kind, _)| its_kind == kind);
    lines.flat_map(|(_, positions)| {
        positions.iter().fold(vec![Form::new()], |forms, tags| {
            let mut tags: Vec<_> = tags.iter().collect();
            tags.sort_by_cached_key(|&tag| declared.tags.iter().position(|it| it == tag));
            let longer = forms.iter().flat_map(|form| {
                (tags.iter()).map(move |&tag| form.iter().chain([tag]).cloned().collect())
            });
            longer.take(MAX_FORMS).collect()
        })
    })
}

/// Two threads, as far apart as scopes allow, each miss the other's write across a fence.
fn store_buffering(declared: &Annotations) -> (Execution, [EventId; 2]) {
    let [reading, writing] = ["R", "W"].map(|kind| {
        let default = first_of(&declared.defaults, kind).cloned();
        (default.or_else(|| forms(declared, kind).next())).unwrap_or_default()
    });
    let mut execution = Execution::new();
    let fences = [0, 1].map(|thread| {
        let write = execution.write(thread, thread, 1);
        let fence = execution.fence(thread);
        let read = execution.read(thread, 1 - thread, 0);
        let initial = execution.initial_write(1 - thread);
        execution.reads_from(initial, read);
        execution.tag(write, &writing).tag(read, &reading);
        fence
    });
    if let Some((widest, _)) = declared.scopes.iter().find(|(_, wider)| wider.is_none()) {
        execution.scope(widest, [0, 1]);
    }
    (execution, fences)
}

//! What Dartagnan's dialect asks of a test: two relations of its own, and events that it has too.

use cat_runtime::EventId;
use cat_runtime::predefined::dartagnan::KERNEL_TAGS;

use super::{Path, Unfolding};
use crate::error::Error;
use crate::thread::Sets;
use crate::thread::path::{Kind, Record};

const EIEIO: Sets = Sets::named("EIEIO");

impl Unfolding<'_> {
    /// Whether `po` is total in each thread, and a cycle of values may take any that fit.
    pub fn follows_dartagnan(&self) -> bool {
        self.settings.is_dartagnan() || self.test.code.grid().is_some()
    }

    /// Refuses a test with an event that a model in this dialect would misjudge.
    pub fn check_dialect(&self) -> Result<(), Error> {
        let events = self.thread_paths.iter().flatten().flat_map(|it| &it.events);
        let mut foreign = (events.take_while(|_| self.settings.is_dartagnan()))
            .filter_map(|event| Some((event.span, self.difference(event)?)));
        foreign.next().map_or(Ok(()), |(span, (what, why))| {
            let text = format!("a model in Dartagnan's dialect cannot judge {what}");
            Err(Error::unsupported(span, text).with_help(why))
        })
    }

    /// What an event is and how Dartagnan differs, if it does.
    fn difference(&self, event: &Record) -> Option<(String, &'static str)> {
        let is_c = self.test.language.takes_macros();
        let mut tags = self.tags(event).filter(|_| is_c);
        let tag = tags.find(|tag| !KERNEL_TAGS.contains(tag) || tag.contains("srcu"));
        Some(match (event.kind, tag) {
            (_, Some(tag)) if tag.contains("srcu") => (
                "SRCU".to_owned(),
                "Dartagnan gives it other events; use the kernel's own model",
            ),
            (_, Some(tag)) => (
                format!("the tag `{tag}`"),
                "Dartagnan has only the tags of the kernel's macro file for `lkmmv2`",
            ),
            (Kind::Lock | Kind::Carrier, _) if is_c => (
                "locks".to_owned(),
                "to Dartagnan, they are ordinary reads and writes; use a model for herd7",
            ),
            (Kind::Update, _) => (
                "a read-modify-write in one event".to_owned(),
                "to Dartagnan, each is a read and then a write",
            ),
            _ if event.marks.sets.intersects(EIEIO) => {
                ("`eieio`".to_owned(), "Dartagnan has no such fence")
            }
            _ => return None,
        })
    }
}

impl Path<'_> {
    /// The pairs of `casdep`.
    pub(super) fn expected_values(&self) -> impl Iterator<Item = (EventId, EventId)> {
        let is_expected = |&read: &EventId| {
            self.events[read]
                .record
                .marks
                .sets
                .intersects(Sets::EXPECTED)
        };
        let reads = self
            .threads
            .iter()
            .flat_map(|it| it.events.start..it.events.end.max(1) - 1);
        reads.filter(is_expected).map(|read| (read, read + 1))
    }

    /// The pairs of `rcu-rscs`. Sections nest.
    pub(super) fn read_side_sections(&self) -> Vec<(EventId, EventId)> {
        let mut pairs = Vec::new();
        for thread_part in &self.threads {
            let mut open = Vec::new();
            for event in thread_part.events.clone() {
                match (self.events[event].record).change(Sets::OPENS_SECTION, Sets::CLOSES_SECTION)
                {
                    1 => open.push(event),
                    -1 => pairs.extend(open.pop().map(|start| (start, event))),
                    _ => {}
                }
            }
        }
        pairs
    }
}

//! Finds the definition and the events that a question names.

use cat_compiler::ir::{Asked, NodeId, Type};
use cat_litmus::Error;
use cat_runtime::{EventId, Relation};

use crate::explain::{Snapshot, WrittenModel, bad_question};

/// The most events that a message offers.
const MAX_OFFERED: usize = 8;

/// What a name stands for in one execution.
pub struct Meaning<'a> {
    pub name: &'a str,
    /// The name, with its file and line.
    pub title: String,
    pub node: NodeId,
    /// For a set, the identity on it.
    pub pairs: &'a Relation,
    pub is_set: bool,
    /// How to ask for the name's other definitions, unless the user chose this one.
    pub others: Vec<String>,
}

/// The two parts of `hb@12` or `hb@m.cat:12`.
pub fn split(asked: &str) -> (&str, Option<&str>) {
    (asked.split_once('@')).map_or((asked, None), |(name, place)| (name, Some(place)))
}

impl<'a> Meaning<'a> {
    /// Without a place, a name means its last definition that the execution gets to.
    pub fn find(
        written: &WrittenModel,
        snapshot: &'a Snapshot,
        asked: &'a str,
    ) -> Result<Self, Error> {
        let ((name, wanted), recording) = (split(asked), &snapshot.recording);
        let place = |it: &Asked| it.span.map(|span| written.names.place(span));
        let all = Vec::from_iter(written.ir.asked.iter().filter(|it| it.name == name));
        let mut places = Vec::from_iter(all.iter().filter_map(|it| place(it)));
        places.dedup();
        let spell =
            |places: &[String]| Vec::from_iter(places.iter().map(|it| format!("{name}@{it}")));

        let is_wanted = |it: &&Asked| {
            let is_at = |wanted| {
                place(it).is_some_and(|it| it == wanted || it.ends_with(&format!(":{wanted}")))
            };
            wanted.is_none_or(is_at)
        };
        let mut candidates = Vec::from_iter(all.into_iter().filter(is_wanted));
        if candidates.is_empty() {
            return Err(bad_question(&match places.is_empty() {
                true => format!("`{name}` is predefined, so it has no line"),
                false => format!(
                    "there is no `{asked}`, only `{}`",
                    spell(&places).join("`, `")
                ),
            }));
        }
        candidates.retain(|it| recording.pairs(it.node).is_some());
        let Some(&last) = candidates.last() else {
            return Err(bad_question(&format!(
                "`{asked}` depends on a `with` that the execution does not get to"
            )));
        };
        // A general value is there twice, as a set and as a relation.
        candidates.retain(|it| it.span == last.span);
        let unmet = |it: &Asked| {
            let mut needs = it.needs.iter();
            needs
                .find(|need| recording.holds(need.0) == Some(false))
                .map(|need| need.1.clone())
        };
        let found = candidates.iter().rfind(|it| unmet(it).is_none());
        let Some((found, pairs)) = found.and_then(|it| Some((it, recording.pairs(it.node)?)))
        else {
            let why = unmet(last).unwrap_or_default();
            return Err(bad_question(&format!("`{asked}` cannot be shown: {why}")));
        };
        let own = place(found);
        places.retain(|it| wanted.is_none() && Some(it) != own.as_ref());
        Ok(Self {
            name,
            title: own.map_or_else(|| format!("`{name}`"), |own| format!("`{name}` ({own})")),
            node: found.node,
            pairs,
            is_set: written.ir.type_of(found.node) == Type::Set,
            others: spell(&places),
        })
    }
}

/// The two events that the user names. A plain `init` is on the location of the other.
pub fn pair(snapshot: &Snapshot, words: [&str; 2]) -> Result<[EventId; 2], Error> {
    let both = words.map(|word| matches(snapshot, word));
    let find = |end: usize| {
        let (word, mut events) = (words[end], both[end].clone());
        let location = |event: EventId| &snapshot.events[event].location;
        if let ("init", &[other]) = (word, &both[1 - end][..])
            && let Some(&write) = events.iter().find(|&&it| location(it) == location(other))
        {
            events = vec![write];
        }
        match events[..] {
            [event] => Ok(event),
            [] => Err(unknown(snapshot, word)),
            _ => {
                let more = if events.len() > MAX_OFFERED {
                    ", ..."
                } else {
                    ""
                };
                let offered = snapshot.list(events.into_iter().take(MAX_OFFERED));
                let text = format!("`{word}` could be several events: {offered}{more}");
                Err(bad_question(&text))
            }
        }
    };
    Ok([find(0)?, find(1)?])
}

/// The events that a word may mean: a letter, `init:x`, or a part of an access's or fence's source
/// text, which may follow its thread, as in `P1:*data`.
fn matches(snapshot: &Snapshot, word: &str) -> Vec<EventId> {
    let mut events = snapshot.in_program_order();
    let is_named = |&it: &EventId| snapshot.letter(it) == word || snapshot.name(it) == word;
    // A mistyped letter must not be taken for a piece of text.
    let is_letter = word.len() <= 2 && word.bytes().all(|it| it.is_ascii_lowercase());
    if is_letter || events.iter().any(is_named) {
        events.retain(is_named);
        return events;
    }
    let in_thread = word.split_once([':', ' ']).and_then(|(thread, text)| {
        let thread: usize = thread.strip_prefix('P').unwrap_or(thread).parse().ok()?;
        Some((Some(thread), text))
    });
    let (thread, text) = in_thread.unwrap_or((None, word));
    let squeezed = |text: &str| String::from_iter(text.split_whitespace());
    let (text, source) = (squeezed(text), |it: EventId| {
        squeezed(&snapshot.events[it].text)
    });
    events.retain(|&it| {
        let is_in_thread = thread.is_none() || snapshot.events[it].thread == thread;
        snapshot.is_main(it) && is_in_thread && source(it).contains(&text)
    });
    if events.iter().any(|&it| source(it) == text) {
        events.retain(|&it| source(it) == text);
    }
    events
}

fn unknown(snapshot: &Snapshot, word: &str) -> Error {
    let last = (snapshot.in_program_order().into_iter()).rfind(|&it| snapshot.is_main(it));
    let range =
        last.map(|it| format!("; its accesses and fences are a to {}", snapshot.letter(it)));
    let range = range.unwrap_or_default();
    bad_question(&format!("the execution has no event `{word}`{range}"))
}

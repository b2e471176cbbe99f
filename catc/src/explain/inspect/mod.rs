//! `--show` and `--why-not`: questions about a named relation on one execution.
//!
//! The compiler evaluates the names, and each snapshot records the runtime's values of them and
//! their parts. [`lookup`] finds what the user means. For a pair that is absent, [`nearest`] finds the
//! derivation that lacks least, and [`breaks`] says where it breaks.

mod breaks;
mod lookup;
mod nearest;

use std::collections::BTreeSet;

use cat_litmus::Error;
use cat_runtime::{EventId, Relation};
use cat_text::wording::plural;

use super::derivation::Deriver;
use super::page::Page;
use super::recheck::check_path;
use super::values::Values;
use super::{Depth, Detail, Highlight, Snapshot, WrittenModel, bad_question, clock, disagreement};
use lookup::Meaning;

/// What the user asks, in the user's words.
#[derive(Default)]
pub struct Questions {
    /// The names of sets and relations.
    pub show: Vec<String>,
    /// Each is a name and two events.
    pub why_not: Vec<[String; 3]>,
}

/// A set or relation that was asked for.
pub struct Shown<'a> {
    pub name: &'a str,
    /// For a set, the identity on it.
    pub pairs: &'a Relation,
    pub is_set: bool,
}

#[derive(Default)]
pub struct Answers<'a> {
    pub text: String,
    pub shown: Vec<Shown<'a>>,
}

impl Questions {
    /// The names that the compiler must evaluate.
    pub fn names(&self) -> Vec<String> {
        let asked = self.show.iter().chain(self.why_not.iter().map(|it| &it[0]));
        asked.map(|it| lookup::split(it).0.to_owned()).collect()
    }

    /// Answers them on an execution, if there is one.
    pub fn answer<'a>(
        &'a self,
        written: &'a WrittenModel,
        highlight: Option<Highlight<'a>>,
        detail: Detail,
    ) -> Result<Answers<'a>, Error> {
        if self.show.is_empty() && self.why_not.is_empty() {
            return Ok(Answers::default());
        }
        let mut head = Page::new(Depth::STANDARD);
        head.gap();
        let Some((snapshot, cause)) = highlight else {
            head.say("So there is no execution to ask about.");
            let text = head.to_string();
            let shown = Vec::new();
            return Ok(Answers { text, shown });
        };
        head.say(match cause {
            Some((flag, _)) if flag.is_flag() => {
                format!("In the execution that raises {}:", flag.title())
            }
            Some((check, _)) => format!("In the execution that fails {}:", check.title()),
            None => "In that execution:".to_owned(),
        });
        let mut answerer = Answerer {
            written,
            snapshot,
            detail,
            page: Page::new(detail.depth.map_or(Depth::STANDARD, Depth::exactly)),
            mentioned: BTreeSet::new(),
        };
        let shown = self.show.iter().map(|name| answerer.show(name));
        let shown = shown.collect::<Result<_, _>>()?;
        (self.why_not.iter()).try_for_each(|question| answerer.why_not(question))?;

        // The text above may have letters for only a few events.
        let mut events = snapshot.in_program_order();
        let is_mentioned = |it: &EventId| answerer.mentioned.contains(it);
        events.retain(|it| snapshot.events[*it].thread.is_some() && is_mentioned(it));
        // A witness has just been listed, though perhaps only its accesses.
        let is_access =
            |it: EventId| snapshot.is_main(it) && snapshot.events[it].location.is_some();
        events.retain(|&it| cause.is_some() || !is_access(it));
        if !events.is_empty() {
            head.gap();
            head.events(snapshot, &events);
        }
        let text = format!("{head}{}", answerer.page);
        Ok(Answers { text, shown })
    }
}

struct Answerer<'a> {
    written: &'a WrittenModel,
    snapshot: &'a Snapshot,
    detail: Detail,
    page: Page,
    /// The events that the page names by their letters alone.
    mentioned: BTreeSet<EventId>,
}

impl<'a> Answerer<'a> {
    fn show(&mut self, name: &'a str) -> Result<Shown<'a>, Error> {
        let snapshot = self.snapshot;
        let meaning = Meaning::find(self.written, snapshot, name)?;
        let Meaning { pairs, is_set, .. } = meaning;
        self.mentioned
            .extend(pairs.iter().flat_map(|it| [it.0, it.1]));
        self.page.gap();
        let title = &meaning.title;
        match pairs.iter().count() as u64 {
            0 => self.page.say(format!("{title} is empty.")),
            count if is_set => {
                (self.page).say(format!("{title} has {}:", plural(count, "event")));
                self.page.note(snapshot.list(pairs.iter().map(|it| it.0)));
            }
            count => {
                (self.page).say(format!("{title} has {}:", plural(count, "pair")));
                for from in snapshot.in_program_order() {
                    let targets = snapshot.list(pairs.successors(from));
                    if !targets.is_empty() {
                        (self.page).note(format!("{} -> {targets}", snapshot.name(from)));
                    }
                }
            }
        }
        self.mention_others(&meaning);
        Ok(Shown {
            name,
            pairs,
            is_set,
        })
    }

    fn why_not(&mut self, [name, from, to]: &[String; 3]) -> Result<(), Error> {
        let (written, snapshot) = (self.written, self.snapshot);
        let meaning = Meaning::find(written, snapshot, name)?;
        let ends @ [from, to] = lookup::pair(snapshot, [from, to])?;
        if meaning.is_set && from != to {
            let text = format!("`{name}` is a set of events, so name one event twice");
            return Err(bad_question(&text));
        }
        self.mentioned.extend(ends);
        self.page.gap();
        if meaning.pairs.contains(from, to) {
            self.derive(&meaning, ends)?;
        } else {
            let report = breaks::report(written, snapshot, &meaning, ends, self.detail)?;
            (report.lines.iter()).for_each(|(level, line)| self.page.nest(*level, line));
            self.mentioned.extend(report.mentioned);
        }
        self.mention_others(&meaning);
        Ok(())
    }

    /// Says that a pair is in the relation after all, and how.
    fn derive(&mut self, meaning: &Meaning, ends: [EventId; 2]) -> Result<(), Error> {
        let (snapshot, title) = (self.snapshot, &meaning.title);
        let subject = breaks::subject(snapshot, ends, meaning.is_set);
        if meaning.is_set {
            self.page.say(format!("{subject} is in {title}."));
            return Ok(());
        }
        let mut source = &snapshot.recording;
        let mut deriver = Deriver::new(Values::new(self.written, &mut source));
        let path = deriver.path(meaning.node, ends, meaning.name);
        clock::check()?;
        check_path(&path, ends, &mut source)
            .map_err(|problem| disagreement(&format!("in the derivation of {title}, {problem}")))?;
        self.page.say(format!("{subject} is in {title}, by:"));
        self.page.derivation(snapshot, &path);
        Ok(())
    }

    fn mention_others(&mut self, meaning: &Meaning) {
        if !meaning.others.is_empty() {
            let others = meaning.others.join("`, `");
            (self.page).say(format!("The name has other definitions: `{others}`."));
        }
    }
}

//! Pictures of executions: a column for each thread, and labelled arrows.
//!
//! Drawing stops when the thread's deadline passes, and leaves a picture that must be dropped.

mod dot;
mod grid;
mod layout;
mod svg;

use cat_runtime::{EventId, Relation, deadline};
use cat_text::wording::shorten;
use rustc_hash::FxHashSet;

use crate::explain::inspect::Shown;
use crate::explain::{Depth, Evidence, Snapshot};

/// The most characters in a line of the caption.
const MAX_CAPTION: usize = 96;
/// The most characters in an arrow's label.
const MAX_LABEL: usize = 40;
/// The most arrows of one relation that the user asks for. More cannot be read, or laid out soon.
const MAX_SHOWN_ARROWS: usize = 60;
/// The colours of the relations that the user asks for, in turn, unless they have their own.
const SHOWN_COLOURS: [&str; 3] = ["#0f766e", "#be185d", "#4d7c0f"];
/// The colour of a relation that has none of its own.
const OTHER_COLOUR: &str = "#7e22ce";

/// What is drawn, but not where.
pub struct Picture {
    caption: Vec<String>,
    columns: Vec<Column>,
    arrows: Vec<Arrow>,
}

struct Column {
    name: String,
    /// In program order.
    cards: Vec<Card>,
}

/// One event.
struct Card {
    event: EventId,
    letter: String,
    source: String,
    action: String,
    is_bold: bool,
}

struct Arrow {
    from: EventId,
    to: EventId,
    label: String,
    colour: &'static str,
    is_bold: bool,
}

impl Picture {
    /// Only a caption.
    pub fn blank(caption: &[String]) -> Self {
        Self {
            caption: caption
                .iter()
                .map(|line| shorten(line, MAX_CAPTION))
                .collect(),
            columns: Vec::new(),
            arrows: Vec::new(),
        }
    }

    /// The `shown` events of an execution, with no arrows yet.
    pub fn new(caption: &[String], snapshot: &Snapshot, shown: impl Fn(EventId) -> bool) -> Self {
        let mut events = snapshot.in_program_order();
        events.retain(|&event| shown(event));
        let card = |&event: &EventId| Card {
            event,
            letter: snapshot.letter(event),
            source: match snapshot.events[event].thread {
                Some(_) => format!("{}: {}", snapshot.letter(event), snapshot.source(event)),
                None => snapshot.letter(event),
            },
            action: shorten(&snapshot.action(event), MAX_CAPTION),
            is_bold: false,
        };
        let thread = |event: EventId| snapshot.events[event].thread;
        let columns = events
            .chunk_by(|&a, &b| thread(a) == thread(b))
            .map(|events| Column {
                name: thread(events[0]).map_or("initial".to_owned(), |thread| format!("P{thread}")),
                cards: events.iter().map(card).collect(),
            });
        Self {
            columns: columns.collect(),
            ..Self::blank(caption)
        }
    }

    /// An execution's accesses and fences, with `po`, `rf`, `co` and `fr`, `evidence` in bold,
    /// and whatever else is to be `shown`.
    pub fn of_evidence(
        caption: &[String],
        snapshot: &Snapshot,
        evidence: &Evidence,
        shown: &[Shown],
        depth: Depth,
    ) -> Self {
        let steps = evidence.paths().iter().flat_map(|path| depth.steps(path));
        let mut bold: Vec<_> = steps
            .map(|step| (step.edge.from, step.edge.to, step.brief()))
            .collect();
        let marked = evidence.events(depth);
        if let Evidence::Member(member) = evidence {
            let outermost = member.inside.first().filter(|_| !member.is_event);
            bold.extend(outermost.map(|edge| (edge.from, edge.to, edge.label())));
        }
        let pairs = shown.iter().flat_map(|it| it.pairs.iter());
        let related: FxHashSet<_> = pairs.flat_map(|(from, to)| [from, to]).collect();
        let mut picture = Self::new(caption, snapshot, |it| {
            snapshot.is_main(it) || marked.contains(&it) || related.contains(&it)
        });
        picture.mark(&marked);
        for (from, to, label) in &bold {
            if !picture
                .arrows
                .iter()
                .any(|it| (it.from, it.to, &it.label) == (*from, *to, label))
            {
                picture.add(*from, *to, label, true);
            }
        }
        let mut picture = picture.with_communication(snapshot);
        for (shown, colour) in shown.iter().zip(SHOWN_COLOURS.iter().cycle()) {
            picture.show(shown, colour);
        }
        picture
    }

    /// As [`Self::of_evidence`], with some events in bold.
    pub fn of_events(caption: &[String], snapshot: &Snapshot, marked: &[EventId]) -> Self {
        let is_shown = |it| snapshot.is_main(it) || marked.contains(&it);
        let mut picture = Self::new(caption, snapshot, is_shown);
        picture.mark(marked);
        picture.with_communication(snapshot)
    }

    fn mark(&mut self, events: &[EventId]) {
        for card in self.columns.iter_mut().flat_map(|it| &mut it.cards) {
            card.is_bold = events.contains(&card.event);
        }
    }

    /// Names a set on the cards of its members. Of a relation, adds the pairs that do not follow
    /// from others by transitivity, and that no arrow of its name has.
    fn show(
        &mut self,
        &Shown {
            name,
            pairs,
            is_set,
        }: &Shown,
        colour: &'static str,
    ) {
        if is_set {
            let cards = self.columns.iter_mut().flat_map(|it| &mut it.cards);
            for card in cards.filter(|it| pairs.contains(it.event, it.event)) {
                card.action = format!("{} [{name}]", card.action).trim_start().to_owned();
            }
            return;
        }
        let sources = (0..pairs.event_count()).take_while(|_| !deadline::has_passed());
        let row = |from| without_shortcuts(pairs, from, |_| true).map(move |to| (from, to));
        let mut new = Vec::from_iter(sources.flat_map(row));
        new.retain(|&ends| {
            !(self.arrows.iter()).any(|it| (it.from, it.to) == ends && it.label == name)
        });
        if new.len() > MAX_SHOWN_ARROWS {
            let note = format!(
                "Only {MAX_SHOWN_ARROWS} of the {} arrows of {name} are drawn",
                new.len()
            );
            self.caption.push(shorten(&note, MAX_CAPTION));
        }
        for (from, to) in new.into_iter().take(MAX_SHOWN_ARROWS) {
            self.add(from, to, name, false);
            if let Some(arrow) = self
                .arrows
                .last_mut()
                .filter(|it| it.colour == OTHER_COLOUR)
            {
                arrow.colour = colour;
            }
        }
    }

    fn with_communication(mut self, snapshot: &Snapshot) -> Self {
        let mut fr = Relation::new(snapshot.events.len());
        for (write, read) in snapshot.rf.iter().take_while(|_| !deadline::has_passed()) {
            let overwriters = without_shortcuts(&snapshot.co, write, |_| true);
            overwriters
                .filter(|&next| next != read)
                .for_each(|next| fr.insert(read, next));
        }
        for (name, relation) in [
            ("po", &snapshot.po),
            ("rf", &snapshot.rf),
            ("co", &snapshot.co),
            ("fr", &fr),
        ] {
            self.draw(name, relation, false);
        }
        self
    }

    /// Adds the pairs of `relation` between shown events, unless a bold arrow joins them. If it is
    /// not `raw`, the pairs that follow from others by transitivity are left out.
    pub fn draw(&mut self, name: &str, relation: &Relation, raw: bool) {
        let mut is_shown = vec![false; relation.event_count()];
        let cards = self.columns.iter().flat_map(|column| &column.cards);
        cards.for_each(|card| is_shown[card.event] = true);
        let bold: Vec<_> = self
            .arrows
            .iter()
            .filter(|it| it.is_bold)
            .map(|it| (it.from, it.to))
            .collect();
        let sources = (0..is_shown.len()).filter(|&from| is_shown[from]);
        for from in sources.take_while(|_| !deadline::has_passed()) {
            for to in without_shortcuts(relation, from, |middle| !raw && is_shown[middle]) {
                if is_shown[to] && !bold.contains(&(from, to)) {
                    self.add(from, to, name, false);
                }
            }
        }
    }

    fn letter(&self, event: EventId) -> &str {
        let mut cards = self.columns.iter().flat_map(|column| &column.cards);
        (cards.find(|card| card.event == event)).map_or("", |card| &card.letter)
    }

    fn add(&mut self, from: EventId, to: EventId, label: &str, is_bold: bool) {
        self.arrows.push(Arrow {
            from,
            to,
            label: shorten(label, MAX_LABEL),
            colour: colour(label),
            is_bold,
        });
    }
}

/// The successors of `from`, but for those that it also reaches through a strictly intermediate
/// event which `counts`.
fn without_shortcuts<'r>(
    relation: &'r Relation,
    from: EventId,
    counts: impl Fn(EventId) -> bool + 'r,
) -> impl Iterator<Item = EventId> + 'r {
    let precedes = |a, b| relation.contains(a, b) && !relation.contains(b, a);
    relation.successors(from).filter(move |&to| {
        let mut middles = relation.successors(from);
        !middles.any(|middle| counts(middle) && precedes(from, middle) && precedes(middle, to))
    })
}

/// Each has a contrast of at least 4.5 with the paper.
fn colour(label: &str) -> &'static str {
    match label.split([' ', '^']).next().unwrap_or_default() {
        "po" | "po-loc" => "#4b5563",
        "rf" | "rfe" | "rfi" => "#c81e1e",
        "co" | "coe" | "coi" => "#1d4ed8",
        "fr" | "fre" | "fri" => "#b45309",
        "addr" | "data" | "ctrl" | "rmw" => "#15803d",
        _ => OTHER_COLOUR,
    }
}

//! Pictures of executions: a column for each thread, and labelled arrows.
//!
//! Drawing stops when the thread's deadline passes, and leaves a picture that must be dropped.

mod dot;
mod grid;
mod layout;
mod svg;

use cat_runtime::{EventId, Relation, deadline};
use cat_text::wording::shorten;

use crate::explain::{Depth, Evidence, Snapshot};

/// The most characters in a line of the caption.
const MAX_CAPTION: usize = 96;
/// The most characters in an arrow's label.
const MAX_LABEL: usize = 40;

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

    /// An execution's accesses and fences, with `po`, `rf`, `co` and `fr`, and `evidence` in bold.
    pub fn of_evidence(
        caption: &[String],
        snapshot: &Snapshot,
        evidence: &Evidence,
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
        let mut picture = Self::marking(caption, snapshot, &|event| marked.contains(&event));
        for (from, to, label) in &bold {
            if !picture
                .arrows
                .iter()
                .any(|it| (it.from, it.to, &it.label) == (*from, *to, label))
            {
                picture.add(*from, *to, label, true);
            }
        }
        picture.with_communication(snapshot)
    }

    /// As [`Self::of_evidence`], with some events in bold.
    pub fn of_events(caption: &[String], snapshot: &Snapshot, marked: &[EventId]) -> Self {
        Self::marking(caption, snapshot, &|event| marked.contains(&event))
            .with_communication(snapshot)
    }

    fn marking(
        caption: &[String],
        snapshot: &Snapshot,
        is_marked: &dyn Fn(EventId) -> bool,
    ) -> Self {
        let mut picture = Self::new(caption, snapshot, |it| {
            snapshot.is_main(it) || is_marked(it)
        });
        for card in picture.columns.iter_mut().flat_map(|it| &mut it.cards) {
            card.is_bold = is_marked(card.event);
        }
        picture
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
        _ => "#7e22ce",
    }
}

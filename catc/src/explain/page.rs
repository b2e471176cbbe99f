//! Sets out evidence and executions as lines of text.

use std::fmt;

use cat_runtime::EventId;
use cat_text::wording::shorten;

use super::derivation::Edge;
use super::evidence::{Evidence, Finding, Member};
use super::snapshot::Snapshot;
use super::steps::{Depth, Step};
use super::written::Constraint;

/// The lines of one screen.
pub const SCREEN_LINES: usize = 40;
/// Longer lines are broken between words.
pub const SCREEN_COLUMNS: usize = 100;

pub struct Page {
    pub depth: Depth,
    lines: Vec<String>,
    deepest: usize,
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines
            .iter()
            .try_for_each(|line| writeln!(f, "{}", line.trim_end()))
    }
}

impl Page {
    pub fn new(depth: Depth) -> Self {
        Self {
            depth,
            lines: Vec::new(),
            deepest: 0,
        }
    }

    pub fn height(&self) -> usize {
        self.lines.len()
    }

    /// The most names deep that any step is.
    pub fn deepest(&self) -> usize {
        self.deepest
    }

    pub fn gap(&mut self) {
        self.lines.push(String::new());
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.fill("", text.as_ref().split(' '));
    }

    /// As [`Self::say`], but indented.
    pub fn note(&mut self, text: impl AsRef<str>) {
        self.fill("  ", text.as_ref().split(' '));
    }

    /// As [`Self::say`], `levels` deep in a tree.
    pub fn nest(&mut self, levels: usize, text: &str) {
        self.fill(&"  ".repeat(levels), text.split(' '));
    }

    /// Adds words, on as many lines as they need. Each starts with `margin`.
    fn fill<'w>(&mut self, margin: &str, words: impl Iterator<Item = &'w str>) {
        let mut line = margin.to_owned();
        for (position, word) in words.enumerate() {
            if position > 0 && line.chars().count() + word.chars().count() >= SCREEN_COLUMNS {
                self.lines
                    .push(std::mem::replace(&mut line, format!("{margin} ")));
            }
            line.extend((position > 0).then_some(' '));
            line += &shorten(word, usize::MAX);
        }
        self.lines.push(line);
    }

    /// A `claim` about a constraint, the constraint's text, and the evidence.
    pub fn finding(&mut self, claim: &str, constraint: &Constraint, finding: &Finding) {
        let (snapshot, evidence) = (&finding.snapshot, &finding.evidence);
        self.gap();
        match constraint.text.as_str() {
            _ if constraint.name.is_empty() => self.say(claim),
            text if claim.len() + text.len() + 2 < SCREEN_COLUMNS => {
                self.say(format!("{claim}: {text}"))
            }
            text => {
                self.say(format!("{claim}:"));
                self.note(shorten(text, 3 * SCREEN_COLUMNS));
            }
        }
        let table = Table::new(snapshot, &evidence.events(self.depth));
        match evidence {
            Evidence::Cycle(cycle) => {
                if constraint.is_choice {
                    self.say("No order can extend this cycle.");
                }
                self.gap();
                self.path(&table, cycle);
            }
            Evidence::Member(member) => {
                if constraint.is_choice {
                    self.say("There is nothing to choose for this event.");
                }
                self.member(&table, member);
            }
            Evidence::Nothing => {
                self.say(match constraint.is_choice {
                    true => "In this execution there is nothing to choose from.",
                    false => "No one cycle or pair shows why, so here is the whole execution.",
                });
                self.witness(snapshot, false);
            }
        }
    }

    /// A path by itself.
    pub fn derivation(&mut self, snapshot: &Snapshot, path: &[Edge]) {
        let steps = self.depth.steps(path);
        let events = steps.iter().flat_map(|it| [it.edge.from, it.edge.to]);
        self.path(&Table::new(snapshot, &Vec::from_iter(events)), path);
    }

    /// A line for each of some events, with what it reads from.
    pub fn events(&mut self, snapshot: &Snapshot, events: &[EventId]) {
        let table = Table::new(snapshot, events);
        for &event in events {
            let source = snapshot
                .source_of(event)
                .map(|write| format!(" from {}", snapshot.letter(write)));
            self.lines
                .push(table.row(event) + &source.unwrap_or_default());
        }
    }

    fn path(&mut self, table: &Table, path: &[Edge]) {
        let (steps, margin) = (
            self.depth.steps(path),
            format!("    {:1$}|  ", "", table.letters),
        );
        for step in &steps {
            self.deepest = self.deepest.max(step.within.len() + 1);
            self.lines.push(table.row(step.edge.from));
            self.fill(&margin, reason(step).split(' '));
        }
        self.lines
            .extend(steps.last().map(|step| table.row(step.edge.to)));
    }

    fn member(&mut self, table: &Table, member: &Member) {
        let [from, to] = member.ends;
        let (mut inside, mut long) = (Vec::from_iter(&member.inside), Vec::new());
        for path in &member.paths {
            match &self.depth.steps(path)[..] {
                [only] if only.within.is_empty() => inside.push(only.edge),
                _ => long.push(path),
            }
        }
        let list = |edges: Vec<&Edge>, joint| {
            let mut labels: Vec<_> = edges.iter().map(|edge| edge.label_from(from)).collect();
            labels.dedup();
            labels.join(joint)
        };
        let claims = [
            ("in", list(inside, ", ")),
            ("not in", list(Vec::from_iter(&member.outside), ", nor in ")),
        ];
        let claims = claims.iter().filter(|(_, list)| !list.is_empty());
        let claims: Vec<_> = claims
            .map(|(words, list)| format!("{words} {list}"))
            .collect();

        self.gap();
        self.lines.push(table.row(from));
        self.lines.extend((from != to).then(|| table.row(to)));
        self.gap();
        let ends = &member.ends[..if member.is_event { 1 } else { 2 }];
        if !claims.is_empty() {
            self.note(format!(
                "{} is {}.",
                table.snapshot.chain(ends),
                claims.join(", but ")
            ));
        }
        for path in long {
            self.note("They are joined by:");
            self.path(table, path);
        }
    }

    /// What each read reads from, and the order of the writes. If they would not fit the screen,
    /// fences are left out unless `all`.
    pub fn witness(&mut self, snapshot: &Snapshot, all: bool) {
        /// For the order of writes, and the final state.
        const LINES_BELOW: usize = 6;
        let mut events = snapshot.in_program_order();
        events.retain(|&event| snapshot.is_main(event));
        if !all && self.height() + events.len() + LINES_BELOW > SCREEN_LINES {
            events.retain(|&event| snapshot.events[event].location.is_some());
        }
        self.gap();
        self.events(snapshot, &events);
        self.gap();
        let (title, mut items): (_, Vec<_>) = match snapshot.write_orders() {
            orders if orders.is_empty() => {
                let writes = snapshot.final_writes.iter();
                (
                    "Final writes:",
                    writes.map(|&write| snapshot.letter(write) + ";").collect(),
                )
            }
            orders => {
                let order = |(location, writes): &(_, Vec<_>)| {
                    format!("{location}: {};", snapshot.order(writes))
                };
                ("Order of writes:", orders.iter().map(order).collect())
            }
        };
        if !items.is_empty() {
            items.insert(0, title.to_owned());
            self.fill("  ", items.iter().map(String::as_str));
        }
        self.note(format!("Final state: {}", snapshot.state));
    }
}

/// `po, within po-rel < cumul-fence < prop`.
fn reason(step: &Step) -> String {
    let mut within: Vec<_> = step.within.iter().map(|edge| edge.label()).collect();
    within.dedup();
    match within.is_empty() {
        true => step.edge.label(),
        false => format!("{}, within {}", step.edge.label(), within.join(" < ")),
    }
}

/// Aligns the lines of some events.
struct Table<'a> {
    snapshot: &'a Snapshot,
    /// The widths of the first two columns.
    letters: usize,
    sources: usize,
}

impl<'a> Table<'a> {
    fn new(snapshot: &'a Snapshot, events: &[EventId]) -> Self {
        let widest = |text: &dyn Fn(EventId) -> String| {
            let widths = events.iter().map(|&event| text(event).chars().count());
            widths.max().unwrap_or(0)
        };
        Self {
            snapshot,
            letters: widest(&|event| snapshot.letter(event)),
            sources: widest(&|event| located(snapshot, event)),
        }
    }

    fn row(&self, event: EventId) -> String {
        let (snapshot, letters, sources) = (self.snapshot, self.letters, self.sources);
        let (letter, source) = (snapshot.letter(event), located(snapshot, event));
        format!(
            "  {letter:letters$}  {source:sources$}  {}",
            snapshot.action(event)
        )
    }
}

fn located(snapshot: &Snapshot, event: EventId) -> String {
    match snapshot.events[event].thread {
        Some(thread) => format!("P{thread} {}", snapshot.source(event)),
        None => snapshot.source(event),
    }
}

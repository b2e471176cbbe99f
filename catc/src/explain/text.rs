//! Puts an explanation into words.

use cat_litmus::Quantifier;
use cat_runtime::EventId;

use super::derivation::Edge;
use super::evidence::{Evidence, Member};
use super::scene::{Scene, shorten};
use super::search::{Finding, Rejection};
use super::steps::{Depth, Step};
use super::subject::Gate;
use super::{Explanation, Verdict};

/// The lines of one screen.
const SCREEN_LINES: usize = 40;
/// Longer lines are broken between words.
const SCREEN_COLUMNS: usize = 100;
/// The most reasons that get one line each.
const MAX_SUMMARIES: usize = 4;

/// How much to say.
#[derive(Clone, Copy, Default)]
pub struct Detail {
    /// How many names deep edges are unfolded; by default, as deep as fits a screen.
    pub depth: Option<usize>,
    /// Whether every reason is given in full.
    pub all: bool,
}

/// `1 test`, `2 tests`.
pub fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Explanation<'_> {
    /// The text, and the depth at which it shows edges.
    pub fn text(&self, detail: Detail) -> (String, Depth) {
        let page = |depth| self.page(depth, detail.all);
        let chosen = match detail.depth {
            Some(names) => page(Depth {
                names,
                keeps_standard: false,
            }),
            None => {
                let full = page(Depth::STANDARD);
                let is_short = |page: &Page| detail.all || page.lines.len() <= SCREEN_LINES;
                // One name deep, a cycle may be a single edge, which says nothing.
                let shallower = (2..full.deepest).rev().map(|names| {
                    let mut page = page(Depth {
                        names,
                        ..Depth::STANDARD
                    });
                    page.say(
                        "",
                        &format!("Edges are unfolded {names} names deep; `--all` goes further."),
                    );
                    page
                });
                match is_short(&full) {
                    true => full,
                    false => shallower.into_iter().find(is_short).unwrap_or(full),
                }
            }
        };
        (chosen.lines.join("\n") + "\n", chosen.depth)
    }

    fn page(&self, depth: Depth, all: bool) -> Page {
        let mut page = Page {
            lines: Vec::new(),
            depth,
            deepest: 0,
        };
        let test = self.test;
        page.say("", &format!("Test {}: {}", test.name(), test.condition()));
        let (possible, impossible, verb) = match test.quantifier() {
            Quantifier::Forall => ("It can fail", "It always holds", "violate"),
            _ => ("It can happen", "It cannot happen", "satisfy"),
        };
        match &self.verdict {
            Verdict::Allowed(scene) => {
                let count = if scene.satisfies {
                    self.outcome.positive()
                } else {
                    self.outcome.negative()
                };
                let total = plural(
                    self.outcome.positive() + self.outcome.negative(),
                    "execution",
                );
                page.say(
                    "",
                    &format!(
                        "{possible}: in {count} of the {total} that the model allows. A witness:"
                    ),
                );
                page.witness(scene, all);
            }
            Verdict::Forbidden {
                rejections,
                is_complete,
            } => {
                let count = rejections.iter().map(|rejection| rejection.count).sum();
                let those = match (count, is_complete) {
                    (1, true) => format!("the one execution that would {verb} it"),
                    (_, true) => format!("all {count} executions that would {verb} it"),
                    _ => format!(
                        "every execution that would {verb} it (counting stopped at {count})"
                    ),
                };
                page.say("", &format!("{impossible}: the model forbids {those}."));
                page.rejections(rejections, all);
            }
            Verdict::Impossible => {
                page.say(
                    "",
                    &format!("{impossible}: the program rules that out, not the model."),
                );
                page.say("", &format!("Whichever writes its reads take their values from, no execution would {verb} it."));
            }
        }
        if self.outcome.is_cut() {
            page.say(
                "",
                "Executions that pass the unrolling bound were not looked at.",
            );
        }
        for (flag, finding) in &self.flags {
            page.heading(&format!("Flag {} is raised", flag.title()), flag, finding);
        }
        page
    }
}

struct Page {
    lines: Vec<String>,
    depth: Depth,
    /// The most names deep that any step is.
    deepest: usize,
}

impl Page {
    /// Adds a line, and breaks it if it is long. Each part starts with `margin`.
    fn say(&mut self, margin: &str, text: &str) {
        let mut line = margin.to_owned();
        for (position, word) in shorten(text, usize::MAX).split(' ').enumerate() {
            if position > 0 && line.chars().count() + word.chars().count() >= SCREEN_COLUMNS {
                self.lines
                    .push(std::mem::replace(&mut line, format!("{margin} ")));
            }
            line.extend((position > 0).then_some(' '));
            line += word;
        }
        self.lines.push(line.trim_end().to_owned());
    }

    fn gap(&mut self) {
        self.lines.push(String::new());
    }

    fn rejections(&mut self, rejections: &[Rejection], all: bool) {
        let mut summaries = Vec::new();
        for (rank, rejection) in rejections.iter().enumerate() {
            let examined: u64 = rejection.reasons.iter().map(|(_, count)| count).sum();
            let is_exact = rejection.is_complete && examined == rejection.count;
            for (position, (finding, count)) in rejection.reasons.iter().enumerate() {
                let claim = |count, is_exact| fails(count, is_exact, rejection.gate);
                if all || (rank, position) == (0, 0) {
                    self.heading(&claim(*count, is_exact), rejection.gate, finding);
                } else if rank == 0 {
                    summaries.push(claim(*count, is_exact) + ": " + &finding.summary());
                } else if position == 0 {
                    let claim = claim(rejection.count, rejection.is_complete);
                    let such = if rejection.reasons.len() > 1 {
                        ", as by "
                    } else {
                        ": "
                    };
                    summaries.push(claim + such + &finding.summary());
                }
            }
        }
        if summaries.is_empty() {
            return;
        }
        // Each other check deserves a line more than another reason for the same one.
        let (more_reasons, room) = (
            rejections[0].reasons.len() - 1,
            MAX_SUMMARIES.saturating_sub(rejections.len() - 1),
        );
        let total = summaries.len();
        summaries.drain(room.min(more_reasons)..more_reasons);
        summaries.truncate(MAX_SUMMARIES);
        self.gap();
        self.say("", "The others (`--all` shows each in full):");
        for summary in &summaries {
            self.say("  ", &shorten(summary, 2 * SCREEN_COLUMNS - 20));
        }
        if total > summaries.len() {
            self.say(
                "  ",
                &format!(
                    "and {}",
                    plural((total - summaries.len()) as u64, "more reason")
                ),
            );
        }
    }

    fn heading(&mut self, claim: &str, gate: &Gate, Finding { scene, evidence }: &Finding) {
        self.gap();
        match gate.name.is_empty() {
            true => self.say("", claim),
            false => self.say("", &format!("{claim}: {}", gate.text)),
        }
        let table = Table::new(scene, evidence, self.depth);
        match evidence {
            Evidence::Cycle(cycle) => {
                if gate.is_choice {
                    self.say("", "No order can extend this cycle:");
                }
                self.gap();
                self.path(&table, cycle);
            }
            Evidence::Member(member) => self.member(&table, member),
            Evidence::Nothing => {
                let why = match gate.is_choice {
                    true => "There is nothing to choose from",
                    false => "No one cycle or pair shows why",
                };
                self.say("", &format!("{why} in this execution:"));
                self.witness(scene, false);
            }
        }
    }

    fn path(&mut self, table: &Table, path: &[Edge]) {
        let steps = self.depth.steps(path);
        for step in &steps {
            self.deepest = self.deepest.max(step.within.len() + 1);
            self.lines.push(table.row(step.edge.from));
            self.say(&format!("  {:1$}|  ", "", table.letters + 2), &reason(step));
        }
        self.lines
            .extend(steps.last().map(|step| table.row(step.edge.to)));
    }

    fn member(&mut self, table: &Table, member: &Member) {
        let [from, to] = member.ends;
        self.gap();
        self.lines.push(table.row(from));
        self.lines.extend((from != to).then(|| table.row(to)));
        let (mut inside, mut long) = (Vec::from_iter(&member.inside), Vec::new());
        for path in &member.paths {
            match &self.depth.steps(path)[..] {
                [only] if only.within.is_empty() => inside.push(only.edge),
                _ => long.push(path),
            }
        }
        let list = |edges: &[&Edge], joint: &str| {
            let label = |edge: &&Edge| {
                let is_inverted = edge.is_inverted != (edge.from != from);
                Edge {
                    is_inverted,
                    parts: Vec::new(),
                    ..(*edge).clone()
                }
                .label()
            };
            let mut labels: Vec<_> = edges.iter().map(label).collect();
            labels.dedup();
            labels.join(joint)
        };
        let [from, to] = member.ends.map(|end| table.scene.letter(end));
        let subject = if member.is_event {
            from
        } else {
            format!("{from} -> {to}")
        };
        let outside = list(&Vec::from_iter(member.outside.iter().rev()), ", nor in ");
        let claim = match (list(&inside, ", "), outside) {
            (inside, outside) if outside.is_empty() => {
                (!inside.is_empty()).then(|| format!("in {inside}"))
            }
            (inside, outside) if inside.is_empty() => Some(format!("not in {outside}")),
            (inside, outside) => Some(format!("in {inside}, but not in {outside}")),
        };
        if let Some(claim) = claim {
            self.gap();
            self.say("  ", &format!("{subject} is {claim}."));
        }
        for path in long {
            self.gap();
            self.say("  ", "They are joined by:");
            self.path(table, path);
        }
    }

    /// What each read reads from, and the order of the writes.
    fn witness(&mut self, scene: &Scene, all: bool) {
        let mut events = scene.in_program_order();
        events.retain(|&event| scene.is_main(event));
        let orders = scene.write_orders();
        if !all && self.lines.len() + events.len() + orders.len() + 4 > SCREEN_LINES {
            events.retain(|&event| scene.events[event].location.is_some());
        }
        let table = Table::of(scene, &events);
        self.gap();
        for &event in &events {
            let source = scene
                .source_of(event)
                .map(|write| match scene.events[write].thread {
                    Some(_) => format!(" from {}", scene.letter(write)),
                    None => " from the initial state".to_owned(),
                });
            self.lines
                .push(table.row(event) + &source.unwrap_or_default());
        }
        self.gap();
        let order = |(location, writes): &(&str, Vec<EventId>)| {
            let letters: Vec<_> = writes.iter().map(|&write| scene.letter(write)).collect();
            format!("{location}: {}", letters.join(" -> "))
        };
        if !orders.is_empty() {
            let orders: Vec<_> = orders.iter().map(order).collect();
            self.say("  ", &format!("Order of writes: {}", orders.join("; ")));
        } else if !scene.final_writes.is_empty() {
            let letters: Vec<_> = scene
                .final_writes
                .iter()
                .map(|&write| scene.letter(write))
                .collect();
            self.say("  ", &format!("Final writes: {}", letters.join(", ")));
        }
        self.say("  ", &format!("Final state: {}", scene.state));
    }
}

fn fails(count: u64, is_exact: bool, gate: &Gate) -> String {
    format!(
        "{}{} fail{} {}",
        if is_exact { "" } else { "At least " },
        plural(count, "execution"),
        if count == 1 { "s" } else { "" },
        gate.title()
    )
}

/// `po, within po-rel, cumul-fence, prop`.
fn reason(step: &Step) -> String {
    let mut within: Vec<_> = step.within.iter().map(|edge| edge.label()).collect();
    within.dedup();
    match within.is_empty() {
        true => step.edge.label(),
        false => format!("{}, within {}", step.edge.label(), within.join(" < ")),
    }
}

impl Finding {
    /// The evidence in one line, which makes sense without the letters of its events.
    pub fn summary(&self) -> String {
        let scene = &self.scene;
        let event = |event: EventId| match scene.events[event].thread {
            Some(thread) => format!("P{thread} `{}`", scene.source(event)),
            None => format!("the {}", scene.source(event)),
        };
        match &self.evidence {
            Evidence::Cycle(cycle) => {
                let mut steps: Vec<_> = Depth::STANDARD
                    .steps(cycle)
                    .iter()
                    .map(Step::brief)
                    .collect();
                steps.dedup();
                format!("the cycle {}", steps.join(", "))
            }
            Evidence::Member(member) => match member.ends {
                [from, to] if from == to => event(from),
                [from, to] => format!("{} and {}", event(from), event(to)),
            },
            Evidence::Nothing => "the execution as a whole".to_owned(),
        }
    }
}

/// Aligns the lines of some events.
struct Table<'a> {
    scene: &'a Scene,
    letters: usize,
    sources: usize,
}

impl<'a> Table<'a> {
    fn new(scene: &'a Scene, evidence: &Evidence, depth: Depth) -> Self {
        let steps = evidence.paths().iter().flat_map(|path| depth.steps(path));
        let mut events: Vec<_> = steps.map(|step| step.edge.from).collect();
        if let Evidence::Member(member) = evidence {
            events.extend(member.ends);
        }
        Self::of(scene, &events)
    }

    fn of(scene: &'a Scene, events: &[EventId]) -> Self {
        let widest = |text: &dyn Fn(EventId) -> String| {
            events
                .iter()
                .map(|&event| text(event).chars().count())
                .max()
                .unwrap_or(0)
        };
        Self {
            scene,
            letters: widest(&|event| scene.letter(event)),
            sources: widest(&|event| located(scene, event)),
        }
    }

    fn row(&self, event: EventId) -> String {
        let Self {
            scene,
            letters,
            sources,
        } = *self;
        let (letter, source, action) = (
            scene.letter(event),
            located(scene, event),
            scene.action(event),
        );
        format!("  {letter:letters$}  {source:sources$}  {action}")
            .trim_end()
            .to_owned()
    }
}

fn located(scene: &Scene, event: EventId) -> String {
    match scene.events[event].thread {
        Some(thread) => format!("P{thread} {}", scene.source(event)),
        None => scene.source(event),
    }
}

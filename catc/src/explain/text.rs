//! Puts an explanation into words, and decides how much of it fits a screen.

use cat_litmus::Quantifier;
use cat_runtime::EventId;
use cat_text::wording::{plural, shorten};

use super::evidence::{Evidence, Finding};
use super::page::{Page, SCREEN_COLUMNS, SCREEN_LINES};
use super::rejections::Rejection;
use super::snapshot::Snapshot;
use super::steps::{Depth, Step};
use super::{Explanation, Verdict, omissions};

/// The most reasons that get one line each.
const MAX_SUMMARIES: usize = 4;

/// Text that is too long for a screen is tried at each depth below this.
const MAX_FITTED_DEPTH: usize = 16;

/// How much to say.
#[derive(Clone, Copy, Default)]
pub struct Detail {
    /// How many names deep edges are unfolded; by default, as deep as fits a screen.
    pub depth: Option<usize>,
    /// Whether every reason is given in full.
    pub all: bool,
}

impl Explanation<'_> {
    /// The text, and the depth at which it shows edges.
    pub fn text(&self, Detail { depth, all }: Detail) -> (String, Depth) {
        let mut page = self.page(depth.map_or(Depth::STANDARD, Depth::exactly), all);
        if depth.is_none() && !all && page.height() > SCREEN_LINES {
            // One name deep, a cycle may be a single edge, which says nothing.
            let shallower = (2..page.deepest().min(MAX_FITTED_DEPTH))
                .rev()
                .map(|names| {
                    let mut page = self.page(Depth::at_most(names), all);
                    page.gap();
                    page.say(format!(
                        "Edges are unfolded {names} names deep; `--all` goes further."
                    ));
                    page
                });
            page = shallower.fold(page, |best, page| {
                let is_better = best.height() > SCREEN_LINES && page.height() < best.height();
                if is_better { page } else { best }
            });
        }
        (page.to_string(), page.depth)
    }

    fn page(&self, depth: Depth, all: bool) -> Page {
        let (mut page, test, outcome) = (Page::new(depth), self.test, &self.outcome);
        page.say(format!("Test {}: {}", test.name(), test.condition()));
        page.say(self.verdict_in_words());
        if outcome.states().len() == 0 && omissions(outcome).next().is_none() {
            page.say(match self.verdict {
                Verdict::Impossible if outcome.is_cut() => "No execution ends within the bound.",
                Verdict::Impossible => "The program has no execution at all.",
                _ => "The model allows no execution of this test at all, as in a deadlock.",
            });
        }
        if outcome.is_cut() {
            page.say("Executions that pass the unrolling bound were not looked at.");
        }
        for warning in omissions(&self.outcome) {
            page.say(format!("Some were not looked at: {}.", warning.message()));
        }
        match &self.verdict {
            Verdict::Allowed(snapshot) => page.witness(snapshot, all),
            Verdict::Forbidden { rejections, .. } if all => every_reason(&mut page, rejections),
            Verdict::Forbidden { rejections, .. } => main_reason(&mut page, rejections),
            Verdict::Impossible => {}
        }
        for (flag, finding) in &self.flags {
            page.finding(&format!("Flag {} is raised", flag.title()), flag, finding);
            page.note(format!(
                "That execution is allowed, and ends in: {}",
                finding.snapshot.state
            ));
        }
        let allowed = match &self.verdict {
            Verdict::Allowed(snapshot) => Some(&**snapshot),
            _ => self.flags.first().map(|(_, finding)| &finding.snapshot),
        };
        if let Some(lines) = (allowed.map(Snapshot::narrow_scopes)).filter(|it| !it.is_empty()) {
            page.gap();
            page.say("An operation synchronises only with the threads in its scope:");
            lines.iter().for_each(|line| page.note(line));
        }
        page
    }

    fn verdict_in_words(&self) -> String {
        let (possible, impossible, verb) = match self.test.quantifier() {
            Quantifier::Forall => ("It can fail", "It always holds", "violate"),
            _ => ("It can happen", "It cannot happen", "satisfy"),
        };
        match &self.verdict {
            Verdict::Allowed(snapshot) => {
                let (positive, negative) = (self.outcome.positive(), self.outcome.negative());
                let count = if snapshot.satisfies {
                    positive
                } else {
                    negative
                };
                match positive + negative {
                    1 => format!("{possible}: in the one execution that the model allows."),
                    total => format!(
                        "{possible}: in {count} of the {total} executions that the model allows. Here is one."
                    ),
                }
            }
            Verdict::Forbidden {
                rejections,
                is_complete,
            } if !self.is_about_all => {
                let count: u64 = rejections.iter().map(|rejection| rejection.count).sum();
                let (those, caveat) = match (count, is_complete) {
                    (1, true) => ("the one execution".to_owned(), String::new()),
                    (2, true) => ("both executions".to_owned(), String::new()),
                    (_, true) => (format!("all {count} executions"), String::new()),
                    _ => ("every execution".to_owned(), format!(" (at least {count})")),
                };
                format!("{impossible}: the model forbids {those} that would {verb} it{caveat}.")
            }
            _ if omissions(&self.outcome).next().is_some() => format!(
                "No execution that was looked at would {verb} it, but the model allows others."
            ),
            _ => format!(
                "{impossible}: the program, not the model, rules out every execution that would {verb} it."
            ),
        }
    }
}

fn every_reason(page: &mut Page, rejections: &[Rejection]) {
    for rejection in rejections {
        for (finding, count) in &rejection.reasons {
            page.finding(&rejection.claim(*count), rejection.constraint, finding);
        }
    }
}

/// The first reason in full; then a line for each other reason of its check, and each other check.
fn main_reason(page: &mut Page, rejections: &[Rejection]) {
    let [furthest, earlier @ ..] = rejections else {
        return;
    };
    let [(finding, count), others @ ..] = &furthest.reasons[..] else {
        return;
    };
    page.finding(&furthest.claim(*count), furthest.constraint, finding);

    let mut alike = Vec::<(String, u64)>::new();
    for (summary, count) in others.iter().map(|(it, count)| (it.summary(), *count)) {
        match alike.iter_mut().find(|(known, _)| *known == summary) {
            Some((_, total)) => *total += count,
            None => alike.push((summary, count)),
        }
    }
    let total = alike.len() + earlier.len();
    // Another check deserves a line more than another reason for the same one.
    alike.truncate(MAX_SUMMARIES.saturating_sub(earlier.len()));
    let same_check = alike.iter().map(|(summary, count)| {
        format!("{} the same check by {summary}", furthest.failing(*count))
    });
    let other_checks = earlier.iter().take(MAX_SUMMARIES).flat_map(|rejection| {
        let (finding, _) = rejection.reasons.first()?;
        let by = if rejection.reasons.len() > 1 {
            ", as by"
        } else {
            " by"
        };
        let failing = fail(rejection.count, rejection.is_complete);
        Some(format!(
            "{failing} {}{by} {}",
            rejection.constraint.title(),
            finding.summary()
        ))
    });
    let lines: Vec<_> = same_check.chain(other_checks).collect();
    if !lines.is_empty() {
        page.gap();
        page.say("Besides (`--all` shows each in full):");
    }
    for line in &lines {
        page.note(shorten(line, 2 * SCREEN_COLUMNS - 20));
    }
    if total > lines.len() {
        page.note(format!(
            "and {}",
            plural((total - lines.len()) as u64, "more reason")
        ));
    }
}

fn fail(count: u64, is_exact: bool) -> String {
    let bound = if is_exact { "" } else { "At least " };
    let verb = if count == 1 { "fails" } else { "fail" };
    format!("{bound}{} {verb}", plural(count, "execution"))
}

impl Rejection<'_> {
    /// `2 executions fail`, where `count` of those that were examined share a reason.
    fn failing(&self, count: u64) -> String {
        let examined: u64 = self.reasons.iter().map(|(_, count)| count).sum();
        fail(count, self.is_complete && examined == self.count)
    }

    fn claim(&self, count: u64) -> String {
        format!("{} {}", self.failing(count), self.constraint.title())
    }
}

impl Finding {
    /// The evidence in one line, which makes sense without the letters of its events.
    pub fn summary(&self) -> String {
        let event = |event: EventId| match self.snapshot.events[event].thread {
            Some(thread) => format!("P{thread} `{}`", self.snapshot.source(event)),
            None => format!("the {}", self.snapshot.source(event)),
        };
        match &self.evidence {
            Evidence::Cycle(cycle) => {
                let steps = Depth::STANDARD.steps(cycle);
                let mut steps: Vec<_> = steps.iter().map(Step::brief).collect();
                // A fence cuts one stretch of program order in two.
                steps.dedup_by(|a, b| a == b && a.starts_with("po"));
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

//! Finds the cheapest ways to fix a test, and what a test that is right can do without.
//!
//! [`sites`] finds where the text can change, and [`menus`] what can go there. Each set of changes
//! is tried by writing the test out and running it ([`oracle`]), so nothing here knows a model.

mod candidates;
mod change;
mod edit;
mod fixes;
mod json;
mod menus;
mod missing;
mod oracle;
mod parts;
mod patch;
mod rows;
mod sites;
mod text;
mod trials;
mod weakenings;

use cat_litmus::cli::source_map::SourceMap;
use cat_litmus::{BugKind, Error, ErrorKind, Options, Test, Warning};
use cat_runtime::Model;

use crate::explain::clock;
use crate::vocabulary::Language;
use change::{Change, Menu};
use edit::Edit;
use fixes::Fixes;
pub use missing::missing_order;
use oracle::{Oracle, Verdict};
use parts::without_condition;
use patch::Patch;
use sites::{Obstacle, Sites, Source};
use trials::Trials;
use weakenings::Weakenings;

/// The most statements, operations and instructions in a test.
const MAX_SIZE: usize = 500;

/// A test, and how to run it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub test: &'a Test,
    pub model: &'a dyn Model,
    pub options: &'a Options,
}

/// All that is said about one test.
pub struct Advice<'a> {
    test: &'a Test,
    /// The bug of the test as written.
    bug: Option<BugKind>,
    /// Whether no ordering can help.
    is_hopeless: bool,
    /// The bug that the strongest ordering leaves, unless that is itself invalid.
    remaining: Option<BugKind>,
    /// Where no fence could be tried, if no ordering can help.
    obstacles: Vec<Obstacle>,
    /// The fixes or the weakenings. If the outcome remains, the fixes of `other_bug`.
    pieces: Vec<Piece>,
    other_bug: Option<BugKind>,
    /// The positions of some weakenings that can be made at once.
    together: Vec<usize>,
    end: End,
    /// The bound at which a loop of a test with no bug was cut.
    bound: Option<u32>,
    pub warnings: Vec<Warning>,
}

/// One fix or one weakening.
struct Piece {
    changes: Vec<Change>,
    edits: Vec<Edit>,
    /// The bound at which its run cut a loop.
    bound: Option<u32>,
}

/// Why the list ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Complete,
    /// No more were asked for.
    Length,
    Effort,
    Time,
}

/// How a script is to take the advice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Given,
    Hopeless,
    /// A limit has kept some or all of it from being found or confirmed.
    Limited,
}

impl<'a> Advice<'a> {
    /// Advises on a test, with at most `wanted` fixes.
    pub fn new(subject: Subject<'a>, wanted: usize) -> Result<Self, Error> {
        let mut advice = Self::on_every_bug(subject, wanted)?;
        // An outcome that no ordering forbids may be harmless, and hide a race that is not.
        if advice.remaining == Some(BugKind::Condition) {
            let test = &without_condition(subject.test)?;
            let (model, options) = (subject.model, subject.options);
            if let Ok((_, found)) = Oracle::for_bugs(model, options, test)
                && found.bug().is_some()
                && let Ok(other) = Advice::on_every_bug(
                    Subject {
                        test,
                        model,
                        options,
                    },
                    wanted,
                )
                && !other.pieces.is_empty()
            {
                (advice.other_bug, advice.pieces, advice.end) =
                    (other.bug, other.pieces, other.end);
            }
        }
        Ok(advice)
    }

    fn on_every_bug(subject: Subject<'a>, wanted: usize) -> Result<Self, Error> {
        let Subject {
            test,
            model,
            options,
        } = subject;
        with_sites(subject, |source, sites| {
            let (mut oracle, found) = Oracle::for_bugs(model, options, test)?;
            let mut advice = Self {
                test,
                bug: oracle.kind,
                is_hopeless: false,
                remaining: None,
                obstacles: Vec::new(),
                pieces: Vec::new(),
                other_bug: None,
                together: Vec::new(),
                end: End::Complete,
                bound: found.cut_line().map(|_| found.bound()),
                warnings: found.warnings().to_vec(),
            };
            match advice.bug {
                Some(_) => advice.fix(&menus::stronger(source, sites), &mut oracle, wanted)?,
                None => advice.weaken(&menus::weaker(source, sites), &mut oracle)?,
            }
            if advice.is_hopeless {
                (advice.obstacles).extend(sites.iter().flat_map(|it| &it.obstacles));
                advice.obstacles.dedup();
            }
            Ok(advice)
        })
    }

    fn fix(
        &mut self,
        menu: &Menu<'_>,
        oracle: &mut Oracle<'_>,
        wanted: usize,
    ) -> Result<(), Error> {
        let (trials, mut fixes) = (&mut Trials::new(menu, oracle), Fixes::default());
        let searched = fixes.search(trials, wanted);
        self.end = match () {
            () if fixes.sets.len() > wanted => End::Length,
            () => End::of(searched, fixes.is_complete, fixes.sets.len())?,
        };
        if let Some(Verdict::Wrong(symptom)) = fixes.strongest {
            (self.remaining, self.end) = (Some(symptom.kind), End::Complete);
        }
        self.is_hopeless = fixes.sets.is_empty() && self.end == End::Complete;
        let pieces = fixes
            .sets
            .iter()
            .take(wanted)
            .map(|set| Piece::new(trials, set));
        self.pieces = pieces.collect::<Result<_, _>>()?;
        Ok(())
    }

    fn weaken(&mut self, menu: &Menu<'_>, oracle: &mut Oracle<'_>) -> Result<(), Error> {
        let (trials, mut found) = (&mut Trials::new(menu, oracle), Weakenings::default());
        let searched = found.search(trials, self.bound);
        self.end = End::of(searched, found.is_complete, found.changes.len())?;
        for (position, change) in found.changes.iter().enumerate() {
            self.pieces.push(Piece::new(trials, &[*change])?);
            self.together
                .extend(found.together.contains(change).then_some(position));
        }
        Ok(())
    }

    pub fn standing(&self) -> Standing {
        let is_bounded = self
            .pieces
            .first()
            .map_or(self.bound, |it| it.bound)
            .is_some();
        match self.end {
            _ if self.is_hopeless => Standing::Hopeless,
            End::Time => Standing::Limited,
            End::Effort if self.pieces.is_empty() => Standing::Limited,
            _ if is_bounded => Standing::Limited,
            _ => Standing::Given,
        }
    }

    /// The test's `file` with the first piece of advice applied, unless that leaves a bug.
    pub fn first_applied(&self, file: &str) -> Option<String> {
        match self.pieces.first() {
            Some(first) if !self.is_hopeless => {
                Some(Patch::new(file, &self.test.to_string(), &first.edits).result())
            }
            _ => self.bug.is_none().then(|| file.to_owned()),
        }
    }
}

impl Piece {
    /// The set has been judged, so this runs nothing.
    fn new(trials: &mut Trials<'_, '_>, set: &[usize]) -> Result<Self, Error> {
        let mut changes = Vec::from_iter(set.iter().map(|&it| trials.menu.changes[it].clone()));
        let owners = Vec::from_iter(changes.iter().map(|it| it.owner.clone()));
        changes.sort_by_key(|it| (owners.iter().position(|own| *own == it.owner), it.line));
        Ok(Self {
            changes,
            edits: trials.menu.edits(set),
            bound: match trials.judge(set)? {
                Verdict::Right(bound) => bound,
                _ => None,
            },
        })
    }

    fn cost(&self) -> u32 {
        self.changes.iter().map(|change| change.cost).sum()
    }
}

impl End {
    /// Running out of time is an error only if nothing was found by then.
    fn of(searched: Result<(), Error>, is_complete: bool, found: usize) -> Result<Self, Error> {
        match searched {
            Err(_) if found > 0 && clock::check().is_err() => Ok(Self::Time),
            Err(error) => Err(error),
            Ok(()) if is_complete => Ok(Self::Complete),
            Ok(()) => Ok(Self::Effort),
        }
    }
}

fn with_sites<T>(
    subject: Subject<'_>,
    work: impl for<'s> FnOnce(&'s Source<'s>, &[Sites]) -> Result<T, Error>,
) -> Result<T, Error> {
    let (test, model) = (subject.test, subject.model.description());
    let Some(language) = Language::of(test.architecture(), model) else {
        let mut known = Vec::from(Language::ALL.map(Language::architecture));
        known.dedup();
        let (name, known) = (test.architecture(), known.join(", "));
        let text = format!("catc has no advice for {name} tests, only for {known}");
        return Err(cat_litmus::cli::error(ErrorKind::Unsupported, &text));
    };
    let (text, map) = (test.to_string(), SourceMap::of(test)?);
    if map.size() > MAX_SIZE {
        let text = format!(
            "advice is limited to tests of {MAX_SIZE} statements, accesses or instructions"
        );
        return Err(cat_litmus::cli::error(ErrorKind::Limit, &text));
    }
    let source = Source::new(&text, &map, language, model);
    work(&source, &source.sites())
}

//! Runs tests on a model.

mod execution;
mod explorer;
mod job;
mod mode;
pub(crate) mod options;
mod sizes;
mod survey;
mod unfinished;
pub(crate) mod variants;
mod verify;
pub(crate) mod workers;

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use cat_runtime::description::Check;
use cat_runtime::plan::Plan;
use cat_runtime::{Description, Evaluator, Model};
use cat_text::settings::{MacroFile, Optace, RunSettings};

use crate::deadline::Deadline;
use crate::error::{Error, ErrorKind, MAX_WARNINGS, Warning};
use crate::follow::{self, Cut, Guide};
use crate::mode::Mode;
use crate::outcome::block::sort_flags;
use crate::paths::inputs::Inputs;
use crate::paths::{Product, Program};
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::Settings;
use crate::{Macros, Outcome, Quantifier, Stats, Test};
pub use execution::{Event, EventKind, Execution, Purpose};
use explorer::{Findings, Visitor};
use job::Job;
pub use options::{Assumption, Cancel, Goal, Options};
use survey::Survey;
use unfinished::Unfinished;
pub use verify::{Bug, BugKind, Verification};
use workers::SpareThreads;

/// The unrolling bound when nothing sets it, as in herd7.
pub(crate) const DEFAULT_UNROLL: u32 = 2;

/// A test with no more paths than this has them all tried, which costs less than following values.
const FEW_PATHS: usize = 64;

/// Runs tests on one model, and keeps its scratch space between them.
pub struct Runner<'m> {
    model: &'m dyn Model,
    evaluator: Evaluator<'m>,
    pub(crate) options: Options,
    /// The model's inputs, for each language and mode that has been met.
    inputs: Vec<((&'static str, Mode), Inputs<'m>)>,
    pub(crate) spare: Arc<SpareThreads>,
    /// The paths and the tally of the latest search that ended in an error.
    pub(crate) unfinished: Option<(u64, cat_runtime::search::Tally)>,
}

/// The macros that came with a model.
pub(crate) fn macros_of(description: &Description) -> Result<Option<Macros>, Error> {
    let parse = |file: MacroFile| Macros::parse(file.name, &cat_text::input::clean(file.text));
    MacroFile::from_pairs(&description.settings)
        .map(parse)
        .transpose()
}

impl<'m> Runner<'m> {
    /// Prepares to run tests on `model`.
    pub fn new(model: &'m dyn Model, options: &Options) -> Self {
        let spare = Arc::new(SpareThreads::default());
        spare.give(options.threads.saturating_sub(1));
        Self {
            model,
            evaluator: model.evaluator(),
            options: options.clone(),
            inputs: Vec::new(),
            spare,
            unfinished: None,
        }
    }

    #[cfg(feature = "cli")]
    pub(crate) fn description(&self) -> &Description {
        self.model.description()
    }

    /// Finds the executions of a test that the model allows.
    pub fn run(&mut self, test: &Test) -> Result<Outcome, Error> {
        let attempt = &mut |runner: &mut Self, is_mixed| runner.answer(test, is_mixed, None);
        self.with_sizes_as_needed(|it| &mut it.warnings, true, attempt)
            .map_err(|error| error.in_text(&test.text))
    }

    /// As [`Self::run`], but on the calling thread alone, and shows each execution to `visitor`.
    /// If that breaks, the outcome counts the executions so far.
    pub fn visit(
        &mut self,
        test: &Test,
        mut visitor: impl FnMut(&mut Execution<'_>) -> ControlFlow<()>,
    ) -> Result<Outcome, Error> {
        let attempt =
            &mut |runner: &mut Self, is_mixed| runner.answer(test, is_mixed, Some(&mut visitor));
        self.with_sizes_as_needed(|it| &mut it.warnings, false, attempt)
            .map_err(|error| error.in_text(&test.text))
    }

    /// Checks that the model takes a test, and settles how to run it.
    fn prepare<'a>(
        &mut self,
        test: &'a Test,
        is_mixed: bool,
        options: &'a mut Options,
    ) -> Result<Preparation<'a>, Error>
    where
        'm: 'a,
    {
        let description = self.model.description();
        if test.language.takes_macros() && options.macros.is_none() {
            self.options.macros = macros_of(description)?;
            options.macros.clone_from(&self.options.macros);
        }
        let deadline = Deadline::start(options)?;
        let given = RunSettings::from_pairs(&description.settings);
        if given.archcheck != Some(false) {
            check_architecture(test, description)?;
        }
        let variants = variants::gather(test, description)?;
        let mode = Mode::of(test, description, &variants, is_mixed)?;
        let key = (test.language.name(), mode);
        let inputs = self
            .inputs
            .iter()
            .position(|it| it.0 == key)
            .unwrap_or_else(|| {
                self.inputs
                    .push((key, Inputs::new(description, test.language, mode)));
                self.inputs.len() - 1
            });
        Ok(Preparation {
            test,
            options,
            deadline,
            inputs,
            variants,
            mode,
            unroll: test.unroll.or(options.unroll).or(given.unroll),
            filter: (test.filter.as_ref()).filter(|_| given.checkfilter != Some(false)),
            reads_own_write: given.optace == Some(Optace::False),
        })
    }

    fn answer(
        &mut self,
        test: &Test,
        is_mixed: bool,
        visitor: Option<&mut Visitor<'_>>,
    ) -> Result<Outcome, Error> {
        let (description, mut options) = (self.model.description(), self.options.clone());
        let preparation = self.prepare(test, is_mixed, &mut options)?;
        let Preparation {
            options, filter, ..
        } = preparation;
        let (inputs, plan) = (&self.inputs[preparation.inputs].1, self.model.plan());
        let unroll = preparation.unroll.unwrap_or(DEFAULT_UNROLL);
        let mut program = preparation.program(test, description, unroll)?;
        follow::find_spins(&mut program)?;
        // What following values proves of a model holds only of whole, explicit accesses.
        let most = match preparation.mode.is_plain() {
            true => options.most_paths(FEW_PATHS),
            false => usize::MAX,
        };
        let unfinished = Unfinished {
            preparation: &preparation,
            model: self.model,
            inputs,
            spare: &self.spare,
        };
        if let Some(Assumption::Unfinished) = options.assumption {
            return unfinished.answer(&mut self.evaluator, visitor);
        }
        let guide = preparation.guide(plan, inputs);
        let (unfolding, cut) = &match program.unfold(most)? {
            Some(unfolding) => (unfolding, Cut::Unknown),
            None => follow::whole_paths(&mut program, guide, filter)?,
        };
        variants::check_paths(unfolding, matches!(cut, Cut::At(_)))?;

        let supposed = options.assumption.as_ref().map(|it| it.demand(test));
        let mut demands = smallvec::SmallVec::<[_; 2]>::new();
        demands.extend(filter.map(|filter| (filter, true)));
        demands.extend(supposed.iter().map(|supposed| (supposed, true)));
        if options.goal != Goal::All {
            demands.push((
                &test.proposition,
                options.goal != Goal::Decisive || test.quantifier != Quantifier::Forall,
            ));
        }
        let paths = Product::new(unfolding, |thread, placement| {
            unfolding.is_whole(thread, placement) && unfolding.may_meet(thread, placement, &demands)
        })?;
        let mut job = Job::new(
            &preparation,
            unfolding,
            (description, inputs),
            paths,
            &demands,
        );
        job.is_shared &= visitor.is_none();
        let (survey, mut left_out) = (Survey { job: &job, filter }, None);
        // Under an assumption, part of a model may allow what the whole does not.
        if supposed.is_none() {
            left_out = survey.check_addresses(&mut self.evaluator)?;
            survey.check_sizes(&mut self.evaluator)?;
        }
        let cut = match *cut {
            Cut::At(span) => Some(span),
            Cut::Nowhere => None,
            Cut::Unknown => survey.cut_loop()?,
        };
        let mut findings = job.explore(self.model, &mut self.evaluator, &self.spare, visitor);
        if unfinished::may_stop(&program) && !job.is_over.load(Relaxed) {
            left_out = left_out.or(unfinished.add_flags(&mut self.evaluator, &mut findings)?);
        }
        if findings.error.is_some() {
            self.unfinished = Some((findings.paths, findings.tally.clone()));
        }
        conclude(&job, findings, cut, left_out)
    }
}

/// How one test is to be run.
struct Preparation<'a> {
    test: &'a Test,
    options: &'a Options,
    deadline: Deadline<'a>,
    /// The position of its language's inputs among the runner's.
    inputs: usize,
    variants: Cow<'a, [String]>,
    mode: Mode,
    /// The unrolling bound, if anything sets it.
    unroll: Option<u32>,
    filter: Option<&'a Proposition>,
    /// Whether a read may take a write that follows it in its own instruction.
    reads_own_write: bool,
}

impl Preparation<'_> {
    fn guide<'g>(&self, plan: &'g Plan, inputs: &'g Inputs<'g>) -> Guide<'g> {
        Guide {
            plan,
            inputs,
            reads_own_write: self.reads_own_write,
        }
    }

    fn program<'s>(
        &'s self,
        test: &'s Test,
        description: &'s Description,
        unroll: u32,
    ) -> Result<Program<'s>, Error> {
        let settings = Settings {
            dialect: description.dialect,
            mode: self.mode,
            init: &test.init,
            unroll,
            variants: &self.variants,
            annotations: &description.annotations,
            deadline: self.deadline,
        };
        Program::new(test, settings, self.options.macros.as_ref())
    }
}

impl fmt::Debug for Runner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Runner")
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

fn check_architecture(test: &Test, description: &Description) -> Result<(), Error> {
    match &description.architecture {
        Some(architecture) if architecture != test.language.name() => {
            let text = format!(
                "the model is for {architecture}, but the test is in {}",
                test.language.name()
            );
            Err(Error::new(ErrorKind::Invalid, text))
        }
        _ => Ok(()),
    }
}

/// The flags that these checks raise, in the order of a block.
fn flag_names(description: &Description, checks: impl IntoIterator<Item = usize>) -> Vec<String> {
    let names = checks
        .into_iter()
        .map(|check| &description.checks[check].name);
    let is_shown = |name: &&String| !name.is_empty() && *name != Check::MISSING_RMW;
    let mut flags = names.filter(is_shown).cloned().collect();
    sort_flags(&mut flags);
    flags
}

fn missing_rmw(check: &Check) -> Warning {
    let text = format!(
        "`rmw`, as defined at {}, lacks the read and write of an atomic that succeeds in this test",
        check.place
    );
    Error::new(ErrorKind::Model, text)
        .with_help("if the library is for another version of herd7, the answer may be wrong")
        .into_warning()
}

fn conclude(
    job: &Job<'_>,
    findings: Findings,
    cut: Option<Span>,
    left_out: Option<Warning>,
) -> Result<Outcome, Error> {
    let Findings {
        states,
        tally,
        paths,
        stuck,
        doubt,
        error,
        ..
    } = findings;
    error.map_or(Ok(()), Err)?;
    let test = job.unfolding.test;
    let mut outcome = Outcome::new(test, job.all_states(states)?);
    let raised = (0..tally.raised.len()).filter(|&check| tally.raised[check]);
    let mut checks = raised.clone().map(|check| &job.description.checks[check]);
    let missing_rmw = (checks.find(|check| check.name == Check::MISSING_RMW)).map(missing_rmw);
    outcome.flags = flag_names(job.description, raised);
    outcome.cut = cut.is_some();
    outcome.is_mixed = job.unfolding.settings.mode.cells.is_some();
    outcome.complete = job.options.goal == Goal::All && !job.is_over.load(Relaxed);
    outcome.stats = Stats {
        followed: job.unfolding.decisions,
        paths,
        tried: tally.tried,
        rejected: tally.rejected,
        pruned: tally.pruned,
    };

    let cut = cut.map(|span| {
        let text = format!(
            "this loop was cut at the unrolling bound of {}, so executions may be missing",
            job.unfolding.settings.unroll
        );
        Error::invalid(span, text).into_warning()
    });
    let stuck = stuck.map(|(_, reads)| {
        let names: Vec<_> = reads
            .iter()
            .map(|&(thread, span)| format!("P{thread} `{}`", test.quote(span)))
            .collect();
        let how = match job.unfolding.follows_dartagnan() {
            true => "may be left out, because catc cannot solve for their values, which",
            false => "are left out, as in herd7, because their values",
        };
        let text = format!(
            "executions {how} depend on themselves: {}",
            names.join(", ")
        );
        Error::invalid(
            reads.first().map_or_else(Span::default, |read| read.1),
            text,
        )
        .into_omission()
    });
    let warnings = job
        .unfolding
        .warnings
        .iter()
        .take(MAX_WARNINGS)
        .cloned()
        .chain(doubt.map(|(_, doubt)| doubt))
        .chain(missing_rmw)
        .chain(left_out)
        .chain(cut)
        .chain(stuck);
    outcome.warnings = warnings
        .map(|warning| warning.in_text(&test.text))
        .collect();
    outcome.elapsed = job.deadline().elapsed();
    Ok(outcome)
}

//! Says why a model allows or forbids a test's condition.
//!
//! The search runs on ever shorter beginnings of the model, to meet the executions that the whole
//! model would prune ([`rejections`]). The unoptimised IR is the model as written, so a pair can be
//! followed down through it, from name to name ([`derivation`]). Each finding is then put to the
//! runtime, which computes the same relations in its own way ([`recheck`]).

pub mod clock;
mod derivation;
mod evidence;
pub mod inspect;
mod names;
mod page;
mod probe;
mod reasons;
mod recheck;
mod recording;
mod rejections;
mod scopes;
mod search;
mod snapshot;
mod steps;
#[cfg(test)]
mod tests;
mod text;
mod values;
mod weighted;
mod written;

use cat_litmus::{Assumption, Error, Outcome, Quantifier, Test, Warning};

pub use evidence::{Evidence, Finding};
pub use probe::NodeValues;
pub use recording::NodeSource;
pub use rejections::Rejection;
pub use search::{Query, Target};
pub use snapshot::Snapshot;
pub use steps::Depth;
pub use text::Detail;
pub use written::{Constraint, WrittenModel};

/// All that is said about one test.
pub struct Explanation<'a> {
    pub test: &'a Test,
    pub outcome: Outcome,
    pub verdict: Verdict<'a>,
    /// Whether the verdict is about all executions, since the model allows none and the condition
    /// picks out none.
    pub is_about_all: bool,
    /// For each flag that is raised, an execution that raises it.
    pub flags: Vec<(&'a Constraint, Finding)>,
}

/// An execution, with the check or flag that it meets.
pub type Highlight<'h> = (&'h Snapshot, Option<(&'h Constraint, &'h Evidence)>);

/// What becomes of the executions that satisfy the proposition, or under `forall` violate it.
pub enum Verdict<'a> {
    /// The model allows this one.
    Allowed(Box<Snapshot>),
    /// Each fails a check. The one with the best reason is first, and then the last in the model.
    Forbidden {
        rejections: Vec<Rejection<'a>>,
        /// Whether every earlier check was searched to the end.
        is_complete: bool,
    },
    /// The program has none.
    Impossible,
}

impl<'a> Explanation<'a> {
    /// Explains the `outcome` that the model gave for the test.
    pub fn new(query: &Query<'a>, outcome: Outcome) -> Result<Self, Error> {
        let test = query.test;
        let wanted = test.quantifier() != Quantifier::Forall;
        let target = Target::new(Assumption::Proposition(wanted));
        let mut verdict = match outcome.states().any(|state| state.satisfies() == wanted) {
            true => Verdict::Allowed(Box::new(query.witness(&target)?)),
            false => query.rejections(&target)?,
        };
        let is_about_all = outcome.states().len() == 0 && matches!(verdict, Verdict::Impossible);
        if is_about_all {
            verdict = query.rejections(&Target::new(Assumption::State(Vec::new())))?;
        }
        let flags = outcome.flags().iter();
        let flags = flags.map(|name| query.raising(name, &target));
        let flags: Vec<_> = flags.collect::<Result<_, _>>()?;
        // One execution serves for both, so that a letter means one event.
        if let (Verdict::Allowed(witness), Some((_, flagged))) = (&mut verdict, flags.first())
            && flagged.snapshot.satisfies == wanted
        {
            **witness = flagged.snapshot.clone();
        }
        Ok(Self {
            test,
            verdict,
            is_about_all,
            flags,
            outcome,
        })
    }

    /// The execution that is most worth a picture, with the check or flag that it meets.
    pub fn highlight(&self) -> Option<Highlight<'_>> {
        let flagged = self
            .flags
            .first()
            .map(|(constraint, finding)| (*constraint, finding));
        let (constraint, finding) = match &self.verdict {
            Verdict::Forbidden { rejections, .. } => {
                (rejections[0].constraint, &rejections[0].reasons.first()?.0)
            }
            Verdict::Allowed(snapshot) => match flagged {
                Some(flagged) if flagged.1.snapshot.satisfies == snapshot.satisfies => flagged,
                _ => return Some((snapshot, None)),
            },
            Verdict::Impossible => flagged?,
        };
        Some((&finding.snapshot, Some((constraint, &finding.evidence))))
    }

    /// The execution that is shown for a flag.
    pub fn raising(&self, name: &str) -> Result<Highlight<'_>, Error> {
        let Some((flag, finding)) = self.flags.iter().find(|(flag, _)| flag.name == name) else {
            let raised = match self.outcome.flags() {
                [] => "it raises none".to_owned(),
                flags => format!("it raises `{}`", flags.join("`, `")),
            };
            let text = format!("the test does not raise the flag `{name}`; {raised}");
            return Err(bad_question(&text));
        };
        Ok((&finding.snapshot, Some((flag, &finding.evidence))))
    }
}

/// The warnings about allowed executions that an outcome leaves out.
pub fn omissions(outcome: &Outcome) -> impl Iterator<Item = &Warning> {
    outcome.warnings().iter().filter(|it| it.omits_executions())
}

/// The user asks about something that is not there.
fn bad_question(text: &str) -> Error {
    cat_litmus::cli::error(cat_litmus::ErrorKind::Invalid, text)
}

/// A bug in catc: two of its parts disagree.
fn disagreement(what: &str) -> Error {
    let text = format!("internal error: {what}");
    cat_litmus::cli::error(cat_litmus::ErrorKind::Model, &text)
}

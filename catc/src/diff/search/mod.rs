//! Finds a smallest litmus test on which two models differ.
//!
//! The tests of one size fall into *shapes*, by the lengths of their threads. All programs of a
//! shape, with all their executions, are the variables of one circuit ([`sketch`]). Both models
//! are evaluated on it ([`encode`]), and a SAT solver seeks an execution that only the parts in
//! which they differ ([`gap`]) reject. The solver decides no answer: real runs of both
//! models confirm each test that it proposes ([`witness`]). The idea of comparing models with a
//! solver is from Wickerson, Batty, Sorensen and Constantinides' Memalloy (POPL 2017).

mod alphabet;
mod attempt;
mod choices;
mod circuit;
mod comparand;
mod encode;
mod events;
mod focus;
mod gap;
mod inclusion;
mod inputs;
mod instructions;
mod listing;
mod matrix;
mod meter;
mod miter;
mod polish;
mod program;
mod schedule;
mod sketch;
mod solver;
mod stage;
mod sweep;
mod syntax;
mod template;
#[cfg(test)]
mod tests;
mod thread_writer;
mod witness;

use cat_litmus::{Error, Test};

use crate::explain::clock;
use alphabet::Alphabet;
pub use comparand::Comparand;
use inclusion::Prover;
use program::Dependency;
use schedule::Schedule;
pub use schedule::{Bounds, MAX_EVENTS};
pub use stage::Coverage;
use witness::Referee;

/// How a search ended.
pub enum Conclusion {
    /// The two IRs are the same, so there was nothing to search for.
    EqualModels,
    Searched(Box<Report>),
}

pub struct Report {
    /// The test, and its number of accesses and fences.
    pub found: Option<(Test, usize)>,
    /// For each size from 1, up to the bound or to just below the test's.
    pub coverage: Vec<Coverage>,
    pub has_timed_out: bool,
    /// Such as `C`, or `mixed-size RISCV`.
    pub language: String,
    /// The instructions that were tried, apart from those that neither model tells from these.
    pub instructions: Vec<String>,
    /// The kinds of dependency that were tried.
    pub dependencies: Vec<&'static str>,
    /// Whether a model follows dependencies through registers. The search sees only their two ends.
    pub follows_registers: bool,
    /// The macros on which the macro files disagree, and that none of the instructions calls.
    pub untried_macros: Vec<String>,
    /// Each other language that the models take, and the size up to which it is covered.
    pub others: Vec<(String, usize)>,
}

/// Searches in the language that a test's first word names, or else in the models' own.
pub fn search(
    comparands: &[Comparand; 2],
    language: Option<&str>,
    bounds: &Bounds,
) -> Result<Conclusion, Error> {
    let mut prover = Prover::new(comparands);
    if prover.are_equal() {
        return Ok(Conclusion::EqualModels);
    }
    let alphabets = Alphabet::candidates(comparands, language);
    // A probe that ran out of time looks like an instruction that is refused.
    let alphabets = clock::check().and(alphabets)?;
    let referees = Vec::from_iter(alphabets.iter().map(|alphabet| Referee {
        comparands,
        alphabet,
    }));
    let gaps = [prover.gap(0), prover.gap(1)];
    let schedule = Schedule::run(&referees, &gaps, bounds)?;

    let (found, main) = match &schedule.best {
        Some(best) => (Some((best.witness.test()?, best.events)), best.language),
        None => (None, 0),
    };
    let (printer, forms) = (&alphabets[main].printer, alphabets[main].forms());
    let tried = Dependency::ALL
        .into_iter()
        .filter(|&kind| forms.iter().any(|it| it.takes[kind as usize]));
    let others = (0..alphabets.len()).filter(|&it| it != main);
    let others = others.map(|it| {
        (
            alphabets[it].printer.title(),
            Coverage::whole(&schedule.coverage(it)),
        )
    });
    Ok(Conclusion::Searched(Box::new(Report {
        coverage: schedule.coverage(main),
        has_timed_out: schedule.has_timed_out,
        language: printer.title(),
        instructions: (0..forms.len())
            .filter_map(|form| printer.example(form))
            .collect(),
        dependencies: tried.map(Dependency::name).collect(),
        follows_registers: comparands.iter().any(|it| it.input("rf-reg").is_some()),
        untried_macros: alphabets[main].untried_macros.clone(),
        others: others.collect(),
        found,
    })))
}

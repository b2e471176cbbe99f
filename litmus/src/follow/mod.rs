//! Finds the paths of a test that has too many to try, by following its values.
//!
//! The [`search`] runs the threads on a [`tree`] of their paths, under the [`rules`] that the model
//! is proved to imply. It lists every path that has an allowed execution, and few others. The model
//! then judges those as it would any path, so the answers are the same.

mod advance;
mod buffering;
mod coherence;
mod cut;
mod evaluate;
mod list;
mod maximal;
mod order;
mod outline;
mod placements;
mod prefix;
mod rules;
mod screen;
mod search;
mod shape;
mod stall;
mod state;
mod symmetry;
mod tree;

use cat_runtime::plan::Plan;

use crate::error::Error;
use crate::paths::inputs::Inputs;
use crate::paths::{Program, Unfolding};
use crate::test::proposition::Proposition;
use crate::text::Span;
use cut::Found;
use list::List;
pub(crate) use list::{Visitor, too_much_work};
pub(crate) use maximal::{Request, maximal_paths};
use outline::Outline;
use rules::Rules;
use search::Aim;
use tree::Tree;

/// The model that a test's paths are found for.
#[derive(Clone, Copy)]
pub(crate) struct Guide<'a> {
    pub plan: &'a Plan,
    pub inputs: &'a Inputs<'a>,
    /// Whether a read may take a write that follows it in its own instruction.
    pub reads_own_write: bool,
}

/// Whether the unrolling bound cuts a candidate.
#[derive(Clone, Copy)]
pub(crate) enum Cut {
    At(Span),
    Nowhere,
    /// The unfolding has every path, the cut ones too, and they are yet to be tried.
    Unknown,
}

/// The paths on which every thread ends.
pub(crate) fn whole_paths<'t>(
    program: &mut Program<'t>,
    guide: Guide<'_>,
    filter: Option<&Proposition>,
) -> Result<(Unfolding<'t>, Cut), Error> {
    let (outline, thread_paths) = Outline::new(program)?;
    let mut list = List::new(Unfolding::new(program, thread_paths)?);
    let mut rules = Rules::new(guide, &list.placements.unfolding, &outline);
    let decisions = &mut list.placements.unfolding.decisions;
    let search = |rules: &mut Rules<'_>| cut::find(program, &outline, rules, filter, decisions);
    let cut = match rules.without_model(search)? {
        Found::Loop(cut) => cut,
        Found::Few(all) => return Ok((*all, Cut::Unknown)),
    };
    // With no cut to tell of, a path that is cut and has an invalid access needs its own warning.
    let (or_cut, mut tree) = (cut.is_none(), Tree::new(program, &outline, cut.is_some())?);
    let whole = list.all(&mut tree, &mut rules, Aim::Whole { or_cut }, None)?;
    Ok((whole, cut.map_or(Cut::Nowhere, Cut::At)))
}

/// The paths on which every thread ends or is cut.
pub(crate) fn cut_paths<'t>(
    program: &mut Program<'t>,
    guide: Guide<'_>,
) -> Result<Unfolding<'t>, Error> {
    let (outline, thread_paths) = Outline::new(program)?;
    let list = List::new(Unfolding::new(program, thread_paths)?);
    let mut rules = Rules::new(guide, &list.placements.unfolding, &outline);
    let mut tree = Tree::new(program, &outline, true)?;
    list.all(&mut tree, &mut rules, Aim::Whole { or_cut: true }, None)
}

/// Tells the threads of a GPU's test where their loops begin, so that they notice when they spin.
pub(crate) fn find_spins(program: &mut Program<'_>) -> Result<(), Error> {
    if program.thread.grid.is_some() {
        program.thread.spins.heads = Outline::new(program)?.0.all_loop_heads(program.test);
    }
    Ok(())
}

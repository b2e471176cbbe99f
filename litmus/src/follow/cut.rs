//! Looks for one candidate that the unrolling bound cuts. As in herd7, the model has no say.
//!
//! Most such candidates need no load buffering and no cycle of values, so those are sought first.

use super::list::{End, List, Visitor};
use super::outline::Outline;
use super::rules::Rules;
use super::search::Aim;
use super::tree::Tree;
use crate::error::Error;
use crate::paths::{Path, Product, Program, Unfolding};
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::values::Valuation;

pub(super) enum Found<'t> {
    /// The loop that is cut, if any is.
    Loop(Option<Span>),
    /// As [`End::Few`].
    Few(Box<Unfolding<'t>>),
}

/// It adds to `decisions` those that it takes.
pub(super) fn find<'t>(
    program: &mut Program<'t>,
    outline: &Outline,
    rules: &mut Rules<'_>,
    filter: Option<&Proposition>,
    decisions: &mut u64,
) -> Result<Found<'t>, Error> {
    let (threads, reads_own_write) = (program.runs.len(), rules.reads_own_write);
    let (mut tree, mut cut) = (Tree::new(program, outline, false)?, None);
    for is_certain in [true, false] {
        let mut cuts = List::new(Unfolding::new(tree.program, vec![Vec::new(); threads])?);
        for thread in (0..threads).filter(|&it| outline.has_loop(it)) {
            let has_candidate: &mut Visitor<'_> = &mut |unfolding| {
                let mut path = Path::new(unfolding, false);
                path.take(Product::new(unfolding, |_, _| true)?.path(0))?;
                cut = path.threads[thread].thread_path.cut;
                let (deadline, demand) = (unfolding.settings.deadline, filter.map(|it| (it, true)));
                let is_initialised = unfolding.memory.cells.len() == unfolding.memory.initial.len();
                Ok(is_certain && is_initialised && demand.is_none() || {
                    let mut valuation = Valuation::new(unfolding, reads_own_write);
                    valuation.take(&path, demand.as_slice())
                        && valuation.has_candidate(&mut || deadline.check().is_ok())
                })
            };
            let aim = Aim::CutIn { thread, is_certain };
            let end = cuts.search(&mut tree, rules, aim, &mut Some(has_candidate))?;
            *decisions += std::mem::take(&mut cuts.placements.unfolding.decisions);
            match end {
                End::Accepted => return Ok(Found::Loop(cut)),
                End::Few(mut all) => {
                    all.decisions = *decisions;
                    return Ok(Found::Few(all));
                }
                End::Exhausted => {}
            }
        }
    }
    Ok(Found::Loop(None))
}

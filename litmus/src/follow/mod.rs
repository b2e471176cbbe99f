//! Finds the paths of a test that has too many to try, by following its values.
//!
//! The [`search`] runs the threads on a [`tree`] of their traces, under the [`rules`] that the model
//! is proved to imply. It lists every path that has an allowed execution, and few others. The model
//! then judges those as it would any path, so the answers are the same.

mod advance;
mod buffering;
mod coherence;
mod evaluate;
mod list;
mod order;
mod outline;
mod rules;
mod search;
mod stall;
mod state;
mod symmetry;
mod tree;

use cat_runtime::plan::Plan;

use crate::error::Error;
use crate::paths::inputs::Inputs;
use crate::paths::{Path, Program, Unfolding};
use crate::test::observed::Holder;
use crate::test::proposition::Proposition;
use crate::text::Span;
use crate::thread::Waits;
use crate::values::Valuation;
use list::{End, List};
use outline::Outline;
use rules::Rules;
use search::Aim;
pub(crate) use symmetry::Peers;
use tree::Tree;

/// The model that a test's paths are found for.
#[derive(Clone, Copy)]
pub(crate) struct Guide<'a> {
    pub plan: &'a Plan,
    pub inputs: &'a Inputs<'a>,
    /// Whether a read may take a write that follows it in its own instruction.
    pub reads_own_write: bool,
}

/// The paths on which every thread ends, and a loop at which the bound cuts a candidate.
pub(crate) fn whole_paths<'t>(
    program: &mut Program<'t>,
    guide: Guide<'_>,
    filter: Option<&Proposition>,
) -> Result<(Unfolding<'t>, Option<Span>), Error> {
    let (outline, traces) = Outline::new(program)?;
    let list = List::new(Unfolding::new(program, traces)?);
    let mut rules = Rules::new(guide, &list.unfolding, &outline.signatures);
    let mut whole = list.all(
        &mut Tree::new(program, &outline, true)?,
        &mut rules,
        Aim::Whole,
    )?;

    // As in herd7, the model has no say in whether a loop counts as cut.
    rules.forget();
    let mut tree = Tree::new(program, &outline, false)?;
    let looping = Vec::from_iter((0..whole.routes.len()).filter(|&it| outline.has_loop(it)));
    for is_certain in [true, false] {
        let mut cuts = List::new(whole.without_routes(tree.program)?);
        let has_candidate = &mut |unfolding: &Unfolding<'_>, routes: &[u32]| {
            let mut path = Path::new(unfolding, false);
            let route = |(thread, &it): (usize, &u32)| &unfolding.routes[thread][it as usize];
            path.take(routes.iter().enumerate().map(route))?;
            let (deadline, demand) = (unfolding.settings.deadline, filter.map(|it| (it, true)));
            let is_initialised = unfolding.memory.cells.len() == unfolding.memory.initial.len();
            Ok(is_certain && is_initialised && demand.is_none() || {
                let mut valuation = Valuation::new(unfolding, guide.reads_own_write);
                valuation.take(&path, demand.as_slice())
                    && valuation.has_candidate(&mut || deadline.check().is_ok())
            })
        };
        for &thread in &looping {
            let aim = Aim::CutIn { thread, is_certain };
            let end = cuts.search(&mut tree, &mut rules, aim, has_candidate)?;
            whole.decisions += std::mem::take(&mut cuts.unfolding.decisions);
            if let End::Accepted(routes) = end {
                let route = &cuts.unfolding.routes[thread][routes[thread] as usize];
                return Ok((whole, cuts.unfolding.trace(thread, route).cut));
            }
        }
    }
    Ok((whole, None))
}

/// The paths on which each thread ends, is cut, or waits for ever. `races` are the positions of the
/// flags that mean undefined behaviour.
pub(crate) fn maximal_paths<'t>(
    program: &mut Program<'t>,
    guide: Guide<'_>,
    races: &[usize],
) -> Result<Unfolding<'t>, Error> {
    program.thread.waits = Some(Waits::default());
    let (outline, traces) = Outline::new(program)?;
    let list = List::new(Unfolding::new(program, traces)?);
    let mut rules = Rules::new(guide, &list.unfolding, &outline.signatures);

    let (mut waits, slots) = (Waits::default(), &program.test.observed.slots);
    for thread in 0..program.runs.len() {
        let observed = slots.iter().filter_map(|slot| match slot.holder {
            Holder::Register(owner, register) if owner == thread => Some(register),
            _ => None,
        });
        (waits.heads).push(outline.loop_heads(thread, &Vec::from_iter(observed)));
    }
    let accesses = outline.accesses();
    for (signature, &outline::Signature { kind, marks }) in outline.signatures.iter().enumerate() {
        let mut may_race = vec![None; outline.signatures.len()];
        for other in accesses.iter().filter(|_| kind.is_memory()) {
            let find = || rules.may_raise(races, [signature, other.signature]);
            if *may_race[other.signature].get_or_insert_with(find) {
                waits.racy.push((kind, marks, other.address));
            }
        }
    }
    program.thread.waits = Some(waits);
    let mut tree = Tree::new(program, &outline, true)?;
    let mut unfolding = list.all(&mut tree, &mut rules, Aim::Maximal)?;
    unfolding.coherence = rules.coherence;
    if rules.coherence.is_some() {
        unfolding.peers = outline.peers;
    }
    Ok(unfolding)
}

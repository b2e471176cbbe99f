//! Finds the paths that verification judges.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Guide;
use super::list::{List, Visitor};
use super::outline::{Outline, Signature};
use super::rules::Rules;
use super::search::Aim;
use super::tree::Tree;
use crate::datum::Datum;
use crate::error::Error;
use crate::paths::{Program, Unfolding, too_many_paths};
use crate::thread::path::Operand;
use crate::thread::{Exceptions, Sets, Waits};

/// The most paths that verification tries one by one.
const MAX_TRIED_PATHS: usize = 1 << 22;

/// What verification asks for.
pub(crate) struct Request<'a> {
    /// The positions of the flags that mean undefined behaviour.
    pub races: &'a [usize],
    pub exceptions: &'a mut Exceptions,
    /// The decisions after which to fail with [`super::too_much_work`].
    pub most_decisions: u64,
}

/// Shows `visit`, some at a time, the paths on which each thread ends, is cut, or waits for ever.
/// It adds to the request's exceptions the accesses that were left out, though they may race.
pub(crate) fn maximal_paths<'t>(
    program: &mut Program<'t>,
    guide: Guide<'_>,
    request: Request<'_>,
    visit: &mut Visitor<'_>,
) -> Result<Unfolding<'t>, Error> {
    program.thread.waits = Some(Waits::default());
    let (outline, thread_paths) = Outline::new(program)?;
    let mut list = List::new(Unfolding::new(program, thread_paths)?);
    list.most_decisions = request.most_decisions;

    let mut waits = Waits {
        heads: outline.all_loop_heads(program.test),
        ..Waits::default()
    };
    let closers =
        (outline.signatures.iter()).filter(|it| it.marks.sets.intersects(Sets::CLOSES_SECTION));
    waits.closers.extend(closers.map(|it| (it.kind, it.marks)));
    waits.exceptions.clone_from(request.exceptions);
    if !program.thread.settings.mode.is_plain() {
        return every_path(program, waits, &request, visit);
    }
    program.thread.waits = Some(waits);
    let mut rules = Rules::new(guide, &list.placements.unfolding, &outline);
    let mut tree = Tree::new(program, &outline, true)?;
    let coherence = rules.coherence;
    let visit: &mut Visitor<'_> = &mut |unfolding| {
        unfolding.coherence = coherence;
        unfolding.peers = coherence.map_or(Vec::new(), |_| outline.peers.clone());
        visit(unfolding)
    };
    let unfolding = list.all(&mut tree, &mut rules, Aim::Maximal, Some(visit))?;

    let (accesses, mut may_race) = (accesses(&unfolding, &outline), FxHashMap::default());
    for (thread, record) in program.thread.waits.iter().flat_map(|it| &it.dropped) {
        let own = outline
            .find(Signature::of(record))
            .expect("the outline is whole");
        let is_rival = |&(other, signature, address): &(usize, usize, Datum)| {
            let find = || rules.may_raise(request.races, [own, signature]);
            other != *thread
                && record
                    .address
                    .is_none_or(|it| it == Operand::Known(address))
                && *may_race.entry([own, signature]).or_insert_with(find)
        };
        let racy = &mut request.exceptions.racy;
        if !racy.contains(&record.span) && accesses.iter().any(is_rival) {
            racy.push(record.span);
        }
    }
    Ok(unfolding)
}

/// Shows `visit` all paths at once, for a test on which no rule can be proved.
fn every_path<'t>(
    program: &mut Program<'t>,
    mut waits: Waits,
    request: &Request<'_>,
    visit: &mut Visitor<'_>,
) -> Result<Unfolding<'t>, Error> {
    // Nothing proves that an idle iteration has no race.
    if !request.races.is_empty() {
        waits.heads.iter_mut().for_each(Vec::clear);
    }
    program.thread.waits = Some(waits);
    let mut unfolding = program
        .unfold(MAX_TRIED_PATHS)?
        .ok_or_else(|| too_many_paths(MAX_TRIED_PATHS as u64))?;
    visit(&mut unfolding)?;
    Ok(unfolding)
}

/// The thread, the signature and the address of each access to memory on some placement.
fn accesses(unfolding: &Unfolding<'_>, outline: &Outline) -> FxHashSet<(usize, usize, Datum)> {
    let mut accesses = FxHashSet::default();
    for (thread, placements) in unfolding.placements.iter().enumerate() {
        for placement in placements {
            let events = unfolding
                .thread_path(thread, placement)
                .events
                .iter()
                .zip(&placement.cells);
            accesses.extend(events.filter(|it| it.0.kind.is_memory()).filter_map(
                |(record, &cell)| {
                    let address = unfolding.memory.cells.get(cell as usize)?;
                    Some((thread, outline.find(Signature::of(record))?, *address))
                },
            ));
        }
    }
    accesses
}

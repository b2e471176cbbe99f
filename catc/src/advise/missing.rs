//! Names the ordering whose absence allows an outcome or a race, for `catc explain`.

use std::time::Duration;

use cat_litmus::{BugKind, Error, Outcome};

use super::change::{Change, Kind, Set};
use super::oracle::{Oracle, Verdict, shows_bad_state};
use super::parts::without_condition;
use super::sites::{Sites, Source};
use super::trials::Trials;
use super::{Subject, menus, with_sites};
use crate::explain::clock;
use crate::vocabulary::{Order, Strength};

/// The most time that it may take, unless that is over a third of what is left.
const MAX_TIME: Duration = Duration::from_secs(2);

/// The kinds of change that are tried, in turn. A fence shows best which two accesses lack an order.
const PREFERRED: [&[Kind]; 3] = [
    &[Kind::Scope],
    &[Kind::Scope, Kind::Fence],
    &[Kind::Scope, Kind::Fence, Kind::Access],
];

/// A paragraph on what is missing. It is empty if nothing is, or if no fix is found in time.
pub fn missing_order(subject: Subject<'_>, outcome: &Outcome) -> String {
    let time = clock::left().map_or(MAX_TIME, |left| MAX_TIME.min(left / 3));
    let found = clock::within(Some(time), || find(subject, outcome));
    let Ok(Some((what, lines))) = found else {
        return String::new();
    };
    let lines = String::from_iter(lines.iter().map(|line| format!("  {line}.\n")));
    format!("\nWhat allows {what} (`catc advise` lists the fixes):\n{lines}")
}

fn find(
    subject: Subject<'_>,
    outcome: &Outcome,
) -> Result<Option<(&'static str, Vec<String>)>, Error> {
    let Subject {
        test,
        model,
        options,
    } = subject;
    let is_allowed = shows_bad_state(test, outcome);
    if !outcome.flags().is_empty() {
        let program = &without_condition(test)?;
        let (mut oracle, found) = Oracle::for_bugs(model, options, program)?;
        if found.bug().is_some_and(|bug| bug.kind == BugKind::Race) {
            if is_allowed
                && let Some(lines) = lines(subject, &mut Oracle::for_bugs(model, options, test)?.0)?
            {
                return Ok(Some(("the outcome and the race", lines)));
            }
            if let Some(lines) = lines(
                Subject {
                    test: program,
                    ..subject
                },
                &mut oracle,
            )? {
                return Ok(Some(("the race", lines)));
            }
        }
    }
    if !is_allowed {
        return Ok(None);
    }
    let oracle = &mut Oracle::for_outcome(model, options, test, outcome);
    Ok(lines(subject, oracle)?.map(|lines| ("the outcome", lines)))
}

/// A sentence for each change of some minimal fix.
fn lines(subject: Subject<'_>, oracle: &mut Oracle<'_>) -> Result<Option<Vec<String>>, Error> {
    with_sites(subject, |source, sites| {
        let menu = &menus::stronger(source, sites);
        let trials = &mut Trials::new(menu, oracle);
        for kinds in PREFERRED {
            let is_wanted = |change: usize| kinds.contains(&menu.changes[change].kind);
            let (strongest, Verdict::Right(_)) = trials.strongest(is_wanted)? else {
                continue;
            };
            let (fix, mut lines) = (trials.shrink(strongest)?, Vec::new());
            for &change in &fix {
                let first = furthest(trials, &fix, change, -1)?.between[0].as_deref();
                let last = furthest(trials, &fix, change, 1)?.between[1].as_deref();
                let is_ordered = has_order(source, sites, first, Order::WeakAcquire)
                    || has_order(source, sites, last, Order::Release);
                lines.push(sentence(&menu.changes[change], [first, last], is_ordered));
            }
            return Ok(Some(lines).filter(|lines| !lines.is_empty()));
        }
        Ok(None)
    })
}

/// How far a fix's fence can move in one direction. The access beyond is one that it must order.
fn furthest<'a>(
    trials: &mut Trials<'a, '_>,
    fix: &[usize],
    mut change: usize,
    step: isize,
) -> Result<&'a Change, Error> {
    let (menu, changes) = (trials.menu, &trials.menu.changes);
    let rest = Set::from_iter(fix.iter().copied().filter(|&it| it != change));
    // A fence that works only beside some operation cannot move, so a full one stands in for it.
    let is_beside = |it: &Change| it.strength.is_some_and(|it| it.covers(Strength::BESIDE));
    while changes[change].kind == Kind::Fence {
        let own = &changes[change];
        let is_alike = |it: &Change| match is_beside(own) {
            true => it.strength.is_some_and(|it| it.covers(Strength::FULL)),
            false => it.new == own.new,
        };
        let is_next = |it: &Change| {
            (it.site, &it.owner) == (own.site.wrapping_add_signed(step), &own.owner) && is_alike(it)
        };
        let Some(next) = changes.iter().position(is_next) else {
            break;
        };
        match menu.with(&rest, next) {
            Some(moved) if trials.is_right(&moved)? => change = next,
            _ => break,
        }
    }
    Ok(&changes[change])
}

/// Whether the access with this text is written with at least this order.
fn has_order(source: &Source<'_>, sites: &[Sites], quote: Option<&str>, order: Order) -> bool {
    let mut accesses = sites.iter().flat_map(|it| &it.accesses);
    accesses.any(|it| {
        it.written.strength.covers(order.strength()) && quote == Some(&source.quote(&it.range))
    })
}

fn sentence(change: &Change, [first, last]: [Option<&str>; 2], is_ordered: bool) -> String {
    let (owner, new) = (&change.owner, change.new.as_deref().unwrap_or_default());
    match (change.kind, &change.old) {
        (Kind::Scope, Some(old)) => {
            format!("the scope of `{old}` in {owner} is too narrow; `{new}` would do")
        }
        (_, Some(old)) => format!("`{old}` in {owner} is too weak; `{new}` would do"),
        _ => {
            let quote = |access: Option<&str>, other: &str| {
                access.map_or(other.to_owned(), |it| format!("`{it}`"))
            };
            let (first, last) = (
                quote(first, "earlier accesses"),
                quote(last, "later accesses"),
            );
            let enough = if is_ordered { " strongly enough" } else { "" };
            format!("nothing orders {first} before {last}{enough} in {owner}; `{new}` would")
        }
    }
}

use super::members::Members;
use super::*;
use crate::EventSet;

const EVENTS: usize = 12;

fn set(events: impl IntoIterator<Item = usize>) -> Value {
    relations::set_of(EVENTS, events).into()
}

fn relation(pairs: &[(usize, usize)]) -> Value {
    relations::relation_of(EVENTS, pairs.iter().copied()).into()
}

/// Runs `code` where the last event is a register event, outside `_`.
fn run(code: impl Fn(&Machine) -> Outcome + Send + Sync + 'static) -> Outcome {
    function(move |machine, _| code(machine))(EVENTS, &[Ok(set(0..EVENTS - 1))])
}

fn binary(operator: Binary, a: Value, b: Value) -> Outcome {
    run(move |m| m.binary(operator, a.clone(), b.clone()))
}

fn count(outcome: Outcome) -> usize {
    outcome.unwrap().to_members().unwrap().len()
}

#[test]
fn members_stay_sorted_and_balanced() {
    let shuffled = (0..200).map(|n| Value::Event(n * 37 % 101));
    let mut members = shuffled.fold(Members::default(), |set, value| set.with(value));
    for expected in 0..101 {
        assert_eq!(members.len(), 101 - expected);
        assert!(members.height() <= 2 + 3 * members.len().ilog2() / 2);
        let (first, rest) = members.split_first().unwrap();
        assert_eq!(first, Value::Event(expected));
        members = rest;
    }
}

#[test]
fn equal_members_count_once() {
    let members = || vec![relation(&[(0, 1)]), Value::Empty, relation(&[])];
    assert_eq!(
        count(run(move |m| m.set([members(), members()].concat()))),
        2
    );
    let error = run(|m| m.set(vec![relation(&[(0, 1)]), set([0])])).unwrap_err();
    assert!(
        error
            .message
            .starts_with("`++` does not apply to a set of events")
    );
}

#[test]
fn register_events_survive_the_universe_but_not_id() {
    let r = || relation(&[(0, EVENTS - 1)]);
    let kept = run(move |m| m.binary(Binary::Intersection, r(), m.universe()));
    assert_eq!(kept, Ok(r()));
    let id = run(|m| m.unary(Unary::Star, Value::Empty)).unwrap();
    assert_eq!(binary(Binary::Sequence, r(), id), Ok(relation(&[])));
}

#[test]
fn events_and_pairs_are_sought_in_whatever_can_hold_them() {
    let (event, pair) = (Value::Event(0), Value::Pair(0, 1));
    let spelt = Value::tuple(vec![Value::Event(0), Value::Event(1)]);
    let all = run(|m| Ok(m.universe())).unwrap();
    let is_in = |member: &Value, set| binary(Binary::Member, member.clone(), set)?.truth();
    for member in [&event, &pair, &spelt] {
        assert_eq!(is_in(member, Value::Empty), Ok(false));
        assert_eq!(is_in(member, all.clone()), Ok(true));
    }
    for member in [&pair, &spelt] {
        assert_eq!(is_in(member, relation(&[(0, 1)])), Ok(true));
        assert_eq!(is_in(member, relation(&[(1, 0)])), Ok(false));
        assert_eq!(is_in(member, pair.clone()), Ok(true));
        assert_eq!(is_in(member, Value::Pair(1, 0)), Ok(false));
        assert!(is_in(member, set([0, 1])).is_err());
    }
    assert_eq!(is_in(&event, event.clone()), Ok(true));
    assert_eq!(is_in(&event, Value::Event(1)), Ok(false));
    assert!(is_in(&event, pair).is_err());
    assert!(is_in(&set([0]), Value::Empty).is_err());
}

#[test]
fn a_lone_pair_composes_and_inverts_but_has_no_closure() {
    let pair = || Value::Pair(0, 1);
    let onward = binary(Binary::Sequence, pair(), relation(&[(1, 2), (2, 3)]));
    assert_eq!(onward, Ok(relation(&[(0, 2)])));
    let back = run(move |m| m.unary(Unary::Inverse, pair())).unwrap();
    assert_eq!(back, Value::Pair(1, 0));
    assert_eq!(
        binary(Binary::Sequence, back, pair()),
        Ok(relation(&[(1, 1)]))
    );
    assert!(run(move |m| m.unary(Unary::Closure, pair())).is_err());
}

#[test]
fn tags_complement_within_their_enum() {
    let tag = |name| Value::tag(name, &["a", "b", "c"]);
    let others = run(move |m| m.unary(Unary::Complement, m.set(vec![tag("b")])?));
    assert_eq!(others, binary(Binary::Union, tag("c"), tag("a")));
}

#[test]
fn linearisations_follow_paths_outside_the_set() {
    let orders = |events, pairs| binary(Binary::Linearisations, set(events), relation(pairs));
    assert_eq!(count(orders(0..4, &[])), 24);
    assert_eq!(count(orders(0..4, &[(0, 9), (9, 1)])), 12);
    assert_eq!(count(orders(0..4, &[(0, 9), (9, 0)])), 0);
    assert_eq!(count(orders(0..0, &[(9, 9)])), 1);
    let only = orders(0..3, &[(2, 0), (0, 1)]).unwrap().to_members();
    assert_eq!(only, Some(vec![relation(&[(2, 0), (0, 1), (2, 1)])]));
}

#[test]
fn classes_lift_and_delift() {
    let lifted = |m: &Machine| {
        let classes = m.unary(Unary::Classes, relation(&[(1, 0), (2, 2), (3, 3)]))?;
        let lifted = m.binary(Binary::Lift, classes.clone(), relation(&[(0, 2), (5, 3)]))?;
        Ok((classes, lifted))
    };
    let back = run(move |m| m.unary(Unary::Delift, lifted(m)?.1));
    assert_eq!(back, Ok(relation(&[(0, 2), (1, 2)])));
    let orders = run(move |m| m.binary(Binary::Linearisations, lifted(m)?.0, lifted(m)?.1));
    assert_eq!(count(orders), 3);
}

#[test]
fn a_bisimulation_matches_steps_in_both_directions() {
    let step = || relation(&[(0, 1), (1, 2), (3, 4)]);
    let largest = |pairs| binary(Binary::Bisimulation, step(), relation(pairs));
    let closed = [(1, 3), (2, 4), (4, 2)];
    assert_eq!(largest(&closed), Ok(relation(&closed)));
    assert_eq!(largest(&[(0, 3), (1, 3), (2, 4)]), Ok(relation(&[(2, 4)])));
}

#[test]
fn a_lazy_error_is_raised_at_its_use_and_caught_there() {
    let outcome = run(|m| {
        let bad = m.lazy(|_| Err(Error::new("bad")))?;
        m.attempt(|| bad.get(m), || Ok(set([1])))
    });
    assert_eq!(outcome, Ok(set([1])));
}

#[test]
#[cfg_attr(miri, ignore = "recurses thousands of calls deep")]
fn recursion_over_thousands_of_members_has_the_stack() {
    let copied = run(|m| {
        let copy = m.recursive(vec![body(None, |m, slots| {
            let Some([member, rest, _]) = m.split(slots[1].get(m)?, false)? else {
                return Ok(Value::Empty);
            };
            let rest = m.apply(slots[0].get(m)?, rest.get(m)?)?;
            m.binary(Binary::Add, member.get(m)?, rest)
        })])?;
        let orders = m.binary(Binary::Linearisations, set(0..7), relation(&[]))?;
        m.apply(copy[0].get(m)?, orders)
    });
    assert_eq!(count(copied), 5040);
}

#[test]
#[cfg_attr(miri, ignore = "runs up to the limits")]
fn runaway_evaluation_reaches_a_limit_that_try_does_not_catch() {
    let limit = |code: fn(&Machine) -> Outcome| {
        let error = run(move |m| m.attempt(|| code(m), || Ok(Value::Empty))).unwrap_err();
        assert!(error.is_limit);
        error.message
    };
    let endless = limit(|m| {
        let again = body(None, |m, slots| m.apply(slots[0].get(m)?, Value::Empty));
        m.apply(m.recursive(vec![again])?[0].get(m)?, Value::Empty)
    });
    assert!(endless.contains("stack"), "{endless}");
    let oscillating = limit(|m| {
        let step = |position, slots: &[Slot]| match position {
            0 => m.unary(Unary::Closure, slots[1].get(m)?),
            1 => m.binary(Binary::Difference, relation(&[(0, 1)]), slots[0].get(m)?),
            _ => Ok(Value::Truth(true)),
        };
        m.fixpoint(2, step).map(|_| Value::Empty)
    });
    assert!(oscillating.contains("steps"), "{oscillating}");
    let doubling = limit(|m| (0..60).try_fold(set([]), |x, _| m.tuple(vec![x.clone(), x])));
    assert!(doubling.contains("words"), "{doubling}");
    let nesting = limit(|m| (0..99).try_fold(set([]), |x, _| m.set(vec![x])));
    assert!(nesting.contains("nest"), "{nesting}");
}

#[test]
#[cfg_attr(miri, ignore = "makes very many closures")]
fn a_long_chain_of_closures_is_dropped_without_recursion() {
    let marker = Arc::new(EventSet::new(EVENTS));
    let innermost = Value::Set(marker.clone());
    let chain = run(move |m| {
        let wrap = |inner: Value, _| m.closure(body(None, move |_, _| Ok(inner.clone())));
        (0..200_000).try_fold(innermost.clone(), wrap)
    });
    assert_eq!(Arc::strong_count(&marker), 2);
    drop(chain);
    assert_eq!(Arc::strong_count(&marker), 1);
}

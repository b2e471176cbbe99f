//! Holds each type of relation to plain sets of pairs, at every level and either side of each height.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::kernels::Level;

type Pairs = BTreeSet<(usize, usize)>;

fn sequence(a: &Pairs, b: &Pairs) -> Pairs {
    let onward = |&(from, via): &(usize, usize)| {
        (b.range((via, 0)..(via + 1, 0))).map(move |&(_, to)| (from, to))
    };
    a.iter().flat_map(onward).collect()
}

fn closure(r: &Pairs) -> Pairs {
    let (mut all, mut new) = (r.clone(), r.clone());
    while !new.is_empty() {
        new = &sequence(&new, r) - &all;
        all.extend(&new);
    }
    all
}

fn set(events: impl Iterator<Item = usize>) -> Set {
    let bits = events.fold(0, |bits, event| bits | 1 << event);
    Set { bits }
}

struct Trial {
    events: usize,
    seed: u64,
}

impl Task for Trial {
    type Output = ();
    const IS_INLINE: bool = true;

    fn run<R: BitMatrix>(self, space: R::Space) {
        let (mut rng, n) = (Rng::with_seed(self.seed), self.events);
        let [a, b] = [(); 2].map(|()| {
            let (count, is_forward) = (rng.usize(..=2 * n), rng.bool());
            let pairs = (0..count).map(|_| (rng.usize(..n), rng.usize(..n)));
            Pairs::from_iter(pairs.filter(|(from, to)| !is_forward || from < to))
        });
        let [s, t] = [(); 2].map(|()| set((0..n).filter(|_| rng.bool())));
        let has = |set: Set, event: usize| set.bits >> event & 1 != 0;
        let [x, y] = [&a, &b].map(|pairs| {
            let slot = R::arena(&space).add(|rows| {
                pairs.iter().for_each(|&(from, to)| rows[from] |= 1 << to);
                !pairs.is_empty()
            });
            R::load(space, slot)
        });
        let check = |found: R, expected: Pairs| {
            let slot = found.save(space);
            let rows = R::arena(&space).rows(slot).to_vec();
            let all = (0..rows.len()).flat_map(|from| (0..CAPACITY).map(move |to| (from, to)));
            let pairs: Pairs = all
                .filter(|&(from, to)| rows[from] >> to & 1 != 0)
                .collect();
            assert_eq!(pairs, expected, "{n} events, seed {}", self.seed);
            assert_eq!(found.is_empty(), expected.is_empty());
        };
        let all = (0..n).flat_map(|from| (0..n).map(move |to| (from, to)));
        let product: Pairs = all.filter(|&(i, j)| has(s, i) && has(t, j)).collect();
        let diagonal = (0..n).filter(|&e| has(s, e)).map(|e| (e, e));
        let classes = [s.bits, (t - s).bits];
        let class = |event| classes.iter().position(|class| class >> event & 1 != 0);
        let all = (0..n).flat_map(|from| (0..n).map(move |to| (from, to)));
        let alike = all.filter(|&(i, j)| class(i).is_some() && class(i) == class(j));
        check(R::partition(space, &classes), alike.collect());
        check(
            x.forward(),
            a.iter().copied().filter(|(i, j)| i < j).collect(),
        );
        check(x | y, &a | &b);
        check(x & y, &a & &b);
        check(x - y, &a - &b);
        check(x.then(y), sequence(&a, &b));
        check(x.plus(), closure(&a));
        check(x.inverse(), a.iter().map(|&(i, j)| (j, i)).collect());
        check(x.between(s, t), &a & &product);
        check(x.starting_in(s).ending_in(t), &a & &product);
        check(R::identity(space, s), diagonal.collect());
        check(R::product(space, s, t), product);
        assert_eq!(x.domain(), set(a.iter().map(|pair| pair.0)));
        assert_eq!(x.range(), set(a.iter().map(|pair| pair.1)));
        assert_eq!(x.is_irreflexive(), a.iter().all(|(i, j)| i != j));
        assert_eq!(x.is_acyclic(), closure(&a).iter().all(|(i, j)| i != j));
    }
}

#[test]
fn every_operation_agrees_with_sets_of_pairs() {
    for level in Level::available() {
        let mut arena = Arena::new(level);
        for seed in 0..12 {
            for events in [64, 0, 1, 5, 16, 17, 32, 33, 48, 49, 63] {
                arena.reset(events);
                run(&mut arena, Trial { events, seed });
            }
        }
    }
}

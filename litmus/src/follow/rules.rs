//! Proves, from a model's operations alone, the rules by which a search may skip candidates.
//!
//! A rule holds if the model forbids each small pattern of events that would break it, whatever
//! marks the test gives them and whatever lies around them.

use std::cell::{RefCell, RefMut};

use cat_runtime::search::pattern::{Evaluation, Pattern};
use rustc_hash::FxHashMap;

use super::Guide;
use super::outline::{Outline, Sequence, Signature};
use super::shape::{EARLIER, Facts, LATER, Pairs, Place, Role, Shape, pair, role};
use crate::paths::Unfolding;
use crate::paths::inputs::Inputs;
use crate::thread::Sets;
use crate::thread::path::Kind;

/// What a model is known to imply on one test.
pub(super) struct Rules<'a> {
    evaluation: RefCell<Evaluation<'a>>,
    pub inputs: &'a Inputs<'a>,
    /// The test's signatures, and last that of an initial write.
    signatures: Vec<Signature>,
    /// As in [`Outline`].
    halves: Vec<[usize; 2]>,
    facts: Facts<'a>,
    /// The choice that orders each location's writes, if `po-loc | rf | co | fr` is acyclic.
    pub coherence: Option<usize>,
    /// Whether no other thread's write can part a read-modify-write from its source.
    pub is_atomic: bool,
    /// About as many decisions as take the time of [`Self::forbids_all`].
    pub cost_of_asking: u64,
    /// As in [`Guide`].
    pub reads_own_write: bool,
    orders: FxHashMap<usize, u64>,
}

impl<'a> Rules<'a> {
    pub fn new(
        Guide {
            plan,
            inputs,
            reads_own_write,
        }: Guide<'a>,
        unfolding: &Unfolding<'_>,
        outline: &Outline,
    ) -> Self {
        let mut signatures = outline.signatures.clone();
        signatures.push(Signature::of(&unfolding.initial_write));
        let of_input = |input| {
            let of = |(position, it): (usize, &Signature)| {
                let is_initial = position + 1 == signatures.len();
                inputs.membership(input, unfolding, (it.kind, it.marks), is_initial)
            };
            let is_bound = inputs.binds(input, unfolding);
            is_bound.then(|| signatures.iter().enumerate().map(of).collect())
        };
        let evaluation = Evaluation::new(plan);
        let mut rules = Self {
            inputs,
            facts: Facts {
                inputs,
                memberships: (0..plan.description().inputs.len()).map(of_input).collect(),
                orders_inside: unfolding.test.language.orders_inside_instructions(),
            },
            signatures,
            halves: outline.halves.clone(),
            coherence: None,
            is_atomic: false,
            cost_of_asking: 16 + evaluation.cost() as u64 / 2,
            evaluation: evaluation.into(),
            reads_own_write,
            orders: FxHashMap::default(),
        };
        let mut choices = 0..plan.description().choices.len();
        rules.coherence = choices.find(|&choice| rules.implies_coherence(choice));
        rules.is_atomic = rules
            .coherence
            .is_some_and(|it| rules.implies_atomicity(it));
        rules
    }

    /// Does some work in which the model has no say.
    pub fn without_model<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let implied = (self.coherence.take(), std::mem::take(&mut self.is_atomic));
        let result = work(self);
        (self.coherence, self.is_atomic) = implied;
        result
    }

    /// Whether the model forbids every execution that has a pattern.
    pub fn forbids_all(&mut self, pattern: &dyn Pattern) -> bool {
        let evaluation = self.evaluation.get_mut();
        evaluation.evaluate(pattern, false);
        evaluation.is_forbidden()
    }

    /// A bit for each acyclic relation of the model that leads from a read, through a later write
    /// of its thread, to another thread's read of that write. `signatures` are those of the three.
    pub fn orders(&mut self, signatures: [usize; 3], is_one_location: bool, how: Sequence) -> u64 {
        let count = self.signatures.len();
        let key = signatures.iter().fold(0, |key, it| key * count + it);
        let key = (2 * key + usize::from(is_one_location)) * 8 + how as usize;
        if let Some(&known) = self.orders.get(&key) {
            return known;
        }
        let (writers, location) = (
            self.with(&|it| it.kind.writes(), true),
            u8::from(!is_one_location),
        );
        // An access may owe its strength to its other half, so the pattern gets either of those.
        let halves = [0, 1].map(|side| {
            let own = self.halves.iter().filter(|it| it[side] == signatures[side]);
            Vec::from_iter(own.map(|it| it[1 - side]))
        });
        let inner = u8::from(self.facts.orders_inside);
        let find = |instruction, rmw, half: Option<(Role<'_>, u64)>| {
            let mut roles = vec![
                role(&signatures[..1], Place::Own(0), 0),
                role(&signatures[1..2], Place::Own(instruction), location),
                role(&signatures[2..], Place::Other, location),
                role(&writers, Place::Anywhere, 0),
            ];
            roles.extend(half.map(|it| it.0));
            let pairs = Pairs {
                rf: pair(3, 0) | pair(1, 2),
                co: (pair(3, 1) * u64::from(is_one_location))
                    | (pair(3, 4) * u64::from(half.is_some_and(|it| it.1 == pair(0, 4)))),
                rmw: half.map_or(rmw * u64::from(is_one_location), |it| it.1),
                not_co: 0,
            };
            (self.evaluate(self.coherence, &roles, pairs)).acyclic_paths((0, 2))
        };
        let [has_write, has_read] = halves.each_ref().map(|it| !it.is_empty());
        let beside = |instruction| match how {
            Sequence::Inside => Place::Beside,
            _ => Place::Own(instruction),
        };
        let apart = || {
            let write = (role(&halves[0], beside(inner), 0), pair(0, 4));
            let read = (role(&halves[1], beside(3 - inner), location), pair(4, 1));
            find(3, 0, has_write.then_some(write)) | find(3, 0, has_read.then_some(read))
        };
        let together = || find(inner, pair(0, 1), None);
        let found = match how {
            Sequence::Ordered | Sequence::Inside if !(has_write && has_read && is_one_location) => {
                apart()
            }
            Sequence::Ordered | Sequence::Inside | Sequence::Paired => apart() & together(),
            Sequence::Itself => {
                let roles = [
                    role(&signatures[..1], Place::Own(0), 0),
                    role(&signatures[2..], Place::Other, 0),
                ];
                let pairs = Pairs {
                    rf: pair(0, 1),
                    ..Pairs::default()
                };
                self.evaluate(self.coherence, &roles, pairs)
                    .acyclic_paths((0, 1))
            }
            Sequence::Unordered => 0,
        };
        self.orders.insert(key, found);
        found
    }

    /// Whether two accesses to one location, with these signatures, can raise one of some flags.
    pub fn may_raise(&self, flags: &[usize], signatures: [usize; 2]) -> bool {
        let roles = [0, 1].map(|it| role(&signatures[it..=it], Place::Anywhere, 0));
        let (facts, pairs) = (&self.facts, Pairs::default());
        let evaluation = self.evaluate_with(
            Shape {
                facts,
                choice: None,
                roles: &roles,
                pairs,
            },
            true,
        );
        (flags.iter()).any(|&flag| evaluation.may_involve(flag, (0, 1)))
    }

    /// The positions of some of the test's signatures.
    fn with(&self, is_wanted: &dyn Fn(&Signature) -> bool, or_initial: bool) -> Vec<usize> {
        let count = self.signatures.len() - usize::from(!or_initial);
        (0..count)
            .filter(|&it| is_wanted(&self.signatures[it]))
            .collect()
    }

    fn implies_coherence(&self, choice: usize) -> bool {
        use Place::*;
        let reads = self.with(&|it| it.kind.reads(), false);
        let writes = self.with(&|it| it.kind.writes(), false);
        let initial = [self.signatures.len() - 1];
        let read = |place| role(&reads, place, 0);
        let write = |place| role(if place == Initial { &initial } else { &writes }, place, 0);
        let forbids = |roles: &[Role<'_>], rf, co| {
            self.forbids(
                choice,
                roles,
                Pairs {
                    rf,
                    co,
                    ..Pairs::default()
                },
            )
        };
        let is_total = |a, b| {
            let evaluation = self.evaluate(None, &[write(a), write(b)], Pairs::default());
            evaluation.orders(choice, (0, 1))
        };
        // The patterns' own events stand at 2 and 4. A source after its read is refused on its own.
        let sources = [Initial, Other, Own(0), Own(1), Own(3)];
        let before = |read| {
            sources
                .into_iter()
                .filter(move |it| !matches!(it, Own(at) if *at > read))
        };
        let (first, second) = (Own(2), Own(4));
        !writes.is_empty()
            && [(Initial, Other), (first, Other), (first, second)].iter().all(|it| is_total(it.0, it.1))
            && forbids(&[write(Initial), write(first)], 0, pair(1, 0))
            && forbids(&[write(first), write(second)], 0, pair(1, 0))
            && forbids(&[read(first), write(second)], pair(1, 0), 0)
            && forbids(&[read(first), write(second), write(Other)], pair(2, 0), pair(1, 2))
            && before(4).all(|source| {
                let roles = [write(first), read(second), write(source)];
                forbids(&roles, pair(2, 1), pair(2, 0))
            })
            // A newer source in the thread itself is the case above.
            && before(4).all(|older| {
                let roles = [read(first), read(second), write(Other), write(older)];
                forbids(&roles, pair(2, 0) | pair(3, 1), pair(3, 2))
            })
            && self.forbids_in_each_update(choice, Other, &|source, _, write| {
                (0, pair(write, source), 0)
            })
    }

    /// It may take coherence as proved. The search applies it only where the thread does not write
    /// the location between the two halves.
    fn implies_atomicity(&self, choice: usize) -> bool {
        self.forbids_in_each_update(choice, Place::Anywhere, &|source, other, write| {
            let co = pair(source, other) | pair(other, write) | pair(source, write);
            (1, co, pair(source, EARLIER) | pair(LATER, write))
        })
    }

    /// Whether a pattern is forbidden for each form of read-modify-write that the test has.
    /// `order` gets its source, another thread's write and its own write. It gives how many such
    /// other writes there are, the pairs that `co` has, and those that it lacks.
    fn forbids_in_each_update(
        &self,
        choice: usize,
        source: Place,
        order: &dyn Fn(usize, usize, usize) -> (usize, u64, u64),
    ) -> bool {
        let is_half =
            |it: &Signature, kind| it.kind == kind && it.marks.sets.intersects(Sets::PAIRED);
        let [reads, writes] =
            [Kind::Read, Kind::Write].map(|kind| self.with(&|it| is_half(it, kind), false));
        let updates = self.with(&|it| it.kind == Kind::Update, false);
        let sources = self.with(&|it| it.kind.writes(), source == Place::Anywhere);
        let others = self.with(&|it| it.kind.writes(), false);
        let forbids = |own: &[Role<'_>]| {
            let (write, from) = (own.len() - 1, own.len());
            let (count, co, not_co) = order(from, from + 1, write);
            let around = [role(&sources, source, 0), role(&others, Place::Other, 0)];
            let (rf, rmw) = (pair(from, 0), if write == 0 { 0 } else { pair(0, write) });
            let roles = [own, &around[..1 + count]].concat();
            self.forbids(
                choice,
                &roles,
                Pairs {
                    rf,
                    co,
                    rmw,
                    not_co,
                },
            )
        };
        let own = |signatures| role(signatures, Place::Own(0), 0);
        // Exclusives lie in two instructions, so `po` orders them as well.
        let is_exclusive = |&it: &usize| self.signatures[it].marks.sets.intersects(Sets::EXCLUSIVE);
        let (exclusive, other): (Vec<_>, Vec<_>) = writes.iter().copied().partition(is_exclusive);
        forbids(&[own(&updates)])
            && forbids(&[own(&reads), role(&exclusive, Place::Own(1), 0)])
            && forbids(&[
                own(&reads),
                role(&other, Place::Own(self.facts.orders_inside.into()), 0),
            ])
    }

    /// A pattern with an event that the test cannot make needs no proof.
    fn forbids(&self, choice: usize, roles: &[Role<'_>], pairs: Pairs) -> bool {
        roles.iter().any(|role| role.signatures.is_empty())
            || self.evaluate(Some(choice), roles, pairs).is_forbidden()
    }

    fn evaluate(
        &self,
        choice: Option<usize>,
        roles: &[Role<'_>],
        pairs: Pairs,
    ) -> RefMut<'_, Evaluation<'a>> {
        self.evaluate_with(
            Shape {
                facts: &self.facts,
                choice,
                roles,
                pairs,
            },
            false,
        )
    }

    fn evaluate_with(&self, shape: Shape<'_>, with_flags: bool) -> RefMut<'_, Evaluation<'a>> {
        let mut evaluation = self.evaluation.borrow_mut();
        evaluation.evaluate(&shape, with_flags);
        evaluation
    }
}

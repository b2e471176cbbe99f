//! Proves, from a model's operations alone, the rules by which a search may skip candidates.
//!
//! A rule holds if the model forbids each small pattern of events that would break it, whatever
//! marks the test gives them and whatever lies around them.

use cat_runtime::description::InputKind;
use cat_runtime::plan::Plan;
use cat_runtime::predefined::{self, Definition};
use cat_runtime::search::pattern::{Bounds, Evaluation, OUTSIDE, Pattern, pair};
use rustc_hash::FxHashMap;

use super::Guide;
use super::outline::{Sequence, Signature};
use crate::paths::Unfolding;
use crate::paths::inputs::Inputs;
use crate::thread::Sets;
use crate::thread::trace::Kind;

/// What a model is known to imply on one test.
pub(super) struct Rules<'a> {
    plan: &'a Plan,
    inputs: &'a Inputs<'a>,
    /// The test's signatures, and last that of an initial write.
    signatures: Vec<Signature>,
    /// For each input, whether each signature must be in it, and may. None if it is not bound.
    memberships: Vec<Option<Vec<(bool, bool)>>>,
    /// The choice that orders each location's writes, if `po-loc | rf | co | fr` is acyclic.
    pub coherence: Option<usize>,
    /// Whether no other thread's write can part a read-modify-write from its source.
    pub is_atomic: bool,
    /// As in [`Guide`].
    pub reads_own_write: bool,
    /// Whether `po` orders the events of one instruction too.
    orders_inside: bool,
    orders: FxHashMap<usize, u64>,
}

/// Where an event of a pattern stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Initial,
    /// In the pattern's own thread, in the instruction at this position.
    Own(u8),
    /// In any other thread.
    Other,
    Anywhere,
}

/// An event of a pattern.
#[derive(Clone, Copy)]
struct Role<'r> {
    /// The positions of the signatures that it may have.
    signatures: &'r [usize],
    place: Place,
    /// Events with one number have one location; of others nothing is known.
    location: u8,
}

/// The pairs that a pattern has.
#[derive(Clone, Copy, Default)]
struct Pairs {
    rf: u64,
    co: u64,
    rmw: u64,
    /// Those that `co` lacks.
    not_co: u64,
}

/// What lies outside a pattern: the events of its own thread up to the last of the pattern's, those
/// after, and those of no thread or another.
const EARLIER: usize = OUTSIDE.start;
const LATER: usize = OUTSIDE.start + 1;
const FOREIGN: usize = OUTSIDE.start + 2;

impl<'a> Rules<'a> {
    pub fn new(
        Guide {
            plan,
            inputs,
            reads_own_write,
        }: Guide<'a>,
        unfolding: &Unfolding<'_>,
        signatures: &[Signature],
    ) -> Self {
        let mut signatures = signatures.to_vec();
        signatures.push(Signature::of(&unfolding.initial_write));
        let of_input = |input| {
            let of = |(position, it): (usize, &Signature)| {
                let is_initial = position + 1 == signatures.len();
                inputs.membership(input, unfolding, (it.kind, it.marks), is_initial)
            };
            let is_bound = inputs.binds(input, unfolding);
            is_bound.then(|| signatures.iter().enumerate().map(of).collect())
        };
        let mut rules = Self {
            plan,
            inputs,
            memberships: (0..plan.description().inputs.len()).map(of_input).collect(),
            signatures,
            coherence: None,
            is_atomic: false,
            reads_own_write,
            orders_inside: unfolding.test.language.orders_inside_instructions(),
            orders: FxHashMap::default(),
        };
        let mut choices = 0..plan.description().choices.len();
        rules.coherence = choices.find(|&choice| rules.implies_coherence(choice));
        rules.is_atomic = rules
            .coherence
            .is_some_and(|it| rules.implies_atomicity(it));
        rules
    }

    /// The same rules for a search in which the model has no say.
    pub fn forget(&mut self) {
        (self.coherence, self.is_atomic) = (None, false);
    }

    /// A bit for each acyclic relation of the model that leads from a read, through a later write
    /// of its thread, to another thread's read of that write. `signatures` are those of the three.
    pub fn orders(&mut self, signatures: [usize; 3], is_one_location: bool, how: Sequence) -> u64 {
        let count = self.signatures.len();
        let key = signatures.iter().fold(0, |key, it| key * count + it);
        let key = (2 * key + usize::from(is_one_location)) * 4 + how as usize;
        if let Some(&known) = self.orders.get(&key) {
            return known;
        }
        let (writers, location) = (
            self.with(&|it| it.kind.writes(), true),
            u8::from(!is_one_location),
        );
        let find = |instruction, rmw| {
            let roles = [
                role(&signatures[..1], Place::Own(0), 0),
                role(&signatures[1..2], Place::Own(instruction), location),
                role(&signatures[2..], Place::Other, location),
                role(&writers, Place::Anywhere, 0),
            ];
            let co = pair(3, 1) * u64::from(is_one_location);
            let (rf, rmw) = (pair(3, 0) | pair(1, 2), rmw * u64::from(is_one_location));
            let evaluation = self.evaluate(
                self.coherence,
                &roles,
                Pairs {
                    rf,
                    co,
                    rmw,
                    not_co: 0,
                },
            );
            evaluation.acyclic_paths(pair(0, 2))
        };
        let found = match how {
            Sequence::Ordered => find(1, 0),
            Sequence::Paired => find(1, 0) & find(0, pair(0, 1)),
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
                    .acyclic_paths(pair(0, 1))
            }
            Sequence::Unordered => 0,
        };
        self.orders.insert(key, found);
        found
    }

    /// Whether two accesses to one location, with these signatures, can raise one of some flags.
    pub fn may_raise(&self, flags: &[usize], signatures: [usize; 2]) -> bool {
        let roles = [0, 1].map(|it| role(&signatures[it..=it], Place::Anywhere, 0));
        let evaluation = self.evaluate(None, &roles, Pairs::default());
        (flags.iter()).any(|&flag| evaluation.may_involve(flag, pair(0, 1) | pair(1, 0)))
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
            evaluation.orders(choice, pair(0, 1))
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
                role(&other, Place::Own(self.orders_inside.into()), 0),
            ])
    }

    /// A pattern with an event that the test cannot make needs no proof.
    fn forbids(&self, choice: usize, roles: &[Role<'_>], pairs: Pairs) -> bool {
        roles.iter().any(|role| role.signatures.is_empty())
            || self.evaluate(Some(choice), roles, pairs).is_forbidden()
    }

    fn evaluate(&self, choice: Option<usize>, roles: &[Role<'_>], pairs: Pairs) -> Evaluation<'a> {
        let inputs = self.plan.description().inputs.iter().zip(&self.memberships);
        let inputs = inputs.enumerate().map(|(position, (input, memberships))| {
            let memberships = memberships.as_ref()?;
            Some(match input.kind {
                _ if self.inputs.is_empty(position) => Bounds::default(),
                InputKind::Relation => {
                    match predefined::find(&input.name).map(|it| it.definition) {
                        Some(Definition::SameInstance) if self.orders_inside => Bounds::ANY,
                        Some(definition) => relation(definition, roles, pairs.rmw),
                        None => Bounds::ANY,
                    }
                }
                InputKind::Scope => Bounds::ANY,
                _ => set(memberships, roles),
            })
        });
        let pattern = Pattern {
            events: roles.len(),
            inputs: inputs.collect(),
            reads_from: pairs.rf,
            order: choice.map(|choice| {
                (
                    choice,
                    Bounds {
                        must: pairs.co,
                        may: !pairs.not_co,
                    },
                )
            }),
        };
        Evaluation::new(self.plan, &pattern)
    }
}

fn role(signatures: &[usize], place: Place, location: u8) -> Role<'_> {
    Role {
        signatures,
        place,
        location,
    }
}

fn set(memberships: &[(bool, bool)], roles: &[Role<'_>]) -> Bounds {
    let mut bounds = Bounds::default();
    for (event, Role { signatures, .. }) in roles.iter().enumerate() {
        bounds.must |= u64::from(signatures.iter().all(|&it| memberships[it].0)) << event;
        bounds.may |= u64::from(signatures.iter().any(|&it| memberships[it].1)) << event;
    }
    if memberships.iter().any(|it| it.1) {
        OUTSIDE.for_each(|event| bounds.may |= 1 << event);
    }
    bounds
}

fn relation(definition: Definition, roles: &[Role<'_>], rmw: u64) -> Bounds {
    use Place::*;
    let mut bounds = Bounds::ANY;
    for (from, a) in roles.iter().enumerate() {
        if matches!(a.place, Own(_)) && definition == Definition::Internal {
            bounds.may &= !(pair(from, FOREIGN) | pair(FOREIGN, from));
        }
        for (to, b) in roles.iter().enumerate() {
            let is_internal = match (a.place, b.place) {
                (Own(_), Own(_)) => Some(true),
                (Other, Other) if from == to => Some(true),
                (Own(_), Other | Initial) | (Other | Initial, Own(_)) => Some(false),
                (Other, Initial) | (Initial, Other) => Some(false),
                _ => None,
            };
            let instructions = match (a.place, b.place) {
                (Own(a), Own(b)) => Some(a.cmp(&b)),
                _ => None,
            };
            let holds = match definition {
                Definition::Identity => Some(from == to),
                Definition::SameAccess => (from == to).then_some(true),
                Definition::SameLocation => (a.location == b.location).then_some(true),
                Definition::Internal => is_internal,
                Definition::External => is_internal.map(|it| !it),
                Definition::ProgramOrder => match instructions {
                    Some(order) if order.is_ne() => Some(order.is_lt()),
                    _ => (from == to || is_internal == Some(false)).then_some(false),
                },
                Definition::SameInstance => instructions.map(|it| it.is_eq()),
                Definition::Rmw => (rmw & pair(from, to) != 0).then_some(true),
                _ => None,
            };
            match holds {
                Some(true) => bounds.must |= pair(from, to),
                Some(false) => bounds.may &= !pair(from, to),
                None => {}
            }
        }
    }
    bounds
}

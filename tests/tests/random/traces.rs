//! Random short traces. Accesses take effect some time after they are issued, in order for each
//! thread and location. Then a few reads are given other sources, and a few writes change places.

use cat_runtime::execution::{Fence, MemoryOrder};
use cat_runtime::{EventId, Execution};
use fastrand::Rng;

/// How much an execution says beyond its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Known {
    All,
    SomeOfCo,
    Sources,
    Values,
}

pub struct Trace {
    /// It has no `rf` and no `co`.
    bare: Execution,
    rf: Vec<(EventId, EventId)>,
    co: [Vec<EventId>; 2],
}

enum Operation {
    Read,
    Write,
    Update,
    Pair,
    Exclusive,
    Fence,
}

impl Trace {
    /// With at most so many operations. Some values repeat.
    pub fn new(seed: u64, most: usize) -> Self {
        // The first run finds what the reads return.
        let first = Self::run(seed, most, &|_| 0).execution(Known::Sources);
        Self::run(seed, most, &|event| {
            first.get(event).and_then(|it| it.read).unwrap_or(0)
        })
    }

    fn run(seed: u64, most: usize, returned: &dyn Fn(EventId) -> i64) -> Self {
        use Operation::*;
        let (mut rng, mut x) = (Rng::with_seed(seed), Execution::new());
        let mut co = [0, 1].map(|at| vec![x.initial_write(at)]);
        let (mut last_reads, mut times, mut accesses) = ([None; 3], [[0; 2]; 3], Vec::new());
        let (threads, delay) = (rng.usize(2..=3), rng.usize(1..3 * most));
        let values = rng.choice([2, 3, 100, 100]).unwrap();
        let kinds = [
            Read, Read, Read, Read, Write, Write, Write, Write, Fence, Update, Pair, Exclusive,
        ];
        let (kinds, is_annotated) = (&kinds[..rng.usize(9..=12)], rng.bool());
        for issued in 0..rng.usize(most / 2..=most) {
            let (thread, at, value) = (
                rng.usize(..threads),
                rng.usize(..2),
                rng.i64(..).rem_euclid(values),
            );
            let old = returned(x.event_count());
            let (read, write) = match rng.choice(kinds).unwrap() {
                Read => (Some(x.read(thread, at, old)), None),
                Write => (None, Some(x.write(thread, at, value))),
                Update => [Some(x.update(thread, at, old, value)); 2].into(),
                Pair => <[_; 2]>::from(x.read_modify_write(thread, at, old, value))
                    .map(Some)
                    .into(),
                Exclusive => {
                    let (read, write) = (x.read(thread, at, old), x.write(thread, at, value));
                    x.exclusive_pair(read, write);
                    (Some(read), Some(write))
                }
                Fence => {
                    x.fence_of(
                        thread,
                        rng.choice(FENCES)
                            .filter(|_| is_annotated)
                            .unwrap_or(FENCES[0]),
                    );
                    continue;
                }
            };
            if is_annotated {
                annotate(&mut x, &mut rng, last_reads[thread], read, write);
            }
            last_reads[thread] = read.or(last_reads[thread]);
            times[thread][at] = times[thread][at].max(issued + rng.usize(..delay));
            accesses.push((times[thread][at], at, read, write));
        }
        accesses.sort_by_key(|access| access.0);
        let (mut rf, noise) = (Vec::new(), rng.choice([0, 0, 2, 4, 4]).unwrap());
        for &(_, at, read, write) in &accesses {
            let others = accesses
                .iter()
                .filter(|it| it.1 == at && it.3 != write)
                .map(|it| it.3);
            let other = rng
                .choice(Vec::from_iter(others))
                .flatten()
                .unwrap_or(co[at][0]);
            let is_wrong = rng.usize(..most * most / 30 + 2) < noise;
            rf.extend(read.map(|read| {
                (
                    if is_wrong {
                        other
                    } else {
                        co[at][co[at].len() - 1]
                    },
                    read,
                )
            }));
            co[at].extend(write);
        }
        for order in co.iter_mut().filter(|order| order.len() > 2) {
            let (position, last) = (rng.usize(2..order.len()), order.len() - 1);
            if rng.usize(..8) < noise {
                order.swap(position - 1, position);
            }
            if rng.u8(..4) == 0 {
                x.final_write(order[last]);
            }
        }
        Self { bare: x, rf, co }
    }

    pub fn execution(&self, known: Known) -> Execution {
        let mut x = self.bare.clone();
        for &(write, read) in self.rf.iter().filter(|_| known != Known::Values) {
            x.set_source(read, write);
        }
        match known {
            Known::All => self
                .co
                .iter()
                .for_each(|order| _ = x.fix_order("co", order.clone())),
            Known::SomeOfCo => _ = x.fix_order("co", self.co[0].iter().copied().skip(1).step_by(2)),
            _ => {}
        }
        x
    }
}

const FENCES: [Fence; 5] = [
    Fence::Full,
    Fence::DmbSt,
    Fence::RiscvTso,
    Fence::C(MemoryOrder::AcqRel),
    Fence::Lwsync,
];

/// `earlier` is the thread's last read.
fn annotate(
    x: &mut Execution,
    rng: &mut Rng,
    earlier: Option<EventId>,
    read: Option<EventId>,
    write: Option<EventId>,
) {
    let access = read.or(write).unwrap();
    match (rng.u8(..10), earlier, read, write) {
        (0 | 1, _, Some(read), _) => x.acquire(read),
        (0..3, _, _, Some(write)) => x.release(write),
        (3, ..) => x.memory_order(access, MemoryOrder::SeqCst),
        (4, ..) => x.memory_order(access, MemoryOrder::Relaxed),
        (5 | 6, Some(earlier), ..) => x.addr(earlier, access),
        (7, Some(earlier), _, Some(write)) => x.data(earlier, write),
        (8, Some(earlier), ..) => x.ctrl(earlier, access),
        _ => x,
    };
}

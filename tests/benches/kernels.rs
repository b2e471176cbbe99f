//! The time of each heavy kernel, and of a union, at several sizes and each vector level.

use std::hint::black_box;

use cat_runtime::kernels::{Algebra, Level, Matrix};
use criterion::{Criterion, criterion_group, criterion_main};

const THREADS: usize = 4;

/// An acyclic relation like a model's `ppo | rfe`: half of program order, and a few pairs between
/// threads. The threads take turns in time.
fn ordering(algebra: &Algebra, events: usize, seed: u64) -> Matrix {
    let (mut random, mut relation) = (fastrand::Rng::with_seed(seed), Matrix::default());
    let length = events.div_ceil(THREADS);
    let time = |event| event % length * THREADS + event / length;
    for from in 0..events {
        for to in (0..events).filter(|&to| time(from) < time(to)) {
            let odds = if from / length == to / length {
                2
            } else {
                events / 2
            };
            if random.usize(..odds) == 0 {
                algebra.insert(&mut relation, from, to);
            }
        }
    }
    relation
}

fn at_size(criterion: &mut Criterion, level: Level, events: usize) {
    let mut algebra = Algebra::new(level);
    algebra.resize(events);
    let [a, b] = [1, 2].map(|seed| ordering(&algebra, events, seed));
    let mut out = Matrix::default();
    let mut group = criterion.benchmark_group(format!("kernels/{level}/{events}"));
    macro_rules! measure {
        ($kernel:ident($($operand:expr),*)) => {
            group.bench_function(stringify!($kernel), |bencher| {
                bencher.iter(|| algebra.$kernel($(black_box($operand)),*))
            });
        };
    }
    measure!(union(&mut out, &a, &b));
    measure!(sequence(&mut out, &a, &b));
    measure!(closure(&mut out, &a));
    measure!(inverse(&mut out, &a));
    measure!(is_acyclic(&a));
}

fn kernels(criterion: &mut Criterion) {
    for level in Level::available() {
        for events in [14, 26, 50, 106, 200] {
            at_size(criterion, level, events);
        }
    }
    at_size(criterion, Level::PORTABLE, 1000);
}

criterion_group!(benches, kernels);
criterion_main!(benches);

//! The time to judge one long trace of the store-buffer simulator under TSO, with `co` given.

#[expect(dead_code, reason = "the planted bug is not timed")]
#[path = "../../cat-macros/examples/store_buffer/machine.rs"]
mod machine;

use cat_runtime::Model;
use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};

cat_macros::cat!(Tso, file = "tso");

fn traces(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("traces");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for events in [20, 200, 2_000, 20_000] {
        let trace = machine::run(machine::Drain::InOrder, 1, events);
        let mut evaluator = Tso.evaluator();
        group.bench_function(events.to_string(), |bencher| {
            bencher.iter(|| assert!(evaluator.judge(&trace).unwrap().is_allowed()))
        });
    }
}

criterion_group!(benches, traces);
criterion_main!(benches);

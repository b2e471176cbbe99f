//! The cost of one candidate, in generated code and on the interpreter.
//!
//! Pruning is off, so that every candidate is built and judged whole. One element of the
//! throughput is one candidate.

use cat_litmus::{Options, Runner, Test};
use cat_runtime::Model;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

cat_macros::cat!(Sc, file = "sc");
cat_macros::cat!(Tso, file = "tso");

/// Three threads that contend for two locations, with `fences` more events in each.
fn contention(fences: usize) -> Test {
    let padding = "f[wr] | f[wr] | f[wr] ;\n".repeat(fences);
    let text = format!(
        "LISA contention
        {{}}
        P0       | P1       | P2       ;
        {padding}
        w[] x 1  | w[] y 2  | w[] x 3  ;
        r[] r0 y | r[] r0 x | w[] y 3  ;
        w[] y 1  | w[] x 2  | r[] r0 x ;
        r[] r1 x | r[] r1 y | r[] r1 y ;
        exists (0:r0=0 /\\ 1:r0=0)"
    );
    Test::parse(&text).unwrap()
}

fn measure(criterion: &mut Criterion, name: &str, native: &dyn Model) {
    let interpreted = catc::load(name).unwrap();
    let mut options = Options::new();
    options.plain(true);
    for (events, fences) in [(14, 0), (26, 4), (50, 12)] {
        let test = contention(fences);
        let mut group = criterion.benchmark_group(format!("candidate/{name}/{events}"));
        group.sample_size(10);
        for (engine, model) in [("native", native), ("interpreter", &interpreted)] {
            let mut runner = Runner::new(model, &options);
            group.throughput(Throughput::Elements(
                runner.run(&test).unwrap().stats().tried,
            ));
            group.bench_function(engine, |bencher| {
                bencher.iter(|| runner.run(&test).unwrap())
            });
        }
    }
}

fn candidate(criterion: &mut Criterion) {
    measure(criterion, "sc", &Sc);
    measure(criterion, "tso", &Tso);
}

criterion_group!(benches, candidate);
criterion_main!(benches);

//! The whole control tick (dynamics, planner and QP), as the mean over a recorded run.

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use sealegs_tests::ticks::{CASES, Ticks};

fn tick(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("tick");
    for case in &CASES {
        let ticks = Ticks::record(case);
        let length = ticks.records.len() as u64;
        // Ticks differ, so each sample is of whole runs, scaled to the ticks that were asked for.
        group.bench_function(case.name, |bencher| {
            bencher.iter_custom(|wanted| {
                let (runs, mut total) = (wanted.div_ceil(length), Duration::ZERO);
                (0..runs).for_each(|_| ticks.replay(|time, _| total += time));
                total.mul_f64(wanted as f64 / (runs * length) as f64)
            });
        });
    }
}

criterion_group!(benches, tick);
criterion_main!(benches);

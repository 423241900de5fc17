//! Each of Laikago's generated functions: in lanes where the processor has AVX2, and portable.

use std::hint::black_box;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use sealegs_generated::laikago::{self, ControlTerms, NC, NV};
use sealegs_tests::states::{Arguments, states};

const STATES: usize = 64;

fn kernels(criterion: &mut Criterion) {
    let states = states(STATES);
    let (vector, square, swing) = ([0.0; NV], [[0.0; NV]; NV], 0);

    // `name(inputs; outputs = their first values)`. Inputs are fields of `Arguments`.
    macro_rules! bench {
        ($name:ident($($input:ident),* $(=> $index:ident)?; $($out:ident = $zeros:expr),*)) => {
            let mut group = criterion.benchmark_group(stringify!($name));
            let mut states = states.iter().cycle();
            $(let mut $out = $zeros;)*
            for (path, portable) in [("lanes", false), ("portable", true)] {
                let function = if portable { laikago::portable::$name } else { laikago::$name };
                group.bench_function(path, |bencher| {
                    bencher.iter(|| {
                        let Arguments { $($input,)* .. } = black_box(states.next().unwrap());
                        function($($input,)* $($index,)? $(black_box(&mut $out)),*)
                    });
                });
            }
            group.finish();
        };
    }

    bench!(mass_matrix(q; out = square));
    bench!(bias_forces(q, v; out = vector));
    bench!(inverse_dynamics(q, v, a; out = vector));
    bench!(forward_dynamics(q, v, a; out = vector));
    bench!(center_of_mass(q; out = [0.0; 3]));
    bench!(center_of_mass_jacobian(q; out = [vector; 3]));
    bench!(contact_positions(q; out = [[0.0; 3]; NC]));
    bench!(contact_jacobians(q; out = [[vector; 3]; NC]));
    bench!(contact_jacobians_dot(q, v; out = [[vector; 3]; NC]));
    bench!(outputs(q => swing; out = [0.0; 9]));
    bench!(output_jacobian(q => swing; out = [vector; 9]));
    bench!(output_jacobian_dot(q, v => swing; out = [vector; 9]));
    bench!(control_terms(q, v; out = ControlTerms::ZERO));
    bench!(mass_matrix_inverse(q; out = square));
    bench!(inverse_dynamics_derivatives(q, v, a; d_dq = square, d_dv = square));
    bench!(forward_dynamics_derivatives(q, v, a; d_dq = square, d_dv = square, d_dtau = square));
    bench!(centroidal_momentum_matrix(q; out = [vector; 6]));
    bench!(centroidal_momentum_matrix_dot(q, v; out = [vector; 6]));
}

fn batches(criterion: &mut Criterion) {
    let states = states(STATES);
    let q: Vec<_> = states.iter().map(|state| state.q).collect();
    let (v, a): (Vec<_>, Vec<_>) = states.iter().map(|state| (state.v, state.a)).unzip();

    macro_rules! bench {
        ($name:ident($($input:ident),*; $zeros:expr)) => {
            let mut group = criterion.benchmark_group(stringify!($name));
            let mut out = vec![$zeros; STATES];
            group.throughput(Throughput::Elements(STATES as u64));
            group.bench_function("lanes", |bencher| {
                bencher.iter(|| laikago::$name($(black_box(&$input),)* black_box(&mut out)));
            });
            group.bench_function("portable", |bencher| {
                bencher.iter(|| laikago::portable::$name($(black_box(&$input),)* black_box(&mut out)));
            });
            group.finish();
        };
    }

    bench!(mass_matrix_batch(q; [[0.0; NV]; NV]));
    bench!(bias_forces_batch(q, v; [0.0; NV]));
    bench!(inverse_dynamics_batch(q, v, a; [0.0; NV]));
    bench!(forward_dynamics_batch(q, v, a; [0.0; NV]));
}

criterion_group!(benches, kernels, batches);
criterion_main!(benches);

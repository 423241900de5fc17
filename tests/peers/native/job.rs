//! The timing loop of every harness in Rust: the twin of job.h.

use std::hint::black_box;
use std::time::Instant;

/// `rounds` passes over `count` states, each a row of `q`, `v` and `x` (accelerations or forces).
#[repr(C)]
pub struct Job {
    q: *const f64,
    v: *const f64,
    x: *const f64,
    pub count: usize,
    rounds: usize,
    /// If not null, the harness makes one untimed pass and writes a row for each state here.
    answers: *mut f64,
}

impl Job {
    /// All rows of `q`, `v` and `x`, for a robot of these sizes.
    pub fn states(&self, nq: usize, nv: usize) -> [&[f64]; 3] {
        // SAFETY: timing.py passes `count` rows of the robot that the harness was loaded with.
        [(self.q, nq), (self.v, nv), (self.x, nv)]
            .map(|(rows, length)| unsafe { std::slice::from_raw_parts(rows, self.count * length) })
    }

    /// Seconds that `rounds` passes of `compute` over `0..calls` take. `save` appends an answer.
    pub fn run<Out>(
        &self,
        calls: usize,
        out: &mut Out,
        mut compute: impl FnMut(usize, &mut Out),
        save: impl Fn(&Out, &mut Vec<f64>),
    ) -> f64 {
        if !self.answers.is_null() {
            let mut answers = Vec::new();
            for call in 0..calls {
                compute(call, out);
                save(out, &mut answers);
            }
            // SAFETY: timing.py leaves room for every state's answer.
            unsafe { self.answers.copy_from(answers.as_ptr(), answers.len()) };
            return 0.0;
        }
        let start = Instant::now();
        for _ in 0..self.rounds {
            for call in 0..calls {
                compute(black_box(call), out);
                black_box(&mut *out);
            }
        }
        start.elapsed().as_secs_f64()
    }
}

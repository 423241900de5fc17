//! Runs a [`Tape`] on one state, or on many in SIMD lanes.
//!
//! Slots are read through a pointer, since checking each index would double the work of an
//! instruction. The tape's invariant makes that sound.

use std::array::from_fn;
use std::f64::consts::FRAC_1_PI;
use std::mem::MaybeUninit;

use super::sine::F64;
use super::tape::{Instruction, Kind, Tape};

/// Up to this many slots, one state's are on the stack. A quadruped's terms take about a quarter.
const ON_STACK: usize = 4096;
/// The states that go through a tape together.
const WIDTH: usize = 8;
/// The angles of one state whose sines are taken together.
const SINES: usize = 4;

/// One slot of a batch, on a cache line of its own.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([f64; WIDTH]);

impl Tape {
    /// Evaluates `count` states. Each argument holds one state after another, or one for all.
    /// The slices of `outputs` divide each state's results among them.
    ///
    /// One state of a quadruped allocates nothing.
    ///
    /// # Panics
    /// If a slice has the wrong length.
    pub fn run(&self, count: usize, arguments: &[&[f64]], outputs: &mut [&mut [f64]]) {
        let fits = |(given, &length): (&&[f64], _)| [length, length * count].contains(&given.len());
        assert!(arguments.len() == self.arguments.len());
        assert!(arguments.iter().zip(&self.arguments).all(fits));
        assert!(outputs.iter().map(|it| it.len()).sum::<usize>() == self.outputs.len() * count);

        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            #[target_feature(enable = "avx2,fma")]
            fn fused(tape: &Tape, count: usize, arguments: &[&[f64]], outputs: &mut [&mut [f64]]) {
                tape.dispatch::<true>(count, arguments, outputs);
            }
            // SAFETY: the processor has both features.
            return unsafe { fused(self, count, arguments, outputs) };
        }
        self.dispatch::<{ cfg!(target_arch = "aarch64") }>(count, arguments, outputs);
    }

    #[inline(always)]
    fn dispatch<const FUSED: bool>(
        &self,
        count: usize,
        arguments: &[&[f64]],
        outputs: &mut [&mut [f64]],
    ) {
        if count == 1 && self.slots <= ON_STACK {
            let mut slots = MaybeUninit::<[f64; ON_STACK]>::uninit();
            // SAFETY: there is room for every slot.
            unsafe { self.states::<1, FUSED>(slots.as_mut_ptr().cast(), 1, arguments, outputs) }
        } else if count == 1 {
            let mut slots = Vec::<[f64; 1]>::with_capacity(self.slots);
            // SAFETY: as above.
            unsafe { self.states::<1, FUSED>(slots.as_mut_ptr(), 1, arguments, outputs) }
        } else if count > 1 {
            let mut slots = Vec::<Line>::with_capacity(self.slots);
            // SAFETY: as above, and a line is laid out as its array.
            unsafe {
                self.states::<WIDTH, FUSED>(slots.as_mut_ptr().cast(), count, arguments, outputs)
            }
        }
    }

    /// # Safety
    /// `slots` must have room for the tape's.
    #[inline(always)]
    unsafe fn states<const W: usize, const FUSED: bool>(
        &self,
        slots: *mut [f64; W],
        count: usize,
        arguments: &[&[f64]],
        outputs: &mut [&mut [f64]],
    ) {
        let slots = Slots(slots);
        // SAFETY: constants and arguments are written first. The tape's invariant does the rest.
        unsafe {
            for (slot, &constant) in (0..).zip(&self.constants) {
                slots.set(slot, [constant; W]);
            }
            for first in (0..count).step_by(W) {
                // Lanes past the last state repeat it.
                let mut slot = self.constants.len() as u32;
                for (given, &length) in arguments.iter().zip(&self.arguments) {
                    let stride = if given.len() == length { 0 } else { length };
                    let rows: [&[f64]; W] =
                        from_fn(|lane| &given[(first + lane).min(count - 1) * stride..][..length]);
                    for entry in 0..length {
                        slots.set(slot + entry as u32, rows.map(|row| row[entry]));
                    }
                    slot += length as u32;
                }

                for (kind, run) in &self.runs {
                    slots.execute::<FUSED>(*kind, run);
                }

                let mut rest = &self.outputs[..];
                for output in outputs.iter_mut() {
                    let length = if W == 1 { output.len() } else { output.len() / count };
                    let sources;
                    (sources, rest) = rest.split_at(length);
                    for lane in 0..W.min(count - first) {
                        let row = &mut output[(first + lane) * length..][..length];
                        for (entry, &slot) in row.iter_mut().zip(sources) {
                            *entry = (*slots.0.add(slot as usize))[lane];
                        }
                    }
                }
            }
        }
    }
}

/// The slots of `W` states.
struct Slots<const W: usize>(*mut [f64; W]);

impl<const W: usize> Slots<W> {
    /// # Safety
    /// The slot must exist, and have been set.
    #[inline(always)]
    unsafe fn get(&self, slot: u32) -> [f64; W] {
        // SAFETY: the caller's promise.
        unsafe { *self.0.add(slot as usize) }
    }

    /// # Safety
    /// The slot must exist.
    #[inline(always)]
    unsafe fn set(&self, slot: u32, value: [f64; W]) {
        // SAFETY: the caller's promise.
        unsafe { *self.0.add(slot as usize) = value }
    }

    /// # Safety
    /// `run` must be the next of a tape that these slots have room for.
    #[inline(always)]
    unsafe fn execute<const FUSED: bool>(&self, kind: Kind, run: &[Instruction]) {
        // SAFETY: the tape's invariant.
        unsafe {
            match kind {
                Kind::MultiplyAdd => {
                    for it in run {
                        let (a, b, mut sum) = (self.get(it.a), self.get(it.b), self.get(it.c));
                        for lane in 0..W {
                            let signed = f64::from_bits(a[lane].to_bits() ^ it.sign);
                            sum[lane] = fma::<FUSED>(signed, b[lane], sum[lane]);
                        }
                        self.set(it.to, sum);
                    }
                }
                Kind::SinCos if W == 1 => {
                    for some in run.chunks(SINES) {
                        let angles = from_fn(|at| self.get(some[at.min(some.len() - 1)].a)[0]);
                        let (sin, cos) = sin_cos::<SINES, FUSED>(angles);
                        for (it, at) in some.iter().zip(0..SINES) {
                            self.set(it.to, [sin[at]; W]);
                            self.set(it.to + 1, [cos[at]; W]);
                        }
                    }
                }
                Kind::SinCos => {
                    for it in run {
                        let (sin, cos) = sin_cos::<W, FUSED>(self.get(it.a));
                        self.set(it.to, sin);
                        self.set(it.to + 1, cos);
                    }
                }
                Kind::Inverse => {
                    for it in run {
                        let (a, floor) = (self.get(it.a), self.get(it.b));
                        let inverse =
                            |at: usize| if a[at].abs() > floor[at] { 1.0 / a[at] } else { 0.0 };
                        self.set(it.to, from_fn(inverse));
                    }
                }
                Kind::Atan2 => {
                    for it in run {
                        let (y, x) = (self.get(it.a), self.get(it.b));
                        self.set(it.to, from_fn(|lane| libm::atan2(y[lane], x[lane])));
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn fma<const FUSED: bool>(a: f64, b: f64, sum: f64) -> f64 {
    if FUSED { a.mul_add(b, sum) } else { a * b + sum }
}

/// As in generated code: takes off whole half turns, then evaluates two polynomials.
#[inline(always)]
fn sin_cos<const N: usize, const FUSED: bool>(angles: [f64; N]) -> ([f64; N], [f64; N]) {
    let (mut sines, mut cosines) = ([0.0; N], [0.0; N]);
    for lane in 0..N {
        let shifted = fma::<FUSED>(angles[lane], FRAC_1_PI, F64.rounder);
        let mut x = angles[lane];
        for &part in if FUSED { F64.pi_fused } else { F64.pi_unfused } {
            x = fma::<FUSED>(-part, shifted - F64.rounder, x);
        }
        let (square, mut sin, mut cos) = (x * x, 0.0, 0.0);
        for power in (0..F64.sin.len()).rev() {
            sin = fma::<FUSED>(sin, square, F64.sin[power]);
            cos = fma::<FUSED>(cos, square, F64.cos[power]);
        }
        let odd = shifted.to_bits() << 63;
        sines[lane] = f64::from_bits(fma::<FUSED>(x * square, sin, x).to_bits() ^ odd);
        cosines[lane] = f64::from_bits(fma::<FUSED>(square, cos, 1.0).to_bits() ^ odd);
    }
    (sines, cosines)
}

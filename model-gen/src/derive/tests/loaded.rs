//! What a robot loaded at run time evaluates, and the estimate of how much that is.

use super::random::Random;
use super::{Arguments, Layout, error, evaluate, program};
use crate::derive::cost::Shape;
use crate::emit::Counts;
use crate::function::Function::{self, *};
use crate::loaded::Kernel;
use crate::robot::{Base, JointKind};

/// Each state's outputs, one after another.
fn run(kernel: &Kernel, states: &[Arguments]) -> Vec<Vec<f64>> {
    let stacked = |name| {
        let of = |state: &'_ Arguments| match name {
            "q" => state.q.as_slice().to_vec(),
            "v" => state.v.as_slice().to_vec(),
            _ => state.a.as_slice().to_vec(),
        };
        states.iter().flat_map(of).collect::<Vec<f64>>()
    };
    let inputs: Vec<Vec<f64>> = kernel.inputs.iter().map(|input| stacked(input.name)).collect();
    let mut outputs: Vec<Vec<f64>> =
        kernel.outputs.iter().map(|output| vec![f64::NAN; output.length * states.len()]).collect();
    let inputs: Vec<&[f64]> = inputs.iter().map(Vec::as_slice).collect();
    let mut slices: Vec<&mut [f64]> = outputs.iter_mut().map(Vec::as_mut_slice).collect();
    match states.len() {
        1 => kernel.evaluate(&inputs, &mut slices),
        count => kernel.evaluate_many(count, &inputs, &mut slices),
    }
    let own = |state: usize| {
        let parts = outputs.iter().zip(&kernel.outputs);
        parts.flat_map(|(all, it)| all[state * it.length..][..it.length].to_vec()).collect()
    };
    (0..states.len()).map(own).collect()
}

#[test]
fn every_function_agrees_with_the_program_that_is_generated() {
    for seed in 100..112 {
        let mut random = Random::new(seed);
        let spec = std::sync::Arc::new(random.robot());
        let states: Vec<Arguments> = (0..19).map(|_| random.arguments(&spec.robot)).collect();
        for &function in Function::ALL.iter().filter(|it| it.obstacle(&spec.robot).is_none()) {
            let kernel = Kernel::new(&spec, function).unwrap();
            let alone: Vec<_> = states.chunks(1).flat_map(|state| run(&kernel, state)).collect();
            let generated = evaluate(&spec, function, Layout::Limbs, &states[..1]);
            let error = error(&alone[0], &generated)
                .max(error(&run(&kernel, &states).concat(), &alone.concat()));
            assert!(error < 1e-10, "{function:?}, seed {seed}: off by {error:e}");
        }
    }
}

#[test]
fn the_estimate_of_a_long_chain_is_within_a_factor_of_two() {
    for mimic in [false, true] {
        let mut random = Random::new(7);
        let chain = |at: usize| random.joint(JointKind::Revolute, at.checked_sub(1), at);
        let mut joints: Vec<_> = (0..80).map(chain).collect();
        if mimic {
            (joints[79].mimic, joints[79].coupling.coordinate) = (true, 3);
        }
        let spec = random.around(joints, Base::Floating);
        for function in [MassMatrix, ForwardDynamics, MassMatrixInverse, InverseDynamicsDerivatives]
        {
            // A fused multiply-add counts as two here, and as one in the estimate.
            let actual =
                Counts::of(&program(&spec, function, Layout::Scalar)).unfused() as f64 / 1.8;
            let ratio = Shape::new(&spec.robot).cost(function) as f64 / actual;
            assert!((0.5..2.0).contains(&ratio), "{function:?}, mimic {mimic}: {ratio}");
        }
    }
}

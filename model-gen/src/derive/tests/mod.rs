//! Tests of the derivations, run through the interpreter.

mod loaded;
mod properties;
mod random;
mod reference;
mod shapes;
mod textbook;

use nalgebra::DVector;

use super::{Layout, program};
use crate::function::Function;
use crate::loaded::link_parameter;
use crate::model::Spec;
use crate::symbolic::Input;

/// Arguments for any function. `a` also serves as `tau`.
#[derive(Clone, Debug)]
struct Arguments {
    q: DVector<f64>,
    v: DVector<f64>,
    a: DVector<f64>,
}

/// The outputs of `function`, one after another. Variable links get the robot's values.
fn evaluate(spec: &Spec, function: Function, layout: Layout, states: &[Arguments]) -> Vec<f64> {
    let input = |Input { argument, index }| {
        let of = |state: &'_ Arguments| match argument {
            "q" => state.q.as_slice().to_vec(),
            "v" => state.v.as_slice().to_vec(),
            _ => state.a.as_slice().to_vec(),
        };
        match argument {
            "links" => link_parameter(&spec.robot, Input { argument, index }),
            _ => states.iter().flat_map(of).nth(index).unwrap(),
        }
    };
    program(spec, function, layout).evaluate(input).concat()
}

/// The largest difference, relative to the largest expected entry.
fn error(actual: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    assert!(actual.iter().all(|value| value.is_finite()));
    let largest = |values: &mut dyn Iterator<Item = f64>| values.map(f64::abs).fold(0.0, f64::max);
    let size = largest(&mut expected.iter().copied()).max(1.0);
    largest(&mut actual.iter().zip(expected).map(|(a, b)| a - b)) / size
}

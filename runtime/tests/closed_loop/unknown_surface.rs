//! The controller that finds the surface from its feet.

use std::f64::consts::{PI, TAU};

use sealegs::nalgebra::Vector3;
use sealegs::sim::{Knowledge, Noise};
use sealegs::surface::{Axis, Sine};

use crate::trial::{Trial, directions, rocking, swaying_push};

fn blind(trial: Trial, noise: f64) -> Trial {
    trial.with(|run| (run.knowledge, run.noise) = (Knowledge::Estimated, Noise::typical(noise)))
}

#[test]
fn the_estimate_follows_the_true_motion() {
    let deck = [
        rocking(Axis::Pitch, 5.0, 0.5),
        rocking(Axis::Roll, 4.0, 0.3),
        rocking(Axis::Yaw, 5.0, 0.2),
        Sine::new(Axis::Heave, 0.2, 0.4),
        Sine::new(Axis::Sway, 0.1, 0.25),
    ];
    for trial in [Trial::walk(), Trial::trot(0.2)] {
        let summary = blind(trial.on(&deck), 0.0).watch(|record| {
            let (truth, estimate) = (&record.surface, &record.output.surface);
            let point = record.foot_positions.iter().sum::<Vector3<f64>>() / 4.0;
            let errors = [
                (estimate.normal() - truth.normal()).norm(),
                (estimate.to_surface(&point).z - truth.to_surface(&point).z).abs(),
                (estimate.velocity_at(&point) - truth.velocity_at(&point)).norm(),
                (estimate.acceleration_at(&point) - truth.acceleration_at(&point)).norm(),
            ];
            let close =
                errors.iter().zip([0.01, 0.001, 0.02, 0.4]).all(|(&error, most)| error < most);
            assert!(close || record.time < 0.3, "{errors:?} at {}", record.time);
        });
        assert!(summary.peak_surface_acceleration > 1.5 && !summary.fell());
    }
}

#[test]
fn cases_1_and_2_hold() {
    for noise in [0.0, 1.0] {
        assert!(blind(Trial::walk(), noise).pass().max_slip < 1e-3);
        for direction in directions(4) {
            let trial = Trial::walk().lasting(5.0).pushed(swaying_push(2.0, 30.0 * direction));
            assert!(blind(trial, noise).pass().peak_lateral_deviation <= 0.04);
        }
    }
}

#[test]
fn the_trot_bears_a_pitch_that_quickens() {
    for (degrees, noise, heading) in
        [(4.0, 0.0, 0.0), (4.0, 1.0, 0.0), (4.8, 2.0, 0.0), (4.0, 1.0, 0.2)]
    {
        let deck = [
            rocking(Axis::Pitch, degrees, 6.0 / TAU),
            rocking(Axis::Pitch, degrees, 0.0).with_chirp(0.1 / PI),
        ];
        let trial = Trial::trot(0.08).on(&deck).lasting(30.0).with(|run| run.heading = heading);
        assert!(blind(trial, noise).pass().peak_surface_acceleration > 3.8);
    }
}

use core::f64::consts::{PI, TAU};

use nalgebra::{Rotation3, Vector3};

use super::*;

/// Checks a material point's velocity and acceleration against differences of its position.
fn assert_consistent(surface: &impl Surface) {
    let (local, step) = (Vector3::new(1.3, -0.4, 0.2), 1e-4);
    for time in [-0.71, 0.013, 1.234, 7.777, 31.03] {
        let at = |time| surface.motion(time).to_world(&local);
        let (before, now, after) = (at(time - step), at(time), at(time + step));
        let motion = surface.motion(time);
        let velocity = (after - before) / (2.0 * step);
        let acceleration = (after - 2.0 * now + before) / (step * step);
        assert!((motion.velocity_at(&now) - velocity).norm() < 1e-6, "at {time}");
        assert!((motion.acceleration_at(&now) - acceleration).norm() < 1e-5, "at {time}");
    }
}

fn six_sines() -> Sines<[Sine; 6]> {
    Sines(Axis::ALL.map(|axis| {
        let index = axis as usize as f64;
        Sine::new(axis, 0.3, 0.2 + 0.05 * index).with_phase(index).with_chirp(0.004)
    }))
}

/// Ten seconds of heave at about 100 Hz, unevenly spaced.
fn heave_samples(heave: impl Fn(f64) -> f64) -> [Sample; 1001] {
    core::array::from_fn(|index| {
        let time = 0.01 * index as f64 + 0.002 * libm::sin(index as f64);
        Sample::new(time, [0.0, 0.0, heave(time), 0.0, 0.0, 0.0])
    })
}

#[test]
fn derivatives_match_finite_differences() {
    assert_consistent(&six_sines());
    assert_consistent(&Belt { deck: six_sines(), speed: 0.3 });
    assert_consistent(&Ship::new(&Sea::default()));
    let samples: [Sample; 40] = core::array::from_fn(|index| {
        let time = 0.25 * index as f64;
        Sample::new(time, core::array::from_fn(|axis| 0.1 * libm::sin(time + axis as f64)))
    });
    assert_consistent(&Recording::new(samples).unwrap());
}

#[test]
fn angles_are_roll_pitch_yaw() {
    let constant = |axis, angle| Sine::new(axis, angle, 0.0).with_phase(PI / 2.0);
    let deck = [constant(Axis::Roll, 0.1), constant(Axis::Pitch, 0.2), constant(Axis::Yaw, 0.3)];
    let expected = Rotation3::from_euler_angles(0.1, 0.2, 0.3);
    assert!(
        (Sines(deck).motion(5.0).world_from_surface.matrix() - expected.matrix()).norm() < 1e-15
    );
}

#[test]
fn a_chirp_has_a_quadratic_phase() {
    let deck = Sines([Sine::new(Axis::Heave, 1.0, 0.0).with_chirp(0.1 / PI)]);
    assert!((deck.motion(17.0).position.z - libm::sin(0.1 * 17.0 * 17.0)).abs() < 1e-13);
}

#[test]
fn a_hull_that_follows_the_water_heaves_by_the_wave_height() {
    let sea = Sea { heave_period: 0.01, ..Sea::default() };
    let ship = Ship::new(&sea);
    let squares =
        (0..20_000).map(|step| ship.motion(0.7 * f64::from(step)).position.z).map(|z| z * z);
    let height = 4.0 * libm::sqrt(squares.sum::<f64>() / 20_000.0);
    assert!((height / sea.wave_height - 1.0).abs() < 0.02, "{height}");
}

#[test]
fn the_seed_chooses_the_sea() {
    let ship = |seed| Ship::new(&Sea { seed, ..Sea::default() }).motion(3.0);
    assert_eq!(ship(1), ship(1));
    assert_ne!(ship(1), ship(2));
}

#[test]
fn a_head_sea_does_not_roll_the_ship() {
    let motion = Ship::new(&Sea { direction: PI, spread: 0.0, ..Sea::default() }).motion(3.0);
    assert!(motion.angular_velocity.x.abs() < 1e-12 && motion.angular_velocity.y.abs() > 1e-4);
}

#[test]
fn a_recording_meets_its_samples_with_continuous_acceleration() {
    let heave = |time: f64| 0.3 * libm::sin(2.0 * time);
    let recording = Recording::new(heave_samples(heave)).unwrap();
    for index in [0, 1, 2, 500, 999, 1000] {
        let time = 0.01 * f64::from(index) + 0.002 * libm::sin(index.into());
        assert!((recording.motion(time).position.z - heave(time)).abs() < 1e-14);
        let jump =
            recording.motion(time + 1e-9).acceleration - recording.motion(time - 1e-9).acceleration;
        assert!(jump.norm() < 1e-6, "at sample {index}");
    }
    assert!((recording.motion(4.321).acceleration.z + 4.0 * heave(4.321)).abs() < 1e-3);
}

#[test]
fn smoothing_halves_a_sine_at_the_cutoff_and_removes_rounding() {
    let at_cutoff = Recording::smoothed(heave_samples(|time| libm::sin(TAU * time)), 1.0).unwrap();
    assert!((at_cutoff.motion(5.25).position.z - 0.5).abs() < 0.005);

    let millimetres = heave_samples(|time| libm::round(300.0 * libm::sin(2.0 * time)) / 1000.0);
    let worst_error = |recording: Recording<_>| {
        let error = |time: f64| recording.motion(time).acceleration.z + 1.2 * libm::sin(2.0 * time);
        (100..900).map(|step| error(0.01 * f64::from(step)).abs()).fold(0.0, f64::max)
    };
    assert!(worst_error(Recording::new(millimetres).unwrap()) > 10.0);
    assert!(worst_error(Recording::smoothed(millimetres, 2.0).unwrap()) < 0.1);
}

#[test]
fn bad_samples_are_named() {
    let sample = |time| Sample::new(time, [0.0; 6]);
    assert_eq!(Recording::new([sample(0.0)]), Err(RecordingError::TooShort));
    assert_eq!(Recording::new([0.0, 1.0, 1.0].map(sample)), Err(RecordingError::OutOfOrder(2)));
    assert_eq!(Recording::new([0.0, f64::NAN].map(sample)), Err(RecordingError::NotFinite(1)));
    assert_eq!(Recording::smoothed([0.0, 1.0].map(sample), 0.0), Err(RecordingError::Cutoff));
}

#[test]
fn samples_can_be_fitted_again() {
    let fresh = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|time| Sample::new(time, [time * time; 6]));
    let (mut used, mut fresh) = (fresh, fresh);
    Recording::new(&mut used[..]).unwrap();
    assert_eq!(Recording::new(&mut used[1..5]), Recording::new(&mut fresh[1..5]));
}

//! Walking on decks whose violent motion is known, over a spread of phases and frequencies.

use std::f64::consts::FRAC_PI_2;

use sealegs::sim::Knowledge;
use sealegs::surface::{Axis, Sine};

use crate::trial::{Trial, rocking};

#[test]
fn the_walk_bears_fifteen_degrees_of_pitch() {
    for (degrees, frequency, phase) in [(15.0, 0.5, 0.0), (15.0, 0.6, 2.0), (18.0, 0.5, 4.0)] {
        let deck = [rocking(Axis::Pitch, degrees, frequency).with_phase(phase)];
        assert!(!Trial::walk().on(&deck).pass().slid());
    }
}

#[test]
fn the_walk_bears_heave_of_eight_tenths_of_gravity() {
    for (metres, frequency, phase) in [(0.8, 0.5, 0.0), (0.9, 0.47, 2.0), (0.88, 0.5, 4.0)] {
        let deck = [Sine::new(Axis::Heave, metres, frequency).with_phase(phase)];
        assert!(!Trial::walk().on(&deck).pass().slid());
    }
}

#[test]
fn the_walk_bears_roll_pitch_heave_and_sway_together() {
    let mixes = [[0.3, 0.4, 0.35, 0.2], [0.2, 0.3, 0.4, 0.35], [0.4, 0.25, 0.2, 0.3], [0.4; 4]];
    for (phase, [roll, pitch, heave, sway]) in [0.0, 1.0, 2.0, 3.0].into_iter().zip(mixes) {
        let deck = [
            rocking(Axis::Roll, 8.0, roll),
            rocking(Axis::Pitch, 8.0, pitch).with_phase(phase),
            Sine::new(Axis::Heave, 0.5, heave).with_phase(2.0 * phase),
            Sine::new(Axis::Sway, 0.5, sway).with_phase(3.0 * phase),
        ];
        let trial = Trial::walk().on(&deck).lasting(20.0);
        if sway < 0.4 {
            trial.pass();
        } else {
            // In this phase the deck outruns friction, so the robot has to step with it.
            trial.assert_sound(&trial.run());
        }
    }
}

#[test]
fn the_walk_bears_a_deck_that_surges_and_yaws() {
    let deck = [Sine::new(Axis::Surge, 0.5, 0.3), rocking(Axis::Yaw, 20.0, 0.3)];
    assert!(!Trial::walk().on(&deck).pass().slid());
}

#[test]
fn the_walk_climbs_and_crosses_a_slope_of_twenty_degrees() {
    for axis in [Axis::Pitch, Axis::Roll] {
        for degrees in [20.0, -20.0] {
            let summary =
                Trial::walk().on(&[rocking(axis, degrees, 0.0).with_phase(FRAC_PI_2)]).pass();
            assert!(!summary.slid() && summary.distance > 0.68, "{summary:#?}");
        }
    }
}

#[test]
fn the_present_motion_is_enough() {
    let decks = [
        vec![rocking(Axis::Pitch, 15.0, 0.5)],
        vec![Sine::new(Axis::Heave, 0.8, 0.5)],
        vec![rocking(Axis::Roll, 8.0, 0.3), Sine::new(Axis::Sway, 0.5, 0.2)],
    ];
    for deck in decks {
        let trial = Trial::walk().on(&deck).with(|run| run.knowledge = Knowledge::Present);
        assert!(!trial.pass().slid());
    }
}

//! Walking and trotting in every direction, changing gait, and recovering from pushes.

use sealegs::GaitKind::{Stand, Trot, Walk};
use sealegs::nalgebra::{Rotation2, Vector2, Vector3};
use sealegs::sim::{Push, Record};
use sealegs::{Command, Status};

use crate::trial::{Trial, directions, shove, swaying_push};

/// Where the centre of mass is over the surface.
fn place(record: &Record) -> Vector2<f64> {
    let height = record.surface.to_surface(&record.center_of_mass).z / record.surface.normal().z;
    record.surface.to_surface(&(record.center_of_mass - height * Vector3::z())).xy()
}

#[test]
fn both_gaits_go_where_they_are_told_and_stop() {
    let twists = [(-0.08, 0.0, 0.0), (0.0, 0.08, 0.0), (0.0, 0.0, 0.2), (0.06, -0.03, -0.1)];
    for (gait, scale) in [(Walk, 1.0), (Trot, 3.0)] {
        for (forward, left, yaw_rate) in twists.map(|(x, y, z)| (x * scale, y * scale, z * scale)) {
            let command = Command::new(gait, [forward, left]).turning(yaw_rate);
            let mut trial = Trial::walk().lasting(12.0).with(|experiment| {
                (experiment.start, experiment.heading) = ([0.0; 2], 0.7);
                experiment.commands = vec![(0.0, command), (8.0, Command::default())];
            });
            trial.surface.speed = 0.0;
            let mut last = None;
            let summary = trial.watch(|record| last = Some(record.clone()));
            trial.assert_sound(&summary);
            let last = last.unwrap();

            // The robot sets off as its weight shifts for the first step. Starting loses as much time
            // as stopping gains, but a trot may need another step of each foot to stop.
            let time = 8.0 - if gait == Walk { 0.7 } else { 0.85 };
            let steps = (0..1000).map(|step| 0.7 + yaw_rate * time * (f64::from(step) + 0.5) / 1e3);
            let goal: Vector2<f64> =
                steps.map(|heading| Rotation2::new(heading) * command.velocity * time / 1e3).sum();
            let last_step = if gait == Trot { 0.44 * command.velocity.norm() } else { 0.0 };
            assert!(
                (place(&last) - goal).norm() < 0.03 + last_step,
                "{command:?}: {} {goal}",
                place(&last)
            );
            assert!((summary.turn - yaw_rate * time).abs() < 0.03, "{command:?}: {summary:#?}");
            assert!(summary.max_slip < 1e-3, "{command:?}: {summary:#?}");
            assert_eq!(last.output.plan.gait, Stand);
        }
    }
}

#[test]
fn gaits_change_at_any_moment() {
    for delay in [0.0, 0.13, 0.29, 0.41] {
        let commands = [
            (1.0, Command::new(Walk, [0.08, 0.0])),
            (4.0 + delay, Command::new(Trot, [0.5, 0.0])),
            (7.0 + 2.0 * delay, Command::new(Walk, [-0.08, 0.0])),
            (11.0 + delay, Command::default()),
            (15.0, Command::new(Trot, [0.2, 0.1])),
            (17.0 + delay, Command::default()),
        ];
        let trial = Trial::walk().lasting(19.5).with(|run| run.commands = commands.to_vec());
        let mut gaits = Vec::new();
        let summary = trial.watch(|record| gaits.push(record.output.plan.gait));
        trial.assert_sound(&summary);
        gaits.dedup();
        assert_eq!(gaits, [Stand, Walk, Trot, Walk, Stand, Trot, Stand]);
        assert!(!summary.slid(), "{summary:#?}");
    }
}

#[test]
fn a_command_that_is_too_fast_is_scaled_down_and_reported() {
    for gait in [Walk, Trot] {
        let command = Command::new(gait, [5.0, 2.0]).turning(3.0);
        let trial = Trial::walk().on(&[]).with(|run| run.commands = vec![(0.0, command)]);
        let limited = |record: &Record| record.output.status.contains(Status::COMMAND_LIMITED);
        let summary = trial.watch(|record| assert!(limited(record)));
        trial.assert_sound(&summary);
        assert!(summary.distance > 0.5 && summary.turn > 0.3, "{summary:#?}");
    }
}

#[test]
fn the_trot_keeps_half_a_metre_a_second() {
    let mut places = Vec::new();
    let trial = Trial::trot(0.5);
    let summary = trial.watch(|record| places.push(place(record)));
    trial.assert_sound(&summary);
    let speed = (places[4500] - places[1500]).x / 6.0;
    assert!((speed - 0.5).abs() < 0.01 && summary.max_slip < 1e-3, "{speed}: {summary:#?}");
}

#[test]
fn the_trot_bears_ninety_newtons_and_a_fifth_more() {
    for (index, direction) in directions(8).enumerate() {
        for (start, force) in [(2.0, 90.0), (2.1 + 0.04 * index as f64, 108.0)] {
            Trial::trot(0.08).lasting(5.5).pushed(swaying_push(start, force * direction)).pass();
        }
    }
}

#[test]
fn the_trot_bears_a_steady_push_from_any_side() {
    for direction in directions(8) {
        Trial::trot(0.08).lasting(6.0).pushed(Push::new(2.0, 4.0, 80.0 * direction)).pass();
    }
}

#[test]
fn the_trot_bears_shoves_from_any_side_and_returns_to_its_path() {
    for (index, direction) in directions(12).enumerate() {
        for (turn, duration) in [0.05, 0.1, 0.2].into_iter().enumerate() {
            let start = 2.0 + 0.037 * index as f64 + 0.15 * turn as f64;
            Trial::trot(0.08).lasting(4.5).pushed(shove(start, duration, direction)).pass();
        }
    }
    let mut deviation = 0.0;
    let trial = Trial::trot(0.08).lasting(14.0).pushed(shove(2.0, 0.1, Vector3::y()));
    let summary = trial.watch(|record| deviation = record.lateral_deviation);
    assert!(summary.peak_lateral_deviation > 0.1 && deviation.abs() < 0.01, "{summary:#?}");
}

#[test]
fn a_shoved_stand_or_walk_trots_and_then_resumes() {
    for gait in [Stand, Walk] {
        for (start, side) in [(2.0, 1.0), (2.3, -1.0), (2.75, 1.0)] {
            let trial = Trial::walk()
                .lasting(8.0)
                .pushed(shove(start, 0.1, side * Vector3::y()))
                .with(|experiment| experiment.commands[0].1.gait = gait);
            let (mut seen, mut last) = (Status::empty(), Trot);
            let summary = trial.watch(|record| {
                (seen, last) = (seen | record.output.status, record.output.plan.gait);
            });
            trial.assert_sound(&summary);
            assert!(seen.contains(Status::RECOVERING) && last == gait, "{gait:?} at {start}");

            let rigid = trial.with(|experiment| experiment.config.planner.recovery = false).run();
            assert!(rigid.fell() || rigid.slid(), "{gait:?} at {start}: {rigid:#?}");
        }
    }
}

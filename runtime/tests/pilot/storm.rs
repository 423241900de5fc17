//! What the predictive planner is for.

use sealegs::nalgebra::Vector3;
use sealegs::sim::{Battens, Patch, Push, Record};
use sealegs::surface::{Axis, Sine};
use sealegs::{Command, GaitKind, Status};

use crate::rig::{Voyage, mean, rms, sea, trot};

fn speed(records: &[Record]) -> f64 {
    mean(records.iter().map(|record| record.truth().velocity.x))
}

fn saw(records: &[Record], status: Status) -> bool {
    records.iter().any(|record| record.pilot.unwrap().status.contains(status))
}

/// The first foot's steps in a second.
fn cadence(records: &[Record]) -> f64 {
    let planned = |record: &Record| record.pilot.unwrap().forces[0].norm() > 1e-3;
    let lifts = records.windows(2).filter(|pair| planned(&pair[0]) && !planned(&pair[1]));
    lifts.count() as f64 / (records[records.len() - 1].time - records[0].time)
}

#[test]
fn the_cadence_follows_the_speed() {
    let [slow, fast] = [0.4, 2.0].map(|asked| {
        let records = Voyage::new(vec![], trot(asked)).sail();
        assert!((speed(&records) / asked - 1.0).abs() < 0.05, "{asked}: {}", speed(&records));
        cadence(&records)
    });
    assert!(fast > 1.15 * slow, "{slow} {fast}");
}

#[test]
fn too_fast_a_command_is_scaled_down_and_reported() {
    let records = Voyage::new(vec![], Command::new(GaitKind::Walk, [5.0, 0.0])).sail();
    assert!(saw(&records, Status::COMMAND_LIMITED) && speed(&records) > 0.3);
}

#[test]
fn it_trots_in_a_heave_that_nearly_cancels_gravity() {
    let records = Voyage::new(vec![Sine::new(Axis::Heave, 0.85, 0.5)], trot(0.1)).sail();
    assert!(records.iter().any(|record| record.truth().apparent_gravity.norm() < 1.5));
    assert!((speed(&records) - 0.1).abs() < 0.02);
}

#[test]
fn a_shove_from_any_side_crosses_no_legs_and_a_stand_resumes() {
    for (index, gait) in
        [GaitKind::Stand, GaitKind::Walk, GaitKind::Trot].into_iter().cycle().take(8).enumerate()
    {
        let (angle, start) =
            (index as f64 * std::f64::consts::FRAC_PI_4, 5.5 + 0.03 * index as f64);
        let force = Vector3::new(angle.cos(), angle.sin(), 0.0) * 200.0;
        let voyage = Voyage::new(sea(0.7), Command::new(gait, [0.0; 2])).with(|it| {
            (it.physics.pushes, it.duration) = (vec![Push::new(start, start + 0.1, force)], 9.0)
        });
        let records = voyage.sail();
        for record in &records {
            let feet = record.foot_positions;
            let closest = (0..4).flat_map(|a| (0..a).map(move |b| (feet[a] - feet[b]).norm()));
            assert!(closest.fold(1.0, f64::min) > 2.0 * 0.022, "{gait:?} from {angle}");
        }
        assert_eq!(
            saw(&records, Status::RECOVERING),
            gait != GaitKind::Trot,
            "{gait:?} from {angle}"
        );
        assert_eq!(records[records.len() - 1].pilot.unwrap().gait, gait, "{gait:?} from {angle}");
    }
}

#[test]
fn a_wet_patch_is_noticed_and_planned_for() {
    let voyage = Voyage::new(sea(0.4), trot(0.5)).with(|it| {
        it.physics.patches = vec![Patch::new([2.5, 50.0], [-50.0, 50.0], 0.2)];
        it.physics.pushes = vec![Push::new(7.5, 7.6, Vector3::y() * 80.0)];
    });
    let records = voyage.sail();
    let friction = |record: &Record| record.pilot.unwrap().estimate.friction;
    assert!(friction(&records[0]) > 0.45);
    let after = records.iter().find(|record| record.time > 8.5).unwrap();
    assert!(
        saw(&records, Status::SLIPPING) && (0.1..0.26).contains(&friction(after)),
        "{}",
        friction(after)
    );
}

#[test]
fn battens_are_crossed_and_not_taken_for_the_deck() {
    let voyage = Voyage::new(sea(0.6), trot(0.3))
        .with(|it| (it.physics.battens, it.duration) = (vec![Battens::default()], 16.0));
    let records = voyage.sail();
    let on_top = |record: &&Record| {
        (0..4).any(|leg| {
            record.feet[leg].touching
                && record.surface.to_surface(&record.foot_positions[leg]).z > 0.06
        })
    };
    let tilt = |record: &Record| {
        record.pilot.unwrap().estimate.deck_normal.angle(&record.truth().deck_normal)
    };

    // A plane through a foot on a batten would be 0.05 m in 0.39 m off.
    assert!(rms(records.iter().filter(on_top).map(tilt)) < 0.25 * 0.05 / 0.39);
    assert!((speed(&records) - 0.3).abs() < 0.045, "{}", speed(&records));
}

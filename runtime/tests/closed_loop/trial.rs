//! A closed-loop run that starts out as the paper's Case 1.

use std::f64::consts::TAU;

use sealegs::nalgebra::Vector3;
use sealegs::robots::{AnyRobot, Laikago};
use sealegs::sim::{Experiment, Push, Record, Run, Summary};
use sealegs::surface::{Axis, Belt, Sine, Sines};
use sealegs::{Command, GaitKind, Status};

pub struct Trial {
    pub robot: AnyRobot,
    pub surface: Belt<Sines<Vec<Sine>>>,
    pub experiment: Experiment,
}

impl Trial {
    pub fn walk() -> Self {
        Self::walk_with(&Laikago)
    }

    pub fn walk_with(robot: AnyRobot) -> Self {
        let surface = Belt { deck: Sines(vec![rocking(Axis::Pitch, 5.0, 0.5)]), speed: 0.08 };
        Self { robot, surface, experiment: Experiment::for_robot(&robot.description()) }
    }

    /// A trot that keeps pace with the belt.
    pub fn trot(speed: f64) -> Self {
        let mut trial = Self::walk();
        trial.surface.speed = speed;
        trial.experiment.commands = vec![(0.0, Command::new(GaitKind::Trot, [speed, 0.0]))];
        trial
    }

    pub fn on(mut self, deck: &[Sine]) -> Self {
        self.surface.deck.0 = deck.to_vec();
        self
    }

    pub fn lasting(mut self, duration: f64) -> Self {
        self.experiment.duration = duration;
        self
    }

    pub fn pushed(mut self, push: Push) -> Self {
        self.experiment.physics.pushes.push(push);
        self
    }

    pub fn with(mut self, change: impl FnOnce(&mut Experiment)) -> Self {
        change(&mut self.experiment);
        self
    }

    /// Runs to the end or to a fall, showing each tick to `watch`.
    pub fn watch(&self, mut watch: impl FnMut(&Record)) -> Summary {
        let mut run = Run::new(self.robot, &self.surface, &self.experiment).unwrap();
        run.by_ref().for_each(|record| watch(&record));
        run.finish()
    }

    pub fn run(&self) -> Summary {
        self.watch(|_| {})
    }

    /// Runs, and asserts no fall, no violation, and that the gait never gave way to a recovery.
    #[track_caller]
    pub fn pass(&self) -> Summary {
        let mut seen = Status::empty();
        let summary = self.watch(|record| seen |= record.output.status);
        self.assert_sound(&summary);
        assert!(!seen.contains(Status::RECOVERING), "{}", self.describe(&summary));
        summary
    }

    #[track_caller]
    pub fn assert_sound(&self, summary: &Summary) {
        let violations = summary.friction_violations + summary.torque_violations;
        assert!(!summary.fell() && violations == 0, "{}", self.describe(summary));
    }

    fn describe(&self, summary: &Summary) -> String {
        let Experiment { commands, physics, .. } = &self.experiment;
        format!("{:?}\n{commands:?}\n{:?}\n{summary:#?}", self.surface.deck.0, physics.pushes)
    }
}

pub fn rocking(axis: Axis, degrees: f64, frequency: f64) -> Sine {
    Sine::new(axis, degrees.to_radians(), frequency)
}

/// `count` horizontal unit vectors, evenly spread.
pub fn directions(count: u32) -> impl Iterator<Item = Vector3<f64>> {
    let angles = (0..count).map(move |index| TAU * f64::from(index) / f64::from(count));
    angles.map(|angle| Vector3::new(angle.cos(), angle.sin(), 0.0))
}

/// Case 2's push: two periods of a sine at 1 Hz.
pub fn swaying_push(start: f64, amplitude: Vector3<f64>) -> Push {
    Push::new(start, start + 2.0, amplitude).with_frequency(1.0)
}

/// A shove of 25 N·s.
pub fn shove(start: f64, duration: f64, direction: Vector3<f64>) -> Push {
    Push::new(start, start + duration, direction * (25.0 / duration))
}

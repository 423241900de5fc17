//! The pilot's tick, and the state machine that takes it from mode to mode.

use nalgebra::Vector3;

use super::locomotion::Locomotion;
use super::routine::{Move, Poses, Stage};
use super::servo::Servo;
use super::watchdog::Watchdog;
use super::{Estimate, Mode, Output, Request};
use crate::fusion::{Belief, Estimator, Expectation};
use crate::hardware::{JointCommand, Sensors};
use crate::model::{Description, JOINTS, LEGS, Model, of_leg};
use crate::physique::Physique;
use crate::surface::{Surface, SurfaceMotion};
use crate::{Command, Config, ConfigError, GaitKind, Status, SurfaceInput};

/// The robot has fallen once the cosine of its tilt, from the vertical or from the deck, is below this.
const UPRIGHT: f64 = 0.5;
/// It has also fallen once it is off its feet, or under this share of its height, for `DOWN_TIME` s.
const LOWEST: f64 = 0.45;
const DOWN_TIME: f64 = 0.5;
/// It stands once it has this share of its height.
const RISEN: f64 = 0.95;
/// The longest that rising, and stopping in order to lie down, may take, in the time unit of `Physique`.
const LONGEST_RISE: f64 = 20.0;
const LONGEST_STOP: f64 = 25.0;
/// The share of the crouch after which the feet carry the robot.
const CARRIED: f64 = 0.6;

/// A [`Mode`], with how far it has come.
#[derive(Clone, Debug)]
#[allow(clippy::large_enum_variant, reason = "a pilot has one, and no heap")]
enum Phase {
    Passive,
    /// Standing up was asked for, and starts from the next reading.
    Called,
    Moving(Move),
    /// It balances, and has been at this for so long.
    Rising(f64),
    Active,
    Stopping(f64),
    /// Lying down was asked for, and starts from the next reading.
    Dismissed,
    Damping(Status),
}

impl Phase {
    fn mode(&self) -> Mode {
        match self {
            Self::Passive => Mode::Passive,
            Self::Called | Self::Rising(_) => Mode::StandingUp,
            Self::Moving(Move { stage: Stage::Fold | Stage::Crouch, .. }) => Mode::StandingUp,
            Self::Active => Mode::Active,
            Self::Stopping(_) | Self::Dismissed | Self::Moving(_) => Mode::LyingDown,
            Self::Damping(_) => Mode::Damping,
        }
    }

    fn balances(&self) -> bool {
        matches!(self, Self::Rising(_) | Self::Active | Self::Stopping(_))
    }
}

/// A controller that needs only an IMU and encoders, and answers with motor commands.
///
/// It estimates the motion of robot and deck, stands up and lies down on request, follows a
/// [`Command`], and damps the motors after a fall or a lasting fault. It never allocates.
#[derive(Clone, Debug)]
pub struct Pilot<M> {
    model: M,
    robot: Description,
    physique: Physique,
    poses: Poses,
    servo: Servo,
    friction: f64,
    fault_time: f64,
    watchdog: Watchdog,
    estimator: Option<Estimator>,
    locomotion: Locomotion,
    phase: Phase,
    /// What is expected of the feet, while they carry the robot.
    expectations: Option<[Expectation; LEGS]>,
    /// For how long the robot has been too low, or off its feet.
    down: f64,
    output: Output,
}

impl<M: Model> Pilot<M> {
    /// A passive pilot for `model`.
    ///
    /// # Errors
    /// Fails for a setting that is out of range, or a height at which the robot cannot stand.
    pub fn new(model: M, config: &Config) -> Result<Self, ConfigError> {
        config.validate()?;
        let mut robot = model.description();
        if let Some(limits) = &config.control.torque_limits {
            robot
                .legs
                .iter_mut()
                .enumerate()
                .for_each(|(index, leg)| leg.effort = of_leg(limits, index));
        }
        let locomotion = Locomotion::new(&robot, config)?;
        let physique = Physique::new(&model, &robot, locomotion.height)?;
        Ok(Self {
            poses: Poses::new(&robot, &physique, locomotion.height)?,
            servo: Servo::new(&robot, &physique),
            friction: config.control.friction,
            fault_time: config.pilot.fault_time,
            watchdog: Watchdog::new(config.pilot.fault_time),
            estimator: None,
            phase: Phase::Passive,
            expectations: None,
            down: 0.0,
            output: Output::default(),
            model,
            robot,
            physique,
            locomotion,
        })
    }

    /// What the pilot is doing, with any request since the last tick counted in.
    pub fn mode(&self) -> Mode {
        self.phase.mode()
    }

    /// Changes the mode from the next tick on. A request that does not apply to the mode is ignored.
    pub fn request(&mut self, request: Request) {
        match (request, self.mode()) {
            (Request::Reset, _) => {
                (self.phase, self.estimator) = (Phase::Passive, None);
                (self.watchdog, self.output) = (Watchdog::new(self.fault_time), Output::default());
                self.expectations = None;
            }
            (Request::Damp, _) => self.damp(Status::STOP_REQUESTED),
            (Request::StandUp, Mode::Passive | Mode::LyingDown) => {
                self.phase = if self.phase.balances() { Phase::Rising(0.0) } else { Phase::Called };
            }
            (Request::LieDown, Mode::StandingUp | Mode::Active) => {
                self.phase =
                    if self.phase.balances() { Phase::Stopping(0.0) } else { Phase::Dismissed };
            }
            (Request::StandUp | Request::LieDown, _) => {}
        }
    }

    /// One tick at `time`, in s. Whatever the input, the answer is finite and within the motors' limits.
    pub fn tick(&mut self, time: f64, sensors: &Sensors, command: &Command) -> &Output {
        self.run(time, sensors, command, None, None)
    }

    /// One tick with the `motion` that a sensor on the deck reads, in any level frame.
    ///
    /// The pilot learns where on the deck it is, and which way it faces, as the deck moves.
    pub fn tick_present(
        &mut self,
        time: f64,
        sensors: &Sensors,
        command: &Command,
        motion: &SurfaceMotion,
    ) -> &Output {
        self.run(time, sensors, command, Some(*motion), None)
    }

    /// One tick on a `deck` whose motion is known from `time` on, as for [`Self::tick_present`].
    pub fn tick_with_deck(
        &mut self,
        time: f64,
        sensors: &Sensors,
        command: &Command,
        deck: &dyn Surface,
    ) -> &Output {
        self.run(time, sensors, command, Some(deck.motion(time)), Some(deck))
    }

    /// One tick with as much of the deck's motion as is given.
    pub fn tick_with(
        &mut self,
        time: f64,
        sensors: &Sensors,
        command: &Command,
        deck: SurfaceInput,
    ) -> &Output {
        match deck {
            SurfaceInput::Absent => self.tick(time, sensors, command),
            SurfaceInput::Present(motion) => self.tick_present(time, sensors, command, motion),
            SurfaceInput::Forecast(deck) => self.tick_with_deck(time, sensors, command, deck),
        }
    }

    fn run(
        &mut self,
        time: f64,
        sensors: &Sensors,
        command: &Command,
        motion: Option<SurfaceMotion>,
        forecast: Option<&dyn Surface>,
    ) -> &Output {
        // Check the input.
        let driven = !matches!(self.mode(), Mode::Passive | Mode::Damping);
        let checked = self.watchdog.check(&self.robot, time, sensors, driven);
        let (dt, mut status) = (checked.dt, checked.status);
        if !checked.lasting.is_empty() {
            self.damp(checked.lasting);
        }
        status.set(Status::INVALID_COMMAND, !command.is_finite());
        status.set(Status::INVALID_SURFACE, motion.is_some_and(|motion| !motion.is_sane()));
        let obeyed = self.mode() == Mode::Active && command.is_finite();
        let command = if obeyed { *command } else { Command::default() };
        let motion = motion.filter(SurfaceMotion::is_sane);

        // Estimate, and act. The estimator is taken out so that the phases can change around it.
        let mut joints = Some(JointCommand::default());
        if let Some(sensors) = &checked.sensors {
            let mut estimator = self.estimator.take().unwrap_or_else(|| {
                Estimator::new(&self.robot, self.physique.length, self.friction, sensors)
            });
            let torques = sensors.joint_torques.unwrap_or_else(|| self.commanded_torques(sensors));
            estimator.update((&self.model, &self.robot), sensors, &torques, self.expectations, dt);
            if let (Some(motion), Some(_)) = (&motion, self.expectations) {
                estimator.hear_deck(motion, dt);
            }
            let belief = &estimator.belief;
            self.advance(belief, dt);
            if self.phase.balances() {
                let forecast = motion.and(forecast).map(|deck| estimator.forecast(deck, time));
                status |=
                    self.locomotion.update(&self.physique, belief, forecast.as_ref(), &command, dt);
            }
            let command = self.command_joints(belief, dt);
            joints = self.servo.limit(command);
            status |= self.report(&estimator);
            self.estimator = Some(estimator);
        }

        let joints = joints.unwrap_or_else(|| {
            self.damp(Status::INVALID_STATE);
            JointCommand::default()
        });
        (self.output.joints, self.output.status) = match self.phase {
            Phase::Damping(cause) => (self.servo.damp(), status | cause),
            _ => (joints, status),
        };
        self.output.mode = self.mode();
        &self.output
    }

    /// Damps for the `cause`, unless there is an earlier one.
    fn damp(&mut self, cause: Status) {
        if self.mode() != Mode::Damping {
            (self.phase, self.expectations) = (Phase::Damping(cause), None);
        }
    }

    /// What the motors should be giving, where they do not say.
    fn commanded_torques(&self, sensors: &Sensors) -> [f64; JOINTS] {
        let asked =
            self.output.joints.torques_at(&sensors.joint_positions, &sensors.joint_velocities);
        let most = &self.servo.most_torques;
        core::array::from_fn(|joint| asked[joint].max(-most[joint]).min(most[joint]))
    }

    /// Moves to the phase that follows, if its time has come.
    fn advance(&mut self, belief: &Belief, dt: f64) {
        let (poses, physique, height) = (&self.poses, &self.physique, belief.height());
        let up = belief.terms.world_from_base.column(2);
        let grounded = belief.touching.contains(&true) && height > LOWEST * self.locomotion.height;
        self.down = if self.phase.balances() && !grounded { self.down + dt } else { 0.0 };
        let tipped = up.z.min(up.dot(&belief.deck.normal())) < UPRIGHT;
        if self.phase.mode() != Mode::Passive && (tipped || self.down > DOWN_TIME) {
            return self.damp(Status::FALLEN);
        }

        let angles = core::array::from_fn(|joint| belief.state.q[7 + joint]);
        let begin =
            |stage, torques| Phase::Moving(Move::new(stage, poses, physique, angles, torques));
        let held = self.output.joints.torques_at(&angles, &self.output.joints.velocities);
        let balanced = self.phase.balances();
        self.phase = match &self.phase {
            Phase::Called if self.is_on_its_feet(belief) => Phase::Rising(0.0),
            Phase::Called => begin(Stage::Fold, held),
            Phase::Moving(done) if done.progress() >= 1.0 => match done.stage {
                Stage::Fold => Phase::Moving(done.then(Stage::Crouch, poses, physique)),
                Stage::Crouch => Phase::Rising(0.0),
                Stage::Lower => Phase::Moving(done.then(Stage::Relax, poses, physique)),
                Stage::Relax => Phase::Passive,
            },
            Phase::Rising(_) if height > RISEN * self.locomotion.height => Phase::Active,
            Phase::Rising(time) if *time > LONGEST_RISE * physique.time => {
                Phase::Damping(Status::FALLEN)
            }
            Phase::Rising(time) => Phase::Rising(time + dt),
            Phase::Stopping(time) => {
                let stands = self.locomotion.plan.gait == GaitKind::Stand && *time > physique.time;
                match stands || *time > LONGEST_STOP * physique.time {
                    true => begin(Stage::Lower, held),
                    false => Phase::Stopping(time + dt),
                }
            }
            Phase::Dismissed => begin(Stage::Lower, held),
            _ => return,
        };
        if self.phase.balances() && !balanced {
            self.locomotion.reset();
        }
    }

    /// Whether every foot is well below the trunk, and near its place.
    fn is_on_its_feet(&self, belief: &Belief) -> bool {
        let stance = &self.physique.stance;
        belief.terms.legs.iter().zip(stance.feet).zip(stance.foot_radii).all(
            |((leg, place), radius)| {
                let foot = belief.terms.world_from_base.tr_mul(&leg.foot_position);
                let near = (foot.xy() - stance.center - place).norm() < 0.5 * self.physique.length;
                near && radius - foot.z > self.poses.crouch_height
            },
        )
    }

    /// This phase's command to the motors. It also notes what that expects of the feet.
    fn command_joints(&mut self, belief: &Belief, dt: f64) -> JointCommand {
        self.expectations = None;
        if let Phase::Moving(motion) = &mut self.phase {
            let carried = match motion.stage {
                Stage::Crouch => motion.progress() > CARRIED,
                Stage::Lower => motion.progress() < CARRIED,
                Stage::Fold | Stage::Relax => false,
            };
            self.expectations = carried.then_some([Expectation::Stance; LEGS]);
            return motion.advance(&self.servo, dt);
        }
        if !self.phase.balances() {
            return JointCommand::default();
        }
        let Locomotion { plan, solution, .. } = &self.locomotion;
        self.expectations = Some(self.locomotion.expectations(belief));
        self.servo.track(&self.robot, belief, &plan.task, &solution.torques)
    }

    /// Writes the estimate and the plan to the output, and returns what the estimator found wrong.
    fn report(&mut self, estimator: &Estimator) -> Status {
        let (belief, output) = (&estimator.belief, &mut self.output);
        let in_base = |vector: Vector3<f64>| belief.terms.world_from_base.tr_mul(&vector);
        let Locomotion { plan, solution, .. } = &self.locomotion;
        output.estimate = Estimate::of(estimator);
        (output.forces, output.footholds, output.gait) = match self.phase.balances() {
            true => (solution.forces.map(in_base), plan.footholds.map(in_base), plan.gait),
            false => {
                let feet = belief.terms.legs.each_ref().map(|leg| in_base(leg.foot_position));
                (Default::default(), feet, GaitKind::Stand)
            }
        };
        let mut status = Status::empty();
        status.set(Status::SLIPPING, estimator.is_slipping());
        status.set(Status::SENSOR_IGNORED, output.estimate.faulty_foot_sensors.contains(&true));
        status
    }
}

//! The pilot's tick: check the readings, estimate, move the modes on, and command the motors.

use nalgebra::Vector3;

use super::echo::Echo;
use super::locomotion::Locomotion;
use super::phases::{Phase, Phases};
use super::routine::Poses;
use super::servo::Servo;
use super::watchdog::Watchdog;
use super::{Estimate, Mode, Output, Request};
use crate::fusion::{Estimator, Expectation};
use crate::hardware::{JointCommand, Sensors};
use crate::model::{Description, LEGS, Model, of_leg};
use crate::physique::Physique;
use crate::surface::{Surface, SurfaceMotion};
use crate::{Command, Config, ConfigError, GaitKind, Status, SurfaceInput};

/// A controller that needs only an IMU and encoders, and answers with motor commands.
///
/// It estimates the motion of robot and deck, stands up and lies down on request, follows a
/// [`Command`], and damps the motors after a fall or a lasting fault. It never allocates.
#[derive(Clone, Debug)]
pub struct Pilot<M> {
    model: M,
    robot: Description,
    physique: Physique,
    servo: Servo,
    /// The friction that is assumed until a foot slides.
    friction: f64,
    watchdog: Watchdog,
    /// It starts from the first good reading.
    estimator: Option<Estimator>,
    phases: Phases,
    locomotion: Locomotion,
    /// What the last command expects of the feet, if they carry the robot.
    expectations: Option<[Expectation; LEGS]>,
    echo: Echo,
    output: Output,
}

/// What is known of the deck on one tick, besides what the robot feels.
struct DeckInput<'a> {
    time: f64,
    motion: SurfaceMotion,
    forecast: Option<&'a dyn Surface>,
}

impl<M: Model> Pilot<M> {
    /// A passive pilot for `model`.
    ///
    /// # Errors
    /// Fails for a setting that is out of range, a robot with no mass, or a height at which it
    /// cannot stand.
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
            servo: Servo::new(&robot, &physique),
            friction: config.control.friction,
            watchdog: Watchdog::new(config.pilot.fault_time),
            estimator: None,
            phases: Phases::new(Poses::new(&robot, &physique, locomotion.height)?),
            expectations: None,
            echo: Echo::default(),
            output: Output::default(),
            model,
            robot,
            physique,
            locomotion,
        })
    }

    /// What the pilot is doing, with any request since the last tick counted in.
    pub fn mode(&self) -> Mode {
        self.phases.mode()
    }

    /// Changes the mode from the next tick on. A request that does not apply to the mode is ignored.
    pub fn request(&mut self, request: Request) {
        self.phases.request(request);
        if request == Request::Reset {
            self.watchdog.reset();
            (self.estimator, self.expectations, self.echo, self.output) = Default::default();
        }
    }

    /// One tick at `time`, in s. Whatever the input, the answer is finite and within the motors'
    /// limits.
    pub fn tick(&mut self, time: f64, sensors: &Sensors, command: &Command) -> &Output {
        self.tick_with(time, sensors, command, SurfaceInput::Absent)
    }

    /// One tick with the motion that a sensor on the `deck` reads, or with a forecast of it.
    ///
    /// Either may be in any level frame. The pilot learns where on the deck it is, and which way it
    /// faces, as the deck moves.
    pub fn tick_with(
        &mut self,
        time: f64,
        sensors: &Sensors,
        command: &Command,
        deck: SurfaceInput,
    ) -> &Output {
        // Check the input.
        let driven = !matches!(self.mode(), Mode::Passive | Mode::Damping);
        let checked = self.watchdog.check(&self.robot, time, sensors, driven);
        if !checked.lasting.is_empty() {
            self.phases.damp(checked.lasting);
        }
        let deck = match deck {
            SurfaceInput::Absent => None,
            SurfaceInput::Present(motion) => {
                Some(DeckInput { time, motion: *motion, forecast: None })
            }
            SurfaceInput::Forecast(deck) => {
                Some(DeckInput { time, motion: deck.motion(time), forecast: Some(deck) })
            }
        };
        let mut status = checked.status;
        status.set(Status::INVALID_COMMAND, !command.is_finite());
        status
            .set(Status::INVALID_SURFACE, deck.as_ref().is_some_and(|deck| !deck.motion.is_sane()));
        let deck = deck.filter(|deck| deck.motion.is_sane());
        let obeyed = self.mode() == Mode::Active && command.is_finite();
        let command = if obeyed { *command } else { Command::default() };

        // Estimate and act.
        let mut joints = JointCommand::default();
        if let Some(sensors) = &checked.sensors {
            self.estimate(sensors, deck.as_ref(), checked.dt);
            (joints, status) = self.act(&command, deck.as_ref(), status, checked.dt);
        }
        let limited = self.servo.limit(joints);
        if limited.is_none() {
            self.phases.damp(Status::INVALID_STATE);
        }
        (self.output.joints, self.output.status) = match self.phases.phase {
            Phase::Damping(cause) => (self.servo.damp(), status | cause),
            _ => (limited.unwrap_or_default(), status),
        };
        self.output.mode = self.mode();
        self.echo.send(&self.output.joints, checked.dt);
        &self.output
    }

    fn estimate(&mut self, sensors: &Sensors, deck: Option<&DeckInput>, dt: f64) {
        let Self { model, robot, physique, friction, .. } = self;
        let estimator = self
            .estimator
            .get_or_insert_with(|| Estimator::new(robot, physique.length, *friction, sensors));
        let torques =
            sensors.joint_torques.unwrap_or_else(|| self.servo.clip(self.echo.torques(sensors)));
        estimator.update((model, robot), sensors, &torques, self.expectations, dt);
        if let (Some(deck), Some(_)) = (deck, self.expectations) {
            estimator.hear_deck(&deck.motion, dt);
        }
        self.output.estimate = Estimate::of(estimator);
    }

    /// Moves the modes on, and returns the motors' command with what it adds to the `status`.
    fn act(
        &mut self,
        command: &Command,
        deck: Option<&DeckInput>,
        mut status: Status,
        dt: f64,
    ) -> (JointCommand, Status) {
        let Self { robot, physique, servo, phases, locomotion, output, .. } = self;
        let Some(estimator) = &self.estimator else { return (JointCommand::default(), status) };
        let belief = &estimator.belief;
        status.set(Status::SLIPPING, estimator.is_slipping());
        if output.estimate.faulty_foot_sensors.contains(&true) {
            status |= Status::SENSOR_IGNORED;
        }
        let balanced = phases.balances();
        phases.advance(physique, belief, output.gait, &output.joints, dt);

        let in_base = |vector: Vector3<f64>| belief.terms.world_from_base.tr_mul(&vector);
        output.footholds = belief.terms.legs.each_ref().map(|leg| in_base(leg.foot_position));
        (output.forces, output.gait, self.expectations) =
            (Default::default(), GaitKind::Stand, None);
        if let Phase::Moving(motion) = &mut phases.phase {
            self.expectations = motion.is_carried().then_some([Expectation::Stance; LEGS]);
            return (motion.advance(servo, dt), status);
        }
        if !phases.balances() {
            return (JointCommand::default(), status);
        }

        if !balanced {
            locomotion.reset();
        }
        let forecast = deck.and_then(|deck| Some(estimator.forecast(deck.forecast?, deck.time)));
        let outcome = locomotion.update(physique, belief, forecast.as_ref(), command, dt);
        if outcome.contains(Status::INVALID_STATE) {
            phases.damp(Status::INVALID_STATE);
            return (JointCommand::default(), status);
        }
        let Locomotion { plan, solution, .. } = &*locomotion;
        (output.forces, output.footholds) =
            (solution.forces.map(in_base), plan.footholds.map(in_base));
        (output.gait, self.expectations) = (plan.gait, Some(locomotion.expectations(belief)));
        (servo.track(robot, belief, &plan.task, &solution.torques), status | outcome)
    }
}

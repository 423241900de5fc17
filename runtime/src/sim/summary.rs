//! The figures of a whole run.

use super::fall::Fall;
use super::record::Record;
use super::simulator::Simulator;
use crate::model::LEGS;
use crate::{Status, control};

/// By how much a command may pass a limit, in N or N·m, and still count as rounding.
const ROUNDING: f64 = 1e-6;

/// The figures of a run so far.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The simulated time.
    pub duration: f64,
    /// When and why the robot fell.
    pub fall: Option<Fall>,
    /// When a foot's slip first passed [`Summary::SLIDE`].
    pub slide_time: Option<f64>,
    /// The control ticks.
    pub ticks: u64,
    /// Ticks whose output equalities could not be met exactly.
    pub relaxed_ticks: u64,
    /// Ticks that planned a force outside the surface's true cone, or below the least normal force.
    pub friction_violations: u64,
    /// Ticks that commanded a torque beyond its limit.
    pub torque_violations: u64,
    /// Ticks whose torques the controller had to clip.
    pub saturated_ticks: u64,
    /// Ticks in which a joint bore on its stop.
    pub joint_stop_ticks: u64,
    /// Ticks in which a stand or a walk had broken into a trot to regain its balance.
    pub recovering_ticks: u64,
    /// Ticks whose command was too fast for the gait, and was scaled down.
    pub command_limited_ticks: u64,
    /// The most iterations of the solver in one tick.
    pub max_iterations: u32,
    /// The longest slide of a foot in one stance.
    pub max_slip: f64,
    /// How far the point plumb below the base is from where it began, over the surface.
    pub distance: f64,
    /// How far the base has turned to the left over the surface, whole turns included.
    pub turn: f64,
    /// That point's largest sideways distance from the commanded path, planned sway included.
    pub peak_lateral_deviation: f64,
    /// The largest angle between the base's z and the vertical.
    pub peak_tilt: f64,
    /// The largest commanded torque, as a fraction of its limit.
    pub peak_torque_ratio: f64,
    /// Each foot's largest planned ratio of tangential to normal force.
    pub peak_friction_ratios: [f64; LEGS],
    /// The surface's largest acceleration below the base.
    pub peak_surface_acceleration: f64,
}

impl Summary {
    /// The slip in one stance beyond which a foot counts as having slid.
    pub const SLIDE: f64 = 0.005;

    /// Whether the robot fell.
    pub fn fell(&self) -> bool {
        self.fall.is_some()
    }

    /// Whether a foot slid.
    pub fn slid(&self) -> bool {
        self.slide_time.is_some()
    }

    /// Counts `record`, after which `simulator` has run to the next tick.
    pub(super) fn add(&mut self, record: &Record, simulator: &Simulator, min_normal_force: f64) {
        let raise = |peak: &mut f64, value: f64| *peak = peak.max(value);
        let (solution, status) = (&record.output.solution, record.output.status);
        self.ticks += 1;
        self.relaxed_ticks += u64::from(solution.relaxed());
        self.saturated_ticks += u64::from(solution.status == control::SolveStatus::Saturated);
        self.recovering_ticks += u64::from(status.contains(Status::RECOVERING));
        self.command_limited_ticks += u64::from(status.contains(Status::COMMAND_LIMITED));
        self.max_iterations = self.max_iterations.max(solution.iterations);

        // Judge the command by the true surface and motors.
        let (mut outside_cone, mut over_limit) = (false, false);
        for (leg, description) in simulator.description().legs.iter().enumerate() {
            if record.output.plan.task.feet[leg].is_stance() {
                let (normal, tangential) = record.normal_and_tangential(&solution.forces[leg]);
                let place = record.surface.to_surface(&record.foot_positions[leg]).xy();
                outside_cone |= normal < min_normal_force - ROUNDING
                    || tangential > simulator.physics().friction_at(&place) * normal + ROUNDING;
                let ratio = record.planned_friction_ratio(leg);
                raise(&mut self.peak_friction_ratios[leg], ratio.unwrap_or(0.0));
            }
            for (torque, limit) in record.output.torques[3 * leg..].iter().zip(&description.effort)
            {
                over_limit |= torque.abs() > limit + ROUNDING;
                raise(&mut self.peak_torque_ratio, torque.abs() / limit);
            }
        }
        self.friction_violations += u64::from(outside_cone);
        self.torque_violations += u64::from(over_limit);

        // Take what the simulator measured.
        self.duration = simulator.time();
        self.fall = simulator.fall();
        self.max_slip = simulator.max_slip();
        self.joint_stop_ticks += u64::from(simulator.at_joint_stop());
        if self.max_slip > Self::SLIDE {
            self.slide_time.get_or_insert(self.duration);
        }
        raise(&mut self.peak_lateral_deviation, record.lateral_deviation.abs());
        let [x, y] = [record.state.q[3], record.state.q[4]];
        if record.is_active() {
            raise(&mut self.peak_tilt, 2.0 * (x * x + y * y).sqrt().min(1.0).asin());
        }
    }
}

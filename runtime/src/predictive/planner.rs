//! The planner's tick: follow the command, move the gait on, solve, and read off the plan.

use nalgebra::{Rotation3, Vector2, Vector3};

use super::affine::Variables;
use super::body::Body;
use super::course::Course;
use super::feet::Feet;
use super::horizon::Horizon;
use super::outlook::Outlook;
use super::posture::Posture;
use super::situation::{DELAY, Situation};
use super::stride::{Going, Stride, foot_speed, top_speed};
use crate::control::{BaseReference, ForceReference};
use crate::fusion::{Belief, Forecast};
use crate::model::LEGS;
use crate::physique::Physique;
use crate::planner::{ContactPhase, ContactSchedule, Plan};
use crate::qp::Effort;
use crate::{Command, GRAVITY, Status};

// Lengths, times, speeds and accelerations are in the units of `Physique`.

/// How fast the course gains speed, for each unit of friction up to `AMPLE_FRICTION`.
const ACCELERATION: f64 = 0.24;
const AMPLE_FRICTION: f64 = 0.5;
/// How far the course may run ahead of the robot, and how far it may turn from it, in rad.
const LEASH: f64 = 0.12;
const YAW_LEASH: f64 = 0.15;
/// How fast a stand centres itself over its feet.
const CENTERING_RATE: f64 = 0.5;
/// The share of a push that counts as lasting, when the robot decides whether it must step.
const PUSHED: f64 = 0.5;
/// How fast the point of linearisation, and the phase's length, follow the solution, in 1/s.
const RELAXATION_RATE: f64 = 200.0;
/// The most iterations of the solver in a tick.
const MOST_ITERATIONS: u32 = 60;
/// The most that a foot pushes with until it touches, in the robot's weights. More would slam it down.
const SEEKING_FORCE: f64 = 0.25;
/// The weight that whole-body control gives the planned forces, beside the planned motion.
const FORCE_WEIGHT: f64 = 1000.0;

/// The posture and the steps that the planner aims for, in m and s.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub height: f64,
    pub swing_time: f64,
    pub swing_height: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Predictive {
    pub plan: Plan,
    /// The friction that the plan's forces may use.
    pub friction: f64,
    course: Course,
    stride: Stride,
    feet: Feet,
    posture: Posture,
    guess: Variables,
    effort: Effort,
}

/// The deck's point from which `rise` leads to the centre of mass, in the deck's coordinates.
fn ground(belief: &Belief, body: &Body, rise: &Vector3<f64>) -> Vector2<f64> {
    let center = belief.deck.to_surface(&(body.position + belief.footing));
    let up = belief.deck.world_from_surface.inverse_transform_vector(rise).normalize();
    center.xy() - up.xy() * (center.z / up.z.max(0.1))
}

impl Predictive {
    /// A planner for a robot that is on its feet, at any height.
    pub fn new(physique: &Physique, style: Style, belief: &Belief) -> Self {
        let body = Body::new(physique, belief);
        Self {
            plan: Plan::default(),
            friction: belief.friction,
            course: Course::at_rest(ground(belief, &body, &Vector3::z()), body.heading),
            stride: Stride::new(style.swing_time),
            feet: Feet::new(style.swing_height),
            posture: Posture::new(belief.height().min(physique.length), style.height),
            guess: Variables::zeros(),
            effort: Effort::default(),
        }
    }

    /// Plans a tick, `dt` after the last.
    pub fn update(
        &mut self,
        physique: &Physique,
        belief: &Belief,
        forecast: Option<&Forecast>,
        command: &Command,
        dt: f64,
    ) {
        self.plan.status = Status::empty();
        let body = Body::new(physique, belief);
        let speed = self.stride.gait.steps().then(|| self.course.twist().xy().norm());
        let rise = self.posture.advance(physique, belief, &body, speed, dt);
        let place = ground(belief, &body, &rise.balanced);
        self.follow(physique, belief, (&body, place), command, dt);

        // Move the gait on.
        let travel = belief.deck.world_from_surface.inverse_transform_vector(&body.velocity).xy();
        let capture_time = libm::sqrt(rise.balanced.z / GRAVITY);
        let capture_point = place + travel * capture_time;
        let to_course = self.course.heading.inverse();
        let pushed = belief.deck.world_from_surface.inverse_transform_vector(&body.push).xy()
            * (PUSHED * capture_time * capture_time);
        // Feet that step follow the body, wherever the course is.
        let middle = if self.stride.gait.steps() { place } else { self.course.place };
        let error =
            to_course * (capture_point + pushed - middle) - self.course.twist().xy() * capture_time;
        self.feet.advance(physique, belief, &body, dt);
        let risen = self.posture.has_risen();
        let going = Going {
            wanted: command.gait,
            planned_speed: foot_speed(physique, &self.course.twist()),
            speed: foot_speed(physique, &(to_course * travel).push(0.0)),
            upset: if risen { error.component_div(&physique.stance.feet[0]).amax() } else { 0.0 },
            landed: self.feet.have_landed(self.stride.swinging(physique, 0)),
        };
        let new_phase = self.stride.advance(physique, &going, dt);
        self.feet.switch(physique, &body, &self.stride, new_phase);
        if new_phase {
            self.guess = Variables::zeros();
        }

        // Solve.
        let course = self.course.clone();
        let outlook = Outlook {
            belief,
            forecast,
            course: &course,
            origin: body.origin,
            rise: rise.reference,
            rise_rate: rise.rate,
        };
        let (stride, swings, guess) = (&self.stride, &self.feet.swings, &self.guess);
        let horizon = Horizon::new(&Situation {
            physique,
            outlook: &outlook,
            body: &body,
            stride,
            swings,
            guess,
        });
        (self.effort.iterations, self.effort.max_iterations) = (0, MOST_ITERATIONS);
        let (x, outcome) = horizon.program.solve(&mut self.effort);
        let x = if x.norm_squared() < 1e8 { x } else { Variables::zeros() };
        let share = RELAXATION_RATE * dt / (1.0 + RELAXATION_RATE * dt);
        let [least, most] = self.stride.leeway(physique);
        self.stride.duration += share * x[DELAY].clamp(least, most);
        self.guess += (x - self.guess) * share;
        self.guess[DELAY] = 0.0;

        self.plan.status.set(Status::ITERATION_LIMIT, outcome.is_err());
        self.plan.status.set(Status::RECOVERING, self.stride.recovering);
        self.plan.capture_point = Some(belief.deck.to_world(&capture_point.push(0.0)));
        self.read_plan(physique, &outlook, &body, &horizon, &x);
    }

    /// Moves the course on, as the `command` asks and the gait allows, for a robot over `place`.
    fn follow(
        &mut self,
        physique: &Physique,
        belief: &Belief,
        (body, place): (&Body, Vector2<f64>),
        command: &Command,
        dt: f64,
    ) {
        let asked = command.velocity.push(command.yaw_rate);
        let top = |gait| top_speed(physique, gait, self.stride.swing_time);
        let speed = foot_speed(physique, &asked);
        self.plan
            .status
            .set(Status::COMMAND_LIMITED, command.gait.steps() && speed > top(command.gait));
        let allowed = top(command.gait).min(top(self.stride.gait));
        let goal = if speed > allowed { asked * (allowed / speed) } else { asked };
        let acceleration = ACCELERATION * GRAVITY * belief.friction.min(AMPLE_FRICTION);
        self.course.advance(&goal, acceleration, physique.stance.feet[0].norm(), dt);
        if self.stride.gait.steps() {
            self.course.leash(place, body.heading, LEASH * physique.length, YAW_LEASH);
        } else {
            let (middle, heading) = body.footprint(physique);
            self.course.approach(middle, heading, (CENTERING_RATE * dt / physique.time).min(1.0));
        }
    }

    /// Writes the plan that the solution `x` stands for, in the estimator's world.
    fn read_plan(
        &mut self,
        physique: &Physique,
        outlook: &Outlook,
        body: &Body,
        horizon: &Horizon,
        x: &Variables,
    ) {
        let (belief, deck, plan) = (outlook.belief, &outlook.belief.deck, &mut self.plan);
        // The footholds are the smoothed ones, since a swing near its end magnifies any jitter.
        let footholds =
            horizon.footholds.each_ref().map(|foot| (foot.at(&self.guess) + body.origin).xy());
        plan.task.feet = self.feet.steer(physique, belief, &self.stride, &footholds);

        let mut forces = [Vector3::zeros(); LEGS];
        let (mut pressure, mut load) = (Vector2::zeros(), 0.0);
        for (leg, cone) in horizon.first.cones.iter().enumerate() {
            plan.footholds[leg] = match self.feet.swings[leg] {
                Some(_) => deck.to_world(&footholds[leg].push(physique.stance.foot_radii[leg])),
                None => belief.terms.legs[leg].foot_position,
            };
            let (Some(cone), None) = (cone, self.feet.swings[leg]) else { continue };
            let most = if belief.touching[leg] {
                f64::INFINITY
            } else {
                SEEKING_FORCE * physique.mass * GRAVITY
            };
            let force = (cone.force(x) * body.mass).cap_magnitude(most);
            forces[leg] = deck.world_from_surface * force;
            (pressure, load) = (pressure + footholds[leg] * force.z, load + force.z);
            self.friction = cone.friction;
        }
        plan.center_of_pressure =
            if load > 0.0 { deck.to_world(&(pressure / load).push(0.0)) } else { belief.footing };
        plan.task.force_reference = Some(ForceReference::new(forces, FORCE_WEIGHT));

        let (now, thrust) =
            (outlook.at(0.0), forces.iter().sum::<Vector3<f64>>() / body.mass + body.push);
        let [weight, tipping] = belief.load.weight(&belief.terms.world_from_base, &thrust);
        plan.task.external_force = weight + belief.load.force;
        plan.task.external_torque = tipping + belief.load.torque;
        plan.task.base = BaseReference {
            position: now.position - body.position,
            velocity: now.velocity + deck.velocity_at(&belief.footing),
            acceleration: thrust - GRAVITY * Vector3::z(),
            world_from_base: Rotation3::from_matrix_unchecked(now.world_from_base),
            angular_velocity: Vector3::z() * (self.course.twist().z + deck.angular_velocity.z),
            angular_acceleration: horizon.first.spin_rate.at(x),
        };

        let stride = &self.stride;
        plan.gait = stride.gait;
        plan.schedule =
            ContactSchedule::new((0..ContactSchedule::CAPACITY).map(|ahead| ContactPhase {
                stance: stride.swinging(physique, ahead).map(|swinging| !swinging),
                duration: match (stride.gait.steps(), ahead) {
                    (false, _) => f64::INFINITY,
                    (true, 0) => stride.remaining().max(0.0),
                    (true, _) => stride.nominal,
                },
            }));
    }
}

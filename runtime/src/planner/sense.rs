//! What the planner is told of the robot, and the same in the surface's coordinates.

use nalgebra::{Matrix3, UnitComplex, Vector2, Vector3};

use super::Setup;
use super::feet::Feet;
use super::pendulum::{Pendulum, Planar, plumb, up};
use super::stride::Stride;
use crate::Status;
use crate::model::{LEGS, State, Terms};
use crate::surface::SurfaceMotion;

/// Without contact flags, a foot this near the surface touches it, in m.
const TOUCHING_GAP: f64 = 0.001;
/// How long before a leg is pulled straight it lets go, in s.
const STRAIN_NOTICE: f64 = 0.03;
/// The greatest speed over the surface that is believed of the paper's robot, in m/s.
const MOST_SPEED: f64 = 3.0;
/// No real input's squares add up to this.
const ABSURD: f64 = 1e18;
/// The cosine of the steepest slope that counts as ground.
const STEEPEST: f64 = 0.2588;

/// The robot, as far as the planner needs to know it. Vectors are in the world frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// The time, in s.
    pub time: f64,
    /// The base's origin.
    pub base_position: Vector3<f64>,
    /// That origin's velocity.
    pub base_velocity: Vector3<f64>,
    /// The base's orientation.
    pub world_from_base: Matrix3<f64>,
    /// The centre of mass.
    pub center_of_mass: Vector3<f64>,
    /// Its velocity.
    pub center_of_mass_velocity: Vector3<f64>,
    /// The centres of the feet.
    pub feet: [Vector3<f64>; LEGS],
    /// Which feet touch the surface. Without these, the feet's heights tell.
    pub contacts: Option<[bool; LEGS]>,
    /// A force known or estimated to act at the base's origin.
    pub external_force: Vector3<f64>,
    /// A torque known or estimated to act on the base.
    pub external_torque: Vector3<f64>,
}

impl Observation {
    /// The robot at `state`, where its model has the `terms`, with no contact flags and no load.
    pub fn new(time: f64, state: &State, terms: &Terms) -> Self {
        Self {
            time,
            base_position: Vector3::from_column_slice(&state.q[..3]),
            base_velocity: terms.world_from_base * Vector3::from_column_slice(&state.v[..3]),
            world_from_base: terms.world_from_base,
            center_of_mass: terms.center_of_mass,
            center_of_mass_velocity: terms.center_of_mass_velocity,
            feet: terms.legs.each_ref().map(|leg| leg.foot_position),
            contacts: None,
            external_force: Vector3::zeros(),
            external_torque: Vector3::zeros(),
        }
    }

    pub(super) fn faults(&self) -> Status {
        let [a, b, c, d] = &self.feet;
        let motion = [&self.base_position, &self.base_velocity, &self.center_of_mass_velocity];
        let others =
            [&self.center_of_mass, &self.external_force, &self.external_torque, a, b, c, d];
        let size = squares(motion) + squares(others) + self.world_from_base.norm_squared();
        let mut faults = if size < ABSURD { Status::empty() } else { Status::INVALID_STATE };
        faults.set(Status::INVALID_TIME, !self.time.is_finite());
        faults
    }
}

pub(super) fn surface_faults(surface: &SurfaceMotion) -> Status {
    let linear = [&surface.position, &surface.velocity, &surface.acceleration];
    let size =
        squares(linear) + squares([&surface.angular_velocity, &surface.angular_acceleration]);
    let is_rotation = (surface.world_from_surface.matrix().norm_squared() - 3.0).abs() < 0.01;
    let valid = size < ABSURD && is_rotation && surface.normal().z > STEEPEST;
    if valid { Status::empty() } else { Status::INVALID_SURFACE }
}

fn squares<const N: usize>(vectors: [&Vector3<f64>; N]) -> f64 {
    vectors.iter().map(|vector| vector.component_mul(vector)).sum::<Vector3<f64>>().sum()
}

/// The robot in the surface's coordinates.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sensed {
    /// The point plumb below the centre of mass.
    pub body: Planar,
    /// The base's x axis.
    forward: Vector2<f64>,
    /// The feet, with z from their standing height.
    pub feet: [Vector3<f64>; LEGS],
    pub touching: [bool; LEGS],
    /// The hips, in the world frame.
    pub hips: [Vector3<f64>; LEGS],
    /// The legs that are about to be pulled straight, if their feet stay where they are.
    pub strained: [bool; LEGS],
    /// What the external load adds to the pendulum's f, and to its λ.
    pub push: Vector2<f64>,
    pub burden: f64,
    /// The world's z axis.
    pub up: Vector3<f64>,
    /// z₀.
    pub height: f64,
}

impl Sensed {
    pub fn new(
        setup: &Setup,
        pendulum: &Pendulum,
        observation: &Observation,
        surface: &SurfaceMotion,
    ) -> Self {
        let local = |vector| surface.world_from_surface.inverse_transform_vector(&vector);
        let up = up(surface);
        let feet: [_; LEGS] = core::array::from_fn(|leg| {
            surface.to_surface(&observation.feet[leg]) - setup.stance.foot_radii[leg] * Vector3::z()
        });

        // A torque tips the pendulum as a force at its top would.
        let tipping = observation.external_torque.cross(&Vector3::z()) / pendulum.height;
        let load = local(observation.external_force + tipping) / setup.mass;
        let Observation { center_of_mass, center_of_mass_velocity, .. } = observation;
        let mut body = pendulum.locate(surface, center_of_mass, center_of_mass_velocity);
        body.velocity = body.velocity.cap_magnitude(MOST_SPEED * setup.time_scale);
        let travel = surface.world_from_surface * (body.velocity * STRAIN_NOTICE).push(0.0);
        let reaches = &setup.stance.reaches;
        let hips = reaches
            .map(|reach| observation.base_position + observation.world_from_base * reach.hip);
        let strained = core::array::from_fn(|leg| {
            let (arm, reach) = (hips[leg] + travel - observation.feet[leg], reaches[leg].radius);
            arm.norm_squared() > reach * reach
        });
        Self {
            body,
            hips,
            strained,
            forward: plumb(&up, &local(observation.world_from_base.column(0).into())),
            feet,
            touching: observation.contacts.unwrap_or(feet.map(|foot| foot.z < TOUCHING_GAP)),
            push: plumb(&up, &load),
            burden: -load.z / (pendulum.height * up.z),
            up,
            height: pendulum.height,
        }
    }

    pub fn heading(&self) -> UnitComplex<f64> {
        UnitComplex::new(libm::atan2(self.forward.y, self.forward.x))
    }

    pub fn footprints(&self) -> [Vector2<f64>; LEGS] {
        self.feet.map(|foot| foot.xy())
    }

    /// Whether the robot cannot have come here from `last` in one tick.
    pub fn is_far_from(&self, last: &Self, setup: &Setup) -> bool {
        let limit = 0.25 * setup.stance.leg_length;
        (self.body.position - last.body.position).norm_squared() > limit * limit
    }

    /// Replaces the robot with one that does exactly as planned.
    pub fn imagine(&mut self, body: Planar, feet: &Feet, stride: &Stride) {
        self.body = body;
        self.feet = feet.references().map(|foot| foot.push(0.0));
        self.touching = stride.phase.swinging.map(|swinging| !swinging);
        self.strained = [false; LEGS];
        (self.push, self.burden) = (Vector2::zeros(), 0.0);
    }
}

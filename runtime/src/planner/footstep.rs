//! The footstep law: Raibert's foothold, moved by the capture point's error, within reach.

use nalgebra::{Vector2, Vector3};

use super::balance::Demand;
use super::path::Path;
use super::schedule::stance_time;
use super::{GaitKind, Now, Setup};

/// The share of its reach that a leg may have at touchdown.
const LANDING_REACH: f64 = 0.95;
/// The furthest that a foot lands from its place under the body, in heights of the pendulum. It
/// could not brake any harder from further out without sliding.
const LONGEST_LEAN: f64 = 0.45;
/// How long before touchdown a foot is furthest ahead of its hip, in s.
const OUTRUN: f64 = 0.04;

/// Raibert's foothold for a touchdown `ahead` seconds from now: under the unswayed hip at the
/// middle of the stance.
pub(super) fn nominal(
    setup: &Setup,
    path: &Path,
    gait: GaitKind,
    leg: usize,
    ahead: f64,
) -> Vector2<f64> {
    let pose = path.pose(ahead + 0.5 * stance_time(&setup.parameters, gait));
    pose.translation.vector + pose.rotation * setup.stance.feet[leg]
}

/// The `nominal` foothold, moved by the error that the capture point will have at touchdown.
pub(super) fn adapted(nominal: Vector2<f64>, demand: &Demand) -> Vector2<f64> {
    nominal + demand.error + demand.excess * demand.growth
}

/// `wanted`, or a point near it that `leg` can use in `ahead` seconds.
pub(super) fn reachable(
    now: &Now,
    path: &Path,
    leg: usize,
    wanted: Vector2<f64>,
    ahead: f64,
) -> Vector2<f64> {
    let (stance, sensed) = (&now.setup.stance, now.sensed);
    let travel = sensed.body.velocity * (ahead - OUTRUN);
    let upright = sensed.body.position + path.heading * stance.feet[leg];
    let gripping = within(wanted, upright + travel, LONGEST_LEAN * sensed.height);

    let hip = now.surface.to_surface(&sensed.hips[leg]) - stance.foot_radii[leg] * Vector3::z();
    let reach = LANDING_REACH * stance.reaches[leg].radius;
    let room = libm::sqrt((reach * reach - hip.z * hip.z).max(0.1 * reach * reach));
    within(gripping, hip.xy() + travel, room)
}

/// The nearest point to `point` in a disc.
fn within(point: Vector2<f64>, center: Vector2<f64>, radius: f64) -> Vector2<f64> {
    let arm = point - center;
    if arm.norm_squared() > radius * radius { center + arm.cap_magnitude(radius) } else { point }
}

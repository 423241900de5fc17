//! The `Output` of a record whose controller has none of its own.

use nalgebra::{Rotation3, Vector3};

use crate::control::{Foot, SolveStatus};
use crate::model::{State, Terms};
use crate::surface::SurfaceMotion;
use crate::{Output, Status, pilot};

/// An output whose references are where the robot truly is. A `pilot`'s forces, footholds and
/// status are carried over, into the true world frame.
pub(super) fn output(
    state: &State,
    terms: &Terms,
    surface: &SurfaceMotion,
    pilot: Option<&pilot::Output>,
) -> Output {
    let (mut output, zero) = (Output::default(), Vector3::zeros());
    let (plan, world_from_base) = (&mut output.plan, terms.world_from_base);
    plan.footholds = terms.legs.each_ref().map(|leg| leg.foot_position);
    plan.task.feet =
        plan.footholds.map(|position| Foot::Swing { position, velocity: zero, acceleration: zero });
    plan.task.base.position = state.base_position();
    plan.task.base.world_from_base = Rotation3::from_matrix_unchecked(world_from_base);
    let Some(pilot) = pilot else { return output };

    (output.status, plan.gait) = (pilot.status, pilot.gait);
    plan.footholds = pilot.footholds.map(|foot| state.base_position() + world_from_base * foot);
    output.solution.forces = pilot.forces.map(|force| world_from_base * force);
    for (foot, force) in plan.task.feet.iter_mut().zip(pilot.forces) {
        if force != zero {
            *foot = Foot::Stance { normal: surface.normal(), velocity: zero, acceleration: zero };
        }
    }
    if pilot.status.contains(Status::SATURATED) {
        output.solution.status = SolveStatus::Saturated;
    } else if pilot.status.contains(Status::RELAXED) {
        output.solution.status = SolveStatus::Relaxed;
    }
    output
}

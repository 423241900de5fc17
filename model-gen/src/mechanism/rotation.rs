//! Rotations that come out the same on every machine.

use nalgebra::{Matrix3, Rotation3, Unit, Vector3};

/// A turn about `axis`, by Rodrigues' formula.
///
/// The platform's sine differs between machines in its last bit, and generated code must not.
pub(crate) fn rotation(axis: &Unit<Vector3<f64>>, angle: f64) -> Rotation3<f64> {
    let (sin, cos) = libm::sincos(angle);
    let along = axis.into_inner() * axis.transpose();
    Rotation3::from_matrix_unchecked(
        along + (Matrix3::identity() - along) * cos + axis.cross_matrix() * sin,
    )
}

/// The rotation Rz·Ry·Rx of a roll, a pitch and a yaw.
pub(crate) fn roll_pitch_yaw([roll, pitch, yaw]: [f64; 3]) -> Rotation3<f64> {
    rotation(&Vector3::z_axis(), yaw)
        * rotation(&Vector3::y_axis(), pitch)
        * rotation(&Vector3::x_axis(), roll)
}

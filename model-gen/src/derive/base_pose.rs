//! The base's position, roll, pitch and yaw: the first six of the paper's outputs.

use nalgebra::DMatrix;

use super::kinematics::Kinematics;
use super::spatial::Matrix;
use crate::symbolic::{Expr, scope};

/// The pose and its 6×NV Jacobian.
pub(super) fn base_pose(kinematics: &Kinematics, q: &[Expr]) -> (Vec<Expr>, DMatrix<Expr>) {
    let mut jacobian = DMatrix::identity(6, kinematics.tree.nv);
    if !kinematics.tree.floating() {
        return (q[..6].to_vec(), jacobian);
    }

    // R = Rz·Ry·Rx. Taking roll after yaw keeps the three consistent when the nose points up.
    scope("angles", None);
    let rotation = &kinematics.root.rotation;
    let yaw = rotation.m21.atan2(rotation.m11);
    let (sin_yaw, cos_yaw) = yaw.sin_cos();
    let (sin_pitch, cos_pitch) = (-rotation.m31, cos_yaw * rotation.m11 + sin_yaw * rotation.m21);
    let sin_roll = sin_yaw * rotation.m13 - cos_yaw * rotation.m23;
    let cos_roll = cos_yaw * rotation.m22 - sin_yaw * rotation.m12;
    let angles = [sin_roll.atan2(cos_roll), sin_pitch.atan2(cos_pitch), yaw];

    let secant = cos_pitch.inverse(Expr::ZERO);
    let (zero, yaw_y, yaw_z) = (Expr::ZERO, sin_roll * secant, cos_roll * secant);
    let rates = Matrix::from_rows(&[
        [Expr::ONE, sin_pitch * yaw_y, sin_pitch * yaw_z].into(),
        [zero, cos_roll, -sin_roll].into(),
        [zero, yaw_y, yaw_z].into(),
    ]);
    jacobian.fixed_view_mut::<3, 3>(0, 0).copy_from(rotation);
    jacobian.fixed_view_mut::<3, 3>(3, 3).copy_from(&rates);
    (q[..3].iter().copied().chain(angles).collect(), jacobian)
}

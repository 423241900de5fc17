//! The composite-rigid-body algorithm: the mass matrix, and with it the robot's momentum.

use super::kinematics::Kinematics;
use super::rows::TreeMatrix;
use super::spatial::{Force, Inertia, Matrix, Motion};
use super::tree::ROOT;
use crate::symbolic::{Expr, scope};

/// Up to this many joints deep, a momentum is carried up joint by joint. From deeper, it is cheaper
/// to move it to the root's frame at once, where each entry of M is one dot product.
const DEEPEST_CARRIED: usize = 10;

pub(super) struct Crba {
    pub mass_matrix: TreeMatrix,
    /// The whole robot, in the root's frame.
    pub total: Inertia,
    /// The robot's momentum in the root's frame, for a unit rate of each row.
    pub momenta: Vec<Force>,
}

pub(super) fn crba(kinematics: &Kinematics) -> Crba {
    let tree = kinematics.tree;
    let mut composites: Vec<Inertia> = tree.bodies.iter().map(|body| body.inertia).collect();
    let mut entries = vec![Vec::new(); tree.rows.len()];
    let mut momenta = vec![Force::zero(); tree.rows.len()];
    let poses = kinematics.poses(Matrix::identity());

    for (index, body) in tree.jointed().rev() {
        // The subtree's momentum, projected on each joint from here to the root.
        body.scope("mass");
        let row = tree.row(index);
        let mut momentum = composites[index] * body.subspace();
        if tree.path(index).count() <= DEEPEST_CARRIED {
            for above in tree.path(index) {
                entries[row].push(tree.bodies[above].subspace().dot(&momentum));
                momentum = kinematics.transforms[above].force_up(&momentum);
            }
        } else {
            entries[row].push(body.subspace().dot(&momentum));
            momentum = poses[index].force(&momentum);
            let axis = |above: usize| poses[above].motion(&tree.bodies[above].subspace());
            entries[row].extend(tree.path(index).skip(1).map(|above| axis(above).dot(&momentum)));
        }
        entries[row].extend((0..tree.base_rows).rev().map(|base| momentum.component(base)));
        entries[row][0] += body.rotor_inertia;
        momenta[row] = momentum;

        // The subtree joins its parent.
        body.scope("inertia");
        let share = kinematics.transforms[index].inertia_up(&composites[index]);
        tree.pass_up(&mut composites, index, share);
    }

    scope("mass", None);
    for row in 0..tree.base_rows {
        momenta[row] = composites[ROOT] * Motion::unit(row);
        entries[row] =
            (0..=row).rev().map(|base| momenta[row].component(base)).collect::<Vec<Expr>>();
        entries[row][0] += tree.bodies[ROOT].rotor_inertia;
    }
    Crba { mass_matrix: TreeMatrix { entries }, total: composites[ROOT], momenta }
}

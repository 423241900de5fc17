//! The centre of mass, and the momentum about it.

use nalgebra::DMatrix;

use super::crba::Crba;
use super::kinematics::Kinematics;
use super::rows::scatter;
use super::spatial::{Force, Vector};
use crate::symbolic::{Expr, scope};

pub(super) struct Centroid<'a> {
    kinematics: &'a Kinematics<'a>,
    crba: &'a Crba,
    inverse_mass: Expr,
    /// In the root's frame.
    center: Vector,
}

impl<'a> Centroid<'a> {
    pub fn new(kinematics: &'a Kinematics, crba: &'a Crba) -> Self {
        scope("center", None);
        let inverse_mass = crba.total.mass.inverse(Expr::ZERO);
        Self { kinematics, crba, inverse_mass, center: crba.total.moment * inverse_mass }
    }

    /// In the world frame.
    pub fn position(&self) -> Vector {
        self.kinematics.root.point(&self.center)
    }

    /// In the world frame. `v` holds a value for each row.
    pub fn velocity(&self, v: &[Expr]) -> Vector {
        let tree = self.kinematics.tree;
        scope("center", None);
        let momentum = |row: usize| self.crba.momenta[row] * v[row];
        let mut totals = vec![(0..tree.base_rows).map(momentum).fold(Force::zero(), |a, b| a + b)];
        totals.extend(tree.jointed().map(|(index, _)| momentum(tree.row(index))));
        for (index, _) in tree.jointed().rev() {
            let share = totals[index];
            tree.pass_up(&mut totals, index, share);
        }
        self.kinematics.root.rotation * totals[0].linear * self.inverse_mass
    }

    /// The 3×NV Jacobian of [`Self::position`].
    pub fn jacobian(&self) -> DMatrix<Expr> {
        let rotation = self.kinematics.root.rotation * self.inverse_mass;
        self.columns(3, |momentum| Force { linear: rotation * momentum.linear, ..*momentum })
    }

    /// The 6×NV map from `v` to linear and angular momentum about the centre, along world axes.
    pub fn momentum_matrix(&self) -> DMatrix<Expr> {
        let rotation = self.kinematics.root.rotation;
        self.columns(6, |momentum| Force {
            linear: rotation * momentum.linear,
            angular: rotation * (momentum.angular - self.center.cross(&momentum.linear)),
        })
    }

    fn columns(&self, height: usize, column: impl Fn(&Force) -> Force) -> DMatrix<Expr> {
        let tree = self.kinematics.tree;
        let column = |(row, momentum)| {
            scope("column", Some(row));
            column(momentum)
        };
        let columns: Vec<Force> = self.crba.momenta.iter().enumerate().map(column).collect();
        let line = |component| {
            let values: Vec<Expr> = columns.iter().map(|one| one.component(component)).collect();
            scatter(&tree.rows, &values, tree.nv)
        };
        DMatrix::from_row_iterator(height, tree.nv, (0..height).flat_map(line))
    }
}

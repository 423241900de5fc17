//! The articulated-body algorithm, as a product with M⁻¹: velocity and gravity are already in the
//! forces. Its cost is linear in depth, where that of factorising M is cubic.

use std::ops::{Add, Mul};

use super::kinematics::Kinematics;
use super::ltdl::Ltdl;
use super::rows::TreeMatrix;
use super::spatial::{
    Force, Inertia, Matrix, Motion, Quantity, skew, symmetric, symmetric_product,
};
use super::transform::Transform;
use super::tree::ROOT;
use crate::symbolic::{Expr, scope};

/// An articulated inertia, in blocks.
#[derive(Clone, Copy)]
struct Articulated {
    linear: Matrix,
    /// Moment for linear acceleration.
    mixed: Matrix,
    angular: Matrix,
}

impl Articulated {
    fn rigid(inertia: &Inertia) -> Self {
        Self {
            linear: Matrix::identity() * inertia.mass,
            mixed: skew(&inertia.moment),
            angular: inertia.rotational,
        }
    }

    /// `self - a bᵀ`, where `a` and `b` are parallel.
    fn less(&self, a: &Force, b: &Force) -> Self {
        Self {
            linear: self.linear - symmetric(|row, column| a.linear[row] * b.linear[column]),
            mixed: self.mixed - a.angular * b.linear.transpose(),
            angular: self.angular - symmetric(|row, column| a.angular[row] * b.angular[column]),
        }
    }

    /// Sets to zero the row and column of a free joint, which rounding would leave near zero.
    fn release(&mut self, subspace: &Motion) {
        let free = if subspace.angular.z == Expr::ZERO {
            self.mixed.column_mut(2).fill(Expr::ZERO);
            &mut self.linear
        } else {
            self.mixed.row_mut(2).fill(Expr::ZERO);
            &mut self.angular
        };
        free.row_mut(2).fill(Expr::ZERO);
        free.column_mut(2).fill(Expr::ZERO);
    }

    fn up(&self, transform: &Transform) -> Self {
        let arm = skew(&transform.offset);
        let linear = transform.symmetric_tensor_up(self.linear);
        let turned = transform.tensor_up(self.mixed);
        let mixed = turned + arm * linear;
        let angular = transform.symmetric_tensor_up(self.angular)
            + symmetric_product(&arm, &turned.transpose())
            - symmetric_product(&mixed, &arm);
        Self { linear, mixed, angular }
    }
}

impl Add for Articulated {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            linear: self.linear + other.linear,
            mixed: self.mixed + other.mixed,
            angular: self.angular + other.angular,
        }
    }
}

impl Mul<Motion> for Articulated {
    type Output = Force;

    fn mul(self, motion: Motion) -> Force {
        Force {
            linear: self.linear * motion.linear + self.mixed.transpose() * motion.angular,
            angular: self.mixed * motion.linear + self.angular * motion.angular,
        }
    }
}

impl Quantity for Articulated {
    fn each(&self, change: impl Fn(Expr) -> Expr) -> Self {
        Self {
            linear: self.linear.map(&change),
            mixed: self.mixed.map(&change),
            angular: self.angular.map(&change),
        }
    }
}

/// M⁻¹ `forces`, with a value for each row. The tree has no mimic joint.
pub(super) fn aba(kinematics: &Kinematics, forces: &[Expr]) -> Vec<Expr> {
    let tree = kinematics.tree;
    let mut inertias: Vec<_> =
        tree.bodies.iter().map(|body| Articulated::rigid(&body.inertia)).collect();
    let mut biases = vec![Force::zero(); tree.bodies.len()];

    // Inward: what each subtree is like to push, and how each joint answers.
    let mut answers = vec![(Expr::ZERO, Force::zero()); tree.bodies.len()];
    for (index, body) in tree.jointed().rev() {
        body.scope("articulate");
        let (row, subspace) = (tree.row(index), body.subspace());
        let column = inertias[index] * subspace;
        let inverse = (subspace.dot(&column) + body.rotor_inertia).inverse(tree.rows[row].floor);
        let free = (forces[row] - subspace.dot(&biases[index])) * inverse;
        answers[index] = (free, column * inverse);

        let mut felt = inertias[index].less(&answers[index].1, &column);
        if body.rotor_inertia == Expr::ZERO {
            felt.release(&subspace);
        }
        let transform = &kinematics.transforms[index];
        tree.pass_up(&mut inertias, index, felt.up(transform));
        let bias = transform.force_up(&(biases[index] + column * free));
        tree.pass_up(&mut biases, index, bias);
    }

    // A floating base is a 6×6 system.
    scope("articulate", None);
    let base = 0..tree.base_rows;
    let entries = |row: usize| {
        let rotor = Force::from_fn(|at| Motion::unit(row).component(at));
        let column = inertias[ROOT] * Motion::unit(row) + rotor * tree.bodies[ROOT].rotor_inertia;
        (0..=row).rev().map(|above| column.component(above)).collect()
    };
    let matrix = TreeMatrix { entries: base.clone().map(entries).collect() };
    let net: Vec<Expr> =
        base.clone().map(|row| forces[row] - biases[ROOT].component(row)).collect();
    let mut result = Ltdl::new(tree.rows[base].to_vec(), matrix).solve(&net);

    // Outward: accelerations.
    let mut accelerations = vec![kinematics.root_motion(&result)];
    for (index, body) in tree.jointed() {
        body.scope("accelerate");
        let carried = kinematics.transforms[index].motion_down(&accelerations[body.parent]);
        let (free, response) = &answers[index];
        let joint = *free - carried.dot(response);
        accelerations.push(carried + body.subspace() * joint);
        result.push(joint);
    }
    result
}

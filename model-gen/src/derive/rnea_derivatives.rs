//! Partial derivatives of inverse dynamics, by the recursion of Singh, Russell and Wensing,
//! "Efficient Analytical Derivatives of Rigid-Body Dynamics using Spatial Vector Algebra" (2022).
//!
//! Everything is in the root's frame, so a pair of joints costs only a few dot products.

use std::ops::Add;

use nalgebra::DMatrix;

use super::kinematics::Kinematics;
use super::rows::{TreeMatrix, ancestors};
use super::spatial::{Force, Inertia, Matrix, Motion, Quantity, Vector, skew, symmetric};
use super::tree::ROOT;
use crate::symbolic::{Expr, scope};

/// A row's motion subspace S, and the rates of it that the derivatives need.
#[derive(Clone, Copy)]
struct Axis {
    subspace: Motion,
    /// Ψ̇ and Ψ̈: the rates of S if it were fixed in the parent.
    rate: Motion,
    acceleration: Motion,
    /// Ψ̇ + Ṡ.
    both_rates: Motion,
}

/// The sums over a subtree.
#[derive(Clone, Copy)]
struct Subtree {
    inertia: Inertia,
    rotational_rate: Matrix,
    momentum: Force,
    force: Force,
}

impl Subtree {
    fn body(inertia: Inertia, velocity: Motion, acceleration: Motion) -> Self {
        let momentum = inertia * velocity;
        let half = skew(&velocity.angular) * inertia.rotational
            - skew(&velocity.linear) * skew(&inertia.moment);
        Self {
            inertia,
            rotational_rate: symmetric(|row, column| half[(row, column)] + half[(column, row)]),
            momentum,
            force: inertia * acceleration + velocity.cross_force(&momentum),
        }
    }

    /// 2 B `motion`, with B the Coriolis matrix. It depends on the angular part alone.
    fn coriolis(&self, motion: &Motion) -> Force {
        let spin = &motion.angular;
        Force {
            linear: spin.cross(&(self.momentum.linear + self.momentum.linear)),
            angular: (self.rotational_rate - skew(&self.momentum.angular)) * spin,
        }
    }

    /// 2 Bᵀ `motion`, which has an angular part only.
    fn coriolis_transposed(&self, motion: &Motion) -> Vector {
        (self.rotational_rate - skew(&self.momentum.angular)).transpose() * motion.angular
            + (self.momentum.linear + self.momentum.linear).cross(&motion.linear)
    }
}

impl Add for Subtree {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            inertia: self.inertia + other.inertia,
            rotational_rate: self.rotational_rate + other.rotational_rate,
            momentum: self.momentum + other.momentum,
            force: self.force + other.force,
        }
    }
}

impl Quantity for Subtree {
    fn each(&self, change: impl Fn(Expr) -> Expr) -> Self {
        Self {
            inertia: self.inertia.each(&change),
            rotational_rate: self.rotational_rate.map(&change),
            momentum: self.momentum.each(&change),
            force: self.force.each(&change),
        }
    }
}

/// ∂τ/∂q and ∂τ/∂v. `v` and `a` hold a value for each row.
pub(super) fn rnea_derivatives(
    kinematics: &Kinematics,
    v: &[Expr],
    a: &[Expr],
) -> [DMatrix<Expr>; 2] {
    let tree = kinematics.tree;
    let (axes, mut subtrees) = outward(kinematics, v, a);

    // For q and for v: a row against its ancestors' columns, and its column against their rows.
    let empty = || TreeMatrix { entries: vec![Vec::new(); tree.rows.len()] };
    let mut parts = [[empty(), empty()], [empty(), empty()]];
    let mut fill = |row: usize, subtree: &Subtree| {
        let axis = &axes[row];
        let inertial = subtree.inertia * axis.subspace;
        let coriolis = subtree.coriolis_transposed(&axis.subspace);
        let mut by_position = subtree.coriolis(&axis.rate) + subtree.inertia * axis.acceleration;
        if row >= tree.base_rows {
            // The base's rows turn with the base, and so see no such term from its own columns.
            by_position = by_position + axis.subspace.cross_force(&subtree.force);
        }
        let by_velocity = subtree.coriolis(&axis.subspace) + subtree.inertia * axis.both_rates;
        for other in std::iter::once(row).chain(ancestors(&tree.rows, row)).map(|at| &axes[at]) {
            let [[q_row, q_column], [v_row, v_column]] = &mut parts;
            q_row.entries[row]
                .push(other.rate.angular.dot(&coriolis) + other.acceleration.dot(&inertial));
            v_row.entries[row]
                .push(other.subspace.angular.dot(&coriolis) + other.both_rates.dot(&inertial));
            q_column.entries[row].push(other.subspace.dot(&by_position));
            v_column.entries[row].push(other.subspace.dot(&by_velocity));
        }
    };

    for (index, body) in tree.jointed().rev() {
        body.scope("partial");
        let subtree = subtrees[index];
        fill(tree.row(index), &subtree);
        body.scope("subtree");
        tree.pass_up(&mut subtrees, index, subtree);
    }
    scope("partial", None);
    (0..tree.base_rows).for_each(|row| fill(row, &subtrees[ROOT]));
    let [by_q, mut by_v] = parts.map(|[rows, columns]| rows.dense(&columns, &tree.rows, tree.nv));
    if tree.floating() {
        // The base's armature takes a force in proportion to ω × v.
        let twist = kinematics.root_motion(v) * tree.bodies[ROOT].rotor_inertia;
        for (first, block) in [(0, skew(&twist.angular)), (3, -skew(&twist.linear))] {
            let mut entries = by_v.fixed_view_mut::<3, 3>(0, first);
            entries += block;
        }
    }
    [by_q, by_v]
}

/// Each row's axis, and each body's own part of its subtree.
fn outward(kinematics: &Kinematics, v: &[Expr], a: &[Expr]) -> (Vec<Axis>, Vec<Subtree>) {
    let tree = kinematics.tree;
    let poses = kinematics.poses(Matrix::identity());

    scope("motion", None);
    let lift = Motion { linear: kinematics.root_lift(), angular: Vector::zeros() };
    let mut motions = vec![(kinematics.root_motion(v), kinematics.root_motion(a) + lift)];
    let (velocity, acceleration) = motions[ROOT];
    let base_axis = |subspace: Motion| Axis {
        subspace,
        rate: Motion::zero(),
        acceleration: lift.cross(&subspace),
        both_rates: velocity.cross(&subspace),
    };
    let mut axes: Vec<Axis> = (0..tree.base_rows).map(Motion::unit).map(base_axis).collect();
    let mut subtrees = vec![Subtree::body(tree.bodies[ROOT].inertia, velocity, acceleration)];

    for (index, body) in tree.jointed() {
        body.scope("motion");
        let (pose, row) = (&poses[index], tree.row(index));
        let (velocity, acceleration) = motions[body.parent];
        let subspace = pose.motion(&body.subspace());
        let rate = velocity.cross(&subspace);
        axes.push(Axis {
            subspace,
            rate,
            acceleration: acceleration.cross(&subspace) + velocity.cross(&rate),
            both_rates: rate + rate,
        });
        let velocity = velocity + subspace * v[row];
        let acceleration = acceleration + subspace * a[row] + rate * v[row];
        motions.push((velocity, acceleration));

        body.scope("force");
        let inertia = body.inertia.rotated(&pose.rotation).shifted(&pose.position);
        subtrees.push(Subtree::body(inertia, velocity, acceleration));
    }
    (axes, subtrees)
}

//! The transform across a joint, kept as turns about coordinate axes and a shift.
//!
//! A turn costs four operations on a vector, and none when it is a multiple of a right angle.

use super::spatial::{Force, Inertia, Matrix, Motion, Vector};
use crate::symbolic::Expr;

/// A rotation about a coordinate axis.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub axis: usize,
    pub cos: Expr,
    pub sin: Expr,
}

impl Turn {
    /// The two axes that move, in right-handed order.
    fn plane(&self) -> (usize, usize) {
        ((self.axis + 1) % 3, (self.axis + 2) % 3)
    }

    fn reversed(&self) -> Self {
        Self { sin: -self.sin, ..*self }
    }

    /// This turn, continued by an angle of the given sine and cosine.
    pub fn continued(&self, sin: Expr, cos: Expr) -> Self {
        Self {
            axis: self.axis,
            cos: self.cos * cos - self.sin * sin,
            sin: self.sin * cos + self.cos * sin,
        }
    }

    fn vector(&self, mut vector: Vector) -> Vector {
        let (x, y) = self.plane();
        (vector[x], vector[y]) = (
            self.cos * vector[x] - self.sin * vector[y],
            self.sin * vector[x] + self.cos * vector[y],
        );
        vector
    }

    /// `R matrix Rᵀ`.
    fn tensor(&self, matrix: Matrix) -> Matrix {
        let half = |matrix: Matrix| {
            Matrix::from_columns(&[0, 1, 2].map(|row| self.vector(matrix.row(row).transpose())))
        };
        half(half(matrix))
    }

    /// `R matrix Rᵀ` of a symmetric matrix, by the double-angle formulas.
    fn symmetric_tensor(&self, matrix: Matrix) -> Matrix {
        if self.cos == Expr::ZERO || self.sin == Expr::ZERO {
            return self.tensor(matrix);
        }
        let (x, y) = self.plane();
        let (sin_sin, sin_cos) = (self.sin * self.sin, self.sin * self.cos);
        let (spread, product) = (matrix[(x, x)] - matrix[(y, y)], matrix[(x, y)]);
        let twice_product = product + product;
        let exchange = spread * sin_sin + twice_product * sin_cos;
        let side = self.vector(matrix.column(self.axis).into());

        let mut turned = matrix;
        turned.set_column(self.axis, &side);
        turned.set_row(self.axis, &side.transpose());
        turned[(x, x)] -= exchange;
        turned[(y, y)] += exchange;
        turned[(x, y)] = product + spread * sin_cos - twice_product * sin_sin;
        turned[(y, x)] = turned[(x, y)];
        turned
    }
}

/// A body's pose in its parent's frame. "Up" is toward the parent, "down" toward the body.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transform {
    /// The rotation is their product, in this order.
    pub turns: [Turn; 3],
    pub offset: Vector,
}

impl Transform {
    pub fn vector_up(&self, vector: Vector) -> Vector {
        self.turns.iter().rev().fold(vector, |vector, turn| turn.vector(vector))
    }

    pub fn vector_down(&self, vector: Vector) -> Vector {
        self.turns.iter().fold(vector, |vector, turn| turn.reversed().vector(vector))
    }

    pub fn tensor_up(&self, matrix: Matrix) -> Matrix {
        self.turns.iter().rev().fold(matrix, |matrix, turn| turn.tensor(matrix))
    }

    pub fn symmetric_tensor_up(&self, matrix: Matrix) -> Matrix {
        self.turns.iter().rev().fold(matrix, |matrix, turn| turn.symmetric_tensor(matrix))
    }

    pub fn force_up(&self, force: &Force) -> Force {
        let linear = self.vector_up(force.linear);
        Force { linear, angular: self.vector_up(force.angular) + self.offset.cross(&linear) }
    }

    pub fn motion_down(&self, motion: &Motion) -> Motion {
        Motion {
            linear: self.vector_down(motion.linear + motion.angular.cross(&self.offset)),
            angular: self.vector_down(motion.angular),
        }
    }

    pub fn inertia_up(&self, inertia: &Inertia) -> Inertia {
        let turned = Inertia {
            mass: inertia.mass,
            moment: self.vector_up(inertia.moment),
            rotational: self.symmetric_tensor_up(inertia.rotational),
        };
        turned.shifted(&self.offset)
    }
}

/// A pose in some common frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pose {
    pub rotation: Matrix,
    pub position: Vector,
}

impl Pose {
    pub fn point(&self, local: &Vector) -> Vector {
        self.position + self.rotation * local
    }

    /// A motion given in this pose's frame, in the common frame.
    pub fn motion(&self, local: &Motion) -> Motion {
        let angular = self.rotation * local.angular;
        Motion { linear: self.rotation * local.linear + self.position.cross(&angular), angular }
    }

    /// A force given in this pose's frame, in the common frame.
    pub fn force(&self, local: &Force) -> Force {
        let linear = self.rotation * local.linear;
        Force { linear, angular: self.rotation * local.angular + self.position.cross(&linear) }
    }

    /// The pose of a child of the body that has this pose.
    pub fn child(&self, transform: &Transform) -> Self {
        let row = |row| transform.vector_down(self.rotation.row(row).transpose()).transpose();
        Self {
            rotation: Matrix::from_rows(&[0, 1, 2].map(row)),
            position: self.point(&transform.offset),
        }
    }
}

//! The mass properties of a rigid body, as numbers.

use nalgebra::{IsometryMatrix3, Matrix3, Vector3};

/// Mass properties in some frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Inertia {
    pub mass: f64,
    pub center: Vector3<f64>,
    /// About the centre of mass, along the frame's axes.
    pub rotational: Matrix3<f64>,
}

impl Inertia {
    /// The same body, described in another frame.
    pub fn transformed(&self, new_from_old: &IsometryMatrix3<f64>) -> Self {
        let rotation = new_from_old.rotation.matrix();
        Self {
            mass: self.mass,
            center: rotation * self.center + new_from_old.translation.vector,
            rotational: rotation * self.rotational * rotation.transpose(),
        }
    }

    /// The rotational inertia about `point`, by the parallel-axis theorem.
    pub fn about(&self, point: &Vector3<f64>) -> Matrix3<f64> {
        let arm = (self.center - point).cross_matrix();
        self.rotational - arm * arm * self.mass
    }
}

impl std::ops::Add for Inertia {
    type Output = Self;

    /// Two bodies welded together.
    fn add(self, other: Self) -> Self {
        let mass = self.mass + other.mass;
        let center = if self.mass == 0.0 {
            other.center
        } else {
            self.center + (other.center - self.center) * (other.mass / mass)
        };
        let rotational = self.about(&center) + other.about(&center);
        Self { mass, center, rotational }
    }
}

/// Why no body has this mass and rotational inertia, if none has.
pub(crate) fn impossibility(mass: f64, rotational: &Matrix3<f64>) -> Option<String> {
    let scale = rotational.amax();
    if scale == 0.0 {
        return None;
    } else if mass == 0.0 {
        return Some("there is rotational inertia but no mass".into());
    }
    let eigen = (rotational / scale).try_symmetric_eigen(f64::EPSILON, 1000)?;
    let mut moments: [f64; 3] = (eigen.eigenvalues * scale).into();
    moments.sort_by(f64::total_cmp);
    let ([least, middle, most], slack) = (moments, 1e-6 * scale);
    if least < -slack {
        Some(format!("a principal moment is negative ({least:.3e})"))
    } else if least + middle < most - slack {
        let sum = format!("{least:.3e} + {middle:.3e} < {most:.3e}");
        Some(format!("the principal moments break the triangle inequality ({sum})"))
    } else {
        None
    }
}

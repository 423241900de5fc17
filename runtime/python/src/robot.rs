//! The built-in robots' constants and generated dynamics.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use sealegs::model::{Description, LEGS, LegDescription, NQ, NV};
use sealegs::nalgebra::Vector3;
use sealegs::robots;

use crate::arrays::{Array, Input, array, flat, vector};

type Position = [f64; NQ];
type Rates = [f64; NV];
type Jacobians = [[Rates; 3]; LEGS];

/// One robot's generated functions.
struct Kernels {
    contact_limbs: [Option<usize>; LEGS],
    mass_matrix: fn(&Position, &mut [Rates; NV]),
    bias_forces: fn(&Position, &Rates, &mut Rates),
    inverse_dynamics: fn(&Position, &Rates, &Rates, &mut Rates),
    forward_dynamics: fn(&Position, &Rates, &Rates, &mut Rates),
    center_of_mass: fn(&Position, &mut [f64; 3]),
    contact_positions: fn(&Position, &mut [[f64; 3]; LEGS]),
    contact_jacobians: fn(&Position, &mut Jacobians),
    contact_jacobians_dot: fn(&Position, &Rates, &mut Jacobians),
}

macro_rules! kernels {
    ($(($module:ident, $name:ident)),* $(,)?) => {
        /// In the order of [`robots::NAMES`].
        const KERNELS: &[Kernels] = &[$(Kernels {
            contact_limbs: sealegs_generated::$module::CONTACT_LIMBS,
            mass_matrix: sealegs_generated::$module::mass_matrix,
            bias_forces: sealegs_generated::$module::bias_forces,
            inverse_dynamics: sealegs_generated::$module::inverse_dynamics,
            forward_dynamics: sealegs_generated::$module::forward_dynamics,
            center_of_mass: sealegs_generated::$module::center_of_mass,
            contact_positions: sealegs_generated::$module::contact_positions,
            contact_jacobians: sealegs_generated::$module::contact_jacobians,
            contact_jacobians_dot: sealegs_generated::$module::contact_jacobians_dot,
        }),*];
    };
}

sealegs_generated::quadrupeds!(kernels);

/// A built-in robot, with the dynamics `M(q) a + C(q, v) = tau`. Feet are in the order of the legs.
#[pyclass(frozen, module = "sealegs")]
pub(crate) struct Robot {
    name: &'static str,
    description: Description,
    kernels: &'static Kernels,
}

impl Robot {
    fn per_joint<'py>(
        &self,
        py: Python<'py>,
        field: fn(&LegDescription) -> Vector3<f64>,
    ) -> Array<'py> {
        let legs: [[f64; 3]; LEGS] = self.description.legs.each_ref().map(|leg| field(leg).into());
        flat(py, legs.as_flattened())
    }

    /// Puts a list over the contacts into the order of the legs.
    fn by_leg<T: Copy>(&self, contacts: [T; LEGS]) -> [T; LEGS] {
        let mut legs = contacts;
        for (leg, value) in self.kernels.contact_limbs.into_iter().flatten().zip(contacts) {
            legs[leg] = value;
        }
        legs
    }

    fn jacobians<'py>(&self, py: Python<'py>, rows: Jacobians) -> PyResult<Array<'py>> {
        array(py, self.by_leg(rows).as_flattened().as_flattened(), &[LEGS, 3, NV])
    }
}

/// The argument `q`, with its quaternion normalised.
fn position(q: &Input) -> PyResult<Position> {
    let mut q: Position = vector("q", q)?;
    let length = q[3..7].iter().map(|part| part * part).sum::<f64>().sqrt();
    if length == 0.0 {
        return Err(PyValueError::new_err("the quaternion `q[3:7]` is zero; level is 0, 0, 0, 1"));
    }
    q[3..7].iter_mut().for_each(|part| *part /= length);
    Ok(q)
}

#[pymethods]
impl Robot {
    #[new]
    #[pyo3(signature = (name = "laikago"))]
    pub(crate) fn new(name: &str) -> PyResult<Self> {
        let index = robots::NAMES.iter().position(|known| *known == name);
        let (Some(index), Some(model)) = (index, robots::by_name(name)) else {
            let message = format!("no robot is called {name:?}; there are {:?}", robots::NAMES);
            return Err(PyValueError::new_err(message));
        };
        let (name, kernels) = (robots::NAMES[index], &KERNELS[index]);
        Ok(Self { name, description: model.description(), kernels })
    }

    fn __repr__(&self) -> String {
        format!("Robot('{}')", self.name)
    }

    /// Its name, one of `ROBOTS`.
    #[getter]
    fn name(&self) -> &str {
        self.name
    }

    /// Its whole mass.
    #[getter]
    fn mass(&self) -> f64 {
        self.description.mass
    }

    /// The joints' names, in the order of `q[7:]`.
    #[getter]
    fn joint_names(&self) -> Vec<&str> {
        self.description.legs.iter().flat_map(|leg| leg.joint_names).collect()
    }

    /// The foot links' names.
    #[getter]
    fn foot_names(&self) -> [&str; LEGS] {
        self.description.legs.each_ref().map(|leg| leg.foot_name)
    }

    /// Each joint's least angle.
    #[getter]
    fn lower_limits<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.per_joint(py, |leg| leg.lower)
    }

    /// Each joint's greatest angle.
    #[getter]
    fn upper_limits<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.per_joint(py, |leg| leg.upper)
    }

    /// Each joint's greatest torque.
    #[getter]
    fn torque_limits<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.per_joint(py, |leg| leg.effort)
    }

    /// M, 18 by 18.
    fn mass_matrix<'py>(&self, q: Input<'py>) -> PyResult<Array<'py>> {
        let mut out = [[0.0; NV]; NV];
        (self.kernels.mass_matrix)(&position(&q)?, &mut out);
        array(q.py(), out.as_flattened(), &[NV, NV])
    }

    /// C: the Coriolis, centrifugal and gravity terms.
    fn bias_forces<'py>(&self, q: Input<'py>, v: Input<'py>) -> PyResult<Array<'py>> {
        let mut out = [0.0; NV];
        (self.kernels.bias_forces)(&position(&q)?, &vector("v", &v)?, &mut out);
        Ok(flat(q.py(), &out))
    }

    /// The 18 generalised forces `M a + C`.
    fn inverse_dynamics<'py>(
        &self,
        q: Input<'py>,
        v: Input<'py>,
        a: Input<'py>,
    ) -> PyResult<Array<'py>> {
        let mut out = [0.0; NV];
        (self.kernels.inverse_dynamics)(
            &position(&q)?,
            &vector("v", &v)?,
            &vector("a", &a)?,
            &mut out,
        );
        Ok(flat(q.py(), &out))
    }

    /// The accelerations that the 18 generalised forces `tau` cause, with no contact.
    fn forward_dynamics<'py>(
        &self,
        q: Input<'py>,
        v: Input<'py>,
        tau: Input<'py>,
    ) -> PyResult<Array<'py>> {
        let mut out = [0.0; NV];
        (self.kernels.forward_dynamics)(
            &position(&q)?,
            &vector("v", &v)?,
            &vector("tau", &tau)?,
            &mut out,
        );
        Ok(flat(q.py(), &out))
    }

    /// The centre of mass, in the world frame.
    fn center_of_mass<'py>(&self, q: Input<'py>) -> PyResult<Array<'py>> {
        let mut out = [0.0; 3];
        (self.kernels.center_of_mass)(&position(&q)?, &mut out);
        Ok(flat(q.py(), &out))
    }

    /// The centres of the feet in the world frame, 4 by 3.
    fn contact_positions<'py>(&self, q: Input<'py>) -> PyResult<Array<'py>> {
        let mut out = [[0.0; 3]; LEGS];
        (self.kernels.contact_positions)(&position(&q)?, &mut out);
        array(q.py(), self.by_leg(out).as_flattened(), &[LEGS, 3])
    }

    /// J, 4 by 3 by 18: `J @ v` gives the feet's velocities.
    fn contact_jacobians<'py>(&self, q: Input<'py>) -> PyResult<Array<'py>> {
        let mut out = Jacobians::default();
        (self.kernels.contact_jacobians)(&position(&q)?, &mut out);
        self.jacobians(q.py(), out)
    }

    /// The time derivative of J.
    fn contact_jacobians_dot<'py>(&self, q: Input<'py>, v: Input<'py>) -> PyResult<Array<'py>> {
        let mut out = Jacobians::default();
        (self.kernels.contact_jacobians_dot)(&position(&q)?, &vector("v", &v)?, &mut out);
        self.jacobians(q.py(), out)
    }
}

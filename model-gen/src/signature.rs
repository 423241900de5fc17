//! The arguments and documentation of each function.

use crate::function::Function;

/// The length of an array: a number, or one of the module's constants.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Size {
    Fixed(usize),
    Named(&'static str),
}

use Size::{Fixed, Named};

const NQ: Size = Named("NQ");
const NV: Size = Named("NV");
const NC: Size = Named("NC");
const NF: Size = Named("NF");
const NB: Size = Named("NB");
const NL: Size = Named("NL");
const ND: Size = Named("ND");
const XYZ: Size = Fixed(3);

/// A named array of numbers, outermost size first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Array {
    pub name: &'static str,
    pub shape: &'static [Size],
}

macro_rules! arrays {
    ($($name:ident $shape:tt),*) => {
        &[$(Array { name: stringify!($name), shape: &$shape }),*]
    };
}

/// The fields of `ControlTerms`, with their documentation.
pub(crate) const CONTROL_TERMS: [(Array, &str); 13] = {
    const fn field(name: &'static str, shape: &'static [Size]) -> Array {
        Array { name, shape }
    }
    [
        (field("base_axes", &[XYZ, XYZ]), "The base's x, y and z axes in the world."),
        (field("mass_base", &[NB, NB]), "M in the base's rows and columns."),
        (field("bias_base", &[NB]), "C in the base's rows."),
        (field("mass_coupling", &[NL, ND, NB]), "M in the base's rows and each limb's columns."),
        (field("mass_limb", &[NL, ND, ND]), "M in each limb's rows and columns."),
        (field("bias_limb", &[NL, ND]), "C in each limb's rows."),
        (field("center_of_mass", &[XYZ]), "The centre of mass in the world."),
        (field("center_of_mass_velocity", &[XYZ]), "Its velocity in the world."),
        (field("contact_position", &[NC, XYZ]), "Each contact in the world."),
        (field("contact_velocity", &[NC, XYZ]), "J v of each contact."),
        (field("contact_drift", &[NC, XYZ]), "J̇ v of each contact."),
        (field("contact_jacobian_base", &[NC, NB, XYZ]), "Each contact's J in the base's columns."),
        (field("contact_jacobian_limb", &[NC, ND, XYZ]), "Each contact's J in its limb's columns."),
    ]
};

pub(crate) struct Signature {
    pub inputs: &'static [Array],
    /// For `control_terms`, the fields of its one output.
    pub outputs: Vec<Array>,
    pub doc: &'static str,
}

pub(crate) fn signature(function: Function) -> Signature {
    use Function::*;
    let q: &[Array] = arrays!(q[NQ]);
    let q_v: &[Array] = arrays!(q[NQ], v[NV]);
    let q_v_a: &[Array] = arrays!(q[NQ], v[NV], a[NV]);
    let q_v_tau: &[Array] = arrays!(q[NQ], v[NV], tau[NV]);
    let (inputs, outputs, doc): (_, &[Array], _) = match function {
        MassMatrix => (q, arrays!(out[NV, NV]), "The mass matrix M(q), both triangles."),
        BiasForces => (
            q_v,
            arrays!(out[NV]),
            "C(q, v): Coriolis, centrifugal and gravity forces, without joint damping or friction.",
        ),
        InverseDynamics => (q_v_a, arrays!(out[NV]), "The forces M(q) a + C(q, v)."),
        ForwardDynamics => (
            q_v_tau,
            arrays!(out[NV]),
            "The accelerations M(q)⁻¹ (tau − C(q, v)). A joint that moves no inertia gets zero.",
        ),
        CenterOfMass => (q, arrays!(out[XYZ]), "The centre of mass of all links, in the world."),
        CenterOfMassJacobian => {
            (q, arrays!(out[XYZ, NV]), "The map from `v` to the centre of mass's world velocity.")
        }
        ContactPositions => (q, arrays!(out[NC, XYZ]), "Each contact link's origin in the world."),
        ContactJacobians => (
            q,
            arrays!(out[NC, XYZ, NV]),
            "J_f: for each contact, the map from `v` to its origin's world velocity.",
        ),
        ContactJacobiansDot => {
            (q_v, arrays!(out[NC, XYZ, NV]), "The time derivative of `contact_jacobians`.")
        }
        FramePoses => (
            q,
            arrays!(positions[NF, XYZ], rotations[NF, XYZ, XYZ]),
            "Each frame's origin in the world, and the rows of its `world_from_frame` rotation.",
        ),
        FrameJacobians => (
            q,
            arrays!(out[NF, Fixed(6), NV]),
            "For each frame, the map from `v` to its origin's velocity, then its angular velocity,\n\
             both along the world's axes.",
        ),
        FrameJacobiansDot => {
            (q_v, arrays!(out[NF, Fixed(6), NV]), "The time derivative of `frame_jacobians`.")
        }
        BasePose => (
            q,
            arrays!(out[Fixed(6)]),
            "The base's world position, then roll, pitch and yaw with R = Rz·Ry·Rx.",
        ),
        BasePoseJacobian => (
            q,
            arrays!(out[Fixed(6), NV]),
            "The map from `v` to the rate of `base_pose`. Singular where the pitch is ±90°.",
        ),
        BasePoseJacobianDot => {
            (q_v, arrays!(out[Fixed(6), NV]), "The time derivative of `base_pose_jacobian`.")
        }
        Outputs => (
            q,
            arrays!(out[Fixed(9)]),
            "The outputs h: `base_pose`, then the world position of contact `swing`.",
        ),
        OutputJacobian => {
            (q, arrays!(out[Fixed(9), NV]), "J_h: the map from `v` to the rate of `outputs`.")
        }
        OutputJacobianDot => {
            (q_v, arrays!(out[Fixed(9), NV]), "The time derivative of `output_jacobian`.")
        }
        ControlTerms => (
            q_v,
            &CONTROL_TERMS.map(|(field, _)| field),
            "All that a control tick needs, in one pass and without the blocks that are zero.",
        ),
        MassMatrixInverse => (
            q,
            arrays!(out[NV, NV]),
            "M(q)⁻¹, both triangles. A joint that moves no inertia gets zeros.",
        ),
        InverseDynamicsDerivatives => (
            q_v_a,
            arrays!(d_dq[NV, NV], d_dv[NV, NV]),
            "The partial derivatives of `inverse_dynamics`; that for `a` is `mass_matrix`.\n\
             Column j of `d_dq` is for a step of `q` along the j-th velocity.",
        ),
        ForwardDynamicsDerivatives => (
            q_v_tau,
            arrays!(d_dq[NV, NV], d_dv[NV, NV], d_dtau[NV, NV]),
            "The partial derivatives of `forward_dynamics`.\n\
             Column j of `d_dq` is for a step of `q` along the j-th velocity.",
        ),
        CentroidalMomentumMatrix => (
            q,
            arrays!(out[Fixed(6), NV]),
            "The map from `v` to the links' linear momentum, then their angular momentum about the\n\
             centre of mass, both along the world's axes.",
        ),
        CentroidalMomentumMatrixDot => (
            q_v,
            arrays!(out[Fixed(6), NV]),
            "The time derivative of `centroidal_momentum_matrix`.",
        ),
    };
    Signature { inputs, outputs: outputs.to_vec(), doc }
}

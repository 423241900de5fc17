"""The optional functions and the model TOML's options, compiled and compared with Pinocchio."""

import ctypes
import re
import subprocess

import numpy as np
import pinocchio as pin
import pytest

LOCKED, LOCKED_AT, ROTOR, FRAME, VARIABLE = "RL_hip_joint", 0.3, 0.02, "FL_foot", "RR_calf"
MODEL = """
urdf = '{urdf}'
base = "{base}"
contacts = [{{ link = "{frame}", frame = true }}]
variable_links = ["{variable}"]
functions = [
    "frame_poses", "frame_jacobians", "frame_jacobians_dot", "center_of_mass_jacobian",
    "forward_dynamics_derivatives", "centroidal_momentum_matrix", "centroidal_momentum_matrix_dot",
]
joints."*".rotor_inertia = {rotor}
joints.{locked}.locked = {locked_at}
"""


def shim(source):
    """Exports each function to C. Every argument is a reference, and links come as ten numbers."""
    lines = ["mod robot; use robot::*;"]
    for name, parameters in re.findall(r"^pub fn (\w+)\(([^)]*)\)", source, re.MULTILINE):
        names = ", ".join(re.findall(r"(\w+):", parameters))
        parameters = parameters.replace("&[LinkInertia; NP]", "&[f64; 10]")
        links = """let links = &[LinkInertia {
            mass: links[0],
            center: links[1..4].try_into().unwrap(),
            rotational: links[4..].try_into().unwrap(),
        }];"""
        lines.append(
            f'#[unsafe(no_mangle)] extern "C" fn {name}({parameters}) '
            f"{{ {links if 'links' in names else ''} robot::{name}({names}) }}"
        )
    return "\n".join(lines)


class Pair:
    """Our module and Pinocchio's model of the same robot, carrying the same changed link."""

    def __init__(self, library, urdf, floating):
        self.library = ctypes.CDLL(str(library))
        joint = [pin.JointModelFreeFlyer()] if floating else []
        whole = pin.buildModelFromUrdf(str(urdf), *joint)
        locked = pin.neutral(whole)
        locked[whole.joints[whole.getJointId(LOCKED)].idx_q] = LOCKED_AT
        self.model = model = pin.buildReducedModel(whole, [whole.getJointId(LOCKED)], locked)
        model.armature[6 * floating :] = ROTOR

        # Pinocchio has welded the foot to the calf already, so the calf's is the part to replace.
        calf = pin.Inertia(3.0, np.array([0.02, -0.01, -0.1]), np.diag([0.02, 0.03, 0.04]) + 0.002)
        foot = model.frames[model.getFrameId("RR_foot_fixed")]
        foot_inertia = whole.frames[whole.getFrameId("RR_foot_fixed")].inertia
        model.inertias[foot.parentJoint] = calf + foot.placement.act(foot_inertia)
        self.links = np.r_[calf.mass, calf.lever, calf.inertia[np.triu_indices(3)]]
        self.data = model.createData()

        # Pinocchio sorts sibling joints by name, and we keep the file's order.
        names = re.findall(r'<joint name="(\w+)" type="revolute"', urdf.read_text())
        joints = [model.joints[model.getJointId(name)] for name in names if name != LOCKED]
        self.in_q = [*range(7 * floating), *(joint.idx_q for joint in joints)]
        self.in_v = [*range(6 * floating), *(joint.idx_v for joint in joints)]

    def states(self):
        rng = np.random.default_rng(4)
        for _ in range(10):
            step, v, a = rng.uniform(-3, 3, (3, self.model.nv))
            yield pin.integrate(self.model, pin.neutral(self.model), step), v, a

    def check(self, name, inputs, expected):
        arguments = [self.links] * name.endswith("_with") + [inputs[0][self.in_q]]
        arguments += [vector[self.in_v] for vector in inputs[1:]]
        outputs = [np.full(matrix.shape, np.nan) for matrix in expected]
        getattr(self.library, name)(*(array.ctypes for array in arguments + outputs))
        for actual, matrix in zip(outputs, expected, strict=True):
            for axis, length in enumerate(matrix.shape):
                if length == self.model.nv:
                    matrix = matrix.take(self.in_v, axis)
            assert np.abs(actual - matrix).max() <= 1e-10 * max(1, np.abs(matrix).max()), name


@pytest.fixture(scope="module", params=["floating", "fixed"])
def pair(request, model_gen, laikago, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    (folder / "robot.toml").write_text(
        MODEL.format(
            urdf=laikago,
            base=request.param,
            frame=FRAME,
            variable=VARIABLE,
            rotor=ROTOR,
            locked=LOCKED,
            locked_at=LOCKED_AT,
        )
    )
    model_gen("generate", folder / "robot.toml", "-o", folder / "robot.rs")
    (folder / "shim.rs").write_text(shim((folder / "robot.rs").read_text()))
    command = "rustc --edition 2024 --crate-type cdylib shim.rs -o shim.so"
    subprocess.run(command.split(), cwd=folder, check=True)
    return Pair(folder / "shim.so", laikago, request.param == "floating")


def test_derivatives_and_inverse_mass_matrix(pair):
    model, data = pair.model, pair.data
    for q, v, a in pair.states():
        partials = pin.computeRNEADerivatives(model, data, q, v, a)[:2]
        pair.check("inverse_dynamics_derivatives_with", [q, v, a], partials)
        pair.check("forward_dynamics_with", [q, v, a], [pin.aba(model, data, q, v, a)])
        partials = pin.computeABADerivatives(model, data, q, v, a)
        pair.check("forward_dynamics_derivatives_with", [q, v, a], partials)
        pair.check("mass_matrix_inverse_with", [q], [pin.computeMinverse(model, data, q)])


def test_centroidal_momentum(pair):
    model, data = pair.model, pair.data
    if model.nq == model.nv:
        # Pinocchio leaves a fixed base out of the centre of mass. The linear rows do not use it.
        for q, _, _ in pair.states():
            mass = sum(inertia.mass for inertia in model.inertias)
            linear = pin.computeCentroidalMap(model, data, q)[:3]
            pair.check("center_of_mass_jacobian_with", [q], [linear / mass])
        return
    for q, v, _ in pair.states():
        pair.check("center_of_mass_jacobian_with", [q], [pin.jacobianCenterOfMass(model, data, q)])
        pair.check("centroidal_momentum_matrix_with", [q], [pin.ccrba(model, data, q, v)])
        pair.check("centroidal_momentum_matrix_dot_with", [q, v], [pin.dccrba(model, data, q, v)])


def test_frames(pair):
    model, data, frame = pair.model, pair.data, pair.model.getFrameId(FRAME)
    for q, v, _ in pair.states():
        pin.computeJointJacobiansTimeVariation(model, data, q, v)
        pose = pin.updateFramePlacement(model, data, frame)
        pair.check("frame_poses", [q], [pose.translation, pose.rotation])
        where = (model, data, frame, pin.LOCAL_WORLD_ALIGNED)
        pair.check("frame_jacobians", [q], [pin.getFrameJacobian(*where)])
        pair.check("frame_jacobians_dot", [q, v], [pin.getFrameJacobianTimeVariation(*where)])

"""Generates a module from a URDF, compiles it with plain rustc, and compares it with Pinocchio."""

import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin
from numpy.typing import NDArray

Array = NDArray[np.float64]
STATES = 20


class Reference:
    """Pinocchio's floating-base model, seen through the generated code's coordinates."""

    def __init__(self, urdf: Path, names: list[str], contacts: list[str], floating: bool) -> None:
        self.model = model = pin.buildModelFromUrdf(str(urdf), pin.JointModelFreeFlyer())
        self.data = model.createData()
        self.frames = [model.getFrameId(link, pin.FrameType.BODY) for link in contacts]
        self.floating, self.joints = floating, len(names)
        mimics = {j.get("name"): j.find("mimic") for j in ElementTree.parse(urdf).findall("joint")}
        moving = list(model.names)[2:]
        assert sorted(names) == sorted(name for name in moving if mimics[name] is None)

        # Pinocchio's v is `spread` times ours. A mimic joint follows its leader's coordinate.
        base = 6 * floating
        self.spread = np.zeros((model.nv, base + len(names)))
        self.spread[:base, :base] = np.eye(base)
        self.offset = np.zeros(model.nv)
        for row, name in enumerate(moving, 6):
            scale = 1.0
            while (mimic := mimics[name]) is not None:
                self.offset[row] += scale * float(mimic.get("offset", 0))
                scale *= float(mimic.get("multiplier", 1))
                name = mimic.get("joint")
            self.spread[row, base + names.index(name)] = scale

    def random_state(self, random: np.random.Generator) -> list[Array]:
        q = random.uniform(-4, 4, self.joints)
        if self.floating:
            quaternion = random.normal(size=4)
            q = np.r_[random.uniform(-2, 2, 3), quaternion / np.linalg.norm(quaternion), q]
        return [q, *random.uniform(-3, 3, (2, self.spread.shape[1]))]

    def evaluate(self, q: Array, v: Array, a: Array) -> dict[str, Array]:
        """Each function's value, in the order in which driver.rs prints them."""
        model, data, spread = self.model, self.data, self.spread
        angles = spread[:, 6 * self.floating :] @ q[7 * self.floating :] + self.offset
        full = pin.integrate(model, pin.neutral(model), angles)
        if self.floating:
            full[:7] = q[:7]
        mass = spread.T @ pin.crba(model, data, full) @ spread
        bias = spread.T @ pin.nonLinearEffects(model, data, full, spread @ v)
        center = pin.centerOfMass(model, data, full).copy()
        pin.computeJointJacobiansTimeVariation(model, data, full, spread @ v)
        pin.updateFramePlacements(model, data)

        def jacobians(get: Callable[..., Array]) -> Array:
            rows = [get(model, data, frame, pin.LOCAL_WORLD_ALIGNED)[:3] for frame in self.frames]
            return np.array(rows) @ spread

        return {
            "mass_matrix": mass,
            "bias_forces": bias,
            "inverse_dynamics": mass @ a + bias,
            "forward_dynamics": mass @ a + bias,  # compared as a force: M may be ill-conditioned
            "center_of_mass": center,
            "contact_positions": np.array([data.oMf[frame].translation for frame in self.frames]),
            "contact_jacobians": jacobians(pin.getFrameJacobian),
            "contact_jacobians_dot": jacobians(pin.getFrameJacobianTimeVariation),
        }


def run(*command: str | Path, stdin: str = "") -> list[str]:
    done = subprocess.run(command, input=stdin, stdout=subprocess.PIPE, text=True, check=True)
    return done.stdout.splitlines()


def leaf_links(urdf: Path) -> list[str]:
    """Up to four leaf links, spread over the tree."""
    tree = ElementTree.parse(urdf)
    parents = {parent.attrib["link"] for parent in tree.findall("joint/parent")}
    children = [child.attrib["link"] for child in tree.findall("joint/child")]
    leaves = [link for link in children if link not in parents]
    return leaves[:: -max(1, len(leaves) // 4)][:4]


def errors(
    model_gen: Callable[..., str], urdf: Path, reference_urdf: Path, base: str, folder: Path
) -> dict[str, float]:
    """Each function's worst error over random states, relative to its largest entry or to 1."""
    contacts = leaf_links(reference_urdf)
    flags = [word for contact in contacts for word in ("--contact", contact)]
    model_gen("generate", urdf, "--base", base, *flags, "-o", folder / "robot.rs")
    shutil.copy(Path(__file__).with_name("driver.rs"), folder)
    # Rust never reorders floating-point arithmetic, so optimising would only take longer.
    run("rustc", "--edition=2024", folder / "driver.rs", "-o", folder / "driver")

    names = [name for name in run(folder / "driver")[0].split("\t") if name]
    reference = Reference(reference_urdf, names, contacts, base == "floating")
    random = np.random.default_rng(0)
    worst: dict[str, float] = {}
    for _ in range(STATES):
        state = reference.random_state(random)
        expected = reference.evaluate(*state)
        numbers = np.concatenate([*state, expected["inverse_dynamics"]]).tolist()
        lines = run(folder / "driver", stdin=" ".join(map(repr, numbers)))[1:]
        for (name, want), line in zip(expected.items(), lines, strict=True):
            got = np.array(line.split(), float).reshape(want.shape)
            if name == "forward_dynamics":
                got = expected["mass_matrix"] @ got + expected["bias_forces"]
            error = np.abs(got - want).max() / max(1.0, np.abs(want).max())
            worst[name] = float(np.maximum(worst.get(name, 0.0), error))  # keeps a NaN
    return worst

"""dynibo as a contender: its URDF, and the way between its conventions and sealegs's."""

import ctypes
import shutil
import tomllib
from pathlib import Path

import build
import numpy as np
import pinocchio as pin
from robots import GRAVITY, Array, Robot, States
from timing import Contender, Harness

# dynibo's gravity is fixed at 9.80665 m/s². Running its clock slower makes that sealegs's gravity:
# accelerations and forces scale by this ratio, and velocities by its root.
SCALE = 9.80665 / GRAVITY
BUILDS = {"native": "-C target-cpu=native", "generic": ""}


def version() -> str:
    manifest = tomllib.loads((build.NATIVE / "dynibo/Cargo.toml").read_text())
    return str(manifest["dependencies"]["dynibo"].lstrip("="))


def library(name: str) -> Path:
    crate = build.NATIVE / "dynibo"
    inputs = [crate / file for file in ("lib.rs", "Cargo.toml", "Cargo.lock", "../job.rs")]
    key = build.fingerprint([BUILDS[name], build.version("rustc")], inputs)
    path, target = build.CACHE / f"lib/dynibo-{name}.{key}.so", build.CACHE / f"dynibo-{name}"
    if not path.exists():
        build.say(f"compiling dynibo-{name}")
        where = ["--manifest-path", str(crate / "Cargo.toml"), "--target-dir", str(target)]
        build.run("cargo", "build", "--release", "--locked", *where, RUSTFLAGS=BUILDS[name])
        shutil.move(target / "release/libdynibo_harness.so", path)
    return path


def merged_urdf(robot: Robot) -> str:
    """The robot with its fixed links merged, so that dynibo visits no more bodies than the rest."""

    def words(values: Array) -> str:
        return " ".join(map(repr, values.tolist()))

    parts = [] if robot.floating else ['<link name="body-1"/>']
    for i, joint in enumerate(robot.joints):
        body = joint.inertia
        entries = [
            f'i{"xyz"[row]}{"xyz"[column]}="{float(body.inertia[row, column])!r}"'
            for row, column in zip(*np.triu_indices(3))
        ]
        parts.append(
            f'<link name="body{i}"><inertial><origin xyz="{words(body.lever)}"/>'
            f'<mass value="{body.mass!r}"/><inertia {" ".join(entries)}/></inertial></link>'
        )
        if not joint.floats:
            angles = pin.rpy.matrixToRpy(joint.rotation)
            parts.append(
                f'<joint name="joint{i}" type="continuous"><axis xyz="{words(joint.axis)}"/>'
                f'<origin xyz="{words(joint.translation)}" rpy="{words(angles)}"/>'
                f'<parent link="body{joint.parent}"/><child link="body{i}"/></joint>'
            )
    return "\n".join(['<robot name="merged">', *parts, "</robot>"])


def joint_order(robot: Robot) -> list[int]:
    """The joints that turn, counted from zero in sealegs's order, in dynibo's: breadth first."""
    depth = {-1: 0}
    for i, joint in enumerate(robot.joints):
        depth[i] = depth[joint.parent] + 1
    return sorted(range(len(depth) - 1 - robot.floating), key=lambda i: depth[i + robot.floating])


def reordered(rows: Array, robot: Robot) -> Array:
    """Rows whose last entries are the joints, with those in dynibo's order."""
    order = joint_order(robot)
    base = rows.shape[1] - len(order)
    return np.ascontiguousarray(rows[:, [*range(base), *(base + i for i in order)]])


def conventions(robot: Robot) -> tuple[Array, Array]:
    """For each state, T and d such that dynibo's velocity is T v and its acceleration T a + d."""
    states = robot.states
    change = np.tile(np.eye(robot.nv), (len(states.q), 1, 1))
    drift = np.zeros_like(states.v)
    if robot.floating:
        for i, (q, v) in enumerate(zip(states.q, states.v)):
            rotation = pin.XYZQUATToSE3(q[:7]).rotation
            change[i, :6, :6] = np.kron([[0, 1], [1, 0]], rotation)
            drift[i, 3:6] = rotation @ np.cross(v[3:6], v[:3])
    return reordered(change, robot), drift


class Dynibo:
    def __init__(self, robot: Robot) -> None:
        self.robot = robot
        self.harnesses = {name: Harness(library(name)) for name in BUILDS}
        urdf = build.CACHE / f"{robot.name}-merged.urdf"
        urdf.write_text(merged_urdf(robot))
        for harness in self.harnesses.values():
            harness.library.load(bytes(urdf), ctypes.c_bool(robot.floating))

    def contenders(self, kernel: str) -> list[Contender]:
        (change, drift), states, nv = conventions(self.robot), self.robot.states, self.robot.nv

        def there(rows: Array) -> Array:
            return np.einsum("sij,sj->si", change, rows)

        def back(rows: Array) -> Array:
            return np.einsum("sji,sj->si", change, rows)

        def convert(answers: Array) -> Array:
            if kernel == "mass_matrix":
                mass = change.transpose(0, 2, 1) @ answers.reshape(-1, nv, nv) @ change
                return mass.reshape(answers.shape)
            return back(answers / SCALE - (drift if kernel == "forward_dynamics" else 0))

        x = {"bias_forces": drift, "inverse_dynamics": there(states.x) + drift}.get(kernel)
        x = there(states.x) if x is None else x
        own = States(reordered(states.q, self.robot), there(states.v) * SCALE**0.5, x * SCALE)
        # C in one call is inverse dynamics at rest.
        name = "inverse_dynamics" if kernel == "bias_forces" else kernel
        return [
            Contender("dynibo", f"{flags}, {variant}", function, own, convert)
            for flags, harness in self.harnesses.items()
            for variant, function in harness.variants(name)
        ]

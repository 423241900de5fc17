"""Plays a sealegs scenario in MuJoCo, with MuJoCo's own dynamics and contacts.

    python runtime/python/examples/mujoco_walk.py treadmill-push --view

The scenario gives the robot, the surface, the commands, the pushes and the controller. Its
delay, payload, noise, hardware, battens and patches belong to the built-in simulator
and are not played.
"""

import argparse
import math
import sys
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import mujoco
import numpy as np
from numpy.typing import NDArray

import sealegs

Array = NDArray[np.float64]

MODELS = Path(__file__).resolve().parents[3] / "models"
MAX_STEP = 0.001
# The deck is so heavy that the robot does not move it.
DECK_MASS = 1e5
DECK_INERTIA = 1e6
# The solver's tolerance is relative to the model's inertia, so a heavy deck needs a far tighter one.
TOLERANCE = 1e-14
# Standard deviations on q and v: 14-bit encoders, and a state estimator with an IMU.
Q_NOISE = np.repeat([5e-4, 5e-4, 1e-4], [3, 4, 12])
V_NOISE = np.repeat([5e-3, 0.01, 0.05], [3, 3, 12])


def rotation(quaternion: Array) -> Array:
    """The matrix of a quaternion x y z w. MuJoCo's order is w x y z."""
    matrix = np.empty(9)
    mujoco.mju_quat2Mat(matrix, quaternion[[3, 0, 1, 2]])
    return matrix.reshape(3, 3)


class World:
    """The robot's URDF in MuJoCo, on a deck that is driven along the scenario's surface."""

    def __init__(self, scenario: sealegs.Scenario, urdf: Path) -> None:
        spec = mujoco.MjSpec.from_file(str(urdf))
        spec.compiler.fusestatic = False
        spec.option.timestep = scenario.period / math.ceil(scenario.period / MAX_STEP)
        # MuJoCo's advice for feet that should not creep. Its contacts stay as soft as by default.
        spec.option.cone = mujoco.mjtCone.mjCONE_ELLIPTIC
        spec.option.impratio = 10
        spec.option.tolerance = TOLERANCE
        trunk = spec.worldbody.first_body()
        trunk.add_freejoint(name="base")

        # Friction sees no velocity in a mocap body, so the deck has a joint. It rides on the belt.
        deck = spec.worldbody.add_body(name="deck", explicitinertial=True, ipos=[0, 0, 0])
        deck.mass, deck.inertia = DECK_MASS, [DECK_INERTIA] * 3
        deck.add_freejoint(name="deck")
        slab = deck.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, size=[50, 50, 0.5], pos=[0, 0, -0.5])
        slab.friction[0], slab.priority = scenario.friction, 1

        # For the viewer, which would otherwise draw at the deck's scale.
        slab.rgba = [0.9, 0.85, 0.7, 1]
        spec.visual.headlight.ambient = [0.6] * 3
        spec.stat.extent, spec.stat.meansize = 2, 0.1

        self.model = spec.compile()
        self.data = mujoco.MjData(self.model)
        self.base, self.deck = self.data.joint("base"), self.data.joint("deck")
        self.trunk, self.slab = trunk.id, slab.id
        joints = [self.model.joint(name) for name in scenario.robot.joint_names]
        self.angles = [joint.qposadr[0] for joint in joints]
        self.rates = [joint.dofadr[0] for joint in joints]
        self.feet = [self.model.body(name).id for name in scenario.robot.foot_names]

        q, v = scenario.start_state()
        self.base.qpos = q[[0, 1, 2, 6, 3, 4, 5]]
        self.base.qvel = np.r_[rotation(q[3:7]) @ v[:3], v[3:6]]
        self.data.qpos[self.angles], self.data.qvel[self.rates] = q[7:], v[6:]
        # Soft contacts bear nothing until they are pressed in.
        self.base.qpos[2] -= 2e-4
        self.drive_deck(scenario.surface(0))
        mujoco.mj_forward(self.model, self.data)

    def state(self) -> tuple[Array, Array]:
        """q and v as sealegs has them. MuJoCo's linear velocity is in the world frame."""
        q = np.r_[self.base.qpos[[0, 1, 2, 4, 5, 6, 3]], self.data.qpos[self.angles]]
        linear = rotation(q[3:7]).T @ self.base.qvel[:3]
        return q, np.r_[linear, self.base.qvel[3:], self.data.qvel[self.rates]]

    def touching(self) -> set[int]:
        """The bodies that touch the deck."""
        pairs = self.data.contact.geom
        on_deck = pairs[(pairs == self.slab).any(axis=1)]
        return set(self.model.geom_bodyid[on_deck].flat)

    def drive_deck(self, motion: sealegs.SurfaceMotion) -> None:
        to_deck = rotation(motion.orientation).T
        self.deck.qpos = np.r_[motion.position, motion.orientation[[3, 0, 1, 2]]]
        self.deck.qvel = np.r_[motion.velocity, to_deck @ motion.angular_velocity]
        self.deck.qfrc_applied = np.r_[
            DECK_MASS * (motion.acceleration - self.model.opt.gravity),
            DECK_INERTIA * to_deck @ motion.angular_acceleration,
        ]

    def advance(self, torques: Array, push: Array, duration: float) -> None:
        self.data.qfrc_applied[self.rates] = torques
        self.base.qfrc_applied[:3] = push
        mujoco.mj_step(self.model, self.data, nstep=round(duration / self.model.opt.timestep))


def play(scenario: sealegs.Scenario, world: World, noise: float, flags: bool) -> Iterator[float]:
    """The control loop. Yields the time before each tick."""
    controller = scenario.controller()
    random = np.random.default_rng(0)
    for tick in range(round(scenario.duration / scenario.period)):
        now = tick * scenario.period
        motion = scenario.surface(now)
        world.drive_deck(motion)
        yield now

        q, v = world.state()
        touching = world.touching()
        output = controller.tick(
            now,
            q + noise * Q_NOISE * random.standard_normal(q.size),
            v + noise * V_NOISE * random.standard_normal(v.size),
            scenario.command(now),
            surface=scenario.surface
            if scenario.knowledge == "known"
            else (motion if scenario.knowledge == "present" else None),
            contacts=[foot in touching for foot in world.feet] if flags else None,
        )
        world.advance(output.torques, scenario.push(now), scenario.period)


@dataclass
class Outcome:
    """Distances are those of the point plumb below the base, along the surface's x and y."""

    fell_at: float | None = None
    forward: float = 0.0
    peak_sideways: float = 0.0


def run(
    scenario: sealegs.Scenario,
    urdf: Path | None = None,
    noise: float = 0,
    view: bool = False,
    flags: bool = True,
) -> Outcome:
    world = World(scenario, urdf or MODELS / f"{scenario.robot.name}.urdf")
    ticks = play(scenario, world, noise, flags)
    outcome, start = Outcome(), None
    for now in watch(world, ticks) if view else ticks:
        motion, (q, _) = scenario.surface(now), world.state()
        to_surface = rotation(motion.orientation).T
        base, up = to_surface @ (q[:3] - motion.position), to_surface[:, 2]
        below = base - up * base[2] / up[2]
        start = below if start is None else start
        outcome.forward = below[0] - start[0]
        outcome.peak_sideways = max(outcome.peak_sideways, abs(below[1] - start[1]))
        upright = (to_surface @ rotation(q[3:7]))[2, 2] > 0.5
        if not upright or base[2] < 0 or world.trunk in world.touching():
            outcome.fell_at = now
            break
    return outcome


def watch(world: World, ticks: Iterator[float]) -> Iterator[float]:
    """Shows the ticks in MuJoCo's viewer, in real time."""
    from mujoco import viewer

    with viewer.launch_passive(
        world.model, world.data, show_left_ui=False, show_right_ui=False
    ) as window:
        window.cam.type, window.cam.trackbodyid = mujoco.mjtCamera.mjCAMERA_TRACKING, world.trunk
        window.cam.distance, window.cam.elevation = 2, -20
        # The URDF has shapes only for trunk and feet, so draw a skeleton.
        window.opt.flags[mujoco.mjtVisFlag.mjVIS_AUTOCONNECT] = True
        start, next_frame = time.monotonic(), 0.0
        for now in ticks:
            if now >= next_frame:
                if not window.is_running():
                    return
                window.sync()
                time.sleep(max(0, start + now - time.monotonic()))
                next_frame += 1 / 60
            yield now


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("scenario", nargs="?", default="treadmill", help="a name or a TOML file")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--urdf", type=Path, help="the robot's file; by default from models/")
    parser.add_argument("--noise", type=float, default=0, help="sensor noise; 1 is typical")
    parser.add_argument("--no-contacts", action="store_true", help="give no contact flags")
    parser.add_argument("--view", action="store_true", help="open MuJoCo's viewer")
    arguments = parser.parse_args()
    try:
        scenario = sealegs.Scenario(arguments.scenario, arguments.set)
        outcome = run(
            scenario, arguments.urdf, arguments.noise, arguments.view, not arguments.no_contacts
        )
    except ValueError as error:
        parser.error(str(error))
    # Python crashes if it exits while the viewer's thread is still closing its window.
    for thread in set(threading.enumerate()) - {threading.current_thread()}:
        thread.join(timeout=5)
    verdict = "stayed up" if outcome.fell_at is None else f"fell at {outcome.fell_at:.2f} s"
    print(
        f"{verdict}: {outcome.forward:.3f} m forward, at most {outcome.peak_sideways:.3f} m sideways"
    )
    return int(outcome.fell_at is not None)


if __name__ == "__main__":
    sys.exit(main())

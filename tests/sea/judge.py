"""Runs one trial, and says whether it passed. The limits are this project's own."""

import math
from collections import deque
from dataclasses import dataclass, field, replace

import go2
import mujoco
import numpy as np
from drivers import Driver
from instruments import Instruments, Readings, spoil
from trials import FATAL, FAULT_TIME, GO, PERIOD, SETTLED, STAND_UP, STEP, SWITCH_ON, Array, Trial
from world import Hardware, World

# The longest that legs may touch each other, in s.
LONGEST_TANGLE = 0.05
# By fault: how soon the robot must damp, in s, and how fast it may come down, in m/s.
DAMPING_TIMES = {"capsize": 0.6, "lie-down": math.inf}
SINKING_SPEEDS = {"capsize": math.inf, "lie-down": 0.4}
FAULT_REQUESTS = {"stop": "damp", "lie-down": "lie-down"}


@dataclass
class Verdict:
    # What was wrong, if anything.
    wrong: str = ""
    fell: bool = False
    # Means from SETTLED on, of a run that stayed up: m/s, degrees from the vertical, and W.
    figures: dict[str, float] = field(default_factory=dict)


@dataclass
class Log:
    """What is measured of a robot that is to stay up."""

    # Forward, leftward and turning.
    travel: Array = field(default_factory=lambda: np.zeros(3))
    tilts: list[float] = field(default_factory=list)
    powers: list[float] = field(default_factory=list)
    tangled: float = 0

    def add(self, world: World, step: Array, heading: float, turn: float, tangled: bool) -> None:
        (dx, dy, _), cos, sin = step, math.cos(heading), math.sin(heading)
        self.travel += [cos * dx + sin * dy, cos * dy - sin * dx, math.remainder(turn, math.tau)]
        self.tilts.append(math.acos(min(1, world.data.xmat[world.trunk][8])))
        self.powers.append(np.abs(world.torques * world.data.qvel[world.rates]).sum())
        self.tangled += tangled * PERIOD

    def verdict(self, trial: Trial) -> Verdict:
        error = self.travel / (trial.duration - SETTLED) - trial.command
        speed_error, speed = math.hypot(*error[:2]), math.hypot(*trial.command[:2])
        wrong = ""
        if speed_error > (0.01 if trial.gait == "stand" else 0.03) + 0.15 * speed:
            wrong = f"speed off by {speed_error:.2f} m/s"
        elif abs(error[2]) > 0.02 + 0.15 * abs(trial.command[2]):
            wrong = f"turn off by {error[2]:.2f} rad/s"
        elif self.tangled > LONGEST_TANGLE:
            wrong = "legs collided"
        tilt = math.degrees(math.sqrt(np.mean(np.square(self.tilts))))
        return Verdict(
            wrong,
            figures={
                "speed error": speed_error,
                "tilt": tilt,
                "power": float(np.mean(self.powers)),
            },
        )


def hardware_for(trial: Trial, seed: int, random: np.random.Generator) -> Hardware:
    given = {key: getattr(trial, key) for key in ("friction", "payload", "delay")}
    drawn = Hardware.draw(seed, random)
    hardware = replace(drawn, **{key: value for key, value in given.items() if value is not None})
    hardware.foot_sensors |= trial.fault == "dead-switch"
    return hardware


def sail(trial: Trial, seed: int, driver: Driver, robot: mujoco.MjSpec) -> Verdict:
    random = np.random.default_rng(seed)
    hardware = hardware_for(trial, seed, random)
    world = World(robot, trial, hardware, random)
    instruments = Instruments(world, hardware, random)
    limp = np.zeros((5, 12))
    limp[3] = go2.TORQUE_LIMITS / 20
    wire = deque([limp] * round(hardware.delay / STEP))
    fault = trial.fault or ""
    requests = {STAND_UP: "stand-up", FAULT_TIME: FAULT_REQUESTS.get(fault)}
    log, sinking, mode = Log(), 0.0, "passive"
    readings: Readings = {}
    place, heading = np.zeros(3), 0.0

    for tick in range(round(trial.duration / PERIOD)):
        # Read the sensors, and ask the driver.
        time, touches = round(tick * PERIOD, 6), world.touches()
        since = time - FAULT_TIME if fault else -1
        before, readings = readings, instruments.read(touches.foot_forces)
        if since >= 0:
            readings = spoil(fault, since, readings, before)
        if request := requests.get(time):
            driver.request(request)
        target = limp
        if time >= SWITCH_ON:
            gait, twist = (trial.gait, trial.command) if time >= GO else ("stand", (0, 0, 0))
            target, mode = driver.tick(time, readings, gait, twist)
            if not np.isfinite(target).all() or (target[2:4] < 0).any():
                return Verdict(f"bad command at {time:.1f} s")

        # Move on.
        push = trial.push(time) if trial.push else 0
        if fault == "capsize":
            world.data.qfrc_applied[3] = 150 * (0 <= since < 0.12)
        for _ in range(round(PERIOD / STEP)):
            wire.append(target)
            world.step(wire.popleft(), push)

        # Judge.
        last_place, last_heading = place, heading
        place, turn = world.on_deck()
        heading = math.atan2(turn[1, 0], turn[0, 0])
        if since >= 0 and fault in FATAL:
            sinking = max(sinking, (last_place[2] - place[2]) / PERIOD)
            damped = mode == "damping" and not target[[1, 2, 4]].any() and target[3].all()
            if since >= DAMPING_TIMES.get(fault, 0.1) and not damped:
                return Verdict(f"not damping {since:.1f} s after the fault")
        elif time >= GO and (touches.trunk_on_deck or turn[2, 2] < 0.5):
            return Verdict(f"fell at {time:.1f} s", fell=True)
        elif time >= SETTLED:
            log.add(
                world, place - last_place, heading, heading - last_heading, touches.legs_collide
            )

    if fault not in FATAL:
        return log.verdict(trial)
    if fault == "lie-down" and (mode != "passive" or place[2] > 0.15):
        return Verdict("did not lie down")
    return Verdict(
        f"came down at {sinking:.1f} m/s" if sinking > SINKING_SPEEDS.get(fault, 1.0) else ""
    )

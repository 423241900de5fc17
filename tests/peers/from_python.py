"""The rows of a robot that Python loads from its file, against Pinocchio's Python binding."""

import functools
import importlib
import os
import random
import shutil
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import build
import numpy as np
import pinocchio as pin
from contenders import cargo_build
from markdown import duration, ratio, table
from robots import Array

BATCH = 1000
CALLS = 100  # in one repeat, of single states
Clock = Callable[[], float]
Work = Callable[[], object]


def package() -> Any:
    """The Python package, built from this checkout."""
    build.say("building the Python package")
    os.environ.update(PYO3_BUILD_EXTENSION_MODULE="1", PYO3_PYTHON=sys.executable)
    library = cargo_build("--release", "--package", "sealegs-python", "--features", "extension")[0]
    folder = build.CACHE / "python"
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(library, folder / "sealegs.abi3.so")
    sys.path.insert(0, os.fspath(folder))
    return importlib.import_module("sealegs")


def race(works: list[Work], repeats: int, clock: Clock) -> list[float]:
    """Each work's median time. Every repeat runs them all, warm and in a new order."""
    samples: list[list[float]] = [[] for _ in works]
    order, shuffle = list(range(len(works))), random.Random(0).shuffle
    for _ in range(repeats):
        shuffle(order)
        for index in order:
            works[index]()
            start = clock()
            works[index]()
            samples[index].append(clock() - start)
    return [statistics.median(times) for times in samples]


def singly(function: Callable[..., object], calls: list[tuple[Any, ...]]) -> None:
    for arguments in calls:
        function(*arguments)


def rows(robot: Any, urdf: Path, name: str, repeats: int, clock: Clock) -> list[list[str]]:
    floats = robot.base == "floating"
    model = pin.buildModelFromUrdf(str(urdf), *([pin.JointModelFreeFlyer()] if floats else []))
    data, generator = model.createData(), np.random.default_rng(0)
    q = generator.uniform(-1.5, 1.5, (BATCH, robot.nq))
    if floats:
        q[:, 3:7] /= np.linalg.norm(q[:, 3:7], axis=1, keepdims=True)
    v, tau = generator.uniform(-3, 3, (2, BATCH, robot.nv))

    # Pinocchio orders sibling joints by name.
    joints = [model.joints[model.getJointId(joint)].idx_v for joint in robot.joint_names]
    order = [*range(6 * floats), *joints]
    back = np.argsort(order)
    their_q = q[:, [*range(7), *(back[6:] + 1)]] if floats else q[:, back]
    theirs = [np.ascontiguousarray(part) for part in (their_q, v[:, back], tau[:, back])]

    lines = []
    for work, ours, peer, count in (
        ("dense M", robot.mass_matrix, pin.crba, 1),
        ("forward dynamics", robot.forward_dynamics, pin.aba, 3),
    ):
        batch: list[Array] = [q, v, tau][:count]
        own_calls = list(zip(*batch))[:CALLS]
        calls = [(model, data, *state) for state in zip(*theirs[:count])][:CALLS]
        expected = peer(*calls[0])
        expected = expected[np.ix_(*[order] * expected.ndim)]
        if abs(ours(*batch)[0] - expected).max() > 1e-10 * abs(expected).max():
            raise build.Failure(f"{name}, {work}: the answers differ")
        works: list[Work] = [
            functools.partial(singly, ours, own_calls),
            functools.partial(ours, *batch),
            functools.partial(singly, peer, calls),
            functools.partial(singly, peer, [(*call, pin.Convention.WORLD) for call in calls]),
        ]
        one, many, *variants = race(works, repeats, clock)
        one, many, best = one / CALLS, many / BATCH, min(variants) / CALLS
        cells = [f"{duration(own)}, {ratio(best / own)}" for own in (one, many)]
        lines.append([f"{name}, {work}", duration(best), *cells])
    return lines


def measure(sealegs: Any, robots: dict[str, tuple[Path, str]], repeats: int, clock: Clock) -> None:
    """Prints the table for `robots`, each a URDF and a base."""
    lines, loads = [], []
    for name, (urdf, base) in robots.items():
        start = clock()
        robot = sealegs.Robot(urdf, base=base)
        robot.forward_dynamics(np.ones(robot.nq), np.ones(robot.nv), np.ones(robot.nv))
        loads.append(f"{name} {1e3 * (clock() - start):.0f} ms")
        lines += rows(robot, urdf, name, repeats, clock)
    header = ["work", "Pinocchio", "sealegs, one state", f"a state of {BATCH:,}, on one thread"]
    note = f"From the file to the first forward dynamics: {', '.join(loads)}."
    table("From Python, with the robot loaded from its file", header, lines, note)


def show(robots: dict[str, tuple[Path, str]], repeats: int) -> None:
    measure(package(), robots, repeats, time.perf_counter)

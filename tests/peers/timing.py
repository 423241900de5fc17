"""Calls harnesses, which loop and read the clock natively, and takes their repeats in turn."""

import ctypes
import random
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import build
import numpy as np
from robots import Array, States

# Short enough that most repeats escape the scheduler, long enough for the clock not to matter.
REPEAT_SECONDS = 5e-4


class Job(ctypes.Structure):
    """As in native/job.h."""

    _fields_ = (
        ("q", ctypes.c_void_p),
        ("v", ctypes.c_void_p),
        ("x", ctypes.c_void_p),
        ("count", ctypes.c_size_t),
        ("rounds", ctypes.c_size_t),
        ("answers", ctypes.c_void_p),
    )


@dataclass
class Contender:
    """One way in which one library computes one result."""

    library: str
    variant: str
    function: "ctypes._NamedFuncPointer"
    states: States
    # Brings answers into sealegs's conventions.
    convert: Callable[[Array], Array] = lambda answers: answers
    samples: list[float] = field(default_factory=list)

    def job(self, rounds: int) -> Job:
        q, v, x = self.states.q, self.states.v, self.states.x
        return Job(q.ctypes.data, v.ctypes.data, x.ctypes.data, len(q), rounds, None)

    def run(self, job: Job) -> float:
        self.function.restype = ctypes.c_double
        return float(self.function(ctypes.byref(job)))

    def answers(self, length: int) -> Array:
        """A row of `length` numbers for each state."""
        answers = np.full((len(self.states.q), length), np.nan)
        job = self.job(1)
        job.answers = answers.ctypes.data
        self.run(job)
        return self.convert(answers)

    def seconds(self, rounds: int) -> float:
        """The time for one state, over `rounds` passes."""
        return self.run(self.job(rounds)) / (rounds * len(self.states.q))

    @property
    def time(self) -> float:
        return float(np.median(self.samples))

    @property
    def spread(self) -> float:
        """The interquartile range of the repeats, as a fraction of their median."""
        low, high = np.percentile(self.samples, [25, 75])
        return float(high - low) / self.time


class Harness:
    """A library that exports timing functions named `kernel__variant`."""

    def __init__(self, path: Path) -> None:
        self.library = ctypes.CDLL(str(path))
        self.names = re.findall(r" T ([a-z]\w*?)__(\w+)", build.run("nm", "-D", path))

    def variants(self, kernel: str) -> list[tuple[str, "ctypes._NamedFuncPointer"]]:
        found = [variant for name, variant in self.names if name == kernel]
        return [(variant, self.library[f"{kernel}__{variant}"]) for variant in found]


def race(contenders: Sequence[Contender], repeats: int) -> None:
    """Fills in the samples. Each repeat times everyone, in a new order, with warm caches."""
    entries = []
    for contender in contenders:
        one_pass = min(contender.seconds(1) for _ in range(3)) * len(contender.states.q)
        entries.append((contender, max(1, round(REPEAT_SECONDS / one_pass))))
    shuffle = random.Random(0).shuffle
    for _ in range(repeats):
        shuffle(entries)
        for contender, rounds in entries:
            contender.seconds(1)
            contender.samples.append(contender.seconds(rounds))


def fastest(contenders: Sequence[Contender], library: str) -> Contender | None:
    own = [contender for contender in contenders if contender.library == library]
    return min(own, key=lambda contender: contender.time, default=None)

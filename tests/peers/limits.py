"""How far a kernel is from the machine's limit: what it executes, against what the core can issue."""

import ctypes
import platform
import re
from collections import Counter
from dataclasses import dataclass
from functools import cache

import build
import capstone
import numpy as np
from robots import States
from timing import Contender, Harness

BLOCK = 240  # instructions in a state of machine.cpp
TRACED_STATES = 8
ROOM = 1 << 22


def supported() -> bool:
    flags = build.processor().get("flags", "").split()
    return platform.machine() == "x86_64" and {"avx2", "fma"} <= set(flags)


@cache
def harness() -> Harness:
    source = build.NATIVE / "machine.cpp"
    command: build.Command = [*build.CXX, "-mno-red-zone", source]
    return Harness(build.library("machine", command, [source, build.NATIVE / "job.h"]))


def peaks(states: States) -> list[Contender]:
    """Streams of one kind of instruction, to be timed among the kernels."""
    return [Contender("peak", kind, time, states) for kind, time in harness().variants("peak")]


@cache
def kinds(address: int) -> list[str]:
    """What the instruction at `address` occupies. `vector` is all work for the vector units."""
    decoder = capstone.Cs(capstone.CS_ARCH_X86, capstone.CS_MODE_64)
    decoded = next(decoder.disasm_lite(ctypes.string_at(address, 15), address, 1), None)
    if decoded is None:
        return ["instruction"]
    name, operands = decoded[2:]
    found = ["instruction"]
    if "mm" not in operands:
        return found
    destination = operands.split(",")[0]
    if "[" in destination:
        found.append("store" if re.match("[yz]mmword", destination) else "narrow_store")
    elif "[" in operands:
        found.append("load")
    if re.match("v?(mul|fn?m(add|sub))", name):
        found.append("multiply")
    # Copies and broadcasts from memory need no vector unit, nor do copies between registers.
    from_memory = "[" in operands and re.match("v?(mov|p?broadcast)", name)
    if not (from_memory or "[" in destination or re.match("v?mov(ap|up|dq)", name)):
        found.append("vector")
    return found


def count(contender: Contender) -> dict[str, float]:
    """The instructions of each kind for one state: two traced passes less one."""
    addresses = np.zeros(ROOM, np.uintp)
    totals: Counter[str] = Counter()
    for rounds, sign in ((2, 1), (1, -1)):
        job = contender.job(rounds)
        job.count = TRACED_STATES
        arguments = contender.function, ctypes.byref(job), addresses.ctypes, ctypes.c_size_t(ROOM)
        steps = harness().library.trace(*arguments)
        for address, times in zip(*np.unique(addresses[:steps], return_counts=True)):
            for kind in kinds(int(address)):
                totals[kind] += sign * int(times)
    return {kind: total / TRACED_STATES for kind, total in totals.items()}


@dataclass
class Limit:
    counts: dict[str, float]
    # The least time in which the busiest resource could issue its instructions.
    floor: float
    resource: str


def limit(contender: Contender, timed_peaks: list[Contender]) -> Limit:
    counts = {peak.variant: 0.0 for peak in timed_peaks} | count(contender)
    floors = {
        peak.variant: counts[peak.variant] * min(peak.samples) / BLOCK for peak in timed_peaks
    }
    floors["store"] += floors.pop("narrow_store")
    counts["store"] += counts.pop("narrow_store")
    resource = max(floors, key=lambda kind: floors[kind])
    return Limit(counts, floors[resource], resource)

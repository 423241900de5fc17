"""Estimates Go2's kernels on a Neoverse N1, with no ARM processor at hand.

qemu lists the instructions that one call executes, and llvm-mca schedules that list on its model of
the core. The tools come from scripts/with-arm.
"""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import build
import numpy as np
from contenders import casadi_code
from markdown import ratio, table
from robots import Array, Robot

CORE = "neoverse-n1"
CALLS = 20
KERNELS = {"mass_matrix": "dense M", "bias_forces": "C", "control_terms": "all terms of a tick"}
WITH_ARM = build.ROOT / "scripts/with-arm"
GCC: build.Command = [WITH_ARM, "aarch64-linux-gnu-gcc", *build.OPTIMISED, f"-mcpu={CORE}"]


@dataclass
class Estimate:
    answer: Array
    instructions: int
    cycles: float

    def __str__(self) -> str:
        return f"{self.cycles:,.0f} cycles, {self.instructions:,} instructions"


def compile_module(module: Path, folder: Path) -> Path:
    """With default compiler flags, so not tuned for the core."""
    command: build.Command = [WITH_ARM, "rustc-arm", "--edition=2024", "--crate-type=staticlib"]
    command += ["--target=aarch64-unknown-linux-gnu", "-Copt-level=3", "-Cpanic=abort"]
    command += ["--emit=obj", build.NATIVE / "traced.rs", "-o", folder / "module.o"]
    build.run(*command, SEALEGS_MODULE=str(module))
    return folder / "module.o"


def executed(program: Path, log: Path, symbol: str) -> list[str]:
    """The instructions from the entry of `symbol` to its return, those of its callees included."""
    steps = re.findall(r"^Trace .*?\[\w+/(\w+)/.*?\] ?(.*)$", log.read_text(), re.MULTILINE)
    names = [name for _, name in steps]
    first = names.index(symbol)
    addresses = [int(address, 16) for address, _ in steps[first : names.index("main", first)]]
    listing = build.run(WITH_ARM, "llvm-objdump", "-d", "--no-show-raw-insn", program)
    lines = re.findall(r"^ *([0-9a-f]+):\s+(.*?)(?://.*)?$", listing, re.MULTILINE)
    text = {int(address, 16): instruction for address, instruction in lines}
    # The list is already in the order of execution. llvm-mca would charge a call 100 cycles.
    jumps = (re.sub(r"0x[0-9a-f]+ <.*>", "start", text[address]) for address in addresses)
    return [re.sub(r"^bl(r?)\b", r"b\1", instruction) for instruction in jumps]


def estimate(robot: Robot, kernel: str, code: Path, symbol: str, folder: Path) -> Estimate:
    program, log, listing = folder / "program", folder / "log", folder / "executed.s"
    sizes = robot.size_flags(kernel)
    sources = [build.NATIVE / "traced.c", code]
    build.run(*GCC, *sizes, f"-DKERNEL={symbol}", *sources, "-static", "-lm", "-o", program)
    answer = subprocess.run(
        [WITH_ARM, "qemu-aarch64", "-singlestep", "-d", "exec,nochain", "-D", log, program],
        input=robot.states.q[0].tobytes() + robot.states.v[0].tobytes(),
        stdout=subprocess.PIPE,
        check=True,
    ).stdout
    instructions = executed(program, log, symbol)
    listing.write_text("\n".join(["start:", *instructions, ""]))
    options = ["-mtriple=aarch64", f"-mcpu={CORE}", f"-iterations={CALLS}", "-all-views=false"]
    report = build.run(WITH_ARM, "llvm-mca", *options, "-summary-view", listing)
    cycles = int(re.findall(r"Total Cycles: +(\d+)", report)[0])
    return Estimate(np.frombuffer(answer), len(instructions), cycles / CALLS)


def row(robot: Robot, kernel: str, module: Path, folder: Path) -> list[str]:
    neon, scalar = (
        estimate(robot, kernel, module, f"{kernel}__{path}", folder)
        for path in ("single", "portable")
    )
    casadi = estimate(robot, kernel, casadi_code(robot, kernel, "cse"), "kernel", folder)
    # CasADi's terms of a tick are dense and ours are in blocks. kernels.py compares those.
    for other in [scalar] if kernel == "control_terms" else [scalar, casadi]:
        if not np.allclose(neon.answer, other.answer, rtol=0, atol=1e-10):
            raise build.Failure(f"the answers for `{kernel}` on ARM differ")
    others = (f"{other}, {ratio(other.cycles / neon.cycles)}" for other in (scalar, casadi))
    return [f"Go2, {KERNELS[kernel]}", str(neon), *others]


def show() -> None:
    build.say("estimating for ARM")
    robot = Robot("Go2", build.ROOT / "models/go2.urdf", True)
    with tempfile.TemporaryDirectory() as name:
        module = compile_module(build.ROOT / "generated/src/go2.rs", Path(name))
        rows = [row(robot, kernel, module, Path(name)) for kernel in KERNELS]
    header = ["work", "sealegs", "sealegs, portable path", "CasADi"]
    table("Estimates for a Neoverse N1", header, rows)

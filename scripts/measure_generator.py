#!/usr/bin/env python3
"""Measure the time and memory of model-gen, and of rustc on its output, at 12, 30 and 120 joints.

The robots are made up, from a seed, with no two links alike. Needs GNU time and a built model-gen.
"""

import argparse
import random
import re
import subprocess
import tempfile
from pathlib import Path


class Robot:
    """A URDF that grows limb by limb."""

    def __init__(self) -> None:
        self.random = random.Random(1)
        self.elements = [self.link(0)]
        self.joints = 0
        self.contacts: list[int] = []

    def vector(self, size: float) -> str:
        return " ".join(f"{self.random.uniform(-size, size):.4f}" for _ in range(3))

    def link(self, index: int) -> str:
        moments = [f'i{a}{a}="{self.random.uniform(0.02, 0.03):.5f}"' for a in "xyz"]
        products = [f'i{a}="{self.random.uniform(-1e-3, 1e-3):.5f}"' for a in ("xy", "xz", "yz")]
        return (
            f'<link name="link{index}"><inertial><origin xyz="{self.vector(0.1)}"/>'
            f'<mass value="{self.random.uniform(0.5, 3):.3f}"/>'
            f"<inertia {' '.join(moments + products)}/></inertial></link>"
        )

    def limb(self, parent: int, axes: str) -> int:
        """Add a chain with one hinge for each of `axes`, and return its last link."""
        for axis in axes:
            self.joints += 1
            direction = " ".join(str(int(axis == name)) for name in "xyz")
            self.elements.append(self.link(self.joints))
            self.elements.append(
                f'<joint name="joint{self.joints}" type="continuous"><parent link="link{parent}"/>'
                f'<child link="link{self.joints}"/><origin xyz="{self.vector(0.2)}"/>'
                f'<axis xyz="{direction}"/></joint>'
            )
            parent = self.joints
        return parent


def quadruped() -> Robot:
    robot = Robot()
    robot.contacts = [robot.limb(0, "xyy") for _ in range(4)]
    return robot


def humanoid(fingers: int) -> Robot:
    """Thirty joints, and nine more for each finger of a hand."""
    robot = Robot()
    feet = [robot.limb(0, "zxyyyx") for _ in range(2)]
    chest = robot.limb(0, "zxy")
    robot.limb(chest, "z")
    hands = [robot.limb(chest, "yxzyxyz") for _ in range(2)]
    for hand in hands * fingers:
        robot.limb(hand, "zyyzyyzyy")
    robot.contacts = feet + hands
    return robot


def measure(folder: Path, *command: str) -> tuple[float, float]:
    """Seconds and peak megabytes. GNU time is small, so it adds nothing to the peak."""
    timed = ["/usr/bin/time", "--format=%e %M", "--output=usage", *command]
    subprocess.run(timed, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    seconds, kilobytes = (folder / "usage").read_text().split()
    return float(seconds), float(kilobytes) / 1024


def row(name: str, robot: Robot, model_gen: str, folder: Path) -> str:
    urdf = "\n".join(['<robot name="made_up">', *robot.elements, "</robot>"])
    (folder / "robot.urdf").write_text(urdf)
    contacts = [f"--contact=link{link}" for link in robot.contacts]
    generator = measure(folder, model_gen, "generate", "robot.urdf", *contacts, "-o", "robot.rs")

    # Taking each function's address makes rustc compile it.
    source = (folder / "robot.rs").read_text()
    functions = re.findall(r"^pub fn (\w+)\(", source, re.MULTILINE)
    addresses = ", ".join(f"robot::{function} as *const ()" for function in functions)
    keep = f"#[inline(never)] pub fn all() -> Vec<*const ()> {{ vec![{addresses}] }}"
    (folder / "lib.rs").write_text(f"mod robot;\n{keep}\n")
    flags = ["--edition=2024", "--crate-type=lib", "-Copt-level=3"]
    rustc = measure(folder, "rustc", *flags, "lib.rs")
    return (
        f"| {name} | {robot.joints} | {len(source) / 2**20:.2f} MB "
        f"| {generator[0]:.2f} s | {generator[1]:.0f} MB | {rustc[0]:.1f} s | {rustc[1]:.0f} MB |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model-gen", type=Path, default=Path("target/release/model-gen"))
    model_gen = parser.parse_args().model_gen.resolve()
    if not model_gen.exists():
        parser.error(f"there is no {model_gen}: run `cargo build --release -p model-gen`")
    print("| robot | joints | output | model-gen | its memory | rustc, release | its memory |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    robots = {"quadruped": quadruped(), "humanoid": humanoid(0), "with hands": humanoid(5)}
    for name, robot in robots.items():
        with tempfile.TemporaryDirectory() as folder:
            print(row(name, robot, str(model_gen), Path(folder)), flush=True)


if __name__ == "__main__":
    main()

"""Where PyPI's example-robot-data keeps the public robots that checks and benchmarks use.

Run with a robot's name, it prints the path of its URDF.
"""

import sys
from importlib import metadata
from pathlib import Path

URDFS = {
    "a1": "a1_description/urdf/a1.urdf",
    "anymal_c": "anymal_c_simple_description/urdf/anymal.urdf",
    "b1": "b1_description/urdf/b1.urdf",
    "baxter": "baxter_description/urdf/baxter.urdf",
    "g1": "g1_description/urdf/g1_29dof_rev_1_0.urdf",
    "go2": "go2_description/urdf/go2.urdf",
    "kinova": "kinova_description/robots/kinova.urdf",
    "laikago": "laikago_description/urdf/laikago.urdf",
    "panda": "panda_description/urdf/panda.urdf",
    "solo12": "solo_description/robots/solo12.urdf",
    "ur5": "ur_description/urdf/ur5_robot.urdf",
    "z1": "z1_description/urdf/z1.urdf",
}


def urdf(name: str) -> Path:
    inside = f"cmeel.prefix/share/example-robot-data/robots/{URDFS[name]}"
    return Path(str(metadata.distribution("example-robot-data").locate_file(inside)))


if __name__ == "__main__":
    print(urdf(sys.argv[1]))

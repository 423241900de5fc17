"""Pinocchio's own generated code, which CppADCodeGen writes."""

import ctypes
import re
from pathlib import Path

import build
import numpy as np
from robots import Array, Robot

NAME = "Pinocchio, generated"
VARIANTS = {
    "mass_matrix": ["local", "world"],
    "bias_forces": ["local"],
    "inverse_dynamics": ["local"],
    "forward_dynamics": ["local", "world"],
}
# Pinocchio compiles its code with -Ofast, which would also flush everyone's subnormals to zero.
FAST_MATH = ["-fassociative-math", "-freciprocal-math", "-ffinite-math-only"]
FAST_MATH += ["-fno-signed-zeros", "-fno-trapping-math"]


def code(robot: Robot, kernel: str, variant: str) -> Path:
    """C for the function that native/generated.cpp times."""
    generator = build.pinocchio_generator()
    inputs = [Path(__file__), build.HERE / "robots.py", robot.urdf]
    key = build.fingerprint([generator.name, robot.name, kernel, variant], inputs)
    path = build.CACHE / f"codegen/model_{key}.c"
    if path.exists():
        return path
    library = ctypes.CDLL(str(generator))
    robot.add_joints_to(library)
    library.generate.restype = ctypes.c_char_p
    body = library.generate(kernel.encode(), ctypes.c_bool(variant == "world")).decode()
    lengths = robot.nq, robot.nv, robot.nv
    places = [f"arg[{row}][{at}]" for row, length in enumerate(lengths) for at in range(length)]
    body = re.sub(r"\bx\[(\d+)\]", lambda match: places[int(match[1])], body)
    path.parent.mkdir(exist_ok=True)
    partial = path.with_suffix(".partial")
    partial.write_text(
        "#include <math.h>\n"
        "int kernel(const double **arg, double **res, long long *iw, double *w, int mem) {\n"
        f"   double *restrict y = res[0];\n{body}   return 0;\n}}\n"
    )
    return partial.rename(path)


def dense(robot: Robot, kernel: str, answers: Array) -> Array:
    """The answers, with M unpacked from its triangle."""
    if kernel != "mass_matrix":
        return answers
    rows, columns = np.triu_indices(robot.nv)
    places = np.zeros((robot.nv, robot.nv), int)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return answers[:, places.ravel()]

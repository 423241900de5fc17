"""Every layout that NumPy has for the same numbers is read as those numbers."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import sealegs
from sealegs import Command, Controller, Status, SurfaceMotion


def packed(values, dtype="f8"):
    """`values` as a field that follows one byte in each record, as in telemetry."""
    records = np.zeros(len(values), dtype=[("flag", "u1"), ("value", dtype)])
    records["value"] = values
    return records["value"]


LAYOUTS = {
    "packed field": packed,
    "packed big-endian field": lambda values: packed(values, ">f8"),
    "packed single": lambda values: packed(values, "f4"),
    "misaligned": lambda values: np.frombuffer(b"x" + np.array(values).tobytes(), offset=1),
    "big-endian": lambda values: np.array(values, dtype=">f8"),
    "reversed": lambda values: np.array(values[::-1])[::-1],
    "column": lambda values: np.array([values, values], order="F")[0],
    "half": np.float16,
    "long double": np.longdouble,
    "objects": lambda values: np.array(values, dtype=object),
    "complex": np.complex128,
    "unmasked": np.ma.array,
    "buffer": lambda values: memoryview(np.array(values)),
}
Q = [0.0, 0.0, 0.375, 0.0, 0.0, 0.0, 1.0] + [0.0, 0.75, -1.5] * 4
V = [0.125 * (index % 3) for index in range(18)]


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_a_layout_does_not_change_the_numbers(layout):
    assert_array_equal(SurfaceMotion(velocity=layout([0, 0, 1.5])).velocity, [0, 0, 1.5])
    assert Command("walk", layout([0.25, -0.5])).velocity == (0.25, -0.5)
    robot = sealegs.Robot()
    assert_array_equal(robot.bias_forces(layout(Q), layout(V)), robot.bias_forces(Q, V))
    contacts = [1.0, 0.0, 1.0, 1.0]
    expected = Controller().tick(0, Q, V, Command(), contacts=contacts)
    output = Controller().tick(0, layout(Q), layout(V), Command(), contacts=layout(contacts))
    assert_array_equal(output.torques, expected.torques)


@pytest.mark.parametrize(
    "array",
    [np.array([0, 0, 1j]), np.zeros(3, dtype=[("xyz", "f8", 3)]), np.zeros(3, dtype="m8[ms]")],
)
def test_what_is_no_real_number_is_refused(array):
    with pytest.raises(TypeError, match="real numbers"):
        SurfaceMotion(velocity=array)


def test_a_masked_reading_is_a_missing_one():
    v = np.ma.array(V, mask=np.arange(18) == 7)
    assert Status.INVALID_STATE in Controller().tick(0, Q, v, Command()).status

"""The default functions against Pinocchio, on real robots and on URDFs with one oddity each."""

import re
import subprocess
from pathlib import Path

import dynamics
import public_robots
import pytest
from conftest import MODEL_GEN, ROOT

TOLERANCE = 1e-10
CASES = Path(__file__).with_name("urdf-cases")


def each(paths):
    paths = sorted(paths)
    assert paths
    return pytest.mark.parametrize("urdf", paths, ids=lambda path: path.stem)


@pytest.fixture
def agrees(model_gen, tmp_path):
    def check(urdf, reference=None, base="floating"):
        errors = dynamics.errors(model_gen, urdf, reference or urdf, base, tmp_path)
        assert all(error <= TOLERANCE for error in errors.values()), errors

    return check


@pytest.mark.parametrize("name", public_robots.URDFS)
def test_public_robots(agrees, name):
    agrees(public_robots.urdf(name))


@pytest.mark.parametrize("name", ["panda", "ur5", "z1"])
def test_arms_on_a_fixed_base(agrees, name):
    agrees(public_robots.urdf(name), base="fixed")


@each(ROOT.glob("models/*.urdf"))
def test_our_robots_urdfs(agrees, urdf, tmp_path):
    # A copy has no TOML beside it, whose settings Pinocchio would not see.
    copy = tmp_path / urdf.name
    copy.write_bytes(urdf.read_bytes())
    agrees(copy)


@each([CASES / "clean.urdf", *CASES.glob("exact/*.urdf")])
def test_unusual_robots(agrees, urdf):
    agrees(urdf)


@each(CASES.glob("same/*.urdf"))
def test_other_spellings_of_one_robot(agrees, urdf):
    agrees(urdf, reference=CASES / "clean.urdf")


def test_the_comparison_can_fail(agrees):
    with pytest.raises(AssertionError, match="mass_matrix"):
        agrees(CASES / "exact/inertial-rpy.urdf", reference=CASES / "clean.urdf")


@pytest.mark.parametrize(
    ("case", "status", "causes"),
    [
        ("refuse/xacro", 2, ["is xacro", "run `xacro "]),
        ("refuse/comma-in-vector", 2, ["decimal comma is ambiguous"]),
        ("refuse/unknown-parent", 2, ["mats", "mean `mast"]),
        ("refuse/two-roots", 2, ["stray"]),
        ("refuse/two-parents", 2, ["boom"]),
        ("refuse/negative-mass", 2, ["mast"]),
        ("refuse/zero-axis", 2, ["luff"]),
        ("refuse/sdf", 2, ["SDF"]),
        ("exact/triangle-inequality", 0, ["boom"]),
    ],
)
def test_a_fault_is_named_with_its_line(case, status, causes, tmp_path):
    out = tmp_path / "out.rs"
    out.write_text("earlier")
    command = [MODEL_GEN.resolve(), "generate", f"{case}.urdf", "-o", out]
    done = subprocess.run(command, cwd=CASES, capture_output=True, text=True, check=False)
    assert done.returncode == status
    assert (out.read_text() == "earlier") == (status != 0)
    for cause in causes:
        assert re.search(rf"({case}\.urdf:\d+|help): .*{cause}", done.stderr), done.stderr

"""The first release's Rust, compiled against the libraries that `scripts/test` built."""

import shutil
from pathlib import Path

import pytest
from conftest import run


@pytest.fixture
def rustc(built, tmp_path):
    def compile_against(crates, *arguments):
        libraries = [f"--extern={name}={built[name, '.rlib']}" for name in crates]
        folder = built["sealegs_files", ".rlib"].parent
        search = [f"-Ldependency={path}" for path in (folder, folder / "deps")]
        run("rustc", "--edition=2024", "--out-dir", tmp_path, *search, *libraries, *arguments)

    return compile_against


@pytest.mark.parametrize("example", ["capture_point", "control_loop", "planner", "whole_body"])
def test_an_example_runs(rustc, source, tmp_path, example):
    rustc(["sealegs"], "-Copt-level=1", source / f"runtime/examples/{example}.rs")
    assert run(tmp_path / example)


def test_a_generated_module_walks(rustc, source, tmp_path):
    shutil.copy(source / "generated/src/go2.rs", tmp_path / "robot.rs")
    program = shutil.copy(Path(__file__).with_name("own_robot.rs"), tmp_path)
    rustc(["sealegs", "sealegs_cli"], "-Copt-level=1", program)
    run(tmp_path / "own_robot", cwd=tmp_path)
    assert (tmp_path / "run/report.html").exists()


def test_the_build_script_runs(rustc, source, tmp_path, monkeypatch):
    example = source / "examples/build-script"
    monkeypatch.setenv("OUT_DIR", str(tmp_path))
    monkeypatch.setenv("CARGO_MANIFEST_DIR", str(example))
    rustc(["model_gen"], example / "build.rs")
    run(tmp_path / "build", cwd=example)
    rustc([], example / "src/main.rs")
    assert "2 kg held level takes 9.81" in run(tmp_path / "main")


def test_the_tests_and_the_c_binding_still_compile(rustc, source, monkeypatch):
    """They call far more of the API than the examples do."""
    monkeypatch.setenv("CARGO_PKG_VERSION", "0.1.0")
    tests = source / "runtime/tests/closed_loop/main.rs"
    crates = ["sealegs", "nalgebra", "allocation_counter", "proptest"]
    rustc(crates, "--emit=metadata", "--test", '--cfg=feature="sim"', tests)
    binding = source / "runtime/c/src/lib.rs"
    rustc(["sealegs"], "--emit=metadata", "--crate-type=lib", '--cfg=feature="std"', binding)

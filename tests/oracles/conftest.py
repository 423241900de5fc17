"""Runs the generator that `scripts/test` built."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MODEL_GEN = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "model-gen"


@pytest.fixture(scope="session")
def model_gen():
    def run(*arguments):
        command = [MODEL_GEN, *arguments]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    return run


@pytest.fixture(scope="session")
def laikago():
    return ROOT / "models" / "laikago.urdf"

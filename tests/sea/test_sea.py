"""A few of the sea trials. `run.py` runs any of them."""

from dataclasses import replace

import go2
import numpy as np
import pytest
from drivers import Sealegs
from judge import sail
from trials import FATAL, TRIALS


def run(name, seed, driver=None, **changes):
    trial = replace(TRIALS[name], **changes)
    return sail(trial, seed, driver or Sealegs(), go2.from_urdf())


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        ("case-2", 1),
        ("sprint", 2),
        ("gale", 3),
        ("shoves", 4),
        ("wet", 5),
        ("battens", 6),
        ("laden", 7),
    ],
)
def test_the_pilot_passes(name, seed):
    assert run(name, seed).wrong == ""


def test_the_pilot_passes_with_the_papers_planner():
    assert run("case-2", 0, Sealegs("capture-point")).wrong == ""


@pytest.mark.parametrize("name", [*FATAL, "glitch"])
def test_a_fault_ends_as_it_must(name):
    assert run(name, 1).wrong == ""


def test_the_trunk_stays_far_more_level_than_the_deck():
    # Roll and pitch of 8° each give the deck an RMS tilt of 8°.
    assert run("sea-circle", 0).figures["tilt"] < 8 / 3


def test_the_judge_sees_a_fall():
    verdict = run("case-1", 0, push=lambda time: np.array([0, 1500.0 * (8 < time < 8.1), 0]))
    assert verdict.fell


def test_the_judge_sees_a_robot_that_is_too_slow():
    class Dawdler(Sealegs):
        def tick(self, time, readings, gait, twist):
            return super().tick(time, readings, gait, (twist[0] / 2, 0, 0))

    assert run("quay", 0, Dawdler(), duration=12).wrong.startswith("speed off")

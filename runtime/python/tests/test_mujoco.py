"""The controller in a simulator that shares no code with it."""

import pytest
from mujoco_walk import run

from sealegs import Scenario


@pytest.mark.parametrize("scenario", ["treadmill", "treadmill-push"])
@pytest.mark.parametrize("surface", ["known", "estimated"])
def test_the_papers_cases(scenario, surface):
    outcome = run(Scenario(scenario, {"controller.surface": surface}))
    assert outcome.fell_at is None
    assert outcome.peak_sideways <= 0.05
    assert outcome.forward > 0.6


@pytest.mark.parametrize(
    ("scenario", "noise", "least_distance"),
    [
        ("trot-push", 0, 0.5),
        ("trot-shoves", 0, 0.8),
        ("trot-fast", 0, 4.0),
        ("trot-unknown", 0, 2.0),
        ("trot-unknown", 1, 2.0),
    ],
)
def test_the_trot(scenario, noise, least_distance):
    outcome = run(Scenario(scenario), noise=noise)
    assert outcome.fell_at is None
    assert outcome.forward > least_distance


@pytest.mark.parametrize("robot", ["laikago", "go2"])
@pytest.mark.parametrize(("gait", "speed"), [("walk", 0.08), ("trot", 0.3)])
def test_the_estimating_controller_needs_no_contact_flags(robot, gait, speed):
    keys = {"robot": robot, "gait.kind": gait, "gait.velocity": [speed, 0], "duration": 6}
    flat = {"surface.pitch_deg": [], "surface.belt_speed": 0, "controller.surface": "estimated"}
    outcome = run(Scenario("treadmill", keys | flat), flags=False)
    assert outcome.fell_at is None
    assert outcome.forward == pytest.approx(5 * speed, rel=0.2)


def test_the_check_can_fail():
    push = {"start": 2, "end": 4, "force": [0, 2000, 0]}
    assert run(Scenario("treadmill", {"push": [push]})).fell_at is not None

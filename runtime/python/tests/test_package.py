"""The installed package: dynamics against MuJoCo, the controller's faults, and simulate."""

import json
from pathlib import Path

import mujoco
import numpy as np
import pytest
from mujoco_walk import MODELS, World, rotation
from numpy.testing import assert_allclose

import sealegs
from sealegs import Command, Controller, Status, SurfaceMotion


@pytest.mark.parametrize("name", sealegs.ROBOTS)
def test_dynamics_agree_with_mujoco(name):
    robot = sealegs.Robot(name)
    world = World(sealegs.Scenario("treadmill", {"robot": name}), MODELS / f"{name}.urdf")
    model, data, random = world.model, world.data, np.random.default_rng(1)
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
    model.dof_damping[:] = 0
    data.qpos += 0.3 * random.standard_normal(model.nq)
    mujoco.mj_normalizeQuat(model, data.qpos)
    data.qvel = random.standard_normal(model.nv)
    torques = random.standard_normal(12)
    data.qfrc_applied[world.rates] = torques
    mujoco.mj_forward(model, data)

    q, v = world.state()
    tau = np.r_[np.zeros(6), torques]
    linear = rotation(q[3:7]).T @ world.base.qacc[:3] - np.cross(v[3:6], v[:3])
    a = np.r_[linear, world.base.qacc[3:], data.qacc[world.rates]]
    assert_allclose(robot.forward_dynamics(q, v, tau), a, atol=1e-3)
    assert_allclose(robot.inverse_dynamics(q, v, a), tau, atol=1e-4)
    assert_allclose(robot.mass_matrix(q) @ a + robot.bias_forces(q, v), tau, atol=1e-4)
    assert_allclose(robot.center_of_mass(q), data.subtree_com[world.trunk], atol=1e-9)
    assert_allclose(robot.contact_positions(q), data.xpos[world.feet], atol=1e-9)
    jacobians, rates = robot.contact_jacobians(q), robot.contact_jacobians_dot(q, v)
    for leg, foot in enumerate(world.feet):
        jacobian, rate = np.zeros((2, 3, model.nv))
        mujoco.mj_jac(model, data, jacobian, None, data.xpos[foot], foot)
        mujoco.mj_jacDot(model, data, rate, None, data.xpos[foot], foot)
        assert_allclose(jacobians[leg] @ v, jacobian @ data.qvel, atol=1e-9)
        expected = jacobian @ data.qacc + rate @ data.qvel
        assert_allclose(jacobians[leg] @ a + rates[leg] @ v, expected, atol=1e-6)


def test_lists_integers_and_strided_arrays_are_read_alike():
    robot, q = sealegs.Robot(), [0, 0, 1, 0, 0, 0, 1] + [0, 1, -2] * 4
    expected = robot.mass_matrix(np.array(q, dtype=float))
    for same in [q, tuple(q), np.array(q), np.float32(q), np.repeat(q, 2).astype(float)[::2]]:
        assert_allclose(robot.mass_matrix(same), expected)
    with pytest.raises(ValueError, match=r"`q`.*19.*18"):
        robot.mass_matrix(np.zeros(18))


def test_a_rising_floor_makes_the_robot_heavier():
    controller = Controller(settings={"controller.friction": 0.4})
    q, v = controller.start_state()
    output = controller.tick(0, q, v, Command(), surface=SurfaceMotion(acceleration=[0, 0, 2]))
    assert output.status is Status.OK
    assert output.forces[:, 2].sum() == pytest.approx(sealegs.Robot().mass * 11.81, rel=0.01)


def test_bad_numbers_give_a_status_and_a_failed_forecast_its_exception():
    controller = Controller()
    q, v = controller.start_state()
    output = controller.tick(0, q, v + np.nan, Command())
    assert Status.INVALID_STATE in output.status
    assert (abs(output.torques) < sealegs.Robot().torque_limits).all()
    with pytest.raises(ZeroDivisionError):
        controller.tick(0.002, q, v, Command(), surface=lambda _: 1 / 0)
    assert not controller.tick(0.004, q, v, Command(), surface=lambda _: SurfaceMotion()).status


def test_an_estimating_controller_refuses_the_true_motion():
    controller = Controller(surface="estimated")
    with pytest.raises(ValueError, match="takes none"):
        controller.tick(0, *controller.start_state(), Command(), surface=SurfaceMotion())


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"controller.fricton": 0.4}, "did you mean `friction`"),
        ({"controller.friction": -1}, "friction"),
        ({"surface.friction": 0.4}, "no setting of a controller"),
    ],
)
def test_a_bad_setting_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        Controller(settings=settings)


def test_simulate_returns_what_it_writes(tmp_path: Path):
    push = {"start": 0.5, "end": 1, "force": np.array([0, 20, 0])}
    run = sealegs.simulate("treadmill", {"duration": 2, "push": [push]}, out=tmp_path / "run")
    assert run.summary == json.loads((tmp_path / "run/summary.json").read_text())
    assert (run.summary["fell"], run.summary["ticks"]) == (False, 1000)
    assert run.log["forces"].shape == (1000, 4, 3)
    assert run.log["forces"][400:500, :, 1].sum(axis=1).mean() < -10
    assert sealegs.simulate("treadmill", ["duration=2"], log=False).log == {}

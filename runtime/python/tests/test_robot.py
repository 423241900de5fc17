"""Robots from files: every function, batches, and walking with no build."""

import sys
import threading
from pathlib import Path

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import sealegs

ROOT = Path(__file__).resolve().parents[3]
LAIKAGO = ROOT / "models/laikago.urdf"
ARM = ROOT / "model-gen/tests/data/arm.urdf"
DOG = ROOT / "model-gen/tests/data/dog.xml"


def states(robot, count):
    random = np.random.default_rng(3)
    return [random.uniform(-1, 1, (count, size)) for size in (robot.nq, robot.nv, robot.nv)]


def test_dynamics_and_derivatives_are_pinocchios():
    robot = sealegs.Robot(ARM, base="floating", contacts=["tool"])
    model = pin.buildModelFromUrdf(str(ARM), pin.JointModelFreeFlyer())
    data = model.createData()
    q, v, tau = (rows[0] for rows in states(robot, 1))
    unit = pin.normalize(model, q)

    def same(ours, theirs):
        assert_allclose(ours, theirs, atol=1e-9)

    same(robot.mass_matrix(q), pin.crba(model, data, unit))
    same(robot.forward_dynamics(q, v, tau), pin.aba(model, data, unit, v, tau))
    same(robot.centroidal_momentum_matrix(q), pin.computeCentroidalMap(model, data, unit))
    same(
        robot.inverse_dynamics_derivatives(q, v, tau),
        pin.computeRNEADerivatives(model, data, unit, v, tau)[:2],
    )
    same(
        robot.forward_dynamics_derivatives(q, v, tau),
        pin.computeABADerivatives(model, data, unit, v, tau),
    )
    frame = model.getFrameId("tool")
    jacobian = pin.computeFrameJacobian(model, data, unit, frame, pin.LOCAL_WORLD_ALIGNED)
    same(robot.output_jacobian(q, 0)[6:], jacobian[:3])
    same(robot.control_terms(q, v)["contact_velocity"][0], jacobian[:3] @ v)


@pytest.mark.parametrize("name", ["laikago", LAIKAGO])
@pytest.mark.parametrize("count", [0, 1, 301])
def test_a_batch_is_its_states_one_by_one(name, count):
    robot = sealegs.Robot(name)
    q, v, tau = states(robot, count)
    singles = np.reshape([robot.forward_dynamics(*state) for state in zip(q, v, tau)], v.shape)
    batch = robot.forward_dynamics(q, v, tau)
    assert_allclose(batch, singles, atol=1e-10)
    for threads in (2, 0):
        assert_array_equal(robot.forward_dynamics(q, v, tau, threads=threads), batch)
    assert robot.outputs(q, 2).shape == (count, 9)
    if count:
        by_q, _ = robot.inverse_dynamics_derivatives(np.asfortranarray(q), v[0], tau, threads=2)
        last = robot.inverse_dynamics_derivatives(q[-1], v[0], tau[-1])[0]
        assert_allclose(by_q[-1], last, atol=1e-10)
        assert_allclose(robot.outputs(q, 2)[-1, 6:], robot.contact_positions(q[-1])[2])


def test_a_batch_lets_other_threads_run():
    robot = sealegs.Robot(LAIKAGO)
    q, v, tau = states(robot, 100_000)
    robot.forward_dynamics(q[0], v[0], tau[0])
    # With a switch interval this long, only a call that releases the GIL lets this thread go on.
    interval, done = sys.getswitchinterval(), []
    worker = threading.Thread(target=lambda: done.append(robot.forward_dynamics(q, v, tau)))
    sys.setswitchinterval(60)
    try:
        worker.start()
        assert not done
    finally:
        sys.setswitchinterval(interval)
        worker.join()


def test_a_file_gives_what_its_generated_code_does():
    compiled, loaded = sealegs.Robot("laikago"), sealegs.Robot(LAIKAGO)
    state = states(loaded, 20)
    assert_allclose(loaded.forward_dynamics(*state), compiled.forward_dynamics(*state), atol=1e-9)


def test_a_variable_link_takes_another_inertia(tmp_path):
    path = tmp_path / "arm.toml"
    path.write_text(
        f"urdf = '{ARM}'\nbase = 'fixed'\nvariable_links = ['tool']\ncontacts = ['tool']"
    )
    robot, q = sealegs.Robot(path), [0.3, 0.4]
    empty, laden = (robot.with_links([[mass] + [0] * 9]) for mass in (0, 2))
    jacobian = robot.contact_jacobians(q)[0]
    assert_allclose(laden.mass_matrix(q) - empty.mass_matrix(q), 2 * jacobian.T @ jacobian)


def test_bad_arguments_are_named():
    robot = sealegs.Robot(ARM, base="fixed")
    for call, words in [
        (lambda: robot.bias_forces(np.zeros((3, 2)), np.zeros((4, 2))), "`v` has 4 states"),
        (lambda: robot.mass_matrix(np.zeros((1, 1, 2))), "`q` must have the shape"),
        (lambda: robot.base_pose([0, 0]), "a base that moves"),
        (lambda: sealegs.Robot().outputs(np.ones(19), 4), "`swing` is 4"),
        (lambda: sealegs.Robot().mass_matrix(np.zeros((2, 19))), "quaternion"),
        (lambda: sealegs.Robot(ARM, contacts=["toool"]), "did you mean `tool`"),
        (lambda: sealegs.Robot("absent.urdf"), "no file absent.urdf"),
        (lambda: sealegs.Controller(ARM), "cannot walk"),
    ]:
        with pytest.raises(ValueError, match=words):
            call()


def test_a_quadruped_stands_from_its_file():
    controller = sealegs.Controller(DOG)
    output = controller.tick(0, *controller.start_state(), sealegs.Command())
    robot = sealegs.Scenario("treadmill", {"robot": DOG}).robot
    assert sealegs.Pilot(DOG).joint_names == robot.joint_names
    assert (robot.name, robot.foot_names) == ("dog", ["fl", "fr", "rl", "rr"])
    assert output.forces[:, 2].sum() == pytest.approx(12.9 * 9.81, rel=0.01)

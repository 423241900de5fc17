"""`model-gen expr` as a computer algebra system reads it."""

import re

import numpy as np
import pinocchio as pin
import pytest
import sympy


def read(text, function, values):
    """The outputs of `text`, with each assignment parsed and evaluated by SymPy in turn."""
    values, outputs = dict(values), []
    for line in text.splitlines():
        name, expression = line.split(" = ")
        used = {
            word: values[word] for word in re.findall(r"[a-z]\w*", expression) if word in values
        }
        values[name] = sympy.parse_expr(expression, used)
        if name.startswith(function):
            outputs.append(values[name])
    return outputs


def numbers(**vectors):
    return {
        f"{name}{index}": sympy.Float(value, 17)
        for name, vector in vectors.items()
        for index, value in enumerate(vector)
    }


@pytest.mark.parametrize("function", ["mass_matrix", "inverse_dynamics", "forward_dynamics"])
def test_laikago_evaluates_to_pinocchios_numbers(model_gen, laikago, function):
    model = pin.buildModelFromUrdf(str(laikago), pin.JointModelFreeFlyer())
    data = model.createData()
    names = re.findall(r'<joint name="(\w+)" type="revolute"', laikago.read_text())
    order = np.array([*range(6), *(model.joints[model.getJointId(name)].idx_v for name in names)])
    step, v, a = np.random.default_rng(1).uniform(-2, 2, (3, model.nv))
    q = pin.integrate(model, pin.neutral(model), step)
    expected = {
        "mass_matrix": pin.crba(model, data, q)[np.ix_(order, order)].ravel(),
        "inverse_dynamics": pin.rnea(model, data, q, v, a)[order],
        "forward_dynamics": pin.aba(model, data, q, v, a)[order],
    }[function]

    values = numbers(q=np.r_[q[:7], q[order[6:] + 1]], v=v[order], a=a[order], tau=a[order])
    actual = np.array(read(model_gen("expr", laikago, function), function, values), float)
    np.testing.assert_allclose(actual, expected, atol=1e-10 * np.abs(expected).max())


@pytest.mark.parametrize("function", ["outputs", "control_terms", "centroidal_momentum_matrix_dot"])
def test_every_name_is_assigned_before_its_use(model_gen, laikago, function):
    values = numbers(q=[0.1, 0.2, 0.3, 0.5, 0.5, -0.5, 0.5, *[0.7] * 12], v=[0.3] * 18)
    text = model_gen("expr", laikago, function)
    results = read(text, "", values)
    assert len(results) > 18
    assert all(result.is_number for result in results)


def test_a_cart_and_pole_gives_lagranges_equations(model_gen, tmp_path):
    inertia = '<inertia ixx="0" ixy="0" ixz="0" iyy="0" iyz="0" izz="0"/>'
    (tmp_path / "cart.urdf").write_text(f"""
        <robot name="cart">
          <link name="world"/>
          <link name="cart"><inertial><mass value="3"/>{inertia}</inertial></link>
          <link name="pole"><inertial><origin xyz="0 0 2"/><mass value="0.5"/>{inertia}</inertial></link>
          <joint name="slide" type="prismatic"><parent link="world"/><child link="cart"/>
            <limit lower="-1" upper="1" effort="1" velocity="1"/></joint>
          <joint name="hinge" type="continuous"><parent link="cart"/><child link="pole"/>
            <axis xyz="0 1 0"/></joint>
        </robot>""")
    q, v, a = (sympy.Matrix(sympy.symbols(f"{name}0:2")) for name in "qva")
    tip = sympy.Matrix([q[0] + 2 * sympy.sin(q[1]), 2 * sympy.cos(q[1])])
    speed = tip.jacobian(q) * v
    lagrangian = sympy.Matrix([3 * v[0] ** 2 / 2 + speed.dot(speed) / 4 - 9.81 * tip[1] / 2])
    momentum = lagrangian.jacobian(v).T
    expected = momentum.jacobian(q) * v + momentum.jacobian(v) * a - lagrangian.jacobian(q).T

    text = model_gen("expr", tmp_path / "cart.urdf", "inverse_dynamics")
    actual = sympy.Matrix(read(text, "inverse_dynamics", {}))
    assert sympy.simplify(sympy.nsimplify(actual - expected, rational=True)).is_zero_matrix

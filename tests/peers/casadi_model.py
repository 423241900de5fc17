"""The recursive algorithms over CasADi's symbols, written to need few operations.

Spatial vectors are pairs (linear, angular) in body frames. Rigid inertias keep their ten
parameters, symmetric matrices compute one triangle, and the model's zeros and ones fold away.
"""

from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np
from robots import GRAVITY, Robot

SX = Any
Pair = tuple[SX, SX]


def constant(values: Any) -> SX:
    """The same snapping of near-integers as sealegs's generator makes."""
    values = np.asarray(values, float)
    return ca.SX(ca.DM(np.where(abs(values - values.round()) < 1e-12, values.round(), values)))


def symmetric(matrix: SX) -> SX:
    return ca.triu2symm(ca.triu(matrix))


def add(a: Pair, b: Pair) -> Pair:
    return a[0] + b[0], a[1] + b[1]


def cross_motion(v: Pair, m: Pair) -> Pair:
    return ca.cross(v[1], m[0]) + ca.cross(v[0], m[1]), ca.cross(v[1], m[1])


def cross_force(v: Pair, f: Pair) -> Pair:
    return ca.cross(v[1], f[0]), ca.cross(v[1], f[1]) + ca.cross(v[0], f[0])


def momentum(inertia: tuple[SX, SX, SX], v: Pair) -> Pair:
    mass, moment, rotational = inertia
    return mass * v[0] + ca.cross(v[1], moment), rotational @ v[1] + ca.cross(moment, v[0])


def rotation_about(axis: Any, angle: SX) -> SX:
    along = np.outer(axis, axis)
    across = constant(np.eye(3) - along)
    return constant(along) + across * ca.cos(angle) + ca.skew(constant(axis)) * ca.sin(angle)


def quaternion_rotation(q: SX) -> SX:
    twice = ca.skew(2 * q[:3])
    return ca.SX.eye(3) + q[3] * twice + symmetric(twice @ ca.skew(q[:3]))


class Tree:
    """A robot at the symbolic coordinates `q`, its base turned further by the small `turn`."""

    def __init__(self, robot: Robot, q: SX, turn: SX = None) -> None:
        self.robot, self.joints = robot, robot.joints
        self.rotation, self.translation, self.inertia, self.columns = [], [], [], []
        for i, joint in enumerate(self.joints):
            if joint.floats:
                rotation, translation = quaternion_rotation(q[3:7]), q[:3]
                if turn is not None:
                    rotation = rotation @ (ca.SX.eye(3) + ca.skew(turn))
                self.columns.append(slice(0, 6))
            else:
                turned = rotation_about(joint.axis, q[i + 6 * robot.floating])
                rotation = constant(joint.rotation) @ turned
                translation = constant(joint.translation)
                self.columns.append(slice(i + 5 * robot.floating, i + 5 * robot.floating + 1))
            self.rotation.append(rotation)
            self.translation.append(translation)
            body = joint.inertia
            parts = body.mass, body.mass * body.lever, body.matrix()[3:, 3:]
            self.inertia.append(tuple(map(constant, parts)))

    def joint_motion(self, i: int, rates: SX) -> Pair:
        if self.joints[i].floats:
            return rates[:3], rates[3:6]
        return ca.SX.zeros(3), constant(self.joints[i].axis) * rates[self.columns[i]]

    def joint_force(self, i: int, force: Pair) -> SX:
        if self.joints[i].floats:
            return ca.vertcat(*force)
        return ca.dot(constant(self.joints[i].axis), force[1])

    def motion_to_child(self, i: int, m: Pair) -> Pair:
        inverse = self.rotation[i].T
        return inverse @ (m[0] + ca.cross(m[1], self.translation[i])), inverse @ m[1]

    def force_to_parent(self, i: int, f: Pair) -> Pair:
        linear = self.rotation[i] @ f[0]
        return linear, self.rotation[i] @ f[1] + ca.cross(self.translation[i], linear)

    def turn_symmetric(self, i: int, matrix: SX) -> SX:
        return symmetric(self.rotation[i] @ matrix @ self.rotation[i].T)

    def mass_matrix(self) -> SX:
        """The composite rigid body algorithm."""
        mass = ca.SX.zeros(self.robot.nv, self.robot.nv)
        composite = list(self.inertia)
        for i, joint in reversed(list(enumerate(self.joints))):
            m, h, rotational = composite[i]
            if joint.floats:
                mass[:6, :6] = self.dense(composite[i])
                continue
            force, j = momentum(composite[i], (ca.SX.zeros(3), constant(joint.axis))), i
            while j >= 0:
                mass[self.columns[j], self.columns[i]] = self.joint_force(j, force)
                force, j = self.force_to_parent(j, force), self.joints[j].parent
            if joint.parent >= 0:
                h, p = self.rotation[i] @ h, self.translation[i]
                shift = ca.skew(p) @ ca.skew(h) + ca.skew(h + m * p) @ ca.skew(p)
                moved = m, h + m * p, symmetric(self.turn_symmetric(i, rotational) - shift)
                composite[joint.parent] = tuple(map(sum, zip(composite[joint.parent], moved)))
        return symmetric(mass)

    @staticmethod
    def dense(inertia: tuple[SX, ...]) -> SX:
        m, h, rotational = inertia
        return ca.blockcat(m * ca.SX.eye(3), -ca.skew(h), ca.skew(h), rotational)

    def motions(self, v: SX, a: SX) -> tuple[dict[int, Pair], dict[int, Pair]]:
        """Each body's velocity, and its acceleration less gravity."""
        zero = ca.SX.zeros(3)
        velocity, acceleration = {-1: (zero, zero)}, {-1: (constant([0, 0, GRAVITY]), zero)}
        for i, joint in enumerate(self.joints):
            own, carried = self.joint_motion(i, v), self.motion_to_child(i, velocity[joint.parent])
            velocity[i] = add(carried, own)
            driven = add(self.joint_motion(i, a), cross_motion(carried, own))
            acceleration[i] = add(self.motion_to_child(i, acceleration[joint.parent]), driven)
        return velocity, acceleration

    def inverse_dynamics(self, v: SX, a: SX) -> SX:
        """The recursive Newton-Euler algorithm."""
        velocity, acceleration = self.motions(v, a)
        force = [
            add(
                momentum(body, acceleration[i]),
                cross_force(velocity[i], momentum(body, velocity[i])),
            )
            for i, body in enumerate(self.inertia)
        ]
        for i, joint in reversed(list(enumerate(self.joints))):
            if joint.parent >= 0:
                force[joint.parent] = add(force[joint.parent], self.force_to_parent(i, force[i]))
        return ca.vertcat(*(self.joint_force(i, f) for i, f in enumerate(force)))

    def forward_by_factors(self, v: SX, tau: SX) -> SX:
        """M a = τ − C by sparse LDLᵀ, leaves first."""
        last_first = list(reversed(range(self.robot.nv)))
        mass = ca.sparsify(self.mass_matrix()[last_first, last_first])
        force = tau - self.inverse_dynamics(v, ca.SX.zeros(self.robot.nv))
        return ca.ldl_solve(force[last_first], *ca.ldl(mass, False))[last_first]

    def forward_articulated(self, v: SX, tau: SX) -> SX:
        """The articulated body algorithm."""
        velocity, _ = self.motions(v, ca.SX.zeros(self.robot.nv))
        inertia = [self.dense(body) for body in self.inertia]
        bias = [
            ca.vertcat(*cross_force(velocity[i], momentum(body, velocity[i])))
            for i, body in enumerate(self.inertia)
        ]
        kept = {}
        for i, joint in reversed(list(enumerate(self.joints))):
            if joint.floats:
                continue
            axis = constant(np.r_[0, 0, 0, joint.axis])
            drift = ca.vertcat(*cross_motion(velocity[i], self.joint_motion(i, v)))
            column = inertia[i] @ axis
            inverse = 1 / ca.dot(axis, column)
            gain, force = column * inverse, tau[self.columns[i]] - ca.dot(axis, bias[i])
            kept[i] = axis, drift, gain, force * inverse
            if joint.parent < 0:
                continue
            free = symmetric(inertia[i] - gain @ column.T)
            for k in np.flatnonzero(abs(joint.axis) == 1) + 3:
                free[k, :], free[:, k] = 0, 0
            passed = bias[i] + free @ drift + gain * force
            bias[joint.parent] += ca.vertcat(*self.force_to_parent(i, (passed[:3], passed[3:])))
            arm, linear = ca.skew(self.translation[i]), self.turn_symmetric(i, free[:3, :3])
            mixed = self.rotation[i] @ free[:3, 3:] @ self.rotation[i].T
            moved = mixed - linear @ arm
            angular = self.turn_symmetric(i, free[3:, 3:]) + arm @ moved + (arm @ mixed).T
            inertia[joint.parent] += symmetric(ca.blockcat(linear, moved, moved.T, angular))
        acceleration, out = {-1: constant([0, 0, GRAVITY, 0, 0, 0])}, []
        for i, joint in enumerate(self.joints):
            above = acceleration[joint.parent]
            carried = ca.vertcat(*self.motion_to_child(i, (above[:3], above[3:])))
            if joint.floats:
                factors = ca.ldl(symmetric(inertia[i]), False)
                acceleration[i] = ca.ldl_solve(tau[:6] - bias[i], *factors)
                out.append(acceleration[i] - carried)
            else:
                axis, drift, gain, unloaded = kept[i]
                out.append(unloaded - ca.dot(gain, carried + drift))
                acceleration[i] = carried + drift + axis * out[-1]
        return ca.vertcat(*out)

    def control_terms(self, v: SX) -> SX:
        """In the order of `Robot.answer_length`. Body 0 is a floating base."""
        rest = ca.SX.zeros(self.robot.nv)
        mass, (velocity, acceleration) = self.mass_matrix(), self.motions(v, rest)
        base, origin = self.rotation[0], self.translation[0]
        center = ca.vertcat(mass[1, 5], mass[2, 3], mass[0, 4]) * (1 / mass[0, 0])
        out = [ca.vec(mass), self.inverse_dynamics(v, rest), origin + base @ center]
        out.append(base @ (mass[:3, :] @ v * (1 / mass[0, 0])))
        rotation = {0: base}
        for i, joint in enumerate(self.joints[1:], 1):
            rotation[i] = rotation[joint.parent] @ self.rotation[i]
        for body, offset in self.robot.feet:
            point, (linear, angular) = constant(offset), velocity[body]
            moving = linear + ca.cross(angular, point)
            drift = acceleration[body][0] + ca.cross(acceleration[body][1], point)
            drift = rotation[body] @ (drift + ca.cross(angular, moving)) - acceleration[-1][0]
            jacobian, arm, i = ca.SX.zeros(3, self.robot.nv), rotation[body] @ point, body
            while i > 0:
                axis = rotation[i] @ constant(self.joints[i].axis)
                jacobian[:, self.columns[i]] = ca.cross(axis, arm)
                arm, i = (
                    arm + rotation[self.joints[i].parent] @ self.translation[i],
                    self.joints[i].parent,
                )
            jacobian[:, :6] = ca.horzcat(base, -ca.skew(arm) @ base)
            out += [origin + arm, rotation[body] @ moving, drift, ca.vec(jacobian.T)]
        return ca.vertcat(*out)


def variants(kernel: str) -> list[str]:
    return ["aba", "ldl"] if kernel == "forward_dynamics" else ["cse"]


def generate(robot: Robot, kernel: str, variant: str, path: Path) -> None:
    """Writes C for `kernel(q, v, x)`, whose one output is dense, with matrices by rows."""
    q, v, x = ca.SX.sym("q", robot.nq), ca.SX.sym("v", robot.nv), ca.SX.sym("x", robot.nv)
    tree = Tree(robot, q)

    def derivatives() -> SX:
        turn = ca.SX.sym("turn", 3)
        tau = ca.cse(Tree(robot, q, turn).inverse_dynamics(v, x))
        tangent = ca.vertcat(q[:3], turn, q[7:]) if robot.floating else q
        both = ca.vertcat(ca.jacobian(tau, tangent), ca.jacobian(tau, v))
        return ca.vec(ca.substitute(both, turn, ca.SX.zeros(3)).T)

    forward = tree.forward_articulated if variant == "aba" else tree.forward_by_factors
    out = {
        "mass_matrix": lambda: ca.vec(tree.mass_matrix()),
        "bias_forces": lambda: tree.inverse_dynamics(v, ca.SX.zeros(robot.nv)),
        "inverse_dynamics": lambda: tree.inverse_dynamics(v, x),
        "forward_dynamics": lambda: forward(v, x),
        "inverse_dynamics_derivatives": derivatives,
        "control_terms": lambda: tree.control_terms(v),
    }[kernel]()
    generator = ca.CodeGenerator(path.name)
    generator.add(ca.Function("kernel", [q, v, x], [ca.cse(ca.densify(out))]))
    # CasADi tests each argument and result for null at each use. They never are.
    code = generator.dump().replace("if (res[0]!=0) res[0][", "out[")
    for i in range(3):
        code = code.replace(f"arg[{i}]? arg[{i}][", f"1? arg[{i}][")
    signature = "casadi_real* w, int mem) {\n"
    path.write_text(code.replace(signature, signature + "  casadi_real* restrict out=res[0];\n", 1))

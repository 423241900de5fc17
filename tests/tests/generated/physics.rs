// Included once for each path, with that path's functions as `robot`.

use nalgebra::{Quaternion, SMatrix, SVector, UnitQuaternion, Vector3};
use sealegs_generated::laikago::{ControlTerms, MASS, NC, NQ, NV};
use sealegs_tests::states::{Arguments, states};

type Velocity = SVector<f64, NV>;

const STEP: f64 = 1e-6;

fn vector<const N: usize>(fill: impl FnOnce(&mut [f64; N])) -> SVector<f64, N> {
    let mut out = [f64::NAN; N];
    fill(&mut out);
    out.into()
}

fn matrix<const N: usize>(fill: impl FnOnce(&mut [[f64; NV]; N])) -> SMatrix<f64, N, NV> {
    let mut out = [[f64::NAN; NV]; N];
    fill(&mut out);
    SMatrix::from_row_slice(out.as_flattened())
}

fn stacked(fill: impl FnOnce(&mut [[[f64; NV]; 3]; NC])) -> SMatrix<f64, 12, NV> {
    let mut out = [[[f64::NAN; NV]; 3]; NC];
    fill(&mut out);
    SMatrix::from_row_slice(out.as_flattened().as_flattened())
}

fn feet(q: &[f64; NQ]) -> SVector<f64, 12> {
    let mut out = [[f64::NAN; 3]; NC];
    robot::contact_positions(q, &mut out);
    SVector::from_column_slice(out.as_flattened())
}

fn mass(q: &[f64; NQ]) -> SMatrix<f64, NV, NV> {
    matrix(|out| robot::mass_matrix(q, out))
}

#[track_caller]
fn close<const R: usize, const C: usize>(a: SMatrix<f64, R, C>, b: SMatrix<f64, R, C>, within: f64) {
    let error = (a - b).norm() / b.norm().max(1.0);
    assert!(error < within, "off by {error:e}");
}

/// The time derivative of `value` while the robot moves with `v`.
fn rate<const R: usize, const C: usize>(
    q: &[f64; NQ],
    v: &[f64; NV],
    value: impl Fn(&[f64; NQ]) -> SMatrix<f64, R, C>,
) -> SMatrix<f64, R, C> {
    let after = |time: f64| {
        let (mut q, step) = (SVector::<f64, NQ>::from(*q), Velocity::from(*v) * time);
        let turn = UnitQuaternion::new_normalize(Quaternion::new(q[6], q[3], q[4], q[5]));
        let shift: Vector3<f64> = turn * Vector3::from(step.fixed_rows(0));
        let turned = turn * UnitQuaternion::from_scaled_axis(step.fixed_rows::<3>(3));
        q.fixed_rows_mut::<3>(0).axpy(1.0, &shift, 1.0);
        q.fixed_rows_mut::<4>(3).copy_from(&turned.coords);
        q.fixed_rows_mut::<12>(7).axpy(1.0, &step.fixed_rows::<12>(6), 1.0);
        value(&q.into())
    };
    (after(STEP) - after(-STEP)) / (2.0 * STEP)
}

/// The matrix whose columns `column` gives for each unit vector.
fn columns<const R: usize>(column: impl Fn(&[f64; NV]) -> SVector<f64, R>) -> SMatrix<f64, R, NV> {
    let columns: [_; NV] = std::array::from_fn(|at| column(&Velocity::ith(at, 1.0).into()));
    SMatrix::from_columns(&columns)
}

#[test]
fn the_mass_matrix_is_what_inverse_dynamics_implies() {
    for Arguments { q, v, .. } in states(20) {
        let bias = vector(|out| robot::bias_forces(&q, &v, out));
        let rebuilt = columns(|a| vector(|out| robot::inverse_dynamics(&q, &v, a, out)) - bias);
        close(mass(&q), rebuilt, 1e-13);
        let inverse = matrix(|out| robot::mass_matrix_inverse(&q, out));
        close(inverse * mass(&q), SMatrix::identity(), 1e-12);
    }
}

#[test]
fn forward_dynamics_undoes_inverse_dynamics() {
    for Arguments { q, v, a } in states(20) {
        let tau = vector(|out| robot::inverse_dynamics(&q, &v, &a, out)).into();
        close(vector(|out| robot::forward_dynamics(&q, &v, &tau, out)), a.into(), 1e-11);
    }
}

#[test]
fn gravity_is_the_slope_of_potential_energy() {
    for Arguments { q, .. } in states(20) {
        let slope = matrix(|out| robot::center_of_mass_jacobian(&q, out)).row(2) * MASS * 9.81;
        close(vector(|out| robot::bias_forces(&q, &[0.0; NV], out)), slope.transpose(), 1e-13);
    }
}

#[test]
fn jacobians_match_finite_differences() {
    for (Arguments { q, v, .. }, swing) in states(20).into_iter().zip((0..NC).cycle()) {
        let center = |q: &_| vector(|out| robot::center_of_mass(q, out));
        let jacobian = matrix(|out| robot::center_of_mass_jacobian(&q, out));
        close(jacobian, columns(|v| rate(&q, v, center)), 1e-8);

        let jacobian = |q: &_| stacked(|out| robot::contact_jacobians(q, out));
        close(jacobian(&q), columns(|v| rate(&q, v, feet)), 1e-8);
        close(stacked(|out| robot::contact_jacobians_dot(&q, &v, out)), rate(&q, &v, jacobian), 1e-8);

        let outputs = |q: &_| vector(|out| robot::outputs(q, swing, out));
        let jacobian = |q: &_| matrix(|out| robot::output_jacobian(q, swing, out));
        assert_eq!(outputs(&q).rows(6, 3), feet(&q).rows(3 * swing, 3));
        close(jacobian(&q), columns(|v| rate(&q, v, outputs)), 1e-7);
        let dot = matrix(|out| robot::output_jacobian_dot(&q, &v, swing, out));
        close(dot, rate(&q, &v, jacobian), 1e-7);

        let momentum = |q: &_| matrix(|out| robot::centroidal_momentum_matrix(q, out));
        let dot = matrix(|out| robot::centroidal_momentum_matrix_dot(&q, &v, out));
        close(dot, rate(&q, &v, momentum), 1e-8);
    }
}

#[test]
fn derivatives_of_dynamics_match_finite_differences() {
    type Dynamics = fn(&[f64; NQ], &[f64; NV], &[f64; NV], &mut [f64; NV]);
    for Arguments { q, v, a } in states(10) {
        let check = |dynamics: Dynamics, d_dq: [[f64; NV]; NV], d_dv: [[f64; NV]; NV]| {
            let at = |q: &_, v: Velocity| vector(|out| dynamics(q, &v.into(), &a, out));
            let by_q = columns(|step| rate(&q, step, |q| at(q, v.into())));
            // Both are quadratic in v, so a central difference of any size is exact.
            let moved = |step: &[f64; NV], by| at(&q, Velocity::from(v) + Velocity::from(*step) * by);
            let by_v = columns(|step| moved(step, 0.5) - moved(step, -0.5));
            close(matrix(|out| *out = d_dq), by_q, 1e-7);
            close(matrix(|out| *out = d_dv), by_v, 1e-11);
        };
        let [mut d_dq, mut d_dv, mut d_dtau] = [[[f64::NAN; NV]; NV]; 3];
        robot::inverse_dynamics_derivatives(&q, &v, &a, &mut d_dq, &mut d_dv);
        check(robot::inverse_dynamics, d_dq, d_dv);
        robot::forward_dynamics_derivatives(&q, &v, &a, &mut d_dq, &mut d_dv, &mut d_dtau);
        check(robot::forward_dynamics, d_dq, d_dv);
        close(matrix(|out| *out = d_dtau) * mass(&q), SMatrix::identity(), 1e-12);
    }
}

#[test]
fn the_fused_function_agrees_with_the_separate_ones() {
    for Arguments { q, v, .. } in states(20) {
        let mut terms = ControlTerms::ZERO;
        robot::control_terms(&q, &v, &mut terms);
        let bias = vector(|out| robot::bias_forces(&q, &v, out));
        let jacobian = stacked(|out| robot::contact_jacobians(&q, out));
        let drift = stacked(|out| robot::contact_jacobians_dot(&q, &v, out)) * Velocity::from(v);
        close(terms.mass_base.into(), mass(&q).fixed_view::<6, 6>(0, 0).into(), 1e-13);
        close(terms.bias_base.into(), bias.fixed_rows::<6>(0).into(), 1e-13);
        for (leg, foot, joints) in (0..NC).map(|leg| (leg, 3 * leg, 6 + 3 * leg)) {
            let (mass, own) = (mass(&q), jacobian.fixed_rows::<3>(foot));
            close(terms.mass_coupling[leg].into(), mass.fixed_view::<6, 3>(0, joints).into(), 1e-13);
            close(terms.mass_limb[leg].into(), mass.fixed_view::<3, 3>(joints, joints).into(), 1e-13);
            close(terms.bias_limb[leg].into(), bias.fixed_rows::<3>(joints).into(), 1e-13);
            close(terms.contact_position[leg].into(), feet(&q).fixed_rows::<3>(foot).into(), 1e-13);
            close(terms.contact_velocity[leg].into(), own * Velocity::from(v), 1e-13);
            close(terms.contact_drift[leg].into(), drift.fixed_rows::<3>(foot).into(), 1e-13);
            close(terms.contact_jacobian_base[leg].into(), own.fixed_columns::<6>(0).into(), 1e-13);
            close(terms.contact_jacobian_limb[leg].into(), own.fixed_columns::<3>(joints).into(), 1e-13);
        }
    }
}

#[test]
fn a_batch_of_any_length_matches_one_state_at_a_time() {
    for count in 0..10 {
        let states = states(count);
        let q: Vec<_> = states.iter().map(|state| state.q).collect();
        let (v, a): (Vec<_>, Vec<_>) = states.iter().map(|state| (state.v, state.a)).unzip();
        let (mut masses, mut results) = (vec![[[f64::NAN; NV]; NV]; count], vec![[f64::NAN; NV]; count]);
        robot::mass_matrix_batch(&q, &mut masses);
        robot::forward_dynamics_batch(&q, &v, &a, &mut results);
        for at in 0..count {
            close(masses[at].into(), mass(&q[at]), 1e-13);
            let alone = vector(|out| robot::forward_dynamics(&q[at], &v[at], &a[at], out));
            close(results[at].into(), alone, 1e-11);
        }
    }
}

#[test]
#[should_panic(expected = "differ in length")]
fn a_batch_refuses_slices_of_different_lengths() {
    robot::bias_forces_batch(&[[0.0; NQ]; 2], &[[0.0; NV]; 2], &mut [[0.0; NV]; 1]);
}

#[test]
fn sine_and_cosine_stay_exact_after_millions_of_radians() {
    // With the other joints at zero, a foot swings on a circle of 0.25 m about its knee.
    let mut q = [0.0; NQ];
    q[6] = 1.0;
    let straight = feet(&q);
    for step in -2000..2000_i32 {
        let angle = f64::from(step) * [0.00321, 500.123, 49_999.987][step.rem_euclid(3) as usize];
        q[9] = angle;
        let moved = (feet(&q) - straight).fixed_rows::<3>(0) / 0.25;
        close(moved, Vector3::new(-angle.sin(), 0.0, 1.0 - angle.cos()), 1.5e-15);
    }
}

#[test]
fn the_base_pose_has_the_angles_that_made_the_quaternion() {
    for Arguments { mut q, v, .. } in states(200) {
        let angles = Vector3::new(v[0] * 1.57, v[1] * 0.78, v[2] * 1.57);
        let turn = UnitQuaternion::from_euler_angles(angles.x, angles.y, angles.z);
        q[3..7].copy_from_slice(turn.coords.as_slice());
        close(vector(|out| robot::base_pose(&q, out)).fixed_rows::<3>(3).into(), angles, 1e-13);
    }
}

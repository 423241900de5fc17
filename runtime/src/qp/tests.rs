//! The solver against the Karush-Kuhn-Tucker conditions, which prove a convex optimum.

use nalgebra::SMatrix;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const N: usize = 7;
const M: usize = 24;
type Vector = SVector<f64, N>;

/// `rows · x ≥ bounds`, where the first `equalities` rows hold with equality.
#[derive(Clone, Debug)]
struct Program {
    hessian: SMatrix<f64, N, N>,
    c: Vector,
    rows: SMatrix<f64, M, N>,
    bounds: SVector<f64, M>,
    equalities: usize,
}

impl Inequalities<N, M> for Program {
    fn slacks(&self, x: &Vector) -> [f64; M] {
        let mut slacks: [f64; M] = (self.rows * x - self.bounds).into();
        slacks[..self.equalities].fill(f64::INFINITY);
        slacks
    }

    fn gradient(&self, index: usize) -> Vector {
        self.rows.row(index).transpose()
    }
}

impl Program {
    fn solve(&self, active: u128, max_iterations: u32) -> (Result<Vector, Failure>, Effort) {
        let mut effort = Effort { active, iterations: 0, max_iterations };
        let mut hessian = self.hessian;
        let factor = Cholesky::new(&mut hessian).unwrap();
        let mut solver = ActiveSet::new(factor, factor.solve(self.c));
        for index in 0..self.equalities {
            solver.equate(&self.gradient(index), self.bounds[index]).unwrap();
        }
        (solver.solve(self, &mut effort).map(|()| *solver.x()), effort)
    }

    /// Finds the multipliers afresh, by least squares on the active rows.
    fn assert_optimal(&self, x: &Vector, active: u128) {
        let slacks = self.rows * x - self.bounds;
        let binding = (0..M).filter(|&i| i < self.equalities || active >> i & 1 == 1);
        let mut normals = SMatrix::<f64, N, N>::zeros();
        for (column, index) in binding.enumerate() {
            assert!(slacks[index].abs() < 1e-6, "complementarity: {}", slacks[index]);
            normals.set_column(column, &self.gradient(index));
        }
        assert!(slacks.min() > -1e-6, "feasibility: {}", slacks.min());
        let gradient = self.hessian * x - self.c;
        let multipliers = normals.svd(true, true).solve(&gradient, 1e-11).unwrap();
        let tolerance = 1e-6 * (1.0 + multipliers.amax());
        assert!((normals * multipliers - gradient).amax() < tolerance, "stationarity");
        assert!(multipliers.iter().skip(self.equalities).all(|&m| m > -tolerance), "signs");
    }
}

fn matrix<const R: usize, const C: usize>() -> impl Strategy<Value = SMatrix<f64, R, C>> {
    prop::collection::vec(-1.0..1.0, R * C).prop_map(|entries| SMatrix::from_column_slice(&entries))
}

prop_compose! {
    /// Feasible by construction, with a Hessian of condition up to 1e8, a repeated row, and often
    /// more constraints through one point than there are variables.
    fn feasible()(
        root in matrix::<N, 4>(),
        ridge in -7..1_i32,
        c in matrix::<N, 1>(),
        mut rows in matrix::<M, N>(),
        inside in matrix::<N, 1>(),
        room in matrix::<M, 1>(),
        degenerate in any::<bool>(),
        equalities in 0..4_usize,
    ) -> Program {
        let repeated = rows.row(M - 2) * 2.0;
        rows.set_row(M - 1, &repeated);
        let mut room = room.map(|r| if degenerate { r.max(0.0) } else { r.abs() });
        room.rows_mut(0, equalities).fill(0.0);
        let hessian = root * root.transpose() + SMatrix::<f64, N, N>::identity() * libm::exp10(ridge.into());
        Program { hessian, c: hessian * c * 10.0, rows, bounds: rows * inside - room, equalities }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_optimum_meets_the_kkt_conditions(program in feasible(), guess in any::<u128>()) {
        for guess in [0, guess] {
            let (x, effort) = program.solve(guess, 200);
            program.assert_optimal(&x.unwrap(), effort.active);
        }
    }

    #[test]
    fn a_contradiction_is_found(mut program in feasible()) {
        // The sum of two constraints, reversed, with a gap.
        let row = -program.rows.row(5) - program.rows.row(6);
        program.rows.set_row(7, &row);
        program.bounds[7] = 0.01 - program.bounds[5] - program.bounds[6];
        prop_assert_eq!(program.solve(0, 200).0, Err(Failure::Infeasible));
    }

    #[test]
    fn a_near_contradiction_does_not_cycle(mut program in feasible(), tilt in matrix::<1, N>()) {
        // Two constraints that face each other, and meet only some 1e9 away.
        let row = -program.rows.row(5) + tilt * 1e-9;
        program.rows.set_row(7, &row);
        program.bounds[7] = 1.0 - program.bounds[5];
        program.bounds.rows_mut(8, M - 8).fill(f64::NEG_INFINITY);
        prop_assert_eq!(program.solve(0, 50).0, Err(Failure::Infeasible));
    }

    #[test]
    fn the_iteration_cap_holds(program in feasible()) {
        let needed = program.solve(0, 200).1.iterations;
        prop_assume!(needed > 0);
        let (x, effort) = program.solve(0, needed - 1);
        prop_assert_eq!((x, effort.iterations), (Err(Failure::IterationLimit), needed - 1));
    }
}

#[test]
fn a_warm_start_saves_iterations() {
    use proptest::strategy::ValueTree;
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let (mut cold, mut warm) = (0, 0);
    for _ in 0..200 {
        let program = feasible().new_tree(&mut runner).unwrap().current();
        let first = program.solve(0, 200).1;
        cold += first.iterations;
        warm += program.solve(first.active, 200).1.iterations;
    }
    assert!(warm < cold, "{warm} iterations warm, {cold} cold");
}

#[test]
fn a_hessian_that_is_not_positive_definite_is_refused() {
    for corner in [1.0, f64::NAN] {
        let mut hessian = SMatrix::<f64, 2, 2>::new(1.0, 2.0, 2.0, corner);
        assert!(Cholesky::new(&mut hessian).is_none());
    }
}

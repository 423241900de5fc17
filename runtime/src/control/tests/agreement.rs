//! The reduced problem by active sets against the paper's by OSQP.

use proptest::strategy::ValueTree;

use super::*;

/// Gives both solvers the same ticks, and returns how many OSQP solved with an inequality active.
fn compare(parameters: Parameters, ticks: impl Iterator<Item = Case>) -> usize {
    let mut ours = WholeBody::new(&Laikago.description(), parameters).unwrap();
    let mut osqp = ours.clone();
    osqp.set_parameters(Parameters { solver: Solver::Osqp, ..parameters }).unwrap();
    let mut bound = 0;
    for case in ticks {
        let (reduced, full) = (case.solve_with(&mut ours), case.solve_with(&mut osqp));
        let difference = (SVector::from(reduced.torques) - SVector::from(full.torques)).amax();
        assert!(difference < 1e-3, "{difference} N·m between {reduced:?} and {full:?}");
        assert_eq!(reduced.status, full.status);
        case.assert_within_limits(&full);
        if reduced.status == Status::Exact {
            // Had OSQP given up, the active-set solver would be agreeing with itself.
            assert!(osqp.solvers.full.is_warm());
            bound += usize::from(reduced.iterations > 0);
        }
    }
    bound
}

#[test]
fn on_random_ticks() {
    let mut runner = proptest::test_runner::TestRunner::deterministic();
    let ticks = (0..1000).map(|_| any_case().new_tree(&mut runner).unwrap().current());
    assert!(compare(no_margin(), ticks) > 50);
}

//! Composes the algorithms into each function of the catalogue.

use nalgebra::DMatrix;

use super::aba::aba;
use super::base_pose::base_pose;
use super::bundle::fills_lanes;
use super::centroidal::Centroid;
use super::contacts::Contacts;
use super::control_terms::control_terms;
use super::crba::crba;
use super::kinematics::Kinematics;
use super::ltdl::Ltdl;
use super::rnea::rnea;
use super::rnea_derivatives::rnea_derivatives;
use super::rows::{gather, scatter};
use super::tree::Tree;
use crate::function::Function;
use crate::model::Spec;
use crate::symbolic::{Expr, Graph, LANES, Program, differentiate, scope};

/// Up to this many joints in a chain, factorising M takes fewer operations than the
/// articulated-body algorithm. A floating base counts for four.
pub(super) const DEEPEST_FACTORISED: usize = 11;

/// What the lanes hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// Nothing: every value is a scalar.
    Scalar,
    /// Limbs of the same shape.
    Limbs,
    /// Several states. Arguments and outputs hold one after another.
    States,
}

/// The program for `function`. Its outputs are flattened, matrices row by row.
///
/// The paper's outputs come with the rows of every contact, from which a caller takes one foot's.
pub(crate) fn program(spec: &Spec, function: Function, layout: Layout) -> Program {
    let states = if layout == Layout::States { LANES } else { 1 };
    let (graph, outputs) = Graph::record(|| {
        let tree = Tree::new(spec, if layout == Layout::Limbs { LANES } else { 1 });
        let argument = |name, length: usize| -> Vec<Expr> {
            scope(name, None);
            let lanes = |at| (0..states).map(move |state| Expr::input(name, state * length + at));
            (0..length).map(|at| Expr::pack(&lanes(at).collect::<Vec<_>>())).collect()
        };
        let q = argument("q", tree.nv + usize::from(tree.floating()));
        let kinematics = Kinematics::new(&tree, &q, layout == Layout::Limbs);
        let [v, a, tau] = ["v", "a", "tau"].map(|name| argument(name, tree.nv));
        let derivation = Derivation { spec, tree: &tree, kinematics, q, v, a, tau };

        let by_state = |values: Vec<Expr>| -> Vec<Expr> {
            (0..states).flat_map(|state| values.iter().map(move |one| one.lane(state))).collect()
        };
        derivation.outputs(function).into_iter().map(by_state).collect::<Vec<_>>()
    });
    let program = Program { states, ..Program::new(&graph, &outputs) };
    // Among many scalars, the compiler's own order of operations is as good.
    let wide = layout == Layout::States || (layout == Layout::Limbs && fills_lanes(&spec.robot));
    if wide { program.scheduled() } else { program }
}

struct Derivation<'a> {
    spec: &'a Spec,
    tree: &'a Tree,
    kinematics: Kinematics<'a>,
    q: Vec<Expr>,
    v: Vec<Expr>,
    a: Vec<Expr>,
    tau: Vec<Expr>,
}

impl Derivation<'_> {
    fn outputs(&self, function: Function) -> Vec<Vec<Expr>> {
        let (kinematics, v) = (&self.kinematics, self.in_rows("v", &self.v));
        match function {
            Function::ControlTerms => control_terms(&self.spec.robot, kinematics, &v),
            Function::InverseDynamicsDerivatives => {
                let a = self.in_rows("a", &self.a);
                rnea_derivatives(kinematics, &v, &a).iter().map(by_rows).collect()
            }
            Function::ForwardDynamicsDerivatives => {
                let a = self.in_rows("a", &self.forward_dynamics());
                let inverse = self.factors().inverse(self.tree.nv);
                let product = |partial: &DMatrix<Expr>| by_rows(&-(&inverse * partial));
                let [by_q, by_v] = rnea_derivatives(kinematics, &v, &a).each_ref().map(product);
                vec![by_q, by_v, by_rows(&inverse)]
            }
            Function::FramePoses => {
                let frames = Contacts::new(kinematics, |contact| contact.frame);
                let rotations = frames.rotations().into_iter().map(|one| one.transpose());
                vec![
                    frames.positions().iter().flatten().copied().collect(),
                    rotations.flat_map(|rows| rows.as_slice().to_vec()).collect(),
                ]
            }
            _ => vec![self.output(function)],
        }
    }

    /// The output of a function that has only one.
    fn output(&self, function: Function) -> Vec<Expr> {
        use Function::*;
        let (tree, kinematics) = (self.tree, &self.kinematics);
        let points = || Contacts::new(kinematics, |_| true);
        let stacked = |matrices: Vec<DMatrix<Expr>>| matrices.iter().flat_map(by_rows).collect();
        let rate = |of| differentiate(&self.output(of), &kinematics.rates(&self.q, &self.v));
        let joined = |first, second| [self.output(first), self.output(second)].concat();
        match function {
            MassMatrix => {
                let matrix = crba(kinematics).mass_matrix;
                by_rows(&matrix.dense(&matrix, &tree.rows, tree.nv))
            }
            BiasForces => scatter(&tree.rows, &self.forces(&vec![Expr::ZERO; tree.nv]), tree.nv),
            InverseDynamics => scatter(&tree.rows, &self.forces(&self.a), tree.nv),
            ForwardDynamics => self.forward_dynamics(),
            MassMatrixInverse => by_rows(&self.factors().inverse(tree.nv)),
            CenterOfMass => {
                Centroid::new(kinematics, &crba(kinematics)).position().as_slice().into()
            }
            CenterOfMassJacobian => {
                by_rows(&Centroid::new(kinematics, &crba(kinematics)).jacobian())
            }
            CentroidalMomentumMatrix => {
                by_rows(&Centroid::new(kinematics, &crba(kinematics)).momentum_matrix())
            }
            ContactPositions => points().positions().iter().flatten().copied().collect(),
            ContactJacobians => stacked(points().jacobians(3)),
            FrameJacobians => stacked(Contacts::new(kinematics, |link| link.frame).jacobians(6)),
            BasePose => base_pose(kinematics, &self.q).0,
            BasePoseJacobian => by_rows(&base_pose(kinematics, &self.q).1),
            Outputs => joined(BasePose, ContactPositions),
            OutputJacobian => joined(BasePoseJacobian, ContactJacobians),
            CentroidalMomentumMatrixDot => rate(CentroidalMomentumMatrix),
            ContactJacobiansDot => rate(ContactJacobians),
            FrameJacobiansDot => rate(FrameJacobians),
            BasePoseJacobianDot => rate(BasePoseJacobian),
            OutputJacobianDot => rate(OutputJacobian),
            ControlTerms | InverseDynamicsDerivatives | ForwardDynamicsDerivatives | FramePoses => {
                unreachable!("{} has several outputs", function.name())
            }
        }
    }

    fn in_rows(&self, name: &'static str, vector: &[Expr]) -> Vec<Expr> {
        scope(name, None);
        gather(&self.tree.rows, vector)
    }

    /// `M a + C`, for each row.
    fn forces(&self, a: &[Expr]) -> Vec<Expr> {
        rnea(&self.kinematics, &self.in_rows("v", &self.v), &self.in_rows("a", a)).forces
    }

    fn factors(&self) -> Ltdl {
        Ltdl::of_tree(self.tree, &crba(&self.kinematics).mass_matrix)
    }

    fn forward_dynamics(&self) -> Vec<Expr> {
        let tree = self.tree;
        let mut bias = self.forces(&vec![Expr::ZERO; tree.nv]);
        let net = |rows, bias: &[Expr]| -> Vec<Expr> {
            scope("net", None);
            gather(rows, &self.tau).iter().zip(bias).map(|(&tau, &bias)| tau - bias).collect()
        };
        let depth = tree.jointed().map(|(index, _)| tree.path(index).count()).max();
        let depth = depth.unwrap_or(0) + 4 * usize::from(tree.floating());
        if tree.coupled() {
            bias = scatter(&tree.rows, &bias, tree.nv);
        } else if depth > DEEPEST_FACTORISED {
            return scatter(&tree.rows, &aba(&self.kinematics, &net(&tree.rows, &bias)), tree.nv);
        }
        let factors = self.factors();
        scatter(&factors.rows, &factors.solve(&net(&factors.rows, &bias)), tree.nv)
    }
}

fn by_rows(matrix: &DMatrix<Expr>) -> Vec<Expr> {
    matrix.transpose().as_slice().to_vec()
}

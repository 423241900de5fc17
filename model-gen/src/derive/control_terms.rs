//! All that a control tick needs, from one pass and in blocks.

use nalgebra::DMatrix;

use super::centroidal::Centroid;
use super::contacts::Contacts;
use super::crba::crba;
use super::euler;
use super::kinematics::Kinematics;
use super::limbs::Limbs;
use super::rnea::rnea;
use super::rows::scatter;
use super::spatial::Vector;
use crate::robot::{Base, Robot};
use crate::symbolic::Expr;

/// The fields of the generated `ControlTerms`, in order and flattened. `v` has a value for each row.
pub(super) fn control_terms(robot: &Robot, kinematics: &Kinematics, v: &[Expr]) -> Vec<Vec<Expr>> {
    let tree = kinematics.tree;
    let bias = rnea(kinematics, v, &vec![Expr::ZERO; v.len()]);
    let crba = crba(kinematics);
    let centroid = Centroid::new(kinematics, &crba);
    let center = [centroid.position(), centroid.velocity(v)];
    let contacts = Contacts::new(kinematics, |_| true);
    let jacobians = contacts.jacobians(3);
    let mass = crba.mass_matrix.dense(&crba.mass_matrix, &tree.rows, tree.nv);
    let forces = DMatrix::from_vec(tree.nv, 1, scatter(&tree.rows, &bias.forces, tree.nv));
    let base_axes = match robot.base {
        Base::Euler => contacts.link_rotation(Some(euler::JOINTS - 1)),
        _ => kinematics.root.rotation,
    };

    // Blocks are lists of columns, padded with zeros to the longest limb.
    let limbs = Limbs::new(robot);
    let base_size = tree.nv - robot.coordinates().count();
    let first = |count: usize| (0..count).map(Some).collect::<Vec<_>>();
    let limb = |limb: Option<usize>| {
        let span = limb.map_or(0..0, |limb| limbs.coordinates[limb].clone());
        let indices = span.map(|at| Some(base_size + at)).chain(std::iter::repeat(None));
        indices.take(limbs.depth()).collect::<Vec<_>>()
    };
    let base = first(base_size);
    let each_limb = |block: &dyn Fn(&[Option<usize>]) -> Vec<Expr>| -> Vec<Expr> {
        (0..limbs.coordinates.len()).flat_map(|at| block(&limb(Some(at)))).collect()
    };
    let own_limbs = robot.contacts.iter().map(|contact| limb(limbs.of(contact.body)));
    let flat = |vectors: &[Vector]| vectors.iter().flatten().copied().collect::<Vec<Expr>>();

    vec![
        base_axes.as_slice().to_vec(),
        block(&mass, &base, &base),
        block(&forces, &base, &first(1)),
        each_limb(&|limb| block(&mass, &base, limb)),
        each_limb(&|limb| block(&mass, limb, limb)),
        each_limb(&|limb| block(&forces, limb, &first(1))),
        flat(&center[..1]),
        flat(&center[1..]),
        flat(&contacts.positions()),
        flat(&contacts.velocities(v)),
        flat(&contacts.drifts(&bias)),
        jacobians.iter().flat_map(|of| block(of, &first(3), &base)).collect(),
        jacobians
            .iter()
            .zip(own_limbs)
            .flat_map(|(of, limb)| block(of, &first(3), &limb))
            .collect(),
    ]
}

fn block(matrix: &DMatrix<Expr>, rows: &[Option<usize>], columns: &[Option<usize>]) -> Vec<Expr> {
    let entry = |row: &Option<usize>, column| row.zip(column).map_or(Expr::ZERO, |at| matrix[at]);
    columns.iter().flat_map(|&column| rows.iter().map(move |row| entry(row, column))).collect()
}

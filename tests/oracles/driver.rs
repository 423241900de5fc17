//! Evaluates the generated module `robot` for `dynamics.py`.
//!
//! It prints the joints' names. Then for each line of q, v, a and tau it prints a line a function.

#[allow(dead_code)]
mod robot;
use robot::*;

fn show(values: &[f64]) {
    println!("{}", values.iter().map(|x| format!("{x:e} ")).collect::<String>());
}

fn main() {
    println!("{}", JOINT_NAMES.join("\t"));
    for line in std::io::stdin().lines() {
        let x: Vec<f64> = line.unwrap().split_whitespace().map(|s| s.parse().unwrap()).collect();
        let q: [f64; NQ] = x[..NQ].try_into().unwrap();
        let [v, a, tau]: [[f64; NV]; 3] =
            std::array::from_fn(|i| x[NQ + i * NV..][..NV].try_into().unwrap());

        // Outputs start as NaN, so that an entry left unwritten shows.
        let mut mass = [[f64::NAN; NV]; NV];
        mass_matrix(&q, &mut mass);
        show(mass.as_flattened());
        let mut vectors = [[f64::NAN; NV]; 3];
        bias_forces(&q, &v, &mut vectors[0]);
        inverse_dynamics(&q, &v, &a, &mut vectors[1]);
        forward_dynamics(&q, &v, &tau, &mut vectors[2]);
        vectors.iter().for_each(|vector| show(vector));
        let mut center = [f64::NAN; 3];
        center_of_mass(&q, &mut center);
        show(&center);
        let mut positions = [[f64::NAN; 3]; NC];
        contact_positions(&q, &mut positions);
        show(positions.as_flattened());
        let mut jacobians = [[[[f64::NAN; NV]; 3]; NC]; 2];
        contact_jacobians(&q, &mut jacobians[0]);
        contact_jacobians_dot(&q, &v, &mut jacobians[1]);
        jacobians.iter().for_each(|all| show(all.as_flattened().as_flattened()));
    }
}

//! A generated file compiles wherever a user puts it, with every option and no warning.

use std::process::Command;

use super::{Folder, printed};

/// A trunk with two alike legs, whose feet are point masses.
fn biped(right_foot_mass: f64) -> String {
    let link = |name: &str, mass: f64| {
        format!(
            "<link name='{name}'><inertial><origin xyz='0.01 0.02 -0.1'/><mass value='{mass}'/>\
             <inertia ixx='0.03' ixy='0.001' ixz='0' iyy='0.02' iyz='0' izz='0.02'/></inertial></link>"
        )
    };
    let joint = |kind: &str, parent: &str, child: &str, origin: &str, axis: &str| {
        format!(
            "<joint name='{child}' type='{kind}'><parent link='{parent}'/><child link='{child}'/>\
             <origin xyz='{origin}'/><axis xyz='{axis}'/></joint>"
        )
    };
    let mut urdf = format!("<robot name='biped'>{}", link("trunk", 5.0));
    for (side, y, mass) in [("left", 0.1, 0.5), ("right", -0.1, right_foot_mass)] {
        let [thigh, shin, foot] = ["thigh", "shin", "foot"].map(|part| format!("{side}_{part}"));
        urdf += &(link(&thigh, 1.0) + &link(&shin, 0.7) + &link(&foot, mass));
        urdf += &joint("continuous", "trunk", &thigh, &format!("0 {y} 0"), "1 0 0");
        urdf += &joint("continuous", &thigh, &shin, "0 0 -0.3", "0 1 0");
        urdf += &joint("fixed", &shin, &foot, "0 0 -0.3", "1 0 0");
    }
    urdf + "</robot>"
}

const EVERYTHING: &str = r#"
urdf = "biped.urdf"
contacts = ["left_foot", { link = "right_foot", frame = true }]
variable_links = ["right_foot"]
extra_functions = ["forward_dynamics_derivatives", "centroidal_momentum_matrix_dot"]
batch = ["forward_dynamics", "contact_positions"]
"#;

fn rustc(folder: &Folder, arguments: &str) {
    let mut command = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
    command.args(arguments.split(' ')).args(["-D", "warnings"]).current_dir(folder.path(""));
    assert_eq!(printed(&mut command, 0), "");
}

#[test]
fn as_a_module_through_include_and_without_std_in_old_and_new_editions() {
    let folder = Folder::with(&[
        ("biped.urdf", &biped(0.5)),
        ("all.toml", EVERYTHING),
        ("module.rs", "mod robot;\nfn main() {}"),
        ("included.rs", "include!(\"robot.rs\");\nfn main() {}"),
        (
            "bare.rs",
            "//! Bare.\n#![no_std]\n#![deny(missing_docs, unsafe_code)]\n/// A.\npub mod robot;",
        ),
    ]);
    folder.run("generate all.toml -o robot.rs", 0);
    for edition in [2015, 2024] {
        for (file, kind) in [("module", "bin"), ("included", "bin"), ("bare", "lib")] {
            rustc(
                &folder,
                &format!("--edition {edition} --crate-type {kind} --emit metadata {file}.rs"),
            );
        }
    }
}

const DRIVER: &str = r#"
mod heavy;
mod single;
mod variable;

fn main() {
    let q = [0.1, 0.2, 0.3, 0.5, -0.5, 0.5, 0.5, 0.4, -1.1, 2.5, 700.0];
    let v = [0.3, -0.2, 0.1, 1.0, 0.5, -0.7, 2.0, -1.0, 0.6, 0.9];
    let mut expected = [0.0; 10];
    heavy::forward_dynamics(&q, &v, &v, &mut expected);
    let show = |actual: [f64; 10]| {
        println!("{}", (0..10).map(|at| (actual[at] - expected[at]).powi(2)).sum::<f64>().sqrt());
    };

    let (mut links, mut out) = (variable::VARIABLE_LINKS, [[0.0; 10]; 4]);
    links[0].mass = 4.0;
    variable::forward_dynamics(&q, &v, &v, &mut out[0]);
    variable::forward_dynamics_with(&links, &q, &v, &v, &mut out[1]);
    variable::portable::forward_dynamics_with(&links, &q, &v, &v, &mut out[2]);
    variable::forward_dynamics_batch_with(&links, &[q], &[v], &[v], &mut out[3..]);
    out.into_iter().for_each(show);

    let (q, v, mut out) = (q.map(|x| x as f32), v.map(|x| x as f32), [[0.0; 10]; 2]);
    single::forward_dynamics(&q, &v, &v, &mut out[0]);
    single::portable::forward_dynamics(&q, &v, &v, &mut out[1]);
    out.into_iter().for_each(|out| show(out.map(f64::from)));
}
"#;

#[test]
fn a_variable_link_and_single_precision_agree_with_a_model_generated_heavy() {
    let folder = Folder::with(&[
        ("biped.urdf", &biped(0.5)),
        ("heavy.urdf", &biped(4.0)),
        ("variable.toml", EVERYTHING),
        ("single.toml", "urdf = 'heavy.urdf'\nprecision = 'f32'"),
        ("main.rs", DRIVER),
    ]);
    for model in ["heavy.urdf", "variable.toml", "single.toml"] {
        folder.run(&format!("generate {model} -o {}.rs", model.split('.').next().unwrap()), 0);
    }
    rustc(&folder, "--edition 2024 main.rs -o driver");
    let errors = printed(&mut Command::new(folder.path("driver")), 0);
    let errors: Vec<f64> = errors.lines().map(|line| line.parse().unwrap()).collect();
    assert!(errors[0] > 0.1, "the URDF's own mass gives another motion: {errors:?}");
    assert!(errors[1..4].iter().all(|&error| error < 1e-11), "{errors:?}");
    assert!(errors[4..6].iter().all(|&error| error < 1e-3), "{errors:?}");
}

/// A tree of hinges and slides whose numbers follow from `seed`.
fn random_tree(seed: u32) -> String {
    let mut state = f64::from(seed);
    let mut next = || {
        state += 1.0;
        (state * state * 0.731).sin()
    };
    let mut bodies = String::new();
    for body in 0..6 {
        let [position, turn, axis] = [(); 3].map(|()| format!("{} {} {}", next(), next(), next()));
        let kind = if next() > 0.7 { "slide" } else { "hinge" };
        let joint = format!("<joint type='{kind}' axis='{axis}' armature='0.1'/>");
        let geom = format!("<geom type='box' size='0.1 0.05 0.2' pos='{turn}'/>");
        let inner = if next() > -0.3 { std::mem::take(&mut bodies) } else { String::new() };
        bodies += &format!(
            "<body name='{body}' pos='{position}' zaxis='{turn}'>{joint}{geom}{inner}</body>"
        );
    }
    format!(
        "<mujoco><worldbody><body><freejoint/><geom size='0.1'/>{bodies}</body></worldbody></mujoco>"
    )
}

#[test]
fn a_tree_loaded_at_run_time_agrees_with_its_compiled_module() {
    use model_gen::loaded::{Dynamics, Function};
    let q = [0.1, 0.2, 0.3, 0.5, -0.5, 0.5, 0.5, 0.4, -1.1, 2.5, 0.3, -0.8, 1.9];
    let v = [0.3, -0.2, 0.1, 1.0, 0.5, -0.7, 2.0, -1.0, 0.6, 0.9, -0.4, 0.2];
    let (folder, mut main, mut loaded) = (Folder::with(&[]), String::new(), Vec::new());
    for seed in [10, 200, 3000] {
        folder.write(&format!("t{seed}.xml"), &random_tree(seed));
        folder.write(&format!("t{seed}.toml"), "functions = ['forward_dynamics']");
        folder.run(&format!("generate t{seed}.xml -o t{seed}.rs"), 0);
        main += &format!(
            "#[path = \"t{seed}.rs\"] mod t{seed}; let mut a = [0.0; 12];\
             t{seed}::forward_dynamics(&{q:?}, &{v:?}, &{v:?}, &mut a);\
             a.iter().for_each(|x| println!(\"{{x}}\"));"
        );
        let tree = Dynamics::load(&folder.path(&format!("t{seed}.xml")), None, None).unwrap();
        let mut a = [0.0; 12];
        tree.kernel(Function::ForwardDynamics).unwrap().evaluate(&[&q, &v, &v], &mut [&mut a]);
        loaded.extend(a);
    }
    folder.write("main.rs", &format!("fn main() {{ {main} }}"));
    rustc(&folder, "--edition 2024 main.rs -o driver");
    let compiled = printed(&mut Command::new(folder.path("driver")), 0);
    assert_eq!(compiled.lines().count(), loaded.len());
    for (line, loaded) in compiled.lines().zip(loaded) {
        assert!((line.parse::<f64>().unwrap() - loaded).abs() < 1e-11, "{line} against {loaded}");
    }
}

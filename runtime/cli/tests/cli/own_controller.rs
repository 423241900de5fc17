//! A user's controller in reports and sweeps.

use std::process::ExitCode;

use sealegs::JointCommand;
use sealegs::sim::{Driver, DriverInput};
use sealegs_cli::{Diagnostic, Loader};

use crate::{Folder, assert_says};

struct Limp;

impl Driver for Limp {
    fn tick(&mut self, _: &DriverInput) -> JointCommand {
        JointCommand::default()
    }
}

fn run(folder: &Folder, arguments: &str) -> ExitCode {
    let loader = Loader::default()
        .with_controller("limp", |_| Ok(Limp))
        .with_controller("broken", |_| Err::<Limp, _>(Diagnostic::error("no weights")));
    let out = folder.path("run").display().to_string();
    let words = arguments.split(' ').chain(["--set", "duration=1", "--out", &out]);
    sealegs_cli::main_with(&loader, ["sealegs"].into_iter().chain(words))
}

#[test]
fn a_robot_with_no_torque_falls_in_the_report_and_the_sweep() {
    let folder = Folder::new();
    assert_eq!(run(&folder, "simulate treadmill --set controller.kind=broken"), ExitCode::from(2));
    assert!(folder.list(".").is_empty());

    assert_eq!(run(&folder, "simulate treadmill --set controller.kind=limp"), ExitCode::from(1));
    assert_says(&folder.read("run/summary.json"), &[r#""kind": "limp""#]);
    assert_says(&folder.read("run/report.html"), &["Fell at"]);
    assert!(folder.column("torque_FR_hip_joint_Nm").iter().all(|&torque| torque == 0.0));

    let sweep = "sweep treadmill --vary controller.kind=sealegs,limp";
    assert_eq!(run(&folder, sweep), ExitCode::SUCCESS);
    assert_says(&folder.read("run/results.csv"), &["sealegs,up,", "limp,fell,"]);
}

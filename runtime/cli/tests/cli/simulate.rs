use std::f64::consts::{PI, TAU};
use std::process::Stdio;

use crate::{Folder, assert_says};

#[test]
fn case_1_walks_and_writes_its_files() {
    let folder = Folder::new();
    assert_says(&folder.run("simulate treadmill", 0), &["stayed up for 10.0 s"]);
    assert_eq!(folder.list("out/treadmill"), ["log.csv", "report.html", "summary.json"]);
    let summary: serde_json::Value =
        serde_json::from_str(&folder.read("out/treadmill/summary.json")).unwrap();
    assert!(summary["fell"] == false && summary["slid"] == false && summary["ticks"] == 5000);
    for count in ["relaxed_ticks", "friction_violations", "torque_limited_ticks"] {
        assert_eq!(summary[count], 0, "{count}");
    }
    assert!(summary["max_slip_m"].as_f64().unwrap() <= 1e-3);
    // Nine seconds at 8 cm/s, give or take the sway.
    assert!((summary["distance_m"].as_f64().unwrap() - 0.72).abs() < 0.06);
}

#[test]
fn the_log_agrees_with_the_scenario_the_summary_and_newton() {
    let folder = Folder::new();
    let summary = folder.simulate("treadmill-push --set duration=5", 0);
    let times = folder.column("time_s");
    assert_eq!(times.len(), 2500);
    for ((time, pitch), push) in
        times.iter().zip(folder.column("surface_pitch_rad")).zip(folder.column("push_y_N"))
    {
        assert!((pitch - 5f64.to_radians() * (PI * time).sin()).abs() < 1e-8);
        let expected =
            if (2.0..4.0).contains(time) { 30.0 * (TAU * (time + 0.001)).sin() } else { 0.0 };
        assert!((push - expected).abs() < 1e-4);
    }
    let peak = folder.column("q_base_y_m").into_iter().map(f64::abs).fold(0.0, f64::max);
    assert!((summary["peak_lateral_deviation_m"].as_f64().unwrap() - peak).abs() < 1e-8);

    // The feet's forces, integrated twice, give the height of the centre of mass.
    let mass = sealegs::robots::by_name("laikago").unwrap().description().mass;
    let forces =
        ["FR", "FL", "RR", "RL"].map(|leg| folder.column(&format!("force_{leg}_foot_z_N")));
    let heights = folder.column("center_of_mass_z_m");
    let acceleration =
        |tick: usize| forces.iter().map(|force| force[tick]).sum::<f64>() / mass - 9.81;
    for middle in (100..2400).step_by(100) {
        let bend = heights[middle + 100] - 2.0 * heights[middle] + heights[middle - 100];
        let weight = |tick: usize| 100.0 - (tick as f64 + 0.5 - middle as f64).abs();
        let integral: f64 =
            (middle - 100..middle + 100).map(|tick| weight(tick) * acceleration(tick) * 4e-6).sum();
        assert!((bend - integral).abs() < 2e-5, "{bend} against {integral} at tick {middle}");
    }
}

#[test]
fn ice_and_a_huge_push_are_reported() {
    let folder = Folder::new();
    let summary = folder.simulate("treadmill-push --set push.0.force.1=2000", 1);
    assert!(summary["fell"] == true && summary["fall_cause"] != "diverged");
    assert!((2.0..4.0).contains(&summary["fall_time_s"].as_f64().unwrap()));
    assert_eq!(folder.list("run"), ["log.csv", "report.html", "summary.json"]);

    let ice = folder.command("simulate treadmill --set surface.friction=0.02").output().unwrap();
    let printed = String::from_utf8(ice.stdout).unwrap();
    assert!(printed.contains("slid at") || printed.contains("fell at"), "{printed}");
}

#[test]
fn a_controller_that_overrates_the_friction_is_caught() {
    let ice = ["surface.friction=0.01", "controller.friction=0.5"];
    let summary = sealegs_cli::Scenario::load("treadmill", &ice).unwrap().run().finish();
    assert!(summary.slid() && summary.friction_violations > summary.ticks / 2);
}

#[test]
fn torques_arrive_after_the_delay() {
    let folder = Folder::new();
    let first_change = |delay: f64| {
        let knee = |kp| {
            let changes = format!("--set controller.delay={delay} --set controller.kp={kp}");
            folder.simulate(
                &format!("treadmill-rough --set duration=0.04 --set noise.level=0 {changes}"),
                0,
            );
            (folder.column("torque_FR_calf_joint_Nm"), folder.column("v_FR_calf_joint_rad_s"))
        };
        let (soft, stiff) = (knee(100), knee(10_000));
        let first = |a: &[f64], b: &[f64]| a.iter().zip(b).position(|(a, b)| a != b).unwrap();
        first(&soft.1, &stiff.1) - first(&soft.0, &stiff.0)
    };
    assert_eq!([0.0, 0.004, 0.005, 0.01].map(first_change), [1, 3, 3, 6]);
}

#[test]
fn a_payload_weighs_on_the_feet() {
    let folder = Folder::new();
    let support = |mass: f64| {
        let still = "--set surface.pitch_deg=[] --set gait.kind=stand --set duration=2";
        folder.simulate(&format!("treadmill {still} --set payload.mass={mass}"), 0);
        let forces =
            ["FR", "FL", "RR", "RL"].map(|leg| folder.column(&format!("force_{leg}_foot_z_N")));
        forces.iter().map(|force| force.last().unwrap()).sum::<f64>()
    };
    assert!((support(5.0) - support(0.0) - 5.0 * 9.81).abs() < 0.1);
}

#[test]
fn noise_follows_its_seed() {
    let folder = Folder::new();
    let log = |seed: u32| {
        folder.simulate(&format!("treadmill-rough --set duration=0.2 --set noise.seed={seed}"), 0);
        folder.read("run/log.csv")
    };
    assert!(log(1) == log(1) && log(1) != log(2));
}

#[test]
fn commands_take_effect_in_their_turn() {
    let folder = Folder::new();
    folder.write(
        "turn.toml",
        "duration = 16\nsimulator.log_every = 50\ngait.kind = 'stand'\n\
         [[command]]\nstart = 2\nkind = 'trot'\nvelocity = [0.2, 0]\nyaw_rate_deg = 9\n\
         [[command]]\nstart = 12\nkind = 'stand'\n",
    );
    // A quarter of a circle of radius v / ω.
    let summary = folder.simulate("turn.toml", 0);
    let chord = 0.2 / 9f64.to_radians() * 2f64.sqrt();
    assert!((summary["turn_deg"].as_f64().unwrap() - 90.0).abs() < 5.0, "{summary:#}");
    assert!((summary["distance_m"].as_f64().unwrap() - chord).abs() < 0.1, "{summary:#}");
    assert!(summary["peak_lateral_deviation_m"].as_f64().unwrap() < 0.1, "{summary:#}");
    let contact = folder.column("contact_FR_foot");
    assert!(
        contact.len() == 160
            && contact[..20].iter().chain(&contact[140..]).all(|&down| down == 1.0)
    );
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let folder = Folder::new();
    for arguments in [
        "list",
        "show ship --all",
        "completions bash",
        "--help",
        "simulate treadmill --set duration=0.1",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output =
            folder.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_or_a_failed_write_leaves_earlier_output_whole() {
    let folder = Folder::new();
    folder.simulate("treadmill --set duration=0.1", 0);
    let files = || {
        let read = |name: String| (folder.read(&format!("run/{name}")), name);
        folder.list("run").into_iter().map(read).collect::<Vec<_>>()
    };
    let before = files();
    let shell = |script: &str| {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_sealegs")]).current_dir(folder.path("."));
        shell.output().unwrap()
    };

    let mut long = folder.command("simulate treadmill --set duration=3600 --out run");
    let mut child = long.stderr(Stdio::null()).spawn().unwrap();
    while folder.list("run").len() == before.len() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    shell(&format!("kill -INT {}", child.id()));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(files() == before);

    for out in ["run", "new/run"] {
        let full = shell(&format!("ulimit -f 100; exec \"$0\" simulate treadmill --out {out}"));
        assert_eq!(full.status.code(), Some(2));
        assert_says(&String::from_utf8_lossy(&full.stderr), &["log.csv", "cannot write"]);
    }
    assert!(files() == before && folder.list(".") == ["run"]);
}

#[test]
fn the_summary_says_when_the_robot_departs_from_its_command() {
    let folder = Folder::new();
    let obeyed = folder.simulate("treadmill --set duration=2", 0);
    assert!(obeyed["recovering_ticks"] == 0 && obeyed["command_limited_ticks"] == 0);
    let hurried = folder.run("simulate treadmill --set duration=2 --set gait.velocity=[1,0]", 0);
    assert_says(&hurried, &["1000 ticks were slowed"]);
    let shove = "--set push=[{start=1,end=1.1,force=[0,300,0]}]";
    let shoved = folder.simulate(&format!("treadmill --set duration=2 {shove}"), 0);
    assert!(shoved["recovering_ticks"].as_u64() > Some(0));
}

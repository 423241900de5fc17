use std::f64::consts::PI;

use sealegs::surface::SurfaceMotion;
use sealegs_cli::Scenario;

use crate::{Folder, assert_says};

const CLEAN: &str = "t,heave,pitch_deg\n0,0,1.5\n0.5,0.25,-2\n1,-0.125,0\n";

/// The deck's motion at 0.3 s, by a scenario beside the recording.
fn motion(contents: impl AsRef<[u8]>) -> SurfaceMotion {
    let folder = Folder::new();
    folder.write("sub/deck.csv", contents);
    folder.write("sub/deck.toml", "[surface]\nrecording = 'deck.csv'\nbelt_speed = 0");
    let scenario =
        Scenario::load(folder.path("sub/deck.toml").to_str().unwrap(), &[""; 0]).unwrap();
    assert_eq!(scenario.experiment().duration, 1.0);
    scenario.surface().motion(0.3)
}

#[test]
fn spreadsheets_forms_read_like_the_clean_one() {
    let clean = motion(CLEAN);
    let utf16: Vec<u8> = format!("\u{feff}{}", CLEAN.replace(',', "\t"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(motion(utf16), clean);
    assert_eq!(motion(b"Time (s),Heave (m),Pitch (\xb0)\r0,0,1.5\r0.5,0.25,-2\r1,-0.125,0"), clean);
    for text in [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace('.', ",")),
        format!("Deck log, heave and pitch,,\n\n{}", CLEAN.replace('\n', ",\n,,\n\n")),
        format!("# {CLEAN}# the end\n"),
        "PITCH_DEG , note, T, Heave\n1.5,\"a,\nb\", 0,0\n−2,,0.5,0.25\n0,c,1,-1.25E-01".into(),
        "t,heave,pitch_deg\n0,0,\"1,5\"\n\"0,5\",\"0,25\",-2\n1,\"-0,125\",0\n".into(),
        "Time,Heave,Pitch,Roll\n[s],[cm],[°],[°]\n0,0,1.5,\n0.5,25,-2,\n1,-12.5,0,\n".into(),
        "time_ms,heave_mm,pitch_deg\n7000,0,1.5\n7500,250,-2\n8000,-125,0\n".into(),
    ] {
        assert_eq!(motion(&text), clean, "{text}");
    }
}

#[test]
fn a_heading_wraps_round() {
    let rate = motion("t,yaw_deg\n0,355\n0.5,0\n1,5\n").angular_velocity.z;
    assert!((rate - 10f64.to_radians()).abs() < 1e-12);
}

#[test]
fn a_recording_of_the_treadmill_walks_like_it() {
    let folder = Folder::new();
    let rows = (0..=300)
        .map(|step| f64::from(step) / 50.0)
        .map(|t| format!("{t},{}\n", 5.0 * (PI * t).sin()));
    folder.write("deck.csv", format!("t,pitch_deg\n{}", rows.collect::<String>()));
    let [sines, recorded] = ["", "--set surface.recording=deck.csv"].map(|recording| {
        folder.simulate(&format!("treadmill --set duration=4 {recording}"), 0);
        folder.column("q_base_z_m")
    });
    assert!(sines.iter().zip(&recorded).all(|(a, b)| (a - b).abs() < 1e-4));
    assert_says(
        &folder.run("simulate treadmill --set surface.recording=deck.csv", 2),
        &["lasts 6.000 s"],
    );
}

#[test]
fn the_log_never_replaces_the_recording() {
    let folder = Folder::new();
    folder.write("log.csv", CLEAN);
    let arguments = "simulate treadmill --set duration=1 --set surface.recording=log.csv --out .";
    assert_says(&folder.run(arguments, 2), &["would replace"]);
    assert_eq!(folder.read("log.csv"), CLEAN);
}

#[test]
fn faults_get_their_line_and_cause() {
    let folder = Folder::new();
    for (text, parts) in [
        ("", &["no header"][..]),
        ("0,1\n1,2\n", &["no header"]),
        ("t,heave\n0,1\n", &["two rows"]),
        ("surge,heave\n0,1\n1,2\n", &["deck.csv:1", "no column `t`"]),
        ("t,pitch\n0,1\n1,2\n", &["deck.csv:1", "`pitch_deg` or `pitch_rad`"]),
        ("t,heave,pich_deg\n0,1,1\n1,2,1\n", &["deck.csv:1", "`pitch_deg`?"]),
        ("t,heave,Heave\n0,1,1\n1,2,1\n", &["deck.csv:1", "the same"]),
        ("title\nt,heave\n0,1\n\n1,n/a\n", &["deck.csv:5", "`heave`", "n/a"]),
        ("t,heave\n0,1\n1,NaN\n", &["deck.csv:3", "NaN"]),
        ("t,heave\n0,1\n1\n", &["deck.csv:3", "no value"]),
        ("t,heave\n0,\n1,2\n", &["deck.csv:3", "none in the rows above"]),
        ("t,heave_mm\n0,900\n1,\"1,250\"\n", &["1,250", "thousands"]),
        ("t,heave\n0,1\n0,2\n", &["deck.csv:3", "no later"]),
        ("t,heave\n0,0\n0,5,1,5\n", &["deck.csv:3", "decimal commas"]),
        ("t;heave\n0,5;0\n1.000;1\n", &["deck.csv:3", "thousands"]),
    ] {
        folder.write("deck.csv", text);
        assert_says(&folder.run("simulate treadmill --set surface.recording=deck.csv", 2), parts);
    }
}

#[test]
fn rounding_that_shakes_the_deck_gets_a_warning() {
    let folder = Folder::new();
    for (decimals, cutoff, warned) in
        [(3, "", true), (3, "--set surface.recording_cutoff=3", false), (6, "", false)]
    {
        let times = (0..400).map(|row| f64::from(row) / 100.0);
        let rows = times.map(|t| format!("{t},{:.decimals$}\n", 0.5 * (3.0 * t).sin()));
        folder.write("deck.csv", format!("t,heave\n{}", rows.collect::<String>()));
        let show =
            format!("show treadmill --set surface.recording=deck.csv --set duration=1 {cutoff}");
        assert_eq!(folder.run(&show, 0).contains("shakes the deck"), warned, "{decimals} {cutoff}");
    }
}

#[test]
fn what_was_understood_is_printed() {
    let folder = Folder::new();
    folder.write("deck.csv", "time_ms,Heave down [cm],pitch_deg\n0,0,1.5\n500,-25,-2\n1000,10,0\n");
    assert_says(
        &folder.run("simulate treadmill --set surface.recording=deck.csv --set duration=0.1", 0),
        &[
            "3 rows at 2 Hz, 1 s long",
            "`time_ms` (ms)",
            "-0.1 m to 0.25 m, positive up; from `Heave down [cm]` (cm, positive down)",
            "-2° to 1.5°, positive bow down",
        ],
    );
}

#[cfg(unix)]
#[test]
fn a_sweep_reads_its_recording_once() {
    use std::io::Write;
    use std::process::Stdio;
    // A pipe gives its text only to the first reading.
    let folder = Folder::new();
    let sweep = "sweep treadmill --set duration=0.1 --set surface.recording=/dev/stdin \
                 --vary surface.recording_cutoff=2,3 --vary gait.period=1,2 --out s";
    let mut child =
        folder.command(sweep).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(CLEAN.as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.read("s/results.csv").lines().count(), 5);
}

use crate::{Folder, assert_says};

/// The cells of the row of `case` that states `claim`.
fn row<'a>(printed: &'a str, case: &str, claim: &str) -> Vec<&'a str> {
    let mut rows =
        printed.lines().map(|line| line.split('|').map(str::trim).skip(1).collect::<Vec<_>>());
    rows.find(|cells| cells.len() > 3 && cells[0] == case && cells[1].contains(claim)).expect(claim)
}

#[test]
fn claims_are_judged_by_the_runs() {
    let folder = Folder::new();
    let printed =
        folder.run("reproduce --set duration=1.2 --set push.start=0.2 --set push.end=1", 0);
    assert!(printed.starts_with(&folder.read("out/reproduce/results.md")));
    assert_says(&printed, &["Case 3", "first slides", "static capture point", "no body sway"]);
    assert!(folder.list("out/reproduce").contains(&"case-3.html".into()));
    assert_eq!(printed.contains("1, OSQP"), cfg!(feature = "osqp"));
    assert_eq!([row(&printed, "1", "stable")[3], row(&printed, "2", "limits")[3]], ["yes"; 2]);

    // Motors too weak for the walk break the claim on limits, though no command passes one.
    let printed = folder.run("reproduce --set duration=0.1 --set controller.torque_limits=8", 0);
    assert_eq!(row(&printed, "1", "limits")[3], "no");

    // A push that nothing withstands fells Case 2 alone.
    let huge = "--set push.start=0.01 --set push.force.2=-5000";
    let printed = folder.run(&format!("reproduce --set duration=0.3 {huge}"), 0);
    assert_eq!([row(&printed, "1", "stable")[3], row(&printed, "2", "stable")[3]], ["yes", "no"]);
    assert_says(&folder.run("reproduce --set gait.perod=1", 2), &["`period`?"]);
}

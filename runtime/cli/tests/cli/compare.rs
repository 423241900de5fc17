//! `sealegs compare`. The pages themselves are tested in a browser, in tests/pages.

use crate::{Folder, assert_says};

#[test]
fn only_whole_reports_are_overlaid_and_none_is_replaced() {
    let folder = Folder::new();
    folder.simulate("treadmill --set duration=0.1", 0);
    let report = folder.read("run/report.html");
    folder.write("copy.html", format!("\u{feff}{}", report.replace('\n', "\r\n")));
    folder.run("compare run copy.html", 0);
    assert_says(&folder.read("comparison.html"), &["treadmill (run)", "treadmill (copy.html)"]);

    folder.write("cut.html", &report[..report.find("\"frames\"").unwrap()]);
    folder.write("later.html", report.replace("{\"format\":1,", "{\"format\":2,"));
    folder.write("damaged.html", report.replace("\"bucket_ticks\":", "\"x\":"));
    for (arguments, says) in [
        ("run nowhere", "cannot read"),
        ("run/summary.json", "not a whole report"),
        ("cut.html", "not a whole report"),
        ("later.html", "a later sealegs"),
        ("damaged.html", "damaged"),
        (&"run ".repeat(9), "at most 8"),
        ("run copy.html --out run/report.html", "would replace"),
    ] {
        assert_says(&folder.run(&format!("compare {arguments}"), 2), &[says]);
    }
    assert!(folder.read("run/report.html") == report);
}

#[cfg(unix)]
#[test]
fn a_report_on_standard_output_is_appended_with_nothing_else() {
    let folder = Folder::new();
    folder.simulate("treadmill --set duration=0.1", 0);
    folder.run("compare run --out alone.html", 0);
    folder.write("notes", "kept\n");
    let notes = std::fs::OpenOptions::new().append(true).open(folder.path("notes")).unwrap();
    assert!(folder.command("compare run -o /dev/stdout").stdout(notes).status().unwrap().success());
    assert!(folder.read("notes") == format!("kept\n{}", folder.read("alone.html")));
}

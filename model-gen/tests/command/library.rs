//! [`Generator`], as build scripts and other tools use it.

use std::process::Command;

use model_gen::{Base, Generator};

use super::{ARM, Folder, assert_has, printed};

#[test]
fn the_library_gives_what_the_command_writes() {
    let folder = Folder::with(&[("arm.urdf", &ARM.replace("0.021", "0.5"))]);
    folder.run("generate arm.urdf --base euler --contact tool -o arm.rs", 0);
    let generator = Generator::new(folder.path("arm.urdf")).base(Base::Euler).contact("tool");
    let generated = generator.generate().unwrap();
    assert!(generated.source == folder.read("arm.rs"));
    assert_has(&generated.warnings.concat(), &["arm.urdf:10: link `lower`"]);

    folder.write("arm.urdf", &ARM.replace("1.25", "heavy"));
    let error = generator.generate().unwrap_err();
    assert_has(&error.to_string(), &["arm.urdf:10:", "`heavy`"]);
    assert_has(&format!("{error:?}"), &["<mass value=\"heavy\"/>"]);
}

/// Runs itself again in the part of a build script, to read what that tells Cargo.
#[test]
fn a_build_script_names_its_inputs_and_its_warnings() {
    if let Some(model) = std::env::var_os("MODEL_GEN_TEST_MODEL") {
        Generator::new(model).build("arm.rs").unwrap();
        return;
    }
    let folder =
        Folder::with(&[("model/arm.urdf", &ARM.replace("0.021", "0.5")), ("out/other", "")]);
    let mut script = Command::new(std::env::current_exe().unwrap());
    script.args(["--nocapture", "a_build_script_names"]).current_dir(folder.path(""));
    script.env("MODEL_GEN_TEST_MODEL", "model/arm.urdf").env("OUT_DIR", folder.path("out"));

    // With no TOML yet, the folder is watched for one.
    let watch = |path: &str| format!("cargo::rerun-if-changed={path}\n");
    let model_folder = folder.path("model").canonicalize().unwrap().display().to_string();
    let warning = "cargo::warning=model/arm.urdf:10: link `lower`";
    assert_has(
        &printed(&mut script, 0),
        &[&watch("model/arm.urdf"), &watch(&model_folder), warning],
    );

    folder.write("model/arm.toml", "base = 'fixed'");
    assert_has(&printed(&mut script, 0), &[&watch("model/arm.urdf"), &watch("model/arm.toml")]);
    assert_has(&folder.read("out/arm.rs"), &["pub const NQ: usize = 2;"]);
}

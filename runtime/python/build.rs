//! Packs the files of the built-in robots, from which `Robot` derives what was not generated.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = |variable| PathBuf::from(env::var_os(variable).unwrap_or_default());
    let models = folder("CARGO_MANIFEST_DIR").join("../../models");
    println!("cargo::rerun-if-changed={}", models.display());
    let mut entries = Vec::new();
    for entry in fs::read_dir(&models)? {
        let (name, path) = entry.map(|entry| (entry.file_name(), entry.path()))?;
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ["toml", "urdf", "xml", "mjcf"].iter().any(|known| extension == *known) {
            entries.push(format!("({name:?}, include_bytes!({path:?}))"));
        }
    }
    entries.sort();
    fs::write(folder("OUT_DIR").join("models.rs"), format!("&[{}]", entries.join(", ")))
}

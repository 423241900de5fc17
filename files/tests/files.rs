//! Decoding, diagnostics and atomic writes, as the commands use them.

use std::fs;

use sealegs_files::{AtomicFile, Source, closest, commit_all, write};

fn decoded(bytes: &[u8]) -> String {
    Source::decode("a", bytes).unwrap().text().to_owned()
}

#[test]
fn every_marked_encoding_gives_the_same_text() {
    let text = "a = \"é\"\r\nb\rc";
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let files: [Vec<u8>; 7] = [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    for bytes in files {
        assert_eq!(decoded(&bytes), "a = \"é\"\nb\nc");
    }
    assert!(decoded(b"<?xml version='1.0' encoding='KOI8-R'?>\xC4").ends_with('д'));
}

#[test]
fn a_guessed_encoding_is_reported_and_binary_is_refused() {
    let source = Source::decode("a", b"x\r\ny\r\n5\xB0").unwrap();
    assert_eq!(source.text(), "x\ny\n5°");
    assert_eq!(source.encoding_warning().unwrap().line(), Some(3));
    assert!(Source::decode("a", b"\x7fELF\0\0\x01").unwrap_err().message().contains("not a text"));
}

#[test]
fn a_file_past_the_limit_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("big");
    fs::write(&path, "12345").unwrap();
    assert_eq!(Source::read(&path, 5).unwrap().text(), "12345");
    assert!(Source::read(&path, 4).unwrap_err().message().contains("limit of 4 bytes"));
}

#[test]
fn a_misspelt_key_gets_its_line_and_a_suggestion() {
    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Surface {
        #[serde(rename = "friction")]
        _friction: f64,
    }
    let error = Source::new("s.toml", "\n\nfricton = 1\n").parse_toml::<Surface>().unwrap_err();
    assert_eq!(error.to_string(), "s.toml:3: unknown key `fricton` (did you mean `friction`?)");
    assert!(error.render().contains("3 | fricton = 1"), "{error:?}");
    let pasted = Source::new("s.toml", "friction =\u{a0}1").parse_toml::<Surface>().unwrap_err();
    assert!(pasted.to_string().contains("U+00A0 with a plain space"), "{pasted}");
    assert_eq!(closest("pitch", ["roll_deg", "pitch_deg"]), Some("pitch_deg"));
    assert_eq!(closest("colour", ["roll_deg", "pitch_deg"]), None);
}

#[test]
fn any_span_of_any_line_renders_short_and_plain() {
    let text = format!("é\x1b[2J\t漢\n\n{}", "é".repeat(100_000));
    let source = Source::new("a", text.as_str());
    for start in (0..16).chain([100_001, text.len(), usize::MAX]) {
        for end in [0, start, start.saturating_add(1), usize::MAX] {
            let report = source.error(start..end, &text).render();
            assert!(report.len() < 3000 && !report.contains('\x1b'), "{report}");
        }
    }
}

#[test]
fn files_appear_together_or_not_at_all() {
    let directory = tempfile::tempdir().unwrap();
    let (a, b) = (directory.path().join("a"), directory.path().join("new/b"));
    write(&a, "old").unwrap();
    drop(AtomicFile::with_contents(&a, "abandoned").unwrap());
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);

    let files = [&a, &b].map(|path| AtomicFile::with_contents(path, "new").unwrap());
    assert_eq!((fs::read_to_string(&a).unwrap().as_str(), b.exists()), ("old", false));
    commit_all(files).unwrap();
    assert_eq!([&a, &b].map(|path| fs::read_to_string(path).unwrap()), ["new", "new"]);
}

#[cfg(unix)]
#[test]
fn links_are_kept_and_permissions_are_those_of_a_plain_file() {
    let directory = tempfile::tempdir().unwrap();
    let [plain, atomic, link] = ["plain", "atomic", "link"].map(|name| directory.path().join(name));
    fs::write(&plain, "").unwrap();
    write(&atomic, "").unwrap();
    let permissions = |path| fs::metadata(path).unwrap().permissions();
    assert_eq!(permissions(&plain), permissions(&atomic));

    std::os::unix::fs::symlink(&plain, &link).unwrap();
    write(&link, "through").unwrap();
    assert_eq!(fs::read_to_string(&plain).unwrap(), "through");
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through_and_a_circle_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name);
    fs::create_dir(path("sub")).unwrap();
    let links =
        [("sub/first", "../second"), ("second", "new/file"), ("folder", "made"), ("loop", "loop")];
    for (link, target) in links {
        std::os::unix::fs::symlink(target, path(link)).unwrap();
    }
    write(&path("sub/first"), "chain").unwrap();
    write(&path("folder/deeper/file"), "folder").unwrap();
    assert!(write(&path("loop"), "").is_err());
    assert_eq!(fs::read_to_string(path("new/file")).unwrap(), "chain");
    assert_eq!(fs::read_to_string(path("made/deeper/file")).unwrap(), "folder");
    assert!(links.iter().all(|(link, _)| path(link).is_symlink()));
}

#[cfg(unix)]
#[test]
fn an_open_descriptor_keeps_what_its_file_held() {
    use std::os::fd::AsRawFd;
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("notes");
    fs::write(&path, "old ").unwrap();
    let file = fs::OpenOptions::new().append(true).open(&path).unwrap();
    write(format!("/dev/fd/{}", file.as_raw_fd()).as_ref(), "new").unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old new");
}

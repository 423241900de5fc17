//! Bytes to text, by what the file itself says of its encoding.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Text whose lines all end in `\n`.
pub(crate) struct Decoded {
    pub text: String,
    /// Where a file taken for UTF-8 stopped being so. Such bytes were read as Windows-1252.
    pub guessed_at: Option<usize>,
}

pub(crate) fn decode(bytes: &[u8]) -> Result<Decoded, String> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xFE, 0xFF, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xFF, 0xFE, rest @ ..] => strict(rest, UTF_16LE)?,
        [0xFE, 0xFF, rest @ ..] => strict(rest, UTF_16BE)?,
        [1..=127, 0, 1..=255, 0, ..] => strict(bytes, UTF_16LE)?,
        [0, 1..=127, 0, 1..=255, ..] => strict(bytes, UTF_16BE)?,
        [b'P', b'K', 3, 4, ..] => {
            return Err("this is a zip archive or a workbook, not text".into());
        }
        [0x1F, 0x8B, ..] => return Err("this is a gzip archive, not text".into()),
        [0xEF, 0xBB, 0xBF, rest @ ..] => return utf8(rest),
        // Editors often save as UTF-8 and leave the declaration as it was.
        _ if str::from_utf8(bytes).is_ok() => return utf8(bytes),
        _ => match declared(bytes).and_then(|encoding| strict(bytes, encoding).ok()) {
            Some(text) => text,
            None => return utf8(bytes),
        },
    };
    finish(&text, None)
}

fn finish(text: &str, guessed_at: Option<usize>) -> Result<Decoded, String> {
    // Some tools pad a file with NULs or end it with Ctrl-Z.
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\0') {
        return Err("this is not a text file: it has NUL bytes".into());
    }
    let normalise =
        |text: &str| text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let guessed_at = guessed_at.map(|at| normalise(&text[..at]).len());
    Ok(Decoded { text: normalise(text), guessed_at })
}

fn utf8(bytes: &[u8]) -> Result<Decoded, String> {
    let mut text = String::with_capacity(bytes.len());
    let mut guessed_at = None;
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        if !chunk.invalid().is_empty() {
            guessed_at.get_or_insert(text.len());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
    }
    finish(&text, guessed_at)
}

fn strict(bytes: &[u8], encoding: &'static Encoding) -> Result<String, String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    let name = encoding.name();
    text.map(String::from).ok_or_else(|| format!("the file is marked as {name} but is not"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let character = |bytes: &[u8]| char::from_u32(unit(bytes.try_into().ok()?));
    let text: Option<String> = bytes.chunks(4).map(character).collect();
    text.ok_or_else(|| "the file is marked as UTF-32 but is not".into())
}

/// The encoding that an XML declaration names. As it is legible, UTF-16 counts as UTF-8.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]);
    let declaration = head.trim_start().strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
}

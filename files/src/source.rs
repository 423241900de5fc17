//! A decoded text file that can point at its own lines.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use serde::de::DeserializeOwned;

use crate::decode::decode;
use crate::diagnostic::{Diagnostic, Excerpt, printable};
use crate::suggest::did_you_mean;

/// How many characters of a long line are shown on either side of where the span starts.
const REACH: usize = 100;

/// A named text. Spans are byte ranges of [`Source::text`].
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
    guessed_at: Option<usize>,
}

/// The bytes of a file that may have at most `max_bytes`.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Diagnostic> {
    let name = path.display().to_string();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|error| Diagnostic::io("read", path, &error))?;
    if bytes.len() as u64 > max_bytes {
        let limit = match max_bytes {
            _ if max_bytes.is_multiple_of(1 << 20) => format!("{} MiB", max_bytes >> 20),
            _ => format!("{max_bytes} bytes"),
        };
        let message = format!("the file is larger than the limit of {limit}");
        return Err(Diagnostic::error(message).in_file(&name));
    }
    Ok(bytes)
}

impl Source {
    /// Text that is already in memory. Diagnostics call it `name`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Self { name: name.into(), text, line_starts, guessed_at: None }
    }

    /// Reads a file of at most `max_bytes` and decodes it as [`Source::decode`] does.
    pub fn read(path: &Path, max_bytes: u64) -> Result<Self, Diagnostic> {
        Self::decode(path.display().to_string(), &read_bytes(path, max_bytes)?)
    }

    /// Decodes UTF-8, UTF-16, UTF-32 or what an XML declaration names, and ends lines with `\n`.
    ///
    /// Other bytes are read as Windows-1252, which [`Source::encoding_warning`] then reports.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let name = name.into();
        let decoded = decode(bytes).map_err(|message| Diagnostic::error(message).in_file(&name))?;
        Ok(Self { guessed_at: decoded.guessed_at, ..Self::new(name, decoded.text) })
    }

    /// What diagnostics call the file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A warning, if the encoding had to be guessed.
    pub fn encoding_warning(&self) -> Option<Diagnostic> {
        let message = "this is neither UTF-8 nor in a declared encoding; read as Windows-1252";
        self.guessed_at.map(|at| self.warning(at..at + 1, message).help("save the file as UTF-8"))
    }

    /// The line that holds `offset`, counting from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The span of a line, counting from 1, without its line break. Empty past the end.
    pub fn line_span(&self, line: usize) -> Range<usize> {
        let end = self.text.len();
        let start = self.line_starts.get(line.saturating_sub(1)).map_or(end, |&start| start);
        start..self.line_starts.get(line.max(1)).map_or(end, |next| next - 1)
    }

    /// An error that points at `span`.
    pub fn error(&self, span: Range<usize>, message: impl AsRef<str>) -> Diagnostic {
        Diagnostic::error(message).at(self, span)
    }

    /// A warning that points at `span`.
    pub fn warning(&self, span: Range<usize>, message: impl AsRef<str>) -> Diagnostic {
        Diagnostic::warning(message).at(self, span)
    }

    /// Parses the text as TOML. Give `T` `deny_unknown_fields` to have misspelt keys corrected.
    pub fn parse_toml<T: DeserializeOwned>(&self) -> Result<T, Diagnostic> {
        toml::from_str(&self.text).map_err(|error| self.toml_error(&error))
    }

    /// Describes an error from parsing this text, with its line and a suggestion.
    pub fn toml_error(&self, error: &toml::de::Error) -> Diagnostic {
        let diagnostic = Diagnostic::from_serde(error.message());
        let Some(span) = error.span() else { return diagnostic.in_file(&self.name) };
        // Text pasted from a page has characters that only look like TOML's.
        let line = &self.text[self.line_span(self.line_of(span.start))];
        let lookalike = line.split('#').next().unwrap_or(line).chars().find_map(|c| match c {
            '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{3000}' => Some((c, "space")),
            '‘' | '’' | '“' | '”' => Some((c, "quote")),
            '−' | '–' => Some((c, "minus sign")),
            _ => None,
        });
        match lookalike {
            Some((c, kind)) => {
                diagnostic.help(format!("replace U+{:04X} with a plain {kind}", u32::from(c)))
            }
            None => diagnostic,
        }
        .at(self, span)
    }
}

impl Diagnostic {
    /// Points at the first line of `span`. Any span is safe.
    #[must_use]
    pub fn at(self, source: &Source, span: Range<usize>) -> Self {
        let text = source.text();
        let floor = |at: usize| (0..=at).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let start = floor(span.start.min(text.len()));
        let line = source.line_of(start);
        let whole = source.line_span(line);
        let (before, after) = (&text[whole.start..start], &text[start..whole.end]);
        let from = before.char_indices().nth_back(REACH).map_or(0, |(at, _)| at);
        let to = start + after.char_indices().nth(REACH).map_or(after.len(), |(at, _)| at);
        let end = floor(span.end.clamp(start, to));

        let mut shown = String::from(if from > 0 { "…" } else { "" });
        shown += &printable(&before[from..]);
        let mark = shown.len();
        shown += &printable(&text[start..end]);
        let span = mark..shown.len();
        shown += &printable(&text[end..to]);
        shown += if to < whole.end { "…\n" } else { "\n" };

        let (file, column) = (source.name().to_owned(), before.chars().count() + 1);
        self.with_excerpt(Excerpt { file, line, column, text: shown, span })
    }

    /// Rewords a message from `serde`, and suggests the nearest name for an unknown one.
    pub fn from_serde(message: &str) -> Self {
        for (prefix, kind) in [("unknown field `", "key"), ("unknown variant `", "value")] {
            let parts = message.strip_prefix(prefix).and_then(|m| m.rsplit_once("`, expected"));
            if let Some((name, expected)) = parts {
                let known = expected.split('`').skip(1).step_by(2);
                let error = Self::error(format!("unknown {kind} `{name}`"));
                return error.help(did_you_mean(name, known));
            }
        }
        let message = message.trim().replace('\n', "; ").replace("missing field", "missing key");
        Self::error(message.replace("expected f64", "expected a number"))
    }
}

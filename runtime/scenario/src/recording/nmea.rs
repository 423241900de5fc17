//! Splits a log of NMEA 0183 attitude sentences into cells.

use sealegs_files::{Diagnostic, Source};

use super::columns::Names;
use super::header::Visitor;
use super::skipped::Fault;

/// How many lines are searched for a sentence.
const SEARCHED: usize = 2000;

/// A kind of sentence: its start, and the name of each field after that. Angles are for z down.
type Kind = (&'static str, &'static [&'static str]);

/// The kinds that are read, the most complete first.
const KINDS: [Kind; 3] = [
    ("$PASHR,", &["time_hhmmss", "heading_deg", "", "roll_deg", "pitch_deg", "heave_m"]),
    ("$PSXN,23,", &["roll_deg", "pitch_deg", "heading_deg", "heave_m"]),
    ("$PRDID,", &["pitch_deg", "roll_deg", "heading_deg"]),
];

/// A log in which one kind of sentence is read, and all other lines are passed over.
pub(super) struct Log {
    kind: Kind,
    /// The first line that has such a sentence.
    pub first_line: usize,
    /// Whether the time is that which a logger put before each sentence.
    stamped: bool,
    /// Whether the sentences end in checksums, so that one without is cut short.
    signed: bool,
}

/// What stands before a sentence of `kind` in `line`, and the sentence from its `$` on.
fn split(line: &str, (start, _): Kind) -> Option<(&str, &str)> {
    let (before, sentence) = line.split_at(line.find(start)?);
    // `$PASHR,ATT` and its like are other sentences.
    let other = sentence[start.len()..].starts_with(|c: char| c.is_ascii_alphabetic());
    (!other).then(|| (before, sentence.trim_end_matches([' ', '\t', '"', ',', ';'])))
}

/// The time stamp in what a logger put before a sentence, which may start with the instrument's name.
fn stamp(before: &str) -> String {
    let words = before.split([' ', '\t', ',', ';', '"', '[', ']']).filter(|word| !word.is_empty());
    let words = words.skip_while(|word| !word.starts_with(|c: char| c.is_ascii_digit()));
    words.collect::<Vec<_>>().join(" ").trim_end_matches(':').into()
}

impl Log {
    pub fn find(source: &Source) -> Option<Self> {
        KINDS.into_iter().find_map(|kind| {
            let lines = source.text().lines().take(SEARCHED).zip(1..);
            let found: Vec<_> =
                lines.filter_map(|(text, line)| Some((line, split(text, kind)?))).collect();
            let most = |test: &dyn Fn(&str, &str) -> bool| {
                2 * found.iter().filter(|(_, (before, sentence))| test(before, sentence)).count()
                    >= found.len()
            };
            Some(Self {
                kind,
                first_line: found.first()?.0,
                stamped: !kind.1[0].starts_with("time")
                    && most(&|before, _| !stamp(before).is_empty()),
                signed: most(&|_, sentence| sentence.contains('*')),
            })
        })
    }

    /// Such as `$PASHR`.
    pub fn sentence(&self) -> &'static str {
        self.kind.0.trim_end_matches(',')
    }

    /// The header that a table of the same values would have.
    pub fn names(&self) -> Names {
        let names =
            self.stamped.then_some("timestamp").into_iter().chain(self.kind.1.iter().copied());
        Names { names: names.map(String::from).collect(), units: Vec::new() }
    }

    pub fn rows(&self, source: &Source, visit: Visitor) -> Result<(), Diagnostic> {
        for (text, line) in source.text().lines().zip(1..) {
            let Some((before, sentence)) = split(text, self.kind) else { continue };
            match self.fields(sentence) {
                Ok(fields) => {
                    let stamp = self.stamped.then(|| stamp(before));
                    let cells: Vec<&str> =
                        stamp.as_deref().into_iter().chain(fields.split(',')).collect();
                    visit(line, Ok(&cells))?;
                }
                Err(cause) => {
                    visit(line, Err(Fault::new(cause, "check the link to the instrument")))?
                }
            }
        }
        Ok(())
    }

    /// The fields of `sentence`, if its checksum holds: the exclusive or of all between `$` and `*`.
    fn fields<'a>(&self, sentence: &'a str) -> Result<&'a str, String> {
        let body = match sentence.split_once('*') {
            None if self.signed => return Err("the sentence ends before its checksum".into()),
            None => sentence,
            Some((body, stated)) => {
                let sum = body.bytes().skip(1).fold(0, |sum, byte| sum ^ byte);
                if u8::from_str_radix(stated.get(..2).unwrap_or(stated), 16) != Ok(sum) {
                    return Err(format!(
                        "the checksum is {stated}, but the sentence gives {sum:02X}"
                    ));
                }
                body
            }
        };
        Ok(body.get(self.kind.0.len()..).unwrap_or_default())
    }
}

//! Which kind of text a recording is: a table with a header, or a log of sentences.

use std::ops::Range;

use sealegs_files::{Diagnostic, Source};

use super::columns::Names;
use super::format::{Format, Frame};
use super::header::{Header, MAX_PREAMBLE, Visitor};
use super::nmea::Log;

pub(super) enum Layout {
    Table(Header),
    Sentences(Log, Names),
}

impl Layout {
    pub fn find(source: &Source, format: &Format) -> Result<Self, Diagnostic> {
        match (Header::find(source, format), Log::find(source)) {
            (Some(header), log) if header.has_motion || log.is_none() => Ok(Self::Table(header)),
            (_, Some(log)) => {
                let names = log.names();
                Ok(Self::Sentences(log, names))
            }
            _ => Err(Diagnostic::error(format!("no header in the first {MAX_PREAMBLE} lines"))
                .in_file(source.name())
                .help(
                    "a recording has columns such as t, heave, roll_deg and pitch_deg, or is a log of \
                     $PASHR, $PSXN,23 or $PRDID sentences; `[surface.recording_columns]` maps other \
                     columns by name or number",
                )),
        }
    }

    pub fn names(&self) -> &Names {
        match self {
            Self::Table(header) => &header.names,
            Self::Sentences(_, names) => names,
        }
    }

    /// Where a fault in the columns is shown.
    pub fn span(&self, source: &Source) -> Range<usize> {
        match self {
            Self::Table(header) => header.span.clone(),
            Self::Sentences(log, _) => source.line_span(log.first_line),
        }
    }

    /// The frame that holds unless a key states another.
    pub fn frame(&self) -> Frame {
        match self {
            Self::Table(_) => Frame::Enu,
            Self::Sentences(..) => Frame::Ned,
        }
    }

    pub fn rows(&self, source: &Source, visit: Visitor) -> Result<(), Diagnostic> {
        match self {
            Self::Table(header) => header.rows(source, visit),
            Self::Sentences(log, _) => log.rows(source, visit),
        }
    }
}

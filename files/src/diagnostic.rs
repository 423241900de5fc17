//! Errors and warnings that name a file, a line and a cause.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::ops::Range;
use std::path::Path;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteError};
use miette::{MietteSpanContents, Severity, SourceCode, SourceSpan, SpanContents};

/// The most characters of a message or its help.
const LONGEST: usize = 1000;

/// An error or a warning. `Display` gives one line; [`Diagnostic::render`] adds the source line.
#[derive(Clone)]
pub struct Diagnostic(Box<Parts>);

#[derive(Clone)]
struct Parts {
    severity: Severity,
    message: String,
    help: Option<String>,
    file: Option<String>,
    excerpt: Option<Excerpt>,
}

/// The part of one line that is shown.
#[derive(Clone)]
pub(crate) struct Excerpt {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub text: String,
    pub span: Range<usize>,
}

/// `text` with its control characters escaped, so that it cannot steer a terminal or end a line.
pub fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '\t' => out.push(' '),
            '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => out.extend(c.escape_unicode()),
            _ if c.is_control() => out.extend(c.escape_default()),
            _ => out.push(c),
        }
    }
    out
}

/// Keeps both ends of a long message, as the cause often follows a quoted value.
fn abridged(text: &str) -> String {
    let count = text.chars().count();
    if count <= LONGEST {
        return printable(text);
    }
    let head: String = text.chars().take(LONGEST / 4).collect();
    let tail: String = text.chars().skip(count - LONGEST / 4).collect();
    printable(&format!("{head}…{tail}"))
}

impl Diagnostic {
    fn new(severity: Severity, message: &str) -> Self {
        let message = abridged(message);
        Self(Box::new(Parts { severity, message, help: None, file: None, excerpt: None }))
    }

    /// An error with no place yet.
    pub fn error(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Error, message.as_ref())
    }

    /// A warning with no place yet.
    pub fn warning(message: impl AsRef<str>) -> Self {
        Self::new(Severity::Warning, message.as_ref())
    }

    /// A failure to `action` ("read", "write") the file at `path`.
    pub fn io(action: &str, path: &Path, error: &io::Error) -> Self {
        Self::error(format!("cannot {action}: {error}")).in_file(&path.display().to_string())
    }

    /// The same as an error, for a warning whose cause turns out to stop the work.
    #[must_use]
    pub fn into_error(mut self) -> Self {
        self.0.severity = Severity::Error;
        self
    }

    /// Adds advice on what to do.
    #[must_use]
    pub fn help(mut self, help: impl AsRef<str>) -> Self {
        self.0.help = Some(abridged(help.as_ref()));
        self
    }

    /// Replaces the cause, and keeps the place and the advice.
    #[must_use]
    pub fn reworded(mut self, message: impl AsRef<str>) -> Self {
        self.0.message = abridged(message.as_ref());
        self
    }

    /// Names the file, where no one line is at fault.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.file = Some(abridged(name));
        self
    }

    /// Shows `excerpt`, which is from the file that it names.
    pub(crate) fn with_excerpt(mut self, mut excerpt: Excerpt) -> Self {
        excerpt.file = abridged(&excerpt.file);
        self.0.file = Some(excerpt.file.clone());
        self.0.excerpt = Some(excerpt);
        self
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file that it names.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line, counting from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.line)
    }

    /// The report for a person, without colour: cause, place, source line and help.
    pub fn render(&self) -> String {
        self.render_with(GraphicalTheme::none())
    }

    /// Writes the report to standard error, in colour on a terminal. A closed pipe is ignored.
    pub fn print(&self) {
        let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        let theme = if colour { GraphicalTheme::unicode() } else { GraphicalTheme::none() };
        let _ = writeln!(io::stderr(), "{}", self.render_with(theme));
    }

    fn render_with(&self, mut theme: GraphicalTheme) -> String {
        theme.characters.error = "error:".into();
        theme.characters.warning = "warning:".into();
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        let mut out = String::new();
        // The report states the place above the source line, and the help below it.
        let report = Report(self);
        match handler.with_context_lines(0).render_report(&mut out, &report) {
            Ok(()) => out.trim().to_owned(),
            Err(_) => self.to_string(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Report(self).fmt(f)?;
        self.0.help.iter().try_for_each(|help| write!(f, " ({help})"))
    }
}

/// The full report, as that is what `unwrap` and an `Err` from `main` show.
impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render())
    }
}

impl std::error::Error for Diagnostic {}

/// A diagnostic as miette sees it.
#[derive(Debug)]
struct Report<'a>(&'a Diagnostic);

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.0.file, self.0.line()) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, _) => {}
        }
        f.write_str(self.0.message())
    }
}

impl std::error::Error for Report<'_> {}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<Severity> {
        Some(self.0.0.severity)
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        Some(Box::new(self.0.0.help.as_ref()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.0.0.excerpt.as_ref()?)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let span = self.0.0.excerpt.as_ref()?.span.clone();
        Some(Box::new(std::iter::once(LabeledSpan::underline(span))))
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let (name, data) = (self.file.clone(), self.text.as_bytes());
        let (span, line, column) = ((0..data.len()).into(), self.line - 1, self.column - 1);
        Ok(Box::new(MietteSpanContents::new_named(name, data, span, line, column, 1)))
    }
}

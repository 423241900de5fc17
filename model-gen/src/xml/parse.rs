//! XML as ROS reads it, which is laxer than the standard, into elements that know their place.

use std::borrow::Cow;

use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use sealegs_files::{Diagnostic, Source};

use crate::limits;
use crate::warnings::Span;

#[derive(Debug)]
pub(crate) struct Element<'a> {
    pub tag: &'a str,
    /// Of the start tag.
    pub span: Span,
    pub attributes: Vec<Attribute<'a>>,
    pub children: Vec<Element<'a>>,
}

#[derive(Debug)]
pub(crate) struct Attribute<'a> {
    pub key: &'a str,
    pub value: Cow<'a, str>,
    /// Of the value.
    pub span: Span,
}

impl<'a> Element<'a> {
    pub fn attribute(&self, key: &str) -> Option<&Attribute<'a>> {
        self.attributes.iter().find(|attribute| attribute.key == key)
    }

    pub fn all(&self, tag: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.tag == tag)
    }

    /// The first element below this one, at any depth, that passes `test`.
    pub fn find(&self, test: &impl Fn(&Self) -> bool) -> Option<&Self> {
        self.children.iter().find_map(|c| if test(c) { Some(c) } else { c.find(test) })
    }
}

/// The tag of the file's first element.
pub(crate) fn first_tag(source: &Source) -> Option<&str> {
    Tags { source, at: 0 }.next().ok().flatten().map(|(_, element)| element.tag)
}

/// The top-level elements up to the first `<robot>`, and the offset at which that ends.
pub(crate) fn parse(source: &Source) -> Result<(Vec<Element<'_>>, usize), Diagnostic> {
    let mut tags = Tags { source, at: 0 };
    let (mut top, mut open) = (Vec::<Element>::new(), Vec::<Element>::new());
    let mut count = 0;
    while top.last().is_none_or(|element| element.tag != "robot") {
        let Some((kind, element)) = tags.next()? else { break };
        count += usize::from(kind != Kind::End);
        if count > limits::ELEMENTS {
            let message = format!("the file has more than {} elements", limits::ELEMENTS);
            return Err(source.error(element.span, message));
        }
        let finished = match kind {
            Kind::Start if open.len() == limits::NESTING => {
                let message = format!("elements are nested more than {} deep", limits::NESTING);
                return Err(source.error(element.span, message));
            }
            Kind::Start => {
                open.push(element);
                continue;
            }
            Kind::Empty => element,
            Kind::End => close(source, open.pop(), element)?,
        };
        open.last_mut().map_or(&mut top, |parent| &mut parent.children).push(finished);
    }
    match open.pop() {
        Some(element) => {
            let message = format!("the file ends before this <{}> is closed", element.tag);
            Err(source.error(element.span, message))
        }
        None => Ok((top, tags.at)),
    }
}

fn close<'a>(
    source: &Source,
    start: Option<Element<'a>>,
    end: Element<'_>,
) -> Result<Element<'a>, Diagnostic> {
    let message = match start {
        Some(start) if start.tag == end.tag => return Ok(start),
        Some(start) => {
            let line = source.line_of(start.span.start);
            format!("found </{}> while the <{}> of line {line} is still open", end.tag, start.tag)
        }
        None => format!("</{}> closes nothing", end.tag),
    };
    Err(source.error(end.span, message))
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Start,
    End,
    Empty,
}

/// The tags of a file. Text, comments and declarations mean nothing here, and are not checked.
struct Tags<'a> {
    source: &'a Source,
    at: usize,
}

impl<'a> Tags<'a> {
    fn next(&mut self) -> Result<Option<(Kind, Element<'a>)>, Diagnostic> {
        let text = self.source.text();
        while let Some(skipped) = text[self.at..].find('<') {
            let start = self.at + skipped;
            let rest = &text[start..];
            let standard = ["<!--", "<![CDATA["].iter().any(|opening| rest.starts_with(opening));
            if rest.starts_with("<?") || (rest.starts_with("<!") && !standard) {
                // A declaration, a document type or a botched comment.
                self.at = rest.find('>').map_or(text.len(), |end| start + end);
                continue;
            }

            let mut reader = quick_xml::Reader::from_str(rest);
            reader.config_mut().allow_unmatched_ends = true;
            let event = reader.read_event().map_err(|error| self.malformed(start, error))?;
            self.at = start + reader.buffer_position() as usize;
            if matches!(event, Event::Start(_) | Event::End(_) | Event::Empty(_)) {
                return self.tag(start..self.at).map(Some);
            }
        }
        Ok(None)
    }

    fn tag(&self, span: Span) -> Result<(Kind, Element<'a>), Diagnostic> {
        let text = self.source.text();
        let inside = text[span.start + 1..span.end - 1].trim();
        let (kind, inside) = match (inside.strip_prefix('/'), inside.strip_suffix('/')) {
            (Some(inside), _) => (Kind::End, inside.trim_start()),
            (None, Some(inside)) => (Kind::Empty, inside),
            (None, None) => (Kind::Start, inside),
        };
        let tag = inside.split(|c: char| c.is_ascii_whitespace()).next().unwrap_or_default();
        if tag.is_empty() || tag.contains(['<', '=', '"', '\'']) {
            return Err(self.malformed(span.start, "this `<` does not begin a tag"));
        }

        // What was read is a slice of the text, so its address gives its place. What is missing is not.
        let place = |part: &[u8]| {
            let start = part.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
            Some(start..start + part.len()).filter(|place| span.contains(&place.end))
        };
        let mut attributes = Vec::new();
        for attribute in Attributes::html(inside, tag.len()).with_checks(false) {
            let places = attribute.ok().and_then(|a| place(a.key.0).zip(place(&a.value)));
            let (key, span) = places.ok_or_else(|| self.unfinished(span.start, tag))?;
            let raw = &text[span.clone()];
            let value = quick_xml::escape::unescape(raw).unwrap_or(Cow::Borrowed(raw));
            attributes.push(Attribute { key: &text[key], value, span });
        }
        Ok((kind, Element { tag, span, attributes, children: Vec::new() }))
    }

    fn malformed(&self, at: usize, cause: impl std::fmt::Display) -> Diagnostic {
        let cause = cause.to_string().replace("syntax error: ", "");
        self.source.error(at..usize::MAX, format!("malformed XML: {cause}"))
    }

    fn unfinished(&self, at: usize, tag: &str) -> Diagnostic {
        self.malformed(at, format!("the attributes of this <{tag}> are not all key=\"value\""))
            .help("look for a missing quote, `=` or `>`, or for typographic quotes")
    }
}

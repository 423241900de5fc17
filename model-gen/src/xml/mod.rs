//! What the readers of URDF and MJCF share: elements that know their place, and their values.

mod parse;
mod reader;

pub(crate) use parse::{Attribute, Element, first_tag, parse};
pub(crate) use reader::{Reader, misspelling};

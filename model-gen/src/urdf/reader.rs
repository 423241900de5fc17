//! Names, numbers and poses from elements, with messages that say whose they are.

use std::collections::HashSet;

use nalgebra::{IsometryMatrix3, Quaternion, SVector, UnitQuaternion};
use sealegs_files::{Diagnostic, Source, closest};

use super::xml::{Attribute, Element};
use crate::limits;
use crate::robot::roll_pitch_yaw;
use crate::warnings::{Span, Warnings};

/// The elements to which vendors add attributes that leave the dynamics alone.
const VENDORS_ANNOTATE: [&str; 5] = ["link", "joint", "limit", "dynamics", "mimic"];

pub(super) struct Reader<'a> {
    pub source: &'a Source,
    pub warnings: &'a mut Warnings,
    /// What is being read, such as "link `boom`". It heads each message.
    pub subject: String,
    /// Of the URDF format.
    pub version: (u32, u32),
}

impl Reader<'_> {
    pub fn error(&self, span: &Span, message: impl AsRef<str>) -> Diagnostic {
        self.source.error(span.clone(), format!("{}: {}", self.subject, message.as_ref()))
    }

    pub fn warn(&mut self, span: &Span, message: impl AsRef<str>) {
        let message = || format!("{}: {}", self.subject, message.as_ref());
        self.warnings.add(|| self.source.warning(span.clone(), message()));
    }

    pub fn xacro(&self, span: &Span) -> Diagnostic {
        let name = self.source.name();
        self.source
            .error(span.clone(), "this is xacro, which must be expanded to URDF first")
            .help(format!("run `xacro {name} > expanded.urdf` (from ROS, or `pip install xacro`)"))
    }

    /// The child with this tag. Like ROS, takes the first of several.
    pub fn child<'e, 'a>(
        &mut self,
        parent: &'e Element<'a>,
        tag: &'static str,
    ) -> Option<&'e Element<'a>> {
        if let Some(second) = parent.all(tag).nth(1) {
            self.warn(&second.span, format!("only the first <{tag}> counts, so this is ignored"));
        }
        parent.all(tag).next()
    }

    /// Refuses unexpanded macros, and warns of children that look like one of `known`.
    /// Any other child is some vendor's.
    pub fn check_children(&mut self, parent: &Element, known: &[&str]) -> Result<(), Diagnostic> {
        for child in parent.children.iter().filter(|child| !known.contains(&child.tag)) {
            let tag = child.tag;
            let ignored = |hint: &str| format!("<{tag}> is ignored in <{}>{hint}", parent.tag);
            let is_mass = |element: &Element| matches!(element.tag, "mass" | "inertial");
            let loses_mass = match parent.tag {
                // Simulators' tags have masses of their own, but no links.
                "robot" => child.find(&|e| e.tag == "link" && e.find(&is_mass).is_some()).is_some(),
                _ => child.find(&is_mass).is_some(),
            };
            if tag == "xacro:include" && parent.tag == "robot" {
                // Often left in a finished file, for materials or a simulator's settings.
                self.warn(&child.span, ignored("; if it adds links, expand the file with xacro"));
            } else if let Some(name) = tag.strip_prefix("xacro:") {
                // A definition that is never used changes nothing.
                if !matches!(name, "property" | "arg" | "macro") {
                    return Err(self.xacro(&child.span));
                }
            } else if let Some(meant) = misspelling(tag, known) {
                self.warn(&child.span, ignored(&format!("; did you mean <{meant}>?")));
            } else if is_mass(child) || loses_mass {
                self.warn(&child.span, ignored(", and its mass with it"));
            } else if matches!(tag, "link" | "origin" | "pose" | "inertia") {
                self.warn(&child.span, ignored(""));
            }
        }
        Ok(())
    }

    /// Refuses a repeated attribute, and warns of those that look like one of `known`.
    pub fn check_attributes(&mut self, of: &Element, known: &[&str]) -> Result<(), Diagnostic> {
        let mut seen = HashSet::new();
        for Attribute { key, span, .. } in &of.attributes {
            let ignored = |hint: &str| format!("`{key}` is ignored in <{}>{hint}", of.tag);
            if !seen.insert(key) {
                return Err(self.error(span, format!("<{}> has `{key}` twice", of.tag)));
            } else if known.contains(key) {
                continue;
            } else if let Some(meant) = misspelling(key, known) {
                self.warn(span, ignored(&format!("; did you mean `{meant}`?")));
            } else if !VENDORS_ANNOTATE.contains(&of.tag) && !key.contains(':') {
                self.warn(span, ignored(""));
            }
        }
        Ok(())
    }

    /// Checks an element that has only attributes, and warns of what is written inside it.
    pub fn check_leaf(&mut self, leaf: &Element, known: &[&str]) -> Result<(), Diagnostic> {
        let (start, inside) = self.source.text().split_at(leaf.span.end);
        let has_text = !start.ends_with("/>") && !inside.trim_start().starts_with('<');
        if has_text || !leaf.children.is_empty() {
            let message =
                format!("what is inside <{}> is ignored: only attributes count", leaf.tag);
            self.warn(&leaf.span, message);
        }
        self.check_attributes(leaf, known)
    }

    pub fn required<'e, 'a>(
        &self,
        element: &'e Element<'a>,
        key: &str,
    ) -> Result<&'e Attribute<'a>, Diagnostic> {
        let missing = || self.error(&element.span, format!("<{}> has no `{key}`", element.tag));
        element.attribute(key).ok_or_else(missing)
    }

    pub fn name(&self, attribute: &Attribute) -> Result<Name, Diagnostic> {
        if attribute.value.len() > limits::NAME_BYTES {
            let message = format!("this name is longer than {} bytes", limits::NAME_BYTES);
            return Err(self.error(&attribute.span, message));
        }
        Ok(Name { text: attribute.value.to_string(), span: attribute.span.clone() })
    }

    /// `N` numbers of any size, infinite ones included.
    pub fn unbounded<const N: usize>(&self, attribute: &Attribute) -> Result<[f64; N], Diagnostic> {
        let Attribute { key, value, span } = attribute;
        if value.contains("${") || value.contains("$(") {
            return Err(self.xacro(span));
        }
        if value.contains(',') {
            let message = match N {
                1 => format!("`{key}` has a decimal comma or a thousands separator"),
                _ => format!("`{key}` has a comma, and a decimal comma is ambiguous in a list"),
            };
            let help = "write decimals with a point, and separate numbers with spaces";
            return Err(self.error(span, message).help(help));
        }
        let count = value.split_whitespace().count();
        if count != N {
            let wanted = if N == 1 { "one number".into() } else { format!("{N} numbers") };
            return Err(self.error(span, format!("`{key}` must be {wanted}, not {count}")));
        }
        let mut numbers = [0.0; N];
        for (number, word) in numbers.iter_mut().zip(value.split_whitespace()) {
            let parsed = word.parse::<f64>().ok().filter(|number| !number.is_nan());
            let message = || format!("`{}` in `{key}` is not a number", word.escape_default());
            // Adding zero turns -0 into 0, so that equal models give equal code.
            *number = parsed.ok_or_else(|| self.error(span, message()))? + 0.0;
        }
        Ok(numbers)
    }

    /// `N` numbers that are safe to compute with.
    pub fn numbers<const N: usize>(&self, attribute: &Attribute) -> Result<[f64; N], Diagnostic> {
        let numbers = self.unbounded(attribute)?;
        if numbers.iter().any(|number| number.abs() > limits::MAGNITUDE) {
            let (key, limit) = (attribute.key, limits::MAGNITUDE);
            let message = format!("`{key}` is too large: the limit is {limit:e}");
            return Err(self.error(&attribute.span, message));
        }
        Ok(numbers)
    }

    pub fn number(&self, element: &Element, key: &str) -> Result<Option<f64>, Diagnostic> {
        element.attribute(key).map(|attribute| Ok(self.numbers::<1>(attribute)?[0])).transpose()
    }

    /// `N` numbers scaled to unit length.
    pub fn direction<const N: usize>(
        &self,
        attribute: &Attribute,
        what: &str,
    ) -> Result<SVector<f64, N>, Diagnostic> {
        let vector = SVector::from(self.numbers::<N>(attribute)?);
        match vector.norm() {
            0.0..1e-100 => Err(self.error(&attribute.span, format!("the {what} has zero length"))),
            length => Ok(vector / length),
        }
    }

    /// The pose that the `<origin>` in `parent` gives.
    pub fn origin(&mut self, parent: &Element) -> Result<IsometryMatrix3<f64>, Diagnostic> {
        let mut pose = IsometryMatrix3::identity();
        let Some(origin) = self.child(parent, "origin") else { return Ok(pose) };
        self.check_leaf(origin, &["xyz", "rpy", "quat_xyzw"])?;
        if let Some(xyz) = origin.attribute("xyz") {
            pose.translation = self.numbers::<3>(xyz)?.into();
        }
        match (origin.attribute("rpy"), origin.attribute("quat_xyzw")) {
            (Some(_), Some(both)) if self.version >= (1, 1) => {
                return Err(self.error(&both.span, "<origin> has both `rpy` and `quat_xyzw`"));
            }
            (Some(rpy), quaternion) => {
                if let Some(quaternion) = quaternion {
                    self.warn(&quaternion.span, "`quat_xyzw` is ignored beside `rpy`");
                }
                pose.rotation = roll_pitch_yaw(self.numbers(rpy)?);
            }
            (None, Some(quaternion)) => {
                if self.version < (1, 1) {
                    let message =
                        "`quat_xyzw` is used, but ROS needs <robot version=\"1.1\"> for it";
                    self.warn(&quaternion.span, message);
                }
                let unit = Quaternion::from(self.direction::<4>(quaternion, "quaternion")?);
                pose.rotation = UnitQuaternion::new_unchecked(unit).to_rotation_matrix();
            }
            (None, None) => {}
        }
        Ok(pose)
    }
}

/// A name, and where it is written.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

/// Vendors build their own names on URDF's (`joint_properties`), so only near ones count.
fn misspelling<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    closest(name, known.iter().copied().filter(|known| known.len().abs_diff(name.len()) <= 2))
}

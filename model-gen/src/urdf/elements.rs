//! What any element of a URDF may hold: an origin, and children and attributes that are ignored.

use std::collections::HashSet;

use nalgebra::{IsometryMatrix3, Quaternion, UnitQuaternion};
use sealegs_files::Diagnostic;

use crate::mechanism::roll_pitch_yaw;
use crate::xml::{Attribute, Element, Reader, misspelling};

/// The elements to which vendors add attributes that leave the dynamics alone.
const VENDORS_ANNOTATE: [&str; 5] = ["link", "joint", "limit", "dynamics", "mimic"];

/// What changes the dynamics, and is a child element that is easily written as an attribute.
const CHILDREN: [&str; 11] = [
    "axis", "origin", "xyz", "rpy", "limit", "mimic", "dynamics", "mass", "inertia", "effort",
    "damping",
];

/// What vendors call a rotor's inertia.
const ROTOR_KEYS: [&str; 4] = ["armature", "rotor_inertia", "rotorInertia", "motorInertia"];

impl Reader<'_> {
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
            } else if matches!(tag, "link" | "origin" | "pose" | "inertia")
                || adds_a_constraint(tag)
            {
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
            } else if matches!(of.tag, "link" | "joint") && CHILDREN.contains(key) {
                self.warn(span, ignored("; it belongs in a child element"));
            } else if ROTOR_KEYS.contains(key) {
                self.warn(span, ignored("; to use it, set `rotor_inertia` in the model TOML"));
            } else if !VENDORS_ANNOTATE.contains(&of.tag) && !key.contains(':') {
                self.warn(span, ignored(""));
            }
        }
        Ok(())
    }

    /// Checks an element that has only attributes, and warns of what is written inside it.
    pub fn check_leaf(&mut self, leaf: &Element, known: &[&str]) -> Result<(), Diagnostic> {
        let (start, inside) = self.source.main().text().split_at(leaf.span.end);
        let has_text = !start.ends_with("/>") && !inside.trim_start().starts_with('<');
        if has_text || !leaf.children.is_empty() {
            let message =
                format!("what is inside <{}> is ignored: only attributes count", leaf.tag);
            self.warn(&leaf.span, message);
        }
        self.check_attributes(leaf, known)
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

/// Whether `tag` is some vendor's joint, loop or spring between links.
fn adds_a_constraint(tag: &str) -> bool {
    let name = tag.rsplit(':').next().unwrap_or(tag);
    (name == "joint" && name != tag)
        || ["constraint", "loop_joint", "bushing", "tendon", "spring_damper"]
            .iter()
            .any(|word| name.contains(word))
}

//! A `<joint>`: its place, its axis and its limits.

use nalgebra::Unit;
use sealegs_files::{Diagnostic, did_you_mean};

use crate::mechanism::{Joint, JointType, Limits, Mimic, Name};
use crate::xml::{Element, Reader};

const TYPES: [(&str, JointType); 6] = [
    ("revolute", JointType::Revolute),
    ("continuous", JointType::Continuous),
    ("prismatic", JointType::Prismatic),
    ("fixed", JointType::Fixed),
    ("floating", JointType::Floating),
    ("planar", JointType::Planar),
];

impl Reader<'_> {
    pub fn joint(&mut self, element: &Element) -> Result<Joint, Diagnostic> {
        let name = self.name(self.required(element, "name")?)?;
        self.subject = format!("joint `{name}`");
        self.check_attributes(element, &["name", "type"])?;
        let known = ["origin", "parent", "child", "axis", "limit", "mimic", "dynamics"];
        self.check_children(element, &known)?;

        let kind = self.joint_type(element)?;
        let ends = [self.end(element, "parent")?, self.end(element, "child")?];
        let mut joint = Joint::new(name, kind, ends, self.origin(element)?);
        // Exporters fill a fixed joint with zeros, which mean nothing.
        if matches!(joint.kind, JointType::Fixed | JointType::Floating) {
            return Ok(joint);
        }
        if let Some(axis) = self.child(element, "axis") {
            self.check_leaf(axis, &["xyz"])?;
            joint.axis = Unit::new_unchecked(self.direction(self.required(axis, "xyz")?, "axis")?);
        }
        if joint.kind == JointType::Planar {
            for unused in element.all("limit").chain(element.all("mimic")) {
                self.warn(&unused.span, format!("<{}> is ignored in a planar joint", unused.tag));
            }
            return Ok(joint);
        }

        let bounded = joint.kind != JointType::Continuous;
        match self.child(element, "limit") {
            Some(limit) => joint.limits = self.limits(limit, bounded)?,
            None if bounded => self.warn(&element.span, "there is no <limit>, so it is unlimited"),
            None => {}
        }
        if let Some(dynamics) = self.child(element, "dynamics") {
            self.check_leaf(dynamics, &["damping", "friction"])?;
            joint.damping = self.number(dynamics, "damping")?.unwrap_or(0.0);
            joint.friction = self.number(dynamics, "friction")?.unwrap_or(0.0);
            if joint.damping < 0.0 || joint.friction < 0.0 {
                self.warn(&dynamics.span, "negative damping or friction adds energy");
            }
        }
        if let Some(mimic) = self.child(element, "mimic") {
            self.check_leaf(mimic, &["joint", "multiplier", "offset"])?;
            joint.mimic = Some(Mimic {
                leader: self.name(self.required(mimic, "joint")?)?,
                multiplier: self.number(mimic, "multiplier")?.unwrap_or(1.0),
                offset: self.number(mimic, "offset")?.unwrap_or(0.0),
            });
        }
        Ok(joint)
    }

    fn joint_type(&self, element: &Element) -> Result<JointType, Diagnostic> {
        let attribute = self.required(element, "type")?;
        let name = attribute.value.trim();
        let found = TYPES.iter().find(|(known, _)| *known == name);
        found.map(|&(_, kind)| kind).ok_or_else(|| {
            let help = match name {
                "spherical" | "ball" => "URDF has none: write three `continuous` joints at one \
                    point, with massless links between them, or use MJCF's ball joint"
                    .into(),
                "universal" | "revolute2" => "URDF has none: write two `continuous` joints at \
                    one point, with a massless link between them"
                    .into(),
                "screw" => "URDF has none: write a `prismatic` joint that has a <mimic> of a \
                    `continuous` one"
                    .into(),
                _ => did_you_mean(name, TYPES.map(|(known, _)| known)),
            };
            self.error(&attribute.span, format!("unknown joint type `{name}`")).help(help)
        })
    }

    /// The link at one end of a joint.
    fn end(&mut self, joint: &Element, tag: &'static str) -> Result<Name, Diagnostic> {
        let Some(element) = self.child(joint, tag) else {
            return Err(self.error(&joint.span, format!("there is no <{tag} link=\"...\"/>")));
        };
        self.check_leaf(element, &["link"])?;
        self.name(self.required(element, "link")?)
    }

    fn limits(&mut self, element: &Element, bounded: bool) -> Result<Limits, Diagnostic> {
        self.check_leaf(element, &["lower", "upper", "effort", "velocity"])?;
        let read = |key| {
            let attribute = element.attribute(key);
            attribute.map(|attribute| self.unbounded(attribute).map(|[x]| x)).transpose()
        };
        let (mut limits, mut faults) = (Limits::NONE, Vec::new());

        if bounded {
            // The format's default for either end is zero.
            let (lower, upper) = (read("lower")?, read("upper")?);
            let one_is_missing = lower.is_none() != upper.is_none();
            let (lower, upper) = (lower.unwrap_or(0.0), upper.unwrap_or(0.0));
            if lower < upper || (lower == upper && lower != 0.0 && lower.is_finite()) {
                (limits.lower, limits.upper) = (lower, upper);
                if one_is_missing {
                    faults.push(format!("one end is missing, so the range is {lower} to {upper}"));
                }
            } else {
                faults.push(format!("the range {lower:?} to {upper:?} is read as no limit"));
            }
        }
        for (key, limit) in [("effort", &mut limits.effort), ("velocity", &mut limits.velocity)] {
            match read(key)? {
                Some(value) if value > 0.0 => *limit = value,
                Some(value) => faults.push(format!("{key} {value:?} is read as no limit")),
                None if key == "effort" => {
                    faults.push("<limit> has no `effort`, so there is no torque limit".into());
                }
                None => {}
            }
        }
        if !faults.is_empty() {
            self.warn(&element.span, faults.join("; "));
        }
        Ok(limits)
    }
}

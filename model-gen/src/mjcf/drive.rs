//! A `<joint>`, and the actuators that drive it.

use nalgebra::{Unit, Vector3};
use sealegs_files::Diagnostic;

use crate::mechanism::JointType;
use crate::xml::{Element, Reader};

/// The tags of actuators. They share one set of defaults.
pub(super) const ACTUATORS: &str = "general motor position velocity intvelocity orientation pid \
    damper cylinder muscle adhesion dcmotor plugin";

const JOINT_USED: &str = "type pos axis ref range limited armature damping frictionloss \
    stiffness springdamper actuatorfrcrange actuatorfrclimited";
const JOINT_UNUSED: &str = "name class group margin springref springyield solimplimit solreflimit \
    solimpfriction solreffriction actuatorgravcomp user";
const ACTUATOR_USED: &str = "gear ctrlrange ctrllimited forcerange forcelimited gainprm gaintype \
    biastype dyntype armature damping joint jointinparent tendon";
const ACTUATOR_UNUSED: &str = "name class group user site refsite body cranksite slidersite \
    cranklength lengthrange actdim actearly actlimited actrange biasprm dynprm delay interp \
    nsample input inheritrange ffrange velrange posrange kp kv ki imax slewmax dampratio timeconst \
    area bias diameter force fpmax fvmax lmax lmin range scale tausmooth vmax gain cogging \
    controller inductance lugre motorconst nominal resistance saturation thermal instance plugin";

/// A range, and the switch that turns it on. Unless that is set, a range that is given is on.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Range {
    ends: [f64; 2],
    limited: Option<bool>,
}

impl Range {
    /// Infinite where it is off.
    pub fn ends(&self) -> [f64; 2] {
        let on = self.limited != Some(false) && self.ends[0] < self.ends[1];
        if on { self.ends } else { [f64::NEG_INFINITY, f64::INFINITY] }
    }
}

/// What lies in both ranges.
pub(super) fn within([low, high]: [f64; 2], [least, most]: [f64; 2]) -> [f64; 2] {
    [low, high].map(|end| end.max(least).min(most))
}

fn scaled([low, high]: [f64; 2], factor: f64) -> [f64; 2] {
    match factor {
        0.0 => [0.0; 2],
        ..0.0 => [high * factor, low * factor],
        _ => [low * factor, high * factor],
    }
}

/// The attributes of a joint, or the defaults for them. Angles are in the file's unit.
#[derive(Clone, Copy, Debug)]
pub(super) struct JointKeys {
    pub kind: JointType,
    pub position: Vector3<f64>,
    pub axis: Unit<Vector3<f64>>,
    /// The joint's position in the pose in which the bodies are written.
    pub reference: f64,
    pub range: Range,
    pub armature: f64,
    pub damping: f64,
    pub friction: f64,
    pub sprung: bool,
    /// Of all its actuators together.
    pub force: Range,
}

impl JointKeys {
    pub fn new(kind: JointType) -> Self {
        Self {
            kind,
            position: Vector3::zeros(),
            axis: Vector3::z_axis(),
            reference: 0.0,
            range: Range::default(),
            armature: 0.0,
            damping: 0.0,
            friction: 0.0,
            sprung: false,
            force: Range::default(),
        }
    }

    /// These values, but for those that `element` gives.
    pub fn with(mut self, reader: &mut Reader, element: &Element) -> Result<Self, Diagnostic> {
        use JointType::{Ball, Floating, Prismatic, Revolute};
        for attribute in reader.distinct(element)? {
            match attribute.key {
                "type" => {
                    let index = reader.keyword(attribute, &["hinge", "slide", "ball", "free"])?;
                    self.kind = [Revolute, Prismatic, Ball, Floating][index];
                }
                "pos" => self.position = reader.numbers::<3>(attribute)?.into(),
                // Only a hinge's and a slide's axis is used, and checked.
                "axis" => self.axis = Unit::new_unchecked(reader.numbers::<3>(attribute)?.into()),
                "ref" => [self.reference] = reader.numbers(attribute)?,
                "range" => self.range.ends = reader.unbounded(attribute)?,
                "limited" => self.range.limited = reader.flag_or_auto(attribute)?,
                "armature" => self.armature = reader.amount(attribute)?,
                "damping" => self.damping = reader.amount(attribute)?,
                "frictionloss" => self.friction = reader.amount(attribute)?,
                "stiffness" | "springdamper" => {
                    self.sprung = reader.leading(attribute, [0.0; 3])? != [0.0; 3];
                }
                "actuatorfrcrange" => self.force.ends = reader.unbounded(attribute)?,
                "actuatorfrclimited" => self.force.limited = reader.flag_or_auto(attribute)?,
                _ => reader.unused(element, attribute, &[JOINT_USED, JOINT_UNUSED])?,
            }
        }
        Ok(self)
    }
}

/// The attributes of an actuator, or the defaults for them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Actuator {
    pub gear: f64,
    pub armature: f64,
    pub damping: f64,
    control: Range,
    force: Range,
    gain: f64,
    /// Whether the gain is fixed, there is no bias, and nothing is integrated. Only if all hold is
    /// the force the control times the gain.
    plain: [bool; 3],
}

impl Actuator {
    pub fn new() -> Self {
        let (control, force) = Default::default();
        Self { gear: 1.0, armature: 0.0, damping: 0.0, control, force, gain: 1.0, plain: [true; 3] }
    }

    /// These values, but for those that `element` gives.
    pub fn with(mut self, reader: &mut Reader, element: &Element) -> Result<Self, Diagnostic> {
        match element.tag {
            "general" => {}
            "motor" => (self.gain, self.plain) = (1.0, [true; 3]),
            _ => self.plain = [false; 3],
        }
        for attribute in reader.distinct(element)? {
            let word = attribute.value.trim();
            match attribute.key {
                "gear" => self.gear = reader.leading(attribute, [0.0; 6])?[0],
                "armature" => self.armature = reader.amount(attribute)?,
                "damping" => self.damping = reader.amount(attribute)?,
                "ctrlrange" => self.control.ends = reader.unbounded(attribute)?,
                "ctrllimited" => self.control.limited = reader.flag_or_auto(attribute)?,
                "forcerange" => self.force.ends = reader.unbounded(attribute)?,
                "forcelimited" => self.force.limited = reader.flag_or_auto(attribute)?,
                "gainprm" => self.gain = reader.leading(attribute, [0.0; 10])?[0],
                "gaintype" => self.plain[0] = word == "fixed",
                "biastype" => self.plain[1] = word == "none",
                "dyntype" => self.plain[2] = matches!(word, "none" | "filter" | "filterexact"),
                _ => reader.unused(element, attribute, &[ACTUATOR_USED, ACTUATOR_UNUSED])?,
            }
        }
        Ok(self)
    }

    /// The least and the greatest effort that it can put on its joint.
    pub fn efforts(&self) -> [f64; 2] {
        let unclamped = match self.plain {
            [true, true, true] => scaled(self.control.ends(), self.gain),
            _ => Range::default().ends(),
        };
        scaled(within(unclamped, self.force.ends()), self.gear)
    }
}

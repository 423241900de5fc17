//! What stands beside `<worldbody>`: actuators, sensors, keyframes, options and constraints.

use nalgebra::Vector3;
use sealegs_files::{Diagnostic, did_you_mean};

use super::bodies::Bodies;
use super::classes::{Classes, acts};
use super::drive::{ACTUATORS, within};
use crate::mechanism::{GRAVITY, JointType, LinkKind};
use crate::xml::{Element, Reader};

/// The children of every section with this tag.
fn entries<'e, 'a>(
    model: &'e Element<'a>,
    section: &'static str,
) -> impl Iterator<Item = &'e Element<'a>> {
    model.all(section).flat_map(|section| &section.children)
}

/// Refuses what ties bodies together outside the tree.
pub(super) fn check_constraints(
    reader: &mut Reader,
    classes: &Classes,
    model: &Element,
) -> Result<(), Diagnostic> {
    let help = "remove it, for the dynamics of the tree without it";
    reader.subject = "equality".into();
    for equality in entries(model, "equality") {
        if classes.of(reader, equality, "class", classes.main())?.is_active(reader, equality)? {
            let tag = equality.tag;
            let message = format!(
                "this <{tag}> ties the tree into a closed loop, and only trees are supported"
            );
            return Err(reader.error(&equality.span, message).help(help));
        }
    }
    reader.subject = "tendon".into();
    if let Some(driven) = entries(model, "actuator").find_map(|motor| motor.attribute("tendon")) {
        let message = "an actuator pulls on it, and tendons are not supported";
        return Err(reader.error(&driven.span, message).help(help));
    }
    for tendon in entries(model, "tendon") {
        if acts(tendon) || classes.of(reader, tendon, "class", classes.main())?.tendon_acts {
            let message = "it has a limit, a spring, a damper, friction or inertia, and tendons \
                are not supported";
            return Err(reader.error(&tendon.span, message).help(help));
        }
        reader.warn(&tendon.span, "it applies no force, and is ignored");
    }
    reader.subject = "deformable".into();
    match entries(model, "deformable").find(|entry| entry.tag != "skin") {
        Some(flex) => Err(reader.error(&flex.span, "only rigid bodies are supported").help(help)),
        None => Ok(()),
    }
}

/// The acceleration of gravity. Warns of the forces that C leaves out.
pub(super) fn gravity(reader: &mut Reader, model: &Element) -> Result<Vector3<f64>, Diagnostic> {
    reader.subject = "option".into();
    let (mut gravity, mut on, mut span) = (GRAVITY, true, model.span.clone());
    for option in model.all("option") {
        if let Some(vector) = option.attribute("gravity") {
            (gravity, span) = (reader.numbers::<3>(vector)?.into(), vector.span.clone());
        }
        for flag in option.all("flag").filter_map(|flag| flag.attribute("gravity")) {
            (on, span) = (reader.keyword(flag, &["disable", "enable"])? == 1, flag.span.clone());
        }
        for fluid in ["density", "viscosity"].iter().filter_map(|key| option.attribute(key)) {
            if reader.amount(fluid)? > 0.0 {
                reader.warn(&fluid.span, "the forces of a fluid are left out");
            }
        }
    }
    let gravity = if on { gravity } else { Vector3::zeros() };
    if gravity != GRAVITY {
        let message = "the dynamics have this gravity, but walking is always at 9.81 m/s²";
        reader.warn(&span, message);
    }
    let lifted = |body: &Element| {
        body.attribute("gravcomp").is_some_and(|by| by.value.trim().parse() != Ok(0.0))
    };
    if let Some(body) = model.find(&lifted) {
        let message = "`gravcomp` is left out, here and on any other body: C has the whole weight";
        reader.warnings.add(|| reader.source.warning(body.span.clone(), message));
    }
    Ok(gravity)
}

impl Bodies<'_, '_> {
    /// Gives each joint its actuators' effort, inertia and damping.
    pub fn actuate(&mut self, classes: &Classes, model: &Element) -> Result<(), Diagnostic> {
        self.reader.subject = "actuator".into();
        let mut efforts = vec![None; self.moving.len()];
        for element in entries(model, "actuator") {
            self.reader.known_child(element, ACTUATORS)?;
            let class = classes.of(self.reader, element, "class", classes.main())?;
            let actuator = class.actuator.with(self.reader, element)?;
            let Some(name) = element.attribute("joint").or(element.attribute("jointinparent"))
            else {
                self.reader.warn(&element.span, "it drives no joint, and is ignored");
                continue;
            };
            let names = self.moving.iter().map(|&(at, _)| self.joints[at].name.text.as_str());
            let Some(index) = names.clone().position(|known| known == name.value) else {
                let message = format!("there is no joint `{}`", name.value);
                let help = did_you_mean(&name.value, names);
                return Err(self.reader.error(&name.span, message).help(help));
            };
            let joint = &mut self.joints[self.moving[index].0];
            if matches!(joint.kind, JointType::Ball | JointType::Floating) {
                joint.rotor_inertia += actuator.armature;
                continue;
            }
            joint.rotor_inertia += actuator.armature * actuator.gear * actuator.gear;
            joint.damping += actuator.damping * actuator.gear * actuator.gear;
            let ([low, high], [least, most]) =
                (efforts[index].unwrap_or([0.0; 2]), actuator.efforts());
            efforts[index] = Some([low + least, high + most]);
        }

        for (&(index, keys), efforts) in self.moving.iter().zip(efforts) {
            let joint = &mut self.joints[index];
            let [low, high] = efforts.map_or(keys.force.ends(), |it| within(it, keys.force.ends()));
            let effort = high.min(-low);
            if effort > 0.0 {
                joint.limits.effort = effort;
            }
            if low != -high || effort <= 0.0 {
                let taken = joint.limits.effort;
                self.reader.subject = format!("joint `{}`", joint.name);
                let message = format!("its effort from {low} to {high} is read as ±{taken}");
                self.reader.warn(&joint.name.span, message);
            }
        }
        Ok(())
    }

    /// Refuses or warns of what the tree's joints cannot hold.
    pub fn check_joints(&mut self) -> Result<(), Diagnostic> {
        let (mut sprung, mut roots) = (false, 0);
        let mut carried = vec![false; self.links.len()];
        for edge in &self.edges {
            let moves = self.joints[edge.joint].kind != JointType::Fixed;
            roots += usize::from(moves && !carried[edge.parent]);
            carried[edge.child] = moves || carried[edge.parent];
        }
        for &(index, keys) in &self.moving {
            let (joint, span) = (&self.joints[index], &self.joints[index].name.span);
            self.reader.subject = format!("joint `{}`", joint.name);
            if keys.sprung && !std::mem::replace(&mut sprung, true) {
                self.reader.warn(span, "its spring is left out of C, like any other joint's");
            }
            if keys.kind != JointType::Floating {
                continue;
            } else if roots > 1 {
                let message = "other bodies move in the world too, so it is three slides and three \
                    hinges on a fixed base";
                self.reader.warn(span, message);
            } else if joint.damping > 0.0 || joint.friction > 0.0 {
                self.reader.warn(span, "the base's damping and friction are left out");
            }
        }
        Ok(())
    }

    /// Gives each joint its position in the keyframe in which the robot stands, if there is one.
    pub fn set_home(&mut self, model: &Element) {
        let stands = |key: &&Element| {
            let name = key.attribute("name").map(|name| name.value.to_lowercase());
            name.is_some_and(|name| name.contains("home") || name.contains("stand"))
        };
        let positions =
            entries(model, "keyframe").find(stands).and_then(|key| key.attribute("qpos"));
        let mut words = positions.into_iter().flat_map(|list| list.value.split_whitespace());
        for &(index, keys) in &self.moving {
            let skipped = match keys.kind {
                JointType::Floating => 6,
                JointType::Ball => 3,
                _ => 0,
            };
            let position = words.nth(skipped).and_then(|word| word.parse::<f64>().ok());
            self.joints[index].home = position.filter(|at| skipped == 0 && at.is_finite());
        }
    }

    /// The sites that carry a gyroscope or an accelerometer.
    pub fn sensed(&self, model: &Element) -> Vec<usize> {
        let inertial = |sensor: &&Element| matches!(sensor.tag, "gyro" | "accelerometer");
        let sites = entries(model, "sensor").filter(inertial).filter_map(|it| it.attribute("site"));
        let sites: std::collections::HashSet<&str> = sites.map(|site| &*site.value).collect();
        let carries = |&at: &usize| {
            self.links[at].kind == LinkKind::Site && sites.contains(&*self.links[at].name.text)
        };
        (0..self.links.len()).filter(carries).collect()
    }
}

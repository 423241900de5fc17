//! From a URDF and its settings to a [`Robot`]: choose the base, then weld what cannot move.

use nalgebra::{IsometryMatrix3, Point3, Vector3};
use sealegs_files::{Diagnostic, did_you_mean};
use toml::Spanned;

use super::axes::{Axis, Drive, axes};
use super::{Base, BodyId, Contact, Coupling, Imu, Inertia, Joint, Limits, Robot, VariableLink};
use crate::limits;
use crate::settings::Settings;
use crate::urdf::{Edge, JointType, Link, Urdf};
use crate::warnings::{Span, Warnings};

/// A link's body, and its pose in that body's frame.
type Place = (BodyId, IsometryMatrix3<f64>);

struct Builder<'a> {
    urdf: &'a Urdf<'a>,
    settings: &'a Settings,
    warnings: &'a mut Warnings,
    /// Of each link; none for those that are left behind with the world.
    places: Vec<Option<Place>>,
    joints: Vec<Joint>,
    /// Where the URDF names each of `joints`.
    spans: Vec<Span>,
}

impl Robot {
    pub fn build(
        urdf: &Urdf,
        settings: &Settings,
        warnings: &mut Warnings,
    ) -> Result<Self, Diagnostic> {
        let places = vec![None; urdf.links.len()];
        let mut builder =
            Builder { urdf, settings, warnings, places, joints: vec![], spans: vec![] };
        let (base_link, edges) = builder.base();
        builder.place(base_link, edges)?;
        let contacts = builder.contacts()?;
        let variable_links = builder.variable_links()?;
        let imu = builder.imu()?;

        // Weld each link to its body.
        let (mut base_inertia, mut base_bounds) = (Inertia::default(), None);
        for index in std::iter::once(base_link).chain(edges.iter().map(|edge| edge.child)) {
            let (link, Some((body, pose))) = (&urdf.links[index], builder.places[index]) else {
                continue;
            };
            if variable_links.iter().all(|variable| variable.link != link.name.text) {
                let inertia =
                    body.map_or(&mut base_inertia, |body| &mut builder.joints[body].inertia);
                *inertia = *inertia + link.inertia.transformed(&pose);
            }
            if body.is_none() {
                enclose(&mut base_bounds, link, &pose);
            }
        }

        let base_name = &urdf.links[base_link].name;
        let grounded = base_link == urdf.tree.root && base_name.text.eq_ignore_ascii_case("world");
        let robot = Self {
            name: urdf.name.clone(),
            base: settings.keys.base.unwrap_or(if grounded { Base::Fixed } else { Base::Floating }),
            base_link: base_name.text.clone(),
            base_inertia,
            base_bounds,
            joints: builder.joints,
            contacts,
            variable_links,
            imu,
            includes_rotors: settings.keys.include_rotors.unwrap_or(true),
        };
        if robot.mass() == 0.0 {
            let message = "no link has mass, so only the kinematics mean anything";
            builder.warnings.at(urdf.source, base_name.span.clone(), message);
            return Ok(robot);
        }
        for body in robot.idle_bodies() {
            let (span, subject) = match body {
                Some(index) => {
                    let Joint { name, link, .. } = &robot.joints[index];
                    (&builder.spans[index], format!("joint `{name}` of link `{link}`"))
                }
                None => (&base_name.span, format!("in some direction, the base `{base_name}`")),
            };
            let message =
                "moves no inertia of its own, so forward dynamics gives it zero acceleration";
            builder.warnings.at(urdf.source, span.clone(), format!("{subject} {message}"));
        }
        Ok(robot)
    }
}

impl<'a> Builder<'a> {
    /// The base link and the edges below it. A floating joint that carries all that moves
    /// only says that the base is free.
    fn base(&mut self) -> (usize, &'a [Edge]) {
        let Urdf { source, links, joints, tree, .. } = self.urdf;
        let whole = (tree.root, &tree.edges[..]);
        let kind = |edge: &Edge| joints[edge.joint].kind;
        let moves = |edge: &Edge| kind(edge) != JointType::Fixed;
        let Some(first) = tree.edges.iter().position(moves) else { return whole };
        let (free, later) = (&tree.edges[first], &tree.edges[first + 1..]);

        let mut carried = vec![false; links.len()];
        carried[free.child] = true;
        later.iter().for_each(|edge| carried[edge.child] = carried[edge.parent]);
        let (below, beside) = later.split_at(later.partition_point(|edge| carried[edge.child]));
        if kind(free) != JointType::Floating || beside.iter().any(moves) {
            return whole;
        }

        let joint = &joints[free.joint];
        for (Link { name, inertia, .. }, carried) in links.iter().zip(carried) {
            if !carried && inertia.mass > 0.0 {
                let message = format!(
                    "link `{name}` is on the world's side of the floating joint `{}`, so its mass \
                     is left out",
                    joint.name
                );
                self.warnings.at(source, name.span.clone(), message);
            }
        }
        if joint.parent_from_child != IsometryMatrix3::identity() {
            let message =
                format!("joint `{}` frees the base, so its <origin> is ignored", joint.name);
            self.warnings.at(source, joint.name.span.clone(), message);
        }
        (free.child, below)
    }

    /// Makes a joint of each axis that moves, and places each link on a body.
    fn place(&mut self, base_link: usize, edges: &[Edge]) -> Result<(), Diagnostic> {
        let mut axes = axes(self.urdf, edges, self.settings, self.warnings)?.into_iter().peekable();
        self.places[base_link] = Some((None, IsometryMatrix3::identity()));
        for edge in edges {
            let Some((mut body, mut pose)) = self.places[edge.parent] else { continue };
            pose *= self.urdf.joints[edge.joint].parent_from_child;
            while let Some(axis) = axes.next_if(|axis| axis.joint == edge.joint) {
                match axis.drive {
                    Drive::Locked(position) => pose *= axis.kind.motion(&axis.direction, position),
                    Drive::Own(coupling) | Drive::Mimic(coupling) => {
                        let joint = self.joint(&axis, coupling, (body, pose))?;
                        (body, pose) = (Some(self.joints.len()), IsometryMatrix3::identity());
                        self.joints.push(joint);
                        self.spans.push(axis.name.span);
                    }
                }
            }
            if pose.translation.vector.amax() > limits::MAGNITUDE {
                let name = &self.urdf.joints[edge.joint].name;
                let message =
                    format!("joint `{name}` puts its link over {:e} m away", limits::MAGNITUDE);
                return Err(self.urdf.source.error(name.span.clone(), message));
            }
            self.places[edge.child] = Some((body, pose));
        }
        Ok(())
    }

    fn joint(
        &mut self,
        axis: &Axis,
        coupling: Coupling,
        place: Place,
    ) -> Result<Joint, Diagnostic> {
        let (joint, keys, name) = (&self.urdf.joints[axis.joint], &axis.keys, &axis.name);
        let or =
            |key: &Option<Spanned<f64>>, default| key.as_ref().map_or(default, |k| *k.get_ref());
        let (lower, upper) =
            (or(&keys.lower, joint.limits.lower), or(&keys.upper, joint.limits.upper));
        if let Some(key) = keys.lower.as_ref().or(keys.upper.as_ref()).filter(|_| lower > upper) {
            let message = format!("joint `{name}`: `lower` ({lower}) is above `upper` ({upper})");
            return Err(self.settings.error(key.span(), message));
        }
        if let Some(stance) =
            keys.stance.as_ref().filter(|s| !(lower..=upper).contains(s.get_ref()))
        {
            let message =
                format!("joint `{name}`: `stance` is outside its range, {lower} to {upper}");
            self.warnings.at(&self.settings.source, stance.span(), message);
        }
        let effort = or(&keys.effort, joint.limits.effort);
        let velocity = or(&keys.velocity, joint.limits.velocity);
        Ok(Joint {
            name: name.text.clone(),
            link: joint.child.text.clone(),
            kind: axis.kind,
            parent: place.0,
            parent_from_body: place.1,
            axis: axis.direction,
            inertia: Inertia::default(),
            coupling,
            mimic: matches!(axis.drive, Drive::Mimic(_)),
            limits: Limits { lower, upper, effort, velocity },
            damping: or(&keys.damping, joint.damping),
            friction: or(&keys.friction, joint.friction),
            rotor_inertia: or(&keys.rotor_inertia, 0.0),
            stance: keys.stance.as_ref().map(|stance| *stance.get_ref()),
        })
    }

    /// The links that a list in the settings names, each as a `role`.
    fn chosen<'n>(
        &self,
        role: &str,
        names: impl Iterator<Item = (&'n String, Span)>,
    ) -> Result<Vec<(&'a Link, Place)>, Diagnostic> {
        let links = &self.urdf.links;
        let mut chosen: Vec<(&Link, Place)> = Vec::new();
        for (name, span) in names {
            let error = |fault: &str| self.settings.error(span, format!("{role} `{name}` {fault}"));
            let Some(index) = links.iter().position(|link| link.name.text == *name) else {
                let help = did_you_mean(name, links.iter().map(|link| link.name.text.as_str()));
                return Err(
                    error(&format!("is not a link of {}", self.urdf.source.name())).help(help)
                );
            };
            let Some(place) = self.places[index] else {
                return Err(error("is part of the world, not of the robot"));
            };
            if chosen.iter().any(|(link, _)| link.name.text == *name) {
                return Err(error("is listed twice"));
            } else if chosen.len() == limits::CHOICES {
                return Err(error(&format!("is past the limit of {}", limits::CHOICES)));
            }
            chosen.push((&links[index], place));
        }
        Ok(chosen)
    }

    fn contacts(&mut self) -> Result<Vec<Contact>, Diagnostic> {
        let entries = &self.settings.keys.contacts;
        let names = entries.iter().map(|entry| (&entry.get_ref().0.link, entry.span()));
        let chosen = self.chosen("contact", names)?.into_iter().zip(entries);
        let contacts = chosen.map(|((link, (body, body_from_link)), entry)| {
            let keys = &entry.get_ref().0;
            let radius = keys.radius.as_ref().map_or_else(|| self.radius(link), |r| *r.get_ref());
            Contact { link: keys.link.clone(), body, body_from_link, radius, frame: keys.frame }
        });
        Ok(contacts.collect())
    }

    /// The radius of the collision sphere around the link's origin, or zero.
    fn radius(&mut self, link: &Link) -> f64 {
        let spheres = link.shapes.iter().filter(|shape| shape.is_sphere);
        let spheres =
            spheres.map(|s| (s.link_from_shape.translation.vector.norm(), s.half_size.x, s));
        let around = spheres.filter(|&(offset, radius, _)| offset <= radius);
        let Some((offset, radius, sphere)) = around.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return 0.0;
        };
        if offset > radius / 4.0 {
            let message = format!(
                "contact `{}` takes this sphere's radius, but is centred on the link's origin, \
                 {offset:.4} m away",
                link.name
            );
            let warning = || self.urdf.source.warning(sphere.span.clone(), message);
            self.warnings.add(|| warning().help("give the contact a `radius` in the model TOML"));
        }
        radius
    }

    /// The IMU that the settings place, or else a link on the base that is named for one.
    fn imu(&self) -> Result<Option<Imu>, Diagnostic> {
        let Some(entry) = &self.settings.keys.imu else {
            let links = self.urdf.links.iter().zip(&self.places);
            let mut named = links.filter(|(link, _)| names_an_imu(&link.name.text));
            return Ok(named.find_map(|(_, place)| match *place {
                Some((None, base_from_imu)) => Some(Imu { base_from_imu }),
                _ => None,
            }));
        };
        let keys = &entry.get_ref().0;
        let names = keys.link.iter().map(|link| (link, entry.span()));
        match self.chosen("IMU", names)?.pop().map(|(_, place)| place).unwrap_or_default() {
            (None, pose) => Ok(Some(Imu { base_from_imu: pose * keys.link_from_imu() })),
            (Some(joint), _) => {
                let joint = &self.joints[joint].name;
                let message = format!("the IMU must be on the base, but joint `{joint}` moves it");
                Err(self.settings.error(entry.span(), message))
            }
        }
    }

    fn variable_links(&self) -> Result<Vec<VariableLink>, Diagnostic> {
        let names =
            self.settings.keys.variable_links.iter().map(|name| (name.get_ref(), name.span()));
        let links = self.chosen("variable link", names)?.into_iter();
        let links = links.map(|(link, (body, body_from_link))| VariableLink {
            link: link.name.text.clone(),
            body,
            body_from_link,
            nominal: link.inertia,
        });
        Ok(links.collect())
    }
}

/// Whether `name` is that of the robot's own IMU, and not of a camera's or a lidar's.
fn names_an_imu(name: &str) -> bool {
    const PLAIN: [&str; 11] =
        ["", "link", "frame", "site", "sensor", "in", "base", "body", "trunk", "torso", "pelvis"];
    let name = name.to_lowercase().replace("imu", " imu ");
    name.split(|c: char| !c.is_alphabetic()).filter(|word| !PLAIN.contains(word)).eq(["imu"])
}

/// Grows `bounds` to hold the collision primitives of a link at `pose`.
fn enclose(bounds: &mut Option<[Vector3<f64>; 2]>, link: &Link, pose: &IsometryMatrix3<f64>) {
    for shape in &link.shapes {
        let pose = pose * shape.link_from_shape;
        let center = (pose * Point3::origin()).coords;
        let turned = pose.rotation.matrix().abs() * shape.half_size;
        let reach = if shape.is_sphere { shape.half_size } else { turned };
        let [low, high] = bounds.unwrap_or([center; 2]);
        *bounds = Some([low.inf(&(center - reach)), high.sup(&(center + reach))]);
    }
}

//! A `<link>`: its mass properties and its collision primitives.

use nalgebra::{Matrix3, Vector3};
use sealegs_files::Diagnostic;

use crate::limits;
use crate::mechanism::{Inertia, Link, LinkKind, Shape, ShapeKind, impossibility};
use crate::warnings::Warnings;
use crate::xml::{Element, Reader};

impl Reader<'_> {
    pub fn link(&mut self, element: &Element) -> Result<Link, Diagnostic> {
        let name = self.name(self.required(element, "name")?)?;
        self.subject = format!("link `{name}`");
        self.check_attributes(element, &["name"])?;
        self.check_children(element, &["inertial", "visual", "collision"])?;
        for holder in element.all("visual").chain(element.all("collision")) {
            if let Some(lost) = holder.find(&|child| matches!(child.tag, "inertial" | "mass")) {
                let message = format!("mass is ignored inside <{}>", holder.tag);
                self.warn(&lost.span, message);
            }
        }

        let inertial = self.child(element, "inertial");
        let inertia = inertial.map(|inertial| self.inertial(inertial)).transpose()?;
        let mut shapes = Vec::new();
        for collision in element.all("collision") {
            // Shapes do not enter the dynamics, so a faulty one is no reason to refuse.
            let quiet = &mut Warnings::default();
            match (Reader { warnings: quiet, subject: String::new(), ..*self }).shape(collision) {
                Some(shape) => shapes.push(shape),
                None if collision.find(&is_primitive).is_none() => {}
                None => self.warn(&collision.span, "this <collision> is faulty, and is ignored"),
            }
        }
        Ok(Link { name, kind: LinkKind::Body, inertia: inertia.unwrap_or_default(), shapes })
    }

    fn inertial(&mut self, inertial: &Element) -> Result<Inertia, Diagnostic> {
        self.check_attributes(inertial, &[])?;
        self.check_children(inertial, &["origin", "mass", "inertia"])?;
        let mass = self.mass(inertial)?;
        match self.distribution(inertial, mass) {
            // Exporters divide by a mass of zero, and write what comes out.
            Err(_) if mass == 0.0 => {
                self.warn(&inertial.span, "this massless <inertial> is faulty, and is ignored");
                Ok(Inertia::default())
            }
            outcome => outcome,
        }
    }

    fn mass(&mut self, inertial: &Element) -> Result<f64, Diagnostic> {
        let element = self.child(inertial, "mass");
        element.map(|element| self.check_leaf(element, &["value"])).transpose()?;
        let Some(value) = element.and_then(|element| element.attribute("value")) else {
            let message = "<inertial> has no <mass value=\"...\"/>, so the link is massless";
            self.warn(&inertial.span, message);
            return Ok(0.0);
        };
        match self.numbers(value)? {
            [mass] if mass < 0.0 => {
                Err(self.error(&value.span, format!("the mass is negative: {mass:?} kg")))
            }
            [mass] if mass > 0.0 && mass < limits::NEGLIGIBLE => {
                self.warn(&value.span, format!("a mass of {mass:e} kg is read as zero"));
                Ok(0.0)
            }
            [mass] => Ok(mass),
        }
    }

    /// Where `mass` is, and how it is spread.
    fn distribution(&mut self, inertial: &Element, mass: f64) -> Result<Inertia, Diagnostic> {
        let link_from_center = self.origin(inertial)?;
        if inertial.all("mass").all(|element| element.attribute("value").is_none()) {
            // ROS drops the rotational inertia too.
            return Ok(Inertia::default());
        }
        let mut rotational = Matrix3::zeros();
        if let Some(element) = self.child(inertial, "inertia") {
            rotational = self.tensor(element)?;
            if let Some(fault) = impossibility(mass, &rotational) {
                let message = format!("impossible inertia, used as it is: {fault}");
                self.warn(&element.span, message);
            }
        } else if mass > 0.0 {
            self.warn(&inertial.span, "<inertial> has no <inertia>, so the link is a point mass");
        }
        Ok(Inertia { mass, center: Vector3::zeros(), rotational }.transformed(&link_from_center))
    }

    fn tensor(&mut self, element: &Element) -> Result<Matrix3<f64>, Diagnostic> {
        const KEYS: [&str; 6] = ["ixx", "ixy", "ixz", "iyy", "iyz", "izz"];
        self.check_leaf(element, &KEYS)?;
        let (mut entries, mut missing) = ([0.0; 6], Vec::new());
        for (entry, key) in entries.iter_mut().zip(KEYS) {
            match self.number(element, key)? {
                Some(value) if value.abs() < limits::NEGLIGIBLE => {}
                Some(value) => *entry = value,
                None => missing.push(key),
            }
        }
        if !missing.is_empty() {
            let message = format!("<inertia> has no {}; zero is used", missing.join(", "));
            self.warn(&element.span, message);
        }
        let [xx, xy, xz, yy, yz, zz] = entries;
        Ok(Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz))
    }

    fn shape(&mut self, collision: &Element) -> Option<Shape> {
        let element =
            collision.all("geometry").next()?.children.first().filter(|e| is_primitive(e))?;
        let number = |key| self.number(element, key).ok().flatten();
        let half_size = match element.tag {
            "box" => Vector3::from(self.numbers(element.attribute("size")?).ok()?) / 2.0,
            "sphere" => Vector3::repeat(number("radius")?),
            tag => {
                let radius = number("radius")?;
                let cap = if tag == "capsule" { radius } else { 0.0 };
                Vector3::new(radius, radius, number("length")? / 2.0 + cap)
            }
        };
        let (kind, pose) = (ShapeKind::named(element.tag)?, self.origin(collision).ok()?);
        (half_size.min() >= 0.0).then(|| Shape {
            kind,
            pose,
            half_size,
            span: element.span.clone(),
        })
    }
}

fn is_primitive(element: &Element) -> bool {
    matches!(element.tag, "box" | "sphere" | "cylinder" | "capsule")
}

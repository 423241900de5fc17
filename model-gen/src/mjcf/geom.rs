//! A `<geom>` or a `<site>`: its pose, its shape and the mass in it.

use std::f64::consts::PI;

use nalgebra::{IsometryMatrix3, Matrix3, Vector3};
use sealegs_files::Diagnostic;

use super::values::{Compiler, POSE, turn_z_to};
use crate::limits;
use crate::mechanism::{Inertia, Shape, ShapeKind};
use crate::warnings::Span;
use crate::xml::{Element, Reader};

const TYPES: [&str; 9] =
    ["sphere", "capsule", "ellipsoid", "cylinder", "box", "plane", "hfield", "mesh", "sdf"];
const USED: &str = "type size fromto mass density group contype conaffinity mesh shellinertia";
const UNUSED: &str = "name class adhesion castshadow condim fitscale fluidcoef fluidshape \
    friction gap hfield margin material priority rgba solimp solmix solref surfacevel user";

/// The attributes of a geom or a site, or the defaults for them.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geom {
    kind: &'static str,
    size: [f64; 3],
    pose: IsometryMatrix3<f64>,
    ends: Option<[f64; 6]>,
    mass: Option<f64>,
    density: f64,
    pub group: f64,
    /// `contype` and `conaffinity`.
    collides: [bool; 2],
    /// Whether it is a mesh, or a primitive that is fitted to one.
    meshed: bool,
    hollow: bool,
}

impl Geom {
    pub fn new() -> Self {
        Self {
            kind: "sphere",
            size: [0.0; 3],
            pose: IsometryMatrix3::identity(),
            ends: None,
            mass: None,
            density: 1000.0,
            group: 0.0,
            collides: [true; 2],
            meshed: false,
            hollow: false,
        }
    }

    /// These values, but for those that `element` gives.
    pub fn with(
        mut self,
        reader: &mut Reader,
        compiler: &Compiler,
        element: &Element,
    ) -> Result<Self, Diagnostic> {
        for attribute in reader.distinct(element)? {
            let number = || reader.numbers(attribute).map(|[number]| number);
            match attribute.key {
                "type" => self.kind = TYPES[reader.keyword(attribute, &TYPES)?],
                "size" => self.size = reader.leading(attribute, self.size)?,
                "fromto" => self.ends = Some(reader.numbers(attribute)?),
                "mass" => self.mass = Some(reader.amount(attribute)?),
                "density" => self.density = reader.amount(attribute)?,
                "group" => self.group = number()?,
                "contype" => self.collides[0] = number()? != 0.0,
                "conaffinity" => self.collides[1] = number()? != 0.0,
                "mesh" => self.meshed = true,
                "shellinertia" => self.hollow = reader.flag(attribute)?,
                _ => reader.unused(element, attribute, &[POSE, USED, UNUSED])?,
            }
        }
        self.pose = compiler.pose(reader, element, self.pose)?;
        Ok(self)
    }

    /// Turns `fromto` into a pose and a size, and moves the pose out of a `<frame>`.
    pub fn placed(
        mut self,
        reader: &Reader,
        span: &Span,
        frame: &IsometryMatrix3<f64>,
    ) -> Result<Self, Diagnostic> {
        if let Some(ends) = self.ends {
            let [from, to] = [&ends[..3], &ends[3..]].map(Vector3::from_column_slice);
            let (radius, half) = (self.size[0], (from - to).norm() / 2.0);
            self.size = match self.kind {
                "capsule" | "cylinder" => [radius, half, 0.0],
                "box" | "ellipsoid" => [radius, radius, half],
                kind => return Err(reader.error(span, format!("a {kind} cannot have `fromto`"))),
            };
            let turn = turn_z_to(&reader.unit(from - to, span, "fromto")?);
            self.pose = IsometryMatrix3::from_parts(((from + to) / 2.0).into(), turn);
        }
        self.pose = frame * self.pose;
        Ok(self)
    }

    pub fn pose(&self) -> IsometryMatrix3<f64> {
        self.pose
    }

    /// The primitive, with half the size of the box around it.
    fn primitive(&self) -> Option<(ShapeKind, Vector3<f64>)> {
        let (kind, [radius, half, _]) = (ShapeKind::named(self.kind)?, self.size);
        let half_size = match kind {
            ShapeKind::Sphere => [radius; 3],
            ShapeKind::Cylinder => [radius, radius, half],
            ShapeKind::Capsule if half > 0.0 => [radius, radius, half + radius],
            ShapeKind::Capsule => return None,
            ShapeKind::Box | ShapeKind::Ellipsoid => self.size,
        };
        (!self.meshed && half_size.iter().all(|&side| side > 0.0)).then(|| (kind, half_size.into()))
    }

    /// The shape, if it is a primitive that collides.
    pub fn shape(&self, span: &Span) -> Option<Shape> {
        let (kind, half_size) = self.primitive().filter(|_| self.collides.contains(&true))?;
        Some(Shape { kind, pose: self.pose, half_size, span: span.clone() })
    }

    /// Whether it has a mass that only a mesh or a height field would tell the spread of.
    pub fn needs_a_mesh(&self) -> bool {
        self.has_mass() && (self.meshed || ShapeKind::named(self.kind).is_none())
    }

    fn has_mass(&self) -> bool {
        self.kind != "plane" && self.mass.unwrap_or(self.density) > 0.0
    }

    /// Its inertia in the body's frame.
    pub fn inertia(&self, reader: &Reader, span: &Span) -> Result<Inertia, Diagnostic> {
        if !self.has_mass() {
            return Ok(Inertia::default());
        }
        let Some((kind, half_size)) = self.primitive() else {
            let message = format!("this {} needs a `size` whose numbers are above 0", self.kind);
            return Err(reader.error(span, message));
        };
        let pieces =
            if self.hollow { surface(kind, half_size) } else { Some(solid(kind, half_size)) };
        let Some(pieces) = pieces else {
            let error = reader.error(span, "the inertia of an ellipsoid's shell is not supported");
            return Err(error.help("give the body an <inertial>"));
        };
        let measure: f64 = pieces.iter().map(|piece| piece.0).sum();
        let mass = self.mass.unwrap_or(self.density * measure);
        if mass > limits::MAGNITUDE || measure < limits::NEGLIGIBLE {
            return Err(reader.error(span, "this geom's mass or size is out of all proportion"));
        }
        let squares = pieces.iter().map(|(share, squares)| squares * (share / measure));
        let squares: Vector3<f64> = squares.sum();
        let moments = Vector3::from_fn(|axis, _| squares[(axis + 1) % 3] + squares[(axis + 2) % 3]);
        let rotational = Matrix3::from_diagonal(&(moments * mass));
        Ok(Inertia { mass, center: Vector3::zeros(), rotational }.transformed(&self.pose))
    }
}

/// A volume or an area, with the means of x², y² and z² over it.
type Piece = (f64, Vector3<f64>);

/// A piece that is round about z.
fn round(measure: f64, across: f64, along: f64) -> Piece {
    (measure, Vector3::new(across, across, along))
}

fn solid(kind: ShapeKind, half: Vector3<f64>) -> Vec<Piece> {
    let (r, squares) = (half.x, half.component_mul(&half));
    let rod = |h: f64| round(2.0 * PI * r * r * h, r * r / 4.0, h * h / 3.0);
    match kind {
        ShapeKind::Box => vec![(8.0 * half.product(), squares / 3.0)],
        ShapeKind::Sphere | ShapeKind::Ellipsoid => {
            vec![(4.0 / 3.0 * PI * half.product(), squares / 5.0)]
        }
        ShapeKind::Cylinder => vec![rod(half.z)],
        ShapeKind::Capsule => {
            // A hemisphere's centroid is 3r/8 from its base.
            let (h, ball) = (half.z - r, r * r / 5.0);
            vec![rod(h), round(4.0 / 3.0 * PI * r * r * r, ball, ball + h * (h + 0.75 * r))]
        }
    }
}

/// None for an ellipsoid, whose area has no closed form.
fn surface(kind: ShapeKind, half: Vector3<f64>) -> Option<Vec<Piece>> {
    let (r, squares) = (half.x, half.component_mul(&half));
    let tube = |h: f64| round(4.0 * PI * r * h, r * r / 2.0, h * h / 3.0);
    let caps = |h: f64| round(4.0 * PI * r * r, r * r / 3.0, r * r / 3.0 + h * (h + r));
    let faces = |axis: usize| {
        let means = Vector3::from_fn(|at, _| squares[at] / if at == axis { 1.0 } else { 3.0 });
        (8.0 * half.product() / half[axis], means)
    };
    Some(match kind {
        ShapeKind::Box => (0..3).map(faces).collect(),
        ShapeKind::Sphere => vec![caps(0.0)],
        ShapeKind::Cylinder => vec![tube(half.z), round(2.0 * PI * r * r, r * r / 4.0, squares.z)],
        ShapeKind::Capsule => vec![tube(half.z - r), caps(half.z - r)],
        ShapeKind::Ellipsoid => return None,
    })
}

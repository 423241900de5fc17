//! What a scenario's keys say of how to read its recording.

use sealegs::surface::Axis;

use super::quantity::{Quantity, Unit};

/// The axes that a recording's numbers refer to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Frame {
    /// x forward, y to port, z up.
    Enu,
    /// x forward, y to starboard, z down.
    Ned,
}

impl Frame {
    /// What turns a `quantity` of this frame into one of the frame with z up.
    pub fn sign(self, quantity: Quantity) -> f64 {
        let about_y_or_z = matches!(
            quantity,
            Quantity::Axis(Axis::Sway | Axis::Heave | Axis::Pitch | Axis::Yaw)
                | Quantity::Position(1 | 2)
        );
        if quantity == Quantity::Heading || (self == Self::Ned && about_y_or_z) {
            -1.0
        } else {
            1.0
        }
    }
}

/// Which column holds a quantity.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selector {
    /// The one whose name says so.
    Automatic,
    Name(String),
    /// Counting from 1.
    Number(usize),
    /// None: the quantity is not read.
    Off,
}

/// One entry of `[surface.recording_columns]`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Mapping {
    pub quantity: Quantity,
    pub column: Selector,
    pub unit: Option<Unit>,
    /// −1 reverses the direction that would otherwise be read.
    pub sign: f64,
    /// What is added to each number, in the column's unit.
    pub offset: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Format {
    pub frame: Option<Frame>,
    /// Rows a second, in place of the file's own times.
    pub rate: Option<f64>,
    pub mappings: Vec<Mapping>,
}

impl Format {
    /// The entry for `quantity`, or one that changes nothing.
    pub fn mapping(&self, quantity: Quantity) -> Mapping {
        let stated = self.mappings.iter().find(|mapping| mapping.quantity == quantity).cloned();
        stated.unwrap_or(Mapping {
            quantity,
            column: Selector::Automatic,
            unit: None,
            sign: 1.0,
            offset: 0.0,
        })
    }
}

//! What the names in a recording's header mean.

use sealegs::surface::Axis;
use sealegs_files::{Diagnostic, closest};

use crate::keys::surface::AXES;

const DEGREE: f64 = std::f64::consts::PI / 180.0;
/// The spellings of each unit, and its size.
type Units = &'static [(&'static [&'static str], f64)];
const TIMES: Units = &[(&["", "s", "sec", "seconds"], 1.0), (&["ms"], 1e-3)];
const LENGTHS: Units = &[(&["", "m"], 1.0), (&["cm"], 1e-2), (&["mm"], 1e-3)];
const ANGLES: Units = &[(&["deg", "degree", "degrees"], DEGREE), (&["rad", "radians"], 1.0)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    Time,
    Axis(Axis),
}

pub(super) struct Column {
    pub index: usize,
    pub quantity: Quantity,
    /// What turns its numbers into seconds, metres or radians.
    pub scale: f64,
    /// Whether it is empty in the first row, and so must be in all.
    pub blank: bool,
}

/// The first word of a name and the rest, in lower case: `Pitch (°)` is `pitch` and `deg`.
fn words(name: &str) -> (String, String) {
    let name = name.to_lowercase().replace(['°', 'º'], " deg");
    let mut words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let first = words.next().unwrap_or_default();
    let joined = first.strip_suffix("deg").filter(|stem| !stem.is_empty());
    let mut rest: Vec<&str> = joined.map(|_| "deg").into_iter().chain(words).collect();
    rest.dedup();
    (joined.unwrap_or(first).into(), rest.join(" "))
}

/// What a name's first word stands for.
pub(super) fn quantity(name: &str) -> Option<Quantity> {
    let (word, _) = words(name);
    let axis = AXES.iter().position(|key| key.trim_end_matches("_deg") == word);
    let time = ["t", "time"].contains(&&*word).then_some(Quantity::Time);
    axis.map(|axis| Quantity::Axis(Axis::ALL[axis])).or(time)
}

/// Whether `cell` is a unit of time, as in a row of units below the names.
pub(super) fn is_time_unit(cell: &str) -> bool {
    let (word, rest) = words(cell);
    !word.is_empty()
        && rest.is_empty()
        && TIMES.iter().any(|(spellings, _)| spellings.contains(&&*word))
}

impl Quantity {
    fn units(self) -> Units {
        match self {
            Self::Time => TIMES,
            Self::Axis(Axis::Surge | Axis::Sway | Axis::Heave) => LENGTHS,
            Self::Axis(_) => ANGLES,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Time => "t",
            Self::Axis(axis) => AXES[axis as usize],
        }
    }
}

/// The columns to read, and a warning of those that are left out.
pub(super) fn identify(names: &[String]) -> Result<(Vec<Column>, Option<Diagnostic>), Diagnostic> {
    let (mut columns, mut unused) = (Vec::<Column>::new(), Vec::new());
    for (index, name) in names.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
        let unit = words(name).1;
        let column = quantity(name).and_then(|quantity| {
            let &(_, scale) =
                quantity.units().iter().find(|(spellings, _)| spellings.contains(&&*unit))?;
            Some(Column { index, quantity, scale, blank: false })
        });
        let Some(column) = column else {
            unused.push(name.as_str());
            continue;
        };
        if let Some(twin) = columns.iter().find(|other| other.quantity == column.quantity) {
            let message =
                format!("the columns `{}` and `{name}` are the same quantity", names[twin.index]);
            return Err(Diagnostic::error(message));
        }
        columns.push(column);
    }

    // A name that is nearly that of a missing column is a fault: leaving it out would lose motion.
    let has = |quantity| columns.iter().any(|column| column.quantity == quantity);
    let missing: Vec<&str> = Axis::ALL
        .map(Quantity::Axis)
        .into_iter()
        .filter(|&axis| !has(axis))
        .map(Quantity::name)
        .collect();
    for name in &unused {
        if let Some(quantity) = quantity(name).filter(|&quantity| !has(quantity)) {
            let stem = words(name).0;
            let spelt = quantity
                .units()
                .iter()
                .filter_map(|(spellings, _)| spellings.iter().find(|unit| !unit.is_empty()));
            let spelt: Vec<String> = spelt.map(|unit| format!("`{stem}_{unit}`")).collect();
            let error = Diagnostic::error(format!("the column `{name}` has no known unit"));
            return Err(error.help(format!("name it {}", spelt.join(" or "))));
        }
        if let Some(meant) =
            closest(name, missing.iter().copied()).filter(|_| quantity(name).is_none())
        {
            let error = Diagnostic::error(format!("unknown column `{name}`"));
            return Err(error.help(format!("did you mean `{meant}`? If not, remove or rename it")));
        }
    }
    if !has(Quantity::Time) {
        return Err(Diagnostic::error("there is no column `t` for the time in seconds"));
    }
    if missing.len() == AXES.len() {
        return Err(Diagnostic::error(format!("there is none of the columns {}", AXES.join(", "))));
    }
    let warning = format!("columns that are not read: `{}`", unused.join("`, `"));
    Ok((columns, (!unused.is_empty()).then(|| Diagnostic::warning(warning))))
}

//! Chooses the column for each quantity, from the header's names and the scenario's keys.

use sealegs::surface::Axis;
use sealegs_files::{Diagnostic, closest, did_you_mean};

use super::format::{Format, Frame, Selector};
use super::names::{self, Meaning, PLAIN, Qualifiers};
use super::quantity::{KEYS, Quantity, Unit};

#[derive(Clone, Debug)]
pub(super) struct Column {
    pub index: usize,
    pub name: String,
    pub quantity: Quantity,
    /// The unit that its name or a key states.
    pub unit: Option<Unit>,
    /// What turns it into the frame with z up.
    pub sign: f64,
    /// What is added to its numbers, in its own unit.
    pub offset: f64,
    /// Whether the recording is read without it if it turns out to be unusable.
    pub optional: bool,
}

/// A header as it is split into cells.
pub(super) struct Names {
    pub names: Vec<String>,
    /// The row of units below the names, or nothing.
    pub units: Vec<String>,
}

impl Names {
    /// The name of a column with its unit.
    pub fn full(&self, index: usize) -> String {
        let unit = self.units.get(index).map_or("", String::as_str);
        format!("{} {unit}", self.names[index]).trim().into()
    }

    /// The index of the column that `selector` names.
    pub fn find(&self, selector: &Selector) -> Option<usize> {
        let mut indices = 0..self.names.len();
        match selector {
            Selector::Number(number) => indices.nth(number - 1),
            Selector::Name(name) => {
                let loose = |index: usize| names::words(&self.names[index]) == names::words(name);
                let exact =
                    |&index: &usize| self.names[index] == *name || self.full(index) == *name;
                indices.clone().find(exact).or_else(|| indices.find(|&index| loose(index)))
            }
            Selector::Automatic | Selector::Off => None,
        }
    }
}

/// Advice that states a column's meaning, and so cannot change it as a new name might.
pub(super) fn mapping_help(quantity: Quantity, name: &str) -> String {
    let key = quantity.key();
    let units: Vec<&str> = quantity.units().iter().map(Unit::name).collect();
    let sign = if quantity.is_motion() { ", and `sign = -1` if it runs the other way" } else { "" };
    format!(
        "if it is the {key}, put `{key} = {{ column = {name:?}, unit = … }}` in \
         `[surface.recording_columns]`, with its true unit ({}){sign}",
        units.join(", ")
    )
}

/// The columns to read, and the names of those that are left out.
pub(super) fn choose(
    header: &Names,
    format: &Format,
    frame: Frame,
) -> Result<(Vec<Column>, Vec<String>), Diagnostic> {
    let names: Vec<String> = (0..header.names.len()).map(|index| header.full(index)).collect();
    let meanings: Vec<Option<Meaning>> = names.iter().map(|name| names::meaning(name)).collect();
    let column = |index: usize, quantity, said: Qualifiers| {
        let mapping = format.mapping(quantity);
        let extra = matches!(quantity, Quantity::Heading | Quantity::Position(_));
        Column {
            index,
            name: names[index].clone(),
            quantity,
            unit: mapping.unit.or(said.unit),
            sign: said.sign.unwrap_or(frame.sign(quantity)) * mapping.sign,
            offset: mapping.offset,
            optional: extra && !format.mappings.contains(&mapping),
        }
    };

    // The columns that the keys name.
    let mut columns: Vec<Column> = Vec::new();
    for mapping in &format.mappings {
        let quantity = mapping.quantity;
        if matches!(mapping.column, Selector::Automatic | Selector::Off) {
            continue;
        }
        let index = header
            .find(&mapping.column)
            .ok_or_else(|| absent(header, quantity, &mapping.column))?;
        if let Some(other) = columns.iter().find(|other| other.index == index) {
            let keys = format!("`{}` and `{}`", other.quantity.key(), quantity.key());
            return Err(Diagnostic::error(format!("{keys} both read the column `{}`", other.name)));
        }
        let said = names::qualifiers(quantity, &names::words(&names[index]));
        columns.push(column(index, quantity, said));
    }

    // The columns whose names say what they are.
    for quantity in KEYS.map(|(_, quantity)| quantity).into_iter().chain([Quantity::Nanoseconds]) {
        if format.mapping(quantity).column != Selector::Automatic
            || !wanted(quantity, &columns, format)
        {
            continue;
        }
        let unit_is_given = format.mapping(quantity).unit.is_some();
        let usable = |meaning: &Meaning| {
            let needs_unit = quantity.is_angle() && quantity != Quantity::Heading && !unit_is_given;
            let Qualifiers { unit, unknown, .. } = meaning.qualifiers;
            meaning.quantity == quantity && !unknown && (unit.is_some() || !needs_unit)
        };
        let mut found: Vec<(usize, Meaning)> = (meanings.iter().enumerate())
            .filter_map(|(index, meaning)| Some((index, meaning.filter(usable)?)))
            .filter(|(index, _)| columns.iter().all(|column| column.index != *index))
            .collect();
        found.sort_by_key(|(_, meaning)| meaning.rank);
        if let [(first, _), (second, Meaning { rank: PLAIN, .. }), ..] = found[..]
            && found[0].1.rank == PLAIN
        {
            let (first, second) = (&names[first], &names[second]);
            let error = Diagnostic::error(format!(
                "the columns `{first}` and `{second}` are the same quantity"
            ));
            return Err(error
                .help(format!("choose one with `surface.recording_columns.{}`", quantity.key())));
        }
        columns.extend(
            found.first().map(|&(index, meaning)| column(index, quantity, meaning.qualifiers)),
        );
    }

    let unread =
        (0..names.len()).filter(|&index| columns.iter().all(|column| column.index != index));
    let unread: Vec<String> =
        unread.map(|index| names[index].clone()).filter(|name| !name.is_empty()).collect();
    check_nothing_is_lost(&columns, &unread, format)?;
    check_complete(&columns, &unread, format)?;
    Ok((columns, unread))
}

fn absent(header: &Names, quantity: Quantity, selector: &Selector) -> Diagnostic {
    let key = format!("`surface.recording_columns.{}`", quantity.key());
    match selector {
        Selector::Name(name) => {
            Diagnostic::error(format!("{key} names `{name}`, but there is no such column"))
                .help(did_you_mean(name, header.names.iter().map(String::as_str)))
        }
        _ => Diagnostic::error(format!(
            "{key} is past the last of the {} columns",
            header.names.len()
        )),
    }
}

fn has(columns: &[Column], quantity: Quantity) -> bool {
    columns.iter().any(|column| column.quantity == quantity)
}

/// Whether `quantity` would add anything to the `columns` that are already chosen.
fn wanted(quantity: Quantity, columns: &[Column], format: &Format) -> bool {
    let has = |quantity| has(columns, quantity);
    let tilts = [Axis::Roll, Axis::Pitch].map(|axis| has(Quantity::Axis(axis)));
    match quantity {
        Quantity::Time => format.rate.is_none(),
        Quantity::Nanoseconds => columns.iter().any(|column| {
            let words = names::words(&column.name);
            column.quantity == Quantity::Time
                && words.last().is_some_and(|word| word.starts_with("sec"))
        }),
        Quantity::Axis(Axis::Yaw) => !has(Quantity::Heading),
        Quantity::Axis(_) => true,
        Quantity::Heading => {
            let yaw = Quantity::Axis(Axis::Yaw);
            !has(yaw) && format.mapping(yaw).column != Selector::Off
        }
        Quantity::Quaternion(_) => tilts != [true; 2],
        Quantity::Position(index) => {
            let axis = Quantity::Axis(Axis::ALL[index]);
            !has(axis) && format.mapping(axis).column != Selector::Off
        }
    }
}

/// Refuses a name that is nearly that of a missing column, since to leave it out would lose motion.
fn check_nothing_is_lost(
    columns: &[Column],
    unread: &[String],
    format: &Format,
) -> Result<(), Diagnostic> {
    let missing = |quantity: Quantity| {
        let derived = quantity.is_angle() && has(columns, Quantity::Quaternion(0));
        matches!(quantity, Quantity::Time | Quantity::Axis(_))
            && !(has(columns, quantity) || derived)
            && wanted(quantity, columns, format)
            && format.mapping(quantity).column != Selector::Off
    };
    for name in unread.iter().filter(|name| !names::is_no_pose(name)) {
        let words = names::words(name);
        if let Some(Meaning { quantity, qualifiers, .. }) = names::meaning(name) {
            // A name such as `imu_roll` is only reported, like any other column that is not read.
            if !missing(quantity) || (quantity.is_motion() && words[0] != quantity.key()) {
                continue;
            }
            let error = Diagnostic::error(format!("the column `{name}` has no known unit"));
            let help = mapping_help(quantity, name);
            return Err(error.help(if qualifiers.unknown {
                help
            } else {
                format!("name it `{name}_deg` or `{name}_rad`, whichever is true; or {help}")
            }));
        }
        let axes = Axis::ALL.map(Quantity::Axis).into_iter().filter(|&axis| missing(axis));
        for axis in axes {
            let usual = format!("{}{}", axis.key(), if axis.is_angle() { "_deg" } else { "" });
            let misspelt = words.first().is_some_and(|stem| stem.len() <= axis.key().len() + 1);
            if misspelt && closest(name, [usual.as_str()]).is_some() {
                // The rest of the name may be its unit, and so is kept.
                let meant = [&[axis.key().to_owned()], &words[1..]].concat().join("_");
                let off = format!("surface.recording_columns.{}=false", axis.key());
                let error = Diagnostic::error(format!("unknown column `{name}`"));
                return Err(error.help(format!("did you mean `{meant}`? If not, set `{off}`")));
            }
        }
    }
    Ok(())
}

fn check_complete(
    columns: &[Column],
    unread: &[String],
    format: &Format,
) -> Result<(), Diagnostic> {
    let has = |quantity| has(columns, quantity);
    if !has(Quantity::Time) && format.rate.is_none() {
        return Err(Diagnostic::error("there is no column `t` for the time").help(
            "name the time's column and unit in `[surface.recording_columns]`, or give \
             `surface.recording_rate` if the rows are evenly spaced",
        ));
    }
    let parts = [0, 1, 2, 3].map(Quantity::Quaternion);
    if let Some(lacking) =
        parts.into_iter().find(|&part| !has(part)).filter(|_| parts.into_iter().any(has))
    {
        let error = Diagnostic::error(format!("the quaternion has no column `{}`", lacking.key()));
        return Err(error.help(
            "name all of qx, qy, qz and qw in `[surface.recording_columns]`, or set them to false",
        ));
    }
    if !columns.iter().any(|column| column.quantity.is_motion()) {
        let message =
            "there is none of the columns surge, sway, heave, roll_deg, pitch_deg, yaw_deg";
        let numbered = unread.iter().any(|name| names::words(name).concat().ends_with("q1"));
        return Err(Diagnostic::error(message).help(if numbered {
            "instruments differ in which part of a quaternion comes first: name the columns of qx, \
             qy, qz and qw in `[surface.recording_columns]`"
        } else {
            "say which columns hold the motion, and in which units, in `[surface.recording_columns]`"
        }));
    }
    for mapping in format.mappings.iter().filter(|mapping| mapping.column != Selector::Off) {
        let (quantity, key) = (mapping.quantity, mapping.quantity.key());
        let derived = matches!(quantity, Quantity::Axis(_)) && quantity.is_angle() && has(parts[0]);
        match columns.iter().find(|column| column.quantity == quantity) {
            None if !derived => {
                let error = Diagnostic::error(format!(
                    "`surface.recording_columns.{key}` has no column to read"
                ));
                return Err(error.help("give its `column`, by name or by number from 1"));
            }
            Some(Column { unit: None, name, .. }) if must_state_unit(quantity, name) => {
                let error = Diagnostic::error(format!("the column `{name}` has no known unit"));
                return Err(error.help(mapping_help(quantity, name)));
            }
            _ => {}
        }
    }
    Ok(())
}

/// Whether the column `name`, whose unit is not known, cannot be read as `quantity` without one.
fn must_state_unit(quantity: Quantity, name: &str) -> bool {
    // A length in metres need not say so, but one that says something else must not pass.
    let other_length = quantity.units().contains(&Unit::METRE) && name.contains(['[', '(']);
    other_length || (quantity.is_angle() && quantity != Quantity::Heading)
}

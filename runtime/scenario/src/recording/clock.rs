//! Time stamps: numbers in any unit, times of day, and dates.

use jiff::civil::DateTime;
use jiff::tz::Offset;
use sealegs_files::Diagnostic;

use super::columns::Column;
use super::number::{quantile, short, spacing};
use super::quantity::Unit;

const DAY: f64 = 86_400.0;
/// The Unix times of the years 2000 and 2100.
const UNIX: std::ops::Range<f64> = 9.46e8..4.11e9;
/// The least time between rows.
pub(super) const MIN_SPACING: f64 = 1e-5;

/// Reads the cells of a time column.
#[derive(Default)]
pub(super) struct Clock {
    /// What has been taken from every value, since an `f64` has too few digits for a Unix time.
    origin: Option<i64>,
    /// Whether the cells are dates or times of day, whose values are then in seconds.
    written_out: bool,
    /// The time after which they start again from zero.
    cycle: Option<f64>,
}

impl Clock {
    /// The value of a `cell` that holds `number`.
    pub fn number(&mut self, cell: &str, number: f64) -> f64 {
        let origin = *self.origin.get_or_insert(if number.abs() < 1e8 { 0 } else { number as i64 });
        let (whole, fraction) = cell.split_at(cell.find(['.', ',']).unwrap_or(cell.len()));
        let exact = || {
            let whole = whole.parse::<i64>().ok()?.checked_sub(origin)?;
            let digits = fraction.get(1..).unwrap_or_default();
            digits.bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
            Some(whole as f64 + format!("0.{digits}").parse::<f64>().ok()?)
        };
        (origin > 0).then(exact).flatten().unwrap_or(number - origin as f64)
    }

    /// The value of a `cell` that holds a date and time, or a time of day.
    pub fn text(&mut self, cell: &str) -> Option<f64> {
        let cell = cell.trim_end_matches("UTC").trim_end_matches("GMT").trim_end();
        let value = match instant(cell) {
            Some(instant) => {
                let origin = *self.origin.get_or_insert(instant.as_second());
                instant.as_second().checked_sub(origin)? as f64
                    + f64::from(instant.subsec_nanosecond()) * 1e-9
            }
            None => {
                let (seconds, cycle) = time_of_day(cell)?;
                self.cycle.get_or_insert(cycle);
                seconds
            }
        };
        self.written_out = true;
        Some(value)
    }

    /// Whether the cells are dates or times of day.
    pub fn is_written_out(&self) -> bool {
        self.written_out
    }

    /// Turns the `values` of `column` into seconds. Returns what they were, in words.
    ///
    /// `smooth` tells that the motion changes very little from one row to the next. A doubt about the
    /// unit goes to `warnings`.
    pub fn to_seconds(
        &self,
        column: &Column,
        values: &mut [f64],
        smooth: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<String, Diagnostic> {
        if self.written_out {
            self.cycle.inspect(|&cycle| unwrap(values, cycle));
            return Ok(if self.cycle.is_some() { "times of day" } else { "dates and times" }.into());
        }
        let step = spacing(values);
        let size = quantile(values.iter().copied(), 0.5) + self.origin.unwrap_or(0) as f64;
        let unix = [Unit::SECOND, Unit::MILLISECOND, Unit::MICROSECOND, Unit::NANOSECOND]
            .into_iter()
            .find(|unit| {
                UNIX.contains(&(size * unit.size)) && (1e-4..=10.0).contains(&(step * unit.size))
            });
        let packed = column.unit.is_none() && looks_packed(values, step);
        let unit =
            column.unit.or(unix).unwrap_or(if packed { Unit::PACKED_CLOCK } else { Unit::SECOND });
        if unit == Unit::PACKED_CLOCK {
            values.iter_mut().for_each(|value| *value = unpack(*value));
            unwrap(values, DAY);
        } else {
            values.iter_mut().for_each(|value| *value *= unit.size);
        }

        // Rows that are oddly far apart, or close together, mean another unit.
        let (name, step) = (&column.name, spacing(values));
        let assumed = column.unit.or(unix).is_none() && !packed;
        let sparse = if assumed { step > 1.5 || (step > 0.99 && smooth) } else { step > 60.0 };
        let dense =
            step > 0.0 && step < if assumed { 20.0 * MIN_SPACING } else { 0.99 * MIN_SPACING };
        let help = "state the unit with `surface.recording_columns.time.unit`: s, ms, us, ns, min, h, day or hhmmss";
        if packed {
            let message =
                format!("`{name}` skips from 59 to 100, so it is read as a clock, hhmmss");
            warnings.push(Diagnostic::warning(message).help(help));
        } else if (sparse && values.len() >= 5) || dense {
            let message = format!(
                "read in {}, `{name}` puts the rows {} s apart; is it in {}?",
                if assumed { "seconds" } else { unit.name() },
                short(step),
                if dense { "a larger unit" } else { "milliseconds or a smaller unit" }
            );
            // Only these two names mean seconds unless they say otherwise.
            let customary = ["t", "time"].contains(&name.to_lowercase().as_str());
            if step < MIN_SPACING || (assumed && !customary && step > 1.5) {
                return Err(Diagnostic::error(message).help(help));
            }
            warnings.push(Diagnostic::warning(message).help(help));
        }
        Ok(if unix == Some(unit) {
            format!("Unix time in {}", unit.name())
        } else {
            unit.name().into()
        })
    }
}

/// An ISO 8601 date and time. Without an offset it is taken as UTC.
fn instant(cell: &str) -> Option<jiff::Timestamp> {
    // A date alone is no time stamp.
    cell.contains([':', 'T']).then_some(())?;
    let parse = |text: &str| {
        text.parse().ok().or_else(|| Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok())
    };
    parse(cell).or_else(|| parse(&cell.replace('/', "-").replace(" +", "+").replace(" -", "-")))
}

/// The seconds in a cell that ends in `h:mm:ss` or `mm:ss.s`, and the time after which they repeat.
///
/// A date before it is passed over, since 01/02/2025 could be in either month.
fn time_of_day(cell: &str) -> Option<(f64, f64)> {
    let cell = cell.to_ascii_uppercase().replace(',', ".");
    let afternoon = [("AM", 0), ("PM", 12)].into_iter().find(|(suffix, _)| cell.ends_with(suffix));
    let clock = cell.trim_end_matches(['A', 'P', 'M', 'Z']).split_whitespace().next_back()?;
    let (rest, seconds) = clock.rsplit_once(':')?;
    let (hours, minutes, cycle) = match rest.split_once(':') {
        Some((hours, minutes)) => (hours.parse::<u32>().ok()?, minutes, DAY),
        // Without a fraction, 12:30 could as well be hours and minutes.
        None if seconds.contains('.') => (0, rest, 3600.0),
        None => return None,
    };
    let hours = afternoon.map_or(hours, |(_, noon)| hours % 12 + noon);
    let minutes = minutes.parse::<u32>().ok().filter(|&minutes| minutes < 60)?;
    let seconds = seconds.parse::<f64>().ok().filter(|seconds| (0.0..61.0).contains(seconds))?;
    Some((3600.0 * f64::from(hours) + 60.0 * f64::from(minutes) + seconds, cycle))
}

/// The seconds since midnight of `hhmmss`.
fn unpack(hhmmss: f64) -> f64 {
    let hhmm = (hhmmss / 100.0).floor();
    3600.0 * (hhmm / 100.0).floor() + 60.0 * (hhmm % 100.0) + (hhmmss - 100.0 * hhmm)
}

/// Whether `values` could all be `hhmmss`, and only as such run on smoothly past a whole minute.
fn looks_packed(values: &[f64], step: f64) -> bool {
    let possible = |&value: &f64| {
        (0.0..240_000.0).contains(&value) && value % 100.0 < 60.0 && value % 1e4 < 6e3
    };
    let carries = |pair: &[f64]| {
        (pair[1] - pair[0]).abs() > 40.0
            && (unpack(pair[1]) - unpack(pair[0])).rem_euclid(DAY) <= 3.0 * step
    };
    step <= 2.0 && values.iter().all(possible) && values.windows(2).any(carries)
}

/// Adds a `cycle` each time that the clock runs over from its end to its start.
fn unwrap(values: &mut [f64], cycle: f64) {
    let Some(mut previous) = values.first().copied() else { return };
    for value in values {
        let carried = *value + cycle * ((previous - *value) / cycle).round();
        // One wild stamp must not carry all those after it into another cycle.
        let near = (carried - previous).abs() < 0.1 * cycle;
        *value = if near { carried } else { *value + cycle * (previous / cycle).floor() };
        previous = if near || *value > previous { *value } else { previous };
    }
}

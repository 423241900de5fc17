//! What one column's name says: its quantity, its unit and its direction.

use sealegs::surface::Axis;

use super::quantity::{KEYS, Quantity, Unit};

/// Words that may stand round an axis's name without changing its meaning.
const NEUTRAL: &[&str] = &[
    "field",
    "data",
    "msg",
    "mru",
    "imu",
    "ins",
    "ahrs",
    "ship",
    "vessel",
    "deck",
    "motion",
    "attitude",
    "att",
    "euler",
    "orientation",
    "pose",
    "angle",
    "true",
    "positive",
    "pos",
    "ve",
    "is",
];
/// The same for a time.
const NEUTRAL_IN_TIME: &[&str] = &[
    "time",
    "timestamp",
    "stamp",
    "date",
    "datetime",
    "utc",
    "gps",
    "unix",
    "posix",
    "epoch",
    "iso",
    "8601",
    "iso8601",
    "local",
    "elapsed",
    "relative",
    "rel",
    "since",
    "boot",
    "start",
    "of",
    "week",
    "sample",
    "system",
    "ros",
    "ts",
    "yyyy",
    "dd",
    "hh",
    "mm",
    "ss",
    "sss",
    "fff",
    "na",
];
/// Words that mark a column as something other than a pose, which can be left out with no loss.
const NO_POSE: &[&str] = &[
    "rate",
    "velocity",
    "vel",
    "speed",
    "acceleration",
    "accel",
    "acc",
    "gyro",
    "twist",
    "per",
    "dps",
    "std",
    "sd",
    "stdev",
    "sigma",
    "rms",
    "accuracy",
    "covariance",
    "error",
    "period",
    "status",
    "quality",
    "valid",
    "flag",
    "seq",
    "id",
    "index",
    "counter",
    "date",
    "temperature",
];

/// What the words of a name say of a quantity, besides which it is.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Qualifiers {
    pub unit: Option<Unit>,
    /// The sign that gives the frame with z up, if the name states a direction.
    pub sign: Option<f64>,
    /// Whether a word is left that could change the meaning.
    pub unknown: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Meaning {
    pub quantity: Quantity,
    pub qualifiers: Qualifiers,
    /// Of two columns for one quantity, the lower rank is read.
    pub rank: u8,
}

/// The rank of a name that is a quantity's own, with at most a common unit.
pub(super) const PLAIN: u8 = 1;

/// A name's words in lower case: `Pitch (°)` is `pitch` and `deg`, and `TimeUS` is `time` and `us`.
pub(super) fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut run = 0;
    for c in name.chars() {
        // One lower-case letter starts no word, so that `mS` stays whole.
        if c.is_uppercase() && run > 1 {
            spaced.push(' ');
        }
        run = if c.is_lowercase() { run + 1 } else { 0 };
        spaced.push(c);
    }
    let name = spaced.to_lowercase().replace(['°', 'º'], " deg").replace(['µ', 'μ'], "u");
    let mut words = Vec::new();
    for word in name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        match word.strip_suffix("deg").or(word.strip_suffix("rad")).filter(|stem| stem.len() > 2) {
            Some(stem) => words.extend([stem.to_owned(), word[stem.len()..].to_owned()]),
            None => words.push(word.to_owned()),
        }
    }
    words.dedup();
    words
}

/// Whether the name is that of a rate, an accuracy, a status or the like.
pub(super) fn is_no_pose(name: &str) -> bool {
    let words = words(name);
    let per_second = matches!(&words[..], [_, .., unit, last] if ["s", "s2", "s²", "sec"].contains(&&**last)
        && Quantity::Heading.unit(unit).or(Quantity::Position(0).unit(unit)).is_some());
    per_second
        || words.iter().any(|word| NO_POSE.contains(&word.trim_end_matches(char::is_numeric)))
}

/// The sign that `direction`, such as "bow up", gives to `quantity`.
fn sign(quantity: Quantity, direction: &str) -> Option<f64> {
    let (along, against): (&[&str], &[&str]) = match quantity {
        Quantity::Axis(Axis::Surge) => (&["forward", "fwd"], &["aft", "backward"]),
        Quantity::Axis(Axis::Sway) => (&["port", "left"], &["starboard", "stbd", "right"]),
        Quantity::Axis(Axis::Heave) | Quantity::Position(2) => {
            (&["up", "upward", "upwards"], &["down", "downward", "downwards"])
        }
        Quantity::Axis(Axis::Roll) => (
            &["port up", "left up", "starboard down", "stbd down", "right down"],
            &["port down", "left down", "starboard up", "stbd up", "right up"],
        ),
        Quantity::Axis(Axis::Pitch) => {
            (&["bow down", "nose down", "down"], &["bow up", "nose up", "up"])
        }
        Quantity::Axis(Axis::Yaw) | Quantity::Heading => {
            (&["ccw", "counterclockwise", "anticlockwise"], &["cw", "clockwise"])
        }
        _ => return None,
    };
    along.contains(&direction).then_some(1.0).or(against.contains(&direction).then_some(-1.0))
}

/// Reads `words` as a unit and a direction of `quantity`.
pub(super) fn qualifiers(quantity: Quantity, words: &[String]) -> Qualifiers {
    let mut found = Qualifiers::default();
    let mut direction = Vec::new();
    for (index, word) in words.iter().map(String::as_str).enumerate() {
        let neutral = NEUTRAL.contains(&word)
            || (word == "in" && index + 1 < words.len())
            || (quantity == Quantity::Time && NEUTRAL_IN_TIME.contains(&word));
        match quantity.unit(word) {
            _ if neutral => {}
            Some(unit) => found.unknown |= found.unit.replace(unit).is_some_and(|old| old != unit),
            None => direction.push(word),
        }
    }
    // In a name that is not all understood, the last words may still be a direction.
    let tails = (0..direction.len()).map(|from| (from, direction[from..].join(" ")));
    let stated = tails.filter_map(|(from, tail)| Some((from, sign(quantity, &tail)?))).next();
    found.sign = stated.map(|(_, sign)| sign);
    found.unknown |= stated.map_or(direction.len(), |(from, _)| from) > 0;
    found
}

/// What `name` stands for, if it is a quantity's.
pub(super) fn meaning(name: &str) -> Option<Meaning> {
    const MOST_WORDS: usize = 16;
    let words = words(name);
    if words.len() > MOST_WORDS {
        return None;
    }
    let texts: Vec<&str> = words.iter().map(String::as_str).collect();
    let ranked = |quantity, rest: &[String], rank| {
        Some(Meaning { quantity, qualifiers: qualifiers(quantity, rest), rank })
    };
    if let Some((quantity, after)) = component(&texts) {
        return ranked(quantity, &words[after..], PLAIN + 1);
    }

    // Times, as ROS and loggers call them.
    let common = [
        "s", "sec", "seconds", "ms", "m", "cm", "mm", "deg", "degree", "degrees", "rad", "radians",
    ];
    let plain = texts.len() == 1 || (texts.len() == 2 && common.contains(&texts[1]));
    let time = |from: usize, rank| ranked(Quantity::Time, &words[from..], rank);
    match texts[..] {
        // This is when the sensor measured, where `%time` beside it is when the message arrived.
        ["field", "header", "stamp"] => return time(3, PLAIN - 1),
        [.., "stamp", "nanosec" | "nsec" | "nsecs"] | ["nanosec" | "nsec" | "nsecs"] => {
            return ranked(Quantity::Nanoseconds, &[], PLAIN);
        }
        [.., "stamp", "sec" | "secs"] => return time(texts.len() - 1, PLAIN + 1),
        [.., "header", "stamp"] => return time(texts.len(), PLAIN + 1),
        ["t" | "time", ..] => return time(1, if plain { PLAIN } else { PLAIN + 2 }),
        ["timestamp", ..] => return time(1, PLAIN + 2),
        ["date"] => return time(1, PLAIN + 5),
        _ => {}
    }
    let times = [
        "time",
        "timestamp",
        "stamp",
        "datetime",
        "utc",
        "epoch",
        "elapsed",
        "ts",
        "sec",
        "secs",
        "seconds",
        "millis",
        "micros",
    ];
    if texts.iter().any(|word| times.contains(word)) && !qualifiers(Quantity::Time, &words).unknown
    {
        return time(0, PLAIN + 3);
    }

    // An axis or a heading.
    let start = texts.iter().position(|word| !NEUTRAL.contains(word))?;
    let stem = if texts[start] == "hdg" { "heading" } else { texts[start] };
    let &(_, quantity) = KEYS.iter().find(|(key, quantity)| {
        *key == stem && matches!(quantity, Quantity::Axis(_) | Quantity::Heading)
    })?;
    let plain = plain && start == 0 && quantity != Quantity::Heading;
    ranked(quantity, &words[start + 1..], if plain { PLAIN } else { PLAIN + 1 })
}

/// A part of a quaternion or a position, such as `orientation.x`, and where the words after it start.
fn component(words: &[&str]) -> Option<(Quantity, usize)> {
    let index = |letter: &str| ["x", "y", "z", "w"].iter().position(|&known| known == letter);
    words.iter().enumerate().find_map(|(at, word)| {
        let before = at.checked_sub(1).map(|before| words[before]);
        let quantity = match (before, index(word)) {
            (Some("orientation" | "quaternion" | "quat" | "q" | "rotation"), Some(part)) => {
                Quantity::Quaternion(part)
            }
            (Some("position" | "pos" | "translation"), Some(part @ 0..3)) => {
                Quantity::Position(part)
            }
            _ => {
                Quantity::Quaternion(index(word.strip_prefix("quat").or(word.strip_prefix('q'))?)?)
            }
        };
        Some((quantity, at + 1))
    })
}

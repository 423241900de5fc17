//! The model TOML: what a URDF or an MJCF does not say, and what to generate.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use nalgebra::{IsometryMatrix3, Rotation3};
use sealegs_files::{Diagnostic, Source, did_you_mean};
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess, Visitor};
use toml::Spanned;

use crate::limits;
use crate::mechanism::roll_pitch_yaw;
use crate::model::Precision;
use crate::robot::Base;
use crate::warnings::Span;

/// The newest format that this release reads.
const VERSION: u32 = 1;

type Names = Vec<Spanned<String>>;

/// A model TOML, with the text that its spans refer to.
#[derive(Debug)]
pub(crate) struct Settings {
    pub source: Source,
    pub keys: Keys,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Keys {
    #[serde(rename = "version")]
    _version: u32,
    #[serde(alias = "mjcf")]
    pub urdf: Option<Spanned<String>>,
    pub base: Option<Base>,
    pub base_rotation_deg: Triple,
    pub precision: Precision,
    pub contacts: Vec<Spanned<Entry<ContactKeys>>>,
    pub imu: Option<Spanned<Entry<ImuKeys>>>,
    pub include_rotors: Option<bool>,
    pub variable_links: Names,
    pub functions: Option<Names>,
    pub extra_functions: Names,
    pub batch: Names,
    joints: BTreeMap<Spanned<String>, JointKeys>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ContactKeys {
    pub link: String,
    pub radius: Option<Spanned<f64>>,
    #[serde(default)]
    pub offset: Triple,
    #[serde(default)]
    pub frame: bool,
}

/// Where the IMU is: on `link`, or else on the base link.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct ImuKeys {
    pub link: Option<String>,
    offset: Triple,
    rotation_deg: Triple,
}

impl ImuKeys {
    pub fn link_from_imu(&self) -> IsometryMatrix3<f64> {
        IsometryMatrix3::from_parts(self.offset.0.into(), self.rotation_deg.rotation())
    }
}

/// Three numbers that are safe to compute with.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(try_from = "Vec<f64>")]
pub(crate) struct Triple(pub [f64; 3]);

impl Triple {
    /// As a roll, a pitch and a yaw in degrees.
    pub fn rotation(&self) -> Rotation3<f64> {
        roll_pitch_yaw(self.0.map(f64::to_radians))
    }
}

impl TryFrom<Vec<f64>> for Triple {
    type Error = String;

    fn try_from(numbers: Vec<f64>) -> Result<Self, String> {
        if !numbers.iter().all(|number| number.abs() <= limits::MAGNITUDE) {
            return Err(format!("each number must be from -{0:e} to {0:e}", limits::MAGNITUDE));
        }
        let count = numbers.len();
        numbers.try_into().map(Self).map_err(|_| format!("expected 3 numbers, not {count}"))
    }
}

/// A link's name, or a table with `link`.
#[derive(Debug)]
pub(crate) struct Entry<T>(pub T);

/// One `[joints.NAME]` table, or all that apply to a joint.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table of keys for the joint")]
pub(crate) struct JointKeys {
    pub locked: Option<Spanned<Lock>>,
    pub stance: Option<Spanned<f64>>,
    pub rotor_inertia: Option<Spanned<f64>>,
    pub lower: Option<Spanned<f64>>,
    pub upper: Option<Spanned<f64>>,
    pub effort: Option<Spanned<f64>>,
    pub velocity: Option<Spanned<f64>>,
    pub damping: Option<Spanned<f64>>,
    pub friction: Option<Spanned<f64>>,
}

/// The position at which a joint is locked: `true` is zero, and `false` leaves it free.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lock(pub Option<f64>);

impl Settings {
    /// What a URDF without a TOML gets.
    pub fn none() -> Self {
        Self { source: Source::new("", ""), keys: Keys::default() }
    }

    pub fn parse(source: Source) -> Result<Self, Diagnostic> {
        // The version comes first, as it explains any key that is unknown here.
        #[derive(Deserialize)]
        struct Header {
            version: Option<Spanned<i64>>,
        }
        let Header { version } = source.parse_toml()?;
        if let Some(version) = version.filter(|v| !(1..=VERSION.into()).contains(v.get_ref())) {
            let message = format!("this model-gen reads format version {VERSION}, not {version}");
            return Err(source.error(version.span(), message));
        }
        let settings = Self { keys: source.parse_toml()?, source };
        settings.check()?;
        Ok(settings)
    }

    /// An error at `span`. An empty span stands for a choice made outside the file.
    pub fn error(&self, span: Span, message: impl AsRef<str>) -> Diagnostic {
        if span.is_empty() { Diagnostic::error(message) } else { self.source.error(span, message) }
    }

    /// Replaces the contacts with points at these links.
    pub fn set_contacts(&mut self, links: &[String]) {
        let keys =
            links.iter().map(|link| ContactKeys { link: link.clone(), ..Default::default() });
        self.keys.contacts = keys.map(|keys| Spanned::new(0..0, Entry(keys))).collect();
    }

    fn check(&self) -> Result<(), Diagnostic> {
        let (most, infinity) = (limits::MAGNITUDE, f64::INFINITY);
        let within = |key: &str, value: &Option<Spanned<f64>>, low: f64, high: f64| match value {
            Some(value) if !(low..=high).contains(value.get_ref()) => {
                let range = match low {
                    f64::MIN_POSITIVE => "above 0, or inf for no limit".into(),
                    _ if high - low == infinity => "a number, or infinite for no limit".into(),
                    0.0 => format!("from 0 to {high:e}"),
                    _ => format!("from {low:e} to {high:e}"),
                };
                Err(self.error(value.span(), format!("`{key}` must be {range}")))
            }
            _ => Ok(()),
        };
        for contact in &self.keys.contacts {
            within("radius", &contact.get_ref().0.radius, 0.0, most)?;
        }
        for keys in self.keys.joints.values() {
            let locked = keys.locked.as_ref();
            let locked = locked.and_then(|lock| Some(Spanned::new(lock.span(), lock.get_ref().0?)));
            within("locked", &locked, -most, most)?;
            within("stance", &keys.stance, -most, most)?;
            within("rotor_inertia", &keys.rotor_inertia, 0.0, most)?;
            within("lower", &keys.lower, -infinity, f64::MAX)?;
            within("upper", &keys.upper, f64::MIN, infinity)?;
            within("effort", &keys.effort, f64::MIN_POSITIVE, infinity)?;
            within("velocity", &keys.velocity, f64::MIN_POSITIVE, infinity)?;
            within("damping", &keys.damping, 0.0, most)?;
            within("friction", &keys.friction, 0.0, most)?;
        }
        let mut patterns = self.keys.joints.keys().filter(|name| name.get_ref().contains('*'));
        match patterns.nth(limits::CHOICES) {
            Some(excess) => {
                let message = format!("there are more than {} patterns", limits::CHOICES);
                Err(self.error(excess.span(), message))
            }
            None => Ok(()),
        }
    }

    /// The keys of each of the moving joints `names`. Every table must apply to one.
    pub fn joints(&self, names: &[&str]) -> Result<Vec<JointKeys>, Diagnostic> {
        // Later tables override earlier ones, and a full name overrides any pattern.
        let mut tables: Vec<_> = self.keys.joints.iter().collect();
        tables.sort_by_key(|(name, _)| (!name.get_ref().contains('*'), name.span().start));
        let mut merged = vec![JointKeys::default(); names.len()];
        for (pattern, keys) in tables {
            let mut used = false;
            for (name, merged) in names.iter().zip(&mut merged) {
                if matches(pattern.get_ref(), name) {
                    merged.update(keys);
                    used = true;
                }
            }
            if !used {
                let error =
                    self.error(pattern.span(), format!("no moving joint is named `{pattern}`"));
                return Err(error.help(did_you_mean(pattern.get_ref(), names.iter().copied())));
            }
        }
        Ok(merged)
    }
}

impl JointKeys {
    fn update(&mut self, newer: &Self) {
        macro_rules! take {
            ($($key:ident)*) => {
                *self = Self { $($key: newer.$key.clone().or(self.$key.take()),)* }
            };
        }
        take!(locked stance rotor_inertia lower upper effort velocity damping friction);
    }
}

/// Whether `name` fits `pattern`, in which `*` stands for any text.
fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == name };
    let (middle, tail) = tail.rsplit_once('*').unwrap_or(("", tail));
    let rest = name.strip_prefix(head).and_then(|rest| rest.strip_suffix(tail));
    let after = |rest: &'_ str, part: &str| rest.find(part).map(|at| at + part.len());
    rest.and_then(|rest| middle.split('*').try_fold(rest, |r, part| Some(&r[after(r, part)?..])))
        .is_some()
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entry<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrTable<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for NameOrTable<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a link's name, or a table with `link`")
            }

            fn visit_str<E: de::Error>(self, link: &str) -> Result<T, E> {
                let table = toml::Table::from_iter([("link".into(), link.into())]);
                T::deserialize(table).map_err(E::custom)
            }

            fn visit_map<M: MapAccess<'de>>(self, map: M) -> Result<T, M::Error> {
                T::deserialize(de::value::MapAccessDeserializer::new(map))
            }
        }
        deserializer.deserialize_any(NameOrTable(PhantomData)).map(Self)
    }
}

impl<'de> Deserialize<'de> for Lock {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::Boolean(locked) => Ok(Self(locked.then_some(0.0))),
            toml::Value::Integer(position) => Ok(Self(Some(position as f64))),
            toml::Value::Float(position) => Ok(Self(Some(position))),
            _ => Err(de::Error::custom("`locked` must be a position, true or false")),
        }
    }
}

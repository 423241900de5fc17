//! Reads the keys that [`Config`] and [`Hardware`] declare, whatever they are.

use sealegs::Config;
use sealegs::settings::{Kind, Numbers, Setting, SettingError};
use sealegs::sim::Hardware;

use super::section::Section;

/// A struct whose settings can be read and changed by key.
pub(crate) trait Declared {
    fn all(&self) -> impl Iterator<Item = &'static Setting>;

    fn value(&self, key: &str) -> Option<Numbers>;

    fn change(&mut self, key: &str, values: &[f64]) -> Result<(), SettingError>;
}

macro_rules! declared {
    ($($type:ty),+) => {$(
        impl Declared for $type {
            fn all(&self) -> impl Iterator<Item = &'static Setting> {
                Self::settings()
            }

            fn value(&self, key: &str) -> Option<Numbers> {
                self.get(key)
            }

            fn change(&mut self, key: &str, values: &[f64]) -> Result<(), SettingError> {
                self.set(key, values)
            }
        }
    )+};
}

declared!(Config, Hardware);

/// The settings within the table that `keys` reads, each with its key from that table on.
pub(crate) fn within(
    keys: &Section,
    config: &impl Declared,
) -> Vec<(&'static str, &'static Setting)> {
    let prefix = keys.name("");
    let inside = |setting: &'static Setting| Some((setting.key().strip_prefix(&prefix)?, setting));
    config.all().filter_map(inside).collect()
}

/// Reads every setting in this table and in the tables within it, but for those called `except`.
pub(crate) fn read_all(keys: &mut Section, config: &mut impl Declared, except: &[&str]) {
    let mut done = except.to_vec();
    for (key, setting) in within(keys, config) {
        let (name, is_table) = key.split_once('.').map_or((key, false), |(table, _)| (table, true));
        if done.contains(&name) {
            continue;
        }
        done.push(name);
        if is_table {
            keys.table(name, |keys| read_all(keys, config, &[]));
        } else {
            read(keys, config, name, setting);
        }
    }
}

/// Reads `setting` from `key`, and records the value in force.
pub(crate) fn read(
    keys: &mut Section,
    config: &mut impl Declared,
    key: &'static str,
    setting: &'static Setting,
) {
    let mut values = config.value(setting.key()).map(|values| values.to_vec()).unwrap_or_default();
    values.resize(setting.kind().count(), 0.0);
    match setting.kind() {
        Kind::List(_) => keys.repeated(key, &mut values, setting),
        Kind::Whole => values[0] = keys.integer(key, values[0] as u32, setting).into(),
        Kind::Flag => {
            let mut flag = values[0] != 0.0;
            keys.flag(key, &mut flag);
            values[0] = flag.into();
        }
        Kind::Choice(names) => {
            let choices: Vec<_> = names.iter().copied().zip((0..).map(f64::from)).collect();
            keys.choice(key, &mut values[0], &choices);
        }
        _ => {
            if setting.in_degrees() {
                values[0] = (values[0] * 1e9).round() / 1e9;
            }
            keys.number(key, &mut values[0], setting);
        }
    }
    // What is refused here is a default that suits no such robot. Building the controller says so.
    let _ = config.change(setting.key(), &values);
}

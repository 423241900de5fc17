//! The keys of `[hardware]`.

use sealegs::sim::Experiment;

use super::section::Section;
use super::settings;

/// Reads the motors and sensors. They are ideal unless the table is given or the controller needs it.
pub(crate) fn hardware(keys: &mut Section, experiment: &mut Experiment) {
    if keys.allow("hardware").is_none() && experiment.physics.hardware.is_none() {
        return;
    }
    keys.table("hardware", |keys| {
        keys.choice("start", &mut experiment.lying, &[("standing", false), ("lying", true)]);
        settings::read_all(keys, experiment.physics.hardware.get_or_insert_default(), &[]);
    });
}

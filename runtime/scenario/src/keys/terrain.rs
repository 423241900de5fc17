//! The keys of `[[surface.battens]]` and `[[surface.patch]]`.

use sealegs::sim::{Battens, Patch, Physics};
use sealegs_files::Diagnostic;

use super::section::Section;

/// Reads what lies on the surface. Lists that are empty are left out of the values in force.
pub(crate) fn terrain(keys: &mut Section, physics: &mut Physics) {
    physics.battens = keys.list("battens", battens);
    physics.patches = keys.list("patch", patch);
    for (key, count) in [("battens", physics.battens.len()), ("patch", physics.patches.len())] {
        if count == 0 {
            keys.forget(key);
        }
    }
}

fn battens(keys: &mut Section) -> Battens {
    let mut row = Battens::default();
    keys.number("start", &mut row.start, -1e6..=1e6);
    row.count = keys.integer("count", row.count, 1..=1_000_000);
    keys.number("spacing", &mut row.spacing, 1e-3..=1e6);
    keys.number("width", &mut row.width, 1e-3..=1e3);
    keys.number("height", &mut row.height, 1e-3..=10.0);
    keys.degrees("direction_deg", &mut row.direction, -360.0..=360.0);
    if row.count > 1 && row.spacing < row.width {
        let message = format!("bars {} m wide cannot be {} m apart", row.width, row.spacing);
        keys.fail("spacing", Diagnostic::error(message));
    }
    row
}

fn patch(keys: &mut Section) -> Patch {
    let mut patch = Patch::new([-1e6, 1e6], [-1e6, 1e6], 0.0);
    keys.require(&["friction"]);
    for (key, span) in [("x", &mut patch.x), ("y", &mut patch.y)] {
        keys.vector(key, span, -1e6..=1e6);
        if span[0] > span[1] {
            let message = format!("`{}` must give its least value first", keys.name(key));
            keys.fail(key, Diagnostic::error(message));
        }
    }
    keys.number("friction", &mut patch.friction, 0.0..=10.0);
    patch
}

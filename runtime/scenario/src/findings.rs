//! What went wrong in a run, in words, for the terminal and the report alike.

use sealegs::sim::Summary;

/// Every trouble short of a fall, the worst first. Each continues "the robot stayed up, but".
pub(crate) fn findings(summary: &Summary) -> Vec<String> {
    let headway = &summary.headway;
    let mut found = Vec::new();
    if headway.lacks_distance() {
        let (made, commanded) = (headway.distance, headway.commanded_distance);
        found.push(format!("made little headway ({made:.2} m of {commanded:.2} m)"));
    }
    if headway.lacks_turn() {
        let [made, commanded] = [headway.turn, headway.commanded_turn].map(f64::to_degrees);
        found.push(format!("turned only {made:.0}° of {commanded:.0}°"));
    }
    if let Some(time) = summary.slide_time {
        found.push(format!("slid at {time:.2} s, by up to {:.0} mm", 1e3 * summary.max_slip));
    }
    for (ticks, what) in [
        (summary.recovering_ticks, "needed rescue steps"),
        (summary.leg_collision_ticks, "its legs collided"),
        (summary.knee_strike_ticks, "a knee struck the surface"),
        (summary.friction_violations, "planned forces outside the friction cone"),
        (summary.torque_limited_ticks, "ran out of torque"),
        (summary.overspeed_ticks, "a joint passed its top speed"),
    ] {
        let percent = 100.0 * ticks as f64 / summary.ticks as f64;
        match ticks {
            0 => {}
            1 => found.push(format!("{what} in 1 tick")),
            _ if percent < 2.0 => found.push(format!("{what} in {ticks} ticks")),
            _ => found.push(format!("{what} in {percent:.0}% of ticks")),
        }
    }
    found
}

/// The first few `findings` as the end of a sentence: nothing, or ", but this and that".
pub(crate) fn but(findings: &[String]) -> String {
    const TOLD: usize = 3;
    match &findings[..findings.len().min(TOLD)] {
        [] => String::new(),
        [only] => format!(", but {only}"),
        [earlier @ .., last] => format!(", but {}, and {last}", earlier.join(", ")),
    }
}

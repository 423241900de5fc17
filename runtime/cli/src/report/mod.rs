//! `report.html`: one offline file with the verdict, a 3-D replay and the paper's plots.
//!
//! A [`Recorder`] follows a run and keeps a bounded part of it as a [`Replay`]. [`page`] embeds
//! replays as JSON beside the scripts in `page/`, and [`Compare`] reads them out again.

mod compare;
mod frames;
pub(crate) mod html;
mod recorder;
mod traces;
mod verdict;

pub(crate) use compare::Compare;
pub(crate) use recorder::Recorder;
use serde::{Deserialize, Serialize};
pub(crate) use verdict::outcome;

/// The version of the embedded JSON. Users keep reports, so every later release must read it.
const FORMAT: u32 = 1;

/// All that a report shows of one run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Replay {
    name: String,
    scenario: String,
    verdict: verdict::Verdict,
    figures: verdict::Figures,
    setup: recorder::Setup,
    traces: traces::Packed,
    frames: frames::Packed,
}

/// What a page embeds.
#[derive(Serialize, Deserialize)]
struct Embedded<Runs> {
    format: u32,
    runs: Runs,
}

/// The report of one run, or of several overlaid.
pub(crate) fn page(title: &str, runs: &[Replay]) -> String {
    let verdicts = runs.iter().map(|run| format!("{}: {}.", run.name, run.verdict.headline));
    html::Page {
        title,
        without_scripts: &verdicts.collect::<Vec<_>>().join(" "),
        styles: &[include_str!("../../vendor/uplot.min.css"), include_str!("page/report.css")],
        body: include_str!("page/report.html"),
        notices: include_str!("../../vendor/NOTICES.txt"),
        scripts: &[
            include_str!("../../vendor/three.min.js"),
            include_str!("../../vendor/uplot.min.js"),
            include_str!("page/run.js"),
            include_str!("page/summary.js"),
            include_str!("page/robot.js"),
            include_str!("page/deck.js"),
            include_str!("page/replay.js"),
            include_str!("page/plots.js"),
            include_str!("page/gait.js"),
            include_str!("page/main.js"),
        ],
    }
    .render(&Embedded { format: FORMAT, runs })
}

//! The flight recorder: every tick in an MCAP file, as JSON that Foxglove plots.

mod file;
mod format;
mod reader;
mod recorder;
#[cfg(test)]
mod tests;

pub use format::{Header, Health, Tick};
pub use reader::Reader;
pub use recorder::Recorder;

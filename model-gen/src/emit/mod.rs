//! Writes derived programs out: as a self-contained Rust module, or as plain text.

mod composed;
mod constants;
mod counts;
mod entry;
mod index;
mod kernel;
mod module;
mod signature;
mod simd;
mod summary;
mod text;
mod tokens;
mod trigonometry;

pub(crate) use counts::Counts;
pub(crate) use index::index;
pub(crate) use module::{Module, module};
pub(crate) use summary::{Summary, summarize};
pub(crate) use text::text;

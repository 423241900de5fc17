//! Writes derived programs out: as a self-contained Rust module, or as plain text.

mod avx2;
mod backend;
mod batch;
mod composed;
mod constants;
mod counts;
mod entry;
mod index;
mod kernel;
mod module;
mod neon;
mod path;
mod print;
mod scalars;
mod simd;
mod summary;
mod table;
mod text;
mod tokens;
mod trigonometry;

pub(crate) use counts::Counts;
pub(crate) use index::{index, is_quadruped};
pub(crate) use module::module;
pub(crate) use summary::{Summary, summarize};
pub(crate) use text::text;

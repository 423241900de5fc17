//! Reading and writing users' files, shared by both commands.
//!
//! A [`Source`] is a decoded text file. What is wrong with it is a [`Diagnostic`], which names the
//! file, the line and the cause. Output goes through [`write()`], [`AtomicFile`] or [`commit_all`],
//! so that an interrupted run or a full disk leaves earlier output whole.

mod atomic;
mod decode;
mod destination;
mod diagnostic;
mod source;
mod suggest;

pub use atomic::{AtomicFile, commit_all, write};
pub use destination::{is_standard_output, same_file};
pub use diagnostic::{Diagnostic, printable};
pub use source::{Source, read_bytes};
pub use suggest::{closest, did_you_mean};

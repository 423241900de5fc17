//! Files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::destination::{Destination, open_descriptor};
use crate::diagnostic::Diagnostic;

/// A file that is written beside its destination and renamed when it is complete.
///
/// Writes are buffered. Dropping it leaves the destination as it was.
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    writer: BufWriter<File>,
    /// The temporary file and what it replaces; none for a device, a pipe or an open stream.
    rename: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    /// Starts a file at `path`, creating its directory.
    ///
    /// A symbolic link is written through, even if its target does not exist yet. A stream such as
    /// `/dev/stdout` is written to where it stands, so that `>>` keeps what its file held.
    pub fn create(path: &Path) -> Result<Self, Diagnostic> {
        Self::open(path).map_err(|error| Diagnostic::io("write", path, &error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        let (file, rename) = match Destination::of(path)? {
            Destination::Descriptor(number) => (open_descriptor(path, number)?, None),
            // A device or a pipe must not be replaced, and a directory fails here.
            _ if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) => {
                (OpenOptions::new().write(true).open(path)?, None)
            }
            Destination::Path(target) => {
                let directory = target.parent().ok_or(io::ErrorKind::InvalidInput)?;
                fs::create_dir_all(directory)?;
                // `create_new` obeys the umask, where a plain temporary file would be private.
                let mut builder = tempfile::Builder::new();
                builder.prefix(".sealegs-").suffix(".tmp");
                let (file, temporary) =
                    builder.make_in(directory, |path| File::create_new(path))?.into_parts();
                if let Some(metadata) = existing {
                    // Some file systems have no permissions to keep.
                    let _ = file.set_permissions(metadata.permissions());
                }
                (file, Some((temporary, target)))
            }
        };
        Ok(Self { path: path.to_owned(), writer: BufWriter::with_capacity(1 << 16, file), rename })
    }

    /// Starts a file at `path` that holds `contents`.
    pub fn with_contents(path: &Path, contents: impl AsRef<[u8]>) -> Result<Self, Diagnostic> {
        let mut file = Self::create(path)?;
        file.write_all(contents.as_ref()).map_err(|error| file.error(&error))?;
        Ok(file)
    }

    /// Describes a failed write to this file.
    pub fn error(&self, error: &io::Error) -> Diagnostic {
        Diagnostic::io("write", &self.path, error)
    }

    /// Puts the file in place.
    pub fn commit(self) -> Result<(), Diagnostic> {
        commit_all([self])
    }

    fn sync(&mut self) -> io::Result<()> {
        self.writer.flush()?;
        if self.rename.is_some() { self.writer.get_ref().sync_all() } else { Ok(()) }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Puts several files in place. None is renamed until all are on the disk.
pub fn commit_all(files: impl IntoIterator<Item = AtomicFile>) -> Result<(), Diagnostic> {
    let mut files: Vec<AtomicFile> = files.into_iter().collect();
    for file in &mut files {
        file.sync().map_err(|error| file.error(&error))?;
    }
    for AtomicFile { path, writer, rename } in files {
        drop(writer);
        if let Some((temporary, target)) = rename {
            temporary.persist(target).map_err(|e| Diagnostic::io("write", &path, &e.error))?;
        }
    }
    Ok(())
}

/// Writes one whole file atomically.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
    AtomicFile::with_contents(path, contents)?.commit()
}

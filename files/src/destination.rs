//! Where a path leads once its symbolic links are followed.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// The most links in a chain, as on Linux.
const MAX_LINKS: usize = 40;

pub(crate) enum Destination {
    /// A name that is no link. Nothing need exist there yet.
    Path(PathBuf),
    /// A descriptor that is already open, as in `/dev/stdout`, with its number if it is this process's.
    Descriptor(Option<u32>),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..MAX_LINKS {
            let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
                return Ok(Self::Path(path));
            };
            let folder = match fs::canonicalize(folder) {
                Ok(folder) => folder,
                // The folder is yet to be made, and may itself be where a link points.
                Err(error) if error.kind() == io::ErrorKind::NotFound => match Self::of(folder)? {
                    Self::Path(folder) => return Ok(Self::Path(folder.join(name))),
                    Self::Descriptor(_) => return Err(error),
                },
                Err(error) => return Err(error),
            };
            if folder == Path::new("/dev/fd")
                || (folder.starts_with("/proc") && folder.ends_with("fd"))
            {
                let own = folder.starts_with("/dev")
                    || folder.starts_with(format!("/proc/{}", std::process::id()));
                return Ok(Self::Descriptor(
                    name.to_str().and_then(|name| name.parse().ok()).filter(|_| own),
                ));
            }
            match fs::read_link(folder.join(name)) {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Self::Path(folder.join(name))),
            }
        }
        Err(io::Error::other("the symbolic links lead in a circle"))
    }
}

/// Opens the descriptor at `path` so that writing goes on from what it holds.
pub(crate) fn open_descriptor(path: &Path, number: Option<u32>) -> io::Result<File> {
    // A duplicate shares its position with the original, so that later output follows ours.
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        match number {
            Some(1) => return Ok(io::stdout().as_fd().try_clone_to_owned()?.into()),
            Some(2) => return Ok(io::stderr().as_fd().try_clone_to_owned()?.into()),
            _ => {}
        }
    }
    #[cfg(not(unix))]
    let _ = number;
    OpenOptions::new().append(true).open(path)
}

/// Whether writing to `path` writes to standard output, which should then carry nothing else.
pub fn is_standard_output(path: &Path) -> bool {
    matches!(Destination::of(path), Ok(Destination::Descriptor(Some(1))))
}

/// Whether both paths lead to one existing file.
pub fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

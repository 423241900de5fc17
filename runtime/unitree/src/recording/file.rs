//! A file that is a whole MCAP after every flush, so that any reader opens it after a crash.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;

use mcap::records::op;

/// Bytes reach the file only on a flush, and are followed there by an ending that the next replaces.
pub struct WholeFile {
    file: File,
    /// Where that ending starts.
    length: u64,
    pending: Vec<u8>,
}

impl WholeFile {
    pub fn new(file: File) -> Self {
        Self { file, length: 0, pending: Vec::new() }
    }

    /// Drops the last flush's ending, once the writer has given its own.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        self.file.set_len(self.length)?;
        self.file.sync_data()
    }
}

/// The end of the data, and a footer that points to no index. A zero CRC means none.
fn ending() -> Vec<u8> {
    let zeros = |opcode: u8, length: usize| {
        [&[opcode][..], &(length as u64).to_le_bytes(), &vec![0; length]].concat()
    };
    [zeros(op::DATA_END, 4), zeros(op::FOOTER, 20), mcap::MAGIC.to_vec()].concat()
}

impl Write for WholeFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let (pending, ending) = (std::mem::take(&mut self.pending), ending());
        if let Err(error) = self.file.write_all_at(&[&pending[..], &ending].concat(), self.length) {
            // On a full disk, the last ending still has its room.
            let _ = self.file.set_len(self.length + ending.len() as u64);
            let _ = self.file.write_all_at(&ending, self.length);
            return Err(error);
        }
        self.length += pending.len() as u64;
        Ok(())
    }
}

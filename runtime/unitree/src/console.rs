//! Text for the operator, written by a thread of its own so that no loop waits for the terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use sealegs_files::printable;

use crate::process::wait_for;

/// How often the status goes to a file or a pipe, where each takes a line.
const LOG_INTERVAL: Duration = Duration::from_secs(2);

enum Text {
    Line(String),
    Status(String),
    End,
}

/// Where text goes in. What a stalled terminal has no room for is dropped.
#[derive(Clone)]
pub struct Console(SyncSender<Text>);

/// The thread behind a [`Console`]. Dropping it writes what is left.
pub struct Printer(Console, JoinHandle<()>);

impl Console {
    pub fn open() -> (Self, Printer) {
        let (sender, texts) = mpsc::sync_channel(256);
        let thread = thread::spawn(move || {
            let terminal = io::stderr().is_terminal();
            let clear = if terminal { "\r\x1b[K" } else { "" };
            let mut logged = Instant::now();
            for text in texts {
                let (text, last) = match text {
                    Text::Line(line) => (format!("{clear}{line}\n"), false),
                    Text::Status(status) if terminal => (format!("{clear}{status}"), false),
                    Text::Status(_) if logged.elapsed() < LOG_INTERVAL => continue,
                    Text::Status(status) => {
                        logged = Instant::now();
                        (status + "\n", false)
                    }
                    Text::End => (clear.into(), true),
                };
                // A terminal that has gone is the keyboard's to report.
                let _ = io::stderr().write_all(text.as_bytes());
                if last {
                    return;
                }
            }
        });
        (Self(sender.clone()), Printer(Self(sender), thread))
    }

    pub fn say(&self, line: impl AsRef<str>) {
        let _ = self.0.try_send(Text::Line(printable(line.as_ref())));
    }

    /// Replaces the status line.
    pub fn show(&self, status: String) {
        let _ = self.0.try_send(Text::Status(status));
    }
}

impl Drop for Printer {
    fn drop(&mut self) {
        let _ = self.0.0.try_send(Text::End);
        wait_for(&self.1, Duration::from_secs(2));
    }
}

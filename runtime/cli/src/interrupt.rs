//! Ctrl-C and its kin as a flag, so that a run can remove its unfinished files before it ends.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::{consts, flag};

static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// From now on, a request to end only sets the flag. Every long loop must then watch it.
pub(crate) fn catch() {
    #[cfg(unix)]
    let signals = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
    #[cfg(not(unix))]
    let signals = [consts::SIGINT, consts::SIGTERM];
    // Without a handler the signal still ends the program, and earlier output is still whole.
    for signal in signals.into_iter().filter(|&signal| !ignored(signal)) {
        let _ = flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize);
    }
    // A limit on file size is then an error from `write`, like a full disk.
    #[cfg(unix)]
    let _ = flag::register(consts::SIGXFSZ, Arc::default());
}

/// Whether the parent, as `nohup` does, had the signal ignored. Only Linux tells in safe code.
fn ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()) {
        Some(mask) => signal != consts::SIGINT && mask >> (signal - 1) & 1 == 1,
        None => !matches!(signal, consts::SIGINT | consts::SIGTERM),
    }
}

/// Whether the program was asked to end.
pub(crate) fn requested() -> bool {
    exit_code().is_some()
}

/// The shell's code for the signal that came.
pub(crate) fn exit_code() -> Option<u8> {
    let signal = SIGNAL.load(Ordering::Relaxed);
    (signal != 0).then(|| 128 + signal as u8)
}

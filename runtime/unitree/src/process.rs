//! What a real-time loop needs of the operating system: signals, priority and threads.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nix::sys::signal::{SigSet, Signal};
use thread_priority::{
    RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy,
    set_thread_priority_and_policy, thread_native_id,
};

/// Below the kernel's interrupt threads, which have 50 and bring the packets.
const PRIORITY: u8 = 40;

/// The signals that would end or freeze the process, held back so that it can end in its own way.
pub struct Signals(SigSet);

impl Signals {
    /// Call this before any other thread starts, since threads inherit it.
    pub fn hold() -> Self {
        use Signal::*;
        let stops =
            SigSet::from_iter([SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP, SIGUSR1, SIGUSR2]);
        // While these are held, a background job's terminal and a file at its size limit give errors.
        let errors = SigSet::from_iter([SIGTTIN, SIGTTOU, SIGXFSZ]);
        (stops | errors).thread_block().expect("these signals can be blocked");
        Self(stops)
    }

    /// Passes each signal to `handle`, on a thread of its own.
    pub fn forward(self, handle: impl Fn(Signal) + Send + 'static) {
        thread::spawn(move || {
            while let Ok(signal) = self.0.wait() {
                handle(signal);
            }
        });
    }
}

/// Asks for real-time priority for this thread, and for those that it starts from now on.
///
/// # Errors
/// What to tell the user if it is refused.
pub fn ask_for_real_time() -> Result<(), String> {
    let policy = ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo);
    let priority = ThreadPriority::Crossplatform(PRIORITY.try_into().expect("below 100"));
    set_thread_priority_and_policy(thread_native_id(), priority, policy).map_err(|_| {
        format!(
            "warning: real-time priority was refused, so ticks may be late; allow `rtprio` \
             {PRIORITY} in /etc/security/limits.conf"
        )
    })
}

/// Lets `thread` finish, unless a stuck disk or terminal holds it for longer than `patience`.
pub fn wait_for(thread: &JoinHandle<()>, patience: Duration) {
    let start = Instant::now();
    while !thread.is_finished() && start.elapsed() < patience {
        thread::sleep(Duration::from_millis(5));
    }
}

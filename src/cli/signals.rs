//! Turns Ctrl-C, and on request SIGTERM and SIGHUP, into a flag that ends the work in good order.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use signal_hook::{consts, flag, low_level};

#[cfg(unix)]
const TERMINATING: [c_int; 3] = [consts::SIGTERM, consts::SIGHUP, consts::SIGQUIT];
#[cfg(not(unix))]
const TERMINATING: [c_int; 1] = [consts::SIGTERM];

/// A signal whose handler cannot be set still ends the process.
pub struct Signals {
    pub raised: Arc<AtomicBool>,
    /// The number of a signal that is still to end the process, or 0.
    deferred: Arc<AtomicUsize>,
}

impl Signals {
    pub fn catch_interrupt() -> Self {
        let (raised, deferred) = Default::default();
        _ = flag::register(consts::SIGINT, Arc::clone(&raised));
        Self { raised, deferred }
    }

    /// For work that has children to end or files to remove first.
    pub fn defer_termination(&self) {
        for signal in TERMINATING.into_iter().filter(|&signal| !is_ignored(signal)) {
            _ = flag::register_usize(signal, Arc::clone(&self.deferred), signal as usize);
            _ = flag::register(signal, Arc::clone(&self.raised));
        }
    }

    /// Dies of a deferred signal, so that the parent sees the cause.
    pub fn obey_termination(&self) {
        if let signal @ 1.. = self.deferred.load(Ordering::SeqCst) {
            _ = low_level::emulate_default_handler(signal as c_int);
        }
    }
}

/// As SIGHUP is under `nohup`.
#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeroes are a valid `sigaction`, and without a new action the call only fills that in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}

//! SIGTERM and SIGHUP. They end the process as they would by default, but not before its half-written files are gone.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock, Once};

/// The signal that is waiting to end the process, or 0.
static PENDING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// Whether nothing is being written, so that a signal may end the process on the spot.
static IS_IMMEDIATE: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// Runs `write`, which must stop and remove its drafts once [`is_pending`]. Only then does a signal take effect.
///
/// A second signal does not hurry it: `timeout` and a closing terminal each send two.
pub fn deferred<T>(write: impl FnOnce() -> T) -> T {
    static CATCH: Once = Once::new();
    IS_IMMEDIATE.store(false, SeqCst);
    CATCH.call_once(catch);
    let result = write();
    IS_IMMEDIATE.store(true, SeqCst);
    obey();
    result
}

pub fn is_pending() -> bool {
    PENDING.load(SeqCst) != 0
}

/// Dies of the pending signal, if there is one, so that the parent sees that signal and not an exit status.
pub fn obey() {
    if is_pending() {
        crate::watch::end_progress();
        let _ = signal_hook::low_level::emulate_default_handler(PENDING.load(SeqCst) as i32);
    }
}

#[cfg(unix)]
fn catch() {
    use signal_hook::consts::{SIGHUP, SIGTERM};
    use signal_hook::flag;
    for signal in [SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal)) {
        // In this order, a signal that comes just as `deferred` ends is obeyed either there or by the handler.
        // If they fail, the signal keeps its default effect.
        let _ = flag::register_usize(signal, PENDING.clone(), signal as usize);
        let _ = flag::register_conditional_default(signal, IS_IMMEDIATE.clone());
    }
}

#[cfg(not(unix))]
fn catch() {}

/// Whether the parent had the signal ignored, as `nohup` does. A handler would undo that.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    match mask {
        Some(mask) => mask & (1 << (signal - 1)) != 0,
        // Only Linux tells without `unsafe`. But `nohup` never leaves standard error on a terminal.
        None => signal == signal_hook::consts::SIGHUP && !std::io::stderr().is_terminal(),
    }
}

//! The thread that looks at the clock and the memory, so that computations need not.

use crate::{Budget, Limits, Stop, memory};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Short enough that the fastest allocation overshoots by some tens of megabytes.
const POLL: Duration = Duration::from_millis(5);
const REPORT: Duration = Duration::from_millis(100);

/// How far a computation has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The facts that it has derived.
    pub facts: u64,
    /// The bytes that the process holds, where the system tells.
    pub resident: Option<u64>,
    /// Why it was told to stop, and how long ago.
    pub stopped: Option<(Stop, Duration)>,
}

/// What hears of a computation's progress.
pub type ProgressHook = Arc<dyn Fn(&Progress) + Send + Sync>;

/// Enforces `limits` for as long as `budget` gives one. It sleeps first, so a short run never sees it work.
pub(crate) fn watch(budget: impl Fn() -> Option<Budget>, started: Instant, limits: &Limits) {
    let mut reported_at = Duration::ZERO;
    let mut stopped_at = None;
    loop {
        std::thread::sleep(POLL);
        let Some(budget) = budget() else { return };
        let elapsed = started.elapsed();
        let resident = memory::resident();
        if let Some(timeout) = limits.timeout.filter(|&timeout| elapsed >= timeout) {
            budget.stop(Stop::Timeout(timeout));
        }
        budget.require_memory(resident.unwrap_or(0));
        let stopped = budget.check().err().map(|reason| (reason, elapsed - *stopped_at.get_or_insert(elapsed)));
        match &limits.on_progress {
            Some(report) if elapsed >= reported_at + REPORT => {
                reported_at = elapsed;
                report(&Progress { elapsed, facts: budget.facts(), resident, stopped });
            }
            None if stopped.is_some() => return,
            _ => {}
        }
    }
}

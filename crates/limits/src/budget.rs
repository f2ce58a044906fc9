//! The flag that long computations poll.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// Why a computation must stop early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// It ran for this long.
    #[error("the time limit of {0:?} was reached")]
    Timeout(Duration),
    /// It needs more than this many bytes.
    #[error("the memory limit of {} MB was reached", .0 >> 20)]
    Memory(u64),
    /// It derived more than this many facts.
    #[error("the limit of {0} facts was reached")]
    Facts(u64),
    /// The caller asked it to stop.
    #[error("the run was interrupted")]
    Cancelled,
}

/// What a computation may still spend. Clones share one account, and the default has no limits.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Account>);

#[derive(Debug, Default)]
struct Account {
    stop: OnceLock<Stop>,
    facts: AtomicU64,
    max_facts: Option<u64>,
}

impl Budget {
    /// Fails once a limit is reached. It is one atomic load, so inner loops can afford it.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        self.0.stop.get().map_or(Ok(()), |stop| Err(*stop))
    }

    /// Counts derived facts, each a tuple with one interval, and then checks. Call it once a batch.
    pub fn add_facts(&self, count: u64) -> Result<(), Stop> {
        let total = self.0.facts.fetch_add(count, Relaxed) + count;
        if let Some(max) = self.0.max_facts.filter(|&max| total > max) {
            self.stop(Stop::Facts(max));
        }
        self.check()
    }

    /// Makes every later check fail. The first reason stands.
    pub fn stop(&self, reason: Stop) {
        self.0.stop.get_or_init(|| reason);
    }
}

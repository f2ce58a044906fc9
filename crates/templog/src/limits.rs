//! What a call may spend, and a handle on it while it runs.

use crate::{Error, ErrorKind};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use templog_limits::{Budget, Stop};

/// Room for recursion over the most deeply nested program that the parser accepts. Only touched pages cost memory.
const STACK_BYTES: usize = 64 << 20;

/// What a call may spend. A call that reaches a limit fails with [`ErrorKind::Limit`].
///
/// By default a call uses every core, takes as long as it needs, and may fill most of the memory available.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    timeout: Option<Duration>,
    started: Option<Instant>,
    max_memory: Option<u64>,
    max_facts: Option<u64>,
    threads: usize,
    monitor: Monitor,
}

impl Limits {
    /// The default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops a call after this long.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// Counts the timeout from this moment, so that several calls share it.
    pub fn counted_from(self, started: Instant) -> Self {
        Self { started: Some(started), ..self }
    }

    /// Stops a call once the whole process holds this many bytes.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: Some(bytes), ..self }
    }

    /// Stops a call once it has derived this many facts, each an atom with one interval.
    pub fn max_facts(self, facts: u64) -> Self {
        Self { max_facts: Some(facts), ..self }
    }

    /// Works on this many threads, or with 0 on one for each core. Results do not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Lets another thread follow and cancel the calls, through a clone of `monitor`.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Runs `work` in the thread pool, with a budget that these limits stop.
    pub(crate) fn enforce<T: Send>(&self, work: impl FnOnce(&Budget) -> Result<T, Error> + Send) -> Result<T, Error> {
        let budget = Budget::default();
        pool(self.threads)?.install(|| work(&budget))
    }
}

/// The pool of the last call is kept, so that a run and its printing start one set of threads.
fn pool(threads: usize) -> Result<Arc<ThreadPool>, Error> {
    static LAST: Mutex<Option<(usize, Arc<ThreadPool>)>> = Mutex::new(None);
    let mut last = lock(&LAST);
    if let Some((_, pool)) = last.as_ref().filter(|(size, _)| *size == threads) {
        return Ok(pool.clone());
    }
    let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build().map_err(|error| {
        Error::new(ErrorKind::Limit, format!("the threads could not start: {error}")).help("lower --threads")
    })?;
    Ok(last.insert((threads, Arc::new(pool))).1.clone())
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A handle on running calls, for another thread. Clones are the same handle. See [`Limits::monitor`].
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Mutex<Watched>>);

#[derive(Debug, Default)]
struct Watched {
    cancelled: bool,
    budgets: Vec<Budget>,
}

impl Monitor {
    /// A handle on no call yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the running calls, and all later ones, fail with [`ErrorKind::Interrupted`].
    pub fn cancel(&self) {
        let mut watched = lock(&self.0);
        watched.cancelled = true;
        watched.budgets.iter().for_each(|budget| budget.stop(Stop::Cancelled));
    }
}

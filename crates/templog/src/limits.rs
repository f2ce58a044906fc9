//! What a call may spend, and how far it has come.

use crate::{Error, ErrorKind};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::fmt;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use templog_limits::{Budget, ProgressHook, Stop};

/// Room for recursion over the most deeply nested program that the parser accepts. Only touched pages cost memory.
pub(crate) const STACK_BYTES: usize = 64 << 20;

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
    hook: Option<Hook>,
}

#[derive(Clone)]
struct Hook(Arc<HookFn>);

type HookFn = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;

impl fmt::Debug for Hook {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Hook")
    }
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

    /// Calls `hook` from another thread about ten times a second while a call runs. `Break` cancels the call, which
    /// then fails with [`ErrorKind::Interrupted`].
    pub fn on_progress(self, hook: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { hook: Some(Hook(Arc::new(hook))), ..self }
    }

    /// Runs `work` in the thread pool, with a budget that these limits stop.
    pub(crate) fn enforce<T: Send>(&self, work: impl FnOnce(&Budget) -> Result<T, Error> + Send) -> Result<T, Error> {
        // The hook finds the budget here, and only while the call lasts.
        let running = Arc::new(Mutex::new(None::<Budget>));
        let seen = Arc::downgrade(&running);
        let on_progress = self.hook.clone().map(|Hook(hook)| {
            Arc::new(move |progress: &templog_limits::Progress| {
                if let Some(running) = seen.upgrade()
                    && let Some(budget) = &*lock(&running)
                    && hook(&Progress(*progress)).is_break()
                {
                    budget.stop(Stop::Cancelled);
                }
            }) as ProgressHook
        });
        let Self { timeout, started, max_memory, max_facts, .. } = *self;
        let budget = Budget::new(templog_limits::Limits { timeout, started, max_memory, max_facts, on_progress });
        *lock(&running) = Some(budget.clone());
        let result = pool(self.threads)?.install(|| work(&budget));
        *lock(&running) = None;
        result
    }
}

/// The result of `work`, or `None` if that takes more than `max_facts` facts or is beyond the engine.
pub(crate) fn attempt<T>(
    budget: &Budget,
    max_facts: u64,
    work: impl FnOnce(&Budget) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    match work(&budget.trial(max_facts)) {
        Err(error) if error.kind() == ErrorKind::Limit && budget.check().is_ok() => Ok(None),
        other => other.map(Some),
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

/// How far a call has come. See [`Limits::on_progress`].
#[derive(Clone, Debug)]
pub struct Progress(templog_limits::Progress);

impl Progress {
    /// The time that counts against the timeout.
    pub fn elapsed(&self) -> Duration {
        self.0.elapsed
    }

    /// The facts derived so far.
    pub fn facts(&self) -> u64 {
        self.0.facts
    }

    /// The bytes that the process holds, where the system tells.
    pub fn memory(&self) -> Option<u64> {
        self.0.resident
    }

    /// Why the call should have ended by now, and how long ago. It can be stuck on a read or a write, which no limit
    /// interrupts.
    pub fn overdue(&self) -> Option<(Error, Duration)> {
        self.0.stopped.map(|(stop, since)| (Error::stopped(stop, None, &Default::default()), since))
    }
}

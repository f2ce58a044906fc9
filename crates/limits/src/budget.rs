//! The flag that long computations poll.

use crate::{ProgressHook, memory, watchdog};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};
use std::time::{Duration, Instant};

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
    /// It would put this many intervals, or more, into one table.
    #[error("the limit of {0} intervals in one relation was reached")]
    Rows(u64),
    /// The caller asked it to stop.
    #[error("the run was interrupted")]
    Cancelled,
}

/// What a computation may spend in all.
#[derive(Clone, Default)]
pub struct Limits {
    /// The time that may pass.
    pub timeout: Option<Duration>,
    /// When that time began to run, if not now.
    pub started: Option<Instant>,
    /// The bytes that the whole process may hold. `None` is a share of what the system allows it.
    pub max_memory: Option<u64>,
    /// The facts that may be derived.
    pub max_facts: Option<u64>,
    /// Called about ten times a second, from another thread.
    pub on_progress: Option<ProgressHook>,
}

/// What a computation may still spend. Clones share one account, and the default has no limits.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Account>);

#[derive(Debug, Default)]
struct Account {
    stop: OnceLock<Stop>,
    facts: AtomicU64,
    max_facts: Option<u64>,
    /// Left empty until it is needed, since finding the default takes several reads.
    max_memory: OnceLock<u64>,
    /// The accounts that stop when this one does.
    trials: Mutex<Vec<Weak<Account>>>,
}

impl Budget {
    /// A budget with limits. A thread watches the clock and the memory until the last clone is dropped.
    pub fn new(limits: Limits) -> Self {
        let max_memory = limits.max_memory.map_or_else(OnceLock::new, OnceLock::from);
        let budget = Self(Arc::new(Account { max_facts: limits.max_facts, max_memory, ..Account::default() }));
        let started = limits.started.unwrap_or_else(Instant::now);
        if let Some(timeout) = limits.timeout.filter(|&timeout| started.elapsed() >= timeout) {
            budget.stop(Stop::Timeout(timeout));
        }
        let account = Arc::downgrade(&budget.0);
        let timeout = limits.timeout;
        let watch = move || watchdog::watch(|| account.upgrade().map(Self), started, &limits);
        if std::thread::Builder::new().name("watchdog".into()).stack_size(256 << 10).spawn(watch).is_err() {
            // Nothing would enforce the limit, so a run that has one must not start.
            if let Some(reason) = timeout.map(Stop::Timeout).or(budget.0.max_memory.get().copied().map(Stop::Memory)) {
                budget.stop(reason);
            }
        }
        budget
    }

    /// A budget for work that may be given up, with its own count of at most `max_facts` facts. It stops when this one
    /// does, and running out of it leaves this one as it was.
    pub fn trial(&self, max_facts: u64) -> Self {
        let max_facts = Some(self.facts_left().map_or(max_facts, |left| left.min(max_facts)));
        let trial = Self(Arc::new(Account { max_facts, max_memory: self.0.max_memory.clone(), ..Account::default() }));
        self.0.trials.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::downgrade(&trial.0));
        if let Err(reason) = self.check() {
            trial.stop(reason);
        }
        trial
    }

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

    /// Fails if the process cannot hold `bytes` more. Call it before an allocation that may be huge.
    pub fn reserve(&self, bytes: u64) -> Result<(), Stop> {
        const NOTICEABLE: u64 = 16 << 20;
        if bytes >= NOTICEABLE && !self.has_room(bytes) {
            self.stop(Stop::Memory(self.max_memory()));
        }
        self.check()
    }

    /// Whether the process could hold `bytes` more. Unlike [`Self::reserve`], it stops nothing.
    pub fn has_room(&self, bytes: u64) -> bool {
        memory::resident().unwrap_or(0).saturating_add(bytes) <= self.max_memory()
    }

    /// Fails if one table cannot have this many intervals, since tables and their indexes number them in 32 bits.
    pub fn admit_rows(&self, intervals: usize) -> Result<(), Stop> {
        if intervals >= u32::MAX as usize {
            self.stop(Stop::Rows(u32::MAX.into()));
        }
        self.check()
    }

    /// The facts counted so far.
    pub fn facts(&self) -> u64 {
        self.0.facts.load(Relaxed)
    }

    /// How many more facts may be counted, if there is a limit.
    pub fn facts_left(&self) -> Option<u64> {
        self.0.max_facts.map(|max| max.saturating_sub(self.facts()))
    }

    pub(crate) fn require_memory(&self, bytes: u64) {
        if bytes > self.max_memory() {
            self.stop(Stop::Memory(self.max_memory()));
        }
    }

    fn max_memory(&self) -> u64 {
        *self.0.max_memory.get_or_init(memory::default_limit)
    }

    /// Makes every later check fail. The first reason stands.
    pub fn stop(&self, reason: Stop) {
        let reason = *self.0.stop.get_or_init(|| reason);
        let trials = self.0.trials.lock().unwrap_or_else(PoisonError::into_inner);
        trials.iter().filter_map(Weak::upgrade).for_each(|trial| Self(trial).stop(reason));
    }
}

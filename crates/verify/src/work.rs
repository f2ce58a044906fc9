//! What a verification may spend, and why it may end without a verdict.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use templog_limits::{Budget, Stop};

/// Why the verifier gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unfinished {
    /// A limit of the whole run was reached.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// It took all the steps of its [`Allowance`].
    #[error("the verifier used up its steps")]
    Steps,
    /// It needs more rows than its [`Allowance`] has.
    #[error("the verifier would have to list too many intervals")]
    Rows,
    /// It needs more rounds than its [`Allowance`] has.
    #[error("a recursion takes too many rounds for the verifier")]
    Rounds,
    /// The program has this, which is beyond the verifier's method.
    #[error("the verifier cannot follow {0}")]
    Beyond(&'static str),
}

pub(crate) type Result<T = ()> = std::result::Result<T, Unfinished>;

/// When to give up. A hidden predicate may be infinite, and a recursion may creep through time without end.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// How many rows the joins may make.
    pub steps: u64,
    /// How many rows may be derived in all, and how many any one listing may have.
    pub rows: u64,
    /// How many rounds each recursion may take.
    pub rounds: u64,
}

/// The account of one verification.
pub(crate) struct Work<'a> {
    pub budget: &'a Budget,
    pub allowance: Allowance,
    steps: AtomicU64,
    derived: AtomicU64,
}

impl<'a> Work<'a> {
    pub fn new(budget: &'a Budget, allowance: Allowance) -> Self {
        Self { budget, allowance, steps: AtomicU64::new(0), derived: AtomicU64::new(0) }
    }

    pub fn step(&self, rows: usize) -> Result {
        let total = self.steps.fetch_add(rows as u64, Relaxed) + rows as u64;
        self.budget.check()?;
        if total > self.allowance.steps { Err(Unfinished::Steps) } else { Ok(()) }
    }

    pub fn derive(&self, rows: usize) -> Result {
        self.budget.add_facts(rows as u64)?;
        self.admit(self.derived.fetch_add(rows as u64, Relaxed) + rows as u64)
    }

    /// Fails unless a listing may have this many rows.
    pub fn admit(&self, rows: u64) -> Result {
        self.budget.check()?;
        if rows > self.allowance.rows { Err(Unfinished::Rows) } else { Ok(()) }
    }
}

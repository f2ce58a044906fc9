//! What every part of a run shares.

use crate::Passes;
use crate::stats::Stats;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use templog_limits::{Budget, Stop};
use templog_lower::Failure;
use templog_model::Values;
use templog_syntax::{ArithmeticError, Diagnostic, Span};
use templog_time::Interval;

/// The setting of a run.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub values: &'a Values,
    pub budget: &'a Budget,
    pub timeline: Interval,
    pub window: Interval,
    pub stats: &'a Stats,
    pub passes: &'a Passes,
    /// Whether some arithmetic of the current component had no value, or was passed over. Unless so, it has no fault.
    pub suspects_fault: &'a AtomicBool,
}

impl Context<'_> {
    #[inline]
    pub fn suspect_fault(&self) {
        if !self.suspects_fault.load(Relaxed) {
            self.suspects_fault.store(true, Relaxed);
        }
    }

    /// The result of some arithmetic, if it has one.
    #[inline]
    pub fn checked<T>(&self, result: Result<T, ArithmeticError>) -> Option<T> {
        result.inspect_err(|_| self.suspect_fault()).ok()
    }
}

/// Why the evaluation of a body ended before its last binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Break {
    /// Whoever asked has all it needs. This never leaves the part of the plan that raised it.
    Satisfied,
    /// An attempt has used up its steps. This too stays inside the plan.
    Costly,
    /// The budget ran out.
    Stopped(Stop),
    /// A value takes another form at infinitely many instants, or too many to list.
    Endless,
}

impl From<Stop> for Break {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Break {
    /// The failure of the rule at `span`.
    pub fn in_rule(self, span: Span) -> Failure {
        match self {
            Self::Stopped(stop) => Failure::Stopped(stop, Some(span)),
            Self::Satisfied | Self::Costly | Self::Endless => Failure::TooLarge(
                Diagnostic::at(span, "this rule's results have no finite form of a workable size")
                    .help("bound the instants with `--horizon`"),
            ),
        }
    }
}

/// Why a recursion has no result.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    /// The run has failed.
    Failed(Failure),
    /// It spent its allowance of steps, most of them in the rule at this place.
    Exhausted(Span),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

//! What every part of a run shares.

use crate::Passes;
use crate::stats::Stats;
use templog_limits::{Budget, Stop};
use templog_lower::Failure;
use templog_model::Values;
use templog_syntax::{Diagnostic, Span};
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
}

/// Why the evaluation of a body ended before its last binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Break {
    /// Whoever asked has all it needs. This never leaves the part of the plan that raised it.
    Satisfied,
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
            Self::Satisfied | Self::Endless => Failure::TooLarge(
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

//! How to evaluate a program.

use crate::{Error, Limits, Program};
use templog_syntax::Signature;
use templog_time::Interval;

/// A way to compute a model. All give the same result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Works on whole sets of instants, at a cost that follows the number of intervals and not the horizon.
    #[default]
    Sets,
    /// Derives one atom at one instant at a time, as the definition does. It needs a horizon.
    Ground,
}

/// How to evaluate a program. The default asks for the true, infinite model.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) horizon: Option<i64>,
    pub(crate) from: Option<i64>,
    pub(crate) depth: Option<usize>,
    pub(crate) engine: Engine,
    pub(crate) shown: Option<Vec<Signature>>,
    /// Whether `shown` counts even where there is a goal.
    pub(crate) shows_beside_goal: bool,
    pub(crate) stats: bool,
    pub(crate) limits: Limits,
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets atoms exist only up to this instant.
    pub fn horizon(self, last: i64) -> Self {
        Self { horizon: Some(last), ..self }
    }

    /// Starts the window here, instead of at 0 or, on the integers, at minus the horizon.
    pub fn from(self, first: i64) -> Self {
        Self { from: Some(first), ..self }
    }

    /// Lets a variable that occurs only in a head range over the terms up to this depth.
    pub fn depth(self, depth: usize) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Puts this predicate in the model. Once any is named here, the program's `#show` lines do not count.
    pub fn show(mut self, name: &str, arity: usize) -> Self {
        self.shown.get_or_insert_default().push(Signature { name: name.into(), arity });
        self
    }

    /// Measures where the time goes, for [`Model::stats`](crate::Model::stats).
    pub fn stats(self, stats: bool) -> Self {
        Self { stats, ..self }
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The instants at which atoms exist.
    pub(crate) fn window(&self, program: &Program) -> Result<Interval, Error> {
        templog_lower::window(program.syntax.timeline, self.horizon, self.from)
            .map_err(|why| Error::invalid(why, &program.sources))
    }
}

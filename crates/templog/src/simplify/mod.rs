//! Negative goals rewritten as positive ones.

mod prepared;

pub(crate) use prepared::{Form, prepare};

use crate::{Error, Goal, Limits, Program};
use std::fmt;
use templog_lower::Failure;
use templog_negation as negation;
use templog_syntax::Sources;

/// How to [`Program::simplify`] a goal.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SimplifyOptions {
    rewriting: negation::Options,
    limits: Limits,
}

impl SimplifyOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fails with [`ErrorKind::Limit`](crate::ErrorKind::Limit) beyond this many disjuncts, instead of 1000.
    pub fn max_disjuncts(mut self, most: usize) -> Self {
        self.rewriting.max_disjuncts = most;
        self
    }

    /// Whether to keep the [`Simplified::steps`].
    pub fn trace(mut self, trace: bool) -> Self {
        self.rewriting.trace = trace;
        self
    }

    /// Sets the limits.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

/// A rewritten goal. It prints as one disjunct a line, or as `false`.
#[derive(Clone, Debug)]
pub struct Simplified {
    disjuncts: Vec<String>,
    steps: Vec<String>,
}

impl Simplified {
    /// Goals of which one holds, for some values of the variables that it adds, just where the original does.
    pub fn disjuncts(&self) -> impl ExactSizeIterator<Item = &str> {
        self.disjuncts.iter().map(String::as_str)
    }

    /// With [`SimplifyOptions::trace`], the rule, the atom and the property of each step, in words.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = &str> {
        self.steps.iter().map(String::as_str)
    }
}

impl fmt::Display for Simplified {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.disjuncts.is_empty() {
            return writeln!(out, "false");
        }
        self.disjuncts().try_for_each(|disjunct| writeln!(out, "{disjunct}"))
    }
}

impl Program {
    /// Rewrites the negations of `goal` with the built-in properties and the declared ones, which it takes on trust.
    ///
    /// ```
    /// use templog::{Program, SimplifyOptions};
    ///
    /// let program = Program::parse("#exists_unique boss(in any, out any).")?;
    /// let goal = program.goal("not exists [B] (boss(P, B), away(B))")?;
    /// let simplified = program.simplify(&goal, &SimplifyOptions::new())?;
    /// assert_eq!(simplified.to_string(), "boss(P, B), not away(B)\n");
    /// # Ok::<(), templog::Error>(())
    /// ```
    pub fn simplify(&self, goal: &Goal, options: &SimplifyOptions) -> Result<Simplified, Error> {
        options.limits.enforce(|budget| {
            let result = negation::simplify(&self.syntax, &goal.body, &options.rewriting, budget)
                .map_err(|error| Error::negation(error, &goal.sources))?;
            Ok(Simplified {
                disjuncts: result.disjuncts.iter().map(ToString::to_string).collect(),
                steps: result.steps.iter().map(ToString::to_string).collect(),
            })
        })
    }
}

impl Error {
    pub(crate) fn negation(error: negation::Error, sources: &Sources) -> Self {
        let failure = match error {
            negation::Error::Invalid(diagnostic) => Failure::Invalid(diagnostic),
            negation::Error::TooLarge(diagnostic) => Failure::TooLarge(diagnostic),
            negation::Error::Stopped(stop) => Failure::Stopped(stop, None),
        };
        Self::failure(failure, sources)
    }
}

//! The definition at work: the strictly ground instances, and the stages of T_P.

use crate::{Diagnostic, Error, Model, Options, Program};
use std::fmt;

impl Program {
    /// Computes the least model one application of T_P at a time. It needs a horizon.
    pub fn stages(&self, options: &Options) -> Result<Stages, Error> {
        options.limits.enforce(|budget| {
            let mut evaluation = self.lower(None, options, budget)?;
            let facts = std::mem::take(&mut evaluation.relations);
            let stages = templog_ground::stages(&evaluation.core, facts, &evaluation.values, budget)
                .map_err(|failure| evaluation.error(failure))?;
            let models = stages.into_iter().map(|added| Model::new(evaluation.model(added), options)).collect();
            Ok(Stages { models, notes: evaluation.notes })
        })
    }

    /// Lists the strictly ground instances of the clauses inside the window. It needs a horizon.
    pub fn unfold(&self, options: &Options) -> Result<Unfolding, Error> {
        options.limits.enforce(|budget| {
            let mut evaluation = self.lower(None, options, budget)?;
            let facts = std::mem::take(&mut evaluation.relations);
            let lines = templog_ground::unfold(&evaluation.core, facts, &evaluation.values, budget)
                .map_err(|failure| evaluation.error(failure))?;
            let lines = self.syntax.clock.iter().map(ToString::to_string).chain(lines).collect();
            Ok(Unfolding { lines, notes: evaluation.notes })
        })
    }
}

/// What each application of T_P adds to the shown predicates.
#[derive(Clone, Debug)]
pub struct Stages {
    models: Vec<Model>,
    notes: Vec<Diagnostic>,
}

impl Stages {
    /// What T_P↑1 adds, then T_P↑2, and so on. With negation or aggregates, stratum follows stratum.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Model> {
        self.models.iter()
    }

    /// As [`Model::notes`].
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }
}

/// Strictly ground instances. `Display` gives them as a program, which has the same model in the same window.
#[derive(Clone, Debug)]
pub struct Unfolding {
    lines: Vec<String>,
    notes: Vec<Diagnostic>,
}

impl Unfolding {
    /// As [`Model::notes`].
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }
}

impl fmt::Display for Unfolding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(out, "{line}"))
    }
}

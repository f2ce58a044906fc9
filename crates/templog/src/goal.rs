//! Questions put to a program.

use crate::{Diagnostic, Error, Program, Severity};
use std::fmt;
use templog_syntax::{Body, Source, Sources};

/// A body to be answered, made by [`Program::goal`] and meant for that program.
#[derive(Clone, Debug)]
pub struct Goal {
    pub(crate) body: Body,
    /// The program's texts and then, unless it is one of theirs, the goal's own.
    pub(crate) sources: Sources,
}

impl Program {
    /// Parses a goal, such as `reach(X), next reach(a)`. Dates and durations follow the program's `#clock`.
    pub fn goal(&self, text: &str) -> Result<Goal, Error> {
        let mut sources = self.sources.clone();
        let id = sources.add(Source::inline("goal", text));
        let body =
            templog_syntax::parse_goal(&sources, id, self.syntax.clock).map_err(|why| Error::invalid(why, &sources))?;
        Ok(Goal { body, sources })
    }

    /// The program's own `?-` goals.
    pub fn goals(&self) -> Vec<Goal> {
        self.syntax.goals.iter().map(|body| Goal { body: body.clone(), sources: self.sources.clone() }).collect()
    }

    /// What looks like a slip in `goal`, such as a misspelt predicate, beyond [`Self::warnings`].
    pub fn goal_warnings(&self, goal: &Goal) -> Vec<Diagnostic> {
        let mut warnings = templog_syntax::lint(&self.syntax, &goal.sources, std::slice::from_ref(&goal.body), &[]);
        warnings.retain(|warning| warning.span.is_some_and(|span| self.sources.get(span.source).is_none()));
        Diagnostic::resolve_all(Severity::Warning, warnings, &goal.sources)
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.body.fmt(out)
    }
}

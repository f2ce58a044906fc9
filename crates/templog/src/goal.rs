//! Questions put to a program.

use crate::{Error, Program};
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
        let id = sources.add(Source { name: "goal".into(), folder: None, text: text.into() });
        let body =
            templog_syntax::parse_goal(&sources, id, self.syntax.clock).map_err(|why| Error::invalid(why, &sources))?;
        Ok(Goal { body, sources })
    }

    /// The program's own `?-` goals.
    pub fn goals(&self) -> Vec<Goal> {
        self.syntax.goals.iter().map(|body| Goal { body: body.clone(), sources: self.sources.clone() }).collect()
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.body.fmt(out)
    }
}

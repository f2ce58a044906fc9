//! What a check compares, and whether the verifier or a prover decides.

mod goals;
mod hidden;
mod predicates;
mod verifier;

use crate::{Failure, Note, Report, Theory};
use std::ops::Deref;
use templog_limits::Budget;
use templog_model::Relation;
use templog_syntax::{Fact, Program, Severity, Signature, Sources};
use templog_time::Interval;

/// One check of a program. Its findings add up in the report.
pub struct Check<'a> {
    /// The program as it was written.
    pub program: &'a Program,
    /// How it is evaluated and checked.
    pub settings: Settings,
    /// What to check in place of the engine's model.
    pub stored: Option<&'a StoredModel>,
    /// The limits.
    pub budget: &'a Budget,
    /// The findings so far.
    pub report: &'a mut Report,
}

/// The flags that bear on a check.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The instants at which atoms exist.
    pub window: Interval,
    /// `--horizon`.
    pub horizon: Option<i64>,
    /// `--from`.
    pub from: Option<i64>,
    /// `--depth`.
    pub depth: Option<usize>,
    /// `--show`.
    pub shown: Option<Vec<Signature>>,
    /// `--sample` and `--seed`.
    pub sample: Option<(usize, u64)>,
    /// `--steps`.
    pub steps: Option<u64>,
}

/// A model from a file.
pub struct StoredModel {
    /// Its lines.
    pub facts: Vec<Fact>,
    /// Its text.
    pub sources: Sources,
}

/// A theory, and the engine that is under examination.
pub struct Subject<'a> {
    /// The program, the goal and the data.
    pub theory: &'a Theory<'a>,
    /// Evaluates them as `run` or `query` would.
    pub engine: &'a dyn Fn(Wanted<'_>, &Budget) -> Result<Evaluated, Failure>,
}

impl<'a> Deref for Subject<'a> {
    type Target = Theory<'a>;

    fn deref(&self) -> &Theory<'a> {
        self.theory
    }
}

/// What the engine is asked for.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// The answers to the goal, or without one the shown predicates.
    Result,
    /// These predicates. The goal's constants are in the universe, so they are evaluated beside it.
    Hidden(&'a [Signature]),
}

/// What the engine gives.
pub struct Evaluated {
    /// The predicates that were asked for.
    pub relations: Vec<(Signature, Relation)>,
    /// The answers to the goal, if those were.
    pub answers: Option<Relation>,
    /// Its warnings and notes.
    pub notes: Vec<Note>,
}

impl Check<'_> {
    /// Keeps the engine's warnings. On a small model its notes on the window give way to the prover's, which name an
    /// atom.
    fn pass_on(&mut self, notes: &[Note], is_small: bool) {
        let kept = notes.iter().filter(|note| note.severity == Severity::Warning || !is_small);
        kept.for_each(|note| self.report.note(note.clone()));
    }

    fn instants(&self) -> String {
        match self.settings.horizon {
            Some(horizon) => format!("at every instant of [{},{horizon}]", self.settings.window.lo),
            None => "at every instant".to_owned(),
        }
    }
}

//! A program as the provers take it.

use crate::evaluate::Evaluation;
use crate::simplify::Form;
use crate::tables::Rows;
use crate::{Diagnostic, Error, Goal, Options, Program, Severity};
use std::borrow::Cow;
use std::sync::Arc;
use templog_check::Theory;
use templog_limits::Budget;
use templog_lower::Request;
use templog_model::Values;
use templog_syntax::{self as syntax, Body, Signature};

/// A program and perhaps a goal, ready for the provers and for an engine.
pub(crate) struct Rules<'a> {
    pub theory: Theory<'a>,
    pub program: &'a Program,
    /// The goal as it was asked.
    pub asked: Option<&'a Goal>,
    /// What the tables' readers had to say.
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Rules<'a> {
    pub fn new(program: &'a Program, goal: Option<&'a Goal>, budget: &Budget) -> Result<Self, Error> {
        // Without a goal any table may be asked about.
        let inputs = program.syntax.inputs.iter().filter(|_| goal.is_none());
        Self::showing(program, goal, Some(inputs.map(templog_syntax::Input::signature).collect()), budget)
    }

    /// Reads only the tables that `run` would, if it showed these predicates.
    pub fn showing(
        program: &'a Program,
        goal: Option<&'a Goal>,
        shown: Option<Vec<Signature>>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let sources = goal.map_or(&program.sources, |goal| &goal.sources);
        let asked = goal;
        let truth = || Body { kind: syntax::BodyKind::True, span: syntax::Span::default() };
        let mut syntax = Cow::Borrowed(&program.syntax);
        let mut goals = [goal.map_or_else(truth, |goal| goal.body.clone())];
        if templog_negation::uses_arithmetic(&syntax, &goals) {
            templog_negation::expand_arithmetic(syntax.to_mut(), &mut goals, budget)
                .map_err(|error| Error::negation(error, sources))?;
        }
        let request = Request { goals: goals.to_vec(), shown, ..Request::default() };
        let values = Arc::new(Values::default());
        let rows = program.read_tables(&request, &values, budget)?;
        let [goal] = goals;
        let warnings = Diagnostic::resolve_all(Severity::Warning, rows.warnings, sources);
        Ok(Self { theory: Theory { syntax, goal, sources, tables: rows.relations, values }, program, asked, warnings })
    }

    /// What [`Program::evaluate`] gives, from the rows that have been read and with the same values.
    pub fn evaluate(&self, options: &Options, budget: &Budget) -> Result<Evaluation<'a>, Error> {
        let rows = |_: &Request| Ok(Rows { relations: self.theory.tables.clone(), warnings: Vec::new() });
        let mut evaluation =
            self.program.lower_rows(Form::Simplified, self.asked, options, budget, self.theory.values.clone(), rows)?;
        evaluation.notes.splice(0..0, self.warnings.iter().cloned());
        evaluation.finish(options, budget)
    }
}

//! A program as the provers take it.

use crate::evaluate::Evaluation;
use crate::predicate::input_signature;
use crate::simplify::Form;
use crate::tables::Rows;
use crate::{Diagnostic, Error, ErrorKind, Goal, Options, Program, Severity};
use std::borrow::Cow;
use std::sync::Arc;
use templog_check::Stated;
use templog_limits::Budget;
use templog_lower::Request;
use templog_model::{Relation, Values};
use templog_syntax::{self as syntax, Body, Signature, Sources};
use templog_tsld::{Cut, Prover};

/// A program and perhaps a goal, with `add`, `mul` and `sq` written out, and the rows of its tables.
pub(crate) struct Rules<'a> {
    pub syntax: Cow<'a, syntax::Program>,
    pub original: &'a syntax::Program,
    program: &'a Program,
    /// The goal as it was asked.
    pub asked: Option<&'a Goal>,
    pub sources: &'a Sources,
    /// What the tables' readers had to say.
    pub warnings: Vec<Diagnostic>,
    goal: Body,
    tables: Vec<(Signature, Relation)>,
    values: Arc<Values>,
}

impl<'a> Rules<'a> {
    pub fn new(program: &'a Program, goal: Option<&'a Goal>, budget: &Budget) -> Result<Self, Error> {
        // Without a goal any table may be asked about.
        let inputs = program.syntax.inputs.iter().filter(|_| goal.is_none());
        Self::showing(program, goal, Some(inputs.map(input_signature).collect()), budget)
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
        let (mut syntax, mut goals) =
            (Cow::Borrowed(&program.syntax), [goal.map_or_else(truth, |goal| goal.body.clone())]);
        if templog_negation::uses_arithmetic(&syntax, &goals) {
            templog_negation::expand_arithmetic(syntax.to_mut(), &mut goals, budget)
                .map_err(|error| Error::negation(error, sources))?;
        }
        let request = Request { goals: goals.to_vec(), shown, ..Request::default() };
        let values = Arc::new(Values::default());
        let (rows, [goal]) = (program.read_tables(&request, &values, budget)?, goals);
        Ok(Self {
            syntax,
            original: &program.syntax,
            program,
            asked,
            sources,
            warnings: Diagnostic::resolve_all(Severity::Warning, rows.warnings, sources),
            goal,
            tables: rows.relations,
            values,
        })
    }

    pub fn goal(&self) -> &Body {
        &self.goal
    }

    pub fn values(&self) -> &Values {
        &self.values
    }

    pub fn tables(&self) -> Vec<(Signature, Stated<'_>)> {
        self.tables.iter().map(|(signature, relation)| (signature.clone(), Stated::Relation(relation))).collect()
    }

    /// What [`Program::evaluate`] gives, from the rows that have been read and with the same values.
    pub fn evaluate(
        &self,
        goal: Option<&'a Goal>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Evaluation<'a>, Error> {
        let rows = |_: &Request| Ok(Rows { relations: self.tables.clone(), warnings: Vec::new() });
        let mut evaluation =
            self.program.lower_rows(Form::Simplified, goal, options, budget, self.values.clone(), rows)?;
        evaluation.notes.splice(0..0, self.warnings.iter().cloned());
        evaluation.finish(options, budget)
    }

    /// A prover that has the clauses, but no facts.
    pub fn prover_without_data(&self) -> Result<Prover, Error> {
        let clauses = syntax::Program {
            timeline: self.syntax.timeline,
            clauses: self.syntax.clauses.clone(),
            ..Default::default()
        };
        Prover::new(&clauses).map_err(|why| self.invalid(why))
    }

    pub fn prover(&self, budget: &Budget) -> Result<Prover, Error> {
        let mut prover = Prover::new(&self.syntax).map_err(|why| self.invalid(why))?;
        templog_check::add_tables(&mut prover, &self.tables, &self.values, budget).map_err(|cut| self.limit(cut))?;
        Ok(prover)
    }

    /// `program`, with the tables' rows among its facts.
    pub fn with_rows<'b>(&self, program: &'b syntax::Program) -> Cow<'b, syntax::Program> {
        let mut program = Cow::Borrowed(program);
        for (signature, relation) in &self.tables {
            program.to_mut().facts.extend(templog_check::as_facts(signature, relation, &self.values));
        }
        program
    }

    pub fn ask_etp(&self, options: &templog_etp::Options, budget: &Budget) -> Result<templog_etp::Outcome, Error> {
        templog_etp::prove(&self.with_rows(&self.syntax), &self.goal, options, budget).map_err(|why| self.invalid(why))
    }

    pub fn invalid(&self, why: syntax::Diagnostic) -> Error {
        Error::invalid(why, self.sources)
    }

    pub fn limit(&self, cut: Cut) -> Error {
        match cut {
            Cut::Stopped(stop) => Error::stopped(stop, None, self.sources),
            other => Error::new(ErrorKind::Limit, other.to_string()),
        }
    }
}

//! A program as the provers take it.

use crate::{Diagnostic, Error, ErrorKind, Goal, Program, Severity};
use std::borrow::Cow;
use templog_limits::Budget;
use templog_lower::Request;
use templog_model::{Relation, Values};
use templog_syntax::{self as syntax, Body, Signature, Sources};
use templog_tsld::{Cut, Prover};

/// A program and perhaps a goal, with `add`, `mul` and `sq` written out, and the rows of its tables.
pub(crate) struct Rules<'a> {
    pub syntax: Cow<'a, syntax::Program>,
    pub original: &'a syntax::Program,
    pub sources: &'a Sources,
    /// What the tables' readers had to say.
    pub warnings: Vec<Diagnostic>,
    goal: Body,
    tables: Vec<(Signature, Relation)>,
    values: Values,
}

impl<'a> Rules<'a> {
    pub fn new(program: &'a Program, goal: Option<&'a Goal>, budget: &Budget) -> Result<Self, Error> {
        let sources = goal.map_or(&program.sources, |goal| &goal.sources);
        let truth = || Body { kind: syntax::BodyKind::True, span: syntax::Span::default() };
        let (mut syntax, mut goals) =
            (Cow::Borrowed(&program.syntax), [goal.map_or_else(truth, |goal| goal.body.clone())]);
        if templog_negation::uses_arithmetic(&syntax, &goals) {
            templog_negation::expand_arithmetic(syntax.to_mut(), &mut goals, budget)
                .map_err(|error| Error::negation(error, sources))?;
        }
        // Without a goal any table may be asked about.
        let inputs = program.syntax.inputs.iter().filter(|_| goal.is_none());
        let shown = inputs.map(|input| Signature { name: input.name.clone(), arity: input.columns.len() }).collect();
        let (request, values) =
            (Request { goals: goals.to_vec(), shown: Some(shown), ..Request::default() }, Values::default());
        let (rows, [goal]) = (program.read_tables(&request, &values, budget)?, goals);
        Ok(Self {
            syntax,
            original: &program.syntax,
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

    /// How many facts and rows are given.
    pub fn given(&self) -> usize {
        self.syntax.facts.len() + self.tables.iter().map(|(_, relation)| relation.len()).sum::<usize>()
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

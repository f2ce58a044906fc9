//! The way from a program to its relations: read the tables, lower, and run an engine.

use crate::simplify::{Form, prepare};
use crate::tables::Rows;
use crate::{Diagnostic, Engine, Error, Goal, Options, Program, Severity, Stats};
use std::sync::Arc;
use templog_limits::Budget;
use templog_lower::{Core, Failure, PredicateId, Request};
use templog_model::{Relation, Values};
use templog_syntax::Sources;

/// A program on its way through an engine.
pub(crate) struct Evaluation<'a> {
    pub program: &'a Program,
    /// The texts that spans refer to.
    pub sources: &'a Sources,
    pub core: Core,
    /// By predicate: the facts at first, and the wanted part of the model after [`Self::solve`].
    pub relations: Vec<Relation>,
    pub values: Arc<Values>,
    pub shown: Vec<PredicateId>,
    pub goal: Option<templog_lower::Goal>,
    /// The checks on declared properties, each with the predicate that holds of its counterexamples.
    pub checks: Vec<(templog_negation::Check, PredicateId)>,
    pub notes: Vec<Diagnostic>,
    pub stats: Stats,
}

impl Program {
    /// Computes the relation of `goal` or, without one, of each shown predicate.
    pub(crate) fn evaluate<'a>(
        &'a self,
        goal: Option<&'a Goal>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Evaluation<'a>, Error> {
        self.lower_in(Form::Simplified, goal, options, budget)?.finish(options, budget)
    }

    /// The first half of [`Self::evaluate`]: the core rules, with their negations as written, and their facts.
    pub(crate) fn lower<'a>(
        &'a self,
        goal: Option<&'a Goal>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Evaluation<'a>, Error> {
        self.lower_in(Form::Written, goal, options, budget)
    }

    fn lower_in<'a>(
        &'a self,
        form: Form,
        goal: Option<&'a Goal>,
        options: &Options,
        budget: &Budget,
    ) -> Result<Evaluation<'a>, Error> {
        let values = Arc::new(Values::default());
        let read = |request: &Request| self.read_tables(request, &values, budget);
        self.lower_rows(form, goal, options, budget, values.clone(), read)
    }

    /// Lowers the program with the rows that `read` gives for its tables.
    pub(crate) fn lower_rows<'a>(
        &'a self,
        form: Form,
        goal: Option<&'a Goal>,
        options: &Options,
        budget: &Budget,
        values: Arc<Values>,
        read: impl FnOnce(&Request) -> Result<Rows, Error>,
    ) -> Result<Evaluation<'a>, Error> {
        let sources = goal.map_or(&self.sources, |goal| &goal.sources);
        let mut request = Request {
            goals: goal.iter().map(|goal| goal.body.clone()).collect(),
            shown: if goal.is_some() && !options.shows_beside_goal { Some(Vec::new()) } else { options.shown.clone() },
            horizon: options.horizon,
            from: options.from,
            depth: options.depth,
            unnamed_goals: 0,
        };
        let (syntax, checks) =
            prepare(&self.syntax, &mut request, form, budget).map_err(|why| Error::negation(why, sources))?;
        let mut stats = Stats::default();
        let rows = stats.time("read tables", || read(&request))?;
        let mut lowered = stats
            .time("lower rules", || templog_lower::lower(&syntax, &request, rows.relations, &values, budget))
            .map_err(|failure| Error::failure(failure, sources))?;
        let warnings = rows.warnings.into_iter().chain(lowered.warnings);
        let mut notes = Diagnostic::resolve_all(Severity::Warning, warnings, sources);
        notes.extend(Diagnostic::resolve_all(Severity::Note, lowered.notes, sources));
        let checked = lowered.goals.split_off(request.goals.len() - checks.len());
        let checks = checks.into_iter().zip(checked.into_iter().map(|goal| goal.predicate)).collect();
        let core = lowered.core;
        let relations = lowered.facts;
        let shown = lowered.shown;
        let goal = lowered.goals.pop();
        Ok(Evaluation { program: self, sources, core, relations, values, shown, goal, checks, notes, stats })
    }
}

impl Evaluation<'_> {
    /// Solves it, and tests the declared properties that it relied on.
    pub fn finish(mut self, options: &Options, budget: &Budget) -> Result<Self, Error> {
        self.solve(options, budget)?;
        self.verify()?;
        Ok(self)
    }

    /// The second half of [`Program::evaluate`]: replaces the facts by the model.
    pub fn solve(&mut self, options: &Options, budget: &Budget) -> Result<(), Error> {
        let core = &self.core;
        let facts = std::mem::take(&mut self.relations);
        let values = &*self.values;
        let solved = self.stats.time("evaluate", || match options.engine {
            Engine::Sets if options.stats => {
                templog_sets::evaluate_with(core, facts, values, budget, &Default::default())
            }
            Engine::Sets => Ok((templog_sets::evaluate(core, facts, values, budget)?, Vec::new())),
            Engine::Ground => Ok((templog_ground::evaluate(core, facts, values, budget)?, Vec::new())),
        });
        let (relations, rules) = solved.map_err(|failure| self.error(failure))?;
        self.relations = relations;
        self.stats.add_rules(rules, &self.core, self.sources);
        Ok(())
    }

    pub fn error(&self, failure: Failure) -> Error {
        Error::failure(failure, self.sources)
    }

    /// The shown ones among `relations`, which are by predicate.
    pub fn model(&self, mut relations: Vec<Relation>) -> templog_model::Model {
        let take = |&id: &PredicateId| {
            (self.core.predicates[id].signature.clone(), std::mem::replace(&mut relations[id], Relation::empty(0)))
        };
        templog_model::Model {
            values: self.values.clone(),
            relations: self.shown.iter().map(take).collect(),
            timeline: self.program.syntax.timeline,
            clock: self.program.syntax.clock,
            window: self.core.window,
        }
    }
}

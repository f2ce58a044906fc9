//! One worker's way from a program to its share of the model.

use super::Task;
use crate::evaluate::Evaluation;
use crate::simplify::Form;
use crate::tables::Rows;
use crate::{Diagnostic, Error, Program, Severity};
use std::sync::{Arc, Mutex, PoisonError};
use templog_cluster::{Link, Worker, read_share};
use templog_io::{Loaded, ReadError, Reader};
use templog_limits::Budget;
use templog_lower::{Core, Failure, Request};
use templog_model::{Relation, Values};
use templog_syntax::Signature;

/// A worker that has evaluated.
pub(super) struct Member<'a> {
    pub link: &'a Link,
    pub budget: &'a Budget,
    /// Its relations are this worker's shares.
    pub evaluation: Evaluation<'a>,
}

impl<'a> Member<'a> {
    pub fn evaluate(task: Task<'a>, link: &'a Link, budget: &'a Budget) -> Result<Self, Error> {
        let values = Arc::new(Values::default());
        let worker = Worker { link, values: &values, budget };
        let (mut evaluation, tables) = lower(task, worker, &values)?;
        solve(&mut evaluation, worker, tables).map_err(|failure| evaluation.error(failure))?;
        evaluation.verify()?;
        Ok(Self { link, budget, evaluation })
    }

    pub fn worker(&self) -> Worker<'_> {
        Worker { link: self.link, values: &self.evaluation.values, budget: self.budget }
    }

    /// Does something together with the other workers.
    pub fn together<T>(&self, work: impl FnOnce(Worker<'_>) -> Result<T, Failure>) -> Result<T, Error> {
        work(self.worker()).map_err(|failure| self.evaluation.error(failure))
    }

    /// The evaluation on worker 0, with what the run has sent.
    pub fn conclude(mut self) -> Result<Option<Evaluation<'a>>, Error> {
        let bytes = self.together(|worker| worker.bytes_exchanged())?;
        let workers = self.link.count();
        self.evaluation.stats.remark(format!("workers: {workers}; bytes exchanged: {bytes}"));
        Ok((self.link.index() == 0).then_some(self.evaluation))
    }
}

type Tables = Vec<(Signature, Relation)>;

/// The rules, which are the same for every worker, and this one's share of each table.
fn lower<'a>(task: Task<'a>, worker: Worker<'_>, values: &Arc<Values>) -> Result<(Evaluation<'a>, Tables), Error> {
    let Task { program, goal, options, .. } = task;
    let budget = worker.budget;
    let window = options.window(program)?;
    let failed = |failure| Error::failure(failure, &program.sources);
    let mut shares = Tables::new();
    let mut witnesses = Rows::default();
    let read = |request: &Request| {
        let mine = read_shares(program, request, worker)?;
        for (signature, share) in &mine.relations {
            witnesses.relations.push((signature.clone(), worker.extremes(share, window).map_err(failed)?));
        }
        witnesses.warnings = worker.pool(&mine.warnings).map_err(failed)?;
        shares = mine.relations;
        Ok(witnesses.clone())
    };
    let mut evaluation = program.lower_rows(Form::Simplified, goal, options, budget, values.clone(), read)?;
    if !shares.is_empty() && reads_universe(&evaluation.core) {
        for (signature, share) in &shares {
            witnesses.relations.push((signature.clone(), worker.vocabulary(share, window).map_err(failed)?));
        }
        let again = program.lower_rows(Form::Simplified, goal, options, budget, values.clone(), |_| Ok(witnesses))?;
        evaluation = Evaluation { stats: evaluation.stats, ..again };
    }
    Ok((evaluation, shares))
}

/// This worker's share of each table. Of several bad rows, all report the first, whichever worker met one soonest.
fn read_shares(program: &Program, request: &Request, worker: Worker<'_>) -> Result<Rows, Error> {
    let errors = Mutex::new(Vec::new());
    let load = |table: usize, reader: Reader<'_>| match read_share(reader, worker.link) {
        Err(ReadError::Invalid(error)) => {
            errors.lock().unwrap_or_else(PoisonError::into_inner).push((table, error));
            Ok(Loaded { relation: Relation::empty(reader.input.columns.len()), warnings: Vec::new() })
        }
        other => other,
    };
    let rows = program.read_tables_by(request, worker.values, worker.budget, load)?;
    let own = errors.into_inner().unwrap_or_else(PoisonError::into_inner).into_iter().min_by_key(|(table, _)| *table);
    worker.first_error(own).map_err(|failure| Error::failure(failure, &program.sources))?;
    Ok(rows)
}

/// Of the predicates that lowering makes up, only the Herbrand universe stands in a body.
fn reads_universe(core: &Core) -> bool {
    let rules = core.components.iter().flat_map(|component| &component.rules);
    rules.flat_map(|rule| rule.body.atoms()).any(|atom| core.predicates[atom.predicate].is_made_up())
}

/// Replaces the facts, which every worker has, by this one's share of the model.
fn solve(evaluation: &mut Evaluation<'_>, worker: Worker<'_>, tables: Tables) -> Result<(), Failure> {
    let Evaluation { core, relations, stats, notes, sources, checks, .. } = evaluation;
    let common = std::mem::take(relations).into_iter().enumerate().filter(|_| worker.is_first());
    let id = |signature| core.predicates.iter().position(|predicate| predicate.signature == signature);
    let facts = common.chain(tables.into_iter().filter_map(|(signature, share)| Some((id(signature)?, share))));
    let share = stats.time("evaluate", || worker.evaluate(core, facts.collect()))?;
    *relations = share.relations;
    for (_, predicate) in checks {
        relations[*predicate] = worker.least(&relations[*predicate])?;
    }
    notes.extend(Diagnostic::resolve_all(Severity::Note, share.notes, sources));
    for placement in share.placements {
        let place = sources.locate(placement.span).map_or_else(String::new, |at| format!("{}:{}", at.name, at.line));
        stats.remark(format!("{place}  {}", placement.description));
    }
    Ok(())
}

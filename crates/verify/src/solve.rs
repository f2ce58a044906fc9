//! The meaning of each form of formula, over many bindings and intervals at once.
//!
//! To *solve* a formula for some rows of bindings is to extend each row in every way that makes the formula hold, at
//! those of the row's instants at which it then does. A nested formula is solved once for the distinct values of its
//! own variables, at the instants that matter, and its answers are joined back.

use crate::formula::{Formula, Kind, Pattern, Source, Variables, each, free_in, on_the_way};
use crate::interval::Interval;
use crate::join::limits;
use crate::order::{Scope, choose};
use crate::rows::{Output, Row, Sink, collect, normal, subtract};
use crate::table::Table;
use crate::terms::Terms;
use crate::work::{Result, Unfinished::Beyond, Work};
use std::sync::Arc;
use templog_model::Value;

pub(crate) const NO_VALUE: crate::Unfinished = Beyond("arithmetic that has no value");

/// The atoms of a predicate, from each [`Source`].
#[derive(Clone, Default)]
pub(crate) struct Relation {
    pub derived: Vec<Arc<Table>>,
    pub fresh: Vec<Arc<Table>>,
    pub guess: Option<Arc<Table>>,
}

pub(crate) struct Solver<'a> {
    /// By predicate.
    pub relations: Vec<Relation>,
    pub timeline: Interval,
    /// Atoms, and `now`, hold only here.
    pub window: Interval,
    pub terms: Terms<'a>,
    pub work: &'a Work<'a>,
}

/// `rows` with only the values of `variables`, as a normal list.
pub(crate) fn project(rows: &[Row], variables: Variables) -> Vec<Row> {
    let mut rows = rows.to_vec();
    for row in &mut rows {
        let dropped = row.tuple.iter_mut().enumerate().filter(|(variable, _)| variables >> variable & 1 == 0);
        dropped.for_each(|(_, value)| *value = Value::default());
    }
    normal(rows)
}

impl Solver<'_> {
    /// Solves all of `parts`. In what `sink` gets, only the variables of [`Scope::after`] mean anything.
    pub fn conjoin(&self, parts: &[&Formula], given: &[Row], scope: Scope, sink: Sink) -> Result {
        if given.is_empty() {
            return Ok(());
        } else if parts.is_empty() {
            return sink(given);
        }
        let chosen = choose(parts, scope, self.work.budget);
        self.work.budget.check()?;
        let (part, mut rest) = chosen.ok_or(Beyond("a variable that nothing binds in time"))?;
        let own = scope.before(&rest);
        let limits = limits(&rest, part.free & !scope.bound, scope.bound);
        // An instant that only comparisons read need not be listed: they just cut the interval short.
        let is_limit = |other: &Formula| limits.iter().any(|limit| limit.is_from(other));
        let readers = scope.bound | scope.keep | free_in(rest.iter().copied().filter(|other| !is_limit(other)));
        let is_cut = matches!(part.kind, Kind::Now(Pattern::Variable(_))) && part.free & readers == 0;
        rest.retain(|other| !(is_cut && is_limit(other)));
        let next = Scope { bound: own.after(part), ..scope };
        // Where variables have been dropped, merging the rows saves the next conjunct some work.
        let proceed = &|rows: &[Row]| match part.kind {
            _ if rest.is_empty() => sink(rows),
            Kind::Atom(..) | Kind::And(_) | Kind::Or(_) => self.conjoin(&rest, &project(rows, next.bound), next, sink),
            _ => self.conjoin(&rest, rows, next, sink),
        };
        match &part.kind {
            Kind::Atom(predicate, source, arguments) => {
                let relation = &self.relations[*predicate];
                let tables = match source {
                    Source::Derived => &relation.derived[..],
                    Source::Fresh => &relation.fresh[..],
                    Source::Guess => relation.guess.as_slice(),
                };
                tables.iter().try_for_each(|table| self.join(given, table, arguments, scope.bound, &limits, proceed))
            }
            Kind::Now(term) => self.now(given, term, scope.bound, &limits, is_cut, proceed),
            Kind::Test(test) => {
                let mut passed = Vec::new();
                let mut faulty = Vec::new();
                for mut row in given.iter().cloned() {
                    self.work.budget.check()?;
                    match self.terms.passes(test, &mut row.tuple, scope.bound) {
                        Some(true) => passed.push(row),
                        Some(false) => {}
                        None => faulty.push(row),
                    }
                }
                // Arithmetic without a value is an error, unless another conjunct rules the binding out.
                self.conjoin(&rest, &faulty, scope, &|rows| rows.is_empty().then_some(()).ok_or(NO_VALUE))?;
                self.conjoin(&rest, &passed, next, sink)
            }
            Kind::And(parts) => self.conjoin(&Vec::from_iter(parts), given, own, proceed),
            Kind::Or(branches) => branches.iter().try_for_each(|branch| self.conjoin(&[branch], given, own, proceed)),
            Kind::Some(offsets, inner, _) if offsets.lo == offsets.hi => {
                let back = |rows: &[Row]| proceed(&self.moved(rows, offsets.mirrored()));
                self.conjoin(&[inner], &self.moved(given, *offsets), own, &back)
            }
            Kind::Not(_) | Kind::Some(..) | Kind::Every(..) | Kind::Until(..) | Kind::Aggregate(_) => {
                let bound = scope.bound & part.free;
                let keep = bound | (own.keep & part.free);
                let answers = Table::new(self.nested(part, &project(given, bound), Scope { bound, keep })?);
                let mut columns = vec![Pattern::Wildcard; given[0].tuple.len()];
                each(keep).for_each(|variable| columns[variable] = Pattern::Variable(variable));
                self.join(given, &answers, &columns, scope.bound, &[], proceed)
            }
        }
    }

    /// The answers of `formula` for the rows of `asked`, as a normal list. It may have true ones at other instants too.
    pub fn answers(&self, formula: &Formula, asked: &[Row], scope: Scope) -> Result<Vec<Row>> {
        if let Kind::Some(..) = formula.kind {
            return self.nested(formula, asked, scope).map(normal);
        }
        let keep = |rows: &[Row]| Ok(project(rows, scope.keep));
        collect(self.work, keep, |sink| self.conjoin(&[formula], asked, scope, sink))
    }

    /// The answers of a nested formula. They are exact at the instants that are `asked`, a normal list.
    fn nested(&self, formula: &Formula, asked: &[Row], scope: Scope) -> Result<Vec<Row>> {
        let ahead = |offsets| normal(self.moved(asked, offsets));
        match &formula.kind {
            Kind::Not(inner) => Ok(subtract(asked, &self.answers(inner, asked, scope)?)),
            Kind::Some(offsets, inner, best) => {
                let answers = self.moved(&self.answers(inner, &ahead(*offsets), scope)?, offsets.mirrored());
                match best.filter(|best| (scope.keep & !scope.bound) >> best.position & 1 == 1) {
                    Some(best) => self.only_best(answers, best),
                    None => Ok(answers),
                }
            }
            Kind::Every(offsets, inner) => {
                // Each variable must keep its value throughout, even if nothing reads it afterwards.
                let runs = self.answers(inner, &ahead(*offsets), Scope { keep: inner.free, ..scope })?;
                let eroded = runs.iter().filter_map(|run| Some(run.at(run.during.eroded(*offsets, self.timeline)?)));
                Ok(project(&Vec::from_iter(eroded), scope.keep))
            }
            Kind::Until(offsets, sides) => {
                let [left, right] = &**sides;
                let ends = self.answers(right, &ahead(*offsets), Scope { keep: scope.keep | left.free, ..scope })?;
                let way = on_the_way(*offsets).plus(Interval::point(offsets.lo.signum()));
                let ways = project(&self.moved(&ends, way.mirrored()), left.free);
                let runs = self.answers(left, &ways, Scope { bound: left.free, keep: left.free })?;
                let keep = |rows: &[Row]| Ok(project(rows, scope.keep));
                collect(self.work, keep, |sink| self.until(&ends, *offsets, &Table::new(runs), left.free, sink))
            }
            Kind::Aggregate(aggregate) => self.aggregate(aggregate, asked, scope),
            Kind::Atom(..) | Kind::And(_) | Kind::Or(_) | Kind::Now(_) | Kind::Test(_) => {
                self.answers(formula, asked, scope)
            }
        }
    }

    /// The instants from which a run of the left side leads up to one of `ends`, at one of `offsets`.
    fn until(&self, ends: &[Row], offsets: Interval, runs: &Table, shared: Variables, sink: Sink) -> Result {
        let step = Interval::point(offsets.lo.signum());
        let key = Vec::from_iter(each(shared));
        let mut output = Output::new(sink, self.work);
        for end in ends {
            self.overlapping(runs, &key, &end.at(end.during.plus(step.mirrored())), |run, last| {
                let starts = last.plus(step).plus(offsets.mirrored()).meet(run.during);
                starts.map_or(Ok(()), |starts| output.push(end.at(starts)))
            })?;
        }
        output.flush()
    }

    /// Each row at its instants plus `offsets`, as far as the timeline has those.
    fn moved(&self, rows: &[Row], offsets: Interval) -> Vec<Row> {
        rows.iter().filter_map(|row| Some(row.at(row.during.plus(offsets).meet(self.timeline)?))).collect()
    }
}

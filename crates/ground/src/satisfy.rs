//! Which instances of a body hold in a set of next-atoms.
//!
//! A [`Row`] here is an instant and a value for each variable of the rule; unbound ones have the default value.

use crate::instants::Sampler;
use crate::store::{NextAtoms, Row, Tuple};
use datafrog::Relation as Sorted;
use std::slice::from_ref;
use templog_limits::Budget;
use templog_lower::{Aggregate, Atom, Core, Failure, Formula, Variables, aggregate_value, match_terms};
use templog_model::{Value, Values};
use templog_time::{Instant, Interval, NEG_INFINITY};

/// How many pairs of a row and an instant are tried at once.
const PAIRS: usize = 1 << 16;

type Rows = Result<Vec<Row>, Failure>;

/// An interpretation, with what it takes to evaluate formulas in it.
#[derive(Clone, Copy)]
pub(crate) struct Interpretation<'a> {
    pub(crate) core: &'a Core,
    pub(crate) atoms: &'a [NextAtoms],
    pub(crate) values: &'a Values,
    pub(crate) budget: &'a Budget,
}

/// What a formula does over the range that one row asks about.
struct Outcome<'a> {
    /// The row's position.
    index: usize,
    /// How many instants were tried.
    tried: usize,
    /// Each extension of the row's bindings under which the formula holds, with the instants at which it does.
    found: &'a [(Tuple, Vec<Instant>)],
}

impl Interpretation<'_> {
    /// The extensions of `rows`, which bind `bound`, to all free variables of `formula`, under which it holds.
    pub(crate) fn satisfy(&self, formula: &Formula, bound: &Variables, mut rows: Vec<Row>) -> Rows {
        self.check()?;
        if rows.is_empty() {
            return Ok(rows);
        }
        match formula {
            Formula::Atom(atom) => self.join(atom, bound, rows),
            Formula::And(conjuncts) => self.conjunction(conjuncts, bound.clone(), rows),
            Formula::Or(branches) => {
                let each = branches.iter().map(|branch| self.satisfy(branch, bound, rows.clone()));
                Ok(distinct(each.collect::<Result<Vec<_>, _>>()?.concat()))
            }
            Formula::Exists(locals, part) => {
                let mut found = self.satisfy(part, bound, rows)?;
                found
                    .iter_mut()
                    .for_each(|(_, bindings)| locals.iter().for_each(|&local| bindings[local] = Value::default()));
                Ok(distinct(found))
            }
            Formula::Not(part) => {
                let holding = Sorted::from_vec(self.satisfy(part, bound, rows.clone())?);
                // Datafrog's antijoin of two `Relation`s is always empty: it reads only a `Variable`'s recent tuples.
                rows.retain(|row| holding.binary_search(row).is_err());
                Ok(rows)
            }
            Formula::Sometime(offsets, part) => self.quantify(part, *offsets, bound, &rows, |_, _| true),
            Formula::Throughout(offsets, part) => {
                rows.retain(|(instant, _)| {
                    offsets.lo == NEG_INFINITY || self.core.timeline.contains(instant + offsets.lo)
                });
                self.quantify(part, *offsets, bound, &rows, |holding, tried| holding == tried)
            }
            Formula::Since(left, distances, right) => self.until(left, distances.mirror(), right, bound, &rows),
            Formula::Until(left, distances, right) => self.until(left, *distances, right, bound, &rows),
            Formula::Aggregate(aggregate) => self.aggregate(aggregate, bound, &rows),
            builtin => {
                rows.retain_mut(|row| self.budget.check().is_ok() && self.test(builtin, bound, row));
                self.check().map(|()| rows)
            }
        }
    }

    fn check(&self) -> Result<(), Failure> {
        self.budget.check().map_err(|stop| Failure::Stopped(stop, None))
    }

    fn conjunction(&self, conjuncts: &[Formula], mut bound: Variables, mut rows: Vec<Row>) -> Rows {
        let mut waiting: Vec<_> = conjuncts.iter().map(|conjunct| (conjunct, conjunct.free_variables())).collect();
        while !rows.is_empty() {
            // Tests come first, and cross products last.
            let ready = waiting.iter().enumerate().filter(|(_, (conjunct, _))| conjunct.is_evaluable(&bound));
            let best = ready.min_by_key(|(_, (_, free))| (!free.is_subset(&bound), free.is_disjoint(&bound)));
            let Some((index, _)) = best else { break };
            let (conjunct, free) = waiting.remove(index);
            rows = self.satisfy(conjunct, &bound, rows)?;
            bound.extend(free);
        }
        debug_assert!(rows.is_empty() || waiting.is_empty(), "lowering makes every body evaluable");
        Ok(rows)
    }

    /// Joins `rows` with the atom's predicate on the instant and on the arguments that are already known.
    fn join(&self, atom: &Atom, bound: &Variables, rows: Vec<Row>) -> Rows {
        let columns: Vec<_> =
            (0..atom.arguments.len()).filter(|&column| atom.arguments[column].is_bound(bound)).collect();
        let index = self.atoms[atom.predicate].index(&columns);
        let key = |bindings: &Tuple| {
            columns.iter().map(|&column| atom.arguments[column].value(bindings, self.values)).collect()
        };
        let mut found = Vec::new();
        // Small slices keep one join short, so that the budget is polled even in a cross product.
        for slice in rows.chunks(256) {
            self.check()?;
            let probes: Sorted<(Row, &Tuple)> =
                slice.iter().map(|(instant, each)| ((*instant, key(each)), each)).collect();
            for run in index.iter() {
                let joined = Sorted::from_join(&probes, run, |(instant, _), &bindings, tuple| {
                    let mut bindings = bindings.clone();
                    match_terms(&atom.arguments, tuple, bound, &mut bindings, self.values)
                        .then_some((*instant, bindings))
                });
                found.extend(joined.elements.into_iter().flatten());
            }
        }
        Ok(distinct(found))
    }

    /// Whether a formula that has no parts and is no atom holds of `row`, which it may extend.
    fn test(&self, formula: &Formula, bound: &Variables, (instant, bindings): &mut Row) -> bool {
        match formula {
            Formula::During(times) => times.view().contains(*instant),
            Formula::Now(pattern) => {
                self.core.window.contains(*instant)
                    && match_terms(from_ref(pattern), &[self.values.integer(*instant)], bound, bindings, self.values)
            }
            _ => formula.holds_of_terms(bound, bindings, self.values),
        }
    }

    /// Keeps the bindings under which `part` holds at `enough` of the instants tried among `offsets`.
    fn quantify(
        &self,
        part: &Formula,
        offsets: Interval,
        bound: &Variables,
        rows: &[Row],
        enough: impl Fn(usize, usize) -> bool,
    ) -> Rows {
        let mut kept = Vec::new();
        self.survey(part, bound, rows, &|index| range(rows[index].0, offsets), &mut |outcome| {
            let found = outcome.found.iter().filter(|(_, instants)| enough(instants.len(), outcome.tried));
            kept.extend(found.map(|(bindings, _)| (rows[outcome.index].0, bindings.clone())));
        })?;
        Ok(kept)
    }

    /// `since` and `until`: `right` holds among `offsets`, and `left` from here to just short of the nearest such instant.
    fn until(&self, left: &Formula, offsets: Interval, right: &Formula, bound: &Variables, rows: &[Row]) -> Rows {
        let mut anchored = Vec::new();
        let mut gaps = Vec::new();
        self.survey(right, bound, rows, &|index| range(rows[index].0, offsets), &mut |outcome| {
            let now = rows[outcome.index].0;
            for (bindings, instants) in outcome.found {
                let (first, last) = (instants[0], instants[instants.len() - 1]);
                gaps.push(if offsets.lo < 0 { Interval::new(last + 1, now) } else { Interval::new(now, first - 1) });
                anchored.push((now, bindings.clone()));
            }
        })?;
        let mut kept = Vec::new();
        self.survey(left, &(bound | &right.free_variables()), &anchored, &|index| gaps[index], &mut |outcome| {
            if outcome.found.first().map_or(0, |(_, instants)| instants.len()) == outcome.tried {
                kept.push(anchored[outcome.index].clone());
            }
        })?;
        Ok(kept)
    }

    fn aggregate(&self, aggregate: &Aggregate, bound: &Variables, rows: &[Row]) -> Rows {
        let mut kept = Vec::new();
        self.survey(&aggregate.body, bound, rows, &|index| Interval::point(rows[index].0), &mut |outcome| {
            let tuple =
                |bindings: &Tuple| aggregate.tuple.iter().map(|term| term.value(bindings, self.values)).collect();
            let tuples: Sorted<Tuple> = outcome.found.iter().map(|(bindings, _)| tuple(bindings)).collect();
            let firsts = tuples.iter().map(|tuple| tuple.first().copied().unwrap_or_default());
            let mut row = rows[outcome.index].clone();
            if let Ok(Some(value)) = aggregate_value(aggregate.function, firsts, self.values)
                && match_terms(from_ref(&aggregate.result), &[value], bound, &mut row.1, self.values)
            {
                kept.push(row);
            }
        })?;
        Ok(kept)
    }

    /// Tries `part` for each row over that row's range of the timeline, and reports on each row.
    fn survey(
        &self,
        part: &Formula,
        bound: &Variables,
        rows: &[Row],
        range_of: &dyn Fn(usize) -> Interval,
        report: &mut dyn FnMut(Outcome<'_>),
    ) -> Result<(), Failure> {
        let free = part.free_variables();
        let sampler = Sampler::new(part, self.core);
        let inputs = &free & bound;
        let outputs = &free - bound;
        let mut next = 0;
        while next < rows.len() {
            let first = next;
            let mut asked = Vec::new();
            let mut tried = Vec::new();
            while next < rows.len() && asked.len() < PAIRS {
                let samples = sampler.samples(range_of(next).intersect(self.core.timeline))?;
                let given = restricted(&rows[next].1, &inputs);
                tried.push(samples.len());
                asked.extend(samples.into_iter().map(|instant| ((instant, given.clone()), next)));
                next += 1;
            }
            let asked: Sorted<(Row, usize)> = asked.into();
            let questions = distinct(asked.iter().map(|(question, _)| question.clone()).collect());
            let answers = self.satisfy(part, &inputs, questions)?.into_iter();
            let answers =
                answers.map(|(instant, bindings)| ((instant, restricted(&bindings, &inputs)), bindings)).collect();
            let joined = Sorted::from_join(&asked, &answers, |(instant, _), &index, answer: &Tuple| {
                let mut bindings = rows[index].1.clone();
                outputs.iter().for_each(|&output| bindings[output] = answer[output]);
                (index, bindings, *instant)
            });
            let mut groups = joined.chunk_by(|a, b| (a.0, &a.1) == (b.0, &b.1)).peekable();
            for (index, tried) in (first..).zip(tried) {
                let own = std::iter::from_fn(|| groups.next_if(|group| group[0].0 == index));
                let found: Vec<_> =
                    own.map(|group| (group[0].1.clone(), group.iter().map(|each| each.2).collect())).collect();
                report(Outcome { index, tried, found: &found });
            }
        }
        Ok(())
    }
}

fn range(instant: Instant, offsets: Interval) -> Interval {
    Interval::point(instant).dilate(offsets)
}

pub(crate) fn distinct(rows: Vec<Row>) -> Vec<Row> {
    Sorted::from_vec(rows).elements
}

/// `bindings` with all but the `kept` variables unbound.
pub(crate) fn restricted(bindings: &Tuple, kept: &Variables) -> Tuple {
    let mut restricted = Tuple::from_elem(Value::default(), bindings.len());
    kept.iter().for_each(|&variable| restricted[variable] = bindings[variable]);
    restricted
}

//! One relation for each predicate, from the program's facts and the loaded tables.

use crate::names::Predicates;
use crate::{Predicate, PredicateId};
use templog_limits::{Budget, Stop};
use templog_model::{Batch, Relation, Values};
use templog_syntax::{Fact, Signature, Span, Times};
use templog_time::{INFINITY, Interval, NEG_INFINITY, TimeSet};

const BATCH_ROWS: usize = 1 << 15;

/// The instants that `@ times` names.
pub fn time_set(times: Times) -> TimeSet {
    let first = Interval::new(times.lo.unwrap_or(NEG_INFINITY), times.hi.unwrap_or(INFINITY));
    times.every.map_or_else(|| first.into(), |period| TimeSet::every(first, period))
}

/// What is given of one predicate.
#[derive(Default)]
pub(crate) struct Given {
    batches: Vec<Batch>,
    loaded: Vec<Relation>,
    /// Its first fact in the program's text.
    pub(crate) first_fact: Option<Span>,
    /// Whether it is loaded, or has a fact at an instant other than 0.
    pub(crate) beyond_zero: bool,
}

/// What is given of each predicate. Every other predicate must have its id already.
pub(crate) fn gather(
    facts: &[Fact],
    loaded: Vec<(Signature, Relation)>,
    predicates: &mut Predicates,
    values: &Values,
    budget: &Budget,
) -> Result<Vec<Given>, Stop> {
    let mut given = Vec::new();
    let mut tuple = Vec::new();
    for run in facts.chunk_by(|a, b| a.predicate == b.predicate) {
        let given = entry(&mut given, predicates.id(&run[0].predicate));
        given.first_fact.get_or_insert(run[0].span);
        for fact in run {
            budget.check()?;
            tuple.clear();
            values.push_ground(&fact.arguments, &mut tuple);
            if given.batches.last().is_none_or(|batch| batch.len() >= BATCH_ROWS) {
                given.batches.push(Batch::default());
            }
            let last = given.batches.len() - 1;
            given.batches[last].push_set(&tuple, time_set(fact.times).view());
            given.beyond_zero |= fact.times != Times { lo: Some(0), hi: Some(0), every: None };
        }
    }
    for (signature, relation) in loaded {
        let given = entry(&mut given, predicates.id(&signature));
        given.beyond_zero = true;
        given.loaded.extend(Some(relation).filter(|relation| !relation.is_empty()));
    }
    given.resize_with(predicates.list.len(), Given::default);
    Ok(given)
}

fn entry(given: &mut Vec<Given>, id: PredicateId) -> &mut Given {
    given.resize_with(given.len().max(id + 1), Given::default);
    &mut given[id]
}

impl Given {
    /// All of it. A loaded relation that is all there is of its predicate is not copied.
    pub(crate) fn into_relation(mut self, predicate: &Predicate, budget: &Budget) -> Result<Relation, Stop> {
        match self.loaded.len() {
            0 if self.batches.is_empty() => Ok(Relation::empty(predicate.signature.arity)),
            1 if self.batches.is_empty() => Ok(self.loaded.remove(0)),
            _ => {
                self.batches.extend(self.loaded.into_iter().flat_map(|relation| relation.to_batches()));
                Relation::from_batches(predicate.signature.arity, self.batches, budget)
            }
        }
    }
}

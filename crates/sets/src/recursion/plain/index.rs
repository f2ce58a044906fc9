//! The rows of a relation by a key, which may be computed from them.

use super::plan::Step;
use super::set::Set;
use crate::context::Context;
use crate::data::{Tuple, TupleSet, group_rows};
use crate::recursion::Problem;
use smallvec::SmallVec;
use templog_lower::{Expression, PredicateId};
use templog_model::{Table, Value};

/// The indexes that plans have asked for. Each is brought up to date only when a plan that uses it is about to run.
#[derive(Default)]
pub(super) struct Indexes(pub Vec<Index>);

pub(super) struct Index {
    predicate: PredicateId,
    /// Expressions whose variables are the columns.
    key: Vec<Expression>,
    keys: TupleSet,
    groups: Groups,
    /// How many rows it has seen.
    seen: usize,
}

/// For each key, its tuples end to end.
enum Groups {
    Growing(Vec<SmallVec<[Value; 4]>>),
    Finished { bounds: Vec<u32>, tuples: Vec<Value>, arity: usize },
}

impl Indexes {
    /// The number of the index of `predicate` on `key`.
    pub fn number(&mut self, predicate: PredicateId, key: Vec<Expression>) -> usize {
        self.0.iter().position(|index| index.predicate == predicate && index.key == key).unwrap_or_else(|| {
            let keys = TupleSet::busy(key.len());
            let groups = Groups::Growing(Vec::new());
            self.0.push(Index { predicate, key, keys, groups, seen: 0 });
            self.0.len() - 1
        })
    }

    /// The mean number of rows for a key, if that index has seen any.
    pub fn fan_out(&self, predicate: PredicateId, key: &[Expression]) -> Option<f64> {
        let index = self.0.iter().find(|index| index.predicate == predicate && index.key == key && index.seen > 0)?;
        Some(index.seen as f64 / index.keys.len().max(1) as f64)
    }

    /// Gives the indexes of `steps` the finished tables, and the rows of `sets` that have been `followed` up.
    pub fn catch_up(&mut self, steps: &[Step], problem: Problem<'_>, sets: &[Set], followed: &[usize]) {
        for step in steps {
            match step {
                Step::Scan(scan) => {
                    let index = &mut self.0[scan.index];
                    match problem.predicates.iter().position(|&each| each == index.predicate) {
                        Some(slot) => index.extend(&sets[slot], followed[slot], &problem.cx),
                        None => index.fill(problem.db.table(index.predicate), &problem.cx),
                    }
                }
                Step::Smallest(ways) => ways.iter().for_each(|way| self.catch_up(way, problem, sets, followed)),
                Step::Match(_) | Step::Test(_) | Step::Member { .. } => {}
            }
        }
    }
}

impl Index {
    #[inline(always)]
    pub fn tuples(&self, key: &[Value]) -> &[Value] {
        match (&self.groups, self.keys.find(key)) {
            (_, None) => &[],
            (Groups::Growing(groups), Some(group)) => &groups[group],
            (Groups::Finished { bounds, tuples, arity }, Some(group)) => {
                &tuples[bounds[group] as usize * arity..bounds[group + 1] as usize * arity]
            }
        }
    }

    /// The number of the key of `tuple`, unless that has no value.
    #[inline]
    fn group(&mut self, tuple: &[Value], key: &mut [Value], cx: &Context<'_>) -> Option<usize> {
        for (value, expression) in std::iter::zip(&mut *key, &self.key) {
            *value = cx.checked(expression.value(tuple, cx.values))?;
        }
        Some(self.keys.insert(key).0)
    }

    fn extend(&mut self, set: &Set, end: usize, cx: &Context<'_>) {
        let mut key = Tuple::from_elem(Value::default(), self.key.len());
        for tuple in (std::mem::replace(&mut self.seen, end)..end).map(|row| set.tuple(row)) {
            if let (Some(group), Groups::Growing(groups)) = (self.group(tuple, &mut key, cx), &mut self.groups) {
                groups.resize_with(groups.len().max(group + 1), SmallVec::new);
                groups[group].extend(tuple.iter().copied());
            }
        }
    }

    fn fill(&mut self, table: &Table, cx: &Context<'_>) {
        if std::mem::replace(&mut self.seen, table.len()) == table.len() {
            return;
        }
        let mut key = Tuple::from_elem(Value::default(), self.key.len());
        let groups: Vec<_> =
            (0..table.len()).map(|row| self.group(table.tuple(row), &mut key, cx).map(|group| group as u32)).collect();
        let keyless = self.keys.len();
        let (bounds, order) =
            group_rows(table.len(), keyless + 1, |row| groups[row].map_or(keyless, |group| group as usize));
        let in_order = |order: Vec<u32>| order.into_iter().flat_map(|row| table.tuple(row as usize)).copied().collect();
        let tuples = order.map_or_else(|| table.flat_tuples().to_vec(), in_order);
        self.groups = Groups::Finished { bounds, tuples, arity: table.arity() };
    }
}

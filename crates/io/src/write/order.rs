//! Putting rows in the order of terms.
//!
//! Terms are compared only to rank the distinct values. Rows then sort as rows of ranks, which is a sort of integers.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::cmp::Ordering;
use templog_limits::{Budget, Stop};
use templog_model::{Batch, Relation, Table, Value, Values};
use templog_time::TimeRef;

/// The first id that is no natural number.
const FIRST_RANK: u32 = 1 << 31;
const ROWS_PER_TASK: usize = 1 << 15;

/// The rows of `relation`, in the order of terms.
pub fn sorted_rows<'a>(
    relation: &'a Relation,
    values: &Values,
) -> impl Iterator<Item = (&'a [Value], TimeRef<'a>)> + use<'a> {
    let mut rows: Vec<_> = relation.iter().collect();
    rows.par_sort_unstable_by(|a, b| values.compare_tuples(a.0, b.0));
    rows.into_iter()
}

/// Stand-ins for values, called keys, whose ids are in the order of the terms.
pub(super) struct Order {
    /// The values that are not their own keys, in order.
    pub ranked: Vec<Value>,
    keys: FxHashMap<Value, Value>,
    /// Whether small natural numbers are their own keys. They can be unless another number comes before one of them.
    naturals_stay: bool,
}

impl Order {
    pub fn new<'a>(
        relations: impl Iterator<Item = &'a Relation>,
        values: &Values,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let tuples: Vec<_> =
            relations.flat_map(Relation::parts).flat_map(|part| part.flat_tuples().chunks(ROWS_PER_TASK)).collect();
        let mut ranked = distinct(&tuples, |value| value.id() >= FIRST_RANK);
        let last_natural = templog_syntax::Number::Small(FIRST_RANK.into());
        let naturals_stay =
            !ranked.iter().any(|&value| values.as_number(value).is_some_and(|number| number < last_natural));
        if !naturals_stay {
            ranked.extend(distinct(&tuples, |value| value.id() < FIRST_RANK));
        }
        // Deep terms are slow to compare, so the sort too must give way to a limit.
        ranked
            .par_sort_unstable_by(|&a, &b| if budget.check().is_ok() { values.compare(a, b) } else { Ordering::Equal });
        budget.check()?;
        let keys = std::iter::zip(&ranked, FIRST_RANK..).map(|(&value, key)| (value, Value::from_id(key))).collect();
        Ok(Self { ranked, keys, naturals_stay })
    }

    #[inline]
    fn key(&self, value: Value) -> Value {
        if self.naturals_stay && value.id() < FIRST_RANK { value } else { self.keys[&value] }
    }

    /// The place in [`Self::ranked`] of the value of `key`, unless it is the natural number that is its id.
    #[inline]
    pub fn rank(key: Value) -> Option<usize> {
        key.id().checked_sub(FIRST_RANK).map(|rank| rank as usize)
    }

    #[inline]
    pub fn value(&self, key: Value) -> Value {
        Self::rank(key).map_or(key, |rank| self.ranked[rank])
    }

    /// The rows of `relation`, as keys, in order.
    pub fn sort<'a>(&self, relation: &'a Relation) -> Vec<Cow<'a, Table>> {
        let mut parts: Vec<_> = relation.parts().iter().collect();
        parts.sort_by_key(|part| part.tuple(0));
        let is_in_order = parts.iter().all(|part| part.is_sorted())
            && parts.windows(2).all(|pair| pair[0].tuple(pair[0].len() - 1) < pair[1].tuple(0))
            && self.naturals_stay
            && (self.ranked.is_empty()
                || parts.iter().all(|part| part.flat_tuples().iter().all(|value| value.id() < FIRST_RANK)));
        if is_in_order {
            return parts.into_iter().map(Cow::Borrowed).collect();
        }
        let tasks: Vec<_> = parts
            .iter()
            .flat_map(|part| (0..part.len()).step_by(ROWS_PER_TASK).map(move |first| (part, first)))
            .collect();
        let batches = tasks.into_par_iter().map(|(part, first)| {
            let rows = first..part.len().min(first + ROWS_PER_TASK);
            let (mut batch, mut keys) = (Batch::with_capacity(part.arity(), rows.len()), Vec::new());
            for row in rows {
                keys.clear();
                keys.extend(part.tuple(row).iter().map(|&value| self.key(value)));
                batch.push_set(&keys, part.times(row));
            }
            batch
        });
        vec![Cow::Owned(Table::from_batches(relation.arity(), batches.collect()))]
    }
}

fn distinct(tuples: &[&[Value]], wanted: impl Fn(Value) -> bool + Sync) -> Vec<Value> {
    let share = tuples.len().div_ceil(rayon::current_num_threads()).max(1);
    let gather = |pieces: &[&[Value]]| {
        pieces.iter().copied().flatten().copied().filter(|&value| wanted(value)).collect::<FxHashSet<_>>()
    };
    let mut found: Vec<_> = tuples.par_chunks(share).flat_map_iter(gather).collect();
    found.par_sort_unstable();
    found.dedup();
    found
}

//! Putting rows in the order of terms.
//!
//! Terms are compared only to rank the distinct values. Rows then sort as rows of ranks, which is a sort of integers.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::cmp::Ordering;
use templog_limits::{Budget, Stop};
use templog_model::{Batch, Relation, Table, Value, Values, View};
use templog_syntax::Number;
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
    interned_keys: Vec<Value>,
    inline_keys: FxHashMap<Value, Value>,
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
        let mut ranked = distinct_interned(&tuples, values);
        let last_natural = Number::Small(FIRST_RANK.into());
        let is_negative = |value: &Value| value.as_inline().is_some_and(|integer| integer < 0);
        let naturals_stay =
            !ranked.iter().filter_map(|&value| values.as_number(value)).any(|number| number < last_natural)
                && !tuples.par_iter().any(|piece| piece.iter().any(is_negative));
        if !naturals_stay {
            ranked.extend(distinct_inline(&tuples));
        }
        let ranked = sorted(ranked, values, budget)?;
        let mut order = Self { ranked, interned_keys: Vec::new(), inline_keys: FxHashMap::default(), naturals_stay };
        order.interned_keys.resize(values.interned_count(), Value::default());
        for (&value, key) in std::iter::zip(&order.ranked, (FIRST_RANK..).map(Value::from_id)) {
            match position(value) {
                Some(position) => order.interned_keys[position] = key,
                None => _ = order.inline_keys.insert(value, key),
            }
        }
        Ok(order)
    }

    #[inline]
    fn key(&self, value: Value) -> Value {
        match position(value) {
            Some(position) => self.interned_keys[position],
            None if self.naturals_stay => value,
            None => self.inline_keys[&value],
        }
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
    pub fn sort<'a>(&self, relation: &'a Relation, budget: &Budget) -> Result<Vec<Cow<'a, Table>>, Stop> {
        let mut parts: Vec<_> = relation.parts().iter().collect();
        parts.sort_by_key(|part| part.tuple(0));
        let is_in_order = parts.iter().all(|part| part.is_sorted())
            && parts.windows(2).all(|pair| pair[0].tuple(pair[0].len() - 1) < pair[1].tuple(0))
            && self.naturals_stay
            && (self.ranked.is_empty()
                || parts.iter().all(|part| part.flat_tuples().iter().all(|value| value.id() < FIRST_RANK)));
        if is_in_order {
            return Ok(parts.into_iter().map(Cow::Borrowed).collect());
        }
        let tasks: Vec<_> = parts
            .iter()
            .flat_map(|part| (0..part.len()).step_by(ROWS_PER_TASK).map(move |first| (part, first)))
            .collect();
        let batches = tasks.into_par_iter().map(|(part, first)| {
            let rows = first..part.len().min(first + ROWS_PER_TASK);
            let mut batch = Batch::with_capacity(part.arity(), rows.len());
            let mut keys = Vec::new();
            for row in rows {
                keys.clear();
                keys.extend(part.tuple(row).iter().map(|&value| self.key(value)));
                batch.push_set(&keys, part.times(row));
            }
            batch
        });
        Ok(vec![Cow::Owned(Table::from_batches(relation.arity(), batches.collect(), budget)?)])
    }
}

/// The place of an interned value among all of them.
#[inline]
fn position(value: Value) -> Option<usize> {
    value.as_inline().is_none().then(|| (value.id() - FIRST_RANK) as usize)
}

/// `pieces`, in a group for each thread.
fn groups<'a>(pieces: &'a [&'a [Value]]) -> impl ParallelIterator<Item = impl Iterator<Item = Value>> {
    let size = pieces.len().div_ceil(rayon::current_num_threads()).max(1);
    pieces.par_chunks(size).map(|group| group.iter().copied().flatten().copied())
}

fn distinct_interned(pieces: &[&[Value]], values: &Values) -> Vec<Value> {
    let count = values.interned_count();
    let marks = groups(pieces).map(|group| {
        let mut seen = vec![0_u64; count.div_ceil(64)];
        group.filter_map(position).for_each(|position| seen[position / 64] |= 1 << (position % 64));
        seen
    });
    let seen = marks.reduce_with(|a, b| std::iter::zip(a, b).map(|(a, b)| a | b).collect()).unwrap_or_default();
    let is_seen = |position: &usize| seen[position / 64] >> (position % 64) & 1 == 1;
    (0..seen.len() * 64).filter(is_seen).map(|position| Value::from_id(FIRST_RANK + position as u32)).collect()
}

fn distinct_inline(pieces: &[&[Value]]) -> Vec<Value> {
    let sets = groups(pieces).map(|group| group.filter(|value| value.as_inline().is_some()).collect::<FxHashSet<_>>());
    let mut found: Vec<_> = sets.flatten_iter().collect();
    found.par_sort_unstable();
    found.dedup();
    found
}

/// Sorts by a prefix of each term, and looks at the terms themselves only to break ties.
fn sorted(distinct: Vec<Value>, values: &Values, budget: &Budget) -> Result<Vec<Value>, Stop> {
    let prefix = |value| match values.view(value) {
        View::Number(number) => (0, (number.to_f64() as i64).cast_unsigned() ^ (1 << 63)),
        View::Symbol(name) => {
            (1, u64::from_be_bytes(std::array::from_fn(|at| name.as_bytes().get(at).copied().unwrap_or(0))))
        }
        View::Compound(..) => (2_u8, 0),
    };
    let mut keyed: Vec<_> =
        distinct.into_par_iter().with_min_len(1 << 10).map(|value| (prefix(value), value)).collect();
    // Deep terms are slow to compare, so the sort too must give way to a limit.
    let whole = |a, b| if budget.check().is_ok() { values.compare(a, b) } else { Ordering::Equal };
    keyed.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| whole(a.1, b.1)));
    budget.check().map(|()| keyed.into_iter().map(|entry| entry.1).collect())
}

//! Which tuples compete, and which of them is the better.

use super::Problem;
use crate::shape::Best;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use templog_model::{Table, Value, Values};

/// The competition among one predicate's tuples.
///
/// Numbers and other terms compete apart, since arithmetic on the latter is a fault that must still be found.
pub(super) struct Ranking<'a> {
    values: &'a Values,
    best: Option<Best>,
    /// The places of the seeds' values that are no numbers, best first.
    places: FxHashMap<Value, i64>,
}

impl<'a> Ranking<'a> {
    /// One for each predicate.
    pub fn of_each(problem: Problem<'a>) -> Vec<Self> {
        let each = std::iter::zip(problem.best, problem.seeds);
        each.map(|(&best, seeds)| Self::new(problem.cx.values, best, seeds)).collect()
    }

    fn new(values: &'a Values, best: Option<Best>, seeds: &Table) -> Self {
        let unplaced = Self { values, best, places: FxHashMap::default() };
        let column = best.iter().flat_map(|best| seeds.iter().map(|(tuple, _)| tuple[best.column]));
        let mut terms: Vec<_> = column.filter(|&value| !unplaced.is_number(value)).collect();
        terms.sort_unstable_by(|&a, &b| unplaced.order(a, b));
        Self { places: std::iter::zip(terms, 0..).collect(), ..unplaced }
    }

    #[inline]
    pub fn is_number(&self, value: Value) -> bool {
        value.as_inline().is_some() || self.values.as_number(value).is_some()
    }

    /// Turns `tuple` into its key, which it shares with its competitors, and returns the value by which it competes.
    #[inline]
    pub fn take_value(&self, tuple: &mut [Value]) -> Value {
        let Some(best) = self.best else { return Value::default() };
        let value = tuple[best.column];
        tuple[best.column] = match self.is_number(value) {
            true => Value::default(),
            false if best.ranks_all_terms => Value::from_id(1),
            false => value,
        };
        value
    }

    /// The inverse of [`Self::take_value`].
    #[inline]
    pub fn put_value(&self, key: &mut [Value], value: Value) {
        self.best.inspect(|best| key[best.column] = value);
    }

    /// The better of two values is the `Less`.
    #[inline]
    pub fn order(&self, a: Value, b: Value) -> Ordering {
        let order = match (a.as_inline(), b.as_inline()) {
            (Some(a), Some(b)) => a.cmp(&b),
            _ => self.values.compare(a, b),
        };
        if self.best.is_none_or(|best| best.is_least) { order } else { order.reverse() }
    }

    /// A number that is, as a rule, the less for the better of two competitors.
    #[inline]
    pub fn priority(&self, value: Value) -> i64 {
        let Some(best) = self.best else { return i64::MIN };
        let Some(number) = self.values.as_number(value) else { return self.places.get(&value).map_or(0, |&at| at) };
        let bits = if best.is_least { number.to_f64() } else { -number.to_f64() }.to_bits() as i64;
        bits ^ ((bits >> 63) & i64::MAX)
    }
}

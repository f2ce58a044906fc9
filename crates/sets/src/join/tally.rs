//! An aggregate's value while tuples come and go.

use super::sum::Sum;
use crate::context::Context;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use templog_model::{Value, Values};
use templog_syntax::{AggregateFunction, ArithmeticError, Number};

/// The state of one aggregate over the tuples that hold now, given by their first components.
#[derive(Clone)]
pub(crate) enum Tally<'v> {
    Count(i64),
    Sum { sum: Sum, non_numbers: i64 },
    Min(BTreeMap<Ordered<'v>, i64>),
    Max(BTreeMap<Ordered<'v>, i64>),
}

impl<'v> Tally<'v> {
    pub fn new(function: AggregateFunction) -> Self {
        match function {
            AggregateFunction::Count => Self::Count(0),
            AggregateFunction::Sum => Self::Sum { sum: Sum::default(), non_numbers: 0 },
            AggregateFunction::Min => Self::Min(BTreeMap::new()),
            AggregateFunction::Max => Self::Max(BTreeMap::new()),
        }
    }

    /// Adds a tuple if `sign` is 1, and takes it away if it is -1.
    #[inline]
    pub fn change(&mut self, first: Value, sign: i64, values: &'v Values) {
        match self {
            Self::Count(count) => *count += sign,
            Self::Sum { sum, non_numbers } => match values.as_number(first) {
                Some(number) => sum.add(&number, sign),
                None => *non_numbers += sign,
            },
            Self::Min(counts) | Self::Max(counts) => {
                let count = counts.entry(Ordered(first, values)).or_default();
                *count += sign;
                if *count == 0 {
                    counts.remove(&Ordered(first, values));
                }
            }
        }
    }

    #[inline]
    pub fn result(&self, cx: &Context<'_>) -> Option<Outcome> {
        match self {
            Self::Count(count) => Some(Outcome::Number(Number::Small(*count))),
            Self::Sum { sum, non_numbers } => {
                let sum = if *non_numbers > 0 { Err(ArithmeticError::NotANumber) } else { sum.value() };
                cx.checked(sum).map(Outcome::Number)
            }
            Self::Min(counts) => counts.first_key_value().map(|(least, _)| Outcome::Value(least.0)),
            Self::Max(counts) => counts.last_key_value().map(|(greatest, _)| Outcome::Value(greatest.0)),
        }
    }

    pub fn value(&self, cx: &Context<'_>) -> Option<Value> {
        self.result(cx).map(|outcome| outcome.value(cx.values))
    }
}

/// An aggregate's result. A number is interned only if somebody asks for it.
#[derive(Clone, PartialEq)]
pub(crate) enum Outcome {
    Number(Number),
    Value(Value),
}

impl Outcome {
    #[inline]
    pub fn value(&self, values: &Values) -> Value {
        match self {
            Self::Number(number) => values.number(number.clone()),
            Self::Value(value) => *value,
        }
    }
}

/// A value in the order of terms.
#[derive(Clone, Copy)]
pub(crate) struct Ordered<'v>(pub Value, pub &'v Values);

impl Ord for Ordered<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.1.compare(self.0, other.0)
    }
}

impl PartialOrd for Ordered<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ordered<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Eq for Ordered<'_> {}

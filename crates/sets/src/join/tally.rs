//! An aggregate's value while tuples come and go.

use num_rational::BigRational;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use templog_model::{Value, Values};
use templog_syntax::{AggregateFunction, ArithmeticError, Number};

/// The state of one aggregate over the tuples that hold now, given by their first components.
#[derive(Clone)]
pub(crate) enum Tally<'v> {
    Count(i64),
    /// Exact, so that taking a float away undoes adding it.
    Sum {
        small: i128,
        rest: Option<Box<BigRational>>,
        non_numbers: i64,
    },
    Min(BTreeMap<Ordered<'v>, i64>),
    Max(BTreeMap<Ordered<'v>, i64>),
}

impl<'v> Tally<'v> {
    pub fn new(function: AggregateFunction) -> Self {
        match function {
            AggregateFunction::Count => Self::Count(0),
            AggregateFunction::Sum => Self::Sum { small: 0, rest: None, non_numbers: 0 },
            AggregateFunction::Min => Self::Min(BTreeMap::new()),
            AggregateFunction::Max => Self::Max(BTreeMap::new()),
        }
    }

    /// Adds a tuple if `sign` is 1, and takes it away if it is -1.
    pub fn change(&mut self, tuple: &[Value], sign: i64, values: &'v Values) {
        let first = tuple.first().copied().unwrap_or_default();
        match self {
            Self::Count(count) => *count += sign,
            Self::Sum { small, rest, non_numbers } => match values.as_number(first) {
                Some(Number::Small(integer)) => *small += i128::from(integer) * i128::from(sign),
                Some(number) if sign > 0 => **rest.get_or_insert_default() += number.to_rational(),
                Some(number) => **rest.get_or_insert_default() -= number.to_rational(),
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

    pub fn value(&self, values: &Values) -> Option<Value> {
        match self {
            Self::Count(count) => Some(values.integer(*count)),
            Self::Sum { small, rest, non_numbers } => {
                let sum = match (i64::try_from(*small), rest) {
                    _ if *non_numbers > 0 => Err(ArithmeticError::NotANumber),
                    (Ok(sum), None) => Ok(Number::Small(sum)),
                    _ => Number::from_rational(
                        &(rest.as_deref().cloned().unwrap_or_default() + BigRational::from_integer((*small).into())),
                    ),
                };
                sum.ok().map(|sum| values.number(sum))
            }
            Self::Min(counts) => counts.first_key_value().map(|(least, _)| least.0),
            Self::Max(counts) => counts.last_key_value().map(|(greatest, _)| greatest.0),
        }
    }
}

/// A value in the order of terms.
#[derive(Clone, Copy)]
pub(crate) struct Ordered<'v>(Value, &'v Values);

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

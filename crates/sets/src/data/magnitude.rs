//! How far from 0 some numbers lie.

use rayon::prelude::*;
use templog_model::{Table, Values};
use templog_syntax::Number;

/// Bounds on absolute values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Magnitude {
    pub least: f64,
    pub most: f64,
    /// Whether none is below 0.
    pub is_positive: bool,
}

impl Magnitude {
    /// That of no number at all.
    const NONE: Self = Self { least: 1.0, most: 1.0, is_positive: true };

    pub fn of(number: &Number) -> Option<Self> {
        let value = number.to_f64();
        Self { least: value.abs(), most: value.abs(), is_positive: value >= 0.0 }.finite()
    }

    pub fn up_to(most: f64) -> Self {
        Self { least: 0.0, most, is_positive: false }
    }

    /// That of a column, if it has only numbers.
    pub fn of_column(table: &Table, column: usize, values: &Values) -> Option<Self> {
        let rows = (0..table.len()).into_par_iter().with_min_len(1 << 14);
        let each = rows.map(|row| Self::of(&values.as_number(table.tuple(row)[column])?));
        each.try_reduce(|| Self::NONE, |a, b| Some(a.hull(b)))
    }

    pub fn hull(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            is_positive: self.is_positive && other.is_positive,
        }
    }

    /// Itself, if rounding cannot take it to infinity. A lower bound that rounding could take to 0 is given up.
    pub fn finite(self) -> Option<Self> {
        (self.most < 1e290).then_some(Self { least: if self.least < 1e-290 { 0.0 } else { self.least }, ..self })
    }
}

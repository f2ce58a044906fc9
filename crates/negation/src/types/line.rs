//! Unions of intervals, in a form in which equal sets are equal values.

use std::ops::Bound;
use templog_syntax::{Number, Operation};

/// The place just before a number, or just after it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Boundary {
    pub number: Number,
    pub after: bool,
}

/// A set of integers, or of numbers that are not integers. Membership flips at each cut.
///
/// No two cuts have the same members below them, so a member of the domain lies between any two.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Line {
    from_minus_infinity: bool,
    boundaries: Vec<Boundary>,
}

pub(super) fn is_integer(number: &Number) -> bool {
    !matches!(number, Number::Float(_))
}

/// `integer + step`, or `integer` itself at the limit on digits.
pub(super) fn step(integer: &Number, step: i64) -> Number {
    integer.apply(Operation::Add, &Number::Small(step)).unwrap_or_else(|_| integer.clone())
}

pub(super) fn floor(number: &Number) -> Number {
    match number {
        Number::Float(value) => Number::Small(value.floor() as i64),
        integer => integer.clone(),
    }
}

impl Boundary {
    /// Among the integers, every cut is the one just before the next integer.
    fn among_integers(self) -> Self {
        let skips = self.after || !is_integer(&self.number);
        Self { number: step(&floor(&self.number), skips.into()), after: false }
    }

    /// Among the other numbers, nothing lies between the two sides of an integer.
    fn among_fractions(self) -> Self {
        Self { after: self.after && !is_integer(&self.number), ..self }
    }
}

impl Line {
    pub fn integers(lo: Bound<&Number>, hi: Bound<&Number>) -> Self {
        Self::range(lo, hi, Boundary::among_integers)
    }

    pub fn fractions(lo: Bound<&Number>, hi: Bound<&Number>) -> Self {
        Self::range(lo, hi, Boundary::among_fractions)
    }

    fn range(lo: Bound<&Number>, hi: Bound<&Number>, normal: fn(Boundary) -> Boundary) -> Self {
        let boundary = |bound: Bound<&Number>, upper: bool| match bound {
            Bound::Included(number) => Some(normal(Boundary { number: number.clone(), after: upper })),
            Bound::Excluded(number) => Some(normal(Boundary { number: number.clone(), after: !upper })),
            Bound::Unbounded => None,
        };
        match (boundary(lo, false), boundary(hi, true)) {
            (Some(lo), Some(hi)) if lo >= hi => Self::default(),
            (lo, hi) => Self { from_minus_infinity: lo.is_none(), boundaries: lo.into_iter().chain(hi).collect() },
        }
    }

    pub fn is_empty(&self) -> bool {
        !self.from_minus_infinity && self.boundaries.is_empty()
    }

    pub fn is_full(&self) -> bool {
        self.from_minus_infinity && self.boundaries.is_empty()
    }

    pub fn contains(&self, number: &Number) -> bool {
        let below = self.boundaries.partition_point(|boundary| (&boundary.number, boundary.after) <= (number, false));
        self.from_minus_infinity ^ (below % 2 == 1)
    }

    pub fn complement(&self) -> Self {
        Self { from_minus_infinity: !self.from_minus_infinity, boundaries: self.boundaries.clone() }
    }

    pub fn combine(&self, other: &Self, keep: impl Fn(bool, bool) -> bool) -> Self {
        let (mut left, mut right) = (self.boundaries.iter().peekable(), other.boundaries.iter().peekable());
        let mut in_left = self.from_minus_infinity;
        let mut in_right = other.from_minus_infinity;
        let mut result = Self { from_minus_infinity: keep(in_left, in_right), boundaries: Vec::new() };
        while let Some(boundary) = left.peek().into_iter().chain(right.peek()).min().copied() {
            let before = keep(in_left, in_right);
            in_left ^= left.next_if_eq(&boundary).is_some();
            in_right ^= right.next_if_eq(&boundary).is_some();
            if keep(in_left, in_right) != before {
                result.boundaries.push(boundary.clone());
            }
        }
        result
    }

    /// The maximal intervals, in order. `None` is an infinite end.
    pub fn intervals(&self) -> Vec<(Option<&Boundary>, Option<&Boundary>)> {
        let ends: Vec<_> =
            self.from_minus_infinity.then_some(None).into_iter().chain(self.boundaries.iter().map(Some)).collect();
        ends.chunks(2).map(|pair| (pair[0], pair.get(1).copied().flatten())).collect()
    }

    /// The least and greatest member of each interval of a set of integers.
    pub fn integer_ranges(&self) -> Vec<(Option<Number>, Option<Number>)> {
        let ends = |(lo, hi): (Option<&Boundary>, Option<&Boundary>)| {
            (lo.map(|boundary| boundary.number.clone()), hi.map(|boundary| step(&boundary.number, -1)))
        };
        self.intervals().into_iter().map(ends).collect()
    }

    /// A set of integers, moved by an integer.
    pub fn shifted(&self, distance: &Number) -> Option<Self> {
        let shift = |boundary: &Boundary| {
            Some(Boundary { number: boundary.number.apply(Operation::Add, distance).ok()?, after: false })
        };
        Some(Self { boundaries: self.boundaries.iter().map(shift).collect::<Option<_>>()?, ..*self })
    }
}

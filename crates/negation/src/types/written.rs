//! Between types as they are written and the sets that they denote.

use super::line::{Boundary, Line, is_integer};
use super::{Parts, Type};
use std::ops::Bound;
use templog_syntax::{Name, Number, Type as Written};

impl Type {
    /// The set that `written` denotes. Its type variables stay unknown.
    pub fn of(written: &Written) -> Self {
        Self::instance(written, &|variable| Self::split(variable, Self::Any, Self::None))
    }

    /// The set that `written` denotes when each type variable has the given `meaning`.
    pub fn instance(written: &Written, meaning: &impl Fn(&Name) -> Self) -> Self {
        match written {
            Written::Any => Self::Any,
            Written::None => Self::None,
            Written::Int(lo, hi) => Self::integers(lo.as_ref(), hi.as_ref()),
            Written::Real(lo, hi) => Self::reals(lo.as_ref(), hi.as_ref()),
            Written::List(items) => Self::list(Self::instance(items, meaning)),
            Written::Variable(variable) => meaning(variable),
            Written::Not(other) => Self::instance(other, meaning).complement(),
            Written::Or(all) => {
                Self::union_of(&all.iter().map(|each| Self::instance(each, meaning)).collect::<Vec<_>>())
            }
            Written::And(all) => {
                let outside: Vec<_> = all.iter().map(|each| Self::instance(each, meaning).complement()).collect();
                Self::union_of(&outside).complement()
            }
        }
    }

    /// A way to write it.
    pub fn written(&self) -> Written {
        match self {
            Self::Any => Written::Any,
            Self::None => Written::None,
            Self::Plain(parts) if parts.others => not(self.complement().written()),
            Self::Plain(parts) => either(parts.numbers().into_iter().chain(parts.families()).collect()),
            Self::Split(split) => {
                let variable = Written::Variable(split.variable.clone());
                let cases = [(variable.clone(), &split.inside), (not(variable), &split.outside)];
                let case = |(side, members): (Written, &Self)| match members {
                    Self::None => None,
                    Self::Any => Some(side),
                    _ => Some(both(vec![side, members.written()])),
                };
                either(cases.into_iter().filter_map(case).collect())
            }
        }
    }
}

impl Parts {
    /// A `real` range for each interval of fractions, less the integers that it lacks; then the other integers.
    fn numbers(&self) -> Vec<Written> {
        let end = |boundary: Option<&Boundary>, upper: bool| {
            let Some(Boundary { number, after }) = boundary else { return Bound::Unbounded };
            let closed = if is_integer(number) { self.integers.contains(number) } else { *after == upper };
            if closed { Bound::Included(number.clone()) } else { Bound::Excluded(number.clone()) }
        };
        let mut rest = self.integers.clone();
        let mut pieces = Vec::new();
        for (lo, hi) in self.fractions.intervals() {
            let (lo, hi) = (end(lo, false), end(hi, true));
            let spanned = Line::integers(lo.as_ref(), hi.as_ref());
            let lacking = spanned.combine(&self.integers, |spanned, member| spanned && !member);
            rest = rest.combine(&spanned, |member, spanned| member && !spanned);
            pieces.push(both([Written::Real(lo, hi)].into_iter().chain(integer_ranges(&lacking).map(not)).collect()));
        }
        pieces.extend(integer_ranges(&rest));
        pieces
    }

    fn families(&self) -> impl Iterator<Item = Written> {
        let list = |items: &Type| Written::List(Box::new(items.written()));
        self.lists.0.iter().map(move |family| {
            both([list(&family.items)].into_iter().chain(family.except.iter().map(list).map(not)).collect())
        })
    }
}

fn integer_ranges(integers: &Line) -> impl Iterator<Item = Written> + use<> {
    let end = |number: Option<Number>| number.map_or(Bound::Unbounded, Bound::Included);
    integers.integer_ranges().into_iter().map(move |(lo, hi)| Written::Int(end(lo), end(hi)))
}

fn not(written: Written) -> Written {
    Written::Not(Box::new(written))
}

fn either(pieces: Vec<Written>) -> Written {
    <[_; 1]>::try_from(pieces).map_or_else(Written::Or, |[only]| only)
}

fn both(pieces: Vec<Written>) -> Written {
    <[_; 1]>::try_from(pieces).map_or_else(Written::And, |[only]| only)
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.written().fmt(out)
    }
}

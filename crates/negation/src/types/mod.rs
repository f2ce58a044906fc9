//! Types: sets of ground terms, closed under union, intersection and complement.
//!
//! The ground terms fall into four parts: integers, other numbers, proper lists, and the rest. A type says
//! which members of each part it has. The operations return [`Type::None`] for every empty type and
//! [`Type::Any`] for every full one, so each test is a match on a result.

mod line;
mod lists;
mod members;
mod written;

use line::Line;
use lists::Lists;
use std::ops::Bound;
use std::sync::Arc;
use templog_syntax::{Comparison, Name, Number};

/// A set of ground terms.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Type {
    /// Every term.
    #[default]
    Any,
    /// No term.
    None,
    /// Some terms, whatever the type variables stand for, unless they occur within a `list`.
    Plain(Arc<Parts>),
    /// Terms that depend on a type variable.
    Split(Arc<Split>),
}

/// The members of a type in each part of the terms.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parts {
    integers: Line,
    fractions: Line,
    lists: Lists,
    others: bool,
}

/// `variable & inside | ~variable & outside`. The branches split only on variables later in the alphabet.
#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    variable: Name,
    inside: Type,
    outside: Type,
}

impl From<Parts> for Type {
    fn from(parts: Parts) -> Self {
        let Parts { integers, fractions, lists, others } = &parts;
        if !others && integers.is_empty() && fractions.is_empty() && lists.0.is_empty() {
            Self::None
        } else if *others && integers.is_full() && fractions.is_full() && lists.complement().0.is_empty() {
            Self::Any
        } else {
            Self::Plain(Arc::new(parts))
        }
    }
}

impl Type {
    /// `int[lo,hi]`.
    pub fn integers(lo: Bound<&Number>, hi: Bound<&Number>) -> Self {
        Parts { integers: Line::integers(lo, hi), ..Parts::default() }.into()
    }

    /// `real[lo,hi]`.
    pub fn reals(lo: Bound<&Number>, hi: Bound<&Number>) -> Self {
        Parts { integers: Line::integers(lo, hi), fractions: Line::fractions(lo, hi), ..Parts::default() }.into()
    }

    /// `int`.
    pub fn int() -> Self {
        Self::integers(Bound::Unbounded, Bound::Unbounded)
    }

    /// `real`.
    pub fn real() -> Self {
        Self::reals(Bound::Unbounded, Bound::Unbounded)
    }

    /// The type of this number alone.
    pub fn number(number: &Number) -> Self {
        Self::reals(Bound::Included(number), Bound::Included(number))
    }

    /// `list(items)`.
    pub fn list(items: Self) -> Self {
        Parts { lists: Lists::of(items), ..Parts::default() }.into()
    }

    /// The terms that compare so with `number`. Numbers come before all other terms.
    pub fn compared(comparison: Comparison, number: &Number) -> Self {
        match comparison {
            Comparison::Less => Self::reals(Bound::Unbounded, Bound::Excluded(number)),
            Comparison::LessOrEqual => Self::reals(Bound::Unbounded, Bound::Included(number)),
            Comparison::Greater => Self::compared(Comparison::LessOrEqual, number).complement(),
            Comparison::GreaterOrEqual => Self::compared(Comparison::Less, number).complement(),
        }
    }

    fn split(variable: &Name, inside: Self, outside: Self) -> Self {
        if inside == outside {
            return inside;
        }
        Self::Split(Arc::new(Split { variable: variable.clone(), inside, outside }))
    }

    /// Whether it has no member, whatever its type variables stand for.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::None)
    }

    /// Whether `other` has all its members, whatever the type variables stand for.
    pub fn is_subtype_of(&self, other: &Self) -> bool {
        self == other || self.without(other).is_empty()
    }

    /// Whether the two may share a member.
    pub fn intersects(&self, other: &Self) -> bool {
        !self.intersection(other).is_empty()
    }

    /// `~self`.
    pub fn complement(&self) -> Self {
        match self {
            Self::Any => Self::None,
            Self::None => Self::Any,
            Self::Split(split) => Self::split(&split.variable, split.inside.complement(), split.outside.complement()),
            Self::Plain(parts) => Self::Plain(Arc::new(Parts {
                integers: parts.integers.complement(),
                fractions: parts.fractions.complement(),
                lists: parts.lists.complement(),
                others: !parts.others,
            })),
        }
    }

    /// `self & other`.
    pub fn intersection(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::None, _) | (_, Self::None) => Self::None,
            (Self::Any, only) | (only, Self::Any) => only.clone(),
            (Self::Plain(a), Self::Plain(b)) => a.combine(b, |a, b| a && b, Lists::intersection),
            _ => self.by_cases(other, Self::intersection),
        }
    }

    /// `self | other`.
    pub fn union(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Any, _) | (_, Self::Any) => Self::Any,
            (Self::None, only) | (only, Self::None) => only.clone(),
            (Self::Plain(a), Self::Plain(b)) => a.combine(b, |a, b| a || b, Lists::union),
            _ => self.by_cases(other, Self::union),
        }
    }

    /// `self & ~other`.
    pub fn without(&self, other: &Self) -> Self {
        self.intersection(&other.complement())
    }

    /// The union of them all. Halving keeps a long union from taking quadratic time.
    pub fn union_of(types: &[Self]) -> Self {
        match types {
            [] => Self::None,
            [only] => only.clone(),
            _ => {
                let (left, right) = types.split_at(types.len() / 2);
                Self::union_of(left).union(&Self::union_of(right))
            }
        }
    }

    /// Combines the two on each side of their first type variable.
    fn by_cases(&self, other: &Self, combine: fn(&Self, &Self) -> Self) -> Self {
        let Some(variable) = self.first_variable().into_iter().chain(other.first_variable()).min() else {
            return combine(self, other);
        };
        let (a, not_a) = self.cases(variable);
        let (b, not_b) = other.cases(variable);
        Self::split(variable, combine(a, b), combine(not_a, not_b))
    }

    fn first_variable(&self) -> Option<&Name> {
        if let Self::Split(split) = self { Some(&split.variable) } else { None }
    }

    fn cases(&self, variable: &Name) -> (&Self, &Self) {
        match self {
            Self::Split(split) if split.variable == *variable => (&split.inside, &split.outside),
            _ => (self, self),
        }
    }

    /// A type that has every item of every list in this one.
    pub fn items(&self) -> Self {
        match self {
            Self::Any | Self::None => self.clone(),
            Self::Plain(parts) => parts.lists.0.iter().fold(Self::None, |all, family| all.union(&family.items)),
            Self::Split(split) => split.inside.items().union(&split.outside.items()),
        }
    }

    /// Its integers, each moved by the integer `distance`.
    pub fn shifted_integers(&self, distance: &Number) -> Option<Self> {
        match self.intersection(&Self::int()) {
            Self::Plain(parts) => {
                Some(Parts { integers: parts.integers.shifted(distance)?, ..Parts::default() }.into())
            }
            Self::None => Some(Self::None),
            _ => None,
        }
    }
}

impl Parts {
    fn combine(&self, other: &Self, keep: fn(bool, bool) -> bool, lists: fn(&Lists, &Lists) -> Lists) -> Type {
        Type::from(Self {
            integers: self.integers.combine(&other.integers, keep),
            fractions: self.fractions.combine(&other.fractions, keep),
            lists: lists(&self.lists, &other.lists),
            others: keep(self.others, other.others),
        })
    }
}

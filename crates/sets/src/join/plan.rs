//! A formula with its joins ordered and its indexes chosen.

use super::Pattern;
use crate::data::{Frozen, Index};
use std::sync::Arc;
use templog_lower::{Expression, Formula, Term, VariableId, Variables, has_type};
use templog_model::{Value, Values};
use templog_syntax::{AggregateFunction, Comparison, Type};
use templog_time::{Interval, TimeSet};

/// How to evaluate a formula. It may yield a binding more than once, with other instants.
pub(crate) enum Plan {
    Scan(Scan),
    During(TimeSet),
    Builtin(Builtin),
    /// `now(T)` with `T` bound.
    At(Term),
    /// Drops the instants that are after the value, or else those before it.
    Limit {
        value: Expression,
        is_upper: bool,
    },
    /// `now(T)` for each instant in demand.
    Now(Pattern),
    Sequence(Vec<Plan>),
    Union(Vec<Plan>),
    /// Yields once for each value of the variables, with the union of its instants.
    Group(Vec<VariableId>, Box<Plan>),
    /// A group of no variables, whose plan reads only these and may be given the same values again.
    Memo(Vec<VariableId>, Box<Plan>),
    Not(Box<Plan>),
    Sometime(Interval, Box<Plan>),
    /// The inner plan yields no binding twice.
    Throughout(Interval, Box<Plan>),
    Chain(Box<Chain>),
    Aggregate(Box<Aggregate>),
}

pub(crate) struct Scan {
    pub source: Source,
    /// The terms that the index looks up.
    pub key: Vec<Term>,
    /// The other columns.
    pub patterns: Vec<(usize, Pattern)>,
    /// About how many rows have one key.
    pub fan_out: f64,
    /// Whether parallel tasks share out its rows.
    pub drives: bool,
}

pub(crate) enum Source {
    Table(Arc<Frozen>),
    Index(Arc<Frozen>, Arc<Index>),
    /// A whole [`crate::data::Store`], by its slot.
    Store(usize),
    StoreIndex(usize, usize),
    StoreTuple(usize),
}

/// `since` or `until`.
pub(crate) struct Chain {
    pub left: Plan,
    pub distances: Interval,
    pub right: Plan,
    pub looks_ahead: bool,
}

pub(crate) struct Aggregate {
    pub function: AggregateFunction,
    pub tuple: Vec<Term>,
    pub body: Plan,
    pub result: Pattern,
}

impl Plan {
    /// Whether it yields no binding twice.
    pub fn is_distinct(&self) -> bool {
        match self {
            Self::Scan(scan) => !scan.patterns.iter().any(|(_, pattern)| pattern.ignores_something()),
            Self::Now(pattern) => !pattern.ignores_something(),
            Self::Aggregate(aggregate) => !aggregate.result.ignores_something(),
            Self::Sequence(steps) => steps.iter().all(Self::is_distinct),
            Self::Union(_) => false,
            Self::Sometime(_, inner) => inner.is_distinct(),
            Self::Chain(chain) => chain.right.is_distinct(),
            _ => true,
        }
    }

    /// The scans, in order, whose rows can be shared out without changing the union of the results.
    pub fn divisible_scans(&mut self) -> Vec<&mut Scan> {
        match self {
            Self::Scan(scan) => vec![scan],
            Self::Sequence(steps) => steps.iter_mut().flat_map(Self::divisible_scans).collect(),
            Self::Sometime(_, inner) | Self::Group(_, inner) => inner.divisible_scans(),
            Self::Throughout(_, inner) if !inner.groups() => inner.divisible_scans(),
            Self::Chain(chain) => chain.right.divisible_scans(),
            _ => Vec::new(),
        }
    }

    /// Lets parallel tasks share out the scan of the whole store at `slot`. Returns whether there is one.
    pub fn drive_by_store(&mut self, slot: usize) -> bool {
        let driver =
            self.divisible_scans().into_iter().find(|scan| matches!(scan.source, Source::Store(read) if read == slot));
        driver.map(|scan| scan.drives = true).is_some()
    }

    /// Whether one of its results can be the union of several rows of a divisible scan.
    fn groups(&self) -> bool {
        match self {
            Self::Group(..) => true,
            Self::Sequence(steps) => steps.iter().any(Self::groups),
            Self::Sometime(_, inner) => inner.groups(),
            Self::Chain(chain) => chain.right.groups(),
            _ => false,
        }
    }
}

/// A test or an assignment that does not depend on the instant.
#[derive(Clone, Debug)]
pub(crate) enum Builtin {
    Match(Pattern, Expression),
    Differ(Term, Term),
    Compare(Expression, Comparison, Expression),
    HasType(Term, Type),
    Undefined(Expression),
}

impl Builtin {
    /// The builtin that `formula` is, if any. It must be evaluable, and its variables then join `bound`.
    pub fn new(formula: &Formula, bound: &mut Variables) -> Option<Self> {
        Some(match formula {
            Formula::Unify(left, right) => {
                let (known, other) = if left.is_bound(bound) { (left, right) } else { (right, left) };
                Self::Match(Pattern::new(other, bound), Expression::Term(known.clone()))
            }
            Formula::Is(result, expression) => Self::Match(Pattern::new(result, bound), expression.clone()),
            Formula::Differ(left, right) => Self::Differ(left.clone(), right.clone()),
            Formula::Compare(left, comparison, right) => Self::Compare(left.clone(), *comparison, right.clone()),
            Formula::HasType(term, wanted) => Self::HasType(term.clone(), wanted.clone()),
            Formula::Undefined(expression) => Self::Undefined(expression.clone()),
            _ => return None,
        })
    }

    /// Whether `formula` is a builtin.
    pub fn covers(formula: &Formula) -> bool {
        use Formula::{Compare, Differ, HasType, Is, Undefined, Unify};
        matches!(formula, Unify(..) | Is(..) | Differ(..) | Compare(..) | HasType(..) | Undefined(_))
    }

    #[inline]
    pub fn holds(&self, bindings: &mut [Value], values: &Values) -> bool {
        match self {
            Self::Match(pattern, expression) => {
                expression.value(bindings, values).is_ok_and(|value| pattern.matches(value, bindings, values))
            }
            Self::Differ(left, right) => left.value(bindings, values) != right.value(bindings, values),
            Self::Compare(left, comparison, right) => {
                left.compare(*comparison, right, bindings, values).unwrap_or(false)
            }
            Self::HasType(term, wanted) => has_type(term.value(bindings, values), wanted, values),
            Self::Undefined(expression) => expression.value(bindings, values).is_err(),
        }
    }
}

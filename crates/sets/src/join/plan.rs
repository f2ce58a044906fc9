//! A formula with its joins ordered and its indexes chosen.

use super::Builtin;
use super::aggregate::Aggregate;
use super::chain::Chain;
use super::instants::Instants;
use super::keyed::Keyed;
use super::scan::{Scan, Source};
use templog_lower::{Term, VariableId, Variables};
use templog_time::{Interval, TimeSet};

/// How to evaluate a formula. Threads share it, and each has a [`super::Memory`] of its own for it.
pub(crate) struct Plan {
    pub(super) root: Node,
    /// How many of its nodes keep something in that memory.
    pub(super) slots: usize,
}

/// A part of a plan. It may yield a binding more than once, with other instants.
pub(super) enum Node {
    Scan(Box<Scan>),
    /// Atoms that bind the same variables, each with the tests of the others. The one with the fewest rows runs.
    Smallest(Vec<(Scan, Node)>),
    During(TimeSet),
    Builtin(Builtin),
    /// `now(T)` with `T` bound.
    At(Term),
    Now(Box<Instants>),
    Sequence(Vec<Node>),
    Union(Vec<Node>),
    /// Yields once for each value of the variables, with the union of its instants.
    Group(Vec<VariableId>, Box<Node>),
    /// Yields once, with the union of all instants.
    When(Box<Search>),
    Not(Box<Search>),
    Keyed(Box<Keyed>),
    Sometime(Interval, Box<Node>),
    /// The inner node yields no binding twice.
    Throughout(Interval, Box<Node>),
    Chain(Box<Chain>),
    Aggregate(Box<Aggregate>),
}

/// A search for witnesses, which stops once every instant in demand has one.
pub(super) struct Search {
    pub node: Node,
    /// Whether stopping may leave arithmetic untried.
    pub skips_arithmetic: bool,
}

impl Plan {
    /// Lets parallel tasks share out the scan of the whole store at `slot`. Returns whether there is one.
    pub fn drive_by_store(&mut self, slot: usize) -> bool {
        let mut scans = self.root.divisible_scans().into_iter();
        let driver = scans.find(|scan| matches!(scan.source, Source::Store(read) if read == slot));
        driver.map(|scan| scan.drives = true).is_some()
    }
}

impl Node {
    /// If it yields no binding twice, the variables that tell its bindings apart.
    pub fn distinct_by(&self) -> Option<Variables> {
        match self {
            Self::Scan(scan) => scan.distinct_by(),
            Self::Smallest(ways) => ways.iter().try_fold(Variables::new(), |_, (scan, _)| scan.distinct_by()),
            Self::During(_) | Self::Builtin(_) | Self::At(_) | Self::When(_) | Self::Not(_) => Some(Variables::new()),
            Self::Now(instants) => instants.distinct_by(),
            Self::Sequence(steps) => {
                steps.iter().try_fold(Variables::new(), |all, step| Some(&all | &step.distinct_by()?))
            }
            Self::Union(_) | Self::Aggregate(_) => None,
            Self::Group(variables, _) => Some(variables.iter().copied().collect()),
            Self::Keyed(keyed) => keyed.node.distinct_by(),
            Self::Sometime(_, inner) | Self::Throughout(_, inner) => inner.distinct_by(),
            Self::Chain(chain) => chain.right.distinct_by(),
        }
    }

    /// Whether no two of its bindings agree on `variables`.
    pub fn is_distinct_on(&self, variables: &Variables) -> bool {
        self.distinct_by().is_some_and(|by| by.is_subset(variables))
    }

    /// The scans, in order, whose rows can be shared out without changing the union of the results.
    pub fn divisible_scans(&mut self) -> Vec<&mut Scan> {
        match self {
            Self::Scan(scan) => vec![scan],
            Self::Sequence(steps) => steps.iter_mut().flat_map(Self::divisible_scans).collect(),
            Self::Sometime(_, inner) | Self::Group(_, inner) => inner.divisible_scans(),
            Self::When(search) => search.node.divisible_scans(),
            Self::Throughout(_, inner) if !inner.groups() => inner.divisible_scans(),
            Self::Chain(chain) => chain.right.divisible_scans(),
            _ => Vec::new(),
        }
    }

    /// Whether it starts with a group, whose results then go on to other steps.
    pub fn starts_with_group(&self) -> bool {
        match self {
            Self::Sequence(steps) => {
                let mut searches = steps.iter().filter(|step| !matches!(step, Self::Builtin(_) | Self::During(_)));
                searches
                    .next()
                    .is_some_and(|first| first.starts_with_group() || (first.groups() && searches.next().is_some()))
            }
            Self::Sometime(_, inner) => inner.starts_with_group(),
            _ => false,
        }
    }

    /// Whether one of its results can be the union of several rows of a divisible scan.
    fn groups(&self) -> bool {
        match self {
            Self::Group(..) | Self::When(_) => true,
            Self::Sequence(steps) => steps.iter().any(Self::groups),
            Self::Sometime(_, inner) => inner.groups(),
            Self::Chain(chain) => chain.right.groups(),
            _ => false,
        }
    }
}

//! What a search is asked, and what it returns.

use crate::instants::{Instants, Interval, TooLarge};
use templog_limits::Stop;
use templog_syntax::Span;
use templog_terms::Tuple;

/// The computation rule: which of the atoms that may be resolved next is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Selection {
    /// The first.
    #[default]
    Leftmost,
    /// The last.
    Rightmost,
    /// The one that the fewest clauses may match.
    FewestMatches,
}

/// What the named predicates mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reading {
    /// What follows from the program. Answers may have variables.
    #[default]
    Consequences,
    /// The same, as ground atoms: a variable that occurs only in a head ranges over the terms up to this depth.
    Herbrand(Option<usize>),
    /// What was given to [`crate::Prover::claim`].
    Claims,
}

/// The terms of a search.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// The instants at which the call is asked.
    pub instants: Interval,
    /// The instants at which atoms exist, as far as the timeline has them.
    pub window: Interval,
    /// What the named predicates mean.
    pub reading: Reading,
    /// The computation rule.
    pub selection: Selection,
    /// The most steps to take. The default is low where the search could go on making new terms for ever.
    pub max_steps: Option<u64>,
    /// How many answers are enough.
    pub max_answers: Option<usize>,
    /// Whether a table may drop an answer for a better one, where that changes no answer of the call.
    pub subsumption: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            instants: Interval::ALL,
            window: Interval::ALL,
            reading: Reading::default(),
            selection: Selection::default(),
            max_steps: None,
            max_answers: None,
            subsumption: true,
        }
    }
}

/// The instances of a call that were proved, each with its instants.
pub type Answers = Vec<(Tuple, Instants)>;

/// The result of a search.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// What was proved.
    pub answers: Answers,
    /// Why there may be more.
    pub incomplete: Option<Incomplete>,
}

/// Why a search is unfinished.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Incomplete {
    /// It has as many answers as were asked for.
    #[error("the search stopped at the number of answers asked for")]
    Answers,
    /// It took all its steps.
    #[error("the search used up its {0} steps")]
    Steps(u64),
    /// A limit of the whole run was reached.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// A negation or a test was left with an unbound variable.
    #[error("the search floundered: this needs a variable that nothing binds")]
    Floundered(Span),
    /// A set of instants, or the universe, has too many members to list.
    #[error("the search needs a set with too many parts to store")]
    TooLarge,
    /// A recursion through negation reaches infinitely far back.
    #[error("a recursion through negation has no first instant")]
    NoFirstInstant,
    /// The tables hold a proof that the eight rules could not follow, which is a bug.
    #[error("the eight rules could not follow the tabled proof; please report this program")]
    Unlifted,
}

impl From<TooLarge> for Incomplete {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

//! Predicates by name and arity.

use crate::{Error, Program};
use std::fmt;
use templog_syntax::{Input, Signature, Sources};

/// A name with an arity. It parses from, and displays as, `reach/1`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate(pub(crate) Signature);

impl Predicate {
    /// Its name, without quotes.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Its number of arguments.
    pub fn arity(&self) -> usize {
        self.0.arity
    }
}

impl Program {
    /// Every predicate that a fact, a clause or an `#input` mentions, in order.
    pub fn predicates(&self) -> Vec<Predicate> {
        let mut all = templog_lower::mentioned_by_clauses(&self.syntax);
        all.extend(self.syntax.inputs.iter().map(Input::signature));
        all.into_iter().map(Predicate).collect()
    }
}

impl std::str::FromStr for Predicate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        templog_syntax::parse_signature(text).map(Self).map_err(|why| Error::invalid(why, &Sources::default()))
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

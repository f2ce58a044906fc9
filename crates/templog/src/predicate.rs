//! Predicates by name and arity.

use crate::{Error, Program};
use std::collections::BTreeSet;
use std::fmt;
use templog_syntax::{Atom, Signature, Sources};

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
        let facts = self.syntax.facts.chunk_by(|a, b| a.predicate == b.predicate).map(|run| run[0].predicate.clone());
        let inputs =
            self.syntax.inputs.iter().map(|input| Signature { name: input.name.clone(), arity: input.columns.len() });
        let mut all: BTreeSet<_> = facts.chain(inputs).collect();
        let mut mention = |atom: &Atom| _ = all.insert(atom.signature());
        for clause in &self.syntax.clauses {
            clause.head.for_each_atom(&mut mention);
            clause.head.for_each_body(&mut |body| body.for_each_atom(&mut mention));
        }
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

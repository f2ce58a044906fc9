//! Predicates by name and arity.

use crate::{Error, Program};
use std::collections::BTreeSet;
use std::fmt;
use templog_syntax::{Atom, Input, Signature, Sources};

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
        let mut all = mentioned_by_clauses(&self.syntax);
        all.extend(self.syntax.inputs.iter().map(input_signature));
        all.into_iter().map(Predicate).collect()
    }
}

/// The predicates that the facts and the other clauses mention.
pub(crate) fn mentioned_by_clauses(program: &templog_syntax::Program) -> BTreeSet<Signature> {
    let runs = program.facts.chunk_by(|a, b| a.predicate == b.predicate);
    let mut all: BTreeSet<_> = runs.map(|run| run[0].predicate.clone()).collect();
    let mut mention = |atom: &Atom| _ = all.insert(atom.signature());
    for clause in &program.clauses {
        clause.head.for_each_atom(&mut mention);
        clause.head.for_each_body(&mut |body| body.for_each_atom(&mut mention));
    }
    all
}

pub(crate) fn input_signature(input: &Input) -> Signature {
    Signature { name: input.name.clone(), arity: input.columns.len() }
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

//! What rewriting knows of a predicate's facts. It never sees a row, so every worker of a cluster rewrites alike.

use std::collections::BTreeSet;
use templog_lower::PredicateId;
use templog_model::{Relation, Table, TableBuilder, Value};

/// The values that anyone asks for in one column; `None` is all of them.
pub(super) type Asked = Option<BTreeSet<Value>>;

/// The facts of one predicate of a rewritten program, as a selection from those that were given.
pub struct Facts {
    /// The predicate that they were given for, unless there are none. No two predicates have the same.
    pub origin: Option<PredicateId>,
    /// The predicate of the original program that it serves.
    pub stands_for: PredicateId,
    /// For each column, the values that are still needed.
    pub(super) asked: Vec<Asked>,
}

impl Facts {
    pub(super) fn new(predicate: PredicateId, has_facts: bool, arity: usize) -> Self {
        Self { origin: has_facts.then_some(predicate), stands_for: predicate, asked: vec![None; arity] }
    }

    /// No facts, for a predicate that serves the same one.
    pub(crate) fn none_like(&self, arity: usize) -> Self {
        Self::new(self.stands_for, false, arity)
    }

    /// The predicate's arity.
    pub fn arity(&self) -> usize {
        self.asked.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.origin.is_none()
    }

    /// Takes them out of what was `given` for each predicate.
    pub(crate) fn select(&self, given: &mut [Relation]) -> Relation {
        let nothing = Relation::empty(self.arity());
        let Some(origin) = self.origin else { return nothing };
        std::mem::replace(&mut given[origin], nothing).map_parts(|part| self.narrow(part))
    }

    /// The rows that are needed of a table of the origin, in the same order.
    pub fn narrow(&self, table: Table) -> Table {
        if self.asked.iter().all(Option::is_none) {
            return table;
        }
        let is_asked = |(value, values): (&Value, &Asked)| values.as_ref().is_none_or(|values| values.contains(value));
        let mut kept = TableBuilder::new(table.arity());
        for (tuple, times) in table.iter().filter(|row| std::iter::zip(row.0, &self.asked).all(is_asked)) {
            kept.push(tuple, times);
        }
        kept.finish()
    }
}

//! The engines' relations and stored models, as the verifier takes them. A verdict trusts this file.

use templog_limits::Budget;
use templog_model::{Relation, Value, Values};
use templog_syntax::{Fact, Times};
use templog_time as time;
use templog_verify::{Atoms, INFINITY, Interval, Row, Unfinished};

/// The most lines that the sets which are stored as patterns may unroll to.
const MAX_UNROLLED: usize = 1 << 24;

/// The atoms of one predicate, or the answers of a goal.
#[derive(Clone)]
pub enum Stated<'a> {
    /// By an engine or a table.
    Relation(&'a Relation),
    /// By a file in the text format.
    Facts(Vec<&'a Fact>),
}

impl Stated<'_> {
    /// How many intervals are stored.
    pub fn intervals(&self) -> usize {
        match self {
            Self::Relation(relation) => relation.parts().iter().map(|part| part.stored_intervals()).sum(),
            Self::Facts(facts) => facts.len(),
        }
    }

    /// Visits each line that `run` would print.
    pub(crate) fn for_each_line(
        &self,
        values: &Values,
        budget: &Budget,
        mut visit: impl FnMut(&[Value], Times),
    ) -> Result<(), Unfinished> {
        match self {
            Self::Relation(relation) => {
                let mut allowed = 0..self.intervals() + MAX_UNROLLED;
                for (tuple, times) in relation.iter() {
                    if times.is_too_large() {
                        return Err(Unfinished::Rows);
                    }
                    for (run, every) in times.lines() {
                        budget.check()?;
                        allowed.next().ok_or(Unfinished::Rows)?;
                        visit(tuple, Times { lo: finite(run.lo), hi: finite(run.hi), every });
                    }
                }
            }
            Self::Facts(facts) => {
                let mut tuple = Vec::new();
                for fact in facts {
                    budget.check()?;
                    tuple.clear();
                    values.push_ground(&fact.arguments, &mut tuple);
                    visit(&tuple, fact.times);
                }
            }
        }
        Ok(())
    }

    /// The same atoms, for the verifier.
    pub fn atoms(&self, values: &Values, budget: &Budget) -> Result<Atoms, Unfinished> {
        budget.reserve((self.intervals() * size_of::<Row>()) as u64)?;
        let mut atoms = Atoms::with_capacity(self.intervals());
        self.for_each_line(values, budget, |tuple, times| atoms.push(tuple, times))?;
        Ok(atoms)
    }
}

pub(crate) fn finite(end: time::Instant) -> Option<i64> {
    (end.abs() != time::INFINITY).then_some(end)
}

/// The same instants, for the verifier.
pub fn verifier_interval(interval: time::Interval) -> Interval {
    Interval { lo: finite(interval.lo).unwrap_or(-INFINITY), hi: finite(interval.hi).unwrap_or(INFINITY) }
}

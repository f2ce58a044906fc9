//! What an engine found, in a form that is cheap to compare.

use std::collections::BTreeMap;
use templog_lower::{Failure, Lowered};
use templog_model::{Relation, Value, Values};
use templog_syntax::{Signature, Times};
use templog_time::{Interval, TimeRef};

/// The relation of each shown predicate and of each goal, under its name.
#[derive(Clone)]
pub struct Model(BTreeMap<String, Relation>);

pub type Outcome = Result<Model, Failure>;

impl Model {
    /// `goals` are the texts of the goals of `lowered`.
    pub fn new(lowered: &Lowered, goals: &[String], mut relations: Vec<Relation>) -> Self {
        let shown = lowered.shown.iter().map(|&id| (lowered.core.predicates[id].signature.to_string(), id));
        let answers = std::iter::zip(goals, &lowered.goals).map(|(text, goal)| (format!("?- {text}"), goal.predicate));
        let take = |(name, id): (String, usize)| (name, std::mem::replace(&mut relations[id], Relation::empty(0)));
        Self(shown.chain(answers).map(take).collect())
    }

    pub fn has(&self, predicate: &Signature) -> bool {
        self.0.contains_key(&predicate.to_string())
    }

    pub fn is_empty(&self) -> bool {
        self.0.values().all(Relation::is_empty)
    }

    pub fn clipped(&self, window: Interval) -> Self {
        let clip = |relation: &Relation| relation.clone().map_parts(|part| part.clip(window));
        Self(self.0.iter().map(|(name, relation)| (name.clone(), clip(relation))).collect())
    }

    /// The first tuple on which it differs from `expected`, which may have further relations.
    pub fn difference(&self, expected: &Self, values: &Values) -> Option<String> {
        self.0.iter().find_map(|(name, found)| {
            let [found, expected] = [found, &expected.0[name]].map(sorted);
            let is_same = |index: &usize| match (found.get(*index), expected.get(*index)) {
                (Some(a), Some(b)) => a.0 == b.0 && same_times(a.1, b.1),
                _ => false,
            };
            let index = (0..found.len().max(expected.len())).find(|index| !is_same(index))?;
            let tuple = found.get(index).into_iter().chain(expected.get(index)).map(|row| row.0).min()?;
            let mut atom = String::new();
            templog_io::write_atom(&mut atom, values, "tuple", tuple);
            Some(format!("`{name}` has {atom} at {}, and should at {}", when(&found, tuple), when(&expected, tuple)))
        })
    }
}

type Row<'a> = (&'a [Value], TimeRef<'a>);

fn sorted(relation: &Relation) -> Vec<Row<'_>> {
    let mut rows: Vec<_> = relation.iter().collect();
    rows.sort_by_key(|row| row.0);
    rows
}

/// Lists are compared as they stand, since intervals that were not merged would be printed so.
fn same_times(a: TimeRef<'_>, b: TimeRef<'_>) -> bool {
    match (a.as_list(), b.as_list()) {
        (Some(a), Some(b)) => a == b,
        _ => a.first_difference(b).is_none(),
    }
}

fn when(rows: &[Row<'_>], tuple: &[Value]) -> String {
    let line = |(interval, every): (Interval, Option<i64>)| {
        let finite = |end| Interval::point(end).is_bounded().then_some(end);
        Times { lo: finite(interval.lo), hi: finite(interval.hi), every }.to_string()
    };
    let lines: Vec<_> =
        rows.iter().filter(|row| row.0 == tuple).flat_map(|row| row.1.lines().take(12)).map(line).collect();
    if lines.is_empty() { "no instant".to_owned() } else { lines.join(" ") }
}

/// How `found` differs from `expected`, as a model or as an error.
pub fn difference(found: &Outcome, expected: &Outcome, values: &Values) -> Option<String> {
    let describe = |outcome: &Outcome| outcome.as_ref().err().map_or("a model".to_owned(), |why| format!("{why:?}"));
    match (found, expected) {
        (Ok(found), Ok(expected)) => found.difference(expected, values),
        (Err(found), Err(expected)) if found == expected => None,
        _ => Some(format!("it gives {}, and should give {}", describe(found), describe(expected))),
    }
}

/// The instant of the arithmetic error that `outcome` is, if it is one.
pub fn fault_instant(outcome: &Outcome) -> Option<i64> {
    let Err(Failure::Invalid(error)) = outcome else { return None };
    error.message.rsplit_once(", for instant ")?.1.parse().ok()
}

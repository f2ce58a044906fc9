//! Variables that pass unchanged through a recursion, and so split it into independent ones.
//!
//! In `reached(S, Y) :- reached(S, X), arc(X, Y)`, a tuple with one value of `S` is only ever derived from tuples with that
//! value. So the least model is the union of one fixpoint for each value, and those can run on different threads or hosts,
//! each in memory that the next reuses.

use super::slot;
use templog_lower::{PredicateId, Rule, Term};

/// A column of each predicate of a component, such that every rule has one variable in all those places.
pub(crate) type Pivot = Vec<usize>;

/// The pivots of `rules`, no two of which share a column. The first predicate has `arity` columns.
pub(crate) fn pivots(predicates: &[PredicateId], rules: &[Rule], arity: usize) -> Vec<Pivot> {
    let mut found: Vec<Pivot> = Vec::new();
    for pivot in (0..arity).filter_map(|column| follow(predicates, rules, column)) {
        if found.iter().all(|other| std::iter::zip(other, &pivot).all(|(a, b)| a != b)) {
            found.push(pivot);
        }
    }
    found
}

/// Follows a column of the first predicate from heads to bodies.
fn follow(predicates: &[PredicateId], rules: &[Rule], first: usize) -> Option<Pivot> {
    let mut columns = vec![None; predicates.len()];
    columns[0] = Some(first);
    let mut waiting = vec![(predicates[0], first)];
    while let Some((predicate, column)) = waiting.pop() {
        for rule in rules.iter().filter(|rule| rule.head.predicate == predicate) {
            let passed = Some(&rule.head.arguments[column]).filter(|term| matches!(term, Term::Variable(_)))?;
            for atom in rule.body.atoms().into_iter().filter(|atom| predicates.contains(&atom.predicate)) {
                let known = &mut columns[slot(predicates, atom.predicate)];
                let column = known.or_else(|| atom.arguments.iter().position(|term| term == passed))?;
                if atom.arguments[column] != *passed {
                    return None;
                }
                if known.replace(column).is_none() {
                    waiting.push((atom.predicate, column));
                }
            }
        }
    }
    columns.into_iter().collect()
}

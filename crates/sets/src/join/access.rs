//! Choosing how an atom's rows are found, and in which order those of the first atom come.

use super::planner::Scope;
use super::ranges::Ranges;
use super::scan::{Lookup, Scan, Source};
use super::{Pattern, Planner};
use crate::Pass;
use std::sync::Arc;
use templog_lower::{Atom, Formula, Term, Variables};

/// A table with fewer intervals than this stays in cache, in whatever order it is read.
const CACHED: usize = 1 << 15;

/// With fewer rows than this, their order does not matter.
const FEW_ROWS: usize = 64;

/// Bringing rows together pays from so many for each key.
const ROWS_PER_KEY: f64 = 3.0;

impl Planner<'_> {
    /// A scan that binds what is `needed` of `atom`, and that the conjuncts `later` follow.
    pub(super) fn scan(&mut self, atom: &Atom, scope: &Scope, needed: &Variables, later: &[Formula]) -> Scan {
        let arguments = without_unneeded(atom, &(needed | &scope.bound));
        let (keys, _, mut patterns) = Pattern::split(&arguments, &mut scope.bound.clone());
        let mut repeats = patterns.iter().any(|(_, pattern)| pattern.ignores_something());
        patterns.retain(|(_, pattern)| !matches!(pattern, Pattern::Any));
        let mut key_columns = keys.clone();
        let source = match self.store_of(atom.predicate) {
            Some(slot) if keys.is_empty() => Source::Store(slot),
            Some(slot) if keys.len() == arguments.len() => Source::StoreTuple(slot),
            Some(slot) => Source::StoreIndex(slot, self.stores[slot].index_on(&keys)),
            None if !self.is_finished(atom.predicate) => {
                let tests = key_columns
                    .drain(..)
                    .map(|column| (column, Pattern::new(&arguments[column], &mut scope.bound.clone())));
                patterns.extend(tests);
                repeats = false;
                Source::Delta
            }
            None => {
                let lookup = self.lookup(atom, &keys, &patterns, scope, later);
                key_columns = lookup.index.columns()[..keys.len()].to_vec();
                repeats &= !lookup.merges;
                Source::Table(lookup)
            }
        };
        let key = key_columns.iter().map(|&column| arguments[column].clone()).collect();
        let fan_out = self.atom_fan_out(atom, &scope.bound);
        Scan { source, key, patterns, repeats, fan_out, drives: false, slot: self.new_slot() }
    }

    fn lookup(
        &mut self,
        atom: &Atom,
        keys: &[usize],
        patterns: &[(usize, Pattern)],
        scope: &Scope,
        later: &[Formula],
    ) -> Lookup {
        let frozen = Arc::clone(self.db.frozen(atom.predicate));
        let atoms = self.undriven.take_if(|_| frozen.table.len() > 1).filter(|_| !scope.is_repeated());
        let Some(atoms) = atoms else {
            let intervals = frozen.table.stored_intervals();
            if intervals >= CACHED && frozen.table.uniform_interval().is_none() {
                self.note_reader(&atom.variables() & &scope.bound, intervals);
            }
            let ranges = scope
                .is_repeated()
                .then(|| Ranges::new(patterns, &scope.bound, later, self.cx.passes))
                .flatten()
                .map(Box::new);
            let index = frozen.index_by(keys, &[]);
            // Where the columns' values could make far more keys than there are rows, most lookups may find nothing.
            let is_sparse = || self.atom_fan_out(atom, &scope.bound) < 0.5;
            let is_busy = frozen.table.len() >= FEW_ROWS && self.driving_rows >= frozen.table.len() as f64 / 4.0;
            let is_in_order = self.ordered.len() >= keys.len()
                && keys.iter().all(|&column| {
                    self.ordered[..keys.len()].iter().any(|&each| atom.arguments[column] == Term::Variable(each))
                });
            let filters = keys.len() > 1 && self.cx.passes.takes(Pass::Filters, is_busy && !is_in_order && is_sparse());
            let filter = filters.then(|| index.filter(&frozen.table, keys.len()));
            return Lookup { index, frozen, together: 0, merges: false, ranges, filter };
        };
        let variable_at = |column: usize| {
            patterns.iter().find_map(|(each, pattern)| match *pattern {
                Pattern::Bind(variable) if *each == column => Some(variable),
                _ => None,
            })
        };
        self.driving_rows = self.atom_fan_out(atom, &scope.bound);
        self.driving_intervals = frozen.table.stored_intervals() as f64 / frozen.table.len() as f64;
        let rows_per_value =
            |columns: &[usize]| columns.iter().fold(self.driving_rows, |rows, &column| rows / frozen.distinct(column));
        let kept: Vec<_> = patterns.iter().map(|(column, _)| *column).collect();
        let is_large = self.driving_rows >= FEW_ROWS as f64;
        let shared = |key: &Variables| -> Vec<_> {
            kept.iter().copied().filter(|&column| variable_at(column).is_some_and(|each| key.contains(&each))).collect()
        };
        let orders = self.readers.iter().map(|(key, intervals)| (shared(key), *intervals)).filter(|(columns, _)| {
            !columns.is_empty()
                && self.cx.passes.wants(Pass::KeyOrder, is_large && rows_per_value(columns) >= ROWS_PER_KEY)
        });
        let orders: Vec<_> = orders.collect();
        let largest = orders.iter().map(|(_, intervals)| *intervals).max().unwrap_or(0);
        // What runs first runs most often.
        let order = orders.into_iter().find(|(_, intervals)| 4 * intervals >= largest).map(|(columns, _)| columns);
        let is_sorted_by_kept = keys.iter().chain(&kept).all(|&column| column < keys.len() + kept.len());
        let is_worth_merging = || {
            rows_per_value(&kept) >= ROWS_PER_KEY
                || (is_sorted_by_kept
                    && order.as_ref().is_none_or(|order| order.iter().all(|&column| column < keys.len() + order.len())))
                || (kept.len() > 1 && self.driving_rows >= ROWS_PER_KEY * frozen.distinct_together(&kept))
        };
        let merges = !kept.is_empty()
            && keys.len() + kept.len() < atom.arguments.len()
            && !patterns.iter().any(|(_, pattern)| pattern.ignores_something())
            && self.cx.passes.takes(Pass::MergedRows, is_large && atoms > 1 && is_worth_merging());
        let then = match order {
            _ if merges => kept.clone(),
            Some(columns) => {
                self.cx.passes.note(Pass::KeyOrder);
                columns
            }
            None => Vec::new(),
        };
        let index = frozen.index_by(keys, &then);
        let unlisted = (0..atom.arguments.len()).filter(|column| !index.columns().contains(column));
        self.ordered = index.columns()[keys.len()..].iter().copied().chain(unlisted).map_while(variable_at).collect();
        let together = if then.is_empty() { 0 } else { keys.len() + then.len() };
        Lookup { frozen, index, together, merges, ranges: None, filter: None }
    }

    /// Notes a part that reads so many `intervals`, and gains if the first scan's rows come by the values of `key`.
    pub(super) fn note_reader(&mut self, key: Variables, intervals: usize) {
        if self.cx.passes.wants(Pass::KeyOrder, intervals >= FEW_ROWS) {
            self.readers.push((key, intervals));
        }
    }
}

/// The arguments of `atom`, with `_` for each variable that nothing else mentions.
fn without_unneeded(atom: &Atom, needed: &Variables) -> Vec<Term> {
    let is_unneeded = |column: usize| {
        let Term::Variable(variable) = atom.arguments[column] else { return false };
        let mut others = atom.clone();
        others.arguments.remove(column);
        !needed.contains(&variable) && !others.variables().contains(&variable)
    };
    (0..atom.arguments.len())
        .map(|column| if is_unneeded(column) { Term::Wildcard } else { atom.arguments[column].clone() })
        .collect()
}

//! Finding a model's tuples by some of their arguments.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHasher};
use std::cell::RefCell;
use std::hash::Hasher;
use templog_lower::PredicateId;
use templog_model::{Relation, Value};
use templog_time::{TimeRef, TimeSet};

/// A predicate and its arguments.
pub(crate) type GroundAtom = (PredicateId, Vec<Value>);

/// The hash of a row's key, its part, and its position in the part; sorted.
type Index = Vec<(u32, u32, u32)>;

/// Relations, with the indexes that have been asked for so far.
pub(crate) struct Lookup<'a> {
    relations: &'a [Relation],
    indexes: RefCell<FxHashMap<(PredicateId, Vec<usize>), Index>>,
}

impl<'a> Lookup<'a> {
    pub(crate) fn new(relations: &'a [Relation]) -> Self {
        Self { relations, indexes: RefCell::default() }
    }

    /// The rows that have `key` in `columns`.
    pub(crate) fn rows(
        &self,
        predicate: PredicateId,
        columns: &[usize],
        key: &[Value],
    ) -> Vec<(&'a [Value], TimeRef<'a>)> {
        let relation = &self.relations[predicate];
        if columns.is_empty() {
            return relation.iter().collect();
        }
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry((predicate, columns.to_vec())).or_insert_with(|| index(relation, columns));
        let wanted = hash(key.iter().copied());
        let entries =
            index[index.partition_point(|entry| entry.0 < wanted)..].iter().take_while(|entry| entry.0 == wanted);
        let rows = entries.map(|&(_, part, row)| (&relation.parts()[part as usize], row as usize));
        let rows = rows.map(|(part, row)| (part.tuple(row), part.times(row)));
        rows.filter(|(tuple, _)| std::iter::zip(columns, key).all(|(&column, &value)| tuple[column] == value)).collect()
    }

    /// The instants of `within` at which the atom holds.
    pub(crate) fn times(&self, (predicate, tuple): &GroundAtom, within: TimeRef<'_>) -> TimeSet {
        let rows = self.rows(*predicate, &Vec::from_iter(0..tuple.len()), tuple);
        rows.first().map(|(_, times)| times.intersect(within)).unwrap_or_default()
    }
}

fn index(relation: &Relation, columns: &[usize]) -> Index {
    let mut index = Index::with_capacity(relation.len());
    for (number, part) in (0..).zip(relation.parts()) {
        let entry = |row| (hash(columns.iter().map(|&column| part.tuple(row)[column])), number, row as u32);
        index.extend((0..part.len()).map(entry));
    }
    index.par_sort_unstable_by_key(|entry| entry.0);
    index
}

fn hash(key: impl Iterator<Item = Value>) -> u32 {
    let mut hasher = FxHasher::default();
    key.for_each(|value| hasher.write_u32(value.id()));
    hasher.finish() as u32
}

//! Consecutive numbers for the recursive tuples without their pivots.

use crate::data::{Tuple, TupleSet, column_range, is_dense};
use crate::shape::Pivot;
use templog_model::{Table, Value};

/// The nodes of all predicates, each predicate's after those of the one before.
pub(super) struct Nodes {
    predicates: Vec<Numbering>,
    len: u32,
}

struct Numbering {
    /// The columns of the predicate that are not pivots.
    columns: Vec<usize>,
    /// The column of each pivot.
    pivot_columns: Vec<usize>,
    first: u32,
    kind: Kind,
}

enum Kind {
    /// One column, with a node for each id from this one on.
    Dense(u32),
    Hashed(TupleSet),
}

/// Columns of a table in which nodes occur.
pub(super) type Occurrences<'a> = (&'a Table, &'a [usize]);

impl Nodes {
    /// Numbers, for each predicate, the values of its node `columns` that occur anywhere.
    pub fn new(columns: &[Vec<usize>], pivots: &[Pivot], occurrences: &[Vec<Occurrences<'_>>]) -> Self {
        let mut nodes = Self { predicates: Vec::new(), len: 0 };
        for (columns, occurrences) in std::iter::zip(columns, occurrences) {
            let (kind, count) = dense(occurrences).unwrap_or_else(|| hashed(columns.len(), occurrences));
            let pivot_columns = pivots.iter().map(|pivot| pivot[nodes.predicates.len()]).collect();
            nodes.predicates.push(Numbering { columns: columns.clone(), pivot_columns, first: nodes.len, kind });
            nodes.len += count;
        }
        nodes
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The node of the predicate at `slot` whose values are in these `columns` of `row`.
    #[inline]
    pub fn find(&self, slot: usize, row: &[Value], columns: &[usize]) -> u32 {
        let numbering = &self.predicates[slot];
        numbering.first
            + match &numbering.kind {
                Kind::Dense(least) => row[columns[0]].id() - least,
                Kind::Hashed(known) => known.find(&project(row, columns)).expect("every occurrence is numbered") as u32,
            }
    }

    /// The node of a whole tuple of the predicate at `slot`.
    pub fn of_tuple(&self, slot: usize, tuple: &[Value]) -> u32 {
        self.find(slot, tuple, &self.predicates[slot].columns)
    }

    #[inline]
    pub fn slot_of(&self, node: u32) -> usize {
        if self.predicates.len() == 1 { 0 } else { self.predicates.partition_point(|each| each.first <= node) - 1 }
    }

    /// If all tuples differ in one column only: that column, and its value for each of `nodes`.
    pub fn one_column(&self, nodes: &[u32]) -> Option<(usize, impl ExactSizeIterator<Item = Value>)> {
        let [Numbering { columns, kind: Kind::Dense(least), .. }] = self.predicates.as_slice() else { return None };
        Some((columns[0], nodes.iter().map(move |node| Value::from_id(node + least))))
    }

    /// The column of the pivot in the tuples of `node`, if there is just one.
    #[inline]
    pub fn only_pivot(&self, node: u32) -> Option<usize> {
        if let [column] = self.predicates[self.slot_of(node)].pivot_columns[..] { Some(column) } else { None }
    }

    /// The slot and the tuple of `node` where the pivots have the values `key`, written in `room`.
    #[inline]
    pub fn tuple<'r>(&self, node: u32, key: &[Value], room: &'r mut [Value]) -> (usize, &'r [Value]) {
        let slot = self.slot_of(node);
        let Numbering { columns, pivot_columns, first, kind } = &self.predicates[slot];
        match (pivot_columns.as_slice(), key) {
            (&[column], &[value]) => room[column] = value,
            _ => std::iter::zip(pivot_columns, key).for_each(|(&column, &value)| room[column] = value),
        }
        match kind {
            Kind::Dense(least) => room[columns[0]] = Value::from_id(node - first + least),
            Kind::Hashed(known) => {
                let values = known.tuple((node - first) as usize);
                std::iter::zip(columns, values).for_each(|(&column, &value)| room[column] = value);
            }
        }
        (slot, &room[..columns.len() + key.len()])
    }
}

#[inline]
fn project(row: &[Value], columns: &[usize]) -> Tuple {
    columns.iter().map(|&column| row[column]).collect()
}

fn dense(occurrences: &[Occurrences<'_>]) -> Option<(Kind, u32)> {
    let filled = occurrences.iter().filter(|(table, _)| !table.is_empty());
    let ranges =
        filled.map(|&(table, columns)| if let [only] = columns { Some(column_range(table, *only)) } else { None });
    let ids = ranges.collect::<Option<Vec<_>>>()?.into_iter().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?;
    let rows = occurrences.iter().map(|(table, _)| table.len()).max()?;
    is_dense(&ids, rows).then(|| (Kind::Dense(ids.start as u32), (ids.end - ids.start) as u32))
}

fn hashed(arity: usize, occurrences: &[Occurrences<'_>]) -> (Kind, u32) {
    let mut known = TupleSet::busy(arity);
    for (table, columns) in occurrences {
        for row in 0..table.len() {
            known.insert(&project(table.tuple(row), columns));
        }
    }
    let count = known.len() as u32;
    (Kind::Hashed(known), count)
}

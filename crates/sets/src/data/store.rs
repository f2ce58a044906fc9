//! A relation that is still growing.

use super::{Tuple, TupleSet};
use smallvec::SmallVec;
use templog_model::{Batch, Table, Value};
use templog_time::{TimeRef, TimeSet};

/// Tuples with their times so far, and hash indexes that follow each insertion.
#[derive(Clone)]
pub(crate) struct Store {
    tuples: TupleSet,
    times: Vec<TimeSet>,
    indexes: Vec<KeyIndex>,
    version: u64,
}

#[derive(Clone)]
struct KeyIndex {
    columns: Vec<usize>,
    keys: TupleSet,
    rows: Vec<SmallVec<[u32; 4]>>,
}

impl Store {
    pub fn new(arity: usize) -> Self {
        Self { tuples: TupleSet::new(arity), times: Vec::new(), indexes: Vec::new(), version: 0 }
    }

    /// A store whose tuples are looked up often: see [`TupleSet::busy`].
    pub fn busy(arity: usize) -> Self {
        Self { tuples: TupleSet::busy(arity), ..Self::new(arity) }
    }

    /// The number of the index on `columns`. Indexes must be asked for while the store is empty.
    pub fn index_on(&mut self, columns: &[usize]) -> usize {
        self.indexes.iter().position(|index| index.columns == columns).unwrap_or_else(|| {
            self.indexes.push(KeyIndex {
                columns: columns.to_vec(),
                keys: TupleSet::new(columns.len()),
                rows: Vec::new(),
            });
            self.indexes.len() - 1
        })
    }

    /// A number that grows with every change.
    #[inline]
    pub fn version(&self) -> u64 {
        self.version
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.times.len()
    }

    #[inline]
    pub fn tuple(&self, row: usize) -> &[Value] {
        self.tuples.tuple(row)
    }

    #[inline]
    pub fn times(&self, row: usize) -> &TimeSet {
        &self.times[row]
    }

    #[inline]
    pub fn times_mut(&mut self, row: usize) -> &mut TimeSet {
        self.version += 1;
        &mut self.times[row]
    }

    #[inline(always)]
    pub fn find(&self, tuple: &[Value]) -> Option<usize> {
        self.tuples.find(tuple)
    }

    #[inline]
    pub fn rows_with(&self, index: usize, key: &[Value]) -> &[u32] {
        let index = &self.indexes[index];
        index.keys.find(key).map_or(&[], |group| &index.rows[group])
    }

    /// The row of `tuple`, which is added with no instants if it is new.
    #[inline]
    pub fn row(&mut self, tuple: &[Value]) -> usize {
        let (row, new) = self.tuples.insert(tuple);
        if new {
            self.times.push(TimeSet::new());
            for index in &mut self.indexes {
                let key: Tuple = index.columns.iter().map(|&column| tuple[column]).collect();
                let (group, new) = index.keys.insert(&key);
                if new {
                    index.rows.push(SmallVec::new());
                }
                index.rows[group].push(row as u32);
            }
        }
        row
    }

    /// Adds instants to `tuple`, unless there are none.
    #[inline]
    pub fn insert(&mut self, tuple: &[Value], times: TimeRef<'_>) {
        if !times.is_empty() {
            let row = self.row(tuple);
            self.times_mut(row).insert(times);
        }
    }

    /// A sorted copy.
    pub fn to_table(&self) -> Table {
        let mut batch = Batch::default();
        self.times.iter().enumerate().for_each(|(row, times)| batch.push_set(self.tuple(row), times.view()));
        Table::from_batch(self.tuples.arity(), batch)
    }

    /// Drops the tuples and keeps the choice of indexes.
    pub fn clear(&mut self) {
        self.version += 1;
        self.tuples.clear();
        self.times.clear();
        for index in &mut self.indexes {
            index.keys.clear();
            index.rows.clear();
        }
    }
}

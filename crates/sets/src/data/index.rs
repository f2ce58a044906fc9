//! Finding the rows of a sorted table by some of their values.

use super::overlaps::LazyOverlaps;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::OnceLock;
use templog_model::{Table, Value};
use templog_time::Interval;

/// Some rows of a table.
#[derive(Clone)]
pub(crate) enum Rows<'a> {
    Range(Range<usize>),
    Listed(&'a [u32]),
}

impl Rows<'_> {
    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Range(range) => range.len(),
            Self::Listed(rows) => rows.len(),
        }
    }

    #[inline]
    pub fn get(&self, position: usize) -> usize {
        match self {
            Self::Range(range) => range.start + position,
            Self::Listed(rows) => rows[position] as usize,
        }
    }

    #[inline]
    pub fn slice(&self, positions: Range<usize>) -> Self {
        match self {
            Self::Range(range) => Self::Range(range.start + positions.start..range.start + positions.end),
            Self::Listed(rows) => Self::Listed(&rows[positions]),
        }
    }

    /// The first position whose row is not `before`.
    #[inline]
    fn partition_point(&self, before: impl Fn(usize) -> bool) -> usize {
        let (mut base, mut size) = (0, self.len());
        while size > 1 {
            let half = size / 2;
            base = std::hint::select_unpredictable(before(self.get(base + half)), base + half, base);
            size -= half;
        }
        base + usize::from(size == 1 && before(self.get(base)))
    }
}

/// The rows in groups by the first key column, each group sorted by the other key columns.
pub(crate) struct Index {
    columns: Vec<usize>,
    directory: Directory,
    /// Group `g` has the positions `bounds[g]..bounds[g + 1]`.
    bounds: Vec<u32>,
    /// The row at each position, unless the table is in this order already.
    order: Option<Vec<u32>>,
    overlaps: OnceLock<Vec<LazyOverlaps>>,
}

enum Directory {
    /// A group for each id from this one on.
    Dense(u32),
    Hashed(FxHashMap<Value, u32>),
}

impl Directory {
    #[inline]
    fn group(&self, value: Value) -> usize {
        match self {
            Self::Dense(least) => value.id().wrapping_sub(*least) as usize,
            Self::Hashed(groups) => groups.get(&value).map_or(u32::MAX, |group| *group) as usize,
        }
    }
}

impl Index {
    /// `columns` must rise, and there must be one.
    pub fn new(table: &Table, columns: &[usize]) -> Self {
        let first = |row: usize| table.tuple(row)[columns[0]];
        let ids = column_range(table, columns[0]);
        let (directory, groups) = if is_dense(&ids, table.len()) {
            (Directory::Dense(ids.start as u32), (ids.end - ids.start) as usize)
        } else {
            let mut groups = FxHashMap::default();
            for row in 0..table.len() {
                let fresh = groups.len() as u32;
                groups.entry(first(row)).or_insert(fresh);
            }
            let count = groups.len();
            (Directory::Hashed(groups), count)
        };
        let (bounds, mut order) = group_rows(table.len(), groups, |row| directory.group(first(row)));
        let other_columns = (0..table.arity()).filter(|&column| column != columns[0]);
        if !other_columns.take(columns.len() - 1).eq(columns[1..].iter().copied()) {
            let order = order.get_or_insert_with(|| (0..table.len() as u32).collect());
            let key = |row: u32| columns[1..].iter().map(move |&column| table.tuple(row as usize)[column]);
            let groups = order.par_chunk_by_mut(|&a, &b| first(a as usize) == first(b as usize));
            groups.for_each(|group| group.sort_unstable_by(|&a, &b| key(a).cmp(key(b))));
        }
        Self { columns: columns.to_vec(), directory, bounds, order, overlaps: OnceLock::new() }
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// The rows whose key column number `i` has the value `key(i)`.
    #[inline]
    pub fn find(&self, table: &Table, key: impl Fn(usize) -> Value) -> Rows<'_> {
        let group = self.directory.group(key(0));
        let Some(&[start, end]) = self.bounds.get(group..group + 2) else { return Rows::Range(0..0) };
        let positions = start as usize..end as usize;
        let mut rows = match &self.order {
            None => Rows::Range(positions),
            Some(order) => Rows::Listed(&order[positions]),
        };
        let (values, arity) = (table.flat_tuples(), table.arity());
        for (number, &column) in self.columns.iter().enumerate().skip(1) {
            let (wanted, value) = (key(number), |row: usize| values[row * arity + column]);
            rows = rows.slice(rows.partition_point(|row| value(row) < wanted)..rows.len());
            let matches = if number + 1 == arity {
                usize::from(rows.len() > 0 && value(rows.get(0)) == wanted)
            } else {
                rows.partition_point(|row| value(row) == wanted)
            };
            rows = rows.slice(0..matches);
        }
        rows
    }

    /// Those of `rows`, the whole group of `first`, that hold during `demand`, if it pays to find them by time.
    pub fn overlapping(&self, table: &Table, first: Value, rows: &Rows<'_>, demand: &[Interval]) -> Option<Vec<u32>> {
        let groups = self.overlaps.get_or_init(|| self.bounds.iter().map(|_| LazyOverlaps::default()).collect());
        groups[self.directory.group(first)].find(table, rows, demand)
    }
}

/// The ids from a column's least to its greatest.
pub(crate) fn column_range(table: &Table, column: usize) -> Range<u64> {
    const PIECE: usize = 1 << 16;
    let Some(last) = table.len().checked_sub(1) else { return 0..0 };
    let id = |row: usize| table.tuple(row)[column].id();
    let widen = |a: (u32, u32), b: (u32, u32)| (a.0.min(b.0), a.1.max(b.1));
    let range_of = |piece: &[Value]| {
        piece[column..].iter().step_by(table.arity()).map(|value| (value.id(), value.id())).fold((u32::MAX, 0), widen)
    };
    let (least, greatest) = match column {
        0 if table.is_sorted() => (id(0), id(last)),
        _ => table.flat_tuples().par_chunks(PIECE * table.arity()).map(range_of).reduce(|| (u32::MAX, 0), widen),
    };
    u64::from(least)..u64::from(greatest) + 1
}

/// Whether an array with a slot for each of `ids` is not much larger than the `rows` that use it.
pub(crate) fn is_dense(ids: &Range<u64>, rows: usize) -> bool {
    ids.end - ids.start <= 4 * rows as u64 + 64
}

/// A counting sort of `0..rows`: where each group starts, and the rows in order unless they are so already.
pub(crate) fn group_rows(
    rows: usize,
    groups: usize,
    group_of: impl Fn(usize) -> usize + Sync,
) -> (Vec<u32>, Option<Vec<u32>>) {
    const PIECE: usize = 1 << 12;
    let mut bounds = vec![0_u32; groups + 1];
    if (1..rows).into_par_iter().with_min_len(16 * PIECE).all(|row| group_of(row - 1) <= group_of(row)) {
        bounds.par_chunks_mut(PIECE).enumerate().for_each(|(piece, bounds)| {
            let mut row = Rows::Range(0..rows).partition_point(|row| group_of(row) < piece * PIECE);
            for (group, bound) in (piece * PIECE..).zip(bounds) {
                row = (row..rows).find(|&row| group_of(row) >= group).unwrap_or(rows);
                *bound = row as u32;
            }
        });
        return (bounds, None);
    }
    (0..rows).for_each(|row| bounds[group_of(row) + 1] += 1);
    (0..groups).for_each(|group| bounds[group + 1] += bounds[group]);
    let (mut free, mut order) = (bounds.clone(), vec![0; rows]);
    for row in 0..rows {
        let slot = &mut free[group_of(row)];
        order[*slot as usize] = row as u32;
        *slot += 1;
    }
    (bounds, Some(order))
}

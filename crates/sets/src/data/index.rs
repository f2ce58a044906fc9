//! Finding the rows of a sorted table by some of their values.

use super::{Filter, LazyOverlaps};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::ops::Range;
use std::sync::{Arc, OnceLock};
use templog_model::{Codes, Extent, Table, Value};

/// A key with fewer rows than this is quicker to scan than to search.
pub(crate) const MANY_ROWS: usize = 8;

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
    pub fn iter(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.len()).map(|position| self.get(position))
    }

    #[inline]
    pub fn slice(&self, positions: Range<usize>) -> Self {
        match self {
            Self::Range(range) => Self::Range(range.start + positions.start..range.start + positions.end),
            Self::Listed(rows) => Self::Listed(&rows[positions]),
        }
    }
}

/// The first of `positions` that is not `before`.
#[inline]
fn partition_point(positions: Range<usize>, before: impl Fn(usize) -> bool) -> usize {
    let mut base = positions.start;
    let mut size = positions.len();
    while size > 1 {
        let half = size / 2;
        base = std::hint::select_unpredictable(before(base + half), base + half, base);
        size -= half;
    }
    base + usize::from(size == 1 && before(base))
}

/// Something for each key of an index that has [`MANY_ROWS`]. No two such keys start within so many positions.
pub(crate) struct ByKey<T>(OnceLock<Vec<T>>);

impl<T> Default for ByKey<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T: Default> ByKey<T> {
    /// That of the key at `positions`.
    #[inline]
    pub fn get(&self, table: &Table, positions: &Range<usize>) -> &T {
        let slots = self.0.get_or_init(|| (0..=table.len() / MANY_ROWS).map(|_| T::default()).collect());
        &slots[positions.start / MANY_ROWS]
    }
}

/// The rows in groups by the first of its columns, each group sorted by the others. Any prefix of them is a key.
pub(crate) struct Index {
    columns: Vec<usize>,
    directory: Directory,
    /// Group `g` has the positions `bounds[g]..bounds[g + 1]`.
    bounds: Vec<u32>,
    /// The row at each position, unless the table is in this order already.
    order: Option<Vec<u32>>,
    /// With an `order`: the table in that order, so that the rows of a key lie together in memory.
    clustered: OnceLock<Table>,
    /// By the length of the key.
    overlaps: Vec<ByKey<LazyOverlaps>>,
    filters: Vec<OnceLock<Arc<Filter>>>,
}

enum Directory {
    /// A group for each code.
    Dense(Codes),
    Hashed(FxHashMap<Value, u32>),
}

impl Directory {
    #[inline]
    fn group(&self, value: Value) -> usize {
        match self {
            Self::Dense(codes) => codes.find(value).unwrap_or(u32::MAX) as usize,
            Self::Hashed(groups) => groups.get(&value).map_or(u32::MAX, |group| *group) as usize,
        }
    }
}

impl Index {
    pub fn new(table: &Table, columns: &[usize]) -> Self {
        let overlaps = (0..=columns.len()).map(|_| ByKey::default()).collect();
        let (directory, bounds, mut order) = match columns.first() {
            Some(&first) => group_by(table, first),
            None => (Directory::Dense(Extent::EMPTY.codes()), Vec::new(), None),
        };
        let later = columns.get(1..).unwrap_or_default();
        let other_columns = (0..table.arity()).filter(|column| Some(column) != columns.first());
        if !other_columns.take(later.len()).eq(later.iter().copied()) {
            sort_groups(table, later, &bounds, order.get_or_insert_with(|| (0..table.len() as u32).collect()));
        }
        let filters = vec![OnceLock::new(); columns.len() + 1];
        let clustered = OnceLock::new();
        let index = Self { columns: columns.to_vec(), directory, bounds, order, clustered, overlaps, filters };
        if !later.is_empty() {
            index.cluster(table);
        }
        index
    }

    /// Makes [`Self::clustered`] valid.
    pub fn cluster(&self, table: &Table) {
        // Built outside the cell's lock: it runs on the pool, whose threads may come back here meanwhile.
        if let Some(order) = self.order.as_ref().filter(|_| self.clustered.get().is_none()) {
            _ = self.clustered.set(table.reordered(order));
        }
    }

    /// `table` with a row for each position.
    #[inline]
    pub fn clustered<'a>(&'a self, table: &'a Table) -> &'a Table {
        self.clustered.get().unwrap_or(table)
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// A filter for the keys of this `length`.
    pub fn filter(&self, table: &Table, length: usize) -> Arc<Filter> {
        Arc::clone(self.filters[length].get_or_init(|| Arc::new(Filter::new(table, &self.columns[..length]))))
    }

    /// The most rows that one value of the first column has.
    pub fn largest_group(&self) -> usize {
        sizes(&self.bounds).max().unwrap_or(0)
    }

    /// The rows whose column number `i`, of all that it has, has the value `key(i)`.
    #[inline]
    pub fn find(&self, table: &Table, key: impl Fn(usize) -> Value) -> Rows<'_> {
        let positions = self.positions(self.clustered(table), self.columns.len(), &Cell::new(0), key);
        match &self.order {
            None => Rows::Range(positions),
            Some(order) => Rows::Listed(&order[positions]),
        }
    }

    /// The positions whose column number `i`, of the first `length`, has the value `key(i)`. Keys often come in order,
    /// so it looks first at `cursor`, and leaves that after them. Here and below, `table` is the clustered one.
    #[inline]
    pub fn positions(
        &self,
        table: &Table,
        length: usize,
        cursor: &Cell<usize>,
        key: impl Fn(usize) -> Value,
    ) -> Range<usize> {
        if length == 0 {
            return 0..table.len();
        }
        let group = self.directory.group(key(0));
        let Some(&[start, end]) = self.bounds.get(group..group + 2) else { return 0..0 };
        let (mut start, mut end) = (start as usize, end as usize);
        for number in 1..length {
            let wanted = key(number);
            let value = self.column(table, number);
            let next = cursor.get();
            let is_before = |position| value(position) < wanted;
            let is_next = (start..end).contains(&next) && !is_before(next) && (next == start || is_before(next - 1));
            start = if is_next { next } else { partition_point(start..end, is_before) };
            end = run_end(start..end, |position| value(position) == wanted);
        }
        cursor.set(end);
        start..end
    }

    /// The end of the first run of `positions` that agree on the first `length` columns.
    #[inline]
    pub fn key_end(&self, table: &Table, length: usize, Range { start, end }: Range<usize>) -> usize {
        let flat = table.flat_tuples();
        let arity = table.arity();
        let columns = &self.columns[..length];
        let mut end = end.min(self.bounds[self.directory.group(flat[start * arity + columns[0]]) + 1] as usize);
        for &column in &columns[1..] {
            let wanted = flat[start * arity + column];
            end = run_end(start + 1..end, |position| flat[position * arity + column] == wanted);
        }
        end
    }

    /// The order in time of the key of this `length` at `positions`, which has [`MANY_ROWS`].
    #[inline]
    pub fn overlaps(&self, table: &Table, length: usize, positions: &Range<usize>) -> &LazyOverlaps {
        self.overlaps[length].get(table, positions)
    }

    /// The value at each position of its column with this `number`, which is not the first.
    #[inline]
    fn column<'a>(&'a self, table: &'a Table, number: usize) -> impl Fn(usize) -> Value {
        let values = table.flat_tuples();
        let stride = table.arity();
        let offset = self.columns[number];
        move |position| values[position * stride + offset]
    }
}

/// The first of `positions` that is not `inside`. It gallops, since most runs are short.
#[inline]
fn run_end(Range { mut start, end }: Range<usize>, inside: impl Fn(usize) -> bool) -> usize {
    const NEAR: usize = 4;
    for _ in 0..NEAR {
        if start == end || !inside(start) {
            return start;
        }
        start += 1;
    }
    let mut step = NEAR;
    while start + step <= end && inside(start + step - 1) {
        start += step;
        step *= 2;
    }
    partition_point(start..end.min(start + step - 1), inside)
}

fn sizes(bounds: &[u32]) -> impl Iterator<Item = usize> {
    bounds.windows(2).map(|pair| (pair[1] - pair[0]) as usize)
}

/// The groups of one column, where each starts, and the rows in that order unless they are so already.
fn group_by(table: &Table, column: usize) -> (Directory, Vec<u32>, Option<Vec<u32>>) {
    let value = |row: usize| table.tuple(row)[column];
    let is_in_order = column == 0 && table.is_sorted();
    let extent_of =
        |piece: &[Value]| piece[column..].iter().step_by(table.arity()).copied().fold(Extent::EMPTY, Extent::with);
    let extent = if is_in_order {
        let others = partition_point(0..table.len(), |row| value(row).id() >> 31 == 0);
        let ends = [0, others.wrapping_sub(1), others, table.len().wrapping_sub(1)];
        ends.into_iter().filter(|&row| row < table.len()).map(value).fold(Extent::EMPTY, Extent::with)
    } else {
        table.flat_tuples().par_chunks(table.arity() << 16).map(extent_of).reduce(|| Extent::EMPTY, Extent::join)
    };
    let codes = extent.codes();
    if is_dense(&(0..codes.count()), table.len()) {
        let rows = table.len();
        let groups = codes.count() as usize;
        let group_of = |row| codes.of(value(row)) as usize;
        let (bounds, order) =
            if is_in_order { (group_starts(rows, groups, group_of), None) } else { group_rows(rows, groups, group_of) };
        return (Directory::Dense(codes), bounds, order);
    }
    let mut groups = FxHashMap::default();
    let number = |row| {
        let fresh = groups.len() as u32;
        *groups.entry(value(row)).or_insert(fresh)
    };
    let group_of: Vec<u32> = (0..table.len()).map(number).collect();
    let (bounds, order) = group_rows(table.len(), groups.len(), |row| group_of[row] as usize);
    (Directory::Hashed(groups), bounds, order)
}

/// Sorts each group of `order` by `columns`, and then by row.
fn sort_groups(table: &Table, columns: &[usize], bounds: &[u32], mut order: &mut [u32]) {
    const LARGE: usize = 1 << 15;
    let sizes = sizes(bounds).filter(|&size| size > 0);
    let groups: Vec<_> = sizes.filter_map(|size| order.split_off_mut(..size)).filter(|rows| rows.len() > 1).collect();
    groups.into_par_iter().for_each_init(Vec::new, |keys: &mut Vec<u64>, rows| {
        sort_rows(table, columns, rows, keys);
    });

    fn sort_rows(table: &Table, columns: &[usize], rows: &mut [u32], keys: &mut Vec<u64>) {
        let Some((&column, later)) = columns.split_first().filter(|_| rows.len() > 1) else { return };
        let first = keys.len();
        keys.extend(rows.iter().map(|&row| u64::from(table.tuple(row as usize)[column].id()) << 32 | u64::from(row)));
        if rows.len() >= LARGE {
            keys[first..].par_sort_unstable()
        } else {
            keys[first..].sort_unstable()
        }
        std::iter::zip(&mut *rows, &keys[first..]).for_each(|(row, key)| *row = *key as u32);
        let mut start = 0;
        while start < rows.len() && !later.is_empty() {
            let end = run_end(start..rows.len(), |position| keys[first + position] >> 32 == keys[first + start] >> 32);
            sort_rows(table, later, &mut rows[start..end], keys);
            start = end;
        }
        keys.truncate(first);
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

/// Where each group starts among `rows` that are in order, and where the last ends.
fn group_starts(rows: usize, groups: usize, group_of: impl Fn(usize) -> usize + Sync) -> Vec<u32> {
    const PIECE: usize = 1 << 12;
    let mut bounds = vec![0_u32; groups + 1];
    bounds.par_chunks_mut(PIECE).enumerate().for_each(|(piece, bounds)| {
        let mut row = 0;
        for (group, bound) in (piece * PIECE..).zip(bounds) {
            row = run_end(row..rows, |row| group_of(row) < group);
            *bound = row as u32;
        }
    });
    bounds
}

/// A counting sort of `0..rows`: where each group starts, and the rows in order unless they are so already.
pub(crate) fn group_rows(
    rows: usize,
    groups: usize,
    group_of: impl Fn(usize) -> usize + Sync,
) -> (Vec<u32>, Option<Vec<u32>>) {
    if (1..rows).into_par_iter().with_min_len(1 << 16).all(|row| group_of(row - 1) <= group_of(row)) {
        return (group_starts(rows, groups, group_of), None);
    }
    let mut bounds = vec![0_u32; groups + 1];
    (0..rows).for_each(|row| bounds[group_of(row) + 1] += 1);
    (0..groups).for_each(|group| bounds[group + 1] += bounds[group]);
    let mut free = bounds.clone();
    let mut order = vec![0; rows];
    for row in 0..rows {
        let slot = &mut free[group_of(row)];
        order[*slot as usize] = row as u32;
        *slot += 1;
    }
    (bounds, Some(order))
}

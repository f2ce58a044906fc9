//! A normal list of rows, with indexes. An index only narrows a search: whoever uses one tests each row that it offers.

use crate::interval::{INFINITY, Interval};
use crate::rows::{Row, Tuple, normal};
use crate::terms::Terms;
use crate::work::{Result, Work};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use templog_model::Value;

/// The atoms of a predicate, or the answers of a formula.
#[derive(Debug, Default)]
pub struct Table {
    rows: Vec<Row>,
    indexes: Mutex<FxHashMap<Layout, Arc<Index>>>,
    scans: AtomicUsize,
}

/// What an index finds rows by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layout {
    /// The columns whose values are known.
    pub key: Vec<usize>,
    /// A row's *extent* reaches from its number in one of these columns to that in the other. By default it is the
    /// row's interval.
    pub extent: Option<(usize, usize)>,
}

/// For each key, its rows in the order of their extents' starts. That list is also a search tree, whose root is the
/// middle entry and whose subtrees are the halves.
#[derive(Debug)]
pub(crate) struct Index(FxHashMap<Tuple, SmallVec<[Entry; 1]>>);

#[derive(Debug)]
struct Entry {
    extent: Interval,
    /// The latest end of an extent in this entry's subtree.
    reach: i64,
    row: usize,
}

impl Table {
    pub(crate) fn new(rows: Vec<Row>) -> Self {
        Self { rows: normal(rows), ..Self::default() }
    }

    /// Its rows: sorted, and with maximal intervals.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub(crate) fn into_rows(self: Arc<Self>) -> Vec<Row> {
        Arc::try_unwrap(self).map_or_else(|shared| shared.rows.clone(), |table| table.rows)
    }

    /// Whether one more search should read every row. A few such searches cost less than an index.
    pub(crate) fn prefers_scan(&self) -> bool {
        self.scans.fetch_add(1, Relaxed) < 8
    }

    pub(crate) fn index(&self, layout: &Layout, terms: &Terms, work: &Work) -> Result<Arc<Index>> {
        let mut indexes = self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = indexes.get(layout) {
            return Ok(known.clone());
        }
        let mut index = Index(FxHashMap::default());
        for (position, Row { tuple, during }) in self.rows.iter().enumerate() {
            work.budget.check()?;
            let numbers = |(lo, hi)| Interval { lo: terms.floor(tuple[lo]), hi: terms.floor(tuple[hi]) };
            let entry = Entry { extent: layout.extent.map_or(*during, numbers), reach: 0, row: position };
            index.0.entry(layout.key.iter().map(|&column| tuple[column]).collect()).or_default().push(entry);
        }
        for entries in index.0.values_mut() {
            work.budget.check()?;
            entries.shrink_to_fit();
            entries.sort_unstable_by_key(|entry| entry.extent.lo);
            set_reach(entries);
        }
        Ok(indexes.entry(layout.clone()).or_insert(Arc::new(index)).clone())
    }
}

impl Index {
    /// Visits the position of each row with this key whose extent starts by `wanted.hi` and ends from `wanted.lo` on.
    pub fn search(&self, key: &[Value], wanted: Interval, visit: &mut impl FnMut(usize) -> Result) -> Result {
        self.0.get(key).map_or(Ok(()), |entries| search(entries, wanted, visit))
    }
}

fn set_reach(entries: &mut [Entry]) -> i64 {
    let (left, rest) = entries.split_at_mut(entries.len() / 2);
    let Some((root, right)) = rest.split_first_mut() else { return -INFINITY };
    root.reach = root.extent.hi.max(set_reach(left)).max(set_reach(right));
    root.reach
}

fn search(mut entries: &[Entry], wanted: Interval, visit: &mut impl FnMut(usize) -> Result) -> Result {
    while let Some(root) = entries.get(entries.len() / 2).filter(|root| root.reach >= wanted.lo) {
        let middle = entries.len() / 2;
        search(&entries[..middle], wanted, visit)?;
        if root.extent.lo > wanted.hi {
            break;
        }
        if root.extent.hi >= wanted.lo {
            visit(root.row)?;
        }
        entries = &entries[middle + 1..];
    }
    Ok(())
}

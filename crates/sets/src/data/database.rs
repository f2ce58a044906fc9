//! The finished relations.

use super::{Index, Magnitude};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use templog_lower::PredicateId;
use templog_model::{Table, Value, Values};

/// A sorted table for each predicate. A clone shares the tables and their indexes.
#[derive(Clone, Default)]
pub(crate) struct Database(Vec<Arc<Frozen>>);

impl Database {
    pub fn table(&self, predicate: PredicateId) -> &Table {
        &self.0[predicate].table
    }

    pub fn frozen(&self, predicate: PredicateId) -> &Arc<Frozen> {
        &self.0[predicate]
    }

    pub fn set(&mut self, predicate: PredicateId, table: Table) {
        self.0[predicate] = Frozen::new(table);
    }

    pub fn swap(&mut self, first: PredicateId, second: PredicateId) {
        self.0.swap(first, second);
    }

    /// Makes up a predicate for `table`.
    pub fn add(&mut self, table: Table) -> PredicateId {
        self.0.push(Frozen::new(table));
        self.0.len() - 1
    }

    /// Removes a predicate's tuples, and returns them.
    pub fn take(&mut self, predicate: PredicateId) -> Table {
        let empty = Frozen::new(Table::empty(self.table(predicate).arity()));
        let frozen = std::mem::replace(&mut self.0[predicate], empty);
        Arc::try_unwrap(frozen).map_or_else(|shared| shared.table.clone(), |owned| owned.table)
    }
}

/// A sorted table, with the indexes and statistics that plans have asked for so far.
pub(crate) struct Frozen {
    pub table: Table,
    indexes: Mutex<Vec<Arc<Index>>>,
    spreads: Vec<OnceLock<Spread>>,
    magnitudes: Vec<OnceLock<Option<Magnitude>>>,
    mean_length: OnceLock<f64>,
}

impl Frozen {
    pub fn new(table: Table) -> Arc<Self> {
        debug_assert!(table.is_sorted());
        let spreads = vec![OnceLock::new(); table.arity()];
        let magnitudes = vec![OnceLock::new(); table.arity()];
        Arc::new(Self { table, indexes: Mutex::default(), spreads, magnitudes, mean_length: OnceLock::new() })
    }

    /// The index on exactly these `columns`.
    pub fn index(&self, columns: &[usize]) -> Arc<Index> {
        self.known_index(|known| known == columns).unwrap_or_else(|| self.new_index(columns))
    }

    /// A clustered index whose columns start with `key` and go on with `then`, each in any order.
    pub fn index_by(&self, key: &[usize], then: &[usize]) -> Arc<Index> {
        let is_same = |some: &[usize], wanted: &[usize]| wanted.iter().all(|column| some.contains(column));
        let serves = |known: &[usize]| {
            known.len() >= key.len() + then.len()
                && is_same(&known[..key.len()], key)
                && is_same(&known[key.len()..][..then.len()], then)
        };
        let index = self.known_index(serves).unwrap_or_else(|| {
            let mut columns = [key, then].concat();
            if !columns.iter().copied().eq(0..columns.len()) {
                // The first column is found without a search, so it should tell the most.
                let leading = if key.is_empty() { then.len() } else { key.len() };
                columns[..leading].sort_by(|&a, &b| self.distinct(b).total_cmp(&self.distinct(a)));
            }
            self.new_index(&columns)
        });
        index.cluster(&self.table);
        index
    }

    fn known_index(&self, serves: impl Fn(&[usize]) -> bool) -> Option<Arc<Index>> {
        self.indexes
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .find(|index| serves(index.columns()))
            .cloned()
    }

    fn new_index(&self, columns: &[usize]) -> Arc<Index> {
        // Built outside the lock: it runs on the pool, whose threads may come back here meanwhile.
        let index = Arc::new(Index::new(&self.table, columns));
        self.indexes.lock().unwrap_or_else(PoisonError::into_inner).push(Arc::clone(&index));
        index
    }

    /// That of a column, if it has only numbers.
    pub fn magnitude(&self, column: usize, values: &Values) -> Option<Magnitude> {
        let known = &self.magnitudes[column];
        // Found outside the cell's lock, for the same reason as an index.
        let found = known.get().copied().unwrap_or_else(|| Magnitude::of_column(&self.table, column, values));
        *known.get_or_init(|| found)
    }

    /// The mean number of instants in an interval.
    pub fn mean_length(&self) -> f64 {
        *self.mean_length.get_or_init(|| match self.table.counts() {
            (Some(intervals), Some(instants)) if !self.table.has_repeating_times() => {
                instants as f64 / intervals.max(1) as f64
            }
            _ => f64::INFINITY,
        })
    }

    /// About how many values a column has.
    pub fn distinct(&self, column: usize) -> f64 {
        self.spread(column).distinct
    }

    /// About how many combinations of values `columns` have. Those of related columns are far fewer than their product.
    pub fn distinct_together(&self, columns: &[usize]) -> f64 {
        estimate_spread(&self.table, columns).distinct
    }

    /// About how many times more rows share the value of a random row than share the mean value.
    pub fn skew(&self, column: usize) -> f64 {
        let spread = self.spread(column);
        (spread.distinct * spread.collisions).max(1.0)
    }

    fn spread(&self, column: usize) -> &Spread {
        self.spreads[column].get_or_init(|| estimate_spread(&self.table, &[column]))
    }
}

/// How the values of a column are spread over the rows.
#[derive(Clone)]
struct Spread {
    distinct: f64,
    /// The chance that two rows have the same.
    collisions: f64,
}

/// Chao's estimator on a sample: values seen once, against values seen twice, tell how many were missed.
fn estimate_spread(table: &Table, columns: &[usize]) -> Spread {
    // A sample tells apart about as many values as it has pairs.
    let size = (4 * table.len().isqrt()).max(1024);
    let scatter =
        |draw: usize| ((draw as u64 + 1).pow(3).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 24) as usize % table.len();
    let whole = table.len() <= size;
    let rows = (0..table.len().min(size)).map(|draw| if whole { draw } else { scatter(draw) });
    let mix = |tuple: &[Value]| {
        let ids = columns.iter().map(|&column| u64::from(tuple[column].id()));
        ids.fold(0, |mixed: u64, id| mixed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(id))
    };
    let mut sample: Vec<_> = rows.map(|row| mix(table.tuple(row))).collect();
    sample.sort_unstable();
    let runs = || sample.chunk_by(|a, b| a == b);
    let seen = |times: usize| runs().filter(|run| run.len() == times).count() as f64;
    let missed = if whole { 0.0 } else { seen(1) * (seen(1) - 1.0) / (2.0 * seen(2) + 2.0) };
    let pairs = |count: usize| (count * count.saturating_sub(1)) as f64;
    Spread {
        distinct: (runs().count() as f64 + missed).min(table.len() as f64).max(1.0),
        collisions: runs().map(|run| pairs(run.len())).sum::<f64>() / pairs(sample.len()).max(1.0),
    }
}

//! Ground facts, indexed on whichever arguments a call binds.

use crate::instants::{Instants, Interval, TooLarge};
use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::rc::Rc;
use templog_terms::{Term, Terms, Tuple};

/// The rows, by their values in some columns.
type Index = FxHashMap<Tuple, Rc<[Posting]>>;

/// A row in an index. The rows of one key are in the order in which they start to hold.
#[derive(Debug)]
struct Posting {
    row: usize,
    /// From this row's first instant to the last instant of it or of any row before it.
    reach: Interval,
}

/// The tuples of one predicate, each with its instants.
#[derive(Debug, Default)]
pub(crate) struct Facts {
    rows: IndexMap<Tuple, Instants, FxBuildHasher>,
    /// One for each set of bound columns that a call has had, as bits.
    indexes: RefCell<FxHashMap<u64, Index>>,
}

impl FromIterator<(Tuple, Instants)> for Facts {
    /// The tuples must be distinct.
    fn from_iter<I: IntoIterator<Item = (Tuple, Instants)>>(rows: I) -> Self {
        Self { rows: rows.into_iter().collect(), indexes: RefCell::default() }
    }
}

impl Facts {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn insert(&mut self, tuple: Tuple, instants: Instants) -> Result<(), TooLarge> {
        self.indexes.get_mut().clear();
        match self.rows.entry(tuple) {
            _ if instants.is_empty() => {}
            Entry::Occupied(mut known) => known.get_mut().insert(&instants)?,
            Entry::Vacant(new) => drop(new.insert(instants)),
        }
        Ok(())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Tuple, &Instants)> {
        self.rows.iter()
    }

    pub fn get(&self, tuple: &[Term]) -> Option<&Instants> {
        self.rows.get(tuple)
    }

    /// The rows that agree with the ground ones among `arguments`, less most of those that miss `bounds`.
    pub fn matching(
        &self,
        arguments: &[Term],
        bounds: Interval,
        terms: &Terms,
    ) -> impl ExactSizeIterator<Item = (&Tuple, &Instants)> + use<'_> {
        let postings = self.postings(arguments, terms);
        let first = postings.partition_point(|posting| posting.reach.hi < bounds.lo);
        let end = postings.partition_point(|posting| posting.reach.lo <= bounds.hi);
        (first..end).map(move |position| self.rows.get_index(postings[position].row).expect("an index lists rows"))
    }

    /// Whether many rows match `arguments`, but few at a time, so that it pays to know the time first.
    pub fn are_spread_out(&self, arguments: &[Term], terms: &Terms) -> bool {
        const MANY: usize = 256;
        let postings = self.postings(arguments, terms);
        postings.len() >= MANY
            && self.matching(arguments, Interval::point(postings[postings.len() / 2].reach.lo), terms).len()
                < postings.len() / 32
    }

    fn postings(&self, arguments: &[Term], terms: &Terms) -> Rc<[Posting]> {
        if self.rows.is_empty() || arguments.iter().all(|&argument| terms.is_ground(argument)) {
            let row = self.rows.get_index_of(arguments);
            return row.map(|row| Posting { row, reach: Interval::ALL }).into_iter().collect();
        }
        let bound = || (0..arguments.len().min(64)).filter(|&column| terms.is_ground(arguments[column]));
        let key = |tuple: &[Term]| -> Tuple { bound().map(|column| tuple[column]).collect() };
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry(bound().map(|column| 1 << column).sum()).or_insert_with(|| {
            let mut groups = FxHashMap::<Tuple, Vec<Posting>>::default();
            for (row, (tuple, instants)) in self.rows.iter().enumerate() {
                groups.entry(key(tuple)).or_default().push(Posting { row, reach: instants.hull() });
            }
            groups.into_iter().map(|(key, postings)| (key, in_time_order(postings))).collect()
        });
        index.get(&key(arguments)).cloned().unwrap_or_default()
    }
}

fn in_time_order(mut postings: Vec<Posting>) -> Rc<[Posting]> {
    postings.sort_by_key(|posting| posting.reach.lo);
    for position in 1..postings.len() {
        postings[position].reach.hi = postings[position].reach.hi.max(postings[position - 1].reach.hi);
    }
    postings.into()
}

//! Ground facts, indexed on whichever arguments a call binds.

use crate::instants::{Instants, TooLarge};
use crate::terms::{Term, Terms, Tuple};
use indexmap::IndexMap;
use indexmap::map::Entry;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::rc::Rc;

/// The positions of the rows, by their values in some columns.
type Index = FxHashMap<Tuple, Rc<[u32]>>;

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

    /// The rows that agree with the ground ones among `arguments`.
    pub fn matching(
        &self,
        arguments: &[Term],
        terms: &Terms,
    ) -> impl ExactSizeIterator<Item = (&Tuple, &Instants)> + use<'_> {
        let rows = self.positions(arguments, terms);
        (0..rows.len()).map(move |position| {
            let row = rows[position] as usize;
            self.rows.get_index(row).expect("an index holds positions of rows")
        })
    }

    fn positions(&self, arguments: &[Term], terms: &Terms) -> Rc<[u32]> {
        if self.rows.is_empty() || arguments.iter().all(|&argument| terms.is_ground(argument)) {
            return self.rows.get_index_of(arguments).map(|row| row as u32).into_iter().collect();
        }
        let bound = || (0..arguments.len().min(64)).filter(|&column| terms.is_ground(arguments[column]));
        let key = |tuple: &[Term]| -> Tuple { bound().map(|column| tuple[column]).collect() };
        let mut indexes = self.indexes.borrow_mut();
        let index = indexes.entry(bound().map(|column| 1 << column).sum()).or_insert_with(|| {
            let mut groups = FxHashMap::<Tuple, Vec<u32>>::default();
            self.rows.keys().zip(0..).for_each(|(tuple, row)| groups.entry(key(tuple)).or_default().push(row));
            groups.into_iter().map(|(key, rows)| (key, rows.into())).collect()
        });
        index.get(&key(arguments)).cloned().unwrap_or_default()
    }
}

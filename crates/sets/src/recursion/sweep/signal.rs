//! The state of one signal during a sweep.

use super::circuit::Signal;
use crate::data::{Tuple, TupleSet};
use smallvec::SmallVec;
use templog_model::Value;

/// Which tuples are on, and why.
pub(super) struct State {
    pub on: Vec<bool>,
    pub supports: Vec<Support>,
    pub indexes: Vec<ActiveIndex>,
}

/// The instances that support one tuple.
#[derive(Clone, Copy, Default)]
pub(super) struct Support {
    /// Those that rest on earlier instants and lower levels.
    pub firm: i64,
    /// Those that may rest on the tuple itself.
    pub looped: i64,
    /// Whether it has lost one since its level last settled.
    pub has_lost: bool,
    /// Whether its level has it listed for a look.
    pub is_listed: bool,
}

impl State {
    pub fn new(signal: &Signal) -> Self {
        let rows = signal.input.as_ref().map_or(0, |input| input.table.len());
        let index = |columns: &Vec<usize>| ActiveIndex {
            columns: columns.clone(),
            keys: TupleSet::busy(columns.len()),
            groups: Vec::new(),
            places: Vec::new(),
        };
        Self { on: vec![false; rows], supports: Vec::new(), indexes: signal.indexes.iter().map(index).collect() }
    }
}

/// The tuples that are on, by key.
pub(super) struct ActiveIndex {
    columns: Vec<usize>,
    keys: TupleSet,
    groups: Vec<SmallVec<[u32; 4]>>,
    /// For each row that has ever been on, its group and its position there.
    places: Vec<Option<(u32, u32)>>,
}

impl ActiveIndex {
    #[inline(always)]
    pub fn rows(&self, key: &[Value]) -> &[u32] {
        self.keys.find(key).map_or(&[], |group| &self.groups[group])
    }

    #[inline]
    pub fn add(&mut self, row: usize, tuple: &[Value]) {
        if row >= self.places.len() {
            self.places.resize(row + 1, None);
        }
        let group = self.places[row].map_or_else(|| self.group_of(tuple), |(group, _)| group as usize);
        self.places[row] = Some((group as u32, self.groups[group].len() as u32));
        self.groups[group].push(row as u32);
    }

    #[inline]
    pub fn remove(&mut self, row: usize) {
        let Some((group, position)) = self.places[row] else { return };
        let rows = &mut self.groups[group as usize];
        rows.swap_remove(position as usize);
        if let Some(&moved) = rows.get(position as usize) {
            self.places[moved as usize] = Some((group, position));
        }
    }

    fn group_of(&mut self, tuple: &[Value]) -> usize {
        let (group, is_new) = self.keys.insert(&self.columns.iter().map(|&column| tuple[column]).collect::<Tuple>());
        if is_new {
            self.groups.push(SmallVec::new());
        }
        group
    }
}

//! One worker's share of each relation.

use crate::Worker;
use crate::layout::{Layout, Place, View};
use templog_lower::{Failure, PredicateId};
use templog_model::{Batch, Relation, Table};

/// How many rows stand for a relation when a strategy is chosen.
const SAMPLE_ROWS: usize = 256;

struct Holding {
    arity: usize,
    tables: Vec<Table>,
    /// Where each tuple is. With none, a tuple may be anywhere, and its instants in several tables.
    place: Option<Place>,
    /// The intervals that all workers have.
    size: u128,
}

/// All workers agree on each relation's size and place, and so make the same choices.
pub(crate) struct Holdings<'a> {
    worker: Worker<'a>,
    all: Vec<Holding>,
}

pub(crate) fn size(tables: &[Table]) -> u128 {
    tables.iter().map(|table| table.stored_intervals().max(table.len()) as u128).sum()
}

impl<'a> Holdings<'a> {
    /// `facts` has each predicate's arity, and this worker's tables of it.
    pub fn new(worker: Worker<'a>, facts: Vec<(usize, Vec<Table>)>) -> Result<Self, Failure> {
        let sizes = worker.sum(&facts.iter().map(|(_, tables)| size(tables)).collect::<Vec<_>>())?;
        let hold = |((arity, tables), size)| Holding { arity, tables, place: None, size };
        Ok(Self { worker, all: std::iter::zip(facts, sizes).map(hold).collect() })
    }

    pub fn size(&self, predicate: PredicateId) -> u128 {
        self.all[predicate].size
    }

    /// About how many intervals must travel to make `view`.
    pub fn cost(&self, (predicate, place): View) -> u128 {
        match place {
            Place::Everywhere => self.size(predicate) * self.worker.link.count().max(2) as u128,
            _ if self.all[predicate].place == Some(place) => 0,
            _ => self.size(predicate),
        }
    }

    /// Whether this worker has a time set of `predicate` that is stored as a repeating pattern.
    pub fn repeats(&self, predicate: PredicateId) -> bool {
        self.all[predicate].tables.iter().any(Table::has_repeating_times)
    }

    /// Some of this worker's rows of each predicate that `is_asked`, and an empty table for each other.
    pub fn samples(&self, is_asked: impl Fn(PredicateId) -> bool) -> Vec<Table> {
        let sample = |(predicate, holding): (PredicateId, &Holding)| {
            let mut batch = Batch::default();
            for table in holding.tables.iter().filter(|_| is_asked(predicate)) {
                let rows = (0..table.len()).step_by((table.len() * holding.tables.len() / SAMPLE_ROWS).max(1));
                rows.for_each(|row| batch.push_set(table.tuple(row), table.times(row)));
            }
            Table::from_batch(holding.arity, batch)
        };
        self.all.iter().enumerate().map(sample).collect()
    }

    /// Adds this worker's part of some new tuples, which lie by `place` if that is known.
    pub fn add(&mut self, predicate: PredicateId, part: Relation, place: Option<Place>) -> Result<(), Failure> {
        let holding = &mut self.all[predicate];
        let added = self.worker.sum(&[size(part.parts())])?[0];
        if added > 0 {
            holding.place = place.filter(|_| holding.size == 0);
            holding.size += added;
            holding.tables.extend(part.into_parts());
        }
        Ok(())
    }

    /// This worker's part of each view. The relations that are `spent` are given up, which spares a copy.
    pub fn fetch(&mut self, layout: &Layout, spent: impl Fn(PredicateId) -> bool) -> Result<Vec<Relation>, Failure> {
        let mut parts = Vec::new();
        for (position, &(predicate, place)) in layout.views.iter().enumerate() {
            let is_last = spent(predicate) && layout.views.iter().skip(position + 1).all(|view| view.0 != predicate);
            if place != Place::Everywhere {
                self.arrange(predicate, place)?;
            }
            let holding = &mut self.all[predicate];
            parts.push(match place {
                _ if holding.size == 0 => Relation::empty(holding.arity),
                Place::Everywhere => self.worker.copy(holding.arity, &holding.tables, place)?.into(),
                _ if is_last => Relation::from_parts(holding.arity, std::mem::take(&mut holding.tables)),
                _ => Relation::from_parts(holding.arity, holding.tables.clone()),
            });
            if is_last {
                (holding.tables, holding.size) = (Vec::new(), 0);
            }
        }
        Ok(parts)
    }

    /// Gives up a relation, with each tuple on one worker.
    pub fn take(&mut self, predicate: PredicateId) -> Result<Relation, Failure> {
        let Holding { arity, place, .. } = self.all[predicate];
        self.arrange(predicate, place.unwrap_or(home(arity)))?;
        Ok(Relation::from_parts(arity, std::mem::take(&mut self.all[predicate].tables)))
    }

    fn arrange(&mut self, predicate: PredicateId, place: Place) -> Result<(), Failure> {
        let holding = &mut self.all[predicate];
        if holding.place.replace(place) != Some(place) && holding.size > 0 {
            let kept = self.worker.send(&std::mem::take(&mut holding.tables), place)?;
            holding.tables = vec![self.worker.receive(holding.arity, kept)?];
        }
        Ok(())
    }
}

/// Where tuples go if no rule has a wish.
pub(crate) fn home(arity: usize) -> Place {
    if arity == 0 { Place::First } else { Place::Column(0) }
}

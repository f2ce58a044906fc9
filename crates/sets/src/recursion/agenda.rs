//! The relations of a recursion so far, and the instants of each tuple whose consequences are still to be drawn.

use crate::data::Store;
use crate::shape::Direction;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use templog_model::{Batch, Table, Value};
use templog_time::{Instant, TimeRef, TimeSet};

/// Which tuple goes next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// The one that has waited longest.
    Turns,
    /// The one whose new instants start first, going this way.
    Time(Direction),
}

/// What the relations have gained.
#[derive(Default)]
pub(super) struct Growth {
    pub tuples: u64,
    pub intervals: u64,
}

/// A predicate's slot, and a row of its store.
type Place = (u32, u32);

pub(super) struct Agenda {
    pub stores: Vec<Store>,
    /// By slot and row.
    pending: Vec<Vec<TimeSet>>,
    order: Order,
    queue: VecDeque<Place>,
    /// It may have a tuple again, from before that gained earlier instants.
    heap: BinaryHeap<Reverse<(Instant, Place)>>,
    turn: u64,
    left_in_turn: usize,
    growth: Growth,
    is_too_large: bool,
}

impl Agenda {
    pub fn new(stores: Vec<Store>, order: Order) -> Self {
        Self {
            pending: vec![Vec::new(); stores.len()],
            stores,
            order,
            queue: VecDeque::new(),
            heap: BinaryHeap::new(),
            turn: 0,
            left_in_turn: 0,
            growth: Growth::default(),
            is_too_large: false,
        }
    }

    /// About how many tuples are waiting.
    pub fn len(&self) -> usize {
        self.queue.len() + self.heap.len()
    }

    /// The round of semi-naive iteration that the latest tuple belongs to. In time order, each has its own.
    pub fn turn(&self) -> u64 {
        self.turn
    }

    /// Whether the algebra of repeating sets has given up on some tuple.
    pub fn is_too_large(&self) -> bool {
        self.is_too_large
    }

    pub fn take_growth(&mut self) -> Growth {
        std::mem::take(&mut self.growth)
    }

    /// Adds instants to a tuple, and returns whether any were new.
    #[inline]
    pub fn add(&mut self, slot: usize, tuple: &[Value], times: TimeRef<'_>) -> bool {
        let row = self.stores[slot].row(tuple);
        if row == self.pending[slot].len() {
            self.pending[slot].push(TimeSet::new());
            self.growth.tuples += 1;
        }
        let new = self.extend(slot, row, times);
        if new.is_empty() {
            return false;
        }
        let pending = &mut self.pending[slot][row];
        let place = (slot as u32, row as u32);
        match self.order {
            Order::Turns if pending.is_empty() => self.queue.push_back(place),
            Order::Turns => {}
            Order::Time(way) => {
                let first = |times: &TimeSet| times.view().hull().map_or(Instant::MAX, |hull| way.orient(hull).lo);
                if first(&new) < first(pending) {
                    self.heap.push(Reverse((first(&new), place)));
                }
            }
        }
        if pending.is_empty() {
            *pending = new
        } else {
            pending.insert(new.view())
        }
        true
    }

    /// Adds instants to a row, and returns those that are new. The caller is to draw their consequences.
    #[inline]
    pub fn extend(&mut self, slot: usize, row: usize, times: TimeRef<'_>) -> TimeSet {
        let known = self.stores[slot].times(row).view();
        let new = match (known.as_list(), times.as_list()) {
            (Some([]), _) => times.to_set(),
            (Some([.., last]), Some([only])) if last.covers(*only) => return TimeSet::new(),
            (Some(list @ [.., last]), Some([first, ..])) if last.lo <= first.lo => {
                times.subtract(TimeRef::from_normal(&list[list.len() - 1..]))
            }
            _ => times.subtract(known),
        };
        if !new.is_empty() {
            let before = known.stored_intervals();
            let known = self.stores[slot].times_mut(row);
            known.insert(new.view());
            self.is_too_large |= known.view().is_too_large();
            self.growth.intervals += known.view().stored_intervals().saturating_sub(before) as u64;
        }
        new
    }

    /// The next tuple's slot, row and new instants.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, usize, TimeSet)> {
        loop {
            let (slot, row) = self.queue.pop_front().or_else(|| Some(self.heap.pop()?.0.1))?;
            let new = std::mem::take(&mut self.pending[slot as usize][row as usize]);
            if new.is_empty() {
                continue;
            }
            if self.left_in_turn == 0 {
                self.turn += 1;
                self.left_in_turn = self.queue.len() + 1;
            }
            self.left_in_turn -= 1;
            return Some((slot as usize, row as usize, new));
        }
    }

    /// Empties it into sorted tables of all that is known, and of what is pending.
    pub fn take_tables(&mut self) -> (Vec<Table>, Vec<Table>) {
        let known: Vec<_> = self.stores.iter().map(Store::to_table).collect();
        let pending = |slot: usize| {
            let mut batch = Batch::default();
            for (row, times) in self.pending[slot].iter().enumerate() {
                batch.push_set(self.stores[slot].tuple(row), times.view());
            }
            Table::from_batch(known[slot].arity(), batch)
        };
        let pending = (0..known.len()).map(pending).collect();
        self.clear();
        (known, pending)
    }

    pub fn clear(&mut self) {
        self.stores.iter_mut().for_each(Store::clear);
        self.pending.iter_mut().for_each(Vec::clear);
        self.queue.clear();
        self.heap.clear();
        self.turn = 0;
        self.left_in_turn = 0;
    }
}

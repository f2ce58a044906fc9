//! The tuples that are the best of their keys so far, and the order in which they are followed up.

use super::front::Front;
use crate::data::{Tuple, TupleSet};
use crate::recursion::ranking::Ranking;
use crate::shape::Direction;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use templog_model::{Table, Value};
use templog_time::{Instant, TimeRef, TimeSet};

/// A tuple that was the best of its key at some instants when it was derived.
pub(super) struct Label {
    pub slot: usize,
    key: usize,
    value: Value,
    pub times: TimeSet,
    /// How many steps of its derivation lie at one instant, each of them an improvement.
    pub depth: u64,
}

/// What is known of one key.
struct Standing {
    /// The instants of the labels that have been followed up, and the worst of their values. Those instants run
    /// together, and turn most offers away without a walk along the front.
    settled: TimeSet,
    worst: Value,
    front: Front,
}

pub(super) struct Labels<'a> {
    rankings: &'a [Ranking<'a>],
    direction: Direction,
    keys: Vec<TupleSet>,
    standings: Vec<Vec<Standing>>,
    /// The priority of a value, the first instant, and a position in `waiting`.
    heap: BinaryHeap<Reverse<(i64, Instant, u32)>>,
    waiting: Vec<Option<Label>>,
    free: Vec<u32>,
}

impl<'a> Labels<'a> {
    pub fn new(rankings: &'a [Ranking<'a>], seeds: &[Table], direction: Direction) -> Self {
        Self {
            rankings,
            direction,
            keys: seeds.iter().map(|seeds| TupleSet::busy(seeds.arity())).collect(),
            standings: seeds.iter().map(|_| Vec::new()).collect(),
            heap: BinaryHeap::new(),
            waiting: Vec::new(),
            free: Vec::new(),
        }
    }

    pub fn count_keys(&self) -> u64 {
        self.keys.iter().map(|keys| keys.len() as u64).sum()
    }

    pub fn tuple(&self, label: &Label) -> Tuple {
        let mut tuple = Tuple::from_slice(self.keys[label.slot].tuple(label.key));
        self.rankings[label.slot].put_value(&mut tuple, label.value);
        tuple
    }

    /// Enters a tuple, which it overwrites, where that is the best so far. Returns whether it is anywhere.
    #[inline]
    pub fn offer(
        &mut self,
        slot: usize,
        tuple: &mut [Value],
        times: TimeRef<'_>,
        depth: impl FnOnce(&TimeSet) -> u64,
    ) -> bool {
        let ranking = &self.rankings[slot];
        let value = ranking.take_value(tuple);
        let (key, is_new) = self.keys[slot].insert(tuple);
        if is_new {
            self.standings[slot].push(Standing { settled: TimeSet::new(), worst: value, front: Front::default() });
        }
        let Standing { settled, worst, front } = &mut self.standings[slot][key];
        let order = |a, b| ranking.order(a, b);
        let times = match (settled.view().as_list(), times.as_list()) {
            _ if settled.is_empty() || order(value, *worst).is_lt() => front.improve(value, times, &order),
            (Some([all]), Some([first, .., last] | [first @ last])) if all.covers(first.hull(*last)) => return false,
            _ => front.improve(value, times.subtract(settled.view()).view(), &order),
        };
        let Some(hull) = times.view().hull() else { return false };
        let place = self.free.pop().unwrap_or_else(|| {
            self.waiting.push(None);
            self.waiting.len() as u32 - 1
        });
        self.waiting[place as usize] = Some(Label { slot, key, value, depth: depth(&times), times });
        self.heap.push(Reverse((ranking.priority(value), self.direction.orient(hull).lo, place)));
        true
    }

    /// The best label, at the instants at which nothing better has come since.
    pub fn pop(&mut self) -> Option<Label> {
        loop {
            let Reverse((_, _, place)) = self.heap.pop()?;
            self.free.push(place);
            let mut label = self.waiting[place as usize].take()?;
            let is_better = |a, b| self.rankings[label.slot].order(a, b).is_lt();
            let Standing { settled, worst, front } = &mut self.standings[label.slot][label.key];
            label.times = front.unbeaten(label.times.view(), |other| is_better(other, label.value));
            if !label.times.is_empty() {
                if settled.is_empty() || is_better(*worst, label.value) {
                    *worst = label.value;
                }
                settled.insert(label.times.view());
                return Some(label);
            }
        }
    }

    pub fn clear(&mut self) {
        self.keys.iter_mut().for_each(TupleSet::clear);
        self.standings.iter_mut().for_each(Vec::clear);
    }
}

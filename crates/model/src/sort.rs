//! Batches to a sorted table: split the rows into buckets by their first values, and sort each bucket in cache.

use crate::table::Times;
use crate::value::copy_tuple;
use crate::{Batch, Table, TableBuilder, Value};
use rayon::prelude::*;
use std::collections::BTreeMap;
use templog_limits::{Budget, Stop};
use templog_time::{Interval, TimeSet, intervals};

const ROWS_PER_BUCKET: usize = 1 << 14;
const MAX_BUCKETS: usize = 1 << 10;

pub(crate) fn sort(arity: usize, mut batches: Vec<Batch>, budget: &Budget) -> Result<Table, Stop> {
    budget.admit_rows(batches.iter().map(Batch::len).sum())?;
    let repeating: Vec<_> = batches.iter_mut().flat_map(|batch| std::mem::take(&mut batch.repeating)).collect();
    batches.retain(|batch| !batch.is_empty());
    let table = if batches.is_empty() { Table::empty(arity) } else { sort_lists(arity, batches, budget)? };
    Ok(if repeating.is_empty() { table } else { with_repeating(&table, repeating) })
}

fn with_repeating(table: &Table, repeating: Vec<(Vec<Value>, TimeSet)>) -> Table {
    let mut rows: BTreeMap<_, _> = table.iter().map(|(tuple, times)| (tuple.to_vec(), times.to_set())).collect();
    for (tuple, times) in repeating {
        rows.entry(tuple).or_default().insert(times.view());
    }
    let mut builder = TableBuilder::new(table.arity);
    rows.iter().for_each(|(tuple, times)| builder.push(tuple, times.view()));
    builder.finish()
}

/// Ranges of tuples, by their first two values.
struct Buckets {
    least: u32,
    shift: u32,
    count: usize,
    /// Unless the ranges are all of one width in the first value: the key at which each but the first starts.
    splitters: Vec<u64>,
}

/// The first two values of a tuple, as one number.
#[inline]
fn key(tuple: &[Value]) -> u64 {
    u64::from(tuple[0].id()) << 32 | tuple.get(1).map_or(0, |second| u64::from(second.id()))
}

impl Buckets {
    fn new(arity: usize, batches: &[Batch], rows: usize) -> Self {
        const SAMPLES_PER_BUCKET: usize = 8;
        let wanted = rows.div_ceil(ROWS_PER_BUCKET).min(MAX_BUCKETS);
        if arity == 0 || wanted == 1 {
            return Self { least: 0, shift: 32, count: 1, splitters: Vec::new() };
        }
        let widen = |a: (u32, u32), b: (u32, u32)| (a.0.min(b.0), a.1.max(b.1));
        let range_of = |batch: &Batch| {
            batch.tuples.iter().step_by(arity).map(|first| (first.id(), first.id())).fold((u32::MAX, 0), widen)
        };
        let (least, greatest) = batches.par_iter().map(range_of).reduce(|| (u32::MAX, 0), widen);
        let span = u64::from(greatest - least);
        let shift = (0..32).find(|shift| span >> shift < wanted as u64).unwrap_or(32);
        let even = Self { least, shift, count: (span >> shift) as usize + 1, splitters: Vec::new() };

        // A few busy values would make one bucket outgrow the cache, and leave one thread most of the work.
        let stride = (rows / (wanted * SAMPLES_PER_BUCKET)) | 1;
        let mut sample: Vec<_> =
            batches.iter().flat_map(|batch| batch.tuples.chunks_exact(arity).step_by(stride).map(key)).collect();
        sample.sort_unstable();
        let fullest = sample.chunk_by(|a, b| even.of(*a) == even.of(*b)).map(<[_]>::len).max().unwrap_or(0);
        if fullest <= (sample.len() / 3).min(6 * SAMPLES_PER_BUCKET) {
            return even;
        }
        let mut splitters: Vec<_> = (1..wanted).map(|bucket| sample[bucket * sample.len() / wanted]).collect();
        splitters.dedup();
        Self { count: splitters.len() + 1, splitters, ..even }
    }

    #[inline]
    fn of(&self, key: u64) -> usize {
        if self.splitters.is_empty() {
            (((key >> 32) - u64::from(self.least)) >> self.shift) as usize
        } else {
            self.splitters.partition_point(|&splitter| splitter <= key)
        }
    }

    /// Reorders `batch` by bucket, and returns where each bucket starts.
    fn partition(&self, arity: usize, batch: &mut Batch, (spare, buckets): &mut (Batch, Vec<u16>)) -> Vec<u32> {
        let rows = batch.starts.len();
        if self.count == 1 {
            return vec![0, rows as u32];
        }
        let mut bounds = vec![0_u32; self.count + 1];
        let (mut in_order, mut previous) = (true, 0);
        buckets.clear();
        buckets.extend(batch.tuples.chunks_exact(arity).map(|tuple| self.of(key(tuple)) as u16));
        for bucket in buckets.iter().map(|&bucket| usize::from(bucket)) {
            bounds[bucket + 1] += 1;
            in_order &= previous <= bucket;
            previous = bucket;
        }
        (0..self.count).for_each(|bucket| bounds[bucket + 1] += bounds[bucket]);
        if !in_order {
            spare.tuples.clone_from(&batch.tuples);
            spare.starts.clone_from(&batch.starts);
            spare.ends.clone_from(&batch.ends);
            let mut free = bounds.clone();
            for (row, tuple) in spare.tuples.chunks_exact(arity).enumerate() {
                let slot = &mut free[usize::from(buckets[row])];
                let place = *slot as usize;
                *slot += 1;
                copy_tuple(tuple, &mut batch.tuples[place * arity..][..arity]);
                batch.starts[place] = spare.starts[row];
                if let Some(&end) = spare.ends.get(row) {
                    batch.ends[place] = end;
                }
            }
        }
        bounds
    }
}

/// One bucket's share of the table's arrays, long enough for the case that no rows merge.
struct Share<'a> {
    tuples: &'a mut [Value],
    /// For each tuple, the end of its intervals within this share.
    ends: &'a mut [u32],
    intervals: &'a mut [Interval],
}

/// How much of a [`Share`] is used.
#[derive(Clone, Copy, Default)]
struct Used {
    tuples: usize,
    intervals: usize,
}

fn sort_lists(arity: usize, mut batches: Vec<Batch>, budget: &Budget) -> Result<Table, Stop> {
    let rows = batches.iter().map(Batch::len).sum();
    let buckets = Buckets::new(arity, &batches, rows);
    let bounds: Vec<_> = batches
        .par_iter_mut()
        .map_init(Default::default, |spare, batch| budget.check().map(|()| buckets.partition(arity, batch, spare)))
        .collect::<Result<_, _>>()?;
    let sizes: Vec<usize> =
        (0..buckets.count).map(|bucket| bounds.iter().map(|of| (of[bucket + 1] - of[bucket]) as usize).sum()).collect();
    let first = batches[0].interval(0);
    let uniform = batches.par_iter().all(|batch| (0..batch.len()).all(|row| batch.interval(row) == first));

    // Zeroed pages cost nothing until they are written, and then the tasks share that cost.
    let timed_rows = if uniform { 0 } else { rows };
    let mut tuples: Vec<Value> = bytemuck::zeroed_vec(rows * arity);
    let mut ends: Vec<u32> = bytemuck::zeroed_vec(timed_rows + 1);
    let mut intervals: Vec<Interval> = bytemuck::zeroed_vec(timed_rows);
    let mut rest = Share { tuples: &mut tuples, ends: &mut ends[1..], intervals: &mut intervals };
    let shares: Vec<_> = (sizes.iter())
        .map(|&size| {
            let timed = if uniform { 0 } else { size };
            Share {
                tuples: rest.tuples.split_off_mut(..size * arity).unwrap_or_default(),
                ends: rest.ends.split_off_mut(..timed).unwrap_or_default(),
                intervals: rest.intervals.split_off_mut(..timed).unwrap_or_default(),
            }
        })
        .collect();
    let used: Vec<Used> = (shares.into_par_iter().enumerate())
        .map_init(Sorter::default, |sorter, (bucket, share)| {
            budget.check()?;
            sorter.gather(
                arity,
                std::iter::zip(&batches, &bounds).map(|(batch, of)| (batch, of[bucket], of[bucket + 1])),
            );
            sorter.order(arity);
            Ok(sorter.write(arity, share))
        })
        .collect::<Result<_, _>>()?;

    let len = used.iter().map(|used| used.tuples).sum();
    let shares = || std::iter::zip(&sizes, &used);
    let close_times = || {
        if uniform {
            return Times::Uniform(first);
        }
        close_gaps(&mut intervals, 0, shares().map(|(&size, used)| (size, used.intervals)));
        if intervals.len() == len {
            return Times::Single(intervals);
        }
        close_gaps(&mut ends, 1, shares().map(|(&size, used)| (size, used.tuples)));
        let (mut rest, mut before) = (&mut ends[1..], 0);
        for used in &used {
            rest.split_off_mut(..used.tuples).unwrap_or_default().iter_mut().for_each(|end| *end += before);
            before += used.intervals as u32;
        }
        Times::Lists { bounds: ends, intervals }
    };
    let (times, ()) = rayon::join(close_times, || {
        close_gaps(&mut tuples, 0, shares().map(|(&size, used)| (size * arity, used.tuples * arity)));
        drop(batches);
    });
    Ok(Table { arity, len, tuples, times, sorted: true })
}

/// Moves the used start of each share, given as its size and use, up against the one before.
fn close_gaps<T: Copy>(items: &mut Vec<T>, first: usize, shares: impl Iterator<Item = (usize, usize)>) {
    let (mut from, mut to) = (first, first);
    for (size, used) in shares {
        if from != to {
            items.copy_within(from..from + used, to);
        }
        (from, to) = (from + size, to + used);
    }
    items.truncate(to);
    items.shrink_to_fit();
}

/// The buffers in which one bucket after another is sorted.
#[derive(Default)]
struct Sorter {
    tuples: Vec<Value>,
    intervals: Vec<Interval>,
    /// The first two values of each row, as one number, and the row.
    keys: Vec<(u64, u32)>,
    spare_keys: Vec<(u64, u32)>,
    counts: Vec<u32>,
}

impl Sorter {
    fn gather<'a>(&mut self, arity: usize, pieces: impl Iterator<Item = (&'a Batch, u32, u32)>) {
        self.tuples.clear();
        self.intervals.clear();
        for (batch, from, to) in pieces {
            let rows = from as usize..to as usize;
            self.tuples.extend_from_slice(&batch.tuples[rows.start * arity..rows.end * arity]);
            let ends = if batch.ends.is_empty() { &batch.starts } else { &batch.ends };
            let pairs = std::iter::zip(&batch.starts[rows.clone()], &ends[rows]);
            self.intervals.extend(pairs.map(|(&lo, &hi)| Interval::new(lo, hi)));
        }
        self.keys.clear();
        match arity {
            0 => self.keys.extend((0..self.intervals.len() as u32).map(|row| (0, row))),
            _ => self
                .keys
                .extend(self.tuples.chunks_exact(arity).enumerate().map(|(row, tuple)| (key(tuple), row as u32))),
        }
    }

    /// Orders `keys` by tuple and then by time.
    fn order(&mut self, arity: usize) {
        if !self.keys.is_sorted_by_key(|key| key.0) {
            self.order_keys();
        }
        let rest = |row: u32| self.tuples.get(row as usize * arity + 2..(row as usize + 1) * arity).unwrap_or_default();
        let start = |row: u32| self.intervals[row as usize].lo;
        for ties in self.keys.chunk_by_mut(|a, b| a.0 == b.0).filter(|ties| ties.len() > 1) {
            match arity {
                0..=2 => ties.sort_by_key(|key| start(key.1)),
                _ => ties.sort_by_key(|key| (rest(key.1), start(key.1))),
            }
        }
    }

    /// A stable radix sort on the bits in which the keys differ.
    fn order_keys(&mut self) {
        const MAX_DIGIT: u32 = 11;
        if self.keys.len() < 256 {
            return self.keys.sort_unstable();
        }
        let first = self.keys[0].0;
        let mut differing = self.keys.iter().fold(0, |bits, key| bits | (key.0 ^ first));
        self.spare_keys.resize(self.keys.len(), (0, 0));
        while differing != 0 {
            let shift = differing.trailing_zeros();
            let mask = (1 << MAX_DIGIT) - 1;
            differing &= !(mask << shift);
            self.counts.clear();
            self.counts.resize(1 << MAX_DIGIT, 0);
            self.keys.iter().for_each(|key| self.counts[(key.0 >> shift & mask) as usize] += 1);
            self.counts.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
            for &key in &self.keys {
                let slot = &mut self.counts[(key.0 >> shift & mask) as usize];
                self.spare_keys[*slot as usize] = key;
                *slot += 1;
            }
            std::mem::swap(&mut self.keys, &mut self.spare_keys);
        }
    }

    fn write(&self, arity: usize, share: Share<'_>) -> Used {
        let tuple = |row: u32| &self.tuples[row as usize * arity..][..arity];
        let mut used = Used::default();
        for rows in self.keys.chunk_by(|a, b| a.0 == b.0 && (arity <= 2 || tuple(a.1) == tuple(b.1))) {
            copy_tuple(tuple(rows[0].1), &mut share.tuples[used.tuples * arity..][..arity]);
            if let Some(end) = share.ends.get_mut(used.tuples) {
                intervals::coalesce(rows.iter().map(|key| self.intervals[key.1 as usize]), |interval| {
                    share.intervals[used.intervals] = interval;
                    used.intervals += 1;
                });
                *end = used.intervals as u32;
            }
            used.tuples += 1;
        }
        used
    }
}

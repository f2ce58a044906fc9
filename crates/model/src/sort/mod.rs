//! Batches to a sorted table: split the rows into buckets by their first values, and sort each bucket in cache.

mod bucket;

use crate::table::Times;
use crate::value::{copy_tuple, with_arity};
use crate::{Batch, Codes, Extent, Table, TableBuilder, Value};
use bucket::Sorter;
use rayon::prelude::*;
use std::collections::BTreeMap;
use templog_limits::{Budget, Stop};
use templog_time::{Interval, TimeSet};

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
    codes: Codes,
    shift: u32,
    count: usize,
    /// Unless each *cell* of `shift` bits of the first value's code is a bucket: the key at which each bucket but the
    /// first starts, and how many of those lie before each cell.
    splitters: Vec<u64>,
    before: Vec<u16>,
}

/// The first two values of a tuple, as one number.
#[inline]
fn key(tuple: &[Value]) -> u64 {
    u64::from(tuple[0].id()) << 32 | tuple.get(1).map_or(0, |second| u64::from(second.id()))
}

impl Buckets {
    fn new(arity: usize, batches: &[Batch], rows: usize) -> Self {
        const SAMPLES_PER_BUCKET: usize = 8;
        const CELL_BITS: u32 = 14;
        let wanted = rows.div_ceil(ROWS_PER_BUCKET).min(MAX_BUCKETS);
        if arity == 0 || wanted == 1 {
            return Self {
                codes: Extent::EMPTY.codes(),
                shift: 32,
                count: 1,
                splitters: Vec::new(),
                before: Vec::new(),
            };
        }
        let extent_of = |batch: &Batch| batch.tuples.iter().step_by(arity).copied().fold(Extent::EMPTY, Extent::with);
        let codes = batches.par_iter().map(extent_of).reduce(|| Extent::EMPTY, Extent::join).codes();
        let span = codes.count() - 1;
        let shift = (0..32).find(|shift| span >> shift < wanted as u64).unwrap_or(32);
        let even =
            Self { codes, shift, count: (span >> shift) as usize + 1, splitters: Vec::new(), before: Vec::new() };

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
        let fine = Self { shift: codes.bits().saturating_sub(CELL_BITS), ..even };
        let before = |cell| splitters.partition_point(|&splitter| fine.cell(splitter) < cell) as u16;
        let before = (0..=(span >> fine.shift) as usize + 1).map(before).collect();
        Self { count: splitters.len() + 1, splitters, before, ..fine }
    }

    #[inline]
    fn cell(&self, key: u64) -> usize {
        (u64::from(self.codes.of(Value::from_id((key >> 32) as u32))) >> self.shift) as usize
    }

    #[inline]
    fn of(&self, key: u64) -> usize {
        let cell = self.cell(key);
        let Some(&[first, end]) = self.before.get(cell..cell + 2) else { return cell };
        usize::from(first) + self.splitters[first.into()..end.into()].partition_point(|&splitter| splitter <= key)
    }

    /// Reorders `batch` by bucket, and returns where each bucket starts.
    #[inline(always)]
    fn partition(&self, arity: usize, batch: &mut Batch, (spare, buckets): &mut (Batch, Vec<u16>)) -> Vec<u32> {
        let rows = batch.starts.len();
        if self.count == 1 {
            return vec![0, rows as u32];
        }
        let mut bounds = vec![0_u32; self.count + 1];
        buckets.clear();
        let keys = batch.tuples.chunks_exact(arity).map(key);
        match self.splitters.is_empty() {
            true => buckets.extend(keys.map(|key| self.cell(key) as u16)),
            false => buckets.extend(keys.map(|key| self.of(key) as u16)),
        }
        buckets.iter().for_each(|&bucket| bounds[usize::from(bucket) + 1] += 1);
        (0..self.count).for_each(|bucket| bounds[bucket + 1] += bounds[bucket]);
        if !buckets.is_sorted() {
            spare.tuples.clone_from(&batch.tuples);
            let mut free = bounds.clone();
            let mut next_place = |bucket: u16| {
                free[usize::from(bucket)] += 1;
                free[usize::from(bucket)] as usize - 1
            };
            if batch.has_only(batch.interval(0)) {
                for (tuple, &bucket) in spare.tuples.chunks_exact(arity).zip(&*buckets) {
                    copy_tuple(tuple, &mut batch.tuples[next_place(bucket) * arity..][..arity]);
                }
                return bounds;
            }
            spare.starts.clone_from(&batch.starts);
            spare.ends.clone_from(&batch.ends);
            for (row, (tuple, &bucket)) in spare.tuples.chunks_exact(arity).zip(&*buckets).enumerate() {
                let place = next_place(bucket);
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
        .map_init(Default::default, |spare, batch| {
            budget.check().map(|()| {
                with_arity(
                    arity,
                    #[inline(always)]
                    |arity| buckets.partition(arity, batch, spare),
                )
            })
        })
        .collect::<Result<_, _>>()?;
    let sizes: Vec<usize> =
        (0..buckets.count).map(|bucket| bounds.iter().map(|of| (of[bucket + 1] - of[bucket]) as usize).sum()).collect();
    let first = batches[0].interval(0);
    let uniform = batches.par_iter().all(|batch| batch.has_only(first));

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
            let rows = bounds.iter().map(|of| of[bucket] as usize..of[bucket + 1] as usize);
            Ok(sorter.sort(arity, std::iter::zip(&batches, rows), share))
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
        let mut rest = &mut ends[1..];
        let mut before = 0;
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

//! Sorting one bucket, in cache.
//!
//! Each row becomes one word: the codes of its first columns, then as much of its start as fits, then its number.
//! Sorting the words orders the rows by those, and few ties are left to break.

use super::{Share, Used};
use crate::value::{copy_tuple, with_arity};
use crate::{Batch, Codes, Extent, Value};
use std::ops::Range;
use templog_time::Interval;

/// The buffers in which one bucket after another is sorted.
#[derive(Default)]
pub(super) struct Sorter {
    tuples: Vec<Value>,
    /// Empty if all rows have the same.
    intervals: Vec<Interval>,
    words: Vec<u64>,
    spare_words: Vec<u64>,
    row_bits: u32,
    /// The bits of a word below its columns.
    low_bits: u32,
    /// How many columns the words have.
    packed: usize,
    /// Whether they have all that orders the rows.
    are_whole: bool,
}

impl Sorter {
    /// Sorts these `pieces` of batches into `share`.
    pub fn sort<'a>(
        &mut self,
        arity: usize,
        pieces: impl Iterator<Item = (&'a Batch, Range<usize>)>,
        share: Share<'_>,
    ) -> Used {
        self.tuples.clear();
        self.intervals.clear();
        let mut rows = 0;
        for (batch, piece) in pieces {
            rows += piece.len();
            self.tuples.extend_from_slice(&batch.tuples[piece.start * arity..piece.end * arity]);
            if !share.intervals.is_empty() {
                let ends = if batch.ends.is_empty() { &batch.starts } else { &batch.ends };
                let pairs = std::iter::zip(&batch.starts[piece.clone()], &ends[piece]);
                self.intervals.extend(pairs.map(|(&lo, &hi)| Interval::new(lo, hi)));
            }
        }
        if arity > 0 && self.tuples.iter().step_by(arity).is_sorted_by(|a, b| a < b) {
            share.tuples.copy_from_slice(&self.tuples);
            share.intervals.copy_from_slice(&self.intervals);
            std::iter::zip(share.ends, 1..).for_each(|(end, count)| *end = count);
            return Used { tuples: rows, intervals: self.intervals.len() };
        }
        self.words.clear();
        self.row_bits = usize::BITS - rows.leading_zeros();
        self.words.extend(0..rows as u64);
        match arity {
            0 => self.pack::<0>(0),
            1 => self.pack::<1>(1),
            2 => self.pack::<2>(2),
            3 => self.pack::<3>(3),
            4 => self.pack::<4>(4),
            _ => self.pack::<4>(arity),
        }
        self.spare_words.resize(rows, 0);
        sort_words(&mut self.words, &mut self.spare_words, self.row_bits);
        if !self.are_whole {
            self.break_ties(arity);
        }
        with_arity(
            arity,
            #[inline(always)]
            |arity| self.write(arity, share),
        )
    }

    /// Makes the words, from as many of the first `N` columns as fit.
    #[inline(always)]
    fn pack<const N: usize>(&mut self, arity: usize) {
        let firsts = || self.tuples.chunks_exact(arity.max(1)).filter_map(<[_]>::first_chunk::<N>);
        let widen = |extents: [Extent; N], tuple: &[Value; N]| std::array::from_fn(|at| extents[at].with(tuple[at]));
        let codes = firsts().fold([Extent::EMPTY; N], widen).map(Extent::codes);
        let mut bits = self.row_bits;
        let fitting = codes.iter().take_while(|codes| {
            bits += codes.bits();
            bits < u64::BITS
        });
        self.packed = fitting.count();
        let free = u64::BITS - 1 - self.row_bits - codes[..self.packed].iter().map(Codes::bits).sum::<u32>();

        // Events usually arrive in time order, which the rows' numbers then keep.
        let starts = || self.intervals.iter().map(|interval| interval.lo);
        let needs_starts = self.packed == arity && !starts().is_sorted();
        let ends = starts().take_while(|_| needs_starts).map(|start| (start, start));
        let (first, last) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let start_bits = u64::BITS - last.abs_diff(first).leading_zeros();
        let dropped = start_bits.saturating_sub(free);
        self.low_bits = self.row_bits + start_bits - dropped;
        self.are_whole = self.packed == arity && dropped == 0;

        let mut weights = [0; N];
        let mut weight = 1_u64 << self.low_bits;
        for column in (0..self.packed).rev() {
            weights[column] = weight;
            weight <<= codes[column].bits();
        }
        for (word, tuple) in std::iter::zip(&mut self.words, firsts()) {
            *word += (0..N).map(|at| u64::from(codes[at].of(tuple[at])) * weights[at]).sum::<u64>();
        }
        for (word, start) in std::iter::zip(&mut self.words, starts()).take_while(|_| needs_starts) {
            *word |= start.abs_diff(first).unbounded_shr(dropped) << self.row_bits;
        }
    }

    /// Orders the rows whose words agree by their other columns, and then by time.
    fn break_ties(&mut self, arity: usize) {
        let row_bits = self.row_bits;
        let packed = self.packed;
        let row = |word: &u64| (word & ((1 << row_bits) - 1)) as usize;
        let rest = |word: &u64| &self.tuples[row(word) * arity..][packed..arity];
        let start = |word: &u64| self.intervals.get(row(word)).map(|interval| interval.lo);
        for ties in self.words.chunk_by_mut(|a, b| (a ^ b) >> row_bits == 0).filter(|ties| ties.len() > 1) {
            if packed == arity { ties.sort_by_key(start) } else { ties.sort_by_key(|word| (rest(word), start(word))) }
        }
    }

    #[inline(always)]
    fn write(&self, arity: usize, share: Share<'_>) -> Used {
        let row_mask = (1 << self.row_bits) - 1;
        let low_bits = self.low_bits;
        let is_packed = self.packed == arity;
        let mut used = Used::default();
        let mut previous = None;
        for &word in &self.words {
            let row = (word & row_mask) as usize;
            let tuple = &self.tuples[row * arity..][..arity];
            let is_new =
                previous.is_none_or(|(columns, last)| word >> low_bits != columns || !(is_packed || tuple == last));
            previous = Some((word >> low_bits, tuple));
            if is_new {
                copy_tuple(tuple, &mut share.tuples[used.tuples * arity..][..arity]);
                used.tuples += 1;
            }
            let Some(&interval) = self.intervals.get(row) else { continue };
            match share.intervals.get_mut(used.intervals.wrapping_sub(1)) {
                Some(open) if !is_new && interval.lo <= open.hi + 1 => open.hi = open.hi.max(interval.hi),
                _ => {
                    share.intervals[used.intervals] = interval;
                    used.intervals += 1;
                }
            }
            share.ends[used.tuples - 1] = used.intervals as u32;
        }
        used
    }
}

/// Sorts `words`, whose lowest `row_bits` rise already. A radix sort takes the top bits in which they differ, which
/// usually leave only short runs to be sorted by the rest.
fn sort_words(words: &mut [u64], spare: &mut [u64], row_bits: u32) {
    const FEW: usize = 128;
    const MAX_DIGIT: u32 = 11;
    if words.len() < FEW || words.is_sorted() {
        return words.sort_unstable();
    }
    let top = u64::BITS - words.iter().fold(0, |bits, word| bits | (word ^ words[0])).leading_zeros();
    let digit = MAX_DIGIT.min(words.len().ilog2()).min((top - row_bits).div_ceil(2));
    let bottom = top.saturating_sub(2 * digit).max(row_bits);
    let digits = |word: u64| [bottom, bottom + digit].map(|shift| (word >> shift) as usize & ((1 << digit) - 1));
    let mut starts = vec![[0_u32; 2]; 1 << digit];
    for &word in &*words {
        let [low, high] = digits(word);
        starts[low][0] += 1;
        starts[high][1] += 1;
    }
    starts.iter_mut().fold([0, 0], |before, counts| {
        let [low, high] = std::mem::replace(counts, before);
        [before[0] + low, before[1] + high]
    });
    let mut scatter = |pass: usize, from: &[u64], to: &mut [u64]| {
        for &word in from {
            let place = &mut starts[digits(word)[pass]][pass];
            to[*place as usize] = word;
            *place += 1;
        }
    };
    scatter(0, words, spare);
    scatter(1, spare, words);
    if bottom > row_bits {
        for run in words.chunk_by_mut(|a, b| (a ^ b) >> bottom == 0).filter(|run| run.len() > 1) {
            sort_words(run, &mut spare[..run.len()], row_bits);
        }
    }
}

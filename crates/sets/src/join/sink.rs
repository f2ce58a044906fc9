//! Where one thread's rows go.

use crate::context::{Break, Context};
use templog_model::{Batch, Relation, Value};
use templog_time::{Interval, TimeRef};

const BATCH_ROWS: usize = 1 << 15;

/// A join may derive the same few tuples without end, so a thread merges its rows once it has this many.
pub(super) const ROWS_BEFORE_MERGING: usize = 1 << 21;

/// How many rows of up to two values are remembered, to drop their repeats before they cost a sort.
const RECENT_BITS: u32 = 14;

/// The memory that a table of these rows may take. Sorting takes it so fast that it asks first.
pub(super) fn sorting_bytes(rows: usize, arity: usize) -> u64 {
    (rows * (arity * size_of::<Value>() + size_of::<Interval>())) as u64
}

/// Those of different threads lie side by side, and must not share a cache line.
#[derive(Default)]
#[repr(align(128))]
pub(crate) struct Sink {
    open: Batch,
    full: Vec<Batch>,
    rows: usize,
    rows_after_merging: usize,
    /// Empty for the first batch, and while repeats are rare.
    recent: Vec<(u64, Interval)>,
    dropped: usize,
}

impl Sink {
    #[inline(always)]
    pub fn push(&mut self, cx: &Context<'_>, tuple: &[Value], times: TimeRef<'_>) -> Result<(), Break> {
        let Some(&[interval]) = times.as_list() else { return self.push_set(cx, tuple, times) };
        if tuple.len() <= 2 && !self.recent.is_empty() {
            let ids = tuple.iter().fold(0, |ids, value| ids << 32 | u64::from(value.id()));
            let seen = &mut self.recent[(ids.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - RECENT_BITS)) as usize];
            if seen.0 == ids && seen.1.covers(interval) {
                self.dropped += 1;
                return Ok(());
            }
            *seen = (ids, interval);
        }
        self.open.push(tuple, interval);
        if self.open.len() >= BATCH_ROWS { self.close_batch(cx, tuple.len()) } else { Ok(()) }
    }

    #[inline(never)]
    fn push_set(&mut self, cx: &Context<'_>, tuple: &[Value], times: TimeRef<'_>) -> Result<(), Break> {
        self.open.push_set(tuple, times);
        if self.open.len() >= BATCH_ROWS { self.close_batch(cx, tuple.len()) } else { Ok(()) }
    }

    #[cold]
    fn close_batch(&mut self, cx: &Context<'_>, arity: usize) -> Result<(), Break> {
        if self.rows == 0 && arity <= 2 {
            self.recent = vec![(0, Interval::new(1, 0)); 1 << RECENT_BITS];
        } else if std::mem::take(&mut self.dropped) < BATCH_ROWS / 4 {
            self.recent = Vec::new();
        }
        self.rows += self.open.len();
        self.full.push(std::mem::replace(&mut self.open, Batch::with_capacity(arity, BATCH_ROWS + BATCH_ROWS / 8)));
        let room = cx.budget.facts_left().map_or(usize::MAX, |left| left as usize);
        if self.rows >= ROWS_BEFORE_MERGING.min(room).max(8 * self.rows_after_merging) {
            cx.budget.reserve(sorting_bytes(self.rows, arity))?;
            let merged = Relation::from_batches(arity, std::mem::take(&mut self.full), cx.budget)?;
            self.full = merged.to_batches();
            self.rows = self.full.iter().map(Batch::len).sum();
            self.rows_after_merging = self.rows;
            // Merged rows are distinct facts, so only now is it known that there are too many.
            if self.rows > room {
                cx.budget.add_facts(self.rows as u64)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Vec<Batch> {
        self.full.push(self.open);
        self.full
    }
}

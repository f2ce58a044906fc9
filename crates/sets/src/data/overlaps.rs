//! Time in the index: finding the rows of one key that hold during given intervals.

use super::Rows;
use smallvec::SmallVec;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use templog_model::Table;
use templog_time::Interval;

/// Sorting a key's intervals costs several scans of them, so it waits for a key that is asked about again.
const SCANS_BEFORE_SORTING: u8 = 4;

/// The rows of one key by time, sorted once they are in demand.
#[derive(Default)]
pub(super) struct LazyOverlaps {
    scans: AtomicU8,
    classes: OnceLock<Box<[Class]>>,
}

/// Intervals of about one length, by their starts. An interval that meets a query starts at most `longest`
/// before it, so keeping the long ones apart keeps the search among the short ones narrow.
#[derive(Default)]
struct Class {
    longest: u64,
    entries: Vec<(Interval, u32)>,
}

impl LazyOverlaps {
    /// The rows that hold during `demand`, in order, unless a scan of `rows` would be as quick.
    pub fn find(&self, table: &Table, rows: &Rows<'_>, demand: &[Interval]) -> Option<Vec<u32>> {
        if self.classes.get().is_none() && self.scans.fetch_add(1, Relaxed) < SCANS_BEFORE_SORTING {
            return None;
        }
        let mut runs = SmallVec::<[_; 8]>::new();
        let mut candidates = 0;
        for class in self.classes.get_or_init(|| classes(table, rows)) {
            for query in demand {
                let earliest = query.lo.saturating_sub_unsigned(class.longest);
                let rest = &class.entries[class.entries.partition_point(|entry| entry.0.lo < earliest)..];
                let near = &rest[..rest.len().min(rows.len())];
                let run = &near[..near.partition_point(|entry| entry.0.lo <= query.hi)];
                candidates += run.len();
                if candidates >= rows.len() {
                    return None;
                }
                runs.push((run, query.lo));
            }
        }
        let mut found = Vec::with_capacity(candidates);
        for (run, lo) in runs {
            found.extend(run.iter().filter(|entry| entry.0.hi >= lo).map(|entry| entry.1));
        }
        found.sort_unstable();
        found.dedup();
        Some(found)
    }
}

fn classes(table: &Table, rows: &Rows<'_>) -> Box<[Class]> {
    let mut classes: [Class; 16] = Default::default();
    for row in (0..rows.len()).map(|position| rows.get(position)) {
        let times = table.times(row);
        let hull = times.hull();
        for &interval in times.as_list().unwrap_or(hull.as_slice()) {
            let length = interval.hi.abs_diff(interval.lo);
            let class = &mut classes[(length | 1).ilog2() as usize / 4];
            class.longest = class.longest.max(length);
            class.entries.push((interval, row as u32));
        }
    }
    classes.iter_mut().for_each(|class| class.entries.sort_unstable_by_key(|entry| entry.0.lo));
    classes.into_iter().filter(|class| !class.entries.is_empty()).collect()
}

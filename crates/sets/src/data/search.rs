//! Ordering lists by instant, and searching them.

use std::cell::Cell;
use templog_time::{INFINITY, Instant, NEG_INFINITY};

/// Where each stretch of time starts in a list of rising instants. With instants that are spread about evenly a search
/// then reads a line or two of memory, and with any others it is still a bisection.
#[derive(Default)]
pub(crate) struct Calendar {
    first: Instant,
    shift: u32,
    starts: Vec<u32>,
}

impl Calendar {
    pub fn new<T>(items: &[T], instant: impl Fn(&T) -> Instant) -> Self {
        const SHORT: usize = 32;
        const ITEMS_PER_STRETCH: usize = 4;
        if items.len() < SHORT {
            return Self::default();
        }
        // The outermost items often lie far from the others.
        let first = instant(&items[1]).max(NEG_INFINITY / 2);
        let last = instant(&items[items.len() - 3]).clamp(first, INFINITY / 2 + first.max(0) / 2).max(first);
        let stretches = (items.len() / ITEMS_PER_STRETCH) as u64;
        let shift = (0..u64::BITS).find(|shift| last.abs_diff(first) >> shift < stretches).unwrap_or(0);
        let mut calendar = Self { first, shift, starts: vec![0; (last.abs_diff(first) >> shift) as usize + 2] };
        for item in items {
            let stretch = calendar.stretch(instant(item));
            calendar.starts[stretch + 1] += 1;
        }
        (1..calendar.starts.len()).for_each(|stretch| calendar.starts[stretch] += calendar.starts[stretch - 1]);
        calendar
    }

    #[inline]
    fn stretch(&self, instant: Instant) -> usize {
        ((instant.max(self.first).abs_diff(self.first) >> self.shift) as usize).min(self.starts.len() - 2)
    }

    /// The first position of its `items` whose `instant` is at least `wanted`. The last answer is in `cursor`, and the
    /// search looks there first, so a series of questions in time order costs what a merge does.
    #[inline]
    pub fn seek<T>(
        &self,
        items: &[T],
        instant: impl Fn(&T) -> Instant,
        wanted: Instant,
        cursor: &Cell<usize>,
    ) -> usize {
        let is_before = |item: &T| instant(item) < wanted;
        let last = cursor.get();
        let found = match items.get(last.wrapping_sub(1)..last + 2) {
            Some([previous, this, next]) if is_before(previous) && !is_before(next) => {
                last + usize::from(is_before(this))
            }
            _ if self.starts.is_empty() => items.partition_point(is_before),
            _ => {
                let stretch = self.stretch(wanted);
                let (start, end) = (self.starts[stretch] as usize, self.starts[stretch + 1] as usize);
                start + items[start..end].partition_point(is_before)
            }
        };
        cursor.set(found);
        found
    }
}

/// Sorts `items` by their instants.
pub(crate) fn sort_by_instant<T: Copy>(items: &mut Vec<T>, instant: impl Fn(&T) -> Instant) {
    const DIGIT: u32 = 11;
    const FEW: usize = 256;
    if items.is_sorted_by_key(&instant) {
        return;
    }
    let (least, greatest) =
        items.iter().map(&instant).fold((Instant::MAX, Instant::MIN), |(lo, hi), at| (lo.min(at), hi.max(at)));
    let bits = u64::BITS - greatest.abs_diff(least).leading_zeros();
    let passes = bits.div_ceil(DIGIT);
    if items.len() < FEW * passes as usize {
        return items.sort_unstable_by_key(instant);
    }
    let width = bits.div_ceil(passes);
    let mut spare = items.clone();
    for shift in (0..bits).step_by(width as usize) {
        let digit = |item: &T| (instant(item).abs_diff(least) >> shift) as usize & ((1 << width) - 1);
        let mut starts = vec![0_u32; 1 << width];
        items.iter().for_each(|item| starts[digit(item)] += 1);
        starts.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        for item in items.iter() {
            let place = &mut starts[digit(item)];
            spare[*place as usize] = *item;
            *place += 1;
        }
        std::mem::swap(items, &mut spare);
    }
}

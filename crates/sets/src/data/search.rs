//! Ordering lists by instant, and searching them.

use std::cell::Cell;
use templog_time::Instant;

/// The first position whose item is not `before`. The last answer is in `cursor`, and the search looks just after it
/// first, so a series of questions in time order costs what a merge does.
#[inline]
pub(crate) fn seek<T>(items: &[T], cursor: &Cell<usize>, before: impl Fn(&T) -> bool) -> usize {
    const NEAR: usize = 3;
    let last = cursor.get().min(items.len());
    let found = if last > 0 && !before(&items[last - 1]) {
        items[..last].partition_point(before)
    } else {
        let far = items.len().min(last + NEAR);
        let near = (last..far).find(|&position| !before(&items[position]));
        near.unwrap_or_else(|| far + items[far..].partition_point(before))
    };
    cursor.set(found);
    found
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

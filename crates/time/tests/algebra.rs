//! The algebra against plain sets of integers.

use fastrand::Rng;
use std::collections::HashSet;
use templog_time::{INFINITY, Instant, Interval, NEG_INFINITY, TimeRef, TimeSet};

/// Every generated set repeats with this period beyond `EDGE`, in both directions.
const PERIOD: Instant = 60;
const EDGE: Instant = 420;

/// A set as one flag for each instant of `-EDGE..=EDGE`.
#[derive(Clone, Debug, PartialEq)]
struct Plain(Vec<bool>);

impl Plain {
    fn of(has: impl Fn(Instant) -> bool) -> Self {
        Self((-EDGE..=EDGE).map(has).collect())
    }

    fn has(&self, instant: Instant) -> bool {
        let excess = (instant.abs() - EDGE).max(0);
        self.0[(instant - instant.signum() * ((excess + PERIOD - 1) / PERIOD * PERIOD) + EDGE) as usize]
    }
}

/// The offsets that stand for all of them: farther ones only repeat these.
fn offsets(range: Interval) -> impl Iterator<Item = Instant> {
    range.lo.max(-3 * EDGE)..=range.hi.min(3 * EDGE)
}

fn leaf(rng: &mut Rng) -> (TimeSet, Plain) {
    let lo = rng.i64(-30..30);
    let first = match rng.u8(..12) {
        0 => Interval::starting(lo),
        1 => Interval::new(NEG_INFINITY, lo),
        2 => Interval::new(lo, lo + rng.i64(-1..60)),
        _ => Interval::new(lo, lo + rng.i64(0..3)),
    };
    let period = rng.choice([0, 0, 0, 1, 2, 3, 4, 5, 6, 10, 12, 15]).unwrap() * if rng.bool() { 1 } else { -1 };
    let plain = Plain::of(|t| (0..=if period == 0 { 0 } else { 2 * EDGE }).any(|k| first.contains(t - k * period)));
    (TimeSet::every(first, period), plain)
}

fn range(rng: &mut Rng, least: Instant) -> Interval {
    let lo = rng.i64(least..6);
    match rng.u8(..10) {
        0 => Interval::starting(lo),
        1 if least < 0 => Interval::new(NEG_INFINITY, lo),
        _ => Interval::new(lo, lo + rng.i64(0..4)),
    }
}

fn reaches(left: &Plain, distances: Interval, right: &Plain, step: Instant) -> Plain {
    Plain::of(|t| {
        let kept = offsets(Interval::new(0, distances.hi)).take_while(|&d| d == 0 || left.has(t + step * (d - 1)));
        kept.filter(|&d| d >= distances.lo).any(|d| right.has(t + step * d))
    })
}

fn random(rng: &mut Rng, depth: u32) -> (TimeSet, Plain) {
    if depth == 0 {
        return leaf(rng);
    }
    let (mut a, x) = random(rng, depth - 1);
    let (b, y) = random(rng, depth - 1);
    let shifts = range(rng, -6);
    let distances = range(rng, 0);
    let cut = rng.i64(-90..90);
    let (set, plain) = match rng.u8(..14) {
        0 | 1 => (a.view().intersect(b.view()), Plain::of(|t| x.has(t) && y.has(t))),
        2 | 3 => (a.view().subtract(b.view()), Plain::of(|t| x.has(t) && !y.has(t))),
        4 => (a.view().dilate(shifts), Plain::of(|t| offsets(shifts).any(|d| x.has(t - d)))),
        5 => (a.view().erode(shifts), Plain::of(|t| offsets(shifts).all(|d| x.has(t + d)))),
        6 => (a.view().mirror(), Plain::of(|t| x.has(-t))),
        7 => (a.view().since(distances, b.view()), reaches(&x, distances, &y, -1)),
        8 => (a.view().until(distances, b.view()), reaches(&x, distances, &y, 1)),
        9 => {
            a.truncate(cut);
            (a, Plain::of(|t| t < cut && x.has(t)))
        }
        10 | 11 => {
            a.insert(b.view());
            (a, Plain::of(|t| x.has(t) || y.has(t)))
        }
        _ => (a.view().union(b.view()), Plain::of(|t| x.has(t) || y.has(t))),
    };
    assert_eq!(Plain::of(|t| set.view().contains(t)), plain, "{set:?}");
    (set, plain)
}

fn samples() -> impl Iterator<Item = (TimeSet, Plain)> {
    (0..800).map(|seed| random(&mut Rng::with_seed(seed), 1 + seed as u32 % 3))
}

fn shifted(interval: Interval, by: Instant) -> Interval {
    interval.dilate(Interval::point(by))
}

#[test]
fn operations_agree_with_plain_sets() {
    let window = Interval::new(-EDGE, EDGE);
    let mut previous = (TimeSet::new(), Plain::of(|_| false));
    for (set, plain) in samples() {
        let view = set.view();
        let listed: Vec<_> = view.intervals_in(window).collect();
        assert!(listed.windows(2).all(|pair| pair[0].hi + 1 < pair[1].lo), "{set:?}");
        assert_eq!(Plain::of(|t| listed.iter().any(|interval| interval.contains(t))), plain);
        assert_eq!(view.clip(window).view().as_list(), Some(&listed[..]));
        for far in [-1_000_000_000_007, 999_999_999_989] {
            assert_eq!(view.contains(far), plain.has(far), "{set:?}");
        }
        assert_eq!(view.is_empty(), !plain.0.contains(&true));
        assert_eq!(set == previous.0, plain == previous.1);
        let differs = (-EDGE..=EDGE).find(|&t| plain.has(t) != previous.1.has(t));
        let first = differs.map(|t| if t < PERIOD - EDGE { NEG_INFINITY } else { t });
        assert_eq!(view.first_difference(previous.0.view()), first);
        previous = (set, plain);
    }
}

#[test]
fn long_stretches_are_counted_exactly() {
    let window = Interval::new(-30_011, 40_009);
    for (set, plain) in samples().take(150) {
        let clipped = set.view().clip(window);
        let members = || (window.lo..=window.hi).filter(|&t| plain.has(t));
        let list: TimeSet = members().map(Interval::point).collect();
        assert_eq!(clipped.view().instant_count(), Some(members().count() as u64));
        assert_eq!(clipped.view().interval_count(), list.view().interval_count());
        assert_eq!(clipped.view().hull(), list.view().hull());
        assert!(clipped.view().lines().eq(list.view().lines()));
        assert_eq!(HashSet::from([clipped, list]).len(), 1);
    }
}

#[test]
fn the_printed_form_is_canonical() {
    for (set, plain) in samples() {
        let lines: Vec<_> = set.view().lines().collect();
        assert!(lines.windows(2).all(|pair| pair[0].0.hi + 1 < pair[1].0.lo), "{lines:?}");
        let mut loaded = TimeSet::new();
        lines
            .iter()
            .rev()
            .for_each(|&(first, period)| loaded.insert(TimeSet::every(first, period.unwrap_or(0)).view()));
        assert_eq!(loaded, set);
        assert!(loaded.view().lines().eq(lines.iter().copied()), "{lines:?}");

        for sign in [1, -1] {
            let Some(period) = lines.iter().filter_map(|line| line.1).find(|period| period.signum() == sign) else {
                continue;
            };
            let repeats = |p: Instant| (EDGE..EDGE + PERIOD).all(|t| plain.has(sign * t) == plain.has(sign * (t + p)));
            assert_eq!((1..).find(|&p| repeats(p)), Some(period.abs()));
        }
        let start = lines.iter().position(|line| line.1 > Some(0));
        if let (Some(start @ 1..), Some(&(last, Some(period)))) = (start, lines.last()) {
            let periodic_throughout = (-EDGE..EDGE).all(|t| plain.has(t) == plain.has(t + period));
            assert!(periodic_throughout || lines[start - 1].0 != shifted(last, -period), "{lines:?}");
        }
    }
}

#[test]
fn long_sets_stay_small() {
    let weekly = TimeSet::every(Interval::point(0), 7);
    let clipped = weekly.view().clip(Interval::new(0, 10i64.pow(15)));
    assert_eq!(clipped.view().instant_count(), Some(10u64.pow(15) / 7 + 1));
    let joined = weekly.view().union(TimeSet::from(Interval::point(10i64.pow(12) + 2)).view());
    assert!(clipped.view().stored_intervals() < 5 && joined.view().stored_intervals() < 9);
    assert_eq!(joined.view().subtract(weekly.view()), Interval::point(10i64.pow(12) + 2).into());

    let rare = TimeSet::every(Interval::point(1), 1_000_000_000);
    let both = rare.view().intersect(weekly.view());
    assert!(both.view().lines().eq([(Interval::point(1_000_000_001), Some(7_000_000_000))]));
    let either = rare.view().union(clipped.view().clip(Interval::new(0, 10i64.pow(12))).view());
    assert!(either.view().contains(5_000_000_001) && either.view().stored_intervals() < 10_000);
}

#[test]
fn a_result_that_is_too_large_says_so_and_spreads() {
    let primes = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];
    let multiples = || primes.iter().map(|&prime| TimeSet::every(Interval::point(0), prime));
    let all = multiples().reduce(|a, b| a.view().intersect(b.view())).unwrap();
    assert!(all.view().lines().eq([(Interval::point(0), Some(primes.iter().product()))]));
    assert!(all.view().intersect(TimeSet::every(Interval::point(0), 53).view()).view().is_too_large());

    let any = multiples().reduce(|a, b| a.view().union(b.view())).unwrap();
    let any = any.view();
    let none = TimeRef::from_normal(&[]);
    let step = Interval::point(1);
    assert!(any.is_too_large() && !any.is_empty() && any.instant_count().is_none());
    let results = [any.intersect(none), none.subtract(any), any.dilate(step), any.erode(step), none.until(step, any)];
    assert!(results.iter().all(|result| result.view().is_too_large()));
}

#[test]
fn extreme_instants_and_periods_do_not_overflow() {
    let most = (1 << 62) - 1;
    let firsts = [Interval::point(most), Interval::point(-most), Interval::new(-most, most), Interval::new(0, 1)];
    let periods = [2, -3, 1 << 60, -(1 << 60), most, -most];
    let sets: Vec<_> = firsts.iter().flat_map(|&first| periods.map(|period| TimeSet::every(first, period))).collect();
    for (a, b) in sets.iter().flat_map(|a| sets.iter().map(move |b| (a.view(), b.view()))) {
        let both = a.intersect(b);
        let far = Interval::point(most);
        for t in [-most, 0, most] {
            assert!(both.view().is_too_large() || both.view().contains(t) == (a.contains(t) && b.contains(t)));
        }
        for result in [a.subtract(b), a.since(far, b), a.dilate(far).view().dilate(far), a.erode(far)] {
            assert!(result.view().hull().is_none_or(|hull| NEG_INFINITY <= hull.lo && hull.hi <= INFINITY));
        }
    }
}

#[test]
fn lists_are_as_small_as_a_vector_and_a_slice() {
    assert_eq!((size_of::<TimeSet>(), size_of::<TimeRef<'_>>()), (size_of::<Vec<u8>>(), size_of::<&[u8]>()));
}

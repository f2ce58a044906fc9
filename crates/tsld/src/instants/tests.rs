//! The algebra against its definition, instant by instant.

use super::*;
use fastrand::Rng;

/// Past this distance from 0 every random set below has long been repeating.
const FAR: Instant = 150;

/// A random set, with a test for its members that does not use it.
fn random_set(rng: &mut Rng) -> (Instants, impl Fn(Instant) -> bool + use<>) {
    let parts: Vec<(Interval, Instant)> = (0..rng.usize(..4))
        .map(|_| {
            let lo = rng.i128(-12..12);
            match rng.u8(..8) {
                0 => (Interval::new(lo, INFINITY), 0),
                1 => (Interval::new(-INFINITY, lo), 0),
                _ => (Interval::new(lo, lo + rng.i128(0..3)), rng.i128(-6..=6)),
            }
        })
        .collect();
    let mut set = Instants::default();
    for &(first, period) in &parts {
        let first = Instants::from(first);
        set.insert(&if period == 0 { first } else { first.repeated(period).unwrap() }).unwrap();
    }
    let has = move |t: Instant| {
        let repeats = |first: Interval, period: Instant| {
            (first.lo..=first.hi).any(|u| (t - u) % period == 0 && (t - u) / period >= 0)
        };
        parts.iter().any(|&(first, period)| if period == 0 { first.contains(t) } else { repeats(first, period) })
    };
    (set, has)
}

#[test]
fn operations_match_their_definitions() {
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let (a, in_a) = random_set(rng);
        let (b, in_b) = random_set(rng);
        let lo = rng.i128(-8..8);
        let offsets = match rng.u8(..6) {
            0 => Interval::new(lo, INFINITY),
            1 => Interval::new(-INFINITY, lo),
            _ => Interval::new(lo, lo + rng.i128(0..8)),
        };
        let reach = |t: Instant| (t + offsets.lo).max(t.min(0) - FAR)..=(t + offsets.hi).min(t.max(0) + FAR);
        let expect = |name: &str, set: Result<Instants, TooLarge>, has: &dyn Fn(Instant) -> bool| {
            let set = set.unwrap();
            for t in (-40..40).chain([-FAR, 1 - FAR, FAR - 1, FAR]) {
                assert_eq!(set.contains(t), has(t), "seed {seed}: {name} at {t}: {set:?}");
            }
            assert!(set.some_instant().map_or(set.is_empty(), has), "seed {seed}: an instant of {name}");
        };
        expect("intersect", a.intersect(&b), &|t| in_a(t) && in_b(t));
        expect("subtract", a.subtract(&b), &|t| in_a(t) && !in_b(t));
        expect("mismatch", a.mismatch(&b), &|t| in_a(t) != in_b(t));
        expect("mirror", Ok(a.mirrored()), &|t| in_a(-t));
        expect("some", a.reached_from(&b, offsets), &|t| in_b(t) && reach(t).any(&in_a));
        expect("all", a.covered_from(&b, offsets), &|t| in_b(t) && reach(t).all(&in_a));
    }
}

#[test]
fn far_instants_cost_nothing_and_huge_unrollings_are_refused() {
    let mondays = Instants::from(Interval::point(0)).repeated(7).unwrap();
    let late = mondays.within(Interval::new(10_i128.pow(15), INFINITY)).unwrap();
    assert_eq!(late.some_instant(), Some(10_i128.pow(15) + 1));
    assert_eq!(mondays.within(Interval::new(0, 10_i128.pow(15))).err(), Some(TooLarge));
}

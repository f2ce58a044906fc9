//! Conjunctions of constraints on instants.

use super::interval::add;
use super::{INF, Interval, Time};
use crate::meter::{Meter, Work};
use smallvec::{SmallVec, smallvec};

/// A variable that stands for an instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point(pub(super) u32);

impl Point {
    /// Instant 0.
    pub const ZERO: Self = Self(0);
    /// The instant at which a formula holds.
    pub const NOW: Self = Self(1);
    /// The instant that a temporal operator looks at.
    pub const THEN: Self = Self(2);
    /// An instant between those two.
    pub const BETWEEN: Self = Self(3);
    pub(super) const FIRST_UNKNOWN: u32 = 4;

    pub fn is_unknown(self) -> bool {
        self.0 >= Self::FIRST_UNKNOWN
    }
}

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Earliest,
    Latest,
}

/// Bounds on the differences between points, and remainders of some points by one modulus.
///
/// A zone is never empty, and each bound is as tight as the others allow. So a point without a remainder is
/// eliminated by dropping it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Zone {
    /// Sorted, and so starting with [`Point::ZERO`].
    points: SmallVec<[Point; 4]>,
    /// Row `x`, column `y` is the most that `x - y` can be.
    bounds: Vec<Time>,
    pub(super) modulus: Time,
    /// Sorted. A point with only one possible value has none.
    pub(super) remainders: Vec<(Point, Time)>,
}

impl Zone {
    /// No constraint.
    pub fn all() -> Self {
        Self { points: smallvec![Point::ZERO], bounds: vec![0], modulus: 1, remainders: Vec::new() }
    }

    /// Now is in `interval`.
    pub fn during(interval: Interval) -> Option<Self> {
        Self::all().clip(interval)
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn unknowns(&self) -> impl DoubleEndedIterator<Item = Point> {
        self.points.iter().copied().filter(|point| point.is_unknown())
    }

    /// The most that `x - y` can be.
    pub fn bound(&self, x: Point, y: Point) -> Time {
        match (self.points.binary_search(&x), self.points.binary_search(&y)) {
            (Ok(row), Ok(column)) => self.bounds[row * self.points.len() + column],
            _ if x == y => 0,
            _ => INF,
        }
    }

    /// The values that `x - y` lies among.
    pub fn range(&self, x: Point, y: Point) -> Interval {
        Interval { lo: -self.bound(y, x), hi: self.bound(x, y) }
    }

    /// The instants that now lies among.
    pub fn hull(&self) -> Interval {
        self.range(Point::NOW, Point::ZERO)
    }

    /// Adds that now is in `interval`.
    pub fn clip(self, interval: Interval) -> Option<Self> {
        self.and(Point::NOW, Point::ZERO, interval)
    }

    /// Adds that `x - y` is in `interval`.
    pub fn and(mut self, x: Point, y: Point, interval: Interval) -> Option<Self> {
        let range = self.range(x, y);
        if !range.overlaps(interval) {
            return None;
        }
        if interval.includes(range) {
            return Some(self);
        }
        self.tighten(x, y, interval.hi);
        self.tighten(y, x, -interval.lo);
        self.align()
    }

    /// Adds `x - y <= most`, which must be consistent with the other bounds.
    fn tighten(&mut self, x: Point, y: Point, most: Time) {
        if most >= self.bound(x, y) {
            return;
        }
        self.introduce(x);
        let y = self.introduce(y);
        let x = self.introduce(x);
        let size = self.points.len();
        for row in 0..size {
            let via = add(self.bounds[row * size + x], most);
            for column in (0..size).filter(|_| via < INF) {
                let bound = add(via, self.bounds[y * size + column]);
                self.bounds[row * size + column] = self.bounds[row * size + column].min(bound);
            }
        }
    }

    /// The index of `point`, which is added without constraints if it is new.
    pub(super) fn introduce(&mut self, point: Point) -> usize {
        self.points.binary_search(&point).unwrap_or_else(|index| {
            let mut points = self.points.clone();
            points.insert(index, point);
            self.reshape(points, |point| point);
            index
        })
    }

    /// Moves to other points, each with the bounds of its `source`.
    fn reshape(&mut self, points: SmallVec<[Point; 4]>, source: impl Fn(Point) -> Point) {
        let mut bounds = Vec::with_capacity(points.len() * points.len());
        for &x in &points {
            bounds.extend(points.iter().map(|&y| self.bound(source(x), source(y))));
        }
        (self.points, self.bounds) = (points, bounds);
    }

    /// Rounds the bounds between points whose remainders are known. One pass is enough: a sum of rounded bounds
    /// has the right remainder, and a path through any other point was no shorter before the rounding.
    pub(super) fn align(mut self) -> Option<Self> {
        if self.remainders.is_empty() {
            return Some(self);
        }
        let mut aligned = std::mem::take(&mut self.remainders);
        for &(x, r) in aligned.iter().chain(&[(Point::ZERO, 0)]) {
            for &(y, s) in aligned.iter().chain(&[(Point::ZERO, 0)]) {
                let range = self.range(x, y);
                if range.hi < INF {
                    let most = range.hi - (range.hi - r + s).rem_euclid(self.modulus);
                    if most < range.lo {
                        return None;
                    }
                    self.tighten(x, y, most);
                }
            }
        }
        aligned.retain(|&(point, _)| self.range(point, Point::ZERO).as_point().is_none());
        self.modulus = if aligned.is_empty() { 1 } else { self.modulus };
        self.remainders = aligned;
        Some(self)
    }

    /// The conjunction, which is one zone or none unless the moduli differ.
    pub fn meet(&self, other: &Self, meter: &Meter) -> Work<Vec<Self>> {
        let mut zone = self.clone();
        zone.charge(meter)?;
        for (x, y, range) in other.ranges() {
            if !range.includes(zone.range(x, y)) {
                zone.charge(meter)?;
                let Some(tighter) = zone.and(x, y, range) else { return Ok(Vec::new()) };
                zone = tighter;
            }
        }
        let mut zones = vec![zone];
        for &(point, remainder) in &other.remainders {
            zones = Self::each(zones, |zone| zone.and_remainder(point, remainder, other.modulus, meter))?;
        }
        Ok(zones)
    }

    /// The union of what `expand` makes of each zone.
    pub fn each(zones: Vec<Self>, mut expand: impl FnMut(Self) -> Work<Vec<Self>>) -> Work<Vec<Self>> {
        let mut results = Vec::new();
        for zone in zones {
            results.extend(expand(zone)?);
        }
        Ok(results)
    }

    /// Pays for one pass over the bounds.
    pub fn charge(&self, meter: &Meter) -> Work {
        meter.operations(8 + self.bounds.len())
    }

    /// The range of `x - y` for each pair of points.
    pub fn ranges(&self) -> impl Iterator<Item = (Point, Point, Interval)> {
        let points = &self.points;
        let pairs = points.iter().enumerate().flat_map(move |(i, &y)| points[i + 1..].iter().map(move |&x| (x, y)));
        pairs.map(|(x, y)| (x, y, self.range(x, y)))
    }

    /// Whether the constraints of `other` imply these, one by one.
    pub fn includes(&self, other: &Self) -> bool {
        self.ranges().all(|(x, y, range)| range.includes(other.range(x, y)))
            && self.remainders.iter().all(|&(point, r)| other.remainder(point, self.modulus) == Some(r))
    }

    /// The points whose bounds on one side of `x` imply all the others, each with that bound as an offset from it.
    pub fn limits(&self, x: Point, side: Side) -> Vec<(Point, Time)> {
        let bound = |a, b| if side == Side::Latest { self.bound(a, b) } else { self.bound(b, a) };
        let mut kept: Vec<Point> = self.points.iter().copied().filter(|&y| y != x && bound(x, y) < INF).collect();
        for index in (0..kept.len()).rev() {
            let y = kept[index];
            if kept.iter().any(|&via| via != y && add(bound(x, via), bound(via, y)) <= bound(x, y)) {
                kept.remove(index);
            }
        }
        kept.into_iter().map(|y| (y, if side == Side::Latest { bound(x, y) } else { -bound(x, y) })).collect()
    }

    /// The points at a fixed distance from now, oldest first, each with now's offset from it.
    pub fn ties(&self) -> impl DoubleEndedIterator<Item = (Point, Time)> {
        let others = self.points.iter().filter(|&&point| point != Point::NOW);
        others.filter_map(|&point| Some((point, self.range(Point::NOW, point).as_point()?)))
    }

    /// Drops `point` with its constraints. See [`Zone::eliminate`] for one that may have a remainder.
    pub(super) fn without(mut self, point: Point) -> Self {
        self.reshape(self.points.iter().copied().filter(|&other| other != point).collect(), |other| other);
        self.remainders.retain(|&(other, _)| other != point);
        self.modulus = if self.remainders.is_empty() { 1 } else { self.modulus };
        self
    }

    /// Calls now by the name `point`, which must be unused.
    pub fn with_now_as(mut self, point: Point) -> Self {
        let renamed = |other| if other == Point::NOW { point } else { other };
        let mut points: SmallVec<_> = self.points.iter().copied().map(renamed).collect();
        points.sort_unstable();
        self.reshape(points, |other| if other == point { Point::NOW } else { other });
        self.remainders.iter_mut().for_each(|(other, _)| *other = renamed(*other));
        self.remainders.sort_unstable();
        self
    }

    /// Moves now `by` instants later.
    pub fn shift(mut self, by: Time) -> Self {
        let Ok(now) = self.points.binary_search(&Point::NOW) else { return self };
        let size = self.points.len();
        for other in (0..size).filter(|&other| other != now) {
            self.bounds[now * size + other] = add(self.bounds[now * size + other], by);
            self.bounds[other * size + now] = add(self.bounds[other * size + now], -by);
        }
        if let Some((Point::NOW, remainder)) = self.remainders.first_mut() {
            *remainder = (*remainder + by).rem_euclid(self.modulus);
        }
        self
    }

    /// The instants that lie at one of `offsets` from an instant of this zone.
    pub fn spread(self, offsets: Interval, meter: &Meter) -> Work<Vec<Self>> {
        self.charge(meter)?;
        if let Some(by) = offsets.as_point() {
            return Ok(vec![self.shift(by)]);
        }
        let both = self.with_now_as(Point::THEN).and(Point::NOW, Point::THEN, offsets);
        both.map_or(Ok(Vec::new()), |zone| zone.eliminate(Point::THEN, meter))
    }
}

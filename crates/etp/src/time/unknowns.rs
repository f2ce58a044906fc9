//! The unknown instants that indefinite heads promise: Skolem constants, each with the range that it lies in.

use super::interval::add;
use super::{Interval, Point, Zone};

/// An instant that lies at one of `offsets` from an older point.
#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    pub anchor: Point,
    pub offsets: Interval,
    /// The known instants that it lies among. These leave it a value wherever the anchor falls.
    pub within: Interval,
}

/// The unknown instants named so far. A zone that mentions one includes its range, and so mentions its anchor.
#[derive(Default)]
pub struct Unknowns(Vec<Unknown>);

impl Unknowns {
    pub fn name(&mut self, unknown: Unknown) -> Point {
        self.0.push(unknown);
        Point(Point::FIRST_UNKNOWN + self.0.len() as u32 - 1)
    }

    pub fn get(&self, point: Point) -> &Unknown {
        &self.0[(point.0 - Point::FIRST_UNKNOWN) as usize]
    }

    /// `point`, its anchor, and so on, as long as they are unknown.
    pub fn lineage(&self, point: Point) -> impl Iterator<Item = Point> {
        let older = |point: &Point| point.is_unknown().then(|| self.get(*point).anchor);
        std::iter::successors(Some(point), older).filter(|point| point.is_unknown())
    }

    /// The known instants that `point` lies among.
    pub fn hull(&self, point: Point) -> Interval {
        let lineage: Vec<_> = self.lineage(point).map(|point| self.get(point)).collect();
        lineage.iter().rev().fold(Interval::point(0), |hull, next| hull.plus(next.offsets).meet(next.within))
    }

    /// Adds the range of `point`, whose anchor's range must be in `zone` already.
    pub fn admit(&self, zone: Zone, point: Point) -> Option<Zone> {
        let Unknown { anchor, offsets, within } = *self.get(point);
        let mut zone = zone.and(point, anchor, offsets)?.and(point, Point::ZERO, within)?;
        zone.introduce(point);
        Some(zone)
    }

    /// Adds the ranges of `point` and of all its anchors.
    pub fn admit_lineage(&self, zone: Zone, point: Point) -> Option<Zone> {
        let lineage: Vec<Point> = self.lineage(point).collect();
        lineage.into_iter().rev().try_fold(zone, |zone, point| self.admit(zone, point))
    }

    /// Now is at one of `offsets` from `point`.
    pub fn near(&self, point: Point, offsets: Interval) -> Option<Zone> {
        self.admit_lineage(Zone::all(), point)?.and(Point::NOW, point, offsets)
    }

    /// Drops the unknown instants of which `zone` says nothing beyond their ranges.
    pub fn release(&self, mut zone: Zone) -> Zone {
        for point in zone.unknowns().rev().collect::<Vec<_>>() {
            if self.is_idle(&zone, point) {
                zone = zone.without(point);
            }
        }
        zone
    }

    fn is_idle(&self, zone: &Zone, point: Point) -> bool {
        let Unknown { anchor, offsets, within } = *self.get(point);
        let implied = |other| {
            let latest = add(offsets.hi, zone.bound(anchor, other)).min(add(within.hi, zone.bound(Point::ZERO, other)));
            let earliest =
                add(-offsets.lo, zone.bound(other, anchor)).min(add(-within.lo, zone.bound(other, Point::ZERO)));
            zone.bound(point, other) >= latest && zone.bound(other, point) >= earliest
        };
        zone.points().iter().all(|&other| other == point || implied(other))
            && zone.unknowns().all(|other| self.get(other).anchor != point)
            && zone.congruences().all(|(other, ..)| other != point)
    }
}

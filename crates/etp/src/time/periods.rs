//! The part of a zone that says "every `k` instants".

use super::{INF, Interval, Point, Side, Time, Zone};
use crate::meter::{Halt, Meter, Work};

/// Keeps arithmetic on moduli far from [`INF`].
const MAX_MODULUS: Time = 1 << 90;

fn gcd(mut a: Time, mut b: Time) -> Time {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

impl Zone {
    /// Each point that has a remainder, with that remainder and the modulus.
    pub fn congruences(&self) -> impl Iterator<Item = (Point, Time, Time)> {
        self.remainders.iter().map(|&(point, remainder)| (point, remainder, self.modulus))
    }

    /// The remainder of `point` by `modulus`, if it is plain that it has only one.
    pub fn remainder(&self, point: Point, modulus: Time) -> Option<Time> {
        let known = self.remainders.iter().find(|&&(other, _)| other == point && self.modulus % modulus == 0);
        let value = self.range(point, Point::ZERO).as_point().or(known.map(|&(_, remainder)| remainder))?;
        Some(value.rem_euclid(modulus))
    }

    /// Adds that `point` leaves `remainder`. The other remainders are split to fit the common modulus.
    pub fn and_remainder(mut self, point: Point, remainder: Time, modulus: Time, meter: &Meter) -> Work<Vec<Self>> {
        if let Some(known) = self.remainder(point, modulus) {
            return Ok(if known == remainder { vec![self] } else { Vec::new() });
        }
        let old = self.modulus;
        let common = (old / gcd(old, modulus)).checked_mul(modulus).filter(|&m| m < MAX_MODULUS).ok_or(Halt::Spent)?;
        let mut demands = Vec::from([(point, remainder, modulus)]);
        if common > old {
            demands.extend(self.congruences());
            self.remainders.clear();
        }
        demands.sort_by_key(|&(_, _, modulus)| -modulus);
        demands.into_iter().try_fold(vec![self], |zones, (point, remainder, modulus)| {
            Self::each(zones, |zone| zone.refine(point, remainder, modulus, common, meter))
        })
    }

    /// One zone for each remainder of `point` by `common` that leaves `remainder` by its divisor `modulus`.
    fn refine(self, point: Point, remainder: Time, modulus: Time, common: Time, meter: &Meter) -> Work<Vec<Self>> {
        if let Some(known) = self.remainder(point, common) {
            return Ok(if known % modulus == remainder { vec![self] } else { Vec::new() });
        }
        let aligned = self.remainders.iter().copied().chain([(Point::ZERO, 0)]);
        let values = aligned.map(|(other, r)| self.range(point, other).plus(Interval::point(r)));
        let Interval { lo, hi } = values
            .chain([Interval { lo: 0, hi: common - 1 }])
            .fold(Interval::ALL, |a, b| if b.count() <= a.count() { b } else { a });
        let mut zones = Vec::new();
        let mut value = lo + (remainder - lo).rem_euclid(modulus);
        while value <= hi {
            meter.steps(4)?;
            let mut zone = self.clone();
            zone.introduce(point);
            zone.modulus = common;
            zone.remainders.push((point, value.rem_euclid(common)));
            zone.remainders.sort_unstable();
            zones.extend(zone.align());
            value += modulus;
        }
        Ok(zones)
    }

    /// Splits the zone by the remainder of `point`.
    pub fn by_remainder(self, point: Point, modulus: Time, meter: &Meter) -> Work<Vec<Self>> {
        let common = (self.modulus / gcd(self.modulus, modulus)).checked_mul(modulus).ok_or(Halt::Spent)?;
        if common == self.modulus || self.remainders.is_empty() {
            return self.refine(point, 0, 1, common, meter);
        }
        let other = self.remainders[0].0;
        let remainder = self.remainders[0].1;
        let old = self.modulus;
        let mut zones = Vec::new();
        for multiple in 0..common / old {
            meter.steps(1)?;
            let lifted = self.clone().and_remainder(other, remainder + multiple * old, common, meter)?;
            zones.extend(Self::each(lifted, |zone| zone.refine(point, 0, 1, common, meter))?);
        }
        Ok(zones)
    }

    /// Splits the zone until `point` can reach each of its [`Zone::limits`] on `side`, whatever its remainder.
    pub fn with_exact_limits(self, point: Point, side: Side, meter: &Meter) -> Work<Vec<Self>> {
        let modulus = self.modulus;
        self.loose_limits(point, side)
            .into_iter()
            .try_fold(vec![self], |zones, limit| Self::each(zones, |zone| zone.by_remainder(limit, modulus, meter)))
    }

    fn loose_limits(&self, point: Point, side: Side) -> Vec<Point> {
        if self.remainders.iter().all(|&(other, _)| other != point) {
            return Vec::new();
        }
        let limits = self.limits(point, side).into_iter().map(|(limit, _)| limit);
        limits.filter(|&limit| self.remainder(limit, self.modulus).is_none()).collect()
    }

    /// What the other points must satisfy for `point` to have a value.
    pub fn eliminate(self, point: Point, meter: &Meter) -> Work<Vec<Self>> {
        self.charge(meter)?;
        let loose = |side| self.loose_limits(point, side).len();
        let side = if loose(Side::Earliest) <= loose(Side::Latest) { Side::Earliest } else { Side::Latest };
        Ok(self.with_exact_limits(point, side, meter)?.into_iter().map(|zone| zone.without(point)).collect())
    }

    /// How many zones [`Zone::repeat`] makes, at a guess.
    pub fn cost_of_repeat(&self, period: Time) -> Time {
        let width = self.hull().count();
        if self.fills(period) || self.remainder(Point::NOW, period.abs()).is_some() {
            1
        } else {
            width.min(period.abs())
        }
    }

    /// This zone moved by 0, `period`, twice `period` and so on.
    pub fn repeat(self, period: Time, meter: &Meter) -> Work<Vec<Self>> {
        let onwards = if period > 0 { Interval::at_least(0) } else { Interval::at_most(0) };
        if self.fills(period) {
            return self.spread(onwards, meter);
        }
        let modulus = period.abs();
        Self::each(self.by_remainder(Point::NOW, modulus, meter)?, |zone| {
            let Some(remainder) = zone.remainder(Point::NOW, modulus) else { return Ok(vec![zone]) };
            Self::each(zone.spread(onwards, meter)?, |ray| ray.and_remainder(Point::NOW, remainder, modulus, meter))
        })
    }

    /// Whether copies `period` apart leave no gap, wherever the unknown instants fall.
    fn fills(&self, period: Time) -> bool {
        if period.abs() == 1 {
            return true;
        }
        let earliest = self.limits(Point::NOW, Side::Earliest);
        let latest = self.limits(Point::NOW, Side::Latest);
        let wide = |&(from, lo): &(Point, Time), &(to, hi): &(Point, Time)| {
            self.bound(from, to) < INF && hi - lo - self.bound(from, to) + 1 >= period.abs()
        };
        self.remainders.iter().all(|&(point, _)| point != Point::NOW)
            && earliest.iter().all(|from| latest.iter().all(|to| wide(from, to)))
    }
}

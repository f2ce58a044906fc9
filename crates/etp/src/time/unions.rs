//! Differences of zones: the case splits over the order and distance of unknown instants.

use super::{INF, Interval, Point, Unknowns, Zone};
use crate::meter::{Meter, Work};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// A case with more unknown instants than this forgets those that no further split is about.
const MAX_CASE: usize = 5;

/// Whether some zones cover another.
pub enum Cover {
    /// They do. Each case comes with the position of a zone that includes it.
    Cases(Vec<(Zone, usize)>),
    /// None of them meets this part.
    Gap(Zone),
}

impl Unknowns {
    /// Disjoint zones for the part of `zone` outside `hole`, or `None` if the two do not meet.
    pub fn subtract(&self, zone: &Zone, hole: &Zone, meter: &Meter) -> Work<Option<Vec<Zone>>> {
        meter.operations(1)?;
        if !zone.hull().overlaps(hole.hull()) || zone.meet(hole, meter)?.is_empty() {
            return Ok(None);
        }
        let mut outside = Vec::new();
        let mut inside = hole.unknowns().try_fold(zone.clone(), |zone, point| self.admit(zone, point));
        // The narrowest constraints go first, since they tend to imply the others.
        let mut ranges: Vec<_> = hole.ranges().collect();
        ranges.sort_by_key(|&(x, _, range)| (range.count(), x != Point::NOW));
        for (x, y, range) in ranges {
            let Some(rest) = inside.take_if(|rest| !range.includes(rest.range(x, y))) else { continue };
            rest.charge(meter)?;
            let before = (range.lo > -INF).then(|| Interval::at_most(range.lo - 1));
            let after = (range.hi < INF).then(|| Interval::at_least(range.hi + 1));
            outside.extend(before.into_iter().chain(after).filter_map(|side| rest.clone().and(x, y, side)));
            inside = rest.and(x, y, range);
        }
        hole.congruences().try_fold(Vec::from_iter(inside), |inside, (point, remainder, modulus)| {
            let split = Zone::each(inside, |zone| zone.by_remainder(point, modulus, meter))?;
            let (same, other): (Vec<_>, _) =
                split.into_iter().partition(|z| z.remainder(point, modulus) == Some(remainder));
            outside.extend(other);
            Ok(same)
        })?;
        Ok(Some(outside))
    }

    /// The part of `zone` outside all the holes, for some placement of the unknown instants that are not `kept`.
    pub fn subtract_all(
        &self,
        zone: Zone,
        holes: &[&Zone],
        kept: impl Fn(Point) -> bool,
        meter: &Meter,
    ) -> Work<Vec<Zone>> {
        meter.operations(4 * holes.len())?;
        let mut holes: Vec<&Zone> = holes.iter().copied().filter(|hole| hole.hull().overlaps(zone.hull())).collect();
        if holes.iter().any(|hole| hole.includes(&zone)) {
            return Ok(Vec::new());
        }
        holes.sort_by_key(|hole| (hole.unknowns().next_back(), hole.hull().lo));
        let last_use = last_uses(holes.iter().copied());
        let mut earliest: Vec<_> = holes.iter().map(|hole| hole.hull().lo).collect();
        (1..earliest.len()).rev().for_each(|index| earliest[index - 1] = earliest[index - 1].min(earliest[index]));
        let mut open = vec![zone];
        let mut passed = Vec::new();
        for (index, hole) in holes.iter().enumerate() {
            passed.extend(open.extract_if(.., |zone| zone.hull().hi < earliest[index]));
            open = Zone::each(open, |zone| Ok(self.subtract(&zone, hole, meter)?.unwrap_or_else(|| vec![zone])))?;
            // Forgetting early keeps independent unknown instants from multiplying the cases.
            for point in hole.unknowns().rev().filter(|&point| !kept(point) && last_use[&point] == index) {
                open = distinct(Zone::each(open, |zone| zone.eliminate(point, meter))?, meter)?;
            }
        }
        passed.append(&mut open);
        for point in last_use.into_keys().filter(|&point| !kept(point)) {
            passed = Zone::each(passed, |zone| zone.eliminate(point, meter))?;
        }
        Ok(passed)
    }

    /// Splits `zone` into cases, depth first, until each lies in one of `parts` or one meets none.
    pub fn cover(&self, zone: Zone, parts: &[&Zone], meter: &Meter) -> Work<Cover> {
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by_key(|&index| parts[index].points().len());
        let last_use = last_uses(order.iter().map(|&index| parts[index]));
        let mut cases = Vec::new();
        let mut open = vec![(zone, 0)];
        let mut seen = FxHashSet::default();
        'cases: while let Some((case, start)) = open.pop() {
            let is_spent = |point: &Point| last_use.get(point).is_some_and(|&last| last < start);
            let spent = case.unknowns().nth(MAX_CASE).and_then(|_| case.unknowns().rev().find(is_spent));
            if let Some(point) = spent {
                let smaller = case.eliminate(point, meter)?.into_iter().map(|zone| (zone, start));
                open.extend(smaller.filter(|case| seen.insert(case.clone())));
                continue;
            }
            meter.operations(4 * (order.len() - start))?;
            if let Some(&index) = order[start..].iter().find(|&&index| parts[index].includes(&case)) {
                cases.push((case, index));
                continue;
            }
            for (position, &index) in order.iter().enumerate().skip(start) {
                if let Some(rest) = self.subtract(&case, parts[index], meter)? {
                    cases.extend(case.meet(parts[index], meter)?.into_iter().map(|inside| (inside, index)));
                    open.extend(rest.into_iter().map(|zone| (zone, position + 1)));
                    continue 'cases;
                }
            }
            return Ok(Cover::Gap(case));
        }
        Ok(Cover::Cases(cases))
    }
}

/// For each unknown instant, the position of the last zone that mentions it.
fn last_uses<'a>(zones: impl Iterator<Item = &'a Zone>) -> FxHashMap<Point, usize> {
    zones.enumerate().flat_map(|(index, zone)| zone.unknowns().map(move |point| (point, index))).collect()
}

/// The zones that no other includes.
fn distinct(zones: Vec<Zone>, meter: &Meter) -> Work<Vec<Zone>> {
    let mut kept: Vec<Zone> = Vec::new();
    for zone in IndexSet::<_, FxBuildHasher>::from_iter(zones) {
        meter.operations(4 * kept.len())?;
        if !kept.iter().any(|other| other.includes(&zone)) {
            kept.retain(|other| !zone.includes(other));
            kept.push(zone);
        }
    }
    Ok(kept)
}

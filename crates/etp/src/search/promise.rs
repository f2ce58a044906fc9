//! Indefinite heads. Each instant at which one is asserted promises an unknown instant, and everything that is derived
//! there stays tied to it.

use super::{Gap, Instance, ProofId, Reason, Search, TableId};
use crate::meter::Work;
use crate::time::{INF, Interval, Point, Side, Time, Unknown, Zone};
use rustc_hash::FxHashMap;
use templog_terms::Term;

/// An instant: a point and an offset from it.
type Site = (Point, Time);

/// The unknown instant of each promise. Two names for one site do no harm, since both may be kept at one instant.
#[derive(Default)]
pub struct Promises {
    kept_at: FxHashMap<(Instance, Site), Point>,
    made_by: FxHashMap<Point, Instance>,
}

impl Search<'_> {
    /// Makes the promises of a head that is asserted wherever `proof` holds.
    pub(super) fn promise(&mut self, table: TableId, arguments: Term, offsets: Interval, proof: ProofId) -> Work {
        if let Some(&variable) = self.terms.variables(arguments).first() {
            return self.try_every_term(table, arguments, variable);
        }
        if self.is_timeless() {
            return self.conclude(table, arguments, Zone::all(), Reason::From(proof));
        }
        // A promise whose range the timeline lacks does nothing.
        let Some(zone) = self.proofs[proof].zone.clone().clip(self.rules.timeline.plus(offsets.mirror())) else {
            return Ok(());
        };
        if offsets == Interval::ALL {
            let guards = zone.eliminate(Point::NOW, self.meter)?;
            return self.keep(table, arguments, offsets, (Point::ZERO, 0), guards, proof).map(drop);
        }
        let side = if offsets.lo == -INF { Side::Earliest } else { Side::Latest };
        for zone in zone.with_exact_limits(Point::NOW, side, self.meter)? {
            let (mut sites, complete) = self.sites(&zone, offsets, side);
            if !complete {
                self.mark(table, Gap::Capped);
            }
            while let Some(site) = sites.pop() {
                let Some(there) = zone.clone().and(Point::NOW, site.0, Interval::point(site.1)) else { continue };
                let guards = there.eliminate(Point::NOW, self.meter)?;
                let kept = self.keep(table, arguments, offsets, site, guards, proof)?;
                if let Some(point) = kept.filter(|_| !complete && offsets.count() == INF) {
                    self.promise_again(table, arguments, offsets, &zone, point, proof)?;
                }
            }
        }
        Ok(())
    }

    /// The instants of `zone` whose promises imply all the others, or else a sample and `false`.
    fn sites(&self, zone: &Zone, offsets: Interval, side: Side) -> (Vec<Site>, bool) {
        let ends = zone.limits(Point::NOW, side);
        if offsets.count() == INF && !ends.is_empty() {
            return (ends, true);
        }
        let others = zone.points().iter().filter(|&&point| point != Point::NOW);
        match others.map(|&point| (point, zone.range(Point::NOW, point))).min_by_key(|(_, range)| range.count()) {
            Some((point, range)) if range.count() <= self.caps.listed => {
                ((range.lo..=range.hi).rev().map(|offset| (point, offset)).collect(), true)
            }
            _ => {
                let mut sample =
                    [ends, zone.limits(Point::NOW, Side::Earliest), zone.limits(Point::NOW, Side::Latest)].concat();
                sample.push((Point::ZERO, self.rules.at));
                sample.sort_unstable();
                sample.dedup();
                (sample, false)
            }
        }
    }

    /// Where a head is asserted without end, it is asserted again at the instant that it promised.
    fn promise_again(
        &mut self,
        table: TableId,
        arguments: Term,
        offsets: Interval,
        zone: &Zone,
        first: Point,
        proof: ProofId,
    ) -> Work {
        let mut zone = zone.clone();
        let mut kept = Some(first);
        while let Some(point) = kept {
            let Some(wider) = self.unknowns.admit(zone, point) else { break };
            zone = wider;
            let Some(there) = zone.clone().and(Point::NOW, point, Interval::point(0)) else { break };
            let guards = there.eliminate(Point::NOW, self.meter)?;
            kept = self.keep(table, arguments, offsets, (point, 0), guards, proof)?;
        }
        Ok(())
    }

    /// Concludes that the promise made at `site` is kept at an unknown instant, in the cases that `guards` describe.
    fn keep(
        &mut self,
        table: TableId,
        arguments: Term,
        offsets: Interval,
        site: Site,
        guards: Vec<Zone>,
        proof: ProofId,
    ) -> Work<Option<Point>> {
        let instance = (self.call(table).node, arguments);
        let earlier = self.unknowns.lineage(site.0).filter(|point| self.promises.made_by[point] == instance);
        if earlier.count() >= self.caps.repeats {
            self.mark(table, Gap::Capped);
            return Ok(None);
        }
        let point = self.unknown_instant(instance, site, offsets);
        let timeline = self.rules.timeline;
        for guard in guards {
            let Some(placed) = self.unknowns.admit(guard, point) else { continue };
            let mut zones = Vec::from_iter(placed.clone().and(Point::NOW, point, Interval::point(0)));
            // A value before the timeline's start stands for its start, which is then in the promised range.
            if timeline.lo > -INF {
                let early = placed.and(point, Point::ZERO, Interval::at_most(timeline.lo - 1));
                zones.extend(early.and_then(|zone| zone.clip(Interval::point(timeline.lo))));
            }
            self.conclude_all(table, arguments, zones, Reason::Kept(proof, point))?;
        }
        Ok(Some(point))
    }

    fn unknown_instant(&mut self, instance: Instance, site: Site, offsets: Interval) -> Point {
        *self.promises.kept_at.entry((instance, site)).or_insert_with(|| {
            let anchor = site.0;
            let offsets = offsets.plus(Interval::point(site.1));
            // Keeping it on the timeline must not constrain the anchor, in cases where the promise is never made.
            let reachable = self.rules.timeline.plus(offsets.mirror()).includes(self.unknowns.hull(anchor));
            let within = if reachable { self.rules.timeline } else { Interval::ALL };
            let point = self.unknowns.name(Unknown { anchor, offsets, within });
            self.promises.made_by.insert(point, instance);
            point
        })
    }
}

//! Negation as failure to prove, and aggregates. Both read their subgoal once its table is complete.

use super::{Call, Gap, Reason, Role, Search, TableId, View};
use crate::meter::Work;
use crate::rules::Kind;
use crate::time::{Interval, Point, Side, Zone};
use indexmap::IndexMap;
use templog_syntax::AggregateFunction;
use templog_terms::Term;

impl Search<'_> {
    pub(super) fn open_negative(&mut self, table: TableId) -> Work {
        let call = self.call(table);
        let node = self.node(table);
        let (child, result) = match node.kind {
            Kind::Aggregate { .. } if node.traits.unstratified || self.is_timeless() => {
                self.mark(table, Gap::RecursiveAggregate);
                return Ok(());
            }
            Kind::Aggregate { tuple, body, .. } => (body, node.instantiate(tuple, call.arguments, self.terms)),
            Kind::Not(child) => (child, call.arguments),
            _ => return Ok(()),
        };
        let mut subgoal = self.child_call(table, call.arguments, child);
        if self.is_timeless() {
            self.sought.extend((call.view != 0).then_some(call.node));
            self.conclude(table, call.arguments, Zone::all(), Reason::Given)?;
        } else if node.traits.unstratified && call.negations == 0 {
            return Ok(());
        } else {
            subgoal.negations = call.negations.saturating_sub(1);
            self.defer(table);
        }
        self.wait(table, subgoal, result, Role::Background)
    }

    /// `not B` holds at an instant if some placement of the unknown instants leaves `B` without a proof there.
    pub(super) fn settle_not(&mut self, table: TableId) -> Work {
        let call = self.call(table);
        let window = self.node(table).traits.window;
        let (Some(&waiter), Some(all)) = (self.tables[table].waiting.first(), Zone::during(window)) else {
            return Ok(());
        };
        let (fixed, anchor): (Vec<Point>, _) = match self.views[call.view] {
            View::At(point) => (self.unknowns.lineage(point).collect(), Some(point).filter(|point| point.is_unknown())),
            View::Among(ref points) => (points.clone(), None),
        };
        let proofs = self.read_by(table, true);
        let mut zones =
            self.unknowns.subtract_all(all, &self.zones(&proofs), |point| fixed.contains(&point), self.meter)?;
        if let Some(anchor) = anchor {
            let failures = Vec::from_iter(zones.iter().filter_map(|zone| self.by_offset_from(anchor, zone.clone())));
            zones.extend(failures);
        }
        match self.tables[self.waiters[waiter].callee].gap {
            Some(gap) if !zones.is_empty() => {
                self.mark(table, gap);
                Ok(())
            }
            _ => self.conclude_all(table, call.arguments, zones, Reason::Given),
        }
    }

    /// The offsets from `anchor` that `zone` allows for some placement of it, as a zone that holds for every one.
    fn by_offset_from(&self, anchor: Point, zone: Zone) -> Option<Zone> {
        let zone = self.unknowns.admit_lineage(zone, anchor)?;
        // With remainders on both, only some offsets of the range are possible.
        let sparse = [Point::NOW, anchor].iter().all(|&point| zone.congruences().any(|(other, ..)| other == point));
        let offsets = zone.range(Point::NOW, anchor);
        self.unknowns.near(anchor, offsets).filter(|_| !sparse || offsets.as_point().is_some())
    }

    /// The view that the subgoals of `table` get.
    pub(super) fn view_below(&mut self, table: TableId) -> usize {
        let view = self.call(table).view;
        let node = self.node(table);
        let seeks = match node.kind {
            Kind::Some(offsets, _) | Kind::Every(offsets, _) => offsets.as_point().is_none(),
            Kind::Until { .. } | Kind::Promise(..) => true,
            _ => false,
        };
        match self.views[view] {
            View::At(point) if seeks && self.rules.indefinite && node.traits.negative => {
                let mut points: Vec<Point> = self.unknowns.lineage(point).collect();
                points.reverse();
                self.views.insert_full(View::Among(points)).0
            }
            _ => view,
        }
    }

    /// Concludes a conjunction. If that finds the instant near an unknown one, its negations are asked again there:
    /// more can be proved of "the instant at which `a` holds" than of any instant by its number.
    pub(super) fn conjoin(&mut self, table: TableId, arguments: Term, zone: Zone, reason: Reason) -> Work {
        let call = self.call(table);
        let View::Among(known) = &self.views[call.view] else { return self.conclude(table, arguments, zone, reason) };
        let tie = zone.ties().next_back();
        let (view, part) = match tie {
            Some((Point::ZERO, _)) if known.is_empty() => return self.conclude(table, arguments, zone, reason),
            Some((point, offset)) => (View::At(point), self.unknowns.near(point, Interval::point(offset))),
            None => {
                let limits = [Side::Earliest, Side::Latest].into_iter().flat_map(|side| zone.limits(Point::NOW, side));
                let mut points: Vec<Point> = limits.flat_map(|(point, _)| self.unknowns.lineage(point)).collect();
                points.extend(known);
                points.sort_unstable();
                points.dedup();
                if points == *known {
                    return self.conclude(table, arguments, zone, reason);
                }
                (View::Among(points), Some(zone))
            }
        };
        let Some(part) = part else { return Ok(()) };
        let view = self.views.insert_full(view).0;
        self.wait(table, Call { arguments, view, ..call }, arguments, Role::Relay(Some(Box::new(part))))
    }

    /// Cuts time into cells with one set of tuples each, case by case.
    pub(super) fn settle_aggregate(&mut self, table: TableId, result: Term, function: AggregateFunction) -> Work {
        let Some(&waiter) = self.tables[table].waiting.first() else { return Ok(()) };
        let callee = self.waiters[waiter].callee;
        if self.tables[callee].gap.is_some() {
            return Ok(());
        }
        let mut tuples = IndexMap::<Term, Vec<Zone>>::new();
        for proof in self.tables[callee].proofs.clone() {
            match self.result(waiter, proof) {
                _ if self.proofs[proof].fault.is_some() => return Ok(()),
                Some(tuple) if self.terms.is_ground(tuple) => {
                    tuples.entry(tuple).or_default().push(self.proofs[proof].zone.clone())
                }
                _ => {
                    self.mark(table, Gap::Universe);
                    return Ok(());
                }
            }
        }
        for (cell, members) in self.cells(self.node(table).traits.window, tuples)? {
            let firsts =
                Vec::from_iter(members.iter().flat_map(|&member| self.terms.arguments(member).first().copied()));
            match self.terms.aggregate(function, firsts.into_iter()).map(|value| self.equate(table, result, value?)) {
                Ok(Some(arguments)) => self.conclude(table, arguments, cell, Reason::Given)?,
                Ok(None) => {}
                Err(error) => self.fault(table, cell, error)?,
            }
        }
        Ok(())
    }

    fn cells(&self, window: Interval, tuples: IndexMap<Term, Vec<Zone>>) -> Work<Vec<(Zone, Vec<Term>)>> {
        let mut cells = Vec::from_iter(Zone::during(window).map(|all| (all, Vec::new())));
        for (tuple, zones) in tuples {
            for zone in zones {
                for (cell, mut members) in std::mem::take(&mut cells) {
                    let counted = members.last() == Some(&tuple);
                    let Some(outside) = self.unknowns.subtract(&cell, &zone, self.meter)?.filter(|_| !counted) else {
                        cells.push((cell, members));
                        continue;
                    };
                    self.meter.operations(outside.len() * members.len())?;
                    cells.extend(outside.into_iter().map(|part| (part, members.clone())));
                    members.push(tuple);
                    let mut inside = cell.meet(&zone, self.meter)?;
                    let last = inside.pop();
                    cells.extend(inside.into_iter().map(|part| (part, members.clone())));
                    cells.extend(last.map(|part| (part, members)));
                }
            }
        }
        Ok(cells)
    }
}

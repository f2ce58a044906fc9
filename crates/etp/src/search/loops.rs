//! Loop checks. A proof that says nothing new is dropped, and a loop that moves through time is run to its end in
//! one step.

use super::{ProofId, Reason, Search, TableId};
use crate::meter::Work;
use crate::rules::Kind;
use crate::time::{Cover, INF, Interval, Point, Time, Zone};
use templog_terms::Term;

/// Outside a recursion, a new proof is compared with only this many of the latest: a repeat costs time, not an end.
const RECENT: usize = 256;

/// A loop is left to unroll if running it at once would take more zones than this.
const MAX_ZONES: Time = 512;

/// The proofs in one table of one instance.
pub struct Group {
    proofs: Vec<ProofId>,
    hull: Interval,
}

impl Search<'_> {
    pub fn group(&self, table: TableId, arguments: Term) -> &[ProofId] {
        self.groups.get(&(table, arguments)).map_or(&[], |group| &group.proofs)
    }

    pub(super) fn is_first_of_its_group(&self, id: ProofId) -> bool {
        self.group(self.proofs[id].table, self.proofs[id].arguments).first() == Some(&id)
    }

    /// Whether the table's proofs of `arguments` cover `zone` already.
    pub(super) fn is_known(&self, table: TableId, arguments: Term, zone: &Zone) -> Work<bool> {
        let hull = zone.hull();
        let Some(group) = self.groups.get(&(table, arguments)).filter(|group| group.hull.includes(hull)) else {
            return Ok(false);
        };
        let recursive = self.is_recursive_predicate(self.call(table).node);
        let rivals = &group.proofs[if recursive { 0 } else { group.proofs.len().saturating_sub(RECENT) }..];
        let rivals_here = rivals.iter().map(|&id| &self.proofs[id]).filter(|proof| proof.hull.overlaps(hull));
        let zones: Vec<&Zone> = rivals_here.map(|proof| &proof.zone).collect();
        self.meter.operations(rivals.len() + zones.len() * zone.points().len())?;
        if zones.iter().any(|known| known.includes(zone)) {
            return Ok(true);
        }
        if !recursive {
            return Ok(false);
        }
        // Proofs about other unknown instants seldom help, and multiply the cases.
        let related = |known: &&Zone| known.unknowns().all(|point| zone.points().contains(&point));
        let zones: Vec<&Zone> = zones.into_iter().filter(related).collect();
        Ok(matches!(self.unknowns.cover(zone.clone(), &zones, self.meter)?, Cover::Cases(_)))
    }

    /// Files a new proof in its group, and looks for a loop that it closes.
    pub(super) fn remember(&mut self, id: ProofId) -> Work {
        let proof = &self.proofs[id];
        if proof.fault.is_some() {
            return Ok(());
        }
        let table = proof.table;
        let arguments = proof.arguments;
        let group = self.groups.entry((table, arguments)).or_insert(Group { proofs: Vec::new(), hull: proof.hull });
        group.proofs.push(id);
        group.hull = group.hull.hull(proof.hull);
        // The look takes as long as the loop, so a group that keeps growing gets it less and less often.
        let count = group.proofs.len();
        let due = count > 1 && (count <= 64 || count.is_power_of_two());
        if due
            && self.is_recursive_predicate(self.call(table).node)
            && let Some((period, limits)) = self.closed_loop(id)?
        {
            let zones = self.run_loop(&self.proofs[id].zone, period, &limits)?;
            self.conclude_all(table, arguments, zones, Reason::Repeats(id, period))?;
        }
        Ok(())
    }

    /// Finds an earlier proof of the same instance that `id` rests on. The steps between them show that the instance
    /// holds at each instant of the zone if it held the period before.
    fn closed_loop(&self, id: ProofId) -> Work<Option<(Time, Zone)>> {
        let mut current = id;
        let mut period = 0;
        let mut limits = Zone::all();
        loop {
            self.meter.operations(8)?;
            let proof = &self.proofs[current];
            let node = self.node(self.proofs[current].table);
            if !node.traits.recursive || node.traits.component != self.node(self.proofs[id].table).traits.component {
                return Ok(None);
            }
            if period != 0 && self.instance(current) == self.instance(id) {
                return Ok(Some((period, limits)));
            }
            let Some(narrower) = limits.clip(node.traits.window.plus(Interval::point(period))) else { return Ok(None) };
            limits = narrower;
            current = match (proof.reason, &node.kind) {
                (Reason::From(premise), Kind::Predicate(_) | Kind::Atom(..) | Kind::Or(_)) => premise,
                (Reason::Repeats(premise, _), _) if current != id => premise,
                (Reason::From(premise), &Kind::Some(offsets, _)) => {
                    period -= farthest(offsets);
                    premise
                }
                (Reason::Both(first, second), _) => {
                    let inner = |id: ProofId| (self.node(self.proofs[id].table).traits.component, id);
                    let (premise, side) = if inner(first) > inner(second) { (first, second) } else { (second, first) };
                    let side = self.proofs[side].zone.clone().shift(period);
                    let Some(narrower) = limits.meet(&side, self.meter)?.pop() else { return Ok(None) };
                    limits = narrower;
                    premise
                }
                _ => return Ok(None),
            };
        }
    }

    /// All that follows from `start` by any number of turns. A zone has no holes other than its remainders, so the
    /// turns between two instants of `limits` are within `limits` too.
    fn run_loop(&self, start: &Zone, period: Time, limits: &Zone) -> Work<Vec<Zone>> {
        if limits.congruences().any(|(point, _, modulus)| point == Point::NOW && period % modulus != 0) {
            return Ok(Vec::new());
        }
        Zone::each(start.meet(limits, self.meter)?, |zone| {
            if zone.cost_of_repeat(period) > MAX_ZONES {
                return Ok(Vec::new());
            }
            Zone::each(zone.repeat(period, self.meter)?, |ray| ray.meet(limits, self.meter))
        })
    }
}

/// The finite offset that moves a loop fastest.
fn farthest(offsets: Interval) -> Time {
    [offsets.lo, offsets.hi].into_iter().filter(|end| end.abs() < INF).max_by_key(|end| end.abs()).unwrap_or(0)
}

//! `always`, `historically`, `since` and `until`: goals about every instant of a range. Each holds where its range
//! meets no gap in the proofs of its subgoal.

use super::{ProofId, Reason, Role, Search, TableId};
use crate::meter::Work;
use crate::rules::Kind;
use crate::time::{INF, Interval, Point, Zone};
use templog_terms::Term;

impl Search<'_> {
    /// One binding must serve for the whole range, so each binding that turns up gets a call of its own.
    pub(super) fn receive_universal(&mut self, table: TableId, arguments: Term, proof: ProofId) -> Work {
        if !self.is_first_of_its_group(proof) {
            return self.note_universal(table, arguments, proof);
        }
        if arguments != self.call(table).arguments {
            return self.specialise(table, arguments);
        }
        let node = self.node(table);
        if let Kind::Until { meanwhile, .. } = node.kind {
            let passed = self.child_call(table, arguments, meanwhile);
            if let Some(&variable) = self.terms.variables(passed.arguments).first() {
                return self.try_every_term(table, arguments, variable);
            }
            self.wait(table, passed, arguments, Role::Background)?;
        }
        self.note_universal(table, arguments, proof)
    }

    fn note_universal(&mut self, table: TableId, arguments: Term, proof: ProofId) -> Work {
        if arguments == self.call(table).arguments {
            if self.is_timeless() {
                return self.conclude(table, arguments, Zone::all(), Reason::From(proof));
            }
            self.defer(table);
        }
        Ok(())
    }

    /// The proofs that `table` has read in a role, and that bind nothing further.
    pub fn read_by(&self, table: TableId, background: bool) -> Vec<ProofId> {
        let waiters = self.tables[table].waiting.iter().map(|&waiter| &self.waiters[waiter]);
        let callees = waiters.filter(|waiter| match waiter.role {
            Role::Background => background,
            Role::Child => !background,
            _ => false,
        });
        callees.flat_map(|waiter| self.group(waiter.callee, self.call(waiter.callee).arguments)).copied().collect()
    }

    pub(super) fn zones(&self, proofs: &[ProofId]) -> Vec<&Zone> {
        proofs.iter().map(|&proof| &self.proofs[proof].zone).collect()
    }

    /// The parts of `interval` that none of `holes` covers.
    fn gaps(&self, interval: Interval, holes: &[&Zone]) -> Work<Vec<Zone>> {
        Zone::during(interval)
            .map_or(Ok(Vec::new()), |all| self.unknowns.subtract_all(all, holes, |_| true, self.meter))
    }

    pub(super) fn settle_every(&mut self, table: TableId, offsets: Interval) -> Work {
        let proofs = self.read_by(table, false);
        let Some(&last) = proofs.last() else { return Ok(()) };
        let mut window = self.node(table).traits.window;
        let mut read = window.plus(offsets);
        // An endless past stops where the timeline starts, but must not be empty.
        if offsets.lo == -INF {
            read = read.meet(self.rules.timeline);
            window = window.meet(self.rules.timeline.plus(offsets.mirror()));
        }
        let spoilt =
            Zone::each(self.gaps(read, &self.zones(&proofs))?, |gap| gap.spread(offsets.mirror(), self.meter))?;
        let zones = self.gaps(window, &Vec::from_iter(&spoilt))?;
        self.conclude_all(table, self.call(table).arguments, zones, Reason::From(last))
    }

    pub(super) fn settle_until(&mut self, table: TableId, offsets: Interval) -> Work {
        let arguments = self.call(table).arguments;
        if !self.tables[table].waiting.iter().any(|&waiter| matches!(self.waiters[waiter].role, Role::Background)) {
            return Ok(());
        }
        let window = self.node(table).traits.window;
        let gaps = self.gaps(window.plus(offsets.hull(Interval::point(0))), &self.zones(&self.read_by(table, true)))?;
        // A gap at now, or between now and then, spoils the pair.
        let ahead = if offsets.hi > 0 { Interval::at_least } else { |distance: i128| Interval::at_most(-distance) };
        let spoilt = Zone::each(gaps, |gap| {
            let gap = gap.with_now_as(Point::BETWEEN).and(Point::BETWEEN, Point::NOW, ahead(0));
            let gap = gap.and_then(|gap| gap.and(Point::THEN, Point::BETWEEN, ahead(1)));
            gap.map_or(Ok(Vec::new()), |gap| gap.eliminate(Point::BETWEEN, self.meter))
        })?;
        for end in self.read_by(table, false) {
            let pairs = self.proofs[end].zone.clone().with_now_as(Point::THEN).and(Point::THEN, Point::NOW, offsets);
            let Some(pairs) = pairs.and_then(|pairs| pairs.clip(window)) else { continue };
            let whole = self.unknowns.subtract_all(pairs, &Vec::from_iter(&spoilt), |_| true, self.meter)?;
            let zones = Zone::each(whole, |zone| zone.eliminate(Point::THEN, self.meter))?;
            self.conclude_all(table, arguments, zones, Reason::From(end))?;
        }
        Ok(())
    }
}

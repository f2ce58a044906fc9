//! The leaves of the tree: facts' times, unification, arithmetic, types and `now`.

use super::{Gap, ProofId, Reason, Search, TableId};
use crate::meter::Work;
use crate::rules::{Expression, Kind, NodeId};
use crate::time::{INF, Interval, Time, Zone};
use templog_syntax::{ArithmeticError, Diagnostic, Number};
use templog_terms::{Node, Term, Terms};

impl Search<'_> {
    pub(super) fn builtin(&mut self, table: TableId) -> Work {
        let call = self.call(table);
        let node = self.node(table);
        let holds = match node.kind {
            Kind::During { first, every } => return self.during(table, first, every),
            Kind::Now(_) => return self.list_instants(table, call.arguments, call.node, None),
            _ => self.test(table),
        };
        // Arithmetic on long integers takes more than a step.
        let values = holds.iter().flatten().flat_map(|&arguments| self.terms.arguments(arguments));
        let bits =
            values.map(|&value| if let Some(Number::Big(n)) = self.terms.as_number(value) { n.bits() } else { 0 });
        self.meter.steps(bits.sum::<u64>() as usize / 256)?;
        match holds {
            Ok(Some(arguments)) => self.conclude(table, arguments, Zone::all(), Reason::Given),
            Ok(None) => Ok(()),
            Err(error) => self.fault(table, Zone::all(), error),
        }
    }

    /// The arguments under which a timeless built-in holds.
    fn test(&mut self, table: TableId) -> Result<Option<Term>, ArithmeticError> {
        let arguments = self.call(table).arguments;
        let node = self.node(table);
        let terms = &mut *self.terms;
        let mut value = |expression: &Expression| match expression {
            Expression::Term(term) => Ok(node.instantiate(*term, arguments, terms)),
            Expression::Apply(operation, operands) => {
                let resolve = |terms: &Terms, term: Term| {
                    let position = term.as_variable().and_then(|number| node.variables.binary_search(&number).ok());
                    position.map_or(term, |position| terms.arguments(arguments)[position])
                };
                terms.compute(*operation, operands, &resolve, &|_| {})
            }
        };
        Ok(match node.kind {
            Kind::Unify(a, b) => self.equate(table, a, b),
            Kind::Differ(a, b) => self.equate(table, a, b).is_none().then_some(arguments),
            Kind::Is(result, ref expression) => {
                let value = value(expression)?;
                self.equate(table, result, value)
            }
            Kind::Compare(ref a, comparison, ref b) => {
                let (a, b) = (value(a)?, value(b)?);
                comparison.accepts(self.terms.compare(a, b)).then_some(arguments)
            }
            Kind::HasType(template, ref wanted) => {
                let term = node.instantiate(template, arguments, self.terms);
                let is_ground = self.terms.is_ground(term);
                if !is_ground {
                    // Only a `_` can be open here, and it may stand for any term.
                    self.mark(table, Gap::Universe);
                }
                (is_ground && self.terms.has_type(term, wanted)).then_some(arguments)
            }
            Kind::During { .. }
            | Kind::Predicate(_)
            | Kind::Atom(..)
            | Kind::And(..)
            | Kind::Or(_)
            | Kind::Not(_)
            | Kind::Some(..)
            | Kind::Every(..)
            | Kind::Until { .. }
            | Kind::Promise(..)
            | Kind::Now(_)
            | Kind::Aggregate { .. } => None,
        })
    }

    /// The call's arguments once two terms of its formula are unified.
    pub(super) fn equate(&mut self, table: TableId, a: Term, b: Term) -> Option<Term> {
        let arguments = self.call(table).arguments;
        let node = self.node(table);
        let (a, b) = (node.instantiate(a, arguments, self.terms), node.instantiate(b, arguments, self.terms));
        self.terms.unify_into(arguments, a, b)
    }

    /// Lets the call succeed with an error attached, in case another conjunct rules its binding out.
    pub(super) fn fault(&mut self, table: TableId, zone: Zone, error: ArithmeticError) -> Work {
        let call = self.call(table);
        let formula = crate::tree::formula_excerpt(self.rules, self.terms, (call.node, call.arguments));
        let diagnostic = Diagnostic::at(self.node(table).span, format!("{error} in `{formula}`"));
        self.faults.push(diagnostic.help("add a conjunct that rules these values out, such as `Y != 0`"));
        self.conclude(table, call.arguments, zone, Reason::Fault(self.faults.len() - 1))
    }

    fn during(&mut self, table: TableId, first: Interval, every: Option<Time>) -> Work {
        let arguments = self.call(table).arguments;
        let Some(zone) = Zone::during(first) else { return Ok(()) };
        let zones = match every.filter(|_| !self.is_timeless()) {
            None => vec![zone],
            Some(period) => match copies(first, period, self.node(table).traits.window) {
                Some(copies) if copies.count() <= zone.cost_of_repeat(period) => {
                    self.meter.steps(usize::try_from(copies.count()).unwrap_or(usize::MAX))?;
                    (copies.lo..=copies.hi).map(|copy| zone.clone().shift(copy * period)).collect()
                }
                _ => zone.repeat(period, self.meter)?,
            },
        };
        self.conclude_all(table, arguments, zones, Reason::Given)
    }

    /// Proves `now(T)`, either as the table's formula or as the conjunct after `first`, whose instants it lists.
    pub(super) fn list_instants(
        &mut self,
        table: TableId,
        arguments: Term,
        now: NodeId,
        first: Option<ProofId>,
    ) -> Work {
        let Kind::Now(template) = self.rules.nodes[now].kind else { return Ok(()) };
        let node = self.node(table);
        let instant = node.instantiate(template, arguments, self.terms);
        let (zone, reason) =
            first.map_or((Zone::all(), Reason::Given), |id| (self.proofs[id].zone.clone(), Reason::From(id)));
        let is_named = template.as_variable().is_some_and(|number| node.variables.contains(&number));
        let mut instants = match self.terms.node(instant) {
            None if !is_named => return self.conclude(table, arguments, zone, reason),
            None => zone.hull().meet(node.traits.window),
            Some(&Node::Number(Number::Small(value))) => Interval::point(value.into()),
            _ => return Ok(()),
        };
        if self.is_timeless() {
            self.mark(table, Gap::Capped);
            return Ok(());
        }
        if instants.count() > self.caps.listed {
            self.mark(table, Gap::Capped);
            let centre = self.rules.at.clamp(instants.lo, instants.hi);
            instants = instants.meet(Interval { lo: centre - self.caps.listed, hi: centre + self.caps.listed });
        }
        for value in instants.lo..=instants.hi {
            self.pay(1)?;
            let (Ok(number), Some(zone)) = (i64::try_from(value), zone.clone().clip(Interval::point(value))) else {
                continue;
            };
            let number = self.terms.number(Number::Small(number));
            if let Some(arguments) = self.terms.unify_into(arguments, instant, number) {
                self.conclude(table, arguments, zone, reason)?;
            }
        }
        Ok(())
    }
}

/// The multiples of `period` that bring `first` into `window`, if there are finitely many.
fn copies(first: Interval, period: Time, window: Interval) -> Option<Interval> {
    let shifts = window.plus(first.mirror());
    let Interval { lo, hi } = if period > 0 { shifts } else { shifts.mirror() };
    let step = period.abs();
    (hi < INF).then(|| Interval { lo: (lo.max(0) + step - 1) / step, hi: hi.div_euclid(step) })
}

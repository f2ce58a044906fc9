//! The next stretch of a forward recursion, at a cost that does not depend on how far it lies from the start.
//!
//! The fast strategies need lists of intervals. So each atom is cut down to the instants that the stretch reads, and
//! each operator that reaches back without bound is given its value just before them.

use super::formulas;
use super::tables::Tables;
use super::{Attempt, Recursion, attempt};
use crate::context::{Break, Context};
use crate::data::Database;
use crate::join;
use crate::shape::{mentions, shifted};
use templog_lower::{Atom, Failure, Formula, Rule, Term, Variables};
use templog_time::{Instant, Interval, NEG_INFINITY, TimeSet};

const ANY_DISTANCE: Interval = Interval::starting(0);

/// The model during `stretch`, given `history`, the model before it.
pub(super) fn sample(recursion: Recursion<'_>, history: &Tables, stretch: Interval, allowance: u64) -> Attempt<Tables> {
    let db = recursion.with_facts(history.clone());
    let mut cutter = Cutter { recursion, db, recalled: TimeSet::new(), window: stretch };
    let mut rules = recursion.rules.to_vec();
    for (rule, whole) in std::iter::zip(&mut rules, recursion.rules) {
        if attempt(cutter.cut(whole, &mut rule.body, stretch))?.is_none() {
            return Ok(None);
        }
    }
    let Cutter { db, recalled, window, .. } = cutter;
    let facts = history.map(|times| times.intersect(recalled.view())).union(&recursion.facts().clip(stretch));
    let db = Recursion { db: &db, ..recursion }.with_facts(facts);
    let window = window.intersect(recursion.cx.window);
    if window.lo < stretch.lo {
        rules = formulas::confined(&rules, &Interval::starting(stretch.lo).into());
    }
    let local = Recursion { cx: Context { window, ..recursion.cx }, db: &db, rules: &rules, ..recursion };
    Ok(local.run(allowance)?.map(|tables| tables.clip(stretch)))
}

struct Cutter<'a> {
    recursion: Recursion<'a>,
    db: Database,
    /// The instants at which the recursion's atoms are read.
    recalled: TimeSet,
    /// The instants at which those or `now` are read.
    window: Interval,
}

impl Cutter<'_> {
    /// Rewrites `formula`, a part of `rule`, to one that agrees with it during `needed` and reads little else.
    fn cut(&mut self, rule: &Rule, formula: &mut Formula, needed: Interval) -> Result<(), Failure> {
        let needed = needed.intersect(self.recursion.cx.timeline);
        let is_recursive = mentions(formula, self.recursion.predicates);
        let is_bounded = (0..formula.parts().len()).all(|part| formula.offsets_of_part(part).is_bounded());
        match formula {
            Formula::Atom(_) if is_recursive => {
                self.recalled.insert(TimeSet::from(needed).view());
                self.window.lo = self.window.lo.min(needed.lo);
            }
            Formula::Now(_) => self.window = self.window.hull(needed),
            Formula::Atom(atom) if self.db.table(atom.predicate).uniform_interval().is_none() => {
                atom.predicate = self.db.add(self.db.table(atom.predicate).clone().clip(needed));
            }
            Formula::During(times) => *times = times.view().clip(needed),
            _ if is_bounded || needed.is_empty() || !formula.is_evaluable(&Variables::new()) => {
                self.cut_parts(rule, formula, needed)?
            }
            _ if is_recursive => self.resume(rule, formula, needed)?,
            _ => *formula = self.tabulate(rule, formula, needed)?,
        }
        Ok(())
    }

    fn cut_parts(&mut self, rule: &Rule, formula: &mut Formula, needed: Interval) -> Result<(), Failure> {
        let offsets: Vec<_> = (0..formula.parts().len()).map(|part| formula.offsets_of_part(part)).collect();
        let mut parts = std::iter::zip(formula.parts_mut(), offsets);
        parts.try_for_each(|(part, offsets)| {
            self.cut(rule, part, if needed.is_empty() { needed } else { needed.dilate(offsets) })
        })
    }

    /// Restarts an unbounded `once`, `historically` or `since` from its value before the first instant that matters.
    fn resume(&mut self, rule: &Rule, formula: &mut Formula, needed: Interval) -> Result<(), Failure> {
        let last_part = formula.parts().len() - 1;
        let reach = formula.offsets_of_part(last_part);
        let mut at_once = formula.clone();
        let recent = needed.dilate(Interval::point(reach.hi));
        match &mut at_once {
            _ if reach.lo > NEG_INFINITY || recent.lo <= self.recursion.cx.timeline.lo => {
                return self.cut_parts(rule, formula, needed);
            }
            Formula::Sometime(offsets, _) | Formula::Throughout(offsets, _) => *offsets = ANY_DISTANCE.mirror(),
            Formula::Since(_, distances, _) => *distances = ANY_DISTANCE,
            _ => {}
        }
        let before = self.tabulate(rule, &at_once, Interval::point(recent.lo - 1))?;
        self.cut(rule, formula.parts_mut()[last_part], recent)?;
        if let Formula::Since(left, ..) = formula {
            self.cut(rule, left, recent.hull(needed))?;
        }
        match formula {
            Formula::Throughout(_, part) => {
                *formula = shifted(reach.hi, Formula::Since(part.clone(), ANY_DISTANCE, Box::new(before)));
            }
            _ => splice(formula.parts_mut()[last_part], before, recent.lo),
        }
        Ok(())
    }

    /// An atom that holds when `formula` does during `needed`, and at no other time.
    fn tabulate(&mut self, rule: &Rule, formula: &Formula, needed: Interval) -> Result<Formula, Failure> {
        let arguments: Vec<_> = formula.free_variables().into_iter().map(Term::Variable).collect();
        let table = join::materialise(self.recursion.cx, &self.db, rule, &arguments, formula, needed)?;
        if table.iter().any(|(_, times)| times.is_too_large()) {
            return Err(Break::Endless.in_rule(rule.span));
        }
        Ok(Formula::Atom(Atom { predicate: self.db.add(table), arguments }))
    }
}

/// Makes `formula` count only from `instant` on, with `before` standing for what came earlier.
fn splice(formula: &mut Formula, before: Formula, instant: Instant) {
    let recent = Formula::And(vec![Formula::During(Interval::starting(instant).into()), formula.clone()]);
    *formula = Formula::Or(vec![before, recent]);
}

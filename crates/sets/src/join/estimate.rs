//! Guessing how many bindings a formula yields, to put the most selective conjunct first.

use super::planner::Scope;
use super::{Builtin, Planner};
use crate::data::Database;
use templog_lower::{Atom, Formula, PredicateId, Rule, Term, Variables};
use templog_time::Interval;

/// A growing relation's size is unknown when plans are made.
const GROWING_ROWS: f64 = 1e6;
const GROWING_FAN_OUT: f64 = 16.0;

/// What it costs to list the instants of all time. It is finite, so that it can be compared.
const ALL_INSTANTS: f64 = 1e18;

impl Planner<'_> {
    /// About how many bindings `formula` yields for one binding of `bound`.
    pub fn fan_out(&self, formula: &Formula, bound: &Variables) -> f64 {
        match formula {
            Formula::Atom(atom) => self.atom_fan_out(atom, bound),
            Formula::And(conjuncts) => {
                let mut bound = bound.clone();
                let mut product = 1.0;
                // Any order gives about the same product, and choosing one at each depth would be exponential.
                for conjunct in conjuncts {
                    // Beside an atom, `now` lists only the instants of that.
                    let is_narrowed = matches!(conjunct, Formula::Now(_)) && !formula.atoms().is_empty();
                    product *= if is_narrowed { 1.0 } else { self.fan_out(conjunct, &bound) };
                    bound.extend(conjunct.free_variables());
                }
                product
            }
            Formula::Or(branches) => branches.iter().map(|branch| self.fan_out(branch, bound)).sum(),
            Formula::Exists(_, inner) | Formula::Sometime(_, inner) | Formula::Throughout(_, inner) => {
                self.fan_out(inner, bound)
            }
            Formula::Since(_, _, right) | Formula::Until(_, _, right) => self.fan_out(right, bound),
            // Every other conjunct narrows the instants that it would list.
            Formula::Now(term) if !term.is_bound(bound) => ALL_INSTANTS,
            _ => 1.0,
        }
    }

    /// About how many tuples `rule` derives, if it derives them all at one instant.
    pub fn size(&self, rule: &Rule) -> f64 {
        let atoms = rule.body.atoms();
        // Rows that hold at different times do not meet, and this estimate cannot tell which do.
        let is_timed = |atom: &&&Atom| self.db.table(atom.predicate).uniform_interval().is_none();
        if atoms.iter().filter(is_timed).count() > 1 {
            return 0.0;
        }
        // A busy key among quiet ones makes a join far larger than their mean would.
        let is_joined = |atom: &Atom, term: &Term| matches!(*term, Term::Variable(each) if atoms.iter().any(|other| *other != atom && other.variables().contains(&each)));
        let skews = atoms.iter().flat_map(|atom| {
            let columns = (0..atom.arguments.len()).filter(|&column| is_joined(atom, &atom.arguments[column]));
            columns.map(|column| self.db.frozen(atom.predicate).skew(column).sqrt())
        });
        (self.fan_out(&rule.body, &Variables::new()) * skews.product::<f64>())
            .min(self.combinations(&rule.head.variables(), &atoms))
    }

    /// About how many combinations of values `atoms` allow `variables`. It is 0 if their tables are still growing.
    pub(super) fn combinations(&self, variables: &Variables, atoms: &[&Atom]) -> f64 {
        if !atoms.iter().all(|atom| self.is_finished(atom.predicate)) {
            return 0.0;
        }
        let values = |&variable| {
            let columns = atoms.iter().filter_map(|atom| {
                let column = atom.arguments.iter().position(|term| *term == Term::Variable(variable))?;
                Some(self.db.frozen(atom.predicate).distinct(column))
            });
            columns.fold(f64::INFINITY, f64::min)
        };
        variables.iter().map(values).product()
    }

    pub(super) fn atom_fan_out(&self, atom: &Atom, bound: &Variables) -> f64 {
        let keys = (0..atom.arguments.len()).filter(|&column| atom.arguments[column].is_bound(bound));
        if !self.is_finished(atom.predicate) {
            return match keys.count() {
                all if all == atom.arguments.len() => 1.0,
                _ if self.first == Some(atom.predicate) => 1.0,
                0 => GROWING_ROWS,
                _ => GROWING_FAN_OUT,
            };
        }
        let frozen = self.db.frozen(atom.predicate);
        keys.fold(frozen.table.len() as f64, |rows, column| rows / frozen.distinct(column))
    }

    /// Whether `formula` is likely to yield each value of the variables that are `needed` several times.
    pub(super) fn repeats(&self, formula: &Formula, bound: &Variables, needed: &Variables) -> bool {
        let outputs = &formula.free_variables() - bound;
        match formula {
            _ if outputs.is_disjoint(needed) => false,
            Formula::Atom(atom) if self.is_finished(atom.predicate) => {
                self.atom_fan_out(atom, &(bound | needed)) >= 4.0
            }
            Formula::Exists(_, inner) | Formula::Sometime(_, inner) => self.repeats(inner, bound, needed),
            _ => !outputs.is_subset(needed),
        }
    }

    /// `conjuncts` in the order in which to evaluate them, chosen greedily.
    pub(super) fn order<'f>(&mut self, conjuncts: &'f [Formula], scope: &Scope) -> Vec<&'f Formula> {
        let mut bound = scope.bound.clone();
        let mut length = scope.length;
        let mut waiting: Vec<_> = conjuncts.iter().map(|conjunct| (conjunct, conjunct.free_variables())).collect();
        let mut ordered = Vec::new();
        while !waiting.is_empty() {
            let is_test =
                |(conjunct, free): &mut (&Formula, Variables)| free.is_subset(&bound) && conjunct.is_evaluable(&bound);
            let mut tests: Vec<_> = waiting.extract_if(.., is_test).map(|(test, _)| test).collect();
            tests.sort_by_key(|test| self.test_rank(test));
            // A definition costs little, and may bind an instant or a key that spares the other tests much.
            let defines =
                |(conjunct, _): &(&Formula, Variables)| Builtin::covers(conjunct) && conjunct.is_evaluable(&bound);
            if let Some(position) = waiting.iter().position(defines) {
                let built_in = tests.iter().take_while(|test| Builtin::covers(test)).count();
                waiting.extend(tests.drain(built_in..).map(|test| (test, test.free_variables())));
                let (definition, free) = waiting.remove(position);
                ordered.extend(tests.into_iter().chain([definition]));
                bound.extend(free);
                continue;
            }
            length = tests.iter().map(|test| self.length_of(test)).fold(length, f64::min);
            ordered.extend(tests);
            let ready = (0..waiting.len()).filter(|&position| waiting[position].0.is_evaluable(&bound));
            let mut ready: Vec<_> = ready.map(|position| (0.0, position)).collect();
            if ready.len() > 1 {
                ready
                    .iter_mut()
                    .for_each(|(cost, position)| *cost = self.cost(waiting[*position].0, &waiting, &bound, length));
                ready.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            let Some(&(_, mut best)) = ready.first() else { break };
            let mut searches = ready.iter().filter(|(_, position)| !waiting[*position].0.atoms().is_empty());
            if let Some(rank) = self.lead.take_if(|_| ready.len() > 1 && !waiting[best].0.atoms().is_empty())
                && let Some(&(_, position)) = searches.nth(rank)
            {
                self.has_led = true;
                best = position;
            }
            let (conjunct, free) = waiting.remove(best);
            bound.extend(free);
            length = length.min(self.length_of(conjunct));
            ordered.push(conjunct);
        }
        debug_assert!(waiting.is_empty(), "lowering makes every body evaluable");
        ordered
    }

    pub(super) fn length_of(&self, formula: &Formula) -> f64 {
        typical_length(formula, self.db, &|predicate| self.is_finished(predicate))
    }

    /// The cost of taking `conjunct` next, where the demand's intervals have this `length`.
    fn cost(&self, conjunct: &Formula, waiting: &[(&Formula, Variables)], bound: &Variables, length: f64) -> f64 {
        match *conjunct {
            _ if self.reads_first(conjunct) => 0.0,
            // The instant may be a key for another conjunct, or lead to one.
            Formula::Now(Term::Variable(instant)) => {
                let leads_on = |(other, free): &(&Formula, Variables)| {
                    free.contains(&instant)
                        && !matches!(other, Formula::Now(_))
                        && (!matches!(other, Formula::Compare(..))
                            || waiting
                                .iter()
                                .any(|(each, its)| !each.atoms().is_empty() && !(its - bound).is_disjoint(free)))
                };
                let searches = waiting.iter().any(|(other, _)| !other.atoms().is_empty());
                if searches && waiting.iter().any(leads_on) { length.min(ALL_INSTANTS) } else { ALL_INSTANTS }
            }
            Formula::Atom(ref atom) if self.is_finished(atom.predicate) && !bound.is_empty() => {
                let known = bound | &atom.variables();
                let compares = |(other, free): &&(&Formula, Variables)| {
                    matches!(other, Formula::Compare(..) | Formula::Is(..))
                        && free.is_subset(&known)
                        && !free.is_disjoint(bound)
                };
                // Between two bounds there are usually few rows, and an index finds them.
                let rows = self.fan_out(conjunct, bound);
                if waiting.iter().filter(compares).count() > 1 { rows.min(rows.sqrt()) } else { rows }
            }
            _ => self.fan_out(conjunct, bound),
        }
    }

    /// Cheap tests come first, and negations last, since they seldom narrow the demand much.
    fn test_rank(&self, test: &Formula) -> u8 {
        match test {
            Formula::During(_) | Formula::Now(_) => 1,
            _ if Builtin::covers(test) => 0,
            _ if self.reads_first(test) => 2,
            Formula::Atom(_) => 3,
            Formula::Not(_) | Formula::Aggregate(_) => 5,
            _ => 4,
        }
    }

    pub(super) fn reads_first(&self, formula: &Formula) -> bool {
        self.first.is_some_and(|first| formula.atoms().iter().any(|atom| atom.predicate == first))
    }
}

/// The number of instants, which may be infinite.
pub(crate) fn length(interval: Interval) -> f64 {
    interval.count().map_or(f64::INFINITY, |count| count as f64)
}

/// The mean length of the intervals during which `formula` can hold, judged by the atoms whose tables are finished.
pub(crate) fn typical_length(formula: &Formula, db: &Database, is_finished: &impl Fn(PredicateId) -> bool) -> f64 {
    let of_parts = || formula.parts().into_iter().map(|part| typical_length(part, db, is_finished));
    match formula {
        Formula::Atom(atom) if is_finished(atom.predicate) => db.frozen(atom.predicate).mean_length(),
        Formula::During(times) => times.view().hull().map_or(0.0, length),
        Formula::And(_) | Formula::Exists(..) => of_parts().fold(f64::INFINITY, f64::min),
        Formula::Or(_) => of_parts().fold(0.0, f64::max),
        Formula::Sometime(offsets, _) => of_parts().sum::<f64>() + length(*offsets) - 1.0,
        _ => f64::INFINITY,
    }
}

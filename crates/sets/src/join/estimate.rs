//! Guessing how many bindings a formula yields, to put the most selective conjunct first.

use super::{Builtin, Planner};
use templog_lower::{Atom, Formula, Variables};

/// A growing relation's size is unknown when plans are made.
const GROWING_ROWS: f64 = 1e6;
const GROWING_FAN_OUT: f64 = 16.0;

impl Planner<'_> {
    /// About how many bindings `formula` yields for one binding of `bound`.
    pub fn fan_out(&self, formula: &Formula, bound: &Variables) -> f64 {
        match formula {
            Formula::Atom(atom) => self.atom_fan_out(atom, bound),
            Formula::And(conjuncts) => {
                let (mut bound, mut product) = (bound.clone(), 1.0);
                // Any order gives about the same product, and choosing one at each depth would be exponential.
                for conjunct in conjuncts {
                    product *= self.fan_out(conjunct, &bound);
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
            Formula::Now(term) if !term.is_bound(bound) => 1e18,
            _ => 1.0,
        }
    }

    pub(super) fn atom_fan_out(&self, atom: &Atom, bound: &Variables) -> f64 {
        let keys = (0..atom.arguments.len()).filter(|&column| atom.arguments[column].is_bound(bound));
        if self.slot(atom.predicate).is_some() {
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
            Formula::Atom(atom) if self.slot(atom.predicate).is_none() => {
                self.atom_fan_out(atom, &(bound | needed)) >= 4.0
            }
            Formula::Exists(_, inner) | Formula::Sometime(_, inner) => self.repeats(inner, bound, needed),
            _ => !outputs.is_subset(needed),
        }
    }

    /// `conjuncts` in the order in which to evaluate them, chosen greedily.
    pub(super) fn order<'f>(&self, conjuncts: &'f [Formula], bound: &Variables) -> Vec<&'f Formula> {
        let mut bound = bound.clone();
        let mut waiting: Vec<_> = conjuncts.iter().map(|conjunct| (conjunct, conjunct.free_variables())).collect();
        let mut ordered = Vec::new();
        while !waiting.is_empty() {
            let is_test =
                |(conjunct, free): &mut (&Formula, Variables)| free.is_subset(&bound) && conjunct.is_evaluable(&bound);
            let mut tests: Vec<_> = waiting.extract_if(.., is_test).map(|(test, _)| test).collect();
            tests.sort_by_key(|test| self.test_rank(test));
            ordered.extend(tests);
            let ready = (0..waiting.len()).filter(|&position| waiting[position].0.is_evaluable(&bound));
            let best = match ready.collect::<Vec<_>>().as_slice() {
                [] => break,
                [only] => Some(*only),
                several => (several.iter().map(|&position| (self.cost(waiting[position].0, &bound), position)))
                    .min_by(|a, b| a.0.total_cmp(&b.0))
                    .map(|(_, position)| position),
            };
            let (conjunct, free) = waiting.remove(best.unwrap_or(0));
            bound.extend(free);
            ordered.push(conjunct);
        }
        debug_assert!(waiting.is_empty(), "lowering makes every body evaluable");
        ordered
    }

    fn cost(&self, conjunct: &Formula, bound: &Variables) -> f64 {
        if self.reads_first(conjunct) { 0.0 } else { self.fan_out(conjunct, bound) }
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

    fn reads_first(&self, formula: &Formula) -> bool {
        self.first.is_some_and(|first| formula.atoms().iter().any(|atom| atom.predicate == first))
    }
}

//! Formulas to plans.

use super::plan::{Aggregate, Chain, Scan, Source};
use super::{Builtin, Pattern, Plan};
use crate::data::{Database, Store};
use crate::shape::ticks;
use std::sync::Arc;
use templog_lower::{Atom, Expression, Formula, PredicateId, Term, Variables};
use templog_syntax::Comparison;
use templog_time::Interval;

/// Makes plans that read `db`, except that the predicates `growing` are read from `stores`, slot by slot.
pub(crate) struct Planner<'a> {
    pub db: &'a Database,
    pub growing: &'a [PredicateId],
    /// Still empty: planning chooses their indexes.
    pub stores: &'a mut [Store],
    /// A delta, which joins should start from.
    pub first: Option<PredicateId>,
}

impl<'a> Planner<'a> {
    /// A planner for finished relations only.
    pub fn new(db: &'a Database) -> Self {
        Self { db, growing: &[], stores: &mut [], first: None }
    }

    pub(super) fn slot(&self, predicate: PredicateId) -> Option<usize> {
        self.growing.iter().position(|&growing| growing == predicate)
    }

    /// A plan that is given `bound`, and binds those of `formula`'s other variables that are `needed`.
    pub fn plan(&mut self, formula: &Formula, bound: &Variables, needed: &Variables) -> Plan {
        let outputs = &formula.free_variables() - bound;
        let plan = self.plan_form(formula, bound, needed);
        let is_plain = outputs.is_empty() && plan.is_distinct() && !has_locals(formula);
        if is_plain || !outputs.is_disjoint(needed) {
            return plan;
        }
        let inputs = &formula.free_variables() & bound;
        let searches = (!outputs.is_empty() || has_locals(formula)) && formula.atoms().len() > 1;
        if searches && inputs.len() < bound.len() && !ticks(formula) {
            return Plan::Memo(inputs.into_iter().collect(), Box::new(plan));
        }
        group(Variables::new(), plan)
    }

    fn plan_form(&mut self, formula: &Formula, bound: &Variables, needed: &Variables) -> Plan {
        let nothing = Variables::new();
        match formula {
            Formula::Atom(atom) => Plan::Scan(self.scan(atom, bound)),
            Formula::During(times) => Plan::During(times.clone()),
            Formula::And(conjuncts) => self.sequence(&self.order(conjuncts, bound), bound, needed),
            Formula::Or(branches) => {
                Plan::Union(branches.iter().map(|branch| self.plan(branch, bound, needed)).collect())
            }
            Formula::Not(inner) => Plan::Not(Box::new(self.plan(inner, bound, &nothing))),
            Formula::Exists(_, inner) => self.plan(inner, bound, needed),
            Formula::Sometime(offsets, inner) => Plan::Sometime(*offsets, Box::new(self.plan(inner, bound, needed))),
            Formula::Throughout(offsets, inner) => {
                let outputs = &inner.free_variables() - bound;
                let plan = self.plan(inner, bound, &outputs);
                let distinct = plan.is_distinct() && !has_locals(inner);
                Plan::Throughout(*offsets, Box::new(if distinct { plan } else { group(outputs, plan) }))
            }
            Formula::Since(left, distances, right) => self.chain(left, *distances, right, false, bound, needed),
            Formula::Until(left, distances, right) => self.chain(left, *distances, right, true, bound, needed),
            Formula::Now(term) if term.is_bound(bound) => Plan::At(term.clone()),
            Formula::Now(term) => Plan::Now(Pattern::new(term, &mut bound.clone())),
            Formula::Aggregate(aggregate) => {
                let mut counted = Variables::new();
                aggregate.tuple.iter().for_each(|term| term.collect_variables(&mut counted));
                Plan::Aggregate(Box::new(Aggregate {
                    function: aggregate.function,
                    tuple: aggregate.tuple.clone(),
                    body: self.plan(&aggregate.body, bound, &counted),
                    result: Pattern::new(&aggregate.result, &mut bound.clone()),
                }))
            }
            builtin => Builtin::new(builtin, &mut bound.clone()).map_or(Plan::Union(Vec::new()), Plan::Builtin),
        }
    }

    fn sequence(&mut self, conjuncts: &[&Formula], bound: &Variables, needed: &Variables) -> Plan {
        let free: Vec<_> = conjuncts.iter().map(|conjunct| conjunct.free_variables()).collect();
        let mut needed_after = vec![needed.clone(); conjuncts.len()];
        for position in (1..conjuncts.len()).rev() {
            needed_after[position - 1] = &needed_after[position] | &free[position];
        }
        let (mut bound, mut steps) = (bound.clone(), Vec::<Step>::new());
        for (position, conjunct) in conjuncts.iter().enumerate() {
            let (needed, outputs) = (&needed_after[position], &free[position] - &bound);
            let mut plan = self.plan(conjunct, &bound, needed);
            if let Formula::Now(instant) = conjunct {
                let limits = conjuncts[position..].iter().filter_map(|later| limit_on(instant, later, &bound));
                plan = Plan::Sequence(limits.chain([plan]).collect());
            }
            let fan_out = if outputs.is_disjoint(needed) { 1.0 } else { self.fan_out(conjunct, &bound) };
            let repeats = self.repeats(conjunct, &bound, needed);
            steps.push(Step { plan, outputs: &outputs & needed, fan_out, repeats });
            project(&mut steps, needed, position + 1 == conjuncts.len());
            bound.extend(outputs);
        }
        chained(steps)
    }

    fn chain(
        &mut self,
        left: &Formula,
        distances: Interval,
        right: &Formula,
        looks_ahead: bool,
        bound: &Variables,
        needed: &Variables,
    ) -> Plan {
        let left_plan = self.plan(left, &(bound | &right.free_variables()), &Variables::new());
        let right = self.plan(right, bound, &(needed | &left.free_variables()));
        Plan::Chain(Box::new(Chain { left: left_plan, distances, right, looks_ahead }))
    }

    fn scan(&mut self, atom: &Atom, bound: &Variables) -> Scan {
        let (keys, key, patterns) = Pattern::split(&atom.arguments, &mut bound.clone());
        let source = match self.slot(atom.predicate) {
            Some(slot) if keys.is_empty() => Source::Store(slot),
            Some(slot) if patterns.is_empty() => Source::StoreTuple(slot),
            Some(slot) => Source::StoreIndex(slot, self.stores[slot].index_on(&keys)),
            None => {
                let frozen = self.db.frozen(atom.predicate);
                match keys.as_slice() {
                    [] => Source::Table(Arc::clone(frozen)),
                    _ => Source::Index(Arc::clone(frozen), frozen.index(&keys)),
                }
            }
        };
        Scan { source, key, patterns, fan_out: self.atom_fan_out(atom, bound), drives: false }
    }
}

/// If `test` compares `instant` with something bound, the step that spares `now` the instants beyond that.
fn limit_on(instant: &Term, test: &Formula, bound: &Variables) -> Option<Plan> {
    let Formula::Compare(left, comparison, right) = test else { return None };
    let rises = matches!(comparison, Comparison::Less | Comparison::LessOrEqual);
    let is_instant = |side: &Expression| matches!(side, Expression::Term(term) if term == instant);
    let (_, value, is_upper) = [(left, right, rises), (right, left, !rises)]
        .into_iter()
        .find(|(side, other, _)| is_instant(side) && other.is_bound(bound))?;
    Some(Plan::Limit { value: value.clone(), is_upper })
}

/// Part of a sequence.
struct Step {
    plan: Plan,
    /// The variables that it binds for later steps.
    outputs: Variables,
    fan_out: f64,
    /// Whether it is likely to yield the same `outputs` many times.
    repeats: bool,
}

fn chained(mut steps: Vec<Step>) -> Plan {
    if steps.len() == 1 {
        steps.remove(0).plan
    } else {
        Plan::Sequence(steps.into_iter().map(|step| step.plan).collect())
    }
}

/// Merges the bindings of the last steps that differ only in what is no longer `needed`, so that later steps do
/// not repeat their work for each. If nothing of theirs is needed, one witness for each instant will do.
fn project(steps: &mut Vec<Step>, needed: &Variables, is_last: bool) {
    const WORTH_MERGING: f64 = 8.0;
    let Some(first) = steps.iter().position(|step| step.repeats || !step.outputs.is_subset(needed)) else { return };
    let outputs: Variables =
        steps[first..].iter().flat_map(|step| step.outputs.intersection(needed)).copied().collect();
    let fan_out = steps[first..].iter().map(|step| step.fan_out).product::<f64>();
    if outputs.is_empty() || (!is_last && fan_out >= WORTH_MERGING) {
        let plan = group(outputs.clone(), chained(steps.split_off(first)));
        steps.push(Step { plan, fan_out: if outputs.is_empty() { 1.0 } else { fan_out }, outputs, repeats: false });
    } else if let Some(witness) = first_witness(steps, needed) {
        let plan = group(Variables::new(), chained(steps.split_off(witness)));
        steps.push(Step { plan, outputs: Variables::new(), fan_out: 1.0, repeats: false });
    }
}

/// The first step that binds something, among the last steps that bind nothing that is `needed`.
fn first_witness(steps: &[Step], needed: &Variables) -> Option<usize> {
    let unneeded = (0..steps.len()).rev().take_while(|&step| steps[step].outputs.is_disjoint(needed));
    unneeded.filter(|&step| !steps[step].outputs.is_empty()).last()
}

fn group(variables: Variables, plan: Plan) -> Plan {
    match plan {
        Plan::Group(ref inner, _) if inner.iter().eq(&variables) => plan,
        _ => Plan::Group(variables.into_iter().collect(), Box::new(plan)),
    }
}

/// Whether its plan's bindings can differ in variables that the formula does not show.
fn has_locals(formula: &Formula) -> bool {
    match formula {
        Formula::Exists(..) => true,
        Formula::Not(_) | Formula::Aggregate(_) | Formula::Throughout(..) => false,
        _ => formula.parts().into_iter().any(has_locals),
    }
}

//! T_P and its least fixpoint.

use crate::satisfy::{Interpretation, distinct, restricted};
use crate::store::{Delta, NextAtoms, Row, Tuple, collapse, expand};
use rayon::prelude::*;
use std::collections::BTreeMap;
use templog_limits::Budget;
use templog_lower::{Component, Core, Failure, Fault, Read, Rule, Variables, match_terms};
use templog_model::{Relation, Value, Values};
use templog_time::{Interval, TimeRef};

/// How many partial instances of a rule make one parallel task.
const TASK: usize = 512;

/// The model inside the window, by predicate.
pub fn evaluate(core: &Core, facts: Vec<Relation>, values: &Values, budget: &Budget) -> Result<Vec<Relation>, Failure> {
    let model = least_model(core, &facts, values, budget)?;
    Ok(std::iter::zip(&core.predicates, &model)
        .map(|(each, atoms)| collapse(each.signature.arity, atoms.rows()))
        .collect())
}

/// What each of T_P↑1, T_P↑2, … adds, by predicate, up to the last that adds anything.
///
/// With negation or aggregates T_P is not monotone. The facts are then the first stage, and the others follow
/// stratum by stratum, and instant by instant in a recursion through negation.
pub fn stages(
    core: &Core,
    facts: Vec<Relation>,
    values: &Values,
    budget: &Budget,
) -> Result<Vec<Vec<Relation>>, Failure> {
    let mut stages = Vec::new();
    let mut record = |delta: &Delta| stages.push(relations(core, delta));
    let mut solver = Solver::new(core, values, budget, &mut record);
    let facts = expand(core, &facts, budget)?;
    let rules: Vec<_> = core.components.iter().flat_map(|component| &component.rules).collect();
    if rules.iter().flat_map(|rule| rule.body.reads()).any(|read| read.negated) {
        solver.solve(facts)?;
    } else {
        solver.saturate(&rules, core.window, facts)?;
        core.components.iter().flat_map(|component| &component.faults).try_for_each(|fault| solver.check(fault))?;
    }
    Ok(stages)
}

/// T_P(`model`): the facts, and the heads of the instances whose bodies hold in `model`.
pub fn consequences(
    core: &Core,
    facts: Vec<Relation>,
    model: &[Relation],
    values: &Values,
    budget: &Budget,
) -> Result<Vec<Relation>, Failure> {
    let mut ignore = |_: &Delta| ();
    let mut solver = Solver::new(core, values, budget, &mut ignore);
    solver.add(&expand(core, model, budget)?);
    let mut found = expand(core, &facts, budget)?;
    for rule in core.components.iter().flat_map(|component| &component.rules) {
        merge(&mut found, rule, solver.interpretation().heads(rule, &Variables::new(), &blanks(rule, core.window))?);
    }
    Ok(relations(core, &found))
}

pub(crate) fn least_model(
    core: &Core,
    facts: &[Relation],
    values: &Values,
    budget: &Budget,
) -> Result<Vec<NextAtoms>, Failure> {
    let mut ignore = |_: &Delta| ();
    let mut solver = Solver::new(core, values, budget, &mut ignore);
    solver.solve(expand(core, facts, budget)?)?;
    Ok(solver.atoms)
}

fn relations(core: &Core, delta: &Delta) -> Vec<Relation> {
    let rows = |id| delta.get(&id).into_iter().flat_map(|rows| rows.iter());
    core.predicates.iter().enumerate().map(|(id, predicate)| collapse(predicate.signature.arity, rows(id))).collect()
}

fn merge(delta: &mut Delta, rule: &Rule, heads: Vec<Row>) {
    let known = delta.remove(&rule.head.predicate).unwrap_or_else(|| Vec::new().into());
    delta.insert(rule.head.predicate, known.merge(heads.into()));
}

/// A row with no variable bound for each of `instants`.
pub(crate) fn blanks(rule: &Rule, instants: Interval) -> Vec<Row> {
    (instants.lo..=instants.hi)
        .map(|instant| (instant, Tuple::from_elem(Value::default(), rule.variables.len())))
        .collect()
}

struct Solver<'a> {
    core: &'a Core,
    values: &'a Values,
    budget: &'a Budget,
    atoms: Vec<NextAtoms>,
    on_stage: &'a mut dyn FnMut(&Delta),
}

impl<'a> Solver<'a> {
    fn new(core: &'a Core, values: &'a Values, budget: &'a Budget, on_stage: &'a mut dyn FnMut(&Delta)) -> Self {
        Self { core, values, budget, atoms: core.predicates.iter().map(|_| NextAtoms::default()).collect(), on_stage }
    }

    fn interpretation(&self) -> Interpretation<'_> {
        Interpretation { core: self.core, atoms: &self.atoms, values: self.values, budget: self.budget }
    }

    fn solve(&mut self, facts: Delta) -> Result<(), Failure> {
        let window = self.core.window;
        self.add(&facts);
        for component in &self.core.components {
            let is_own = |read: &Read<'_>| component.predicates.contains(&read.atom.predicate);
            if component.rules.iter().flat_map(|rule| rule.body.reads()).any(|read| read.negated && is_own(&read)) {
                let layers = layers(component);
                for instant in (window.lo..=window.hi).map(Interval::point) {
                    layers.iter().try_for_each(|rules| self.saturate(rules, instant, Delta::new()))?;
                }
            } else {
                self.saturate(&component.rules.iter().collect::<Vec<_>>(), window, Delta::new())?;
            }
            component.faults.iter().try_for_each(|fault| self.check(fault))?;
        }
        Ok(())
    }

    /// Adds `given` and applies `rules`, for heads at `instants`, until nothing is new.
    ///
    /// It is semi-naive: after the first round, only instances that read an atom of the last round are tried.
    fn saturate(&mut self, rules: &[&Rule], instants: Interval, given: Delta) -> Result<(), Failure> {
        let mut last = None;
        let mut new = given;
        loop {
            let model = self.interpretation();
            let derive = |rule: &&Rule| {
                let heads = match &last {
                    None => model.heads(rule, &Variables::new(), &blanks(rule, instants)),
                    Some(last) => model.heads_after(rule, last, instants),
                };
                let heads = model.atoms[rule.head.predicate].unknown(distinct(heads?));
                let counted = if heads.is_empty() { Ok(()) } else { model.budget.add_facts(heads.len() as u64) };
                counted.map(|()| heads).map_err(|stop| Failure::Stopped(stop, Some(rule.span)))
            };
            let derived: Vec<_> = rules.par_iter().map(derive).collect::<Result<_, Failure>>()?;
            std::iter::zip(rules, derived).for_each(|(rule, heads)| merge(&mut new, rule, heads));
            new.retain(|_, rows| !rows.is_empty());
            if new.is_empty() {
                return Ok(());
            }
            self.add(&new);
            last = Some(std::mem::take(&mut new));
        }
    }

    fn add(&mut self, delta: &Delta) {
        delta.iter().for_each(|(&id, rows)| self.atoms[id].insert(rows));
        if delta.values().any(|rows| !rows.is_empty()) {
            (self.on_stage)(delta);
        }
    }

    fn check(&self, fault: &Fault) -> Result<(), Failure> {
        let offending =
            self.interpretation().heads(&fault.rule, &Variables::new(), &blanks(&fault.rule, self.core.window))?;
        let instants: Vec<_> = offending.iter().map(|(instant, _)| [Interval::point(*instant)]).collect();
        let offenders = std::iter::zip(offending.iter(), &instants);
        fault.verdict(offenders.map(|((_, tuple), instant)| (&tuple[..], TimeRef::from_normal(instant))), self.values)
    }
}

/// The rules of a recursion through negation in groups, so that at each instant an atom is settled before it is negated.
fn layers(component: &Component) -> Vec<Vec<&Rule>> {
    let mut levels: BTreeMap<_, usize> = component.predicates.iter().map(|&id| (id, 0)).collect();
    let mut settled = false;
    while !std::mem::replace(&mut settled, true) {
        for rule in &component.rules {
            let present = rule.body.reads().into_iter().filter(|read| read.offsets.hi >= 0);
            let level =
                present.filter_map(|read| Some(levels.get(&read.atom.predicate)? + usize::from(read.negated))).max();
            if let Some(level) = level.filter(|&level| level > levels[&rule.head.predicate]) {
                levels.insert(rule.head.predicate, level);
                settled = false;
            }
        }
    }
    let mut layers: BTreeMap<_, Vec<_>> = BTreeMap::new();
    component.rules.iter().for_each(|rule| layers.entry(levels[&rule.head.predicate]).or_default().push(rule));
    layers.into_values().collect()
}

impl Interpretation<'_> {
    /// The heads of the instances of `rule` that extend `seeds`, which bind `bound`, and whose bodies hold.
    pub(crate) fn heads(&self, rule: &Rule, bound: &Variables, seeds: &[Row]) -> Result<Vec<Row>, Failure> {
        let head = |(instant, bindings): Row| {
            (instant, rule.head.arguments.iter().map(|term| term.value(&bindings, self.values)).collect())
        };
        let task = |seeds: &[Row]| match self.satisfy(&rule.body, bound, seeds.to_vec()) {
            Ok(rows) => Ok(distinct(rows.into_iter().map(head).collect())),
            Err(Failure::Stopped(stop, _)) => Err(Failure::Stopped(stop, Some(rule.span))),
            failure => failure,
        };
        Ok(seeds.par_chunks(TASK).map(task).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The heads, at `instants`, of the instances of `rule` that hold and can read an atom of `last`.
    fn heads_after(&self, rule: &Rule, last: &Delta, instants: Interval) -> Result<Vec<Row>, Failure> {
        let mut heads = Vec::new();
        for read in rule.body.reads() {
            let Some(new) = last.get(&read.atom.predicate) else { continue };
            let bound = &read.atom.variables() & &rule.body.free_variables();
            let mut triggers = Vec::new();
            for (instant, tuple) in new.iter() {
                let mut bindings = Tuple::from_elem(Value::default(), rule.variables.len());
                if match_terms(&read.atom.arguments, tuple, &Variables::new(), &mut bindings, self.values) {
                    let readers = Interval::point(*instant).dilate(read.offsets.mirror()).intersect(instants);
                    triggers.push((restricted(&bindings, &bound), readers));
                }
            }
            triggers.sort_unstable();
            let mut seeds: Vec<Row> = Vec::new();
            for (bindings, readers) in triggers {
                self.budget.check().map_err(|stop| Failure::Stopped(stop, Some(rule.span)))?;
                let unseen = seeds.last().filter(|seed| seed.1 == bindings).map_or(readers.lo, |seed| seed.0 + 1);
                seeds.extend((readers.lo.max(unseen)..=readers.hi).map(|instant| (instant, bindings.clone())));
            }
            heads.extend(self.heads(rule, &bound, &seeds)?);
        }
        Ok(heads)
    }
}

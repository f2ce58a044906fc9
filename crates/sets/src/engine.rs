//! The components of a program, one after another.

use crate::context::Context;
use crate::join::Planner;
use crate::recursion::Needs;
use crate::relations::{Relations, check_size};
use crate::shape::{Best, Joins, Program, reads};
use crate::stats::{RuleStats, Stats};
use crate::{Pass, Passes, Setting, faults};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use templog_limits::Budget;
use templog_lower::{Atom, Core, Failure, Formula, Predicate, PredicateId};
use templog_model::{Relation, Values};

/// A recursion over no more rows than this is not worth restricting.
const FEW_ROWS: usize = 16;

/// The least model of `core` and `facts`: a relation for each predicate, empty unless it is wanted.
pub fn evaluate(core: &Core, facts: Vec<Relation>, values: &Values, budget: &Budget) -> Result<Vec<Relation>, Failure> {
    evaluate_with(core, facts, values, budget, &Passes::default()).map(|(model, _)| model)
}

/// As [`evaluate`], by these `passes`, and with what each clause cost.
pub fn evaluate_with(
    core: &Core,
    facts: Vec<Relation>,
    values: &Values,
    budget: &Budget,
    passes: &Passes,
) -> Result<(Vec<Relation>, Vec<RuleStats>), Failure> {
    run(core, facts, values, budget, passes, Keep::Wanted)
}

/// As [`evaluate`], but with a true part of each other predicate too: enough to derive the wanted atoms by the rules as
/// they are written. What those negate or count is complete for the bindings that they ask about, and `min` and `max`
/// have enough members to be right.
pub fn evaluate_with_support(
    core: &Core,
    facts: Vec<Relation>,
    values: &Values,
    budget: &Budget,
) -> Result<Vec<Relation>, Failure> {
    let hiding = [
        Pass::InlineViews,
        Pass::InlineHelpers,
        Pass::InlineProducts,
        Pass::Latch,
        Pass::LinearClosure,
        Pass::Reversal,
    ];
    let passes = hiding.into_iter().fold(Passes::default(), |passes, pass| passes.with(pass, Setting::Off));
    run(core, facts, values, budget, &passes, Keep::Support).map(|(model, _)| model)
}

/// As [`evaluate`] for a part of a program, whose first predicates need only their `best` values even if they are wanted.
pub fn evaluate_best(
    core: &Core,
    facts: Vec<Relation>,
    best: &[Option<Best>],
    values: &Values,
    budget: &Budget,
) -> Result<Vec<Relation>, Failure> {
    run(core, facts, values, budget, &Passes::default(), Keep::Best(best)).map(|(model, _)| model)
}

/// What a run returns.
#[derive(Clone, Copy, PartialEq)]
enum Keep<'a> {
    Wanted,
    Support,
    Best(&'a [Option<Best>]),
}

fn run(
    core: &Core,
    facts: Vec<Relation>,
    values: &Values,
    budget: &Budget,
    passes: &Passes,
    keep: Keep<'_>,
) -> Result<(Vec<Relation>, Vec<RuleStats>), Failure> {
    let stats = Stats::default();
    let suspects_fault = &AtomicBool::new(false);
    let cx =
        Context { values, budget, timeline: core.timeline, window: core.window, stats: &stats, passes, suspects_fault };
    let mut given: Vec<_> = facts.into_iter().map(|facts| facts.map_parts(|part| part.clip(core.window))).collect();
    let mut program = Program::new(core, |predicate| !given[predicate].is_empty(), Joins::Merge, passes);
    program.keep_only_best(values, passes);
    if let Keep::Best(best) = keep {
        std::iter::zip(&mut program.best, best).for_each(|(own, given)| *own = given.or(*own));
    }
    let keeps_all = keep == Keep::Support;

    let mut relations = Relations::default();
    for facts in &program.facts {
        let relation = facts.select(&mut given);
        check_size(relation.parts(), core.window, None)?;
        relations.add(relation);
    }
    let mut engine = Engine { cx, last_reader: last_readers(&program), program, relations, keeps_all };
    for position in 0..engine.program.components.len() {
        let spans: Vec<_> = engine.program.components[position].rules.iter().map(|rule| rule.span).collect();
        stats.time(spans, || engine.take(position))?;
    }
    let mut relations = engine.relations;
    let result = |(id, predicate): (PredicateId, &Predicate)| match predicate.wanted || keeps_all {
        true => relations.take(id),
        false => Relation::empty(predicate.signature.arity),
    };
    let model = core.predicates.iter().enumerate().map(result).collect();
    // Giving large inputs back to the system takes a while, which the caller need not wait for.
    rayon::spawn(move || drop(relations));
    Ok((model, stats.into_rules()))
}

/// A run. Some rewritings wait for it, since they depend on the sizes of what has been derived.
struct Engine<'a> {
    cx: Context<'a>,
    program: Program,
    relations: Relations,
    last_reader: Vec<usize>,
    keeps_all: bool,
}

impl Engine<'_> {
    /// Deals with the component at `position`.
    fn take(&mut self, position: usize) -> Result<(), Failure> {
        let cx = self.cx;
        cx.suspects_fault.store(false, Relaxed);
        if self.is_product(position)? {
            self.program.inline_component(position);
            self.last_reader = last_readers(&self.program);
            cx.suspect_fault();
        } else {
            self.reverse(position)?;
            self.restrict_to_demands(position)?;
            let program = &self.program;
            let component = &self.program.components[position];
            let is_needed =
                |&each: &PredicateId| self.keeps_all || program.wanted[each] || self.last_reader[each] > position;
            let is_needed: &Vec<_> = &component.predicates.iter().map(is_needed).collect();
            let best: &Vec<_> = &component.predicates.iter().map(|&each| program.best[each]).collect();
            for rule in &component.rules {
                program.all_values[rule.head.predicate].inspect(|&why| cx.stats.note_all_values(rule.span, why));
            }
            self.relations.solve(cx, component, Needs { is_needed, best })?;
        }
        let component = &self.program.components[position];
        if !component.faults.is_empty() && faults::are_suspected(cx) {
            for fault in &component.faults {
                self.relations.sort_for([&fault.rule], cx.budget)?;
                faults::check(cx, &self.relations.db, fault)?;
            }
        }
        if position + 1 < self.program.components.len() && !self.keeps_all {
            let is_spent = |&read: &PredicateId| self.last_reader[read] == position && !self.program.shown[read];
            reads(component).filter(is_spent).for_each(|read| drop(self.relations.take(read)));
        }
        Ok(())
    }

    /// Whether the component at `position` is a helper that would be far larger than what it is made of. Its readers
    /// are then better off asking its rules for just what they need.
    fn is_product(&mut self, position: usize) -> Result<bool, Failure> {
        const GROWTH: f64 = 16.0;
        let component = &self.program.components[position];
        if !component.rules.iter().any(|rule| rule.body.atoms().len() > 1)
            || !self.program.can_inline_component(position)
        {
            return Ok(false);
        }
        self.relations.sort_for(&component.rules, self.cx.budget)?;
        let db = &self.relations.db;
        let inputs: usize = reads(component).map(|read| db.table(read).stored_intervals()).sum();
        let size: f64 = component.rules.iter().map(|rule| Planner::new(self.cx, db).size(rule)).sum();
        Ok(self.cx.passes.takes(Pass::InlineProducts, size > GROWTH * (inputs + 16) as f64))
    }

    /// Replaces the recursion at `position` by a search back from the one end that its readers ask about, if it can be.
    fn reverse(&mut self, position: usize) -> Result<(), Failure> {
        const EVENT_LENGTH: f64 = 8.0;
        let cx = self.cx;
        let Some(reversal) = self.program.reversal(position, cx.values) else { return Ok(()) };
        self.relations.sort_for(&self.program.components[position].rules, cx.budget)?;
        let events = || reversal.events.iter().map(|&event| self.relations.db.frozen(event));
        let are_events = events().all(|events| events.mean_length() <= EVENT_LENGTH);
        if !are_events || !cx.passes.takes(Pass::Reversal, events().any(|events| events.table.len() > FEW_ROWS)) {
            return Ok(());
        }
        let predicate = self.program.components[position].predicates[0];
        let facts = self.relations.take(predicate);
        self.add_predicate(predicate, facts, position);
        self.add_predicate(predicate, Relation::empty(2), position);
        self.relations.solve(cx, &reversal.seeds, Needs { is_needed: &[true], best: &[None] })?;
        self.relations.solve(cx, &reversal.back, Needs { is_needed: &[true], best: &[Some(reversal.best)] })?;
        self.program.components[position].rules = reversal.rules;
        Ok(())
    }

    /// Adds a predicate with these `facts`, which serves `owner` until the component at `position` is done.
    fn add_predicate(&mut self, owner: PredicateId, facts: Relation, position: usize) {
        self.program.add_predicate(self.program.facts[owner].none_like(facts.arity()));
        self.relations.add(facts);
        self.last_reader.push(position);
    }

    /// Restricts the recursion at `position` to what its readers ask for, if that is a small part of it.
    fn restrict_to_demands(&mut self, position: usize) -> Result<(), Failure> {
        let cx = self.cx;
        let Some(askers) = self.program.askers(position).filter(|_| cx.passes.allows(Pass::Magic)) else {
            return Ok(());
        };
        let component = &self.program.components[position];
        self.relations.sort_for(component.rules.iter().chain(askers), cx.budget)?;
        let db = &self.relations.db;
        let largest = reads(component).map(|read| db.table(read).len()).max().unwrap_or(0);
        if !cx.passes.wants(Pass::Magic, largest > FEW_ROWS) {
            return Ok(());
        }
        let unfinished: Vec<_> =
            self.program.components[position..].iter().flat_map(|each| each.predicates.clone()).collect();
        let is_small = |atom: &Atom| {
            let rows = || Planner::new(cx, db).fan_out(&Formula::Atom(atom.clone()), &Default::default());
            (!unfinished.contains(&atom.predicate))
                .then(|| cx.passes.wants(Pass::Magic, rows() <= (largest / FEW_ROWS) as f64))
        };
        let Some(demands) = self.program.demands(position, &is_small) else { return Ok(()) };
        let predicates = self.program.components[position].predicates.clone();
        predicates.into_iter().for_each(|predicate| self.add_predicate(predicate, Relation::empty(1), position));
        let count = demands.columns.len();
        self.relations.solve(
            cx,
            &demands.component,
            Needs { is_needed: &vec![true; count], best: &vec![None; count] },
        )?;
        demands.component.predicates.iter().try_for_each(|&each| self.relations.sort(each, None, cx.budget))?;
        let db = &self.relations.db;
        let asked = demands.component.predicates.iter().map(|&each| db.table(each).len()).max().unwrap_or(0);
        let inputs = reads(&self.program.components[position]).map(|read| db.frozen(read));
        let values =
            inputs.flat_map(|input| (0..input.table.arity()).map(|column| input.distinct(column))).fold(0.0, f64::max);
        if cx.passes.takes(Pass::Magic, (asked as f64) < 0.75 * values) {
            self.program.restrict(position, &demands);
        }
        Ok(())
    }
}

/// For each predicate, the position of the last component that needs its table.
fn last_readers(program: &Program) -> Vec<usize> {
    let mut last = vec![0; program.facts.len()];
    for (position, component) in program.components.iter().enumerate() {
        reads(component).chain(component.predicates.iter().copied()).for_each(|read| last[read] = position);
    }
    last
}

//! Recursion one round at a time, for a caller that carries each round's results elsewhere before the next.

use super::delta;
use crate::Passes;
use crate::context::{Break, Context};
use crate::data::{Database, Store, Tuple};
use crate::join::{Memory, Plan, Planner, Runner};
use crate::shape::{self, Direction, Linear, Persistence};
use crate::stats::Stats;
use rayon::prelude::*;
use std::sync::atomic::AtomicBool;
use templog_limits::{Budget, Stop};
use templog_lower::{Core, Failure, PredicateId, Rule};
use templog_model::{Table, TableBuilder, Value, Values};
use templog_time::{Interval, TimeRef, TimeSet};

/// A delta with fewer tuples than this is not worth a second task.
const TUPLES_PER_TASK: usize = 4096;

/// Rules that together mean `rule`, with no disjunction left around an atom of `recursive` where that is cheap.
pub fn disjuncts(rule: &Rule, recursive: &[PredicateId]) -> Vec<Rule> {
    shape::split(rule, recursive)
}

/// The rules of a component that read its own predicates.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    /// The component's predicates.
    pub predicates: &'a [PredicateId],
    /// The rules, from [`disjuncts`].
    pub rules: &'a [Rule],
}

impl Cycle<'_> {
    /// Each choice of a column for every predicate such that each rule has one variable in all those places.
    pub fn pivots(self, core: &Core) -> Vec<Vec<usize>> {
        shape::pivots(self.predicates, self.rules, core.predicates[self.predicates[0]].signature.arity)
    }

    /// Whether its rules make up values, and so may have no end of tuples.
    pub fn invents_values(self) -> bool {
        self.rules.iter().any(shape::invents_values)
    }

    /// The rules for [`Rounds`], with persistence in closed form, or left out where [`Self::carries`] stands for it.
    /// `None` if they negate or aggregate the component.
    pub fn closed(self, window: Interval) -> Option<Vec<Rule>> {
        let close = |rule: &Rule| match self.persistence(rule, window) {
            Some(Persistence { always: Some(_), .. }) => None,
            Some(Persistence { body, .. }) => Some(Rule { body, ..rule.clone() }),
            None => Some(rule.clone()),
        };
        shape::is_monotone(self.rules, self.predicates).then(|| self.rules.iter().filter_map(close).collect())
    }

    /// The offsets to which every instant of `predicate` persists.
    pub fn carries(self, predicate: PredicateId, window: Interval) -> Interval {
        let own = self.rules.iter().filter(|rule| rule.head.predicate == predicate);
        Direction::reach(own.filter_map(|rule| self.persistence(rule, window)?.always))
    }

    /// Whether they would take a round for every few instants, on data like `samples`: a sorted table by predicate.
    pub fn creeps(self, window: Interval, samples: Vec<Table>) -> bool {
        let direction = shape::direction(self.predicates, self.rules);
        let mut steps = Vec::new();
        let mut settles = vec![false; self.predicates.len()];
        for rule in self.rules {
            match self.persistence(rule, window) {
                Some(Persistence { always, .. }) => {
                    settles[shape::slot(self.predicates, rule.head.predicate)] |=
                        always.is_some() && always == direction;
                }
                None => steps.push(rule),
            }
        }
        shape::creeps(&database(samples), window, self.predicates, &steps, &settles)
    }

    fn persistence(self, rule: &Rule, window: Interval) -> Option<Persistence> {
        Persistence::new(rule, &Linear::new(&rule.body, self.predicates, window)?)
    }
}

fn database(tables: Vec<Table>) -> Database {
    let mut db = Database::default();
    for table in tables {
        db.add(table);
    }
    db
}

/// What a run notes on its way, which nobody reads here.
#[derive(Default)]
struct Notes(Stats, Passes, AtomicBool);

impl Notes {
    fn context<'a>(&'a self, core: &Core, values: &'a Values, budget: &'a Budget) -> Context<'a> {
        let Self(stats, passes, suspects_fault) = self;
        Context { values, budget, timeline: core.timeline, window: core.window, stats, passes, suspects_fault }
    }
}

/// Semi-naive iteration in which the caller feeds the relations that grow. Plans and indexes last from round to round.
pub struct Rounds<'a> {
    core: &'a Core,
    values: &'a Values,
    budget: &'a Budget,
    /// Each growing relation so far, and then each one's delta.
    stores: Vec<Store>,
    arities: Vec<usize>,
    variants: Vec<Variant<'a>>,
}

struct Variant<'a> {
    rule: &'a Rule,
    /// The store of the delta that it reads. With none, it is the whole rule, and runs only in the first round.
    delta: Option<usize>,
    plan: Plan,
    is_divisible: bool,
}

impl<'a> Rounds<'a> {
    /// Prepares monotone `rules`, whose atoms name positions in `tables`. Those at `growing` must be empty, and the
    /// others sorted. `core` gives only the timeline and the window.
    pub fn new(
        core: &'a Core,
        rules: &'a [Rule],
        tables: Vec<Table>,
        growing: &[PredicateId],
        values: &'a Values,
        budget: &'a Budget,
    ) -> Self {
        let arities: Vec<_> = growing.iter().map(|&predicate| tables[predicate].arity()).collect();
        let known = arities.iter().map(|&arity| Store::busy(arity));
        let mut stores: Vec<_> = known.chain(arities.iter().map(|&arity| Store::new(arity))).collect();
        let deltas: Vec<_> = (0..growing.len()).map(|slot| usize::MAX - slot).collect();
        let db = database(tables);
        let stored = [growing, &deltas].concat();
        let notes = Notes::default();
        let cx = notes.context(core, values, budget);
        let mut variants = Vec::new();
        for rule in rules {
            let from_nothing = (!shape::requires(&rule.body, growing)).then(|| (None, rule.body.clone()));
            let from_deltas = delta::variants(&rule.body, growing, &deltas).into_iter();
            for (first, body) in from_deltas.map(|(delta, body)| (Some(delta), body)).chain(from_nothing) {
                let planner = Planner::with_stores(cx, &db, &stored, &mut stores, first);
                let mut plan =
                    planner.plan_repeated(&body, &Default::default(), &[], &rule.head.variables(), core.window);
                let delta = first.map(|delta| shape::slot(&stored, delta));
                let is_divisible = delta.is_some_and(|delta| plan.drive_by_store(delta));
                variants.push(Variant { rule, delta, plan, is_divisible });
            }
        }
        Self { core, values, budget, stores, arities, variants }
    }

    /// Adds `rows` to the growing relation at `slot`, each instant with those to which it `carries`. What is new of them
    /// is read in the next round.
    pub fn add<'r>(
        &mut self,
        slot: usize,
        carries: Interval,
        rows: impl Iterator<Item = (&'r [Value], TimeRef<'r>)>,
    ) -> Result<(), Stop> {
        let (known, deltas) = self.stores.split_at_mut(self.arities.len());
        let known = &mut known[slot];
        let mut facts = 0;
        for (tuple, times) in rows {
            self.budget.admit_rows(known.len() + 1)?;
            let carried = (carries != Interval::point(0)).then(|| times.dilate(carries).view().clip(self.core.window));
            let row = known.row(tuple);
            let times = carried.as_ref().map_or(times, TimeSet::view);
            let new = times.subtract(known.times(row).view());
            let before = known.times(row).view().stored_intervals();
            known.times_mut(row).insert(new.view());
            facts += known.times(row).view().stored_intervals().saturating_sub(before);
            deltas[slot].insert(tuple, new.view());
        }
        self.budget.add_facts(facts as u64)
    }

    /// What follows from the rows added since the last round: tables that may overlap, each with its head's predicate.
    pub fn round(&mut self) -> Result<Vec<(PredicateId, Table)>, Failure> {
        let mut derived = Vec::new();
        for variant in &self.variants {
            let tuples = variant.delta.map_or(1, |delta| self.stores[delta].len());
            let most = if variant.is_divisible { rayon::current_num_threads() } else { 1 };
            let tasks = tuples.div_ceil(TUPLES_PER_TASK).min(most);
            let tables = (0..tasks).into_par_iter().map(|task| self.derive(variant, (task, tasks)));
            let tables = tables.collect::<Result<Vec<_>, _>>().map_err(|why| why.in_rule(variant.rule.span))?;
            derived.extend(tables.into_iter().map(|table| (variant.rule.head.predicate, table)));
        }
        self.variants.retain(|variant| variant.delta.is_some());
        self.stores[self.arities.len()..].iter_mut().for_each(Store::clear);
        Ok(derived)
    }

    /// The growing relation at `slot`.
    pub fn table(&self, slot: usize) -> Table {
        table(&self.stores[slot], self.arities[slot])
    }

    fn derive(&self, variant: &Variant<'_>, share: (usize, usize)) -> Result<Table, Break> {
        let &Self { core, values, budget, .. } = self;
        let head = &variant.rule.head.arguments;
        let notes = Notes::default();
        let cx = notes.context(core, values, budget);
        let mut bindings = Tuple::from_elem(Value::default(), variant.rule.variables.len());
        let mut tuple = Tuple::from_elem(Value::default(), head.len());
        // Only a delta large enough to be shared out repays a busy store's array.
        let mut found = if share.1 > 1 { Store::busy(head.len()) } else { Store::new(head.len()) };
        let mut keep = |bindings: &mut [Value], times: TimeRef<'_>| {
            std::iter::zip(&mut tuple, head).for_each(|(slot, term)| *slot = term.value(bindings, values));
            found.insert(&tuple, times);
            if times.is_too_large() { Err(Break::Endless) } else { Ok(()) }
        };
        let memory = Memory::new(&variant.plan);
        let mut runner = Runner::new(&cx, &variant.plan, &memory, &self.stores);
        runner.share = share;
        runner.each(&mut bindings, core.window, &mut keep)?;
        Ok(table(&found, head.len()))
    }
}

fn table(store: &Store, arity: usize) -> Table {
    let mut table = TableBuilder::new(arity);
    (0..store.len()).for_each(|row| table.push(store.tuple(row), store.times(row).view()));
    table.finish()
}

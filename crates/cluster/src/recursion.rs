//! A recursive component, in the first of three ways that suits it.
//!
//! | way | for | traffic |
//! | --- | --- | --- |
//! | by a pivot | a variable that passes unchanged through the recursion | none once it has begun |
//! | in rounds | monotone rules that do not creep through a long window | each round's new tuples |
//! | on worker 0 | the rest | all that it reads |

use crate::engine::Run;
use crate::holdings::{home, size};
use crate::layout::{self, Layout, Place, View};
use crate::worker::stopped;
use templog_limits::Stop;
use templog_lower::{Failure, Formula, PredicateId, Rule, Term};
use templog_model::{Relation, Table};
use templog_sets::Best;
use templog_sets::stepwise::{Cycle, Rounds};
use templog_syntax::Diagnostic;
use templog_time::Interval;

/// In a window of up to this many instants, a round for each is affordable.
const SHORT_WINDOW: u64 = 1 << 12;

/// A pivot is passed over if it would copy this many times more than there is to share out, as when a few sources
/// search a large graph.
const MOST_COPIED: u128 = 16;

/// A relation that grows from round to round.
struct Target {
    view: View,
    /// The offsets to which its instants persist.
    carries: Interval,
}

impl Run<'_> {
    /// Extends what is held of the cycle's predicates to the fixpoint.
    pub fn recur(&mut self, cycle: Cycle<'_>) -> Result<(), Failure> {
        let best = self.best_of(cycle);
        let is_key = |pivot: &Vec<usize>| Best::allows_pivot(&best, pivot);
        let pivoted = cycle.pivots(self.core).into_iter().filter(is_key).filter_map(|pivot| by_pivot(cycle, &pivot));
        let pivoted = pivoted.min_by_key(|layout| self.copied(layout));
        let rounds =
            if best.iter().any(Option::is_some) { Err("takes its values best first") } else { self.in_rounds(cycle)? };
        let seeds: u128 = cycle.predicates.iter().map(|&predicate| self.holdings.size(predicate)).sum();
        match (pivoted, rounds) {
            (Some(pivoted), Ok(rounds)) if self.copied(&pivoted) > MOST_COPIED * (seeds + self.copied(&rounds)) => {
                self.iterate(cycle, rounds)
            }
            (Some(pivoted), _) => self.solve_apart(cycle, pivoted, ", a pivot"),
            (None, Ok(rounds)) => self.iterate(cycle, rounds),
            (None, Err(obstacle)) => self.solve_on_first(cycle, obstacle),
        }
    }

    /// The columns of which the cycle keeps only the best values. If it has only so many, sharing them out is worth more.
    fn best_of(&self, cycle: Cycle<'_>) -> Vec<Option<Best>> {
        cycle.predicates.iter().map(|&predicate| self.best[predicate].filter(|_| cycle.invents_values())).collect()
    }

    fn copied(&self, layout: &Layout) -> u128 {
        layout.replicated().map(|predicate| self.holdings.size(predicate)).sum()
    }

    /// Leaves the recursion to worker 0, and tells the user, above all if it has no room there.
    fn solve_on_first(&mut self, cycle: Cycle<'_>, obstacle: &str) -> Result<(), Failure> {
        let views: Vec<_> = cycle.predicates.iter().map(|&predicate| (predicate, Place::First)).collect();
        let solved = self.solve_apart(cycle, closed_layout(cycle, &views, |_| None), "");
        if self.worker.link.count() == 1 {
            return solved;
        }
        let names: Vec<_> = cycle.predicates.iter().map(|&predicate| self.name(predicate)).collect();
        let message = format!("the recursion of {} ran on one worker: it {obstacle}", names.join(", "));
        let help = "workers share such a recursion only by an argument that all its rules pass on unchanged";
        let note = |message| Diagnostic::at(cycle.rules[0].span, message).help(help);
        if let Err(Failure::Stopped(stop @ (Stop::Memory(_) | Stop::Rows(_)), _)) = solved {
            return Err(Failure::TooLarge(note(format!("{stop} while {message}"))));
        }
        self.notes.push(note(message));
        solved
    }

    /// Each worker finds a fixpoint of its own. The first views of `layout` are those of the cycle's predicates.
    fn solve_apart(&mut self, cycle: Cycle<'_>, layout: Layout, manner: &str) -> Result<(), Failure> {
        self.describe(&layout, manner);
        let facts = self.fetch(&layout, cycle.predicates)?;
        let rules = if layout.keys[0].is_some() || self.worker.is_first() { layout.rules } else { Vec::new() };
        let is_wanted = |view| cycle.predicates.get(view).is_some_and(|&predicate| self.is_needed_later(predicate));
        let model =
            self.solve_here((0..cycle.predicates.len()).collect(), rules, facts, &self.best_of(cycle), is_wanted)?;
        let mut results = std::iter::zip(layout.views, model).take(cycle.predicates.len());
        results.try_for_each(|((predicate, place), part)| self.holdings.add(predicate, part, Some(place)))
    }

    /// A layout in which each rule has a key of its own, or else what stands in the way.
    fn in_rounds(&self, cycle: Cycle<'_>) -> Result<Result<Layout, &'static str>, Failure> {
        let Some(rules) = cycle.closed(self.core.window) else {
            return Ok(Err("negates or aggregates its own results"));
        };
        if self.core.window.count() > Some(SHORT_WINDOW) && self.worker.sum(&[self.creeps(cycle).into()])?[0] > 0 {
            return Ok(Err("may take a step for every few instants of a long window"));
        }
        // What grows is taken to end up larger than all that it grows from.
        let grown = 1 + reads(&rules).map(|predicate| self.holdings.size(predicate)).sum::<u128>();
        let cost = |view: View| match view {
            (predicate, _) if !cycle.predicates.contains(&predicate) => self.holdings.cost(view),
            (_, Place::Everywhere) => grown * (1 + self.worker.link.count() as u128),
            _ => grown,
        };
        let mut layout = Layout::default();
        rules.iter().for_each(|rule| layout.add(rule, layout::cheapest_key(rule, cost), rule.head.predicate, &[]));
        for &predicate in cycle.predicates {
            if sole_view(&layout, predicate).is_none() {
                layout.views.insert((predicate, home(self.core.predicates[predicate].signature.arity)));
            }
        }
        Ok(Ok(layout))
    }

    /// Whether, by this worker's data, rounds would follow each other through the window.
    fn creeps(&self, cycle: Cycle<'_>) -> bool {
        let read: Vec<_> = reads(cycle.rules).collect();
        let mut repeats = read.iter().any(|&predicate| self.holdings.repeats(predicate));
        for rule in cycle.rules {
            rule.body.walk(&mut |part| {
                repeats |= matches!(part, Formula::During(times) if times.view().as_list().is_none())
            });
        }
        repeats || cycle.creeps(self.core.window, self.holdings.samples(|predicate| read.contains(&predicate)))
    }

    /// Semi-naive iteration, in which each round's results go to every view of their predicate.
    fn iterate(&mut self, cycle: Cycle<'_>, layout: Layout) -> Result<(), Failure> {
        let worker = self.worker;
        let views = &layout.views;
        let growing: Vec<_> = (0..views.len()).filter(|&view| cycle.predicates.contains(&views[view].0)).collect();
        let mut parts = self.fetch(&layout, cycle.predicates)?;
        let take_seeds = |&view: &usize| {
            let nothing = Relation::empty(parts[view].arity());
            std::mem::replace(&mut parts[view], nothing)
        };
        let seeds: Vec<_> = growing.iter().map(take_seeds).collect();
        let runs_here =
            std::iter::zip(&layout.rules, &layout.keys).filter(|(_, key)| key.is_some() || worker.is_first());
        let rules: Vec<_> = runs_here.map(|(rule, _)| rule.clone()).collect();
        let tables =
            parts.into_iter().map(|part| part.into_table(worker.budget)).collect::<Result<_, _>>().map_err(stopped)?;
        let mut rounds = Rounds::new(self.core, &rules, tables, &growing, worker.values, worker.budget);
        let target =
            |&view: &usize| Target { view: views[view], carries: cycle.carries(views[view].0, self.core.window) };
        let targets = growing.iter().map(target).collect::<Vec<_>>();
        let mut count = 1;
        for (slot, seeds) in seeds.into_iter().enumerate() {
            rounds.add(slot, targets[slot].carries, seeds.iter()).map_err(stopped)?;
        }
        while self.round(cycle, &targets, &mut rounds)? {
            count += 1;
        }
        self.describe(&layout, &format!(", in {count} rounds"));
        for (slot, &view) in growing.iter().enumerate() {
            let (predicate, place) = views[view];
            if sole_view(&layout, predicate) == Some(view) {
                self.holdings.add(predicate, rounds.table(slot).into(), Some(place))?;
            }
        }
        Ok(())
    }

    /// Returns whether any worker derived anything. `targets` has each growing relation.
    fn round(&self, cycle: Cycle<'_>, targets: &[Target], rounds: &mut Rounds<'_>) -> Result<bool, Failure> {
        let mut derived = vec![Vec::<Table>::new(); cycle.predicates.len()];
        rounds.round()?.into_iter().for_each(|(predicate, table)| derived[position(cycle, predicate)].push(table));
        let sizes = self.worker.sum(&derived.iter().map(|tables| size(tables)).collect::<Vec<_>>())?;
        for (slot, &Target { view: (predicate, place), carries }) in targets.iter().enumerate() {
            let position = position(cycle, predicate);
            let arity = self.core.predicates[predicate].signature.arity;
            if sizes[position] > 0 {
                let arrived = self.worker.copy(arity, &derived[position], place)?;
                rounds
                    .add(slot, carries, arrived.iter())
                    .map_err(|stop| Failure::Stopped(stop, Some(cycle.rules[0].span)))?;
            }
        }
        Ok(sizes.iter().any(|&size| size > 0))
    }
}

fn reads(rules: &[Rule]) -> impl Iterator<Item = PredicateId> {
    rules.iter().flat_map(|rule| rule.body.atoms()).map(|atom| atom.predicate)
}

fn position(cycle: Cycle<'_>, predicate: PredicateId) -> usize {
    cycle.predicates.iter().position(|&each| each == predicate).expect("the predicate belongs to the component")
}

/// The first view of `predicate` that has each tuple on only one worker.
fn sole_view(layout: &Layout, predicate: PredicateId) -> Option<usize> {
    layout.views.iter().position(|view| view.0 == predicate && view.1 != Place::Everywhere)
}

/// The layout that shares the rules out by these columns of their heads, if each has a key there.
fn by_pivot(cycle: Cycle<'_>, columns: &[usize]) -> Option<Layout> {
    let key = |rule: &Rule| match rule.head.arguments[columns[position(cycle, rule.head.predicate)]] {
        Term::Variable(variable) => layout::is_key(&rule.body, variable).then_some(variable),
        _ => None,
    };
    let views =
        std::iter::zip(cycle.predicates, columns).map(|(&predicate, &column)| (predicate, Place::Column(column)));
    cycle.rules.iter().all(|rule| key(rule).is_some()).then(|| closed_layout(cycle, &views.collect::<Vec<_>>(), key))
}

/// A layout in which the rules derive into the very `views` that they read, one for each of the cycle's predicates.
fn closed_layout(cycle: Cycle<'_>, views: &[View], key: impl Fn(&Rule) -> layout::Key) -> Layout {
    let mut layout = Layout { views: views.iter().copied().collect(), ..Layout::default() };
    cycle.rules.iter().for_each(|rule| layout.add(rule, key(rule), position(cycle, rule.head.predicate), views));
    layout
}

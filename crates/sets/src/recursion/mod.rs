//! The fixpoint of a recursive component, by the strategy that suits the shape of its rules and data.
//!
//! | strategy | for |
//! | --- | --- |
//! | [`best`] | a column of which only the least or the greatest value matters |
//! | [`sweep`] | negation or aggregates inside the recursion, and recursion that creeps through time |
//! | [`lockstep`] | the first of those, where much changes at every instant |
//! | [`paths`] | rules with one recursive atom, which are the edges of a graph |
//! | [`plain`] | other rules, where all holds at the same instants |
//! | [`fold`] | state that is carried for each key, and changed by its events |
//! | [`worklist`] | everything else: semi-naive iteration a tuple at a time, which [`bulk`] takes over once the deltas are large |
//!
//! Every strategy starts from the *seeds*, which are the facts and what the other rules derive, and gives the same least
//! model. One that does not apply, or finds on the way that it does not pay, gives `None` and leaves nothing behind.

mod agenda;
mod best;
mod bulk;
mod delta;
mod fold;
mod lockstep;
mod meter;
mod paths;
mod plain;
mod ranking;
mod seeds;
pub mod stepwise;
mod sweep;
mod variants;
mod worklist;

use crate::context::{Context, Halt};
use crate::data::Database;
use crate::shape::{self, Best, Direction, Linear, Persistence, Pivot, invents_values};
use crate::stats::Work;
use crate::{Pass, join};
use meter::Meter;
use templog_lower::{Formula, PredicateId, Rule, Term};
use templog_model::{Relation, Table};
use templog_time::TimeRef;

/// Recursive rules, and what they start from.
#[derive(Clone, Copy)]
struct Problem<'a> {
    cx: Context<'a>,
    db: &'a Database,
    predicates: &'a [PredicateId],
    /// Each mentions one of the predicates.
    rules: &'a [Rule],
    /// For each predicate, its facts and what its other rules derive.
    seeds: &'a [Table],
    /// For each predicate, whether anything but these rules reads it.
    is_needed: &'a [bool],
    /// For each predicate, the column of which only the best value is needed.
    best: &'a [Option<Best>],
    /// How many steps a recursion that might never end may take.
    allowance: u64,
}

/// What the rest of the program needs of each predicate of a recursion.
#[derive(Clone, Copy)]
pub(crate) struct Needs<'a> {
    /// Whether anything. If not, its relation may be left empty.
    pub is_needed: &'a [bool],
    /// The column of which only the best value is needed, for each key and instant.
    pub best: &'a [Option<Best>],
}

/// A relation for each predicate, and what it took.
type Solution = (Vec<Relation>, Work);

impl Problem<'_> {
    fn slot(&self, predicate: PredicateId) -> usize {
        shape::slot(self.predicates, predicate)
    }

    fn pivots(&self) -> Vec<Pivot> {
        let pivots = shape::pivots(self.predicates, self.rules, self.seeds[0].arity());
        if !pivots.is_empty() && self.cx.passes.takes(Pass::Pivots, true) { pivots } else { Vec::new() }
    }

    /// Runs a strategy, which gives `None` if it does not apply, and records its work.
    fn attempt(
        &self,
        strategy: &'static str,
        run: impl FnOnce() -> Result<Option<Solution>, Halt>,
    ) -> Result<Option<Vec<Relation>>, Halt> {
        Ok(run()?.map(|(relations, work)| {
            self.cx.stats.record(strategy, self.rules.iter().map(|rule| rule.span), &work);
            relations
        }))
    }
}

/// The model of `rules` for `predicates`, whose tables in `db` are their facts inside the window.
///
/// A recursion that might never end halts once it has taken `allowance` steps for one value of its pivots, or, in a
/// sweep, since the last change of its inputs.
pub(crate) fn solve(
    cx: Context<'_>,
    db: &Database,
    predicates: &[PredicateId],
    rules: &[Rule],
    Needs { is_needed, best }: Needs<'_>,
    allowance: u64,
) -> Result<Vec<Relation>, Halt> {
    let (mut rules, mut base): (Vec<_>, Vec<_>) = rules
        .iter()
        .flat_map(|rule| shape::split(rule, predicates))
        .partition(|rule| shape::mentions(&rule.body, predicates));
    let is_monotone = shape::is_monotone(&rules, predicates);
    // Semi-naive iteration only follows what is new, so it would miss what such a rule derives from nothing.
    base.extend(rules.iter().filter(|rule| is_monotone && !shape::requires(&rule.body, predicates)).cloned());
    let seed = |&predicate: &PredicateId| {
        let own: Vec<_> = base.iter().filter(|rule| rule.head.predicate == predicate).cloned().collect();
        join::extend(cx, db, predicate, &own)
    };
    let seeds = predicates.iter().map(seed).collect::<Result<Vec<_>, _>>()?;
    if rules.is_empty() || cx.window.is_empty() {
        return Ok(seeds.into_iter().map(Relation::from).collect());
    }
    for rule in &mut rules {
        fix_guards(cx, db, predicates, &rule.clone(), &mut rule.body)?;
    }
    let problem = Problem { cx, db, predicates, rules: &rules, seeds: &seeds, is_needed, best, allowance };
    let solved = if is_monotone {
        solve_monotone(problem)?
    } else if cx.passes.allows(Pass::Lockstep)
        && let Some(relations) = problem.attempt("lockstep", || lockstep::solve(problem))?
    {
        Some(relations)
    } else {
        problem.attempt("sweep", || sweep::solve(problem, Direction::Forward, false))?
    };
    solved.ok_or(Halt::Exhausted(rules[0].span))
}

fn solve_monotone(problem: Problem<'_>) -> Result<Option<Vec<Relation>>, Halt> {
    let Problem { cx, db, predicates, rules, .. } = problem;
    let mut closed = rules.to_vec();
    let mut steps = Vec::new();
    let mut edges = Some(Vec::new());
    let mut persists = vec![false; rules.len()];
    let mut persistent = vec![Vec::new(); predicates.len()];
    for (position, rule) in rules.iter().enumerate() {
        let linear = Linear::new(&rule.body, predicates, cx.window);
        if let Some(Persistence { body, always }) = linear.as_ref().and_then(|linear| Persistence::new(rule, linear))
            && cx.passes.takes(Pass::ClosedForms, true)
        {
            closed[position].body = body;
            persists[position] = true;
            persistent[problem.slot(rule.head.predicate)].extend(always);
            edges = edges.filter(|_| always.is_some());
        } else {
            steps.push(rule);
            edges = edges.zip(linear).map(|(mut edges, linear)| {
                edges.push((position, linear));
                edges
            });
        }
    }
    // A predicate that persists one way can still creep the other way.
    let direction = shape::direction(predicates, rules);
    let settles = |ways: &Vec<Direction>| match direction {
        Some(direction) => ways.contains(&direction),
        None => ways.contains(&Direction::Forward) && ways.contains(&Direction::Backward),
    };
    let creeps = shape::creeps(db, cx.window, predicates, &steps, &persistent.iter().map(settles).collect::<Vec<_>>());
    let repeats = |rule: &Rule| reads_repeating_times(&rule.body, db);
    let has_lists = !problem.seeds.iter().any(Table::has_repeating_times) && !rules.iter().any(repeats);
    let ends = !creeps
        && has_lists
        && direction.is_some()
        && !rules.iter().any(|rule| invents_values(rule) || shape::ticks(&rule.body));
    let allowance = if ends { u64::MAX } else { problem.allowance };
    let fold = || match direction.filter(|_| has_lists && cx.passes.allows(Pass::Fold)) {
        Some(direction) => problem.attempt("fold", || {
            Ok(fold::solve(problem, &closed, &persists, direction)?.inspect(|_| cx.passes.note(Pass::Fold)))
        }),
        None => Ok(None),
    };
    if problem.best.iter().any(Option::is_some) {
        if let Some(relations) = fold()? {
            return Ok(Some(relations));
        }
        if let Some((direction, edges)) = direction.zip(edges).filter(|_| has_lists && cx.passes.allows(Pass::Events))
            && let Some(relations) =
                problem.attempt("best", || best::events::solve(problem, &edges, &persistent, direction))?
        {
            cx.passes.note(Pass::Events);
            return Ok(Some(relations));
        }
        return problem.attempt("best", || best::solve(Problem { rules: &closed, allowance, ..problem }).map(Some));
    }
    if let Some((direction, edges)) = direction.zip(edges.as_ref()).filter(|_| cx.passes.wants(Pass::Waves, creeps))
        && let Some(relations) = problem.attempt("paths", || paths::solve_in_waves(problem, edges, direction))?
    {
        return Ok(Some(relations));
    }
    // A store is not ordered by time, so a join of two states of one key would meet all the values that either has had.
    let joins_states =
        |rule: &&Rule| rule.body.atoms().iter().filter(|atom| predicates.contains(&atom.predicate)).count() > 1;
    let has_states = rules.iter().any(invents_values)
        || std::iter::zip(rules, &persists)
            .any(|(rule, &persists)| persists && persistent[problem.slot(rule.head.predicate)].is_empty());
    let suits_sweep = creeps || (has_states && shape::moves(predicates, rules) && steps.iter().any(joins_states));
    if let Some(direction) = direction.filter(|_| cx.passes.wants(Pass::Sweep, suits_sweep))
        && let Some(relations) = problem.attempt("sweep", || sweep::solve(problem, direction, true))?
    {
        cx.passes.note(Pass::Sweep);
        return Ok(Some(relations));
    }

    let problem = Problem { allowance, ..problem };
    let plain =
        || problem.attempt("plain", || if cx.passes.allows(Pass::Plain) { plain::solve(problem) } else { Ok(None) });
    // Joining a rule's guards in advance pays only where many searches share them.
    let joins_guards = |(_, linear): &(usize, Linear)| linear.guard().atoms().len() > 1;
    let is_one_search = || shape::pivots(predicates, rules, problem.seeds[0].arity()).is_empty();
    if edges.as_ref().is_some_and(|edges| edges.iter().any(joins_guards) && is_one_search())
        && let Some(relations) = plain()?
    {
        return Ok(Some(relations));
    }
    if let Some(edges) = edges.filter(|_| has_lists && cx.passes.allows(Pass::Paths))
        && let Some(relations) = problem.attempt("paths", || paths::solve(problem, &edges, &persistent))?
    {
        cx.passes.note(Pass::Paths);
        return Ok(Some(relations));
    }
    if let Some(relations) = plain()? {
        return Ok(Some(relations));
    }
    if let Some(relations) = fold()? {
        return Ok(Some(relations));
    }
    cx.passes.note(Pass::Worklist);
    problem.attempt("rounds", || worklist::solve(Problem { rules: &closed, ..problem }, &persists).map(Some))
}

fn reads_repeating_times(formula: &Formula, db: &Database) -> bool {
    match formula {
        Formula::Atom(atom) => db.table(atom.predicate).has_repeating_times(),
        Formula::During(times) => times.view().as_list().is_none(),
        _ => formula.parts().into_iter().any(|part| reads_repeating_times(part, db)),
    }
}

/// For a recursion that stays at one instant, the rounds for which it may grow at any rate. Until it has had one for
/// each row of its inputs, it need not have gone round a cycle of them.
fn free_turns(problem: Problem<'_>) -> u64 {
    let Problem { db, predicates, rules, .. } = problem;
    let builds_trees = |rule: &Rule| {
        let recursive = rule.body.atoms().into_iter().filter(|atom| predicates.contains(&atom.predicate)).count();
        recursive > 1 && rule.head.arguments.iter().any(|term| matches!(term, Term::Compound(..)))
    };
    if shape::moves(predicates, rules) || rules.iter().any(builds_trees) {
        return 0;
    }
    let inputs = rules.iter().flat_map(|rule| rule.body.atoms()).filter(|atom| !predicates.contains(&atom.predicate));
    inputs.map(|atom| db.table(atom.predicate).len() as u64).sum()
}

/// Replaces each conjunct that has no variable and lies outside the recursion by the instants at which it holds, so
/// that a guard which rules nothing out is seen to.
fn fix_guards(
    cx: Context<'_>,
    db: &Database,
    predicates: &[PredicateId],
    rule: &Rule,
    formula: &mut Formula,
) -> Result<(), Halt> {
    match formula {
        Formula::And(_) | Formula::Sometime(..) if shape::mentions(formula, predicates) => {
            formula.parts_mut().into_iter().try_for_each(|part| fix_guards(cx, db, predicates, rule, part))
        }
        _ if shape::mentions(formula, predicates) || formula.atoms().is_empty() || shape::ticks(formula) => Ok(()),
        _ if formula.free_variables().is_empty()
            && !formula.atoms().iter().any(|atom| db.table(atom.predicate).has_repeating_times()) =>
        {
            let table = join::materialise(cx, db, rule, &[], formula, cx.timeline)?;
            let covers = |times: TimeRef<'_>| matches!(times.as_list(), Some([only]) if only.covers(cx.window));
            if let Some(times) =
                table.get(&[]).filter(|&times| covers(times) && cx.passes.takes(Pass::FixedGuards, true))
            {
                *formula = Formula::During(times.to_set());
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

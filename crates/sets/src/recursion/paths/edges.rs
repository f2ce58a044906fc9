//! The graph of a linear recursion.

use super::nodes::Nodes;
use crate::data::{Frozen, group_rows};
use crate::join::{self, Builtin, Planner};
use crate::recursion::Problem;
use crate::shape::{Linear, Pivot};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;
use templog_lower::{Atom, Failure, Formula, Rule, Term, Variables};
use templog_time::Interval;

/// Joining a rule's guards in advance may make this many times more edges than they have rows.
const MAX_GROWTH: f64 = 16.0;

pub(super) struct Graph {
    pub pivots: Vec<Pivot>,
    pub nodes: Nodes,
    /// The edges of each rule.
    pub layers: Vec<Edges>,
}

/// The edges of one rule, by source. Each takes its source's instants, moves them by `before`, keeps those of its
/// guard, and moves them by `after`.
pub(super) struct Edges {
    pub rule: usize,
    /// The slot of the head's predicate.
    pub head: usize,
    pub before: Interval,
    pub after: Interval,
    /// Tests on the head that involve a pivot, and so cannot be made in advance.
    pub tests: Vec<Builtin>,
    pub targets: Vec<u32>,
    pub guards: Arc<Frozen>,
    bounds: Vec<u32>,
    /// The row of `guards` for each edge, unless they are in that order already.
    rows: Option<Vec<u32>>,
}

impl Edges {
    /// The edges from `node`.
    #[inline]
    pub fn from(&self, node: u32) -> Range<usize> {
        self.bounds[node as usize] as usize..self.bounds[node as usize + 1] as usize
    }

    #[inline]
    pub fn guard(&self, edge: usize) -> &[Interval] {
        let row = self.rows.as_ref().map_or(edge, |rows| rows[edge] as usize);
        self.guards.table.times(row).as_list().unwrap_or_default()
    }
}

/// A rule's edges before its nodes have numbers.
struct Joined {
    table: Arc<Frozen>,
    source_columns: Vec<usize>,
    target_columns: Vec<usize>,
    tests: Vec<Builtin>,
}

impl Graph {
    /// The graph of `steps`, unless the guards of one do not list its edges, or list too many.
    pub fn new(problem: Problem<'_>, steps: &[(usize, Linear)]) -> Result<Option<Self>, Failure> {
        let mut pivots = problem.pivots();
        pivots.retain(|pivot| {
            steps.iter().all(|(rule, linear)| is_passive(problem, pivot, &problem.rules[*rule], linear))
        });
        let node_columns = |slot: usize| {
            (0..problem.seeds[slot].arity())
                .filter(|column| pivots.iter().all(|pivot| pivot[slot] != *column))
                .collect()
        };
        let columns: Vec<Vec<usize>> = (0..problem.seeds.len()).map(node_columns).collect();
        let mut joined = Vec::new();
        for (rule, linear) in steps {
            let Some(edges) = join_guards(problem, &columns, &problem.rules[*rule], linear)? else { return Ok(None) };
            joined.push(edges);
        }

        let ends = |(rule, linear): &(usize, Linear)| {
            (problem.slot(linear.atom.predicate), problem.slot(problem.rules[*rule].head.predicate))
        };
        let mut occurrences: Vec<_> =
            std::iter::zip(problem.seeds, &columns).map(|(seeds, columns)| vec![(seeds, columns.as_slice())]).collect();
        for (step, edges) in std::iter::zip(steps, &joined) {
            occurrences[ends(step).0].push((&edges.table.table, &edges.source_columns));
            occurrences[ends(step).1].push((&edges.table.table, &edges.target_columns));
        }
        let nodes = Nodes::new(&columns, &pivots, &occurrences);
        let number = |(step, joined): (&(usize, Linear), Joined)| {
            let (body, head) = ends(step);
            let table = &joined.table.table;
            let source = |row| nodes.find(body, table.tuple(row), &joined.source_columns) as usize;
            let (bounds, rows) = group_rows(table.len(), nodes.len(), source);
            let target = |edge| {
                let row = rows.as_ref().map_or(edge, |rows: &Vec<u32>| rows[edge] as usize);
                nodes.find(head, table.tuple(row), &joined.target_columns)
            };
            let targets = (0..table.len()).into_par_iter().with_min_len(1 << 14).map(target).collect();
            let (rule, Linear { before, after, .. }) = *step;
            Edges { rule, head, before, after, tests: joined.tests, targets, guards: joined.table, bounds, rows }
        };
        let layers = std::iter::zip(steps, joined).map(number).collect();
        Ok(Some(Self { pivots, nodes, layers }))
    }
}

/// The variables that are arguments of `atom` by themselves.
fn plain_variables(atom: &Atom) -> Variables {
    atom.arguments
        .iter()
        .filter_map(|term| if let Term::Variable(variable) = term { Some(*variable) } else { None })
        .collect()
}

/// Whether `rule` only hands the pivot on, or at most tests it against the head's other arguments.
fn is_passive(problem: Problem<'_>, pivot: &Pivot, rule: &Rule, linear: &Linear) -> bool {
    let Term::Variable(variable) = rule.head.arguments[pivot[problem.slot(rule.head.predicate)]] else { return false };
    let occurs_once = |atom: &Atom| {
        let mut others = atom.clone();
        others.arguments.remove(pivot[problem.slot(atom.predicate)]);
        !others.variables().contains(&variable)
    };
    let leaves_alone = |guard: &Formula| {
        let free = guard.free_variables();
        !free.contains(&variable) || (Builtin::covers(guard) && free.is_subset(&plain_variables(&rule.head)))
    };
    occurs_once(&rule.head) && occurs_once(&linear.atom) && linear.guards.iter().all(leaves_alone)
}

fn join_guards(
    problem: Problem<'_>,
    columns: &[Vec<usize>],
    rule: &Rule,
    linear: &Linear,
) -> Result<Option<Joined>, Failure> {
    let node_terms = |atom: &Atom| -> Vec<_> {
        columns[problem.slot(atom.predicate)].iter().map(|&column| atom.arguments[column].clone()).collect()
    };
    let sources = node_terms(&linear.atom);
    let targets = node_terms(&rule.head);
    let terms = [sources.as_slice(), &targets].concat();
    let mut node_variables = Variables::new();
    terms.iter().for_each(|term| term.collect_variables(&mut node_variables));
    let pivots = &rule.head.variables() - &node_variables;
    let (guards, tests): (Vec<_>, Vec<_>) =
        linear.guards.iter().cloned().partition(|guard| guard.free_variables().is_disjoint(&pivots));
    let tests: Vec<_> = tests.iter().filter_map(|test| Builtin::new(test, &mut rule.head.variables())).collect();
    // A test is made only where an edge brings news.
    if tests.iter().any(Builtin::computes) {
        problem.cx.suspect_fault();
    }

    if let [Formula::Atom(atom)] = guards.as_slice()
        && let Some(mut source_columns) = columns_in(atom, &terms)
    {
        let target_columns = source_columns.split_off(sources.len());
        let table = Arc::clone(problem.db.frozen(atom.predicate));
        return Ok(Some(Joined { table, source_columns, target_columns, tests }));
    }
    let guard = Formula::And(guards);
    let nothing = Variables::new();
    let listed = guard.free_variables();
    if !guard.is_evaluable(&nothing) || !terms.iter().all(|term| term.is_bound(&listed)) {
        return Ok(None);
    }
    let rows: usize = guard.atoms().iter().map(|atom| problem.db.table(atom.predicate).len()).sum();
    if Planner::new(problem.cx, problem.db).fan_out(&guard, &nothing) > MAX_GROWTH * (rows + 64) as f64 {
        return Ok(None);
    }
    let window = problem.cx.window;
    let demand =
        window.dilate(linear.before).intersect(window.dilate(linear.after.mirror())).intersect(problem.cx.timeline);
    let table = Frozen::new(join::materialise(problem.cx, problem.db, rule, &terms, &guard, demand)?);
    let source_columns = (0..sources.len()).collect();
    let target_columns = (sources.len()..terms.len()).collect();
    Ok(Some(Joined { table, source_columns, target_columns, tests }))
}

/// The column of each of `terms` in `atom`, if every row of its table is an edge of its own, so that no copy is needed.
fn columns_in(atom: &Atom, terms: &[Term]) -> Option<Vec<usize>> {
    let column = |term: &Term| atom.arguments.iter().position(|argument| argument == term);
    let is_whole =
        plain_variables(atom).len() == atom.arguments.len() && atom.arguments.iter().all(|each| terms.contains(each));
    is_whole.then(|| terms.iter().map(column).collect())?
}

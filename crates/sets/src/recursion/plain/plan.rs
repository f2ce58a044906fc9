//! Ordering a body's literals by the sizes that its relations have now.

use super::index::Indexes;
use super::set::Set;
use crate::Pass;
use crate::join::{Builtin, Pattern};
use crate::recursion::Problem;
use crate::shape::substitute_expression;
use templog_lower::{Atom, Expression, Formula, Term, Variables};
use templog_time::{Interval, TimeSet};

#[derive(Clone)]
pub(super) enum Literal {
    Atom(Atom),
    /// Of a finished relation.
    Not(Atom),
    Builtin(Formula),
}

pub(super) enum Step {
    /// The row of the block matches these.
    Match(Vec<(usize, Pattern)>),
    Test(Builtin),
    /// The growing relation at this slot has the tuple.
    Member {
        slot: usize,
        terms: Vec<Term>,
    },
    Scan(Scan),
    /// Ways to bind the same variables, each a scan and then tests. The one with the fewest rows runs.
    Smallest(Vec<Vec<Step>>),
}

pub(super) struct Scan {
    pub index: usize,
    pub arity: usize,
    pub key: Vec<Term>,
    pub patterns: Vec<(usize, Pattern)>,
    /// If it only asks whether there is a row: the answer that lets the join go on.
    pub wants: Option<bool>,
}

/// The literals of `formula`, if it is a conjunction of them that holds either throughout `interval` or nowhere in it.
pub(super) fn literals(problem: Problem<'_>, formula: &Formula, interval: Interval) -> Option<Vec<Literal>> {
    let is_steady = |atom: &Atom| {
        let table = problem.db.table(atom.predicate);
        problem.predicates.contains(&atom.predicate)
            || table.is_empty()
            || table.uniform_interval().is_some_and(|own| own.covers(interval))
    };
    match formula {
        Formula::And(_) | Formula::Exists(..) => {
            let parts = formula.parts().into_iter().map(|part| literals(problem, part, interval));
            Some(parts.collect::<Option<Vec<_>>>()?.concat())
        }
        Formula::Atom(atom) if is_steady(atom) && !atom.arguments.is_empty() => Some(vec![Literal::Atom(atom.clone())]),
        Formula::Not(inner) => match &**inner {
            Formula::Atom(atom) if is_steady(atom) && !atom.arguments.is_empty() => {
                Some(vec![Literal::Not(atom.clone())])
            }
            _ => None,
        },
        Formula::During(times) => (times.view().clip(interval) == TimeSet::from(interval)).then(Vec::new),
        _ => Builtin::covers(formula).then(|| vec![Literal::Builtin(formula.clone())]),
    }
}

/// The steps that join a new row for the atom at `first` with the other `literals`.
pub(super) fn steps(
    problem: Problem<'_>,
    literals: &[Literal],
    first: usize,
    sets: &[Set],
    indexes: &mut Indexes,
) -> Vec<Step> {
    let mut planner = Planner { problem, sets, indexes, waiting: literals.to_vec(), bound: Variables::new() };
    let mut steps = Vec::new();
    if let Literal::Atom(atom) = planner.waiting.remove(first) {
        steps.push(Step::Match(patterns(&atom, &mut planner.bound)));
    }
    while let Some(next) = planner.cheapest() {
        steps.extend(match planner.waiting.remove(next) {
            Literal::Builtin(formula) => Builtin::new(&formula, &mut planner.bound).map(Step::Test),
            Literal::Not(atom) => Some(planner.scan(&atom, &mut planner.bound.clone(), Some(false))),
            Literal::Atom(atom) => Some(planner.bind(atom)),
        });
    }
    steps
}

fn patterns(atom: &Atom, bound: &mut Variables) -> Vec<(usize, Pattern)> {
    atom.arguments.iter().map(|term| Pattern::new(term, bound)).enumerate().collect()
}

struct Planner<'a> {
    problem: Problem<'a>,
    sets: &'a [Set],
    indexes: &'a mut Indexes,
    waiting: Vec<Literal>,
    bound: Variables,
}

impl Planner<'_> {
    fn cheapest(&self) -> Option<usize> {
        let cost = |literal: &Literal| match literal {
            Literal::Builtin(formula) if formula.free_variables().is_subset(&self.bound) => {
                formula.is_evaluable(&self.bound).then_some(-3.0)
            }
            Literal::Builtin(formula) => formula.is_evaluable(&self.bound).then_some(-2.0),
            Literal::Not(atom) => atom.variables().is_subset(&self.bound).then_some(-1.0),
            Literal::Atom(atom) if atom.variables().is_subset(&self.bound) => Some(-1.0),
            Literal::Atom(atom) => Some(self.fan_out(atom)),
        };
        let costs = self.waiting.iter().enumerate().filter_map(|(position, literal)| Some((cost(literal)?, position)));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, position)| position)
    }

    fn slot(&self, atom: &Atom) -> Option<usize> {
        self.problem.predicates.iter().position(|&each| each == atom.predicate)
    }

    fn fan_out(&self, atom: &Atom) -> f64 {
        let (key, _) = self.key(atom, &self.bound);
        let columns = key.iter().filter_map(|expression| {
            expression
                .terms()
                .into_iter()
                .find_map(|term| if let Term::Variable(column) = *term { Some(column) } else { None })
        });
        match (self.slot(atom), self.indexes.fan_out(atom.predicate, &key)) {
            (Some(_), Some(known)) => known,
            // With no index to ask, each column is taken to have as many values as each other.
            (Some(slot), None) => {
                (self.sets[slot].len().max(16) as f64).powf(1.0 - key.len() as f64 / atom.arguments.len() as f64)
            }
            (None, _) => {
                let frozen = self.problem.db.frozen(atom.predicate);
                columns.fold(frozen.table.len() as f64, |rows, column| rows / frozen.distinct(column))
            }
        }
    }

    /// What is known of a row of `atom`: expressions of its columns, and the terms that they must equal. Beside the
    /// bound arguments, those are the waiting `Y is X + 1` with `Y` bound and `X` in the row.
    fn key(&self, atom: &Atom, bound: &Variables) -> (Vec<Expression>, Vec<Term>) {
        let columns = atom.arguments.iter().enumerate();
        let own = columns
            .filter(|(_, term)| term.is_bound(bound))
            .map(|(column, term)| (Expression::Term(Term::Variable(column)), term.clone()));
        let column_of = |variable| atom.arguments.iter().position(|term| *term == Term::Variable(variable));
        let computed = self.waiting.iter().filter_map(|literal| {
            let Literal::Builtin(Formula::Is(result, value)) = literal else { return None };
            let mut variables = Variables::new();
            value.terms().into_iter().for_each(|term| term.collect_variables(&mut variables));
            if !result.is_bound(bound)
                || variables.is_subset(bound)
                || variables.iter().any(|&each| column_of(each).is_none())
            {
                return None;
            }
            let images: Vec<_> =
                (0..=*variables.last()?).map(|each| Term::Variable(column_of(each).unwrap_or(0))).collect();
            let mut value = value.clone();
            substitute_expression(&mut value, &images);
            Some((value, result.clone()))
        });
        own.chain(computed).unzip()
    }

    /// The step for a positive `atom`, with any others that close a cycle with it.
    fn bind(&mut self, atom: Atom) -> Step {
        const MAX_RIVALS: usize = 3;
        let before = self.bound.clone();
        let outputs = &atom.variables() - &before;
        self.bound.extend(&outputs);
        let is_rival = |literal: &Literal| matches!(literal, Literal::Atom(other) if &other.variables() - &before == outputs && !other.variables().is_disjoint(&before));
        if outputs.is_empty()
            || !self.waiting.iter().any(is_rival)
            || !self.problem.cx.passes.takes(Pass::Smallest, true)
        {
            return self.scan(&atom, &mut before.clone(), outputs.is_empty().then_some(true));
        }
        let rivals = self.waiting.extract_if(.., |literal| is_rival(literal)).take(MAX_RIVALS);
        let mut atoms: Vec<_> =
            rivals.filter_map(|rival| if let Literal::Atom(atom) = rival { Some(atom) } else { None }).collect();
        atoms.push(atom);
        let way = |chosen: usize| {
            let mut bound = before.clone();
            let mut steps = vec![self.scan(&atoms[chosen], &mut bound, None)];
            steps.extend(
                (0..atoms.len())
                    .filter(|&other| other != chosen)
                    .map(|other| self.scan(&atoms[other], &mut bound, Some(true))),
            );
            steps
        };
        Step::Smallest((0..atoms.len()).map(way).collect())
    }

    fn scan(&mut self, atom: &Atom, bound: &mut Variables, wants: Option<bool>) -> Step {
        if let Some(slot) = self.slot(atom).filter(|_| atom.arguments.iter().all(|term| term.is_bound(bound))) {
            return Step::Member { slot, terms: atom.arguments.clone() };
        }
        let (expressions, key) = self.key(atom, bound);
        let (_, _, mut patterns) = Pattern::split(&atom.arguments, bound);
        patterns.retain(|(_, pattern)| !matches!(pattern, Pattern::Any));
        Step::Scan(Scan {
            index: self.indexes.number(atom.predicate, expressions),
            arity: atom.arguments.len(),
            key,
            patterns,
            wants,
        })
    }
}

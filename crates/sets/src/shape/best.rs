//! Marking the recursions in which only the best value of a column matters, for each key and instant.
//!
//! ```text
//! cost(Y, D) :- cost(X, C), road(X, Y, W), D is C + W.       the same rules, but of the tuples cost(X, C) that hold
//! best(X, D) :- node(X), D = min { C : cost(X, C) }.         together, only that with the least C is kept
//! ```
//!
//! With `cost` hidden, a greater `C` leads only to a greater `D`, and `min` ignores both. So by induction on derivations
//! each dropped tuple has a kept one that is as good, and nothing that is shown changes. [`super::preference`] finds
//! the columns of which that is true for every reader.

use super::inline::take_out;
use super::preference::{self, Preference};
use super::{Direction, Program, invents_values, is_monotone, is_recursive, mentions};
use templog_lower::{Atom, Component, Formula, PredicateId, Rule, Term};
use templog_model::Values;
use templog_syntax::{AggregateFunction, Span};
use templog_time::{Interval, NEG_INFINITY};

/// The column of a predicate of which only the best value is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Best {
    /// The column.
    pub column: usize,
    /// Whether the best is the least, or else the greatest.
    pub is_least: bool,
    /// Whether terms that are no numbers compete too. An error quotes the least such term that meets arithmetic, so
    /// where there is any, the greatest cannot stand for the others.
    pub ranks_all_terms: bool,
}

impl Best {
    /// Whether none of the columns of `pivot` is that of its predicate's `best`, whose values must meet to compete.
    pub fn allows_pivot(best: &[Option<Self>], pivot: &[usize]) -> bool {
        std::iter::zip(pivot, best).all(|(&column, best)| best.is_none_or(|best| best.column != column))
    }
}

/// A column that is read through `min` or `max`, and yet is needed whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AllValues {
    /// The predicate, in the original program.
    pub predicate: PredicateId,
    /// The column.
    pub column: usize,
    /// The clause that needs every value, unless the predicate or one that passes the value on is shown.
    pub needed_by: Option<Span>,
}

pub(super) fn keep_only_best(program: &mut Program, values: &Values) -> bool {
    let preferences = preferences(program, values);
    for position in (0..program.components.len()).rev() {
        let component = &program.components[position];
        if !is_recursive(component) || !is_monotone(&component.rules, &component.predicates) {
            continue;
        }
        let computes = program.components[position..].iter().any(|later| !later.faults.is_empty());
        for &predicate in &component.predicates {
            let column_with =
                |wanted: &[Preference]| preferences[predicate].iter().rposition(|each| wanted.contains(each));
            let is_invented = |&column: &usize| {
                component.rules.iter().any(|rule| rule.head.predicate == predicate && invents_column(rule, column))
            };
            let column = column_with(&[Preference::Least, Preference::Greatest])
                .or(column_with(&[Preference::None]).filter(is_invented));
            program.best[predicate] = column.map(|column| {
                let is_least = preferences[predicate][column] != Preference::Greatest;
                Best { column, is_least, ranks_all_terms: is_least || !computes }
            });
            if column.is_none() {
                let obstacle =
                    extremes_read(program, predicate).find_map(|column| match preferences[predicate][column] {
                        Preference::All(needed_by) => {
                            Some(AllValues { predicate: program.facts[predicate].stands_for, column, needed_by })
                        }
                        _ => None,
                    });
                program.all_values[predicate] = obstacle;
            }
        }
        for predicate in component.predicates.clone() {
            name_the_past(program, position, predicate);
        }
    }
    program.best.iter().any(Option::is_some)
}

fn preferences(program: &Program, values: &Values) -> Vec<Vec<Preference>> {
    let at_first = |(facts, &is_shown): (&super::Facts, &bool)| {
        vec![if is_shown { Preference::All(None) } else { Preference::None }; facts.arity()]
    };
    let mut preferences: Vec<_> = std::iter::zip(&program.facts, &program.shown).map(at_first).collect();
    let first = (0..program.components.len()).find(|&position| is_recursive(&program.components[position]));
    for component in program.components[first.unwrap_or(program.components.len())..].iter().rev() {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for rule in &component.rules {
                for (predicate, column, preference) in
                    preference::of_reads(rule, &preferences[rule.head.predicate], values)
                {
                    let known = &mut preferences[predicate][column];
                    let both = known.and(preference, rule.span);
                    has_changed |= std::mem::replace(known, both) != both && component.predicates.contains(&predicate);
                }
            }
        }
    }
    preferences
}

fn invents_column(rule: &Rule, column: usize) -> bool {
    let head = Atom { predicate: rule.head.predicate, arguments: vec![rule.head.arguments[column].clone()] };
    matches!(head.arguments[0], Term::Variable(_)) && invents_values(&Rule { head, ..rule.clone() })
}

/// The columns of `predicate` of which some rule takes a `min` or a `max`.
fn extremes_read(program: &Program, predicate: PredicateId) -> impl Iterator<Item = usize> + use<> {
    let mut columns = Vec::new();
    for rule in program.components.iter().flat_map(|component| &component.rules) {
        rule.body.walk(&mut |formula| {
            if let Formula::Aggregate(aggregate) = formula
                && matches!(aggregate.function, AggregateFunction::Min | AggregateFunction::Max)
            {
                let atoms = aggregate.body.atoms().into_iter().filter(|atom| atom.predicate == predicate);
                columns.extend(
                    atoms.filter_map(|atom| {
                        atom.arguments.iter().position(|term| Some(term) == aggregate.tuple.first())
                    }),
                );
            }
        });
    }
    columns.into_iter()
}

/// Gives `past p(X, N)` inside a recursion a predicate of its own, with the same preference.
///
/// A value that arrives after a better one is the best at its own instant, and would be followed up for all later
/// time. As a tuple of the new predicate it is dropped. If the recursion reads `p` in no other way, `p` leaves it.
fn name_the_past(program: &mut Program, position: usize, predicate: PredicateId) {
    let Some(best) = program.best[predicate] else { return };
    let mut rules = std::mem::take(&mut program.components[position].rules);
    let arity = program.facts[predicate].arity();
    let mut named = Vec::<(Interval, PredicateId)>::new();
    for rule in &mut rules {
        rename(&mut rule.body, Interval::point(0), predicate, &mut |offsets| {
            named.iter().find(|(known, _)| *known == offsets).map(|known| known.1).unwrap_or_else(|| {
                let helper = program.add_predicate(program.facts[predicate].none_like(arity));
                program.best[helper] = Some(best);
                named.push((offsets, helper));
                helper
            })
        });
    }
    for &(offsets, helper) in &named {
        let copy = super::copy_rule(helper, predicate, arity, rules[0].span);
        rules.push(Rule { body: Formula::Sometime(offsets, Box::new(copy.body)), ..copy });
        program.components[position].predicates.push(helper);
    }
    let reads_itself = rules.iter().any(|rule| rule.head.predicate == predicate && mentions(&rule.body, &[predicate]));
    program.components[position].rules = rules;
    if !named.is_empty() && !reads_itself && program.components[position].predicates.len() == named.len() + 1 {
        let mut component = program.components.remove(position);
        let rules = take_out(program, &mut component, predicate);
        let faults = std::mem::take(&mut component.faults);
        program.best[predicate] = None;
        program
            .components
            .splice(position..position, [component, Component { predicates: vec![predicate], rules, faults }]);
    }
}

/// Replaces each endless `Sometime` of an atom of `predicate` by an atom of the predicate that `name` gives for its
/// offsets. `formula` is read at `outer` from the head, which must lie the same way, so that it is inside the window.
fn rename(
    formula: &mut Formula,
    outer: Interval,
    predicate: PredicateId,
    name: &mut impl FnMut(Interval) -> PredicateId,
) {
    match formula {
        Formula::Sometime(offsets, inner) => {
            let looks_only = |way: Direction| {
                way.orient(*offsets).lo == NEG_INFINITY && way.orient(*offsets).hi <= 0 && way.orient(outer).hi <= 0
            };
            match &**inner {
                Formula::Atom(atom)
                    if atom.predicate == predicate
                        && (looks_only(Direction::Forward) || looks_only(Direction::Backward)) =>
                {
                    *formula = Formula::Atom(Atom { predicate: name(*offsets), arguments: atom.arguments.clone() });
                }
                _ => rename(inner, outer.dilate(*offsets), predicate, name),
            }
        }
        Formula::And(_) | Formula::Or(_) | Formula::Exists(..) => {
            formula.parts_mut().into_iter().for_each(|part| rename(part, outer, predicate, name));
        }
        _ => {}
    }
}

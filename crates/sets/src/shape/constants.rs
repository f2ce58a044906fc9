//! Pushing constants from readers into the rules that they read, so that `reached(9, Y)` costs one source.
//!
//! ```text
//! reached(S, Y) :- message(S, Y).             becomes     reached(S, Y) :- S = 9, message(S, Y).
//! ?- reached(9, Y).
//! ```
//!
//! Each column of a hidden predicate gets the set of values that are *asked* of it, or none if some reader leaves it open.
//! Components are taken from the last to the first, so all readers have had their say, and a recursion passes its sets
//! round until they stop growing. Rules and facts are then cut down to the asked values.
//!
//! No read can meet a tuple that is dropped: its argument is one of the constants, or a variable that is kept to them. That
//! holds under `not` and aggregates too, so every rule finds what it found before. Unlike [`super::magic`] this reads no
//! data and treats all columns at once, and so it also serves the cluster and predicates outside recursions.

use super::facts::Asked;
use super::{Facts, Program, closure};
use std::collections::BTreeSet;
use templog_lower::{Component, Formula, Rule, Term, VariableId};
use templog_model::Value;

pub(super) fn push_down(program: &mut Program) -> bool {
    let nothing_yet = |(facts, &wanted): (&Facts, &bool)| vec![(!wanted).then(BTreeSet::new); facts.arity()];
    let mut asked: Vec<Vec<Asked>> = std::iter::zip(&program.facts, &program.wanted).map(nothing_yet).collect();
    for component in program.components.iter_mut().rev() {
        if let Some(column) =
            component.predicates.first().and_then(|&first| asked[first].iter().position(Option::is_some))
            && program.regrows
        {
            closure::grow_from(component, &program.facts, column);
        }
        // A fault must be found whatever is asked, and that takes the whole of the rule's arithmetic.
        if !component.faults.is_empty() {
            component.predicates.iter().for_each(|&predicate| asked[predicate].fill(None));
        }
        while component.rules.iter().fold(false, |grew, rule| ask_body(rule, &mut asked) | grew) {}
        restrict(component, &asked);
        component.predicates.iter().for_each(|&predicate| program.facts[predicate].asked.clone_from(&asked[predicate]));
    }
    program.facts.iter().any(|facts| facts.asked.iter().any(Option::is_some))
}

/// Passes what is asked of `rule`'s head on to its atoms. Returns whether that is news.
fn ask_body(rule: &Rule, asked: &mut [Vec<Asked>]) -> bool {
    let mut known: Vec<Asked> = vec![None; rule.variables.len()];
    for (term, values) in std::iter::zip(&rule.head.arguments, &asked[rule.head.predicate]) {
        if let Term::Variable(variable) = *term
            && known[variable].is_none()
        {
            known[variable].clone_from(values);
        }
    }
    for (variable, value) in equations(&rule.body) {
        known[variable] = Some([value].into());
    }
    let mut grew = false;
    for atom in rule.body.atoms() {
        for (term, column) in std::iter::zip(&atom.arguments, &mut asked[atom.predicate]) {
            let Some(values) = column else { continue };
            let before = Some(values.len());
            match term {
                Term::Constant(value) => values.extend([*value]),
                Term::Variable(variable) if known[*variable].is_some() => {
                    values.extend(known[*variable].iter().flatten())
                }
                _ => *column = None,
            }
            grew |= column.as_ref().map(BTreeSet::len) != before;
        }
    }
    grew
}

/// The conjuncts `X = constant` that must hold for `body` to.
fn equations(body: &Formula) -> Vec<(VariableId, Value)> {
    match *body {
        Formula::Unify(Term::Variable(variable), Term::Constant(value))
        | Formula::Unify(Term::Constant(value), Term::Variable(variable)) => vec![(variable, value)],
        Formula::And(_) | Formula::Sometime(..) => body.parts().into_iter().flat_map(equations).collect(),
        _ => Vec::new(),
    }
}

/// Makes each rule derive only what is asked of its head.
fn restrict(component: &mut Component, asked: &[Vec<Asked>]) {
    let Component { predicates, rules, .. } = component;
    *rules = rules.iter().flat_map(|rule| super::split(rule, predicates)).collect();
    for rule in rules {
        for (term, values) in std::iter::zip(&rule.head.arguments, &asked[rule.head.predicate]) {
            let Some(values) = values else { continue };
            // Where the recursion already hands the value over, a test would only hide the rule's shape.
            let is_handed_over = required_atoms(&rule.body).into_iter().any(|atom| {
                let columns = std::iter::zip(&atom.arguments, &asked[atom.predicate]);
                predicates.contains(&atom.predicate) && { columns }
                    .any(|(other, has)| other == term && has.as_ref().is_some_and(|has| has.is_subset(values)))
            });
            if !is_handed_over {
                let choices = values.iter().map(|&value| Formula::Unify(term.clone(), Term::Constant(value)));
                let mut choices: Vec<_> = choices.collect();
                let choice = if choices.len() == 1 { choices.remove(0) } else { Formula::Or(choices) };
                rule.body = Formula::And(vec![choice, std::mem::replace(&mut rule.body, Formula::And(Vec::new()))]);
            }
        }
    }
}

fn required_atoms(formula: &Formula) -> Vec<&templog_lower::Atom> {
    match formula {
        Formula::Atom(atom) => vec![atom],
        Formula::And(_) | Formula::Sometime(..) | Formula::Throughout(..) => {
            formula.parts().into_iter().flat_map(required_atoms).collect()
        }
        _ => Vec::new(),
    }
}

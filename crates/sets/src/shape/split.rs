//! One rule for each way in which a body can hold.
//!
//! ```text
//! next p(X) :- g(X), (p(X) ; q(X)).           becomes     next p(X) :- g(X), p(X).    next p(X) :- g(X), q(X).
//! ```
//!
//! Conjunction, `exists` and "at some offset" all distribute over disjunction, and two rules for a head mean the
//! disjunction of their bodies. The strategies recognise a recursion rule by rule, so this lets them see the same shapes
//! however a program is worded. `always`, `not` and the aggregates do not distribute, and are left whole.

use super::mentions;
use super::substitute::{substitute, substitute_term};
use templog_lower::{Formula, PredicateId, Rule, Term, VariableId};

/// The most rules that distributing a conjunction may make, so that it never grows exponentially.
const MAX_DISTRIBUTED: usize = 16;

/// Rules that together mean `rule`. A disjunction inside a conjunction is split only where that may show the shape of
/// a recursion of `recursive`, or let the instants of a `now` stay an interval.
pub(crate) fn split(rule: &Rule, recursive: &[PredicateId]) -> Vec<Rule> {
    let with_body = |body| {
        let mut rule = Rule { head: rule.head.clone(), body, variables: rule.variables.clone(), span: rule.span };
        if mentions(&rule.body, recursive) {
            merge_equal_variables(&mut rule);
        }
        rule
    };
    disjuncts(&rule.body, recursive).into_iter().map(with_body).collect()
}

/// Gives one name to variables that a conjunct makes equal, so that `p(X) :- prev p(Y), X = Y` is seen to persist.
fn merge_equal_variables(rule: &mut Rule) {
    fn take_equation(formula: &mut Formula) -> Option<(VariableId, VariableId)> {
        match formula {
            Formula::And(conjuncts) => {
                match conjuncts.iter().enumerate().find_map(|(position, each)| Some((position, equation(each)?))) {
                    Some((position, pair)) => {
                        conjuncts.remove(position);
                        Some(pair)
                    }
                    None => conjuncts.iter_mut().find_map(take_equation),
                }
            }
            Formula::Sometime(_, inner) => take_equation(inner),
            _ => None,
        }
    }
    while let Some((kept, dropped)) = take_equation(&mut rule.body) {
        let images: Vec<_> =
            (0..rule.variables.len()).map(|each| Term::Variable(if each == dropped { kept } else { each })).collect();
        substitute(&mut rule.body, &images);
        rule.head.arguments.iter_mut().for_each(|argument| substitute_term(argument, &images));
    }
}

fn equation(formula: &Formula) -> Option<(VariableId, VariableId)> {
    if let Formula::Unify(Term::Variable(left), Term::Variable(right)) = *formula { Some((left, right)) } else { None }
}

/// Whether `formula` is a disjunction of which a branch may hand a value on unchanged.
fn may_hand_on(formula: &Formula) -> bool {
    let has_equation = |branch: &Formula| {
        equation(branch).is_some()
            || (matches!(branch, Formula::And(parts) if parts.iter().any(|part| equation(part).is_some())))
    };
    matches!(formula, Formula::Or(branches) if branches.iter().any(has_equation))
}

fn disjuncts(formula: &Formula, recursive: &[PredicateId]) -> Vec<Formula> {
    let wrap_each = |inner, wrap: &dyn Fn(Box<Formula>) -> Formula| {
        disjuncts(inner, recursive).into_iter().map(|disjunct| wrap(Box::new(disjunct))).collect()
    };
    match formula {
        Formula::Or(branches) => branches.iter().flat_map(|branch| disjuncts(branch, recursive)).collect(),
        Formula::Sometime(offsets, inner) => wrap_each(inner, &|inner| Formula::Sometime(*offsets, inner)),
        // With no other branch left to agree with, its variables can be the rule's own.
        Formula::Exists(_, inner) => disjuncts(inner, recursive),
        Formula::And(conjuncts) => {
            let mut products = vec![Vec::new()];
            let reads_instant = |conjunct: &Formula| {
                let is_read = |other: &Formula| matches!(other, Formula::Now(Term::Variable(instant)) if conjunct.free_variables().contains(instant));
                matches!(conjunct, Formula::Or(_)) && conjuncts.iter().any(is_read)
            };
            for conjunct in conjuncts {
                let choices = ((mentions(conjunct, recursive)
                    || reads_instant(conjunct)
                    || (may_hand_on(conjunct) && mentions(formula, recursive)))
                .then(|| disjuncts(conjunct, recursive)))
                .filter(|choices| choices.len() * products.len() <= MAX_DISTRIBUTED)
                .unwrap_or_else(|| vec![conjunct.clone()]);
                products = match choices.as_slice() {
                    [only] => products.into_iter().map(|product| with(product, only)).collect(),
                    _ => products
                        .iter()
                        .flat_map(|product| choices.iter().map(|choice| with(product.clone(), choice)))
                        .collect(),
                };
            }
            products.into_iter().map(conjunction).collect()
        }
        _ => vec![formula.clone()],
    }
}

fn with(mut conjuncts: Vec<Formula>, conjunct: &Formula) -> Vec<Formula> {
    match conjunct {
        Formula::And(parts) => parts.iter().fold(conjuncts, with),
        _ => {
            conjuncts.push(conjunct.clone());
            conjuncts
        }
    }
}

pub(super) fn conjunction(mut conjuncts: Vec<Formula>) -> Formula {
    if conjuncts.len() == 1 { conjuncts.remove(0) } else { Formula::And(conjuncts) }
}

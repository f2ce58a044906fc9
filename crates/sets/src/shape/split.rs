//! One rule for each way in which a body can hold.

use super::mentions;
use templog_lower::{Formula, PredicateId, Rule};

/// The most rules that distributing a conjunction may make, so that it never grows exponentially.
const MAX_DISTRIBUTED: usize = 16;

/// Rules that together mean `rule`. A disjunction inside a conjunction is split only if it mentions `recursive`.
pub(crate) fn split(rule: &Rule, recursive: &[PredicateId]) -> Vec<Rule> {
    let with_body = |body| Rule { head: rule.head.clone(), body, variables: rule.variables.clone(), span: rule.span };
    disjuncts(&rule.body, recursive).into_iter().map(with_body).collect()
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
            for conjunct in conjuncts {
                let choices = (mentions(conjunct, recursive).then(|| disjuncts(conjunct, recursive)))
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

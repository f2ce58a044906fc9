//! Replacing variables.

use templog_lower::{Expression, Formula, Term, VariableId};
use templog_syntax::Name;

/// Replaces each variable `v` by `images[v]`. The image of a local variable must be a variable.
pub(crate) fn substitute(formula: &mut Formula, images: &[Term]) {
    let term = |term: &mut Term| substitute_term(term, images);
    let locals = |locals: &mut Vec<VariableId>| {
        for local in locals {
            if let Term::Variable(image) = images[*local] {
                *local = image;
            }
        }
    };
    match formula {
        Formula::Atom(atom) => atom.arguments.iter_mut().for_each(term),
        Formula::Unify(left, right) | Formula::Differ(left, right) => [left, right].into_iter().for_each(term),
        Formula::Is(result, expression) => {
            term(result);
            substitute_expression(expression, images);
        }
        Formula::Compare(left, _, right) => {
            [left, right].into_iter().for_each(|side| substitute_expression(side, images))
        }
        Formula::Now(only) | Formula::HasType(only, _) => term(only),
        Formula::Undefined(expression) => substitute_expression(expression, images),
        Formula::Exists(variables, _) => locals(variables),
        Formula::Aggregate(aggregate) => {
            aggregate.tuple.iter_mut().chain([&mut aggregate.result]).for_each(term);
            locals(&mut aggregate.locals);
        }
        Formula::During(_)
        | Formula::And(_)
        | Formula::Or(_)
        | Formula::Not(_)
        | Formula::Sometime(..)
        | Formula::Throughout(..)
        | Formula::Since(..)
        | Formula::Until(..) => {}
    }
    formula.parts_mut().into_iter().for_each(|part| substitute(part, images));
}

/// A copy of `formula` that can stand in the same rule, its local variables being added to the rule's `variables`.
pub(crate) fn duplicate(formula: &Formula, variables: &mut Vec<Name>) -> Formula {
    let mut images: Vec<_> = (0..variables.len()).map(Term::Variable).collect();
    formula.walk(&mut |part| {
        for &local in part.own_locals() {
            images[local] = Term::Variable(variables.len());
            variables.push(variables[local].clone());
        }
    });
    let mut copy = formula.clone();
    substitute(&mut copy, &images);
    copy
}

pub(super) fn substitute_term(term: &mut Term, images: &[Term]) {
    match term {
        Term::Variable(variable) => *term = images[*variable].clone(),
        Term::Compound(_, arguments) => arguments.iter_mut().for_each(|argument| substitute_term(argument, images)),
        Term::Wildcard | Term::Constant(_) => {}
    }
}

pub(crate) fn substitute_expression(expression: &mut Expression, images: &[Term]) {
    match expression {
        Expression::Term(term) => substitute_term(term, images),
        Expression::Apply(_, operands) => {
            operands.iter_mut().for_each(|operand| substitute_expression(operand, images))
        }
    }
}

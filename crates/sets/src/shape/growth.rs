//! Whether a rule can make up values, and so tuples without end.

use templog_lower::{Expression, Formula, Rule, Term, VariableId};
use templog_syntax::Operation;

/// Whether `rule` can derive a value that none of its atoms has.
pub(crate) fn invents_values(rule: &Rule) -> bool {
    rule.head.arguments.iter().any(|term| match *term {
        Term::Variable(variable) => !is_taken_from_atom(variable, &rule.body) && makes_values(&rule.body),
        Term::Compound(..) => true,
        Term::Constant(_) | Term::Wildcard => false,
    })
}

fn is_taken_from_atom(variable: VariableId, formula: &Formula) -> bool {
    match formula {
        Formula::Atom(atom) => atom.variables().contains(&variable),
        Formula::And(_) | Formula::Exists(..) | Formula::Sometime(..) | Formula::Throughout(..) => {
            formula.parts().into_iter().any(|part| is_taken_from_atom(variable, part))
        }
        Formula::Or(branches) => branches.iter().all(|branch| is_taken_from_atom(variable, branch)),
        Formula::Since(_, _, right) | Formula::Until(_, _, right) => is_taken_from_atom(variable, right),
        Formula::During(_)
        | Formula::Not(_)
        | Formula::Unify(..)
        | Formula::Differ(..)
        | Formula::Is(..)
        | Formula::Compare(..)
        | Formula::Now(_)
        | Formula::Aggregate(_)
        | Formula::HasType(..)
        | Formula::Undefined(_) => false,
    }
}

fn makes_values(formula: &Formula) -> bool {
    match formula {
        Formula::Is(..) | Formula::Now(_) | Formula::Aggregate(_) => true,
        Formula::Unify(Term::Compound(..), _) | Formula::Unify(_, Term::Compound(..)) => true,
        Formula::Atom(_)
        | Formula::During(_)
        | Formula::And(_)
        | Formula::Or(_)
        | Formula::Not(_)
        | Formula::Exists(..)
        | Formula::Sometime(..)
        | Formula::Throughout(..)
        | Formula::Since(..)
        | Formula::Until(..)
        | Formula::Unify(..)
        | Formula::Differ(..)
        | Formula::Compare(..)
        | Formula::HasType(..)
        | Formula::Undefined(_) => formula.parts().into_iter().any(makes_values),
    }
}

/// Whether `rule` has a comparison or a remainder, by which its author may well have bounded what it makes up.
pub(crate) fn is_guarded(rule: &Rule) -> bool {
    fn has_remainder(expression: &Expression) -> bool {
        matches!(expression, Expression::Apply(operation, operands) if *operation == Operation::Modulo || operands.iter().any(has_remainder))
    }
    let mut is_guarded = false;
    rule.body.walk(&mut |formula| {
        is_guarded |= match formula {
            Formula::Compare(..) | Formula::HasType(..) => true,
            Formula::Is(_, value) => has_remainder(value),
            _ => false,
        }
    });
    is_guarded
}

//! Telling that a value improves for ever.

use crate::recursion::Problem;
use crate::shape::Best;
use templog_lower::{Atom, Expression, Failure, Formula, Rule, Term, VariableId};
use templog_syntax::{Diagnostic, Operation};

/// Whether the value of `rule`'s head is a sum of all those that it reads and of other terms. A cycle of such rules that
/// improves a value once does so for ever. Any other rule may take its value from a table, which has only so many.
pub(super) fn only_adds(problem: Problem<'_>, rule: &Rule) -> bool {
    let value = |atom: &Atom| match atom.arguments[problem.best[problem.slot(atom.predicate)]?.column] {
        Term::Variable(variable) => Some(variable),
        _ => None,
    };
    let mut reads = rule.body.atoms().into_iter().filter(|atom| problem.predicates.contains(&atom.predicate));
    reads.all(|atom| value(atom).zip(value(&rule.head)).is_some_and(|(read, head)| adds_to(&rule.body, read, head)))
}

/// Whether `body` makes `summand` a term of the sum that `total` is.
fn adds_to(body: &Formula, summand: VariableId, total: VariableId) -> bool {
    let mut sums = vec![summand];
    let mut followed = 0;
    while let Some(&term) = sums.get(followed) {
        followed += 1;
        body.walk(&mut |formula| {
            let sum = match *formula {
                Formula::Is(Term::Variable(sum), ref value) if has_summand(value, term) => sum,
                Formula::Unify(Term::Variable(a), Term::Variable(b)) if a == term => b,
                Formula::Unify(Term::Variable(a), Term::Variable(b)) if b == term => a,
                _ => return,
            };
            if !sums.contains(&sum) {
                sums.push(sum);
            }
        });
    }
    sums.contains(&total)
}

fn has_summand(expression: &Expression, variable: VariableId) -> bool {
    match expression {
        Expression::Term(term) => *term == Term::Variable(variable),
        Expression::Apply(operation, operands) => {
            matches!(operation, Operation::Add | Operation::Subtract | Operation::Negate)
                && operands.iter().any(|operand| has_summand(operand, variable))
        }
    }
}

/// The failure of a recursion in which `rule` is on such a cycle.
pub(super) fn endless(rule: &Rule, best: Option<Best>) -> Failure {
    let message = match best {
        Some(Best { is_least: false, .. }) => {
            "there is no greatest value: this rule goes round a positive cycle, which raises it each time"
        }
        _ => "there is no least value: this rule goes round a negative cycle, which lowers it each time",
    };
    Failure::TooLarge(
        Diagnostic::at(rule.span, message).help("correct the weights, or bound the value with a comparison"),
    )
}

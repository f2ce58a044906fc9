//! Finding the arithmetic that has no value and that nothing rules out.
//!
//! A fault's own rule defines it, whatever the order of joins, but running that would repeat the join. So it runs only
//! if the real join met arithmetic with no value, or stopped short of some. Even then it is spared where the
//! magnitudes of the columns that an expression reads show that it always has a value.

use crate::context::Context;
use crate::data::{Database, Magnitude};
use crate::shape::list_needed;
use crate::{Pass, join};
use std::sync::atomic::Ordering::Relaxed;
use templog_lower::{Expression, Failure, Fault, Formula, Term, VariableId};
use templog_model::Values;
use templog_syntax::{AggregateFunction, Function, MAX_INSTANT, Operation, Type};

/// Definitions are followed so deep.
const MAX_DEPTH: usize = 12;

/// Whether the component that has just been solved may have a fault.
pub(crate) fn are_suspected(cx: Context<'_>) -> bool {
    !cx.passes.takes(Pass::LazyFaults, true) || cx.suspects_fault.load(Relaxed)
}

pub(crate) fn check(cx: Context<'_>, db: &Database, fault: &Fault) -> Result<(), Failure> {
    let rule = &fault.rule;
    let offenders = join::materialise(cx, db, rule, &rule.head.arguments, &rule.body, cx.window)?;
    fault.verdict(offenders.iter(), cx.values)
}

/// Whether `body` needs some arithmetic to go wrong, which on these tables it cannot.
pub(crate) fn is_ruled_out(body: &Formula, db: &Database, values: &Values) -> bool {
    let survey = Survey { body, db, values };
    let mut needed = Vec::new();
    list_needed(body, &mut needed);
    needed.into_iter().any(|part| match part {
        Formula::Undefined(expression) => survey.of_expression(expression, 0).is_some(),
        Formula::HasType(term, Type::Not(excluded)) if is_any_number(excluded) => survey.of_term(term, 0).is_some(),
        Formula::Not(inner) => matches!(&**inner, Formula::Aggregate(aggregate)
            if aggregate.result == Term::Wildcard && aggregate.function == AggregateFunction::Sum && survey.of_aggregate(aggregate, 0).is_some()),
        _ => false,
    })
}

fn is_any_number(wanted: &Type) -> bool {
    matches!(wanted, Type::Real(std::ops::Bound::Unbounded, std::ops::Bound::Unbounded))
}

/// Tells how large the values of a body's variables are. `None` means that one may be no number.
struct Survey<'a> {
    body: &'a Formula,
    db: &'a Database,
    values: &'a Values,
}

impl Survey<'_> {
    fn of_term(&self, term: &Term, depth: usize) -> Option<Magnitude> {
        match *term {
            Term::Constant(value) => Magnitude::of(&self.values.as_number(value)?),
            Term::Variable(variable) if depth < MAX_DEPTH => self.of_variable(variable, self.body, depth + 1),
            Term::Variable(_) | Term::Wildcard | Term::Compound(..) => None,
        }
    }

    /// That of `variable` wherever `formula` holds.
    fn of_variable(&self, variable: VariableId, formula: &Formula, depth: usize) -> Option<Magnitude> {
        let wanted = Term::Variable(variable);
        let mut needed = Vec::new();
        list_needed(formula, &mut needed);
        needed.into_iter().find_map(|part| match part {
            Formula::Atom(atom) => {
                let column = atom.arguments.iter().position(|term| *term == wanted)?;
                self.db.frozen(atom.predicate).magnitude(column, self.values)
            }
            Formula::Or(branches) => {
                let each = branches.iter().map(|branch| self.of_variable(variable, branch, depth));
                each.collect::<Option<Vec<_>>>()?.into_iter().reduce(Magnitude::hull)
            }
            Formula::Now(term) if *term == wanted => Some(Magnitude::up_to(2.0 * MAX_INSTANT as f64)),
            Formula::Unify(term, constant @ Term::Constant(_)) if *term == wanted => self.of_term(constant, depth),
            Formula::Is(term, value) if *term == wanted => self.of_expression(value, depth),
            Formula::Aggregate(aggregate) if aggregate.result == wanted => self.of_aggregate(aggregate, depth),
            _ => None,
        })
    }

    fn of_aggregate(&self, aggregate: &templog_lower::Aggregate, depth: usize) -> Option<Magnitude> {
        const MOST_MEMBERS: f64 = 1e38;
        let member = || {
            let body = &Formula::And(vec![aggregate.body.clone(), self.body.clone()]);
            Survey { body, ..*self }.of_term(aggregate.tuple.first()?, depth)
        };
        match aggregate.function {
            AggregateFunction::Count => Some(Magnitude { is_positive: true, ..Magnitude::up_to(MOST_MEMBERS) }),
            AggregateFunction::Sum => Magnitude::up_to(member()?.most * MOST_MEMBERS).finite(),
            AggregateFunction::Min | AggregateFunction::Max => member(),
        }
    }

    fn of_expression(&self, expression: &Expression, depth: usize) -> Option<Magnitude> {
        let (operation, operands) = match expression {
            Expression::Term(term) => return self.of_term(term, depth),
            Expression::Apply(operation, operands) => (operation, operands),
        };
        let a = self.of_expression(&operands[0], depth)?;
        let b = operands.get(1).map_or(Some(a), |second| self.of_expression(second, depth))?;
        let is_positive = a.is_positive && b.is_positive;
        let result = match operation {
            Operation::Add if is_positive => Magnitude { least: a.least + b.least, most: a.most + b.most, is_positive },
            Operation::Add | Operation::Subtract => Magnitude::up_to(a.most + b.most),
            Operation::Multiply => Magnitude { least: a.least * b.least, most: a.most * b.most, is_positive },
            Operation::Divide | Operation::FloorDivide if b.least > 0.0 => {
                Magnitude { is_positive, ..Magnitude::up_to(a.most / b.least + 1.0) }
            }
            Operation::Modulo if b.least > 0.0 => Magnitude { is_positive: b.is_positive, ..Magnitude::up_to(b.most) },
            Operation::Call(Function::SquareRoot) if is_positive => {
                Magnitude { least: a.least.sqrt(), most: a.most.sqrt(), is_positive }
            }
            Operation::Call(Function::Min | Function::Max) => a.hull(b),
            Operation::Negate => Magnitude { is_positive: false, ..a },
            Operation::Call(Function::Abs) => Magnitude { is_positive: true, ..a },
            Operation::Divide | Operation::FloorDivide | Operation::Modulo | Operation::Call(_) => return None,
        };
        result.finite()
    }
}

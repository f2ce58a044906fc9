//! The error for arithmetic that has no value.

use crate::{Expression, Failure, Fault, Term, VariableId, Variables};
use std::fmt::Display;
use templog_model::{Value, Values, View};
use templog_syntax::{self as syntax, ArithmeticError, Diagnostic, Layer, display_term, excerpt, line_excerpt};
use templog_time::{Instant, TimeRef};

/// How many levels of a value a message shows.
const SHOWN_DEPTH: usize = 6;

/// A tuple of which a fault's rule holds, and when.
type Offender<'t> = (&'t [Value], TimeRef<'t>);

fn start(times: TimeRef<'_>) -> Instant {
    times.hull().unwrap_or_default().lo
}

impl Fault {
    /// The one to report among the `offenders`.
    ///
    /// So that all engines say the same, they report the first fault that has a tuple, and of that the earliest with
    /// the least culprits in the order of terms. Other values play no part, since an engine that keeps only the best of
    /// a column has fewer of them.
    pub fn first<'t>(&self, offenders: impl Iterator<Item = Offender<'t>>, values: &Values) -> Option<Offender<'t>> {
        let blamed = offenders.map(|(tuple, times)| (self.culprits(&self.bindings(tuple), values), tuple, times));
        let least = blamed.min_by(|(a, _, a_times), (b, _, b_times)| {
            let by_value = || values.compare_tuples(&a.1, &b.1);
            a.0.cmp(&b.0).then_with(by_value).then_with(|| start(*a_times).cmp(&start(*b_times)))
        });
        least.map(|(_, tuple, times)| (tuple, times))
    }

    /// The error for the first of the `offenders`, if there are any.
    pub fn verdict<'t>(&self, offenders: impl Iterator<Item = Offender<'t>>, values: &Values) -> Result<(), Failure> {
        let first = self.first(offenders, values);
        first.map_or(Ok(()), |(tuple, times)| Err(Failure::Invalid(self.report(tuple, start(times), values))))
    }

    fn bindings(&self, tuple: &[Value]) -> Vec<Value> {
        let mut bindings = vec![Value::default(); self.rule.variables.len()];
        for (argument, &value) in std::iter::zip(&self.rule.head.arguments, tuple) {
            if let Term::Variable(variable) = argument {
                bindings[*variable] = value;
            }
        }
        bindings
    }

    /// The variables of the innermost part of the expression that has no value, and their values.
    fn culprits(&self, bindings: &[Value], values: &Values) -> (Variables, Vec<Value>) {
        let mut part = &self.expression;
        while let Expression::Apply(operation, operands) = part
            && let Some((_, operand)) = operands.iter().enumerate().find(|(position, operand)| {
                operand.plain(bindings, values).and_then(|value| operation.takes(*position).admit(&value)).is_err()
            })
        {
            part = operand;
        }
        let mut variables = Variables::new();
        match part {
            // A sum that overflows is told by its group.
            Expression::Term(Term::Wildcard) => variables = self.rule.head.variables(),
            _ => part.terms().into_iter().for_each(|term| term.collect_variables(&mut variables)),
        }
        let given = variables.iter().map(|&variable| bindings[variable]).collect();
        (variables, given)
    }

    /// The error for a `tuple` of which its rule holds at `instant`.
    fn report(&self, tuple: &[Value], instant: Instant, values: &Values) -> Diagnostic {
        let bindings = self.bindings(tuple);
        let quote = |variable: VariableId| {
            format!("{} = {}", excerpt(&self.rule.variables[variable]), excerpt(sketch(bindings[variable], values)))
        };
        let given: Vec<_> = self.culprits(&bindings, values).0.into_iter().map(quote).collect();
        let written = line_excerpt(self.written(&self.expression, values));
        let (cause, place) = match &self.expression {
            Expression::Term(Term::Wildcard) => (ArithmeticError::Overflow, "a `sum`".to_owned()),
            Expression::Term(_) => (ArithmeticError::NotANumber, format!("the `sum` of `{written}`")),
            applied => {
                (applied.value(&bindings, values).err().unwrap_or(ArithmeticError::Overflow), format!("`{written}`"))
            }
        };
        let given = if given.is_empty() { String::new() } else { format!(", with {}", given.join(", ")) };
        let help = match cause {
            ArithmeticError::DivisionByZero => "add a conjunct that rules these values out, such as `Divisor != 0`",
            ArithmeticError::NotANumber => "correct the data, or keep to numbers with a conjunct such as `X : real`",
            _ => "add a conjunct that keeps the values smaller",
        };
        Diagnostic::at(self.rule.span, format!("{cause} in {place}{given}, for instant {instant}")).help(help)
    }

    /// `expression` as a tree to print. A compound in it goes in as its text, under the guise of a variable.
    fn written(&self, expression: &Expression, values: &Values) -> syntax::Expression {
        let term = match expression {
            Expression::Term(term) => term,
            Expression::Apply(operation, operands) => {
                let operands = operands.iter().map(|operand| self.written(operand, values));
                return syntax::Expression::Apply(*operation, operands.collect());
            }
        };
        let constant = if let Term::Constant(value) = term { Some(values.view(*value)) } else { None };
        syntax::Expression::Term(match constant {
            Some(View::Number(number)) => syntax::Term::Number(number),
            Some(View::Symbol(name)) => syntax::Term::Symbol(name.into()),
            Some(View::Compound(..)) | None => {
                let name = line_excerpt(term.display(&self.rule.variables, |_| None, values)).into();
                syntax::Term::Variable(syntax::Variable { name, annotation: None, span: self.rule.span })
            }
        })
    }
}

/// The top levels of a value, with `_` for the rest.
fn sketch(value: Value, values: &Values) -> impl Display {
    display_term((value, SHOWN_DEPTH), |(value, depth)| match values.view(value) {
        View::Compound(..) if depth == 0 => Layer::Verbatim("_".into()),
        _ => values.layer(value, |part| (part, depth - 1)),
    })
}

//! The error for arithmetic that has no value.

use crate::{Expression, Fault, Term};
use templog_model::{Value, Values, View};
use templog_syntax::{
    self as syntax, ArithmeticError, CONS, Diagnostic, NIL, Span, VALUE_LENGTH, excerpt, line_excerpt,
};
use templog_time::Instant;

/// How many levels of a value a message shows.
const SHOWN_DEPTH: usize = 6;

impl Fault {
    /// The error for a `tuple` of which its rule holds at `instant`.
    ///
    /// So that all engines say the same, they report the first fault that has a tuple, with its least tuple in the
    /// order of terms, at that tuple's first instant.
    pub fn report(&self, tuple: &[Value], instant: Instant, values: &Values) -> Diagnostic {
        let mut bindings = vec![Value::default(); self.rule.variables.len()];
        let mut given = Vec::new();
        for (argument, &value) in std::iter::zip(&self.rule.head.arguments, tuple) {
            if let Term::Variable(variable) = argument {
                bindings[*variable] = value;
                let name = excerpt(&self.rule.variables[*variable]);
                given.push(format!("{name} = {}", excerpt(sketch(value, values))));
            }
        }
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

    fn written(&self, expression: &Expression, values: &Values) -> syntax::Expression {
        match expression {
            Expression::Term(term) => syntax::Expression::Term(self.written_term(term, values)),
            Expression::Apply(operation, operands) => {
                syntax::Expression::Apply(*operation, operands.iter().map(|each| self.written(each, values)).collect())
            }
        }
    }

    fn written_term(&self, term: &Term, values: &Values) -> syntax::Term {
        match term {
            Term::Variable(variable) => {
                let name = self.rule.variables[*variable].clone();
                syntax::Term::Variable(syntax::Variable { name, annotation: None, span: self.rule.span })
            }
            Term::Wildcard => syntax::Term::Wildcard(self.rule.span),
            Term::Constant(value) => sketch(*value, values),
            Term::Compound(function, arguments) => {
                compound(*function, arguments.iter().map(|each| self.written_term(each, values)).collect(), values)
            }
        }
    }
}

/// As much of a value as a message can show, with `_` for the rest.
fn sketch(value: Value, values: &Values) -> syntax::Term {
    // A compound takes at least a character, so no later one would be seen.
    let mut compounds = VALUE_LENGTH;
    top_of(value, values, SHOWN_DEPTH, &mut compounds)
}

/// Values share their parts, so even a few levels of one can be vast: `compounds` is how many more may be opened.
fn top_of(value: Value, values: &Values, depth: usize, compounds: &mut usize) -> syntax::Term {
    match values.view(value) {
        View::Number(number) => syntax::Term::Number(number),
        View::Symbol(name) => syntax::Term::Symbol(name.into()),
        View::Compound(..) if depth == 0 || *compounds == 0 => syntax::Term::Wildcard(Span::default()),
        View::Compound(function, arguments) => {
            *compounds -= 1;
            let arguments = arguments.iter().map(|&each| top_of(each, values, depth - 1, compounds));
            compound(function, arguments.collect(), values)
        }
    }
}

fn compound(function: Value, mut arguments: Vec<syntax::Term>, values: &Values) -> syntax::Term {
    let name = if let View::Symbol(name) = values.view(function) { name } else { "" };
    if name != CONS || arguments.len() != 2 {
        return syntax::Term::Compound(name.into(), arguments);
    }
    match arguments.remove(1) {
        syntax::Term::List(items, tail) => syntax::Term::List([arguments, items].concat(), tail),
        syntax::Term::Symbol(end) if &*end == NIL => syntax::Term::List(arguments, None),
        tail => syntax::Term::List(arguments, Some(Box::new(tail))),
    }
}

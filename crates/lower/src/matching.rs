//! Matching terms against values, and the formulas that do not depend on time, one binding at a time.

use crate::{Formula, Term, Variables, has_type};
use templog_model::{Value, Values, View};

/// Whether `patterns` match `tuple`. It sets in `bindings` the variables that are not `bound`.
pub fn match_terms(
    patterns: &[Term],
    tuple: &[Value],
    bound: &Variables,
    bindings: &mut [Value],
    values: &Values,
) -> bool {
    std::iter::zip(patterns, tuple).for_each(|(pattern, &value)| pattern.assign(value, bound, bindings, values));
    std::iter::zip(patterns, tuple).all(|(pattern, &value)| pattern.fits(value, bindings, values))
}

impl Term {
    fn assign(&self, value: Value, bound: &Variables, bindings: &mut [Value], values: &Values) {
        match self {
            Self::Variable(variable) if !bound.contains(variable) => bindings[*variable] = value,
            Self::Compound(_, patterns) => {
                let View::Compound(_, arguments) = values.view(value) else { return };
                std::iter::zip(patterns, arguments)
                    .for_each(|(pattern, &each)| pattern.assign(each, bound, bindings, values));
            }
            _ => {}
        }
    }

    fn fits(&self, value: Value, bindings: &[Value], values: &Values) -> bool {
        match self {
            Self::Wildcard => true,
            Self::Constant(constant) => *constant == value,
            Self::Variable(variable) => bindings[*variable] == value,
            Self::Compound(function, patterns) => matches!(values.view(value), View::Compound(other, arguments)
                if other == *function && arguments.len() == patterns.len()
                    && std::iter::zip(patterns, arguments).all(|(pattern, &each)| pattern.fits(each, bindings, values))),
        }
    }
}

impl Formula {
    /// Whether an equation, comparison, `is` or other test on terms holds. It must be evaluable given `bound`, and it
    /// sets its other variables in `bindings`. For any other formula the answer is no.
    pub fn holds_of_terms(&self, bound: &Variables, bindings: &mut [Value], values: &Values) -> bool {
        let (pattern, value) = match self {
            Self::Unify(known, pattern) if known.is_bound(bound) => (pattern, Ok(known.value(bindings, values))),
            Self::Unify(pattern, known) => (pattern, Ok(known.value(bindings, values))),
            Self::Is(pattern, expression) => (pattern, expression.value(bindings, values)),
            Self::Differ(left, right) => return left.value(bindings, values) != right.value(bindings, values),
            Self::Compare(left, how, right) => return left.compare(*how, right, bindings, values) == Ok(true),
            Self::HasType(term, wanted) => return has_type(term.value(bindings, values), wanted, values),
            Self::Undefined(expression) => return expression.value(bindings, values).is_err(),
            _ => return false,
        };
        value.is_ok_and(|value| match_terms(std::slice::from_ref(pattern), &[value], bound, bindings, values))
    }
}

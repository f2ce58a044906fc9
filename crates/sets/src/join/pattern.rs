//! Matching a term against a value.

use templog_lower::{Term, VariableId, Variables};
use templog_model::{Value, Values, View};

/// A term in which each variable is known to be bound already, or not.
#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    Any,
    Bind(VariableId),
    Equal(VariableId),
    Constant(Value),
    Compound(Value, Vec<Pattern>),
}

impl Pattern {
    /// The pattern of `term`, whose variables then join `bound`.
    pub fn new(term: &Term, bound: &mut Variables) -> Self {
        match term {
            Term::Wildcard => Self::Any,
            Term::Variable(variable) if bound.insert(*variable) => Self::Bind(*variable),
            Term::Variable(variable) => Self::Equal(*variable),
            Term::Constant(value) => Self::Constant(*value),
            Term::Compound(function, arguments) => {
                Self::Compound(*function, arguments.iter().map(|argument| Self::new(argument, bound)).collect())
            }
        }
    }

    /// Sorts the arguments of an atom into the key columns, their terms, and patterns for the other columns.
    pub fn split(terms: &[Term], bound: &mut Variables) -> (Vec<usize>, Vec<Term>, Vec<(usize, Self)>) {
        let (keys, others): (Vec<_>, Vec<_>) = (0..terms.len()).partition(|&column| terms[column].is_bound(bound));
        let key = keys.iter().map(|&column| terms[column].clone()).collect();
        (keys, key, others.into_iter().map(|column| (column, Self::new(&terms[column], bound))).collect())
    }

    #[inline(always)]
    pub fn matches(&self, value: Value, bindings: &mut [Value], values: &Values) -> bool {
        if let Self::Bind(variable) = self {
            bindings[*variable] = value;
            return true;
        }
        if let Self::Equal(variable) = self {
            bindings[*variable] == value
        } else {
            self.tests(value, bindings, values)
        }
    }

    fn tests(&self, value: Value, bindings: &mut [Value], values: &Values) -> bool {
        match self {
            Self::Any | Self::Bind(_) => true,
            Self::Equal(variable) => bindings[*variable] == value,
            Self::Constant(constant) => *constant == value,
            Self::Compound(function, patterns) => match values.view(value) {
                View::Compound(found, arguments) if found == *function && arguments.len() == patterns.len() => {
                    std::iter::zip(patterns, arguments)
                        .all(|(pattern, &value)| pattern.matches(value, bindings, values))
                }
                _ => false,
            },
        }
    }

    /// Whether each of `patterns` matches its column of `tuple`.
    #[inline(always)]
    pub fn all_match(patterns: &[(usize, Self)], tuple: &[Value], bindings: &mut [Value], values: &Values) -> bool {
        patterns.iter().all(|(column, pattern)| pattern.matches(tuple[*column], bindings, values))
    }

    /// Adds the variables that it binds to `found`.
    pub fn collect_bound(&self, found: &mut Variables) {
        match self {
            Self::Bind(variable) => drop(found.insert(*variable)),
            Self::Compound(_, patterns) => patterns.iter().for_each(|pattern| pattern.collect_bound(found)),
            Self::Any | Self::Equal(_) | Self::Constant(_) => {}
        }
    }

    /// Whether different values can match it with the same bindings.
    pub fn ignores_something(&self) -> bool {
        match self {
            Self::Any => true,
            Self::Compound(_, patterns) => patterns.iter().any(Self::ignores_something),
            _ => false,
        }
    }
}

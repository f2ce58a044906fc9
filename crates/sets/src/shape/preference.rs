//! Which values of a column its readers prefer.
//!
//! The readers of a column *prefer the least* if a tuple with a lesser number there does all that one with a greater
//! does, at the same instant: it passes the same tests, and leads to the same results or to ones that are preferred in
//! turn. The greater one may then be dropped. This follows each read's variable to all the places that it reaches.

use super::split;
use templog_lower::{Atom, Expression, Formula, PredicateId, Rule, Term, VariableId};
use templog_model::Values;
use templog_syntax::{AggregateFunction, Comparison, Function, Number, Operation, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Preference {
    /// Any one value will do.
    None,
    Least,
    Greatest,
    /// Every value is needed, by the clause at this place or else because the predicate is shown.
    All(Option<Span>),
}

impl Preference {
    pub fn and(self, other: Self, rule: Span) -> Self {
        match (self, other) {
            (Self::All(_), _) | (_, Self::None) => self,
            (_, Self::All(_)) | (Self::None, _) => other,
            _ if self == other => self,
            _ => Self::All(Some(rule)),
        }
    }

    fn reversed(self) -> Self {
        match self {
            Self::Least => Self::Greatest,
            Self::Greatest => Self::Least,
            Self::None | Self::All(_) => self,
        }
    }
}

/// What `rule` prefers of each column that it reads, given the preferences for its `head`.
pub(super) fn of_reads(rule: &Rule, head: &[Preference], values: &Values) -> Vec<(PredicateId, usize, Preference)> {
    let all: Vec<_> = rule.body.atoms().iter().map(|atom| atom.predicate).collect();
    let mut found = Vec::new();
    for rule in split(rule, &all) {
        let outputs = std::iter::zip(&rule.head.arguments, head.iter().copied()).collect();
        Scope { body: &rule.body, outputs, span: rule.span, values }.visit(&rule.body, &[], &mut found);
    }
    found
}

/// A formula of which any one way to hold is as good as another, but for the values of some terms.
struct Scope<'a> {
    body: &'a Formula,
    outputs: Vec<(&'a Term, Preference)>,
    span: Span,
    values: &'a Values,
}

impl<'a> Scope<'a> {
    /// `outer` are the scopes around this one, in which its free variables must keep their values.
    fn visit(&self, formula: &'a Formula, outer: &[VariableId], found: &mut Vec<(PredicateId, usize, Preference)>) {
        let inner = |body: &'a Formula, outputs, found: &mut _| {
            let shared: Vec<_> = formula.free_variables().into_iter().collect();
            Scope { body, outputs, ..*self }.visit(body, &shared, found);
        };
        match formula {
            Formula::Atom(atom) => {
                for (column, term) in atom.arguments.iter().enumerate() {
                    let preference = match *term {
                        Term::Wildcard => Preference::None,
                        Term::Variable(variable) if !outer.contains(&variable) => {
                            self.pinned(atom, column).unwrap_or_else(|| self.of_variable(variable, formula, outer))
                        }
                        _ => self.all(),
                    };
                    found.push((atom.predicate, column, preference));
                }
            }
            Formula::And(_) | Formula::Exists(..) | Formula::Sometime(..) => {
                formula.parts().into_iter().for_each(|part| self.visit(part, outer, found));
            }
            Formula::Since(left, _, right) | Formula::Until(left, _, right) => {
                inner(left, Vec::new(), found);
                self.visit(right, outer, found);
            }
            Formula::Aggregate(aggregate) => {
                let first = match aggregate.function {
                    AggregateFunction::Min => Preference::Least,
                    AggregateFunction::Max => Preference::Greatest,
                    AggregateFunction::Count | AggregateFunction::Sum => self.all(),
                };
                let rest = if first == self.all() { first } else { Preference::None };
                let preferences = [first].into_iter().chain(std::iter::repeat(rest));
                inner(&aggregate.body, aggregate.tuple.iter().zip(preferences).collect(), found);
            }
            Formula::During(_)
            | Formula::Or(_)
            | Formula::Not(_)
            | Formula::Throughout(..)
            | Formula::Unify(..)
            | Formula::Differ(..)
            | Formula::Is(..)
            | Formula::Compare(..)
            | Formula::Now(_)
            | Formula::HasType(..)
            | Formula::Undefined(_) => formula.parts().into_iter().for_each(|part| inner(part, Vec::new(), found)),
        }
    }

    fn all(&self) -> Preference {
        Preference::All(Some(self.span))
    }

    /// What is preferred of `variable`, which gets its value from `source`.
    fn of_variable(&self, variable: VariableId, source: &Formula, outer: &[VariableId]) -> Preference {
        let has = |term: &Term| {
            let mut variables = Default::default();
            term.collect_variables(&mut variables);
            variables.contains(&variable)
        };
        if outer.contains(&variable) || source.own_terms().into_iter().filter(|term| has(term)).count() > 1 {
            return self.all();
        }
        let of_output = |&(term, preference): &(&Term, Preference)| match term {
            _ if !has(term) || preference == Preference::None => Preference::None,
            Term::Variable(_) => preference,
            _ => self.all(),
        };
        let mut parts = Vec::new();
        list_parts(self.body, &mut parts);
        let users =
            parts.into_iter().filter(|part| !std::ptr::eq(*part, source) && part.free_variables().contains(&variable));
        let upstream = [outer, &[variable]].concat();
        let of_user = |user: &Formula| match user {
            Formula::Is(Term::Variable(result), value) if *result != variable => {
                self.through(value, variable, self.of_variable(*result, user, &upstream))
            }
            &Formula::Unify(Term::Variable(a), Term::Variable(b)) => {
                self.of_variable(if a == variable { b } else { a }, user, &upstream)
            }
            Formula::Compare(left, comparison, right) => {
                let of_left = match comparison {
                    Comparison::Less | Comparison::LessOrEqual => Preference::Least,
                    Comparison::Greater | Comparison::GreaterOrEqual => Preference::Greatest,
                };
                self.through(left, variable, of_left).and(self.through(right, variable, of_left.reversed()), self.span)
            }
            _ => self.all(),
        };
        self.outputs.iter().map(of_output).chain(users.map(of_user)).fold(Preference::None, |a, b| a.and(b, self.span))
    }

    /// What is preferred of `variable`, given what is `wanted` of `expression`.
    fn through(&self, expression: &Expression, variable: VariableId, wanted: Preference) -> Preference {
        let mut variables = Default::default();
        expression.terms().into_iter().for_each(|term| term.collect_variables(&mut variables));
        let (operation, operands) = match expression {
            _ if !variables.contains(&variable) => return Preference::None,
            Expression::Term(Term::Variable(_)) => return wanted,
            Expression::Term(_) => return self.all(),
            Expression::Apply(operation, operands) => (operation, operands),
        };
        let of = |position: usize, wanted| self.through(&operands[position], variable, wanted);
        let scaled = |position: usize| match operands[1 - position] {
            Expression::Term(Term::Constant(factor)) => {
                match self.values.as_number(factor).map(|factor| factor.cmp(&Number::Small(0))) {
                    Some(std::cmp::Ordering::Greater) => Some(of(position, wanted)),
                    Some(std::cmp::Ordering::Less) => Some(of(position, wanted.reversed())),
                    _ => None,
                }
            }
            _ => None,
        };
        match operation {
            Operation::Add | Operation::Call(Function::Min | Function::Max) => {
                of(0, wanted).and(of(1, wanted), self.span)
            }
            Operation::Subtract => of(0, wanted).and(of(1, wanted.reversed()), self.span),
            Operation::Negate => of(0, wanted.reversed()),
            Operation::Multiply => scaled(0).or_else(|| scaled(1)).unwrap_or(self.all()),
            Operation::Divide | Operation::FloorDivide => scaled(0).unwrap_or(self.all()),
            Operation::Modulo | Operation::Call(_) => self.all(),
        }
    }

    /// If a conjunct beside `atom` lets only its best value in `column` through, which that is. It may be
    /// `C = min { D : p(X, D) }`, or `not (p(X, D), D < C)`.
    fn pinned(&self, atom: &Atom, column: usize) -> Option<Preference> {
        let value = &atom.arguments[column];
        let is_plain = atom
            .arguments
            .iter()
            .enumerate()
            .all(|(other, term)| other == column || (term != value && !matches!(term, Term::Compound(..))));
        let is_twin = |formula: &Formula, rival: &Term| {
            let mut twin = atom.clone();
            twin.arguments[column] = rival.clone();
            matches!(formula, Formula::Atom(other) if *other == twin)
        };
        let mut preference = None;
        self.body.walk(&mut |formula| {
            let Formula::And(conjuncts) = formula else { return };
            if !is_plain || !conjuncts.iter().any(|each| matches!(each, Formula::Atom(own) if std::ptr::eq(own, atom)))
            {
                return;
            }
            preference = conjuncts.iter().find_map(|conjunct| match conjunct {
                Formula::Aggregate(aggregate) => {
                    let &[local] = aggregate.locals.as_slice() else { return None };
                    let rival = Term::Variable(local);
                    let pins =
                        aggregate.result == *value && is_twin(&aggregate.body, &rival) && aggregate.tuple == [rival];
                    match aggregate.function {
                        AggregateFunction::Min if pins => Some(Preference::Least),
                        AggregateFunction::Max if pins => Some(Preference::Greatest),
                        AggregateFunction::Count
                        | AggregateFunction::Sum
                        | AggregateFunction::Min
                        | AggregateFunction::Max => None,
                    }
                }
                Formula::Not(inner) => {
                    let Formula::Exists(locals, inner) = &**inner else { return None };
                    let parts = inner.parts();
                    let (
                        &[local],
                        [twin, Formula::Compare(Expression::Term(left), comparison, Expression::Term(right))],
                    ) = (locals.as_slice(), parts.as_slice())
                    else {
                        return None;
                    };
                    let rival = Term::Variable(local);
                    let lesser = match comparison {
                        Comparison::Less => (left, right),
                        Comparison::Greater => (right, left),
                        Comparison::LessOrEqual | Comparison::GreaterOrEqual => return None,
                    };
                    let ways = [((&rival, value), Preference::Least), ((value, &rival), Preference::Greatest)];
                    ways.into_iter()
                        .find(|way| way.0 == lesser && matches!(**inner, Formula::And(_)) && is_twin(twin, &rival))
                        .map(|way| way.1)
                }
                _ => None,
            });
        });
        preference
    }
}

/// Lists the parts of `formula` that are no conjunction and no way to reach another instant.
fn list_parts<'f>(formula: &'f Formula, parts: &mut Vec<&'f Formula>) {
    match formula {
        Formula::And(_) | Formula::Exists(..) | Formula::Sometime(..) => {
            formula.parts().into_iter().for_each(|part| list_parts(part, parts))
        }
        Formula::Since(left, _, right) | Formula::Until(left, _, right) => {
            // The left side is a test however it is written, and so is listed whole.
            parts.push(left);
            list_parts(right, parts);
        }
        _ => parts.push(formula),
    }
}

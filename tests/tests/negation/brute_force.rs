//! The meaning of a goal, by trying values. It shares nothing with the rewriting but the syntax tree.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeBounds;
use templog_syntax::{Body, BodyKind, Comparison, Expression, Name, Number, Operation, Operator, Term, Type};

/// A ground term. The derived order is the order of terms, for the ones that occur here.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Value {
    Number(f64),
    Symbol(String),
    Compound(String, Vec<Value>),
}

pub type Binding = BTreeMap<Name, Value>;

/// The tuples of each predicate at each instant.
#[derive(Default)]
pub struct World(pub BTreeMap<(String, i64), Vec<Vec<Value>>>);

impl std::fmt::Display for Value {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => write!(out, "{number}"),
            Self::Symbol(name) => write!(out, "{name}"),
            Self::Compound(name, arguments) => write!(out, "{name}({})", joined(arguments)),
        }
    }
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// The values that variables take where nothing computes them.
pub fn domain() -> Vec<Value> {
    let others = [Value::Symbol("a".into()), Value::Compound("f".into(), vec![Value::Number(0.0)])];
    (-2..=2).map(|n| Value::Number(n.into())).chain(others).collect()
}

/// Rounds away the error of a square root or a quotient, so that undoing one gives the integer back.
fn number(value: f64) -> Value {
    Value::Number(if (value - value.round()).abs() < 1e-9 { value.round() } else { value })
}

fn same(a: &Value, b: &Value) -> bool {
    if let (Value::Number(a), Value::Number(b)) = (a, b) { (a - b).abs() < 1e-9 } else { a == b }
}

pub fn value(term: &Term, binding: &Binding) -> Option<Value> {
    let all = |terms: &[Term]| terms.iter().map(|each| value(each, binding)).collect::<Option<Vec<_>>>();
    Some(match term {
        Term::Variable(variable) => binding.get(&variable.name)?.clone(),
        Term::Wildcard(_) => return None,
        Term::Number(number) => Value::Number(number.to_f64()),
        Term::Symbol(name) => Value::Symbol(name.to_string()),
        Term::Compound(name, arguments) => Value::Compound(name.to_string(), all(arguments)?),
        Term::List(items, tail) => {
            let end = tail.as_ref().map_or(Some(Value::Symbol("[]".into())), |tail| value(tail, binding))?;
            all(items)?.into_iter().rfold(end, |tail, head| Value::Compound("[|]".into(), vec![head, tail]))
        }
    })
}

/// Extends the binding so that `term` is `wanted`.
fn bind(term: &Term, wanted: &Value, binding: &mut Binding) -> bool {
    match (term, wanted) {
        (Term::Wildcard(_), _) => true,
        (Term::Variable(variable), _) => same(binding.entry(variable.name.clone()).or_insert(wanted.clone()), wanted),
        (Term::Compound(f, terms), Value::Compound(g, values)) => **f == **g && bind_all(terms, values, binding),
        _ => value(term, binding).is_some_and(|found| same(&found, wanted)),
    }
}

fn bind_all(terms: &[Term], values: &[Value], binding: &mut Binding) -> bool {
    terms.len() == values.len() && terms.iter().zip(values).all(|(term, wanted)| bind(term, wanted, binding))
}

/// `variable` says whether a value is in a type variable.
pub fn is_in(value: &Value, wanted: &Type, variable: &impl Fn(&str, &Value) -> bool) -> bool {
    let within = |lo: &std::ops::Bound<Number>, hi: &std::ops::Bound<Number>, n: &f64| {
        (lo.as_ref().map(Number::to_f64), hi.as_ref().map(Number::to_f64)).contains(n)
    };
    match (wanted, value) {
        (Type::Any, _) => true,
        (Type::Variable(name), _) => variable(name, value),
        (Type::Int(lo, hi), Value::Number(n)) => n.fract() == 0.0 && within(lo, hi, n),
        (Type::Real(lo, hi), Value::Number(n)) => within(lo, hi, n),
        (Type::And(all), _) => all.iter().all(|each| is_in(value, each, variable)),
        (Type::Or(all), _) => all.iter().any(|each| is_in(value, each, variable)),
        (Type::Not(other), _) => !is_in(value, other, variable),
        (Type::List(_), Value::Symbol(name)) => name == "[]",
        (Type::List(items), Value::Compound(name, pair)) if name == "[|]" => {
            is_in(&pair[0], items, variable) && is_in(&pair[1], wanted, variable)
        }
        _ => false,
    }
}

fn compute(expression: &Expression, binding: &Binding) -> Option<Value> {
    let Expression::Apply(operation, operands) = expression else {
        let Expression::Term(term) = expression else { unreachable!() };
        return value(term, binding);
    };
    let (Value::Number(a), Value::Number(b)) = (compute(&operands[0], binding)?, compute(&operands[1], binding)?)
    else {
        panic!("{expression} has no value")
    };
    Some(number(if *operation == Operation::Add { a + b } else { a * b }))
}

/// The tuples of add/3, mul/3 or sq/2 that agree with the known arguments, if they are finitely many.
fn arithmetic(name: &str, known: &[Option<Value>]) -> Option<Vec<Vec<Value>>> {
    let as_number = |each: &Option<Value>| match each {
        Some(Value::Number(n)) => Some(Some(*n)),
        other => other.is_none().then_some(None),
    };
    let Some(known) = known.iter().map(as_number).collect::<Option<Vec<_>>>() else { return Some(Vec::new()) };
    let tuples = match (name, known.as_slice()) {
        ("add", &[Some(x), Some(y), _]) => vec![vec![x, y, x + y]],
        ("add", &[Some(x), None, Some(z)]) => vec![vec![x, z - x, z]],
        ("add", &[None, Some(y), Some(z)]) => vec![vec![z - y, y, z]],
        ("mul", &[Some(x), Some(y), _]) => vec![vec![x, y, x * y]],
        ("mul", &[Some(x), None, Some(z)]) if x != 0.0 => vec![vec![x, z / x, z]],
        ("mul", &[None, Some(y), Some(z)]) if y != 0.0 => vec![vec![z / y, y, z]],
        ("sq", &[Some(x), _]) => vec![vec![x, x * x]],
        ("sq", &[None, Some(y)]) if y >= 0.0 => vec![vec![y.sqrt(), y], vec![-y.sqrt(), y]],
        ("sq", &[None, Some(_)]) => Vec::new(),
        _ => return None,
    };
    Some(tuples.into_iter().map(|tuple| tuple.into_iter().map(number).collect()).collect())
}

fn unbound(body: &Body, binding: &Binding) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    body.for_each_variable(&mut |variable| names.extend([variable.name.clone()]));
    body.for_each(&mut |inner| {
        if let BodyKind::Exists(locals, _) = &inner.kind {
            names.retain(|name| locals.iter().all(|local| local.name != *name));
        }
    });
    names.retain(|name| !binding.contains_key(name));
    names
}

impl World {
    /// Whether some values for its unbound variables make `body`, whose scopes are resolved, true at `instant`.
    pub fn holds(&self, body: &Body, instant: i64, binding: &Binding) -> bool {
        self.all_hold(vec![(body, instant)], binding)
    }

    fn all_hold(&self, mut goals: Vec<(&Body, i64)>, binding: &Binding) -> bool {
        let mut literals = Vec::new();
        while let Some((body, instant)) = goals.pop() {
            match &body.kind {
                _ if instant < 0 => return false,
                BodyKind::And(all) => goals.extend(all.iter().map(|each| (each, instant))),
                BodyKind::Exists(_, inner) => goals.push((inner, instant)),
                BodyKind::Temporal(Operator::Next(k), inner) => goals.push((inner, instant + k)),
                BodyKind::Temporal(Operator::Prev(k), inner) => goals.push((inner, instant - k)),
                _ => literals.push((body, instant)),
            }
        }
        for (index, (literal, instant)) in literals.iter().enumerate() {
            if let Some(bindings) = self.solutions(literal, *instant, binding) {
                literals.remove(index);
                return bindings.iter().any(|binding| self.all_hold(literals.clone(), binding));
            }
        }
        // Nothing computes the variables that are left. One with a finite type is tried first, which is exact.
        let has_finite_type = |(literal, _): &&(&Body, i64)| match &literal.kind {
            BodyKind::HasType(_, wanted) => {
                [-50.0, 50.0, 0.5, -0.5].iter().all(|n| !is_in(&Value::Number(*n), wanted, &|_, _| true))
            }
            _ => false,
        };
        let Some((literal, _)) = literals.iter().find(has_finite_type).or(literals.first()) else { return true };
        let name = unbound(literal, binding).pop_first().unwrap();
        let with = |value| binding.clone().into_iter().chain([(name.clone(), value)]).collect();
        domain().into_iter().any(|value| self.all_hold(literals.clone(), &with(value)))
    }

    /// The extensions of the binding under which a literal holds, if they can be listed yet.
    fn solutions(&self, literal: &Body, instant: i64, binding: &Binding) -> Option<Vec<Binding>> {
        let matching = |terms: &[Term], tuples: &[Vec<Value>]| {
            let extended = |tuple: &Vec<Value>| {
                let mut binding = binding.clone();
                bind_all(terms, tuple, &mut binding).then_some(binding)
            };
            Some(tuples.iter().filter_map(extended).collect())
        };
        match &literal.kind {
            BodyKind::Atom(atom) if ["add", "mul", "sq"].contains(&&*atom.name) => {
                let known: Vec<_> = atom.arguments.iter().map(|term| value(term, binding)).collect();
                matching(&atom.arguments, &arithmetic(&atom.name, &known)?)
            }
            BodyKind::Atom(atom) => {
                matching(&atom.arguments, self.0.get(&(atom.name.to_string(), instant)).map_or(&[], Vec::as_slice))
            }
            BodyKind::Unify(left, right) => match value(left, binding) {
                Some(known) => matching(std::slice::from_ref(right), &[vec![known]]),
                None => matching(std::slice::from_ref(left), &[vec![value(right, binding)?]]),
            },
            BodyKind::Is(result, expression) => {
                matching(std::slice::from_ref(result), &[vec![compute(expression, binding)?]])
            }
            _ if !unbound(literal, binding).is_empty() => None,
            _ => Some(self.test(literal, instant, binding).then(|| binding.clone()).into_iter().collect()),
        }
    }

    fn test(&self, literal: &Body, instant: i64, binding: &Binding) -> bool {
        let known = |term| value(term, binding).unwrap();
        match &literal.kind {
            BodyKind::True => true,
            BodyKind::False => false,
            BodyKind::Not(inner) => !self.holds(inner, instant, binding),
            BodyKind::Or(all) => all.iter().any(|each| self.holds(each, instant, binding)),
            BodyKind::Differ(left, right) => !same(&known(left), &known(right)),
            BodyKind::HasType(term, wanted) => is_in(&known(term), wanted, &|_, _| true),
            BodyKind::Compare(left, comparison, right) => {
                let (left, right) = (compute(left, binding).unwrap(), compute(right, binding).unwrap());
                let is_less = left < right && !same(&left, &right);
                let is_same = same(&left, &right);
                match comparison {
                    Comparison::Less => is_less,
                    Comparison::LessOrEqual => is_less || is_same,
                    Comparison::Greater => !is_less && !is_same,
                    Comparison::GreaterOrEqual => !is_less,
                }
            }
            BodyKind::Temporal(operator, inner) => {
                let at = |range: &templog_syntax::Range, sign: i64| -> Vec<bool> {
                    (range.lo..=range.hi.unwrap()).map(|d| self.holds(inner, instant + sign * d, binding)).collect()
                };
                match operator {
                    Operator::Eventually(range) => at(range, 1).contains(&true),
                    Operator::Once(range) => at(range, -1).contains(&true),
                    Operator::Always(range) => !at(range, 1).contains(&false),
                    Operator::Historically(range) => !at(range, -1).contains(&false),
                    _ => unimplemented!("{literal}"),
                }
            }
            _ => unimplemented!("{literal}"),
        }
    }
}

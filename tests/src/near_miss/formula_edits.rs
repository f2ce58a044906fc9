//! Edits of one formula in a body. Each gives the text to put in its place, or `None` if it is of the wrong form.

use super::editor::Editor;
use super::tree::{self, parse_body, parse_term};
use super::{atom, chance, pick};
use templog_syntax::{AggregateFunction, Body, BodyKind, Clause, Expression, Function, Operation, Operator, Term};

impl Editor<'_> {
    /// Applies `change` to a random one of the formulas that it suits.
    pub fn change_formula(&mut self, change: fn(&mut Self, &Body, &Clause) -> Option<String>) -> Option<()> {
        let clauses = self.program.clauses.clone();
        let mut places = Vec::new();
        for (index, clause) in clauses.iter().enumerate() {
            places.extend(tree::formulas(clause).into_iter().enumerate().map(|place| (index, place)));
        }
        self.rng.shuffle(&mut places);
        // Most conditions of the engine are about how a rule reads the recursion.
        if self.rng.bool() {
            let derived = self.derived();
            places.sort_by_cached_key(|(_, (_, formula))| !tree::reads_any(formula, &derived));
        }
        places.into_iter().find_map(|(index, (position, formula))| {
            let new = parse_body(&change(self, formula, &clauses[index])?);
            self.program.clauses[index] = tree::replaced(&clauses[index], position, new);
            Some(())
        })
    }

    pub fn swap_argument(&mut self, formula: &Body, clause: &Clause) -> Option<String> {
        let mut new = formula.clone();
        match &mut new.kind {
            BodyKind::Atom(atom) if !atom.arguments.is_empty() && chance(self.rng, 15) => {
                let column = self.rng.usize(..atom.arguments.len());
                atom.arguments[column] = parse_term("_");
            }
            BodyKind::Atom(atom) => self.disturb(&mut atom.arguments, clause)?,
            BodyKind::Aggregate(aggregate) => match self.rng.u8(..3) {
                0 if aggregate.tuple.len() > 1 => aggregate.tuple.truncate(1),
                1 => aggregate.tuple.push(parse_term(&self.term(clause))),
                _ => self.disturb(&mut aggregate.tuple, clause)?,
            },
            BodyKind::Is(_, expression) | BodyKind::Compare(_, _, expression) => {
                let mut part = expression;
                while let Expression::Apply(_, operands) = part {
                    let chosen = self.rng.usize(..operands.len());
                    part = &mut operands[chosen];
                }
                *part = Expression::Term(parse_term(&self.term(clause)));
            }
            _ => return None,
        }
        Some(new.to_string())
    }

    /// Exchanges two of `terms`, or replaces one.
    pub fn disturb(&mut self, terms: &mut [Term], clause: &Clause) -> Option<()> {
        let chosen = self.rng.choice(0..terms.len())?;
        if terms.len() > 1 && self.rng.bool() {
            terms.swap(chosen, (chosen + 1) % terms.len());
        } else {
            terms[chosen] = parse_term(&self.term(clause));
        }
        Some(())
    }

    pub fn swap_operator(&mut self, formula: &Body, clause: &Clause) -> Option<String> {
        Some(match &formula.kind {
            BodyKind::Temporal(_, inner) if chance(self.rng, 25) => {
                format!("{} {} ({inner})", self.some_atom(clause), self.binary_operator())
            }
            BodyKind::Temporal(_, inner) => format!("{} ({inner})", self.operator()),
            BodyKind::Since(left, _, right) | BodyKind::Until(left, _, right) => match self.rng.u8(..4) {
                0 => format!("({right}) {} ({left})", self.binary_operator()),
                1 => format!("({left}), {} ({right})", self.operator()),
                _ => format!("({left}) {} ({right})", self.binary_operator()),
            },
            BodyKind::And(parts) if chance(self.rng, 30) => {
                let mut parts = parts.clone();
                let right = parts.remove(self.rng.usize(..parts.len()));
                format!("({}) {} ({right})", joined(&parts, ","), self.binary_operator())
            }
            BodyKind::Or(parts) if chance(self.rng, 30) => joined(parts, ","),
            _ => return None,
        })
    }

    pub fn change_range(&mut self, formula: &Body, _: &Clause) -> Option<String> {
        let range = self.range();
        Some(match &formula.kind {
            BodyKind::Temporal(operator, inner) => match operator {
                Operator::Once(_) | Operator::Prev(_) | Operator::Sometime => format!("once{range} ({inner})"),
                Operator::Eventually(_) | Operator::Next(_) => format!("eventually{range} ({inner})"),
                Operator::Always(_) | Operator::Forever => format!("always{range} ({inner})"),
                Operator::Historically(_) => format!("historically{range} ({inner})"),
            },
            BodyKind::Since(left, _, right) => format!("({left}) since{range} ({right})"),
            BodyKind::Until(left, _, right) => format!("({left}) until{range} ({right})"),
            _ => return None,
        })
    }

    pub fn wrap(&mut self, formula: &Body, clause: &Clause) -> Option<String> {
        let is_timeless = matches!(formula.kind, BodyKind::Is(..) | BodyKind::Compare(..) | BodyKind::Differ(..));
        Some(match self.rng.u8(..10) {
            0 | 1 => format!("not ({formula})"),
            _ if is_timeless => return None,
            2 | 3 => format!("{} {} ({formula})", self.some_atom(clause), self.binary_operator()),
            4 => format!("({formula}) {} {}", self.binary_operator(), self.some_atom(clause)),
            _ => format!("{} ({formula})", self.operator()),
        })
    }

    pub fn add_conjunct(&mut self, formula: &Body, clause: &Clause) -> Option<String> {
        let conjunct = match self.rng.u8(..14) {
            0..4 => self.some_atom(clause),
            4..6 => format!("not {}", self.some_atom(clause)),
            6 | 7 => format!("{} {}", self.operator(), self.some_atom(clause)),
            8 => format!("not {} {}", self.operator(), self.some_atom(clause)),
            9 | 10 => format!("{} {} {}", self.term(clause), self.comparison(), self.term(clause)),
            11 => format!("now(Now), Now {} {}", self.comparison(), self.term(clause)),
            12 => format!("now(Now), Now {} {}", self.comparison(), self.rng.i64(0..=self.data.sizes.horizon)),
            _ => format!("{} // {} < 2", self.term(clause), self.term(clause)),
        };
        Some(format!("({formula}), {conjunct}"))
    }

    /// The new branch binds what the old one shares, if it has the columns for that.
    pub fn add_disjunct(&mut self, formula: &Body, clause: &Clause) -> Option<String> {
        let mut arguments = tree::shared_variables(formula, clause);
        let predicate = self.some_predicate();
        if predicate.arity < arguments.len() {
            return chance(self.rng, 30).then(|| format!("({formula}) ; {} ({formula})", self.operator()));
        }
        arguments.resize_with(predicate.arity, || if self.rng.bool() { "_".to_owned() } else { self.term(clause) });
        self.rng.shuffle(&mut arguments);
        let operator = if self.rng.bool() { self.operator() } else { String::new() };
        Some(format!("({formula}) ; {operator} {}", atom(&predicate.name, &arguments)))
    }

    pub fn drop_part(&mut self, formula: &Body, _: &Clause) -> Option<String> {
        self.rng.choice(with_a_part_dropped(formula))
    }

    pub fn swap_function(&mut self, formula: &Body, _: &Clause) -> Option<String> {
        use Operation::{Add, Call, Divide, FloorDivide, Modulo, Multiply, Subtract};
        let mut new = formula.clone();
        match &mut new.kind {
            BodyKind::Compare(Expression::Term(left), _, Expression::Term(right))
            | BodyKind::Unify(left, right)
            | BodyKind::Differ(left, right) => return Some(format!("{left} {} {right}", self.comparison())),
            BodyKind::Compare(left, _, right) if self.rng.bool() => {
                return Some(format!("{left} {} {right}", pick(self.rng, &["<", "<=", ">", ">="])));
            }
            BodyKind::Is(_, expression)
            | BodyKind::Compare(expression @ Expression::Apply(..), ..)
            | BodyKind::Compare(_, _, expression) => match tree::some_part(expression, self.rng) {
                Expression::Apply(operation, operands) if operands.len() == 2 => {
                    *operation = pick(
                        self.rng,
                        &[
                            Add,
                            Subtract,
                            Multiply,
                            Divide,
                            FloorDivide,
                            Modulo,
                            Call(Function::Min),
                            Call(Function::Max),
                        ],
                    );
                }
                operand => {
                    let operation = pick(self.rng, &[Operation::Negate, Operation::Call(Function::Abs)]);
                    *operand = Expression::Apply(operation, vec![operand.clone()]);
                }
            },
            BodyKind::Aggregate(aggregate) => {
                aggregate.function = pick(
                    self.rng,
                    &[AggregateFunction::Count, AggregateFunction::Sum, AggregateFunction::Min, AggregateFunction::Max],
                );
            }
            _ => return None,
        }
        Some(new.to_string())
    }
}

/// Each way to take a conjunct, a disjunct or an operator out of the top of `formula`.
pub(super) fn with_a_part_dropped(formula: &Body) -> Vec<String> {
    let without_each = |parts: &[Body], separator| {
        (0..parts.len()).map(|index| joined(&[&parts[..index], &parts[index + 1..]].concat(), separator)).collect()
    };
    match &formula.kind {
        BodyKind::And(parts) => without_each(parts, ","),
        BodyKind::Or(parts) => without_each(parts, ";"),
        _ => formula.children().iter().map(ToString::to_string).collect(),
    }
}

pub(super) fn joined(parts: &[Body], separator: &str) -> String {
    parts.iter().map(|part| format!("({part})")).collect::<Vec<_>>().join(separator)
}

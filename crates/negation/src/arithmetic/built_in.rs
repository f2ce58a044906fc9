//! add/3, mul/3 and sq/2: relations on numbers, computed with `is` in whichever direction is known.

use super::{ZERO, non_negative};
use crate::bodies::{and, has_type, or};
use crate::terms::as_variable;
use crate::types::Type;
use templog_syntax::{Atom, Body, BodyKind, Expression, Function, Number, Operation, Program, Signature, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Add,
    Mul,
    Sq,
}

/// The argument that is computed from the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// The result, from the operands.
    Forward,
    /// The operand at this position, from the result and the other operand.
    Operand(usize),
    /// The one variable that is every operand, from the result.
    Root,
}

/// The built-in relations that a program uses and does not define.
#[derive(Clone, Debug, Default)]
pub(crate) struct BuiltIns(Vec<BuiltIn>);

impl BuiltIn {
    fn named(name: &str, arity: usize) -> Option<Self> {
        match (name, arity) {
            ("add", 3) => Some(Self::Add),
            ("mul", 3) => Some(Self::Mul),
            ("sq", 2) => Some(Self::Sq),
            _ => None,
        }
    }

    /// The direction in which an atom can be computed when the terms that pass `is_known` have values.
    pub fn direction(atom: &Atom, is_known: &impl Fn(&Term) -> bool) -> Option<Direction> {
        let (result, operands) = atom.arguments.split_last()?;
        let unknown: Vec<_> = (0..operands.len()).filter(|position| !is_known(&operands[*position])).collect();
        match (unknown.as_slice(), operands) {
            ([], _) => Some(Direction::Forward),
            _ if !is_known(result) => None,
            (_, [_]) => Some(Direction::Root),
            ([position], _) => Some(Direction::Operand(*position)),
            (_, [a, b]) if as_variable(a).is_some() && as_variable(a) == as_variable(b) => Some(Direction::Root),
            _ => None,
        }
    }

    /// A body that means the atom, and computes it in this direction.
    ///
    /// It starts with a type test for each argument in turn. These make the relation false on other terms than
    /// numbers, and keep the variables of a goal in the order written.
    pub fn expansion(self, atom: &Atom, direction: Direction) -> Body {
        let arguments = &atom.arguments;
        let span = atom.span;
        let last = arguments.len() - 1;
        let operand = |position: usize| Expression::Term(arguments[position].clone());
        let is = |position: usize, operation, operands| Body {
            kind: BodyKind::Is(arguments[position].clone(), Expression::Apply(operation, operands)),
            span,
        };
        let test = |position: usize, wanted: &Type| has_type(arguments[position].clone(), wanted, span);
        let is_open = |position: &usize| !matches!(arguments[*position], Term::Number(_) | Term::Wildcard(_));
        let mut conjuncts: Vec<_> = (0..=last).filter(is_open).map(|position| test(position, &Type::real())).collect();
        match (self, direction) {
            (Self::Add, Direction::Forward) => conjuncts.push(is(last, Operation::Add, vec![operand(0), operand(1)])),
            (_, Direction::Forward) => {
                conjuncts.push(is(last, Operation::Multiply, vec![operand(0), operand(last - 1)]))
            }
            (Self::Add, Direction::Operand(at)) => {
                conjuncts.push(is(at, Operation::Subtract, vec![operand(last), operand(1 - at)]))
            }
            (_, Direction::Operand(at)) => {
                // No number times 0 is 1, so that is false. Every number times 0 is 0, so that is an error.
                let zero = Type::number(&ZERO);
                conjuncts.push(or(vec![test(1 - at, &zero.complement()), test(last, &zero)], span));
                conjuncts.push(is(at, Operation::Divide, vec![operand(last), operand(1 - at)]));
            }
            (Self::Add, Direction::Root) => {
                let two = Expression::Term(Term::Number(Number::Small(2)));
                conjuncts.push(is(0, Operation::Divide, vec![operand(last), two]));
            }
            (_, Direction::Root) => {
                let root = Expression::Apply(Operation::Call(Function::SquareRoot), vec![operand(last)]);
                let roots = vec![
                    is(0, Operation::Negate, vec![root]),
                    is(0, Operation::Call(Function::SquareRoot), vec![operand(last)]),
                ];
                conjuncts.extend([test(last, &non_negative()), or(roots, span)]);
            }
        }
        and(conjuncts, span)
    }
}

impl BuiltIns {
    /// Those in the program's bodies or in `goals`. It reads the facts only if there are any.
    pub fn used(program: &Program, goals: &[Body]) -> Self {
        let mut used = Vec::new();
        let mut note = |atom: &Atom| {
            let found = BuiltIn::named(&atom.name, atom.arguments.len()).filter(|found| !used.contains(found));
            used.extend(found);
        };
        program.clauses.iter().for_each(|clause| clause.head.for_each_body(&mut |body| body.for_each_atom(&mut note)));
        goals.iter().for_each(|goal| goal.for_each_atom(&mut note));
        if !used.is_empty() {
            let mut define = |name: &str, arity| used.retain(|each| Some(*each) != BuiltIn::named(name, arity));
            program.facts.iter().for_each(|fact| define(&fact.predicate.name, fact.predicate.arity));
            program.inputs.iter().for_each(|input| define(&input.name, input.columns.len()));
            for clause in &program.clauses {
                clause.head.for_each_atom(&mut |atom| define(&atom.name, atom.arguments.len()));
            }
        }
        Self(used)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, predicate: &Signature) -> bool {
        BuiltIn::named(&predicate.name, predicate.arity).is_some_and(|found| self.0.contains(&found))
    }

    pub fn of(&self, atom: &Atom) -> Option<BuiltIn> {
        BuiltIn::named(&atom.name, atom.arguments.len()).filter(|found| self.0.contains(found))
    }

    /// Whether one of them is used in the body.
    pub fn occur_in(&self, body: &Body) -> bool {
        let mut found = false;
        body.for_each_atom(&mut |atom| found |= self.of(atom).is_some());
        found
    }
}

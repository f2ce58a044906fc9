//! Which answers make others redundant, as a lesser cost does where only the least is read.
//!
//! A column *tolerates* a direction if, in any instance of a rule that reads it, its number can move that way and the
//! instance still holds, with the same head or one that has moved only in directions that its own columns tolerate. The
//! predicates that are asked about tolerate nothing. An answer *subsumes* another if it is reached from it by such
//! moves. By induction on proofs, tables that drop an answer at the instants at which another subsumes it still hold a
//! subsumer of each true atom, and so hold every atom of the predicates that are asked about.

use super::{Expression, Literal, LiteralKind, PredicateId, Program, Rule};
use rustc_hash::FxHashSet;
use std::cmp::Ordering;
use templog_syntax::{AggregateFunction, Comparison, Function, Number, Operation};
use templog_terms::{Bindings, Term, Terms};

/// A way for a number to move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Direction {
    Down,
    Up,
}

impl Direction {
    fn reversed(self) -> Self {
        match self {
            Self::Down => Self::Up,
            Self::Up => Self::Down,
        }
    }
}

/// The directions that one column tolerates. With both, nothing reads its value; with neither, it is part of the key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Preference {
    down: bool,
    up: bool,
}

impl Preference {
    const ANY: Self = Self { down: true, up: true };

    pub fn is_key(self) -> bool {
        !self.down && !self.up
    }

    /// Whether a number serves in place of one to which it compares so.
    pub fn accepts(self, order: Ordering) -> bool {
        match order {
            Ordering::Less => self.down,
            Ordering::Equal => true,
            Ordering::Greater => self.up,
        }
    }

    fn tolerates(self, direction: Direction) -> bool {
        match direction {
            Direction::Down => self.down,
            Direction::Up => self.up,
        }
    }
}

/// For each predicate, the preference of each column; or none at all, if it needs all its answers.
#[derive(Debug, Default)]
pub(crate) struct Preferences(Vec<Vec<Preference>>);

impl Preferences {
    /// The greatest preferences under which all the answers of `roots` are found. Only a predicate that may be infinite
    /// gets any.
    pub fn new(program: &Program, roots: &[PredicateId], terms: &Terms) -> Self {
        if !roots.iter().any(|&root| program.predicates[root].may_be_infinite) {
            return Self::default();
        }
        let is_needed = needed(program, roots);
        let columns = |(predicate, &is_needed): (&super::Predicate, &bool)| match predicate.rules.first() {
            Some(rule) if is_needed && predicate.may_be_infinite => vec![Preference::ANY; rule.head.len()],
            _ => Vec::new(),
        };
        let mut all = Self(program.predicates.iter().zip(&is_needed).map(columns).collect());
        roots.iter().for_each(|&root| all.0[root].clear());
        for component in program.components.iter().rev() {
            let callers = || component.iter().copied().filter(|&caller| is_needed[caller]);
            while callers().fold(false, |changed, caller| all.narrow(program, caller, terms) | changed) {}
        }
        all.0.iter_mut().filter(|columns| columns.iter().all(|column| column.is_key())).for_each(Vec::clear);
        all
    }

    pub fn of(&self, predicate: PredicateId) -> &[Preference] {
        self.0.get(predicate).map_or(&[], Vec::as_slice)
    }

    /// Withdraws what the rules of `caller` do not tolerate, and says whether there was any.
    fn narrow(&mut self, program: &Program, caller: PredicateId, terms: &Terms) -> bool {
        let mut changed = false;
        for rule in &program.predicates[caller].rules {
            for (position, literal) in rule.literals.iter().enumerate() {
                let Some(callee) = literal.call().map(|call| call.predicate) else { continue };
                // The rounds of such a recursion end when they find the very answers that they assumed.
                let is_assumed = literal.is_negative() && program.are_mutually_recursive(caller, callee);
                for column in 0..self.of(callee).len() {
                    let reader = Reader { rule, head: self.of(caller), terms };
                    let known = self.0[callee][column];
                    let keeps = |way| known.tolerates(way) && !is_assumed && reader.tolerates(position, column, way);
                    let kept = Preference { down: keeps(Direction::Down), up: keeps(Direction::Up) };
                    changed |= kept != known;
                    self.0[callee][column] = kept;
                }
            }
        }
        changed
    }
}

/// For each predicate, whether a proof of `roots` can call it.
fn needed(program: &Program, roots: &[PredicateId]) -> Vec<bool> {
    let mut is_needed = vec![false; program.predicates.len()];
    let mut pending = roots.to_vec();
    while let Some(caller) = pending.pop() {
        if !std::mem::replace(&mut is_needed[caller], true) {
            pending.extend(program.predicates[caller].literals().filter_map(|each| Some(each.call()?.predicate)));
        }
    }
    is_needed
}

/// A rule, with the preferences of its head.
struct Reader<'a> {
    rule: &'a Rule,
    head: &'a [Preference],
    terms: &'a Terms,
}

impl Reader<'_> {
    /// Whether the number in `column` of the call at `position` may move in `direction`.
    fn tolerates(&self, position: usize, column: usize, direction: Direction) -> bool {
        let literal = &self.rule.literals[position];
        let Some(call) = literal.call() else { return false };
        let variable = call.arguments[column];
        let mentions = literal.terms().into_iter().filter(|&term| self.occurs(variable, term)).count();
        if variable.as_variable().is_none() || mentions > 1 || literal.inputs.contains(&variable) {
            return false;
        }
        match literal.kind {
            LiteralKind::Some(_) => self.follows(variable, position, direction),
            // A variable that is no input is local to the negation.
            LiteralKind::Not(_) => true,
            LiteralKind::Aggregate(_, function, _) => {
                let is_compared = column == literal.inputs.len();
                match function {
                    AggregateFunction::Min => !is_compared || direction == Direction::Down,
                    AggregateFunction::Max => !is_compared || direction == Direction::Up,
                    AggregateFunction::Count | AggregateFunction::Sum => false,
                }
            }
            // `Every` needs one value to last, and the best may change from instant to instant.
            _ => false,
        }
    }

    /// Whether the rest of the rule lets `variable`, which the literal at `source` binds, move in `direction`.
    fn follows(&self, variable: Term, source: usize, direction: Direction) -> bool {
        let mut pending = vec![(variable, source, direction)];
        let mut seen = FxHashSet::default();
        while let Some(next @ (variable, source, direction)) = pending.pop() {
            if !seen.insert(next) {
                continue;
            }
            if !self.head_tolerates(variable, direction) {
                return false;
            }
            for (position, literal) in self.rule.literals.iter().enumerate() {
                if position == source || !literal.terms().into_iter().any(|term| self.occurs(variable, term)) {
                    continue;
                }
                let Some(moved) = self.moved_by(literal, variable, direction) else { return false };
                pending.extend(moved.into_iter().map(|(result, direction)| (result, position, direction)));
            }
        }
        true
    }

    fn head_tolerates(&self, variable: Term, direction: Direction) -> bool {
        self.rule.head.iter().enumerate().all(|(column, &term)| {
            let is_tolerated = self.head.get(column).is_some_and(|preference| preference.tolerates(direction));
            !self.occurs(variable, term) || (term == variable && is_tolerated)
        })
    }

    /// How the result of `literal` moves with `variable`, or `None` if the literal may cease to hold.
    fn moved_by(&self, literal: &Literal, variable: Term, direction: Direction) -> Option<Vec<(Term, Direction)>> {
        let is_result = |term: Term| term != variable && term.as_variable().is_some();
        match &literal.kind {
            LiteralKind::Is(result, value) if is_result(*result) && !literal.inputs.contains(result) => {
                Some(self.slopes(value, variable, direction)?.into_iter().map(|slope| (*result, slope)).collect())
            }
            &LiteralKind::Unify(left, right) if left == variable && is_result(right) => Some(vec![(right, direction)]),
            &LiteralKind::Unify(left, right) if right == variable && is_result(left) => Some(vec![(left, direction)]),
            LiteralKind::Compare(left, comparison, right) => {
                let (lesser, greater) = match comparison {
                    Comparison::Less | Comparison::LessOrEqual => (left, right),
                    Comparison::Greater | Comparison::GreaterOrEqual => (right, left),
                };
                let may_rise = self.slopes(lesser, variable, direction)?.contains(&Direction::Up);
                let may_fall = self.slopes(greater, variable, direction)?.contains(&Direction::Down);
                (!may_rise && !may_fall).then(Vec::new)
            }
            _ => None,
        }
    }

    /// The way in which each occurrence of `variable` moves `expression`, or `None` if there is no telling.
    fn slopes(&self, expression: &Expression, variable: Term, direction: Direction) -> Option<Vec<Direction>> {
        let (operation, operands) = match expression {
            Expression::Term(term) if *term == variable => return Some(vec![direction]),
            Expression::Term(term) => return (!self.occurs(variable, *term)).then(Vec::new),
            Expression::Apply(operation, operands) => (operation, operands),
        };
        let scaled = |factor: Option<&Expression>| match factor? {
            Expression::Term(term) if *self.terms.as_number(*term)? < Number::Small(0) => Some(direction.reversed()),
            Expression::Term(_) => Some(direction),
            Expression::Apply(..) => None,
        };
        let mut slopes = Vec::new();
        for (position, operand) in operands.iter().enumerate() {
            if !operand.operands().into_iter().any(|term| self.occurs(variable, term)) {
                continue;
            }
            let inner = match operation {
                Operation::Add | Operation::Call(Function::Min | Function::Max) => direction,
                Operation::Subtract if position == 0 => direction,
                Operation::Subtract | Operation::Negate => direction.reversed(),
                Operation::Multiply => scaled(operands.get(usize::from(position == 0)))?,
                Operation::Divide | Operation::FloorDivide if position == 0 => scaled(operands.get(1))?,
                Operation::Divide | Operation::FloorDivide => return None,
                Operation::Modulo | Operation::Call(_) => return None,
            };
            slopes.extend(self.slopes(operand, variable, inner)?);
        }
        Some(slopes)
    }

    fn occurs(&self, variable: Term, term: Term) -> bool {
        let inside = || Bindings::default().variables(&[term], self.terms).into_iter().map(Term::variable);
        term == variable || inside().any(|each| each == variable)
    }
}

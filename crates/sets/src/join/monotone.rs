//! Expressions that only rise, or only fall, with one variable. A bisection finds where a test on one changes.

use crate::context::Context;
use std::ops::RangeInclusive;
use templog_lower::{Expression, Formula, Term, VariableId, Variables};
use templog_model::{Value, Values};
use templog_syntax::{Comparison, Function, Number, Operation};

/// Below this magnitude floats tell all integers apart, so that mixing the two keeps their order.
const EXACT: f64 = (1_u64 << 52) as f64;

/// A comparison whose truth changes at most once as one variable rises.
#[derive(Clone)]
pub(super) struct Threshold {
    pub left: Expression,
    pub comparison: Comparison,
    pub right: Expression,
}

impl Threshold {
    /// Thresholds for `variable` that follow from `test`, whose other variables must be `bound`, and whether they are
    /// all that it says.
    pub fn of(test: &Formula, variable: VariableId, bound: &Variables) -> (Vec<Self>, bool) {
        let new = |left: &Expression, comparison, right: &Expression| Self {
            left: left.clone(),
            comparison,
            right: right.clone(),
        };
        let parts = match test {
            Formula::Compare(left, comparison, right) => new(left, *comparison, right).without_abs(),
            Formula::Is(result, value) if result.is_bound(bound) => {
                let result = Expression::Term(result.clone());
                [Comparison::LessOrEqual, Comparison::GreaterOrEqual].map(|how| new(&result, how, value)).into()
            }
            _ => return (Vec::new(), false),
        };
        let is_fixed = |side: &Expression| side.is_bound(bound);
        let suits = |Self { left, right, .. }: &Self| {
            (is_monotone(left, variable, bound) && is_fixed(right))
                || (is_fixed(left) && is_monotone(right, variable, bound))
        };
        let count = parts.len();
        let found: Vec<_> = parts.into_iter().filter(suits).collect();
        let is_whole = found.len() == count;
        (found, is_whole)
    }

    /// The same, with the lesser side on the left.
    pub fn rising(self) -> Self {
        match self.comparison {
            Comparison::Less | Comparison::LessOrEqual => self,
            Comparison::Greater => Self { left: self.right, comparison: Comparison::Less, right: self.left },
            Comparison::GreaterOrEqual => {
                Self { left: self.right, comparison: Comparison::LessOrEqual, right: self.left }
            }
        }
    }

    /// `abs(E) < F` is `E < F, -E < F`.
    fn without_abs(self) -> Vec<Self> {
        let rising = self.rising();
        let Expression::Apply(Operation::Call(Function::Abs), operands) = &rising.left else { return vec![rising] };
        let negated = Expression::Apply(Operation::Negate, operands.clone());
        [operands[0].clone(), negated].map(|left| Self { left, ..rising.clone() }).into()
    }

    #[inline]
    pub fn holds(&self, bindings: &[Value], cx: &Context<'_>) -> Option<bool> {
        cx.checked(self.left.compare(self.comparison, &self.right, bindings, cx.values))
    }

    /// The part of `range` at which it holds, where `bind` gives the variable ever greater values, which are all
    /// integers if `are_integers`. `None` if it has no value at an end, or rounding may spoil the order.
    pub fn narrow(
        &self,
        range: RangeInclusive<i64>,
        are_integers: bool,
        bindings: &mut [Value],
        cx: &Context<'_>,
        bind: impl Fn(i64, &mut [Value]),
    ) -> Option<RangeInclusive<i64>> {
        let (first, last) = range.clone().into_inner();
        let mut at_end = |end| {
            bind(end, bindings);
            let is_sound = |side| keeps_order(side, are_integers, bindings, cx.values);
            self.holds(bindings, cx).filter(|_| is_sound(&self.left) && is_sound(&self.right))
        };
        let starts_true = at_end(first)?;
        let ends_true = at_end(last)?;
        if starts_true == ends_true {
            return Some(if starts_true { range } else { first..=first - 1 });
        }
        // Often the sides close in by one at each step, and then their gap at the end tells where they meet.
        let gap = match [&self.left, &self.right].map(|side| side.number(bindings, cx.values)) {
            [Ok(Number::Small(left)), Ok(Number::Small(right))] => left.abs_diff(right),
            _ => u64::MAX,
        };
        let mut is_alike = |middle| {
            bind(middle, bindings);
            self.holds(bindings, cx) == Some(starts_true)
        };
        let (mut alike, mut unlike) = (first, last);
        for guess in [0, 1, -1].map(|off| last.saturating_sub_unsigned(gap).saturating_add(off)) {
            if alike < guess && guess < unlike {
                *(if is_alike(guess) { &mut alike } else { &mut unlike }) = guess;
            }
        }
        let change = last_alike(alike, unlike, is_alike);
        Some(if starts_true { first..=change } else { change + 1..=last })
    }
}

/// The last number before `unlike` that `is_alike`, given that `alike` is.
#[inline]
pub(super) fn last_alike(mut alike: i64, mut unlike: i64, mut is_alike: impl FnMut(i64) -> bool) -> i64 {
    while alike + 1 < unlike {
        let middle = alike.midpoint(unlike);
        if is_alike(middle) { alike = middle } else { unlike = middle }
    }
    alike
}

/// Whether `expression` has `variable` once, under operations that keep or reverse order, and otherwise only `bound`.
pub(super) fn is_monotone(expression: &Expression, variable: VariableId, bound: &Variables) -> bool {
    let (operation, operands) = match expression {
        Expression::Term(term) => return *term == Term::Variable(variable),
        Expression::Apply(operation, operands) => (operation, operands),
    };
    let through = |position: usize| {
        let mut others = operands.iter().enumerate().filter(|(other, _)| *other != position);
        others.all(|(_, other)| other.is_bound(bound)) && is_monotone(&operands[position], variable, bound)
    };
    match operation {
        Operation::Add | Operation::Subtract | Operation::Multiply | Operation::Call(Function::Min | Function::Max) => {
            through(0) || through(1)
        }
        Operation::Negate | Operation::Divide | Operation::FloorDivide => through(0),
        Operation::Modulo | Operation::Call(_) => false,
    }
}

/// Whether a monotone `expression` that is so at both ends of a range is monotone in between, as computed. Integers are
/// exact and floats are rounded, so a mixture of the two keeps its order only while it is small.
pub(super) fn keeps_order(expression: &Expression, are_integers: bool, bindings: &[Value], values: &Values) -> bool {
    fn all_parts(expression: &Expression, test: &impl Fn(&Expression) -> bool) -> bool {
        test(expression)
            && match expression {
                Expression::Term(_) => true,
                Expression::Apply(_, operands) => operands.iter().all(|operand| all_parts(operand, test)),
            }
    }
    let is_integral = |part: &Expression| match part {
        Expression::Term(_) => matches!(part.number(bindings, values), Ok(Number::Small(_) | Number::Big(_))),
        Expression::Apply(operation, _) => match operation {
            Operation::Add | Operation::Subtract | Operation::Multiply | Operation::Negate => true,
            Operation::FloorDivide | Operation::Modulo => true,
            Operation::Call(Function::Abs | Function::Min | Function::Max) => true,
            Operation::Divide | Operation::Call(_) => false,
        },
    };
    let is_small = |part: &Expression| part.number(bindings, values).is_ok_and(|number| number.to_f64().abs() < EXACT);
    matches!(expression, Expression::Term(_))
        || (are_integers && all_parts(expression, &is_integral))
        || all_parts(expression, &is_small)
}

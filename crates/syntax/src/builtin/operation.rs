//! The operators of arithmetic, and calls.

use super::{Computed, Function, Plain, Sort};
use crate::ArithmeticError;
use num_integer::Integer;
use smallvec::SmallVec;
use std::fmt;

/// What an expression applies to its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// `A + B`.
    Add,
    /// `A - B`.
    Subtract,
    /// `A * B`.
    Multiply,
    /// `A / B`.
    Divide,
    /// `A // B`, floored.
    FloorDivide,
    /// `A mod B`, floored.
    Modulo,
    /// `-A`.
    Negate,
    /// `f(A, …)`. An analysis must assume the worst of a function that it does not name.
    Call(Function),
}

impl Operation {
    /// Whether it is written between two operands.
    pub fn is_infix(self) -> bool {
        !matches!(self, Self::Negate | Self::Call(_))
    }

    /// What the operand at `position` must be.
    pub fn takes(self, position: usize) -> Sort {
        if let Self::Call(function) = self { function.definition().parameters[position].1 } else { Sort::Number }
    }

    /// Its result. Operands are evaluated from the left, and the first that has no value or the wrong sort is the error.
    pub fn apply<'a>(
        self,
        operands: impl Iterator<Item = Result<Plain<'a>, ArithmeticError>>,
    ) -> Result<Computed, ArithmeticError> {
        let mut values = SmallVec::<[Plain; 3]>::new();
        for operand in operands {
            let value = operand?;
            self.takes(values.len()).admit(&value)?;
            values.push(value);
        }
        match self {
            Self::Call(function) => (function.definition().compute)(&values),
            operator => Ok(values[0].number()?.apply(operator, values[values.len() - 1].number()?)?.into()),
        }
    }

    /// Its result, if that is a 64-bit integer and quick to find. An operation on one operand ignores `b`.
    #[inline(always)]
    pub fn apply_small(self, a: i64, b: i64) -> Option<i64> {
        match self {
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => (a.checked_rem(b)? == 0).then(|| a / b),
            Self::FloorDivide => a.checked_div(b).map(|_| Integer::div_floor(&a, &b)),
            Self::Modulo => a.checked_rem(b).map(|_| a.mod_floor(&b)),
            Self::Negate => a.checked_neg(),
            Self::Call(function) => function.apply_small(a, b),
        }
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Add => "+",
            Self::Subtract | Self::Negate => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::FloorDivide => "//",
            Self::Modulo => "mod",
            Self::Call(function) => function.definition().name,
        })
    }
}

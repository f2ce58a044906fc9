//! Numbers: integers of any size and finite floats, and what the arithmetic operations mean on them.

use crate::{Operation, Plain};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{FromPrimitive, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The most decimal digits that an integer may have.
pub const MAX_DIGITS: u64 = 1_000_000;

/// A number in its one normal form, so that equal values are equal here: `2.0` is `Small(2)`.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    /// An integer that fits in 64 bits.
    Small(i64),
    /// Any other integer.
    Big(Arc<BigInt>),
    /// A finite float that is not an integer.
    Float(f64),
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ArithmeticError {
    /// The divisor of `/`, `//` or `mod` is 0.
    #[error("division by zero")]
    DivisionByZero,
    /// A float result is not finite.
    #[error("overflow to infinity")]
    Overflow,
    /// An operand is a symbol or a compound.
    #[error("arithmetic on a term that is not a number")]
    NotANumber,
    /// An operand that should be a symbol is not.
    #[error("a function on text, of a term that is not a symbol")]
    NotText,
    /// The operand of `sqrt` is below 0.
    #[error("the square root of a negative number")]
    NegativeRoot,
    /// An integer result is longer than [`MAX_DIGITS`].
    #[error("an integer of more than {MAX_DIGITS} digits")]
    TooManyDigits,
}

type Outcome = Result<Number, ArithmeticError>;

impl Number {
    /// The number with this value, if it is finite.
    pub fn from_f64(value: f64) -> Outcome {
        match value {
            _ if !value.is_finite() => Err(ArithmeticError::Overflow),
            _ if value.fract() != 0.0 => Ok(Self::Float(value)),
            _ if value.abs() < 9e18 => Ok(Self::Small(value as i64)),
            _ => Self::from_big(BigInt::from_f64(value).ok_or(ArithmeticError::Overflow)?),
        }
    }

    /// The number with this value, if it is not too long.
    pub fn from_big(value: BigInt) -> Outcome {
        const MAX_BITS: u64 = (MAX_DIGITS as f64 * std::f64::consts::LOG2_10) as u64 + 1;
        match value.to_i64() {
            Some(small) => Ok(Self::Small(small)),
            None if value.bits() > MAX_BITS => Err(ArithmeticError::TooManyDigits),
            None => Ok(Self::Big(Arc::new(value))),
        }
    }

    /// Its value, if it is an integer.
    pub fn to_big(&self) -> Option<BigInt> {
        match self {
            Self::Small(value) => Some(BigInt::from(*value)),
            Self::Big(value) => Some(BigInt::clone(value)),
            Self::Float(_) => None,
        }
    }

    /// The nearest float, which is infinite for a huge integer.
    pub fn to_f64(&self) -> f64 {
        match self {
            Self::Small(value) => *value as f64,
            Self::Big(value) => value.to_f64().unwrap_or(f64::INFINITY),
            Self::Float(value) => *value,
        }
    }

    /// Its exact value.
    pub fn to_rational(&self) -> BigRational {
        match self {
            Self::Float(value) => BigRational::from_float(*value).unwrap_or_default(),
            integer => BigRational::from_integer(integer.to_big().unwrap_or_default()),
        }
    }

    /// The value itself if it is an integer, and otherwise the nearest float.
    pub fn from_rational(value: &BigRational) -> Outcome {
        if value.is_integer() {
            return Self::from_big(value.to_integer());
        }
        Self::from_f64(value.to_f64().ok_or(ArithmeticError::Overflow)?)
    }

    /// Applies `operation`. One that takes a single operand ignores `other`.
    pub fn apply(&self, operation: Operation, other: &Self) -> Outcome {
        use Operation::*;
        if matches!(operation, Divide | FloorDivide | Modulo) && *other == Self::Small(0) {
            return Err(ArithmeticError::DivisionByZero);
        }
        if let (Self::Small(a), Self::Small(b)) = (self, other)
            && let Some(result) = operation.apply_small(*a, *b)
        {
            return Ok(Self::Small(result));
        }
        let integers = self.to_big().zip(other.to_big());
        match (operation, integers) {
            (Call(function), _) => {
                let operands = [self, other].into_iter().take(function.definition().parameters.len());
                Plain::from(operation.apply(operands.map(|each| Ok(Plain::Number(each.clone()))))?).number().cloned()
            }
            (Negate, _) => Self::from_rational(&-self.to_rational()),
            (Add, Some((a, b))) => Self::from_big(a + b),
            (Subtract, Some((a, b))) => Self::from_big(a - b),
            (Multiply, Some((a, b))) => Self::from_big(a * b),
            (Divide, Some((a, b))) => match a.div_rem(&b) {
                (quotient, remainder) if remainder.is_zero() => Self::from_big(quotient),
                _ => Self::from_f64(BigRational::new_raw(a, b).to_f64().ok_or(ArithmeticError::Overflow)?),
            },
            (FloorDivide, Some((a, b))) => Self::from_big(a.div_floor(&b)),
            (Modulo, Some((a, b))) => Self::from_big(a.mod_floor(&b)),
            (Add, None) => Self::from_f64(self.to_f64() + other.to_f64()),
            (Subtract, None) => Self::from_f64(self.to_f64() - other.to_f64()),
            (Multiply, None) => Self::from_f64(self.to_f64() * other.to_f64()),
            (Divide, None) => Self::from_f64(self.to_f64() / other.to_f64()),
            (FloorDivide, None) => Self::from_rational(&(self.to_rational() / other.to_rational()).floor()),
            (Modulo, None) => {
                let (a, b) = (self.to_rational(), other.to_rational());
                Self::from_rational(&(&a - (&a / &b).floor() * &b))
            }
        }
    }

    pub(crate) fn abs(&self) -> Outcome {
        Self::from_rational(&self.to_rational().abs())
    }

    pub(crate) fn square_root(&self) -> Outcome {
        if *self < Self::Small(0) {
            return Err(ArithmeticError::NegativeRoot);
        }
        let Some(square) = self.to_big() else { return Self::from_f64(self.to_f64().sqrt()) };
        match square.sqrt() {
            root if &root * &root == square => Self::from_big(root),
            _ if self.to_f64().is_finite() => Self::from_f64(self.to_f64().sqrt()),
            root => Self::from_f64(root.to_f64().unwrap_or(f64::INFINITY)),
        }
    }

    /// The exact sum, rounded once, so that the order of the terms cannot change it.
    pub fn sum(numbers: impl IntoIterator<Item = Self>) -> Outcome {
        let mut small = 0_i128;
        let mut rest = BigRational::zero();
        for number in numbers {
            match number {
                Self::Small(value) => small += i128::from(value),
                other => rest += other.to_rational(),
            }
        }
        match i64::try_from(small) {
            Ok(total) if rest.is_zero() => Ok(Self::Small(total)),
            _ => Self::from_rational(&(rest + BigInt::from(small))),
        }
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Small(value) => value.hash(state),
            Self::Big(value) => value.hash(state),
            Self::Float(value) => value.to_bits().hash(state),
        }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Small(a), Self::Small(b)) => a.cmp(b),
            // A float that is no integer is below 2⁵², so rounding the other side cannot make a tie.
            (Self::Float(_), _) | (_, Self::Float(_)) => self.to_f64().total_cmp(&other.to_f64()),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Display for Number {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Small(value) => value.fmt(out),
            Self::Big(value) => value.fmt(out),
            Self::Float(value) => value.fmt(out),
        }
    }
}

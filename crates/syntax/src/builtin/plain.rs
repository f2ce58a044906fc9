//! Values outside any store of terms.

use crate::{ArithmeticError, Number};
use std::borrow::Cow;
use std::cmp::Ordering;

/// An operand.
#[derive(Clone, Debug)]
pub enum Plain<'a> {
    /// A number.
    Number(Number),
    /// A symbol's text.
    Symbol(Cow<'a, str>),
    /// Any compound. No operation takes one.
    Compound,
}

/// A result.
#[derive(Clone, Debug, PartialEq)]
pub enum Computed {
    /// A number.
    Number(Number),
    /// A symbol's text.
    Symbol(String),
}

/// What an operation takes or gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    /// Any number.
    Number,
    /// A symbol.
    Text,
}

impl Sort {
    /// Fails unless `operand` is of this sort.
    pub fn admit(self, operand: &Plain) -> Result<(), ArithmeticError> {
        match self {
            Self::Number => operand.number().map(drop),
            Self::Text => operand.text().map(drop),
        }
    }
}

impl Plain<'_> {
    /// The number that it must be.
    pub fn number(&self) -> Result<&Number, ArithmeticError> {
        if let Self::Number(number) = self { Ok(number) } else { Err(ArithmeticError::NotANumber) }
    }

    /// The text of the symbol that it must be.
    pub fn text(&self) -> Result<&str, ArithmeticError> {
        if let Self::Symbol(text) = self { Ok(text) } else { Err(ArithmeticError::NotText) }
    }

    /// The order of terms, unless both are compounds.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(a.cmp(b)),
            (Self::Symbol(a), Self::Symbol(b)) => Some(a.cmp(b)),
            (Self::Compound, Self::Compound) => None,
            (Self::Number(_), _) | (_, Self::Compound) => Some(Ordering::Less),
            (_, Self::Number(_)) | (Self::Compound, _) => Some(Ordering::Greater),
        }
    }
}

impl From<Number> for Computed {
    fn from(number: Number) -> Self {
        Self::Number(number)
    }
}

impl From<String> for Computed {
    fn from(text: String) -> Self {
        Self::Symbol(text)
    }
}

impl From<Computed> for Plain<'_> {
    fn from(result: Computed) -> Self {
        match result {
            Computed::Number(number) => Self::Number(number),
            Computed::Symbol(text) => Self::Symbol(text.into()),
        }
    }
}

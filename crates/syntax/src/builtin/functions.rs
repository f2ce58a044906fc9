//! The table of built-in functions. A new one is an entry here and an example in the command's
//! `tests/commands/functions.rs`, which also prints the manual's list as it should be.

use super::{Computed, Plain, Sort};
use crate::{ArithmeticError, Number};

/// All that there is to know of a function.
pub struct Definition {
    /// What programs call it.
    pub name: &'static str,
    /// The manual's name for each operand, and its sort.
    pub parameters: &'static [(&'static str, Sort)],
    /// The manual's words for the result.
    pub meaning: &'static str,
    /// Its value. The operands are as many as the parameters, and of their sorts.
    pub(super) compute: fn(&[Plain]) -> Result<Computed, ArithmeticError>,
    /// The same for one or two 64-bit integers, where that is quick and gives another. Joins try this first.
    pub(super) on_small: fn(i64, i64) -> Option<i64>,
}

/// What an entry need not repeat.
const USUAL: Definition = Definition {
    name: "",
    parameters: &[("X", Sort::Number)],
    meaning: "",
    compute: |_| Err(ArithmeticError::NotANumber),
    on_small: |_, _| None,
};

macro_rules! functions {
    ($($function:ident { $($field:ident: $value:expr),* $(,)? })*) => {
        /// A function that is written as a call.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs, reason = "each definition has its meaning")]
        pub enum Function {
            $($function),*
        }

        #[allow(clippy::needless_update, reason = "an entry may give every field")]
        impl Function {
            /// Each one, in the manual's order.
            pub const ALL: &[Self] = &[$(Self::$function),*];

            /// Its entry in the table.
            pub fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$function => &const { Definition { $($field: $value,)* ..USUAL } }),*
                }
            }

            /// Each arm calls a constant, so that the compiler can inline it.
            #[inline(always)]
            pub(super) fn apply_small(self, a: i64, b: i64) -> Option<i64> {
                match self {
                    $(Self::$function => (const { Definition { $($field: $value,)* ..USUAL }.on_small })(a, b)),*
                }
            }
        }
    };
}

functions! {
    Abs {
        name: "abs",
        meaning: "`X` without its sign",
        compute: |x| Ok(x[0].number()?.abs()?.into()),
        on_small: |a, _| a.checked_abs(),
    }
    Min {
        name: "min",
        parameters: &[("X", Sort::Number), ("Y", Sort::Number)],
        meaning: "the lesser",
        compute: |x| Ok(Number::clone(x[0].number()?.min(x[1].number()?)).into()),
        on_small: |a, b| Some(a.min(b)),
    }
    Max {
        name: "max",
        parameters: &[("X", Sort::Number), ("Y", Sort::Number)],
        meaning: "the greater",
        compute: |x| Ok(Number::clone(x[0].number()?.max(x[1].number()?)).into()),
        on_small: |a, b| Some(a.max(b)),
    }
    SquareRoot {
        name: "sqrt",
        meaning: "the square root: an exact integer where there is one",
        compute: |x| Ok(x[0].number()?.square_root()?.into()),
    }
}

impl Function {
    /// The function that a call of `name` with so many operands is.
    pub fn named(name: &str, arity: usize) -> Option<Self> {
        let fits =
            |function: &Self| function.definition().name == name && function.definition().parameters.len() == arity;
        Self::ALL.iter().copied().find(fits)
    }
}

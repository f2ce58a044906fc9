//! Ground terms: owned ones to put in, borrowed ones to read out.

use crate::{Error, ErrorKind};
use std::fmt;
use templog_model::{Value, Values, View};
use templog_syntax::{CONS, GroundNode, NIL, Number};

/// A ground term for [`Program::add_fact`](crate::Program::add_fact). Strings are symbols, and integers numbers.
///
/// ```
/// # use templog::{Options, Program, Term};
/// let mut program = Program::default();
/// let route = Term::list([Term::from("Le Mans"), Term::compound("gate", [7])]);
/// program.add_fact("trip", [route, Term::try_from(0.5)?], 2..5)?;
/// assert_eq!(program.run(&Options::new())?.to_string(), "trip([\"Le Mans\", gate(7)], 0.5) @ [2,4].\n");
/// # Ok::<(), templog::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Term(
    /// In postfix order, so that nothing recurses on its depth.
    Vec<GroundNode>,
);

impl Term {
    /// `name(arguments…)`, or with no arguments the symbol `name`.
    pub fn compound(name: &str, arguments: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let (arity, mut nodes) = Self::concatenate(arguments);
        let name = name.into();
        nodes.push(if arity == 0 { GroundNode::Symbol(name) } else { GroundNode::Apply(name, arity as u32) });
        Self(nodes)
    }

    /// `[items…]`.
    pub fn list(items: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        let (length, mut nodes) = Self::concatenate(items);
        nodes.push(GroundNode::Symbol(NIL.into()));
        nodes.extend(std::iter::repeat_n(GroundNode::Apply(CONS.into(), 2), length));
        Self(nodes)
    }

    /// The number of `terms`, and their nodes one after the other.
    pub(crate) fn concatenate(terms: impl IntoIterator<Item = impl Into<Self>>) -> (usize, Vec<GroundNode>) {
        terms.into_iter().map(Into::into).fold((0, Vec::new()), |(count, mut nodes), Self(more)| {
            if nodes.is_empty() {
                nodes = more
            } else {
                nodes.extend(more)
            }
            (count + 1, nodes)
        })
    }

    fn number(number: Number) -> Self {
        Self(vec![GroundNode::Number(number)])
    }
}

impl From<&str> for Term {
    fn from(symbol: &str) -> Self {
        Self(vec![GroundNode::Symbol(symbol.into())])
    }
}

impl From<&String> for Term {
    fn from(symbol: &String) -> Self {
        symbol.as_str().into()
    }
}

impl From<String> for Term {
    fn from(symbol: String) -> Self {
        symbol.as_str().into()
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Term {
            fn from(integer: $integer) -> Self {
                let big = || Number::from_big(integer.into()).expect("128 bits are few digits");
                Self::number(i64::try_from(integer).map_or_else(|_| big(), Number::Small))
            }
        }
    )*};
}

from_integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);

/// Fails on an infinity or a NaN.
impl TryFrom<f64> for Term {
    type Error = Error;

    fn try_from(float: f64) -> Result<Self, Error> {
        let refuse = |_| Error::new(ErrorKind::Invalid, format!("{float} is not a finite number"));
        Number::from_f64(float).map(Self::number).map_err(refuse)
    }
}

/// A ground term in a result. `Display` gives it as program text.
#[derive(Clone, Copy)]
pub struct TermRef<'a> {
    values: &'a Values,
    value: Value,
}

impl<'a> TermRef<'a> {
    pub(crate) fn all(values: &'a Values, tuple: &'a [Value]) -> impl ExactSizeIterator<Item = Self> {
        tuple.iter().map(move |&value| Self { values, value })
    }

    /// Its value, if it is an integer that fits. `Display` gives the digits of any other.
    pub fn as_i64(self) -> Option<i64> {
        match self.values.as_number(self.value)? {
            Number::Small(integer) => Some(integer),
            _ => None,
        }
    }

    /// The nearest float, if it is a number.
    pub fn as_f64(self) -> Option<f64> {
        self.values.as_number(self.value).map(|number| number.to_f64())
    }

    /// Its text without quotes, if it is a symbol.
    pub fn as_symbol(self) -> Option<&'a str> {
        match self.values.view(self.value) {
            View::Symbol(name) => Some(name),
            _ => None,
        }
    }

    /// Its name and arguments, if it is a compound. A list that is not empty is the compound `[|]` of its head and tail.
    pub fn as_compound(self) -> Option<(&'a str, Vec<Self>)> {
        let View::Compound(function, arguments) = self.values.view(self.value) else { return None };
        Some((Self { value: function, ..self }.as_symbol()?, Self::all(self.values, arguments).collect()))
    }

    /// Its items, if it is a list that ends in `[]`.
    pub fn as_list(mut self) -> Option<Vec<Self>> {
        let mut items = Vec::new();
        while let Some((CONS, cell)) = self.as_compound()
            && let [head, tail] = cell[..]
        {
            items.push(head);
            self = tail;
        }
        (self.as_symbol() == Some(NIL)).then_some(items)
    }
}

impl fmt::Display for TermRef<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        templog_io::write_value(&mut text, self.values, self.value);
        out.pad(&text)
    }
}

impl fmt::Debug for TermRef<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}

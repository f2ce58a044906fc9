//! Types, and the existence properties declared with them.

use crate::{Name, Number, Span};
use std::ops::Bound;

/// A set of terms.
#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// `any`.
    Any,
    /// `none`.
    None,
    /// `int`, `int[0,20]`, `int(0,inf)`.
    Int(Bound<Number>, Bound<Number>),
    /// `real`, `real[-20,0)`. The integers are among the reals.
    Real(Bound<Number>, Bound<Number>),
    /// `list(T)`.
    List(Box<Type>),
    /// A type variable.
    Variable(Name),
    /// `A & B`.
    And(Vec<Type>),
    /// `A | B`.
    Or(Vec<Type>),
    /// `~A`.
    Not(Box<Type>),
}

/// One argument of a [`Property`].
#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    /// `in T`.
    In(Type),
    /// `out T`, or `out {T1, T2}` with one value in each subtype.
    Out(Vec<Type>),
}

/// What a [`Property`] promises for each input.
#[derive(Clone, Debug, PartialEq)]
pub enum PropertyKind {
    /// `#exists_unique`: exactly one output.
    ExistsUnique,
    /// `#exists_sometimes`: at most one output.
    ExistsSometimes,
    /// `#exists`: at least one output.
    Exists,
    /// `#complement p(…) = q`: this predicate holds exactly where the atom does not.
    Complement(Name),
}

/// A typed existence property.
#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    /// The promise.
    pub kind: PropertyKind,
    /// The predicate's name.
    pub name: Name,
    /// Its arguments.
    pub parameters: Vec<Parameter>,
    /// Where it is declared.
    pub span: Span,
}

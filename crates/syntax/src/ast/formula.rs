//! Bodies and heads.

use crate::{Atom, Expression, Span, Term, Type, Variable};

/// An operator's `[lo,hi]`, in instants, with `0 <= lo <= hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    /// The nearest distance.
    pub lo: i64,
    /// The farthest distance; `None` is `inf`.
    pub hi: Option<i64>,
}

impl Range {
    /// `[0,inf]`, the range of an operator that is written without one.
    pub const ALL: Self = Self { lo: 0, hi: None };
    /// `[1,inf]`, which leaves out the present.
    pub const STRICT: Self = Self { lo: 1, hi: None };
}

/// A prefix temporal operator. `future`, `past`, `⊞` and `⊟` are the ranges `[1,inf]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `next^k`.
    Next(i64),
    /// `prev^k`.
    Prev(i64),
    /// `eventually[a,b]`.
    Eventually(Range),
    /// `once[a,b]`.
    Once(Range),
    /// `always[a,b]`.
    Always(Range),
    /// `historically[a,b]`.
    Historically(Range),
    /// `sometime`.
    Sometime,
    /// `forever`.
    Forever,
}

/// A comparison in the order of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
}

impl Comparison {
    /// Whether it holds of two terms that are in this `order`.
    #[inline]
    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

/// What an aggregate computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AggregateFunction {
    /// The number of tuples.
    Count,
    /// The sum of their first components.
    Sum,
    /// The least first component.
    Min,
    /// The greatest first component.
    Max,
}

/// `result = function { tuple : body }`.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    /// The term that the value must equal.
    pub result: Term,
    /// What is computed.
    pub function: AggregateFunction,
    /// The terms whose distinct values are aggregated.
    pub tuple: Vec<Term>,
    /// The condition on them.
    pub body: Body,
    /// The variables local to this aggregate. Empty until scopes are resolved.
    pub locals: Vec<Variable>,
}

/// A formula that holds, or does not, at an instant.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// Its form.
    pub kind: BodyKind,
    /// Where it stands.
    pub span: Span,
}

/// The forms of a [`Body`].
#[derive(Clone, Debug, PartialEq)]
pub enum BodyKind {
    /// `true`.
    True,
    /// `false`.
    False,
    /// `p(…)`.
    Atom(Atom),
    /// `A, B, …`.
    And(Vec<Body>),
    /// `A ; B ; …`.
    Or(Vec<Body>),
    /// `not B`.
    Not(Box<Body>),
    /// `exists [X, Y : T] B`.
    Exists(Vec<Variable>, Box<Body>),
    /// `next B`, `once[a,b] B` and the like.
    Temporal(Operator, Box<Body>),
    /// `A since[a,b] B`.
    Since(Box<Body>, Range, Box<Body>),
    /// `A until[a,b] B`.
    Until(Box<Body>, Range, Box<Body>),
    /// `X = Y`.
    Unify(Term, Term),
    /// `X != Y`.
    Differ(Term, Term),
    /// `X is E`.
    Is(Term, Expression),
    /// `E < F` and the like.
    Compare(Expression, Comparison, Expression),
    /// `now(T)`.
    Now(Term),
    /// `N = count { X : B }` and the like.
    Aggregate(Box<Aggregate>),
    /// `X : T`, as a conjunct of its own.
    HasType(Term, Type),
}

/// A formula that can be asserted at an instant.
#[derive(Clone, Debug, PartialEq)]
pub struct Head {
    /// Its form.
    pub kind: HeadKind,
    /// Where it stands.
    pub span: Span,
}

/// The forms of a [`Head`].
#[derive(Clone, Debug, PartialEq)]
pub enum HeadKind {
    /// `p(…)`.
    Atom(Atom),
    /// `H1, H2, …`.
    And(Vec<Head>),
    /// `next H`, `always[a,b] H`, `future H` and the like.
    Temporal(Operator, Box<Head>),
    /// `H <- B`.
    If(Box<Head>, Body),
}

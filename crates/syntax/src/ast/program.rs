//! Programs: clauses, facts, goals and directives.

use crate::{Body, GroundNode, Head, Name, Property, Signature, Span};

/// The largest magnitude of an instant, and of a distance between instants.
pub const MAX_INSTANT: i64 = (1 << 62) - 1;

/// The instants that exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timeline {
    /// 0, 1, 2, ….
    #[default]
    Naturals,
    /// `#timeline integers.`
    Integers,
}

/// `#clock 1min from 2004-04-15.` Durations and dates elsewhere in the tree are already instants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    /// The length of an instant, in nanoseconds.
    pub length: i128,
    /// The start of instant 0, in nanoseconds since 1970-01-01 UTC.
    pub origin: i128,
}

/// The absolute times after `@`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Times {
    /// The first instant; `None` is `-inf`.
    pub lo: Option<i64>,
    /// The last instant; `None` is `inf`.
    pub hi: Option<i64>,
    /// `every k`: the interval repeats, into the past if `k` is negative. Never 0.
    pub every: Option<i64>,
}

/// A variable-free atom at known times: `p(a).`, `p(a) @ [3,7].`, `always p(a).` or `next^2 p(a).`
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// The predicate.
    pub predicate: Signature,
    /// The arguments, in postfix order.
    pub arguments: Box<[GroundNode]>,
    /// When it holds, as far as the timeline has those instants.
    pub times: Times,
    /// Where it stands.
    pub span: Span,
}

/// The instants at which a top-level clause is asserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asserted {
    /// At 0.
    Initially,
    /// At every instant of the timeline: its own arrow is `:-`.
    Permanently,
    /// At these times: an atom with variables, and `@`.
    At(Times),
}

/// A top-level clause that is not a [`Fact`].
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// What it asserts. A rule is a [`crate::HeadKind::If`].
    pub head: Head,
    /// When.
    pub asserted: Asserted,
    /// Where it stands.
    pub span: Span,
}

/// A column of a table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Column {
    /// By its header.
    Named(Name),
    /// By position, from 1.
    Position(usize),
}

/// The columns that say when a row holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TimeColumns {
    /// None: every instant.
    Always,
    /// `@ time`.
    Instant(Column),
    /// `@ [first, last]`.
    Interval(Column, Column),
}

/// `key = value`, in the list after an `#input`'s `with`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputOption {
    /// The option.
    pub key: Name,
    /// The text of its symbol or number.
    pub value: String,
    /// Where it stands.
    pub span: Span,
}

/// `#input p(columns) @ time from "path" with key = value, ….`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// The predicate's name.
    pub name: Name,
    /// The column of each argument.
    pub columns: Vec<Column>,
    /// The time columns.
    pub time: TimeColumns,
    /// The path as written.
    pub path: String,
    /// Overrides for what the reader would otherwise detect.
    pub options: Vec<InputOption>,
    /// Where it stands.
    pub span: Span,
}

impl Input {
    /// The predicate that it gives facts of.
    pub fn signature(&self) -> Signature {
        Signature { name: self.name.clone(), arity: self.columns.len() }
    }
}

/// A whole program, in the order written.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// `#timeline`.
    pub timeline: Timeline,
    /// `#clock`.
    pub clock: Option<Clock>,
    /// The facts.
    pub facts: Vec<Fact>,
    /// Every other clause.
    pub clauses: Vec<Clause>,
    /// The `?-` goals.
    pub goals: Vec<Body>,
    /// The `#input` directives.
    pub inputs: Vec<Input>,
    /// The predicates that `#show` names.
    pub shows: Vec<(Signature, Span)>,
    /// The declared existence properties.
    pub properties: Vec<Property>,
}

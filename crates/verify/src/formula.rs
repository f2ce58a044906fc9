//! Rules as the verifier reads them: a head holds at each instant at which a formula does.

use crate::interval::{INFINITY, Interval, add};
use templog_model::Value;
use templog_syntax::{AggregateFunction, Comparison, Operation, Type};

/// A predicate's number.
pub(crate) type Predicate = usize;

/// A set of a rule's variables, which are numbered from 0, as bits.
pub(crate) type Variables = u64;

/// The members of a set of variables.
pub(crate) fn each(variables: Variables) -> impl Iterator<Item = usize> {
    (0..(Variables::BITS - variables.leading_zeros()) as usize).filter(move |variable| variables >> variable & 1 == 1)
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub head: Vec<Pattern>,
    pub body: Formula,
    /// How many variables it has.
    pub width: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Wildcard,
    Variable(usize),
    Constant(Value),
    Compound(Value, Vec<Pattern>),
}

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Term(Pattern),
    Apply(Operation, Vec<Expression>),
}

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    pub kind: Kind,
    /// Its variables, less those that are quantified in it.
    pub free: Variables,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Atom(Predicate, Source, Vec<Pattern>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Not(Box<Formula>),
    /// The operand holds at some of these offsets from the present. Only its best answers matter, if that is said.
    Some(Interval, Box<Formula>, Option<Best>),
    /// The operand holds at all of these offsets.
    Every(Interval, Box<Formula>),
    /// The second operand holds at one of these offsets, and the first from the present up to there. The offsets are
    /// all negative for `since` and all positive for `until`.
    Until(Interval, Box<[Formula; 2]>),
    Aggregate(Box<Aggregate>),
    Now(Pattern),
    Test(Test),
}

/// Which atoms of a predicate are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// Those derived so far.
    Derived,
    /// Those that the last round derived.
    Fresh,
    /// Those that are claimed.
    Guess,
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub result: Pattern,
    pub function: AggregateFunction,
    pub tuple: Vec<Pattern>,
    pub body: Formula,
    /// The variables that `tuple` and `body` share with the rest of the rule.
    pub inputs: Variables,
}

/// A formula whose truth does not depend on the instant.
#[derive(Clone, Debug)]
pub(crate) enum Test {
    Unify(Pattern, Pattern),
    Differ(Pattern, Pattern),
    Is(Pattern, Expression),
    Compare(Expression, Comparison, Expression),
    HasType(Pattern, Type),
}

/// A column or variable of which only the least value matters, or only the greatest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Best {
    pub position: usize,
    pub is_least: bool,
}

/// An occurrence of an atom in a formula.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Read {
    pub predicate: Predicate,
    pub source: Source,
    /// The instants that it may look at, measured from the formula's.
    pub offsets: Interval,
    /// Whether it is under a `not` or an aggregate.
    pub is_negative: bool,
}

pub(crate) fn variables_of<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> Variables {
    patterns.into_iter().fold(0, |all, pattern| match pattern {
        Pattern::Wildcard | Pattern::Constant(_) => all,
        Pattern::Variable(variable) => all | 1 << variable,
        Pattern::Compound(_, arguments) => all | variables_of(arguments),
    })
}

pub(crate) fn free_in<'a>(formulas: impl IntoIterator<Item = &'a Formula>) -> Variables {
    formulas.into_iter().fold(0, |all, formula| all | formula.free)
}

/// The offsets at which the first operand of an [`Kind::Until`] with these offsets may be read.
pub(crate) fn on_the_way(offsets: Interval) -> Interval {
    if offsets.lo > 0 {
        Interval { lo: 0, hi: add(offsets.hi, -1) }
    } else {
        Interval { lo: add(offsets.lo, 1), hi: 0 }
    }
}

impl Pattern {
    /// Whether `bound` makes it one ground term.
    pub fn is_fixed(&self, bound: Variables) -> bool {
        match self {
            Self::Wildcard => false,
            Self::Variable(variable) => bound >> variable & 1 == 1,
            Self::Constant(_) => true,
            Self::Compound(_, arguments) => arguments.iter().all(|argument| argument.is_fixed(bound)),
        }
    }
}

impl Expression {
    pub fn is_fixed(&self, bound: Variables) -> bool {
        match self {
            Self::Term(term) => term.is_fixed(bound),
            Self::Apply(_, operands) => operands.iter().all(|operand| operand.is_fixed(bound)),
        }
    }

    pub fn variables(&self) -> Variables {
        match self {
            Self::Term(term) => variables_of([term]),
            Self::Apply(_, operands) => operands.iter().fold(0, |all, operand| all | operand.variables()),
        }
    }
}

impl Formula {
    pub fn new(kind: Kind) -> Self {
        let free = match &kind {
            Kind::Atom(.., arguments) => variables_of(arguments),
            Kind::And(parts) | Kind::Or(parts) => free_in(parts),
            Kind::Not(inner) | Kind::Some(_, inner, _) | Kind::Every(_, inner) => inner.free,
            Kind::Until(_, sides) => free_in(&**sides),
            Kind::Aggregate(aggregate) => aggregate.inputs | variables_of([&aggregate.result]),
            Kind::Now(term) | Kind::Test(Test::HasType(term, _)) => variables_of([term]),
            Kind::Test(Test::Unify(left, right) | Test::Differ(left, right)) => variables_of([left, right]),
            Kind::Test(Test::Is(result, value)) => variables_of([result]) | value.variables(),
            Kind::Test(Test::Compare(left, _, right)) => left.variables() | right.variables(),
        };
        Self { kind, free }
    }

    pub fn at_some(self, offsets: Interval) -> Self {
        Self::new(Kind::Some(offsets, Box::new(self), None))
    }

    pub fn operands(&self) -> &[Self] {
        match &self.kind {
            Kind::And(parts) | Kind::Or(parts) => parts,
            Kind::Not(inner) | Kind::Some(_, inner, _) | Kind::Every(_, inner) => std::slice::from_ref(inner),
            Kind::Until(_, sides) => &**sides,
            Kind::Aggregate(aggregate) => std::slice::from_ref(&aggregate.body),
            Kind::Atom(..) | Kind::Now(_) | Kind::Test(_) => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Self] {
        match &mut self.kind {
            Kind::And(parts) | Kind::Or(parts) => parts,
            Kind::Not(inner) | Kind::Some(_, inner, _) | Kind::Every(_, inner) => std::slice::from_mut(inner),
            Kind::Until(_, sides) => &mut **sides,
            Kind::Aggregate(aggregate) => std::slice::from_mut(&mut aggregate.body),
            Kind::Atom(..) | Kind::Now(_) | Kind::Test(_) => &mut [],
        }
    }

    /// The offsets at which the operand at `position` may be read.
    pub fn offsets(&self, position: usize) -> Interval {
        match self.kind {
            Kind::Until(offsets, _) if position == 0 => on_the_way(offsets),
            Kind::Some(offsets, ..) | Kind::Every(offsets, _) | Kind::Until(offsets, _) => offsets,
            _ => Interval::point(0),
        }
    }

    /// Whether `test` holds of this formula or of one inside it.
    pub fn has(&self, test: &impl Fn(&Kind) -> bool) -> bool {
        test(&self.kind) || self.operands().iter().any(|operand| operand.has(test))
    }

    /// How many formulas it is made of.
    pub fn size(&self) -> usize {
        1 + self.operands().iter().map(Self::size).sum::<usize>()
    }

    /// The sum of the distances of its temporal operators, with `endless` for each that is infinite.
    pub fn reach(&self, endless: i128) -> i128 {
        let Interval { lo, hi } = self.offsets(1);
        let distances = [lo, hi].map(|end| if end.abs() == INFINITY { endless } else { end.abs().into() });
        let inner = self.operands().iter().map(|operand| operand.reach(endless));
        inner.chain(distances).fold(0, i128::saturating_add)
    }

    pub fn reads(&self) -> Vec<Read> {
        if let Kind::Atom(predicate, source, _) = self.kind {
            return vec![Read { predicate, source, offsets: Interval::point(0), is_negative: false }];
        }
        let negates = matches!(self.kind, Kind::Not(_) | Kind::Aggregate(_));
        let mut reads = Vec::new();
        for (position, operand) in self.operands().iter().enumerate() {
            reads.extend(operand.reads().into_iter().map(|read| Read {
                offsets: read.offsets.plus(self.offsets(position)),
                is_negative: read.is_negative || negates,
                ..read
            }));
        }
        reads
    }
}

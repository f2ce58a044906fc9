//! The program and the goal as one graph of formulas.
//!
//! A clause with a nested head becomes one rule for each atom that it asserts, whose body says when that atom is
//! asserted: `b -> next a` is `a` if `prev (b, asserted at 0)`. An indefinite head becomes a [`Kind::Promise`].

mod analysis;
mod compile;
mod order;
mod predicate;

pub use compile::compile;
pub use predicate::Predicate;
pub use templog_terms::Expression;

use crate::time::{Interval, Time};
use std::collections::BTreeSet;
use templog_syntax::{AggregateFunction, Comparison, Name, Span, Type};
use templog_terms::{Term, Terms};

/// A position in [`Rules::nodes`].
pub type NodeId = usize;

/// The numbers of some variables of a clause.
pub type Variables = BTreeSet<usize>;

/// The forms of a formula. Its terms are written in the variables of its clause.
pub enum Kind {
    /// Holds throughout `first`, and its copies `every` instants apart.
    During {
        first: Interval,
        every: Option<Time>,
    },
    /// The clauses of a predicate. It is called with an atom's arguments.
    Predicate(Predicate),
    Atom(NodeId, Term),
    And(NodeId, NodeId),
    /// With one branch, this hides the branch's local variables.
    Or(Vec<NodeId>),
    Not(NodeId),
    /// The formula holds at one of these offsets from now.
    Some(Interval, NodeId),
    /// The formula holds at all these offsets from now.
    Every(Interval, NodeId),
    /// `since` and `until`: `end` holds at one of the offsets, and `meanwhile` from now up to there.
    Until {
        meanwhile: NodeId,
        offsets: Interval,
        end: NodeId,
    },
    /// Holds at one unknown instant, at one of these offsets, for each instant at which the formula holds.
    /// Each binding of the node's variables has instants of its own.
    Promise(Interval, NodeId),
    Unify(Term, Term),
    Differ(Term, Term),
    Is(Term, Expression),
    Compare(Expression, Comparison, Expression),
    HasType(Term, Type),
    Now(Term),
    Aggregate {
        result: Term,
        function: AggregateFunction,
        tuple: Term,
        body: NodeId,
    },
}

/// A formula. It is called with a tuple of values for its `variables`.
pub struct Node {
    pub kind: Kind,
    pub span: Span,
    pub variables: Vec<usize>,
    /// The tuple of `variables`.
    pub parameters: Term,
    /// The variables that should have values before a call.
    pub needs: Variables,
    /// The variables that have values after one.
    pub binds: Variables,
    pub traits: Traits,
}

/// What follows from a node's place in the graph.
#[derive(Clone, Copy)]
pub struct Traits {
    /// The only instants at which the goal can depend on it.
    pub window: Interval,
    /// Nodes that depend on each other share this number, and it is higher than that of their other dependencies.
    pub component: usize,
    pub recursive: bool,
    /// It depends on a `not`.
    pub negative: bool,
    /// It depends on a recursion through `not` or an aggregate.
    pub unstratified: bool,
}

/// A program with its goal.
pub struct Rules {
    pub nodes: Vec<Node>,
    pub goal: NodeId,
    /// The names of the goal node's variables.
    pub answer_variables: Vec<Name>,
    pub at: Time,
    pub timeline: Interval,
    /// Whether any head is indefinite.
    pub indefinite: bool,
    /// The values that a variable which nothing binds ranges over.
    pub universe: Vec<Term>,
    /// Whether there are other values, made by function symbols or arithmetic.
    pub open_universe: bool,
}

impl Node {
    /// The nodes that it calls, each with the offsets from now at which it reads them.
    pub fn reads(&self) -> Vec<(NodeId, Interval)> {
        let here = Interval::point(0);
        match &self.kind {
            Kind::Predicate(predicate) => predicate.rules.iter().map(|rule| (rule.body, here)).collect(),
            Kind::Or(branches) => branches.iter().map(|&branch| (branch, here)).collect(),
            &(Kind::Atom(child, _) | Kind::Not(child) | Kind::Aggregate { body: child, .. }) => vec![(child, here)],
            &Kind::And(first, second) => vec![(first, here), (second, here)],
            &(Kind::Some(offsets, child) | Kind::Every(offsets, child)) => vec![(child, offsets)],
            &Kind::Until { meanwhile, offsets, end } => vec![(end, offsets), (meanwhile, offsets.hull(here))],
            &Kind::Promise(offsets, child) => vec![(child, offsets.mirror())],
            Kind::During { .. }
            | Kind::Unify(..)
            | Kind::Differ(..)
            | Kind::Is(..)
            | Kind::Compare(..)
            | Kind::HasType(..)
            | Kind::Now(_) => Vec::new(),
        }
    }

    /// `template` with the node's variables replaced by `arguments`, and any other by a fresh variable.
    pub fn instantiate(&self, template: Term, arguments: Term, terms: &mut Terms) -> Term {
        if template == self.parameters {
            return arguments;
        }
        terms.substitute(template, |terms, number| match self.variables.binary_search(&number) {
            Ok(position) => terms.arguments(arguments)[position],
            Err(_) => Term::variable(terms.width(arguments) + number),
        })
    }

    /// The variables in `arguments` that stand where the node needs values.
    pub fn unbound(&self, arguments: Term, terms: &mut Terms) -> Vec<usize> {
        if self.needs.is_empty() || terms.is_ground(arguments) {
            return Vec::new();
        }
        let pairs = self.variables.iter().zip(terms.arguments(arguments));
        let needed: Vec<Term> =
            pairs.filter(|(number, _)| self.needs.contains(number)).map(|(_, &term)| term).collect();
        let needed = terms.tuple(needed);
        terms.variables(needed)
    }
}

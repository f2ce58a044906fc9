//! A program as flat rules: a head holds at the instants of `during` at which each literal does.

mod analysis;
mod bodies;
mod compiler;
mod facts;
mod heads;
mod preferences;
mod universe;

pub(crate) use facts::Facts;
pub(crate) use heads::too_many;
pub(crate) use preferences::{Preference, Preferences};
pub(crate) use universe::Universe;

use crate::instants::{INFINITY, Instant, Interval};
use rustc_hash::FxHashMap;
use templog_syntax::{AggregateFunction, Comparison, Name, Signature, Span, Timeline, Type};
pub(crate) use templog_terms::Expression;
use templog_terms::{Term, Terms, Tuple};

pub(crate) type PredicateId = usize;

/// An atom to prove. Its variables are numbered from 0 as they occur.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub(crate) predicate: PredicateId,
    pub(crate) arguments: Tuple,
}

impl Call {
    /// Its arguments.
    pub fn arguments(&self) -> &Tuple {
        &self.arguments
    }

    /// The call of the same predicate with an answer for its arguments.
    pub fn with(&self, arguments: Tuple) -> Self {
        Self { arguments, ..*self }
    }
}

#[derive(Debug)]
pub(crate) struct Program {
    pub timeline: Interval,
    pub predicates: Vec<Predicate>,
    pub named: FxHashMap<Signature, PredicateId>,
    /// The sets of mutually recursive predicates, callees first.
    pub components: Vec<Vec<PredicateId>>,
}

#[derive(Debug, Default)]
pub(crate) struct Predicate {
    /// `None` for one that stands for a goal or for a nested formula.
    pub signature: Option<Signature>,
    pub rules: Vec<Rule>,
    /// The rules by their first argument, or under `None` if that has variables.
    by_first: FxHashMap<Option<Term>, Vec<usize>>,
    pub facts: Facts,
    /// What a model under examination says of it.
    pub claims: Facts,
    pub component: usize,
    /// Whether it rests on `now`, or on a recursion that makes new terms, and so may have no end of tuples.
    pub may_be_infinite: bool,
    /// If it stands for an `until`, how far ahead its right side can matter.
    lookahead: Option<Instant>,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub head: Tuple,
    pub variables: usize,
    /// The names of the variables that its arithmetic reads, for error messages.
    pub names: Vec<(Name, Term)>,
    pub during: Interval,
    pub literals: Vec<Literal>,
    /// The clause or goal that it comes from.
    pub clause: Span,
    /// The atom that its head comes from.
    pub head_span: Span,
    /// Whether it can make terms that the program lacks.
    pub invents: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub kind: LiteralKind,
    /// The instants that it reads, measured from the head's.
    pub offsets: Interval,
    /// The variables that must be bound before it is selected.
    pub inputs: Tuple,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum LiteralKind {
    /// The atom holds at some of the offsets.
    Some(Call),
    /// The atom holds at all of them.
    Every(Call),
    Not(Call),
    /// The call's arguments are the literal's inputs and then the aggregated tuple.
    Aggregate(Call, AggregateFunction, Term),
    Now(Term),
    Unify(Term, Term),
    Differ(Term, Term),
    Is(Term, Expression),
    Compare(Expression, Comparison, Expression),
    HasType(Term, Type),
    /// A variable that occurs only in the head, or there and in type tests. A type binds nothing, so one of the second
    /// kind is the literal's input: its value is tested, and never listed.
    InUniverse(Term),
}

impl Program {
    pub fn new(timeline: Timeline) -> Self {
        let timeline = match timeline {
            Timeline::Naturals => Interval::new(0, INFINITY),
            Timeline::Integers => Interval::ALL,
        };
        Self { timeline, predicates: Vec::new(), named: FxHashMap::default(), components: Vec::new() }
    }

    pub fn named(&mut self, signature: &Signature) -> PredicateId {
        if let Some(&known) = self.named.get(signature) {
            return known;
        }
        let predicate = self.unnamed();
        self.predicates[predicate].signature = Some(signature.clone());
        self.named.insert(signature.clone(), predicate);
        predicate
    }

    pub fn unnamed(&mut self) -> PredicateId {
        self.predicates.push(Predicate { component: self.components.len(), ..Predicate::default() });
        self.components.push(vec![self.predicates.len() - 1]);
        self.predicates.len() - 1
    }

    pub fn is_named(&self, predicate: PredicateId) -> bool {
        self.predicates[predicate].signature.is_some()
    }

    pub fn name(&self, predicate: PredicateId) -> &str {
        self.predicates[predicate].signature.as_ref().map_or("", |signature| &signature.name)
    }

    pub fn are_mutually_recursive(&self, a: PredicateId, b: PredicateId) -> bool {
        self.predicates[a].component == self.predicates[b].component
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.predicates.iter().flat_map(|predicate| &predicate.rules)
    }
}

impl Predicate {
    fn add_rule(&mut self, rule: Rule, terms: &Terms) {
        self.by_first.entry(ground_first(&rule.head, terms)).or_default().push(self.rules.len());
        self.rules.push(rule);
    }

    /// The rules whose heads may unify with `arguments`, in the order written.
    pub fn matching_rules(&self, arguments: &[Term], terms: &Terms) -> Vec<&Rule> {
        let Some(first) = ground_first(arguments, terms) else { return self.rules.iter().collect() };
        let lists = [Some(first), None].map(|key| self.by_first.get(&key));
        let mut positions: Vec<usize> = lists.into_iter().flatten().flatten().copied().collect();
        positions.sort_unstable();
        positions.into_iter().map(|position| &self.rules[position]).collect()
    }

    /// How many facts and rules may match `arguments`, going by the indexes.
    pub fn count_matches(&self, arguments: &[Term], terms: &Terms) -> usize {
        self.facts.matching(arguments, Interval::ALL, terms).len() + self.matching_rules(arguments, terms).len()
    }

    pub fn literals(&self) -> impl Iterator<Item = &Literal> {
        self.rules.iter().flat_map(|rule| &rule.literals)
    }
}

fn ground_first(arguments: &[Term], terms: &Terms) -> Option<Term> {
    arguments.first().copied().filter(|&first| terms.is_ground(first))
}

impl Literal {
    pub fn call(&self) -> Option<&Call> {
        use LiteralKind as Kind;
        match &self.kind {
            Kind::Some(call) | Kind::Every(call) | Kind::Not(call) | Kind::Aggregate(call, ..) => Some(call),
            _ => None,
        }
    }

    /// Whether it needs all the answers of its call.
    pub fn is_negative(&self) -> bool {
        matches!(self.kind, LiteralKind::Not(_) | LiteralKind::Aggregate(..))
    }

    /// Every term that it mentions.
    pub fn terms(&self) -> Vec<Term> {
        let mut terms = self.call().map_or(Vec::new(), |call| call.arguments.to_vec());
        match &self.kind {
            LiteralKind::Some(_) | LiteralKind::Every(_) | LiteralKind::Not(_) => {}
            LiteralKind::Aggregate(.., term)
            | LiteralKind::Now(term)
            | LiteralKind::HasType(term, _)
            | LiteralKind::InUniverse(term) => terms.push(*term),
            LiteralKind::Unify(left, right) | LiteralKind::Differ(left, right) => terms.extend([left, right]),
            LiteralKind::Is(term, expression) => terms.extend(expression.operands().into_iter().chain([*term])),
            LiteralKind::Compare(left, _, right) => terms.extend([left.operands(), right.operands()].concat()),
        }
        terms
    }
}

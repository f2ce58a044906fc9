//! The making of rules. A nested formula becomes a call to a predicate of its own, and so is tabled.

use super::{Call, Literal, LiteralKind, PredicateId, Program, Rule};
use crate::instants::{Instant, Interval};
use rustc_hash::{FxHashMap, FxHashSet};
use templog_syntax::{self as syntax, Atom, Name, Span};
use templog_terms::{Bindings, Term, Terms, Tuple};

/// Turns one clause or goal, with its scopes resolved, into rules.
pub(super) struct Compiler<'a> {
    pub program: &'a mut Program,
    terms: &'a mut Terms,
    clause: Span,
    names: FxHashMap<Name, usize>,
    variables: usize,
}

/// Holds at the instants of `during` at which all its literals do.
#[derive(Clone)]
pub(super) struct Conjunction {
    pub during: Interval,
    pub literals: Vec<Literal>,
    /// The variables that are quantified inside it.
    pub locals: Vec<Term>,
}

impl Conjunction {
    pub fn during(during: Interval) -> Self {
        Self { during, literals: Vec::new(), locals: Vec::new() }
    }

    pub fn and(mut self, other: Self) -> Self {
        self.during = self.during.meet(other.during);
        self.literals.extend(other.literals);
        self.locals.extend(other.locals);
        self
    }
}

impl<'a> Compiler<'a> {
    pub fn new(program: &'a mut Program, terms: &'a mut Terms, clause: Span) -> Self {
        Self { program, terms, clause, names: FxHashMap::default(), variables: 0 }
    }

    /// The variable of this name, or with `None` a fresh one.
    pub fn variable(&mut self, name: Option<&Name>) -> Term {
        Term::variable(number(&mut self.names, &mut self.variables, name))
    }

    /// Each `_` is added to `locals`.
    pub fn term(&mut self, term: &syntax::Term, locals: &mut Vec<Term>) -> Term {
        self.terms.read(term, &mut |name| {
            let number = number(&mut self.names, &mut self.variables, name);
            locals.extend(name.is_none().then(|| Term::variable(number)));
            number
        })
    }

    pub fn atom(&mut self, atom: &Atom, locals: &mut Vec<Term>) -> Call {
        let arguments = atom.arguments.iter().map(|argument| self.term(argument, locals)).collect();
        Call { predicate: self.program.named(&atom.signature()), arguments }
    }

    pub fn variables_of(&self, terms: &[Term]) -> Tuple {
        Bindings::default().variables(terms, self.terms).into_iter().map(Term::variable).collect()
    }

    pub fn truth(&self) -> Conjunction {
        Conjunction::during(self.program.timeline)
    }

    pub fn only(&self, kind: LiteralKind, inputs: Tuple, span: Span) -> Conjunction {
        Conjunction { literals: vec![Literal { kind, offsets: Interval::point(0), inputs, span }], ..self.truth() }
    }

    /// Holds at `t` where `inner` holds at `t + distance`.
    pub fn shifted(&self, mut inner: Conjunction, distance: Instant) -> Conjunction {
        inner.during = inner.during.shifted(-distance).meet(self.program.timeline);
        inner.literals.iter_mut().for_each(|literal| literal.offsets = literal.offsets.shifted(distance));
        inner
    }

    /// Holds at `t` where `inner` holds at `t` plus some of `offsets`.
    pub fn at_some(&mut self, inner: Conjunction, offsets: Interval, span: Span) -> Conjunction {
        if offsets.is_point() {
            return self.shifted(inner, offsets.lo);
        }
        self.calling(inner, LiteralKind::Some, offsets, span)
    }

    /// Holds at `t` where `inner` holds at `t` plus each of `offsets`, each time with its own values for the locals.
    pub fn at_every(&mut self, inner: Conjunction, offsets: Interval, span: Span) -> Conjunction {
        let inner = self.closed(inner, span);
        self.calling(inner, LiteralKind::Every, offsets, span)
    }

    /// One literal of the given kind, which calls `inner`.
    pub fn calling(
        &mut self,
        inner: Conjunction,
        kind: fn(Call) -> LiteralKind,
        at: Interval,
        span: Span,
    ) -> Conjunction {
        let mut outer = if self.is_call(&inner) { inner } else { self.closed(inner, span) };
        let globals = self.globals(&outer);
        for literal in &mut outer.literals {
            if let LiteralKind::Some(call) = &literal.kind {
                (literal.kind, literal.offsets) = (kind(call.clone()), at);
            }
            if literal.is_negative() {
                (literal.inputs, literal.span) = (globals.clone(), span);
            }
        }
        outer
    }

    fn is_call(&self, conjunction: &Conjunction) -> bool {
        let is_plain = |only: &Literal| matches!(only.kind, LiteralKind::Some(_)) && only.offsets == Interval::point(0);
        conjunction.during == self.program.timeline && matches!(&conjunction.literals[..], [only] if is_plain(only))
    }

    /// The same formula as one call with no locals.
    pub fn closed(&mut self, inner: Conjunction, span: Span) -> Conjunction {
        if self.is_call(&inner) && inner.locals.is_empty() { inner } else { self.any_of(vec![inner], span) }
    }

    /// A call to a new predicate with a rule for each branch.
    pub fn any_of(&mut self, branches: Vec<Conjunction>, span: Span) -> Conjunction {
        let predicate = self.program.unnamed();
        let (head, inputs) = self.head_for(predicate, &branches);
        branches.into_iter().for_each(|branch| self.add_rule(&head, branch, span));
        self.only(LiteralKind::Some(head), inputs, span)
    }

    /// An atom with the branches' global variables, and those among them that some branch does not bind.
    pub fn head_for(&self, predicate: PredicateId, branches: &[Conjunction]) -> (Call, Tuple) {
        let globals: Vec<Term> = branches.iter().flat_map(|branch| self.globals(branch)).collect();
        let arguments = self.variables_of(&globals);
        let bound: Vec<_> = branches.iter().map(|branch| self.bound(branch)).collect();
        let is_input = |variable: &Term| bound.iter().any(|bound| !bound.contains(variable));
        let inputs = arguments.iter().copied().filter(is_input).collect();
        (Call { predicate, arguments }, inputs)
    }

    pub fn globals(&self, conjunction: &Conjunction) -> Tuple {
        let mut globals = self.variables_of(&conjunction.literals.iter().flat_map(Literal::terms).collect::<Vec<_>>());
        let locals: FxHashSet<&Term> = conjunction.locals.iter().collect();
        globals.retain(|variable| !locals.contains(variable));
        globals
    }

    /// The variables that it is sure to bind with no help.
    fn bound(&self, conjunction: &Conjunction) -> FxHashSet<Term> {
        let mut bound = FxHashSet::default();
        let mut waiting: Vec<&Literal> = conjunction.literals.iter().collect();
        loop {
            let count = waiting.len();
            waiting.retain(|literal| {
                let known = |terms: &[Term]| self.variables_of(terms).iter().all(|variable| bound.contains(variable));
                let is_ready = match literal.kind {
                    LiteralKind::Unify(left, right) => known(&[left]) || known(&[right]),
                    _ => known(&literal.inputs),
                };
                if is_ready {
                    bound.extend(self.variables_of(&literal.terms()));
                }
                !is_ready
            });
            if waiting.len() == count {
                return bound;
            }
        }
    }

    pub fn add_rule(&mut self, head: &Call, body: Conjunction, head_span: Span) {
        let builds = |term: &Term| term.as_variable().is_none() && !self.terms.is_ground(*term);
        let computes = |literal: &Literal| {
            matches!(literal.kind, LiteralKind::Is(..) | LiteralKind::Now(_)) || literal.terms().iter().any(builds)
        };
        let is_arithmetic = |literal: &&Literal| matches!(literal.kind, LiteralKind::Is(..) | LiteralKind::Compare(..));
        let read: FxHashSet<Term> =
            body.literals.iter().filter(is_arithmetic).flat_map(|literal| literal.inputs.clone()).collect();
        let names = self.names.iter().map(|(name, &number)| (name.clone(), Term::variable(number)));
        let rule = Rule {
            names: names.filter(|(_, variable)| read.contains(variable)).collect(),
            invents: head.arguments.iter().any(builds) || body.literals.iter().any(computes),
            head: head.arguments.clone(),
            variables: self.variables,
            during: body.during,
            literals: body.literals,
            clause: self.clause,
            head_span,
        };
        self.program.predicates[head.predicate].add_rule(rule, self.terms);
    }
}

fn number(names: &mut FxHashMap<Name, usize>, count: &mut usize, name: Option<&Name>) -> usize {
    let number = name.map_or(*count, |name| *names.entry(name.clone()).or_insert(*count));
    *count = (*count).max(number + 1);
    number
}

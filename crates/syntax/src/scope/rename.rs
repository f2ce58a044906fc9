//! Renames local variables apart, and moves each annotation to its variable's scope.

use super::survey::Findings;
use super::written_name;
use crate::{Body, BodyKind, Expression, Head, HeadKind, Name, Term, Type, Variable};
use rustc_hash::{FxHashMap, FxHashSet};
use std::mem::{replace, take};

/// An annotation on its way to becoming a conjunct.
#[derive(Clone)]
pub(super) struct Test {
    pub variable: Variable,
    required: Type,
}

/// Adds the tests to the end of `body`.
pub(super) fn conjoin(body: &mut Body, tests: Vec<Test>) {
    if tests.is_empty() {
        return;
    }
    let mut conjuncts = match replace(&mut body.kind, BodyKind::True) {
        BodyKind::And(conjuncts) => conjuncts,
        BodyKind::True => Vec::new(),
        kind => vec![Body { kind, span: body.span }],
    };
    conjuncts.extend(tests.into_iter().map(|Test { variable, required }| Body {
        span: variable.span,
        kind: BodyKind::HasType(Term::Variable(variable), required),
    }));
    body.kind = if conjuncts.len() == 1 { conjuncts.remove(0).kind } else { BodyKind::And(conjuncts) };
}

/// Meets the `not`s and aggregates in the same order as the survey did.
pub(super) struct Renamer {
    unlisted: std::vec::IntoIter<Vec<Variable>>,
    /// The names that a new one must avoid.
    in_use: FxHashSet<Name>,
    /// The names that already mean one variable.
    claimed: FxHashSet<Name>,
    renamings: usize,
    /// For each name as found: its new names in the enclosing lists, with the level of each, innermost last.
    meanings: FxHashMap<Name, Vec<(Name, usize)>>,
    /// The tests of the whole clause, then of each enclosing list.
    levels: Vec<Vec<Test>>,
}

impl Renamer {
    pub fn new(Findings { locals, globals, names }: Findings) -> Self {
        let meanings = FxHashMap::default();
        let levels = vec![Vec::new()];
        Self { unlisted: locals.into_iter(), in_use: names, claimed: globals, renamings: 0, meanings, levels }
    }

    /// The tests of the variables that belong to the whole clause.
    pub fn finish(mut self) -> Vec<Test> {
        self.levels.remove(0)
    }

    pub fn head(&mut self, head: &mut Head) {
        match &mut head.kind {
            HeadKind::Atom(atom) => self.terms(&mut atom.arguments),
            HeadKind::And(parts) => parts.iter_mut().for_each(|part| self.head(part)),
            HeadKind::Temporal(_, inner) => self.head(inner),
            HeadKind::If(inner, body) => {
                self.head(inner);
                self.body(body);
            }
        }
    }

    pub fn body(&mut self, body: &mut Body) {
        match &mut body.kind {
            BodyKind::True | BodyKind::False => {}
            BodyKind::Atom(atom) => self.terms(&mut atom.arguments),
            BodyKind::And(parts) | BodyKind::Or(parts) => parts.iter_mut().for_each(|part| self.body(part)),
            BodyKind::Temporal(_, inner) => self.body(inner),
            BodyKind::Since(left, _, right) | BodyKind::Until(left, _, right) => {
                self.body(left);
                self.body(right);
            }
            BodyKind::Unify(left, right) | BodyKind::Differ(left, right) => self.terms([left, right]),
            BodyKind::Is(result, expression) => {
                self.terms([result]);
                self.expression(expression);
            }
            BodyKind::Compare(left, _, right) => [left, right].into_iter().for_each(|side| self.expression(side)),
            BodyKind::Now(term) | BodyKind::HasType(term, _) => self.terms([term]),
            BodyKind::Exists(variables, inner) => self.listing(variables, &mut [], inner),
            BodyKind::Not(inner) => self.negated(inner),
            BodyKind::Aggregate(aggregate) => {
                self.terms([&mut aggregate.result]);
                aggregate.locals.extend(self.unlisted.next().unwrap_or_default());
                self.listing(&mut aggregate.locals, &mut aggregate.tuple, &mut aggregate.body);
            }
        }
    }

    fn negated(&mut self, inner: &mut Body) {
        let locals = self.unlisted.next().unwrap_or_default();
        if !locals.is_empty() {
            let scope = Body { kind: replace(&mut inner.kind, BodyKind::True), span: inner.span };
            inner.kind = BodyKind::Exists(locals, Box::new(scope));
        }
        self.body(inner);
    }

    /// Renames `variables`, whose scope is `tuple` and `body`.
    fn listing(&mut self, variables: &mut Vec<Variable>, tuple: &mut [Term], body: &mut Body) {
        let level = self.levels.len();
        self.levels.push(Vec::new());
        let mut found_names = Vec::new();
        for mut variable in take(variables) {
            let is_repeat = self.meaning(&variable.name).is_some_and(|(_, listed_at)| *listed_at == level);
            if !is_repeat {
                let new_name = self.apart(&variable.name);
                self.meanings.entry(variable.name.clone()).or_default().push((new_name, level));
                found_names.push(variable.name.clone());
            }
            self.variable(&mut variable);
            variables.extend((!is_repeat).then_some(variable));
        }
        self.terms(tuple);
        self.body(body);
        for name in &found_names {
            self.meanings.get_mut(name).and_then(Vec::pop);
        }
        conjoin(body, self.levels.pop().unwrap_or_default());
    }

    fn meaning(&self, name: &Name) -> Option<&(Name, usize)> {
        self.meanings.get(name)?.last()
    }

    /// A name for a local that no other variable has. One that is already apart is kept.
    fn apart(&mut self, name: &Name) -> Name {
        if written_name(name) != &**name && self.claimed.insert(name.clone()) {
            return name.clone();
        }
        loop {
            self.renamings += 1;
            let candidate = Name::from(format!("{}'{}", written_name(name), self.renamings));
            if !self.in_use.contains(&candidate) {
                return candidate;
            }
        }
    }

    fn variable(&mut self, variable: &mut Variable) {
        let (name, level) = self.meaning(&variable.name).cloned().unwrap_or_else(|| (variable.name.clone(), 0));
        variable.name = name;
        if let Some(required) = variable.annotation.take() {
            self.levels[level].push(Test { variable: variable.clone(), required: *required });
        }
    }

    fn terms<'a>(&mut self, terms: impl IntoIterator<Item = &'a mut Term>) {
        terms.into_iter().for_each(|term| self.term(term));
    }

    fn term(&mut self, term: &mut Term) {
        match term {
            Term::Variable(variable) => self.variable(variable),
            Term::Compound(_, arguments) => self.terms(arguments),
            Term::List(items, tail) => self.terms(items.iter_mut().chain(tail.as_deref_mut())),
            _ => {}
        }
    }

    fn expression(&mut self, expression: &mut Expression) {
        match expression {
            Expression::Term(term) => self.term(term),
            Expression::Apply(_, operands) => operands.iter_mut().for_each(|operand| self.expression(operand)),
        }
    }
}

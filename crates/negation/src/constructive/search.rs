//! Choosing the next step, and the steps that ask the prover.

use super::Oracle;
use super::state::{Halt, State};
use super::unfold::unfold;
use crate::Error;
use crate::arithmetic::{evaluate, expand_body};
use crate::bodies::{Names, and, any_within, equation, exists, for_each_term_mut, free_variables, renaming};
use crate::rewrite::Rewriter;
use crate::terms::{Fresh, as_variable, is_ground, substitute_term, variable};
use crate::theory::Theory;
use rustc_hash::FxHashMap;
use templog_limits::Budget;
use templog_syntax::{Body, BodyKind, Program, Span, Term};

/// The most disjuncts that one negation may give.
const MAX_DISJUNCTS: usize = 10_000;

/// How often the prover may fail to finish with calls of one shape before it is spared them.
const MAX_REFUSALS: usize = 2;

/// How often one derivation may replace a literal with clauses or cases. Recursion could make that endless.
const MAX_EXPANSIONS: usize = 500;

/// The work that a call of the prover counts as.
const CALL_COST: usize = 20;

pub(super) struct Search<'a> {
    pub program: &'a Program,
    pub theory: &'a Theory,
    pub at: i64,
    pub oracle: &'a mut dyn Oracle,
    pub budget: &'a Budget,
    pub fresh: Fresh,
    pub refusals: FxHashMap<String, usize>,
    pub work: usize,
}

/// The result of a step.
pub(super) enum Progress {
    /// States that together have the same solutions.
    Successors(Vec<State>),
    /// Only constraints are left.
    Solved(Box<State>),
    /// Nothing can be done with the literal here.
    Stuck(Span),
}

impl Search<'_> {
    /// Takes the first step that applies. Those that may go on for ever come last.
    pub fn step(&mut self, mut state: State) -> Result<Progress, Error> {
        self.budget.check()?;
        match state.propagate(self.theory, &mut self.fresh, &mut self.work) {
            Ok(()) => {}
            Err(Halt::Fails) => return Ok(Progress::Successors(Vec::new())),
            Err(Halt::TooLarge(span)) => return Ok(Progress::Stuck(span)),
        }
        if let Some(cases) = self.replace_one(&mut state.calls, Self::ask)? {
            return Ok(self.branch(state, cases));
        }
        if let Some(Body { kind: BodyKind::Or(cases), .. }) = state.disjunctions.pop() {
            return Ok(self.branch(state, cases));
        }
        if let Some(negation) = state.negations.pop_front() {
            return self.rewrite(negation, state);
        }
        match state.calls.first().or(state.residual.first()).map(|unsolved| unsolved.span) {
            Some(span) if state.expansions >= MAX_EXPANSIONS => Ok(Progress::Stuck(span)),
            Some(span) => self.expand(state, span),
            None => self.finish(state),
        }
    }

    /// Replaces a call or a residual negation with its clauses or its cases, or is stuck at `span`.
    fn expand(&mut self, mut state: State, span: Span) -> Result<Progress, Error> {
        state.expansions += 1;
        if let Some(cases) = self.replace_one(&mut state.calls, |search, call| Ok(search.unfold(call)))? {
            return Ok(self.branch(state, cases));
        }
        let State { residual, types, .. } = &mut state;
        if let Some(cases) = self.replace_one(residual, |search, negation| search.negate(negation, types))? {
            return Ok(self.branch(state, cases));
        }
        let cases = state.calls.iter().chain(&state.residual).find_map(|literal| state.finite_cases(literal));
        Ok(cases.map_or(Progress::Stuck(span), |cases| self.branch(state, cases)))
    }

    /// With only constraints left, has the prover settle those without unknowns, and tightens the others.
    fn finish(&mut self, mut state: State) -> Result<Progress, Error> {
        let settle = |search: &mut Self, constraint: &Body| match &constraint.kind {
            BodyKind::Is(_, expression) if evaluate(expression).is_some() => search.ask(constraint),
            _ if free_variables(constraint).is_empty() => search.ask(constraint),
            _ => Ok(None),
        };
        if let Some(cases) = self.replace_one(&mut state.constraints, settle)? {
            return Ok(self.branch(state, cases));
        }
        self.work += state.len();
        Ok(if state.project(&self.theory.built_ins) {
            Progress::Successors(vec![state])
        } else {
            Progress::Solved(Box::new(state))
        })
    }

    /// Removes the first literal for which `cases` finds a disjunction that means the same, and returns that.
    fn replace_one(
        &mut self,
        literals: &mut Vec<Body>,
        mut cases: impl FnMut(&mut Self, &Body) -> Result<Option<Vec<Body>>, Error>,
    ) -> Result<Option<Vec<Body>>, Error> {
        for index in 0..literals.len() {
            if let Some(found) = cases(self, &literals[index])? {
                literals.remove(index);
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// The state with each of the cases.
    fn branch(&mut self, state: State, cases: Vec<Body>) -> Progress {
        self.successors(state, cases, |state, case| state.pending.push(case))
    }

    fn successors<T>(&mut self, state: State, cases: Vec<T>, add: impl Fn(&mut State, T)) -> Progress {
        self.work += cases.len().saturating_sub(1) * state.len();
        // Past the limit the search ends at once, so the copies would only take memory.
        let copies = if self.work > super::MAX_WORK { cases.len().min(2) } else { cases.len() };
        let mut states = vec![state; copies];
        states.iter_mut().zip(cases).for_each(|(state, case)| add(state, case));
        Progress::Successors(states)
    }

    /// A negation without unknowns is the prover's to decide. Any other goes through the rewrite rules.
    fn rewrite(&mut self, negation: Body, state: State) -> Result<Progress, Error> {
        let globals = free_variables(&negation);
        if globals.is_empty()
            && !is_disequation(&negation)
            && let Some(cases) = self.ask(&negation)?
        {
            return Ok(self.branch(state, cases));
        }
        let span = negation.span;
        let mut rewriter = Rewriter::new(self.theory, &mut self.fresh, self.budget, MAX_DISJUNCTS);
        let disjuncts = match rewriter.rewrite(negation, state.types.clone()) {
            Err(Error::TooLarge(_)) => return Ok(Progress::Stuck(span)),
            result => result?,
        };
        Ok(self.successors(state, disjuncts, |state, mut disjunct| {
            for negation in disjunct.literals.extract_if(.., |literal| matches!(literal.kind, BodyKind::Not(_))) {
                if is_disequation(&negation) { &mut state.constraints } else { &mut state.residual }.push(negation);
            }
            disjunct.types.0.retain(|name, within| *within != state.types.of(name));
            state.pending.push(disjunct.into_body(span));
        }))
    }

    /// The literal as a disjunction of equations, if the prover can find all its answers.
    pub fn ask(&mut self, literal: &Body) -> Result<Option<Vec<Body>>, Error> {
        let shape = shape(literal);
        if self.refusals.get(&shape).is_some_and(|count| *count >= MAX_REFUSALS) {
            return Ok(None);
        }
        self.work += CALL_COST;
        let variables: Vec<_> = free_variables(literal).into_iter().collect();
        // Outside every `not`, `X = X` keeps a variable from being read as local to one.
        let mentions = variables.iter().map(|name| equation(variable(name), variable(name), literal.span));
        let mut goal = and(mentions.chain([literal.clone()]).collect(), literal.span);
        expand_body(&mut goal, &Names::default(), &self.theory.built_ins, self.budget)?;
        let rows = match self.oracle.answers(&goal, &variables, self.at) {
            // The prover divides by zero in `mul(X, 0, 0)`, where the other steps may get further.
            Err(Error::Invalid(_)) if self.theory.built_ins.occur_in(literal) => None,
            rows => rows?,
        };
        let Some(rows) = rows else {
            *self.refusals.entry(shape).or_default() += 1;
            return Ok(None);
        };
        let span = literal.span;
        let case = |row: Vec<Term>| {
            let mut unbound = Names::default();
            row.iter().for_each(|term| term.for_each_variable(&mut |each| unbound.extend([each.name.clone()])));
            let renaming = renaming(&unbound, &mut self.fresh);
            let equations = variables.iter().zip(row).map(|(name, mut value)| {
                substitute_term(&mut value, &renaming);
                equation(variable(name), value, span)
            });
            exists(unbound.iter().filter_map(|name| as_variable(&renaming[name])), and(equations.collect(), span))
        };
        Ok(Some(rows.into_iter().map(case).collect()))
    }

    /// The literal as a disjunction of the bodies that can make it true.
    pub fn unfold(&mut self, literal: &Body) -> Option<Vec<Body>> {
        self.work += (self.program.facts.len() + self.program.clauses.len()) / CALL_COST + CALL_COST;
        unfold(literal, self.at, self.program, &mut self.fresh)
    }
}

/// `not exists [W] (X = f(W))`, which an answer may keep as it is.
fn is_disequation(negation: &Body) -> bool {
    use BodyKind::{And, Exists, HasType, Unify};
    let BodyKind::Not(inner) = &negation.kind else { return false };
    !any_within(inner, |part| !matches!(part.kind, And(_) | Exists(..) | HasType(..) | Unify(..)))
}

/// The literal with nothing left of its arguments but whether they are ground.
fn shape(literal: &Body) -> String {
    let mut literal = literal.clone();
    for_each_term_mut(&mut literal, &mut |term| *term = Term::Symbol(if is_ground(term) { "g" } else { "v" }.into()));
    literal.to_string()
}

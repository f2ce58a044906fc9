//! TSLD-resolution as the paper has it: a search by the eight rules alone, with no tables.
//!
//! The computation rule selects a candidate, and every clause is tried on it. Goals are taken in order of arrival, so
//! the search is fair, and by Theorem 5.9 it reaches every answer. It passes over a goal that it has met before with the
//! same answer so far, and one whose answer has been found. Neither can lead to a new answer, so a search that runs out
//! of goals has them all. Many never do: ◇p has endless derivations under `p :- next p`.

use super::derivation::{Clause, Derivation};
use super::goal::{Goal, NextAtom, rule};
use super::{BYTES_PER_STEP, Refutation};
use crate::Prover;
use crate::instants::{INFINITY, Instant, Interval};
use crate::search::{Incomplete, Search, Selection};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::VecDeque;
use std::rc::Rc;
use templog_limits::Budget;
use templog_syntax::templog::CanonicalBody;
use templog_syntax::{Body, Name, Signature};
use templog_terms::{Bindings, Term, Tuple};

/// The default limit. A step is one symbol of a resolvent, which is what the search has to store.
const STEPS: u64 = 3_000_000;

/// What the search has found.
#[derive(Clone, Debug, Default)]
pub struct Unguided {
    /// The computed answers, each once.
    pub answers: Vec<Tuple>,
    /// A shortest refutation of each, if they were asked for.
    pub refutations: Vec<Refutation>,
    /// Why there may be more answers, or why refutations are missing.
    pub incomplete: Option<Incomplete>,
}

/// The answer so far and the goal, with their variables numbered as they occur.
type Node = (Tuple, Goal<()>);

/// The step by which a node was first reached.
struct Origin {
    parent: usize,
    candidate: usize,
    clause: Rc<Clause>,
}

enum Work {
    /// Select a candidate of this node, and try the clauses.
    Expand(usize),
    /// Try the fact with this tuple, at its instants from this one on. Each is a clause, and they may be endless.
    Fact { node: usize, candidate: usize, tuple: Tuple, from: Instant },
}

struct Searcher<'a> {
    prover: &'a mut Prover,
    clauses: FxHashMap<Signature, Vec<Rc<Clause>>>,
    selection: Selection,
    nodes: IndexSet<Node, FxBuildHasher>,
    /// For each node but the first.
    origins: Vec<Origin>,
    queue: VecDeque<Work>,
    /// Each with the node of the empty goal that gave it.
    answers: IndexMap<Tuple, usize, FxBuildHasher>,
    steps: u64,
    max_steps: u64,
    budget: &'a Budget,
}

impl Prover {
    /// Searches for refutations of `goal` at `at`, and writes them out if `is_traced`. Returns `None` outside TEMPLOG.
    pub fn refute_unguided(
        &mut self,
        goal: &Body,
        at: i64,
        is_traced: bool,
        search: &Search,
        budget: &Budget,
    ) -> Option<Unguided> {
        let canonical = CanonicalBody::of(goal).filter(|_| self.clauses.is_some())?;
        if at < 0 {
            return Some(Unguided::default());
        }
        let variables = templog_syntax::answer_variables(goal);
        let start = Derivation::new(&canonical, &variables, at.into(), &mut self.terms, |_| Some(()))?;
        let mut clauses = FxHashMap::<Signature, Vec<_>>::default();
        for clause in self.templog_clauses() {
            clauses.entry(clause.head.signature()).or_default().push(Rc::new(clause));
        }
        let mut searcher = Searcher {
            prover: self,
            clauses,
            selection: search.selection,
            nodes: IndexSet::default(),
            origins: Vec::new(),
            queue: VecDeque::new(),
            answers: IndexMap::default(),
            steps: 0,
            max_steps: search.max_steps.unwrap_or(STEPS),
            budget,
        };
        searcher.add(
            (0..variables.len()).map(Term::variable).collect(),
            start.goal.clone(),
            &Bindings::default(),
            None,
        );
        let incomplete = searcher.run(search.max_answers.unwrap_or(usize::MAX)).err();
        let mut found =
            Unguided { answers: searcher.answers.keys().cloned().collect(), refutations: Vec::new(), incomplete };
        searcher.steps = 0;
        for node in searcher.answers.values().copied().filter(|_| is_traced).collect::<Vec<_>>() {
            match searcher.refutation(node, start.clone(), &variables) {
                Ok(refutation) => found.refutations.push(Refutation { goal: goal.to_string(), at, ..refutation }),
                Err(incomplete) => return Some(Unguided { incomplete: Some(incomplete), ..found }),
            }
        }
        Some(found)
    }
}

impl Searcher<'_> {
    fn run(&mut self, most: usize) -> Result<(), Incomplete> {
        while let Some(work) = self.queue.pop_front() {
            match work {
                _ if self.answers.len() >= most => return Err(Incomplete::Answers),
                Work::Expand(node) | Work::Fact { node, .. } if self.answers.contains_key(&self.nodes[node].0) => {}
                Work::Expand(node) => self.expand(node)?,
                Work::Fact { node, candidate, tuple, from } => self.try_fact(node, candidate, tuple, from)?,
            }
        }
        Ok(())
    }

    fn expand(&mut self, node: usize) -> Result<(), Incomplete> {
        let Prover { program, terms, .. } = &*self.prover;
        let predicate = |atom: &NextAtom<()>| Some(&program.predicates[*program.named.get(&atom.signature())?]);
        let mut candidates = self.nodes[node].1.candidates().into_iter().enumerate();
        let selected = match self.selection {
            Selection::Leftmost => candidates.next(),
            Selection::Rightmost => candidates.next_back(),
            Selection::FewestMatches => candidates.min_by_key(|(_, (_, atom))| {
                predicate(atom).map_or(0, |predicate| predicate.count_matches(&atom.arguments, terms))
            }),
        };
        let Some((candidate, (place, atom))) = selected else { return Ok(()) };
        let instants = Interval::new(atom.offset, if place.scope.is_some() { INFINITY } else { atom.offset });
        let facts = predicate(atom).into_iter().flat_map(|each| each.facts.matching(&atom.arguments, instants, terms));
        let tuples = Vec::from_iter(facts.map(|(tuple, _)| tuple.clone()));
        let clauses = self.clauses.get(&atom.signature()).cloned().unwrap_or_default();
        tuples.into_iter().try_for_each(|tuple| self.try_fact(node, candidate, tuple, instants.lo))?;
        clauses.into_iter().try_for_each(|clause| self.resolve(node, candidate, clause))
    }

    fn try_fact(&mut self, node: usize, candidate: usize, tuple: Tuple, from: Instant) -> Result<(), Incomplete> {
        let (place, atom) = self.nodes[node].1.candidates().swap_remove(candidate);
        let program = &self.prover.program;
        let instants = program.predicates[program.named[&atom.signature()]].facts.get(&tuple);
        let wanted = Interval::new(from, if place.scope.is_some() { INFINITY } else { from });
        let Some(instant) = instants.and_then(|instants| instants.first_in(wanted)) else { return self.spend(1) };
        let clause = Clause::stating(atom.name.clone(), tuple.clone(), instants, instant);
        let has_more = place.scope.is_some() && !clause.lasts_for_ever();
        self.resolve(node, candidate, Rc::new(clause))?;
        self.queue.extend(has_more.then_some(Work::Fact { node, candidate, tuple, from: instant + 1 }));
        Ok(())
    }

    /// Takes the step, if a rule applies and the atoms unify.
    fn resolve(&mut self, parent: usize, candidate: usize, clause: Rc<Clause>) -> Result<(), Incomplete> {
        self.spend(1 + self.nodes[parent].1.0.len() + clause.body.0.len())?;
        let (answer, goal) = &self.nodes[parent];
        let (place, selected) = goal.candidates().swap_remove(candidate);
        let (i, j) = (selected.offset, clause.head.offset);
        let Some(rule) = rule(place.scope.is_some(), i, clause.form(), j) else { return Ok(()) };
        let terms = &mut self.prover.terms;
        let own = Vec::from_iter(answer.iter().chain(goal.atoms().flat_map(|atom| &atom.arguments)).copied());
        let mut bindings = Bindings::unbound(Bindings::default().variables(&own, terms).len());
        let mut body = clause.body.noted(|_| Some(())).ok_or(Incomplete::Unlifted)?;
        let head = clause.renamed_apart(&mut body, &mut bindings, terms);
        if bindings.unify_all(&head, &selected.arguments, terms) {
            let resolvent = goal.resolvent(&place, rule, j - i, &body);
            self.add(answer.clone(), resolvent, &bindings, Some(Origin { parent, candidate, clause }));
        }
        Ok(())
    }

    /// Applies `bindings`, and adds the node if it is new.
    fn add(&mut self, mut answer: Tuple, mut goal: Goal<()>, bindings: &Bindings, origin: Option<Origin>) {
        let places = Vec::from_iter(answer.iter_mut().chain(goal.atoms_mut().flat_map(|atom| &mut atom.arguments)));
        let variant = bindings.variant(&Tuple::from_iter(places.iter().map(|place| **place)), &mut self.prover.terms);
        places.into_iter().zip(variant).for_each(|(place, term)| *place = term);
        let (node, is_new) = self.nodes.insert_full((answer, goal));
        if is_new {
            self.origins.extend(origin);
            match &self.nodes[node] {
                (answer, goal) if goal.0.is_empty() => drop(self.answers.insert(answer.clone(), node)),
                _ => self.queue.push_back(Work::Expand(node)),
            }
        }
    }

    /// Takes the steps that led to `node` again, and writes each down.
    fn refutation(
        &mut self,
        mut node: usize,
        mut derivation: Derivation<()>,
        variables: &[Name],
    ) -> Result<Refutation, Incomplete> {
        let mut path = Vec::new();
        while let Some(origin) = node.checked_sub(1).map(|position| &self.origins[position]) {
            path.push((origin.candidate, origin.clause.clone()));
            node = origin.parent;
        }
        let canonical = derivation.show(&self.prover.terms);
        let mut steps = Vec::new();
        for (candidate, clause) in path.into_iter().rev() {
            let step = derivation
                .step(candidate, &clause, &mut self.prover.terms, |_| Some(()))
                .map_err(|_| Incomplete::Unlifted)?;
            self.spend(step.resolvent.len() / BYTES_PER_STEP)?;
            steps.push(step);
        }
        let answer = derivation.answer(&mut self.prover.terms);
        let answer = self.prover.terms.show_bindings(variables, &answer);
        Ok(Refutation { goal: String::new(), at: 0, canonical, steps, answer })
    }

    fn spend(&mut self, steps: usize) -> Result<(), Incomplete> {
        self.steps += steps as u64;
        if self.steps > self.max_steps { Err(Incomplete::Steps(self.max_steps)) } else { Ok(self.budget.check()?) }
    }
}

//! A program, ready to be asked about.

use crate::instants::{Instant, Instants, Interval, TooLarge};
use crate::program::{Call, Facts, Predicate, PredicateId, Program, Universe, too_many};
use crate::search::{Answers, Incomplete, Reading, Search, Solution};
use crate::tabled::{self, Inference, Lemmas, Purpose, Solver, Task};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use templog_limits::Budget;
use templog_syntax::templog::TemplogClause;
use templog_syntax::{self as syntax, Body, Diagnostic, Name, Signature, Span, Timeline};
use templog_terms::{Term, Terms, Tuple};

/// Proves goals from a definite program.
#[derive(Debug)]
pub struct Prover {
    pub(crate) program: Program,
    pub(crate) terms: Terms,
    /// The clauses as the paper has them, if the program is in TEMPLOG.
    pub(crate) clauses: Option<Vec<TemplogClause>>,
    /// The universe that was last needed, with its depth.
    universe: Option<(Option<usize>, Option<Universe>)>,
}

impl Prover {
    /// Fails on an indefinite head, and on a recursion through negation that does not move forward in time.
    pub fn new(source: &syntax::Program) -> Result<Self, Diagnostic> {
        let clauses: Option<Vec<_>> = source.clauses.iter().map(TemplogClause::of).collect();
        let clauses = clauses.filter(|_| source.timeline == Timeline::Naturals).map(|clauses| clauses.concat());
        let mut prover =
            Self { program: Program::new(source.timeline), terms: Terms::default(), clauses, universe: None };
        prover.store(&source.facts, |predicate| &mut predicate.facts)?;
        for clause in &source.clauses {
            prover.program.add_clause(clause, &mut prover.terms)?;
        }
        prover.program.find_components();
        prover.program.check_negation()?;
        Ok(prover)
    }

    /// Gathers the instants of each atom first, since facts come in any order.
    fn store(&mut self, facts: &[syntax::Fact], place: fn(&mut Predicate) -> &mut Facts) -> Result<(), Diagnostic> {
        let mut atoms = IndexMap::<Call, (Vec<Interval>, Vec<Instants>, Span), FxBuildHasher>::default();
        for fact in facts {
            let arguments = self.terms.read_ground(&fact.arguments);
            let (runs, repeating, span) = atoms.entry(self.atom(&fact.predicate, arguments)).or_default();
            let instants = self.program.instants_of(fact.times, fact.span)?;
            match instants.as_runs() {
                Some(plain) => runs.extend(plain),
                None => repeating.push(instants),
            }
            *span = fact.span;
        }
        for (call, (runs, repeating, span)) in atoms {
            let facts = place(&mut self.program.predicates[call.predicate]);
            for instants in repeating.into_iter().chain([Instants::from_iter(runs)]) {
                facts.insert(call.arguments.clone(), instants).map_err(|_| too_many(span))?;
            }
        }
        Ok(())
    }

    /// What its terms are.
    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    /// Where to make the terms of facts, claims and calls.
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.terms
    }

    /// Whether a variable of a head occurs in the body, but only in type tests.
    pub fn has_type_only_variables(&self) -> bool {
        self.program.has_type_only_variables()
    }

    /// Whether the form of the rules leaves it open that a predicate has no end of tuples.
    pub fn may_be_infinite(&self, signature: &Signature) -> bool {
        self.program.named.get(signature).is_some_and(|&predicate| self.program.predicates[predicate].may_be_infinite)
    }

    /// Adds a ground fact.
    pub fn add_fact(&mut self, signature: &Signature, tuple: Tuple, instants: &Instants) -> Result<(), TooLarge> {
        let predicate = self.program.named(signature);
        let instants = instants.within(self.program.timeline)?;
        self.universe = None;
        self.program.predicates[predicate].facts.insert(tuple, instants)
    }

    /// Records that a model under examination has a ground atom. Claims prove nothing: [`Reading::Claims`] reads them,
    /// and a recursion through negation takes them as its first guess.
    pub fn claim(&mut self, signature: &Signature, tuple: Tuple, instants: Instants) -> Result<(), TooLarge> {
        let predicate = self.program.named(signature);
        self.program.predicates[predicate].claims.insert(tuple, instants)
    }

    /// Claims each of `facts`.
    pub fn claim_facts(&mut self, facts: &[syntax::Fact]) -> Result<(), Diagnostic> {
        self.store(facts, |predicate| &mut predicate.claims)
    }

    /// When a ground atom is claimed to hold.
    pub fn claimed(&self, call: &Call) -> Option<&Instants> {
        self.program.predicates[call.predicate].claims.get(&call.arguments)
    }

    /// The ground atoms claimed of a predicate.
    pub fn claims(&self, signature: &Signature) -> impl Iterator<Item = (&Tuple, &Instants)> {
        let predicate = self.program.named.get(signature).map(|&predicate| &self.program.predicates[predicate]);
        predicate.into_iter().flat_map(|predicate| predicate.claims.iter())
    }

    /// The call of a ground atom.
    pub fn atom(&mut self, signature: &Signature, arguments: Tuple) -> Call {
        Call { predicate: self.program.named(signature), arguments }
    }

    /// The call of a predicate with a variable for each argument.
    pub fn predicate(&mut self, signature: &Signature) -> Call {
        self.atom(signature, (0..signature.arity).map(Term::variable).collect())
    }

    /// A call whose answers are those of `goal`, with a column for each of `variables`.
    pub fn goal(&mut self, goal: &Body, variables: &[Name]) -> Call {
        let call = self.program.add_goal(goal, variables, &mut self.terms);
        self.program.find_components();
        self.universe = None;
        call
    }

    /// Searches for the answers of `call`. Fails on an arithmetic error.
    pub fn solve(&mut self, call: &Call, search: &Search, budget: &Budget) -> Result<Solution, Diagnostic> {
        let solution = self.solve_each(std::slice::from_ref(call), search, budget)?.swap_remove(0);
        // A test on a variable that ranges over a finite universe can be made on each of its values.
        let floundered =
            matches!(solution.incomplete, Some(Incomplete::Floundered(_))) && search.reading == Reading::Consequences;
        let grounded = Search { reading: Reading::Herbrand(None), ..*search };
        if floundered && self.program.has_head_only_variables() && self.prepare_universe(&grounded) {
            let retried = self.solve(call, &grounded, budget)?;
            return Ok(if matches!(retried.incomplete, None | Some(Incomplete::Answers)) { retried } else { solution });
        }
        if solution.incomplete == Some(Incomplete::TooLarge) && search.instants.is_point() {
            return Ok(self.solve_for_all_time(call, search, budget).unwrap_or(solution));
        }
        Ok(solution)
    }

    /// A pattern that is too long to unroll up to a far instant may be short when it is left to repeat for ever.
    fn solve_for_all_time(&mut self, call: &Call, search: &Search, budget: &Budget) -> Option<Solution> {
        let everywhere = Search { instants: Interval::ALL, max_answers: None, ..*search };
        let mut solution =
            self.solve(call, &everywhere, budget).ok().filter(|solution| solution.incomplete.is_none())?;
        solution.answers.retain(|(_, instants)| instants.meets(search.instants));
        solution.answers.iter_mut().for_each(|(_, instants)| *instants = search.instants.into());
        Some(solution)
    }

    /// Searches for the answers of several calls, which share their tables.
    pub fn solve_each(
        &mut self,
        calls: &[Call],
        search: &Search,
        budget: &Budget,
    ) -> Result<Vec<Solution>, Diagnostic> {
        let distinct: IndexSet<&Call> = calls.iter().collect();
        let roots: Vec<Call> = distinct.iter().copied().cloned().collect();
        let solutions = self.solutions(&roots, search, None, budget)?;
        if roots.len() == calls.len() {
            return Ok(solutions);
        }
        Ok(calls.iter().filter_map(|call| Some(solutions[distinct.get_index_of(call)?].clone())).collect())
    }

    /// Searches for all the ground atoms of each predicate. Each recursion's tables are completed once, callees first.
    /// Any other callee is left to the searches that call it, which may need only a part.
    pub fn solve_whole(
        &mut self,
        signatures: &[Signature],
        search: &Search,
        budget: &Budget,
    ) -> Result<Vec<Solution>, Diagnostic> {
        let wanted: Vec<PredicateId> = signatures.iter().map(|signature| self.program.named(signature)).collect();
        let mut lemmas = Lemmas::default();
        let mut partial = Lemmas::default();
        let mut incomplete = None;
        for component in self.program.components.clone() {
            let whole = |&id: &PredicateId| Some(self.predicate(&self.program.predicates[id].signature.clone()?));
            let roots: Vec<Call> = component.iter().filter(|id| wanted.contains(id)).filter_map(whole).collect();
            if roots.is_empty() || incomplete.is_some() {
                continue;
            }
            for (root, solution) in roots.iter().zip(self.solutions(&roots, search, Some(&lemmas), budget)?) {
                incomplete = incomplete.or(solution.incomplete);
                let tables = if incomplete.is_none() { &mut lemmas } else { &mut partial };
                tables.insert(root.predicate, Facts::from_iter(solution.answers));
            }
        }
        let solution = |predicate| {
            let rows = lemmas.get(predicate).or(partial.get(predicate)).into_iter().flat_map(Facts::iter);
            let answers = rows.map(|(tuple, instants)| (tuple.clone(), instants.clone())).collect();
            Solution { answers, incomplete: incomplete.filter(|_| !lemmas.contains_key(predicate)) }
        };
        Ok(wanted.iter().map(solution).collect())
    }

    /// For each answer of `call` at `instant`, the first `most` steps of its derivation.
    pub fn derivations(
        &mut self,
        call: &Call,
        instant: Instant,
        most: usize,
        search: &Search,
        budget: &Budget,
    ) -> Result<Vec<(Tuple, Vec<Inference>)>, Incomplete> {
        let search = Search { instants: Interval::point(instant), ..*search };
        let read = |solver: Option<&mut Solver>, incomplete: Option<Incomplete>| {
            let solver = solver
                .filter(|_| incomplete.is_none_or(|incomplete| incomplete == Incomplete::Answers))
                .ok_or(incomplete.unwrap_or(Incomplete::Answers))?;
            let facts = solver.facts_at(instant).into_iter();
            facts.map(|fact| Ok((solver.atom_of(fact).1.into(), solver.derivation(fact, most)?))).collect()
        };
        // An arithmetic error is for `solve` to report.
        self.run(std::slice::from_ref(call), &search, (Purpose::Evidence, None), budget, read).unwrap_or(Ok(Vec::new()))
    }

    fn solutions(
        &mut self,
        roots: &[Call],
        search: &Search,
        lemmas: Option<&Lemmas>,
        budget: &Budget,
    ) -> Result<Vec<Solution>, Diagnostic> {
        self.run(roots, search, (Purpose::Answers, lemmas), budget, |solver, incomplete| {
            let none = || vec![Answers::new(); roots.len()];
            let (all, incomplete) = match solver.map(|solver| solver.root_answers()) {
                Some(Ok(all)) => (all, incomplete),
                Some(Err(TooLarge)) => (none(), Some(Incomplete::TooLarge)),
                None => (none(), incomplete),
            };
            all.into_iter().map(|answers| Solution { answers, incomplete }).collect()
        })
    }

    pub(crate) fn run<T>(
        &mut self,
        roots: &[Call],
        search: &Search,
        (purpose, lemmas): (Purpose, Option<&Lemmas>),
        budget: &Budget,
        finish: impl FnOnce(Option<&mut Solver>, Option<Incomplete>) -> T,
    ) -> Result<T, Diagnostic> {
        self.prepare_universe(search);
        let mut task = Task::new(&self.program, &self.terms, roots, search, purpose, budget);
        (task.lemmas, task.universe) = (lemmas, self.universe.as_ref().and_then(|(_, universe)| universe.as_ref()));
        tabled::solve(&task, &mut self.terms, finish)
    }

    /// Lists the universe if the search needs it, and says whether it does and could.
    fn prepare_universe(&mut self, search: &Search) -> bool {
        let Reading::Herbrand(depth) = search.reading else { return false };
        if self.universe.as_ref().is_none_or(|(known, _)| *known != depth) {
            let needed = self.program.has_head_only_variables() || self.has_type_only_variables();
            self.universe = Some((depth, needed.then(|| self.program.universe(depth, &mut self.terms)).flatten()));
        }
        matches!(self.universe, Some((_, Some(_))))
    }
}

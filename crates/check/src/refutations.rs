//! TSLD-refutations of a sample of a TEMPLOG model's atoms, built and then replayed.

use crate::checker::Checker;
use crate::stated::Stated;
use crate::support::{Ground, Support, TooLong};
use crate::translation::Translation;
use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;
use templog_limits::{Budget, Stop};
use templog_model::Values;
use templog_syntax::templog::TemplogClause;
use templog_syntax::{self as syntax, Atom, Body, BodyKind, Signature, Span, line_excerpt};
use templog_tsld::{Flaw, Incomplete, Interval, Prover, Search, Selection, Term};
use templog_verify::{Row, Table};

/// How many refutations are wanted, and how many atoms may be drawn for them.
const WANTED: usize = 20;
const DRAWS: usize = 100;

/// The steps that one atom may take: in the search through the model, and in the prover.
const SUPPORT_STEPS: u64 = 30_000;
const PROVER_STEPS: u64 = 300_000;

/// What came of the sample.
#[derive(Clone, Debug, Default)]
pub struct Refuted {
    /// How many refutations were built, and passed their replay.
    pub replayed: usize,
    /// What went wrong with others.
    pub flaws: Vec<String>,
}

/// Refutes some derived atoms of `model`, which the verifier has confirmed for a TEMPLOG program.
///
/// The prover could not hold large data, so for each atom it gets only the facts on which the atom rests.
pub fn refute_sample(
    program: &syntax::Program,
    tables: &[(Signature, Stated)],
    model: &FxHashMap<Signature, Arc<Table>>,
    values: &Values,
    budget: &Budget,
) -> Result<Refuted, Stop> {
    let mut support = support(program, tables, model, values, budget);
    let mut derived = Vec::from_iter(model.iter().filter(|(predicate, _)| support.clauses.contains_key(predicate)));
    derived.retain(|(_, table)| !table.rows().is_empty());
    derived.sort_by_key(|&(predicate, _)| predicate);
    let rules = syntax::Program { clauses: program.clauses.clone(), ..Default::default() };
    let mut rng = Rng::with_seed(0);
    let mut refuted = Refuted::default();
    let mut drawn = FxHashSet::default();
    // A refutation has a step for each instant that an atom has lasted. So after one that is too long, the draws
    // favour early atoms more: each takes the earliest of this many.
    let mut entrants = 1;
    for (predicate, table) in derived.iter().cycle().take(DRAWS) {
        budget.check()?;
        let rows = (0..entrants).map(|_| &table.rows()[rng.usize(..table.rows().len())]);
        let Some(Row { tuple, during }) = rows.min_by_key(|row| row.during.lo) else { continue };
        let atom = Ground { predicate: (*predicate).clone(), tuple: tuple.clone(), instant: during.lo };
        if refuted.replayed == WANTED || !drawn.insert(atom.clone()) {
            continue;
        }
        let facts = match support.facts_under(&atom, SUPPORT_STEPS) {
            Ok(Some(facts)) => facts,
            Ok(None) => continue,
            Err(TooLong) => {
                entrants = (2 * entrants).min(1 << 14);
                continue;
            }
        };
        let Ok(mut prover) = Prover::new(&rules) else { break };
        let mut translation = Translation::new(values);
        for Ground { predicate, tuple, instant } in &facts {
            let tuple = translation.tuple(tuple, prover.terms_mut());
            _ = prover.add_fact(predicate, tuple, &Interval::point(*instant).into());
        }
        let tuple = translation.tuple(tuple, prover.terms_mut());
        refuted.add(&mut prover, predicate, &tuple, atom.instant, budget)?;
    }
    Ok(refuted)
}

fn support<'a>(
    program: &syntax::Program,
    tables: &[(Signature, Stated)],
    model: &'a FxHashMap<Signature, Arc<Table>>,
    values: &'a Values,
    budget: &Budget,
) -> Support<'a> {
    let mut clauses = FxHashMap::<Signature, Vec<TemplogClause>>::default();
    for clause in program.clauses.iter().filter_map(TemplogClause::of).flatten() {
        clauses.entry(clause.head.atom.signature()).or_default().push(clause);
    }
    let own = program.facts.iter().map(|fact| (fact.predicate.clone(), Stated::Facts(vec![fact])));
    let mut facts = FxHashMap::<_, Vec<_>>::default();
    for (predicate, stated) in tables.iter().cloned().chain(own).filter(|(each, _)| clauses.contains_key(each)) {
        // A fact that is missing here only costs a refutation.
        _ = stated.for_each_line(values, budget, |tuple, times| {
            facts.entry((predicate.clone(), tuple.into())).or_default().push(times);
        });
    }
    Support { clauses, facts, model, values, steps: 0, indexes: FxHashMap::default() }
}

impl Checker<'_> {
    /// Refutes some claimed atoms of these predicates, which the prover has confirmed for a TEMPLOG program.
    pub fn refute_claims(&mut self, signatures: &[Signature]) -> Result<Refuted, Stop> {
        let mut atoms = Vec::new();
        for signature in signatures {
            let mut tuples = Vec::from_iter(self.prover.claims(signature).map(|(tuple, _)| tuple));
            self.prover.terms().sort(&mut tuples);
            atoms.extend(tuples.into_iter().map(|tuple| (signature, tuple.clone())));
        }
        let mut refuted = Refuted::default();
        for (signature, tuple) in Rng::with_seed(0).choose_multiple(atoms, WANTED) {
            let call = self.prover.atom(signature, tuple.clone());
            let instant = self.prover.claimed(&call).and_then(|instants| instants.some_instant()?.try_into().ok());
            refuted.add(&mut self.prover, signature, &tuple, instant.unwrap_or(0), self.budget)?;
        }
        Ok(refuted)
    }
}

impl Refuted {
    /// Refutes an atom that follows from what `prover` has, unless that takes too long, and replays the refutation.
    fn add(
        &mut self,
        prover: &mut Prover,
        predicate: &Signature,
        tuple: &[Term],
        at: i64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some(arguments) = tuple.iter().map(|&term| prover.terms().to_syntax(term)).collect() else { return Ok(()) };
        let span = Span::default();
        let goal = Body { kind: BodyKind::Atom(Atom { name: predicate.name.clone(), arguments, span }), span };
        let search = Search { selection: Selection::FewestMatches, max_steps: Some(PROVER_STEPS), ..Search::default() };
        let Some(refutations) = prover.refute(&goal, at, 1, &search, budget) else { return Ok(()) };
        let flaw = match (refutations.found.first().map(|found| prover.replay(found, budget)), refutations.incomplete) {
            (Some(Ok(_)), _) => {
                self.replayed += 1;
                return Ok(());
            }
            (Some(Err(Flaw::Stopped(stop))), _) | (None, Some(Incomplete::Stopped(stop))) => return Err(stop),
            (Some(Err(flaw)), _) => format!("its refutation fails the replay: {flaw}"),
            (None, None | Some(Incomplete::Unlifted)) => "the eight rules do not refute it".to_owned(),
            (None, Some(_)) => return Ok(()),
        };
        self.flaws.push(format!("{} @ {at} is in the model, but {flaw}", line_excerpt(&goal)));
        Ok(())
    }
}

//! What stays the same throughout one search.

use crate::instants::{Instant, Interval};
use crate::program::{Call, Facts, PredicateId, Preferences, Program, Universe};
use crate::search::{Incomplete, Reading, Search};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use templog_limits::Budget;
use templog_syntax::{Diagnostic, Span};
use templog_terms::{Term, Terms};

/// The default limits: for a search that has an end, for one that may have none, and what each stored tuple adds.
const STEPS: u64 = 30_000_000;
const STEPS_WITHOUT_END: u64 = 3_000_000;
const STEPS_PER_TUPLE: u64 = 200;

/// A demand this short is met instant by instant. For a longer one it is cheaper to find what repeats.
const NEAR: Instant = 4096;

/// Completed tables, which later searches read as facts.
pub(crate) type Lemmas = FxHashMap<PredicateId, Facts>;

/// An arithmetic error, which counts only if no other conjunct rules its binding out.
pub(super) type Fault = u32;

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    Answers,
    /// Facts are tabled too, so that every premise of a step is on record.
    Evidence,
    /// As well as that, breadth first and with no leaps through time, so that each answer has a shallow proof.
    Refutation,
}

pub(crate) struct Task<'a> {
    pub program: &'a Program,
    pub(super) roots: &'a [Call],
    pub(super) search: Search,
    pub(super) budget: &'a Budget,
    pub(super) purpose: Purpose,
    pub lemmas: Option<&'a Lemmas>,
    pub universe: Option<&'a Universe>,
    /// For each predicate, the instants outside which it is not derived.
    pub(super) extents: Vec<Interval>,
    pub(super) preferences: Preferences,
    /// Whether work is done in order of arrival. Otherwise it is done in order of time, which repeats less of it.
    pub(super) breadth_first: bool,
    /// The terms from this one up are new to the program, its data and the claims.
    pub(super) watermark: Term,
    max_steps: u64,
    spent: Cell<u64>,
    faults: RefCell<IndexSet<(Span, String)>>,
}

impl<'a> Task<'a> {
    pub fn new(
        program: &'a Program,
        terms: &Terms,
        roots: &'a [Call],
        search: &Search,
        purpose: Purpose,
        budget: &'a Budget,
    ) -> Self {
        let search = Search { window: search.window.meet(program.timeline), ..*search };
        let predicates: Vec<PredicateId> = roots.iter().map(|root| root.predicate).collect();
        let mut extents = program.demand(&predicates, search.instants, search.window);
        let mut invents = false;
        for (id, (extent, predicate)) in extents.iter_mut().zip(&program.predicates).enumerate() {
            let makes_terms = predicate.rules.iter().any(|rule| rule.invents);
            invents |= makes_terms && !extent.is_empty();
            if !makes_terms && extent.hi > NEAR && extent.hi - extent.lo > NEAR {
                *extent = if program.is_named(id) { search.window } else { program.timeline };
            }
        }
        let may_not_end = (invents && search.reading == Reading::Consequences) || purpose == Purpose::Refutation;
        let tuples: usize =
            program.predicates.iter().map(|predicate| predicate.facts.len() + predicate.claims.len()).sum();
        let steps = STEPS_PER_TUPLE * tuples as u64 + if may_not_end { STEPS_WITHOUT_END } else { STEPS };
        // The eight rules may select an atom whose arguments are all bound, and must then find it in the tables.
        let subsumes = search.subsumption && purpose != Purpose::Refutation;
        Self {
            program,
            roots,
            search,
            budget,
            purpose,
            lemmas: None,
            universe: None,
            extents,
            preferences: if subsumes { Preferences::new(program, &predicates, terms) } else { Preferences::default() },
            breadth_first: may_not_end,
            watermark: terms.watermark(),
            max_steps: search.max_steps.unwrap_or(steps),
            spent: Cell::new(0),
            faults: RefCell::default(),
        }
    }

    pub fn spend(&self, steps: usize) -> Result<(), Incomplete> {
        self.spent.set(self.spent.get().saturating_add(steps as u64));
        if self.spent.get() > self.max_steps {
            return Err(Incomplete::Steps(self.max_steps));
        }
        Ok(self.budget.check()?)
    }

    pub(super) fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// All that there is to know of `predicate`, if that needs no table.
    pub(super) fn stored(&self, predicate: PredicateId, from_claims: bool) -> Option<&'a Facts> {
        let definition = &self.program.predicates[predicate];
        if from_claims && definition.signature.is_some() {
            return Some(&definition.claims);
        }
        let only_facts = definition.rules.is_empty() && self.purpose == Purpose::Answers;
        only_facts.then_some(&definition.facts).or_else(|| self.lemmas?.get(&predicate))
    }

    pub(super) fn fault(&self, span: Span, message: String) -> Fault {
        self.faults.borrow_mut().insert_full((span, message)).0 as Fault
    }

    pub(super) fn describe(&self, fault: Fault) -> Diagnostic {
        let (span, message) = self.faults.borrow()[fault as usize].clone();
        Diagnostic::at(span, message).help("add a conjunct that rules these values out")
    }
}

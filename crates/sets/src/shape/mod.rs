//! What the form of the rules reveals, and the rewritings that follow from it. None looks at a name.
//!
//! A rewriting keeps the relation of every wanted predicate, in the window, and the faults that are reported. Its file
//! shows a rule before and after, and says why.

mod best;
mod closure;
mod constants;
mod creep;
mod facts;
mod growth;
mod inline;
mod linear;
mod magic;
mod peel;
mod persistence;
mod pivots;
mod preference;
mod reversal;
mod split;
mod stretches;
mod substitute;

pub use best::{AllValues, Best};
pub(crate) use creep::{Direction, creeps, direction, moves};
pub use facts::Facts;
pub(crate) use growth::{invents_values, is_guarded};
pub(crate) use linear::Linear;
pub(crate) use peel::{peel, shifted};
pub(crate) use persistence::Persistence;
pub(crate) use pivots::{Pivot, pivots};
pub(crate) use split::split;
pub(crate) use substitute::{duplicate, substitute, substitute_expression};

use crate::{Pass, Passes};
use templog_lower::{Atom, Component, Core, Formula, PredicateId, Rule, Term};
use templog_model::Values;
use templog_syntax::Span;
use templog_time::Interval;

/// A program after rewriting, which keeps the relations of the wanted predicates and may add predicates of its own.
pub struct Program {
    /// Each comes after those that it reads. Every rewriting keeps that so, and relies on it.
    pub components: Vec<Component>,
    /// By predicate.
    pub facts: Vec<Facts>,
    /// Whether the caller, or a check for faults, needs each predicate's whole relation.
    pub(crate) wanted: Vec<bool>,
    /// Whether the caller does.
    pub(crate) shown: Vec<bool>,
    /// By predicate, the column of which only the best value is needed.
    pub best: Vec<Option<Best>>,
    /// By predicate, why there is no such column, where one might be expected.
    pub(crate) all_values: Vec<Option<AllValues>>,
    /// Whether a closure may grow from another end than its rule says.
    regrows: bool,
    window: Interval,
    joins: Joins,
}

/// Changes a program, and returns whether it did.
type Rewriting = fn(&mut Program) -> bool;

/// What rewriting may do with a helper whose rule is a join, or merges bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Joins {
    /// Put it into the rule that reads it.
    Merge,
    /// Leave it. A cluster shares each rule out by one variable, copies the atoms that lack it, and sends each result.
    KeepApart,
}

impl Program {
    /// Rewrites `core`, given which of its predicates have facts.
    pub fn new(core: &Core, has_facts: impl Fn(PredicateId) -> bool, joins: Joins, passes: &Passes) -> Self {
        let mut wanted: Vec<_> = core.predicates.iter().map(|predicate| predicate.wanted).collect();
        let shown = wanted.clone();
        for fault in core.components.iter().flat_map(|component| &component.faults) {
            fault.rule.body.atoms().iter().for_each(|atom| wanted[atom.predicate] = true);
        }
        let predicates = core.predicates.iter().enumerate();
        let facts = predicates.map(|(id, each)| Facts::new(id, has_facts(id), each.signature.arity)).collect();
        let mut program = Self {
            components: core.components.clone(),
            facts,
            best: vec![None; shown.len()],
            all_values: vec![None; shown.len()],
            regrows: passes.allows(Pass::LinearClosure),
            wanted,
            shown,
            window: core.window,
            joins,
        };
        let rewritings: [(Pass, Rewriting); _] = [
            (Pass::InlineViews, inline::inline_views),
            (Pass::IdleGuards, persistence::drop_idle_guards),
            (Pass::InlineHelpers, inline::inline_helpers),
            (Pass::Latch, persistence::persist_latched),
            (Pass::Stretches, stretches::extend_at_once),
            (Pass::LinearClosure, closure::name_steps),
            (Pass::Constants, constants::push_down),
        ];
        for (pass, rewrite) in rewritings {
            if passes.allows(pass) && rewrite(&mut program) {
                passes.note(pass);
            }
        }
        if passes.allows(Pass::Magic) {
            program.put_recursions_last();
        }
        program
    }

    /// Finds the recursions that need only their best values.
    pub fn keep_only_best(&mut self, values: &Values, passes: &Passes) {
        if passes.allows(Pass::Best) && best::keep_only_best(self, values) {
            passes.note(Pass::Best);
        }
    }

    /// Moves the facts of `predicate` to a new one.
    fn split_off_facts(&mut self, predicate: PredicateId) -> PredicateId {
        let nothing = self.facts[predicate].none_like(self.facts[predicate].arity());
        let facts = std::mem::replace(&mut self.facts[predicate], nothing);
        self.add_predicate(facts)
    }

    pub(crate) fn add_predicate(&mut self, facts: Facts) -> PredicateId {
        self.facts.push(facts);
        self.wanted.push(false);
        self.shown.push(false);
        self.best.push(None);
        self.all_values.push(None);
        self.facts.len() - 1
    }
}

/// `head(X, …) :- body(X, …)`.
pub(crate) fn copy_rule(head: PredicateId, body: PredicateId, arity: usize, span: Span) -> Rule {
    let atom = |predicate| Atom { predicate, arguments: (0..arity).map(Term::Variable).collect() };
    let variables = (1..=arity).map(|number| format!("argument {number}").into()).collect();
    Rule { head: atom(head), body: Formula::Atom(atom(body)), variables, span }
}

/// Whether `formula` has an atom of one of `predicates`.
pub(crate) fn mentions(formula: &Formula, predicates: &[PredicateId]) -> bool {
    match formula {
        Formula::Atom(atom) => predicates.contains(&atom.predicate),
        _ => formula.parts().into_iter().any(|part| mentions(part, predicates)),
    }
}

/// Whether `formula`, which is monotone, is false as long as `predicates` are empty.
pub(crate) fn requires(formula: &Formula, predicates: &[PredicateId]) -> bool {
    match formula {
        Formula::Atom(atom) => predicates.contains(&atom.predicate),
        Formula::Or(branches) => branches.iter().all(|branch| requires(branch, predicates)),
        Formula::Since(_, _, right) | Formula::Until(_, _, right) => requires(right, predicates),
        Formula::During(_)
        | Formula::And(_)
        | Formula::Not(_)
        | Formula::Exists(..)
        | Formula::Sometime(..)
        | Formula::Throughout(..)
        | Formula::Unify(..)
        | Formula::Differ(..)
        | Formula::Is(..)
        | Formula::Compare(..)
        | Formula::Now(_)
        | Formula::Aggregate(_)
        | Formula::HasType(..)
        | Formula::Undefined(_) => formula.parts().into_iter().any(|part| requires(part, predicates)),
    }
}

/// Lists the parts that must hold, at some instant, for `formula` to.
pub(crate) fn list_needed<'f>(formula: &'f Formula, needed: &mut Vec<&'f Formula>) {
    match formula {
        Formula::And(_) | Formula::Exists(..) | Formula::Sometime(..) | Formula::Throughout(..) => {
            formula.parts().into_iter().for_each(|part| list_needed(part, needed));
        }
        Formula::Since(_, _, right) | Formula::Until(_, _, right) => list_needed(right, needed),
        _ => needed.push(formula),
    }
}

/// The predicate of each atom in the rules of `component`, and in those of its faults.
pub(crate) fn reads(component: &Component) -> impl Iterator<Item = PredicateId> {
    let rules = component.rules.iter().chain(component.faults.iter().map(|fault| &fault.rule));
    rules.flat_map(|rule| rule.body.atoms()).map(|atom| atom.predicate)
}

/// Whether `formula` has a `now`, and so may change at every instant.
pub(crate) fn ticks(formula: &Formula) -> bool {
    matches!(formula, Formula::Now(_)) || formula.parts().into_iter().any(ticks)
}

pub(crate) fn is_recursive(component: &Component) -> bool {
    component.rules.iter().any(|rule| mentions(&rule.body, &component.predicates))
}

/// Whether `rules` read `predicates` under no negation or aggregate.
pub(crate) fn is_monotone(rules: &[Rule], predicates: &[PredicateId]) -> bool {
    !rules
        .iter()
        .flat_map(|rule| rule.body.reads())
        .any(|read| read.negated && predicates.contains(&read.atom.predicate))
}

/// The position of `predicate` among the `predicates` of its component.
pub(crate) fn slot(predicates: &[PredicateId], predicate: PredicateId) -> usize {
    predicates.iter().position(|&each| each == predicate).expect("the predicate belongs to the component")
}

//! Where a rule needs the tuples that it reads.
//!
//! A rule is shared out by one of its variables: each worker finds the bindings in which it owns that variable's value.
//! An atom that has the variable as an argument needs only the tuples that the worker owns there. Any other needs all.

use indexmap::IndexSet;
use templog_lower::{Atom, Formula, PredicateId, Rule, Term, VariableId};

/// Which workers have a tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Place {
    /// The owner of its value in this column.
    Column(usize),
    /// Worker 0.
    First,
    /// All.
    Everywhere,
}

/// A relation, laid out in one way.
pub(crate) type View = (PredicateId, Place);

/// The variable that a rule is shared out by. With none, worker 0 runs it alone.
pub(crate) type Key = Option<VariableId>;

fn column(atom: &Atom, variable: VariableId) -> Option<usize> {
    atom.arguments.iter().position(|term| *term == Term::Variable(variable))
}

/// Where the tuples of `atom` must be, in a rule with this key.
pub(crate) fn place(atom: &Atom, key: Key) -> Place {
    key.map_or(Place::First, |variable| column(atom, variable).map_or(Place::Everywhere, Place::Column))
}

/// Whether `formula` holds only by a tuple with `variable` in a column. A worker then derives nothing for the values
/// that it does not own, about which it knows too little.
pub(crate) fn is_key(formula: &Formula, variable: VariableId) -> bool {
    match formula {
        Formula::Atom(atom) => column(atom, variable).is_some(),
        Formula::And(conjuncts) => conjuncts.iter().any(|conjunct| is_key(conjunct, variable)),
        Formula::Or(branches) => branches.iter().all(|branch| is_key(branch, variable)),
        Formula::Exists(_, part) | Formula::Sometime(_, part) => is_key(part, variable),
        Formula::Since(_, _, right) | Formula::Until(_, _, right) => is_key(right, variable),
        // A variable that is local to it may have another value, and so another owner, at each instant.
        Formula::Throughout(_, part) => part.free_variables().contains(&variable) && is_key(part, variable),
        Formula::During(_)
        | Formula::Not(_)
        | Formula::Unify(..)
        | Formula::Differ(..)
        | Formula::Is(..)
        | Formula::Compare(..)
        | Formula::Now(_)
        | Formula::Aggregate(_)
        | Formula::HasType(..)
        | Formula::Undefined(_) => false,
    }
}

/// The key of `rule` whose views `cost` least. Among equals, one in the head leaves the results in a known place.
pub(crate) fn cheapest_key(rule: &Rule, cost: impl Fn(View) -> u128) -> Key {
    let atoms = rule.body.atoms();
    let total = |variable: VariableId| {
        let views: IndexSet<_> = atoms.iter().map(|atom| (atom.predicate, place(atom, Some(variable)))).collect();
        (views.into_iter().map(&cost).sum::<u128>(), column(&rule.head, variable).unwrap_or(usize::MAX))
    };
    (0..rule.variables.len()).filter(|&variable| is_key(&rule.body, variable)).min_by_key(|&variable| total(variable))
}

/// Rules as one worker runs them: the predicate of an atom in a body is a position in `views`.
#[derive(Default)]
pub(crate) struct Layout {
    pub views: IndexSet<View>,
    pub rules: Vec<Rule>,
    pub keys: Vec<Key>,
}

impl Layout {
    /// Adds `rule`, with `head` for its head's predicate. An atom of one of the `fixed` views' predicates reads that.
    pub fn add(&mut self, rule: &Rule, key: Key, head: PredicateId, fixed: &[View]) {
        let mut rule = rule.clone();
        rule.head.predicate = head;
        self.rename(&mut rule.body, key, fixed);
        self.rules.push(rule);
        self.keys.push(key);
    }

    fn rename(&mut self, formula: &mut Formula, key: Key, fixed: &[View]) {
        if let Formula::Atom(atom) = formula {
            let view = fixed.iter().find(|view| view.0 == atom.predicate).copied();
            atom.predicate = self.views.insert_full(view.unwrap_or((atom.predicate, place(atom, key)))).0;
        }
        formula.parts_mut().into_iter().for_each(|part| self.rename(part, key, fixed));
    }

    /// The predicates that every worker needs whole.
    pub fn replicated(&self) -> impl Iterator<Item = PredicateId> {
        self.views.iter().filter(|view| view.1 == Place::Everywhere).map(|view| view.0)
    }
}

//! The Herbrand universe, over which a variable ranges if it occurs only in a head.

use super::{Literal, LiteralKind, Program};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use templog_terms::{Node, Term, Terms, Tuple};

const MAX_TERMS: usize = 10_000_000;

pub(crate) type Universe = IndexSet<Term>;

impl Program {
    pub fn has_head_only_variables(&self) -> bool {
        self.universe_literals().any(|literal| literal.inputs.is_empty())
    }

    /// Whether a variable of a head occurs in the body, but only in type tests.
    pub fn has_type_only_variables(&self) -> bool {
        self.universe_literals().any(|literal| !literal.inputs.is_empty())
    }

    fn universe_literals(&self) -> impl Iterator<Item = &Literal> {
        let literals = self.rules().flat_map(|rule| &rule.literals);
        literals.filter(|literal| matches!(literal.kind, LiteralKind::InUniverse(_)))
    }

    /// The ground terms with at most `depth` nested function symbols, unless they are too many to list.
    pub fn universe(&self, depth: Option<usize>, terms: &mut Terms) -> Option<Universe> {
        let (mut universe, functions) = self.alphabet(terms);
        let depth = if functions.is_empty() { 0 } else { depth? };
        for _ in 0..depth {
            let known = universe.len();
            let sizes = functions.iter().map(|&(_, arity)| known.saturating_pow(arity as u32));
            if known == 0 || sizes.fold(0, usize::saturating_add) > MAX_TERMS {
                return (known == 0).then_some(universe);
            }
            for (function, arity) in &functions {
                let mut tuples = vec![Tuple::new()];
                for _ in 0..*arity {
                    let longer = |tuple: &Tuple, last: Term| tuple.iter().copied().chain([last]).collect();
                    let choices =
                        tuples.iter().flat_map(|tuple| universe[..known].iter().map(move |&last| (tuple, last)));
                    tuples = choices.map(|(tuple, last)| longer(tuple, last)).collect();
                }
                universe.extend(tuples.iter().map(|arguments| terms.compound(function.clone(), arguments)));
            }
        }
        Some(universe)
    }

    /// The constants, and the function symbols with their arities.
    fn alphabet(&self, terms: &Terms) -> (Universe, IndexSet<(templog_syntax::Name, usize)>) {
        let facts = self.predicates.iter().flat_map(|predicate| predicate.facts.iter());
        let mut pending: Vec<Term> = facts.flat_map(|(tuple, _)| tuple.iter().copied()).collect();
        for rule in self.rules() {
            pending.extend(rule.head.iter().copied().chain(rule.literals.iter().flat_map(Literal::terms)));
        }
        pending.reverse();
        let mut constants = Universe::new();
        let mut functions = IndexSet::new();
        let mut seen = FxHashSet::default();
        while let Some(term) = pending.pop() {
            match terms.node(term).filter(|_| seen.insert(term)) {
                None => {}
                Some(Node::Compound(function, arguments)) => {
                    functions.insert((function.clone(), arguments.len()));
                    pending.extend(arguments);
                }
                Some(_) => drop(constants.insert(term)),
            }
        }
        (constants, functions)
    }
}

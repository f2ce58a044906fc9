//! Walks over core formulas: their parts, their atoms and their variables.

use crate::{Atom, Expression, Formula, Term, VariableId};
use std::collections::BTreeSet;

/// A set of one rule's variables.
pub type Variables = BTreeSet<VariableId>;

impl Term {
    /// Adds its variables to `found`.
    pub fn collect_variables(&self, found: &mut Variables) {
        match self {
            Self::Variable(variable) => drop(found.insert(*variable)),
            Self::Compound(_, arguments) => arguments.iter().for_each(|argument| argument.collect_variables(found)),
            Self::Wildcard | Self::Constant(_) => {}
        }
    }

    /// Whether it has one value once `bound` are bound.
    pub fn is_bound(&self, bound: &Variables) -> bool {
        match self {
            Self::Variable(variable) => bound.contains(variable),
            Self::Wildcard => false,
            Self::Constant(_) => true,
            Self::Compound(_, arguments) => arguments.iter().all(|argument| argument.is_bound(bound)),
        }
    }
}

impl Atom {
    /// Its variables.
    pub fn variables(&self) -> Variables {
        let mut found = Variables::new();
        self.arguments.iter().for_each(|argument| argument.collect_variables(&mut found));
        found
    }
}

impl Expression {
    /// Its leaves.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Term(term) => vec![term],
            Self::Apply(_, operands) => operands.iter().flat_map(Self::terms).collect(),
        }
    }

    /// Whether it can be evaluated once `bound` are bound.
    pub fn is_bound(&self, bound: &Variables) -> bool {
        self.terms().iter().all(|term| term.is_bound(bound))
    }
}

impl Formula {
    /// The formulas directly inside it.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter().collect(),
            Self::Not(part) | Self::Exists(_, part) | Self::Sometime(_, part) | Self::Throughout(_, part) => vec![part],
            Self::Since(left, _, right) | Self::Until(left, _, right) => vec![left, right],
            Self::Aggregate(aggregate) => vec![&aggregate.body],
            _ => Vec::new(),
        }
    }

    /// The formulas directly inside it, to change.
    pub fn parts_mut(&mut self) -> Vec<&mut Self> {
        match self {
            Self::And(parts) | Self::Or(parts) => parts.iter_mut().collect(),
            Self::Not(part) | Self::Exists(_, part) | Self::Sometime(_, part) | Self::Throughout(_, part) => vec![part],
            Self::Since(left, _, right) | Self::Until(left, _, right) => vec![left, right],
            Self::Aggregate(aggregate) => vec![&mut aggregate.body],
            _ => Vec::new(),
        }
    }

    /// The terms that belong to it rather than to its parts.
    pub fn own_terms(&self) -> Vec<&Term> {
        match self {
            Self::Atom(atom) => atom.arguments.iter().collect(),
            Self::Unify(left, right) | Self::Differ(left, right) => vec![left, right],
            Self::Is(result, expression) => [vec![result], expression.terms()].concat(),
            Self::Compare(left, _, right) => [left.terms(), right.terms()].concat(),
            Self::Now(term) | Self::HasType(term, _) => vec![term],
            Self::Aggregate(aggregate) => aggregate.tuple.iter().chain([&aggregate.result]).collect(),
            Self::Undefined(expression) => expression.terms(),
            _ => Vec::new(),
        }
    }

    /// The variables that it makes local.
    pub fn own_locals(&self) -> &[VariableId] {
        match self {
            Self::Exists(locals, _) => locals,
            Self::Aggregate(aggregate) => &aggregate.locals,
            _ => &[],
        }
    }

    /// Calls `visit` on it and on every formula inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.parts().into_iter().for_each(|part| part.walk(visit));
    }

    /// Every atom in it, left to right.
    pub fn atoms(&self) -> Vec<&Atom> {
        let mut atoms = Vec::new();
        self.walk(&mut |formula| {
            if let Self::Atom(atom) = formula {
                atoms.push(atom);
            }
        });
        atoms
    }

    /// Its variables that are not local to it.
    pub fn free_variables(&self) -> Variables {
        let mut found = Variables::new();
        let mut locals = Variables::new();
        self.walk(&mut |formula| {
            formula.own_terms().into_iter().for_each(|term| term.collect_variables(&mut found));
            locals.extend(formula.own_locals());
        });
        &found - &locals
    }

    /// Whether, given values for `bound`, its conjuncts have an order that binds *all* its free variables
    /// and gives each test its inputs. More bound variables never make this false.
    pub fn is_evaluable(&self, bound: &Variables) -> bool {
        match self {
            Self::Atom(_) | Self::During(_) | Self::Now(_) => true,
            Self::And(conjuncts) => {
                let mut bound = bound.clone();
                let mut waiting = conjuncts.iter().collect::<Vec<_>>();
                loop {
                    let before = (waiting.len(), bound.len());
                    waiting.retain(|conjunct| {
                        let ready = conjunct.is_evaluable(&bound);
                        if ready {
                            bound.extend(conjunct.free_variables());
                        }
                        !ready
                    });
                    if waiting.is_empty() || bound.len() == before.1 || waiting.len() == before.0 {
                        return waiting.is_empty();
                    }
                }
            }
            Self::Or(branches) => {
                let unbound = &self.free_variables() - bound;
                branches.iter().all(|branch| unbound.is_subset(&branch.free_variables()) && branch.is_evaluable(bound))
            }
            Self::Not(part) => part.free_variables().is_subset(bound) && part.is_evaluable(bound),
            Self::Exists(_, part) | Self::Sometime(_, part) | Self::Throughout(_, part) => part.is_evaluable(bound),
            Self::Since(left, _, right) | Self::Until(left, _, right) => {
                let after = bound | &right.free_variables();
                right.is_evaluable(bound) && left.free_variables().is_subset(&after) && left.is_evaluable(&after)
            }
            Self::Unify(left, right) => left.is_bound(bound) || right.is_bound(bound),
            Self::Differ(left, right) => left.is_bound(bound) && right.is_bound(bound),
            Self::Is(_, expression) | Self::Undefined(expression) => expression.is_bound(bound),
            Self::Compare(left, _, right) => left.is_bound(bound) && right.is_bound(bound),
            Self::HasType(term, _) => term.is_bound(bound),
            Self::Aggregate(aggregate) => {
                let inside = aggregate.body.free_variables();
                let after = bound | &inside;
                inside.iter().all(|variable| bound.contains(variable) || aggregate.locals.contains(variable))
                    && aggregate.tuple.iter().all(|term| term.is_bound(&after))
                    && aggregate.body.is_evaluable(bound)
            }
        }
    }
}

//! Substitutions, and unification with the occurs check.

use crate::{Node, Term, Terms, Tuple};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

/// The value of each variable. An unbound one is its own value, and values may mention other variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bindings(SmallVec<[Term; 8]>);

impl Bindings {
    /// So many variables, none of them bound.
    pub fn unbound(count: usize) -> Self {
        Self((0..count).map(Term::variable).collect())
    }

    /// Follows bound variables to the first term that is not one.
    pub fn walk(&self, mut term: Term) -> Term {
        while let Some(&value) = term.as_variable().and_then(|number| self.0.get(number))
            && value != term
        {
            term = value;
        }
        term
    }

    /// Renames `tuple` apart from every variable known here.
    pub fn import(&mut self, tuple: &[Term], terms: &mut Terms) -> Tuple {
        let first = self.0.len();
        let mut end = 0;
        let mut rename = |number: usize| {
            end = end.max(first + number + 1);
            Term::variable(first + number)
        };
        let renamed = tuple.iter().map(|&term| Self::default().rebuild(term, terms, &mut rename)).collect();
        self.0.extend((first..end).map(Term::variable));
        renamed
    }

    /// Unifies `ours` with `theirs` renamed apart. After a failure the bindings are of no use.
    pub fn unify_apart(&mut self, ours: &[Term], theirs: &[Term], terms: &mut Terms) -> bool {
        if theirs.iter().all(|&term| terms.is_ground(term)) {
            return self.unify_all(ours, theirs, terms);
        }
        let theirs = self.import(theirs, terms);
        self.unify_all(&theirs, ours, terms)
    }

    /// Unifies two tuples, column by column.
    pub fn unify_all(&mut self, left: &[Term], right: &[Term], terms: &Terms) -> bool {
        left.iter().zip(right).all(|(&left, &right)| self.unify(left, right, terms))
    }

    /// Extends the bindings by a most general unifier. Of two variables, the one on the left gets bound.
    pub fn unify(&mut self, left: Term, right: Term, terms: &Terms) -> bool {
        let mut pending = Vec::new();
        let mut seen = FxHashSet::default();
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            terms.count_visit();
            let [left, right] = [left, right].map(|side| self.walk(side));
            let unifiable = match (terms.node(left), terms.node(right)) {
                _ if left == right => true,
                (None, _) => self.bind(left, right, terms),
                (_, None) => self.bind(right, left, terms),
                _ if terms.is_ground(left) && terms.is_ground(right) => false,
                (Some(Node::Compound(f, _)), Some(Node::Compound(g, _))) if f != g => false,
                (Some(Node::Compound(_, xs)), Some(Node::Compound(_, ys)))
                | (Some(Node::Tuple(xs)), Some(Node::Tuple(ys)))
                    if xs.len() == ys.len() =>
                {
                    if seen.insert((left, right)) {
                        pending.extend(xs.iter().copied().zip(ys.iter().copied()));
                    }
                    true
                }
                _ => false,
            };
            if !unifiable {
                return false;
            }
            next = pending.pop();
        }
        true
    }

    fn bind(&mut self, variable: Term, value: Term, terms: &Terms) -> bool {
        let Some(number) = variable.as_variable() else { return false };
        let occurs = !terms.is_ground(value)
            && value.as_variable().is_none()
            && self.variables(&[value], terms).contains(&number);
        if !occurs {
            self.0.extend((self.0.len()..=number).map(Term::variable));
            self.0[number] = value;
        }
        !occurs
    }

    /// The unbound variables of `tuple`, in order of first occurrence.
    pub fn variables(&self, tuple: &[Term], terms: &Terms) -> Vec<usize> {
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending: Vec<Term> = tuple.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            let term = self.walk(term);
            if !terms.is_ground(term) && seen.insert(term) {
                terms.count_visit();
                found.extend(term.as_variable());
                pending.extend(terms.arguments(term).iter().rev());
            }
        }
        found
    }

    /// Whether `term` has no unbound variable.
    pub fn is_ground(&self, term: Term, terms: &Terms) -> bool {
        let term = self.walk(term);
        terms.is_ground(term) || (term.as_variable().is_none() && self.variables(&[term], terms).is_empty())
    }

    /// `term`, with each bound variable replaced by its value.
    pub fn apply(&self, term: Term, terms: &mut Terms) -> Term {
        self.rebuild(term, terms, &mut Term::variable)
    }

    /// Applies the bindings, and numbers the variables from 0 as they occur, so that variants are equal.
    pub fn variant(&self, tuple: &[Term], terms: &mut Terms) -> Tuple {
        let mut seen = IndexSet::<usize, FxBuildHasher>::default();
        let mut rename = |number| Term::variable(seen.insert_full(number).0);
        tuple.iter().map(|&term| self.rebuild(term, terms, &mut rename)).collect()
    }

    /// Applies the bindings, then replaces each unbound variable.
    fn rebuild(&self, term: Term, terms: &mut Terms, replace: &mut impl FnMut(usize) -> Term) -> Term {
        terms.rewrite(term, self, Terms::is_ground, &mut |_, leaf| leaf.as_variable().map_or(leaf, &mut *replace))
    }
}

impl Terms {
    /// A most general unifier. Of two variables, the one in `right` gets bound.
    pub fn unify(&self, left: Term, right: Term) -> Option<Bindings> {
        let mut bindings = Bindings::default();
        bindings.unify(right, left, self).then_some(bindings)
    }

    /// The canonical form of `template` once `left` and `right` are unified.
    pub fn unify_into(&mut self, template: Term, left: Term, right: Term) -> Option<Term> {
        Some(self.unify(left, right)?.variant(&[template], self)[0])
    }

    /// Whether the canonical `special` is an instance of `general`.
    pub fn subsumes(&mut self, general: Term, special: Term) -> bool {
        let general = self.rename_apart(general, self.width(special));
        self.unify_into(special, general, special) == Some(special)
    }
}

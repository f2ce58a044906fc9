//! Substitutions, and unification with the occurs check.

use super::{Node, Term, Terms, Tuple};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

/// The value of each variable. An unbound one is its own value, and values may mention other variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Bindings(SmallVec<[Term; 8]>);

impl Bindings {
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
        let (first, mut end) = (self.0.len(), 0);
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

    pub fn unify_all(&mut self, left: &[Term], right: &[Term], terms: &Terms) -> bool {
        left.iter().zip(right).all(|(&left, &right)| self.unify(left, right, terms))
    }

    /// Extends the bindings by a most general unifier. Of two variables, the one on the left gets bound.
    pub fn unify(&mut self, left: Term, right: Term, terms: &Terms) -> bool {
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            let (left, right) = (self.walk(left), self.walk(right));
            let unifiable = match (terms.node(left), terms.node(right)) {
                _ if left == right => true,
                (None, _) => self.bind(left, right, terms),
                (_, None) => self.bind(right, left, terms),
                _ if terms.is_ground(left) && terms.is_ground(right) => false,
                (Some(Node::Compound(f, xs)), Some(Node::Compound(g, ys))) if f == g && xs.len() == ys.len() => {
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
        let occurs = !terms.is_ground(value) && self.variables(&[value], terms).contains(&number);
        if !occurs {
            self.0[number] = value;
        }
        !occurs
    }

    /// The unbound variables of `tuple`, in order of first occurrence.
    pub fn variables(&self, tuple: &[Term], terms: &Terms) -> Vec<usize> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<Term> = tuple.iter().rev().copied().collect();
        while let Some(term) = pending.pop() {
            let term = self.walk(term);
            if !terms.is_ground(term) && seen.insert(term) {
                found.extend(term.as_variable());
                pending.extend(terms.arguments(term).iter().rev());
            }
        }
        found
    }

    pub fn is_ground(&self, term: Term, terms: &Terms) -> bool {
        let term = self.walk(term);
        terms.is_ground(term) || (term.as_variable().is_none() && self.variables(&[term], terms).is_empty())
    }

    pub fn apply(&self, term: Term, terms: &mut Terms) -> Term {
        self.rebuild(term, terms, &mut Term::variable)
    }

    /// Applies the bindings, and numbers the variables from 0 as they occur, so that variants are equal.
    pub fn variant(&self, tuple: &[Term], terms: &mut Terms) -> Tuple {
        let mut seen = IndexSet::<usize, FxBuildHasher>::default();
        let mut rename = |number| Term::variable(seen.insert_full(number).0);
        tuple.iter().map(|&term| self.rebuild(term, terms, &mut rename)).collect()
    }

    /// Applies the bindings, then replaces each unbound variable. A shared subterm is visited once.
    fn rebuild(&self, term: Term, terms: &mut Terms, replace: &mut impl FnMut(usize) -> Term) -> Term {
        let term = self.walk(term);
        if terms.is_ground(term) {
            return term;
        }
        if let Some(number) = term.as_variable() {
            return replace(number);
        }
        let mut built = FxHashMap::default();
        let mut pending = vec![(term, false)];
        while let Some((part, has_arguments)) = pending.pop() {
            if built.contains_key(&part) {
                continue;
            }
            let result = match (part.as_variable(), terms.node(part)) {
                (Some(number), _) => replace(number),
                (_, Some(Node::Compound(function, arguments))) if has_arguments => {
                    let arguments: Tuple = arguments.iter().map(|&argument| built[&self.walk(argument)]).collect();
                    terms.compound(*function, &arguments)
                }
                _ if terms.is_ground(part) => part,
                _ => {
                    pending.push((part, true));
                    pending.extend(terms.arguments(part).iter().rev().map(|&argument| (self.walk(argument), false)));
                    continue;
                }
            };
            built.insert(part, result);
        }
        built[&term]
    }
}

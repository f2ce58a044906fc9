//! Unification, with the occurs check.

use super::{Shape, Step, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A unifier: the value of each bound variable, which may mention other bound variables.
#[derive(Default)]
pub struct Bindings(FxHashMap<Term, Term>);

impl Bindings {
    fn follow(&self, mut term: Term) -> Term {
        while let Some(&next) = self.0.get(&term) {
            term = next;
        }
        term
    }
}

impl Terms {
    /// The most general unifier.
    pub fn unify(&mut self, a: Term, b: Term) -> Option<Bindings> {
        let mut bindings = Bindings::default();
        let mut seen = FxHashSet::default();
        let mut pairs = vec![(a, b)];
        while let Some((a, b)) = pairs.pop() {
            self.effort += 1;
            let (a, b) = (bindings.follow(a), bindings.follow(b));
            if a == b {
                continue;
            }
            let (variable, value) = match (self.shape(a), self.shape(b)) {
                _ if self.is_ground(a) && self.is_ground(b) => return None,
                (_, Shape::Variable(_)) => (b, a),
                (Shape::Variable(_), _) => (a, b),
                (Shape::Apply(f, _), Shape::Apply(g, _)) if f != g => return None,
                (Shape::Apply(_, xs), Shape::Apply(_, ys)) | (Shape::Tuple(xs), Shape::Tuple(ys))
                    if xs.len() == ys.len() =>
                {
                    if seen.insert((a, b)) {
                        pairs.extend(xs.iter().copied().zip(ys.iter().copied()));
                    }
                    continue;
                }
                _ => return None,
            };
            if self.occurs(variable, value, &bindings) {
                return None;
            }
            bindings.0.insert(variable, value);
        }
        Some(bindings)
    }

    /// `term` with the bindings applied.
    pub fn resolve(&mut self, term: Term, bindings: &Bindings) -> Term {
        self.rewrite(term, Self::is_ground, |_, leaf| {
            bindings.0.get(&leaf).map_or(Step::Done(leaf), |&t| Step::Follow(t))
        })
    }

    /// The canonical form of `template` once `a` and `b` are unified.
    pub fn unify_into(&mut self, template: Term, a: Term, b: Term) -> Option<Term> {
        let bindings = self.unify(a, b)?;
        let resolved = self.resolve(template, &bindings);
        Some(self.canonical(resolved))
    }

    /// Whether the canonical `special` is an instance of `general`.
    pub fn subsumes(&mut self, general: Term, special: Term) -> bool {
        let general = self.rename_apart(general, self.width(special));
        self.unify_into(special, general, special) == Some(special)
    }

    fn occurs(&mut self, variable: Term, term: Term, bindings: &Bindings) -> bool {
        if self.is_ground(term) || self.parts(term).is_empty() {
            return false;
        }
        let mut seen = FxHashSet::default();
        let mut stack = vec![term];
        while let Some(top) = stack.pop() {
            self.effort += 1;
            let top = bindings.follow(top);
            if top == variable {
                return true;
            }
            if !self.is_ground(top) && seen.insert(top) {
                stack.extend(self.parts(top));
            }
        }
        false
    }
}

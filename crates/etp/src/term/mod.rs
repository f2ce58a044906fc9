//! Interned terms. Equal terms have equal ids, and nothing here recurses on a term's depth.

mod print;
mod unify;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::cmp::Ordering;
use templog_syntax::{Name, Number};

/// A term, or a tuple of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term(u32);

pub type Parts = SmallVec<[Term; 4]>;

/// The outermost layer of a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Variable(u32),
    Number(Number),
    /// A compound or, with no parts, a symbol.
    Apply(Name, Parts),
    Tuple(Parts),
    /// A constant that the program does not mention. What follows for it by unification alone follows for any term.
    Arbitrary(u32),
}

/// Every term made so far.
#[derive(Default)]
pub struct Terms {
    shapes: IndexSet<Shape, FxBuildHasher>,
    /// For each term, one more than its highest variable.
    widths: Vec<u32>,
    /// The parts visited since [`Terms::take_effort`].
    effort: usize,
}

impl Terms {
    pub fn make(&mut self, shape: Shape) -> Term {
        let width = match &shape {
            Shape::Variable(number) => number + 1,
            Shape::Apply(_, parts) | Shape::Tuple(parts) => parts.iter().map(|&p| self.width(p)).max().unwrap_or(0),
            Shape::Number(_) | Shape::Arbitrary(_) => 0,
        };
        let (index, new) = self.shapes.insert_full(shape);
        if new {
            self.widths.push(width);
        }
        Term(index as u32)
    }

    pub fn variable(&mut self, number: u32) -> Term {
        self.make(Shape::Variable(number))
    }

    pub fn tuple(&mut self, parts: impl IntoIterator<Item = Term>) -> Term {
        self.make(Shape::Tuple(parts.into_iter().collect()))
    }

    pub fn shape(&self, term: Term) -> &Shape {
        &self.shapes[term.0 as usize]
    }

    pub fn parts(&self, term: Term) -> &[Term] {
        match self.shape(term) {
            Shape::Apply(_, parts) | Shape::Tuple(parts) => parts,
            _ => &[],
        }
    }

    /// A number above those of all the term's variables.
    pub fn width(&self, term: Term) -> u32 {
        self.widths[term.0 as usize]
    }

    pub fn is_ground(&self, term: Term) -> bool {
        self.width(term) == 0
    }

    /// The variable-free terms made so far, tuples aside.
    pub fn ground_terms(&self) -> impl Iterator<Item = Term> {
        let all = (0..self.shapes.len() as u32).map(Term);
        all.filter(|&term| self.is_ground(term) && !matches!(self.shape(term), Shape::Tuple(_)))
    }

    /// Whether any term made so far has a function symbol.
    pub fn has_compounds(&self) -> bool {
        self.shapes.iter().any(|shape| matches!(shape, Shape::Apply(_, parts) if !parts.is_empty()))
    }

    /// The work done on terms since the last call.
    pub fn take_effort(&mut self) -> usize {
        std::mem::take(&mut self.effort)
    }

    /// The numbers of the term's variables, in order of first occurrence.
    pub fn variables(&mut self, term: Term) -> Vec<u32> {
        let mut found = Vec::new();
        self.substitute(term, |terms, number| {
            found.push(number);
            terms.variable(number)
        });
        found
    }

    /// Replaces each variable, from left to right, calling `replace` once for each.
    pub fn substitute(&mut self, term: Term, mut replace: impl FnMut(&mut Self, u32) -> Term) -> Term {
        self.rewrite(term, Self::is_ground, |terms, leaf| match *terms.shape(leaf) {
            Shape::Variable(number) => Step::Done(replace(terms, number)),
            _ => Step::Done(leaf),
        })
    }

    /// Renumbers the variables from 0 in order of occurrence, so that variants are equal.
    pub fn canonical(&mut self, term: Term) -> Term {
        let mut count = 0;
        self.substitute(term, |terms, _| {
            count += 1;
            terms.variable(count - 1)
        })
    }

    /// Adds `by` to the number of each variable.
    pub fn rename_apart(&mut self, term: Term, by: u32) -> Term {
        self.substitute(term, |terms, number| terms.variable(number + by))
    }

    /// Turns each [`Shape::Arbitrary`] into a variable.
    pub fn generalise(&mut self, term: Term) -> Term {
        let width = self.width(term);
        let open = |terms: &mut Self, leaf| match *terms.shape(leaf) {
            Shape::Arbitrary(number) => Step::Done(terms.variable(width + number)),
            _ => Step::Done(leaf),
        };
        let general = self.rewrite(term, |_, _| false, open);
        self.canonical(general)
    }

    /// Rebuilds `term` with its leaves mapped, visiting a shared part once and a `settled` one never.
    fn rewrite(
        &mut self,
        term: Term,
        settled: impl Fn(&Self, Term) -> bool,
        mut leaf: impl FnMut(&mut Self, Term) -> Step,
    ) -> Term {
        if settled(self, term) {
            return term;
        }
        let mut done = FxHashMap::<Term, Term>::default();
        let mut stack: SmallVec<[Term; 16]> = smallvec::smallvec![term];
        while let Some(&top) = stack.last() {
            self.effort += 1;
            let image = |terms: &Self, part| if settled(terms, part) { Some(part) } else { done.get(&part).copied() };
            let result = if let Some(known) = image(self, top) {
                Some(known)
            } else if self.parts(top).is_empty() {
                match leaf(self, top) {
                    Step::Done(result) => Some(result),
                    Step::Follow(next) => image(self, next).or_else(|| {
                        stack.push(next);
                        None
                    }),
                }
            } else if let Some(parts) = self.parts(top).iter().map(|&part| image(self, part)).collect() {
                Some(self.make(match self.shape(top) {
                    Shape::Apply(name, _) => Shape::Apply(name.clone(), parts),
                    _ => Shape::Tuple(parts),
                }))
            } else {
                stack.extend(self.parts(top).iter().rev().copied().filter(|&part| !settled(self, part)));
                None
            };
            if let Some(result) = result {
                done.insert(top, result);
                stack.pop();
            }
        }
        done[&term]
    }

    /// The language's order on variable-free terms.
    pub fn compare(&self, mut a: Term, mut b: Term) -> Ordering {
        while a != b {
            match (self.shape(a), self.shape(b)) {
                (Shape::Number(x), Shape::Number(y)) => return x.cmp(y),
                (Shape::Number(_), _) => return Ordering::Less,
                (_, Shape::Number(_)) => return Ordering::Greater,
                (Shape::Apply(f, xs), Shape::Apply(g, ys)) if (xs.len(), f) != (ys.len(), g) => {
                    return (xs.len(), f).cmp(&(ys.len(), g));
                }
                _ => match self.parts(a).iter().zip(self.parts(b)).find(|(x, y)| x != y) {
                    Some((&x, &y)) => (a, b) = (x, y),
                    None => return a.0.cmp(&b.0),
                },
            }
        }
        Ordering::Equal
    }
}

/// What a leaf becomes.
enum Step {
    Done(Term),
    /// Whatever this other term becomes.
    Follow(Term),
}

//! Terms with their leaves replaced.

use crate::{Bindings, Node, Term, Terms};
use rustc_hash::FxHashMap;

impl Terms {
    /// The numbers of the term's variables, in order of first occurrence.
    pub fn variables(&self, term: Term) -> Vec<usize> {
        Bindings::default().variables(&[term], self)
    }

    /// Replaces each variable, from left to right, calling `replace` once for each.
    pub fn substitute(&mut self, term: Term, mut replace: impl FnMut(&Self, usize) -> Term) -> Term {
        let leaf = &mut |terms: &Self, leaf: Term| leaf.as_variable().map_or(leaf, |number| replace(terms, number));
        self.rewrite(term, &Bindings::default(), Self::is_ground, leaf)
    }

    /// Renumbers the variables from 0 in order of occurrence, so that variants are equal.
    pub fn canonical(&mut self, term: Term) -> Term {
        Bindings::default().variant(&[term], self)[0]
    }

    /// Adds `by` to the number of each variable.
    pub fn rename_apart(&mut self, term: Term, by: usize) -> Term {
        self.substitute(term, |_, number| Term::variable(number + by))
    }

    /// Turns each [`Node::Arbitrary`] into a variable.
    pub fn generalise(&mut self, term: Term) -> Term {
        let width = self.width(term);
        let open = &mut |terms: &Self, leaf| match terms.node(leaf) {
            Some(Node::Arbitrary(number)) => Term::variable(width + number),
            _ => leaf,
        };
        let general = self.rewrite(term, &Bindings::default(), |_, _| false, open);
        self.canonical(general)
    }

    /// Applies `bindings`, and then `replace` to each leaf. A shared part is visited once, and a settled one never.
    #[inline]
    pub(crate) fn rewrite(
        &mut self,
        term: Term,
        bindings: &Bindings,
        is_settled: fn(&Self, Term) -> bool,
        replace: &mut dyn FnMut(&Self, Term) -> Term,
    ) -> Term {
        match bindings.walk(term) {
            term if is_settled(self, term) => term,
            leaf if self.arguments(leaf).is_empty() => replace(self, leaf),
            compound => self.rewrite_compound(compound, bindings, is_settled, replace),
        }
    }

    fn rewrite_compound(
        &mut self,
        root: Term,
        bindings: &Bindings,
        is_settled: fn(&Self, Term) -> bool,
        replace: &mut dyn FnMut(&Self, Term) -> Term,
    ) -> Term {
        let mut built = FxHashMap::default();
        let mut pending = vec![(root, false)];
        while let Some((part, are_arguments_built)) = pending.pop() {
            self.count_visit();
            if built.contains_key(&part) {
                continue;
            }
            let arguments = self.arguments(part).iter().map(|&argument| bindings.walk(argument));
            let result = if arguments.len() == 0 {
                replace(self, part)
            } else if are_arguments_built {
                let arguments = arguments.map(|argument| built.get(&argument).copied().unwrap_or(argument)).collect();
                self.intern(match self.node(part) {
                    Some(Node::Compound(function, _)) => Node::Compound(function.clone(), arguments),
                    _ => Node::Tuple(arguments),
                })
            } else {
                pending.push((part, true));
                pending.extend(arguments.rev().filter(|&each| !is_settled(self, each)).map(|each| (each, false)));
                continue;
            };
            built.insert(part, result);
        }
        built[&root]
    }
}

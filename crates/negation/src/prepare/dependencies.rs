//! Which predicates are computed from which.

use rustc_hash::{FxHashMap, FxHashSet};
use templog_syntax::{Head, Program, Signature};

/// For each predicate, those whose rules read it.
pub(super) struct Dependencies(FxHashMap<Signature, FxHashSet<Signature>>);

fn asserted(head: &Head) -> Vec<Signature> {
    let mut predicates = Vec::new();
    head.for_each_atom(&mut |atom| predicates.push(atom.signature()));
    predicates
}

impl Dependencies {
    pub fn of(program: &Program) -> Self {
        let mut readers: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
        for clause in &program.clauses {
            let heads = asserted(&clause.head);
            clause.head.for_each_body(&mut |body| {
                body.for_each_atom(&mut |atom| {
                    readers.entry(atom.signature()).or_default().extend(heads.iter().cloned())
                });
            });
        }
        Self(readers)
    }

    /// The predicates that `head` asserts, and all that are computed from them.
    pub fn dependents(&self, head: &Head) -> FxHashSet<Signature> {
        let mut found = FxHashSet::default();
        let mut waiting = asserted(head);
        while let Some(predicate) = waiting.pop() {
            if found.insert(predicate.clone()) {
                waiting.extend(self.0.get(&predicate).into_iter().flatten().cloned());
            }
        }
        found
    }
}

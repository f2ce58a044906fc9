//! Finds the variables that are local without being listed.

use crate::{Body, BodyKind, Name, Variable};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// A `not` or an aggregate. They are numbered in the order in which they are entered.
struct Scope {
    parent: Option<usize>,
    /// False for `not exists`, which lists its locals.
    takes_locals: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    scopes: Vec<Scope>,
    /// The scopes around the current place, outermost first.
    path: Vec<usize>,
    /// How many enclosing lists have each name.
    listed: FxHashMap<Name, usize>,
    /// For a name within an outermost scope: its first occurrence, and the innermost scope that holds them all.
    copies: IndexMap<(Name, usize), (Variable, usize), FxBuildHasher>,
    findings: Findings,
}

#[derive(Default)]
pub(super) struct Findings {
    /// The unlisted locals of each scope.
    pub locals: Vec<Vec<Variable>>,
    /// The names that belong to the whole clause.
    pub globals: FxHashSet<Name>,
    /// Every name.
    pub names: FxHashSet<Name>,
}

impl Survey {
    pub fn occurrence(&mut self, variable: &Variable) {
        let name = &variable.name;
        self.findings.names.insert(name.clone());
        if self.listed.get(name).is_some_and(|lists| *lists > 0) {
            return;
        }
        let (Some(&outermost), Some(&innermost)) = (self.path.first(), self.path.last()) else {
            self.findings.globals.insert(name.clone());
            return;
        };
        let first = || (Variable { name: name.clone(), annotation: None, span: variable.span }, innermost);
        let (_, holder) = self.copies.entry((name.clone(), outermost)).or_insert_with(first);
        // An open scope that was entered no later than the holder also encloses it.
        *holder = self.path.iter().copied().rfind(|scope| scope <= holder).unwrap_or(outermost);
    }

    pub fn body(&mut self, body: &Body) {
        match &body.kind {
            BodyKind::Not(inner) => {
                self.in_scope(!matches!(inner.kind, BodyKind::Exists(..)), |survey| survey.body(inner));
            }
            BodyKind::Exists(variables, inner) => self.listing(variables, |survey| survey.body(inner)),
            BodyKind::Aggregate(aggregate) => {
                aggregate.result.for_each_variable(&mut |variable| self.occurrence(variable));
                self.listing(&aggregate.locals, |survey| {
                    survey.in_scope(true, |survey| {
                        for term in &aggregate.tuple {
                            term.for_each_variable(&mut |variable| survey.occurrence(variable));
                        }
                        survey.body(&aggregate.body);
                    });
                });
            }
            _ => match body.children().as_slice() {
                [] => body.for_each_variable(&mut |variable| self.occurrence(variable)),
                children => children.iter().for_each(|child| self.body(child)),
            },
        }
    }

    fn in_scope(&mut self, takes_locals: bool, visit: impl FnOnce(&mut Self)) {
        self.scopes.push(Scope { parent: self.path.last().copied(), takes_locals });
        self.path.push(self.scopes.len() - 1);
        visit(self);
        self.path.pop();
    }

    fn listing(&mut self, variables: &[Variable], visit: impl FnOnce(&mut Self)) {
        for Variable { name, .. } in variables {
            self.findings.names.insert(name.clone());
            *self.listed.entry(name.clone()).or_default() += 1;
        }
        visit(self);
        for variable in variables {
            self.listed.entry(variable.name.clone()).and_modify(|lists| *lists -= 1);
        }
    }

    pub fn finish(self) -> Findings {
        let Self { scopes, copies, mut findings, .. } = self;
        let owner = |holder| {
            std::iter::successors(Some(holder), |&scope: &usize| scopes[scope].parent)
                .find(|&scope| scopes[scope].takes_locals)
        };
        let unowned = copies.values().filter(|(_, holder)| owner(*holder).is_none());
        findings.globals.extend(unowned.map(|(variable, _)| variable.name.clone()));
        findings.locals = vec![Vec::new(); scopes.len()];
        for (variable, holder) in copies.into_values() {
            if let Some(scope) = owner(holder).filter(|_| !findings.globals.contains(&variable.name)) {
                findings.locals[scope].push(variable);
            }
        }
        findings
    }
}

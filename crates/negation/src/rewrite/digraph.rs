//! A negative goal as a checklist and a digraph (section 3 of the paper).

use crate::bodies::{Names, and, exists, for_each_term_mut, not, renamed_apart, renaming, substitute, type_test};
use crate::terms::{Fresh, Substitution, as_variable, has_room, mentions, variable};
use crate::types::Type;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use templog_syntax::{Body, BodyKind, Name, Span, Term};

/// An atom's place in a [`Negation`].
pub(super) type Node = usize;

/// `not exists locals (atoms)`: the paper's neg(Φ, D).
#[derive(Clone, Debug)]
pub(super) struct Negation {
    /// Extracted atoms leave a gap, so that the links stay valid.
    atoms: Vec<Option<Body>>,
    remaining: usize,
    locals: FxHashMap<Name, Local>,
    /// Φ: the atoms that may have become extractable since they were last tested.
    checklist: VecDeque<Node>,
    is_listed: Vec<bool>,
    pub span: Span,
}

#[derive(Clone, Debug)]
struct Local {
    within: Type,
    /// The atoms in which it occurs.
    links: Vec<Node>,
}

impl Negation {
    /// Every atom starts on the checklist.
    pub fn new(locals: impl IntoIterator<Item = (Name, Type)>, atoms: Vec<Body>, span: Span) -> Self {
        let locals = locals.into_iter().map(|(name, within)| (name, Local { within, links: Vec::new() })).collect();
        let mut negation =
            Self { atoms: Vec::new(), remaining: 0, locals, checklist: VecDeque::new(), is_listed: Vec::new(), span };
        for atom in atoms {
            let node = negation.insert(atom);
            negation.checklist.push_back(node);
        }
        negation
    }

    /// `not exists locals atom`, with nothing to check: a disjunct of SVT, to which SVT must not apply again.
    pub fn settled(locals: impl IntoIterator<Item = (Name, Type)>, atom: Body) -> Self {
        let span = atom.span;
        let mut negation = Self::new(locals, vec![atom], span);
        negation.next_to_check();
        negation
    }

    /// Moves the goal out, leaving one with no atoms.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new([], Vec::new(), self.span))
    }

    fn insert(&mut self, atom: Body) -> Node {
        let node = self.atoms.len();
        self.link(node, &atom);
        self.atoms.push(Some(atom));
        self.is_listed.push(true);
        self.remaining += 1;
        node
    }

    fn link(&mut self, node: Node, atom: &Body) {
        atom.for_each_variable(&mut |variable| {
            if let Some(local) = self.locals.get_mut(&variable.name).filter(|local| local.links.last() != Some(&node)) {
                local.links.push(node);
            }
        });
    }

    /// Adds atoms, to be checked in this order before any other.
    pub fn add_first(&mut self, atoms: Vec<Body>) {
        let nodes: Vec<_> = atoms.into_iter().map(|atom| self.insert(atom)).collect();
        nodes.into_iter().rev().for_each(|node| self.checklist.push_front(node));
    }

    /// The number of atoms.
    pub fn len(&self) -> usize {
        self.remaining
    }

    /// What a copy costs: the gaps count too.
    pub fn size(&self) -> usize {
        self.atoms.len()
    }

    pub fn atoms(&self) -> impl Iterator<Item = &Body> {
        self.atoms.iter().flatten()
    }

    /// Takes the next atom off the checklist.
    pub fn next_to_check(&mut self) -> Option<(Node, Body)> {
        while let Some(node) = self.checklist.pop_front() {
            self.is_listed[node] = false;
            if let Some(atom) = &self.atoms[node] {
                return Some((node, atom.clone()));
            }
        }
        None
    }

    fn recheck(&mut self, nodes: impl IntoIterator<Item = Node>) {
        for node in nodes {
            if self.atoms[node].is_some() && !std::mem::replace(&mut self.is_listed[node], true) {
                self.checklist.push_back(node);
            }
        }
    }

    /// Puts every atom back on the checklist, as is needed once a global variable has a smaller type.
    pub fn recheck_all(&mut self) {
        self.recheck(0..self.atoms.len());
    }

    pub fn remove(&mut self, node: Node) {
        self.remaining -= usize::from(self.atoms[node].take().is_some());
    }

    /// The type of a local variable; `None` for a global one.
    pub fn local_type(&self, name: &Name) -> Option<&Type> {
        self.locals.get(name).map(|local| &local.within)
    }

    pub fn has_local(&self, term: &Term) -> bool {
        mentions(term, &|name| self.locals.contains_key(name))
    }

    /// The local variables of a body, with their types.
    pub fn locals_in(&self, body: &Body) -> Vec<(Name, Type)> {
        let mut names = Names::default();
        body.for_each_variable(&mut |variable| names.extend([variable.name.clone()]));
        names.into_iter().filter_map(|name| self.local_type(&name).cloned().map(|within| (name, within))).collect()
    }

    /// The number of atoms in which a local variable occurs, at most.
    pub fn uses(&self, name: &Name) -> usize {
        self.locals.get(name).map_or(0, |local| local.links.iter().filter(|node| self.atoms[**node].is_some()).count())
    }

    /// Makes a local variable global, which may make the atoms linked to it extractable.
    pub fn promote(&mut self, name: &Name) {
        if let Some(local) = self.locals.remove(name) {
            self.recheck(local.links);
        }
    }

    /// Gives a local variable a smaller type, and tells whether it still has a value.
    pub fn narrow(&mut self, name: &Name, wanted: &Type) -> bool {
        self.locals.get_mut(name).is_none_or(|local| {
            local.within = local.within.intersection(wanted);
            !local.within.is_empty()
        })
    }

    /// Puts `value` in place of a local variable. Does nothing, and says so, if a term would grow too large.
    pub fn eliminate(&mut self, name: &Name, value: &Term) -> bool {
        let Some(local) = self.locals.get(name) else { return false };
        let substitution = Substitution::from_iter([(name.clone(), value.clone())]);
        let mut changed = Vec::new();
        let mut nodes = local.links.clone();
        nodes.sort_unstable();
        nodes.dedup();
        for node in nodes {
            let Some(mut atom) = self.atoms[node].clone() else { continue };
            let mut fits = true;
            for_each_term_mut(&mut atom, &mut |term| fits &= has_room(term, name, value));
            if !fits {
                return false;
            }
            substitute(&mut atom, &substitution);
            changed.push((node, atom));
        }
        for (node, atom) in changed {
            value.for_each_variable(&mut |inner| {
                self.locals.get_mut(&inner.name).iter_mut().for_each(|each| each.links.push(node))
            });
            self.atoms[node] = Some(atom);
        }
        self.promote(name);
        true
    }

    /// A copy with fresh local variables, and the new name of each.
    pub fn renamed(&self, fresh: &mut Fresh) -> (Self, Substitution) {
        let renaming = renaming(self.locals.keys(), fresh);
        let mut rename = |atom: &Body| {
            let mut copy = renamed_apart(atom, fresh);
            substitute(&mut copy, &renaming);
            copy
        };
        let atoms = self.atoms.iter().map(|atom| atom.as_ref().map(&mut rename)).collect();
        let locals =
            self.locals.iter().filter_map(|(name, local)| Some((as_variable(&renaming[name])?.clone(), local.clone())));
        let checklist = self.checklist.clone();
        let is_listed = self.is_listed.clone();
        (Self { atoms, locals: locals.collect(), checklist, is_listed, ..*self }, renaming)
    }

    /// The goal as a body, with the types of the local variables as its first conjuncts.
    pub fn into_body(mut self) -> Body {
        let span = self.span;
        let atoms = and(std::mem::take(&mut self.atoms).into_iter().flatten().collect(), span);
        let locals = self.locals_in(&atoms);
        let mut conjuncts: Vec<_> =
            locals.iter().filter_map(|(name, within)| type_test(&variable(name), within, span)).collect();
        match atoms.kind {
            BodyKind::And(all) => conjuncts.extend(all),
            _ => conjuncts.push(atoms),
        }
        not(exists(locals.iter().map(|(name, _)| name), and(conjuncts, span)))
    }
}

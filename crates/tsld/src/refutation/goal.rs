//! Canonical goals, and the eight rules of Table 1.

use crate::instants::Instant;
use std::ops::Range;
use templog_syntax::templog::Form;
use templog_syntax::{Name, Signature};
use templog_terms::Tuple;

/// ○ⁱA, with a note for whoever is searching.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct NextAtom<T> {
    pub offset: Instant,
    pub name: Name,
    pub arguments: Tuple,
    pub note: T,
}

impl<T> NextAtom<T> {
    pub fn signature(&self) -> Signature {
        Signature { name: self.name.clone(), arity: self.arguments.len() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Item<T> {
    Atom(NextAtom<T>),
    /// `◇(`.
    Open,
    /// `)`.
    Close,
}

/// A canonical body, as the sequence of its symbols: a derivation can nest ◇ without bound.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Goal<T>(pub Vec<Item<T>>);

/// A next-atom in the scope of at most one ◇.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub position: usize,
    /// The positions of that ◇, from its opening to its closing.
    pub scope: Option<Range<usize>>,
}

/// The rule that resolves ○ⁱA with a clause whose head is ○ʲA′. At `i = j`, 5 stands for 6 and 7 for 8.
pub(super) fn rule(under_eventually: bool, i: Instant, form: Form, j: Instant) -> Option<u8> {
    match (under_eventually, form) {
        (false, Form::Initial) => (i == j).then_some(1),
        (false, Form::AlwaysHead) => (i >= j).then_some(2),
        (false, Form::Permanent) => (i >= j).then_some(3),
        (true, Form::Initial) => (j >= i).then_some(4),
        (true, Form::AlwaysHead) => Some(if j >= i { 5 } else { 6 }),
        (true, Form::Permanent) => Some(if j >= i { 7 } else { 8 }),
    }
}

impl<T: Clone> Goal<T> {
    pub fn atoms(&self) -> impl Iterator<Item = &NextAtom<T>> {
        self.0.iter().filter_map(|item| if let Item::Atom(atom) = item { Some(atom) } else { None })
    }

    pub fn atoms_mut(&mut self) -> impl Iterator<Item = &mut NextAtom<T>> {
        self.0.iter_mut().filter_map(|item| if let Item::Atom(atom) = item { Some(atom) } else { None })
    }

    /// The candidates, from left to right.
    pub fn candidates(&self) -> Vec<(Candidate, &NextAtom<T>)> {
        let mut found = Vec::<(Candidate, _)>::new();
        let mut depth = 0;
        let mut opened = (0, 0);
        for (position, item) in self.0.iter().enumerate() {
            match item {
                Item::Atom(atom) if depth <= 1 => found.push((Candidate { position, scope: None }, atom)),
                Item::Atom(_) => {}
                Item::Open if depth == 0 => (depth, opened) = (1, (position, found.len())),
                Item::Open => depth += 1,
                Item::Close if depth == 1 => {
                    found[opened.1..].iter_mut().for_each(|(inside, _)| inside.scope = Some(opened.0..position + 1));
                    depth = 0;
                }
                Item::Close => depth -= 1,
            }
        }
        found
    }

    /// The resolvent by `rule`, before the unifier is applied. `body` is B′, and `lead` is `j - i`.
    pub fn resolvent(&self, selected: &Candidate, rule: u8, lead: Instant, body: &Self) -> Self {
        let at = selected.position;
        let items = &self.0[..];
        let scope = selected.scope.clone().unwrap_or(at..at + 1);
        let (b2, b3) = match selected.scope {
            Some(_) => (&items[scope.start + 1..at], &items[at + 1..scope.end - 1]),
            None => (&[][..], &[][..]),
        };
        let open = (&[Item::Open][..], 0);
        let close = (&[Item::Close][..], 0);
        let b = &body.0[..];
        let parts: &[(&[Item<T>], Instant)] = match rule {
            1 | 2 => &[(b, 0)],
            3 => &[(b, -lead)],
            4 => &[(b2, lead), (b, 0), (b3, lead)],
            5 => &[(b, 0), open, (b2, lead), (b3, lead), close],
            6 => &[(b, 0), open, (b2, 0), (b3, 0), close],
            7 => &[open, (b2, lead), (b, 0), (b3, lead), close],
            _ => &[open, (b2, 0), (b, -lead), (b3, 0), close],
        };
        let mut resolvent = items[..scope.start].to_vec();
        for &(part, delay) in parts {
            resolvent.extend(Self(part.to_vec()).delayed(delay).0);
        }
        resolvent.extend_from_slice(&items[scope.end..]);
        Self(resolvent).canonical()
    }

    /// ○ᵏ of the goal, pushed inwards.
    pub fn delayed(mut self, k: Instant) -> Self {
        self.atoms_mut().for_each(|atom| atom.offset += k);
        self
    }

    /// Drops each ◇ that has no next-atom of its own.
    fn canonical(mut self) -> Self {
        let mut kept = vec![true; self.0.len()];
        let mut open = Vec::new();
        for (position, item) in self.0.iter().enumerate() {
            match item {
                Item::Open => open.push((position, false)),
                Item::Atom(_) => open.last_mut().into_iter().for_each(|(_, has_atom)| *has_atom = true),
                Item::Close => {
                    if let Some((start, false)) = open.pop() {
                        (kept[start], kept[position]) = (false, false);
                    }
                }
            }
        }
        let mut kept = kept.into_iter();
        self.0.retain(|_| kept.next().unwrap_or(true));
        self
    }
}

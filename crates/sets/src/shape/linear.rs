//! Rules with one recursive atom, in a normal form.

use super::mentions;
use super::split::conjunction;
use crate::join::Builtin;
use templog_lower::{Atom, Formula, PredicateId};
use templog_time::Interval;

const NO_SHIFT: Interval = Interval::point(0);

/// A body that takes the instants of `atom`, moves them by `before`, keeps those at which the `guards` hold, and
/// moves them by `after`. To move by an interval is to dilate; positive is later.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub atom: Atom,
    pub before: Interval,
    pub guards: Vec<Formula>,
    pub after: Interval,
}

impl Linear {
    /// The normal form of `body`, if it has one.
    ///
    /// All its moves must go one way. Every instant that it passes through then lies between two instants of the
    /// window, so that neither the window nor the timeline's start can tell the two forms apart.
    pub fn new(body: &Formula, recursive: &[PredicateId], window: Interval) -> Option<Self> {
        let mut moves = NO_SHIFT;
        let mut linear = Self::of(body, recursive, window, &mut moves).filter(|_| moves.lo >= 0 || moves.hi <= 0)?;
        while let [Formula::Sometime(offsets, inner)] = linear.guards.as_slice()
            && offsets.lo == offsets.hi
        {
            (linear.before, linear.after) = (linear.before.dilate(*offsets), linear.after.dilate(offsets.mirror()));
            linear.guards = vec![Formula::clone(inner)];
        }
        Some(linear)
    }

    /// The whole move from the atom to the head.
    pub fn shift(&self) -> Interval {
        self.before.dilate(self.after)
    }

    pub fn guard(&self) -> Formula {
        conjunction(self.guards.clone())
    }

    fn of(formula: &Formula, recursive: &[PredicateId], window: Interval, moves: &mut Interval) -> Option<Self> {
        match formula {
            Formula::Atom(atom) => {
                Some(Self { atom: atom.clone(), before: NO_SHIFT, guards: Vec::new(), after: NO_SHIFT })
            }
            Formula::Exists(_, inner) => Self::of(inner, recursive, window, moves),
            Formula::Sometime(offsets, inner) => {
                *moves = moves.hull(offsets.mirror());
                let inner = Self::of(inner, recursive, window, moves)?;
                Some(Self { after: inner.after.dilate(offsets.mirror()), ..inner })
            }
            Formula::And(conjuncts) => {
                let (through, guards): (Vec<_>, Vec<_>) = conjuncts.iter().partition(|part| mentions(part, recursive));
                let [only] = through.as_slice() else { return None };
                let is_implied = |guard: &&Formula| match guard {
                    Formula::During(times) => matches!(times.view().as_list(), Some([all]) if all.covers(window)),
                    _ => false,
                };
                let inner = Self::of(only, recursive, window, moves)?;
                guards.into_iter().filter(|guard| !is_implied(guard)).try_fold(inner, Self::guarded)
            }
            _ => None,
        }
    }

    /// Adds a guard that is read after both moves.
    fn guarded(mut self, guard: &Formula) -> Option<Self> {
        if Builtin::covers(guard) || self.after == NO_SHIFT {
            self.guards.push(guard.clone());
        } else if self.guards.iter().all(Builtin::covers) {
            (self.before, self.after) = (self.shift(), NO_SHIFT);
            self.guards.push(guard.clone());
        } else if self.after.lo == self.after.hi {
            self.guards.push(Formula::Sometime(self.after, Box::new(guard.clone())));
        } else {
            return None;
        }
        Some(self)
    }
}

//! At which instants, and to what effect, a formula reads each of its atoms.

use crate::{Atom, Formula};
use templog_time::{INFINITY, Interval};

/// What more instances of an atom can do to the formula around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// Only make it hold more often: the atom is under an even number of `not`s.
    Positive,
    /// Only make it hold less often: the atom is under an odd number of `not`s.
    Negative,
    /// Either: the atom is inside an aggregate.
    Aggregated,
}

/// One occurrence of an atom in a formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Read<'a> {
    /// The atom.
    pub atom: &'a Atom,
    /// The formula's truth at `t` depends on the atom only at `t + d` for these `d`. Either end may be infinite.
    pub offsets: Interval,
    /// Which way it depends on it.
    pub polarity: Polarity,
    /// Whether the atom is under any `not` or aggregate, and so must be settled before it is read.
    pub negated: bool,
}

impl Formula {
    /// How each of its [`Self::atoms`] is read, in the same order.
    pub fn reads(&self) -> Vec<Read<'_>> {
        let mut reads = Vec::new();
        self.collect_reads(Interval::point(0), Polarity::Positive, false, &mut reads);
        reads
    }

    /// The offsets from its own instant at which it reads the part at `index` of [`Self::parts`].
    pub fn offsets_of_part(&self, index: usize) -> Interval {
        // The left side is needed up to the instant of the right side, but not at it.
        let short_of =
            |far: Interval| Interval::new(0, if far.hi == INFINITY { INFINITY } else { (far.hi - 1).max(0) });
        match (self, index) {
            (Self::Sometime(offsets, _) | Self::Throughout(offsets, _), _) => *offsets,
            (Self::Since(_, distances, _), 0) => short_of(*distances).mirror(),
            (Self::Since(_, distances, _), _) => distances.mirror(),
            (Self::Until(_, distances, _), 0) => short_of(*distances),
            (Self::Until(_, distances, _), _) => *distances,
            _ => Interval::point(0),
        }
    }

    fn collect_reads<'a>(&'a self, offsets: Interval, polarity: Polarity, negated: bool, reads: &mut Vec<Read<'a>>) {
        let (polarity, negated) = match (self, polarity) {
            (Self::Atom(atom), _) => return reads.push(Read { atom, offsets, polarity, negated }),
            (Self::Aggregate(_), _) => (Polarity::Aggregated, true),
            (Self::Not(_), Polarity::Positive) => (Polarity::Negative, true),
            (Self::Not(_), Polarity::Negative) => (Polarity::Positive, true),
            _ => (polarity, negated),
        };
        for (index, part) in self.parts().into_iter().enumerate() {
            part.collect_reads(offsets.dilate(self.offsets_of_part(index)), polarity, negated, reads);
        }
    }
}

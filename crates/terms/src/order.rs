//! The order of ground terms.

use crate::{Node, Term, Terms, Tuple};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::cmp::Ordering;

impl Terms {
    /// Sorts ground tuples in the order of terms.
    pub fn sort(&self, tuples: &mut [&Tuple]) {
        let distinct: FxHashSet<Term> = tuples.iter().flat_map(|tuple| tuple.iter().copied()).collect();
        let mut order: Vec<Term> = distinct.into_iter().collect();
        order.sort_unstable_by(|&left, &right| self.compare(left, right));
        let ranks: FxHashMap<Term, u32> = order.into_iter().zip(0..).collect();
        tuples.sort_by_cached_key(|tuple| tuple.iter().map(|term| ranks[term]).collect::<SmallVec<[u32; 4]>>());
    }

    /// Numbers, symbols, then compounds by arity, name and arguments.
    pub fn compare(&self, mut left: Term, mut right: Term) -> Ordering {
        let rank = |term: Term| match self.node(term) {
            Some(Node::Number(_)) => 0,
            Some(Node::Symbol(_)) => 1,
            Some(Node::Compound(_, arguments) | Node::Tuple(arguments)) => 2 + arguments.len(),
            Some(Node::Arbitrary(_)) | None => usize::MAX,
        };
        // Ids tell where two compounds first differ, so one path down decides.
        while left != right {
            let by_rank = rank(left).cmp(&rank(right));
            match (self.node(left), self.node(right)) {
                _ if by_rank.is_ne() => return by_rank,
                (Some(Node::Number(a)), Some(Node::Number(b))) => return a.cmp(b),
                (Some(Node::Symbol(a)), Some(Node::Symbol(b))) => return a.cmp(b),
                (Some(Node::Compound(f, _)), Some(Node::Compound(g, _))) if f != g => return f.cmp(g),
                _ => match self.arguments(left).iter().zip(self.arguments(right)).find(|(x, y)| x != y) {
                    Some((&x, &y)) => (left, right) = (x, y),
                    None => return left.cmp(&right),
                },
            }
        }
        Ordering::Equal
    }
}

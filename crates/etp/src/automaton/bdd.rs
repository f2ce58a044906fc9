//! Binary decision diagrams over the propositions of two consecutive instants, with every operation metered.
//!
//! The operations recurse once for each variable, and `encode` bounds the number of those.

use crate::meter::{Meter, Work};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A Boolean function. Equal functions have equal ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bdd(u32);

pub const FALSE: Bdd = Bdd(0);
pub const TRUE: Bdd = Bdd(1);

/// One of two consecutive instants. Proposition `n` is variable `2n` at the earlier, and `2n + 1` at the later.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Instant {
    Earlier,
    Later,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Choose(Bdd, Bdd, Bdd),
    Move(Bdd, Instant),
    AndExists(Bdd, Bdd, Instant),
}

/// Each miss of the cache may store a node and a result.
const COST: usize = 16;

pub struct Diagrams<'a> {
    /// A variable, and the functions where it is false and true.
    nodes: IndexSet<(u32, Bdd, Bdd), FxBuildHasher>,
    cache: FxHashMap<Operation, Bdd>,
    pub meter: &'a Meter<'a>,
}

impl<'a> Diagrams<'a> {
    pub fn new(meter: &'a Meter<'a>) -> Self {
        let nodes = IndexSet::from_iter([(u32::MAX, FALSE, FALSE), (u32::MAX, TRUE, TRUE)]);
        Self { nodes, cache: FxHashMap::default(), meter }
    }

    /// The proposition at the earlier instant.
    pub fn proposition(&mut self, number: u32) -> Bdd {
        self.node(2 * number, FALSE, TRUE)
    }

    pub fn and(&mut self, a: Bdd, b: Bdd) -> Work<Bdd> {
        self.choose(a, b, FALSE)
    }

    pub fn or(&mut self, a: Bdd, b: Bdd) -> Work<Bdd> {
        self.choose(a, TRUE, b)
    }

    pub fn not(&mut self, a: Bdd) -> Work<Bdd> {
        self.choose(a, FALSE, TRUE)
    }

    pub fn implies(&mut self, a: Bdd, b: Bdd) -> Work<Bdd> {
        self.choose(a, b, TRUE)
    }

    fn choose(&mut self, test: Bdd, yes: Bdd, no: Bdd) -> Work<Bdd> {
        match (test, yes, no) {
            (TRUE, ..) => Ok(yes),
            (FALSE, ..) => Ok(no),
            (_, TRUE, FALSE) => Ok(test),
            _ if yes == no => Ok(yes),
            _ => self.cached(Operation::Choose(test, yes, no), |this| {
                let (top, low, high) = this.split([test, yes, no]);
                let (low, high) = (this.choose(low[0], low[1], low[2])?, this.choose(high[0], high[1], high[2])?);
                Ok(this.node(top, low, high))
            }),
        }
    }

    /// A function of one instant, as a function of `instant`.
    pub fn at(&mut self, a: Bdd, instant: Instant) -> Work<Bdd> {
        if a == TRUE || a == FALSE {
            return Ok(a);
        }
        self.cached(Operation::Move(a, instant), |this| {
            let (top, [low], [high]) = this.split([a]);
            let (low, high) = (this.at(low, instant)?, this.at(high, instant)?);
            Ok(this.node(top / 2 * 2 + instant as u32, low, high))
        })
    }

    /// Whether both hold for some values at `instant`.
    pub fn and_exists(&mut self, a: Bdd, b: Bdd, instant: Instant) -> Work<Bdd> {
        match (a, b) {
            (FALSE, _) | (_, FALSE) => Ok(FALSE),
            (TRUE, TRUE) => Ok(TRUE),
            _ => self.cached(Operation::AndExists(a, b, instant), |this| {
                let (top, low, high) = this.split([a, b]);
                let low = this.and_exists(low[0], low[1], instant)?;
                let hidden = top % 2 == instant as u32;
                if hidden && low == TRUE {
                    return Ok(TRUE);
                }
                let high = this.and_exists(high[0], high[1], instant)?;
                if hidden { this.or(low, high) } else { Ok(this.node(top, low, high)) }
            }),
        }
    }

    /// The first variable of any of the functions, and what they are where it is false and true.
    fn split<const N: usize>(&self, functions: [Bdd; N]) -> (u32, [Bdd; N], [Bdd; N]) {
        let node = |a: Bdd| self.nodes[a.0 as usize];
        let top = functions.iter().fold(u32::MAX, |top, &a| top.min(node(a).0));
        let low = functions.map(|a| if node(a).0 == top { node(a).1 } else { a });
        (top, low, functions.map(|a| if node(a).0 == top { node(a).2 } else { a }))
    }

    fn node(&mut self, variable: u32, low: Bdd, high: Bdd) -> Bdd {
        if low == high { low } else { Bdd(self.nodes.insert_full((variable, low, high)).0 as u32) }
    }

    fn cached(&mut self, operation: Operation, compute: impl FnOnce(&mut Self) -> Work<Bdd>) -> Work<Bdd> {
        if let Some(&result) = self.cache.get(&operation) {
            return Ok(result);
        }
        self.meter.operations(COST)?;
        let result = compute(self)?;
        self.cache.insert(operation, result);
        Ok(result)
    }
}

//! What a search stores.

use crate::rules::NodeId;
use crate::time::{Interval, Point, Time, Zone};
use templog_terms::Term;

pub type TableId = usize;
pub type ProofId = usize;
pub type WaiterId = usize;

/// A formula with values for its variables.
pub type Instance = (NodeId, Term);

/// A subgoal.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Call {
    pub node: NodeId,
    pub arguments: Term,
    /// The position of its [`View`].
    pub view: usize,
    /// How many more times a recursion may pass through `not`, after which `not` fails. So an even number proves too
    /// little and an odd number too much, and where the two agree they are exact.
    pub negations: u32,
    /// Whether a fault has left it without a value that it needs. It then holds unless it fails whatever that value is,
    /// so its tests on the value are skipped.
    pub relaxed: bool,
}

/// What a branch of the tree knows about the instant that it is at. Only `not` depends on this.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum View {
    /// It is at a fixed distance from this point.
    At(Point),
    /// It is being sought, in a range that these unknown instants delimit.
    Among(Vec<Point>),
}

/// Why a table may lack proofs. The later reasons are those that another round may remove.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// A variable that nothing binds ranges over infinitely many terms.
    Universe,
    /// An aggregate reads its own result.
    RecursiveAggregate,
    /// The search met one of its caps.
    Capped,
}

#[derive(Default)]
pub struct Table {
    pub proofs: Vec<ProofId>,
    /// Those that read it.
    pub waiters: Vec<WaiterId>,
    /// Its own reads.
    pub waiting: Vec<WaiterId>,
    /// The recursive calls that led to it.
    pub depth: u32,
    pub gap: Option<Gap>,
}

/// The table's formula holds of `arguments` now, wherever now and the unknown instants satisfy `zone`.
pub struct Proof {
    pub table: TableId,
    pub arguments: Term,
    pub zone: Zone,
    pub hull: Interval,
    pub reason: Reason,
    pub depth: u32,
    /// An arithmetic error on the way. It is reported only if no other conjunct rules the binding out.
    pub fault: Option<usize>,
}

/// The last step of a proof.
#[derive(Clone, Copy)]
pub enum Reason {
    /// A fact, a built-in or a failure to prove.
    Given,
    Fault(usize),
    /// The formula's rule, applied to a proof of one child. For a formula that reads many, it is the last one.
    From(ProofId),
    Both(ProofId, ProofId),
    /// Another call of the same formula.
    Same(ProofId),
    /// A promise, made where the premise holds, is kept at this unknown instant.
    Kept(ProofId, Point),
    /// A loop that the premise closes, run any number of times with this period.
    Repeats(ProofId, Time),
}

impl Reason {
    pub fn premises(self) -> impl Iterator<Item = ProofId> {
        let (first, second) = match self {
            Self::Given | Self::Fault(_) => (None, None),
            Self::Both(first, second) => (Some(first), Some(second)),
            Self::From(only) | Self::Same(only) | Self::Kept(only, _) | Self::Repeats(only, _) => (Some(only), None),
        };
        first.into_iter().chain(second)
    }
}

/// One table's interest in another.
pub struct Waiter {
    pub owner: TableId,
    pub callee: TableId,
    /// The callee's arguments, which share variables with `result`.
    pub passed: Term,
    pub result: Term,
    pub role: Role,
    /// How many of the callee's proofs it has been given.
    pub seen: usize,
}

/// What the owner does with each proof.
#[derive(Clone)]
pub enum Role {
    /// Applies its own rule.
    Child,
    /// Joins it with this proof of the first conjunct.
    Second(ProofId),
    /// Reads it later, together with all the others.
    Background,
    /// Passes it on, or the part of it in a zone.
    Relay(Option<Box<Zone>>),
}

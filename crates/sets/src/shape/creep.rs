//! Which way a recursion moves in time, and whether it moves in small steps.

use super::slot;
use crate::data::Database;
use crate::join::{length, typical_length};
use petgraph::graph::DiGraph;
use templog_lower::{Formula, PredicateId, Rule};
use templog_time::Interval;

/// A stretch that a recursion crosses in this many steps is short enough to cross by semi-naive iteration.
const FEW_STEPS: f64 = 16.0;

/// A way through time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// Maps between real time and a time that runs this way.
    #[inline]
    pub fn orient(self, interval: Interval) -> Interval {
        if self == Self::Forward { interval } else { interval.mirror() }
    }

    /// The offsets that lie in any of these `ways`, and 0.
    pub fn reach(ways: impl Iterator<Item = Self>) -> Interval {
        ways.fold(Interval::point(0), |reach, way| reach.hull(way.orient(Interval::starting(0))))
    }
}

/// The way in which every head lies from the atoms of `predicates` that it reads, if there is one.
pub(crate) fn direction(predicates: &[PredicateId], rules: &[Rule]) -> Option<Direction> {
    let reads =
        rules.iter().flat_map(|rule| rule.body.reads()).filter(|read| predicates.contains(&read.atom.predicate));
    let offsets = reads.fold(Interval::point(0), |hull, read| hull.hull(read.offsets));
    [Direction::Forward, Direction::Backward].into_iter().find(|direction| direction.orient(offsets).hi <= 0)
}

/// Whether some rule reads one of `predicates` at another instant than its head's.
pub(crate) fn moves(predicates: &[PredicateId], rules: &[Rule]) -> bool {
    let mut reads = rules.iter().flat_map(|rule| rule.body.reads());
    reads.any(|read| predicates.contains(&read.atom.predicate) && read.offsets != Interval::point(0))
}

/// Whether some cycle of `rules` can advance a few instants at a time over a long stretch, so that semi-naive
/// iteration would take a round for each step.
///
/// A cycle cannot if it passes through a `persistent` predicate or an unbounded `once` or `eventually`, which
/// jump to the end, or through a rule that needs a short event.
pub(crate) fn creeps(
    db: &Database,
    window: Interval,
    predicates: &[PredicateId],
    rules: &[&Rule],
    persistent: &[bool],
) -> bool {
    let mut steps = Vec::new();
    for rule in rules.iter().filter(|rule| !persistent[slot(predicates, rule.head.predicate)]) {
        let mut jumps = Vec::new();
        note_jumps(&rule.body, false, &mut jumps);
        let reads = std::iter::zip(rule.body.reads(), jumps);
        for (read, _) in reads.filter(|(read, jumps)| !jumps && predicates.contains(&read.atom.predicate)) {
            let ends = [read.offsets.lo, read.offsets.hi].into_iter().filter(|&end| Interval::point(end).is_bounded());
            let stride = ends.map(i64::unsigned_abs).max().unwrap_or(0) as f64;
            let moves = read.offsets != Interval::point(0);
            if !moves
                || length(window).min(typical_length(&rule.body, db, &|read| !predicates.contains(&read)))
                    > FEW_STEPS * stride.max(1.0)
            {
                let (from, to) = (slot(predicates, read.atom.predicate), slot(predicates, rule.head.predicate));
                steps.push((from as u32, to as u32, moves));
            }
        }
    }
    let graph = DiGraph::<(), bool>::from_edges(&steps);
    let mut cycle_of = vec![0; graph.node_count()];
    for (cycle, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|member| cycle_of[member.index()] = cycle);
    }
    steps.iter().any(|&(from, to, moves)| moves && cycle_of[from as usize] == cycle_of[to as usize])
}

/// For each atom, whether it lies under an unbounded `Sometime`.
fn note_jumps(formula: &Formula, under_one: bool, jumps: &mut Vec<bool>) {
    match formula {
        Formula::Atom(_) => jumps.push(under_one),
        Formula::Sometime(offsets, inner) => note_jumps(inner, under_one || !offsets.is_bounded(), jumps),
        _ => formula.parts().into_iter().for_each(|part| note_jumps(part, under_one, jumps)),
    }
}

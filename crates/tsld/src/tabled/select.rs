//! Which literal of a frame goes next.

use super::{Frame, Solver};
use crate::program::{Call, Literal, LiteralKind};
use crate::search::{Reading, Selection};
use templog_terms::Tuple;

/// The literals that can be resolved, in the order in which they are. The computation rule breaks ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Test,
    Lookup,
    Negation,
    /// An atom with a bound argument, or with no argument.
    Join,
    Scan,
    Enumeration,
}

impl<'a> Solver<'a> {
    /// The position among the pending literals of the next to resolve, unless all must wait.
    pub(super) fn select(&mut self, frame: &Frame<'a>) -> Option<usize> {
        let mut best = None;
        for (position, literal) in frame.pending.iter().enumerate() {
            let Some(urgency) = self.urgency(frame, literal) else { continue };
            let rank = match (self.task.search.selection, literal.call()) {
                _ if urgency == Urgency::Test => return Some(position),
                (Selection::Rightmost, _) => frame.pending.len() - position,
                (Selection::FewestMatches, Some(call)) => self.matches(frame, call),
                _ => position,
            };
            let choice = (urgency, rank, position);
            best = Some(best.map_or(choice, |best| choice.min(best)));
        }
        best.map(|(.., position)| position)
    }

    fn urgency(&self, frame: &Frame<'a>, literal: &Literal) -> Option<Urgency> {
        let is_ground = |term: &_| frame.bindings.is_ground(*term, self.terms);
        if !literal.inputs.iter().all(is_ground) {
            let is_decided = match literal.kind {
                LiteralKind::Differ(left, right) => self.differ(frame, left, right).is_some(),
                LiteralKind::InUniverse(_) => !matches!(self.task.search.reading, Reading::Herbrand(_)),
                _ => false,
            };
            return is_decided.then_some(Urgency::Test);
        }
        Some(match &literal.kind {
            LiteralKind::Not(_) | LiteralKind::Aggregate(..) => Urgency::Negation,
            LiteralKind::Some(call) | LiteralKind::Every(call) => {
                let is_bound = |term: &_| frame.bindings.walk(*term).as_variable().is_none();
                let has_rules = !self.task.program.predicates[call.predicate].rules.is_empty();
                match &call.arguments {
                    arguments if !has_rules && arguments.iter().all(is_ground) => Urgency::Lookup,
                    arguments if arguments.is_empty() || arguments.iter().any(is_bound) => Urgency::Join,
                    _ => Urgency::Scan,
                }
            }
            LiteralKind::Now(term) | LiteralKind::InUniverse(term) if !is_ground(term) => Urgency::Enumeration,
            _ => Urgency::Test,
        })
    }

    fn matches(&mut self, frame: &Frame<'a>, call: &Call) -> usize {
        let arguments: Tuple = frame.bindings.variant(&call.arguments, self.terms);
        self.task.program.predicates[call.predicate].count_matches(&arguments, self.terms)
    }
}

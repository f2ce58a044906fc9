//! How an answer was derived, read back from the deltas.

use super::{AnswerId, DeltaId, Solver};
use crate::instants::{Instant, Interval};
use crate::program::{LiteralKind, PredicateId, Rule};
use crate::search::Incomplete;
use rustc_hash::FxHashSet;
use templog_syntax::Span;
use templog_terms::Term;

/// An answer at one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    answer: AnswerId,
    pub instant: Instant,
}

/// The last step of a fact's derivation.
pub(crate) struct Support<'a> {
    /// `None` where the program states the fact.
    pub rule: Option<&'a Rule>,
    /// The instant at which the step was taken. It is another than the fact's if the step then repeats.
    pub instant: Instant,
    /// The named atoms that it used, each with its place in the rule's text. Of a range, only one instant is given.
    pub premises: Vec<(Span, Fact)>,
}

/// One step of a derivation by tabled resolution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inference {
    /// The atom that is derived, or `None` for the goal.
    pub atom: Option<String>,
    /// When.
    pub instant: Instant,
    /// The clause that derives it, or `None` for a fact.
    pub clause: Option<Span>,
    /// The instant at which the clause was applied, if it was another and the rest is by induction.
    pub repeats_from: Option<Instant>,
    /// The atoms that the clause used, with their instants.
    pub premises: Vec<(String, Instant)>,
}

impl<'a> Solver<'a> {
    /// The roots' answers at `instant`.
    pub fn facts_at(&self, instant: Instant) -> Vec<Fact> {
        let holds = |&answer: &AnswerId| self.answers[answer].instants.contains(instant);
        self.found().filter(holds).map(|answer| Fact { answer, instant }).collect()
    }

    pub fn atom_of(&self, fact: Fact) -> (PredicateId, &[Term]) {
        let answer = &self.answers[fact.answer];
        (self.tables[answer.table].call.predicate, &answer.tuple)
    }

    /// The oldest delta of `answer` before `end` that has an instant in `bounds`, with that instant.
    fn oldest_in(
        &self,
        answer: AnswerId,
        bounds: Interval,
        end: DeltaId,
    ) -> Result<Option<(DeltaId, Instant)>, Incomplete> {
        let history = &self.answers[answer].history;
        let inside = |&delta: &DeltaId| Some((delta, self.deltas[delta].instants.first_in(bounds)?));
        // One instant is in one delta only, and a history mostly runs forward in time.
        let likely = history.partition_point(|&delta| self.deltas[delta].instants.hull().hi < bounds.lo);
        let mut found = history.get(likely).filter(|_| bounds.is_point()).and_then(inside);
        if found.is_none() {
            self.task.spend(history.len() / 16)?;
            found = history.iter().find_map(inside);
        }
        Ok(found.filter(|&(delta, _)| delta < end))
    }

    /// The step that gave `fact`, whose premises may be nested formulas.
    fn step(&self, fact: Fact) -> Result<Support<'a>, Incomplete> {
        let unknown = Support { rule: None, instant: fact.instant, premises: Vec::new() };
        let Some((id, _)) = self.oldest_in(fact.answer, Interval::point(fact.instant), DeltaId::MAX)? else {
            return Ok(unknown);
        };
        let instants = &self.deltas[id].instants;
        let instance = &self.instances[self.deltas[id].instance];
        // A delta from a leap rests on older ones only where it starts.
        let run = instants.run_around(fact.instant).unwrap_or(Interval::EMPTY);
        let hull = instants.hull();
        'instants: for instant in [fact.instant, run.lo, run.hi, hull.lo, hull.hi] {
            let mut premises = Vec::new();
            for read in &instance.reads {
                let mut bounds = Interval::new(instant, instant).plus(read.literal.offsets);
                if matches!(read.literal.kind, LiteralKind::Every(_)) && bounds.is_bounded() {
                    bounds.lo = bounds.hi;
                }
                let Some((_, instant)) = self.oldest_in(read.answer, bounds, id)? else { continue 'instants };
                premises.push((read.literal.span, Fact { answer: read.answer, instant }));
            }
            return Ok(Support { rule: instance.rule, instant, premises });
        }
        Ok(Support { rule: instance.rule, ..unknown })
    }

    pub fn support(&self, fact: Fact) -> Result<Support<'a>, Incomplete> {
        let mut support = self.step(fact)?;
        let mut pending = std::mem::take(&mut support.premises);
        let mut seen = FxHashSet::default();
        while let Some((span, premise)) = pending.pop() {
            self.task.spend(1)?;
            if self.task.program.is_named(self.atom_of(premise).0) {
                support.premises.push((span, premise));
            } else if seen.insert(premise) {
                pending.extend(self.step(premise)?.premises);
            }
        }
        support.premises.sort_by_key(|&(span, premise)| (span, premise.instant));
        support.premises.dedup();
        Ok(support)
    }

    /// The first `most` steps of the derivation of `fact`, from the top down, each once.
    pub fn derivation(&self, fact: Fact, most: usize) -> Result<Vec<Inference>, Incomplete> {
        let show = |fact: Fact| {
            let (predicate, tuple) = self.atom_of(fact);
            self.task.spend(self.terms.size(tuple) as usize)?;
            Ok::<_, Incomplete>(self.terms.show_atom(self.task.program.name(predicate), tuple))
        };
        let mut steps = Vec::new();
        let mut pending = vec![fact];
        let mut seen = FxHashSet::default();
        while let Some(fact) = pending.pop().filter(|_| steps.len() < most) {
            if !seen.insert(fact) {
                continue;
            }
            let support = self.support(fact)?;
            let premises = support.premises.iter().map(|&(_, premise)| Ok((show(premise)?, premise.instant)));
            steps.push(Inference {
                atom: Some(show(fact)?).filter(|_| self.task.program.is_named(self.atom_of(fact).0)),
                instant: fact.instant,
                clause: support.rule.map(|rule| rule.clause),
                repeats_from: Some(support.instant).filter(|&instant| instant != fact.instant),
                premises: premises.collect::<Result<_, Incomplete>>()?,
            });
            pending.extend(support.premises.iter().rev().map(|&(_, premise)| premise));
        }
        Ok(steps)
    }
}

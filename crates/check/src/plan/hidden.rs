//! The engine's atoms of hidden predicates. `run` may need only a finite part of one that is infinite.

use super::verifier::{Claims, size, survey_beside};
use super::{Check, Subject, Wanted};
use crate::Failure;
use templog_model::Relation;
use templog_syntax::Signature;

/// The facts that listing hidden predicates may take: some, and more for each that is given or that `run` derives.
/// Those that may be infinite get few. They get no more if they would take all the values of a recursion of which `run`
/// keeps only the best: every cost of every walk, say, is hopeless on large data.
const FACTS: u64 = 1 << 24;
const FEW_FACTS: u64 = 50_000;
const FACTS_PER_KNOWN_FACT: u64 = 32;

#[derive(Default)]
pub(super) struct Listing {
    pub relations: Vec<(Signature, Relation)>,
    /// The predicates that are infinite, or too large.
    pub left_out: Vec<Signature>,
}

impl Check<'_> {
    /// Evaluates the program again, with `hidden` shown. They lie beside `claims`.
    pub(super) fn list(
        &mut self,
        subject: &Subject,
        claims: &Claims,
        hidden: Vec<Signature>,
    ) -> Result<Listing, Failure> {
        let mut listing = Listing::default();
        if hidden.is_empty() {
            return Ok(listing);
        }
        let prover = subject.prover_without_data()?;
        let (doubtful, finite): (Vec<_>, Vec<_>) = hidden.into_iter().partition(|each| prover.may_be_infinite(each));
        let subsumed = survey_beside(subject, claims, None).subsumed;
        let needs_every_value = |each: &Signature| {
            !subsumed.is_empty() && {
                let still = survey_beside(subject, claims, Some(each)).subsumed;
                subsumed.iter().any(|recursion| !still.contains(recursion))
            }
        };
        let (hopeless, doubtful): (Vec<_>, Vec<_>) = doubtful.into_iter().partition(needs_every_value);
        let more = FACTS_PER_KNOWN_FACT * (size(subject, claims) + self.budget.facts());
        for (group, max_facts) in [(finite, FACTS + more), (doubtful, FEW_FACTS + more), (hopeless, FEW_FACTS)] {
            self.list_group(subject, &group, max_facts, &mut listing)?;
        }
        listing.left_out.sort();
        Ok(listing)
    }

    /// Lists all of `group` at once, or failing that each by itself.
    fn list_group(
        &mut self,
        subject: &Subject,
        group: &[Signature],
        max_facts: u64,
        listing: &mut Listing,
    ) -> Result<(), Failure> {
        if group.is_empty() {
            return Ok(());
        }
        let evaluated = match (subject.engine)(Wanted::Hidden(group), &self.budget.trial(max_facts)) {
            Err(Failure::Limit(_)) if self.budget.check().is_ok() => None,
            other => Some(other?),
        };
        match (evaluated, group) {
            (Some(evaluated), _) => listing.relations.extend(evaluated.relations),
            (None, [only]) => listing.left_out.push(only.clone()),
            (None, _) => group.chunks(1).try_for_each(|one| self.list_group(subject, one, max_facts, listing))?,
        }
        Ok(())
    }
}

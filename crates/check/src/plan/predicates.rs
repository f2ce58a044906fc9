//! The check of whole predicates.

use super::hidden::Listing;
use super::verifier::Claims;
use super::{Check, Subject, Wanted};
use crate::Failure;
use crate::checker::Checker;
use crate::refutations::{Refuted, refute_sample};
use crate::report::counted;
use crate::stated::Stated;
use std::collections::{BTreeMap, BTreeSet};
use templog_model::Relation;
use templog_syntax::{Fact, Fragment, Signature};
use templog_verify::Verdict;

impl Check<'_> {
    /// Notes what [`Self::predicates`] is to cover, so that a check that is cut short on the way there can say so.
    pub fn announce_predicates(&mut self) {
        self.report.open(self.covered());
    }

    /// Reports whatever keeps `relations` from being confirmed as the shown predicates.
    pub fn confirm_model<'m>(
        &mut self,
        subject: &Subject,
        relations: impl Iterator<Item = (&'m Signature, &'m Relation)>,
    ) -> Result<(), Failure> {
        let claims = self.claims_of(relations);
        let signatures = Vec::from_iter(claims.iter().filter_map(|(predicate, _)| predicate.clone()));
        self.report.open(signatures.iter().cloned());
        match self.verify(subject, &claims, &[])? {
            Some(_) => Ok(()),
            None => self.prove_claims(subject, &claims, &signatures).map(drop),
        }
    }

    /// Checks the stored model; or else what `run` prints, and each hidden predicate that can be listed.
    pub fn predicates(&mut self, subject: &Subject) -> Result<(), Failure> {
        let covered = self.covered();
        self.report.open(covered.iter().cloned());
        let shown = self.stored.is_none().then(|| (subject.engine)(Wanted::Result, self.budget)).transpose()?;
        let mut claims = match &shown {
            Some(shown) => self.claims_of(shown.relations.iter().map(|(signature, relation)| (signature, relation))),
            None => self.stored_claims(&covered),
        };
        let claimed = BTreeSet::from_iter(claims.iter().filter_map(|(predicate, _)| predicate.clone()));
        let hidden = covered.iter().filter(|signature| !claimed.contains(signature)).cloned().collect();
        let Listing { relations, left_out } = self.list(subject, &claims, hidden)?;
        claims.extend(
            relations.iter().map(|(signature, relation)| (Some(signature.clone()), Stated::Relation(relation))),
        );
        let signatures = Vec::from_iter(covered.into_iter().filter(|signature| !left_out.contains(signature)));
        let is_small = Self::is_small(subject, &claims);
        self.pass_on(shown.as_ref().map_or(&[], |shown| &shown.notes), is_small);

        // A sample of a large model costs the prover more than the whole costs the verifier.
        let verdict =
            if self.settings.sample.is_some() && is_small { None } else { self.verify(subject, &claims, &left_out)? };
        let is_templog = matches!(subject.syntax.fragment(), Fragment::Tl1 | Fragment::Templog);
        let refuted = match (verdict, self.settings.sample) {
            (Some(verdict), _) if !verdict.differences.is_empty() => None,
            (Some(verdict), _) => {
                self.cover(&signatures, tuples(&verdict, &signatures));
                if is_small && self.settings.horizon.is_some() {
                    let mut checker = self.claiming(subject, &claims)?;
                    checker.look_past_claims(&signatures);
                    self.report.add(&checker.findings, subject)?;
                }
                is_templog.then(|| {
                    refute_sample(
                        &subject.syntax,
                        &subject.stated_tables(),
                        &verdict.model,
                        &subject.values,
                        self.budget,
                    )
                })
            }
            (None, Some((count, seed))) => self.sample(subject, &claims, &signatures, count, seed).map(|()| None)?,
            (None, None) => {
                let checker = self.prove_claims(subject, &claims, &signatures)?;
                checker.filter(|_| is_templog).map(|mut checker| checker.refute_claims(&signatures))
            }
        };
        self.report.leave_out(&left_out);
        let Refuted { replayed, flaws } = refuted.transpose()?.unwrap_or_default();
        flaws.iter().for_each(|flaw| self.report.disagree(flaw));
        if is_templog && self.settings.sample.is_none() && self.report.is_clean() {
            self.report.scope.push(format!("{} built and replayed", counted(replayed, "refutation")));
        }
        Ok(())
    }

    /// Compares the claims about `signatures` with the prover's answers, and returns the checker if they agree.
    pub(super) fn prove_claims(
        &mut self,
        subject: &Subject,
        claims: &Claims,
        signatures: &[Signature],
    ) -> Result<Option<Checker<'_>>, Failure> {
        let mut checker = self.claiming(subject, claims)?;
        let confirmed = checker.predicates(signatures).map_err(|why| subject.invalid(why))?;
        confirmed.iter().for_each(|signature| self.report.confirm(signature));
        self.report.add(&checker.findings, subject)?;
        let agrees = confirmed.len() == signatures.len();
        if agrees {
            self.cover(signatures, checker.findings.tuples);
        }
        Ok(agrees.then_some(checker))
    }

    fn sample(
        &mut self,
        subject: &Subject,
        claims: &Claims,
        signatures: &[Signature],
        count: usize,
        seed: u64,
    ) -> Result<(), Failure> {
        let mut checker = self.claiming(subject, claims)?;
        checker.sample(signatures, count, seed).map_err(|why| subject.invalid(why))?;
        let findings = &checker.findings;
        if findings.incomplete.is_none() {
            let tuples = counted(findings.tuples - findings.near_misses, "tuple");
            let near_misses = counted(findings.near_misses, "near miss");
            self.report.close(format!("a sample (seed {seed}) of {tuples} and {near_misses}, {}", self.instants()));
        }
        self.report.add(findings, subject)
    }

    fn cover(&mut self, signatures: &[Signature], tuples: usize) {
        let predicates = counted(signatures.len(), "predicate");
        self.report.close(format!("{} of {predicates}, {}", counted(tuples, "tuple"), self.instants()));
    }

    /// The predicates on which the model has a say. A stored model has those that were shown when it was printed.
    pub(super) fn covered(&self) -> BTreeSet<Signature> {
        let mut covered = self.shown();
        match self.stored {
            Some(stored) => covered.extend(predicates_of(&stored.facts)),
            None if self.settings.shown.is_none() => covered.extend(self.defined()),
            None => {}
        }
        covered
    }

    /// The predicates that `run` must print.
    fn shown(&self) -> BTreeSet<Signature> {
        match (&self.settings.shown, &self.program.shows[..]) {
            (Some(shown), _) => shown.iter().cloned().collect(),
            (None, []) => self.defined(),
            (None, shows) => shows.iter().map(|(signature, _)| signature.clone()).collect(),
        }
    }

    /// The predicates that have facts or rules.
    fn defined(&self) -> BTreeSet<Signature> {
        let mut defined = BTreeSet::from_iter(predicates_of(&self.program.facts));
        for clause in &self.program.clauses {
            clause.head.for_each_atom(&mut |atom| _ = defined.insert(atom.signature()));
        }
        defined
    }

    /// What `relations` say. If they lack a predicate that must be shown, they say that there is no such atom.
    fn claims_of<'m>(&self, relations: impl Iterator<Item = (&'m Signature, &'m Relation)>) -> Claims<'m> {
        let mut lacking = self.shown();
        let mut claims = Claims::new();
        for (signature, relation) in relations {
            lacking.remove(signature);
            claims.push((Some(signature.clone()), Stated::Relation(relation)));
        }
        claims.extend(lacking.into_iter().map(|signature| (Some(signature), Stated::Facts(Vec::new()))));
        claims
    }
}

impl<'a> Check<'a> {
    pub(super) fn stored_claims(&self, covered: &BTreeSet<Signature>) -> Claims<'a> {
        let mut facts = BTreeMap::from_iter(covered.iter().map(|signature| (signature, Vec::new())));
        for run in self.stored.iter().flat_map(|stored| stored.facts.chunk_by(|a, b| a.predicate == b.predicate)) {
            facts.entry(&run[0].predicate).or_default().extend(run);
        }
        facts.into_iter().map(|(signature, facts)| (Some(signature.clone()), Stated::Facts(facts))).collect()
    }

    /// A checker whose prover has all the data, and `claims`.
    fn claiming(&self, subject: &Subject, claims: &Claims) -> Result<Checker<'a>, Failure> {
        let mut checker = self.checker(subject)?;
        for claim in claims {
            if let (Some(signature), Stated::Relation(relation)) = claim {
                checker.claim(signature, relation, &subject.values)?;
            }
        }
        Ok(checker)
    }
}

fn predicates_of(facts: &[Fact]) -> impl Iterator<Item = Signature> {
    facts.chunk_by(|a, b| a.predicate == b.predicate).map(|run| run[0].predicate.clone())
}

fn tuples(verdict: &Verdict, signatures: &[Signature]) -> usize {
    let tables = signatures.iter().filter_map(|signature| verdict.model.get(signature));
    tables.map(|table| table.rows().chunk_by(|a, b| a.tuple == b.tuple).count()).sum()
}

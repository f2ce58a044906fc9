//! The check of whole predicates.

use super::Check;
use super::hidden::Listing;
use super::report::counted;
use super::verifier::Claims;
use crate::prove::Rules;
use crate::{Error, Model};
use std::collections::{BTreeMap, BTreeSet};
use templog_check::{Checker, Refuted, Stated, refute_sample};
use templog_syntax::{Fact, Fragment, Signature};
use templog_verify::Verdict;

impl Check<'_> {
    /// Checks the stored model; or else what `run` prints, and each hidden predicate that can be listed.
    pub(super) fn predicates(&mut self) -> Result<(), Error> {
        let covered = self.covered();
        self.report.open(covered.iter().cloned());
        let rules = self.rules(None)?;
        let shown = self.stored.is_none().then(|| rules.evaluate(None, self.options, self.budget)).transpose()?;
        let shown = shown.map(|evaluation| evaluation.into_model(self.options));
        let mut claims = shown.as_ref().map_or_else(|| self.stored_claims(&covered), |model| self.claims_of(model));
        let claimed = BTreeSet::from_iter(claims.iter().filter_map(|(predicate, _)| predicate.clone()));
        let hidden = covered.iter().filter(|signature| !claimed.contains(signature)).cloned().collect();
        let Listing { relations, left_out } = self.list(&rules, &claims, hidden)?;
        claims.extend(
            relations.iter().map(|(signature, relation)| (Some(signature.clone()), Stated::Relation(relation))),
        );
        let signatures = Vec::from_iter(covered.into_iter().filter(|signature| !left_out.contains(signature)));
        let is_small = Self::is_small(&rules, &claims);
        self.pass_on(shown.as_ref().map_or(&[], Model::notes), is_small);

        // A sample of a large model costs the prover more than the whole costs the verifier.
        let verdict =
            if self.what.sample.is_some() && is_small { None } else { self.verify(&rules, &claims, &left_out)? };
        let is_templog = matches!(rules.syntax.fragment(), Fragment::Tl1 | Fragment::Templog);
        let refuted = match (verdict, self.what.sample) {
            (Some(verdict), _) if !verdict.differences.is_empty() => None,
            (Some(verdict), _) => {
                self.cover(&signatures, tuples(&verdict, &signatures));
                if is_small && self.options.horizon.is_some() {
                    let mut checker = self.claiming(&rules, &claims)?;
                    checker.look_past_claims(&signatures);
                    self.report.add(&checker.findings, &rules)?;
                }
                is_templog
                    .then(|| refute_sample(&rules.syntax, &rules.tables(), &verdict.model, rules.values(), self.budget))
            }
            (None, Some((count, seed))) => self.sample(&rules, &claims, &signatures, count, seed).map(|()| None)?,
            (None, None) => {
                let checker = self.prove_claims(&rules, &claims, &signatures)?;
                checker.filter(|_| is_templog).map(|mut checker| checker.refute_claims(&signatures))
            }
        };
        self.report.leave_out(&left_out);
        let Refuted { replayed, flaws } =
            refuted.transpose().map_err(|stop| rules.limit(stop.into()))?.unwrap_or_default();
        flaws.iter().for_each(|flaw| self.report.disagree(flaw));
        if is_templog && self.what.sample.is_none() && self.report.is_clean() {
            self.report.scope.push(format!("{} built and replayed", counted(replayed, "refutation")));
        }
        Ok(())
    }

    /// Compares the claims about `signatures` with the prover's answers, and returns the checker if they agree.
    pub(super) fn prove_claims(
        &mut self,
        rules: &Rules,
        claims: &Claims,
        signatures: &[Signature],
    ) -> Result<Option<Checker<'_>>, Error> {
        let mut checker = self.claiming(rules, claims)?;
        let confirmed = checker.predicates(signatures).map_err(|why| rules.invalid(why))?;
        confirmed.iter().for_each(|signature| self.report.confirm(signature));
        self.report.add(&checker.findings, rules)?;
        let agrees = confirmed.len() == signatures.len();
        if agrees {
            self.cover(signatures, checker.findings.tuples);
        }
        Ok(agrees.then_some(checker))
    }

    fn sample(
        &mut self,
        rules: &Rules,
        claims: &Claims,
        signatures: &[Signature],
        count: usize,
        seed: u64,
    ) -> Result<(), Error> {
        let mut checker = self.claiming(rules, claims)?;
        checker.sample(signatures, count, seed).map_err(|why| rules.invalid(why))?;
        let findings = &checker.findings;
        if findings.cut.is_none() {
            let tuples = counted(findings.tuples - findings.near_misses, "tuple");
            let near_misses = counted(findings.near_misses, "near miss");
            self.report.close(format!("a sample (seed {seed}) of {tuples} and {near_misses}, {}", self.instants()));
        }
        self.report.add(findings, rules)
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
            None if self.options.shown.is_none() => covered.extend(self.defined()),
            None => {}
        }
        covered
    }

    /// The predicates that `run` must print.
    fn shown(&self) -> BTreeSet<Signature> {
        match (&self.options.shown, &self.program.syntax.shows[..]) {
            (Some(shown), _) => shown.iter().cloned().collect(),
            (None, []) => self.defined(),
            (None, shows) => shows.iter().map(|(signature, _)| signature.clone()).collect(),
        }
    }

    /// The predicates that have facts or rules.
    fn defined(&self) -> BTreeSet<Signature> {
        let mut defined = BTreeSet::from_iter(predicates_of(&self.program.syntax.facts));
        for clause in &self.program.syntax.clauses {
            clause.head.for_each_atom(&mut |atom| _ = defined.insert(atom.signature()));
        }
        defined
    }

    /// What `model` says. If it lacks a predicate that must be shown, it says that there is no such atom.
    pub(super) fn claims_of<'m>(&self, model: &'m Model) -> Claims<'m> {
        let relations = &model.content.relations;
        let lacking = self.shown().into_iter().filter(|signature| !relations.contains_key(signature));
        let stated =
            relations.iter().map(|(signature, relation)| (Some(signature.clone()), Stated::Relation(relation)));
        stated.chain(lacking.map(|signature| (Some(signature), Stated::Facts(Vec::new())))).collect()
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
    fn claiming(&self, rules: &Rules, claims: &Claims) -> Result<Checker<'a>, Error> {
        let mut checker = self.checker(rules)?;
        for claim in claims {
            if let (Some(signature), Stated::Relation(relation)) = claim {
                checker.claim(signature, relation, rules.values()).map_err(|cut| rules.limit(cut))?;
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

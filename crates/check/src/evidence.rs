//! The verifier's differences, with what the prover can say about them.

use crate::checker::Checker;
use crate::checker::{Question, SHOWN};
use crate::findings::Mismatch;
use crate::stated::Stated;
use crate::translation::Translation;
use std::collections::BTreeMap;
use templog_model::Values;
use templog_syntax::{Body, Name, Signature};
use templog_tsld::{Instants, Search};
use templog_verify::Difference;

/// The steps of the search for the last inference of an atom that the model lacks. It only adds to the evidence.
const STEPS: u64 = 200_000;

impl Checker<'_> {
    /// Records the tuples on which the verifier refuted `claims`, where `None` stands for `goal`. The prover must have
    /// all the data, or none.
    pub fn add_differences<'a>(
        &mut self,
        differences: impl IntoIterator<Item = &'a Difference>,
        claims: &[(Option<Signature>, Stated)],
        goal: (&Body, &[Name]),
        values: &Values,
        has_data: bool,
    ) {
        let mut first = BTreeMap::<_, &Difference>::new();
        for difference in differences {
            let known = first.entry((difference.claim, &difference.tuple)).or_insert(difference);
            *known = std::cmp::min_by_key(*known, difference, |each| each.instant);
        }
        self.findings.differing += first.len();
        let mut shown = Vec::from_iter(first.into_values());
        // Ids depend on the order in which threads met the terms, and the report must not.
        let order = |a: &&Difference, b: &&Difference| {
            (a.instant, a.claim).cmp(&(b.instant, b.claim)).then_with(|| values.compare_tuples(&a.tuple, &b.tuple))
        };
        if shown.len() > SHOWN {
            shown.select_nth_unstable_by(SHOWN, order);
            shown.truncate(SHOWN);
        }
        shown.sort_by(order);
        for difference in shown {
            let (predicate, stated) = &claims[difference.claim];
            let question = match predicate {
                Some(signature) => self.about(signature),
                None => self.asking(goal.0, goal.1),
            };
            let mismatch = self.mismatch(&question, difference, stated, values, has_data);
            self.findings.mismatches.push(mismatch);
        }
    }

    fn mismatch(
        &mut self,
        question: &Question,
        difference: &Difference,
        stated: &Stated,
        values: &Values,
        has_data: bool,
    ) -> Mismatch {
        let mut claimed = Instants::default();
        // Without all the instants of the tuple, the evidence still names the atom.
        _ = stated.for_each_line(values, self.budget, |tuple, times| {
            if *tuple == *difference.tuple {
                _ = Instants::of_times(times).and_then(|instants| claimed.insert(&instants));
            }
        });
        let tuple = Translation::new(values).tuple(&difference.tuple, self.prover.terms_mut());
        let instant = difference.instant.into();
        let search = Search { max_steps: Some(STEPS), ..self.search };
        let inference = (has_data && !difference.is_claimed)
            .then(|| self.last_inference(&question.call.with(tuple.clone()), instant, &search))
            .flatten();
        let subject = self.subject(question, &tuple);
        Mismatch { subject, instant, is_claimed: difference.is_claimed, claimed, proved: None, inference }
    }
}

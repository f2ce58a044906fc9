//! The outcome of a check.

use crate::findings::{Findings, Mismatch, PastHorizon};
use crate::{Failure, Note, Theory};
use std::collections::BTreeMap;
use std::fmt;
use templog_syntax::{self as syntax, Signature, excerpt, line_excerpt};
use templog_tsld::{Inference, Instants, Refutation};

/// The verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The model is right, in all that was compared.
    Agree,
    /// It is not, or a stored refutation is unsound.
    Disagree,
    /// No difference was found, but the check was cut short.
    Unknown,
}

/// The outcome of a check. `Display` shows the evidence of any disagreement and then the verdict, as `templog check`
/// does.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) notes: Vec<Note>,
    /// What has been confirmed, for the last line.
    pub(crate) scope: Vec<String>,
    /// The predicates of a comparison that is under way, each with whether it has been confirmed.
    open: Option<BTreeMap<Signature, bool>>,
    evidence: String,
    differences: usize,
    is_unfinished: bool,
}

impl Report {
    /// The verdict.
    pub fn outcome(&self) -> Outcome {
        match self.differences {
            0 if self.is_unfinished => Outcome::Unknown,
            0 => Outcome::Agree,
            _ => Outcome::Disagree,
        }
    }

    /// What the user should know: why a search is unfinished, and which atoms need a later horizon.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Adds a note, unless it has the like.
    pub fn note(&mut self, note: Note) {
        if !self.notes.iter().any(|known| known.content.message == note.content.message) {
            self.notes.push(note);
        }
    }

    /// Records that the check was cut short.
    pub fn unfinished(&mut self, why: Note) {
        self.is_unfinished = true;
        self.note(why);
    }

    /// Records that these refutations have been replayed.
    pub fn replayed(&mut self, refutations: &[Refutation]) {
        let steps = counted(refutations.iter().map(|refutation| refutation.steps.len()).sum(), "step");
        self.scope.push(format!("{} replayed, {steps} in all", counted(refutations.len(), "refutation")));
    }

    pub(crate) fn is_clean(&self) -> bool {
        self.outcome() == Outcome::Agree
    }

    /// Begins a comparison of these predicates.
    pub(crate) fn open(&mut self, signatures: impl IntoIterator<Item = Signature>) {
        self.open = Some(signatures.into_iter().map(|signature| (signature, false)).collect());
    }

    /// Whether a comparison is under way.
    pub fn has_begun(&self) -> bool {
        self.open.is_some()
    }

    pub(crate) fn confirm(&mut self, signature: &Signature) {
        self.open.iter_mut().filter_map(|open| open.get_mut(signature)).for_each(|is_confirmed| *is_confirmed = true);
    }

    /// Ends that comparison, which has covered `scope`.
    pub(crate) fn close(&mut self, scope: String) {
        self.open = None;
        self.scope.push(scope);
    }

    /// Says how far a comparison came that was cut short.
    pub fn note_what_is_open(&mut self) {
        let Some(open) = self.open.take().filter(|_| self.outcome() == Outcome::Unknown) else { return };
        let [confirmed, others] = [true, false].map(|wanted| {
            let names = open.iter().filter(|&(_, &is_confirmed)| is_confirmed == wanted).map(|(name, _)| excerpt(name));
            Some(line_excerpt(Vec::from_iter(names).join(", "))).filter(|names| !names.is_empty())
        });
        self.scope.splice(0..0, confirmed.map(|names| format!("every atom of {names}")));
        self.notes.extend(others.map(|names| Note::new(format!("not confirmed: {names}"))));
    }

    /// Says that the atoms of these hidden predicates were not compared.
    pub(crate) fn leave_out(&mut self, signatures: &[Signature]) {
        if signatures.is_empty() {
            return;
        }
        let names = Vec::from_iter(signatures.iter().map(excerpt)).join(", ");
        self.scope.extend(self.open.is_none().then(|| format!("not compared: {names}")));
        let note = syntax::Diagnostic::new(format!("hidden, and infinite or too large to list: {names}"))
            .help("what reads such a predicate is still compared; --show compares one that is finite");
        self.note(Note { content: note, ..Note::new("") });
    }

    pub(crate) fn disagree(&mut self, evidence: &str) {
        self.differences += 1;
        self.evidence.extend([evidence, "\n"]);
    }

    pub(crate) fn add(&mut self, findings: &Findings, theory: &Theory) -> Result<(), Failure> {
        findings.mismatches.iter().for_each(|mismatch| self.disagree(&evidence(mismatch, theory)));
        self.differences += findings.differing - findings.mismatches.len();
        if let Some(incomplete) = findings.incomplete {
            self.unfinished(theory.note_on(incomplete, "the model is not confirmed")?);
        }
        for PastHorizon { subject, instant, horizon } in &findings.past_horizon {
            let note = format!("{subject} @ {instant} has a proof that needs instants outside the window");
            let remedy = horizon.map_or(String::new(), |horizon| format!("; --horizon {horizon} would do"));
            self.note(Note::new(note + &remedy));
        }
        Ok(())
    }
}

fn evidence(mismatch: &Mismatch, theory: &Theory) -> String {
    let Mismatch { subject, instant, is_claimed, claimed, proved, inference } = mismatch;
    let when =
        |instants: &Instants| if instants.is_empty() { "at no instant".to_owned() } else { format!("at {instants}") };
    let finding =
        if *is_claimed { "is in the model, but has no proof" } else { "has a proof, but is not in the model" };
    let other_side = match (inference, proved) {
        (Some(step), _) => format!("top-down: it {}", theory.reason(&with_short_premises(step))),
        (None, Some(proved)) if *is_claimed => format!("top-down: the search finished, and proves it {}", when(proved)),
        (None, Some(proved)) => format!("top-down: it is proved {}", when(proved)),
        (None, None) if *is_claimed => "verifier: no derivation of it starts from the facts".to_owned(),
        (None, None) => "verifier: the rules derive it".to_owned(),
    };
    format!("{subject} @ {instant} {finding}\n    model: it holds {}\n    {other_side}", when(claimed))
}

fn with_short_premises(step: &Inference) -> Inference {
    let premises = step.premises.iter().map(|(atom, instant)| (line_excerpt(atom), *instant));
    Inference { premises: premises.collect(), ..step.clone() }
}

/// `1 tuple`, `2 tuples`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = if noun.ends_with('s') { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let scope = self.scope.join("; ");
        match self.outcome() {
            Outcome::Agree => writeln!(out, "agree: {scope}"),
            Outcome::Unknown if scope.is_empty() => writeln!(out, "unknown: the check could not be finished"),
            Outcome::Unknown => writeln!(out, "unknown: the check could not be finished; it confirmed {scope}"),
            Outcome::Disagree => {
                writeln!(out, "{}disagree: {}", self.evidence, counted(self.differences, "difference"))
            }
        }
    }
}

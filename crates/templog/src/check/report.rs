//! The outcome of a check.

use crate::Diagnostic;
use std::fmt;
use templog_check::Outcome;

/// Whether the model is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Agreement {
    /// It is, in all that was compared.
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
    findings: templog_check::Report,
    notes: Vec<Diagnostic>,
}

impl Report {
    pub(super) fn new(mut findings: templog_check::Report) -> Self {
        findings.note_what_is_open();
        Self { notes: findings.notes().iter().cloned().map(Diagnostic::from_note).collect(), findings }
    }

    /// The verdict.
    pub fn agreement(&self) -> Agreement {
        match self.findings.outcome() {
            Outcome::Agree => Agreement::Agree,
            Outcome::Disagree => Agreement::Disagree,
            Outcome::Unknown => Agreement::Unknown,
        }
    }

    /// What the user should know: why a search is unfinished, and which atoms need a later horizon.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.findings.fmt(out)
    }
}

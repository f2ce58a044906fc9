//! Refutations as text, and the proof file.

use serde::{Deserialize, Serialize};
use std::fmt;
use templog_syntax::{excerpt, line_excerpt};

const FORMAT: &str = "templog-proof";
const VERSION: u32 = 1;

/// The contents of a proof file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proof {
    format: String,
    version: u32,
    /// One for each answer.
    pub refutations: Vec<Refutation>,
}

/// A TSLD-refutation.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refutation {
    /// The goal, as it was asked.
    pub goal: String,
    /// The instant at which it was asked.
    pub at: i64,
    /// The first goal of the derivation: the canonical form of that goal at that instant.
    pub canonical: String,
    /// The steps, the last of which leaves the empty goal.
    pub steps: Vec<Step>,
    /// The computed answer substitution, as `X = a` for each variable.
    pub answer: Vec<String>,
}

/// One step of TSLD-resolution.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// Which candidate next-atom is selected, counting from 0 on the left.
    pub candidate: usize,
    /// That next-atom.
    pub selected: String,
    /// The rule of Table 1.
    pub rule: u8,
    /// The clause. In step `n`, its variable `X` is renamed `X'n`.
    pub clause: String,
    /// The most general unifier, as `X = a` for each variable that it binds.
    pub unifier: Vec<String>,
    /// The derived goal. The empty one is `true`.
    pub resolvent: String,
}

/// Why a text is no proof file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{line}:{column}: {message}")]
pub struct ProofError {
    /// The line, from 1.
    pub line: usize,
    /// The column, from 1.
    pub column: usize,
    /// What is wrong there.
    pub message: String,
}

impl From<serde_json::Error> for ProofError {
    fn from(error: serde_json::Error) -> Self {
        let line = error.line();
        let column = error.column();
        let text = error.to_string();
        let message = line_excerpt(text.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&text));
        Self { line: line.max(1), column: column.max(1), message }
    }
}

impl Proof {
    /// A proof file with these refutations.
    pub fn new(refutations: Vec<Refutation>) -> Self {
        Self { format: FORMAT.to_owned(), version: VERSION, refutations }
    }

    /// Reads a proof file. Whether its refutations are right is for [`crate::Prover::replay`] to say.
    pub fn read(bytes: &[u8]) -> Result<Self, ProofError> {
        #[derive(Deserialize)]
        #[serde(expecting = "a proof file")]
        struct Header {
            format: String,
            version: u32,
        }
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let Header { format, version } = serde_json::from_slice(bytes)?;
        let (key, message) = match version {
            _ if format != FORMAT => ("\"format\"", format!("the format is {:?}, not {FORMAT:?}", excerpt(format))),
            VERSION => return Ok(serde_json::from_slice(bytes)?),
            _ => ("\"version\"", format!("the proof has version {version}, and this templog reads version {VERSION}")),
        };
        let text = String::from_utf8_lossy(bytes);
        let place = text.lines().enumerate().find_map(|(line, text)| Some((line, text.find(key)?)));
        let (line, column) = place.unwrap_or_default();
        Err(ProofError { line: line + 1, column: column + 1, message })
    }

    /// Writes the file.
    pub fn write(&self, out: &mut dyn std::io::Write) -> std::io::Result<()> {
        serde_json::to_writer_pretty(&mut *out, self)?;
        writeln!(out)
    }
}

impl fmt::Display for Refutation {
    /// Each goal, and under it the step that leads to the next.
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "G0: <- {}", self.canonical)?;
        for (number, step) in (1..).zip(&self.steps) {
            writeln!(out, "    selected {}", step.selected)?;
            writeln!(out, "    rule {} with {}", step.rule, step.clause)?;
            writeln!(out, "    unifier {{{}}}", step.unifier.join(", "))?;
            writeln!(out, "G{number}: <- {}", step.resolvent)?;
        }
        Ok(())
    }
}

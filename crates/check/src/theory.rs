//! A program as the provers and the verifier take it.

use crate::stated::Stated;
use crate::translation::{add_tables, as_facts};
use crate::{Failure, Note};
use std::borrow::Cow;
use std::sync::Arc;
use templog_limits::{Budget, Stop};
use templog_model::{Relation, Values};
use templog_syntax::{self as syntax, Body, Severity, Signature, Sources};
use templog_tsld::{Incomplete, Inference, Prover};

/// A program and a goal, with `add`, `mul` and `sq` written out, and the rows of its tables.
pub struct Theory<'a> {
    /// The facts and clauses.
    pub syntax: Cow<'a, syntax::Program>,
    /// The goal, or `true` if there is none.
    pub goal: Body,
    /// The texts that spans refer to.
    pub sources: &'a Sources,
    /// The rows of each `#input`.
    pub tables: Vec<(Signature, Relation)>,
    /// What the values in them are. An engine's results must use the same.
    pub values: Arc<Values>,
}

impl Theory<'_> {
    pub(crate) fn stated_tables(&self) -> Vec<(Signature, Stated<'_>)> {
        self.tables.iter().map(|(signature, relation)| (signature.clone(), Stated::Relation(relation))).collect()
    }

    /// A prover that has the clauses, but no facts.
    pub(crate) fn prover_without_data(&self) -> Result<Prover, Failure> {
        let clauses = syntax::Program {
            timeline: self.syntax.timeline,
            clauses: self.syntax.clauses.clone(),
            ..Default::default()
        };
        Prover::new(&clauses).map_err(|why| self.invalid(why))
    }

    /// A prover that has the clauses and all the data.
    pub fn prover(&self, budget: &Budget) -> Result<Prover, Failure> {
        let mut prover = Prover::new(&self.syntax).map_err(|why| self.invalid(why))?;
        add_tables(&mut prover, &self.tables, &self.values, budget)?;
        Ok(prover)
    }

    /// `program`, with the tables' rows among its facts.
    pub fn with_rows<'b>(&self, program: &'b syntax::Program) -> Cow<'b, syntax::Program> {
        let mut program = Cow::Borrowed(program);
        for (signature, relation) in &self.tables {
            program.to_mut().facts.extend(as_facts(signature, relation, &self.values));
        }
        program
    }

    /// What the ETP prover makes of the goal.
    pub fn ask_etp(&self, options: &templog_etp::Options, budget: &Budget) -> Result<templog_etp::Outcome, Failure> {
        templog_etp::prove(&self.with_rows(&self.syntax), &self.goal, options, budget).map_err(|why| self.invalid(why))
    }

    pub(crate) fn invalid(&self, why: syntax::Diagnostic) -> Failure {
        Failure::invalid(why, self.sources)
    }

    /// Tells why a search is unfinished, unless the user ended it.
    pub fn note_on(&self, incomplete: Incomplete, consequence: &str) -> Result<Note, Failure> {
        let (span, help) = match incomplete {
            Incomplete::Stopped(Stop::Cancelled) => return Err(incomplete.into()),
            Incomplete::Steps(_) => (None, Some("allow more with --steps N")),
            Incomplete::Floundered(span) => (Some(span), Some("bind its variables with a positive atom")),
            _ => (None, None),
        };
        let message = format!("{incomplete}, so {consequence}");
        let content = syntax::Diagnostic { message, span, help: help.map(Into::into) };
        Ok(Note { severity: Severity::Note, content, sources: self.sources.clone() })
    }

    /// What follows an atom to say how it was derived.
    pub fn reason(&self, step: &Inference) -> String {
        let Some(clause) = step.clause else { return "is a fact".to_owned() };
        let mut parts = vec!["follows".to_owned()];
        if let Some(place) = self.sources.locate(clause).filter(|_| step.atom.is_some()) {
            parts.push(format!("by {}:{}", place.name, place.line));
        }
        parts.extend(step.repeats_from.map(|instant| format!("repeated since it applied at {instant}")));
        let premises: Vec<String> = step.premises.iter().map(|(atom, instant)| format!("{atom} @ {instant}")).collect();
        parts.extend((!premises.is_empty()).then(|| format!("from {}", premises.join(", "))));
        parts.join(" ")
    }
}

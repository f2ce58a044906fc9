//! Models and proofs that come from files.

use crate::program::read_source;
use crate::{Error, ErrorKind, Program};
use std::path::Path;
use templog_check::StoredModel;
use templog_syntax::{self as syntax, Diagnostic, Sources, Timeline};
use templog_tsld::Proof;

/// A model in the text format.
pub(super) fn read_model(path: &Path, program: &Program) -> Result<StoredModel, Error> {
    let mut sources = Sources::default();
    sources.add(read_source(path)?);
    let model = syntax::parse_program(&sources).map_err(|why| Error::invalid(why, &sources))?;
    let clauses = model.clauses.iter().map(|clause| clause.span);
    let others = model.goals.iter().map(|goal| goal.span).chain(model.inputs.iter().map(|input| input.span));
    if let Some(span) = clauses.chain(others).min() {
        let why = Diagnostic::at(span, "a model may hold only facts without variables");
        return Err(Error::invalid(why.help("write it with `templog run --format text`"), &sources));
    }
    let has_other_clock = model.clock.is_some() && model.clock != program.syntax.clock;
    if has_other_clock || (model.timeline == Timeline::Integers && program.syntax.timeline == Timeline::Naturals) {
        let message = format!("{}: its #timeline or #clock line is not the program's", path.display());
        return Err(Error::new(ErrorKind::Invalid, message).help("check it against the program that printed it"));
    }
    Ok(StoredModel { facts: model.facts, sources })
}

pub(super) fn read_proof(path: &Path) -> Result<Proof, Error> {
    let proof = Proof::read(&std::fs::read(path).map_err(|cause| Error::io(path, cause))?);
    let proof = proof.map_err(|why| bad_proof(format!("{}:{why}", path.display())))?;
    if proof.refutations.is_empty() {
        return Err(bad_proof(format!("{}: it holds no refutation to check", path.display())));
    }
    Ok(proof)
}

pub(super) fn bad_proof(message: String) -> Error {
    Error::new(ErrorKind::Invalid, message).help("write it again with `templog prove --proof FILE`")
}

//! Tests of the crate through its public functions.

mod errors;
mod format;
mod generate;
mod limits;
mod lints;
mod parsing;
mod round_trip;
mod scopes;
mod templog;

use templog_syntax::{Clause, Program, Source, Sources, parse_text};

fn sources(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add(Source::inline("test.tl", text));
    sources
}

#[track_caller]
fn program(text: &str) -> Program {
    parse_text(text).unwrap_or_else(|error| panic!("{error} in:\n{text}"))
}

#[track_caller]
fn clause(text: &str) -> Clause {
    program(text).clauses.remove(0)
}

/// A tree with its spans left out, for comparing.
fn shape(tree: &impl std::fmt::Debug) -> String {
    let text = format!("{tree:?}");
    let mut parts = text.split("Span {");
    let first = parts.next();
    first.into_iter().chain(parts.filter_map(|part| Some(part.split_once('}')?.1))).collect()
}

fn seeds(default: u64) -> std::ops::Range<u64> {
    0..std::env::var("TEMPLOG_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(default)
}

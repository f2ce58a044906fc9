//! The parser's entry points, until it has them.

use templog_syntax::{Body, Clock, Diagnostic, Program, SourceId, Sources};

fn missing<T>() -> Result<T, Diagnostic> {
    Err(Diagnostic::new("this build has no parser"))
}

pub fn parse_program(_: &Sources) -> Result<Program, Diagnostic> {
    missing()
}

pub fn parse_goal(_: &Sources, _: SourceId, _: Option<Clock>) -> Result<Body, Diagnostic> {
    missing()
}

pub fn parse_instant(_: &str, _: Option<Clock>) -> Result<i64, Diagnostic> {
    missing()
}

pub fn decode(_: &[u8]) -> Result<String, Diagnostic> {
    missing()
}

//! Recursion with no horizon, or a far one.

use crate::context::{Break, Context, Halt};
use crate::data::Database;
use crate::recursion;
use templog_lower::{Component, Failure};
use templog_model::Relation;

/// The relations of a recursive component's predicates.
pub(crate) fn solve(cx: Context<'_>, db: &Database, component: &Component) -> Result<Vec<Relation>, Failure> {
    let allowance = if cx.window.is_bounded() { u64::MAX } else { 1 << 24 };
    recursion::solve(cx, db, &component.predicates, &component.rules, allowance).map_err(|halt| match halt {
        Halt::Failed(failure) => failure,
        Halt::Exhausted(span) => Break::Endless.in_rule(span),
    })
}

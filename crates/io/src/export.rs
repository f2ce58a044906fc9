//! What the writers and the reader agree on, so that an exported table loads again to the same model.

use crate::numeral::Numeral;
use templog_model::{Value, Values};
use templog_syntax::{Fact, GroundNode};

/// The first column of an exported model.
pub(crate) const PREDICATE: &str = "predicate";
/// The last columns of every export, by which the reader knows one.
pub(crate) const TIMES: [&str; 3] = ["start", "end", "repeats_every"];
/// The key under which a Parquet file lists the text columns whose cells spell terms of several kinds.
#[cfg(feature = "parquet")]
pub(crate) const MIXED_COLUMNS: &str = "templog.mixed_columns";
/// What marks the rest of a cell as a symbol, as it marks text in a spreadsheet.
pub(crate) const TEXT_MARK: char = '\'';

/// Whether a cell with this text would be taken for something other than the symbol.
pub(crate) fn could_be_misread(symbol: &str) -> bool {
    symbol.is_empty()
        || symbol.starts_with(TEXT_MARK)
        || Numeral::of(symbol.as_bytes()) == Numeral::Plain
        || parse_compound(symbol).is_some()
}

/// Whether a spreadsheet might run a cell with this text as a formula.
pub(crate) fn could_be_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}

/// The compound term that `text` spells, if it spells one.
pub(crate) fn compound(text: &str, values: &Values) -> Option<Value> {
    let mut stack = Vec::new();
    values.push_ground(&parse_compound(text)?.arguments, &mut stack);
    stack.pop()
}

fn parse_compound(text: &str) -> Option<Fact> {
    if !text.ends_with([')', ']']) {
        return None;
    }
    let [fact] = <[Fact; 1]>::try_from(templog_syntax::parse_text(&format!("cell({text}).")).ok()?.facts).ok()?;
    (fact.predicate.arity == 1 && matches!(fact.arguments.last(), Some(GroundNode::Apply(..)))).then_some(fact)
}

//! Values as a program writes them.

use super::WriteError;
use std::fmt::{Display, Write};
use templog_model::{Value, Values};
use templog_syntax::{MAX_TERM_BYTES, append_shortened, append_within};

/// Appends `value`. A text of more than 64 MB is cut short with `…`.
pub fn write_value(out: &mut String, values: &Values, value: Value) {
    append_shortened(out, values.display(value), MAX_TERM_BYTES);
}

/// Appends the atom `name(tuple)`.
pub fn write_atom(out: &mut String, values: &Values, name: &str, tuple: &[Value]) {
    push(out, templog_syntax::predicate_name(name));
    for (position, &value) in tuple.iter().enumerate() {
        out.push_str(if position == 0 { "(" } else { ", " });
        write_value(out, values, value);
    }
    out.extend(tuple.first().map(|_| ')'));
}

pub(super) fn push(out: &mut String, text: impl Display) {
    write!(out, "{text}").expect("a string takes any text");
}

#[inline]
pub(super) fn push_integer(out: &mut String, integer: i64) {
    out.push_str(itoa::Buffer::new().format(integer));
}

pub(super) fn write_whole(out: &mut String, values: &Values, value: Value) -> Result<(), WriteError> {
    let too_large =
        || WriteError::TooLarge(format!("the text of a term is longer than the limit of {} MB", MAX_TERM_BYTES >> 20));
    append_within(out, values.display(value), MAX_TERM_BYTES).then_some(()).ok_or_else(too_large)
}

//! Values as a program writes them.

use super::WriteError;
use std::fmt::{Display, Write};
use templog_model::{Value, Values, View};
use templog_syntax::{CONS, NIL};

/// The longest text of one term. Terms share their parts, so a small one can have a text that no disk would hold.
pub(super) const MAX_TERM: usize = 64 << 20;

/// Appends `value`. A text of more than 64 MB is cut short with `…`.
pub fn write_value(out: &mut String, values: &Values, value: Value) {
    if !write_within(out, values, value, MAX_TERM) {
        out.push('…');
    }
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
        || WriteError::TooLarge(format!("the text of a term is longer than the limit of {} MB", MAX_TERM >> 20));
    write_within(out, values, value, MAX_TERM).then_some(()).ok_or_else(too_large)
}

/// What is left of a compound once the term inside it is written.
enum Rest<'a> {
    Arguments(&'a [Value]),
    /// The tail of a list.
    Items(Value),
    Bracket,
}

/// Appends `value`, and returns true, or stops soon after `limit` bytes of it.
pub(super) fn write_within(out: &mut String, values: &Values, value: Value, limit: usize) -> bool {
    let (end, mut open, mut next) = (out.len() + limit, Vec::new(), Some(value));
    while out.len() <= end {
        next = match next {
            Some(value) => begin(out, values, value, &mut open),
            None => match open.pop() {
                Some(rest) => resume(out, values, rest, &mut open),
                None => return true,
            },
        };
    }
    false
}

fn name(values: &Values, symbol: Value) -> &str {
    if let View::Symbol(name) = values.view(symbol) { name } else { "" }
}

/// Writes `value` up to its first argument, and returns that.
fn begin<'a>(out: &mut String, values: &'a Values, value: Value, open: &mut Vec<Rest<'a>>) -> Option<Value> {
    match values.view(value) {
        View::Number(number) => push(out, number),
        View::Symbol(name) => push(out, templog_syntax::symbol(name)),
        View::Compound(function, &[head, tail]) if name(values, function) == CONS => {
            out.push('[');
            open.push(Rest::Items(tail));
            return Some(head);
        }
        View::Compound(function, arguments) => {
            push(out, templog_syntax::functor(name(values, function)));
            out.push('(');
            open.push(Rest::Arguments(arguments.get(1..).unwrap_or_default()));
            return arguments.first().copied();
        }
    }
    None
}

/// Writes up to the next term inside a compound, and returns that.
fn resume<'a>(out: &mut String, values: &'a Values, rest: Rest<'a>, open: &mut Vec<Rest<'a>>) -> Option<Value> {
    let (text, next) = match rest {
        Rest::Arguments([]) => (")", None),
        Rest::Arguments([next, later @ ..]) => (", ", Some((*next, Rest::Arguments(later)))),
        Rest::Bracket => ("]", None),
        Rest::Items(tail) => match values.view(tail) {
            View::Symbol(NIL) => ("]", None),
            View::Compound(function, &[head, tail]) if name(values, function) == CONS => {
                (", ", Some((head, Rest::Items(tail))))
            }
            _ => (" | ", Some((tail, Rest::Bracket))),
        },
    };
    out.push_str(text);
    let (next, rest) = next?;
    open.push(rest);
    Some(next)
}

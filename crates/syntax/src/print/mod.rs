//! Trees as ASCII text that parses back to the same trees.

mod formula;
mod layers;
mod program;
mod term;
mod types;

pub use layers::{Layer, MAX_TERM_BYTES, append_shortened, append_within, display_term};
pub use term::{functor, predicate_name, symbol};

use std::fmt::{Display, Formatter, Result};

/// Displays whatever the closure writes.
struct Written<F: Fn(&mut Formatter<'_>) -> Result>(F);

impl<F: Fn(&mut Formatter<'_>) -> Result> Display for Written<F> {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        (self.0)(out)
    }
}

/// Writes `items` with `separator` between them.
fn join(out: &mut Formatter<'_>, items: impl IntoIterator<Item: Display>, separator: &str) -> Result {
    for (position, item) in items.into_iter().enumerate() {
        out.write_str(if position == 0 { "" } else { separator })?;
        item.fmt(out)?;
    }
    Ok(())
}

/// Writes `(a, b)`, or nothing if there are no `arguments`.
fn write_arguments(out: &mut Formatter<'_>, arguments: &[impl Display]) -> Result {
    if arguments.is_empty() {
        return Ok(());
    }
    out.write_str("(")?;
    join(out, arguments, ", ")?;
    out.write_str(")")
}

fn parenthesised_if(needed: bool, inner: &impl Display) -> impl Display {
    Written(move |out| if needed { write!(out, "({inner})") } else { inner.fmt(out) })
}

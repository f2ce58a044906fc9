//! The one printer of terms. Each store of terms only says what a term's outermost layer is.

use super::term::{functor, symbol};
use crate::{CONS, NIL, Number};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::fmt::{Display, Result, Write};

/// The longest text of one term. Terms share their parts, so a small one can have a text that no disk would hold.
pub const MAX_TERM_BYTES: usize = 64 << 20;

/// The outermost layer of a term, in a store that knows its terms as `T`.
pub enum Layer<'a, T> {
    /// Whatever is written as it stands: a variable, say.
    Verbatim(Cow<'a, str>),
    /// A number.
    Number(Number),
    /// A symbol.
    Symbol(&'a str),
    /// The first item of a list, and the rest.
    Cons(T, T),
    /// A function symbol and its arguments.
    Compound(&'a str, SmallVec<[T; 4]>),
    /// Terms with commas between them.
    Sequence(SmallVec<[T; 4]>),
}

impl<'a, T: Copy> Layer<'a, T> {
    /// The layer of a compound, for a store whose lists are compounds of [`CONS`].
    pub fn applying(name: &'a str, arguments: impl IntoIterator<Item = T>) -> Self {
        let arguments = SmallVec::from_iter(arguments);
        match arguments[..] {
            [item, rest] if name == CONS => Self::Cons(item, rest),
            _ => Self::Compound(name, arguments),
        }
    }
}

/// What is left to write. A stack of these takes the place of recursion, since a term may be of any depth.
enum Piece<T> {
    Text(&'static str),
    Term(T),
    /// What follows an item of a list.
    Rest(T),
}

/// Writes `root` as a program would. It stops as soon as `out` refuses any text.
pub(super) fn write_term<'a, T: Copy>(out: &mut dyn Write, root: T, layer: &dyn Fn(T) -> Layer<'a, T>) -> Result {
    let mut pending = Vec::new();
    let mut next = Some(Piece::Term(root));
    while let Some(piece) = next {
        match piece {
            Piece::Text(text) => out.write_str(text)?,
            Piece::Term(term) => match layer(term) {
                Layer::Verbatim(text) => out.write_str(&text)?,
                Layer::Number(number) => write!(out, "{number}")?,
                Layer::Symbol(name) => write!(out, "{}", symbol(name))?,
                Layer::Cons(item, rest) => pending.extend([Piece::Rest(rest), Piece::Term(item), Piece::Text("[")]),
                Layer::Compound(name, arguments) => {
                    write!(out, "{}(", functor(name))?;
                    pending.push(Piece::Text(")"));
                    push_with_commas(&arguments, &mut pending);
                }
                Layer::Sequence(terms) => push_with_commas(&terms, &mut pending),
            },
            Piece::Rest(term) => match layer(term) {
                Layer::Cons(item, rest) => pending.extend([Piece::Rest(rest), Piece::Term(item), Piece::Text(", ")]),
                Layer::Symbol(NIL) => out.write_str("]")?,
                _ => pending.extend([Piece::Text("]"), Piece::Term(term), Piece::Text(" | ")]),
            },
        }
        next = pending.pop();
    }
    Ok(())
}

fn push_with_commas<T: Copy>(terms: &[T], pending: &mut Vec<Piece<T>>) {
    for (position, &term) in terms.iter().enumerate().rev() {
        pending.push(Piece::Term(term));
        pending.extend((position > 0).then_some(Piece::Text(", ")));
    }
}

/// `root`, for `format!` and the like.
pub fn display_term<'a, T: Copy>(root: T, layer: impl Fn(T) -> Layer<'a, T>) -> impl Display {
    super::Written(move |out| write_term(out, root, &layer))
}

/// Appends `text`, or about `limit` bytes of it and `…`.
pub fn append_shortened(out: &mut String, text: impl Display, limit: usize) {
    if !append_within(out, text, limit) {
        out.push('…');
    }
}

/// Appends `text` and returns true, or stops soon after `limit` bytes of it.
pub fn append_within(out: &mut String, text: impl Display, limit: usize) -> bool {
    struct Bounded<'a> {
        text: &'a mut String,
        end: usize,
    }

    impl Write for Bounded<'_> {
        fn write_str(&mut self, piece: &str) -> Result {
            self.text.push_str(piece);
            if self.text.len() <= self.end { Ok(()) } else { Err(std::fmt::Error) }
        }
    }

    write!(Bounded { end: out.len() + limit, text: out }, "{text}").is_ok()
}

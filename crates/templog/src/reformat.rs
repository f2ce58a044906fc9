//! Programs in the standard layout.

use crate::{Error, Limits, program};
use templog_syntax::{self as syntax, Source, Sources};

/// How [`reformat`] spells operators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Notation {
    /// Each as it was.
    #[default]
    AsWritten,
    /// `next`, `eventually`, `always`, `<-`.
    Ascii,
    /// `○`, `◇`, `□`, `←`.
    Signs,
}

/// The program `text` in the standard layout, with its comments. Messages call it `name`.
///
/// ```
/// # use templog::{Notation, reformat};
/// assert_eq!(reformat("example", "○p(X)←q(X),r.", Notation::Ascii)?, "next p(X) <- q(X), r.\n");
/// # Ok::<(), templog::Error>(())
/// ```
pub fn reformat(name: &str, text: impl AsRef<[u8]>, notation: Notation) -> Result<String, Error> {
    let mut sources = Sources::default();
    let id = sources.add(Source::inline(name, &program::decode(name, text.as_ref())?));
    let notation = match notation {
        Notation::AsWritten => None,
        Notation::Ascii => Some(syntax::Notation::Ascii),
        Notation::Signs => Some(syntax::Notation::Signs),
    };
    Limits::new()
        .enforce(|_| syntax::format_source(&sources, id, notation).map_err(|why| Error::invalid(why, &sources)))
}

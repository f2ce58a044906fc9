//! What a message shows of a value or a text, which may be of any length.

use crate::lexical::visible;
use std::fmt::{self, Display, Write};

/// The characters that a message shows of one number, name, term or cell.
pub const VALUE_LENGTH: usize = 60;

/// The characters that it shows of what may hold several: a row, a goal or a clause.
pub const LINE_LENGTH: usize = 200;

/// The first `longest` characters of `value`, and `…` if it has more. Printing stops there.
pub fn shortened(value: impl Display, longest: usize) -> String {
    let mut start = Start { text: String::new(), room: longest };
    if write!(start, "{value}").is_err() {
        start.text.push('…');
    }
    start.text
}

/// One value as a message quotes it: short, and with no character that could upset a terminal.
pub fn excerpt(value: impl Display) -> String {
    shortened(value, VALUE_LENGTH).chars().map(visible).collect()
}

/// The same for a row, a goal or a clause.
pub fn line_excerpt(line: impl Display) -> String {
    shortened(line, LINE_LENGTH).chars().map(visible).collect()
}

/// A text that refuses characters once it has no room for them.
struct Start {
    text: String,
    room: usize,
}

impl Write for Start {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        for character in piece.chars() {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(character);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_too_long_is_cut_and_never_inside_a_character() {
        assert_eq!(shortened("東京都", 3), "東京都");
        assert_eq!(shortened("東京都", 2), "東京…");
        assert_eq!(shortened(format_args!("{}{}", "東京".repeat(2), 345), 5), "東京東京3…");
    }
}

//! The words of the language: which characters make them up, and what a quotation or a numeral stands for.

use crate::{Diagnostic, MAX_DIGITS, Number};
use num_bigint::BigInt;
use pest::unicode;
use std::borrow::Cow;

/// Whether a predicate of this name must be quoted.
pub(crate) fn is_reserved(name: &str) -> bool {
    matches!(name, "true" | "false" | "not" | "now" | "is" | "since" | "until" | "next" | "prev" | "future" | "past")
        || matches!(name, "eventually" | "once" | "always" | "historically" | "sometime" | "forever")
}

pub(crate) fn is_word_character(c: char) -> bool {
    if c.is_ascii() { c.is_ascii_alphanumeric() || c == '_' } else { unicode::XID_CONTINUE(c) }
}

pub(crate) fn starts_symbol(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_lowercase();
    }
    unicode::XID_START(c) && !unicode::UPPERCASE_LETTER(c) && !unicode::TITLECASE_LETTER(c)
}

/// The run of word characters at the start of `text`.
pub(crate) fn leading_word(text: &str) -> &str {
    let ascii = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    if text.as_bytes().get(ascii).is_none_or(u8::is_ascii) {
        return &text[..ascii];
    }
    &text[..text.find(|c| !is_word_character(c)).unwrap_or(text.len())]
}

/// Whether the symbol can be written without quotes.
pub(crate) fn is_bare(name: &str) -> bool {
    name.starts_with(starts_symbol) && name.chars().all(is_word_character)
}

/// The length of the quotation at the start of `text`, if it closes on its line.
pub(crate) fn quotation_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = *bytes.first()?;
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            b'\\' if bytes.get(at + 1) != Some(&b'\n') => at += 2,
            byte if byte == quote && bytes.get(at + 1) == Some(&quote) => at += 2,
            byte if byte == quote => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The text that a word stands for: itself, or what is between its quotes.
pub(crate) fn unquote(word: &str) -> Result<Cow<'_, str>, Diagnostic> {
    let Some(quote) = word.chars().next().filter(|c| matches!(c, '"' | '\'')) else { return Ok(word.into()) };
    let mut rest = &word[1..word.len() - 1];
    if !rest.bytes().any(|byte| byte == b'\\' || char::from(byte) == quote) {
        return Ok(rest.into());
    }
    let mut text = String::new();
    while let Some(at) = rest.find(['\\', quote]) {
        text.push_str(&rest[..at]);
        let (character, length) = if rest[at..].starts_with(quote) { (quote, 2) } else { escape(&rest[at..])? };
        text.push(character);
        rest = &rest[at + length..];
    }
    Ok((text + rest).into())
}

/// The character that the escape at the start of `text` stands for, and the escape's length.
fn escape(text: &str) -> Result<(char, usize), Diagnostic> {
    let code_point = || {
        let (digits, _) = text.strip_prefix("\\u{")?.split_once('}')?;
        Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 4))
    };
    match text[1..].chars().next() {
        Some('n') => Ok(('\n', 2)),
        Some('r') => Ok(('\r', 2)),
        Some('t') => Ok(('\t', 2)),
        Some(c @ ('\\' | '"' | '\'')) => Ok((c, 2)),
        other => code_point().ok_or_else(|| {
            Diagnostic::new(format!("`\\{}` is not an escape", other.unwrap_or(' ').escape_debug()))
                .help(r#"write a backslash as `\\`; the other escapes are \n, \r, \t, \", \' and \u{e9}"#)
        }),
    }
}

/// The value of a numeral that the grammar accepts, with its sign.
pub(crate) fn number(numeral: &str) -> Result<Number, Diagnostic> {
    if let Ok(small) = numeral.parse() {
        return Ok(Number::Small(small));
    }
    let too_long = || {
        Diagnostic::new(format!("this number has more than {MAX_DIGITS} digits"))
            .help("put it in quotes if it is a label rather than an amount")
    };
    let digits = numeral.trim_start_matches('-').as_bytes();
    // `Number::from_big` draws the exact line, which falls inside the last digit.
    if digits.len() as u64 > MAX_DIGITS + 1 {
        return Err(too_long());
    }
    if digits.iter().all(u8::is_ascii_digit) {
        let magnitude = big_integer(digits);
        return Number::from_big(if numeral.starts_with('-') { -magnitude } else { magnitude }).map_err(|_| too_long());
    }
    numeral.parse().ok().and_then(|value| Number::from_f64(value).ok()).ok_or_else(|| {
        Diagnostic::new("this number is too large for a float").help("floats end near 1.8e308; integers may be longer")
    })
}

/// Splits in halves, since reading digit by digit takes quadratic time.
fn big_integer(digits: &[u8]) -> BigInt {
    if digits.len() <= 2048 {
        return BigInt::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    big_integer(high) * BigInt::from(10).pow(low.len() as u32) + big_integer(low)
}

/// A stand-in for a character that would move a terminal's cursor or reorder its text.
pub(crate) fn visible(c: char) -> char {
    match c {
        '\t' | '\n' | '\r' => ' ',
        _ if is_invisible(c) => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

pub(crate) fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

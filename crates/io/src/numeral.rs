//! The ways in which a cell can spell a number.

use templog_syntax::{MAX_DIGITS, Number};

/// How a text looks as a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numeral {
    /// `7`, `-0.5`, `1.5e3`, `1e-05`.
    Plain,
    /// `41,5`: plain but for its comma.
    DecimalComma,
    /// `1,234`: a decimal comma, or a group of thousands.
    EitherComma,
    /// `+5`, `.5`, `1 234`, `1,234.5`, `5%`: a number to a person, and a symbol here.
    Lookalike,
    /// Anything else, `007` and `12e3` included, since identifiers look like that.
    Text,
}

impl Numeral {
    pub(crate) fn of(text: &[u8]) -> Self {
        match decimal_mark(text) {
            Some(b',') if is_grouped(text, b',') => Self::EitherComma,
            Some(b',') => Self::DecimalComma,
            Some(_) => Self::Plain,
            None if is_lookalike(text) => Self::Lookalike,
            None => Self::Text,
        }
    }
}

fn unsigned(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"-").unwrap_or(text)
}

/// Splits off the leading digits.
pub(crate) fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

fn is_digits(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

/// The mark before the fraction of a well-formed number, which is a point if it has none.
fn decimal_mark(text: &[u8]) -> Option<u8> {
    let (whole, rest) = split_digits(unsigned(text));
    if matches!(whole, [] | [b'0', _, ..]) {
        return None;
    }
    let (mark, rest) = match rest {
        [mark @ (b'.' | b','), fraction @ ..] if fraction.first()?.is_ascii_digit() => {
            (Some(*mark), split_digits(fraction).1)
        }
        _ => (None, rest),
    };
    let well_formed = match rest {
        [] => true,
        [b'e' | b'E', b'+' | b'-', exponent @ ..] => is_digits(exponent),
        [b'e' | b'E', exponent @ ..] => mark.is_some() && is_digits(exponent),
        _ => false,
    };
    well_formed.then_some(mark.unwrap_or(b'.'))
}

/// Whether `text` is a whole number with `mark` between its groups of three digits.
pub(crate) fn is_grouped(text: &[u8], mark: u8) -> bool {
    let (first, rest) = split_digits(unsigned(text));
    matches!(first, [b'1'..=b'9', more @ ..] if more.len() <= 2)
        && !rest.is_empty()
        && rest.chunks(4).all(|group| group.len() == 4 && group[0] == mark && is_digits(&group[1..]))
}

/// `text` without the `mark`s between its groups of thousands, if it has those and then at most a fraction.
pub(crate) fn ungrouped(text: &str, mark: u8) -> Option<String> {
    let mut text = text.replace(['\u{a0}', '\u{202f}'], " ").replace('’', "'");
    let fraction = text.split_off(text.find(|c| matches!(c, '.' | ',') && c != char::from(mark)).unwrap_or(text.len()));
    let well_formed =
        is_grouped(text.as_bytes(), mark) && (fraction.is_empty() || is_digits(&fraction.as_bytes()[1..]));
    well_formed.then(|| text.replace(char::from(mark), "") + &fraction)
}

/// Whether a text that starts with this byte is sure to be [`Numeral::Text`].
#[inline]
pub(crate) fn starts_text(byte: u8) -> bool {
    // The minus sign U+2212 starts with 0xE2, and the full-width digits with 0xEF.
    byte.is_ascii_alphabetic() || byte == b'_' || (byte > 0x7F && byte != 0xE2 && byte != 0xEF)
}

/// Whether `text` is what a program or a spreadsheet writes where it has no number.
#[inline]
pub(crate) fn is_missing_number(text: &[u8]) -> bool {
    matches!(
        text,
        b"NaN" | b"nan" | b"NA" | b"N/A" | b"n/a" | b"NULL" | b"#N/A" | b"#DIV/0!" | b"#VALUE!" | b"#NUM!" | b"#REF!"
    )
}

fn is_lookalike(text: &[u8]) -> bool {
    let Some(text) = str::from_utf8(text).ok().filter(|text| !text.bytes().any(|byte| byte.is_ascii_alphabetic()))
    else {
        return false;
    };
    let bare = text.trim_start_matches(['+', '-', '−', '$', '€', '(']).trim_end_matches(['%', '-', '€', ' ', ')']);
    let is_wide = |character| matches!(character, '０'..='９' | '．' | '－');
    decimal_mark(bare.as_bytes()).is_some()
        || (!bare.is_empty() && bare.chars().all(is_wide))
        || bare.strip_prefix(['.', ',']).is_some_and(|fraction| is_digits(fraction.as_bytes()))
        || (bare.contains([',', ' ', '\'', '’', '\u{a0}', '\u{202f}'])
            && b",. '".iter().any(|&mark| ungrouped(bare, mark).is_some()))
}

/// The value of a [`Numeral::Plain`], or why it has none.
pub(crate) fn value(text: &str) -> Result<Number, String> {
    if let Ok(small) = text.parse() {
        return Ok(Number::Small(small));
    }
    let digits = unsigned(text.as_bytes());
    if !is_digits(digits) {
        let float = text.parse().ok().and_then(|float| Number::from_f64(float).ok());
        return float.ok_or_else(|| "is too large for a float".into());
    }
    let fact = (digits.len() as u64 <= MAX_DIGITS).then(|| templog_syntax::parse_text(&format!("cell({text}).")).ok());
    match fact.flatten().as_ref().and_then(|program| program.facts.first()?.arguments.first()) {
        Some(templog_syntax::GroundNode::Number(number)) => Ok(number.clone()),
        _ => Err(format!("has more than {MAX_DIGITS} digits")),
    }
}

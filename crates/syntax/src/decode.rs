//! Bytes to text, however an editor saved them.

use crate::Diagnostic;

/// What Windows-1252 has where Latin-1 has control characters.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The text of a program file in UTF-8, UTF-16 or Windows-1252, without a byte order mark and with `\n` line ends.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] => return Err(not_text()),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [_, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, _, ..] => utf16(bytes, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] => str::from_utf8(rest).map_err(|_| broken_utf8(rest))?.to_owned(),
        _ => match str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => windows_1252(bytes)?,
        },
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Diagnostic> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().filter(|_| odd_byte.is_empty()).ok_or_else(not_text)
}

fn windows_1252(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.contains(&0) {
        return Err(not_text());
    }
    // A file that is partly UTF-8 is damaged, and reading it as anything else would garble those parts.
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        return Err(broken_utf8(bytes));
    }
    let special = |byte: u8| WINDOWS_1252.chars().nth(byte.checked_sub(0x80)?.into());
    Ok(bytes.iter().map(|&byte| special(byte).unwrap_or(byte.into())).collect())
}

fn broken_utf8(bytes: &[u8]) -> Diagnostic {
    let line = 1 + bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().matches('\n').count());
    Diagnostic::new(format!("line {line} is not valid UTF-8, although other parts of the file are"))
        .help("retype the accented letters and signs on that line, and save the file as UTF-8")
}

fn not_text() -> Diagnostic {
    Diagnostic::new("this is not text in UTF-8, UTF-16 or Windows-1252")
        .help("save the program as UTF-8; tables of data are loaded with `#input`")
}

//! From bytes to UTF-8 whose lines end in line feeds. A file that is so already is left where it is.

use super::data::Store;
use crate::read::halt::Halt;
use crate::read::options::Options;
use crate::read::report::{Remark, Remarks, quoted};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::sync::Arc;
use templog_limits::Budget;

pub(crate) const BOM: &[u8] = "\u{feff}".as_bytes();
const SAMPLE: usize = 1 << 12;
const NAME_IT: &str = "save it as UTF-8, or name its encoding, as in `with encoding = \"windows-1250\"`";

pub(crate) fn to_utf8(
    mut store: Arc<Store>,
    options: &Options,
    budget: &Budget,
    remarks: &mut Remarks,
) -> Result<Arc<Store>, Halt> {
    let mut head = store.head(SAMPLE)?;
    refuse_other_formats(&head)?;
    let encoding =
        match Encoding::for_bom(&head).map(|marked| marked.0).or(options.encoding).or_else(|| unmarked_utf16(&head)) {
            None if options.known_not_utf8 => legacy_encoding(&store, budget, remarks)?,
            known => known.unwrap_or(UTF_8),
        };
    // Decoding UTF-8 serves only to find where it goes wrong.
    if encoding != UTF_8 || options.known_not_utf8 {
        store = Arc::new(Store::Memory(decode(&store, encoding, budget)?));
        head = store.head(SAMPLE)?;
    }
    let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
    if first_line.contains(&0) {
        return Err(Remark::new("this is not a text file", "tables can be CSV, TSV, JSON Lines or Parquet").into());
    }
    if first_line.trim_ascii_end().contains(&b'\r') {
        budget.reserve(store.len())?;
        store = Arc::new(Store::Memory(with_line_feeds(store.head(usize::MAX)?)));
    }
    Ok(store)
}

fn refuse_other_formats(head: &[u8]) -> Result<(), Remark> {
    const UNPACK: &str = "unpack it first, or pipe it in with `--input NAME=-`; gzip is read directly";
    const SAVE: &str = "save it as CSV in UTF-8";
    let formats: [(&[u8], _, _); 8] = [
        (b"PK\x03\x04", "a zip archive or a workbook", "unpack it, or save the sheet as CSV"),
        (b"\xD0\xCF\x11\xE0", "an Excel workbook", SAVE),
        (b"\xFF\xFE\0\0", "UTF-32", SAVE),
        (b"\0\0\xFE\xFF", "UTF-32", SAVE),
        (b"\x28\xB5\x2F\xFD", "compressed with zstd", UNPACK),
        (b"\xFD7zXZ", "compressed with xz", UNPACK),
        (b"BZh91AY", "compressed with bzip2", UNPACK),
        (b"\x1F\x8B", "compressed twice", UNPACK),
    ];
    let known = formats.into_iter().find(|format| head.starts_with(format.0));
    known.map_or(Ok(()), |(_, what, help)| Err(Remark::new(format!("the file is {what}"), help)))
}

/// In UTF-16, every other byte of the digits and separators is zero.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let first_line = head.split_inclusive(|&byte| byte == b'\n').next()?;
    let zeros = |parity| first_line.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let big = zeros(0);
    let little = zeros(1);
    (big.max(little) * 8 > first_line.len() && big.min(little) * 4 < big.max(little)).then_some(if big > little {
        UTF_16BE
    } else {
        UTF_16LE
    })
}

/// Windows-1252, unless some of the text is plainly UTF-8: then the rest is damaged, and decoding will say where.
fn legacy_encoding(store: &Store, budget: &Budget, remarks: &mut Remarks) -> Result<&'static Encoding, Halt> {
    budget.reserve(store.len())?;
    let bytes = store.head(usize::MAX)?;
    let mut words = bytes.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()).filter(|word| !word.is_ascii());
    if words.clone().any(|word| str::from_utf8(word).is_ok()) {
        return Ok(UTF_8);
    }
    let example = quoted(&*WINDOWS_1252.decode_without_bom_handling(words.next().unwrap_or_default()).0);
    remarks.add_for_file(Remark::new(
        format!("the file is not UTF-8, so it is read as Windows-1252, which gives {example}"),
        "say `with encoding = \"windows-1252\"` if that is right, or name another encoding",
    ));
    Ok(WINDOWS_1252)
}

fn decode(store: &Store, encoding: &'static Encoding, budget: &Budget) -> Result<Vec<u8>, Halt> {
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let mut text = String::new();
    let blocks = store.blocks(store.len()).map(|block| (block, false));
    for (block, is_last) in blocks.chain([(Ok(Vec::new()), true)]) {
        budget.check()?;
        let block = block?;
        let mut piece =
            String::with_capacity(decoder.max_utf8_buffer_length_without_replacement(block.len()).unwrap_or(0));
        let (result, _) = decoder.decode_to_string_without_replacement(&block, &mut piece, is_last);
        text.push_str(&piece);
        if result != DecoderResult::InputEmpty {
            let (line, before) = text.split('\n').enumerate().last().unwrap_or_default();
            let message = format!("line {} is not valid {} after {}", line + 1, encoding.name(), quoted(before));
            return Err(Remark::new(message, NAME_IT).into());
        }
    }
    Ok(text.into_bytes())
}

/// Old Macs end their lines with a lone carriage return.
fn with_line_feeds(mut bytes: Vec<u8>) -> Vec<u8> {
    for position in 0..bytes.len() {
        if bytes[position] == b'\r' && bytes.get(position + 1) != Some(&b'\n') {
            bytes[position] = b'\n';
        }
    }
    bytes
}

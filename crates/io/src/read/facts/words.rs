//! Reading text eight bytes at a time.

const POWERS: [u64; 9] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

const fn each_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

#[inline(always)]
pub(crate) fn bytes_at<const N: usize>(text: &[u8], position: usize) -> [u8; N] {
    text[position..position + N].try_into().expect("the slice has that length")
}

/// The value of the digits that start `word`, and how many they are.
#[inline(always)]
fn digits_in(word: [u8; 8]) -> (u64, usize) {
    let digits = u64::from_le_bytes(word) ^ each_byte(b'0');
    let count = ((digits.wrapping_add(each_byte(0x76)) | digits) & each_byte(0x80)).trailing_zeros() / 8;
    let aligned = digits.unbounded_shl(64 - 8 * count);
    // Each step joins neighbours: digits into pairs, pairs into fours, and fours into the whole.
    let pairs = (aligned.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize)
}

/// The value and the end of up to 16 digits at `position`, unless there are none or they start with a needless zero.
#[inline(always)]
pub(crate) fn natural(text: &[u8], position: usize) -> Option<(u64, usize)> {
    let word = bytes_at(text, position);
    let (mut number, mut count) = digits_in(word);
    if text[position + 8].is_ascii_digit() & (count == 8) {
        let (low, more) = digits_in(bytes_at(text, position + 8));
        (number, count) = (number * POWERS[more] + low, 8 + more);
    }
    (count != 0 && !((word[0] == b'0') & (count > 1))).then_some((number, position + count))
}

/// A word whose lowest bit that is set lies in the first byte of `word` that is `wanted` or a control character.
#[inline(always)]
fn stops(word: u64, wanted: u8) -> u64 {
    let below = |word: u64, bound: u8| word.wrapping_sub(each_byte(bound)) & !word & each_byte(0x80);
    below(word ^ each_byte(wanted), 1) | below(word, b' ')
}

/// The position of the first `wanted` or control character from `position` on.
#[inline(always)]
pub(crate) fn find(text: &[u8], mut position: usize, wanted: u8) -> usize {
    loop {
        let found = stops(u64::from_le_bytes(bytes_at(text, position)), wanted);
        if found != 0 {
            return position + found.trailing_zeros() as usize / 8;
        }
        position += 8;
    }
}

/// Rows of nothing but integers and short words, as in most large graphs and logs.
pub(crate) struct Regular<const N: usize> {
    /// The quote around every cell, if they have one.
    quote: Option<u8>,
    /// The bytes between each cell's digits and the next's: their word, its mask, and their number.
    gaps: [(u32, u32, usize); N],
    separator: u8,
    /// Which columns have words. Each is read as the number whose bytes it is.
    pub words: [bool; N],
}

impl<const N: usize> Regular<N> {
    pub fn new(separator: u8, line_end: &[u8], quote: Option<u8>) -> Self {
        let gap = |column| {
            let between = if column + 1 == N { line_end } else { &[separator] };
            let gap = [quote.as_slice(), between, quote.as_slice()].concat();
            (
                gap.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)),
                u32::MAX >> (32 - 8 * gap.len()),
                gap.len(),
            )
        };
        Self { quote, gaps: std::array::from_fn(gap), separator, words: [false; N] }
    }

    /// Expects words where the line that starts `text` has them. One in the first column might start a header.
    pub fn expect_words(&mut self, text: &[u8]) {
        let line = &text[..memchr::memchr(b'\n', text).unwrap_or(0)];
        for (is_word, cell) in std::iter::zip(&mut self.words, line.split(|&byte| byte == self.separator)).skip(1) {
            *is_word = self.quote.is_none() && cell.first().is_some_and(u8::is_ascii_alphabetic);
        }
    }

    /// Fills `rows` from those that start in `starts`, up to the first of another kind. Returns how many there were,
    /// and where they end. It is kept apart from its callers so that all its state fits in registers. Looking
    /// for minus signs and words slows it, so it does so only if `MIXED`.
    #[inline(never)]
    pub fn read<const MIXED: bool>(
        &self,
        text: &[u8],
        starts: std::ops::Range<usize>,
        rows: &mut [[i64; N]],
    ) -> (usize, usize) {
        let mut position = starts.start;
        let mut count = 0;
        let lead = usize::from(self.quote.is_some());
        if self.quote.is_some_and(|quote| text[position] != quote) {
            return (0, position);
        }
        'rows: while position < starts.end && count < rows.len() {
            // No five cells can outrun a window of this size, which spares their bounds checks.
            let Some(window) = text.get(position + lead..).and_then(<[u8]>::first_chunk::<160>) else { break };
            let mut at = 0;
            for ((number, &(gap, mask, length)), &is_word) in rows[count].iter_mut().zip(&self.gaps).zip(&self.words) {
                let is_gap = |at| u32::from_le_bytes(bytes_at(window, at)) & mask == gap;
                if MIXED && is_word {
                    let word = u64::from_le_bytes(bytes_at(window, at));
                    let letters = stops(word, self.separator).trailing_zeros() as usize / 8 % 8;
                    if !window[at].is_ascii_alphabetic()
                        || letters == 0
                        || !window[at + letters - 1].is_ascii_graphic()
                        || !is_gap(at + letters)
                    {
                        break 'rows;
                    }
                    *number = (word & ((1 << (8 * letters)) - 1)) as i64;
                    at += letters + (length & 7);
                    continue;
                }
                let is_negative = MIXED && window[at] == b'-';
                at += usize::from(is_negative);
                let (mut value, mut digits) = digits_in(bytes_at(window, at));
                if !is_gap(at + digits) {
                    let (low, more) = digits_in(bytes_at(window, at + 8));
                    if digits < 8 || !is_gap(at + 8 + more) {
                        break 'rows;
                    }
                    (value, digits) = (value * POWERS[more] + low, 8 + more);
                }
                if digits == 0 || ((window[at] == b'0') & ((digits > 1) | is_negative)) {
                    break 'rows;
                }
                *number = std::hint::select_unpredictable(is_negative, -(value as i64), value as i64);
                at += digits + (length & 7);
            }
            position += at;
            count += 1;
        }
        (count, position)
    }
}

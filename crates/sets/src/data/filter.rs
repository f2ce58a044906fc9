//! Telling at a glance that a table lacks a key of several columns.

use templog_model::{Table, Value};

/// Bits for each row, before rounding up. About one absent key in twenty then gets through.
const BITS_PER_ROW: usize = 8;

/// A Bloom filter with two bits of one word for each key. It stays in cache where the table does not.
pub(crate) struct Filter(Vec<u64>);

impl Filter {
    pub fn new(table: &Table, columns: &[usize]) -> Self {
        let mut filter = Self(vec![0; (table.len() * BITS_PER_ROW / 64).next_power_of_two()]);
        for row in 0..table.len() {
            let (word, bits) = filter.place(columns.iter().map(|&column| table.tuple(row)[column]));
            filter.0[word] |= bits;
        }
        filter
    }

    #[inline]
    pub fn may_have(&self, key: impl Iterator<Item = Value>) -> bool {
        let (word, bits) = self.place(key);
        self.0[word] & bits == bits
    }

    #[inline]
    fn place(&self, key: impl Iterator<Item = Value>) -> (usize, u64) {
        let hash = key.fold(0_u64, |hash, value| {
            (hash.rotate_left(26) ^ u64::from(value.id())).wrapping_mul(0x9E37_79B9_7F4A_7C15)
        });
        ((hash >> 24) as usize & (self.0.len() - 1), 1 << (hash >> 58) | 1 << (hash >> 52 & 63))
    }
}

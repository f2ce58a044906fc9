//! One thread's memory of the symbols that it has read, which spares it the shared table and its locks.

use crate::read::halt::{Halt, utf8};
use std::hash::BuildHasher;
use templog_model::{Value, Values, View};

/// The longest symbol that is its own key.
pub(crate) const SHORT: usize = 12;
const KEY_BITS: u32 = 8 * SHORT as u32;
const KEY_MASK: u128 = (1 << KEY_BITS) - 1;
const MAX_SLOTS: usize = 1 << 23;

/// An open-addressing table whose slots each hold a key and, above it, a value: a hit touches one cache line.
///
/// The key of a short symbol is its bytes. That of any other is its hash, under a top byte that UTF-8 never has.
#[derive(Default)]
pub(crate) struct Symbols {
    slots: Vec<u128>,
    used: usize,
    /// Short keys that wait to be looked up, each under the place for its value.
    waiting: Vec<u128>,
}

impl Symbols {
    pub fn get(&mut self, text: &[u8], values: &Values) -> Result<Value, Halt> {
        if (1..=SHORT).contains(&text.len()) && text.iter().all(|byte| !matches!(byte, 0 | 0xFF)) {
            return self.get_short(text.iter().rev().fold(0, |key, &byte| key << 8 | u128::from(byte)), values);
        }
        let key = 0xFF << (KEY_BITS - 8) | u128::from(rustc_hash::FxBuildHasher.hash_one(text));
        match self.find(key) {
            Some(known) if matches!(values.view(known), View::Symbol(name) if name.as_bytes() == text) => Ok(known),
            Some(_) => Ok(values.symbol(utf8(text)?)),
            None => Ok(self.insert(key, values.symbol(utf8(text)?))),
        }
    }

    /// Notes that `place` is to get the symbol of the first `length` of `bytes`. Zeros may only pad them.
    #[inline]
    pub fn defer(&mut self, bytes: [u8; 16], length: usize, place: usize) {
        self.waiting.push(u128::from_le_bytes(bytes) & ((1 << (8 * length)) - 1) | (place as u128) << KEY_BITS);
    }

    /// Looks up all that was deferred, unless `places` is `None`. Done together, the cache misses overlap.
    pub fn resolve(&mut self, places: Option<&mut [Value]>, values: &Values) -> Result<(), Halt> {
        let mut waiting = std::mem::take(&mut self.waiting);
        if let Some(places) = places {
            for group in waiting.chunks(64) {
                let touch = |entry: &u128| self.slots.get(self.home(entry & KEY_MASK)).map_or(0, |&slot| slot as u64);
                std::hint::black_box(group.iter().map(touch).fold(0, u64::wrapping_add));
                for entry in group {
                    // Only bytes that are not UTF-8 could pass for a hash.
                    let key =
                        Some(entry & KEY_MASK).filter(|key| key >> (KEY_BITS - 8) != 0xFF).ok_or(Halt::NotUtf8)?;
                    places[(entry >> KEY_BITS) as usize] = self.get_short(key, values)?;
                }
            }
        }
        waiting.clear();
        self.waiting = waiting;
        Ok(())
    }

    #[inline]
    fn get_short(&mut self, key: u128, values: &Values) -> Result<Value, Halt> {
        if let Some(known) = self.find(key) {
            return Ok(known);
        }
        let length = 16 - key.leading_zeros() as usize / 8;
        Ok(self.insert(key, values.symbol(utf8(&key.to_le_bytes()[..length])?)))
    }

    #[inline]
    fn home(&self, key: u128) -> usize {
        let product =
            u128::from(key as u64 ^ 0x243F_6A88_85A3_08D3) * u128::from((key >> 64) as u64 ^ 0x9E37_79B9_7F4A_7C15);
        (product as u64 ^ (product >> 64) as u64) as usize & self.slots.len().wrapping_sub(1)
    }

    /// The slot of `key`, or the empty one where it belongs.
    #[inline]
    fn probe(&self, key: u128) -> usize {
        let mut index = self.home(key);
        while self.slots.get(index).is_some_and(|&slot| slot & KEY_MASK != key && slot != 0) {
            index = (index + 1) & (self.slots.len() - 1);
        }
        index
    }

    #[inline]
    fn find(&self, key: u128) -> Option<Value> {
        self.slots.get(self.probe(key)).filter(|&&slot| slot != 0).map(|slot| Value::from_id((slot >> KEY_BITS) as u32))
    }

    #[cold]
    fn insert(&mut self, key: u128, value: Value) -> Value {
        if self.used * 2 >= self.slots.len() {
            if self.slots.len() >= MAX_SLOTS {
                return value;
            }
            let larger = vec![0; (self.slots.len() * 2).max(64)];
            for slot in std::mem::replace(&mut self.slots, larger).into_iter().filter(|&slot| slot != 0) {
                let index = self.probe(slot & KEY_MASK);
                self.slots[index] = slot;
            }
        }
        let index = self.probe(key);
        self.slots[index] = key | u128::from(value.id()) << KEY_BITS;
        self.used += 1;
        value
    }
}

//! The tuples of one relation, in order of arrival.

use hashbrown::HashTable;
use smallvec::SmallVec;
use templog_model::{Table, Value};
use templog_time::Interval;

pub(super) struct Set {
    arity: usize,
    tuples: Vec<Value>,
    len: usize,
    members: Members,
}

enum Members {
    Bits(Bits),
    /// The two values of a tuple, or else its hash and its row.
    Hashed(HashTable<u64>),
}

/// A bit for every tuple whose ids differ from the first tuple's only in their low bits.
struct Bits {
    /// For each column: the first id, and how many bits may differ.
    columns: SmallVec<[(u32, u32); 4]>,
    words: Vec<u64>,
}

impl Bits {
    /// That is 8 MB.
    const MAX_WIDTH: u32 = 26;

    #[inline(always)]
    fn bit(&self, tuple: &[Value]) -> Option<usize> {
        let mut bit = 0;
        let mut beyond = 0;
        for (value, &(first, width)) in std::iter::zip(tuple, &self.columns) {
            let low = u64::from(value.id() ^ first);
            bit = bit << width | low;
            beyond |= low >> width;
        }
        (beyond == 0).then_some(bit as usize)
    }
}

#[inline(always)]
fn hash(tuple: &[Value]) -> u64 {
    tuple.iter().fold(0, |hash, value| spread(hash ^ u64::from(value.id())))
}

#[inline(always)]
fn spread(word: u64) -> u64 {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

impl Set {
    pub fn new(arity: usize) -> Self {
        let members = Members::Bits(Bits { columns: smallvec::smallvec![(0, 0); arity], words: vec![0] });
        Self { arity, tuples: Vec::new(), len: 0, members }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn tuple(&self, row: usize) -> &[Value] {
        &self.tuples[row * self.arity..][..self.arity]
    }

    /// What stands in the hash table for `tuple` at `row`.
    #[inline(always)]
    fn entry(tuple: &[Value], row: usize) -> u64 {
        match tuple {
            [] | [_] | [_, _] => tuple.iter().fold(0, |ids, value| ids << 32 | u64::from(value.id())),
            _ => hash(tuple) << 32 | row as u64,
        }
    }

    #[inline(always)]
    fn place(arity: usize, entry: u64) -> u64 {
        spread(if arity <= 2 { entry } else { entry >> 32 })
    }

    #[inline(always)]
    pub fn contains(&self, tuple: &[Value]) -> bool {
        match &self.members {
            Members::Bits(bits) => bits.bit(tuple).is_some_and(|bit| bits.words[bit / 64] >> (bit % 64) & 1 == 1),
            Members::Hashed(table) => {
                let wanted = Self::entry(tuple, 0);
                let is_same = |&entry: &u64| match tuple.len() {
                    ..=2 => entry == wanted,
                    _ => entry >> 32 == wanted >> 32 && self.tuple(entry as u32 as usize).iter().eq(tuple),
                };
                table.find(Self::place(tuple.len(), wanted), is_same).is_some()
            }
        }
    }

    /// Returns whether `tuple` is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[Value]) -> bool {
        let is_new = !self.contains(tuple);
        if is_new {
            self.tuples.extend(tuple.iter().copied());
            self.len += 1;
            self.enter(self.len - 1);
        }
        is_new
    }

    #[inline]
    fn enter(&mut self, row: usize) {
        let arity = self.arity;
        let tuple = &self.tuples[row * self.arity..][..self.arity];
        match &mut self.members {
            Members::Bits(bits) => match bits.bit(tuple) {
                Some(bit) => bits.words[bit / 64] |= 1 << (bit % 64),
                None => self.widen(row),
            },
            Members::Hashed(table) => {
                let entry = Self::entry(tuple, row);
                table.insert_unique(Self::place(arity, entry), entry, |&entry| Self::place(arity, entry));
            }
        }
    }

    /// Makes room among the bits for the tuple at `row`, or gives them up, and enters every tuple again.
    #[cold]
    fn widen(&mut self, row: usize) {
        let Members::Bits(Bits { columns, .. }) = &self.members else { return };
        let wider = |((first, value), &(_, width)): ((&Value, &Value), &(u32, u32))| {
            (first.id(), width.max(u32::BITS - (first.id() ^ value.id()).leading_zeros()))
        };
        let columns: SmallVec<[_; 4]> = self.tuple(0).iter().zip(self.tuple(row)).zip(columns).map(wider).collect();
        self.members = match columns.iter().map(|column| column.1).sum::<u32>() {
            width @ ..=Bits::MAX_WIDTH => {
                Members::Bits(Bits { columns, words: vec![0; (1_usize << width).div_ceil(64)] })
            }
            _ => Members::Hashed(HashTable::new()),
        };
        (0..self.len).for_each(|row| self.enter(row));
    }

    /// Its tuples, all during `interval`, if they are needed.
    pub fn into_table(self, interval: Interval, is_needed: bool) -> Table {
        let Self { arity, tuples, len, members } = self;
        drop(members);
        if is_needed { Table::uniform(arity, len, tuples, interval) } else { Table::empty(arity) }
    }
}

//! Numbering tuples.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use smallvec::SmallVec;
use templog_lower::Term;
use templog_model::{Value, Values};

/// A tuple on the stack.
pub(crate) type Tuple = SmallVec<[Value; 8]>;

/// Passes `read` the values of `terms`. Short tuples have a case each, so that `read` is compiled for their length.
#[inline(always)]
pub(crate) fn with_tuple<R>(
    terms: &[Term],
    bindings: &[Value],
    values: &Values,
    read: impl FnOnce(&[Value]) -> R,
) -> R {
    let value = |term: &Term| term.value(bindings, values);
    match terms {
        [only] => read(&[value(only)]),
        [first, second] => read(&[value(first), value(second)]),
        _ => read(&terms.iter().map(value).collect::<Tuple>()),
    }
}

/// Distinct tuples of one arity, numbered in order of arrival.
#[derive(Clone, Default)]
pub(crate) struct TupleSet {
    arity: usize,
    tuples: Vec<Value>,
    /// Each tuple's [`digest`] and number. Up to two values are their own digest, which settles equality.
    numbers: HashTable<([u32; 2], u32)>,
}

impl TupleSet {
    pub fn new(arity: usize) -> Self {
        Self { arity, ..Self::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline]
    pub fn tuple(&self, number: usize) -> &[Value] {
        &self.tuples[number * self.arity..][..self.arity]
    }

    #[inline]
    pub fn find(&self, tuple: &[Value]) -> Option<usize> {
        let wanted = digest(tuple);
        let same =
            |&(seen, number): &(_, u32)| seen == wanted && (self.arity <= 2 || self.tuple(number as usize) == tuple);
        self.numbers.find(spread(wanted), same).map(|entry| entry.1 as usize)
    }

    /// The number of `tuple`, and whether it is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[Value]) -> (usize, bool) {
        let (wanted, fresh, arity) = (digest(tuple), self.len(), self.arity);
        let same = |&(seen, number): &(_, u32)| {
            seen == wanted && (arity <= 2 || &self.tuples[number as usize * arity..][..arity] == tuple)
        };
        match self.numbers.entry(spread(wanted), same, |entry| spread(entry.0)) {
            Entry::Occupied(known) => (known.get().1 as usize, false),
            Entry::Vacant(slot) => {
                slot.insert((wanted, fresh as u32));
                self.tuples.extend(tuple.iter().copied());
                (fresh, true)
            }
        }
    }

    pub fn clear(&mut self) {
        // Clearing costs the capacity, which a much larger earlier content may have left behind.
        if self.numbers.capacity() > 8 * self.numbers.len() + 64 {
            self.numbers = HashTable::new();
        }
        self.numbers.clear();
        self.tuples.clear();
    }
}

#[inline]
fn digest(tuple: &[Value]) -> [u32; 2] {
    match tuple {
        [] => [0, 0],
        [only] => [only.id(), 0],
        [first, second] => [first.id(), second.id()],
        [first, rest @ ..] => rest.iter().fold([first.id(), 0], |[low, high], value| {
            let mixed = spread([low, high]);
            [mixed as u32 ^ value.id(), (mixed >> 32) as u32]
        }),
    }
}

#[inline]
fn spread([low, high]: [u32; 2]) -> u64 {
    let product = u128::from(u64::from(high) << 32 | u64::from(low)) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}
